"""Numbers and names as they stand in a table's cell or within a sentence."""

import math

from slfem.messages.amounts import amount, rounded_down
from slfem.messages.catalogue import entries
from slfem.messages.rendering import millimetres, percent, say, years

__all__ = ["amount", "beta", "content", "life", "millimetres", "percent", "rounded_down", "years"]


def life(time: float | None, horizon: float) -> str:
    """A service life in words. None is a life that does not end within the horizon."""
    if time is None:
        return say("units.past_horizon", horizon=horizon)
    return years(time) if time > 0 else say("units.years", count=0, number=0)


def content(chloride: float) -> str:
    """A chloride content with three figures, as in every sentence. A trace is shown as 0."""
    return f"{chloride:.3g}" if chloride >= 1e-4 else "0"


def beta(
    value: float | None, interval: tuple[float | None, float | None], target: float = math.inf
) -> str:
    """What follows the symbol β: "= 1.30", or a bound where no sample fails or all do.

    One that misses its `target` is never rounded so that it would seem to pass.
    """
    low, high = interval
    if value is not None and value < target <= round(value, 2):
        return f"= {math.floor(1000 * value) / 1000:.3f}"
    if value is not None:
        return f"= {value:.2f}"
    if low is None and high is None:
        return say("units.unknown")
    return f"> {low:.2f}" if low is not None else f"< {high:.2f}"


def variable_name(key: str) -> str:
    """The catalogue's name for a key, or else the key in words, as in "thickness, stage 2"."""
    if key in entries("variable_names"):
        return say(f"variable_names.{key}")
    table, _, name = key.replace("_", " ").rpartition(".")
    return f"{name}, {table.replace('[', ' ').rstrip(']')}" if "[" in table else name
