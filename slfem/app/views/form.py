"""The form: a short one of what matters, and every other key folded away by its table."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from slfem.app.draft import KeyPath, is_plan, key_of, value_at
from slfem.app.editing import SCATTER_PARTS
from slfem.app.fields import REPEATED_TABLES, FormField, allowed_tables, table_fields
from slfem.app.problems import problems_by_field
from slfem.app.toml_text import toml_value
from slfem.app.views.lengths import Lengths
from slfem.app.workspace import ValidatedDraft
from slfem.case import schema
from slfem.case.quantity import CORRELATIONS, DISTRIBUTIONS
from slfem.messages.catalogue import entries, say
from slfem.models.derived_values import COEFFICIENT, is_derived
from slfem.reliability.quantity import Quantity
from slfem.studies.common.searched_repair import searched_repair

View = dict[str, Any]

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
_FIRST = ("", "zone", "option", "costs", "concrete", "repair", "exposure", "criteria")
_THEN = ("project", "report")
_PART_CHOICES = {"dist": DISTRIBUTIONS, "correlation": CORRELATIONS}
_SLIDER_REACH = 2
"""A slider ends at this multiple of the cover, or of its own value if that is larger."""


def label_of(name: str) -> str:
    """The catalogue's name for a key or a table, or else the key in words."""
    if name in entries("app_labels"):
        return say(f"app_labels.{name}")
    return name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class FormViews:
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
    def _problem_by_key(self) -> dict[str, str]:
        return problems_by_field(self.problems, self.fields)

    @cached_property
    def _loaded_values(self) -> dict[str, Any]:
        case = self.validated.case
        return {key: value for key, value, _ in schema.entries(case)} if case else {}

    def groups(self) -> list[View]:
        """A group for each table, and after the last of a repeated table a button to add one."""
        offered = ["", *allowed_tables(self.document)]
        groups: list[View] = []
        for name in dict.fromkeys(each for each in (*_FIRST, *_THEN, *offered) if each in offered):
            own = [place for place in self._tables if (place[0] if place else "") == name]
            groups += [self._group(name, place) for place in own]
            if name in REPEATED_TABLES:
                groups.append({"adds": name, "title": say("app.add", table=label_of(f"[{name}]"))})
        return groups

    def _group(self, name: str, place: KeyPath) -> View:
        stated, title = value_at(self.document, place), label_of(f"[{name}]")
        if name in REPEATED_TABLES:
            own_name = value_at(stated, ("name",)) or ""
            title = say("app.numbered", table=title, number=int(place[1]) + 1, name=own_name)
        short, own = _UNFOLDED_KEYS.get(name, ()), self._tables[place]
        rank = {key: at for at, key in enumerate(short)}
        own = sorted(own, key=lambda field: rank.get(str(field.place[len(place)]), len(rank)))
        is_optional = name in (*REPEATED_TABLES, *schema.OPTIONAL_TABLES, "costs")
        return {
            "key": key_of(place),
            "title": title.strip(" :"),
            "open": bool(short)
            and name not in REPEATED_TABLES
            and (stated is not None or not is_optional),
            "stated": stated is not None,
            "removable": stated is not None and is_optional,
            "fields": [
                self.field(each) | {"short": not short or each.place[len(place)] in short}
                for each in own
            ],
        }

    def field(self, field: FormField) -> View:
        spec, stated = field.spec, value_at(self.document, field.place)
        sources = self.validated.case.defaults if self.validated.case else {}
        names = [str(step).rpartition(".")[2] for step in field.place if isinstance(step, str)]
        is_inner = len(names) > 2 and ".".join(names[-2:]) in entries("app_labels")
        is_list = field.kind in ("names", "numbers")
        view = {
            "key": field.key,
            "label": label_of(".".join(names[-2:]) if is_inner else names[-1]),
            "unit": spec.unit,
            "help": spec.description,
            "choices": ("true", "false") if field.kind == "flag" else spec.choices,
            "wide": (field.kind == "text" and not spec.choices) or is_list,
            "free": is_list or spec.limits is not None,
            "value": _input_text(stated),
            "default": self._default(field.key),
            "source": sources.get(field.key, ""),
            "problem": self._problem_by_key.get(field.key, ""),
        }
        return view | self._random(field, stated) if spec.may_be_random else view

    def _default(self, key: str) -> str:
        """A coefficient from the cores holds at their age. Typed in, its number would mean another."""
        case = self.validated.case
        if key == COEFFICIENT and isinstance(case, schema.ChlorideCase) and is_derived(case, key):
            return say("app.from_cores")
        return _placeholder_text(self._loaded_values.get(key))

    def _random(self, field: FormField, stated: Any) -> View:
        parts = stated if isinstance(stated, dict) else {"mean": stated}
        loaded = self._loaded_values.get(field.key)
        if isinstance(loaded, Quantity) and loaded.is_random:
            scatter: str = say("app.scatter", dist=loaded.dist, sd=loaded.sd)
        elif loaded is None and parts.keys() != {"mean"}:
            scatter = ", ".join(
                f"{key} {_input_text(parts[key])}" for key in parts if key != "mean"
            )
        else:
            scatter = say("app.scatter_unknown" if loaded is None else "app.no_scatter")
        return {
            "value": _input_text(parts.get("mean")),
            "scatter": scatter,
            "parts": {part: _input_text(parts[part]) for part in SCATTER_PARTS if part in parts},
        }

    def controls(self) -> list[View]:
        """The sliders and the material above the figures. None where the case does not load."""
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
            self.field(field) | _slider(value, max(cover, value), Lengths.of(case))
            for field, value in zip(lengths, values, strict=True)
            if value_at(self.document, (*field.place, "file")) is None
        ]
        return [*sliders, self.field(preset)]


def _slider(value: float, typical: float, lengths: Lengths) -> View:
    return {
        "position": value / lengths.size,
        "most": math.ceil(_SLIDER_REACH * typical / lengths.size),
        "step": lengths.step,
        "unit": lengths.unit,
        "suffix": lengths.suffix,
    }


def scatter_fields() -> list[View]:
    """The fields that open beneath any random value."""
    return [
        {
            "key": part,
            "label": label_of(part),
            "help": say(f"app_help.scatter_{part}"),
            "choices": _PART_CHOICES.get(part, ()),
        }
        for part in SCATTER_PARTS
    ]


def _input_text(value: Any) -> str:
    """A stated value as it stands in its field."""
    return "" if value is None else value if isinstance(value, str) else toml_value(value)


def _placeholder_text(value: Any) -> str:
    """A loaded value, for a field that is left empty."""
    value = value.mean if isinstance(value, Quantity) else value
    if isinstance(value, float):
        return f"{value:.4g}"
    return _input_text(value) if isinstance(value, str | int) else ""
