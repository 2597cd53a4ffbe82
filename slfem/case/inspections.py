"""The [[inspection]] tables: chloride measured on the structure."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from slfem.case import kinds
from slfem.case.schema import Inspection
from slfem.case.sheets.cores import Core, read_cores
from slfem.case.sheets.options import pop_options
from slfem.case.units import ChlorideBasis
from slfem.errors import InputError

MAX_INSPECTIONS = 50
DEFAULT_MODEL_ERROR = 0.2


def inspection_conflict(inspection: Inspection) -> str | None:
    counts = [len(part) for part in (inspection.depths, inspection.chloride, inspection.sd)]
    if len(set(counts)) > 1:
        return f"has {counts[0]} depths, {counts[1]} contents and {counts[2]} sd. Match them."
    if inspection.model_error == 0 and min(inspection.sd) == 0:
        return "has a point with no uncertainty at all. Give it an sd, or leave model_error out."
    if 0 < max(inspection.depths) < 1:
        return f"ends at a depth of {max(inspection.depths):g}, which looks like metres. Give mm."
    return None


def completed(
    raw: dict[str, Any], folder: Path, basis: ChlorideBasis
) -> tuple[list[dict[str, Any]], str]:
    """One raw table as tables with their points, one for each age; and what was filled in."""
    raw, notes = dict(raw), []
    if "model_error" not in raw:
        raw["model_error"] = DEFAULT_MODEL_ERROR
        notes.append(f"Default model_error of {DEFAULT_MODEL_ERROR}.")
    tables = [raw]
    if "file" in raw:
        name = raw.pop("file")
        if not isinstance(name, str) or raw.keys() & {"depths", "chloride"}:
            raise InputError("needs either a file name in quotes, or depths and chloride.")
        sheet = read_cores(folder / name, basis, pop_options(raw))
        notes += [f"{name}:", *sheet.notes]
        tables = _from_cores(raw, sheet.cores, basis)
    for table in tables:
        spread, depths = table.get("sd", 0), table.get("depths")
        if not isinstance(spread, list | tuple):
            table["sd"] = [spread] * (
                len(depths) if isinstance(depths, list | tuple) and depths else 1
            )
    return tables, " ".join(notes)


def _from_cores(
    raw: dict[str, Any], cores: tuple[Core, ...], basis: ChlorideBasis
) -> list[dict[str, Any]]:
    """Values at one depth become their mean and scatter: the cores sample one and the same member."""
    by_age: dict[Any, dict[float, list[tuple[float, float]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for core in cores:
        age = raw.get("age") if core.age is None else core.age
        for depth, content, sd in zip(
            core.depths, core.contents, core.sd or [0] * len(core.depths), strict=True
        ):
            by_age[age if isinstance(age, int | float | str) else None][depth].append((content, sd))
    if "age" in raw and any(core.age is not None for core in cores):
        try:
            wanted = kinds.DURATION.read(raw["age"], basis)
            by_age = {wanted: dict(by_age)[wanted]}
        except (KeyError, ValueError):
            raise InputError(
                f"has an age that is not in its file, which has {sorted(by_age)}."
            ) from None
    tables = []
    for age, points in by_age.items():
        depths = sorted(points)
        values = [[content for content, _ in points[depth]] for depth in depths]
        spreads = [
            max(stdev(each) if len(each) > 1 else 0.0, *(sd for _, sd in points[depth]))
            for depth, each in zip(depths, values, strict=True)
        ]
        read = {"depths": depths, "chloride": [fmean(each) for each in values]}
        tables.append({"sd": spreads} | raw | read | ({} if age is None else {"age": age}))
    return tables
