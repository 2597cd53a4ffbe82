"""Each core's first content at the depth of bars, predicted from the other cores of its zone.

The cores are those of Sagüés, Kranc and others (2001), Florida DOT report BA502, in the data of Chen,
Lu, Xiang, Lu and Li (2018).
"""

import csv
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from slfem import load_case
from slfem.models.variables import Variables
from slfem.reliability.sampling import first_draws

HIGHEST_FT, FEWEST_CORES, DEPTHS = 6, 4, (30, 80)
THRESHOLD, BOUND = 1.2, 0.95
RANGES = (0.5, 0.9)
_SAMPLES = 4096


@dataclass(frozen=True)
class Score:
    """`above` counts the contents over the predicted bound. `brier` is for passing the threshold.

    `held` has the share of the contents within each of the predicted central `RANGES`.
    """

    predictions: int
    above: int
    brier: float
    held: tuple[float, ...]


def zones(path):
    """The sound cores of one bridge and age near the water, each as its (depth, content) points."""
    found = defaultdict(lambda: defaultdict(list))
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            elevation = float(row["elevation_ft_above_high_tide"])
            if row["condition"] == "sound" and elevation <= HIGHEST_FT:
                point = float(row["depth_mm"]), float(row["chloride_kg_m3"])
                found[row["bridge"], row["age_years"]][row["core"]].append(point)
    return [cores for cores in found.values() if len(cores) >= FEWEST_CORES]


def predicted(cores, depth, overrides):
    """What the samples of a case hold at that depth at t = 0. Only the cores are random."""
    rows = [(name, *point) for name, points in cores.items() for point in points]
    names, depths, contents = map(list, zip(*rows, strict=True))
    tables = {
        "chloride_unit": "kg/m³",
        "concrete": {"cover": depth, "diffusion_coefficient": 1e-12, "ageing_exponent": 0},
        "residual": {"cores": names, "depths": depths, "chloride": contents},
        "exposure": {"sealed": True},
        "criteria": {"critical_chloride": THRESHOLD, "service_life": 1},
    }
    variables = Variables(load_case(tables, overrides))
    draws = first_draws(len(variables.names), _SAMPLES, 0)
    return variables.member(variables.drawn(draws)).initial_at_steel


def score(path, overrides=None):
    ranks, squares = [], []
    for cores in zones(path):
        for name, points in cores.items():
            within = [point for point in sorted(points) if DEPTHS[0] <= point[0] <= DEPTHS[1]]
            for depth, measured in within[:1]:
                others = {other: cores[other] for other in cores if other != name}
                contents = predicted(others, depth, overrides)
                ranks.append(np.mean(contents < measured) + np.mean(contents == measured) / 2)
                squares.append((np.mean(contents > THRESHOLD) - (measured > THRESHOLD)) ** 2)
    held = tuple(float(np.mean(np.abs(np.subtract(ranks, 0.5)) <= each / 2)) for each in RANGES)
    return Score(len(squares), int(np.sum(np.array(ranks) > BOUND)), float(np.mean(squares)), held)
