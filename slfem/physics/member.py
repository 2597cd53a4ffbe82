"""The member as every engine sees it: one array entry per sample, in mm and years."""

from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from slfem.arrays import Array, Indices
from slfem.physics.ageing import Clock
from slfem.physics.residual import Profile

T = TypeVar("T")


@dataclass(frozen=True)
class Layer:
    """A salt-free layer in front of the old concrete."""

    thickness: Array
    clock: Clock


@dataclass(frozen=True)
class Member:
    """Layers on semi-infinite old concrete. x runs inwards from the finished surface.

    `cover` and `removal` count from the original surface. A sealed face has no `surface`.
    `frozen` asks for each time to be solved on its own, at the apparent coefficients of that time.
    """

    layers: tuple[Layer, ...]
    concrete: Clock
    residual: Profile
    cover: Array
    removal: Array
    surface: Array | None
    convection_depth: Array
    critical: Array
    frozen: bool = False

    def __len__(self) -> int:
        return len(self.cover)

    @property
    def clocks(self) -> tuple[Clock, ...]:
        return (*(layer.clock for layer in self.layers), self.concrete)

    @property
    def interface(self) -> Array:
        """x where the old concrete begins."""
        return sum((layer.thickness for layer in self.layers), np.zeros(len(self)))

    @property
    def steel(self) -> Array:
        """x of the steel."""
        return np.maximum(self.interface + (self.cover - self.removal), 0)

    @property
    def face(self) -> Array:
        """x where diffusion begins."""
        return np.zeros(len(self)) if self.surface is None else self.convection_depth

    @property
    def fronts(self) -> Array:
        """x where each material begins, one row each. A layer within Δx has no width left."""
        widths = [np.zeros(len(self)), *(layer.thickness for layer in self.layers)]
        return np.array([np.maximum(front, self.face) for front in accumulate(widths)])

    def original_depth(self, x: Array) -> Array:
        return x + (self.removal - self.interface)

    def initial(self, x: Array) -> Array:
        """The content at t = 0."""
        return np.where(x >= self.interface, self.residual.content(self.original_depth(x)), 0.0)

    @property
    def initial_at_steel(self) -> Array:
        """Steel on the interface touches the old concrete. Steel within Δx sees the surface."""
        steel = self.steel
        if self.surface is None:
            return self.initial(steel)
        return np.where(steel <= self.face, self.surface, self.initial(steel))

    def with_clocks(self, clocks: list[Clock]) -> "Member":
        layers = tuple(
            replace(layer, clock=clock) for layer, clock in zip(self.layers, clocks, strict=False)
        )
        return replace(self, layers=layers, concrete=clocks[-1])

    def frozen_at(self, log_times: Array) -> "Member":
        """One copy for each time, which reaches that time's τ in one year without ageing."""
        taus = [clock.tau_at_log(log_times[:, None]).ravel() for clock in self.clocks]
        copies = take(self, np.tile(np.arange(len(self)), len(log_times)))
        clocks = [Clock(tau, np.zeros_like(tau)) for tau in taus]
        return replace(copies.with_clocks(clocks), frozen=False)


def take(samples: T, which: Indices | slice) -> T:
    """The chosen samples of a member, or of any part of one."""
    part: Any = samples
    if isinstance(part, np.ndarray):
        part = part[..., which]
    elif isinstance(part, tuple) and part and is_dataclass(part[0]):
        part = tuple(take(item, which) for item in part)
    elif is_dataclass(part) and not isinstance(part, type):
        part = replace(part, **{f.name: take(getattr(part, f.name), which) for f in fields(part)})
    chosen: T = part
    return chosen
