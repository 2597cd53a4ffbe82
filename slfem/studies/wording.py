"""How numbers are put into sentences."""

import math


def millimetres(least: float) -> str:
    """Rounded up, so that the length as it is shown is enough too."""
    return f"{math.ceil(10 * least - 1e-6) / 10:.1f} mm"


def years(time: float) -> str:
    if time < 0.1:
        days = round(time * 365.25)
        return "less than a day" if days < 1 else f"{days} day{'s' * (days != 1)}"
    number = f"{time:.3g}" if 1 <= time < 1000 else f"{time:.2g}" if time < 1 else f"{time:.0f}"
    return f"{number} year{'s' * (number != '1')}"


def life(time: float | None, horizon: float) -> str:
    if time is None:
        return f"more than {years(horizon)}"
    return years(time) if time > 0 else "0 years"


def beta(value: float | None, interval: tuple[float | None, float | None]) -> str:
    """ "= 1.30", or the bound that stands in where no sample fails or all do."""
    low, high = interval
    if value is not None:
        return f"= {value:.2f}"
    if low is None and high is None:
        return "unknown"
    return f"> {low:.2f}" if low is not None else f"< {high:.2f}"


def percent(probability: float) -> str:
    if 0 < probability < 1e-5:
        return f"{100 * probability:.1e} %"
    share = 100 * probability
    return f"{share:.1f} %" if share >= 1 else f"{share:.2g} %"
