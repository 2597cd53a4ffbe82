"""The draws given single profiles, shared by the cases of a search that have one likelihood."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from slfem.case.schema import ChlorideCase, earlier_inspections, start_age, table_of
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array
from slfem.physics.member import Member
from slfem.reliability.tally import REPLICATES
from slfem.reliability.updating import ParticlePosterior
from slfem.studies.common.likelihood import Likelihood, require_random_profile

_MOST_KEPT = 2**18
"""More samples than this are drawn again for each trial, so that memory stays bounded."""


@dataclass(frozen=True)
class UpdatedDraws:
    """The very draws that `run` makes for the `case`, and for any other with the same `evidence`."""

    evidence: Hashable
    case: ChlorideCase = field(compare=False)
    _kept: dict[tuple[int, int], list[Array]] = field(default_factory=dict, compare=False)

    @cached_property
    def posterior(self) -> ParticlePosterior:
        return Likelihood(self.case).posterior()

    @cached_property
    def _count(self) -> int:
        return len(Variables(self.case).names)

    @property
    def particles(self) -> Array:
        """A fair sample, with a row for each of the case's random values."""
        return self.posterior.pooled[: self._count]

    def chains(self, stream: int, size: int) -> Iterable[Array]:
        """The `size` draws of one replicate."""
        chunks = (chunk[: self._count] for chunk in self.posterior.chunks(stream, size))
        if size * REPLICATES > _MOST_KEPT:
            return chunks
        if (stream, size) not in self._kept:
            self._kept[stream, size] = list(chunks)
        return self._kept[stream, size]


def updated_draws(case: ChlorideCase) -> UpdatedDraws:
    """The draws of a case with inspections. Raises InputError if they have nothing to update."""
    require_random_profile(Variables(case))
    return _first_like(UpdatedDraws(_evidence(case), case))


@lru_cache(maxsize=4)
def _first_like(draws: UpdatedDraws) -> UpdatedDraws:
    return draws


def _evidence(case: ChlorideCase) -> Hashable:
    """All that the likelihood of the draws depends on. No inspection has seen a stage."""
    variables, repair = Variables(case), case.repair
    if repair and not _has_seen_repair(case):
        # Its material can still shape a build-up of the surface content, but its depth cannot.
        repair = repair.model_copy(update={"removal_depth": None, "thickness": repair.has_layer})
    return (
        tuple(variables.names),
        None if variables.mixing is None else variables.mixing.tobytes(),
        (case.inspection, start_age(case), case.chloride_unit, case.criteria.critical_chloride),
        (case.concrete, repair, case.residual, case.exposure, case.analysis),
    )


def _has_seen_repair(case: ChlorideCase) -> bool:
    return len(earlier_inspections(case)) < len(case.inspection)


def updated_member(case: ChlorideCase) -> Member:
    """The member at the mean of every value, given the inspections if there are any.

    Values that no inspection has seen keep their stated mean, free of sampling error.
    """
    variables = Variables(case, updated=True)
    if not case.inspection or variables.zone or not variables.names:
        return variables.mean_member()
    drawn = variables.drawn(updated_draws(case).particles)
    seen = ["concrete", "exposure", *(("repair", "residual") if _has_seen_repair(case) else ())]
    updated = {
        key: drawn[key].mean(keepdims=True)
        for key in variables.names
        if table_of(key) in seen and key != "concrete.cover"
    }
    return variables.member(variables.means() | updated)
