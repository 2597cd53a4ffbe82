"""The chloride profiles of a case, core by core: those of [residual] and of each [[inspection]].

A file is replaced by its points, so that a result carries the data that it came from.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from slfem.case.problems import as_toml
from slfem.case.provenance import Origin, Provenance, Provenances
from slfem.case.quantity import read_quantity
from slfem.case.schema import MAX_DEPTHS, Case, Inspection, Residual
from slfem.errors import InputError
from slfem.messages import ResultWarning, Text, joined, say
from slfem.sheets.cells import choices, some
from slfem.sheets.cores import Core, read_cores, unless_all_zero
from slfem.sheets.options import KEYS, SheetOptions, option, pop_options
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis

POINT_KEYS = ("depths", "chloride", "widths", "detection_limits", "cores", "sd")
"""The keys of [residual] and [[inspection]] that have an entry for each point."""
_Point = tuple[float, float, float, float, float]
"""Depth, content, standard deviation, width and detection limit."""


@lru_cache(maxsize=64)
def cores_of(table: Residual | Inspection) -> tuple[Core, ...]:
    """The points of [residual] or of an [[inspection]], grouped into cores.

    Points without names are one core, unless a depth is repeated. The cores are then numbered.
    """
    zeros = [0.0] * len(table.depths)
    optional = table.sd or zeros, table.widths or zeros, table.detection_limits or zeros
    points: list[_Point] = list(zip(table.depths, table.chloride, *optional, strict=True))
    groups: dict[str, list[_Point]] = defaultdict(list)
    if table.cores:
        for name, point in zip(table.cores, points, strict=True):
            groups[name].append(point)
    else:
        groups = {str(number): each for number, each in enumerate(_unnamed(points), 1)}
    return tuple(_core(name, own) for name, own in groups.items())


def inspected_cores(case: Case) -> dict[float, tuple[Core, ...]]:
    """The cores of each inspection, by rising age. Tables of one age are one inspection."""
    ages = sorted({each.age for each in case.inspection})
    return {age: _joined([each for each in case.inspection if each.age == age]) for age in ages}


def has_zone(case: Case) -> bool:
    """Whether the cores of [residual] are a sample of a zone's places, and not the member itself.

    A stated factor pools them into one curve. Only the zone's model can read a core through an
    overlay, so it serves a single one too.
    """
    residual = case.residual
    if residual is None or residual.factor is not None:
        return False
    is_overlaid = any(layer.existing and layer.age for layer in case.layer)
    return len(cores_of(residual)) > 1 or (is_overlaid and bool(residual.per_core))


def is_inspected_zone(case: Case) -> bool:
    """Whether the inspections are of a zone, since there are several cores of some age."""
    by_age = inspected_cores(case).values()
    return bool(by_age) and (has_zone(case) or any(len(cores) > 1 for cores in by_age))


def _joined(tables: list[Inspection]) -> tuple[Core, ...]:
    if len(tables) == 1:
        return cores_of(tables[0])
    return tuple(
        replace(core, name=f"{number}/{core.name}")
        for number, table in enumerate(tables, 1)
        for core in cores_of(table)
    )


def points_of(cores: Sequence[Core]) -> dict[str, list[float] | list[str]]:
    """The cores as the lists `depths`, `chloride` and so on of a raw table."""
    keys: dict[str, list[float] | list[str]] = {
        "depths": [depth for core in cores for depth in core.depths],
        "chloride": [content for core in cores for content in core.contents],
    }
    if len(cores) > 1:
        keys["cores"] = [core.name for core in cores for _ in core.depths]
    for key, field in (("widths", "widths"), ("detection_limits", "limits"), ("sd", "sd")):
        if any(getattr(core, field) for core in cores):
            keys[key] = [
                value
                for core in cores
                for value in getattr(core, field) or [0.0] * len(core.depths)
            ]
    return keys


def point_conflicts(name: str, table: Residual | Inspection) -> Iterator[Text]:
    """A problem for each list in the table `name` whose length or values do not fit its depths."""
    for key in ("widths", "detection_limits"):
        if (entries := getattr(table, key)) is not None and len(entries) != len(table.depths):
            counts = {"entries": len(entries), "depths": len(table.depths)}
            yield say("case.point_count", key=f"{name}.{key}", **counts)
    for depth, width in zip(table.depths, table.widths or (), strict=False):
        if width > 2 * depth + 1e-6:
            yield say("case.width_past_surface", table=name, depth=depth, width=width)
            break


def _core(name: str, points: Iterable[_Point]) -> Core:
    depths, contents, *optional = zip(*sorted(points), strict=True)
    sd, widths, limits = map(unless_all_zero, optional)
    return Core(name, None, depths, contents, sd, None, widths, limits)


def _unnamed(points: list[_Point]) -> list[list[_Point]]:
    """Points without names, sorted into cores: a new one starts where the depths start again."""
    by_depth: dict[float, list[_Point]] = defaultdict(list)
    for point in sorted(points):
        by_depth[point[0]].append(point)
    count = max(map(len, by_depth.values()))
    if count == 1:
        return [points]
    for listed in (points, points[::-1]):
        runs = _rising_runs(listed)
        if min(map(len, runs)) >= min(3, len(by_depth)):
            return runs
    # The order does not show what belongs together. Putting the highest with the highest gives the
    # worst core that these points allow. A depth with fewer values lends them to several cores.
    return [
        [values[((rank + 1) * len(values) - 1) // count] for values in by_depth.values()]
        for rank in range(count)
    ]


def _rising_runs(points: list[_Point]) -> list[list[_Point]]:
    runs = [[points[0]]]
    for before, point in pairwise(points):
        if point[0] <= before[0]:
            runs.append([])
        runs[-1].append(point)
    return runs


def read_residual_file(
    residual: dict[str, Any], concrete: dict[str, Any], folder: Path, basis: ChlorideBasis
) -> tuple[Provenances, list[ResultWarning]]:
    """Put the file's points into the raw table. Returns how it was read, and warnings on it."""
    if "file" not in residual:
        if stray := [key for key in KEYS if key in residual]:
            raise InputError(say("case.option_without_file", key=stray[0]))
        return {}, []
    name = residual.pop("file")
    shown = f"residual.file = {as_toml(name)}"
    if not isinstance(name, str):
        raise InputError(say("case.file_not_a_name", file=shown))
    if residual.keys() & POINT_KEYS:
        raise InputError(say("case.file_and_points", file=shown))
    try:
        options = pop_options(residual)
        sheet = read_cores(folder / name, basis, options)
    except InputError as error:
        raise InputError(say("case.fault_within", where=shown, fault=str(error))) from None
    sources = {"residual.file": Provenance(joined((f"{name}:", *sheet.notes)), Origin.FILE)}
    sources |= add_cores_to_tables(sheet.cores, residual, concrete, name, basis, shown)
    return sources, list(pooled_zones(name, sheet.cores, options))


