"""A graded mesh for each sample, with the same number of elements in each material for all.

Elements are small at the steel and grow with the distance from it, since diffusion smooths out
distant detail. Distances are counted in diffusion lengths √τ, which makes the mesh indifferent to
the contrast between the materials.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from slfem.numerics.arrays import Array, Indices
from slfem.numerics.compiling import compiled
from slfem.numerics.elementary import asinh, exp
from slfem.physics.ageing import Clock
from slfem.physics.member import Member

_FAR = 6.0
"""Diffusion lengths from the steel to the far end. erfc(6 / 2) is 2e-5."""
LEAST_WIDTH = 1e-9


@dataclass(frozen=True)
class Extent:
    """How far the mesh reaches, and how strongly it is graded.

    Attributes:
        depth: An x in mm that the domain reaches well past.
        close: Grade further towards the steel, and towards the faces and interfaces too. That is
            for materials whose contrast at early times is far from what it is at the end.
        finest: The least distance that is resolved, in diffusion lengths.
        walled: End the domain at the steel, as if that were an impermeable plate.
    """

    depth: float = 0.0
    close: bool = False
    finest: float = 0.02
    walled: bool = False


@dataclass(frozen=True)
class Grading:
    """The map x = centre + scale·sinh(η) from `front` to `back` of each material (a row each).

    Elements are uniform in η, which runs from `span[0]` to `span[1]`. `focus` is the distance from the
    steel to the nearest face or interface, in diffusion lengths.
    """

    front: Array
    back: Array
    centre: Array
    scale: Array
    span: Array
    focus: Array
    close: bool


@dataclass(frozen=True)
class Mesh:
    """Vertices as x in mm, with a column per sample. Material m ends at vertex `ends[m]`.

    A contact resistance (film) is the last element of its layer, and has no width. `steel`,
    `steel_back` and `inlet` are indices of vertices. `steel_back` is None without a bar diameter,
    and `inlet` without a coating.
    """

    vertices: Array
    ends: Indices
    steel: Indices
    steel_back: Indices | None = None
    inlet: Indices | None = None

    @property
    def widths(self) -> Array:
        return np.maximum(np.diff(self.vertices, axis=0), LEAST_WIDTH)

    @property
    def parts(self) -> list[slice]:
        """The elements of each material."""
        return [slice(begin, end) for begin, end in pairwise([0, *self.ends])]


def far_end(member: Member, tau: Array, extent: Extent) -> Array:
    """The original depth at which the domain ends, unless the member does. `tau` is the concrete's."""
    inner = np.maximum(np.maximum(member.steel_back, member.fronts[-1]), extent.depth)
    return member.original_depth(inner + _FAR * np.sqrt(tau))


def grade(member: Member, taus: Array, extent: Extent, far: Array) -> Grading:
    """The mesh grading towards the steel, for each material's final τ and the `far_end`."""
    front, end = member.fronts, member.back
    steel = np.maximum(member.steel, front[0])
    if member.bar_diameter and not extent.walled:
        # What a deep cut leaves behind reaches the nearest part of the bar first.
        steel = np.maximum(steel, np.minimum(front[member.fresh], member.steel_back))
    if end is None:
        end = np.maximum(far - member.original_depth(np.zeros(1)), front[-1])
    back = np.vstack([front[1:], end])
    if extent.walled:
        front, back = np.minimum(front, steel), np.minimum(back, steel)
    mapped = _graded(front, back, steel, taus, extent.finest, 0.1 if extent.close else 1.0)
    return Grading(front, back, *mapped, extent.close)


@compiled
def _graded(
    front: Array, back: Array, steel: Array, taus: Array, finest: float, closeness: float
) -> tuple[Array, Array, Array, Array]:
    """The `centre`, `scale`, `span` and `focus` of a `Grading`."""
    materials, samples = front.shape
    centre, lengths = np.empty_like(front), np.empty_like(front)
    # In diffusion lengths: each material's extent on either side of its centre, and from that
    # centre to the steel, which is `away`.
    span, away = np.empty((2, materials, samples)), np.zeros_like(front)
    ahead, behind, focus = span[0], span[1], np.ones(samples)
    for row in range(materials):
        for at in range(samples):
            lengths[row, at] = np.sqrt(taus[row, at])
        for at in range(samples):
            centre[row, at] = min(max(steel[at], front[row, at]), back[row, at])
        for at in range(samples):
            ahead[row, at] = (centre[row, at] - front[row, at]) / lengths[row, at]
        for at in range(samples):
            behind[row, at] = (back[row, at] - centre[row, at]) / lengths[row, at]
    for row in range(materials):
        for other in range(materials):
            if other != row:
                between = behind[other] if other < row else ahead[other]
                for at in range(samples):
                    away[row, at] += between[at]
        for at in range(samples):
            focus[at] = min(focus[at], max(away[row, at] + ahead[row, at], finest))
    scale = np.empty_like(front)
    for row in range(materials):
        for at in range(samples):
            scale[row, at] = closeness * (away[row, at] + focus[at])
        for side in range(2):
            eta, sign = span[side, row], 2.0 * side - 1
            for at in range(samples):
                eta[at] = asinh(sign * eta[at] / scale[row, at])
        for at in range(samples):
            scale[row, at] *= lengths[row, at]
    return centre, scale, span, closeness * focus


