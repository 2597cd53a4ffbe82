"""Inferring a zone, against the computing in a default run and against the number of cores."""

from functools import partial

import numpy as np
from _timing import CASES, best_seconds
from scipy import special

import slfem
from slfem.models.zone.inference import infer
from slfem.models.zone.of_case import residual_zone

DEPTHS = np.array([5.0, 15, 25, 37.5, 52.5])


def survey(cores):
    random = np.random.default_rng(cores)
    heights, lengths = random.lognormal(np.log([[2.8], [28]]), [[0.3], [0.2]], (2, cores))[
        ..., None
    ]
    noise = random.lognormal(0, 0.1, (cores, len(DEPTHS)))
    contents = (0.03 + heights * special.erfc(DEPTHS / lengths)) * noise
    tables = {
        "concrete": {"cover": 50, "age": 25, "cement": "CEM I"},
        "residual": {"depths": DEPTHS.tolist() * cores, "chloride": contents.ravel().tolist()},
        "exposure": {"class": "XD3"},
        "criteria": {"critical_chloride": 0.6, "service_life": 40},
    }
    return residual_zone(slfem.load_case(tables)).survey


quay_wall = slfem.load_case(CASES / "quay-wall.toml")
run = best_seconds(lambda: slfem.run(quay_wall), 3)
print(f"a default run, without start-up: {run:.2f} s")
for count in (3, 10, 30, 100, 1000):
    seconds = best_seconds(partial(infer, survey(count)), 2)
    print(f"{count} cores: {seconds:.2f} s, or {seconds / run:.1f} runs")
