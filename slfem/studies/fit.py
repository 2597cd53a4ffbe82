"""`slfem fit`: the surface content and the diffusion coefficient of each measured profile."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from statistics import fmean, median
from typing import Any

from slfem.case import presets
from slfem.errors import InputError
from slfem.messages import Message, ResultWarning, Text, say
from slfem.models.cores.ageing import MAX_EXPONENT, Ageing, find_ageing
from slfem.models.cores.fitted_profile import WIDE_INTERVAL, FittedProfile, fit_profile
from slfem.models.cores.intervals import CONFIDENCE
from slfem.physics.ageing import reference_coefficient, temperature_factor
from slfem.physics.erfc_fit import LEAST_R_SQUARED
from slfem.sheets.cells import some
from slfem.sheets.cores import Core, Sheet, read_cores
from slfem.sheets.options import pop_options
from slfem.sheets.points import MAX_AGE
from slfem.sheets.unit_names import MILLIMETRES
from slfem.support import progress
from slfem.support.json_fields import internal
from slfem.units import conversion as units
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis, ChlorideUnit

_DEFAULT_TEMPERATURE, _TEMPERATURE_COEFFICIENT = 10.0, 4800.0
"""In °C and in K, as in Rahimi (2020)."""
INPUT_KINDS = {
    "age": replace(kinds.DURATION, high=MAX_AGE),
    "convection_depth": kinds.LENGTH,
    "from_depth": kinds.LENGTH,
    "ageing_exponent": kinds.EXPONENT,
    "temperature": kinds.TEMPERATURE,
    "binder_content": kinds.BINDER_CONTENT,
    "density": kinds.DENSITY,
    "cover": kinds.COVER,
}


@dataclass(frozen=True)
class FitResult:
    """The error functions that `fit` finds for the profiles of one file.

    Attributes:
        inputs: The arguments, with ages in years, depths in mm, °C and kg/m³.
        verdict: The finding in one sentence.
        chloride_unit: The unit of all contents.
        confidence: The level of the intervals, such as 0.9.
        profiles: For each core and age, C_s, the coefficients in m²/s, or why there is no fit.
        ageing: The ageing exponent and D(t0) in m²/s. None if no profile gives a coefficient.
        notes: How the file was read, and what was assumed.
        warnings: What to check, each with a stable `code`.
    """

    inputs: dict[str, Any]
    verdict: str
    chloride_unit: ChlorideUnit
    confidence: float
    profiles: tuple[FittedProfile, ...]
    ageing: Ageing | None
    notes: tuple[str, ...]
    warnings: tuple[ResultWarning, ...]
    sds: tuple[tuple[float, ...] | None, ...] = internal(())
    """The standard deviations of each profile's points, where the sheet gives them."""


