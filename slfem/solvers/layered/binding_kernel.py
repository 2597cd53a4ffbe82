"""The time loop with binding. Each step solves, for the free content c,

    M·total(c) + Σ Δτ K c = M·(BDF history sum of the total content).

A Newton iteration is one backward Euler step of `march`, with the mass scaled by the slope of the
isotherm. A few samples at a time go through all steps, so that they stay in the processor's cache
and do not wait for the slowest of many.
"""

import numpy as np

from slfem.numerics.arrays import Array, Indices
from slfem.numerics.compiling import compiled, compiled_variant, inlined
from slfem.physics.binding import fill_totals
from slfem.solvers.layered.kernel import BDF_WEIGHTS, ORDER, march
from slfem.solvers.layered.lanes import NAME

_MOST_ITERATIONS = 500
_BLOCK = 32


@compiled
def fill_nodal_totals(
    isotherms: Array, ends: Indices, masses: Array, free: Array, total: Array, slope: Array
) -> None:
    """Each node's total content and its derivative by the `free` one.

    `isotherms` has the parameters of each material. A node between two materials has the mean of
    their isotherms, weighted by mass.
    """
    width, begin = free.shape[1], 0
    in_front = np.empty((2, width), free.dtype)
    for material, end in enumerate(ends):
        node, own = 2 * begin, slice(2 * begin * width, (2 * end + 1) * width)
        for at in range(width):
            in_front[0, at], in_front[1, at] = total[node, at], slope[node, at]
        fill_totals(isotherms[material], free.ravel()[own], total.ravel()[own], slope.ravel()[own])
        for at in range(width if material else 0):
            share = masses[node - 1, at] / 4 / masses[node, at]
            total[node, at] += share * (in_front[0, at] - total[node, at])
            slope[node, at] += share * (in_front[1, at] - slope[node, at])
        begin = end


@compiled_variant(NAME)
def march_with_binding(
    isotherms: Array,
    tolerance: float,
    ends: Indices,
    films: Indices,
    tables: tuple[Array, ...],
    totals: Array,
    at_steel: Array,
    on_bar: Array,
) -> bool:
    """Advance `totals` in place through all steps, and return whether Newton's method converged.

    Args:
        isotherms: The parameters of each material's isotherm, a row each.
        tolerance: The largest residual in total content at which Newton's method ends.
        ends: Material m ends before element `ends[m]`.
        films: 1 for each material whose last element is a film, and else 0.
        tables: The arguments of `march` from `masses` on. The state and the boundary values are
            free contents.
        totals: The total content at each node.
        at_steel: Filled with the free content at the front of the bar, from its second row on.
        on_bar: For each material, the highest free content that it has on the bar, likewise. It has
            no rows for a bar without depth.
    """
    for first in range(0, totals.shape[1], _BLOCK):
        columns = slice(first, first + _BLOCK)
        block = [table[:, columns].copy() for table in tables]
        found = totals[:, columns], at_steel[:, columns], on_bar[:, :, columns]
        if not _march_block(isotherms, tolerance, ends, films, block, *found):
            return False
    return True


