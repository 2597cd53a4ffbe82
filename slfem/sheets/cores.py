"""The chloride profiles in a laboratory's sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.sheets.cells import Grid, choices, quoted, same_text, some
from slfem.sheets.finding import has_table
from slfem.sheets.grid import hidden_question, naming, read_grid
from slfem.sheets.options import SheetOptions, option
from slfem.sheets.points import Point
from slfem.sheets.survey import Survey, read_survey
from slfem.units.conversion import ChlorideBasis, ChlorideUnit

_TRACE = 0.1
"""Of a core's highest content: no more than this is expected behind an undetectable one."""


@dataclass(frozen=True)
class Core:
    """One profile: `age` in years, and `depths` in mm, rising. Replicates repeat a depth.

    Each content is the mean over an increment of its `widths`, centred on its depth. One with a
    detection limit above 0 in `limits` is only known to lie below that. None stands for all zeros.
    """

    name: str
    age: float | None
    depths: tuple[float, ...]
    contents: tuple[float, ...]
    sd: tuple[float, ...] | None = None
    zone: str | None = None
    widths: tuple[float, ...] | None = None
    limits: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Sheet:
    """`notes` say how the file was read. `unit` is that of the contents, `depth_unit` the file's."""

    cores: tuple[Core, ...]
    notes: tuple[str, ...]
    unit: ChlorideUnit
    depth_unit: str = "mm"


def read_cores(path: Path, basis: ChlorideBasis | None, options: SheetOptions) -> Sheet:
    """Contents are converted to the unit of `basis`. Without one, they keep that of the file."""
    grid = read_grid(path, options, lambda grid: has_table(grid.rows, options))
    with naming(path, grid.doubt):
        if not (grid.hidden_rows or grid.hidden_columns):
            return _read(grid, path.stem, basis, options)
        # What is hidden needs no question if the profiles are the same without it.
        outcomes: list[Sheet | InputError] = []
        for each in (grid.without_hidden(), grid):
            try:
                outcomes.append(_read(each, path.stem, basis, options))
            except InputError as error:
                outcomes.append(error)
        shown, whole = outcomes
        if isinstance(shown, InputError) and isinstance(whole, InputError):
            raise shown
        if isinstance(shown, Sheet) and isinstance(whole, Sheet) and shown.cores == whole.cores:
            return whole
        raise hidden_question(grid)


def _read(grid: Grid, stem: str, basis: ChlorideBasis | None, options: SheetOptions) -> Sheet:
    survey = read_survey(grid, options, (basis or ChlorideBasis()).unit)
    own_unit: ChlorideUnit = "% of concrete" if survey.unit == "ppm" else survey.unit
    basis = basis or ChlorideBasis(own_unit)
    factor = _factor(basis, own_unit)
    groups: dict[tuple[str, float | None], list[Point]] = defaultdict(list)
    for point in _with_limits(survey.points, options):
        groups[point.core or stem, point.age].append(point)
    _check_choices([name for name, _ in groups], [point.zone for point in survey.points], options)
    cores = tuple(
        _core(name, age, points, factor, options)
        for (name, age), points in groups.items()
        if name in options.core or not options.core
        if _is_among(points[0].zone, options.zone) or not options.zone
    )
    if not cores:
        raise InputError(say("sheets.core_not_in_zone", core=option("core"), zone=option("zone")))
    notes = (*grid.notes, *survey.notes, *_notes(survey, basis.unit, cores, len(groups)))
    return Sheet(cores, tuple(map(str, notes)), basis.unit, survey.depth_unit)


def _with_limits(points: Sequence[Point], options: SheetOptions) -> Iterator[Point]:
    """The points with their detection limits, unless the user has said what those count as.

    An "n.d." names no limit. It can be no higher than the least value that the laboratory reports.
    """
    least = min(filter(None, (point.limit or point.content for point in points)), default=0.0)
    for point in points:
        limit = 0.0 if options.below_detection else least if point.doubtful else point.limit
        yield point if limit == point.limit else replace(point, limit=limit)


def unless_all_zero(values: Iterable[float]) -> tuple[float, ...] | None:
    kept = tuple(values)
    return kept if any(kept) else None


def _is_among(zone: str | None, zones: Iterable[str]) -> bool:
    """Whatever the case and spacing, or a core typed as "deck A" would drop out of "Deck A"."""
    return zone is not None and any(same_text(zone, each) for each in zones)


def _factor(basis: ChlorideBasis, source: ChlorideUnit) -> float:
    try:
        return basis.factor(source)
    except ValueError:
        lacks_density = "% of concrete" in (source, basis.unit) and not basis.density
        lacks_binder = "% of binder" in (source, basis.unit) and not basis.binder_content
        code = "sheets.needs_density" if lacks_density else "sheets.needs_binder_content"
        code = "sheets.needs_mix" if lacks_density and lacks_binder else code
        raise InputError(say(code, source=source, target=basis.unit)) from None


def _check_choices(names: list[str], zones: Iterable[str | None], options: SheetOptions) -> None:
    known = [zone for zone in dict.fromkeys(zones) if zone is not None]
    if options.zone and not known:
        raise InputError(say("sheets.no_zones", flag=option("zone_column")))
    for key, absent, offered in (
        ("core", [name for name in options.core if name not in names], names),
        ("zone", [name for name in options.zone if not _is_among(name, known)], known),
    ):
        if absent:
            code = "sheets.no_such_core" if key == "core" else "sheets.no_such_zone"
            name = quoted(absent[0])
            raise InputError(say(code, name=name, flag=option(key), choices=choices(offered)))


def _notes(
    survey: Survey, unit: ChlorideUnit, cores: tuple[Core, ...], total: int
) -> Iterator[Text]:
    if survey.unit_is_assumed:
        yield say("sheets.chloride_assumed", unit=unit)
    elif survey.unit == unit:
        yield say("sheets.chloride_in", unit=unit)
    else:
        yield say("sheets.chloride_converted", source=survey.unit, target=unit)
    if len(cores) < total:
        yield say("sheets.chosen", count=len(cores), total=total)
    if repeated := [core.name for core in cores if len(set(core.depths)) < len(core.depths)]:
        yield say("sheets.repeated_depths", names=some(repeated))


def _core(
    name: str, age: float | None, points: list[Point], factor: float, options: SheetOptions
) -> Core:
    points = sorted(points, key=lambda point: (point.depth, point.content))
    first = next((point for point in points if point.doubtful), None)
    if first and options.below_detection is None:
        behind = max(point.content for point in points if point.depth >= first.depth)
        if behind > _TRACE * max(point.content for point in points):
            flag = option("below_detection")
            raise InputError(say("sheets.not_determined", row=first.row, flag=flag))
    if len(zones := {point.zone for point in points}) > 1:
        listed = choices(sorted(zone or "" for zone in zones))
        raise InputError(say("sheets.core_in_two_zones", name=quoted(name), zones=listed))
    return Core(
        name,
        age,
        tuple(point.depth for point in points),
        tuple(point.content * factor for point in points),
        tuple(point.sd * factor for point in points if point.sd is not None) or None,
        points[0].zone,
        unless_all_zero(point.width for point in points),
        unless_all_zero(point.limit * factor for point in points),
    )
