"""The types of the keys of a case, and their descriptions for the key reference and for forms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo
from pydantic.alias_generators import to_snake
from pydantic.fields import FieldInfo
from pydantic_core import core_schema

from slfem.case import presets
from slfem.case.quantity import read_quantity
from slfem.messages import say
from slfem.messages.catalogue import entries
from slfem.reliability.quantity import Quantity
from slfem.units.conversion import ChlorideBasis
from slfem.units.kinds import Kind


class CaseTable(BaseModel):
    """A table of the case file.

    A field's description is the entry "table.key" of the topic `keys`, where "table" is the name of
    the class in snake case, or else that of the nearest base class with such an entry.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        tables = [to_snake(base.__name__) for base in cls.__mro__]
        for name, field in cls.model_fields.items():
            paths = (f"{table}.{field.alias or name}" for table in tables)
            if path := next((each for each in paths if each in entries("keys")), None):
                field.description = str(say(f"keys.{path}"))


class Fixed:
    """Marks a key as one number of a kind."""

    def __init__(self, kind: Kind) -> None:
        self.kind = kind

    def read(self, raw: object, basis: ChlorideBasis) -> Any:
        if isinstance(raw, dict):
            raise ValueError(say("table_faults.not_random"))
        return self.kind.read(raw, basis)

    def write(self, value: Any) -> Any:
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def validate(raw: object, info: ValidationInfo) -> Any:
            return self.read(raw, info.context or ChlorideBasis())

        write = core_schema.plain_serializer_function_ser_schema(self.write)
        return core_schema.with_info_plain_validator_function(validate, serialization=write)


class Random(Fixed):
    """Marks a key as a value that may be random."""

    def read(self, raw: object, basis: ChlorideBasis) -> Quantity:
        return read_quantity(raw, self.kind, basis)

    def write(self, value: Quantity | None) -> Any:
        return None if value is None else value.stated()


class FixedOrSite(Fixed):
    """Marks a key as one number, or the word "site"."""

    def read(self, raw: object, basis: ChlorideBasis) -> Any:
        if isinstance(raw, str) and raw.strip().lower() == "site":
            return "site"
        if isinstance(raw, str) and not any(map(str.isdigit, raw)):
            raise ValueError(say("case.number_or_site"))
        return super().read(raw, basis)


class Series(Fixed):
    """Marks a key as a list of at most `limit` numbers."""

    def __init__(self, kind: Kind, limit: int) -> None:
        super().__init__(kind)
        self.limit = limit

    def read(self, raw: object, basis: ChlorideBasis) -> tuple[float, ...]:
        if not isinstance(raw, list | tuple) or not raw:
            raise ValueError(say("table_faults.not_numbers"))
        if len(raw) > self.limit:
            raise ValueError(say("table_faults.too_many", length=len(raw), limit=self.limit))
        numbers = []
        for position, entry in enumerate(raw, 1):
            try:
                numbers.append(super().read(entry, basis))
            except ValueError as error:
                raise ValueError(say("table_faults.entry", number=position, fault=error)) from None
        return tuple(numbers)


class Whole(Fixed):
    """Marks a key as a whole number, which may be written 1e6."""

    def __init__(self, low: int, high: int) -> None:
        super().__init__(Kind("", low, high))

    def read(self, raw: object, basis: ChlorideBasis) -> int:
        low, high = self.kind.low, self.kind.high
        if isinstance(raw, bool) or not isinstance(raw, int | float) or not low <= raw <= high:
            raise ValueError(say("table_faults.whole_out_of_range", low=low, high=high))
        if raw != int(raw):
            raise ValueError(say("table_faults.not_whole"))
        return int(raw)


class Preset:
    """Marks a key as the name of one of the presets `known`."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = tuple(known)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda name: presets.require(name, self.known)
        )


def as_tuple(raw: object) -> object:
    """A TOML array as the tuple that a frozen table keeps."""
    return tuple(raw) if isinstance(raw, list) else raw


def as_names(raw: object) -> tuple[str, ...]:
    """A TOML array of strings as a tuple. Anything else is refused."""
    if not isinstance(raw, list | tuple) or not all(isinstance(name, str) for name in raw):
        raise ValueError(say("table_faults.not_names"))
    return tuple(raw)


def type_parts(annotation: Any) -> list[Any]:
    """The plain types and literal values within an annotation, at any depth."""
    return [part for each in get_args(annotation) for part in type_parts(each)] or [annotation]


def inner_tables(table: type[CaseTable]) -> dict[str, type[CaseTable]]:
    """The class of each key that holds a table, or a list of tables."""
    return {
        name: part
        for name, field in table.model_fields.items()
        for part in type_parts(field.annotation)
        if isinstance(part, type) and issubclass(part, CaseTable)
    }


@dataclass(frozen=True)
class Key:
    """A key of a case, as its schema field describes it.

    Attributes:
        description: Its meaning and its default, in whole sentences.
        choices: The words that it takes, if there is a fixed set of them.
        unit: The unit of a bare number. Empty if it has none.
        limits: The least and the greatest number, or mean of a random value. None for no number.
        may_be_zero: Whether 0 is taken as well, although it lies below the `limits`.
        may_be_random: Whether a distribution may stand in place of the number.
    """

    description: str
    choices: tuple[str, ...]
    unit: str = ""
    limits: tuple[float, float] | None = None
    may_be_zero: bool = False
    may_be_random: bool = False


def describe_keys(basis: ChlorideBasis, table: type[CaseTable]) -> dict[str, Key]:
    """Every key and table within `table`, by paths such as "repair" and "repair.binding.alpha".

    Chloride contents have the unit of the `basis`, and the limits that go with it.
    """
    keys = {}
    for name, field in table.model_fields.items():
        if not field.exclude:
            keys[field.alias or name] = _describe(field, basis)
        if inner := inner_tables(table).get(name):
            keys |= {f"{name}.{path}": key for path, key in describe_keys(basis, inner).items()}
    return keys


def _describe(field: FieldInfo, basis: ChlorideBasis) -> Key:
    text = field.description or ""
    words = tuple(part for part in type_parts(field.annotation) if isinstance(part, str))
    for mark in field.metadata:
        if isinstance(mark, Preset):
            return Key(text, mark.known)
        if isinstance(mark, Fixed):
            kind, is_random = mark.kind, isinstance(mark, Random)
            limits = (kind.low, kind.most(basis))
            return Key(text, words, kind.label(basis), limits, kind.may_be_zero, is_random)
    return Key(text, words)
