"""The depths at which a parametric section changes, over all of a member's stages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from slfem.case.section import LEAST_GAP, Section
from slfem.physics.member import Member
from slfem.physics.timeline import Leg

CLEARANCE = 0.2
"""In mm. A surface that would just graze a bar is moved this far off it, or into it."""
_THINNEST = 0.02
"""In mm: depths that are closer than this count as one."""
_FAR = 5.0
"""Diffusion lengths from the steel or the cut to the far boundary."""


@dataclass(frozen=True)
class Stack:
    """The depths of the layers between two stages, in mm below the original surface.

    Attributes:
        finished: The surface of the repaired area.
        inlet: Where the surface content acts there: the end of its convection zone.
        zone: The same beside the repaired area.
        placed: The back of each layer that was laid on the member as built.
        tip: The end of a crack.
        keeps_zone: Whether the convection zone is part of the domain, as under a coating.
    """

    finished: float
    inlet: float
    zone: float
    placed: tuple[float, ...]
    tip: float
    keeps_zone: bool

    def start(self, repaired: bool) -> float:
        """Where the domain begins."""
        if self.keeps_zone:
            return self.finished if repaired else 0.0
        return self.inlet if repaired else self.zone


@dataclass(frozen=True)
class Levels:
    """The depths of one member's layers and steel, in mm below the original surface.

    Attributes:
        stacks: By the start of each leg that needs a mesh.
        as_built: The back of each layer of the member as built.
        cover: The front of the steel.
        radius: That of the bars, where they are solids.
        band: The depth of bars that are not: the content is read over it.
        far: The end of the domain.
        has_back: Whether that is the member's back face.
        reach: The longest diffusion length of any material.
    """

    stacks: dict[float, Stack]
    as_built: tuple[float, ...]
    cover: float
    radius: float
    band: float
    far: float
    has_back: bool
    reach: float

    @property
    def centre(self) -> float:
        return self.cover + self.radius

    @property
    def sides(self) -> tuple[float, ...]:
        """The front and the back of the steel."""
        return self.cover, self.cover + 2 * self.radius

    def start(self, repaired: bool = True) -> float:
        """The least depth that the domain ever has, in the repaired area or beside it."""
        return min(stack.start(repaired) for stack in self.stacks.values())

    def boundaries(self, repaired: bool = True) -> list[float]:
        """Every face, inlet and interface from `start` on, in the repaired area or beside it."""
        depths = set(self.as_built)
        for stack in self.stacks.values():
            own = (stack.inlet, *stack.placed) if repaired else (stack.zone,)
            depths |= {stack.start(repaired), *own}
        return sorted(depth for depth in depths if self.start(repaired) <= depth < self.far)

    @property
    def back(self) -> list[float]:
        """The depth of the back face, if the domain reaches one."""
        return [self.far] if self.has_back else []


class _Spacer:
    """Moves each new depth off the bars, and onto an earlier one where a sliver would be left."""

    def __init__(self, bar_edges: Sequence[float], known: Sequence[float]) -> None:
        self._bar_edges, self._known = bar_edges, list(known)

    def __call__(self, depth: float) -> float:
        depth = clear_of(depth, self._bar_edges)
        nearest = min(self._known, key=lambda known: abs(known - depth))
        if abs(nearest - depth) < _THINNEST:
            return nearest
        self._known.append(depth)
        return depth


def levels_of(section: Section, each_leg: Sequence[Leg]) -> Levels:
    """One member's depths, moved apart where the mesh would otherwise have slivers."""
    member, bar = each_leg[0].member, section.bar_diameter or 0.0
    cover, solid = member.cover.item(), section.has_solid_bars
    edges = [cover, cover + bar]
    if section.patch_length:
        edges += [edge + bar + LEAST_GAP for edge in edges]
    spaced = _Spacer(edges, [0.0]) if solid else _Spacer([], [0.0, *edges])
    as_built = tuple(map(spaced, accumulate(each.thickness.item() for each in member.as_built)))
    stacks: dict[float, Stack] = {}
    tip = -math.inf
    for leg in each_leg:
        if leg.needs_mesh:
            stacks[leg.start] = _stack(section, leg.member, spaced, tip)
            tip = stacks[leg.start].tip
    cut = max(depth for stack in stacks.values() for depth in (stack.inlet, *stack.placed))
    taus = [[clock.tau(leg.years).item() for clock in leg.member.clocks] for leg in each_leg]
    length = math.sqrt(sum(each[-1] for each in taus))
    far = max(edges[-1], cut, tip, *as_built) + max(_FAR * length, 2 * bar, 10.0)
    back = math.inf if member.back is None else member.original_depth(member.back).item()
    # A back face that lies so deep cannot reach the steel.
    if has_back := back < 2 * far:
        far = spaced(max(back, cover + CLEARANCE))
    radius, band = (bar / 2, 0.0) if solid else (0.0, bar)
    reach = math.sqrt(sum(map(max, taus)))
    return Levels(stacks, as_built, cover, radius, band, far, has_back, reach)


def _stack(section: Section, member: Member, spaced: _Spacer, earlier_tip: float) -> Stack:
    surface = (member.removal - member.interface).item()
    zone = 0.0 if member.surface is None else member.convection_depth.item()
    # A bar that reaches the face is failed without a solve. This keeps one just short of it apart.
    deepest = member.cover.item() - CLEARANCE
    inlet, finished, beside = (spaced(min(x, deepest)) for x in (surface + zone, surface, zone))
    laid = member.layers[: len(member.layers) - len(member.as_built)]
    placed = tuple(spaced(surface + x) for x in accumulate(each.thickness.item() for each in laid))
    tip = earlier_tip
    if section.crack_depth:
        tip = max(tip, spaced(surface + section.crack_depth))
    elif section.shape == "crack" and placed and placed[-1] > finished:
        tip = max(tip, placed[-1])
    return Stack(finished, inlet, beside, placed, tip, member.is_coated)


def clear_of(position: float, edges: Sequence[float]) -> float:
    """`position`, moved if need be to CLEARANCE from the nearest of `edges`."""
    nearest = min(edges, key=lambda edge: abs(edge - position), default=math.inf)
    if abs(position - nearest) >= CLEARANCE:
        return position
    return nearest + CLEARANCE if position > nearest else nearest - CLEARANCE
