"""What the figures of a run show. Computed only when a report asks for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.arrays import Array
from slfem.layered.depths import profile_at
from slfem.physics.engine import Engine, at_times
from slfem.physics.member import Member
from slfem.studies.at_means import History
from slfem.studies.limit_states import Sampled

BAND = (5, 50, 95)
_MOST_PROFILES = 6


@dataclass(frozen=True)
class Pictures:
    sampled: Sampled
    times: Array
    history: History
    simplified: History | None
    engine: Engine | None
    draws: Array | None

    @cached_property
    def member(self) -> Member:
        return self.sampled.variables.mean_member()

    @cached_property
    def depths(self) -> Array:
        """From the finished surface, with both sides of the interface."""
        interface = self.member.interface[0]
        end = 1.5 * max(self.member.steel[0], interface) + 20
        return np.union1d(np.linspace(0, end, 301).round(2), [max(interface - 1e-6, 0), interface])

    @cached_property
    def profiles(self) -> dict[float, Array]:
        """C over `depths` at the means, at the start and at some of the case's times."""
        asked = sorted({time for time in self.sampled.case.analysis.times if time > 0})
        asked = asked or [self.sampled.case.analysis.horizon]
        chosen = np.unique(np.linspace(0, len(asked) - 1, _MOST_PROFILES).round().astype(int))
        later = {asked[i]: profile_at(self.member, asked[i], self.depths) for i in chosen}
        return {0.0: self.member.initial(self.depths), **later}

    @cached_property
    def band(self) -> Array | None:
        """The BAND percentiles of the chloride at the steel, a row each, over `times`."""
        if self.engine is None or self.draws is None:
            return None
        contents = at_times(self.engine, self.sampled.members(self.draws), self.times)
        return np.percentile(contents, BAND, axis=1)
