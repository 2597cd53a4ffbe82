"""Axes that are plotted in SI, with their ticks in US units."""

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator

from slfem.messages.unit_systems import US_UNITS, UsUnit


def convert_axes(figure: Figure) -> None:
    """Put ticks at round US values on each axis that `label_axes` has given an SI unit."""
    for axis in figure.findobj(Axis):
        if unit := US_UNITS.get(axis.units):
            _set_ticks(axis, unit)


def _set_ticks(axis: Axis, unit: UsUnit) -> None:
    is_logarithmic = axis.get_scale() == "log"
    steps = (
        LogLocator(subs=(1, 2, 5)) if is_logarithmic else MaxNLocator(7, steps=[1, 2, 2.5, 5, 10])
    )
    axis.set_major_locator(_RoundInUsUnits(steps, unit))
    axis.set_major_formatter(FuncFormatter(lambda at, _: f"{round(unit.from_si(at), 9):zg}"))
    if is_logarithmic:
        steps.set_axis(axis)
        axis.set_ticks([], minor=True)


class _RoundInUsUnits(Locator):
    def __init__(self, steps: Locator, unit: UsUnit) -> None:
        self._steps, self._unit = steps, unit

    def __call__(self) -> list[float]:
        assert self.axis
        ticks = self._steps.tick_values(*map(self._unit.from_si, self.axis.get_view_interval()))
        return [(tick - self._unit.zero) * self._unit.size for tick in ticks]
