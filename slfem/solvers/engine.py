"""The interface of a solver: from a member to the chloride at its steel over time."""

from typing import Protocol

import numpy as np

from slfem.numerics.arrays import Array
from slfem.physics.member import Member


class Engine(Protocol):
    """A solver that gives the chloride at the steel over time, for many samples at once."""

    @property
    def times(self) -> Array:
        """The output times in years, rising from 0: those asked for, and any the engine adds."""

    def at_steel(self, member: Member) -> Array:
        """The chloride at the steel: a row for each time and a column for each sample."""


def at_times(engine: Engine, member: Member, times: Array) -> Array:
    """The chloride at the steel at `times`, which are among the engine's."""
    return engine.at_steel(member)[np.searchsorted(engine.times, times)]
