"""The wording of a run's verdict. Whether it passes is decided in `judgement.start_passes`."""

from slfem.case.schema import Case, ChlorideCase
from slfem.messages import Message, ResultWarning, Text, joined, say, wording
from slfem.reliability.estimate import Reliability
from slfem.studies.common.judgement import with_reservations
from slfem.studies.run.inspections import UpdatedReliability

_OUTCOMES = {True: "passes", False: "fails", None: "undecided"}


def chloride_verdict(
    case: ChlorideCase, lasts: bool | None, time: float | None, found: Reliability | None
) -> Text:
    """The verdict on chloride alone. Without a reliability, the `time` to critical is given."""
    by_fe = "fe" in case.analysis.models
    if isinstance(found, UpdatedReliability):
        verdict = _sampled_verdict(case, lasts, "updated", found)
        if found.service_life and found.remaining_life != found.service_life:
            code = "verdict.time_left" if found.remaining_life else "verdict.no_time_left"
            return joined([verdict, say(code, time=found.remaining_life)])
        return verdict
    if found:
        return _sampled_verdict(case, lasts, "fe" if by_fe else "simplified", found)
    verdict = _verdict_at_means(case, lasts, "chloride", time)
    return verdict if by_fe else say("verdict.simplified_alone", verdict=verdict)


def carbonation_verdict(case: Case, lasts: bool | None, found: Reliability) -> Message:
    if found.sensitivities:
        return _sampled_verdict(case, lasts, "carbonation", found)
    return _verdict_at_means(case, lasts, "carbonation", found.service_life)


def joint_verdict(
    case: ChlorideCase,
    lasts: bool | None,
    time: float | None,
    chloride: Reliability | None,
    carbonation: Reliability,
    together: Reliability | None,
) -> Text:
    """The verdict on chloride and carbonation. `time` is the time to critical at the means."""
    reached = carbonation.service_life
    if together:
        verdict: Text = _sampled_verdict(case, lasts, "initiation", together)
        fails_at_means = time is not None and time < case.criteria.service_life
        pf = chloride.pf if chloride else float(fails_at_means)
        if carbonation.pf != pf:
            likelier = "carbonation" if carbonation.pf > pf else "chloride"
            verdict = joined([verdict, say(f"verdict.likelier_{likelier}")])
    elif reached is not None and (time is None or reached < time):
        verdict = joined(
            [carbonation_verdict(case, lasts, carbonation), say("verdict.chloride_later")]
        )
    else:
        verdict = joined(
            [_verdict_at_means(case, lasts, "chloride", time), say("verdict.carbonation_later")]
        )
    by_fe = "fe" in case.analysis.models
    return verdict if by_fe else say("verdict.simplified_chloride", verdict=verdict)


def qualify_verdict(verdict: Text, lasts: bool | None, warnings: tuple[ResultWarning, ...]) -> Text:
    """The verdict, with the warnings that a reader who stops there must not miss."""
    if lasts and any(warning.code == "life_already_over" for warning in warnings):
        verdict = say("verdict.not_judged")
    verdict = with_reservations(verdict, warnings)
    if any(warning.code == "check_failed" for warning in warnings):
        return say("verdict.check_failed", verdict=verdict)
    return verdict


def _verdict_at_means(case: Case, lasts: bool | None, cause: str, time: float | None) -> Message:
    claim = say(
        "verdict.at_means_passes" if lasts else "verdict.at_means_fails",
        subject=say("verdict.repair" if case.repair else "verdict.member"),
        life=case.criteria.service_life,
        finding=_timing(case, cause, time),
    )
    start_only = cause == "chloride" and case.corrosion
    return joined([claim, say("verdict.start_not_random" if start_only else "verdict.not_random")])


def _sampled_verdict(case: Case, lasts: bool | None, model: str, found: Reliability) -> Message:
    target = case.criteria.target_beta
    beta = wording.beta(found.beta, found.beta_interval, target)
    claim = say(
        f"verdict.sampled_{model}_{_OUTCOMES[lasts]}",
        subject=say("verdict.repair" if case.repair else "verdict.member"),
        life=case.criteria.service_life,
        samples=found.evaluations,
        beta=beta,
        target=target,
    )
    return claim if lasts is None else joined([claim, _timing(case, "target", found.service_life)])


def _timing(case: Case, event: str, time: float | None) -> Message:
    """When chloride or carbonation reaches the steel, or β the target. None is past the horizon."""
    if time is None:
        return say(f"verdict.when_{event}_never", time=case.analysis.horizon)
    return say(f"verdict.when_{event}_{'after' if time else 'already'}", time=time)