def fit(
    file: str | PathLike[str],
    *,
    age: float | str | None = None,
    convection_depth: float | str = 0.0,
    from_depth: float | str = 0.0,
    initial: float | str = 0.0,
    ageing_exponent: float | None = None,
    cement: str | None = None,
    temperature: float | str | None = None,
    binder_content: float | str | None = None,
    density: float | str | None = None,
    cover: float | str | None = None,
    critical: float | str | None = None,
    **reading: str | Sequence[str],
) -> FitResult:
    r"""Fit the error function to each profile in a CSV file or a workbook.

    The curve is C0 + (C_s - C0) erfc((y - Δx) / 2√(D_app·t)). The arguments are the flags of
    `slfem fit`. A number may be a string with a unit, such as "0.5 in".

    Args:
        file: The laboratory's sheet.
        age: The age t of the cores in years, unless the file has it. D_app needs one.
        convection_depth: Δx in mm. The curve starts there, and shallower points are left out.
        from_depth: Points shallower than this, in mm, are left out without moving the curve.
        initial: The initial chloride C0, in the unit of the result.
        ageing_exponent: α, for D(t0). By default it is fitted to several ages, or is that of the
            cement, or else 0.2.
        cement: A name such as "CEM I", for its ageing exponent.
        temperature: The site's yearly mean in °C, for D(t0). The default is 10.
        binder_content: In kg/m³. With it, contents are converted to % of binder.
        density: The concrete's, in kg/m³, to convert from % of concrete.
        cover: In mm. It is drawn on the profiles, and changes no fit.
        critical: The critical chloride content, in the unit of the result. It is drawn likewise.
        **reading: The options that describe the file, such as `sheet` and `depth_unit`.

    Returns:
        A `FitResult`. A profile that cannot be fitted has a `problem`, and stops no other.

    Raises:
        InputError: If the file cannot be read, or an argument is out of range.

    Example:
        The core of Rahimi (2020), Example 3.1:

        >>> import pathlib, slfem
        >>> rows = ["Depth,Cl", "7.5,1.39", "22.5,0.83", "45,0.59", "75,0.36"]
        >>> _ = pathlib.Path("core.csv").write_text("\n".join(rows))
        >>> (profile,) = slfem.fit("core.csv", age=32).profiles
        >>> print(f"{profile.apparent_diffusion_coefficient:.3g} m²/s")
        1.57e-12 m²/s
    """
    raw = (age, convection_depth, from_depth, ageing_exponent, temperature, binder_content, density)
    given = {
        key: _number(key, value, kind, ChlorideBasis())
        for (key, kind), value in zip(INPUT_KINDS.items(), (*raw, cover), strict=True)
        if value is not None
    }
    cement = _cement(cement)
    options = pop_options(reading)
    if reading:
        raise TypeError(f"fit() got an unexpected keyword argument {next(iter(reading))!r}")
    if density is not None and binder_content is None:
        raise InputError(say("fit.density_without_binder"))
    mix = ChlorideBasis("% of binder", given.get("binder_content"), given.get("density"))
    sheet = read_cores(Path(file), mix if mix.binder_content else None, options)
    basis = replace(mix, unit=sheet.unit)
    background = _number("initial", initial, kinds.CHLORIDE, basis)
    if critical is not None:
        given["critical"] = _number("critical", critical, kinds.THRESHOLD, basis)

    origin = given["convection_depth"]
    first_depth = max(origin, given["from_depth"])
    profiles = []
    for done, core in enumerate(_with_age(sheet.cores, given.get("age"))):
        progress.report(str(say("fit.progress")), done / len(sheet.cores))
        profiles.append(fit_profile(core, origin, first_depth, background, basis))
    celsius = given.setdefault("temperature", _DEFAULT_TEMPERATURE)
    ageing = _ageing(profiles, given.get("ageing_exponent"), cement, celsius)
    depths = {"convection-depth": convection_depth, "from-depth": from_depth, "cover": cover or 0}
    warnings = [*_bare_depths(depths, sheet), *_profile_warnings(profiles)]
    if ageing:
        profiles = [_with_reference_coefficient(profile, ageing) for profile in profiles]
        warnings.extend(_ageing_warnings(ageing, cement))
    elif cement or ageing_exponent is not None or temperature is not None:
        warnings.append(ResultWarning("unused_input", say("fit.ageing_unused")))
    stated = {"file": str(file), **given, "initial": background, "cement": cement}
    return FitResult(
        inputs={key: v for key, v in (stated | asdict(options)).items() if v not in (None, ())},
        verdict=str(_verdict(profiles, sheet.unit)),
        chloride_unit=sheet.unit,
        confidence=CONFIDENCE,
        profiles=tuple(profiles),
        ageing=ageing,
        notes=(*sheet.notes, *map(str, _notes(sheet, profiles))),
        warnings=tuple(warnings),
        sds=tuple(core.sd for core in sheet.cores),
    )


def _number(key: str, raw: object, kind: kinds.Kind, basis: ChlorideBasis) -> float:
    try:
        if kind.unit == kinds.CHLORIDE_UNIT and isinstance(raw, str):
            _check_mix(key, raw, basis)
        return kind.read(raw, basis)
    except ValueError as error:
        flag = key.replace("_", "-")
        raise InputError(say("fit.bad_value", flag=flag, value=raw, fault=str(error))) from None


def _check_mix(key: str, content: str, basis: ChlorideBasis) -> None:
    """Refuse a content in another unit, if a flag that converts it is missing."""
    source, target = units.chloride_unit(units.split(content)[1]), basis.unit
    flags = []
    if "% of binder" in (source, target) and not basis.binder_content:
        flags.append("--binder-content")
    if "% of concrete" in (source, target) and not basis.density:
        flags.append("--density")
    if flags and source not in (None, target):
        raise InputError(
            say("fit.needs_mix", flag=key, value=content, flags=flags, old=source, new=target)
        )


def _cement(name: str | None) -> str | None:
    try:
        return None if name is None else presets.require(name, presets.CEMENTS)
    except ValueError as error:
        message = say("fit.bad_value", flag="cement", value=name, fault=str(error))
        raise InputError(message) from None


