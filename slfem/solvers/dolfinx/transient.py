"""Time stepping in one, two and three dimensions: the faces, ageing, cracks and binding.

The method is the two-stage, L-stable SDIRK of second order, with γ = 1 - 1/√2. It shares nothing
with the backward differences of the one-dimensional kernel but τ(t), which makes it a check on
them. A `TransientSystem` supplies the matrices and solves with them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array
from slfem.physics.ageing import Clock
from slfem.physics.binding import Isotherm
from slfem.physics.member import Member
from slfem.solvers.time_steps import bisect

_GAMMA = 1 - math.sqrt(0.5)
_STAGE_RATIO = (1 - _GAMMA) / _GAMMA
"""a21 / a11 of the Butcher tableau: the weight of the first stage's change in the second stage."""
_MOST_ITERATIONS = 1000


@dataclass(frozen=True)
class Conditions:
    """The coefficients and boundary values in one stage of a time step.

    Attributes:
        d_tau: Each material's Δτ, in mm².
        crack: A crack's w·D_cr·Δt, in mm³.
        robin: The front face's Δτ / R in mm, times the binder ratio. It is infinite for a bare
            face, and 0 for a sealed one.
        front: The total content outside the front face, or NaN if that is sealed.
        back: The same for the back face.
    """

    d_tau: Array
    crack: float
    robin: float
    front: float
    back: float


@dataclass(frozen=True)
class Tangent:
    """The linearised isotherms, by material and node: total = `offsets` + `slopes`·free."""

    offsets: Array
    slopes: Array


class TransientSystem(Protocol):
    """The mass M and the stiffness K of each material, with the faces. Vectors are by node."""

    def solve(self, conditions: Conditions, load: Array, tangent: Tangent | None) -> Array:
        """The free content c from Σ M·total(c) + Σ Δτ K c = load. With no tangent, total = c."""

    def stored(self, totals: Array) -> Array:
        """Σ M·total, for totals by material and node, or for one row that all materials share."""

    def largest(self, values: Array) -> float:
        """The highest of the values, on any rank."""


@lru_cache(maxsize=64)  # Newton's method asks again at each iteration.
def free_content(isotherm: Isotherm, total: float) -> float:
    """The free content at a face, whose total content is stated."""
    return float(isotherm.free(np.array([total]))[0])


def crack_clocks(member: Member) -> tuple[Clock, ...]:
    """w·D_cr·t as a clock that does not age, if one member's cracks are open."""
    conductance = member.crack_conductance
    if conductance is None or not conductance.any():
        return ()
    return (Clock(conductance, np.zeros(1)),)


def conditions_of(
    member: Member, log_times: Array, at_face: Sequence[int], cracks: tuple[Clock, ...] = ()
) -> list[Conditions]:
    """The conditions in the two stages of each step, in turn.

    `at_face` are the materials that a coating lies on. It has one permeance, so its resistance is
    a thickness of the most open of them.
    """
    increments = stage_increments(member.clocks + cracks, log_times)
    times = _stage_times(member.clocks[0], log_times, increments)
    increments = increments.reshape(len(times), -1)
    d_taus, along_cracks = np.hsplit(increments, [len(member.clocks)])

    def content(surface: Array | None) -> Array:
        found = np.nan if surface is None else member.surface_content(surface, times)
        return np.broadcast_to(found, times.shape)[:, 0]

    beneath = (d_taus * member.binders)[:, list(at_face)].max(axis=1)
    with np.errstate(divide="ignore"):
        robin = beneath / member.surface_resistance(times)[:, 0]
    faces = [along_cracks.sum(axis=1), robin, content(member.surface), content(member.back_surface)]
    return [Conditions(d_tau, *rest) for d_tau, *rest in zip(d_taus, *faces, strict=True)]


def stage_increments(clocks: tuple[Clock, ...], log_times: Array) -> Array:
    """Δτ in mm² by (step, stage, material) for one sample, so that each step's total is exact.

    The second stage has the ratio of the materials' rates at the end of the step. A thin layer
    follows that ratio at once, so its mean over the step would cost an order of accuracy.
    """

    def taus(shift: float) -> Array:
        return np.column_stack([clock.tau_at_log(log_times + shift) for clock in clocks])

    increments = np.maximum(np.diff(taus(0), axis=0, prepend=0.0), 1e-100)
    late = np.maximum(taus(0) - taus(-1e-4), 1e-100) / increments
    late /= np.exp(np.log(late).mean(axis=1, keepdims=True))
    second = _GAMMA * increments * np.clip(late, 0.5, 2.0)
    return np.stack([(increments - second) / _STAGE_RATIO, second], axis=1)


def _stage_times(outer: Clock, log_times: Array, d_taus: Array) -> Array:
    """ln t of each stage in turn, as a column.

    A first stage lies where the `outer` material's τ has grown by that stage's Δτ.
    """
    wanted = np.append(0.0, outer.tau_at_log(log_times[:-1])) + d_taus[:, 0, 0]
    low = np.append(log_times[0] - 100, log_times[:-1])
    low, width = bisect(lambda log_t: outer.tau_at_log(log_t) < wanted, low, log_times - low, 20)
    return np.column_stack([low + width / 2, log_times]).reshape(-1, 1)


class Stepper:
    """Advances a system in time, from Σ M·total = `load` at the start.

    With `isotherms`, Newton's method runs to the relative `tolerance`.
    """

    def __init__(
        self,
        system: TransientSystem,
        load: Array,
        isotherms: tuple[Isotherm, ...] | None = None,
        tolerance: float = 1e-7,
    ) -> None:
        self._system, self._load = system, load
        self._isotherms, self._tolerance = isotherms, tolerance
        self.free = np.zeros(len(load))

    def march(self, conditions: Sequence[Conditions]) -> Iterator[Array]:
        """The free content after each step."""
        for early, late in zip(conditions[::2], conditions[1::2], strict=True):
            staged = self._stage(early, self._load)
            self._load = self._stage(late, self._load + _STAGE_RATIO * (staged - self._load))
            yield self.free

    @property
    def totals(self) -> Array:
        """The total content: a row for each material, or one for all if none binds."""
        return self._on_isotherms()[0] if self._isotherms else self.free[None]

    def _on_isotherms(self) -> Array:
        """The totals and their slopes, each with a row for each material."""
        return np.swapaxes([each.total(self.free) for each in self._isotherms or ()], 0, 1)

    def _stage(self, conditions: Conditions, load: Array) -> Array:
        """Solve one stage, and return Σ M·total."""
        system = self._system
        if not self._isotherms:
            self.free = system.solve(conditions, load, None)
            return system.stored(self.free[None])
        totals, slopes = self._on_isotherms()
        for _ in range(_MOST_ITERATIONS):
            tangent = Tangent(totals - slopes * self.free, slopes)
            self.free = system.solve(conditions, load, tangent)
            linear = tangent.offsets + slopes * self.free
            totals, slopes = self._on_isotherms()
            allowed = self._tolerance * max(system.largest(totals), 1e-6)
            if system.largest(np.abs(totals - linear)) <= allowed:
                return system.stored(linear)
        raise ComputationError(say("solver.check_binding_not_converged"))
