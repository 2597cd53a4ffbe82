"""The time loop: quadratic elements and backward differences, with one sample per SIMD lane.

Each element has two vertices and a middle node, and Simpson's rule makes its mass matrix diagonal.
The middle node is condensed away, which leaves a chain of conductances with a leak at each
vertex. One sweep inwards folds the chain into a single leak and source; one sweep back gives the
contents. In this form no large terms cancel, however thin an element is.
"""

import numpy as np

from slfem.arrays import Array, Indices
from slfem.compiling import compiled, inlined

ORDER = 4
LANES = 32
FIXED_VALUE = 1e18
"""A leak so strong that it holds the face at the surface content."""

# Weights of the new value and of the earlier ones, newest first, for the first steps and all
# later ones. The second is of order 1 again, so that none reaches back across the initial jump.
_BDF = np.array(
    [
        [1, -1, 0, 0, 0],
        [1, -1, 0, 0, 0],
        [3 / 2, -2, 1 / 2, 0, 0],
        [11 / 6, -3, 3 / 2, -1 / 3, 0],
        [25 / 12, -4, 3, -4 / 3, 1 / 4],
    ]
)
_BDF = _BDF / _BDF[:, :1]
# Contents are raised by a constant, and τ always moves a little, because arithmetic on numbers
# close to underflow is many times slower.
_RAISED = 1e-9
_LEAST_ADVANCE = 1e-14

# All scratch is one flat array with a block for each element, made of rows of LANES. The sweeps
# hand their running values to the neighbouring block, so that every access of a loop lies at a
# constant distance from every other: only then does the compiler vectorise it.
_MASS, _STIFFNESS, _VERTEX_MASS, _LEAK, _SOURCE, _ADVANCE, _VERTEX = range(0, 7 * LANES, LANES)
_MIDDLE = _VERTEX + ORDER * LANES
_BLOCK = _MIDDLE + ORDER * LANES
# Once read, the running values make room for what the sweep back needs.
_PASSED, _HELD, _PULL = _LEAK, _SOURCE, _ADVANCE

# An unsigned index spares the test for a negative one, which would stop vectorisation.
_u = np.uintp
_Weights = tuple[float, float, float, float]


@compiled
def march(
    widths: Array,
    ends: Indices,
    state: Array,
    taus: Array,
    face_leak: float,
    surface: Array,
    steel: Indices,
    at_steel: Array,
) -> None:
    """Advance `state` in place, and fill `at_steel` (steps + 1, samples) from its second row.

    `widths` is (elements, samples), and material m ends before element `ends[m]`. `state` holds
    vertices and middle nodes in turn. `taus` is (materials, steps + 1, samples), at even steps of
    a variable in which the clocks are smooth. `steel` is the vertex of each sample's steel.
    The arithmetic has the precision of `taus`.
    """
    elements, samples = widths.shape
    # A weightless element closes the chain at the far end, and hands on to one more block.
    work = np.zeros((elements + 2) * _BLOCK, taus.dtype)
    bdf = _BDF.astype(taus.dtype)
    for first in range(0, samples, LANES):
        count = min(LANES, samples - first)
        _load(work, widths, state, first, count)
        for step in range(1, taus.shape[1]):
            row = min(step - 1, ORDER)
            weights = (-bdf[row, 1], -bdf[row, 2], -bdf[row, 3], -bdf[row, 4])
            for lane in range(count):
                work[_u(_LEAK + lane)] = face_leak
                work[_u(_SOURCE + lane)] = face_leak * (surface[_u(first + lane)] + _RAISED)
            begin = 0
            for material in range(len(ends)):
                _advance(work, begin * _BLOCK, taus, weights, material, step, first, count)
                for element in range(begin, ends[material]):
                    _fold(work, element * _BLOCK, weights, count)
                begin = ends[material]
            _fold(work, elements * _BLOCK, weights, count)
            for element in range(elements, -1, -1):
                _unfold(work, element * _BLOCK, count)
            for lane in range(count):
                at = steel[_u(first + lane)] * _BLOCK + _VERTEX + lane
                at_steel[step, _u(first + lane)] = work[_u(at)] - _RAISED
        for node in range(len(state)):
            for lane in range(count):
                state[node, _u(first + lane)] = work[_u(_node(node) + lane)] - _RAISED


