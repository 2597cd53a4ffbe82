"""The page of `slfem fit`, and the case file that `--write-case` writes."""

import json
import textwrap
import tomllib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from slfem.case import presets
from slfem.errors import InputError
from slfem.messages import Message, Text, joined, say
from slfem.models.cores.ageing import Ageing
from slfem.models.cores.fitted_curve import Interval
from slfem.models.cores.fitted_profile import FittedProfile
from slfem.models.loading import load_case
from slfem.report.figures import fit as fit_figures
from slfem.report.finishing import finish_page
from slfem.report.page import Chart, Page, PageSection, PageTable, Rows, format_number, printable
from slfem.report.pages.measurements import MeasuredCore, profile_tables
from slfem.sheets.cells import as_text
from slfem.studies.fit import INPUT_KINDS, FitResult
from slfem.units.conversion import ChlorideUnit

MOST_ROWS, MOST_DRAWN = 120, 24
_YEARS_AHEAD = 50
# Without a binder content: 0.05 % of concrete, at a density of about 2,400 kg/m³.
_CRITICAL: dict[ChlorideUnit, str] = {
    "% of binder": '{ dist = "beta", mean = 0.6, sd = 0.15, min = 0.2, max = 2.0 }',
    "% of concrete": '{ dist = "lognormal", mean = 0.05, cov = 0.25 }',
    "kg/m³": '{ dist = "lognormal", mean = 1.2, cov = 0.25 }',
    "lb/yd³": '{ dist = "lognormal", mean = 2.0, cov = 0.25 }',
}


def fit_page(result: FitResult) -> Page:
    sections = [
        PageSection(say("fit.profiles"), list(_profiles(result)), in_terminal=True, part="finding")
    ]
    if result.ageing:
        sections.append(
            PageSection(
                say("fit.at_reference"),
                list(_ageing(result, result.ageing)),
                in_terminal=True,
                part="finding",
            )
        )
    sections.append(
        PageSection(say("fit.reading"), [joined(result.notes)], in_terminal=True, part="basis")
    )
    sections.append(
        PageSection(say("basis.measurements"), [*_measurement_blocks(result)], part="basis")
    )
    sections.append(PageSection(say("assumptions.title"), [say("fit.method")], part="limits"))
    sections.append(PageSection(say("fit.curves"), list(_charts(result))))
    units = {key: kind.unit for key, kind in INPUT_KINDS.items()}
    units |= {"age": "years", "initial": result.chloride_unit, "critical": result.chloride_unit}
    inputs = [
        (key, ", ".join(value) if isinstance(value, tuple) else as_text(value), units.get(key, ""))
        for key, value in result.inputs.items()
    ]
    header = say("fit.option"), say("appendix.head_value"), say("appendix.head_unit")
    page = Page(
        title=say("fit.title", name=Path(result.inputs["file"]).name),
        subject=say("fit.subject"),
        verdict=result.verdict,
        passes=None,
        sections=sections,
        warnings=result.warnings,
        appendix=[
            PageSection(say("appendix.inputs"), [PageTable(header, inputs)]),
        ],
        sheets={"fits": lambda: _fit_rows(result), "residuals": lambda: _point_rows(result)},
        workbook="fits",
    )
    points = [(each.age, each.depths, each.chloride) for each in result.profiles]
    options = {key: value for key, value in result.inputs.items() if key != "file"}
    return finish_page(page, None, [options, result.chloride_unit, points, result.sds])


def _measurement_blocks(result: FitResult) -> Iterator[Text | PageTable]:
    has_ages = len({each.age for each in result.profiles}) > 1
    yield say("fit.points_are", unit=result.chloride_unit)
    yield from profile_tables(
        [
            MeasuredCore(
                say("cores.name_at_age", name=p.name, age=p.age) if has_ages and p.age else p.name,
                p.depths,
                p.chloride,
            )
            for p in result.profiles
        ]
    )


