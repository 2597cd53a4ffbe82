"""The columns that the rows of a sweep give to tables and figures.

`slfem.support.registry` names the function here that belongs to each study.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from slfem.messages import Text, say
from slfem.report.drawing import FE, GOOD, GREY, INK, LIMIT, MODELS, SIMPLIFIED
from slfem.studies.sweep.sweeping import SweepResult
from slfem.support import registry

BETA, LIFE, TIME = "beta", "service_life", "time_to_critical"
PEAK, DEPTH, VALUE = "peak_at_steel", "removal_depth", "design"
_ABSENT = object()


@dataclass(frozen=True)
class SweepColumn:
    """A field of the rows, at a `path` such as "reliability.fe.beta".

    Columns of one `quantity` share a figure, in which each has its `label` and `colour`. A column
    without a quantity is only in the CSV file.
    """

    path: str
    quantity: str = ""
    label: Text = ""
    colour: str = FE

    def get(self, row: dict[str, Any], default: Any = None) -> Any:
        """The row's value, or the default where the row has no such field."""
        value: Any = row
        try:
            for name in self.path.split("."):
                if value is not None:
                    value = value[int(name) if name.isdigit() else name]
        except LookupError:
            return default
        return value

    def is_past_horizon(self, row: dict[str, Any]) -> bool:
        return self.quantity in (LIFE, TIME) and self.get(row, _ABSENT) is None

    def has_numbers(self, result: SweepResult) -> bool:
        return any(self.get(row) is not None for row in result.rows)

    @property
    def heading(self) -> str:
        return self.path.replace("_interval.0", "_low").replace("_interval.1", "_high")


def columns_of(result: SweepResult) -> list[SweepColumn]:
    """The columns of the sweep's study that at least one row has."""
    known = [*registry.load(registry.IN_SWEEPS[result.study].columns)(), SweepColumn("passed")]
    absent = set(known)
    for row in result.rows:
        absent = {column for column in absent if column.get(row, _ABSENT) is _ABSENT}
    return [column for column in known if column not in absent]


def run_columns() -> Iterator[SweepColumn]:
    for model, style in MODELS.items():
        path = model if model == "updated" else f"reliability.{model}"
        details = ("beta_interval.0", "beta_interval.1", "pf", "beta_point_in_time")
        yield from _reliability(path, *style, *details)
    yield from _reliability("carbonation", say("page.carbonation"), GREY)
    yield from _reliability("initiation", say("sweep.both"), LIMIT)
    yield SweepColumn("structure.service_life", LIFE, say("sweep.structure"), INK)
    for name in (
        "service_life_interval.0",
        "service_life_interval.1",
        "meets_target",
        "years_gained",
    ):
        yield SweepColumn(f"structure.{name}")
    yield from _at_means("section", say("sweep.section"), GOOD)
    yield from _at_means("deterministic", *MODELS["fe"])
    yield from _at_means("deterministic.simplified", *MODELS["simplified"])
    yield SweepColumn("remaining_life.remaining")


def _reliability(path: str, label: Text, colour: str, *details: str) -> Iterator[SweepColumn]:
    yield SweepColumn(f"{path}.beta", BETA, label, colour)
    yield SweepColumn(f"{path}.service_life", LIFE, label, colour)
    yield from (SweepColumn(f"{path}.{name}") for name in (*details, "meets_target"))


def _at_means(path: str, label: Text, colour: str) -> Iterator[SweepColumn]:
    yield SweepColumn(f"{path}.time_to_critical", TIME, label, colour)
    yield SweepColumn(f"{path}.peak_at_steel", PEAK, label, colour)


def removal_columns() -> Iterator[SweepColumn]:
    yield SweepColumn("recommended.depth", DEPTH, say("sweep.recommended"), INK)
    yield SweepColumn("recommended.thickness")
    yield SweepColumn("recommended.beta")
    yield SweepColumn("reliability.depth", DEPTH, say("sweep.at_target"), FE)
    yield SweepColumn("means.depth", DEPTH, say("sweep.at_means"), GOOD)
    yield SweepColumn("rule.depth", DEPTH, say("sweep.rule"), SIMPLIFIED)


def design_columns() -> Iterator[SweepColumn]:
    for method, label, colour in (
        ("fe", *MODELS["fe"]),
        ("simplified", *MODELS["simplified"]),
        ("partial_factors", say("sweep.partial_factors"), GOOD),
        ("carbonation", say("page.carbonation"), GREY),
    ):
        yield SweepColumn(f"{method}.value", VALUE, label, colour)
        yield SweepColumn(f"{method}.beta", BETA, label, colour)
