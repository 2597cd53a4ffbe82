"""What the cores of a zone show, and what they leave unknown."""

from collections.abc import Iterator, Sequence

import numpy as np

from slfem.case.schema import ChlorideCase
from slfem.messages import say, wording
from slfem.messages.amounts import number_in
from slfem.models.zone.chain import HEIGHT, LENGTH
from slfem.models.zone.places import InferredZone
from slfem.numerics.arrays import Array
from slfem.report.page import Table
from slfem.studies.common.reliabilities import BAND
from slfem.studies.common.survey_uncertainty import Interval, MoreCores, interval_words


def interval_rows(interval: Interval | None) -> Iterator[tuple[str, str]]:
    """A label and a cell for the survey's interval of β, if it has an end."""
    if interval and interval != (None, None):
        yield say("zone.row_interval"), interval_words(interval)


def next_survey_rows(
    inspect_by: float | None, more: Sequence[MoreCores], horizon: float, question: str
) -> Iterator[tuple[str, str]]:
    """The same for the next inspection, and for the chance that more cores change the `question`."""
    if not more:
        return
    due = say("zone.now") if inspect_by == 0 else wording.life(inspect_by, horizon)
    yield say("zone.row_inspect_by"), due
    label = say("zone.row_more_cores", cores=[each.cores for each in more], question=question)
    yield label, say("zone.chances", chances=[f"{100 * each.chance:.0f}" for each in more])


def zone_table(case: ChlorideCase, zone: InferredZone) -> Iterator[str | Table]:
    """The values of the zone's model, each with the range that the cores allow."""
    draws, unit = zone.posterior.draws, case.chloride_unit
    rows = []

    def add(name: str, values: Array, shown_unit: str = "", material: str = "") -> None:
        low, median, high = (
            number_in(each, "mm", ".3g") if shown_unit == "mm" else f"{each:.2g}"
            for each in np.percentile(values, BAND).tolist()
        )
        label = say(f"zone.value_{name}", unit=unit, material=material)
        rows.append(
            (label, median, say("run_page.range", low=low, high=high) if low != high else "")
        )

    outer = len(draws.means) - 1
    add("surface", draws.background + np.exp(draws.means[outer, HEIGHT]))
    add("surface_scatter", draws.spreads[outer, HEIGHT])
    for number, material in enumerate((say("zone.concrete"), say("zone.overlay"))[: outer + 1]):
        add("length", np.exp(draws.means[number, LENGTH]), "mm", material)
        add("length_scatter", draws.spreads[number, LENGTH], material=material)
    add("convection", draws.convection_depth, "mm")
    add("background", draws.background)
    add("sheltered", 100 * draws.sheltered[0])
    add("error", 100 * draws.error)
    yield say("zone.table_is", count=len(zone.survey.cores))
    yield Table(("", say("zone.head_median"), say("zone.head_range")), rows, (1, 2))
