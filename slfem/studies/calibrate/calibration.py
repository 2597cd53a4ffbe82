"""`slfem calibrate`: the partial factors that keep β closest to a target over many designs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize
from scipy.interpolate import PchipInterpolator

from slfem.case.compatibility import beyond_thesis, chloride_case_for
from slfem.case.schema import Case, ChlorideCase, stated
from slfem.choices import Find, Format
from slfem.errors import ComputationError, InputError
from slfem.messages import Message, ResultWarning, say
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array
from slfem.physics.closed_forms import partial_factors as published
from slfem.physics.closed_forms.partial_factors import Factors
from slfem.studies.common import factor_design
from slfem.studies.common.trials import sampled_trial, scan_samples
from slfem.studies.common.unknowns import Unknown, unknown_of
from slfem.studies.warnings.inputs import input_warnings
from slfem.support import progress
from slfem.support.json_fields import internal

MAX_CASES = 500
_REGULARISATION = 0.05
"""The Tikhonov weight on ln γ about its start. The factors overlap in effect, so β cannot fix them."""
_SHORTFALL_WEIGHT = 30.0
"""How much more a β under the target counts, when all must reach it."""
_RESISTANCE_FACTORS = ("critical_chloride", "cover")
"""The factors that are safe below 1."""
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class CalibratedCase:
    """The design by the calibrated factors, and the β that it gets by each model."""

    title: str
    value: float
    beta_simplified: float | None
    beta_fe: float | None


@dataclass(frozen=True)
class CalibrationResult:
    """The result of `calibrate`.

    Attributes:
        inputs: The key that was designed, the format, `at_least`, and each case as it was stated.
        verdict: The range of β that the factors give, in words.
        target_beta: The reliability index that was aimed at.
        factors: The partial factors by name, with the `allowance` in mm. They can be given as they are
            under [partial_factors], with format = "own".
        cases: For each case, its design by these factors in mm or m²/s, and the β that this reaches.
        warnings: What limits the result, each with a stable code.
    """

    inputs: dict[str, Any]
    verdict: str
    target_beta: float
    factors: dict[str, float]
    cases: tuple[CalibratedCase, ...]
    warnings: tuple[ResultWarning, ...]
    first_case: Case | None = internal(None)
    """It gives the report its title block and its units."""


def calibrate(
    cases: Sequence[Case],
    *,
    find: Find | None = None,
    format: Format = "rahimi",
    at_least: bool = False,
) -> CalibrationResult:
    """Find the partial factors whose designs come closest to the target β of the cases.

    The factors minimise the squared differences of β from the target, by the simplified approach.

    Args:
        cases: 1 to 500 design cases with the same `criteria.target_beta`.
        find: What each design looks for, as in `design`. By default that is the thickness of a repair,
            and else the cover.
        format: Which values get a factor: "rahimi" as in Rahimi (2020), or "us" as in the US design
            examples.
        at_least: Whether every case must reach the target, as in the US design examples.

    Returns:
        The factors to two decimals, and the design and β that they give for each case.

    Raises:
        InputError: If the cases differ in their target or their layers, or one has no design.
        ComputationError: If, with `at_least`, no factors were found that bring all to the target.

    Example:
        >>> import slfem
        >>> case = slfem.load_case("cases/new-deck.toml", {"analysis.samples": 1024})
        >>> result = slfem.calibrate([case], format="us")
        >>> round(result.cases[0].beta_simplified, 1), result.target_beta
        (1.3, 1.3)
    """
    cases = [chloride_case_for(case, "calibrate") for case in cases]
    unknowns = _unknowns(cases, find)
    target = cases[0].criteria.target_beta
    factors = fit_factors(unknowns, format, at_least)
    rows = []
    for done, unknown in enumerate(unknowns):
        progress.report(str(say("calibration.checking")), done / len(unknowns))
        position = _solve(unknown, factors)
        case = unknown.case_at(position)
        betas = [
            sampled_trial(case, model).beta if model in case.analysis.models else None
            for model in ("simplified", "fe")
        ]
        rows.append(CalibratedCase(case.title, unknown.value(position), *betas))
    inputs = {"find": unknowns[0].key, "format": format, "at_least": at_least}
    return CalibrationResult(
        inputs=inputs | {"cases": [stated(case) for case in cases]},
        verdict=str(_verdict(rows, target)),
        target_beta=target,
        factors=asdict(factors),
        cases=tuple(rows),
        warnings=tuple(dict.fromkeys(calibration_warnings(cases, rows, target))),
        first_case=cases[0],
    )


def _unknowns(cases: Sequence[ChlorideCase], find: Find | None) -> list[Unknown]:
    if not 1 <= len(cases) <= MAX_CASES:
        raise InputError(say("calibration.case_count", count=len(cases), most=MAX_CASES))
    targets = sorted({case.criteria.target_beta for case in cases})
    if len(targets) > 1:
        raise InputError(say("calibration.targets_differ", targets=targets))
    for case in cases:
        if keys := beyond_thesis(case):
            raise InputError(say("calibration.beyond_thesis", title=case.title, key=keys[0]))
        if case.exposure.sealed or not Variables(case).names:
            code = "calibration.sealed" if case.exposure.sealed else "calibration.nothing_random"
            raise InputError(say(code, title=case.title))
    finds: list[Find] = [find or ("thickness" if case.repair else "cover") for case in cases]
    unknowns = list(map(unknown_of, cases, finds))
    if len({factor_design.layered_span(unknown)[2] for unknown in unknowns}) > 1:
        raise InputError(say("calibration.layers_differ"))
    return unknowns


def fit_factors(unknowns: list[Unknown], format: Format, at_least: bool) -> Factors:
    """Fit the factors by least squares, to two decimals. The thesis's allowance stays at 10 mm."""
    target = unknowns[0].case.criteria.target_beta
    start, free = _start(format, factor_design.layered_span(unknowns[0])[2])
    curves = []
    for done, unknown in enumerate(unknowns):
        progress.report(str(say("calibration.sampling")), done / len(unknowns))
        curves.append(_beta_curve(unknown))
    origin = np.log([getattr(start, name) for name in free])

    def factors_at(logs: Array, digits: int = 12) -> Factors:
        return replace(start, **dict(zip(free, np.exp(logs).round(digits).tolist(), strict=True)))

    def residuals(logs: Array, aim: float) -> Array:
        progress.report(str(say("calibration.fitting")), 0)
        factors = factors_at(logs)
        betas = [f(_position_or_bound(u, factors)) for f, u in zip(curves, unknowns, strict=True)]
        gaps = np.array(betas) - aim
        gaps *= np.where(at_least & (gaps < 0), _SHORTFALL_WEIGHT, 1) / np.sqrt(len(gaps))
        return np.concatenate([gaps, _REGULARISATION * (logs - origin)])

    # For a real margin of safety, a factor that favours its value would only trade against the
    # others on these cases, and be unsafe on any outside them.
    slack = 0.0 if target >= 1 else np.log(2)
    on_resistance = np.isin(free, _RESISTANCE_FACTORS)
    bounds = np.where(on_resistance, -np.log(2), -slack), np.where(on_resistance, slack, np.log(20))
    aim, logs = target, origin
    for _ in range(_MOST_ROUNDS):
        logs = optimize.least_squares(
            residuals, logs, bounds=bounds, diff_step=1e-4, ftol=1e-4, xtol=1e-4, args=(aim,)
        ).x
        factors = factors_at(logs, 2)
        if not at_least:
            return factors
        designs = (unknown.case_at(_solve(unknown, factors)) for unknown in unknowns)
        shortfall = target - min(sampled_trial(case, "simplified").beta_clipped for case in designs)
        if shortfall <= 0:
            return factors
        aim += shortfall + 0.005
    raise ComputationError(say("calibration.no_factors", target=target))


