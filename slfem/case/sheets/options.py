"""What the user can say about a sheet. Each field is a flag of `fit` and a key beside `file`."""

from dataclasses import dataclass, fields
from typing import Any

from slfem.case.problems import as_toml
from slfem.case.sheets.headers import MILLIMETRES, content_unit
from slfem.errors import InputError

_CHOICES = {
    "depth_unit": tuple(MILLIMETRES),
    "decimal": ("point", "comma"),
    "below_detection": ("half", "zero", "limit", "omit"),
}


@dataclass(frozen=True)
class SheetOptions:
    """The units are those that the file is in. `core` is empty for all cores."""

    sheet: str | None = None
    column: str | None = None
    core: tuple[str, ...] = ()
    depth_unit: str | None = None
    chloride_unit: str | None = None
    decimal: str | None = None
    below_detection: str | None = None

    def __post_init__(self) -> None:
        for key, choices in _CHOICES.items():
            if (value := getattr(self, key)) not in (None, *choices):
                raise InputError(
                    f"{option(key)} cannot be {as_toml(value)}. Use one of: {', '.join(choices)}."
                )
        if self.chloride_unit is not None and not content_unit(self.chloride_unit):
            raise InputError(
                f"{option('chloride_unit')} cannot be {as_toml(self.chloride_unit)}. Use one of: "
                "% of binder, % of concrete, kg/m³, lb/yd³, ppm."
            )


KEYS = tuple(field.name for field in fields(SheetOptions))


def option(key: str) -> str:
    """An option by both of its names, for a message."""
    return f"--{key.replace('_', '-')} (in a case: {key})"


def pop_options(table: dict[str, Any]) -> SheetOptions:
    """Take the options out of a raw case table."""
    given = {key: table.pop(key) for key in KEYS if key in table}
    core = given.pop("core", ())
    cores = tuple(core) if isinstance(core, list | tuple) else (core,)
    for key, value in (*given.items(), *(("core", name) for name in cores)):
        if not isinstance(value, str):
            raise InputError(f"{key} = {as_toml(value)} is not a text. Put it in quotes.")
    return SheetOptions(core=cores, **given)
