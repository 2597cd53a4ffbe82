"""The time loop: quadratic elements and backward differences (BDF4), one sample per SIMD lane.

In each material ∂C/∂τ = ∂²C/∂x², where τ(t) in mm² is that material's diffusion time. Each step
solves

    (M + Σ Δτ_m K_m) C = M Σ w_j C_(n-j)

for the contents C, with the BDF history weights w. Each element has two vertices and a middle node,
and Simpson's rule lumps its mass matrix. Static condensation of the middle nodes leaves a
tridiagonal system, which the Thomas algorithm solves: forward elimination from the face inwards,
and then back substitution. The elimination carries each row's sum in place of its diagonal entry,
so that no large terms cancel, however thin an element is.

Throughout, `first` is the first sample of the batch that fills the lanes, and `at` the first slot
of an element in the work array.
"""

from typing import Any

import numpy as np

from slfem.numerics.arrays import Array, Indices
from slfem.numerics.compiling import compiled_variant, inlined
from slfem.solvers.layered.lanes import (
    NAME,
    at_least,
    at_most,
    get,
    is_equal,
    lane_count,
    put,
    read,
    write,
)

ORDER = 4
_BDF = np.array(
    [
        [1, -1, 0, 0, 0],
        [1, -1, 0, 0, 0],
        [3 / 2, -2, 1 / 2, 0, 0],
        [11 / 6, -3, 3 / 2, -1 / 3, 0],
        [25 / 12, -4, 3, -4 / 3, 1 / 4],
    ]
)

Lanes = Any
_Weights = tuple[float, float, float, float]
_ALIGNMENT = 128


"""BDF coefficients by step. The second is of order 1 too, so that none spans the initial jump."""
BDF_WEIGHTS = -_BDF[:, 1:] / _BDF[:, :1]
"""The BDF history weights, newest value first: a row for each starting step, and one for the rest."""


"""Of the work array, in bytes, so that no vector straddles two cache lines."""
_PENALTY = 1e18
"""A Robin coefficient so large that it imposes the surface content as a Dirichlet condition."""
_OFFSET = 1e-9
"""Added to every content within the kernel, because subnormal numbers are many times slower."""
_LEAST_D_TAU = 1e-14
"""The least Δτ in mm², for the same reason."""

# An element's slots in the work array. Each node has a ring buffer of its last ORDER values.
_VERTEX_MASS, _MIDDLE_MASS, _STIFFNESS, _COUPLING, _MULTIPLIER, _VERTEX = range(6)
_MIDDLE = _VERTEX + ORDER
_BLOCK = _MIDDLE + ORDER


