"""Measured chloride as a laboratory lays it out: a row for each core, and a column for each depth."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from slfem.case.cores import cores_of, inspected_cores
from slfem.case.provenance import Origin
from slfem.case.schema import Case, origin_of
from slfem.messages import say
from slfem.messages.amounts import number_in
from slfem.report.page import Table
from slfem.sheets.cores import Core

_MOST_DEPTHS_ACROSS, _MOST_CORES, _MOST_DEPTHS = 10, 120, 200


class Measured(NamedTuple):
    """`more` are the cells that follow the contents. One that `stands_out` is bold."""

    name: str
    depths: tuple[float, ...]
    contents: tuple[float, ...]
    more: tuple[str, ...] = ()
    stands_out: bool = False


def measurement_blocks(case: Case) -> Iterator[str | Table]:
    from_inspection = origin_of(case, "residual.chloride") is Origin.INSPECTION
    if case.residual and not from_inspection:
        yield say("basis.residual_is", unit=case.chloride_unit)
        yield from profile_tables(_measured(cores_of(case.residual)))
    for age, cores in inspected_cores(case).items():
        yield say("basis.inspection_is", unit=case.chloride_unit, age=age)
        yield from profile_tables(_measured(cores))


def profile_tables(cores: Sequence[Measured], more: Sequence[str] = ()) -> Iterator[str | Table]:
    """A table for each set of depths. `more` heads the further cells of the cores."""
    for depths, alike in _by_depths(cores[:_MOST_CORES]).items():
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
            yield Table(header, rows, range(1, len(header)), bold)
    if len(cores) > _MOST_CORES or any(len(core.depths) > _MOST_DEPTHS for core in cores):
        yield say("basis.points_cut", cores=_MOST_CORES, depths=_MOST_DEPTHS)


def _by_depths(cores: Sequence[Measured]) -> dict[tuple[float, ...], list[Measured]]:
    """The cores by the depths of their table. One that lacks a value joins the others, with a gap."""
    sampled = [core.depths[:_MOST_DEPTHS] for core in cores]
    # A repeated depth has no one column, so such a core keeps a table of its own.
    rising = {depths: set(depths) for depths in sampled if list(depths) == sorted(set(depths))}
    tables: dict[tuple[float, ...], list[Measured]] = defaultdict(list)
    for core, depths in zip(cores, sampled, strict=True):
        if depths in rising:
            depths = max((each for each in rising if rising[depths] <= rising[each]), key=len)
        tables[depths].append(core)
    return tables


def _cells(core: Measured, depths: tuple[float, ...]) -> list[str]:
    cells = [f"{content:.3g}" for content in core.contents[:_MOST_DEPTHS]]
    if len(cells) == len(depths):
        return cells
    by_depth = dict(zip(core.depths, cells, strict=False))
    return [by_depth.get(depth, "–") for depth in depths]


def core_label(core: Core, count: int) -> str:
    return say("basis.core", name=core.name) if count > 1 else say("basis.profile")


def _measured(cores: Sequence[Core]) -> list[Measured]:
    return [Measured(core_label(core, len(cores)), core.depths, core.contents) for core in cores]
