"""The work on one option in one zone, which may run in another process."""

from typing import Any

from slfem.case.schema import Case, ChlorideCase, as_chloride_case, stated
from slfem.messages import joined, say
from slfem.studies.common.bars import bars_of
from slfem.studies.plan.least_cut import buildable_depths, cut_to, least_cut
from slfem.studies.plan.zones import SEARCHED
from slfem.studies.run.assessment import RunResult, assess
from slfem.studies.run.without_cracks import uncracked_sentence
from slfem.studies.warnings.inputs import thin_layer_warning

_MOST_RETRIES = 4


def assess_option(case: Case) -> dict[str, Any]:
    """The fields of an `OptionResult` that depend on neither the area nor the prices.

    They come from the same code as `slfem run`, so that the `inputs` repeat them.
    """
    case, note, is_searched = as_chloride_case(case), "", SEARCHED in case.defaults
    if is_searched:
        case, result, note = _at_least_cut(case)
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
    thin_layer = thin_layer_warning(thickness, cut=depth_mm) if is_searched else ()
    return _reliability(case, result) | {
        "removal_depth": depth_mm,
        "thickness": thickness,
        "meets_target": result.passed if can_be_built else False,
        "can_be_built": can_be_built,
        "note": note,
        "inspect_by": result.inspect_by,
        "more_cores": result.more_cores,
        "inputs": stated(case),
        "warnings": (*result.warnings, *thin_layer),
    }


def _at_least_cut(searched: ChlorideCase) -> tuple[ChlorideCase, RunResult, str]:
    """The case at the least depth that passes, its run, and a note.

    On a section, the search and the run fit different surrogates. If the run fails, the next
    depths are tried.
    """
    least, passes = least_cut(searched)
    deeper = [depth for depth in buildable_depths(searched) if depth > least][:_MOST_RETRIES]
    for depth in [least, *(deeper if passes and searched.section else ())]:
        case = cut_to(searched, depth)
        if (result := assess(case, with_dolfinx=False)).passed:
            break
    if not passes:
        return case, result, say("plan.no_depth_passes", depth=depth)
    return case, result, "" if depth else say("plan.no_cut_needed")


def _reliability(case: ChlorideCase, result: RunResult) -> dict[str, Any]:
    """`history` is the curve of failure. A sweep's job would drop a field with the name "curve"."""
    if found := result.updated or (result.reliability and result.reliability.fe):
        curve = found.curve
        return {
            "beta": found.beta,
            "beta_interval": found.beta_interval,
            "beta_survey_interval": found.beta_survey_interval,
            "pf": found.pf,
            "service_life": found.service_life,
            "history": (curve.times, curve.pf, curve.beta),
        }
    # Nothing is random, so the whole zone turns critical at one time.
    time = (
        at_means.time_to_critical if (at_means := result.section or result.deterministic) else None
    )
    steps = [(0.0, float(time == 0))]
    if time:
        steps += [(time * (1 - 1e-9), 0.0), (time, 1.0)]
    times, shares = zip(*steps, (case.analysis.horizon, steps[-1][1]), strict=True)
    return {
        "beta": None,
        "beta_interval": (None, None),
        "beta_survey_interval": None,
        "pf": float(time is not None and time < case.criteria.service_life),
        "service_life": time,
        "history": (times, shares, [None] * len(times)),
    }
