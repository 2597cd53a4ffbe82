"""The question that every engine answers."""

from typing import Protocol

from slfem.arrays import Array
from slfem.physics.member import Member


class Engine(Protocol):
    @property
    def times(self) -> Array:
        """Rising from 0: the times that were asked for, and any that the engine adds."""

    def at_steel(self, member: Member) -> Array:
        """The chloride at the steel: a row for each time and a column for each sample."""
