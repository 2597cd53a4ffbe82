"""`make validity`. Run it again after an interruption, and it goes on where it stopped."""

import argparse
import sys
from itertools import islice
from pathlib import Path

from research.validity import tables
from research.validity.agreement import agreement
from research.validity.maps import charts
from research.validity.population import Population
from research.validity.repairs import SETTINGS, repairs
from research.validity.rules import fitted_rules
from research.validity.solving import MEASURE, RUN, solve
from slfem.report.drawing import render_chart
from slfem.support import files, progress

_RESEEDED = 200
AGEING = {"restarted": False, "credited": True}
"""Whether the old concrete keeps its age, by the name of the folder."""


def main():
    parser = argparse.ArgumentParser(prog="python -m research.validity", description=__doc__)
    parser.add_argument(
        "--repairs", type=int, default=SETTINGS["repairs"], help="fewer, as a trial"
    )
    parser.add_argument("--out", type=Path, default=Path("out/validity"))
    parser.add_argument("--only", choices=AGEING, help="one of the two ways of ageing")
    options = parser.parse_args()
    for name in [options.only] if options.only else AGEING:
        study(list(islice(repairs(AGEING[name]), options.repairs)), options.out / name)


def study(drawn, out):
    with progress.listening(lambda task, _: print(task, end="\r", file=sys.stderr)):
        solved = Population(drawn, solve(MEASURE, drawn, out))
        few = drawn[:_RESEEDED]
        again = Population(few, solve(MEASURE, few, out, {"analysis.seed": 1}))
        runs = solve(RUN, drawn[: SETTINGS["checked_by_run"]], out / "runs")
    claims = ((name, *counts) for name, counts in agreement(solved, runs).items())
    found = (
        tables.regions(solved),
        tables.effects(solved),
        tables.thesis_rule(solved),
        tables.better_rules(solved, fitted_rules(solved)),
        [("The study finds", "Repairs", "`slfem run` agrees"), *claims],
        tables.sampling_error(solved, again),
    )
    head = f"{len(drawn)} repairs, of which {solved.sealed.sum()} are sealed."
    text = "\n\n".join([head, *map(tables.markdown, found)]) + "\n"
    figures = {f"{chart.name}.png": render_chart(chart, "png") for chart in charts(solved)}
    files.write_together(out, figures | {"tables.md": text.encode()})
    print(f"\n{text}\nThe tables and maps are in {out}.")


if __name__ == "__main__":
    main()
