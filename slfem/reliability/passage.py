"""When a load first reaches a resistance."""

import numpy as np

from slfem.arrays import Array, Indices
from slfem.compiling import compiled
from slfem.errors import ComputationError


def first_passage(load: Array, resistance: Array) -> tuple[Array, Indices]:
    """Each sample's crossing as a fractional row (inf for none), and the failures in each row."""
    position = np.empty(load.shape[1])
    failing = np.zeros(len(load), np.intp)
    if not _scan(load, np.ascontiguousarray(resistance), position, failing):
        raise ComputationError("A solve gave no finite number. Check the scatter of the inputs.")
    return position, failing


def time_at(position: Array, times: Array) -> Array:
    """The time of a fractional row. Contents are nearer to linear in ln t than in t."""
    rows = np.arange(1, len(times))
    later = np.exp(np.interp(position, rows, np.log(times[1:])))
    return np.where(position < 1, position * times[1], later)


@compiled
def _scan(load: Array, resistance: Array, position: Array, failing: Indices) -> bool:
    rows, samples = load.shape
    position[:] = np.inf
    unsound = 0
    for row in range(rows - 1, -1, -1):
        count = 0
        for sample in range(samples):
            margin = resistance[sample] - load[row, sample]
            unsound += margin - margin != 0
            count += margin <= 0
            position[sample] = row if margin <= 0 else position[sample]
        failing[row] = count
    for sample in range(samples):
        if 0 < position[sample] < rows:
            row = int(position[sample])
            after, before = load[row, sample], load[row - 1, sample]
            position[sample] -= min((after - resistance[sample]) / (after - before), 1 - 1e-9)
    return unsound == 0
