"""The [[inspection]] tables: chloride measured on the structure."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from slfem.case.cores import POINT_KEYS, cores_of, points_of
from slfem.case.schema import MAX_DEPTHS, Inspection
from slfem.case.sheet_warnings import pooled_zones
from slfem.errors import InputError
from slfem.messages import say
from slfem.messages.warning import ResultWarning
from slfem.sheets.cores import Core, read_cores
from slfem.sheets.options import pop_options
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis

MAX_INSPECTIONS = 50
DEFAULT_MODEL_ERROR = 0.2


def inspection_conflict(inspection: Inspection) -> str | None:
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


def completed(
    raw: dict[str, Any], folder: Path, basis: ChlorideBasis
) -> tuple[list[dict[str, Any]], str, list[ResultWarning]]:
    """The tables with their points, one for each age, a note on what was filled in, and warnings."""
    raw = dict(raw)
    notes: list[str] = []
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
    return tables, " ".join(notes), warnings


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
