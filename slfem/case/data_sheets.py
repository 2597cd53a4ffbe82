"""From what a data sheet states to a material's diffusion coefficient and ageing exponent."""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from slfem.case import mixes, presets
from slfem.case.defaults import has_scatter
from slfem.case.inline_tables import Mix
from slfem.case.problems import faulty
from slfem.case.quantity import read_quantity
from slfem.case.schema import table_of
from slfem.messages import Sentence, say
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis

_MIGRATION_COV = 0.2  # Rahimi (2020), section 2.4.4.2
_EXCLUDES = {
    "migration_coefficient": ("diffusion_coefficient", "material", "mix", "binding"),
    "mix": (
        "diffusion_coefficient",
        "material",
        "binding",
        "reference_age",
        "reference_temperature",
        "coefficient_type",
    ),
}
_COATINGS = ("coating_resistance", "coating_film", "coating_test")


def resolve_data_sheets(tables: dict[str, Any], sources: dict[str, str]) -> list[Sentence]:
    """Replace the keys of data sheets in the raw `tables`, whose presets have been filled in.

    Adds to the `sources` of the defaults, and returns the problems. A faulty value is left for the
    schema to report. As with cores, a case that has no scatter at all is given none.
    """
    is_random = any(has_scatter(value) for table in tables.values() for value in table.values())
    found: list[Sentence] = []
    for name, table in tables.items():
        if table_of(name) in ("concrete", "repair", "layer", "stage"):
            found += _Material(name, table, sources, is_random).resolve()
        if table_of(name) == "stage":
            found += _reserve_coating(name, table)
    return found


class _Material:
    def __init__(
        self, name: str, table: dict[str, Any], sources: dict[str, str], is_random: bool
    ) -> None:
        self._name, self._table, self._sources, self._is_random = name, table, sources, is_random

    def resolve(self) -> list[Sentence]:
        table = self._table
        has_mix, has_sheet = "mix" in table, bool(table.keys() & _EXCLUDES)
        found = list(self._conflicts())
        if not found and "migration_coefficient" in table:
            self._take_migration_coefficient()
        elif not found and has_mix:
            found += self._take_mix()
        # Where a fault has left these out, they must not be reported as missing as well.
        if has_sheet:
            table.setdefault("diffusion_coefficient", kinds.COEFFICIENT.low)
        if has_mix:
            table.setdefault("ageing_exponent", 0)
        if self._name != "concrete" and "diffusion_coefficient" in table:
            self._fill_in_exponent(presets.CAUTIOUS_EXPONENT, say("materials.cautious"))
        return found

    def _conflicts(self) -> Iterator[Sentence]:
        stated = {key for key in self._table if f"{self._name}.{key}" not in self._sources}
        for key, others in _EXCLUDES.items():
            for other in others:
                if {key, other} <= stated:
                    yield say(f"materials.with_{other}", table=self._name, key=key)

    def _take_migration_coefficient(self) -> None:
        """Rahimi (2020), Eq. 2.7: it stands for the apparent coefficient at the age of the test."""
        raw = self._table["migration_coefficient"]
        is_bare = not isinstance(raw, dict) or raw.keys() == {"mean"}
        mean = raw["mean"] if is_bare and isinstance(raw, dict) else raw
        try:
            value = read_quantity(mean, kinds.COEFFICIENT, ChlorideBasis())
        except ValueError:
            return
        del self._table["migration_coefficient"]
        if is_bare and self._is_random:
            self._fill_in_coefficient(value.mean, say("materials.migration_with_scatter"))
        else:
            self._fill_in("diffusion_coefficient", value.stated(), say("materials.migration"))

    def _take_mix(self) -> Iterator[Sentence]:
        raw = self._table["mix"]
        cement = presets.find(self._table.get("cement"), presets.CEMENTS)
        try:
            mix = Mix.model_validate(raw)
        except ValidationError:
            return
        del self._table["mix"]
        if cement:
            try:
                mean = mixes.tabulated_migration_coefficient(cement, mix)
            except ValueError as error:
                yield faulty(f"{self._name}.mix", raw, error.args[0])
            else:
                source = say("materials.mix_table", preset=cement, **dict(mix))
                self._fill_in_coefficient(mean, source)
            return
        source = say("materials.mix_formulas", **dict(mix))
        self._fill_in_coefficient(mixes.life_365_coefficient(mix), source)
        self._fill_in_exponent(mixes.life_365_exponent(mix), source)
        self._fill_in("coefficient_type", "instantaneous", say("materials.life_365"))
        self._fill_in("ageing_stops", mixes.LIFE_365_AGEING_STOPS, say("materials.life_365"))

    def _fill_in_coefficient(self, mean: float, source: Sentence) -> None:
        value = {"mean": mean, "cov": _MIGRATION_COV} if self._is_random else mean
        self._fill_in("diffusion_coefficient", value, source)

    def _fill_in_exponent(self, mean: float, source: Sentence) -> None:
        value = presets.usual_exponent(mean) if self._is_random else mean
        self._fill_in("ageing_exponent", value, source)

    def _fill_in(self, key: str, value: Any, source: Sentence) -> None:
        if key not in self._table:
            self._table[key] = value
            self._sources[f"{self._name}.{key}"] = source


def _reserve_coating(name: str, stage: dict[str, Any]) -> Iterator[Sentence]:
    """Hold the place of a resistance that can be worked out only once the member is known."""
    if len(keys := [key for key in _COATINGS if key in stage]) > 1:
        yield say("materials.two_coatings", table=name, keys=keys)
    if keys:
        stage.setdefault("coating_resistance", 0)
