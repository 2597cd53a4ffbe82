"""The likelihood of inspected profiles (Rahimi 2020, 2.4.5), and the draws that are updated on them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from slfem.case.cores import is_inspected_zone
from slfem.case.schema import (
    ChlorideCase,
    as_chloride_case,
    earlier_inspections,
    start_age,
    table_of,
)
from slfem.errors import ComputationError, InputError
from slfem.messages import say
from slfem.models.mean_profiles import MeanProfile, mean_profiles
from slfem.models.member_builder import Values
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array, Numbers
from slfem.physics.member import Member
from slfem.physics.residual import UniformProfile
from slfem.reliability.tally import REPLICATES
from slfem.reliability.updating import ParticlePosterior, sample_posterior
from slfem.solvers.layered.depth_profiles import DepthProbe
from slfem.studies.common.reliabilities import spare_draws, with_advice

_FLOOR = 0.25
"""Of the critical content. Added to the prediction, it keeps the model error above 0 at depth."""
PILOT_SAMPLES = 256
_MOST_KEPT = 2**18
"""More samples than this are drawn again for each trial, so that memory stays bounded."""


class Observation:
    """The model's prediction of an inspection, and its likelihood, from the case's values."""

    def __init__(
        self, variables: Variables, age: float, measured: MeanProfile, pilot: Values, depths: Array
    ) -> None:
        self.age, self.measured, self.depths = age, measured, depths
        # Every stage comes after the inspections, even one that starts at t = 0.
        self._variables = Variables(variables.case.model_copy(update={"stage": ()}))
        self._error = max(each.model_error for each in variables.case.inspection if each.age == age)
        since = age - start_age(variables.case)
        self._earlier = since <= 0
        self._probe = DepthProbe(self._member(pilot), age if self._earlier else since, depths)

    def _member(self, values: Values) -> Member:
        member = self._variables.member(values)
        if not self._earlier:
            return member
        # The member as it was built, under the same exposure.
        initial, surface = (
            np.maximum(values[key], 0)
            for key in ("concrete.initial_chloride", "exposure.surface_chloride")
        )
        return replace(
            member,
            layers=(),
            removal=np.zeros(len(member)),
            concrete=replace(member.concrete, age=None),
            residual=UniformProfile(initial),
            surface=surface,
        )

    def predicted(self, values: Values, shared: Numbers = 0.0) -> Array:
        """The content at each depth (rows), at a standard normal draw of the shared error."""
        member, factor = self._member(values), np.exp(2 * self._error * shared)
        clocks = [replace(clock, coefficient=clock.coefficient * factor) for clock in member.clocks]
        return self._probe(member.with_clocks(clocks))

    def misfit(self, values: Values, shared: Array) -> tuple[Array, Array]:
        """The sum of squared, scaled residuals, and that of the logarithms of their variances."""
        model, measured = self.predicted(values, shared), self.measured
        floor = _FLOOR * as_chloride_case(self._variables.case).criteria.critical_chloride.mean
        variance = (
            np.array(measured.sd)[:, None] ** 2 + (self._error * (np.abs(model) + floor)) ** 2
        )
        residuals = np.array(measured.chloride)[:, None] - model
        return (residuals**2 / variance).sum(axis=0), np.log(variance).sum(axis=0)


def require_random_profile(variables: Variables) -> None:
    """Raise InputError if the inspections of a case have nothing to update."""
    is_fixed = set(variables.names) <= {"concrete.cover", "criteria.critical_chloride"}
    if is_fixed and not is_inspected_zone(variables.case):
        raise InputError(say("run.nothing_to_update"))


class Likelihood:
    """All inspections of a case. `prior` has draws before the updating, and `pilot` a few values."""

    def __init__(self, case: ChlorideCase) -> None:
        self.variables = variables = Variables(case)
        self.prior = spare_draws(variables)
        self.pilot = variables.drawn(self.prior[:, :: max(self.prior.shape[1] // PILOT_SAMPLES, 1)])
        self.observations = [
            Observation(variables, age, measured, self.pilot, np.array(measured.depths))
            for age, measured in mean_profiles(case).items()
        ]

    def misfits(self, z: Array) -> Array:
        """The two sums of `Observation.misfit` (rows), over all inspections."""
        count = len(self.variables.names)
        values = self.variables.drawn(z[:count])
        pairs = zip(self.observations, z[count:], strict=True)
        return np.sum([each.misfit(values, shared) for each, shared in pairs], axis=0)

    def posterior(self) -> ParticlePosterior:
        """Update the draws, by sequential Monte Carlo."""
        dimensions = len(self.variables.names) + len(self.observations)
        seed = self.variables.case.analysis.seed
        try:
            return sample_posterior(lambda z: -self.misfits(z).sum(axis=0) / 2, dimensions, seed)
        except ComputationError as error:
            raise ComputationError(with_advice(error)) from None


@dataclass(frozen=True)
class UpdatedDraws:
    """The posterior draws of a `case`, shared with `run` and any case with the same `evidence`."""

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
        """Equally weighted posterior draws, with a row for each of the case's random values."""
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
