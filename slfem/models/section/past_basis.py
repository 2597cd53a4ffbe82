"""Basis functions for old cracks: the excess that they let in before t = 0, and what becomes of it.

The excess along a crack is estimated from a steady state, as in `crack_basis`. The kernel carries
that profile through the member's cuts, layers and faces, and a factor lets it spread sideways. That
is only a shape: full solves give the weights.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
from scipy import special

from slfem.models.section.crack_basis import UPTAKES, content_at
from slfem.numerics.arrays import Array
from slfem.physics.member import CrackPast, Member
from slfem.physics.residual import Profile
from slfem.solvers.layered.stepping import ComputedProfile

_ALONG_CRACK = np.linspace(0, 1, 11)[:, None]
"""The nodes from the mouth to the tip. Each second one is the middle of a parabola."""
_BEHIND_TIP = np.array([0.1, 0.2, 0.45, 0.7, 1.2, 1.7, 3.0, 4.3])[:, None]
"""Further nodes, in diffusion lengths."""
_DEEPEST = 2.5
"""In depths of the steel or of the cut. The crack behind that is left out."""
_SIDEWAYS = (0.5, 5.0)
"""Factors on the τ with which the excess spreads from the crack, since its width is not known."""


@dataclass(frozen=True)
class _ExcessProfile(ComputedProfile):
    """A computed profile with what the kernel asks of a residual one."""

    def content_and_integral(self, depth: Array) -> tuple[Array, Array]:
        return self.content(depth), self.integral(depth)

    def highest(self, front: Array, back: Array) -> Array:
        return np.asarray(self.content(np.linspace(front, back, 5)).max(axis=0))


@dataclass(frozen=True)
class PastExcess:
    """What the cracks of each sample hold at t = 0 beyond the sound concrete.

    The cracks are `depth` mm deep and `spacing` mm apart.
    """

    member: Member
    past: CrackPast
    depth: float
    spacing: float

    @cached_property
    def profiles(self) -> list[Profile]:
        """Estimates of the excess in the plane of a crack, by original depth. The first is central."""
        low, central, high = (self._on_walls(factor) for factor in UPTAKES)
        behind = special.erfc(_BEHIND_TIP / 2)
        sooner = behind * np.exp(-2 * np.sqrt(_BEHIND_TIP / 2))
        depths = np.vstack([self._nodes, self._nodes[-1] + _BEHIND_TIP * self._length])
        pairs = (central, sooner), (central, behind), (low, sooner), (high, sooner)
        return [_profile(depths, np.vstack([walls, walls[-1] * tail])) for walls, tail in pairs]

    def shares_left(self, times: Array) -> Array:
        """Estimates of the share that has not spread sideways: by estimate, time and sample."""
        tau = self.member.concrete.tau(np.maximum(times, 1e-12)[:, None])
        evenly_spread = np.minimum(2 * self._length / self.spacing, 1)
        shares = [self._length / np.sqrt(self._length**2 + factor * tau) for factor in _SIDEWAYS]
        return np.maximum(shares, evenly_spread).astype(np.float32)

    @property
    def regimes(self) -> Array:
        """Shares from 0 to 1 for the weights to vary with, a row each."""
        crack, sound = self._nodes[-1] - self._nodes[0], np.sqrt(self._tau(0.0)[-1])
        along = crack * np.sqrt(self._walls[-1] / self._carried)
        to_steel = np.maximum(self.member.cover - self._nodes[0], 0)
        behind_tip = np.maximum(self.member.cover - self._nodes[-1], 0)
        ratios = (
            np.zeros_like(along),
            along,  # How far the crack's ingress has come.
            (to_steel / (2 * sound)) ** 2,  # How far the sound one has.
            crack / self._length,  # How nearly the crack is a point.
            behind_tip / self._length,
        )
        return (1 / (1 + np.array(ratios))).astype(np.float32)

    def _tau(self, share_of_open: float) -> Array:
        """Each material's τ since it was built, at that share of the cracks' age before t = 0."""
        age = np.maximum(self.past.age - share_of_open * self.past.years_open, 1e-30)
        return np.array([replace(c, seasons=None).tau(age) for c in self.past.when_new.clocks])

    @cached_property
    def _tau_open(self) -> Array:
        return np.asarray(np.maximum(self._tau(0.0) - self._tau(1.0), 1e-6))

    @cached_property
    def _length(self) -> Array:
        """The old concrete's diffusion length since the cracks opened."""
        return np.asarray(np.sqrt(self._tau_open[-1]))

    @cached_property
    def _rates(self) -> Array:
        """t·τ' of each material, with t counted from the opening."""
        return np.maximum(4 * (self._tau(0.0) - self._tau(0.25)), 0.02 * self._tau_open)

    @cached_property
    def _walls(self) -> Array:
        """What both walls take up, by material. They fill once the chloride of two cracks meets."""
        lengths = np.minimum(np.sqrt(self._tau_open), self.spacing / 2)
        return np.asarray(2 * self._rates / self._tau_open * lengths)

    @cached_property
    def _carried(self) -> Array:
        assert self.member.crack_conductance is not None
        return np.maximum(self.member.crack_conductance * self.past.years_open, 1e-9)

    @cached_property
    def _nodes(self) -> Array:
        mouth = self.past.when_new.face
        deepest = _DEEPEST * np.maximum(self.member.cover, self.member.removal)
        return mouth + _ALONG_CRACK * np.maximum(np.minimum(self.depth, deepest) - mouth, 0.1)

    def _on_walls(self, factor: float) -> Array:
        """The excess at each node of the crack, with that factor on the uptake of the walls."""
        built, nodes = self.past.when_new, self._nodes
        assert built.surface is not None
        gap, samples = nodes[1] - nodes[0], np.arange(len(built))
        materials = np.array([built.material_at(x) for x in nodes])
        steps = gap / (2 * np.sqrt(self._tau(0.0)))[materials, samples]
        rise = built.surface - built.residual.content(nodes[:1])
        sound = rise * special.erfc(np.cumsum(steps, axis=0) - steps)
        uptakes = factor * gap * self._walls[materials, samples]
        uptakes[-1] = (
            uptakes[-1] / 2 + factor * self._rates[-1]
        )  # The tip drains into the concrete.
        uptakes[0] = 1e15  # The mouth has the surface content.
        links = [self._carried / gap] * (len(nodes) - 1)
        in_crack = [content_at(node, links, list(uptakes), sound) for node in range(len(nodes))]
        return np.asarray(np.maximum(np.array(in_crack) - sound, 0))


def _profile(depths: Array, contents: Array) -> Profile:
    nodal = np.array([contents[:-1:2], contents[1::2], contents[2::2]])
    return cast(Profile, _ExcessProfile(depths[::2], nodal))
