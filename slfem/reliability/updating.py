"""Draws from a posterior in standard normal space, by tempered sequential Monte Carlo.

The data are let in by stages, each of which keeps half of the particles effective, so that sharp
data do not put all weight on one. Each replicate is an independent population.
"""

from collections.abc import Callable, Iterator
from copy import copy, deepcopy
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array
from slfem.numerics.threads import map_in_order
from slfem.reliability.sobol import normal_points
from slfem.reliability.tally import REPLICATES

LogLikelihood = Callable[[Array], Array]
PARTICLES = 1024
_KEPT = 0.5
"""The share of the particles that stays effective in each stage."""
_MOVES, _MOVES_BETWEEN_DRAWS = 5, 2
_ACCEPTED = 0.35
_MOST_STAGES = 100


class _Particles:
    """Particles from prior · likelihood^exponent, with the exponent raised from 0 to 1."""

    def __init__(self, likelihood: LogLikelihood, dimensions: int, seed: int, stream: int) -> None:
        self._likelihood, self._random = likelihood, np.random.default_rng([seed, stream, 1])
        self.z = normal_points(dimensions, PARTICLES, seed, stream)
        self._log_likelihoods, self._exponent, self._step = likelihood(self.z), 0.0, 0.8
        if not np.isfinite(self._log_likelihoods).all():
            raise ComputationError(say("methods.likelihood_not_finite"))
        for _ in range(_MOST_STAGES):
            self._temper()
            self.move(_MOVES)
            if self._exponent >= 1:
                self.move(_MOVES)
                return
        raise ComputationError(say("methods.not_settled", stages=_MOST_STAGES))

    def _temper(self) -> None:
        """Raise the exponent as far as the effective sample size allows, and resample."""

        def weights(increment: float) -> Array:
            raw = np.exp(increment * (self._log_likelihoods - self._log_likelihoods.max()))
            return raw / raw.sum()

        def excess_size(increment: float) -> float:
            return 1 / np.sum(weights(increment) ** 2) - _KEPT * PARTICLES

        left = 1 - self._exponent
        increment = left
        if excess_size(left) < 0:
            increment = optimize.brentq(excess_size, 0, left, xtol=1e-300, rtol=1e-3, maxiter=2000)
        self._exponent = 1.0 if increment == left else self._exponent + increment
        picks = (np.arange(PARTICLES) + self._random.random()) / PARTICLES
        chosen = np.minimum(np.searchsorted(np.cumsum(weights(increment)), picks), PARTICLES - 1)
        self.z, self._log_likelihoods = self.z[:, chosen], self._log_likelihoods[chosen]

    def branch(self) -> "_Particles":
        """A copy whose moves leave this one as it is."""
        other = copy(self)
        other._random = deepcopy(self._random)
        return other

    def move(self, count: int) -> None:
        """Metropolis steps whose proposal leaves the particles' own normal distribution unchanged."""
        centre = self.z.mean(axis=1, keepdims=True)
        root = np.linalg.cholesky(np.atleast_2d(np.cov(self.z)) + 1e-14 * np.eye(len(self.z)))
        white = np.linalg.solve(root, self.z - centre)
        for _ in range(count):
            noise = self._random.standard_normal(white.shape)
            moved = np.sqrt(1 - self._step**2) * white + self._step * noise
            z = centre + np.einsum("ij,jn->in", root, moved)
            logs = self._likelihood(z)
            prior_over_proposal = (self.z**2 - white**2 - z**2 + moved**2).sum(axis=0) / 2
            log_ratio = self._exponent * (logs - self._log_likelihoods) + prior_over_proposal
            taken = np.log(self._random.random(PARTICLES)) < log_ratio
            self.z, white = np.where(taken, z, self.z), np.where(taken, moved, white)
            self._log_likelihoods = np.where(taken, logs, self._log_likelihoods)
            self._step = min(self._step * np.exp(1.5 * (taken.mean() - _ACCEPTED)), 1.0)


@dataclass(frozen=True)
class ParticlePosterior:
    """A posterior distribution, represented by particles.

    `particles` is (replicates, dimensions, PARTICLES), as the last stage left them.
    """

    particles: Array
    populations: list[_Particles]

    @property
    def pooled(self) -> Array:
        """All particles, with the replicates in turn, so that any first part is a fair sample."""
        return self.particles.transpose(1, 2, 0).reshape(self.particles.shape[1], -1)

    @property
    def effective_size(self) -> float:
        """How many independent draws would fix the means as well, on average over the variables."""
        between = self.particles.mean(axis=2).var(axis=0, ddof=1) / self.pooled.var(axis=1)
        return float(min(REPLICATES / between.mean(), REPLICATES * PARTICLES))

    def chunks(self, stream: int, count: int) -> Iterator[Array]:
        """Yield a replicate's particles, moved between chunks. Every call yields the same."""
        population = self.populations[stream].branch()
        for done in range(0, count, PARTICLES):
            population.move(_MOVES_BETWEEN_DRAWS if done else 0)
            # Evenly, because the copies of a particle stand side by side.
            size = min(count - done, PARTICLES)
            yield population.z[:, np.arange(size) * PARTICLES // size]


def sample_posterior(likelihood: LogLikelihood, dimensions: int, seed: int) -> ParticlePosterior:
    """The posterior of a standard normal prior in `dimensions`, given the log-`likelihood`."""
    start = partial(_Particles, likelihood, dimensions, seed)
    populations = map_in_order(start, range(REPLICATES), say("methods.task_updating"))
    return ParticlePosterior(np.array([each.z for each in populations]), populations)
