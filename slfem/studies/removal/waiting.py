"""What the wait for a later repair costs. A bar that turns critical in that time has failed."""

from dataclasses import dataclass

from slfem.case.schema import ChlorideCase, replace_unchecked
from slfem.messages import say, wording
from slfem.models.chloride import solve_history, time_grid
from slfem.models.variables import Variables
from slfem.studies.common.trials import sampled_trial


@dataclass(frozen=True)
class Wait:
    """`deadline` is the time in years at which the member fails unrepaired, if that comes first."""

    deadline: float | None
    note: str


def wait_until(case: ChlorideCase, start: float, *, random: bool) -> Wait:
    """Judge the time up to `start` alone, by β or else at the means."""
    if not random:
        history, _ = solve_history(Variables(case).mean_member(), time_grid(start))
        if (time := history.time_to_critical) is None:
            return Wait(None, "")
        return Wait(time, f"{say('removal.late_at_means', start=start)} {_by_when(time)}")
    trial = sampled_trial(replace_unchecked(case, {"criteria.service_life": start}), "fe")
    beta, target = wording.beta(trial.beta, trial.beta_interval), case.criteria.target_beta
    if trial.service_life is None:
        return Wait(None, say("removal.beta_before", beta=beta))
    finding = say("removal.late_by_beta", start=start, beta=beta, target=target)
    return Wait(trial.service_life, f"{finding} {_by_when(trial.service_life)}")


def _by_when(deadline: float) -> str:
    return say("removal.come_before", time=deadline) if deadline else say("removal.come_now")
