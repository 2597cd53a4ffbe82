"""What would help a repair that no removal depth can save: another measure, or an earlier date."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from slfem.case.materials import Stage
from slfem.case.schema import ChlorideCase, replace_unchecked
from slfem.messages import Message, Text, joined, say, wording
from slfem.models.chloride import solve_history, time_grid
from slfem.models.variables import Variables
from slfem.studies.common.removal_rule import searched_repair
from slfem.studies.common.trials import peak_at_means, sampled_trial

_EXTRA_THICKNESS = 20.0


@dataclass(frozen=True)
class Remedy:
    """What one measure reaches: β with its interval, or else the `peak` at the steel at the means.

    `measure` is "extra_thickness", "half_coefficient", "twice_coefficient" or "seal". `margin` is β
    less its target, or the critical content less the peak.
    """

    measure: str
    margin: float
    beta: float | None = None
    beta_interval: tuple[float | None, float | None] = (None, None)
    peak: float | None = None

    @property
    def is_enough(self) -> bool:
        return self.margin >= 0


def remedies(case: ChlorideCase, samples: int | None) -> tuple[Remedy, ...]:
    """Try each measure, with `samples` or else at the means. The best comes first."""
    found, criteria = [], case.criteria
    for measure, values in _measures(case):
        if samples:
            trial = sampled_trial(replace_unchecked(case, values), "fe", samples)
            margin = trial.beta_clipped - criteria.target_beta
            found.append(Remedy(measure, margin, trial.beta, trial.beta_interval))
        else:
            peak = peak_at_means(replace_unchecked(case, values))
            found.append(Remedy(measure, criteria.critical_chloride.mean - peak, peak=peak))
    return tuple(sorted(found, key=lambda each: (each.margin, each.measure), reverse=True))


def _measures(case: ChlorideCase) -> Iterator[tuple[str, dict[str, Any]]]:
    if (searched := searched_repair(case)) is None:
        return
    name, repair = searched.name, searched.table
    sealed, seal = case.exposure.sealed, dict[str, Any]({"exposure.sealed": True})
    if isinstance(repair, Stage):  # It ends any earlier seal, and a seal replaces its coating.
        sealed = bool(repair.sealed)
        seal = {f"{name}.sealed": True, f"{name}.coating_resistance": None}
    if repair.has_layer and repair.diffusion_coefficient:
        thicker = repair.layer.with_mean(repair.layer.mean + _EXTRA_THICKNESS)
        yield "extra_thickness", {f"{name}.thickness": thicker}
        key, coefficient = f"{name}.diffusion_coefficient", repair.diffusion_coefficient
        if sealed:  # A more permeable repair draws more chloride back out.
            yield "twice_coefficient", {key: coefficient.scaled(2.0)}
        else:
            yield "half_coefficient", {key: coefficient.scaled(0.5)}
    if not sealed:
        yield "seal", seal


def remedy_clause(remedy: Remedy) -> Message:
    name = say(f"removal.measure_{remedy.measure}", extra=_EXTRA_THICKNESS)
    if remedy.peak is None:
        code = "removal.gives_beta" if remedy.is_enough else "removal.gives_low_beta"
        return say(code, measure=name, beta=wording.beta(remedy.beta, remedy.beta_interval))
    code = "removal.gives_peak" if remedy.is_enough else "removal.gives_high_peak"
    return say(code, measure=name, peak=remedy.peak)


@dataclass(frozen=True)
class Wait:
    """The wait for a later repair. `deadline` is when the member fails in that time, in years."""

    deadline: float | None
    note: Text


def wait_until(case: ChlorideCase, start: float, *, random: bool) -> Wait:
    """Judge the unrepaired time up to `start`, by β or else at the means."""
    if not random:
        history, _ = solve_history(Variables(case).mean_member(), time_grid(start))
        if (time := history.time_to_critical) is None:
            return Wait(None, "")
        return Wait(
            time, joined([say("removal.late_at_means", start=start), _deadline_sentence(time)])
        )
    trial = sampled_trial(replace_unchecked(case, {"criteria.service_life": start}), "fe")
    beta, target = wording.beta(trial.beta, trial.beta_interval), case.criteria.target_beta
    if trial.service_life is None:
        return Wait(None, str(say("removal.beta_before", beta=beta)))
    finding = say("removal.late_by_beta", start=start, beta=beta, target=target)
    return Wait(trial.service_life, joined([finding, _deadline_sentence(trial.service_life)]))


def _deadline_sentence(deadline: float) -> Message:
    return say("removal.come_before", time=deadline) if deadline else say("removal.come_now")
