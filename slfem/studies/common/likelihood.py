"""How likely single profiles are, given the values of a case (Rahimi 2020, 2.4.5).

The model error has two parts. Each point has its own. And all points of an inspection share one in
how deep the chloride has gone, because they come from a few places: more points cannot average it
away. The latter are further rows of the draws, after those of the case's values.

Several cores of one age are not updated here, but in `models/zone`.
"""

from dataclasses import replace

import numpy as np

from slfem.case.cores import is_inspected_zone
from slfem.case.schema import ChlorideCase, as_chloride_case, start_age
from slfem.errors import ComputationError, InputError
from slfem.messages import say
from slfem.models.mean_profiles import MeanProfile, mean_profiles
from slfem.models.member_builder import Values
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array, Numbers
from slfem.physics.member import Member
from slfem.physics.residual import UniformProfile
from slfem.reliability.updating import ParticlePosterior, sample_posterior
from slfem.solvers.layered.depth_profiles import DepthProbe
from slfem.studies.common.advice import with_advice
from slfem.studies.common.reliabilities import spare_draws

_FLOOR = 0.25
"""Of the critical content. Added to the prediction, it keeps the model error above 0 at depth."""
PILOT_SAMPLES = 256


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
