"""A section's chloride for many samples: one-dimensional solves, weighted to match full ones.

For each zone of the steel, a weighted sum of the `Basis` is fitted to full solves, which are placed
where samples are close to failing. A later repair starts a new period, with weights of its own.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from slfem.case.section import Section
from slfem.messages import say
from slfem.models.chloride import SampledCase
from slfem.models.section.basis import Basis
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.physics.member import Member, take_samples
from slfem.reliability.limit_state import reliability_index
from slfem.solvers.dolfinx.section_mesh import is_ever_exposed
from slfem.support import progress
from slfem.units import kinds

if TYPE_CHECKING:
    from slfem.solvers.dolfinx.section_solver import SectionSolver

_GEOMETRY = (".cover", ".removal_depth", ".thickness", ".convection_depth")
_EARLY_TIMES = (1e-6, 1e-4, 1e-3)
_AFTER_A_STAGE = (0.0, 0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 2.0, 4.0)
"""In years. A peak may lie just before a stage, or soon after it."""
_CLOSED_CRACK = 1.0
"""In mm³/year: a crack that carries less than this makes no difference."""
NOTABLE_BETA = 0.1
"""An error in β that calls for more solves, and then for a warning."""
_FEWEST_TO_GO_ON = 15
"""Fewer solves are a search's rough scan."""
_BATCH = 4096
_RIDGE, _CRACK_RIDGE = 1e-6, 1e-5
_TREND_RIDGE = 1e-2


@dataclass(frozen=True)
class ModelError:
    """The surrogate's error on `checked` full solves near failure, other than the `built` ones.

    `mean`, `rms` and `largest` are its errors in the peak content. `beta` is the error in β that
    they and the mesh may cause, by which the confidence interval is widened.
    """

    built: int
    checked: int
    mean: float
    rms: float
    largest: float
    beta: float


def is_geometry(key: str) -> bool:
    """Whether a key's value is built into a user's mesh."""
    return key.endswith(_GEOMETRY)


def sees_surface(section: Section, member: Member) -> Mask:
    """For each sample, whether a bar reaches into the convection zone."""
    if member.surface is None or member.is_coated:
        return np.zeros(len(member), bool)
    within = (section.contaminated_width or np.inf) <= (section.patch_width or 0)
    beside = section.has_bare_face and section.shape != "mesh" and not within
    return (member.steel <= member.face) | (beside & (member.cover <= member.convection_depth))


@dataclass(frozen=True)
class _Period:
    """The fit over some `rows` of the times. Each zone has a row of `weights` and of `trends`."""

    rows: slice
    weights: Array
    trends: Array


@dataclass(frozen=True)
class SectionModel:
    """The surrogate, as an `Engine`.

    Each zone of the steel has `weights` on the basis, and linear `trends` of their sum in the
    covariates, which `centre` and `scale` standardise.
    """

    section: Section
    basis: Basis
    periods: tuple[_Period, ...]
    centre: Array
    scale: Array

    @property
    def times(self) -> Array:
        return self.basis.times

    def at_steel(self, member: Member) -> Array:
        # Old cracks treble the basis, which each thread holds in memory.
        batch = _BATCH // 2 if member.crack_past else _BATCH
        parts = (take_samples(member, slice(at, at + batch)) for at in range(0, len(member), batch))
        contents = np.hstack([self.weighted(self.basis(part), part) for part in parts])
        if member.surface is None:
            return contents
        # Until the first stage, which may cover such a bar again.
        until = self.times <= min((stage.start for stage in member.stages), default=np.inf)
        outside = member.surface_content(member.surface, np.log(self.times[:, None] + 1e-300))
        return np.where(until[:, None] & sees_surface(self.section, member), outside, contents)

    def weighted(self, basis: Array, member: Member) -> Array:
        covariates = np.clip(
            (_covariates(member, self.times[-1]) - self.centre) / self.scale, -3, 3
        )
        contents = np.empty(basis.shape[1:])
        for period in self.periods:
            # einsum, because a threaded BLAS would make the sums depend on the number of cores.
            weights = period.weights.astype(np.float32)
            zones = np.einsum("zb,btn->ztn", weights, basis[:, period.rows])
            drift = 1 + np.einsum("zk,kn->zn", period.trends, covariates)
            contents[period.rows] = (zones * drift[:, None].astype(np.float32)).max(axis=0)
        # The start needs no model. A second face, an edge or an old crack can only add to it.
        if self.section.shape in ("slab", "circle", "crack") and member.crack_past is None:
            contents[0] = self.basis.at_start(member)
        elif self.section.shape != "mesh":
            contents[0] = np.maximum(contents[0], self.basis.at_start(member))
        is_plain = member.back_surface is None and not member.isotherms
        if self.section.shape in ("slab", "circle") and is_plain:
            contents[1:] = np.minimum(contents, _upper_bound(basis, member))[1:]
        return contents