def add_cores_to_tables(
    cores: Sequence[Core],
    residual: dict[str, Any],
    concrete: dict[str, Any],
    name: str,
    basis: ChlorideBasis,
    shown: str | None = None,
) -> Provenances:
    """Put the cores of the file `name` and their age into the raw tables. Returns the age's source."""
    shown = shown or name
    if len(ages := {core.age for core in cores}) > 1:
        listed = some(sorted(map(str, ages)))
        raise InputError(say("case.file_many_ages", file=shown, ages=listed, core=option("core")))
    sources: Provenances = {}
    if (age := ages.pop()) is not None:
        if "age" not in concrete:
            concrete["age"] = age
            sources["concrete.age"] = Provenance(say("defaults.from_file", name=name), Origin.FILE)
        with suppress(ValueError):  # The schema reports a faulty age.
            stated = read_quantity(concrete["age"], kinds.TIME, basis).mean
            if abs(stated - age) > max(1, 0.05 * age):
                raise InputError(say("case.file_other_age", file=shown, age=age, stated=stated))
    residual.update(points_of(cores))
    return sources


MAX_INSPECTIONS = 50
DEFAULT_MODEL_ERROR = 0.2


def inspection_conflict(inspection: Inspection) -> Text | None:
    """The first fault between the keys of an inspection, or None."""
    counts = [len(part) for part in (inspection.depths, inspection.chloride, inspection.sd)]
    if len(set(counts)) > 1:
        return say("case.inspection_counts", counts=counts)
    if inspection.cores is not None and len(inspection.cores) != counts[0]:
        return say("case.inspection_names", names=len(inspection.cores), depths=counts[0])
    cores = cores_of(inspection)
    if (most := max(len(core.depths) for core in cores)) > MAX_DEPTHS:
        return say("case.inspection_too_long", depths=most, limit=MAX_DEPTHS)
    if inspection.model_error == 0 and min(inspection.sd) == 0 and len(cores) == 1:
        return say("case.inspection_certain")
    if 0 < max(inspection.depths) < 1:
        return say("case.inspection_in_metres", depth=max(inspection.depths))
    return None


