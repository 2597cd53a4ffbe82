"""The design points of a first passage.

Each time has a smooth limit state of its own, and failure is the series system of them all. Its
ways to fail are the design points whose β is a local minimum over time: after a repair, the early
peak and the late ingress. A wide cloud of draws shows where to look, and what may have been missed.
"""

import numpy as np

from slfem.arrays import Array, Indices, Mask
from slfem.errors import ComputationError
from slfem.reliability.hlrf import Searches, search
from slfem.reliability.limit_state import LimitState, log_margin
from slfem.reliability.sobol import normal_points

_CLOUD, _CLOUD_STREAM, _SPREADS = 3072, 2000, (1.0, 2.0, 3.0)
_MOST_TIMES = 80
_STARTS_AT_GOAL, _MOST_RESTARTS = 10, 4
_SAME_WAY, _SAME_POINT = 0.9, 0.98
"""Cosines between two design points."""
_NEGLIGIBLE = 0.01


class NoDesignPointError(ComputationError):
    """A search that matters did not converge."""


class DesignPoints:
    """At `times`, which are the limit state's own or a choice of them, with `at` as number `goal`.

    Unless it is to be `complete`, later times and those that hardly ever fail are left out.
    """

    def __init__(self, state: LimitState, at: float, *, complete: bool) -> None:
        row, self._state, self._usual = state.row_of(at), state, state.usual_resistance()
        rows = np.linspace(0, len(state.times) - 1 if complete else row, _MOST_TIMES).round()
        ends = np.union1d(rows.astype(np.intp), [max(row - 1, 0), row])
        self._firsts, self._stop = np.append(0, ends[:-1] + 1), ends[-1] + 1
        self.times, self.goal = state.times[ends], int(np.searchsorted(ends, row))
        self._solves = np.zeros(len(ends), int)
        self._fails_at_median = self._all_margins(np.zeros((len(state.names), 1)))[:, 0] <= 0
        self._starts, states = self._on_the_surface(complete)
        self._first = search(self.margins, self._starts, states)
        self.found = self._first[self._first.converged]
        again = self._restarted()
        self.found += again[again.converged]
        self.found = self.found[~self._beside_the_point()]

    @property
    def solves(self) -> int:
        """For the times up to the goal."""
        return _CLOUD + 2 + int(self._solves[: self.goal + 1].sum())

    def margins(self, z: Array, states: Indices) -> Array:
        self._solves += np.bincount(states, minlength=len(self.times))
        return np.asarray(self._all_margins(z)[states, np.arange(len(states))])

    def _all_margins(self, z: Array) -> Array:
        parts = []
        for first in range(0, z.shape[1], self._state.chunk):
            load, resistance = self._state.respond(z[:, first : first + self._state.chunk])
            peaks = np.maximum.reduceat(load[: self._stop], self._firsts)
            parts.append(log_margin(peaks, resistance, self._usual))
        return np.hstack(parts) if parts else np.empty((len(self.times), 0))

    def _on_the_surface(self, complete: bool) -> tuple[Array, Indices]:
        """For each time, where the way to the cloud's nearest points on the other side crosses."""
        cloud = normal_points(len(self._state.names), _CLOUD, 0, _CLOUD_STREAM)
        cloud = cloud * np.repeat(_SPREADS, _CLOUD // len(_SPREADS))
        cloud = cloud[:, np.argsort(np.linalg.norm(cloud, axis=0))]
        across = (self._all_margins(cloud) <= 0) != self._fails_at_median[:, None]
        counts = across.sum(axis=1)
        wanted = (counts > (0 if complete else _NEGLIGIBLE * counts.max())) | self._fails_at_median
        chosen = [
            _unlike(
                cloud[:, beyond][:, :200], _STARTS_AT_GOAL if number == self.goal else want, 0.8
            )
            for number, (beyond, want) in enumerate(zip(across, wanted.tolist(), strict=True))
        ]
        ends = np.hstack(chosen)
        states = np.repeat(np.arange(len(chosen)), [each.shape[1] for each in chosen])
        share, width = np.zeros(len(states)), 1.0
        for _ in range(8):
            width /= 2
            fails = self.margins(ends * (share + width), states) <= 0
            share += width * (fails == self._fails_at_median[states])
        return ends * (share + width / 2), states

    def _restarted(self) -> Searches:
        """Each way to fail is tried at the times that have not found it, and the medians too."""
        found, searched = self.found, np.union1d(self._first.state, [self.goal])
        ways = _unlike(found.z[:, np.argsort(np.abs(found.beta))], _MOST_RESTARTS, _SAME_WAY)
        starts, states = [np.zeros(len(ways))], [self.goal]
        for state in searched.tolist():
            known = found[found.state == state]
            for way in ways.T:
                if not np.any(np.abs(way @ known.alpha) > _SAME_WAY * np.linalg.norm(way)):
                    starts.append(way)
                    states.append(state)
        return search(self.margins, np.transpose(starts), np.array(states))

    def _beside_the_point(self) -> Mask:
        """The far side of a bounded domain, and any but the nearest safe point where medians fail."""
        found, nearest = self.found, np.full(len(self.times), np.inf)
        np.minimum.at(nearest, self._first.state, np.linalg.norm(self._starts, axis=0) + 0.1)
        fails = self._fails_at_median[found.state]
        far_side = np.where(fails, found.beta, -found.beta) > 0.02
        np.minimum.at(nearest, found.state[~far_side], np.abs(found.beta[~far_side]))
        return far_side | (fails & (np.abs(found.beta) > nearest[found.state]))

    @property
    def medians_fail(self) -> bool:
        return bool(self._fails_at_median[: self.goal + 1].any())

    def converged(self, last: int, first: int = 0) -> Searches:
        """The ways to fail between two of the times, the likeliest first."""
        found = self.found[(first <= self.found.state) & (self.found.state <= last)]
        found = found[np.lexsort((-found.state, found.beta.round(3)))]
        cosines = np.einsum("di,dj->ij", found.alpha, found.alpha)
        beside = np.abs(found.state[:, None] - found.state) <= 1
        outdone = np.triu((cosines > _SAME_POINT) | (beside & (cosines > _SAME_WAY)), 1).any(axis=0)
        ways = found[~outdone]
        return ways[ways.beta < max(ways.beta[0], 0) + 3] if len(ways) else ways

    def _lost(self, ways: Searches, last: int, first: int = 0) -> Mask:
        """The searches that failed, and did not begin in a known way to fail."""
        states = self._first.state
        known = (np.einsum("dw,ds->sw", ways.alpha, self._starts) > ways.beta - 0.5).any(axis=1)
        within = (first <= states) & (states <= last)
        return within & ~self._first.converged & ~known & ~self._fails_at_median[states]

    def unexplained(self) -> Array:
        """Failures up to the goal from which no search converged, each in another direction."""
        starts = self._starts[:, self._lost(self.converged(self.goal), self.goal)]
        nearest_first = starts[:, np.argsort(np.linalg.norm(starts, axis=0))]
        return _unlike(nearest_first, _MOST_RESTARTS, 0.6)

    def ways_to_fail(self, last: int, first: int = 0) -> Searches:
        """As `converged`, but a lost search is an error unless it began far out."""
        ways = self.converged(last, first)
        near = np.linalg.norm(self._starts, axis=0) < max(ways.beta.min(initial=np.inf), 0) + 1
        unsolved = np.setdiff1d(np.flatnonzero(self._fails_at_median), self.found.state)
        for state in np.union1d(self._first.state[self._lost(ways, last, first) & near], unsolved):
            if first <= state <= last:
                raise NoDesignPointError(
                    f"The search for the design point at {self.times[state]:.3g} years did not "
                    'converge: the limit state jumps or is flat there. Use method = "sampling", or '
                    '"importance" for a high β.'
                )
        return ways

    def at_goal(self) -> Searches:
        ways = self.ways_to_fail(self.goal)
        if not len(ways):
            raise NoDesignPointError(
                "The search for the design point did not converge: no failure is within its reach, "
                'so β is probably above 8. Use method = "importance" for a bound.'
            )
        return ways


def _unlike(points: Array, most: int, cosine: float) -> Array:
    """The first of the points whose directions differ from those of all before them."""
    directions, kept = points / np.maximum(np.linalg.norm(points, axis=0), 1e-12), list[int]()
    for number, direction in enumerate(directions.T):
        if len(kept) == most:
            break
        if np.all(direction @ directions[:, kept] < cosine):
            kept.append(number)
    return points[:, kept]
