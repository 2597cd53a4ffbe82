"""The case file of `slfem fit --write-case`."""

import json
import math
import textwrap
import tomllib
from pathlib import Path
from statistics import fmean, stdev

from slfem.case.units import ChlorideUnit
from slfem.errors import InputError
from slfem.report.fit_page import exponent_source
from slfem.report.page import printable
from slfem.studies.fits.fitting import FitResult
from slfem.studies.loading import load_case

_LEAST_COEFFICIENT_COV, _LEAST_SURFACE_COV = 0.2, 0.25  # Rahimi (2020), Tables 2.4 and 2.7
_YEARS_AHEAD = 50
# Without a binder content: 0.05 % of concrete, at a density of about 2,400 kg/m³.
_CRITICAL: dict[ChlorideUnit, str] = {
    "% of binder": '{ dist = "beta", mean = 0.6, sd = 0.15, min = 0.2, max = 2.0 }',
    "% of concrete": '{ dist = "lognormal", mean = 0.05, cov = 0.25 }',
    "kg/m³": '{ dist = "lognormal", mean = 1.2, cov = 0.25 }',
    "lb/yd³": '{ dist = "lognormal", mean = 2.0, cov = 0.25 }',
}


def fit_case(result: FitResult) -> str:
    """The unrepaired member, from its first exposure on."""
    ageing, inputs = result.ageing, result.inputs
    if ageing is None:
        fitted = any(profile.problem is None for profile in result.profiles)
        fault = "Give --age." if fitted else result.verdict
        raise InputError(f"--write-case needs a diffusion coefficient. {fault}")
    age = ageing.ages[-1]
    surfaces = [p.surface_chloride for p in result.profiles if p.age == age and p.surface_chloride]
    coefficients = [
        d for p in result.profiles if p.age in ageing.ages and (d := p.diffusion_coefficient)
    ]
    name = printable(Path(inputs["file"]).name)
    head = [
        f"From {len(coefficients)} of the {len(result.profiles)} profiles in {name}, taken to be of "
        "one member. Time counts from its first exposure, so the remaining life is the result "
        f"less {age:g} years. Replace each value marked ASSUMED before you rely on a result.",
        *(f"Warning: {warning.message}" for warning in result.warnings),
    ]
    comments = "\n".join(
        f"# {line}" for text in head for line in textwrap.wrap(printable(text), 98)
    )
    title = json.dumps(f"{name[:200]}, with an assumed cover and criteria", ensure_ascii=False)
    mix = "".join(f"{k} = {inputs[k]:g}\n" for k in ("binder_content", "density") if k in inputs)
    text = f"""{comments}
title = {title}
chloride_unit = "{result.chloride_unit}"

[concrete]
cover = {{ mean = 50, sd = 6 }}  # ASSUMED
# At 28 days and 20 °C. It holds only with this exponent and temperature: to change them, fit again.
diffusion_coefficient = {_scattered(ageing.diffusion_coefficient, coefficients, _LEAST_COEFFICIENT_COV)}
# The exponent is {exponent_source(result, ageing)}.
ageing_exponent = {ageing.exponent:.6g}  # ASSUMED to have no scatter
age = {age:g}
initial_chloride = {inputs["initial"]:g}
{mix}
[exposure]
surface_chloride = {_scattered(fmean(surfaces), surfaces, _LEAST_SURFACE_COV)}
convection_depth = {inputs["convection_depth"]:g}
temperature = {inputs["temperature"]:g}  # ASSUMED, unless given with --temperature

[criteria]
critical_chloride = {_CRITICAL[result.chloride_unit]}  # ASSUMED
service_life = {math.ceil(age) + _YEARS_AHEAD}  # ASSUMED: {_YEARS_AHEAD} more years
target_beta = 1.5  # ASSUMED
"""
    try:
        load_case(tomllib.loads(text))
    except InputError as error:
        raise InputError(f"--write-case: the fit does not give a sound case.\n{error}") from None
    return text


def _scattered(mean: float, values: list[float], least: float) -> str:
    cov = stdev(values) / fmean(values) if len(values) > 1 else 0.0
    source = "the scatter of the cores" if cov > least else "scatter ASSUMED"
    return f'{{ dist = "lognormal", mean = {mean:.5g}, cov = {max(cov, least):.2g} }}  # {source}'
