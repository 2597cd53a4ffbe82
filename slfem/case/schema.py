"""The tables and keys of a case. Values are in mm, years, m²/s, °C and the case's chloride unit."""

import datetime
from collections.abc import Iterator
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, InstanceOf, computed_field

from slfem.case import presets
from slfem.case.correlation import Correlation
from slfem.case.fields import (
    CaseTable,
    Fixed,
    Preset,
    Random,
    Series,
    Whole,
    as_names,
    as_tuple,
    inner_tables,
)
from slfem.case.materials import BuildUp, ChlorideConcrete, Concrete, Layer, Repair, Stage
from slfem.case.presets import ZONES
from slfem.case.provenance import Origin, Provenance, Provenances
from slfem.case.section import Section
from slfem.case.structure import Beam, Corrosion
from slfem.messages import ResultWarning, say
from slfem.reliability.method_names import Method
from slfem.reliability.quantity import Quantity
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis, ChlorideUnit
from slfem.units.kinds import Kind

_DEPTH = Kind("mm", 0.1, 500, likely_fix=kinds.COVER.likely_fix)
_RATIO = Kind("", 0.25, 0.85, likely_fix=lambda _: say("table_faults.usual_ratio"))
RATIOS = ("measured_water_binder_ratio", "water_binder_ratio")


class Carbonation(CaseTable):
    """A carbonation `depth`, measured after `measured_at` years of exposure.

    The two ratios carry it over from the measured concrete to the member's, where these differ.
    """

    depth: Annotated[Quantity, Random(_DEPTH)]
    measured_at: Annotated[float, Fixed(kinds.DURATION)]
    measured_water_binder_ratio: Annotated[Quantity | None, Random(_RATIO)] = None
    water_binder_ratio: Annotated[Quantity | None, Random(_RATIO)] = None


PRESENTATION_TABLES = ("project", "report")


def _as_text(raw: object) -> object:
    """TOML reads a bare 2026-12-24 as a date, and `revision = 2` as a number."""
    if isinstance(raw, datetime.date):
        return raw.isoformat()
    is_whole_number = isinstance(raw, int) and not isinstance(raw, bool)
    return str(raw) if is_whole_number else raw


_Text = Annotated[str | None, Field(max_length=200), BeforeValidator(_as_text)]


class Project(CaseTable):
    """The title block of a report."""

    name: _Text = None
    client: _Text = None
    structure: _Text = None
    author: _Text = None
    checker: _Text = None
    date: _Text = None
    revision: _Text = None


class Report(CaseTable):
    """The units of reports and of the terminal. JSON keeps its own."""

    units: Literal["si", "us"] = "si"


MAX_POINTS = 10_000
MAX_DEPTHS = 200
MAX_TIMES = 1_000
MAX_SAMPLES = 100_000_000
MIN_SAMPLES = 64

Model = Literal["fe", "simplified"]
_Models = Annotated[tuple[Model, ...], BeforeValidator(as_tuple), Field(min_length=1)]
_PerCore = Literal[
    "diffusion_coefficient", "surface_chloride", "convection_depth", "layer_coefficient"
]
_Widths = Annotated[tuple[float, ...] | None, Series(kinds.DEPTH, MAX_POINTS)]
_Limits = Annotated[tuple[float, ...] | None, Series(kinds.CHLORIDE, MAX_POINTS)]
_ExposureClass = Annotated[str | None, Preset(presets.EXPOSURE_CLASSES)]
_Factor = Annotated[float | None, Fixed(kinds.FACTOR)]


class Residual(CaseTable):
    """The chloride that is in the concrete at t = 0, as measured points."""

    shape: Literal["measured", "fit", "interpolate"]
    depths: Annotated[tuple[float, ...], Series(kinds.DEPTH, MAX_POINTS)]
    chloride: Annotated[tuple[float, ...], Series(kinds.CHLORIDE, MAX_POINTS)]
    widths: _Widths = None
    detection_limits: _Limits = None
    cores: Annotated[tuple[str, ...] | None, BeforeValidator(as_names)] = None
    sd: Annotated[tuple[float, ...] | None, Series(kinds.CHLORIDE, MAX_POINTS)] = None
    factor: Annotated[Quantity | None, Random(kinds.FACTOR)] = None
    per_core: Annotated[tuple[_PerCore, ...] | None, BeforeValidator(as_tuple)] = None


