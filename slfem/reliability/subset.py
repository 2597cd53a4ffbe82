"""Subset simulation (Au and Beck 2001), with conditional sampling in standard normal space.

A pilot run fixes the levels and the size of the moves. The replicates then follow that plan, which
keeps them independent and unbiased.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from slfem.messages import Text
from slfem.numerics.arrays import Array, Mask
from slfem.reliability.limit_state import LimitState, log_margin
from slfem.reliability.sampling import sample
from slfem.reliability.series import draws_beyond
from slfem.reliability.sobol import normal_points
from slfem.reliability.tally import REPLICATES, Batch, Tally, count_failures

_CHAIN = 4
"""States in each chain, and so the inverse of the share that reaches the next level."""
_PILOT, _PILOT_STREAM = 1024, 2002
_MOST_LEVELS, _FURTHEST = 27, 20.0
_FEWEST, _MOST = 128, 4096
"""Members of one population."""
_ACCEPTED = 0.44
_WORTH_REDRAWING = 0.15


@dataclass(frozen=True)
class _Level:
    """The domain g ≤ `threshold`. It is roughly that where `direction`·z + `blur`·ε > `edge`.

    That is a plane fitted to g, with `blur` the sd of its residual. A chain moves by two proposals.
    `step` is a random walk, of the size `along` in that direction and `across` in the others.
    `redraw` is an independent draw from the rough domain, which mixes far better where that fits.
    """

    threshold: float
    direction: Array
    edge: float
    blur: float
    along: float
    across: float
    redraws: bool = True

    def _along(self, z: Array) -> Array:
        return np.asarray(np.einsum("d,dn->n", self.direction, z))

    def step(self, z: Array, random: np.random.Generator) -> Array:
        noise = random.standard_normal(z.shape)
        wide, narrow = (
            np.sqrt(1 - size**2) * z + size * noise for size in (self.across, self.along)
        )
        return wide + self.direction[:, None] * self._along(narrow - wide)

    def redraw(self, z: Array, random: np.random.Generator) -> Array:
        """An independence proposal. Like a step, it preserves the standard normal distribution."""
        size, noise = np.hypot(1, self.blur), random.standard_normal((len(z) + 2, z.shape[1]))
        normal = np.append(self.direction, self.blur) / size
        new = draws_beyond(self.edge / size, normal, noise)[:-1]
        here, there = (special.log_ndtr((self._along(x) - self.edge) / self.blur) for x in (z, new))
        return np.where(np.log(random.random(len(here))) < here - there, new, z)


class _Population:
    """The solved draws of one subset simulation. `parts` are z, load, resistance and margin g."""

    def __init__(self, state: LimitState, row: int, median: float, z: Array) -> None:
        self._state, self._row, self._median = state, row, median
        self.parts = self._solved(z)

    def _solved(self, z: Array) -> list[Array]:
        load, resistance = self._state.respond(z)
        peak = load[: self._row + 1].max(axis=0)
        return [z, load, resistance, log_margin(peak, resistance, self._median)]

    @property
    def margins(self) -> Array:
        return self.parts[3]

    def batch(self, which: Mask, weight: float) -> Batch:
        z, load, resistance = (np.compress(which, part, axis=-1) for part in self.parts[:3])
        return Batch(z, load, resistance, np.full(len(resistance), weight))

    def descend(self, level: _Level, random: np.random.Generator) -> list[float]:
        """Grow chains from the members within the level. Returns each move's acceptance rate."""
        inside = np.flatnonzero(self.margins <= level.threshold)
        chains = len(self.margins) // _CHAIN
        picks = (np.arange(chains) + random.random()) * len(inside) / chains
        states, accepted = [[part[..., inside[picks.astype(int)]] for part in self.parts]], []
        for number in range(_CHAIN - 1):
            z, move = states[-1][0], level.redraw if level.redraws and number != 1 else level.step
            tried = self._solved(move(z, random))
            taken = tried[3] <= level.threshold
            states.append([np.where(taken, *pair) for pair in zip(tried, states[-1], strict=True)])
            accepted.append(float(np.mean(states[-1][0][0] != z[0])))
        self.parts = [np.concatenate(part, axis=-1) for part in zip(*states, strict=True)]
        return accepted


def _plan(population: _Population, random: np.random.Generator) -> list[_Level]:
    """The levels that the pilot `population` passes on its way to failure."""
    levels: list[_Level] = []
    scale = 1.0
    while len(levels) < _MOST_LEVELS:
        z, margins = population.parts[0], population.margins
        threshold = float(np.quantile(margins, 1 / _CHAIN, method="lower"))
        # Failure is common at this level, or else the margin falls no further.
        if np.mean(margins <= 0) > 0.6 / _CHAIN or threshold >= margins.max():
            break
        plane = np.column_stack([np.ones(len(margins)), -z.T])
        fit = np.linalg.lstsq(plane, margins - threshold)[0]
        slope = max(float(np.linalg.norm(fit[1:])), 1e-300)
        direction, blur = fit[1:] / slope, np.std(plane @ fit - margins) / slope + 0.02
        spread = float(np.std(direction @ z[:, margins <= threshold]))
        edge = min(fit[0] / slope, _FURTHEST)
        along, across = min(scale * spread, 1), min(0.7 * scale, 1)
        level = _Level(threshold, direction, edge, blur, along, across)
        redrawn, stepped, *_ = population.descend(level, random)
        levels.append(replace(level, redraws=redrawn > _WORTH_REDRAWING))
        scale *= float(np.exp(1.5 * (stepped - _ACCEPTED)))
    return levels


def subset_sample(
    state: LimitState, at: float, count: int, seed: int, task: Text | None = None
) -> Tally:
    """Estimate the failures by subset simulation.

    The tally from at most `count` solves, unless that leaves a population under _FEWEST.
    """
    row, median, size = state.row_of(at), state.median_resistance(), len(state.names)
    pilot = _Population(state, row, median, normal_points(size, _PILOT, seed, _PILOT_STREAM))
    levels = _plan(pilot, np.random.default_rng([seed, _PILOT_STREAM]))
    if not levels:
        return sample(state, at, count, seed, task)
    cost = 1 + len(levels) * (_CHAIN - 1) / _CHAIN
    each = max(((count - 1) / cost - _PILOT) / REPLICATES, _FEWEST)
    runs = int(np.ceil(each / min(_MOST, max(state.chunk, _FEWEST))))
    members, last = int(each / runs / _CHAIN) * _CHAIN, np.zeros(REPLICATES)

    def batches(stream: int) -> Iterator[Batch]:
        for run in range(stream, runs * REPLICATES, REPLICATES):
            random, weight = np.random.default_rng([seed, run, 2]), 1.0
            population = _Population(state, row, median, normal_points(size, members, seed, run))
            for level in levels:
                inside = population.margins <= level.threshold
                if not inside.any():
                    break
                yield population.batch(~inside, weight)
                weight *= inside.mean()
                population.descend(level, random)
            last[stream] += weight / runs
            yield population.batch(np.ones(members, bool), weight)

    tally = count_failures(state, at, [runs * members] * REPLICATES, batches, task)
    solves = 1 + round(cost * (_PILOT + REPLICATES * runs * members))
    return replace(tally, solves=solves, ceiling=float(last.mean()))
