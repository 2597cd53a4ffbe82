"""Error control: refining mesh and time steps until the solution converges."""

from dataclasses import dataclass, replace

import numpy as np

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array, quantile
from slfem.physics.member import Member
from slfem.solvers.layered.discretisation import Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent
from slfem.solvers.layered.solver import FrozenEngine, LayeredEngine

TOLERANCE = 1 / 300
"""The discretisation error allowed, over C_crit: 0.002 % of binder where that is 0.6."""
_CLOSE = Extent(close=True, finest=1e-3)
_FIRST_LEVELS, _LAST_LEVELS = (2**0.5, 2.0, 2 * 2**0.5), (4.0, 4 * 2**0.5, 8.0)


@dataclass(frozen=True)
class RefinedSolvers:
    """Two solvers, of which `finer` is at least twice as fine, and the `error` in content between.

    `contents` is what `finer` gives at the steel for the members that were refined on.
    """

    engine: LayeredEngine | FrozenEngine
    finer: LayeredEngine | FrozenEngine
    error: float
    contents: Array


class _Comparisons:
    """Compares a discretiser's solvers on its own samples, and solves with each only once.

    Contents above `ceiling` are far past failure, so their errors do not count.
    """

    def __init__(self, discretiser: Discretiser, ceiling: float) -> None:
        self._discretiser, self._ceiling = discretiser, ceiling
        self._solved: dict[Fineness, tuple[LayeredEngine | FrozenEngine, Array, Array]] = {}

    def _solve(self, fineness: Fineness) -> tuple[LayeredEngine | FrozenEngine, Array, Array]:
        """The solver, its contents, and those that are judged: at the times asked for, and the peak."""
        if fineness not in self._solved:
            engine = self._discretiser.engine(fineness)
            contents = engine.at_steel(self._discretiser.typical)
            asked = contents[np.searchsorted(engine.times, self._discretiser.times[1:])]
            judged = np.minimum(np.vstack([asked, contents.max(axis=0)]), self._ceiling)
            self._solved[fineness] = engine, contents, judged
        return self._solved[fineness]

    def at(self, level: float, fineness: Fineness | None = None) -> RefinedSolvers:
        """The solver of this `level`, or of a lower `fineness`, against that of twice the level."""
        coarse, _, before = self._solve(fineness or Fineness(level, level))
        fine, contents, after = self._solve(Fineness(2 * level, 2 * level))
        errors = np.abs(after - before).max(axis=0)
        # The mean keeps a few gross errors from hiding beyond the percentile.
        error = np.maximum(errors.mean(), quantile(errors, 0.95))
        return RefinedSolvers(coarse, fine, float(error), contents)

    def cheapest(self, level: float, allowed: float) -> RefinedSolvers:
        """The solver of a `level` that is within `allowed`, coarsened as far as it stays so.

        Mostly it is either the mesh or the steps that need the level: a measured profile has kinks
        in space, and a coating that wears out has them in time.
        """
        best = Fineness(level, level)
        for axis in ("time", "space"):
            for lower in reversed([each for each in _FIRST_LEVELS + _LAST_LEVELS if each < level]):
                if not self.at(level, tried := replace(best, **{axis: lower})).error <= allowed:
                    break
                best = tried
        return self.at(level, best)


def refine_single(member: Member, times: Array) -> RefinedSolvers:
    """Refine for one member, aiming at a thirtieth of the tolerance. Use the `finer` solver."""
    comparisons = _Comparisons(Discretiser(member, times, _CLOSE), np.inf)
    tolerance = TOLERANCE * float(member.critical[0])
    for level in (4, 8, 16) if member.frozen else (4, 8, 16, 32, 64):
        if (refined := comparisons.at(level)).error <= tolerance / 30:
            break
    return _accepted(refined, tolerance)


def refine_sampled(pilot: Member, times: Array) -> RefinedSolvers:
    """Refine until 95 % of the `pilot` samples are within the tolerance at every time.

    Single precision is several times as fast, and its rounding is far below the tolerance while the
    steps are few. With binding it is always below the tolerance of Newton's method.
    """
    usual, critical = (
        Discretiser(pilot, times, Extent(), np.float32),
        float(pilot.critical.mean()),
    )
    first = _Comparisons(usual, 2 * critical)
    # Where the margin hardly scatters, a small error in content is a large one in β.
    margin = pilot.critical - first.at(_FIRST_LEVELS[0]).contents.max(axis=0)
    allowed = TOLERANCE * float(np.clip(4 * margin.std(), critical / 10, critical))
    close = replace(usual, extent=_CLOSE)
    ladder = [(usual, _FIRST_LEVELS), (close, _FIRST_LEVELS)]
    if not pilot.frozen:
        ladder.append(
            (close if pilot.isotherms else replace(close, precision=np.float64), _LAST_LEVELS)
        )
    for discretiser, levels in ladder:
        comparisons = first if discretiser is usual else _Comparisons(discretiser, 2 * critical)
        for level in levels:
            if (refined := comparisons.at(level)).error <= allowed:
                return comparisons.cheapest(level, allowed)
    return _accepted(refined, TOLERANCE * critical)


def _accepted(refined: RefinedSolvers, tolerance: float) -> RefinedSolvers:
    if not refined.error <= tolerance:
        raise ComputationError(
            say("solver.not_converged", error=refined.error, tolerance=tolerance)
        )
    return refined