class RemovalRule(CaseTable):
    """Limits on the residual chloride. One that is left out is that of Rahimi (2020), 4.2.4.2."""

    most_left: Annotated[float | None, Fixed(kinds.THRESHOLD)] = None
    level: Annotated[float | None, Fixed(kinds.THRESHOLD)] = None
    distance: Annotated[float | None, Fixed(kinds.LENGTH)] = None


class Exposure(CaseTable):
    surface_chloride: Annotated[Quantity | None, Random(kinds.CHLORIDE)] = None
    convection_depth: Annotated[Quantity, Random(kinds.LENGTH)]
    temperature: Annotated[Quantity, Random(kinds.TEMPERATURE)]
    temperature_coefficient: Annotated[Quantity, Random(kinds.TEMPERATURE_COEFFICIENT)]
    environment_factor: Annotated[Quantity | None, Random(kinds.ENVIRONMENT_FACTOR)] = None
    monthly_temperature: Annotated[tuple[float, ...] | None, Series(kinds.TEMPERATURE, 100)] = None
    build_up: BuildUp | None = None
    sealed: bool
    back_face: Literal["sealed", "exposed"] | None = None
    zone: Annotated[str | None, Preset(ZONES)] = None
    exposure_class: _ExposureClass = Field(None, alias="class")


class Criteria(CaseTable):
    critical_chloride: Annotated[Quantity | None, Random(kinds.THRESHOLD)] = None
    service_life: Annotated[float, Fixed(kinds.DURATION)]
    target_beta: Annotated[float, Fixed(kinds.BETA)]


class ChlorideCriteria(Criteria):
    critical_chloride: Annotated[Quantity, Random(kinds.THRESHOLD)]


class Analysis(CaseTable):
    horizon: Annotated[float, Fixed(kinds.DURATION)]
    times: Annotated[tuple[float, ...], Series(kinds.TIME, MAX_TIMES)]
    samples: Annotated[int, Whole(MIN_SAMPLES, MAX_SAMPLES)]
    seed: Annotated[int, Whole(0, 2**63 - 1)]
    method: Method
    beta_precision: Annotated[float | None, Fixed(kinds.PRECISION)] = None
    sobol_indices: bool | None = None
    models: _Models | None = None
    ageing_model: Literal["incremental", "frozen"] | None = None
    credit_age: bool | None = None
    common_draws: bool | None = None


class ChlorideAnalysis(Analysis):
    models: _Models
    ageing_model: Literal["incremental", "frozen"]
    credit_age: bool


class Inspection(CaseTable):
    """Chloride measured at one `age` of the structure, at `depths` from its surface at that time."""

    age: Annotated[float, Fixed(kinds.DURATION)]
    depths: Annotated[tuple[float, ...], Series(kinds.DEPTH, MAX_POINTS)]
    chloride: Annotated[tuple[float, ...], Series(kinds.CHLORIDE, MAX_POINTS)]
    widths: _Widths = None
    detection_limits: _Limits = None
    cores: Annotated[tuple[str, ...] | None, BeforeValidator(as_names)] = None
    sd: Annotated[tuple[float, ...], Series(kinds.CHLORIDE, MAX_POINTS)]
    model_error: Annotated[float, Fixed(kinds.SHARE)]


class PartialFactors(CaseTable):
    """The partial factors of a design. One that is given replaces that of the `format`."""

    format: Literal["rahimi", "us-fly-ash", "us-slag", "us-atmospheric", "own"]
    ageing_exponent: _Factor = None
    diffusion_coefficient: _Factor = None
    old_ageing_exponent: _Factor = None
    old_diffusion_coefficient: _Factor = None
    surface_chloride: _Factor = None
    critical_chloride: _Factor = None
    cover: _Factor = None
    allowance: Annotated[float | None, Fixed(kinds.LENGTH)] = None