def read_inspection(
    raw: dict[str, Any], folder: Path, basis: ChlorideBasis
) -> tuple[list[dict[str, Any]], Text, list[ResultWarning]]:
    """One raw [[inspection]] as a table for each age, with a note on its defaults, and warnings."""
    raw = dict(raw)
    notes: list[Text] = []
    if "model_error" not in raw:
        raw["model_error"] = DEFAULT_MODEL_ERROR
        notes.append(say("defaults.model_error", value=DEFAULT_MODEL_ERROR))
    tables = [raw]
    warnings: list[ResultWarning] = []
    if "file" in raw:
        name = raw.pop("file")
        if not isinstance(name, str) or (raw.keys() - {"sd"}) & {*POINT_KEYS}:
            raise InputError(say("case.inspection_file_or_points"))
        options = pop_options(raw)
        sheet = read_cores(folder / name, basis, options)
        notes += [f"{name}:", *sheet.notes]
        tables = _from_cores(raw, sheet.cores, basis)
        ages = [None, *(table.get("age") for table in tables)]
        warnings += pooled_zones(name, [core for core in sheet.cores if core.age in ages], options)
    for table in tables:
        sd, depths = table.get("sd", 0), table.get("depths")
        if not isinstance(sd, list | tuple):
            count = len(depths) if isinstance(depths, list | tuple) else 0
            table["sd"] = [sd] * max(count, 1)
    return tables, joined(notes), warnings


def _from_cores(
    raw: dict[str, Any], cores: tuple[Core, ...], basis: ChlorideBasis
) -> list[dict[str, Any]]:
    by_age: dict[float | None, list[Core]] = defaultdict(list)
    for core in cores:
        by_age[core.age].append(core)
    if "age" in raw and any(core.age is not None for core in cores):
        try:
            wanted = kinds.DURATION.read(raw["age"], basis)
            by_age = {wanted: dict(by_age)[wanted]}
        except (KeyError, ValueError):
            ages = sorted(age for age in by_age if age is not None)
            raise InputError(say("case.inspection_other_age", ages=ages)) from None
    tables = []
    for age, own in by_age.items():
        table: dict[str, Any] = points_of(own) | raw | ({} if age is None else {"age": age})
        depths = sorted(set(table["depths"]))
        if isinstance(sd := raw.get("sd"), list | tuple) and len(sd) == len(depths):
            table["sd"] = [sd[depths.index(depth)] for depth in table["depths"]]
        tables.append(table)
    return tables


def pooled_zones(
    name: str, cores: Sequence[Core], options: SheetOptions
) -> Iterator[ResultWarning]:
    """Warn of cores from several zones of the file `name`, unless the user chose them.

    It is no error, because cases of 0.1.0 name such files.
    """
    zones = dict.fromkeys(core.zone for core in cores if core.zone is not None)
    if len(zones) > 1 and not (options.zone or options.core):
        message = say("cores.zones_pooled", name=name, count=len(zones), zones=choices(zones))
        yield ResultWarning("zones_pooled", message)
