"""One repair by finite elements, by the simplified approach, and with each effect alone.

Each effect adds its own change in the chloride at the steel to the simplified approach, sample by
sample, and leaves all other simplifications in place.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from slfem.models.chloride import SampledCase, case_times
from slfem.models.member_builder import layer_thickness
from slfem.physics.closed_forms.ingress import SimplifiedApproach, composite_media
from slfem.physics.member import ingress_part
from slfem.reliability.limit_state import failure_probability, reliability_index
from slfem.reliability.sampling import first_draws
from slfem.reliability.tally import first_passage, time_at

RESIDUALS = np.linspace(0, 0.8, 17)
"""Values of C_r at which the simplified β is kept, so that any rule for C_r can be tried later."""
_SHARES_OF_LIFE = np.array([0, 0.005, 0.05, 0.2, 0.4, 0.65, 1, 1.3, 2])
_draws = cache(first_draws)


def measure(case):
    sampled, times, life = SampledCase(case), case_times(case), case.criteria.service_life
    variables, analysis = sampled.variables, case.analysis
    drawn = variables.drawn(_draws(len(variables.names), analysis.samples, analysis.seed))
    member, engine = variables.member(drawn), sampled.refined(times).engine
    judge = _Judge(case, member.critical)
    whole = engine.at_steel(member)
    rows = np.searchsorted(engine.times, times)
    found = {"fe": judge.first_passage(whole, engine.times)}
    if member.surface is None:
        return found
    approach = SimplifiedApproach(variables.mean_member())
    simple = approach.at_steel(member, times, layer_thickness(drawn))
    found["simplified"] = judge.first_passage(simple, times)

    # The series is slow, so the effects are followed at fewer times.
    few = np.isin(np.arange(len(times)), np.searchsorted(times, life * _SHARES_OF_LIFE))
    at, base = times[few], simple[few]
    series = np.vstack([np.zeros(len(member)), _series(member, at[1:])])
    ingress = engine.at_steel(ingress_part(member))[rows][few]
    ingress[0] = 0
    nominal = np.full(len(member), case.concrete.cover.mean)
    left = engine.at_steel(replace(member, cover=nominal, surface=np.zeros(len(member))))
    residual = approach.residual(member)
    # The erfc form lets the residual content give way to the surface content.
    kept = np.ones_like(series) if approach.has_two_layers else 1 - series / member.surface
    moved = base + left[rows][few] - kept * residual
    alone = {
        "none": base,
        "formula": series + kept * residual,
        "unequal_ageing": base + ingress - series,
        "cover_scatter": base + kept * (member.initial(member.steel) - residual),
        "redistribution": moved,
        "first_passage": np.maximum.accumulate(base),
        "redistribution_and_first_passage": np.maximum.accumulate(moved),
        "all_but_first_passage": whole[rows][few],
        "all": np.maximum.accumulate(whole)[rows][few],
    }
    found["alone"] = {name: judge.point_in_time(load, at) for name, load in alone.items()}
    end = at == life
    clean = (base - kept * residual)[end]
    found["by_residual"] = judge.beta(clean + kept[end] * RESIDUALS[:, None]).tolist()
    return found


def _series(member, times):
    """One call takes as many terms as its thinnest layer needs, so like layers go together."""
    interface = member.fronts[-1]
    z, layer = np.maximum(member.steel, member.face) - interface, interface - member.face
    new, old = (clock.tau(times[:, None]) for clock in member.clocks)
    parts = np.broadcast_arrays(z, layer, new, old, member.surface)
    terms = np.where(layer > 0, 6 * np.sqrt(new) / np.maximum(layer, 1e-9), 0)
    groups, contents = np.log2(1 + terms).astype(int), np.empty(new.shape)
    for group in np.unique(groups):
        chosen = groups == group
        contents[chosen] = composite_media(*(part[chosen] for part in parts))
    return contents


class _Judge:
    """β is kept finite at half a sample, and a life ends at the horizon at the latest."""

    def __init__(self, case, critical):
        self.critical, self.horizon = critical, case.analysis.horizon
        self.life, self.target = case.criteria.service_life, case.criteria.target_beta

    def beta(self, load):
        least = 0.5 / len(self.critical)
        return reliability_index(np.clip((load >= self.critical).mean(axis=-1), least, 1 - least))

    def first_passage(self, load, times):
        position, _ = first_passage(load, self.critical)
        crossing = np.quantile(position, failure_probability(self.target), method="lower")
        life = float(time_at(crossing, times)) if crossing < np.inf else self.horizon
        return {"beta": float(self.beta(load[times <= self.life].max(axis=0))), "life": life}

    def point_in_time(self, load, times):
        beta = self.beta(load)
        position, _ = first_passage(-beta[:, None], np.array([-self.target]))
        life = float(time_at(position, times)[0]) if position[0] < np.inf else self.horizon
        return {"beta": float(beta[times == self.life][0]), "life": life}
