"""The one-dimensional member that the solvers take: an array entry per sample, in mm and years."""

from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from slfem.numerics.arrays import Array, Indices
from slfem.physics.ageing import Clock
from slfem.physics.binding import Isotherm
from slfem.physics.residual import Contents, Profile, UniformProfile
from slfem.physics.surface import Coating, SurfaceBuildUp

T = TypeVar("T")
_POINTS_ON_BAR = 17
"""The number of depths at which a computed profile is searched for its highest content on a bar."""


@dataclass(frozen=True)
class MemberLayer:
    """A material in front of the old concrete, such as a repair mortar or an overlay.

    Attributes:
        thickness: In mm.
        clock: Its diffusion time τ(t).
        salted: Whether it holds residual chloride at t = 0. Otherwise it starts with none.
        binder: Its binder content over that of the old concrete.
        binding: Its isotherm, if it binds chloride.
        resistance: The contact resistance of the interface behind it (a "film"), as an equivalent
            thickness of this layer in mm.
    """

    thickness: Array
    clock: Clock
    name: str = ""
    salted: bool = False
    binder: float = 1.0
    binding: Isotherm | None = None
    resistance: Array | None = None


@dataclass(frozen=True)
class MemberStage:
    """An intervention at `start` years: a removal, a new layer, a coating, or a new exposure.

    All material down to the original depth `removal` is taken off, and `layer` is put on. A coating
    that is there already stays, unless the stage repairs the face or coats it anew. A profile that
    was `measured` at that time takes the place of the computed one.
    """

    start: float
    removal: Array | None
    layer: MemberLayer | None
    surface: Array | None
    back_surface: Array | None
    coating: Coating | None = None
    measured: Profile | None = None


@dataclass(frozen=True)
class CrackPast:
    """The history of cracks that opened before t = 0.

    Attributes:
        when_new: The member as built, at its first exposure.
        age: The years from then to t = 0.
        years_open: For how many of those years the cracks have been open.
    """

    when_new: "Member"
    age: Array
    years_open: Array


