"""Assembly of the lumped masses, the element resistances and the initial contents."""

from dataclasses import dataclass

import numpy as np

from slfem.numerics.arrays import Array, Precision
from slfem.numerics.compiling import compiled
from slfem.physics.member import Member
from slfem.physics.residual import Contents
from slfem.solvers.layered.graded_mesh import LEAST_WIDTH, Mesh

_ONE_SIDED = 1e-8
"""In mm: the offset for the one-sided limits at a vertex, where a computed profile may jump."""


@dataclass(frozen=True)
class LumpedSystem:
    """Lumped `masses` (mm) and total contents by node, `resistances` (mm) by element."""

    mesh: Mesh
    masses: Array
    resistances: Array
    totals: Array


def assemble(
    member: Member, mesh: Mesh, computed: Contents | None, precision: Precision
) -> LumpedSystem:
    """The system that starts from a `computed` profile, or else from the residual chloride.

    The initial contents are exact at the vertices. Each middle node takes the value that gives its
    element the exact mass of chloride.
    """
    first = int(mesh.ends[member.fresh - 1]) if member.fresh else 0
    depths = member.original_depth(mesh.vertices[first:])
    if computed is None:
        contents, integral = member.residual.content_and_integral(depths)
        fronts, backs = contents[:-1], contents[1:]
    else:
        fronts = computed.content(depths[:-1] + _ONE_SIDED)
        backs = computed.content(depths[1:] - _ONE_SIDED)
        integral = computed.integral(depths)
    elements = int(mesh.ends[-1])
    binders = np.repeat(member.binders, np.diff(mesh.ends, prepend=0))
    masses, totals = np.zeros((2, 2 * elements + 1, len(member)), precision)
    resistances = np.empty((elements, len(member)), precision)
    _lump(mesh.vertices, binders, fronts, backs, integral, masses, resistances, totals)
    for layer, film in member.films().items():
        resistances[mesh.ends[layer] - 1] = np.maximum(film, LEAST_WIDTH) / member.binders[layer]
    return LumpedSystem(mesh, masses, resistances, totals)


@compiled
def _lump(
    vertices: Array,
    binders: Array,
    fronts: Array,
    backs: Array,
    integral: Array,
    masses: Array,
    resistances: Array,
    totals: Array,
) -> None:
    """Fill `masses`, `resistances` and `totals` by Simpson's rule.

    `fronts`, `backs` and `integral` give the profile in the last elements. The others have no
    chloride.
    """
    elements, samples = resistances.shape
    widths = np.empty(samples)
    for element in range(elements):
        node, in_profile = 2 * element, element - (elements - len(fronts))
        binder, weight, inverse = binders[element], binders[element] / 6, 1 / binders[element]
        for at in range(samples):
            widths[at] = max(vertices[element + 1, at] - vertices[element, at], LEAST_WIDTH)
            resistances[element, at] = widths[at] * inverse
        for offset, share in enumerate((weight, 4 * weight, weight)):
            row = masses[node + offset]
            for at in range(samples):
                row[at] += share * widths[at]
        if in_profile >= 0:
            front, back = fronts[in_profile], backs[in_profile]
            before, after, middle = integral[in_profile], integral[in_profile + 1], totals[node + 1]
            for at in range(samples):
                ends = weight * widths[at] * (front[at] + back[at])
                middle[at] = binder * (after[at] - before[at]) - ends
            for row, contents in ((totals[node], front), (totals[node + 2], back)):
                for at in range(samples):
                    row[at] += weight * widths[at] * contents[at]
    for node in range(len(totals)):
        amounts, row = totals[node], masses[node]
        for at in range(samples):
            amounts[at] /= row[at]
