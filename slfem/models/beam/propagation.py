"""From each sample's own time of initiation to the loss of bar section."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.case.schema import Case, ChlorideCase
from slfem.case.structure import STRUCTURE_TABLES, bar_diameter
from slfem.messages import say
from slfem.models.carbonation import front_of
from slfem.models.chloride import SampledCase, time_grid
from slfem.models.member_builder import Values, physical_range
from slfem.models.variables import INITIATION_TABLES, Variables
from slfem.numerics.arrays import Array
from slfem.numerics.threads import map_in_order
from slfem.physics.corrosion import CorrodingBars, penetration_rate
from slfem.reliability.sampling import first_draws
from slfem.reliability.sobol import CHUNK
from slfem.reliability.tally import first_passage, time_at
from slfem.solvers.engine import Engine

_PERCENTILES = (5, 50, 95)
_MOST_SAMPLES = 2**17
_INTERVALS = 40
_LEAST = 1e-6


@dataclass(frozen=True)
class CorrosionResult:
    """The loss of section at one place on a bar, over time in years.

    A loss is a share of the original area, the initial loss included.
    `initiated` is the probability that corrosion has started by each of the `times`.
    """

    times: tuple[float, ...]
    initiated: tuple[float, ...]
    mean_loss: tuple[float, ...]
    loss_percentiles: dict[str, tuple[float, ...]]
    evaluations: int


@dataclass(frozen=True)
class CorrosionModel:
    """The corrosion model of a case: from drawn values to initiation times and corroding bars."""

    case: ChlorideCase

    @cached_property
    def variables(self) -> Variables:
        return structure_variables(self.case)

    @property
    def last_year(self) -> int:
        return math.ceil(self.case.analysis.horizon)

    @cached_property
    def engine(self) -> Engine:
        return SampledCase(self.case).refined(time_grid(self.last_year)).engine

    def draws(self, count: int) -> Array:
        """The run's first `count` standard normal draws, or one empty draw if nothing is random."""
        dimensions, seed = len(self.variables.names), self.case.analysis.seed
        return first_draws(dimensions, count, seed) if dimensions else np.empty((0, 1))

    def initiation(self, values: Values) -> Array:
        """When corrosion starts in each sample, by either cause. Past the last year may be infinite."""
        member = self.variables.member(values)
        position, _ = first_passage(self.engine.at_steel(member), member.critical)
        time = np.where(position < np.inf, time_at(position, self.engine.times), np.inf)
        if self.case.carbonation:
            return np.minimum(time, front_of(self.case, values).time_to_steel)
        return time

    def bars(self, values: Values, initiation: Array) -> CorrodingBars:
        if self.case.beam:
            diameter = bar_diameter(positive_draws(values, "beam.steel_area"), self.case.beam.bars)
        else:
            diameter = positive_draws(values, "corrosion.bar_diameter")
        rate = clipped_draws(values, "corrosion.rate")
        penetration = penetration_rate(rate, clipped_draws(values, "corrosion.pitting_factor"))
        return CorrodingBars(
            diameter, clipped_draws(values, "corrosion.initial_loss"), penetration, initiation
        )


def structure_variables(case: Case) -> Variables:
    return Variables(case, (*INITIATION_TABLES, *STRUCTURE_TABLES))


def clipped_draws(values: Values, key: str) -> Array:
    """The draws of `key`, clipped to their physical range."""
    return np.clip(values[key], *physical_range(key))


def positive_draws(values: Values, key: str) -> Array:
    """The draws of `key`, clipped to stay above 0, for use as a divisor."""
    return np.maximum(clipped_draws(values, key), _LEAST)


def section_loss(corroding: CorrosionModel) -> CorrosionResult:
    """The loss of bar section over time. Percentiles need the samples in memory, hence a limit."""
    case, variables = corroding.case, corroding.variables
    analysis, z = case.analysis, corroding.draws(min(case.analysis.samples, _MOST_SAMPLES))
    parts = np.array_split(z, math.ceil(z.shape[1] / CHUNK), axis=1)
    task = say("beam.task_corrosion")
    starts = map_in_order(lambda part: corroding.initiation(variables.drawn(part)), parts, task)
    bars = corroding.bars(variables.drawn(z), np.concatenate(starts))
    even = np.linspace(0, analysis.horizon, _INTERVALS + 1)[:-1].round(6)
    times = np.union1d(even, [case.criteria.service_life, analysis.horizon, *analysis.times])
    rows = []
    for time in times:
        loss = 1 - bars.remaining(time)
        initiated = np.mean(bars.initiation <= time)
        rows.append([initiated, loss.mean(), *np.percentile(loss, _PERCENTILES)])
    started, mean, *percentiles = map(tuple, np.transpose(rows).tolist())
    named = dict(zip(map(str, _PERCENTILES), percentiles, strict=True))
    return CorrosionResult(tuple(times.tolist()), started, mean, named, z.shape[1])
