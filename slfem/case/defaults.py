"""Filling in what a case leaves out, and keeping a record of it."""

from contextlib import suppress
from typing import Any

from slfem.case import presets
from slfem.case.compatibility import serves_carbonation
from slfem.case.presets import apply_zone
from slfem.case.provenance import Origin, Provenance, Provenances
from slfem.case.quantity import read_quantity
from slfem.case.schema import ARRAYS, Case, ChlorideCase, basis_of, quantities, stated, tables_of
from slfem.case.section import WATER_COEFFICIENT
from slfem.case.structure import STRUCTURE_DEFAULTS
from slfem.errors import InputError
from slfem.messages import say
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis, split

CLEARANCE = 20.0
"""mm behind a bar that a cut lays bare. ACI 546R asks for at least 19."""

_CONSTANTS: dict[str, Any] = {
    "concrete.initial_chloride": 0,
    "residual.shape": "measured",
    "exposure.convection_depth": 0,
    "exposure.temperature": 20,
    "exposure.sealed": False,
    "criteria.target_beta": 1.5,
    "analysis.seed": 0,
    "analysis.method": "sampling",
    "analysis.models": ["fe", "simplified"],
    "analysis.ageing_model": "incremental",
    "analysis.credit_age": False,
    "partial_factors.format": "rahimi",
    **STRUCTURE_DEFAULTS,
}
# With FORM and SORM, the samples are for the sampling that checks them.
_SAMPLES = {"sampling": 2**17, "form": 2**16, "sorm": 2**16, "importance": 2**15, "subset": 10**5}
_PRECISION_SAMPLE_FACTOR = 128
"""With a beta_precision, sampling may go on to this multiple of the usual number."""


class Defaults:
    """Completes `tables` in place. Faulty values are left for the schema to report."""

    def __init__(self, tables: dict[str, Any], *, has_chloride: bool = True) -> None:
        self.tables, self._has_chloride = tables, has_chloride
        self.sources: Provenances = {}

    def fill(self) -> Provenances:
        """Add the missing keys, and return the source of each."""
        exposure_class = presets.find(self._get("exposure.class"), presets.EXPOSURE_CLASSES)
        self._fill_in_highest_surface_content()
        for material in self.tables:
            if name := presets.find(self._get(f"{material}.material"), presets.REPAIR_MATERIALS):
                for key, (value, source) in presets.repair_material(name).items():
                    self._fill_in(f"{material}.{key}", value, source)
            if cement := presets.find(self._get(f"{material}.cement"), presets.CEMENTS):
                exponent, source = presets.ageing_exponent(cement, exposure_class)
                self._fill_in(f"{material}.ageing_exponent", exponent, source)
        if exposure_class:
            self._apply_class(exposure_class)
        if exposure_class or self._get("exposure.zone"):
            self._fill_in_stage_scatter()
        for key, value in _CONSTANTS.items():
            self._fill_in(key, value)
        self._fill_in_samples()
        self._fill_in_temperature_coefficient()
        self._fill_in_times()
        self._fill_in_bar_diameter()
        if self._get("section.crack_width") is not None:
            self._fill_in(
                "section.crack_coefficient", WATER_COEFFICIENT, Provenance(say("crack.water"))
            )
        if "repair" in self.tables and self._get("repair.thickness") is None:
            self.sources["repair.thickness"] = Provenance(say("defaults.removal_depth"))
        return self.sources

    def _get(self, path: str) -> Any:
        table, key = path.split(".")
        return self.tables.get(table, {}).get(key)

    def _fill_in(self, path: str, value: Any, source: Provenance | None = None) -> None:
        """Set "table.key", unless it is stated or its table is absent."""
        table, key = path.split(".")
        has_meaning = self._has_chloride or serves_carbonation(path)
        if has_meaning and table in self.tables and key not in self.tables[table]:
            self.tables[table][key] = value
            self.sources[path] = source or Provenance(say("defaults.default"))

    def _apply_class(self, name: str) -> None:
        preset = presets.EXPOSURE_CLASSES[name]
        depth = presets.SPLASH_CONVECTION if preset.convection else 0
        source = Provenance(
            say("defaults.thesis_table", preset=name, table="2.8"), Origin.PRESET, name
        )
        self._fill_in("exposure.convection_depth", depth, source)
        self._fill_in("exposure.temperature", _CONSTANTS["exposure.temperature"])
        surface = {"dist": "lognormal", "cov": preset.surface_cov}
        self._add_scatter("surface_chloride", surface, name, "2.7")
        self._add_scatter("temperature", {"sd": preset.temperature_sd}, name, "2.10")

    def _add_scatter(self, key: str, scatter: dict[str, Any], name: str, table: str) -> None:
        """Give a bare value of [exposure] the scatter of its class, from that `table` of the thesis."""
        value = self._get(path := f"exposure.{key}")
        value = value if isinstance(value, dict) else {"mean": value}
        if value.get("mean") is not None and not has_scatter(value):
            self.tables["exposure"][key] = scatter | value
            code = "defaults.mean_and_scatter" if path in self.sources else "defaults.scatter"
            self.sources[path] = Provenance(say(code, name=name, table=table))

    def _fill_in_temperature_coefficient(self) -> None:
        temperature = self._get("exposure.temperature")
        value: Any = 4800
        with suppress(ValueError):
            if read_quantity(temperature, kinds.TEMPERATURE, ChlorideBasis()).is_random:
                value = {"mean": 4800, "sd": 700}
        self._fill_in(
            "exposure.temperature_coefficient", value, Provenance(say("defaults.thesis_b_e"))
        )

    def _fill_in_highest_surface_content(self) -> None:
        # The schema reports a faulty table.
        with suppress(TypeError, KeyError, ValueError):
            contents = self._get("exposure.build_up")["chloride"]
            highest = max(contents, key=lambda raw: split(raw)[0] if isinstance(raw, str) else raw)
            self._fill_in(
                "exposure.surface_chloride", highest, Provenance(say("defaults.build_up"))
            )

    def _fill_in_bar_diameter(self) -> None:
        if (bar := self._get("concrete.bar_diameter")) is None:
            return
        source = Provenance("concrete.bar_diameter", Origin.OTHER_KEY)
        self._fill_in("repair.clearance", CLEARANCE)
        if self._get("section.shape") != "mesh":
            self._fill_in("section.bar_diameter", bar, source)
        if "beam" not in self.tables:
            self._fill_in("corrosion.bar_diameter", bar, source)

    def _fill_in_stage_scatter(self) -> None:
        """A stage's bare surface content scatters as that of the exposure, which a preset governs."""
        for name in self.tables:
            raw = self._get(f"{name}.surface_chloride")
            if name.startswith("stage") and raw is not None and not has_scatter(raw):
                source = Provenance(say("defaults.stage_scatter"), Origin.EXPOSURE_SCATTER)
                self.sources[f"{name}.surface_chloride"] = source

    def _fill_in_samples(self) -> None:
        usual = _SAMPLES.get(str(self._get("analysis.method")), _SAMPLES["sampling"])
        has_goal = self._get("analysis.beta_precision") is not None
        self._fill_in("analysis.samples", _PRECISION_SAMPLE_FACTOR * usual if has_goal else usual)

    def _fill_in_times(self) -> None:
        life = number_or_none(kinds.DURATION, self._get("criteria.service_life")) or 1.0
        times = raw if isinstance(raw := self._get("analysis.times"), list) else []
        asked = [number_or_none(kinds.TIME, time) or 0.0 for time in times]
        self._fill_in("analysis.horizon", min(max([2 * life, *asked]), kinds.MAX_YEARS))
        horizon = number_or_none(kinds.DURATION, self._get("analysis.horizon")) or life
        usual = [time for time in (1, 5, 10, 25) if time < min(life, horizon)]
        self._fill_in("analysis.times", sorted({*usual, min(life, horizon), horizon}))


