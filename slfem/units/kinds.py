"""The kinds of number in a case: each with its unit and the range in which it can be meant."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from slfem.messages import Text, say
from slfem.units import conversion as units
from slfem.units.conversion import ChlorideBasis, ChlorideUnit

MAX_YEARS = 10_000
_FEWEST_COULOMBS = 100
CHLORIDE_UNIT = "chloride"
"""Stands for the case's own chloride unit."""

# Several times the highest content that is found in structures.
_MOST_CHLORIDE: dict[ChlorideUnit, float] = {
    "% of binder": 30,
    "% of concrete": 5,
    "kg/m³": 120,
    "lb/yd³": 200,
}


@dataclass(frozen=True)
class Kind:
    """A kind of number, with its `unit` and its range from `low` to `high`.

    For a bare number outside the range, `likely_fix` gives a sentence on what may be meant, or "".
    """

    unit: str
    low: float
    high: float
    may_be_zero: bool = False
    likely_fix: Callable[[float], Text] = lambda _: ""

    def label(self, basis: ChlorideBasis) -> str:
        """The unit as it is shown."""
        return basis.unit if self.unit == CHLORIDE_UNIT else self.unit

    def most(self, basis: ChlorideBasis) -> float:
        """The upper limit, which for chloride depends on the case's unit."""
        return _MOST_CHLORIDE[basis.unit] if self.unit == CHLORIDE_UNIT else self.high

    def convert(self, raw: object, basis: ChlorideBasis, *, difference: bool = False) -> float:
        """A number, or a string with a unit, in this kind's unit."""
        if isinstance(raw, bool) or not isinstance(raw, int | float | str):
            raise ValueError(say("value.not_a_number"))
        if isinstance(raw, str):
            number, unit = units.split(raw)
        else:
            number, unit = (float(raw) if abs(raw) < 1e300 else math.inf), ""
        if not math.isfinite(number):
            raise ValueError(say("value.not_finite"))
        if not unit or unit == self.unit == "%":
            return number
        if not self.unit:
            raise ValueError(say("value.takes_no_unit"))
        if self.unit != CHLORIDE_UNIT:
            return units.convert(number, unit, self.unit, difference=difference)
        source = units.chloride_unit(unit)
        if source is None:
            raise ValueError(say("value.unknown_chloride_unit", known=list(_MOST_CHLORIDE)))
        return number * basis.factor(source)

    def read(self, raw: object, basis: ChlorideBasis) -> float:
        """The number in this kind's unit. Raises ValueError if it is out of range."""
        number = self.convert(raw, basis)
        if self.low <= number <= self.most(basis) or (number == 0 and self.may_be_zero):
            return number
        high = f"{self.most(basis):g} {self.label(basis)}".rstrip()
        fault = say("value.range_0" if self.may_be_zero else "value.range", low=self.low, high=high)
        if not isinstance(raw, str) and (fix := self.likely_fix(number)):
            fault = say("value.with_fix", fault=fault, fix=fix)
        raise ValueError(fault)


def metres_fix(number: float) -> Text:
    """The likely fix for a length of 50 mm or more that is given as a smaller number."""
    return say("value.fix_metres", number=number) if 0 < number < 50 else ""


def _length_fix(number: float) -> Text:
    return say("value.fix_length", number=number, mm=number * 1000) if 0 < number < 1 else ""


def _coefficient_fix(number: float) -> Text:
    if 0.01 <= number <= 1e5:
        fix = say("value.fix_large_coefficient", number=number)
        if number >= _FEWEST_COULOMBS:
            return say("materials.fix_coulombs", fix=fix, request=say("materials.request"))
        return fix
    return say("value.fix_small_coefficient", number=number) if 1e-8 < number < 0.01 else ""


def _temperature_fix(number: float) -> Text:
    if 230 < number < 350:
        return say("value.fix_kelvin", number=number)
    return say("value.fix_fahrenheit", number=number) if 0 < number < 150 else ""


def _percent_fix(number: float) -> Text:
    return (
        say("materials.fix_percent", number=number, percent=100 * number) if 0 < number < 1 else ""
    )


def _days_fix(number: float) -> Text:
    return say("materials.fix_days", number=number) if number > 1 else ""


def _micrometres_fix(number: float) -> Text:
    return say("materials.fix_micrometres", number=number) if number > 1 else ""


COVER = Kind("mm", 1, 2000, likely_fix=_length_fix)
LENGTH = Kind("mm", 0.1, 2000, may_be_zero=True, likely_fix=_length_fix)
BAR = Kind("mm", 3, 100, likely_fix=_length_fix)
THICKNESS = Kind("mm", 2, 10_000, likely_fix=_length_fix)
RESISTANCE = Kind("mm", 0, 1e6)
BINDING = Kind("", 0, 1000)
DEPTH = Kind("mm", 0, 5000)
COEFFICIENT = Kind("m²/s", 1e-17, 1e-8, likely_fix=_coefficient_fix)
EXPONENT = Kind("", 0, 0.99, likely_fix=lambda _: say("value.fix_exponent"))
TEMPERATURE = Kind("°C", -30, 60, likely_fix=_temperature_fix)
TEMPERATURE_COEFFICIENT = Kind("K", 100, 15_000, True, lambda _: say("value.fix_b_e"))
CHLORIDE = Kind(CHLORIDE_UNIT, 0, math.inf, likely_fix=lambda _: say("value.fix_chloride"))
THRESHOLD = replace(CHLORIDE, low=0.001)
DURATION = Kind("year", 0.01, MAX_YEARS)
REFERENCE_AGE = Kind("year", 1 / 366, 1000)
TIME = Kind("year", 0, MAX_YEARS)
BETA = Kind("", -3, 8)
PRECISION = Kind("", 0.0005, 1)
CORRELATION = Kind("", -1, 1)
SHARE = Kind("", 0, 2, likely_fix=lambda x: say("value.fix_percent", percent=x, share=x / 100))
FACTOR = Kind("", 0.1, 20)
ENVIRONMENT_FACTOR = Kind("", 0.01, 20)
BINDER_CONTENT = Kind("kg/m³", 100, 1500)
DENSITY = Kind("kg/m³", 800, 6000)
# The ranges of Life-365's formulas.
WATER_BINDER_RATIO = Kind("", 0.25, 0.60)
FLY_ASH = Kind("%", 1, 50, may_be_zero=True, likely_fix=_percent_fix)
SLAG = replace(FLY_ASH, high=70)
SILICA_FUME = replace(FLY_ASH, high=15)
FILM_THICKNESS = Kind("mm", 0.005, 10, likely_fix=_micrometres_fix)
FILM_COEFFICIENT = Kind("m²/s", 1e-19, 1e-9)
UPTAKE_REDUCTION = Kind("%", 1, 99.9, likely_fix=_percent_fix)
TEST_DURATION = Kind("year", 1 / 366, 5, likely_fix=_days_fix)
