"""Loading the case of a sweep with the values that each row sets."""

import re
from collections.abc import Mapping
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from slfem.case.cover_file import COVER
from slfem.case.document import MAX_CASE_BYTES, document_of
from slfem.case.document import Source as Source
from slfem.case.provenance import Provenances
from slfem.case.schema import Case, as_chloride_case, quantities, with_provenance
from slfem.errors import InputError
from slfem.messages import code_of, say
from slfem.models.derived_values import COEFFICIENT, is_derived
from slfem.models.loading import load_case
from slfem.models.zone.members import SURFACE
from slfem.reliability.quantity import Quantity
from slfem.sheets.text import read_bytes
from slfem.studies.sweep.variations import Variations

_PARTS = ("mean", "sd", "cov", "min", "max", "dist", "correlation", "correlation_length")
_UNKNOWN_KEY = {"case.unknown_key", "case.unknown_table", "value.unknown_key"}
_NOT_A_TABLE = {"case.not_a_table", "case.pydantic_model_type"}
_CANNOT_BE_SET = {"case.set_within_value", "case.set_past_last"}
_MOST_ROWS_TRIED = 100
"""If none of so many rows completes a faulty case, it is taken that no row does."""


class Cases:
    """Loads the case of a sweep with the values of each row."""

    def __init__(self, source: Source, overrides: Mapping[str, Any]) -> None:
        if not isinstance(source, str | PathLike | Mapping):
            raise InputError(say("case.sweep_of_loaded_case"))
        self._source, self._overrides = source, dict(overrides)
        self._content = self._read()
        self._document = document_of(source, overrides)

    def check_unchanged(self) -> None:
        """Raise InputError if the case file was edited since the first row."""
        if self._read() != self._content:
            raise InputError(say("case.sweep_file_changed", path=self._source))

    def base(self, variations: Variations) -> Case:
        """The case itself or, if only the rows complete it, the first of them that is sound.

        Raises what would make every row fail.
        """
        # An unknown key within a cell spoils that row alone.
        probe = {
            k: 1 if v is None or isinstance(v, dict) else v for k, v in variations.first.items()
        }
        if unknown := list(filter(_is_about_a_key, self._problems(probe))):
            raise InputError(*unknown)
        if not (lasting := self._problems({})):
            return self.load({})
        for variation in islice(variations.iterate(), _MOST_ROWS_TRIED):
            if not (problems := self._problems(variation.values)):
                return self.load(variation.values)
            lasting = [each for each in lasting if each in problems] or problems
        raise InputError(*lasting)

    def load(self, values: Mapping[str, Any]) -> Case:
        """The case with a row's values. A number in the place of a random value moves its mean."""
        given = {key.removesuffix(".mean"): value for key, value in values.items()}
        for key in values:
            whole, _, part = key.rpartition(".")
            if (other := {"mean": whole, "sd": f"{whole}.cov"}.get(part)) in values:
                raise InputError(say("case.sweep_set_twice", key=key, other=other))
        parts = [item for item in given.items() if _whole_key(item[0]) != item[0]]
        wholes = {key: value for key, value in given.items() if _whole_key(key) == key}
        # Stated distributions first, because a preset may depend on them.
        keys = sorted(
            dict.fromkeys(map(_whole_key, given)),
            key=lambda key: _value_at(self._document, key) is None,
        )
        of_readings: Provenances = {}
        for key in (key for key in keys if not isinstance(given.get(key), dict)):
            others = [item for item in (*wholes.items(), *parts) if _whole_key(item[0]) != key]
            if key == COVER and (
                f"{key}.file" in given or _value_at(self._document, f"{key}.file")
            ):
                cover, of_readings = self._cover_of_file(others)
                wholes.pop(key, None)  # It must come after the row's keys that say what to read.
                wholes[key] = cover | ({"mean": given[key]} if key in given else {})
            elif random := self._random(key, others, given):
                wholes[key] = random | ({"mean": given[key]} if key in given else {})
        case = self._load([*self._where_derived(given, wholes), *wholes.items(), *parts])
        return with_provenance(case, of_readings)

    def _cover_of_file(self, others: list[tuple[str, Any]]) -> tuple[dict[str, Any], Provenances]:
        """The readings, for a row to move, and the note on how they were read."""
        case = self._load([*others, ("correlation", [])])
        written = case.concrete.cover.stated()
        assert isinstance(written, dict)
        return (
            written,
            {key: source for key, source in case.provenance.items() if key == COVER},
        )

    def _where_derived(
        self, given: dict[str, Any], wholes: dict[str, Any]
    ) -> list[tuple[str, Any]]:
        """The keys that go with a value from the cores, for a row that sets only its scatter."""
        kept = [key for key in (COEFFICIENT, SURFACE) if key in wholes and key not in given]
        if not any(_value_at(self._document, key) is None for key in kept):
            return []
        case = as_chloride_case(
            self._load([item for item in wholes.items() if item[0] not in kept])
        )
        per_core = case.residual.per_core if case.residual else None
        found: list[tuple[str, Any]] = [("residual.per_core", list(per_core))] if per_core else []
        if COEFFICIENT in kept and is_derived(case, COEFFICIENT):
            found += [
                ("concrete.reference_age", case.concrete.reference_age),
                ("concrete.reference_temperature", case.concrete.reference_temperature),
                ("analysis.credit_age", case.analysis.credit_age),
            ]
        return found

    def _random(
        self, key: str, others: list[tuple[str, Any]], given: dict[str, Any]
    ) -> dict[str, Any] | None:
        """The distribution at a key, in a form whose mean can be set. `others` are the row's."""
        stated = _value_at(self._document, key)
        if isinstance(stated, dict):
            has_bounds = f"{key}.min" in given or f"{key}.max" in given
            if stated.get("dist") != "uniform" or "min" not in stated or has_bounds:
                return stated if stated.keys() & {*_PARTS, "readings"} else None
            field = {name: stated[name] for name in stated if name.startswith("correlation")}
        elif stated is not None:
            return None
        else:
            field = {}
        found = self._preset(key, others)
        if found is None:
            return None
        if found.dist == "uniform" and given.keys() & {key, f"{key}.sd", f"{key}.cov"}:
            return {"dist": "uniform", "mean": found.mean, "sd": found.sd, **field}
        if isinstance(written := found.stated(), dict):
            return written
        return None if key in given else {"mean": written}

    def _preset(self, key: str, others: list[tuple[str, Any]]) -> Quantity | None:
        """The value that a preset gives the key, given the `others` of the row, or None."""
        try:
            return quantities(self._load([*others, ("correlation", [])])).get(key)
        except InputError:  # There is no preset, or the row has a fault that loading it will show.
            return None

    def _load(self, changes: list[tuple[str, Any]]) -> Case:
        overrides = dict(self._overrides)
        for key, value in changes:
            overrides.pop(key, None)  # The row's value must come last.
            overrides[key] = value
        return load_case(self._source, overrides)

    def _problems(self, values: Mapping[str, Any]) -> list[str]:
        try:
            self.load(values)
        except InputError as error:
            return list(error.args)
        return []

    def _read(self) -> bytes:
        source = self._source
        return b"" if isinstance(source, Mapping) else read_bytes(Path(source), MAX_CASE_BYTES)


def _is_about_a_key(problem: str) -> bool:
    """Whether a problem lies in the name of a key, so that no value of a row can mend it."""
    fault = getattr(problem, "facts", {}).get("fault", problem)
    return code_of(fault) in _UNKNOWN_KEY | _NOT_A_TABLE | _CANNOT_BE_SET


def _whole_key(key: str) -> str:
    """The key without a part of a distribution: "concrete.cover" for "concrete.cover.sd"."""
    whole, _, part = key.rpartition(".")
    return whole if part in _PARTS and "." in whole else key


def _value_at(document: Any, key: str) -> Any:
    """What the document states at a key such as "inspection[1].age", or None."""
    try:
        for name, number in re.findall(r"([^.\[\]]+)(?:\[(\d+)\])?", key):
            document = document[name][int(number) - 1] if number else document[name]
    except (LookupError, TypeError):
        return None
    return document
