"""The solved repairs as arrays, with one entry for each."""

import numpy as np
from scipy import special

from research.validity.repairs import BASE
from slfem import load_case

TARGET = load_case(BASE).criteria.target_beta
NOTABLE = 0.1
"""A gap in β that counts as unsafe: several times its sampling error."""


class Population:
    """`gap` is the simplified β less that by finite elements, so that more is less safe."""

    def __init__(self, repairs, rows):
        self.repairs, self.rows = repairs, rows
        self.cover, self.removal = self.value("concrete.cover"), self.value("repair.removal_depth")
        self.sealed = self.value("exposure.sealed")
        self.fe, self.simplified = self.result("fe", "beta"), self.result("simplified", "beta")
        self.gap = self.simplified - self.fe
        self.left = self.content(self.removal)
        self.partial = self.removal < self.cover
        # Below, nobody would build the repair. Above, too few samples fail to give a gap.
        self.plausible = (self.simplified >= 0.5) & (self.simplified <= 3)
        self.held_out = np.arange(len(rows)) >= len(rows) // 2

    def value(self, key):
        return np.array([repair.values[key] for repair in self.repairs])

    def result(self, *path):
        """NaN for a sealed repair, where only finite elements have an answer."""

        def at(part):
            for name in path:
                part = part.get(name, {})
            return np.nan if part == {} else part

        return np.array([at(row) for row in self.rows])

    def content(self, depth):
        """In the profile before the repair."""
        surface, origin, length = np.transpose(
            [(r.surface, r.origin, r.length) for r in self.repairs]
        )
        return surface * special.erfc(np.maximum(depth - origin, 0) / length)
