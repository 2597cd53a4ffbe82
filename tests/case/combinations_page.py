"""Write docs/combinations.md from the table in slfem/case/compatibility.py."""

from typing import get_args

from slfem.case.compatibility import CONFLICTS, OPTIONS, PLAIN_KEYS, Command, Feature
from tests.support import ROOT

PAGE = ROOT / "docs" / "combinations.md"
TEXT = """\
# What goes with what

Every option of a case works in a command, is refused with the reason, or draws a warning that it has
no effect. This page is written from the table in `slfem/case/compatibility.py`, by
`python -m tests.case.combinations_page`.

A table stands for all of its keys, and `*` for any material: the concrete, the repair, a layer or a
stage. Words in brackets narrow an option. A case is bound by every row that fits it.

## Options and commands

{commands}

- **A [plan](plan.md#the-file)** refuses what `removal` does, and the tables that its guide lists.
- **Closed forms** that are *void* do not hold, nor does the simplified approach, so `run` needs `"fe"`
  in `analysis.models`. It does so for a sealed face too. Where they are *changed*, the option enters
  their τ or their ratio of the materials, which Rahimi (2020) has not tested.
- **refused¹**: partial factors are for ingress by the model of Rahimi (2020). For the same
  reason, `design` then gives no answer by partial factors.
- **refused²**: the simplified approach does not see the residual profile. `removal` also refuses a
  `[section]` from a mesh, whose cut is built in, and an inspection that is later than the repair.
- `transport` is the Python function. `sweep` follows the command that it runs for each row.
- A case with carbonation alone works in `run`, and in `design --find cover` if it has no repair.
- FORM, SORM and `analysis.sobol_indices` are refused only if some value is random.

## Options that exclude each other

Such a case is refused as it is loaded, whatever the command. So is a `[[stage]]` that starts before
the last `[[inspection]]`.

{conflicts}

## Keys that go with everything

One may still need another key, as `exposure.back_face` needs `concrete.thickness`.

{plain}
"""


def label(name):
    option = OPTIONS[name]
    narrowed = "" if option.when is Feature.when else f" ({name.replace('_', ' ')})"
    return f"`{option.key}`{narrowed}"


def cell(name, command):
    option = OPTIONS[name]
    if command in option.refused_by:
        return "refused"
    if command in option.ignored_by:
        return "no effect"
    if command in ("calibrate", "nomogram") and (option.closed_forms != "hold" or name == "sealed"):
        return "refused¹"
    if (name, command) == ("without_fe", "removal"):
        return "refused²"
    return "yes"


def table(head, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def page():
    commands = get_args(Command)
    by_command = [
        [label(name), *(cell(name, command) for command in commands), option.closed_forms]
        for name, option in OPTIONS.items()
        # This one only narrows exposure.build_up for a conflict.
        if name != "with_residual"
    ]
    excluded = {}
    for name, others, _ in CONFLICTS:
        for other in others:
            excluded.setdefault(name, []).append(label(other))
            excluded.setdefault(other, []).append(label(name))
    conflicts = [[label(name), ", ".join(excluded[name])] for name in OPTIONS if name in excluded]
    plain = [
        [f"`{name}`" if name else "top of the file", ", ".join(f"`{key}`" for key in keys.split())]
        for name, keys in PLAIN_KEYS.items()
    ]
    return TEXT.format(
        commands=table(["Option", *(f"`{each}`" for each in commands), "Closed forms"], by_command),
        conflicts=table(["Option", "Does not go with"], conflicts),
        plain=table(["Table", "Keys"], plain),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
