"""How much of the residual chloride does a repair draw back out of the old concrete?

Usage: python examples/residual_chloride.py [CASE]
"""

import sys
from pathlib import Path

import slfem

path = (
    sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "cases/sealed-porous-repair.toml"
)
found = slfem.transport(slfem.load_case(path), times=[0, 0.1, 1, 5, 25, 50])

print("years   in the repair   in the concrete   flux per year   highest content")
for row, time in enumerate(found.times):
    repair, concrete = found.mass["repair"][row], found.mass["concrete"][row]
    flux, highest = found.flux["repair"][row], found.chloride[row].max()
    print(f"{time:5g} {repair:15.2f} {concrete:17.2f} {flux:15.3f} {highest:17.3f}")

drawn_out = 1 - found.mass["concrete"].min() / found.mass["concrete"][0]
print(f"The repair draws out up to {drawn_out:.0%} of the residual chloride.")
