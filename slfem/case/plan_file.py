"""A plan's file: its zones, options and costs, and the case that all of its zones start from."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, ValidationError

from slfem.case import problems
from slfem.case.document import Source, document_of
from slfem.case.fields import CaseTable, Fixed, as_names
from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.units.conversion import ChlorideBasis, convert, split
from slfem.units.kinds import TIME, Kind

MAX_ZONES, MAX_OPTIONS = 200, 20
LEAST = "least"
"""In place of an option's removal depth, it asks for a search."""

_AREA = Kind("m²", 0.01, 1e7)
_RATE = Kind("", -0.05, 0.2, likely_fix=lambda rate: say("plan.rate_in_percent"))
_MOST_PRICE = 1e12
_MONEY_PER_UNIT = re.compile(r"(?:1|([^\s/]+))?? ?(?:/|per) ?(.+)")
_TRADE_UNITS = {"sf": "ft²", "sq ft": "ft²", "sy": "yd²", "sq yd": "yd²", "cy": "yd³", "cf": "ft³"}


def _single_spaced(name: object) -> object:
    return " ".join(name.split()) if isinstance(name, str) else name


_Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_single_spaced)]


class PerUnit(Fixed):
    """Marks a key as money per `unit`, which may be written per another, as in "4.5 USD/ft²"."""

    def __init__(self, unit: str) -> None:
        super().__init__(Kind("", 0, _MOST_PRICE))
        self.unit = unit

    def read(self, raw: object, basis: ChlorideBasis) -> Any:
        if isinstance(raw, str):
            number, rest = split(raw.lstrip("$€£ "))
            if (match := _MONEY_PER_UNIT.fullmatch(rest or f"/{self.unit}")) is None:
                raise ValueError(say("plan.not_a_price", unit=self.unit))
            raw = number / convert(1.0, _TRADE_UNITS.get(match[2].lower(), match[2]), self.unit)
        return super().read(raw, basis)


def currency_of(price: object) -> str | None:
    """The currency that a valid price names in letters, if any."""
    match = isinstance(price, str) and _MONEY_PER_UNIT.fullmatch(split(price.lstrip("$€£ "))[1])
    return match[1] if match and match[1] and match[1].isalpha() else None


class Zone(CaseTable):
    """A [[zone]] of a plan. `cores` names its cores, for a sheet that has no zone column."""

    name: _Name
    area: Annotated[float, Fixed(_AREA)]
    cores: Annotated[tuple[str, ...] | None, BeforeValidator(as_names)] = None
    set: dict[str, Any] | None = None


class Price(CaseTable):
    per_area: Annotated[float | None, PerUnit("m²")] = None
    coating: Annotated[float | None, PerUnit("m²")] = None
    removal: Annotated[float | None, PerUnit("m³")] = None
    material: Annotated[float | None, PerUnit("m³")] = None


class Option(CaseTable):
    """An [[option]] of a plan. `stage` holds its other keys, which are those of a [[stage]]."""

    name: _Name
    price: Price | None = None
    stage: dict[str, Any]

    @property
    def is_searched(self) -> bool:
        return self.stage.get("removal_depth") == LEAST


class Costs(CaseTable):
    currency: Annotated[str, Field(max_length=20)] = ""
    discount_rate: Annotated[float, Fixed(_RATE)]
    damage: Annotated[float | None, PerUnit("m²")] = None
    damage_delay: Annotated[float, Fixed(TIME)] = 0.0


Model = TypeVar("Model", bound=CaseTable)
PLAN_TABLES = ("survey", "zone", "option", "costs")


@dataclass(frozen=True)
class PlanFile:
    """A checked plan. `base` and `survey` are still raw tables, with paths relative to `folder`."""

    title: str
    folder: Path
    base: dict[str, Any]
    survey: dict[str, Any]
    zones: tuple[Zone, ...]
    options: tuple[Option, ...]
    costs: Costs | None
    overridden: tuple[str, ...]
    """The keys that were given beside the file."""