@inlined
def _node(node: int) -> int:
    return node // 2 * _BLOCK + (_MIDDLE if node % 2 else _VERTEX)


@inlined
def _load(work: Array, widths: Array, state: Array, first: int, count: int) -> None:
    for lane in range(count):
        work[_u(_VERTEX_MASS + lane)] = 0.0
        work[_u(len(widths) * _BLOCK + _MASS + lane)] = 1e-20
    for element in range(len(widths)):
        for lane in range(count):
            at = element * _BLOCK + lane
            width = widths[element, _u(first + lane)]
            work[_u(at + _MASS)] = width * (1 / 6)
            work[_u(at + _STIFFNESS)] = 1 / (3 * width)
            work[_u(at + _VERTEX_MASS)] += width * (1 / 6)
            work[_u(at + _BLOCK + _VERTEX_MASS)] = width * (1 / 6)
    for node in range(len(state)):
        for lane in range(count):
            work[_u(_node(node) + lane)] = state[node, _u(first + lane)] + _RAISED


@inlined
def _advance(
    work: Array,
    block: int,
    taus: Array,
    weights: _Weights,
    material: int,
    step: int,
    first: int,
    count: int,
) -> None:
    """The step in τ, by the same formula as the content: exact where that is linear in τ."""
    for lane in range(count):
        advance = taus[material, _u(step), _u(first + lane)]
        for back in range(ORDER):
            earlier = _u(max(step - back - 1, 0))
            advance -= weights[back] * taus[material, earlier, _u(first + lane)]
        work[_u(block + _ADVANCE + lane)] = max(advance, work.dtype.type(_LEAST_ADVANCE))


@inlined
def _fold(work: Array, block: int, weights: _Weights, count: int) -> None:
    """Take one more element into the leak and the source."""
    # Plain literals would turn single precision into double.
    real = work.dtype.type
    one, two, four, eight = real(1), real(2), real(4), real(8)
    for lane in range(count):
        at = block + lane
        mass, vertex_mass = work[_u(at + _MASS)], work[_u(at + _VERTEX_MASS)]
        advance = work[_u(at + _ADVANCE)]
        stiffness = work[_u(at + _STIFFNESS)] * advance
        vertex = _recall(work, at + _VERTEX, weights)
        middle = _recall(work, at + _MIDDLE, weights)
        inverse = one / (mass + four * stiffness)
        pull = two * stiffness * inverse
        conductance = stiffness * (eight * pull - one)
        shared = four * pull * mass  # What each vertex takes over from the middle node.
        leak = work[_u(at + _LEAK)] + vertex_mass + shared
        source = work[_u(at + _SOURCE)] + vertex_mass * vertex + shared * middle
        pivot = one / (leak + conductance)
        passed = conductance * pivot
        work[_u(at + _MIDDLE)] = mass * middle * inverse
        work[_u(at + _PULL)] = pull
        work[_u(at + _PASSED)] = passed
        work[_u(at + _HELD)] = source * pivot
        work[_u(at + _BLOCK + _ADVANCE)] = advance
        work[_u(at + _BLOCK + _LEAK)] = shared + passed * leak
        work[_u(at + _BLOCK + _SOURCE)] = shared * middle + passed * source


@inlined
def _recall(work: Array, at: int, weights: _Weights) -> float:
    """The weighted sum of a node's earlier values, each of which then ages by a step."""
    last, second, third = work[_u(at)], work[_u(at + LANES)], work[_u(at + 2 * LANES)]
    fourth = work[_u(at + 3 * LANES)]
    total: float = (
        weights[0] * last + weights[1] * second + weights[2] * third + weights[3] * fourth
    )
    work[_u(at + LANES)] = last
    work[_u(at + 2 * LANES)] = second
    work[_u(at + 3 * LANES)] = third
    return total


@inlined
def _unfold(work: Array, block: int, count: int) -> None:
    """An element's contents, from that of the vertex behind it."""
    for lane in range(count):
        at = block + lane
        behind = work[_u(at + _BLOCK + _VERTEX)]
        vertex = work[_u(at + _HELD)] + work[_u(at + _PASSED)] * behind
        work[_u(at + _VERTEX)] = vertex
        work[_u(at + _MIDDLE)] += work[_u(at + _PULL)] * (vertex + behind)
