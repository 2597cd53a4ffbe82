"""`[residual] file`, replaced by its points so that a result carries the data it came from."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from slfem.case.cores import POINT_KEYS, points_of
from slfem.case.problems import as_toml
from slfem.case.quantity import read_quantity
from slfem.case.sheet_warnings import as_sources, pooled_zones
from slfem.errors import InputError
from slfem.messages import say
from slfem.sheets.cells import some
from slfem.sheets.cores import Core, read_cores
from slfem.sheets.options import KEYS, option, pop_options
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis


def read_residual_file(
    residual: dict[str, Any], concrete: dict[str, Any], folder: Path, basis: ChlorideBasis
) -> dict[str, str]:
    """Put the file's points into the raw table, and return how the file was read."""
    if "file" not in residual:
        if stray := [key for key in KEYS if key in residual]:
            raise InputError(say("case.option_without_file", key=stray[0]))
        return {}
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
    notes = {"residual.file": " ".join((f"{name}:", *sheet.notes))}
    notes |= as_sources("residual", pooled_zones(name, sheet.cores, options))
    return notes | put_cores(sheet.cores, residual, concrete, name, basis, shown)


def put_cores(
    cores: Sequence[Core],
    residual: dict[str, Any],
    concrete: dict[str, Any],
    name: str,
    basis: ChlorideBasis,
    shown: str | None = None,
) -> dict[str, str]:
    """Put the cores of the file `name` and their age into the raw tables. Returns the age's source."""
    shown = shown or name
    if len(ages := {core.age for core in cores}) > 1:
        listed = some(sorted(map(str, ages)))
        raise InputError(say("case.file_many_ages", file=shown, ages=listed, core=option("core")))
    sources: dict[str, str] = {}
    if (age := ages.pop()) is not None:
        if "age" not in concrete:
            concrete["age"], sources["concrete.age"] = age, say("defaults.from_file", name=name)
        with suppress(ValueError):  # The schema reports a faulty age.
            stated = read_quantity(concrete["age"], kinds.TIME, basis).mean
            if abs(stated - age) > max(1, 0.05 * age):
                raise InputError(say("case.file_other_age", file=shown, age=age, stated=stated))
    residual.update(points_of(cores))
    return sources
