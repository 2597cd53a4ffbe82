"""Writes docs/keys.md from the schema of a case: python docs/write_keys.py"""

import re
from pathlib import Path
from typing import get_args

from slfem.case.fields import Key, describe_keys, inner_tables
from slfem.case.schema import TABLES, Case
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis, ChlorideUnit

PAGE = Path(__file__).with_name("keys.md")

INTRODUCTION = """\
<!-- All but the last section is written by docs/write_keys.py, from messages/en/input/keys.toml. -->

# The keys of a case

[The case file](case-file.md) explains units, random values and presets. Here, the unit is that of a
bare number. The range holds for each entry of a list, and for the mean of a random value.

Chloride contents are shown in % of binder, and follow the case's `chloride_unit`. The highest is
{highest}."""

MATERIALS = """\
## Materials

`[concrete]`, `[repair]`, `[[layer]]` and `[[stage]]` share these keys. Each of those tables lists
the ones that it takes. See [Presets](case-file.md#presets), [Data sheets](materials.md) and
[Further physics](physics.md#materials)."""

LAST_HEADING = "## Reading a file"
"""From here on, the page is not generated, and is kept as it is."""

FURTHER_READING = {
    "repair": "[Situations](case-file.md#situations)",
    "residual": "[From cores to a member](cores.md) and [Reading a file](#reading-a-file)",
    "exposure": "[Presets](case-file.md#presets) and [Further physics](physics.md#exposure)",
    "carbonation": "[Carbonation](carbonation.md)",
    "analysis": "[Reliability methods](reliability.md) and [Ageing](theory.md#ageing)",
    "layer": "[Layers](physics.md#layers)",
    "stage": "[A timeline](physics.md#a-timeline)",
    "inspection": "[The updating](remaining-life.md#the-updating) and [Reading a file](#reading-a-file)",
    "correlation": "[Correlated values](reliability.md#correlated-values)",
    "section": "[Sections](sections.md)",
    "corrosion": "[After initiation](structure.md)",
    "beam": "[After initiation](structure.md)",
    "partial_factors": "[Partial factors](design.md#partial-factors)",
    "removal_rule": "[Removal depth](removal-depth.md)",
}


def page() -> str:
    """The text of the whole page."""
    basis, tables = ChlorideBasis(), inner_tables(Case)
    keys = describe_keys(basis, Case)
    top = {name: key for name, key in keys.items() if name.partition(".")[0] not in tables}
    highest = ", ".join(
        f"{kinds.CHLORIDE.most(ChlorideBasis(unit)):g} {unit}" for unit in get_args(ChlorideUnit)
    )
    blocks = [INTRODUCTION.format(highest=highest), "## Above the first table", _table(top)]
    for name, table in tables.items():
        own = describe_keys(basis, table)
        shared = _material_keys(own)
        blocks.append(f"## `[{name}]`" if name in TABLES else f"## `[[{name}]]`")
        introduction = _markdown(keys[name].description)
        if name in FURTHER_READING:
            introduction += f" See {FURTHER_READING[name]}."
        blocks += [introduction, _table({path: own[path] for path in own if path not in shared})]
        if shared:
            names = ", ".join(f"`{path}`" for path in shared if "." not in path)
            blocks.append(f"It also takes these keys of a [material](#materials): {names}.")
    blocks += [MATERIALS, _table(_material_keys(describe_keys(basis, tables["repair"])))]
    kept = PAGE.read_text("utf-8").partition(LAST_HEADING)[2]
    return "\n\n".join([*blocks, LAST_HEADING + kept])


def _material_keys(keys: dict[str, Key]) -> dict[str, Key]:
    """The keys whose descriptions the materials share."""
    shared = ("keys.material.", "keys.binding.", "keys.mix.")
    return {path: key for path, key in keys.items() if key.description.code.startswith(shared)}


def _table(keys: dict[str, Key]) -> str:
    rows = ["| Key | Meaning | Unit | Range or choices | May be random |", "|---|---|---|---|---|"]
    for name, key in keys.items():
        random = "yes" if key.may_be_random else ""
        rows.append(
            f"| `{name}` | {_markdown(key.description)} | {key.unit} | {_values(key)} | {random} |"
        )
    return "\n".join(rows)


def _values(key: Key) -> str:
    values = [f'`"{choice}"`' for choice in key.choices]
    if key.limits:
        low, high = map(_number, key.limits)
        values.insert(0, f"0, or {low} to {high}" if key.may_be_zero else f"{low} to {high}")
    return ", ".join(values)


def _number(number: float) -> str:
    if number == int(number):
        return f"{int(number):,}".replace("-", "−")
    return f"{number:.3g}".replace("e-0", "e-")


def _markdown(text: str) -> str:
    """Sets inline tables, brackets, quoted words and dotted keys as code."""
    return re.sub(r'\{.*?\}|\[.*?\]+|"[^"]*"|\b[a-z_]{2,}\.[a-z_]+\b', r"`\g<0>`", text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
