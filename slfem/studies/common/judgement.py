"""Whether a result passes. The verdict, the pages and a sweep's count all follow this."""

from collections.abc import Iterable

from slfem.case.schema import Case
from slfem.messages import Message, ResultWarning, Text, joined, say
from slfem.reliability.estimate import Reliability

_RESERVATIONS = {
    "bar_not_modelled": "bars.verdict_not_modelled",
    "life_already_over": "verdict.life_over",
    "little_scatter": "what_if.verdict_little_scatter",
    "no_residual": "cores.verdict_no_residual",
}
_NO_PASS = ("check_failed", "life_already_over")


def start_passes(
    case: Case, governing: Reliability | None, times: Iterable[float | None]
) -> bool | None:
    """Whether corrosion starts late enough. None where there are too few samples to tell.

    Without a `governing` reliability, the `times` at which each cause starts it decide.
    """
    if governing:
        return governing.meets_target
    return all(time is None or time >= case.criteria.service_life for time in times)


def passed(parts: Iterable[bool | None], warnings: Iterable[ResultWarning]) -> bool | None:
    """Whether all parts pass. None if none fails, but one is undecided or a warning voids the pass."""
    answers = list(parts)
    if False in answers:
        return False
    if None in answers or any(each.code in _NO_PASS for each in warnings):
        return None
    return True


def with_reservations(verdict: Text, warnings: Iterable[ResultWarning]) -> Message:
    """The verdict, followed by the warnings that its reader must not miss."""
    codes = {each.code for each in warnings}
    return joined([verdict, *(say(key) for code, key in _RESERVATIONS.items() if code in codes)])
