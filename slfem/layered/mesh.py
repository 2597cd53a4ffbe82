"""A mesh for each sample, with the same number of elements in each material for all of them.

What matters at the steel of a feature far away is only its broad shape. So elements are small at
the steel and grow with the distance from it. Distances are counted in diffusion lengths √τ, which
makes the mesh indifferent to the contrast between the materials.
"""

from dataclasses import dataclass

import numpy as np

from slfem.arrays import Array, Indices
from slfem.physics.member import Member

_FAR = 6.0
"""Diffusion lengths from the steel to the far end. erfc(6 / 2) is 2e-5."""
_LEAST_WIDTH = 1e-9


@dataclass(frozen=True)
class Extent:
    """The domain reaches well past x = `depth`, and resolves `finest` diffusion lengths.

    A `close` mesh is graded further towards the steel, and towards the faces and interfaces too.
    That is for materials whose contrast at early times is far from what it is at the end. A
    `walled` domain ends at the steel, as if that were an impermeable plate.
    """

    depth: float = 0.0
    close: bool = False
    finest: float = 0.02
    walled: bool = False


@dataclass(frozen=True)
class Grading:
    """In each material (one row each), x = centre + scale · sinh(η) from `front` to `back`.

    `focus` is the distance from the steel to the nearest face or interface, in diffusion lengths.
    """

    front: Array
    back: Array
    centre: Array
    scale: Array
    focus: Array
    close: bool

    @property
    def span(self) -> tuple[Array, Array]:
        """η at the front and at the back."""
        return (
            np.arcsinh((self.front - self.centre) / self.scale),
            np.arcsinh((self.back - self.centre) / self.scale),
        )


@dataclass(frozen=True)
class Mesh:
    """`vertices` has one column per sample. Material m ends at vertex `ends[m]`."""

    vertices: Array
    ends: Indices
    steel: Indices

    @property
    def widths(self) -> Array:
        return np.maximum(np.diff(self.vertices, axis=0), _LEAST_WIDTH)

    @property
    def nodes(self) -> Array:
        """Vertices and middle nodes in turn."""
        nodes = np.repeat(self.vertices, 2, axis=0)[:-1]
        nodes[1::2] += np.diff(self.vertices, axis=0) / 2
        return nodes


def grade(member: Member, taus: Array, extent: Extent) -> Grading:
    """`taus` is each material's τ at the end."""
    lengths, front = np.sqrt(taus), member.fronts
    steel = np.maximum(member.steel, front[0])
    far = np.maximum(np.maximum(steel, front[-1]), extent.depth) + _FAR * lengths[-1]
    back = np.vstack([front[1:], far])
    if extent.walled:
        front, back = np.minimum(front, steel), np.minimum(back, steel)
    centre = np.clip(steel, front, back)
    ahead, behind = (centre - front) / lengths, (back - centre) / lengths
    # Row by row, because NumPy is slow along a short first axis.
    to_front, to_back = np.zeros_like(front), np.zeros_like(front)
    for row in range(1, len(front)):
        to_front[row] = to_front[row - 1] + behind[row - 1]
        to_back[-1 - row] = to_back[-row] + ahead[-row]
    away = to_front + to_back
    focus = np.clip(np.minimum.reduce(away + ahead), extent.finest, 1.0)
    closeness = 0.1 if extent.close else 1.0
    scale = closeness * (away + focus) * lengths
    return Grading(front, back, centre, scale, closeness * focus, extent.close)


def build_mesh(grading: Grading, counts: tuple[int, ...]) -> Mesh:
    """Even steps of η, bent just enough to put a vertex on the steel."""
    rows, steel = [], np.zeros(len(grading.focus), np.intp)
    for material, (count, low, high) in enumerate(zip(counts, *grading.span, strict=True)):
        ahead = np.rint(count * low / np.minimum(low - high, -1e-300))
        ahead = np.clip(ahead, low < 0, count - (high > 0))
        index = np.arange(count)[:, None] - ahead
        if grading.close:
            eta = _crowded(index, ahead, count, low, high, material == len(counts) - 1)
        else:
            steps = -low / np.maximum(ahead, 1), high / np.maximum(count - ahead, 1)
            eta = index * np.where(index < 0, *steps)
        vertices = grading.centre[material] + grading.scale[material] * np.sinh(eta)
        vertices[0] = grading.front[material]
        rows.append(vertices)
        steel = np.where(low < 0, sum(counts[:material]) + ahead.astype(np.intp), steel)
    return Mesh(np.vstack([*rows, grading.back[-1]]), np.cumsum(counts), steel)


def _crowded(index: Array, ahead: Array, count: int, low: Array, high: Array, last: bool) -> Array:
    """η with steps that shrink towards both ends, unless the back is the far end."""
    before, behind = -index / np.maximum(ahead, 1), index / np.maximum(count - ahead, 1)
    behind = behind if last else np.sin(np.pi / 2 * behind)
    return np.where(index < 0, low * np.sin(np.pi / 2 * before), high * behind)


def project(member: Member, mesh: Mesh) -> Array:
    """Nodal contents at t = 0: exact at the vertices, and with the exact mass in every element."""
    first = mesh.ends[-2] if member.layers else 0
    depths, widths = member.original_depth(mesh.vertices[first:]), mesh.widths
    contents, integral = member.residual.content(depths), member.residual.integral(depths)
    means = np.diff(integral, axis=0) / widths[first:]
    state = np.zeros((2 * len(widths) + 1, len(member)))
    state[2 * first :: 2] = contents
    state[2 * first + 1 :: 2] = 1.5 * means - 0.25 * (contents[:-1] + contents[1:])
    if first:  # The vertex on the jump carries the mass of its old-concrete side only.
        state[2 * first] *= widths[first] / (widths[first] + widths[first - 1])
    return state


def masses(mesh: Mesh, state: Array) -> Array:
    """The chloride in each element, as content times mm."""
    return np.asarray(mesh.widths * (state[:-1:2] + 4 * state[1::2] + state[2::2]) / 6)
