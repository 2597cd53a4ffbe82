"""A first look at a case, quick enough to follow a slider. It gives no verdict: `run` does."""

from dataclasses import dataclass

import numpy as np

from slfem.case.schema import ChlorideCase, replace_unchecked
from slfem.models.chloride import SampledCase, SteelHistory, case_times
from slfem.numerics.arrays import Array
from slfem.reliability.estimate import Reliability
from slfem.studies.common.reliabilities import reliability_of, spare_draws
from slfem.studies.run.curves import Curves, curves_of
from slfem.studies.run.sampling import Findings

SAMPLES = 4096


@dataclass(frozen=True)
class Preview:
    """By finite elements in one dimension. `history` is at the mean values.

    `reliability` is None where nothing is random, or where the verdict rests on another β.
    """

    case: ChlorideCase
    times: Array
    history: SteelHistory
    reliability: Reliability | None

    def curves_at(self, time: float) -> Curves:
        """The member, with its profiles at the start and after `time` years."""
        case = replace_unchecked(self.case, {"analysis.times": (time,)})
        return curves_of(SampledCase(case), self.times, self.history, None, Findings())


def preview(case: ChlorideCase) -> Preview:
    """β from few samples, on the mesh and the steps that `run` samples with."""
    few = {
        "analysis.method": "sampling",
        "analysis.samples": min(SAMPLES, case.analysis.samples),
        "analysis.beta_precision": None,
        "analysis.sobol_indices": None,
    }
    sampled, times = SampledCase(replace_unchecked(case, few)), case_times(case)
    engine, member = sampled.refined(times).engine, sampled.variables.mean_member()
    contents = engine.at_steel(member)[np.searchsorted(engine.times, times), 0]
    history = SteelHistory(times, contents, float(member.critical[0]))
    if not (sampled.variables.names and _decides(case)):
        return Preview(case, times, history, None)
    state, draws = sampled.by_engine(engine), spare_draws(sampled.variables)
    return Preview(case, times, history, reliability_of(sampled.case, state, "fe", times, draws))


def _decides(case: ChlorideCase) -> bool:
    """Whether chloride in one dimension gives the case's β. If not, it could look too safe."""
    has_more = case.section or case.inspection or case.carbonation or case.beam
    return "fe" in case.analysis.models and not has_more
