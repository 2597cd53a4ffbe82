"""python -m research.florida florida-profiles.csv"""

import argparse
from pathlib import Path

from research.florida.leave_one_out import score

SETTINGS = {
    "the default": {},
    "with a convection depth of 10 mm": {"exposure.convection_depth": 10},
    'shape = "interpolate"': {"residual.shape": "interpolate"},
    'shape = "fit"': {"residual.shape": "fit"},
}

parser = argparse.ArgumentParser(prog="python -m research.florida")
parser.add_argument("profiles", type=Path, help="the file florida-profiles.csv")
path = parser.parse_args().profiles
for name, overrides in SETTINGS.items():
    found = score(path, overrides)
    print(f"{name}: {found.above} of {found.predictions} above the bound, Brier {found.brier:.3f}")
    print("    the 50 and 90 % ranges hold", *(f"{100 * share:.0f} %" for share in found.held))