@dataclass(frozen=True)
class Member:
    """Layers on old concrete, with their initial and boundary conditions.

    The coordinate x runs inwards from the finished surface. An "original depth" counts from the
    surface as it was before any repair. Contents are in the case's chloride unit.

    Attributes:
        layers: From the outside in.
        concrete: The diffusion time τ(t) of the old concrete.
        residual: The chloride at t = 0, by original depth.
        cover: The original depth of the front of the bar.
        removal: The original depth at which the old concrete begins.
        surface: The surface content C_s, or None for a sealed face.
        convection_depth: Δx, the depth at which C_s acts.
        critical: The critical content C_crit.
        frozen: Whether each time is solved on its own, at its apparent coefficients.
        binding: The isotherm of the old concrete, if it binds chloride.
        depth: The original depth of the back face, or None for a half-space.
        back_surface: C_s at the back face, or None if that is sealed.
        build_up: How C_s rises over time, if it does.
        coating: On the front face.
        stages: The interventions after t = 0.
        bar_diameter: The content at the steel is the highest over this depth behind the cover.
        as_built: The layers that were there before any cut. A section keeps them beside a patch.
        crack_conductance: A crack's width times its coefficient, in mm³/year. Only a section has
            cracks, and the one-dimensional solvers leave them out.
        crack_past: With it, a section adds to `residual` what the cracks let in before t = 0.
    """

    layers: tuple[MemberLayer, ...]
    concrete: Clock
    residual: Profile
    cover: Array
    removal: Array
    surface: Array | None
    convection_depth: Array
    critical: Array
    frozen: bool = False
    binding: Isotherm | None = None
    depth: Array | None = None
    back_surface: Array | None = None
    build_up: SurfaceBuildUp | None = None
    coating: Coating | None = None
    stages: tuple[MemberStage, ...] = ()
    bar_diameter: float = 0.0
    as_built: tuple[MemberLayer, ...] = ()
    crack_conductance: Array | None = None
    crack_past: CrackPast | None = None

    def __len__(self) -> int:
        return len(self.cover)

    @property
    def clocks(self) -> tuple[Clock, ...]:
        """The diffusion time of each material, from the outside in."""
        return (*(layer.clock for layer in self.layers), self.concrete)

    @cached_property
    def interface(self) -> Array:
        """x where the old concrete begins."""
        return sum((layer.thickness for layer in self.layers), np.zeros(len(self)))

    @cached_property
    def steel(self) -> Array:
        """x of the front of the bar."""
        return np.maximum(self.interface + (self.cover - self.removal), 0)

    @cached_property
    def steel_back(self) -> Array:
        """x of the back of the bar."""
        return np.maximum(self.interface + (self.cover - self.removal) + self.bar_diameter, 0)

    @property
    def is_coated(self) -> bool:
        return self.surface is not None and self.coating is not None

    @cached_property
    def face(self) -> Array:
        """x where the domain begins. Only a bare, exposed face leaves the convection zone out."""
        if self.surface is None or self.is_coated:
            return np.zeros(len(self))
        return self.convection_depth

    @property
    def inlet(self) -> Array:
        """x at which the front boundary condition acts.

        What passes a coating is carried to the convection depth, as on a bare face, or to steel
        that lies in front of that. A coating of no resistance is then the bare face, and one of
        infinite resistance a seal over all the chloride in the zone.
        """
        return np.minimum(self.convection_depth, self.steel) if self.is_coated else self.face

    @property
    def back(self) -> Array | None:
        """x where the domain ends, or None for a half-space."""
        if self.depth is None:
            return None
        zone = 0.0 if self.back_surface is None else self.convection_depth
        return np.maximum(self.depth - self.removal + self.interface - zone, self.fronts[-1])

    @cached_property
    def fronts(self) -> Array:
        """x where each material begins, one row each. A layer within Δx has no width left."""
        widths = [np.zeros(len(self)), *(layer.thickness for layer in self.layers)]
        return np.array([np.maximum(front, self.face) for front in accumulate(widths)])

    @property
    def outermost(self) -> Indices:
        """The index of the material at the face: the first with a width above 0."""
        return self.material_at(self.face)

    def material_at(self, x: Array) -> Indices:
        """The index of the material at x. On an interface, it is the one behind."""
        return np.sum(self.fronts[1:] <= x, axis=0)

    @property
    def fresh(self) -> int:
        """The number of layers that start free of chloride. They are the outer ones."""
        return sum(not layer.salted for layer in self.layers)

    @property
    def binders(self) -> tuple[float, ...]:
        """Each material's binder content over that of the old concrete."""
        return (*(layer.binder for layer in self.layers), 1.0)

    @property
    def isotherms(self) -> tuple[Isotherm, ...] | None:
        """Each material's isotherm, or None if no material binds."""
        stated = (*(layer.binding for layer in self.layers), self.binding)
        return tuple(each or Isotherm() for each in stated) if any(stated) else None

    def films(self) -> dict[int, Array]:
        """The contact resistance in mm behind each layer that has one, by the index of the layer.

        It is 0 in the samples where nothing is left of that layer.
        """
        widths = np.diff(self.fronts, axis=0)
        return {
            number: np.where(widths[number] > 0, layer.resistance, 0.0)
            for number, layer in enumerate(self.layers)
            if layer.resistance is not None
        }

    def original_depth(self, x: Array) -> Array:
        """x, measured from the original surface instead."""
        return x + (self.removal - self.interface)

    def initial(self, x: Array, profile: Contents | None = None) -> Array:
        """The content at t = 0, with the member's own residual chloride or another `profile`."""
        contents = (profile or self.residual).content(self.original_depth(x))
        return np.where(x >= self._fresh_depth, contents, 0.0)

    @property
    def _fresh_depth(self) -> Array:
        """The thickness that starts free of chloride."""
        return sum((layer.thickness for layer in self.layers[: self.fresh]), np.zeros(len(self)))

    def initial_on_bar(self, profile: Contents | None = None) -> Array:
        """The highest of `initial` over the depth of the bar."""
        if not self.bar_diameter:
            return self.initial(self.steel[None], profile)[0]
        front, back = (
            np.maximum(self.steel, np.maximum(self._fresh_depth, self.face)),
            self.steel_back,
        )
        span = self.original_depth(np.array([front, np.maximum(back, front)]))
        if profile is None:
            highest = self.residual.highest(*span)
        else:
            highest = profile.content(np.linspace(span[0], span[1], _POINTS_ON_BAR)).max(axis=0)
        return np.where(back >= front, highest, self.initial(self.steel[None], profile)[0])

    def surface_content(self, surface: Array, log_times: Array) -> Array:
        """C_s(t) with its build-up: a row for each of a column of ln t, or one row if constant."""
        return self.build_up.content(surface, log_times) if self.build_up else surface[None]

    def surface_resistance(self, log_times: Array) -> Array:
        """The resistance of the front face, as an equivalent thickness of the outermost material.

        It is in mm: 0 for a bare face, and infinite for a sealed one. The rows are as in
        `surface_content`.
        """
        if self.surface is not None and self.coating:
            return self.coating.resistance_at(np.exp(log_times))
        return np.full((1, len(self)), np.inf if self.surface is None else 0.0)

    @property
    def initial_at_steel(self) -> Array:
        """The content at the steel at t = 0.

        Steel on the interface touches the old concrete. Steel within Δx has the surface content.
        """
        inside = self.initial_on_bar()
        if self.surface is None or self.coating:
            return inside
        surface = self.surface_content(self.surface, np.full((1, 1), -1e5))[0]
        reaching_past = np.where(self.steel_back > self.face, np.maximum(inside, surface), surface)
        return np.where(self.steel <= self.face, reaching_past, inside)

    @property
    def kinks(self) -> list[float]:
        """The times in years at which a coefficient or a boundary condition is not smooth."""
        parts = (*self.clocks, self.build_up, self.coating)
        return [kink for part in parts if part for kink in part.kinks]

    def later(self, years: float) -> "Member":
        """The member with its materials and faces as they are after `years`, which becomes t = 0."""
        return replace(
            self.with_clocks([clock.later(years) for clock in self.clocks]),
            build_up=self.build_up and self.build_up.later(years),
            coating=self.coating and self.coating.later(years),
        )

    def with_clocks(self, clocks: list[Clock]) -> "Member":
        layers = tuple(
            replace(layer, clock=clock) for layer, clock in zip(self.layers, clocks, strict=False)
        )
        return replace(self, layers=layers, concrete=clocks[-1])

    def frozen_at(self, log_times: Array) -> "Member":
        """One copy for each time, which reaches that time's τ in one year without ageing."""
        taus = [clock.tau_at_log(log_times[:, None]).ravel() for clock in self.clocks]
        copies = take_samples(self, np.tile(np.arange(len(self)), len(log_times)))
        clocks = [Clock(tau, np.zeros_like(tau)) for tau in taus]
        return replace(copies.with_clocks(clocks), frozen=False)


def take_samples(samples: T, which: Indices | slice) -> T:
    """A member, or any part of one, reduced to the chosen samples."""
    part: Any = samples
    if isinstance(part, np.ndarray):
        part = part[..., which]
    elif isinstance(part, tuple) and part and is_dataclass(part[0]):
        part = tuple(take_samples(item, which) for item in part)
    elif is_dataclass(part) and not isinstance(part, type):
        part = replace(
            part, **{f.name: take_samples(getattr(part, f.name), which) for f in fields(part)}
        )
    chosen: T = part
    return chosen


def ingress_part(member: Member) -> Member:
    """The member without its residual chloride, so that only ingress remains."""
    return replace(member, residual=UniformProfile(np.zeros(len(member))))