@compiled_variant(NAME)
def march(
    ends: Indices,
    at_steel: Array,
    masses: Array,
    resistances: Array,
    state: Array,
    taus: Array,
    face_taus: Array,
    surface: Array,
    surface_resistance: Array,
    back: Array,
    steel: Array,
    inlet: Array,
) -> None:
    """Advance `state` in place through all steps, and fill `at_steel` from its second row on.

    Every array but `ends` has a column for each sample, and all have the same precision. `surface`,
    `surface_resistance` and `back` have the rows of `at_steel`, or one row if constant.

    Args:
        ends: Material m ends before element `ends[m]`.
        at_steel: The content at the steel, with a row for t = 0 and for each step.
        masses: The lumped mass in mm, with rows for vertices and middle nodes in turn.
        resistances: Each element's width in mm, over its relative binder content.
        state: The content at each node.
        taus: τ in mm², material by material, with a row for t = 0 and for each step. The steps
            are uniform in a variable in which τ is smooth.
        face_taus: τ of the material under the coating, times its relative binder content.
        surface: The surface content C_s.
        surface_resistance: R in mm. The Robin condition lets in Δτ (C_s - C) / R in a step.
        back: The Dirichlet value at the far end. Without rows, no chloride passes there.
        steel: The index of the vertex on the steel. With a second row, for the back of the bar,
            the highest content between the two is given.
        inlet: The index of the vertex at which the Robin condition acts. Without rows, it is 0.
    """
    elements, samples = resistances.shape
    count, size = lane_count(state), state.itemsize
    # The τ of a batch follow its elements in the work array. In their own tables the rows lie so
    # far apart that they would drive each other out of the cache.
    first_tau = (elements + 1) * _BLOCK
    first_face_tau = first_tau + len(taus)
    slots = first_face_tau + len(face_taus)
    unaligned = np.zeros(slots * count + _ALIGNMENT // size, state.dtype)
    work = unaligned[(_ALIGNMENT - unaligned.ctypes.data % _ALIGNMENT) // size :]
    for first in range(0, samples, count):
        _fill_work(work, masses, resistances, state, first)
        for table, slot in ((taus, first_tau), (face_taus, first_face_tau)):
            for row in range(len(table)):
                put(work, slot + row, read(table, row, first))
        steel_vertex, now = read(steel, 0, first), 0
        inlet_vertex = read(inlet, 0, first) if len(inlet) else 0 * steel_vertex
        fronts, backs = _spread(steel[0], first, count), _spread(steel[-1], first, count)
        upper_bound = read(at_steel, 0, first) + _OFFSET
        for step in range(1, len(at_steel)):
            row, now = min(step - 1, ORDER), step % ORDER
            weights = (
                BDF_WEIGHTS[row, 0],
                BDF_WEIGHTS[row, 1],
                BDF_WEIGHTS[row, 2],
                BDF_WEIGHTS[row, 3],
            )
            d_tau = _tau_increment(work, first_face_tau, weights, step)
            robin = at_most(d_tau / _at_step(surface_resistance, step, first), _PENALTY)
            inflow, begin = robin * (_at_step(surface, step, first) + _OFFSET), 0
            row_sum, rhs = (0 * robin, 0 * robin) if len(inlet) else (robin, inflow)
            for material in range(len(ends)):
                d_tau = _tau_increment(work, first_tau + material * len(at_steel), weights, step)
                for element in range(begin, ends[material]):
                    at = element * _BLOCK
                    if len(inlet):
                        here = is_equal(inlet_vertex, element)
                        row_sum, rhs = row_sum + here * robin, rhs + here * inflow
                    row_sum, rhs = _eliminate(work, at, weights, step, d_tau, row_sum, rhs)
                begin = ends[material]
            at = elements * _BLOCK
            mass = get(work, at + _VERTEX_MASS)
            history = _history_sum(work, at + _VERTEX, weights, step)
            content = (rhs + mass * history) / (row_sum + mass)
            if len(back):
                content = _at_step(back, step, first) + _OFFSET
            put(work, at + _VERTEX + now, content)
            for element in range(elements - 1, -1, -1):
                content = _back_substitute(work, element * _BLOCK, now, content)
            found = _at_vertex(work, now, steel_vertex, fronts)
            if len(steel) > 1:
                back_vertex = read(steel, 1, first)
                between = _on_bar(work, now, steel_vertex, back_vertex, (fronts[0], backs[1]))
                # By the maximum principle, no content between the two sides can pass the highest
                # that either has had. That keeps out the overshoot beside an unresolved jump.
                found = at_least(found, _at_vertex(work, now, back_vertex, backs))
                upper_bound = at_least(upper_bound, found)
                found = at_least(found, at_most(between, upper_bound))
            write(at_steel, step, first, found - _OFFSET)
        for node in range(len(state)):
            write(state, node, first, get(work, _slots_of(node) + now) - _OFFSET)


@inlined
def _slots_of(node: int) -> int:
    """Where a node's ring buffer begins in the work array."""
    return node // 2 * _BLOCK + (_MIDDLE if node % 2 else _VERTEX)


@inlined
def _fill_work(work: Array, masses: Array, resistances: Array, state: Array, first: int) -> None:
    """Copy one batch of samples into the work array, with `state` as each node's whole history."""
    for element in range(len(resistances)):
        put(work, element * _BLOCK + _STIFFNESS, (1 / 3) / read(resistances, element, first))
    for node in range(len(state)):
        put(work, node // 2 * _BLOCK + _VERTEX_MASS + node % 2, read(masses, node, first))
        for slot in range(ORDER):
            put(work, _slots_of(node) + slot, read(state, node, first) + _OFFSET)


@inlined
def _at_step(table: Array, step: int, first: int) -> Lanes:
    """A boundary value at a step, from a table with a row for each step or just one."""
    return read(table, min(step, len(table) - 1), first)


@inlined
def _tau_increment(work: Array, start: int, weights: _Weights, step: int) -> Lanes:
    """Δτ of a step, by the same BDF formula as the content: exact where that is linear in τ."""
    d_tau = get(work, start + step)
    for age in range(ORDER):
        d_tau = d_tau - weights[age] * get(work, start + max(step - age - 1, 0))
    return at_least(d_tau, _LEAST_D_TAU)


@inlined
def _history_sum(work: Array, slots: int, weights: _Weights, step: int) -> Lanes:
    """The BDF history sum Σ w_j C_(n-j) of the node whose ring buffer begins at `slots`."""
    total = weights[0] * get(work, slots + (step - 1) % ORDER)
    for age in range(1, ORDER):
        total = total + weights[age] * get(work, slots + (step - 1 - age) % ORDER)
    return total


@inlined
def _eliminate(
    work: Array, at: int, weights: _Weights, step: int, d_tau: Lanes, row_sum: Lanes, rhs: Lanes
) -> tuple[Lanes, Lanes]:
    """Forward elimination of one element's middle node and front vertex.

    `row_sum` and `rhs` are what the elements in front add to the equation of the front vertex. The
    same two are returned for the back vertex. The work array keeps what back substitution needs.
    """
    mass, vertex_mass = get(work, at + _MIDDLE_MASS), get(work, at + _VERTEX_MASS)
    stiffness = get(work, at + _STIFFNESS) * d_tau
    inverse = 1 / (mass + 16 * stiffness)
    coupling = 8 * stiffness * inverse
    conductance = stiffness * (8 * coupling - 1)
    middle_rhs = mass * _history_sum(work, at + _MIDDLE, weights, step)
    # Static condensation: each vertex takes the share `coupling` of the middle node's equation.
    row_sum = row_sum + (vertex_mass + coupling * mass)
    history = _history_sum(work, at + _VERTEX, weights, step)
    rhs = rhs + (vertex_mass * history + coupling * middle_rhs)
    inverse_pivot = 1 / (row_sum + conductance)
    multiplier = conductance * inverse_pivot
    put(work, at + _VERTEX + step % ORDER, rhs * inverse_pivot)
    put(work, at + _MIDDLE + step % ORDER, middle_rhs * inverse)
    put(work, at + _COUPLING, coupling)
    put(work, at + _MULTIPLIER, multiplier)
    return coupling * mass + multiplier * row_sum, coupling * middle_rhs + multiplier * rhs


@inlined
def _back_substitute(work: Array, at: int, now: int, content: Lanes) -> Lanes:
    """Back substitution in one element: from the `content` at its back to that at its front."""
    vertex = get(work, at + _VERTEX + now) + get(work, at + _MULTIPLIER) * content
    middle = get(work, at + _MIDDLE + now) + get(work, at + _COUPLING) * (vertex + content)
    put(work, at + _VERTEX + now, vertex)
    put(work, at + _MIDDLE + now, middle)
    return vertex


@inlined
def _spread(vertices: Array, first: int, count: int) -> tuple[int, int]:
    """The least and the greatest of one batch's `vertices`."""
    least = greatest = vertices[first]
    for vertex in vertices[first : first + count]:
        least, greatest = min(least, vertex), max(greatest, vertex)
    return int(least), int(greatest)


@inlined
def _at_vertex(work: Array, now: int, vertex: Lanes, spread: tuple[int, int]) -> Lanes:
    """The content at each sample's `vertex`."""
    content = 0 * vertex
    for each in range(spread[0], spread[1] + 1):
        content = content + is_equal(vertex, each) * get(work, each * _BLOCK + _VERTEX + now)
    return content


@inlined
def _on_bar(work: Array, now: int, front: Lanes, back: Lanes, spread: tuple[int, int]) -> Lanes:
    """The maximum over the elements from the vertex `front` to the vertex `back`."""
    inside = highest = 0 * front
    for element in range(spread[0], spread[1]):
        at = element * _BLOCK + now
        near, middle = get(work, at + _VERTEX), get(work, at + _MIDDLE)
        far = get(work, at + _BLOCK + _VERTEX)
        linear, quadratic = 4 * middle - 3 * near - far, 2 * (near + far) - 4 * middle
        top = at_most(at_least(linear / at_least(-2 * quadratic, _OFFSET), 0), 1)
        inside = inside + is_equal(front, element) - is_equal(back, element)
        highest = at_least(highest, inside * (near + top * (linear + top * quadratic)))
    return highest
