"""Finding where along one variable a requirement is met. Nothing need be monotonic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from scipy import optimize

from slfem.messages import Text, say
from slfem.support import progress

Margin = Callable[[float], float]
"""At least 0 where the requirement is met."""
_MOST_EXTREMA = 2


@dataclass(frozen=True)
class PassingRanges:
    """The `ranges` that pass, ends included, and the point `best` with the largest margin."""

    ranges: tuple[tuple[float, float], ...]
    best: float


def search(
    grid: Sequence[float], margin: Margin, tolerance: float, task: Text, rough: Margin | None = None
) -> PassingRanges:
    """Find the ranges where `margin` is at least 0, with their ends to within `tolerance`.

    The `grid` is scanned, with the cheaper `rough` margin if there is one. Each change of sign is then
    confirmed with the exact margin and refined by Brent's method. `task` labels the progress.
    """
    exact: dict[float, float] = {}
    known: dict[float, float] = {}

    def evaluate(x: float) -> float:
        if x not in exact:
            known[x] = exact[x] = margin(x)
            progress.report(str(say("search.refining", task=task)), len(exact) / (len(exact) + 4))
        return exact[x]

    for done, x in enumerate(grid):
        progress.report(str(say("search.scanning", task=task)), done / len(grid))
        known[x] = rough(x) if rough else exact.setdefault(x, margin(x))
    _probe_extrema(known, evaluate)
    while unconfirmed := [x for pair in _sign_changes(known) for x in pair if x not in exact]:
        evaluate(unconfirmed[0])
    edges = [grid[0]] if known[grid[0]] >= 0 else []
    for low, high in _sign_changes(known):
        root = optimize.brentq(evaluate, low, high, xtol=tolerance)
        passing = [x for x in exact if low <= x <= high and exact[x] >= 0]
        edges.append(min(passing, key=lambda x: abs(x - root)))
    edges += [grid[-1]] if known[grid[-1]] >= 0 else []
    ranges = tuple(zip(map(float, edges[::2]), map(float, edges[1::2]), strict=True))
    return PassingRanges(ranges, float(max(sorted(known), key=lambda x: known[x])))


def _sign_changes(known: dict[float, float]) -> list[tuple[float, float]]:
    return [(a, b) for a, b in pairwise(sorted(known)) if (known[a] >= 0) != (known[b] >= 0)]


def _probe_extrema(known: dict[float, float], evaluate: Margin) -> None:
    """Evaluate around the local extrema that are nearest to 0, which may cross it between points."""
    points = sorted(known)
    near = []
    for before, x, after in zip(points, points[1:], points[2:], strict=False):
        steps = [abs(known[side]) - abs(known[x]) for side in (before, after)]
        same_side = len({known[each] >= 0 for each in (before, x, after)}) == 1
        if same_side and min(steps) >= 0 and abs(known[x]) < max(steps):
            near.append((abs(known[x]), ((before + x) / 2, x, (x + after) / 2)))
    for _, around in sorted(near)[:_MOST_EXTREMA]:
        for x in around:
            evaluate(x)
