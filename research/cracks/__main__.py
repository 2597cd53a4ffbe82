"""python -m research.cracks FOLDER, with the Florida files in that folder."""

import argparse
from pathlib import Path

from research.cracks import report
from research.cracks.cores import read_cores, read_map
from research.validity.tables import markdown
from slfem.case.section import WATER_COEFFICIENT
from slfem.report.drawing import render_chart

parser = argparse.ArgumentParser(prog="python -m research.cracks")
parser.add_argument("folder", type=Path, help="the folder of florida-cores.csv and the other two")
parser.add_argument("--figure", type=Path, help="a PNG file to write")
options = parser.parse_args()
cores, points = read_cores(options.folder), read_map(options.folder)
for table in (report.scores_by_height, report.scores_by_bridge, report.scores_by_assumption):
    print(markdown(list(table(cores, WATER_COEFFICIENT))), end="\n\n")
print(markdown(list(report.core_map_table(points, cores, WATER_COEFFICIENT))))
if options.figure:
    options.figure.write_bytes(render_chart(report.chart(points, cores, WATER_COEFFICIENT), "png"))
