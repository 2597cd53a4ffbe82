"""The measured points of a case, core by core."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from slfem.case.schema import Case, Inspection, Residual
from slfem.messages import say
from slfem.sheets.cores import Core, unless_all_zero

POINT_KEYS = ("depths", "chloride", "widths", "detection_limits", "cores", "sd")
"""The keys of [residual] and [[inspection]] that have an entry for each point."""
_Point = tuple[float, float, float, float, float]
"""Depth, content, standard deviation, width and detection limit."""


@lru_cache(maxsize=64)
def cores_of(table: Residual | Inspection) -> tuple[Core, ...]:
    """The cores of a table.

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
    """The keys of a table that holds these cores."""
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


def point_conflicts(name: str, table: Residual | Inspection) -> Iterator[str]:
    """The lists of the table `name` that do not fit its depths."""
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
