"""Published results for the cases in cases/.

The thesis does not print all inputs of its figures. Where ours are inferred, the tolerance is what
can be read from a figure; the independent values for the same inputs are held more tightly.
"""

from collections.abc import Iterator

import numpy as np

from slfem.case.schema import as_chloride_case
from slfem.messages import say
from slfem.models.beam.life import StructureResult, beam_life
from slfem.models.beam.propagation import CorrosionModel
from slfem.models.beam.system import Beams
from slfem.models.chloride import SampledCase, SteelHistory, case_times, solve_history
from slfem.models.variables import Variables
from slfem.reliability.estimate import finite_beta
from slfem.reliability.limit_state import failure_probability
from slfem.reliability.sampling import sample
from slfem.reliability.tally import Tally
from slfem.verification.check import Check, Disagreement, check, difference_check, published_case

_THESIS = "Rahimi 2020"
_FOUNDATION = "Markeset and Kioumarsi 2016, Table 3"
_TOLERANCE = 0.03
"""The difference in β that sampling explains."""

# Case: the chloride at the steel at the case's times, and the first-passage β.
_FINITE_VOLUMES = {
    "fly-ash-repair": ([0.0079, 0.0811, 0.1402], 1.482),
    "new-deck": ([0.1001, 0.1028, 0.1054], 1.395),
    "partial-repair": ([0.3483, 0.3713, 0.3659, 0.4693, 0.5969], 0.337),
    "quay-wall": ([0.1419, 0.2303, 0.2979, 0.356], 1.296),
    "sealed-beyond-rule": ([0.5039, 0.5174, 0.4647, 0.3985, 0.3104], -2.914),
    "sealed-within-rule": ([0.4271, 0.4235, 0.3805, 0.3271, 0.2555], 1.032),
}


def _history(name: str) -> SteelHistory:
    case = published_case(name)
    return solve_history(Variables(case).mean_member(), case_times(case))[0]


def _tally(name: str, model: str = "fe") -> Tally:
    case = as_chloride_case(published_case(name))
    sampled, times = SampledCase(case), case_times(case)
    if model == "fe":
        state = sampled.by_engine(sampled.refined(times).engine)
    else:
        state = sampled.simplified(times)
    return sample(state, case.criteria.service_life, case.analysis.samples, case.analysis.seed)


def _beta(name: str, model: str = "fe") -> float | None:
    return finite_beta(_tally(name, model).pf)


def finite_volumes() -> Iterator[Check]:
    peer = say("verify.by_finite_volumes")
    for name, (contents, beta) in _FINITE_VOLUMES.items():
        found = _history(name).at(np.array(published_case(name).analysis.times))
        yield difference_check(name, np.abs(found - contents).max(), 0.002, peer)
        yield check(f"β, {name}", beta, _beta(name), _TOLERANCE, peer)


def publications() -> Iterator[Check | Disagreement]:
    time = _history("partial-repair").time_to_critical
    yield check("Years to critical, partial-repair", 105, time, 2.1, f"{_THESIS}, Fig. 4.20")
    for name, beta, years, tolerance in (
        ("partial-repair", 0.0, 94, 2.0),
        ("partial-repair-clean", 1.5, 23, 1.0),
    ):
        found = _tally(name, "simplified").time_when(failure_probability(beta))
        label = f"Years to β = {beta:g}, simplified, {name}"
        yield check(label, years, found, tolerance, f"{_THESIS}, Fig. 4.16")
    found = _beta("fly-ash-repair", "simplified")
    yield check("β, simplified, fly-ash-repair", 1.5, found, _TOLERANCE, f"{_THESIS}, Table 4.2")
    yield check("β, new-deck", 1.388, _beta("new-deck"), _TOLERANCE, "US design examples, D1.4.1.3")
    for name in ("gateway-bridge-1", "gateway-bridge-2"):
        # The paper gives "about 1 %" for both models.
        yield check(f"β, {name}", 2.32, _beta(name), 0.1, "Markeset and Kioumarsi 2016")
    ternary, specified = _tally("foundation-ternary-2").pf, _tally("foundation-specified").pf
    yield check("p_f, foundation-ternary-2", 0.1, ternary, 0.02, _FOUNDATION)
    reason = say("verify.reason_foundation", source=_FOUNDATION)
    yield Disagreement("p_f, foundation-specified", 0.1, specified, reason)


def other_programs() -> Iterator[Check]:
    for name, years in (("life-365-1", 72.5), ("life-365-2", 19.6)):
        found = _history(name).time_to_critical
        yield check(f"Years to critical, {name}", years, found, 0.03 * years, "Life-365")
    history = _history("opengeosys-two-layers")
    for years, content in ((1000, 0.9736), (10_000, 0.9917)):
        found = float(history.at(np.array(years)))
        label = f"C/C_s in two layers after {years:,} years"
        yield check(label, content, found, 2e-4, "OpenGeoSys")


def _beam(cover: float) -> StructureResult:
    """The beam of TNO (2025), from a quarter of the usual samples."""
    case = published_case("coastal-beam", {"concrete.cover": cover, "analysis.samples": 2**15})
    assert case.beam
    return beam_life(
        Beams(CorrosionModel(as_chloride_case(case)), case.beam), say("verify.progress_beam")
    )


def coastal_beam() -> Iterator[Check]:
    usual, thick = _beam(45), _beam(75)
    # "Approximately 160 years", read from a curve that has not converged.
    source, peer = "TNO 2025, 7.1", say("verify.by_independent_calculation")
    yield check("Years to annual β = 3.4, coastal-beam", 160, usual.service_life, 4, source)
    yield check("Annual β at 100 years, coastal-beam", 4.45, usual.annual_beta[99], 0.05, peer)
    yield check("Annual β at 200 years, 75 mm of cover", 4.6, thick.annual_beta[199], 0.05, peer)
