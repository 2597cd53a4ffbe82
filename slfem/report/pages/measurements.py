"""Tables of the measured chloride, of what a zone's cores show, and of what they leave unknown."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from slfem.case.cores import cores_of, inspected_cores
from slfem.case.provenance import Origin
from slfem.case.schema import Case, ChlorideCase, origin_of
from slfem.messages import Message, Text, say, wording
from slfem.messages.amounts import number_in
from slfem.models.zone.chain import HEIGHT, LENGTH
from slfem.models.zone.places import InferredZone
from slfem.numerics.arrays import Array
from slfem.report.page import PageTable
from slfem.sheets.cores import Core
from slfem.studies.common.reliabilities import BAND
from slfem.studies.common.survey_uncertainty import Interval, MoreCores, interval_words

_MOST_DEPTHS_ACROSS, _MOST_CORES, _MOST_DEPTHS = 10, 120, 200


class MeasuredCore(NamedTuple):
    """A core's row in a table. `more` cells follow its contents, and one that `stands_out` is bold."""

    name: Text
    depths: tuple[float, ...]
    contents: tuple[float, ...]
    more: tuple[Text, ...] = ()
    stands_out: bool = False


def measurement_blocks(case: Case) -> Iterator[Text | PageTable]:
    from_inspection = origin_of(case, "residual.chloride") is Origin.INSPECTION
    if case.residual and not from_inspection:
        yield say("basis.residual_is", unit=case.chloride_unit)
        yield from profile_tables(_measured_cores(cores_of(case.residual)))
    for age, cores in inspected_cores(case).items():
        yield say("basis.inspection_is", unit=case.chloride_unit, age=age)
        yield from profile_tables(_measured_cores(cores))


def profile_tables(
    cores: Sequence[MeasuredCore], more: Sequence[Text] = ()
) -> Iterator[Text | PageTable]:
    """A table for each set of depths. `more` heads the further cells of the cores."""
    for depths, alike in _group_by_depths(cores[:_MOST_CORES]).items():
        for start in range(0, len(depths), _MOST_DEPTHS_ACROSS):
            shown = slice(start, start + _MOST_DEPTHS_ACROSS)
            heads = more if shown.stop >= len(depths) else ()
            across = [number_in(depth, "mm", ".4g") for depth in depths[shown]]
            header = [say("run_page.head_depth"), *across, *heads]
            rows = [
                [core.name, *_cells(core, depths)[shown], *core.more[: len(heads)]]
                for core in alike
            ]
            bold = [at for at, core in enumerate(alike) if core.stands_out]
            yield PageTable(header, rows, range(1, len(header)), bold)
    if len(cores) > _MOST_CORES or any(len(core.depths) > _MOST_DEPTHS for core in cores):
        yield say("basis.points_cut", cores=_MOST_CORES, depths=_MOST_DEPTHS)


def _group_by_depths(cores: Sequence[MeasuredCore]) -> dict[tuple[float, ...], list[MeasuredCore]]:
    """The cores by the depths of their table. One that lacks a value joins the others, with a gap."""
    sampled = [core.depths[:_MOST_DEPTHS] for core in cores]
    # A repeated depth has no one column, so such a core keeps a table of its own.
    rising = {depths: set(depths) for depths in sampled if list(depths) == sorted(set(depths))}
    tables: dict[tuple[float, ...], list[MeasuredCore]] = defaultdict(list)
    for core, depths in zip(cores, sampled, strict=True):
        if depths in rising:
            depths = max((each for each in rising if rising[depths] <= rising[each]), key=len)
        tables[depths].append(core)
    return tables


def _cells(core: MeasuredCore, depths: tuple[float, ...]) -> list[str]:
    cells = [f"{content:.3g}" for content in core.contents[:_MOST_DEPTHS]]
    if len(cells) == len(depths):
        return cells
    by_depth = dict(zip(core.depths, cells, strict=False))
    return [by_depth.get(depth, "–") for depth in depths]


def core_label(core: Core, count: int) -> Message:
    return say("basis.core", name=core.name) if count > 1 else say("basis.profile")


def _measured_cores(cores: Sequence[Core]) -> list[MeasuredCore]:
    return [
        MeasuredCore(core_label(core, len(cores)), core.depths, core.contents) for core in cores
    ]


def interval_rows(interval: Interval | None) -> Iterator[tuple[Text, Text]]:
    """A label and a cell for the survey's interval of β, if it has an end."""
    if interval and interval != (None, None):
        yield say("zone.row_interval"), interval_words(interval)


def next_survey_rows(
    inspect_by: float | None, more: Sequence[MoreCores], horizon: float, question: Text
) -> Iterator[tuple[Text, Text]]:
    """Rows for the next inspection, and for the chance that more cores change the `question`."""
    if not more:
        return
    due = say("zone.now") if inspect_by == 0 else wording.life(inspect_by, horizon)
    yield say("zone.row_inspect_by"), due
    label = say("zone.row_more_cores", cores=[each.cores for each in more], question=question)
    yield label, say("zone.chances", chances=[f"{100 * each.chance:.0f}" for each in more])


def zone_table(case: ChlorideCase, zone: InferredZone) -> Iterator[Text | PageTable]:
    """The values of the zone's model, each with the range that the cores allow."""
    draws, unit = zone.posterior.draws, case.chloride_unit
    rows = []

    def add(name: str, values: Array, shown_unit: str = "", material: Text = "") -> None:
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
    yield PageTable(("", say("zone.head_median"), say("zone.head_range")), rows, (1, 2))