def _upper_bound(basis: Array, member: Member) -> Array:
    """The maximum principle's bound: the highest residual content, plus the ingress since.

    The first solve of the basis is the ingress against a plate. No curved face brings in ten times that.
    """
    salted = member.removal - sum(layer.thickness for layer in member.layers[member.fresh :])
    left = member.residual.highest(salted, np.full(len(member), kinds.DEPTH.high))
    return left + (10 * np.abs(basis[0]) if is_ever_exposed(member) else 0)


def _covariates(member: Member, horizon: float) -> Array:
    """The values that the weights may vary with: ln τ of the materials, and the geometry."""
    new, old = (np.log(clock.tau(horizon)) for clock in (member.clocks[0], member.concrete))
    values = [old, new - old, member.cover, member.removal, member.interface - member.inlet]
    if member.back is not None:
        values.append(member.back - member.steel)
    if member.crack_conductance is not None:
        values.append(np.log(member.crack_conductance + _CLOSED_CRACK))
    for stage in member.stages:
        values += [] if stage.removal is None else [stage.removal]
        if stage.layer:
            values += [stage.layer.thickness, np.log(stage.layer.clock.tau(horizon))]
    return np.array(values)


def _fit(section: Section, basis: Basis, member: Member, solved: Array) -> SectionModel:
    """Fit the surrogate by ridge regression to full solves, `solved` by zone, time and sample."""
    values, covariates = basis(member).astype(float), _covariates(member, basis.times[-1])
    centre, spread = covariates.mean(axis=1, keepdims=True), covariates.std(axis=1, keepdims=True)
    scale = np.where(spread > 1e-6, spread, np.inf)
    repairs = [s.start for s in member.stages if s.layer or s.removal is not None]
    edges = np.unique([0, *np.searchsorted(basis.times, repairs, "right"), len(basis.times)])
    standard = (covariates - centre) / scale
    periods = (
        _fit_period(slice(*rows), values, standard, member, solved)
        for rows in pairwise(edges.tolist())
    )
    return SectionModel(section, basis, tuple(periods), centre, scale)


def _fit_period(
    rows: slice, values: Array, covariates: Array, member: Member, solved: Array
) -> _Period:
    values, solved, critical = values[:, rows], solved[:, rows], member.critical
    ridge = _RIDGE if member.crack_conductance is None else _CRACK_RIDGE
    highest, weights, trends = solved.max(axis=0), [], []
    for zone in solved:
        if not np.isfinite(zone).all() or not (zone >= highest - 0.1 * np.abs(highest)).any():
            continue
        # Errors count most where the content is close to critical.
        row_weights = 1 / (0.5 * critical.mean() + np.abs(zone - critical))
        weights.append(_ridge(values * row_weights, zone * row_weights, ridge))
        fitted = np.einsum("b,btn->tn", weights[-1], values)
        drifts = fitted * covariates[:, None]
        trends.append(_ridge(drifts * row_weights, (zone - fitted) * row_weights, _TREND_RIDGE))
    return _Period(rows, np.array(weights), np.array(trends))


def _ridge(columns: Array, wanted: Array, penalty: float) -> Array:
    matrix = columns.reshape(len(columns), -1)
    normal = np.einsum("ai,bi->ab", matrix, matrix) / wanted.size + penalty * np.eye(len(matrix))
    return np.linalg.solve(normal, np.einsum("ai,i->a", matrix, wanted.ravel()) / wanted.size)