@inlined
def _march_block(
    isotherms: Array,
    tolerance: float,
    ends: Indices,
    films: Indices,
    block: list[Array],
    totals: Array,
    at_steel: Array,
    on_bar: Array,
) -> bool:
    masses, resistances, free, taus, face_taus, surface, resistance, back, steel, inlet = block
    real, width = free.dtype.type, free.shape[1]
    history, history_sum = np.empty((ORDER, free.size), real), np.empty(free.size, real)
    for age in range(ORDER):
        _assign(history[age], totals.copy().ravel())
    total, slope, solved = np.empty_like(free), np.empty_like(free), np.empty_like(free)
    before, scaled_masses = free.copy(), np.empty_like(free)
    d_taus, d_face = np.zeros((2 * len(ends), width), real), np.zeros((2, width), real)
    unused, steps = np.zeros((2, width), real), len(at_steel) - 1
    c, c_before, c_solved = free.ravel(), before.ravel(), solved.ravel()
    totals_now, slopes, mass, scaled = (
        total.ravel(),
        slope.ravel(),
        masses.ravel(),
        scaled_masses.ravel(),
    )
    system = scaled_masses, resistances, solved, d_taus, d_face
    for step in range(1, steps + 1):
        weights = BDF_WEIGHTS[min(step - 1, ORDER)]
        history_sum[:] = 0
        for age in range(ORDER):
            weight, past = real(weights[age]), history[(step - 1 - age) % ORDER]
            for at in range(len(c)):
                history_sum[at] += weight * past[at]
        _one_step(taus, step, steps, weights, d_taus)
        _one_step(face_taus, step, steps, weights, d_face)
        faces = _row(surface, step), _row(resistance, step), _row(back, step)
        # Linear extrapolation is a better first guess than the last step.
        for at in range(len(c)):
            guess = max(c[at] + c[at] - c_before[at], c[at] * real(0.5))
            c[at], c_before[at] = guess if step > 2 else c[at], c[at]
        fill_nodal_totals(isotherms, ends, masses, free, total, slope)
        linearised, iterations, unsettled = history[step % ORDER], 0, 1
        while unsettled:
            if (iterations := iterations + 1) > _MOST_ITERATIONS:
                return False
            for at in range(len(c)):
                c_solved[at] = c[at] + (history_sum[at] - totals_now[at]) / slopes[at]
                scaled[at] = mass[at] * slopes[at]
            march(ends, unused, *(system + faces + (steel[:1], inlet)))
            for at in range(len(c)):
                linearised[at] = totals_now[at] + slopes[at] * (c_solved[at] - c[at])
            _assign(c, c_solved)
            fill_nodal_totals(isotherms, ends, masses, free, total, slope)
            unsettled = _count_apart(totals_now, linearised, real(tolerance))
        _read_bar(free, ends, films, steel, at_steel[step], on_bar[:, step])
    for node in range(len(totals)):
        for at in range(width):
            totals[node, at] = history[steps % ORDER, node * width + at]
    return True


@inlined
def _assign(target: Array, source: Array) -> None:
    """A copy by a loop, which Numba compiles and runs much faster than an assignment to a slice."""
    for at in range(len(target)):
        target[at] = source[at]


@inlined
def _count_apart(left: Array, right: Array, tolerance: float) -> int:
    count = np.int32(0)
    for at in range(len(left)):
        count = np.int32(count + (abs(left[at] - right[at]) > tolerance))
    return int(count)


@inlined
def _row(table: Array, step: int) -> Array:
    """A boundary table cut down to one step. It has a row for each step, or just one, or none."""
    return table[step : step + 1] if len(table) > 1 else table


@inlined
def _one_step(taus: Array, step: int, steps: int, weights: Array, table: Array) -> None:
    """Fill two rows for each material, with which a backward Euler step has this BDF step's Δτ."""
    for material in range(len(table) // 2):
        start = material * (steps + 1)
        for at in range(table.shape[1]):
            d_tau = float(taus[start + step, at])
            for age in range(ORDER):
                d_tau -= weights[age] * taus[start + max(step - age - 1, 0), at]
            table[2 * material + 1, at] = d_tau


@inlined
def _read_bar(
    free: Array, ends: Indices, films: Indices, steel: Array, at_steel: Array, on_bar: Array
) -> None:
    """Read the content on the bar after a step.

    Vertices within the bar are passed over: beside an unresolved jump they overshoot.
    So are films, which bind nothing.
    """
    for at in range(len(at_steel)):
        front, back, begin = int(steel[0, at]), int(steel[-1, at]), 0
        at_steel[at] = free[2 * front, at]
        for material in range(len(on_bar)):
            end, highest = ends[material] - films[material], 0.0
            for element in range(max(begin, front), min(end, back)):
                behind = free[2 * element + 2, at] if element + 1 == back else 0.0
                highest = max(highest, free[2 * element + 1, at], behind)
            on_bar[material, at], begin = highest, ends[material]
