"""The design points of a first passage.

Each time has a smooth limit state of its own, and failure is the series system of them all. Its
failure modes are the design points whose β is a local minimum over time, such as an early peak of
the load and its late rise. A wide cloud of draws shows where to look, and what may have been missed.

Many searches run at once, by the improved HL-RF method: that of Hasofer, Lind, Rackwitz and Fiessler,
after Zhang and Der Kiureghian (1995).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.reliability.limit_state import LimitState, log_margin
from slfem.reliability.sobol import normal_points

Margins = Callable[[Array, Indices], Array]

_CLOUD, _CLOUD_STREAM, _SPREADS = 3072, 2000, (1.0, 2.0, 3.0)
_MOST_TIMES = 80
_STARTS_AT_GOAL, _MOST_RESTARTS = 10, 4
_SAME_MODE, _SAME_POINT = 0.9, 0.98


"""g at each column of z, for the limit state of the same number."""

# Wide enough that the rounding and remeshing of a finite-element solve do not show.
_STEP = 0.04
_STEP_LENGTHS = 0.4 ** np.arange(5)
_LONGEST_STEP = 3.0
_MOST_ITERATIONS = 50
_OUT_OF_REACH = 14.0
_OFF_SURFACE, _OFF_NORMAL = 1e-3, 0.02


@dataclass(frozen=True)
class Searches:
    """The outcomes of several searches for design points.

    A column for each search. `alpha` points towards failure, and `slope` is |∇g|.
    """

    state: Indices
    beta: Array
    alpha: Array
    slope: Array
    converged: Mask

    def __getitem__(self, which: Mask | Indices) -> "Searches":
        return Searches(*(part[..., which] for part in vars(self).values()))

    def __add__(self, other: "Searches") -> "Searches":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Searches(*(np.concatenate(pair, axis=-1) for pair in pairs))

    def __len__(self) -> int:
        return len(self.beta)

    @property
    def z(self) -> Array:
        return self.alpha * self.beta


def margins_around(margins: Margins, z: Array, states: Indices, offsets: Array) -> Array:
    """g at (point, offset). `offsets` is (dimensions, points or 1, offsets)."""
    points = z[:, :, None] + offsets
    flat = margins(points.reshape(len(z), -1), np.repeat(states, points.shape[2]))
    return flat.reshape(points.shape[1:])


def search_design_points(margins: Margins, starts: Array, states: Indices) -> Searches:
    """Search for a design point from each column of `starts`, on its limit state in `states`."""
    z, (size, count) = starts.copy(), starts.shape
    beta, alpha, slope = np.zeros(count), np.zeros_like(z), np.zeros(count)
    converged, active = np.zeros(count, bool), np.arange(count)
    offsets = _STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])[:, None]
    for _ in range(_MOST_ITERATIONS):
        if not len(active):
            break
        here = z[:, active]
        values = margins_around(margins, here, states[active], offsets)
        g = values[:, 0]
        gradient = (values[:, 1 : size + 1] - values[:, size + 1 :]).T / (2 * _STEP)
        norm = np.maximum(np.linalg.norm(gradient, axis=0), 1e-12)
        towards = -gradient / norm
        along = (towards * here).sum(axis=0)
        beta[active], alpha[:, active], slope[active] = along + g / norm, towards, norm
        done = (np.abs(g) < _OFF_SURFACE * norm) & (norm > 1e-6)
        done &= np.linalg.norm(here - along * towards, axis=0) < _OFF_NORMAL
        converged[active] = done
        going = ~done & (norm > 1e-6) & (np.linalg.norm(here, axis=0) < _OUT_OF_REACH)
        active = active[going]
        if len(active):
            goal, distance = alpha[:, active] * beta[active], g[going] / norm[going]
            here = z[:, active]
            z[:, active] = _line_search(margins, here, states[active], goal, distance, norm[going])
    return Searches(states, beta, alpha, slope, converged)


def _line_search(
    margins: Margins, z: Array, states: Indices, goal: Array, distance: Array, slope: Array
) -> Array:
    """The point towards the `goal` with the least merit |z|²/2 + c·|g|."""
    direction = goal - z
    direction *= np.minimum(1, _LONGEST_STEP / np.maximum(np.linalg.norm(direction, axis=0), 1e-12))
    offsets = direction[:, :, None] * _STEP_LENGTHS
    points, penalty = z[:, :, None] + offsets, 2 * np.linalg.norm(z, axis=0) + np.abs(distance) + 1
    off = np.abs(margins_around(margins, z, states, offsets))
    best = np.argmin((points**2).sum(axis=0) / 2 + (penalty / slope)[:, None] * off, axis=1)
    return np.asarray(points[:, np.arange(len(best)), best])


"""Cosines between two design points."""
_NEGLIGIBLE = 0.01


class NoDesignPointError(ComputationError):
    """The search for a design point that could affect p_f did not converge."""


class DesignPoints:
    """The design points at `times`, which are the limit state's own or a choice of them.

    `goal` is the index of the time `at`. Unless the search is to be `complete`, later times and
    those that hardly ever fail are left out.
    """

    def __init__(self, state: LimitState, at: float, *, complete: bool) -> None:
        self._state, self._median_resistance = state, state.median_resistance()
        row = state.row_of(at)
        rows = np.linspace(0, len(state.times) - 1 if complete else row, _MOST_TIMES).round()
        ends = np.union1d(rows.astype(np.intp), [max(row - 1, 0), row])
        self._firsts, self._stop = np.append(0, ends[:-1] + 1), ends[-1] + 1
        self.times, self.goal = state.times[ends], int(np.searchsorted(ends, row))
        self._solves = np.zeros(len(ends), int)
        self._fails_at_median = self._all_margins(np.zeros((len(state.names), 1)))[:, 0] <= 0
        self.medians_fail = bool(self._fails_at_median[: self.goal + 1].any())
        self._starts, states = self._starting_points(complete)
        self._first = search_design_points(self.margins, self._starts, states)
        self.found = self._first[self._first.converged]
        again = self._restarted()
        self.found += again[again.converged]
        self.found = self.found[~self._spurious()]

    @property
    def solves(self) -> int:
        """The number of solves for the times up to the goal."""
        return _CLOUD + 2 + int(self._solves[: self.goal + 1].sum())

    def margins(self, z: Array, states: Indices) -> Array:
        """g at each column of `z`, at the time whose index is in `states`."""
        self._solves += np.bincount(states, minlength=len(self.times))
        return np.asarray(self._all_margins(z)[states, np.arange(len(states))])

    def _all_margins(self, z: Array) -> Array:
        parts = []
        for first in range(0, z.shape[1], self._state.chunk):
            load, resistance = self._state.respond(z[:, first : first + self._state.chunk])
            peaks = np.maximum.reduceat(load[: self._stop], self._firsts)
            parts.append(log_margin(peaks, resistance, self._median_resistance))
        return np.hstack(parts) if parts else np.empty((len(self.times), 0))

    def _starting_points(self, complete: bool) -> tuple[Array, Indices]:
        """Starting points on g = 0, and the index of each one's time.

        They are found by bisection, between the origin and the cloud's nearest points across g = 0.
        """
        cloud = normal_points(len(self._state.names), _CLOUD, 0, _CLOUD_STREAM)
        cloud = cloud * np.repeat(_SPREADS, _CLOUD // len(_SPREADS))
        cloud = cloud[:, np.argsort(np.linalg.norm(cloud, axis=0))]
        across = (self._all_margins(cloud) <= 0) != self._fails_at_median[:, None]
        counts = across.sum(axis=1)
        wanted = (counts > (0 if complete else _NEGLIGIBLE * counts.max())) | self._fails_at_median
        most = np.where(np.arange(len(wanted)) == self.goal, _STARTS_AT_GOAL, wanted.astype(int))
        chosen = [
            _distinct(cloud[:, beyond][:, :200], count, 0.8)
            for beyond, count in zip(across, most.tolist(), strict=True)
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
        """New searches: from each failure mode at the times that lack it, and from the origin."""
        found, searched = self.found, np.union1d(self._first.state, [self.goal])
        modes = _distinct(found.z[:, np.argsort(np.abs(found.beta))], _MOST_RESTARTS, _SAME_MODE)
        starts, states = [np.zeros(len(modes))], [self.goal]
        for state in searched.tolist():
            known = found[found.state == state]
            for mode in modes.T:
                if not np.any(np.abs(mode @ known.alpha) > _SAME_MODE * np.linalg.norm(mode)):
                    starts.append(mode)
                    states.append(state)
        return search_design_points(self.margins, np.transpose(starts), np.array(states))

    def _spurious(self) -> Mask:
        """Which of the points found are no design points.

        They lie on the far side of a bounded domain or, where the medians fail, past a nearer one.
        """
        found, nearest = self.found, np.full(len(self.times), np.inf)
        np.minimum.at(nearest, self._first.state, np.linalg.norm(self._starts, axis=0) + 0.1)
        fails = self._fails_at_median[found.state]
        far_side = np.where(fails, found.beta, -found.beta) > 0.02
        np.minimum.at(nearest, found.state[~far_side], np.abs(found.beta[~far_side]))
        return far_side | (fails & (np.abs(found.beta) > nearest[found.state]))

    def converged(self, last: int, first: int = 0) -> Searches:
        """The failure modes found between two of the times, the likeliest first."""
        found = self.found[(first <= self.found.state) & (self.found.state <= last)]
        found = found[np.lexsort((-found.state, found.beta.round(3)))]
        cosines = np.einsum("di,dj->ij", found.alpha, found.alpha)
        beside = np.abs(found.state[:, None] - found.state) <= 1
        same = (cosines > _SAME_POINT) | (beside & (cosines > _SAME_MODE))
        modes = found[~np.triu(same, 1).any(axis=0)]
        return modes[modes.beta < max(modes.beta[0], 0) + 3] if len(modes) else modes

    def _failed(self, modes: Searches, last: int, first: int = 0) -> Mask:
        """The searches that failed, and did not begin in a known failure mode."""
        states = self._first.state
        known = (np.einsum("dw,ds->sw", modes.alpha, self._starts) > modes.beta - 0.5).any(axis=1)
        within = (first <= states) & (states <= last)
        return within & ~self._first.converged & ~known & ~self._fails_at_median[states]

    def unexplained(self) -> Array:
        """Failed draws up to the goal, in distinct directions, from which no search converged."""
        starts = self._starts[:, self._failed(self.converged(self.goal), self.goal)]
        nearest_first = starts[:, np.argsort(np.linalg.norm(starts, axis=0))]
        return _distinct(nearest_first, _MOST_RESTARTS, 0.6)

    def failure_modes(self, last: int, first: int = 0) -> Searches:
        """The modes of `converged`. A search that failed is an error, unless it began far out."""
        modes = self.converged(last, first)
        near = np.linalg.norm(self._starts, axis=0) < max(modes.beta.min(initial=np.inf), 0) + 1
        unsolved = np.setdiff1d(np.flatnonzero(self._fails_at_median), self.found.state)
        failed = self._first.state[self._failed(modes, last, first) & near]
        for state in np.union1d(failed, unsolved):
            if first <= state <= last:
                raise NoDesignPointError(say("methods.not_converged", time=self.times[state]))
        return modes

    def at_goal(self) -> Searches:
        """The failure modes up to the goal. It is an error if there is none."""
        modes = self.failure_modes(self.goal)
        if not len(modes):
            raise NoDesignPointError(say("methods.out_of_reach"))
        return modes


def _distinct(points: Array, most: int, cosine: float) -> Array:
    """The first `most` of the points whose directions differ from those of all before them."""
    directions, kept = points / np.maximum(np.linalg.norm(points, axis=0), 1e-12), list[int]()
    for number, direction in enumerate(directions.T):
        if len(kept) == most:
            break
        if np.all(direction @ directions[:, kept] < cosine):
            kept.append(number)
    return points[:, kept]