def build_mesh(member: Member, grading: Grading, counts: tuple[int, ...]) -> Mesh:
    """A mesh of `counts` elements, nearly uniform in η, with a vertex on the steel."""
    films = [layer.resistance is not None for layer in member.layers] + [False]
    ends = np.cumsum(counts) + np.cumsum(films)
    vertices, steel = np.empty((ends[-1] + 1, len(member))), np.zeros(len(member), np.intp)
    begin = 0
    for material, (count, low, high) in enumerate(zip(counts, *grading.span, strict=True)):
        rows = vertices[begin : begin + count]
        has_back = material < len(counts) - 1 or member.depth is not None
        _fill_eta(low, high, grading.close, grading.close and has_back, begin, rows, steel)
        _map_to_x(rows, grading.centre[material], grading.scale[material])
        rows[0], vertices[begin + count] = grading.front[material], grading.back[material]
        begin = ends[material]
        if films[material]:
            steel[member.steel >= grading.back[material]] = begin
    mesh = Mesh(vertices, ends, steel)
    if member.bar_diameter or member.is_coated:
        return _with_extra_vertices(mesh, member, counts)
    return mesh


def _with_extra_vertices(mesh: Mesh, member: Member, counts: tuple[int, ...]) -> Mesh:
    """The mesh with vertices added on both sides of the bar and at the inlet of a coating.

    Samples have these in different materials, so every material gets them all. Those that lie
    outside it go to its nearer end, where they make elements of no width.
    """
    parts = []
    for part, count, clock in zip(mesh.parts, counts, member.clocks, strict=True):
        own = mesh.vertices[part.start : part.stop + 1]
        parts.append(_inserted(own, _extra_positions(member, clock, count))[1:])
    vertices = np.vstack([mesh.vertices[:1], *parts])

    def last_vertex_at(x: Array) -> Indices:
        return _last_vertex_at(vertices, x)

    return Mesh(
        vertices,
        np.cumsum([len(part) for part in parts]),
        last_vertex_at(np.maximum(member.steel, member.face)),
        last_vertex_at(np.maximum(member.steel_back, member.face)) if member.bar_diameter else None,
        last_vertex_at(member.inlet).clip(max=len(vertices) - 2) if member.is_coated else None,
    )


def _extra_positions(member: Member, clock: Clock, count: int) -> Array:
    """x of the vertices to add to a material that has this `clock` and `count` elements."""
    extra = [member.steel, member.steel_back] if member.bar_diameter else []
    if member.coating and member.is_coated:
        extra.append(member.inlet)
        if member.coating.life < np.inf:
            # As a coating wears out, the content at the inlet shoots up within a very thin layer.
            shares = np.linspace(0, 1, count // 4 + 2)[1:, None] ** 3
            offsets = shares * np.sqrt(clock.tau(member.coating.life)) / 2
            extra += [member.inlet - offsets, member.inlet + offsets]
    return np.vstack(extra)


@compiled
def _fill_eta(
    low: Array,
    high: Array,
    fine_front: bool,
    fine_back: bool,
    begin: int,
    eta: Array,
    steel: Indices,
) -> None:
    """Fill `eta` from `low` to `high`, with a vertex at 0 whose index goes into `steel`.

    The spacing shrinks towards an end that is `fine`. `begin` is the material's first vertex.
    """
    count, samples = eta.shape
    ahead, before, behind = np.empty(samples), np.empty(samples), np.empty(samples)
    for at in range(samples):
        vertex = np.rint(count * low[at] / min(low[at] - high[at], -1e-300))
        ahead[at] = min(max(vertex, 1.0 * (low[at] < 0)), count - 1.0 * (high[at] > 0))
        before[at], behind[at] = -1 / max(ahead[at], 1.0), 1 / max(count - ahead[at], 1.0)
        steel[at] = begin + int(ahead[at]) if low[at] < 0 else steel[at]
    for row in range(count):
        shares = eta[row]
        for at in range(samples):
            index, in_front, at_back = row - ahead[at], before[at], behind[at]
            shares[at] = index * (in_front if index < 0 else at_back)
        if fine_front:
            for at in range(samples):
                if row < ahead[at] or fine_back:
                    shares[at] = np.sin(np.pi / 2 * shares[at])
        for at in range(samples):
            in_front, at_back = low[at], high[at]
            shares[at] *= in_front if row < ahead[at] else at_back


@compiled
def _map_to_x(eta: Array, centre: Array, scale: Array) -> None:
    """Replace η by x = centre + scale·sinh(η)."""
    for row in range(len(eta)):
        values = eta[row]
        for at in range(len(values)):
            growth = exp(values[at])
            values[at] = centre[at] + scale[at] * (growth - 1 / growth) / 2


@compiled
def _inserted(vertices: Array, extra: Array) -> Array:
    """The rising `vertices` with the rows of `extra` sorted in, each kept between the two ends."""
    count, samples = vertices.shape
    merged = np.empty((count + len(extra), samples))
    for row in range(count):
        for at in range(samples):
            merged[row, at] = vertices[row, at]
    for number in range(len(extra)):
        # Each row in turn keeps the lesser, and hands on the greater to the new last row.
        carried = merged[count + number]
        for at in range(samples):
            carried[at] = min(max(extra[number, at], vertices[0, at]), vertices[-1, at])
        for row in range(1, count + number):
            kept = merged[row]
            for at in range(samples):
                kept[at], carried[at] = min(kept[at], carried[at]), max(kept[at], carried[at])
    return merged


@compiled
def _last_vertex_at(vertices: Array, x: Array) -> Indices:
    """The index of the last vertex that is not behind x, or else 0."""
    found = np.zeros(len(x), np.intp)
    for row in range(1, len(vertices)):
        for at in range(len(x)):
            found[at] += vertices[row, at] <= x[at] + LEAST_WIDTH
    return found
