"""SI and US customary units, and how a number is rounded and written in each."""

import math
from dataclasses import dataclass
from fractions import Fraction

INCH = 25.4
_FOOT, _YARD = 0.3048, 0.9144
_POUND = 0.45359237
_KIP = _POUND * 9.80665
"""A kip in kN."""
_SECONDS_PER_YEAR = 365.25 * 86400
_EIGHTH = INCH / 8
_NOISE = 1e-6


@dataclass(frozen=True)
class UsUnit:
    """A US unit. One of it is `size` of the SI unit, whose zero it reads as `zero`."""

    name: str
    size: float
    zero: float = 0.0

    def from_si(self, value: float, *, difference: bool = False) -> float:
        return value / self.size + (0.0 if difference else self.zero)


US_UNITS = {
    "mm": UsUnit("in", INCH),
    "mm²": UsUnit("in²", INCH**2),
    "mm²/year": UsUnit("in²/yr", INCH**2),
    "m": UsUnit("ft", _FOOT),
    "m²": UsUnit("ft²", _FOOT**2),
    "m³": UsUnit("yd³", _YARD**3),
    "m²/s": UsUnit("in²/yr", (INCH / 1000) ** 2 / _SECONDS_PER_YEAR),
    "°C": UsUnit("°F", 5 / 9, 32.0),
    "kg/m³": UsUnit("lb/yd³", _POUND / _YARD**3),
    "kN/m": UsUnit("kip/ft", _KIP / _FOOT),
    "MPa": UsUnit("ksi", 1000 * _KIP / INCH**2),
}
"""The US units, by the SI unit that each replaces."""


def significant(value: float) -> str:
    """A number with three significant figures, or all of one that was typed, such as 2.125."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    is_typed = abs(value) >= 0.001 and math.isclose(value, round(value, 3), rel_tol=1e-9)
    return f"{value:z.6g}" if is_typed else f"{float(f'{value:.3g}'):zg}"


def rounded_up(length: float, us: bool) -> float:
    """A length in mm, rounded up to the next 0.1 mm or 1/8 in."""
    step = _EIGHTH if us else 0.1
    return math.ceil(length / step - _NOISE) * step


def rounded_layer(thickness: float, cut: float, us: bool) -> float:
    """A layer's thickness, rounded up. It also refills the rounding of its `cut`, to keep the cover."""
    return rounded_up(thickness + rounded_up(cut, us) - cut, us)


def length_text(length: float, us: bool) -> str:
    """A rounded length in mm, written in tenths of a mm or in eighths of an inch."""
    if not us:
        return f"{length:z.1f}".removesuffix(".0")
    whole, rest = divmod(round(abs(length) / _EIGHTH), 8)
    parts = [str(part) for part in (whole, Fraction(rest, 8)) if part]
    return ("-" if parts and length < 0 else "") + (" ".join(parts) or "0")
