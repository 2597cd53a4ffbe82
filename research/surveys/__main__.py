"""python -m research.surveys [--surveys 30] [NAME ...]"""

import argparse

from research.surveys.judging import changed_verdicts, score
from research.surveys.structures import ASSUMED, NOT_ASSUMED, Structure

STRUCTURES = ASSUMED | NOT_ASSUMED

parser = argparse.ArgumentParser(prog="python -m research.surveys")
parser.add_argument("names", nargs="*", help="the structures to survey; by default all")
parser.add_argument("--surveys", type=int, default=30, help="of each structure and size")
arguments = parser.parse_args()
print("| Structure | True p_f | Stated, 4 and 10 cores | Error in β | Intervals that hold |")
for number, name in enumerate(arguments.names or STRUCTURES):
    few, many = (score(STRUCTURES[name], cores, arguments.surveys, number) for cores in (4, 10))
    stated, error = f"{few.stated:.3f}, {many.stated:.3f}", f"{few.error:.2f}, {many.error:.2f}"
    held = f"{100 * few.held:.0f} %, {100 * many.held:.0f} %"
    print(f"| {name} | {few.truth:.3f} | {stated} | {error} | {held} |", flush=True)
if not arguments.names:
    around_target = [Structure(length) for length in (20, 23, 26, 29, 32)]
    stated, found = changed_verdicts(around_target, 4, 6, arguments.surveys)
    print(f"Six cores more than four: a stated chance of {stated:.2f}, and changed in {found:.2f}")
