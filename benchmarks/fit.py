"""How `slfem fit` grows with the number of profiles, and how often its intervals hold."""

import tempfile
from pathlib import Path

import numpy as np
from _timing import best_seconds
from scipy import special

import slfem

DEPTHS = np.arange(5, 70, 10)
SURFACE, INITIAL, COEFFICIENT, AGE = 3.0, 0.3, 0.3e-12, 25
LENGTH = 2000 * np.sqrt(COEFFICIENT * AGE * 365.25 * 86400)
EXACT = INITIAL + (SURFACE - INITIAL) * special.erfc(DEPTHS / LENGTH)


def write(path, count, sd):
    contents = np.random.default_rng(0).normal(EXACT, sd, (count, len(DEPTHS))).clip(0)
    rows = (
        f"K{core},{depth},{content:.4f}\n"
        for core, profile in enumerate(contents)
        for depth, content in zip(DEPTHS, profile, strict=True)
    )
    path.write_text("Core,Depth (mm),Chloride (% of binder)\n" + "".join(rows))


def coverage(profiles, name, truth):
    intervals = [getattr(profile, f"{name}_interval") for profile in profiles]
    return np.mean([bool(ends) and ends[0] < truth < ends[1] for ends in intervals])


with tempfile.TemporaryDirectory() as folder:
    path, seconds = Path(folder, "cores.csv"), []
    for count in (1_000, 10_000):
        write(path, count, 0.08)
        seconds.append(best_seconds(lambda: slfem.fit(path, age=AGE, initial=INITIAL), 2))
        print(f"{count:,} profiles: {seconds[-1]:.2f} s")
    print(f"ratio {seconds[1] / seconds[0]:.1f}")
    for errors, sd in (("0.08 at every depth", 0.08), ("10 % of each content", 0.1 * EXACT)):
        write(path, 5_000, sd)
        profiles = slfem.fit(path, age=AGE, initial=INITIAL).profiles
        surface = coverage(profiles, "surface_chloride", SURFACE)
        apparent = coverage(profiles, "apparent_diffusion_coefficient", COEFFICIENT)
        print(f"errors of {errors}: C_s covered in {surface:.1%}, D_app in {apparent:.1%}")
