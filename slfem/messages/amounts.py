"""Numbers with a unit, as messages that read in SI or in US customary units."""

import math

from slfem.messages.message import Message, by_unit_system, say
from slfem.messages.unit_systems import (
    US_UNITS,
    length_text,
    rounded_layer,
    rounded_up,
    significant,
)


def unit_name(unit: str) -> Message:
    """The name of an SI unit, or of the US unit that replaces it."""
    us = US_UNITS[unit].name if unit in US_UNITS else unit
    return by_unit_system(say("units.unit", unit=unit), say("units.unit", unit=us))


def number_in(value: float, unit: str, spec: str = "", *, difference: bool = False) -> Message:
    """A value in `unit`, for a cell whose heading names that. `spec` formats it in SI."""
    si = format(value, spec) if spec else significant(value)
    us = (
        significant(US_UNITS[unit].from_si(value, difference=difference))
        if unit in US_UNITS
        else si
    )
    return by_unit_system(si, us)


def precise(value: float, unit: str) -> Message:
    """A value in `unit`, with the five figures that a checker needs to follow a calculation."""
    return by_unit_system(f"{value:.5g}", f"{US_UNITS[unit].from_si(value):.5g}")


def with_unit(number: Message, unit: str) -> Message:
    """A number of `number_in`, `precise` or `at_least`, followed by its unit if it has one."""
    return say("units.amount", number=number, unit=unit_name(unit)) if unit else number


def amount(value: float, unit: str, spec: str = "") -> Message:
    return with_unit(number_in(value, unit, spec), unit)


def at_least(length: float, cut: float = 0.0) -> Message:
    """A required length in mm, rounded up so that it is enough as it is shown. It may refill a `cut`."""
    return by_unit_system(
        *(length_text(rounded_layer(length, cut, us), us) for us in (False, True))
    )


def at_most(length: float) -> Message:
    """An allowed length in mm, rounded down."""
    return by_unit_system(*(length_text(-rounded_up(-length, us), us) for us in (False, True)))


def millimetres(length: float, cut: float = 0.0) -> Message:
    """A required length with its unit, rounded up so that it is enough as it is shown."""
    return with_unit(at_least(length, cut), "mm")


def rounded_down(allowed: float, unit: str, digits: int) -> Message:
    """An allowed coefficient or width with its unit, rounded down to so many significant digits."""

    def floor(value: float) -> str:
        digit = 10.0 ** (math.floor(math.log10(value) + 1e-9) - digits + 1)
        return f"{math.floor(value / digit + 1e-6) * digit:.{digits}g}"

    return with_unit(by_unit_system(floor(allowed), floor(US_UNITS[unit].from_si(allowed))), unit)
