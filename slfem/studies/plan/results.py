"""What a plan gives. Lengths are in mm, times in years from now, and money in the plan's currency."""

from dataclasses import dataclass
from typing import Any

from slfem.case.schema import ChlorideCase
from slfem.messages import ResultWarning
from slfem.studies.common.survey_uncertainty import MoreCores
from slfem.studies.plan.condition import Location
from slfem.support.json_fields import internal


@dataclass(frozen=True)
class Cost:
    """Present values for the whole zone. `damage` is the expected cost of later corrosion."""

    works: float
    damage: float
    total: float


@dataclass(frozen=True)
class FailureCurve:
    """The first-passage probability of failure and its β, which is None where that is 0 or 1."""

    times: tuple[float, ...]
    pf: tuple[float, ...]
    beta: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class OptionResult:
    """One option in one zone. `inputs` is its case, for which `slfem run` gives the same β.

    One that cannot be built does not meet the target, whatever its β, and `note` says why. Where its
    case cannot even be stated, it has no numbers. `service_life` is None past the horizon.
    """

    name: str
    start: float = 0.0
    removal_depth: float = 0.0
    thickness: float = 0.0
    coatings: int = 0
    """How often a coating is put on within the service life."""
    beta: float | None = None
    beta_interval: tuple[float | None, float | None] = (None, None)
    beta_survey_interval: tuple[float | None, float | None] | None = None
    pf: float | None = None
    service_life: float | None = None
    meets_target: bool | None = False
    can_be_built: bool = True
    note: str = ""
    removed_volume: float = 0.0
    placed_volume: float = 0.0
    cost: Cost | None = None
    curve: FailureCurve | None = None
    inputs: dict[str, Any] | None = None
    warnings: tuple[ResultWarning, ...] = ()


@dataclass(frozen=True)
class Cover:
    """A zone's cover in mm, and the number of `readings` that it rests on: 0 if it is stated."""

    mean: float
    sd: float
    readings: int


@dataclass(frozen=True, kw_only=True)
class ZoneResult:
    """The condition of one zone, its options and the recommendation.

    `critical_now` is the share of the zone whose bars are already at the critical content.
    `years_left` is when β falls to the target if nothing is done, or None past the horizon.
    `inspect_by` and `more_cores` are those of a run, also with nothing done. Where no option
    meets the target, `closest` names the one that comes nearest.
    """

    name: str
    area: float
    verdict: str
    cores: int
    cover: Cover
    locations: tuple[Location, ...]
    critical_now: float
    years_left: float | None
    inspect_by: float | None
    more_cores: tuple[MoreCores, ...]
    options: tuple[OptionResult, ...]
    recommended: str | None
    closest: str | None
    warnings: tuple[ResultWarning, ...]
    case: ChlorideCase = internal()
    """The zone as it is, with nothing done, and its section as stated."""


@dataclass(frozen=True, kw_only=True)
class PlanResult:
    """The decision for each zone of a structure.

    Attributes:
        inputs: The plan, with the survey written into its zones. `plan` reads it as it is.
        title: That of the plan.
        verdict: The answer in a few sentences.
        passed: Whether every zone has an option that meets the target.
        chloride_unit: The unit of all contents.
        currency: The unit of all costs, as the plan names it.
        zones: For each, its condition, its options with β, quantities (m³) and costs, and the one
            that is recommended: the cheapest in total of those that meet the target.
        total_cost: The present value of the recommended options. None without [costs], or where a
            zone has no recommendation.
        notes: How the sheets were read.
        warnings: Those on the zones and on their recommended options.
    """

    inputs: dict[str, Any]
    title: str
    verdict: str
    passed: bool | None
    chloride_unit: str
    currency: str
    zones: tuple[ZoneResult, ...]
    total_cost: float | None
    notes: tuple[str, ...]
    warnings: tuple[ResultWarning, ...]
