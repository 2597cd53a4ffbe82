"""The errors that slfem raises on purpose."""


class SlfemError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(SlfemError):
    """The input cannot be meant. Each line of the message is one problem, with its fix."""


class ComputationError(SlfemError):
    """The input is sound, but no trustworthy number could be computed from it."""