def _with_age(cores: tuple[Core, ...], age: float | None) -> Sequence[Core]:
    if age is None:
        return cores
    if others := [f"{core.age:g}" for core in cores if core.age not in (None, age)]:
        raise InputError(say("fit.age_contradicts_file", age=age, others=some(others)))
    return [replace(core, age=age) for core in cores]


def _ageing(
    profiles: list[FittedProfile], exponent: float | None, cement: str | None, celsius: float
) -> Ageing | None:
    """The ageing from one mean D_app for each age, so that many cores at one age count once."""
    groups = defaultdict(list)
    for profile in profiles:
        if profile.age and profile.apparent_diffusion_coefficient:
            groups[profile.age].append(profile.apparent_diffusion_coefficient)
    by_age = {age: fmean(groups[age]) for age in sorted(groups)}
    k_e = float(temperature_factor(celsius, _TEMPERATURE_COEFFICIENT))
    return find_ageing(by_age, exponent, cement, k_e) if by_age else None


def _with_reference_coefficient(profile: FittedProfile, ageing: Ageing) -> FittedProfile:
    apparent, age = profile.apparent_diffusion_coefficient, profile.age
    if apparent is None or age is None:
        return profile
    coefficient = reference_coefficient(apparent, age, ageing.exponent, ageing.temperature_factor)
    return replace(profile, diffusion_coefficient=float(coefficient))


def _bare_depths(depths: dict[str, float | str], sheet: Sheet) -> Iterator[ResultWarning]:
    """Warn of a depth without a unit, which is read as mm but may be meant in the file's unit."""
    unit = sheet.depth_unit
    deepest = max(core.depths[-1] for core in sheet.cores) / MILLIMETRES[unit]
    for flag, raw in depths.items():
        depth, own_unit = units.split(str(raw))
        if MILLIMETRES[unit] > 1 and not own_unit and 0 < depth <= deepest:
            message = say("sheets.bare_depth", flag=flag, depth=depth, unit=unit)
            yield ResultWarning("bare_depth", message)


def _profile_warnings(profiles: list[FittedProfile]) -> Iterator[ResultWarning]:
    """One warning for each code, which names the profiles that it concerns."""
    for warning in (
        ResultWarning("not_fitted", say("fit.not_fitted")),
        ResultWarning("near_surface_peak", say("fit.near_surface_peak")),
        ResultWarning("unsafe_omission", say("fit.unsafe_omission")),
        ResultWarning("poor_fit", say("fit.poor_fit", least=LEAST_R_SQUARED)),
        ResultWarning("wide_interval", say("fit.wide_interval", factor=WIDE_INTERVAL)),
        ResultWarning("repeated_depths", say("fit.repeated_depths")),
    ):
        if names := [profile.name for profile in profiles if warning.code in profile.warnings]:
            message = say("fit.of_profiles", names=some(names), finding=warning.message)
            yield replace(warning, message=str(message))


def _ageing_warnings(ageing: Ageing, cement: str | None) -> Iterator[ResultWarning]:
    fitted = ageing.fitted_exponent
    if ageing.problem:
        message = say("fit.ageing_not_fitted", fitted=fitted, problem=ageing.problem)
        yield ResultWarning("ageing_not_fitted", message)
    if ageing.source == "fitted" and fitted != ageing.exponent:
        message = say("fit.ageing_limited", fitted=fitted, most=MAX_EXPONENT, used=ageing.exponent)
        yield ResultWarning("ageing_limited", message)
    if cement and ageing.source != "cement":
        yield ResultWarning("unused_input", say(f"fit.cement_unused_{ageing.source}"))


def _notes(sheet: Sheet, profiles: list[FittedProfile]) -> Iterator[Text]:
    if any(profile.age is None for profile in profiles):
        yield say("fit.needs_age")
    sds = [sd for core in sheet.cores for sd in core.sd or ()]
    if any(sds):
        yield say("fit.weighted")
    if 0 in sds:
        yield say("fit.zero_sd")


def _verdict(profiles: list[FittedProfile], unit: str) -> Message:
    surfaces = [p.surface_chloride for p in profiles if p.surface_chloride is not None]
    if not surfaces:
        return say("fit.verdict_no_fit", count=len(profiles), problem=profiles[0].problem)
    values = [say("fit.value", symbol="C_s", value=median(surfaces), unit=unit)]
    if known := [d for p in profiles if (d := p.apparent_diffusion_coefficient)]:
        values.append(say("fit.value", symbol="D_app", value=median(known), unit="m²/s"))
    return say("fit.verdict", count=len(profiles), fitted=len(surfaces), values=values)
