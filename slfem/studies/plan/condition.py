"""What the survey shows of a zone, before anything is done."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slfem.case.cores import cores_of
from slfem.case.schema import ChlorideCase
from slfem.messages import ResultWarning, say
from slfem.models.zone.of_case import residual_population
from slfem.numerics.arrays import Array
from slfem.studies.warnings.cores import few_cores_warning

_READINGS_TO_SPLIT = 20
_MIN_BETWEEN_GROUP_VARIANCE_SHARE = 0.85
"""The share of the variance between two groups. The two halves of a normal sample have 0.64."""
_LEAST_RATIO, _LEAST_STEP = 3.0, 10.0
"""Between the groups, of the chloride in their cores and of their covers in mm."""


@dataclass(frozen=True)
class Location:
    """One core. `at_bars` is its highest content over the depth of the bars, at the zone's mean cover.

    `critical` compares that with the mean critical content. Where the core ends in front of the bars,
    it is not `measured` but follows from the core's curve.
    """

    name: str
    at_bars: float
    critical: bool
    measured: bool
    depths: tuple[float, ...]
    chloride: tuple[float, ...]


def locations_of(case: ChlorideCase) -> tuple[Location, ...]:
    """Chloride at the bars for each core, in survey order."""
    if case.residual is None:
        return ()
    population, cover = residual_population(case), case.concrete.cover.mean
    curves = dict(zip(population.cores, population.measured, strict=True))
    back = cover + (case.concrete.bar_diameter or 0.0)
    found = []
    for core in cores_of(case.residual):
        on_bar = np.clip([cover, back, *core.depths], cover, back)
        content = float(np.interp(on_bar, *curves[core]).max())
        is_critical = content >= case.criteria.critical_chloride.mean
        reaches = core.depths[-1] >= cover
        found.append(Location(core.name, content, is_critical, reaches, core.depths, core.contents))
    return tuple(found)


def condition_warnings(case: ChlorideCase) -> Iterator[ResultWarning]:
    yield from few_cores_warning(case)
    if case.residual and len(cores_of(case.residual)) >= 4:
        yield from _two_kinds_of_core(case)
    if len(covers := np.array(case.concrete.cover.readings)) >= _READINGS_TO_SPLIT:
        split, share = _best_split(covers, len(covers) // 10)
        low, high = covers[:split].mean(), covers[split:].mean()
        if share >= _MIN_BETWEEN_GROUP_VARIANCE_SHARE and high - low >= _LEAST_STEP:
            yield ResultWarning("two_zones", say("plan.two_covers", low=low, high=high))


def _two_kinds_of_core(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn if the cores fall into two groups by their mean chloride, down to the deepest point."""
    population = residual_population(case)
    depths = np.linspace(0, max(core.depths[-1] for core in population.cores), 100)
    amounts = np.array([np.interp(depths, *curve).mean() for curve in population.measured])
    # Far below the critical content, a large ratio is no difference that matters.
    logs = np.log(amounts + 0.1 * case.criteria.critical_chloride.mean)
    order = np.argsort(logs)
    split, share = _best_split(logs[order], 2)
    ratio = float(np.exp(logs[order[split:]].mean() - logs[order[:split]].mean()))
    if share >= _MIN_BETWEEN_GROUP_VARIANCE_SHARE and ratio >= _LEAST_RATIO:
        names = [population.cores[at].name for at in order[split:]]
        yield ResultWarning("two_zones", say("plan.two_kinds_of_core", names=names, ratio=ratio))


def _best_split(rising: Array, fewest: int) -> tuple[int, float]:
    """The size of the lower of two groups, and the share of the variance that lies between them."""
    count, deviations = len(rising), rising - rising.mean()
    sizes = np.arange(fewest, count - fewest + 1)
    between = np.cumsum(deviations)[sizes - 1] ** 2 * count / (sizes * (count - sizes))
    best, total = int(between.argmax()), float(deviations @ deviations)
    return int(sizes[best]), float(between[best]) / total if total else 0.0