def default_provenance(case: Case) -> Provenances:
    """The case's provenance, and that of each stated value that equals its default.

    A result's `inputs` state every value. Read again, they must not count as the user's own.
    """
    if not isinstance(case, ChlorideCase):
        return case.provenance
    values, document = quantities(case), stated(case)
    for name in ARRAYS:
        document |= {f"{name}[{n}]": each for n, each in enumerate(document.pop(name, ()), 1)}
    sources: Provenances = {}
    # First as if no value were given, and then as if those that a class gives scatter were bare.
    for bare in ((), ("surface_chloride", "temperature")):
        raw = {name: dict(document[name]) for name in tables_of(case)}
        for path, value in values.items():
            table, key = path.split(".")
            raw[table].pop(key)
            if key in bare:
                raw[table][key] = value.mean
        if not bare and case.exposure.temperature.is_random:  # The default of b_e depends on that.
            raw["exposure"]["temperature"] = case.exposure.temperature.stated()
        with suppress(InputError):
            filled = apply_zone(raw["exposure"], basis_of(case)) | Defaults(raw).fill()
            for path in filled.keys() & values.keys():
                table, key = path.split(".")
                default = raw[table].get(key)
                written = {"dist": "normal", **default} if isinstance(default, dict) else default
                if written == values[path].stated():
                    sources.setdefault(path, filled[path])
    return sources | case.provenance


def keys_from_preset(sources: Provenances, name: str) -> set[str]:
    """The keys whose values come from the named cement, repair material or zone."""
    return {key for key, source in sources.items() if source.name == name}


def has_scatter(raw: object) -> bool:
    """Whether a raw value states its own scatter, even one of 0."""
    return isinstance(raw, dict) and (
        bool(raw.keys() & {"sd", "cov", "readings"}) or raw.get("dist") in ("uniform", "beta")
    )


def number_or_none(kind: kinds.Kind, raw: object) -> float | None:
    """A raw value in the unit of its kind, or None if it is faulty, which the schema reports."""
    try:
        return kind.read(raw, ChlorideBasis())
    except ValueError:
        return None
