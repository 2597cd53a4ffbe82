"""Draws from a posterior in standard normal space, by tempered sequential Monte Carlo.

The data are let in by stages, each no larger than the particles can follow, so sharp data do not
leave a single one standing. Each replicate is an independent population.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from slfem.arrays import Array
from slfem.errors import ComputationError
from slfem.reliability.sobol import normal_points
from slfem.reliability.tally import REPLICATES
from slfem.threads import map_in_order

LogLikelihood = Callable[[Array], Array]
PARTICLES = 1024
_KEPT = 0.5
"""The share of the particles that stays effective in each stage."""
_MOVES, _MOVES_BETWEEN_DRAWS = 5, 2
_ACCEPTED = 0.35
_MOST_STAGES = 100


class _Population:
    def __init__(self, likelihood: LogLikelihood, dimensions: int, seed: int, stream: int) -> None:
        self._likelihood, self._random = likelihood, np.random.default_rng([seed, stream, 1])
        self.z = normal_points(dimensions, PARTICLES, seed, stream)
        self._logs, self._heat, self._reach = likelihood(self.z), 0.0, 0.8
        if not np.isfinite(self._logs).all():
            raise ComputationError("The likelihood of the measurements is not a finite number.")
        for _ in range(_MOST_STAGES):
            self._temper()
            self.move(_MOVES)
            if self._heat >= 1:
                self.move(_MOVES)
                return
        raise ComputationError(
            f"The updating did not settle in {_MOST_STAGES} stages: the measurements are far "
            "sharper than the model can match. Raise their sd or model_error."
        )

    def _temper(self) -> None:
        def weights(gain: float) -> Array:
            raw = np.exp(gain * (self._logs - self._logs.max()))
            return raw / raw.sum()

        def spare(gain: float) -> float:
            return 1 / np.sum(weights(gain) ** 2) - _KEPT * PARTICLES

        left = 1 - self._heat
        gain = (
            left
            if spare(left) >= 0
            else optimize.brentq(spare, 0, left, xtol=1e-300, rtol=1e-3, maxiter=2000)
        )
        self._heat = 1.0 if gain == left else self._heat + gain
        marks = (np.arange(PARTICLES) + self._random.random()) / PARTICLES
        chosen = np.minimum(np.searchsorted(np.cumsum(weights(gain)), marks), PARTICLES - 1)
        self.z, self._logs = self.z[:, chosen], self._logs[chosen]

    def move(self, count: int) -> None:
        """Metropolis steps whose proposal leaves the particles' own normal distribution unchanged."""
        centre = self.z.mean(axis=1, keepdims=True)
        root = np.linalg.cholesky(np.atleast_2d(np.cov(self.z)) + 1e-14 * np.eye(len(self.z)))
        white = np.linalg.solve(root, self.z - centre)
        for _ in range(count):
            noise = self._random.standard_normal(white.shape)
            moved = np.sqrt(1 - self._reach**2) * white + self._reach * noise
            z = centre + np.einsum("ij,jn->in", root, moved)
            logs = self._likelihood(z)
            gain = (
                self._heat * (logs - self._logs)
                + (self.z**2 - white**2 - z**2 + moved**2).sum(axis=0) / 2
            )
            taken = np.log(self._random.random(PARTICLES)) < gain
            self.z, white = np.where(taken, z, self.z), np.where(taken, moved, white)
            self._logs = np.where(taken, logs, self._logs)
            self._reach = min(self._reach * np.exp(1.5 * (taken.mean() - _ACCEPTED)), 1.0)


@dataclass(frozen=True)
class Posterior:
    """`particles` is (replicates, dimensions, PARTICLES), as the last stage left them."""

    particles: Array
    _populations: list[_Population]

    @property
    def pooled(self) -> Array:
        """The replicates take turns, so that any first part of it is a fair sample."""
        return self.particles.transpose(1, 2, 0).reshape(self.particles.shape[1], -1)

    @property
    def effective_size(self) -> float:
        """How many independent draws would fix the means as well, on average over the variables."""
        between = self.particles.mean(axis=2).var(axis=0, ddof=1) / self.pooled.var(axis=1)
        return float(min(REPLICATES / between.mean(), REPLICATES * PARTICLES))

    def chunks(self, stream: int, count: int) -> Iterator[Array]:
        """A replicate's particles, moved on between one chunk and the next."""
        population = self._populations[stream]
        for done in range(0, count, PARTICLES):
            population.move(_MOVES_BETWEEN_DRAWS if done else 0)
            # Evenly, because the copies of a particle stand side by side.
            size = min(count - done, PARTICLES)
            yield population.z[:, np.arange(size) * PARTICLES // size]


def update(likelihood: LogLikelihood, dimensions: int, seed: int) -> Posterior:
    populations = map_in_order(
        lambda stream: _Population(likelihood, dimensions, seed, stream),
        range(REPLICATES),
        "Updating",
    )
    return Posterior(np.array([each.z for each in populations]), populations)
