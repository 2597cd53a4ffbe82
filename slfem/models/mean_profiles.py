"""The cores of each inspection as one mean profile."""

from dataclasses import dataclass

import numpy as np

from slfem.case.cores import inspected_cores
from slfem.case.schema import MAX_DEPTHS, ChlorideCase
from slfem.models.cores.curves import linear_curve
from slfem.models.zone.of_case import measured_curves
from slfem.sheets.cores import Core


@dataclass(frozen=True)
class MeanProfile:
    """The mean of an inspection's cores. `sd` is as stated, or else their standard error."""

    depths: tuple[float, ...]
    chloride: tuple[float, ...]
    sd: tuple[float, ...]


def mean_profiles(case: ChlorideCase) -> dict[float, MeanProfile]:
    """The mean profile of each inspection, by rising age in years."""
    return {age: mean_profile(case, cores) for age, cores in inspected_cores(case).items()}


def mean_profile(case: ChlorideCase, cores: tuple[Core, ...]) -> MeanProfile:
    """The mean of the cores. Where a core has no point at a depth, its curve gives the value."""
    if len(cores) == 1:
        (core,) = cores
        return MeanProfile(core.depths, core.contents, core.sd or (0.0,) * len(core.depths))
    every = np.concatenate([core.depths for core in cores])
    depths, count = np.unique(every), min(max(len(core.depths) for core in cores), MAX_DEPTHS)
    if len(depths) > count:  # More depths than any one core has would claim more than is known.
        shares = (np.arange(count) + 0.5) / count
        depths = np.unique(np.quantile(every, shares, method="inverted_cdf"))
    contents = np.array([np.interp(depths, *curve) for curve in measured_curves(case, cores)])
    for row, (own_depths, own) in zip(contents, map(linear_curve, cores), strict=True):
        row[np.isin(depths, own_depths)] = own[np.isin(own_depths, depths)]
    stated = [np.interp(depths, core.depths, core.sd) for core in cores if core.sd]
    sd = np.max([contents.std(axis=0, ddof=1) / np.sqrt(len(cores)), *stated], axis=0)
    return MeanProfile(*(tuple(part.tolist()) for part in (depths, contents.mean(axis=0), sd)))
