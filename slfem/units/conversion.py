"""Units: numbers written with one, and the four ways to state a chloride content."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from slfem.messages import say

ChlorideUnit = Literal["% of binder", "% of concrete", "kg/m³", "lb/yd³"]

SECONDS_PER_YEAR = 365.25 * 86400
MM2_PER_YEAR = 1e6 * SECONDS_PER_YEAR
"""One m²/s, in mm²/year."""
_USUAL_BINDER, _USUAL_DENSITY = 350.0, 2350.0
_LB_PER_YD3 = 0.45359237 / 0.9144**3

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.S)
# Pint evaluates what it is given, so let through only names with small powers.
_FACTOR = r"[A-Za-zµ°_]+(?:(?:\^|\*\*)-?\d|[²³])?"
_PLAIN_UNIT = re.compile(rf"{_FACTOR}(?:(?: ?[/*·] ?| ){_FACTOR}){{0,3}}")


def split(text: str) -> tuple[float, str]:
    """The number and the unit of a string such as "2.75 in"."""
    match = _NUMBER_AND_UNIT.fullmatch(text) if len(text) < 100 else None
    if match is None:
        raise ValueError(say("value.not_number_and_unit"))
    if match[2].startswith(","):
        raise ValueError(say("value.comma"))
    return float(match[1]), " ".join(match[2].split())


def convert(number: float, unit: str, target: str, *, difference: bool = False) -> float:
    """A number in another unit. A `difference` of temperatures has no offset."""
    import pint

    unit = unit.replace("\N{GREEK SMALL LETTER MU}", "\N{MICRO SIGN}")
    spelled = re.sub(r"(?<=[a-z])([23])\b", r"^\1", unit)
    spelled = re.sub(r"\b(y|yrs?)\b", "year", {"C": "degC", "F": "degF"}.get(spelled, spelled))
    if not _PLAIN_UNIT.fullmatch(spelled):
        raise ValueError(say("value.unreadable_unit", target=target))
    quantity = _registry().Quantity
    try:
        value = quantity(number, spelled).to(target).magnitude
        origin = quantity(0.0, spelled).to(target).magnitude if difference else 0.0
    except pint.DimensionalityError:
        raise ValueError(say("value.other_dimension", target=target)) from None
    except (pint.PintError, ValueError, TypeError):
        raise ValueError(say("value.unknown_unit", target=target)) from None
    # Drop the noise of the conversion, so that "6 cm" is exactly 60.
    return float(f"{value - origin:.14g}")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def chloride_unit(text: str) -> ChlorideUnit | None:
    """The chloride unit that a spelling means, if any."""
    plain = text.lower().replace("³", "3").replace("percent", "%")
    plain = re.sub(r"\b(of|by|mass|weight|wt)\b|[\s^*._-]", "", plain)
    spellings: dict[str, ChlorideUnit] = {
        "%binder": "% of binder",
        "%cement": "% of binder",
        "%concrete": "% of concrete",
        "kg/m3": "kg/m³",
        "lb/yd3": "lb/yd³",
    }
    return spellings.get(plain)


@dataclass(frozen=True)
class ChlorideBasis:
    """The case's chloride unit, and what is known for converting to it (both in kg/m³)."""

    unit: ChlorideUnit = "% of binder"
    binder_content: float | None = None
    density: float | None = None

    def factor(self, source: ChlorideUnit) -> float:
        """What one `source` unit is in the case's unit. A missing mix is never guessed."""
        if source == self.unit:
            return 1.0
        per_volume: dict[ChlorideUnit, float | None] = {
            "% of binder": self.binder_content and self.binder_content / 100,
            "% of concrete": self.density and self.density / 100,
            "kg/m³": 1.0,
            "lb/yd³": _LB_PER_YD3,
        }
        given, wanted = per_volume[source], per_volume[self.unit]
        if given and wanted:
            return given / wanted
        keys = {"% of binder": "concrete.binder_content", "% of concrete": "concrete.density"}
        missing = [keys[unit] for unit in (source, self.unit) if not per_volume[unit]]
        raise ValueError(say("case.needs_mix", keys=missing, source=source, target=self.unit))

    @property
    def usual_binder_percent(self) -> float:
        """1 % of binder in the case's unit, in a usual mix where it states none. For priors only."""
        mix = self.binder_content or _USUAL_BINDER, self.density or _USUAL_DENSITY
        return ChlorideBasis(self.unit, *mix).factor("% of binder")

    def from_binder(self, content: float) -> float | None:
        """A content in % of binder in the case's unit, or None where that is not known."""
        try:
            return content * self.factor("% of binder")
        except ValueError:
            return None
