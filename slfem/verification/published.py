"""Published results: for the cases in cases/, for fitted profiles, and for carbonation.

The thesis does not print all inputs of its figures. Where ours are inferred, the tolerance is what
can be read from a figure; the independent values for the same inputs are held more tightly.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from slfem.case.schema import as_chloride_case
from slfem.messages import say
from slfem.models.beam.life import StructureResult, beam_life
from slfem.models.beam.propagation import CorrosionModel
from slfem.models.beam.system import Beams
from slfem.models.chloride import SampledCase, SteelHistory, case_times, solve_history
from slfem.models.cores.ageing import regression_exponent
from slfem.models.cores.fitted_curve import Curve, apparent_coefficient, fit_curve
from slfem.models.variables import Variables
from slfem.physics.ageing import reference_coefficient
from slfem.reliability.estimate import finite_beta
from slfem.reliability.limit_state import failure_probability
from slfem.reliability.sampling import sample
from slfem.reliability.tally import Tally
from slfem.studies.carbonation_reliability import beta_by_mean_values, carbonation_of
from slfem.verification.check import Check, Disagreement, check, difference_check, published_case

_THESIS = "Rahimi 2020"
_FOUNDATION = "Markeset and Kioumarsi 2016, Table 3"
_TOLERANCE = 0.03

_ASTM = "ASTM C1556, worked example"
_K_E = 0.56

_REPORT = "Norwegian report 19, Carbonation"
_CASE = "facade-carbonation"
_LAST_DIGIT = 0.005

# Table, life and nominal cover; then the mean and sd of the depth, and the printed β.
_TABLES = {
    (4, 50, 35): {
        "XC3": (15.9, 6.4, 2.11),
        "XC3, silica fume": (18.8, 7.5, 1.63),
        "XC4": (12.7, 5.1, 2.75),
        "XC4, silica fume": (15.0, 6.0, 2.28),
    },
    (6, 100, 45): {
        "XC3": (22.5, 9.0, 2.00),
        "XC3, silica fume": (26.5, 10.6, 1.46),
        "XC4": (18.0, 7.2, 2.78),
        "XC4, silica fume": (21.2, 8.5, 2.21),
    },
}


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
    """Check contents and β against an independent finite-volume solution."""
    peer = say("verify.by_finite_volumes")
    for name, (contents, beta) in _FINITE_VOLUMES.items():
        found = _history(name).at(np.array(published_case(name).analysis.times))
        yield difference_check(name, np.abs(found - contents).max(), 0.002, peer)
        yield check(f"β, {name}", beta, _beta(name), _TOLERANCE, peer)


def publications() -> Iterator[Check | Disagreement]:
    """Check times and β against their published values."""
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
    yield Disagreement("p_f, foundation-specified", 0.1, specified, str(reason))


def other_programs() -> Iterator[Check]:
    """Check against the results of Life-365 and OpenGeoSys."""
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
    """Check the service life and the annual β of the beam of TNO (2025)."""
    usual, thick = _beam(45), _beam(75)
    # "Approximately 160 years", read from a curve that has not converged.
    source, peer = "TNO 2025, 7.1", say("verify.by_independent_calculation")
    yield check("Years to annual β = 3.4, coastal-beam", 160, usual.service_life, 4, source)
    yield check("Annual β at 100 years, coastal-beam", 4.45, usual.annual_beta[99], 0.05, peer)
    yield check("Annual β at 200 years, 75 mm of cover", 4.6, thick.annual_beta[199], 0.05, peer)


def _fit(
    depths: Sequence[float], contents: Sequence[float], age: float, origin: float, c_0: float = 0
) -> tuple[Curve, float]:
    """The curve, and D_app in 1e-12 m²/s."""
    curve = fit_curve(np.array(depths, float), np.array(contents), origin, c_0)
    return curve, 1e12 * apparent_coefficient(curve.length, age)


def fits() -> Iterator[Check | Disagreement]:
    """Check the published fits of profiles, each to one unit of its last printed digit.

    Points that a source leaves out of its fit are not entered.
    """
    contents = [0.45, 0.41, 0.326, 0.266, 0.231, 0.175, 0.183, 0.132, 0.124, 0.117, 0.08, 0.078]
    curve, apparent = _fit([*range(2, 11), 15, 20, 25], contents, 365 / 365.25, 0, 0.085)
    yield check("Fitted C_s, ASTM C1556", 0.605, curve.surface, 0.001, _ASTM)
    yield check("Fitted D_app in 1e-12 m²/s, ASTM C1556", 0.486, apparent, 0.001, _ASTM)

    source = "Rahimi 2020, Example 3.1"
    curve, apparent = _fit([7.5, 22.5, 45, 75], [1.39, 0.83, 0.59, 0.36], 32, 0)
    at_ten = float(curve.content(np.array(10.0)))
    yield check("Fitted content at 10 mm, Example 3.1", 1.23, at_ten, 0.01, source)
    yield check("Fitted D_app in 1e-12 m²/s, Example 3.1", 1.57, apparent, 0.01, source)
    at_start = float(reference_coefficient(apparent, 32, 0.3, _K_E))
    yield check("D(t0) in 1e-12 m²/s, Example 3.1", 17.1, at_start, 0.1, source)

    source = "Rahimi 2020, Example 3.2"
    _, first = _fit([15, 25, 35, 45], [1.98, 0.67, 0.17, 0.06], 10, 10)
    _, second = _fit([15, 25, 35, 45, 55], [2.15, 0.72, 0.21, 0.035, 0.01], 20, 10)
    name = "Fitted D_app in 1e-12 m²/s, Example 3.2, 10 years"
    yield check(name, 0.262, first, 0.001, say("verify.by_levenberg_marquardt"))
    yield Disagreement(name, 0.201, first, str(say("verify.reason_example_3_2")))
    yield check("Fitted D_app in 1e-12 m²/s, Example 3.2, 20 years", 0.132, second, 0.001, source)
    exponent = regression_exponent({10: 0.201, 20: 0.132})
    name = "Exponent from the printed coefficients, Example 3.2"
    yield check(name, 0.607, exponent, 0.001, source)

    source = "Rahimi 2020, Example 4.2"
    curve, apparent = _fit([15, 25, 35, 45, 55, 65], [2.6, 1.82, 0.82, 0.41, 0.25, 0.02], 40, 10)
    yield check("Fitted C_s, Example 4.2", 3.2, curve.surface, 0.1, source)
    yield check("Fitted D_app in 1e-12 m²/s, Example 4.2", 0.221, apparent, 0.001, source)


def carbonation() -> Iterator[Check]:
    """Check the carbonation examples and tables of Norwegian report 19."""
    found = carbonation_of(published_case(_CASE))
    # The report divides 6.9 mm by 8.2 mm, where the unrounded 6.875 and 8.297 give 0.829.
    yield check(f"β, {_CASE}", 0.84, found.beta, 0.03, f"{_REPORT}, chapter 5")
    closed_form = say("verify.by_normal_margin")
    margin, scatter = 27 - 9 * math.sqrt(5), math.hypot(4.2, 3.2 * math.sqrt(5))
    yield check(f"β, {_CASE}, unrounded", margin / scatter, found.beta, 0.002, closed_form)
    cover = 9 * math.sqrt(5) + 1.28 * scatter
    yield check(f"Cover, {_CASE}", cover, found.required_cover, 0.05, closed_form)
    beta = _normalised(0.55, 0.02, {})
    yield check("β, mean values, from w/b 0.55", 0.48, beta, _LAST_DIGIT, f"{_REPORT}, chapter 6")
    for (table, life, nominal), rows in _TABLES.items():
        for name, (mean, sd, printed) in rows.items():
            keys = {
                "concrete.cover": {"mean": nominal, "sd": 6.1},
                "carbonation.depth": {"mean": mean, "sd": sd},
                "carbonation.measured_at": life,
                "criteria.service_life": life,
            }
            label, source = f"β, mean values, {life} years, {name}", f"{_REPORT}, Table {table}"
            yield check(label, printed, _normalised(0.6, 0.05, keys), _LAST_DIGIT, source)


def _normalised(ratio: float, sd: float, keys: dict[str, Any]) -> float | None:
    """β by the mean-value method, with the depth normalised from this w/b `ratio` to 0.6."""
    ratios = {
        "carbonation.measured_water_binder_ratio": {"mean": ratio, "sd": sd},
        "carbonation.water_binder_ratio": 0.6,
    }
    return beta_by_mean_values(published_case(_CASE, keys | ratios))
