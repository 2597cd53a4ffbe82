"""The views of a draft's sheets: how each was read, and the options that settle what is unclear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slfem.app.draft import NamedFile, key_of, named_files, value_at
from slfem.app.fields import FormField, sheet_option_fields
from slfem.app.file_guard import restrict_reading
from slfem.app.problems import problems_of
from slfem.app.toml_text import toml_value
from slfem.app.views import plots
from slfem.app.views.form import FormViews, label_of
from slfem.app.views.shapes import (
    FieldView,
    SheetView,
)
from slfem.case.loading import stated_basis
from slfem.messages import Message, Text, code_of, joined, say
from slfem.messages.contents import named_keys, nested_messages, plain_texts, replace_nested
from slfem.report.figures.plot import Plot
from slfem.sheets.cores import read_cores
from slfem.sheets.cover import read_covers
from slfem.sheets.options import pop_options
from slfem.studies.plan.survey_sheets import FOR_BOTH_SHEETS

_CASE_KEYS_FOR_SHEET = ("concrete.binder_content", "concrete.density", "concrete.age")
"""The keys that a chloride sheet may need, or contradict."""
_NEEDS_MIX = ("sheets.needs_density", "sheets.needs_binder_content", "sheets.needs_mix")


@dataclass(frozen=True)
class _SheetContents:
    """What was read from a sheet. `names` has its zones and its cores, by the option that picks them."""

    notes: Sequence[Text]
    plot: Plot | None
    names: Mapping[str, Sequence[str | None]]


def sheet_views(form: FormViews, folder: Path) -> list[SheetView]:
    draft = form.validated.draft
    with restrict_reading(folder, draft.files):
        named = named_files(form.document)
        return [_sheet_view(form, each, folder) for each in named if each.role != "mesh"]


def with_field_labels(text: Text) -> str:
    """The text with the form's labels in place of the flags and keys of a sheet's options."""

    def labelled(part: Any) -> Any:
        if code_of(part) not in ("sheets.option", *_NEEDS_MIX):
            return part
        names = (key.rpartition(".")[2] for key in named_keys(part))
        labels = [say("app.quoted", label=label_of(name)) for name in names]
        if part.code in _NEEDS_MIX:
            return say("app.needs_for_conversion", labels=labels, **part.facts)
        return labels[0]

    return str(replace_nested(text, labelled))


def _offered_names(problem: Message) -> list[str]:
    lists = (each for each in nested_messages(problem) if each.code == "sheets.choices")
    return [name for each in lists for name in each.facts["names"]]


def _sheet_view(form: FormViews, named: NamedFile, folder: Path) -> SheetView:
    contents, fields = _SheetContents([], None, {}), sheet_option_fields(named)
    try:
        contents = _read_sheet(form.document, named, fields, folder / named.name)
    except Exception as error:
        problem = joined(problems_of(error, folder))
    else:  # It can be read, but the case may not be able to use it as it is.
        problem = joined(each for each in form.validated.problems if _is_about(each, named))
    shown = [_option_view(form, field, problem, contents) for field in fields]
    for key in _CASE_KEYS_FOR_SHEET if named.role == "chloride" else ():
        shown.append({**form.field(form.fields[key]), "short": key in named_keys(problem)})
    units = str(value_at(form.document, ("report", "units")))
    return SheetView(
        key=key_of(named.place),
        title=str(say(f"app.sheet_of_{named.role}", name=named.name)),
        problem=with_field_labels(problem),
        notes=[with_field_labels(note) for note in contents.notes],
        plot=plots.plot_view(contents.plot, units) if contents.plot else None,
        fields=shown,
    )


def _is_about(problem: str, named: NamedFile) -> bool:
    return any(named.name in fact for fact in plain_texts(problem))


def _read_sheet(
    document: dict[str, Any], named: NamedFile, fields: list[FormField], path: Path
) -> _SheetContents:
    stated = {_option_name(field): value_at(document, field.place) for field in fields}
    if named.place[:2] == ("survey", "cover"):
        for key in FOR_BOTH_SHEETS:
            stated[key] = stated[key] or value_at(document, ("survey", key))
    options = pop_options({key: value for key, value in stated.items() if value is not None})
    if named.role == "cover":
        readings = read_covers(path, options)
        count = sum(map(len, readings.by_zone.values()))
        notes: list[Text] = [say("app.readings_read", count=count), *readings.notes]
        return _SheetContents(notes, plots.measured_covers(readings), {"zone": [*readings.by_zone]})
    sheet = read_cores(path, stated_basis(document), options)
    points = sum(len(core.depths) for core in sheet.cores)
    notes = [say("app.cores_read", count=len(sheet.cores), points=points), *sheet.notes]
    names: dict[str, Sequence[str | None]] = {
        "zone": [c.zone for c in sheet.cores],
        "core": [c.name for c in sheet.cores],
    }
    return _SheetContents(notes, plots.measured_cores(sheet), names)


def _option_view(
    form: FormViews, field: FormField, problem: Message, contents: _SheetContents
) -> FieldView:
    """The field of an option, unfolded if the problem names it or there are zones to choose from.

    It offers the names that were found in the sheet, or else those that the problem offers.
    """
    view, name = form.field(field), _option_name(field)
    is_asked = name in named_keys(problem)
    if field.spec.choices:
        return {**view, "short": is_asked}
    names = [each for each in dict.fromkeys(contents.names.get(name, ())) if each]
    names = names or (_offered_names(problem) if is_asked else [])
    if field.kind == "names":  # Typed bare, a name with a comma would be two.
        names = [toml_value([each]) if {*each} & {*",;["} else each for each in names]
    is_choice_of_zone = name == "zone" and len(names) > 1 and field.place[0] != "survey"
    return {**view, "short": is_asked or is_choice_of_zone, "free": True, "choices": names}


def _option_name(field: FormField) -> str:
    return str(field.place[-1]).rpartition(".")[2]