def _scaled_cell(value: float | None, scale: float = 1.0) -> str:
    return "–" if value is None else f"{float(f'{value * scale:.3g}'):g}"


def _interval_cell(interval: Interval | None, scale: float = 1.0) -> Text:
    return (
        say("fit.between", ends=[_scaled_cell(end, scale) for end in interval]) if interval else "–"
    )


def _profiles(result: FitResult) -> Iterator[Text | PageTable]:
    depth, level = result.inputs["convection_depth"], 100 * result.confidence
    yield say("fit.table_units", unit=result.chloride_unit, depth=depth, level=level)
    rows = [
        (
            profile.name,
            format_number(profile.age, ".3g"),
            f"{profile.points_used}/{len(profile.depths)}",
            _scaled_cell(profile.surface_chloride),
            _interval_cell(profile.surface_chloride_interval),
            _scaled_cell(profile.apparent_diffusion_coefficient, 1e12),
            _interval_cell(profile.apparent_diffusion_coefficient_interval, 1e12),
            _scaled_cell(profile.diffusion_coefficient, 1e12),
            format_number(profile.r_squared, ".3f"),
        )
        for profile in result.profiles[:MOST_ROWS]
    ]
    core, age, interval = say("fit.core"), say("fit.age"), say("fit.interval")
    header = (core, age, say("fit.points"), "C_s", interval, "D_app", interval, "D(t0)", "R²")
    yield PageTable(header, rows, range(1, len(header)))
    problems = [
        (p.name, format_number(p.age, ".3g"), p.problem) for p in result.profiles if p.problem
    ]
    if problems:
        yield PageTable((say("fit.unfitted"), age, say("fit.problem")), problems[:MOST_ROWS], (1,))
    if len(result.profiles) > MOST_ROWS:
        yield say("fit.rows_cut", shown=MOST_ROWS, total=len(result.profiles))


def exponent_source(result: FitResult, ageing: Ageing) -> Message:
    """The sentence that says where the ageing exponent is from."""
    cement = result.inputs.get("cement")
    return say(f"fit.exponent_{ageing.source}", count=len(ageing.ages), cement=cement)


def _ageing(result: FitResult, ageing: Ageing) -> Iterator[Text | Chart]:
    yield say(
        "fit.reference_coefficient",
        count=len(result.profiles),
        ageing=ageing,
        equation="3.2" if ageing.source == "fitted" else "3.1",
        celsius=result.inputs["temperature"],
        source=exponent_source(result, ageing),
    )
    if ageing.fitted_exponent is not None:
        draw = partial(fit_figures.draw_ageing, result=result, ageing=ageing)
        yield Chart("ageing", say("fit.caption_ageing"), draw, 2.8)


def _charts(result: FitResult) -> Iterator[Text | Chart]:
    drawn, step = result.profiles[:MOST_DRAWN], fit_figures.COLUMNS
    if len(drawn) < len(result.profiles):
        yield say("fit.charts_cut", shown=MOST_DRAWN)
    cover, critical = result.inputs.get("cover"), result.inputs.get("critical")
    for count, start in enumerate(range(0, len(drawn), step), 1):
        shown = drawn[start : start + step]
        draw = partial(
            fit_figures.draw_fitted_profiles,
            shown=shown,
            unit=result.chloride_unit,
            cover=cover,
            critical=critical,
        )
        yield Chart(f"profiles-{count}", say("fit.caption_profiles"), draw, 3.0)


def _fit_rows(result: FitResult) -> Rows:
    """The fields of each profile under their own names, with two columns for an interval."""
    estimates = "surface_chloride", "apparent_diffusion_coefficient"
    ranged = [f"{name}{end}" for name in estimates for end in ("", "_low", "_high")]
    rest = "diffusion_coefficient", "r_squared", "points_used", "problem"
    yield "name", "age", "chloride_unit", *ranged, *rest, "warnings"
    for profile in result.profiles:
        row = [profile.name, profile.age, result.chloride_unit]
        for name in estimates:
            row += [getattr(profile, name), *(getattr(profile, f"{name}_interval") or (None, None))]
        yield *row, *(getattr(profile, name) for name in rest), " ".join(profile.warnings)


