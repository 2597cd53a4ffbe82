"""A material's coefficient and ageing exponent from its data sheet: a migration test, or the mix."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import ValidationError

from slfem.case import presets
from slfem.case.defaults import has_scatter
from slfem.case.materials import Mix
from slfem.case.problems import key_problem
from slfem.case.provenance import Origin, Provenance, Provenances
from slfem.case.quantity import read_quantity
from slfem.case.schema import table_of
from slfem.messages import Message, say
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis

LIFE_365_AGEING_STOPS = 25.0
"""Years."""
_MOST_EXPONENT = 0.6


def life_365_coefficient(mix: Mix) -> float:
    """Life-365's instantaneous coefficient at 28 days and 20 °C, in m²/s."""
    return math.pow(10, -12.06 + 2.40 * mix.water_binder_ratio) * math.exp(-0.165 * mix.silica_fume)


def life_365_exponent(mix: Mix) -> float:
    """Life-365's exponent of the instantaneous coefficient."""
    return min(0.2 + 0.4 * (mix.fly_ash / 50 + mix.slag / 70), _MOST_EXPONENT)


@dataclass(frozen=True)
class _Row:
    """A binder of fib Bulletin 34, as the TNO review (2025) gives it in Table 5.2.

    Attributes:
        cements: The presets that may stand for the binder.
        coefficients: D_RCM at 28 days in 1e-12 m²/s, by the equivalent water-cement ratio.
        addition: The key of the mix that the binder has beside its cement, if any.
        shares: The least and the most of it in % of binder that counts as the tested share.
        efficiency: Its k-value in the equivalent ratio w / (c + k · addition).
    """

    cements: tuple[str, ...]
    coefficients: dict[float, float]
    addition: str | None = None
    shares: tuple[float, float] = (0, 0)
    efficiency: float = 1.0


# The tested 22 % of fly ash and 5 % of silica fume are of the cement: 18.0 and 4.8 % of the binder.
_ROWS = (
    _Row(("CEM I",), {0.40: 8.9, 0.45: 10.0, 0.50: 15.8, 0.55: 19.7, 0.60: 25.0}),
    _Row(
        ("CEM I", "CEM II/A-V"),
        {0.40: 5.6, 0.45: 6.9, 0.50: 9.0, 0.55: 10.9, 0.60: 14.9},
        "fly_ash",
        (18, 20),
        0.5,
    ),
    _Row(("CEM I", "CEM II/A-D"), {0.35: 4.4, 0.40: 4.8, 0.55: 5.3}, "silica_fume", (4.7, 6), 2.0),
    _Row(("CEM III/B",), {0.40: 1.4, 0.45: 1.9, 0.50: 2.8, 0.55: 3.0, 0.60: 3.4}),
)


def tabulated_migration_coefficient(cement: str, mix: Mix) -> float:
    """D_RCM at 28 days in m²/s, linear between the tested ratios. Raises ValueError beyond them."""
    added = {key: share for key, share in mix if key != "water_binder_ratio" and share}
    share = sum(added.values())
    for row in _ROWS:
        has_addition = list(added) == ([row.addition] if row.addition else [])
        if cement in row.cements and has_addition and row.shares[0] <= share <= row.shares[1]:
            ratio = mix.water_binder_ratio / (1 + (row.efficiency - 1) * share / 100)
            ratios, values = zip(*row.coefficients.items(), strict=True)
            if not ratios[0] <= round(ratio, 3) <= ratios[-1]:
                raise ValueError(
                    say("materials.ratio_not_tested", ratio=ratio, low=ratios[0], high=ratios[-1])
                )
            return 1e-12 * float(np.interp(ratio, ratios, values))
    raise ValueError(say("materials.binder_not_tested", cement=cement))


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


def resolve_data_sheets(tables: dict[str, Any], sources: Provenances) -> list[Message]:
    """Replace the keys of data sheets in the raw `tables`, whose presets have been filled in.

    Adds to the `sources` of the defaults, and returns the problems. A faulty value is left for the
    schema to report. As with cores, a case that has no scatter at all is given none.
    """
    is_random = any(has_scatter(value) for table in tables.values() for value in table.values())
    found: list[Message] = []
    for name, table in tables.items():
        if table_of(name) in ("concrete", "repair", "layer", "stage"):
            found += _DataSheet(name, table, sources, is_random).resolve()
        if table_of(name) == "stage":
            found += _reserve_coating(name, table)
    return found


class _DataSheet:
    def __init__(
        self, name: str, table: dict[str, Any], sources: Provenances, is_random: bool
    ) -> None:
        self._name, self._table, self._sources, self._is_random = name, table, sources, is_random

    def resolve(self) -> list[Message]:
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
            source = Provenance(say("materials.cautious"), Origin.UNTESTED_PRODUCT)
            self._fill_in_exponent(presets.CAUTIOUS_EXPONENT, source)
        return found

    def _conflicts(self) -> Iterator[Message]:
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
            source = Provenance(say("materials.migration_with_scatter"), Origin.MIGRATION_TEST)
            self._fill_in_coefficient(value.mean, source)
        else:
            source = Provenance(say("materials.migration"), Origin.MIGRATION_TEST)
            self._fill_in("diffusion_coefficient", value.stated(), source)

    def _take_mix(self) -> Iterator[Message]:
        raw = self._table["mix"]
        cement = presets.find(self._table.get("cement"), presets.CEMENTS)
        try:
            mix = Mix.model_validate(raw)
        except ValidationError:
            return
        del self._table["mix"]
        if cement:
            try:
                mean = tabulated_migration_coefficient(cement, mix)
            except ValueError as error:
                yield key_problem(f"{self._name}.mix", raw, error.args[0])
            else:
                note = say("materials.mix_table", preset=cement, **dict(mix))
                self._fill_in_coefficient(mean, Provenance(note, Origin.MIX_TABLE, cement))
            return
        source = Provenance(say("materials.mix_formulas", **dict(mix)), Origin.MIX_FORMULAS)
        self._fill_in_coefficient(life_365_coefficient(mix), source)
        self._fill_in_exponent(life_365_exponent(mix), source)
        of_model = Provenance(say("materials.life_365"))
        self._fill_in("coefficient_type", "instantaneous", of_model)
        self._fill_in("ageing_stops", LIFE_365_AGEING_STOPS, of_model)

    def _fill_in_coefficient(self, mean: float, source: Provenance) -> None:
        value = {"mean": mean, "cov": _MIGRATION_COV} if self._is_random else mean
        self._fill_in("diffusion_coefficient", value, source)

    def _fill_in_exponent(self, mean: float, source: Provenance) -> None:
        value = presets.usual_exponent(mean) if self._is_random else mean
        self._fill_in("ageing_exponent", value, source)

    def _fill_in(self, key: str, value: Any, source: Provenance) -> None:
        if key not in self._table:
            self._table[key] = value
            self._sources[f"{self._name}.{key}"] = source


def _reserve_coating(name: str, stage: dict[str, Any]) -> Iterator[Message]:
    """Hold the place of a resistance that can be worked out only once the member is known."""
    if len(keys := [key for key in _COATINGS if key in stage]) > 1:
        yield say("materials.two_coatings", table=name, keys=keys)
    if keys:
        stage.setdefault("coating_resistance", 0)
