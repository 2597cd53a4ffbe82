"""Solving one option in one zone. This is a job of a batch, so it may run in another process."""

from dataclasses import dataclass
from typing import Any

from slfem.case.materials import MATERIAL_KEYS
from slfem.case.schema import Case, ChlorideCase, as_chloride_case, replace_unchecked, stated
from slfem.messages import ResultWarning, Text, joined, say
from slfem.models.coatings import with_same_permeance
from slfem.studies.common.bars import bars_of
from slfem.studies.common.removal_rule import SearchedRepair
from slfem.studies.common.removal_search import Cuts, closest_depth, least_passing_depth
from slfem.studies.common.survey_uncertainty import Interval, MoreCores
from slfem.studies.plan.results import FailureCurve
from slfem.studies.plan.zone_cases import with_fitting_section
from slfem.studies.run.assessment import RunResult, assess
from slfem.studies.run.findings import uncracked_sentence
from slfem.studies.warnings.inputs import thin_layer_warning

_MOST_RETRIES = 4


@dataclass(frozen=True, kw_only=True)
class OptionReliability:
    """The reliability of an option at the service life, and its `curve` of failure over time."""

    beta: float | None = None
    beta_interval: Interval = (None, None)
    beta_survey_interval: Interval | None = None
    pf: float
    service_life: float | None
    curve: FailureCurve


@dataclass(frozen=True, kw_only=True)
class OptionOutcome:
    """All that is known of an option in a zone without the area and the prices. Lengths are in mm."""

    removal_depth: float
    thickness: float
    reliability: OptionReliability
    meets_target: bool | None
    can_be_built: bool
    note: str
    inspect_by: float | None
    more_cores: tuple[MoreCores, ...]
    inputs: dict[str, Any]
    warnings: tuple[ResultWarning, ...]


@dataclass(frozen=True)
class OptionStudy:
    """The study of a case whose one stage is an option: as stated, or at a depth that `is_searched`."""

    is_searched: bool

    @property
    def name(self) -> str:
        return "option at its least depth" if self.is_searched else "option as stated"

    def solve(self, case: Case) -> OptionOutcome:
        """Assess the option with the code of `slfem run`, so that its `inputs` repeat the numbers."""
        case = as_chloride_case(case)
        note: Text = ""
        if self.is_searched:
            case, result, note = _assess_at_least_depth(OptionCuts(case))
        else:
            result = assess(case, with_dolfinx=False)
        if of_cracks := uncracked_sentence(case, result.section):
            note = joined([note, of_cracks])
        stage, bars = case.stage[0] if case.stage else None, bars_of(case)
        depth_mm = stage.removal_depth.mean if stage and stage.removal_depth else 0.0
        can_be_built = bars is None or bars.allows(depth_mm)
        if not can_be_built:
            note = say("plan.ends_at_bars", depth=depth_mm, bars=bars)
        thickness = stage.layer.mean if stage else 0.0
        thin_layer = thin_layer_warning(thickness, cut=depth_mm) if self.is_searched else ()
        return OptionOutcome(
            removal_depth=depth_mm,
            thickness=thickness,
            reliability=_reliability(case, result),
            meets_target=result.passed if can_be_built else False,
            can_be_built=can_be_built,
            note=str(note),
            inspect_by=result.inspect_by,
            more_cores=result.more_cores,
            inputs=stated(case),
            warnings=(*result.warnings, *thin_layer),
        )

    def restore(self, fields: dict[str, Any]) -> OptionOutcome:
        saved = fields["reliability"]
        reliability: dict[str, Any] = {
            key: tuple(x) if isinstance(x, list) else x for key, x in saved.items()
        }
        reliability["curve"] = FailureCurve(**{key: tuple(x) for key, x in saved["curve"].items()})
        nested: dict[str, Any] = {
            "reliability": OptionReliability(**reliability),
            "more_cores": tuple(MoreCores(**each) for each in fields["more_cores"]),
            "warnings": tuple(ResultWarning(**each) for each in fields["warnings"]),
        }
        return OptionOutcome(**fields | nested)


class OptionCuts(Cuts):
    """An option at other depths. It keeps a stated thickness, and each case is one that `run` takes."""

    def __init__(self, case: ChlorideCase) -> None:
        stage = case.stage[0]
        super().__init__(case, SearchedRepair("stage[1]", stage, stage.start), fixed_thickness=True)

    def case_at(self, depth: float) -> ChlorideCase:
        """The case at this depth. With nothing to cut or put back, the repair material is dropped."""
        case, stage = self.case, self.case.stage[0]
        if depth > 0 or stage.thickness:
            return super().case_at(depth)
        if not (stage.coating_resistance or stage.surface_chloride or stage.sealed is not None):
            return with_fitting_section(case.model_copy(update={"stage": ()}))
        uncut = replace_unchecked(
            case, {f"stage[1].{key}": None for key in ("removal_depth", *MATERIAL_KEYS)}
        )
        return with_fitting_section(with_same_permeance(uncut, case))


def _assess_at_least_depth(cuts: Cuts) -> tuple[ChlorideCase, RunResult, Text]:
    """The case at the least depth that passes, or else at the closest, with its run and a note.

    On a section, the search and the run fit different surrogates. If the run fails, the next
    depths are tried.
    """
    least = least_passing_depth(cuts)
    first = least.depth if least else closest_depth(cuts)
    deeper = [depth for depth in cuts.whole_depths if depth > first][:_MOST_RETRIES]
    for depth in [first, *(deeper if least and cuts.case.section else ())]:
        case = cuts.case_at(depth)
        if (result := assess(case, with_dolfinx=False)).passed:
            break
    if least is None:
        return case, result, say("plan.no_depth_passes", depth=depth)
    return case, result, "" if depth else say("plan.no_cut_needed")


def _reliability(case: ChlorideCase, result: RunResult) -> OptionReliability:
    if found := result.updated or (result.reliability and result.reliability.fe):
        return OptionReliability(
            beta=found.beta,
            beta_interval=found.beta_interval,
            beta_survey_interval=found.beta_survey_interval,
            pf=found.pf,
            service_life=found.service_life,
            curve=FailureCurve(found.curve.times, found.curve.pf, found.curve.beta),
        )
    # Nothing is random, so the whole zone turns critical at one time.
    time = (
        at_means.time_to_critical if (at_means := result.section or result.deterministic) else None
    )
    steps = [(0.0, float(time == 0))]
    if time:
        steps += [(time * (1 - 1e-9), 0.0), (time, 1.0)]
    times, shares = zip(*steps, (case.analysis.horizon, steps[-1][1]), strict=True)
    return OptionReliability(
        pf=float(time is not None and time < case.criteria.service_life),
        service_life=time,
        curve=FailureCurve(times, shares, (None,) * len(times)),
    )