def _point_rows(result: FitResult) -> Rows:
    yield "core", "age (years)", "depth (mm)", f"chloride ({result.chloride_unit})", "residual"
    for p in result.profiles:
        for point in zip(p.depths, p.chloride, p.residuals or [None] * len(p.depths), strict=True):
            yield p.name, p.age, *point


def fitted_case_text(result: FitResult) -> str:
    """The text of a case file for the unrepaired member, from its last inspection on."""
    ageing, inputs = result.ageing, result.inputs
    if ageing is None:
        fitted = any(profile.problem is None for profile in result.profiles)
        fault = say("fit.case_needs_age") if fitted else result.verdict
        raise InputError(say("fit.case_needs_coefficient", fault=fault))
    age = ageing.ages[-1]
    cores = [profile for profile in result.profiles if profile.age == age]
    name = printable(Path(inputs["file"]).name)
    head = [
        say("fit.case_head", count=len(cores), total=len(result.profiles), name=name, age=age),
        *(say("fit.case_warning", message=warning.message) for warning in result.warnings),
    ]
    comments = "\n".join(
        f"# {line}" for text in head for line in textwrap.wrap(printable(str(text)), 98)
    )
    title = _toml_string(say("fit.case_title", name=name[:200]))
    mix = "".join(f"{k} = {inputs[k]:g}\n" for k in ("binder_content", "density") if k in inputs)
    exponent = f"{ageing.exponent:.6g}"
    if sd := presets.usual_exponent_sd(ageing.exponent):
        exponent = f'{{ dist = "beta", mean = {exponent}, sd = {sd:.2g}, min = 0, max = 1 }}'
    assumed = say("fit.case_assumed")
    scatter = say("fit.case_scatter")
    cover = f"{{ mean = {inputs.get('cover', 50):g}, sd = 6 }}"
    critical = _CRITICAL[result.chloride_unit]
    if "critical" in inputs:
        critical = f'{{ dist = "lognormal", mean = {inputs["critical"]:g}, cov = 0.25 }}'
    text = f"""{comments}
title = {title}
chloride_unit = "{result.chloride_unit}"

[concrete]
cover = {cover}  # {scatter if "cover" in inputs else assumed}
bar_diameter = 16  # {assumed}
# {exponent_source(result, ageing)}
ageing_exponent = {exponent}  # {scatter}
age = {age:g}
initial_chloride = {inputs["initial"]:g}
{mix}
# {say("fit.case_points")}
[residual]
{_residual_lists(cores)}
[exposure]
convection_depth = {max(inputs["convection_depth"], inputs["from_depth"]):g}
temperature = {inputs["temperature"]:g}  # {say("fit.case_temperature")}

[criteria]
critical_chloride = {critical}  # {scatter if "critical" in inputs else assumed}
service_life = {_YEARS_AHEAD}  # {assumed}
target_beta = 1.5  # {assumed}

[analysis]
credit_age = true
"""
    try:
        load_case(tomllib.loads(text))
    except InputError as error:
        raise InputError(say("fit.case_unsound"), *error.args) from None
    return text


def _residual_lists(cores: list[FittedProfile]) -> str:
    """The lists of [residual] as TOML, with one line for each core."""
    lists = {
        "depths": [[f"{depth:.10g}" for depth in core.depths] for core in cores],
        "chloride": [[f"{content:.10g}" for content in core.chloride] for core in cores],
    }
    if len(cores) > 1:
        lists["cores"] = [[_toml_string(printable(core.name))] * len(core.depths) for core in cores]
    return "".join(
        f"{key} = [\n" + "".join(f"  {', '.join(line)},\n" for line in lines) + "]\n"
        for key, lines in lists.items()
    )


def _toml_string(text: Text) -> str:
    return json.dumps(str(text), ensure_ascii=False)
