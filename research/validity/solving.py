"""The repairs as rows of a sweep, which saves them and spreads them over the cores."""

import hashlib
from pathlib import Path

from research.validity import measure
from research.validity.repairs import BASE
from slfem.studies.sweep.cases import Cases
from slfem.studies.sweep.rows import RowStudy, compute_rows, study_of
from slfem.studies.sweep.variations import Variation, Variations

_DIGEST = hashlib.sha256(Path(measure.__file__).read_bytes()).hexdigest()
MEASURE = RowStudy(f"validity {_DIGEST}", measure.measure)
RUN = study_of("run", None)


def solve(study, repairs, folder=None, overrides=None):
    """Raises where a repair has no result: leaving it out would bias the study."""
    plan = Variations(len(repairs), lambda: (Variation(each.values) for each in repairs), {})
    rows = list(compute_rows(Cases(BASE, overrides or {}), plan, study, folder, None).rows)
    if failed := [row for row in rows if "error" in row]:
        raise RuntimeError(f"{len(failed)} repairs failed, such as {failed[0]}")
    return rows
