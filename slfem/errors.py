"""The errors that slfem raises on purpose."""

from slfem.messages import Message, on_lines


class SlfemError(Exception):
    """Base of every error whose message is written for the user.

    Its `args` are sentences of the catalogue, which its message gives on a line each.
    """

    def __init__(self, *problems: object) -> None:
        super().__init__(*(str(each) if isinstance(each, Message) else each for each in problems))

    def __str__(self) -> str:
        return str(self.args[0] if len(self.args) == 1 else on_lines(map(str, self.args)))


class InputError(SlfemError):
    """The input cannot be meant. Each line of the message is one problem, with its fix."""


class ComputationError(SlfemError):
    """The input is sound, but no trustworthy number could be computed from it."""
