"""The chloride at the steel in one dimension: as limit states, and with all values at their means."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.case.schema import Case, ChlorideCase
from slfem.models.member_builder import layer_thickness
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array
from slfem.physics.closed_forms.ingress import SimplifiedApproach
from slfem.physics.member import Member
from slfem.reliability.limit_state import LimitState, Response
from slfem.reliability.sobol import normal_points
from slfem.reliability.tally import first_passage, time_at
from slfem.solvers.engine import Engine
from slfem.solvers.layered.refinement import RefinedSolvers, refine_sampled, refine_single
from slfem.solvers.layered.solver import FrozenEngine, LayeredEngine
from slfem.support.json_fields import if_present

EARLIEST = 0.01
"""The first time on a curve, in years. Engines add earlier ones where a peak may lie there."""
_PILOT_SAMPLES = 256
_PILOT_STREAM = 1000


def time_grid(end: float, *wanted: float, ratio: float = 1.3) -> Array:
    """Times from 0 to `end` that include `wanted`, dense enough in ln t to find a crossing."""
    start = min(EARLIEST, end / 100)
    spread = np.geomspace(start, end, int(np.log(end / start) / np.log(ratio)) + 2)
    required = np.unique([end, *(time for time in wanted if time > 0)])
    apart = np.abs(np.log(spread[:, None] / required)).min(axis=1) > 0.05
    return np.union1d([0.0, *required], [float(f"{time:.3g}") for time in spread[apart]])


def case_times(case: Case) -> Array:
    return time_grid(case.analysis.horizon, case.criteria.service_life, *case.analysis.times)


@dataclass(frozen=True)
class SampledCase:
    """A case as a function of standard normal draws z: its members and its limit states."""

    case: ChlorideCase
    updated: bool = False

    @cached_property
    def variables(self) -> Variables:
        return Variables(self.case, updated=self.updated)

    def members(self, z: Array) -> Member:
        return self.variables.member(self.variables.drawn(z))

    def refined(self, times: Array) -> RefinedSolvers:
        """Choose mesh and steps on a pilot sample, whose seed is not the user's."""
        pilot = normal_points(len(self.variables.names), _PILOT_SAMPLES, 0, _PILOT_STREAM)
        return refine_sampled(self.members(pilot), times)

    def engine_of(self, refined: RefinedSolvers) -> LayeredEngine | FrozenEngine:
        """The engine for the case's method: the finer one for those that go into the tails."""
        return refined.engine if self.case.analysis.method == "sampling" else refined.finer

    def by_engine(self, engine: Engine) -> LimitState:
        def respond(z: Array) -> Response:
            member = self.members(z)
            return engine.at_steel(member), member.critical

        variables = self.variables
        return LimitState(variables.names, engine.times, respond, variables.drawn, variables.width)

    def simplified(self, times: Array) -> LimitState:
        variables = self.variables
        approach = SimplifiedApproach(variables.mean_member())

        def respond(z: Array) -> Response:
            drawn = variables.drawn(z)
            member = variables.member(drawn)
            return approach.at_steel(member, times, layer_thickness(drawn)), member.critical

        return LimitState(variables.names, times, respond, variables.drawn, variables.width)


_DENSE_TIMES = 1500


@dataclass(frozen=True)
class Discretisation:
    """The size of a solve. `error` is the change at the steel when mesh and steps are halved."""

    elements: int
    steps: int
    error: float


@dataclass(frozen=True)
class SteelHistory:
    """The chloride at the steel of one member, densely over time."""

    times: Array
    contents: Array
    critical: float

    @property
    def time_to_critical(self) -> float | None:
        position, _ = first_passage(self.contents[:, None], np.array([self.critical]))
        return float(time_at(position, self.times)[0]) if position[0] < np.inf else None

    @property
    def peak(self) -> float:
        return float(self.contents.max())

    def at_steel(self, _: Member) -> Array:
        """The contents as one column, so that a history can stand in for an `Engine`."""
        return self.contents[:, None]

    def at(self, times: Array) -> Array:
        return np.asarray(np.interp(times, self.times, self.contents))


def dense_times(times: Array) -> Array:
    return np.union1d(times, np.geomspace(min(EARLIEST, times[1]), times[-1], _DENSE_TIMES)[1:-1])


def solve_history(member: Member, times: Array) -> tuple[SteelHistory, RefinedSolvers]:
    """Solve one member by finite elements. `times` rise from 0, and are among the history's."""
    refined = refine_single(member, dense_times(times))
    return SteelHistory(
        refined.finer.times, refined.contents[:, 0], float(member.critical[0])
    ), refined


def simplified_history(member: Member, times: Array) -> SteelHistory:
    dense = dense_times(times)
    contents = SimplifiedApproach(member).at_steel(member, dense)[:, 0]
    return SteelHistory(dense, contents, float(member.critical[0]))


@dataclass(frozen=True)
class SimplifiedAtMeans:
    """The simplified approach at the means. `at_steel` includes C_r, the `residual_at_steel`."""

    time_to_critical: float | None
    peak_at_steel: float
    at_steel: tuple[float, ...]
    residual_at_steel: float


@dataclass(frozen=True)
class Deterministic:
    """The finite elements at the means. A `time_to_critical` of None is past the horizon."""

    time_to_critical: float | None
    peak_at_steel: float
    times: tuple[float, ...]
    at_steel: tuple[float, ...]
    discretisation: Discretisation
    simplified: SimplifiedAtMeans | None = if_present()


def deterministic_of(
    case: Case,
    member: Member,
    history: SteelHistory,
    solved: RefinedSolvers,
    simple: SteelHistory | None,
) -> Deterministic:
    times = np.array(case.analysis.times)
    simplified = None
    if simple:
        contents, residual = simple.at(times).tolist(), SimplifiedApproach(member).residual_at_steel
        simplified = SimplifiedAtMeans(
            simple.time_to_critical, simple.peak, tuple(contents), residual
        )
    at_steel = tuple(history.at(times).tolist())
    mesh = Discretisation(*solved.finer.size, solved.error)
    return Deterministic(
        history.time_to_critical, history.peak, case.analysis.times, at_steel, mesh, simplified
    )
