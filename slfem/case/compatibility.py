"""Which option of a case goes with which command, and with which other option.

Every key of the schema is entered here, in `OPTIONS` or in `PLAIN_KEYS`, or a test fails. The
refusals, the limits of the closed forms and docs/combinations.md all follow from these entries.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from slfem.case.materials import Stage
from slfem.case.schema import (
    PRESENTATION_TABLES,
    TABLES,
    Case,
    ChlorideCase,
    Exposure,
    keys_of,
    quantities,
    table_of,
    tables_of,
)
from slfem.errors import InputError
from slfem.messages import Message, ResultWarning, Text, say

Tables = Mapping[str, Any]
"""By name, as in "stage[2]". A table that is stated but faulty is None."""
Command = Literal["run", "removal", "design", "calibrate", "nomogram", "transport"]
_SEARCHES: tuple[Command, ...] = ("removal", "design", "calibrate")
_UNSAMPLED: tuple[Command, ...] = ("nomogram", "transport")
_ALL_BUT_RUN = (*_SEARCHES, *_UNSAMPLED)


@dataclass(frozen=True)
class Feature:
    """A table or key that some commands, or some other features, do not support.

    Attributes:
        key: "[table]" with all of its keys, "table.key", or "*.key" for that key in any table.
        when: Given the key's value and the tables, whether that value counts as the option.
        closed_forms: "void" if neither they nor the simplified approach hold with the option, and
            "changed" if it only enters their τ or their ratio of the materials.
        refused_by: The commands that stop with the sentence "compatibility.refused_NAME".
        ignored_by: The commands that warn that the option has no effect.
        only_if: Whether those commands mind the option in a given case.
    """

    key: str
    when: Callable[[Any, Tables], bool] = lambda value, tables: True
    closed_forms: Literal["hold", "changed", "void"] = "hold"
    refused_by: tuple[Command, ...] = ()
    ignored_by: tuple[Command, ...] = ()
    only_if: Callable[[Case], bool] = lambda case: True

    def keys_in(self, tables: Tables) -> list[str]:
        """Each place where the tables use this option, such as "repair.binding"."""
        table, _, key = self.key.strip("[]").partition(".")
        names = [name for name in tables if table in ("*", table_of(name))]
        if not key:
            return [self.key] if names else []
        values = {f"{name}.{key}": getattr(tables[name], key, None) for name in names}
        return [path for path, value in values.items() if value and self.when(value, tables)]

    def is_used(self, case: Case) -> bool:
        tables = tables_of(case) | ({"inspection": case.inspection} if case.inspection else {})
        return bool(self.keys_in(tables)) and self.only_if(case)


def _is_random(case: Case) -> bool:
    return any(value.is_random for value in quantities(case).values())


def _differs_from_concrete(binder_content: float, tables: Tables) -> bool:
    return binder_content != getattr(tables.get("concrete"), "binder_content", None)


OPTIONS = {
    "layer": Feature("[[layer]]", closed_forms="void"),
    "stage": Feature("[[stage]]", closed_forms="void"),
    "thickness": Feature("concrete.thickness", closed_forms="void"),
    "binding": Feature("*.binding", closed_forms="void"),
    "interface_resistance": Feature("*.interface_resistance", closed_forms="void"),
    "build_up": Feature("exposure.build_up", closed_forms="void"),
    "unlike_the_concrete": Feature("*.binder_content", _differs_from_concrete, "changed"),
    "instantaneous": Feature("*.coefficient_type", lambda kind, _: kind != "apparent", "changed"),
    "ageing_stops": Feature("*.ageing_stops", closed_forms="changed"),
    "monthly_temperature": Feature("exposure.monthly_temperature", closed_forms="changed"),
    "environment_factor": Feature("exposure.environment_factor"),
    "sealed": Feature("exposure.sealed"),
    "per_core": Feature("residual.per_core"),
    "factor": Feature("residual.factor"),
    "section": Feature("[section]", refused_by=("calibrate", *_UNSAMPLED)),
    "inspection": Feature("[[inspection]]", refused_by=("design", "calibrate", *_UNSAMPLED)),
    "carbonation": Feature(
        "[carbonation]",
        refused_by=(*_SEARCHES, "nomogram"),
        ignored_by=("transport",),
        only_if=lambda case: isinstance(case, ChlorideCase),
    ),
    "frozen": Feature("analysis.ageing_model", lambda model, _: model == "frozen"),
    "without_fe": Feature("analysis.models", lambda models, _: "fe" not in models),
    "form_or_sorm": Feature(
        "analysis.method",
        lambda method, _: method in ("form", "sorm"),
        refused_by=_SEARCHES,
        only_if=_is_random,
    ),
    "not_sampling": Feature("analysis.method", lambda m, _: m != "sampling", ignored_by=_UNSAMPLED),
    "beta_precision": Feature("analysis.beta_precision", ignored_by=_UNSAMPLED),
    "sobol_indices": Feature(
        "analysis.sobol_indices", refused_by=_SEARCHES, ignored_by=_UNSAMPLED, only_if=_is_random
    ),
    "common_draws": Feature("analysis.common_draws", ignored_by=_UNSAMPLED),
    "correlation": Feature("[[correlation]]", ignored_by=_UNSAMPLED),
    "corrosion": Feature("[corrosion]", ignored_by=_ALL_BUT_RUN),
    "beam": Feature("[beam]", ignored_by=_ALL_BUT_RUN),
    "factors": Feature("[partial_factors]", ignored_by=("removal", "calibrate", "transport")),
    "removal_rule": Feature("[removal_rule]", ignored_by=("calibrate", "transport")),
}
VOIDING = [name for name, option in OPTIONS.items() if option.closed_forms == "void"]
CHANGING = [name for name, option in OPTIONS.items() if option.closed_forms == "changed"]

CONFLICTS: tuple[tuple[str, Sequence[str], str], ...] = (
    ("section", ["inspection"], "compatibility.section_inspection"),
    ("section", ["carbonation"], "compatibility.section_carbonation"),
    ("section", ["corrosion"], "compatibility.section_corrosion"),
    ("section", ["frozen"], "compatibility.section_frozen"),
    ("section", ["not_sampling"], "compatibility.section_method"),
    ("section", ["without_fe"], "compatibility.section_models"),
    ("inspection", ["layer"], "compatibility.inspection_layers"),
    ("inspection", ["carbonation"], "compatibility.inspection_carbonation"),
    ("inspection", ["corrosion"], "compatibility.inspection_corrosion"),
    ("inspection", ["not_sampling", "beta_precision"], "compatibility.inspection_method"),
    ("inspection", ["without_fe"], "compatibility.inspection_models"),
    ("carbonation", ["layer", "stage"], "compatibility.carbonation_layers"),
    ("corrosion", ["without_fe"], "compatibility.corrosion_models"),
    ("frozen", ["stage", "build_up"], "compatibility.frozen_history"),
    ("beta_precision", ["form_or_sorm"], "compatibility.precision_method"),
    (
        "common_draws",
        ["section", "carbonation", "corrosion", "not_sampling"],
        "compatibility.common_draws",
    ),
    ("sobol_indices", ["correlation"], "compatibility.sobol_correlation"),
    ("environment_factor", ["monthly_temperature"], "compatibility.two_temperatures"),
    ("per_core", ["factor"], "compatibility.per_core_factor"),
)
"""An option, those that do not go with it, and the code of the sentence that says why."""

NOT_IN_A_PLAN = ("repair", "stage", "carbonation", "corrosion", "beam")
"""The tables that a plan refuses. Beyond these, it refuses what `removal` does."""

PLAIN_KEYS = {
    "": "title chloride_unit",
    "*": "diffusion_coefficient reference_age reference_temperature ageing_exponent cement "
    "migration_coefficient mix",
    "concrete": "cover bar_diameter age initial_chloride density",
    "repair": "removal_depth thickness material clearance",
    "residual": "shape depths chloride widths detection_limits cores sd",
    "exposure": "surface_chloride convection_depth temperature temperature_coefficient back_face "
    "zone class",
    "criteria": "critical_chloride service_life target_beta",
    "analysis": "horizon times samples seed credit_age",
    "project": "name client structure author checker date revision",
    "report": "units",
}
"""The keys that go with everything, by table. "" is the top of the file, and "*" any material."""


def option_keys(tables: Tables, *names: str) -> list[str]:
    """The keys and tables of the case that switch on the named features."""
    return [key for name in names for key in OPTIONS[name].keys_in(tables)]


def option_conflicts(tables: Tables) -> Iterator[Message]:
    """A refusal for each entry of `CONFLICTS` that the tables break."""
    method = getattr(tables.get("analysis"), "method", None)
    for name, others, reason in CONFLICTS:
        if option_keys(tables, name) and (keys := option_keys(tables, *others)):
            yield say(reason, key=keys[0], method=method)


def check_command(case: Case, command: Command) -> None:
    """Raise InputError for the first option of the case that the command refuses."""
    for name, option in OPTIONS.items():
        if command in option.refused_by and option.is_used(case):
            method = case.analysis.method
            raise InputError(say(f"compatibility.refused_{name}", command=command, method=method))


def chloride_case_for(case: Case, command: Command) -> ChlorideCase:
    """The case, once it has been checked for a command that needs chloride."""
    if not isinstance(case, ChlorideCase):
        raise InputError(say("compatibility.carbonation_alone", command=command))
    check_command(case, command)
    return case


def ignored_options(case: Case, command: Command) -> Iterator[ResultWarning]:
    """A warning for each option of the case that has no effect on the command."""
    for option in OPTIONS.values():
        if command in option.ignored_by and option.is_used(case):
            key, use = option.key.strip("[]"), "run" if "design" in option.ignored_by else "design"
            yield ResultWarning("unused_input", say("compatibility.ignored", key=key, use=use))


def beyond_formulas(case: Case) -> list[str]:
    """The keys and tables with which no closed form holds, nor the simplified approach."""
    return option_keys(tables_of(case), *VOIDING)


def beyond_thesis(case: Case) -> list[str]:
    """The keys and tables in use that Rahimi (2020) does not have."""
    return option_keys(tables_of(case), *VOIDING, *CHANGING)


def why_not_simplified(case: ChlorideCase) -> Text | None:
    """The reason why the simplified approach does not apply, or None if it does."""
    if case.exposure.sealed:
        return say("compatibility.simplified_sealed")
    if keys := beyond_formulas(case):
        return say("compatibility.simplified_void", keys=keys)
    return None


def is_ever_exposed(exposure: Exposure, stages: Collection[Stage]) -> bool:
    """Whether chloride can enter at any time, through either face."""
    is_opened_later = any(not stage.is_sealed(before=True) for stage in stages)
    return not exposure.sealed or exposure.back_face == "exposed" or is_opened_later


_CARBONATION_KEYS = {
    "concrete": {"cover", "bar_diameter", "age"},
    "repair": {"removal_depth", "thickness", "clearance"},
    "criteria": {"service_life", "target_beta"},
    "analysis": {*keys_of(TABLES["analysis"])} - {"models", "ageing_model", "credit_age"},
    "carbonation": {*keys_of(TABLES["carbonation"])},
    "section": {*keys_of(TABLES["section"])},  # Refused as a conflict, with its reason.
    **{name: {*keys_of(TABLES[name])} for name in PRESENTATION_TABLES},
}


def serves_carbonation(path: str) -> bool:
    """Whether the key "table.key" has a meaning without chloride."""
    table, _, key = path.partition(".")
    return key in _CARBONATION_KEYS.get(table, ())


def is_without_chloride(document: dict[str, Any]) -> bool:
    return "carbonation" in document and not any(_chloride_keys(document))


def why_chloride(document: dict[str, Any]) -> Iterator[Text]:
    """A hint for a faulty case that may have been meant for carbonation alone."""
    keys = list(_chloride_keys(document))
    if keys and "carbonation" in document and "exposure" not in document:
        yield say("case.why_chloride", keys=keys)


def _chloride_keys(document: dict[str, Any]) -> Iterator[str]:
    """The keys and tables that only chloride needs. An unknown key is not among them."""
    for name, table in document.items():
        if name in _CARBONATION_KEYS and isinstance(table, dict):
            own = {*keys_of(TABLES[name])} - _CARBONATION_KEYS[name]
            yield from (f"{name}.{key}" for key in table if key in own)
        elif name == "chloride_unit":
            yield name
        elif name in TABLES and name not in _CARBONATION_KEYS:
            yield f"[{name}]"
