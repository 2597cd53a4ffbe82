"""The values that a design can look for, and the range in which each gives a valid case."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast, get_args

import numpy as np

from slfem.case.quantity import suggest_nearest
from slfem.case.schema import ChlorideCase, Model, quantities, replace_unchecked, stated
from slfem.choices import Find
from slfem.errors import InputError
from slfem.messages import Message, Text, by_unit_system, in_units, say, wording
from slfem.models.coatings import check_searched_coefficient
from slfem.models.loading import load_case
from slfem.models.section.surrogate import sees_surface
from slfem.models.variables import Variables
from slfem.reliability.quantity import Quantity
from slfem.studies.common.trials import Trials
from slfem.units import kinds

CRACK_WIDTH = "section.crack_width"
LENGTHS = ("cover", "thickness")
_MOST_MM, _MOST_MM_IN_SECTION = 1000.0, 300.0
_COEFFICIENTS = (1e-15, 1e-9)
_CRACK_WIDTHS = (0.001, 1.0)
_GRID_POINTS, _SECTION_GRID_POINTS, _CRACK_GRID_POINTS = 19, 10, 7
_TOLERANCE, _SECTION_TOLERANCE = 0.02, 0.25
_STRIDE = 5


@dataclass(frozen=True)
class Unknown:
    """The value at `key` of a case, as the variable of a search.

    The search runs along a position that rises towards safety: a length in mm, or else -10 ln of a
    diffusion coefficient in m²/s or of a crack's width in mm. `grid` holds the positions that it scans.
    """

    case: ChlorideCase
    key: str
    grid: tuple[float, ...]

    @property
    def find(self) -> Find:
        return cast(Find, self.key.partition(".")[2])

    @property
    def is_length(self) -> bool:
        """Whether it is a cover or a thickness, of which more is safer."""
        return self.find in LENGTHS

    @property
    def tolerance(self) -> float:
        """How closely a search finds the position."""
        return _SECTION_TOLERANCE if self.case.section else _TOLERANCE

    def value(self, position: float) -> float:
        return position if self.is_length else float(np.exp(-position / 10))

    def shown(self, position: float) -> float:
        """The value, rounded as it is shown to the user."""
        return _rounded(self.value(position), self.find)

    def case_at(self, position: float) -> ChlorideCase:
        return self.case_with(self.value(position))

    def case_with(self, mean: float) -> ChlorideCase:
        """The case with this mean for the unknown, whose scatter stays as it was stated.

        A crack's width is searched over three decades, so its scatter stays a share of the mean.
        """
        stated = quantities(self.case).get(self.key, Quantity(0.0))
        if self.key != CRACK_WIDTH:
            return replace_unchecked(self.case, {self.key: stated.with_mean(mean)})
        scatters = stated.is_random and stated.mean > 0 and mean > 0
        width = replace(stated.scaled(mean / stated.mean), mean=mean) if scatters else None
        return replace_unchecked(self.case, {self.key: width or Quantity(mean)})

    def describe(self, position: float) -> Text:
        return describe_found(self.value(position), self.find)

    @cached_property
    def trials(self) -> dict[Model, Trials]:
        random = bool(Variables(self.case_at(self.grid[1])).names)
        return {model: Trials(self.case, self.case_at, model, random) for model in get_args(Model)}


def describe(value: float, is_length: bool) -> Message:
    """A length or a coefficient with its unit, rounded towards safety so that it passes as shown."""
    if is_length:
        return wording.millimetres(value)
    return wording.rounded_down(value, "m²/s", 3)


def describe_beside_beta(value: float, find: Find) -> Text:
    """A found value in words. In US units a length is also given as computed, since β is for that."""
    shown = describe_found(value, find)
    if find not in LENGTHS:
        return shown
    return by_unit_system(
        shown, in_units(say("design.as_computed", built=value, computed=value), "us")
    )


def describe_found(value: float, find: Find) -> Text:
    """Any value that a design can look for, with its unit, rounded towards safety."""
    if find == "crack_width":
        return wording.rounded_down(value, "mm", 2)
    return describe(value, find != "diffusion_coefficient")


def _rounded(value: float, find: Find) -> float:
    """Round towards safety: a length up to 0.1 mm, a coefficient down to 3 digits, a width to 2."""
    if find in LENGTHS:
        return math.ceil(10 * value - 1e-6) / 10
    exponent = math.floor(math.log10(value) + 1e-9) - (1 if find == "crack_width" else 2)
    return float(f"{math.floor(value / 10.0**exponent + 1e-6)}e{exponent}")


def unknown_of(case: ChlorideCase, find: str) -> Unknown:
    """The key of the case that `find` stands for, with the range in which it is searched."""
    if find not in get_args(Find):
        raise InputError(
            say("design.unknown_find", find=find, hint=suggest_nearest(find, get_args(Find)))
        )
    if find == "crack_width":
        if CRACK_WIDTH not in quantities(case):
            raise InputError(say("section_design.no_crack"))
        return Unknown(case, CRACK_WIDTH, _falling(_CRACK_WIDTHS, _CRACK_GRID_POINTS))
    repair, cover = case.repair, case.concrete.cover.mean
    removal = repair.removal_depth.mean if repair else 0.0
    points = _SECTION_GRID_POINTS if case.section else _GRID_POINTS
    if find == "diffusion_coefficient":
        table = "repair" if repair and repair.has_layer else "concrete"
        if repair and not repair.has_layer:
            raise InputError(say("design.no_new_material"))
        check_searched_coefficient(case, table)
        return Unknown(case, f"{table}.diffusion_coefficient", _falling(_COEFFICIENTS, points))
    if case.section and case.section.shape == "mesh":
        raise InputError(say("section_design.fixed_mesh", find=find))
    if find == "cover":
        key, least = "concrete.cover", max(removal - (repair.layer.mean if repair else 0), 0) + 1
    elif repair and repair.diffusion_coefficient and repair.ageing_exponent:
        key, least = "repair.thickness", 0 if removal < cover else removal - cover + kinds.COVER.low
    else:
        raise InputError(say("design.no_layer_to_size"))
    most, depth = _MOST_MM, case.concrete.thickness
    if find == "cover" and depth:  # Past the middle, the steel nears the other face.
        most = depth.mean / (2 if case.exposure.back_face == "exposed" else 1)
        most = max(most - least - (case.concrete.bar_diameter or 0), 1)
    if case.section:
        probe = Unknown(case, key, ())
        least, last = sound_range(probe.case_at, least, least + min(most, _MOST_MM_IN_SECTION))
        most = last - least
    steps = np.geomspace(10, most + 10, points) - 10
    return Unknown(case, key, tuple((least + steps).round(6).tolist()))


def _falling(values: tuple[float, float], points: int) -> tuple[float, ...]:
    """The positions of values that fall in equal ratios, from the higher to the lower."""
    return tuple((-10 * np.log(np.geomspace(*values[::-1], points))).tolist())


def is_sound(case: ChlorideCase) -> bool:
    """Whether `run` would take the case: its bars fit, and lie behind the convection zone."""
    try:
        load_case(stated(case))
    except InputError:
        return False
    return not (case.section and sees_surface(case.section, Variables(case).mean_member()).any())


def sound_range(
    case_at: Callable[[float], ChlorideCase], low: float, high: float
) -> tuple[int, int]:
    """The least and the most whole mm from `low` to `high` at which the case is sound."""
    lengths = range(math.ceil(low), math.floor(high) + 1)
    within = next((x for x in lengths[::_STRIDE] if is_sound(case_at(x))), None)
    if within is not None:
        at = lengths.index(within)
        first = bisect_left(lengths, True, hi=at, key=lambda x: is_sound(case_at(x)))
        last = bisect_left(lengths, True, lo=at, key=lambda x: not is_sound(case_at(x))) - 1
        if first < last:
            return lengths[first], lengths[last]
    raise InputError(say("section_design.no_room", low=low, high=high))