def _start(format: Format, two_layers: bool) -> tuple[Factors, list[str]]:
    """The published factors that the fit starts from, and the names of those that it varies."""
    old = ["old_ageing_exponent", "old_diffusion_coefficient"] if two_layers else []
    if format == "rahimi":
        start = (published.TWO_LAYERS if two_layers else published.ONE_LAYER)[1.5]
        return start, ["ageing_exponent", "diffusion_coefficient", "surface_chloride", *old]
    if format == "us":
        free = ["diffusion_coefficient", "surface_chloride", "critical_chloride", "cover", *old[1:]]
        return published.US["us-fly-ash"], free
    raise InputError(say("calibration.unknown_format", format=format))


def _beta_curve(unknown: Unknown) -> Callable[[float], float]:
    """β by the simplified approach over the position, so that the fit itself samples nothing."""
    case, samples = unknown.case, 2 * scan_samples(unknown.case)
    low, high, _ = factor_design.layered_span(unknown)
    betas: dict[float, float] = {}
    for position in np.unique(np.clip(unknown.grid, low, high)).tolist():
        betas[position] = sampled_trial(
            unknown.case_at(position), "simplified", samples
        ).beta_clipped
        if betas[position] > case.criteria.target_beta + 1 and len(betas) > 2:
            break
    if max(betas.values()) < case.criteria.target_beta:
        raise InputError(say("calibration.out_of_reach", title=case.title))
    curve, (first, *_, last) = PchipInterpolator(list(betas), list(betas.values())), betas
    # Past the last point, keep a slope that leads the fit back.
    slope = (betas[last] - betas[first]) / (last - first)
    return lambda x: float(curve(min(x, last))) + slope * max(x - last, 0)


def _position_or_bound(unknown: Unknown, factors: Factors) -> float:
    """The position of the design, or the nearer end of the range where these factors give none."""
    try:
        return factor_design.solve_by_factors(unknown, factors)
    except factor_design.NoAnswerError as reason:
        low, high, _ = factor_design.layered_span(unknown)
        return low if isinstance(reason, factor_design.NoLimitError) else high


def _solve(unknown: Unknown, factors: Factors) -> float:
    try:
        return factor_design.solve_by_factors(unknown, factors)
    except factor_design.NoAnswerError as reason:
        message = say("calibration.no_design", title=unknown.case.title, reason=str(reason))
        raise InputError(message) from None


def _verdict(rows: list[CalibratedCase], target: float) -> Message:
    simplified = [row.beta_simplified for row in rows if row.beta_simplified is not None]
    fe = [row.beta_fe for row in rows if row.beta_fe is not None]
    ranges = [(min(betas), max(betas)) for betas in (simplified, fe) if betas]
    models = ("both" if fe else "simplified") if simplified else ("fe" if fe else "none")
    return say(f"calibration.verdict_{models}", target=target, ranges=ranges)


def calibration_warnings(
    cases: Sequence[Case], rows: list[CalibratedCase], target: float
) -> Iterator[ResultWarning]:
    if len(cases) < 6:
        yield ResultWarning("few_cases", say("calibration.few_cases", count=len(cases)))
    short = [row.title for row in rows if row.beta_fe is not None and row.beta_fe < target - 0.2]
    if short:
        yield ResultWarning(
            "design_unsafe", say("calibration.unsafe", titles=say("basis.clauses", parts=short))
        )
    for case in cases:
        yield from input_warnings(case, "calibrate")
