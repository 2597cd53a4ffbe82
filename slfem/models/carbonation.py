"""The carbonation front of each sample, from its drawn values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.case.schema import Case, quantities, start_age, table_of
from slfem.models.member_builder import Values, layer_thickness, physical_range
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array
from slfem.physics.closed_forms.carbonation_front import (
    carbonation_depth,
    carbonation_rate,
    head_start,
    normalising_factor,
)
from slfem.reliability.limit_state import LimitState, Response
from slfem.reliability.quantity import Quantity

_SHARED = ("concrete.cover", "concrete.age", "repair.removal_depth", "repair.thickness")
_LEAST = 1e-6
"""In mm. Keeps the ratio of depth and cover finite where a draw is clamped."""


@dataclass(frozen=True)
class CarbonationVariables(Variables):
    """Only the values that the front depends on."""

    @cached_property
    def stated(self) -> dict[str, Quantity]:
        return {key: value for key, value in quantities(self.case).items() if _is_used(key)}


@dataclass(frozen=True)
class Front:
    """The carbonation front of each sample, with its `rate` in mm/√year.

    Depths are in mm from the finished surface, and time is that of the case.
    `carbonated` is the old concrete behind the `layer` that is carbonated at t = 0. `steel` is the
    front of the bar. Where only its back lies in that concrete, `start` is past it: it has failed.
    """

    rate: Array
    layer: Array
    carbonated: Array
    steel: Array

    @property
    def start(self) -> Array:
        """The deepest carbonated point at t = 0."""
        return np.where(self.carbonated > 0, self.layer + self.carbonated, 0.0)

    def depth(self, times: Array) -> Array:
        """The deepest carbonated point: (times, samples)."""
        fresh = carbonation_depth(self.rate, times[:, None])
        if not self.carbonated.any():
            return fresh
        passed = np.sqrt(fresh**2 + head_start(self.layer, self.carbonated))
        return np.asarray(np.maximum(passed, self.start))

    @property
    def time_to_steel(self) -> Array:
        """The years until the front reaches the steel."""
        left = self.steel**2 - head_start(self.layer, self.carbonated)
        return np.where(self.start < self.steel, left / self.rate**2, 0.0)


def front_of(case: Case, drawn: Values) -> Front:
    """The front for the `drawn` values, which must include [carbonation]."""
    assert case.carbonation
    values = {key: np.clip(v, *physical_range(key)) for key, v in drawn.items() if _is_used(key)}
    depth = values["carbonation.depth"]
    if case.carbonation.water_binder_ratio:
        depth = depth * normalising_factor(values["carbonation.measured_water_binder_ratio"])
        depth = depth / normalising_factor(values["carbonation.water_binder_ratio"])
    rate = carbonation_rate(np.maximum(depth, _LEAST), case.carbonation.measured_at)
    cover, layer = values["concrete.cover"], layer_thickness(values)
    removal = values.get("repair.removal_depth", 0.0)
    before = carbonation_depth(rate, values["concrete.age"] if start_age(case) else 0.0)
    # Carbonated concrete that the cut leaves counts unless it lies wholly behind the bar.
    back_of_bar = cover + (case.concrete.bar_diameter or 0.0)
    carbonated = np.where(back_of_bar > removal, np.maximum(before - removal, 0.0), 0.0)
    return Front(rate, layer, carbonated, np.maximum(layer + cover - removal, _LEAST))


def carbonation_state(variables: Variables, times: Array) -> LimitState:
    """The limit state of the depth against the cover (Norwegian report 19, Eq. 6a)."""

    def respond(z: Array) -> Response:
        front = front_of(variables.case, variables.drawn(z))
        return front.depth(times), front.steel

    return LimitState(variables.names, times, respond, variables.drawn)


def _is_used(key: str) -> bool:
    return key in _SHARED or table_of(key) == "carbonation"
