"""The views of the form: the main keys of each table, the others folded away, and the sliders."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from slfem.app.draft import KeyPath, is_plan, key_of, value_at
from slfem.app.editing import SCATTER_PARTS
from slfem.app.fields import REPEATED_TABLES, FormField, allowed_tables, table_fields
from slfem.app.problems import problems_by_field
from slfem.app.toml_text import toml_value
from slfem.app.views.shapes import (
    AddButtonView,
    FieldView,
    GroupView,
    InputView,
    SliderView,
)
from slfem.app.workspace import ValidatedDraft
from slfem.case import schema
from slfem.case.quantity import CORRELATIONS, DISTRIBUTIONS
from slfem.messages import say
from slfem.messages.catalogue import entries
from slfem.messages.unit_systems import INCH
from slfem.models.derived_values import COEFFICIENT, is_derived
from slfem.reliability.quantity import Quantity
from slfem.report.shown_units import units_of
from slfem.studies.common.removal_rule import searched_repair

_MATERIAL = ("material", "diffusion_coefficient", "cement")
_UNFOLDED_KEYS = {
    "": ("title",),
    "concrete": ("cover", "bar_diameter", "age", "cement", "diffusion_coefficient"),
    "repair": ("removal_depth", "thickness", *_MATERIAL),
    "exposure": ("class", "surface_chloride", "temperature"),
    "criteria": ("critical_chloride", "service_life", "target_beta"),
    "zone": ("name", "area"),
    "option": ("name", "start", "removal_depth", *_MATERIAL, "coating_resistance", "price"),
    "stage": ("start", "removal_depth", "thickness", *_MATERIAL, "coating_resistance"),
}
"""The keys that are not folded away. A table that is not here is folded as a whole."""
_FIRST_TABLES = (
    "", "zone", "option", "costs", "concrete", "repair", "exposure", "criteria", "project", "report",
)  # fmt: skip
_PART_CHOICES = {"dist": DISTRIBUTIONS, "correlation": CORRELATIONS}
_SLIDER_REACH = 2
"""A slider ends at this multiple of the cover, or of its own value if that is larger."""


def label_of(name: str) -> str:
    """The catalogue's name for a key or a table, or else the key in words."""
    if name in entries("app_labels"):
        return str(say(f"app_labels.{name}"))
    return name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class FormViews:
    """Makes the views of one draft's fields, and marks those that its `problems` are about."""

    validated: ValidatedDraft
    problems: tuple[str, ...]

    @cached_property
    def document(self) -> dict[str, Any]:
        return self.validated.draft.document()

    @cached_property
    def _tables(self) -> dict[KeyPath, list[FormField]]:
        return table_fields(self.document)

    @cached_property
    def fields(self) -> dict[str, FormField]:
        return {field.key: field for own in self._tables.values() for field in own}

    @cached_property
    def _sources(self) -> dict[str, str]:
        return self.validated.case.defaults if self.validated.case else {}

    @cached_property
    def _problem_by_key(self) -> dict[str, str]:
        return problems_by_field(self.problems, self.fields)

    @cached_property
    def _loaded_values(self) -> dict[str, Any]:
        case = self.validated.case
        return {key: value for key, value, _ in schema.entries(case)} if case else {}

    def groups(self) -> list[GroupView | AddButtonView]:
        """A group for each table, and after the last of a repeated table a button to add one."""
        offered = ["", *allowed_tables(self.document)]
        groups: list[GroupView | AddButtonView] = []
        for name in dict.fromkeys(each for each in (*_FIRST_TABLES, *offered) if each in offered):
            own = [place for place in self._tables if (place[0] if place else "") == name]
            groups += [self._group(name, place) for place in own]
            if name in REPEATED_TABLES:
                groups.append(
                    {"adds": name, "title": str(say("app.add", table=label_of(f"[{name}]")))}
                )
        return groups

    def _group(self, name: str, place: KeyPath) -> GroupView:
        stated, title = value_at(self.document, place), label_of(f"[{name}]")
        if name in REPEATED_TABLES:
            own_name = value_at(stated, ("name",)) or ""
            numbered = say("app.numbered", table=title, number=int(place[1]) + 1)
            title = str(say("app.named", title=numbered, name=own_name) if own_name else numbered)
        short, own = _UNFOLDED_KEYS.get(name, ()), self._tables[place]
        rank = {key: at for at, key in enumerate(short)}
        own = sorted(own, key=lambda field: rank.get(str(field.place[len(place)]), len(rank)))
        is_optional = name in (*REPEATED_TABLES, *schema.OPTIONAL_TABLES, "costs")
        return {
            "key": key_of(place),
            "title": title,
            "open": bool(short)
            and name not in REPEATED_TABLES
            and (stated is not None or not is_optional),
            "stated": stated is not None,
            "removable": stated is not None and is_optional,
            "fields": [
                {**self.field(each), "short": not short or each.place[len(place)] in short}
                for each in own
            ],
        }

    def field(self, field: FormField) -> FieldView:
        spec, stated = field.spec, value_at(self.document, field.place)
        names = [str(step).rpartition(".")[2] for step in field.place if isinstance(step, str)]
        is_inner = len(names) > 2 and ".".join(names[-2:]) in entries("app_labels")
        is_list = field.kind in ("names", "numbers")
        view: FieldView = {
            "key": field.key,
            "label": label_of(".".join(names[-2:]) if is_inner else names[-1]),
            "unit": spec.unit,
            "help": spec.description,
            "choices": ("true", "false") if field.kind == "flag" else spec.choices,
            "wide": (field.kind == "text" and not spec.choices) or is_list,
            "free": is_list or spec.limits is not None,
            "value": _input_text(stated),
            "default": self._default(field.key),
            "source": self._sources.get(field.key, ""),
            "problem": self._problem_by_key.get(field.key, ""),
        }
        return self._with_scatter(view, stated) if spec.may_be_random else view

    def _default(self, key: str) -> str:
        """The grey text of a field that is left empty."""
        case = self.validated.case
        # A coefficient from the cores holds at their age and a typed one at 28 days, so its number
        # must not be offered for copying.
        if key == COEFFICIENT and isinstance(case, schema.ChlorideCase) and is_derived(case, key):
            return str(say("app.from_cores"))
        return _placeholder_text(self._loaded_values.get(key))

    def _with_scatter(self, view: FieldView, stated: Any) -> FieldView:
        """The field of a value that may be random, with its mean as the value."""
        parts = stated if isinstance(stated, dict) else {"mean": stated}
        loaded = self._loaded_values.get(view["key"])
        if isinstance(loaded, Quantity) and loaded.is_random:
            scatter: str = str(say("app.scatter", dist=loaded.dist, sd=loaded.sd))
        elif loaded is None and parts.keys() != {"mean"}:
            scatter = ", ".join(
                f"{key} {_input_text(parts[key])}" for key in parts if key != "mean"
            )
        else:
            scatter = str(say("app.scatter_unknown" if loaded is None else "app.no_scatter"))
        return {
            **view,
            "value": _input_text(parts.get("mean")),
            "scatter": scatter,
            "parts": {part: _input_text(parts[part]) for part in SCATTER_PARTS if part in parts},
        }

    def controls(self) -> list[SliderView | FieldView]:
        """The sliders and the choice of material above the plots. Empty if the case does not load."""
        if (case := self.validated.case) is None or is_plan(self.document):
            return []
        repair, cover = searched_repair(case), case.concrete.cover.mean
        if repair is None:
            keys, values = ["concrete.cover", "concrete.cement"], [cover]
        else:
            keys = [f"{repair.name}.{key}" for key in ("removal_depth", "thickness", "material")]
            values = [(repair.table.removal_depth or Quantity(0.0)).mean, repair.table.layer.mean]
        *lengths, preset = (self.fields[key] for key in keys)
        sliders = [
            _slider(self.field(field), value, max(cover, value), units_of(case))
            for field, value in zip(lengths, values, strict=True)
            if value_at(self.document, (*field.place, "file")) is None
        ]
        return [*sliders, self.field(preset)]


def _slider(field: FieldView, length: float, typical: float, units: str) -> SliderView:
    """A slider for a `length` in mm. In US units it moves by eighths of an inch."""
    unit, size, step, suffix = ("in", INCH, 1 / 8, " in") if units == "us" else ("mm", 1.0, 1.0, "")
    return {
        **field,
        "position": length / size,
        "most": math.ceil(_SLIDER_REACH * typical / size),
        "step": step,
        "unit": unit,
        "suffix": suffix,
    }


def scatter_fields() -> list[InputView]:
    """The fields that open beneath any random value."""
    return [
        {
            "key": part,
            "label": label_of(part),
            "help": str(say(f"app_help.scatter_{part}")),
            "choices": _PART_CHOICES.get(part, ()),
        }
        for part in SCATTER_PARTS
    ]


def _input_text(value: Any) -> str:
    """The text with which a field shows a value of the document."""
    return "" if value is None else value if isinstance(value, str) else toml_value(value)


def _placeholder_text(value: Any) -> str:
    """The text with which an empty field shows the value that was loaded."""
    value = value.mean if isinstance(value, Quantity) else value
    if isinstance(value, float):
        return f"{value:.4g}"
    return _input_text(value) if isinstance(value, str | int) else ""
