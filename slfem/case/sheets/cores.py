"""The chloride profiles in a laboratory's sheet."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from slfem.case.sheets import scales
from slfem.case.sheets.cells import Grid, quoted, some
from slfem.case.sheets.grid import naming, read_grid
from slfem.case.sheets.layout import find_layout
from slfem.case.sheets.options import SheetOptions, option
from slfem.case.sheets.points import Point, PointReader
from slfem.case.units import ChlorideBasis, ChlorideUnit
from slfem.errors import InputError

_LEAST_REACH = 10
"""In mm. Bare depths that all lie under this are more likely in cm or inches."""
_TRACE = 0.1
"""Of a core's highest content: no more than this is expected behind an undetectable one."""


@dataclass(frozen=True)
class Core:
    """One profile: `age` in years, and `depths` in mm, rising. Replicates repeat a depth."""

    name: str
    age: float | None
    depths: tuple[float, ...]
    contents: tuple[float, ...]
    sd: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Sheet:
    """`notes` say how the file was read, and `unit` is that of the contents."""

    cores: tuple[Core, ...]
    notes: tuple[str, ...]
    unit: ChlorideUnit


def read_cores(path: Path, basis: ChlorideBasis | None, options: SheetOptions) -> Sheet:
    """Contents are converted to the unit of `basis`. Without one, they keep that of the file."""
    grid = read_grid(path, options.sheet)
    with naming(path):
        return _read(grid, path.stem, basis, options)


def _read(grid: Grid, stem: str, basis: ChlorideBasis | None, options: SheetOptions) -> Sheet:
    layout = find_layout(grid.rows, options)
    depth_unit, depth_assumed = scales.depth_unit(layout, options.depth_unit)
    default = (basis or ChlorideBasis()).unit
    unit, unit_assumed = scales.chloride_unit(layout, options.chloride_unit, default)
    scales.check_sd_unit(layout, unit)
    reader = PointReader(layout, options, depth_unit, unit)
    groups: dict[tuple[str, float | None], list[Point]] = defaultdict(list)
    for point in reader.points():
        groups[point.core or stem, point.age].append(point)
    if not groups:
        raise InputError(
            "The chloride column has no values. If it has formulas, open the workbook in a "
            "spreadsheet and save it, so that their results are stored."
        )
    if depth_assumed and reader.deepest < _LEAST_REACH:
        raise InputError(
            f"The depths have no unit and end at {reader.deepest:g}, which is little for mm. "
            f"Give {option('depth_unit')}."
        )
    basis = basis or reader.basis
    try:
        factor = basis.factor(reader.basis.unit)
    except ValueError as error:
        raise InputError(f"The chloride {error}") from None

    assumed = ", assumed because the heading has no unit"
    converted = f", and converted to {basis.unit}" * (unit != basis.unit)
    notes = [
        *grid.notes,
        *layout.notes,
        f"Depths are in {'inches' if depth_unit == 'in' else depth_unit}{assumed * depth_assumed}.",
        f"Chloride is in {unit}{assumed * unit_assumed}{converted}.",
        *reader.notes(),
    ]
    names = dict.fromkeys(name for name, _ in groups)
    if absent := [name for name in options.core if name not in names]:
        raise InputError(
            f"There is no core {quoted(absent[0])}. Give {option('core')}, as one of: "
            f"{some(map(quoted, names), 20)}."
        )
    cores = tuple(
        _core(name, age, points, factor, options)
        for (name, age), points in groups.items()
        if name in options.core or not options.core
    )
    if len(cores) < len(groups):
        notes.append(f"{len(cores):,} of its {len(groups):,} profiles are chosen.")
    if repeated := [core.name for core in cores if len(set(core.depths)) < len(core.depths)]:
        notes.append(f"A depth is repeated, and all its values are kept, in: {some(repeated)}.")
    return Sheet(cores, tuple(notes), basis.unit)


def _core(
    name: str, age: float | None, points: list[Point], factor: float, options: SheetOptions
) -> Core:
    points = sorted(points, key=lambda point: (point.depth, point.content))
    first = next((point for point in points if point.doubtful), None)
    if first and options.below_detection is None:
        behind = max(point.content for point in points if point.depth >= first.depth)
        if behind > _TRACE * max(point.content for point in points):
            raise InputError(
                f"Row {first.row} reads as not detected, but there is much chloride behind it, so "
                f"it may mean not determined. Give {option('below_detection')}, as omit or zero."
            )
    return Core(
        name,
        age,
        tuple(point.depth for point in points),
        tuple(point.content * factor for point in points),
        tuple(point.sd * factor for point in points if point.sd is not None) or None,
    )