class Case(CaseTable):
    """A checked case with its defaults filled in. Make one with `load_case`.

    Values are in mm, years, m²/s, °C and the `chloride_unit`. One that may be random has a `mean`
    and an `sd`, which is 0 if it is fixed. A table that the case leaves out is None, or an empty
    tuple if it may be repeated. With carbonation alone, all that concerns chloride is None.

    docs/keys.md describes every key, and so does `model_fields[key].description` of a table's class.

    Attributes:
        title: The heading of the report.
        chloride_unit: The unit of every chloride content in the case and its results.
        concrete: The member as built: its cover, its age and its resistance to chloride.
        repair: The concrete removed at t = 0, and the layer put in its place.
        residual: The chloride profile in the concrete at t = 0.
        exposure: The surface content, the convection zone and the temperature.
        carbonation: A measured carbonation depth, from which the front is followed.
        criteria: The critical content, the service life and the target reliability index β.
        analysis: The times, the models and the reliability method.
        layer: Further layers, from the outside in.
        stage: Later repairs, coatings and changes of exposure, in order of time.
        inspection: Chloride measured on the structure, which updates the prediction.
        correlation: Pairs of correlated random values.
        section: The member's shape in two or three dimensions.
        corrosion: The loss of steel once corrosion has started.
        beam: A simply supported beam, checked in bending and shear as its bars corrode.
        partial_factors: The factors for a design by partial factors.
        removal_rule: The limits on the chloride that a repair may leave in place.
        project: The title block of a report.
        report: The units that people read.
        defaults: Each key that was not stated in full, with where its value came from.
    """

    title: str
    chloride_unit: ChlorideUnit | None = None
    concrete: Concrete
    repair: Repair | None = None
    residual: Residual | None = None
    exposure: Exposure | None = None
    carbonation: Carbonation | None = None
    criteria: Criteria
    analysis: Analysis
    layer: tuple[Layer, ...] = ()
    stage: tuple[Stage, ...] = ()
    inspection: tuple[Inspection, ...] = ()
    correlation: tuple[Correlation, ...] = ()
    section: Section | None = None
    corrosion: Corrosion | None = None
    beam: Beam | None = None
    partial_factors: PartialFactors | None = None
    removal_rule: RemovalRule | None = None
    project: Project | None = None
    report: Report | None = None
    # What the loading found. No file states these two.
    recorded_provenance: dict[str, InstanceOf[Provenance]] = Field(exclude=True, repr=False)
    sheet_warnings: tuple[InstanceOf[ResultWarning], ...] = Field((), exclude=True, repr=False)

    @property
    def provenance(self) -> Provenances:
        """The source of each value that was filled in, in the tables that the case still has."""
        gone = {key.partition(".")[0] for key in self.recorded_provenance}
        gone = {name for name in gone if table_of(name) in (*TABLES, *ARRAYS)} - {*tables_of(self)}
        recorded = self.recorded_provenance.items()
        return {key: source for key, source in recorded if key.partition(".")[0] not in gone}

    @computed_field  # type: ignore[prop-decorator]
    @property
    def defaults(self) -> dict[str, str]:
        return {key: str(source.note) for key, source in self.provenance.items()}


class ChlorideCase(Case):
    """Any case but one with carbonation alone. The keys that chloride needs are never None."""

    chloride_unit: ChlorideUnit
    concrete: ChlorideConcrete
    exposure: Exposure
    criteria: ChlorideCriteria
    analysis: ChlorideAnalysis


AnyCase = TypeVar("AnyCase", bound=Case)
ARRAYS: dict[str, tuple[type[CaseTable], int]] = {
    "layer": (Layer, 20),
    "stage": (Stage, 20),
    "correlation": (Correlation, 200),
}
"""The tables that may be repeated, and how often. Each is named as in "stage[2]"."""
TABLES = {
    name: table
    for name, table in inner_tables(ChlorideCase).items()
    if name not in ("inspection", *ARRAYS)
}
"""The tables that stand once in a case."""
OPTIONAL_TABLES = [name for name in TABLES if not ChlorideCase.model_fields[name].is_required()]
WITHOUT_CHLORIDE = {name: table for name, table in inner_tables(Case).items() if name in TABLES}
"""The classes of the `TABLES` in a case with carbonation alone."""


def as_chloride_case(case: Case) -> ChlorideCase:
    """The same case, typed as a `ChlorideCase`. Raises TypeError if it has carbonation alone."""
    if not isinstance(case, ChlorideCase):
        raise TypeError("a case with carbonation alone has no chloride")
    return case


def keys_of(table: type[CaseTable]) -> list[str]:
    """The table's keys, as a case file spells them."""
    return [field.alias or name for name, field in table.model_fields.items() if not field.exclude]


def basis_of(case: Case) -> ChlorideBasis:
    """The case's chloride unit, with the binder content and density that convert to it."""
    unit = case.chloride_unit or ChlorideBasis().unit
    return ChlorideBasis(unit, case.concrete.binder_content, case.concrete.density)