def read_plan(source: Source, overrides: Mapping[str, Any]) -> PlanFile:
    if not isinstance(source, str | PathLike | Mapping):
        raise InputError(say("plan.not_a_source"))
    base = document_of(source, overrides)
    path = None if isinstance(source, Mapping) else Path(source)
    survey, costs = base.pop("survey", {}), base.pop("costs", None)
    zones, options = _listed(base, "zone", MAX_ZONES), _listed(base, "option", MAX_OPTIONS)
    found: list[Text] = []
    for table in base:
        if close := get_close_matches(table, PLAN_TABLES, n=1, cutoff=0.8):
            fix = say("value.did_you_mean", word=close[0])
            found.append(
                problems.key_problem(table, base[table], say("case.unknown_table", fix=fix))
            )
    if not isinstance(survey, dict):
        found.append(
            problems.key_problem("survey", survey, say("case.not_a_table", table="survey"))
        )
    checked_zones = [_checked(Zone, "zone", zone, found, at) for at, zone in enumerate(zones, 1)]
    checked_options = [
        _checked(Option, "option", _with_stage_apart(option), found, at)
        for at, option in enumerate(options, 1)
    ]
    checked_costs = None if costs is None else _checked(Costs, "costs", costs, found)
    if found:
        raise InputError(*found)
    plan = PlanFile(
        base.get("title", path.stem if path else str(say("case.untitled"))),
        path.parent if path else Path(),
        base,
        survey,
        tuple(filter(None, checked_zones)),
        tuple(filter(None, checked_options)),
        checked_costs,
        tuple(overrides),
    )
    if found := [*_repeated_names(plan), *_other_currencies(options, costs or {})]:
        raise InputError(*found)
    return plan


def _listed(document: dict[str, Any], name: str, limit: int) -> list[dict[str, Any]]:
    """Take the tables [[name]] out of the document."""
    tables = document.pop(name, [])
    if not isinstance(tables, list | tuple) or not all(isinstance(each, dict) for each in tables):
        raise InputError(say("case.not_a_list_of_tables", table=name))
    if not tables:
        raise InputError(say(f"plan.no_{name}"))
    if len(tables) > limit:
        raise InputError(say("case.too_many_tables", table=name, tables=len(tables), limit=limit))
    return list(tables)


def _with_stage_apart(option: dict[str, Any]) -> dict[str, Any]:
    own = {key: value for key, value in option.items() if key in ("name", "price")}
    stage = {key: value for key, value in option.items() if key not in own}
    depth = stage.get("removal_depth")
    if isinstance(depth, str) and not any(map(str.isdigit, depth)):
        if depth.strip().lower() != LEAST:
            problem = problems.key_problem("removal_depth", depth, say("plan.not_a_depth"))
            raise InputError(say("plan.in_option", name=own.get("name"), problem=problem))
        stage["removal_depth"] = LEAST
    return own | {"stage": stage}


def _checked(
    model: type[Model], table: str, raw: Any, found: list[Text], number: int | None = None
) -> Model | None:
    """The table, or None with its problems added to those `found`."""
    if not isinstance(raw, dict):
        found.append(problems.key_problem(table, raw, say("case.not_a_table", table=table)))
        return None
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        name = raw.get("name")
        for problem in problems.validation_problems(
            f"{table}[{number}]" if number else table, model, error
        ):
            is_named = number and isinstance(name, str) and name.strip()
            found.append(
                say(f"plan.in_{table}", name=name, problem=problem) if is_named else problem
            )
        return None


def _repeated_names(plan: PlanFile) -> Iterator[Text]:
    for table, named in (("zone", plan.zones), ("option", plan.options)):
        counts = Counter(each.name.casefold() for each in named)
        for name in dict.fromkeys(each.name for each in named if counts[each.name.casefold()] > 1):
            yield say("plan.name_twice", table=table, name=name)


def _other_currencies(options: list[dict[str, Any]], costs: dict[str, Any]) -> Iterator[Text]:
    prices = [costs.get("damage"), *(p for o in options for p in (o.get("price") or {}).values())]
    named = [costs.get("currency", ""), *filter(None, map(currency_of, prices))]
    if len(currencies := sorted({each.upper() for each in named if each.isalpha()})) > 1:
        yield say("plan.two_currencies", currencies=currencies)