class SurrogateBuilder:
    """Fits the model of a case on some of the draws `z`, and checks it on others."""

    def __init__(self, sampled: SampledCase, solver: SectionSolver, times: Array, z: Array) -> None:
        self._solver, self._life = solver, sampled.case.criteria.service_life
        later = np.add.outer([s.start for s in sampled.case.stage if s.start], _AFTER_A_STAGE)
        early = [time for time in _EARLY_TIMES if time < times[1]]
        self._times = np.union1d(times, [*early, *later[later < times[-1]]])
        variables, drawn = sampled.variables, sampled.variables.drawn(z)
        self._drawn = variables.member(drawn)
        if solver.imported:  # The mesh cannot follow a drawn geometry. The basis still does.
            means = variables.means()
            drawn |= {key: np.full(z.shape[1], means[key]) for key in means if is_geometry(key)}
        self._members = variables.member(drawn)
        depth = solver.imported.crack_depth if solver.imported else solver.section.crack_depth
        pilot = take_samples(self._drawn, slice(256))
        self._basis = Basis(solver.section, pilot, self._times, depth, solver.old_crack_depth)
        self._values = self._basis(self._members)
        self._added = 0
        self._unused = ~sees_surface(solver.section, self._members)

    def build(self, solves: int) -> SectionModel:
        """Fit in three rounds: on samples spread widely, then twice on more that are near failure.

        Each round tests the fit before it. Unless the case states its solves, a poor fit gets up to
        three rounds more.
        """
        chosen = self._choose(np.arange(len(self._members)), solves // 3)
        solved = [self._solve(index, n, solves) for n, index in enumerate(chosen)]
        model = self._fitted(chosen, solved)
        left = solves - len(chosen)
        counts = [left // 2, left - left // 2]
        if self._solver.section.solves is None and solves >= _FEWEST_TO_GO_ON:
            counts += [solves // 3] * 3
        for count in counts:
            times = [self._life] * 3 + [self._life / 10, self._times[-1]]
            ranked = np.array([np.argsort(np.abs(self._margins(model, t))) for t in times])
            more = self._choose(ranked.T.ravel(), count)
            total = max(solves, len(chosen) + count)
            solved += [self._solve(index, len(chosen) + n, total) for n, index in enumerate(more)]
            tested, chosen = model, np.append(chosen, more)
            model = self._fitted(chosen, solved)
            if len(chosen) >= solves and not self._is_poor(tested, more, solved[-count:]):
                break
        self._added = len(chosen) - solves
        return model

    def check(self, model: SectionModel, built: int, solves: int, mesh_error: float) -> ModelError:
        """The error of the model from `build(built)`, on further solves near failure."""
        chosen = self._choose(np.argsort(np.abs(self._margins(model, self._life))), solves)
        solved = [self._solve(index, n, solves) for n, index in enumerate(chosen)]
        errors = self._errors(model, chosen, solved)
        mean, rms = float(errors.mean()), float(np.sqrt(np.mean(errors**2)))
        within = self._times <= self._life
        actual = self._drawn.critical - model.at_steel(self._drawn)[within].max(axis=0)
        beta = _beta_shift(actual, _likely_bias(errors) + mesh_error)
        largest = float(np.abs(errors).max())
        return ModelError(built + self._added, len(errors), mean, rms, largest, beta)

    def _fitted(self, chosen: Indices, solved: list[Array]) -> SectionModel:
        members = take_samples(self._members, chosen)
        return _fit(self._solver.section, self._basis, members, np.dstack(solved))

    def _errors(self, model: SectionModel, chosen: Indices, solved: list[Array]) -> Array:
        """The model's peak within the service life, less that of the full solves."""
        within = self._times <= self._life
        found = model.weighted(
            self._values[:, within][..., chosen], take_samples(self._members, chosen)
        )
        return np.asarray(found.max(axis=0) - [each[:, within].max() for each in solved])

    def _is_poor(self, model: SectionModel, chosen: Indices, solved: list[Array]) -> bool:
        margins = self._margins(model, self._life)
        # Some were chosen for other times, and are far from failing at the end of the life.
        near = np.abs(margins[chosen]) <= np.quantile(np.abs(margins[chosen]), 0.6)
        bias = _likely_bias(self._errors(model, chosen, solved)[near])
        return _beta_shift(margins, bias) > NOTABLE_BETA

    def _margins(self, model: SectionModel, time: float) -> Array:
        contents = model.weighted(self._values[:, self._times <= time], self._members)
        return self._members.critical - contents.max(axis=0)

    def _choose(self, ranked: Indices, count: int) -> Indices:
        free = [index for index in dict.fromkeys(ranked.tolist()) if self._unused[index]]
        chosen = np.array(free[:count], np.intp)
        self._unused[chosen] = False
        return chosen

    def _solve(self, index: int, done: int, total: int) -> Array:
        from slfem.solvers.dolfinx.section_solver import COARSE

        progress.report(str(say("section_solve.progress")), done / total)
        member = take_samples(self._members, slice(index, index + 1))
        solution = self._solver.solve(member, self._times, COARSE)
        return solution.by_zone()[np.searchsorted(solution.times, self._times)].T


def _likely_bias(errors: Array) -> float:
    """The mean error, and twice its own standard error."""
    return float(abs(errors.mean()) + 2 * errors.std() / np.sqrt(len(errors)))


def _beta_shift(margins: Array, shift: float) -> float:
    """How far β moves when all margins do, from their density near 0."""
    count = len(margins)
    failing = np.clip(np.count_nonzero(margins <= 0), 8, count - 8) / count
    beta = reliability_index(failing)
    low, high = np.quantile(margins, special.ndtr(np.array([-0.3, 0.3]) - beta))
    return float(min(0.6 * shift / max(high - low, 1e-12), 3.0))
