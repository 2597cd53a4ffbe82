"""Numbers and names as they stand in a table's cell or within a sentence."""

import math

from slfem.messages.amounts import amount, millimetres, rounded_down
from slfem.messages.catalogue import entries
from slfem.messages.message import Message, Text, percent, say, years
from slfem.messages.names import name_of

__all__ = ["amount", "beta", "content", "life", "millimetres", "percent", "rounded_down", "years"]


def life(time: float | None, horizon: float) -> Message:
    """A service life in words. None is a life that does not end within the horizon."""
    if time is None:
        return say("units.past_horizon", horizon=horizon)
    return years(time) if time > 0 else say("units.years", count=0, number=0)


def content(chloride: float) -> str:
    """A chloride content with three figures, as in every sentence. A trace is shown as 0."""
    return f"{chloride:.3g}" if chloride >= 1e-4 else "0"


def beta(
    value: float | None, interval: tuple[float | None, float | None], target: float = math.inf
) -> Text:
    """What follows the symbol β: "= 1.30", or a bound where no sample fails or all do.

    One that misses its `target` is never rounded so that it would seem to pass.
    """
    low, high = interval
    if value is not None:
        return f"= {_beta_digits(value, target)}"
    if low is None and high is None:
        return say("units.unknown")
    return f"> {low:.2f}" if low is not None else f"< {high:.2f}"


def beta_cell(
    value: float | None, interval: tuple[float | None, float | None], target: float
) -> Text:
    """As `beta`, but without the equals sign, for a cell of a table."""
    return beta(None, interval) if value is None else _beta_digits(value, target)


def _beta_digits(value: float, target: float) -> str:
    would_pass = value < target <= round(value, 2)
    return f"{math.floor(1000 * value) / 1000:.3f}" if would_pass else f"{value:.2f}"


def variable_name(key: str) -> Text:
    """The short name of a random value for tables and figures, or else that of its key."""
    if key in entries("variable_names"):
        return say(f"variable_names.{key}")
    return name_of(key)