def start_age(case: Case) -> float:
    """The structure's age at t = 0. A member with no history is followed from its first exposure.

    Stages that follow inspections count from `concrete.age`, as a [repair] that follows them does.
    """
    has_works = case.repair or (case.stage and case.inspection)
    has_history = has_works or case.residual or case.analysis.credit_age
    return case.concrete.age.mean if case.concrete.age and has_history else 0.0


def earlier_inspections(case: Case) -> list[Inspection]:
    """The inspections up to t = 0, which saw the member as it was built."""
    return [each for each in case.inspection if each.age <= start_age(case)]


def tables_of(case: Case) -> dict[str, Any]:
    """The tables that the case has, inspections apart, by names such as "repair" or "stage[2]"."""
    single = {name: table for name in TABLES if (table := getattr(case, name))}
    return single | {
        f"{name}[{number}]": table
        for name in ARRAYS
        for number, table in enumerate(getattr(case, name), 1)
    }


def entries(case: Case) -> Iterator[tuple[str, Any, str]]:
    """Each key of the tables that has a value, with that value and its unit."""
    for name, table in tables_of(case).items():
        for key, field in type(table).model_fields.items():
            if (value := getattr(table, key)) is not None:
                marks = [mark for mark in field.metadata if isinstance(mark, Fixed)]
                unit = marks[0].kind.label(basis_of(case)) if marks else ""
                yield f"{name}.{field.alias or key}", value, unit


def table_of(key: str) -> str:
    """The name of a key's table without its number: "stage" for "stage[2].thickness"."""
    return key.partition(".")[0].partition("[")[0]


def quantities(case: Case) -> dict[str, Quantity]:
    """The values that may be random, whether they are or not, by "table.key"."""
    return {key: value for key, value, _ in entries(case) if isinstance(value, Quantity)}


def replace_unchecked(case: AnyCase, values: dict[str, Any]) -> AnyCase:
    """A copy of the case with other values at "table.key", without any validation."""
    for path, value in values.items():
        name, key = path.split(".")
        table = tables_of(case)[name].model_copy(update={key: value})
        if (array := table_of(name)) in ARRAYS:
            tables = {n: t for n, t in tables_of(case).items() if table_of(n) == array}
            name, table = array, tuple((tables | {name: table}).values())
        case = case.model_copy(update={name: table})
    return case


def with_provenance(case: AnyCase, sources: Provenances) -> AnyCase:
    """A copy that records these sources as well."""
    return case.model_copy(update={"recorded_provenance": case.recorded_provenance | sources})


def origin_of(case: Case, key: str) -> Origin | None:
    """Where the value at "table.key" came from. None if the case file states it."""
    source = case.provenance.get(key)
    return source.origin if source else None


def stated(case: Case) -> dict[str, Any]:
    """The case as plain tables, from which `load_case` gives the same case again."""
    left_out = {"defaults", *(name for name in ("inspection", *ARRAYS) if not getattr(case, name))}
    tables = case.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=left_out)
    exposure = tables.get("exposure", {})
    if "class" in exposure or "zone" in exposure:
        # A bare number would take the preset's scatter when it is read again.
        bare = [(stage, "surface_chloride") for stage in tables.get("stage", ())]
        if "class" in exposure:
            bare += [(exposure, "surface_chloride"), (exposure, "temperature")]
        for table, key in bare:
            if isinstance(table.get(key), float):
                table[key] = {"mean": table[key], "sd": 0.0}
    return tables


def keys_from_cores(case: Case) -> dict[str, str]:
    """The keys whose values cores can give, by their names in `residual.per_core`."""
    keys = {
        "diffusion_coefficient": "concrete.diffusion_coefficient",
        "surface_chloride": "exposure.surface_chloride",
        "convection_depth": "exposure.convection_depth",
    }
    overlays = (f"layer[{n}]" for n, layer in enumerate(case.layer, 1) if layer.existing)
    overlay = next(overlays, None)
    return keys | ({"layer_coefficient": f"{overlay}.diffusion_coefficient"} if overlay else {})


def per_core_keys(case: Case) -> dict[str, str]:
    """Those of `keys_from_cores` whose values differ from place to place."""
    names = (case.residual and case.residual.per_core) or ()
    return {name: key for name, key in keys_from_cores(case).items() if name in names}


def bar_diameter_of(case: Case) -> float | None:
    """The bar diameter in mm, from [concrete] or else from [section]. None if there are no bars."""
    return case.concrete.bar_diameter or (case.section and case.section.bar_diameter) or None
