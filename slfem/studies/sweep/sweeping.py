"""`slfem sweep`: a study on each row of a grid or a table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from slfem.case.schema import Case
from slfem.choices import Find, StudyName
from slfem.errors import InputError
from slfem.messages import ResultWarning, joined, one_line, say
from slfem.sheets.options import SheetOptions
from slfem.studies.result import CaseResult
from slfem.studies.sweep.cases import Cases, Source
from slfem.studies.sweep.rows import ComputedRows, compute_rows, study_of
from slfem.studies.sweep.variation_table import table_variations
from slfem.studies.sweep.variations import Variations, grid_variations
from slfem.support.json_fields import if_present, internal, streamed


@dataclass(frozen=True, kw_only=True)
class SweepResult(CaseResult):
    """The results of one study for many variations of a case.

    Attributes:
        verdict: How many rows were computed, and how many of them meet their target.
        study: The name of the study that was run on each row.
        find: What a design looked for. None for any other study.
        keys: The keys of the case that the rows set.
        notes: Remarks on how the table was read.
        reused: The number of rows that were taken from the checkpoint.
        rows: A dict for each row, read like a list. It has the `values` that the row sets, its
            `name` if it is from a table, and either an `error` or the fields of the study's JSON,
            in the same units and without the curves.
        warnings: One for each code among the rows, and `rows_failed` if a row has an error.
    """

    verdict: str
    study: StudyName
    find: Find | None = if_present()
    keys: tuple[str, ...]
    notes: tuple[str, ...]
    reused: int
    rows: Sequence[dict[str, Any]] = streamed()
    axes: dict[str, tuple[Any, ...]] = internal()
    first_cases: tuple[Case | None, ...] = internal()


def sweep(
    source: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    vary: Mapping[str, str | Iterable[Any]] | None = None,
    table: str | PathLike[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    hidden: str | None = None,
    study: StudyName = "run",
    find: Find | None = None,
    scheduler: str | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> SweepResult:
    """Run a study on many variations of a case, from a grid or a table.

    A row that cannot be computed gets an `error`, and does not stop the others.

    Args:
        source: The case, as the path of its file or as a mapping. Not a loaded case.
        overrides: Values for all rows, by keys such as "analysis.samples", as in `load_case`.
        vary: For each key, a list of values or "FROM:TO:STEP" with both ends included, in the key's
            own unit (mm, years, m²/s) or with another, as in "2:3:0.25 in". Every combination is a
            row. A number in the place of a random value moves its mean.
        table: In place of `vary`, a CSV file or a workbook with a key over each column and a
            variation in each row.
        sheet: The sheet of that workbook.
        encoding: The encoding of a text table, such as "cp1250".
        hidden: Whether to "read" or "omit" a workbook's hidden rows and columns.
        study: "run", "removal" or "design". A run leaves out the check by DOLFINx.
        find: What a design looks for: "cover", "thickness" or "diffusion_coefficient".
        scheduler: The address of a Dask scheduler. Without one, the local cores are used.
        checkpoint: A folder in which finished rows are saved. They are reused for as long as their
            case stays the same.

    Returns:
        A `SweepResult`, with the rows in the order of the table or the grid. In a grid, the last
        key changes fastest.

    Raises:
        InputError: The arguments are wrong, or the input of every row is.
        ComputationError: No row could be computed, or the cluster failed.

    Example:
        >>> import slfem
        >>> few = {"analysis.samples": 256}
        >>> result = slfem.sweep("cases/new-deck.toml", few, vary={"concrete.cover": "50:60:10"})
        >>> [row["values"] for row in result.rows]
        [{'concrete.cover': 50}, {'concrete.cover': 60}]
        >>> thin, thick = (row["reliability"]["fe"]["pf"] for row in result.rows)
        >>> thin > thick
        True
    """
    if bool(vary) == (table is not None):
        raise InputError(say("sweep.vary_or_table"))
    reading = SheetOptions(sheet=sheet, encoding=encoding, hidden=hidden)
    if reading != SheetOptions() and table is None:
        raise InputError(say("sheets.needs_table"))
    chosen = study_of(study, find)
    variations = (
        grid_variations(vary or {}) if table is None else table_variations(Path(table), reading)
    )
    cases = Cases(source, overrides or {})
    base = cases.base(variations)
    computed = compute_rows(cases, variations, chosen, checkpoint, scheduler)
    return SweepResult(
        case=base,
        verdict=_verdict(computed),
        study=study,
        find=find,
        keys=tuple(variations.first),
        notes=variations.notes,
        reused=computed.counts.reused,
        rows=computed.rows,
        warnings=(*_unused_key(base, variations, study, computed), *_row_warnings(computed)),
        axes=variations.axes,
        first_cases=tuple(computed.first_cases),
    )


def _verdict(computed: ComputedRows) -> str:
    count, reused = len(computed.rows), computed.counts.reused
    code = "sweep.resumed" if reused else "sweep.computed"
    sentences = [say(code, done=count - computed.counts.failed, count=count, reused=reused)]
    judged = Counter(row.get("passed") for row in computed.rows)
    if judged[True] or judged[False]:
        has_beta = any("reliability" in row for row in computed.rows)
        code = "sweep.beta_met" if has_beta else "sweep.target_met"
        sentences.append(say(code, met=judged[True], missed=judged[False]))
    return str(joined(sentences))


def _unused_key(
    base: Case, variations: Variations, study: str, computed: ComputedRows
) -> Iterator[ResultWarning]:
    """Warn if the rows vary the very value that the study searches for, and so replaces."""
    keys = {key.removesuffix(".mean") for key in variations.first}
    sought = next(row for row in computed.rows if "error" not in row).get("key")
    if study == "removal" and base.repair:
        has_thickness = base.repair.thickness or "repair.thickness" in keys
        sought = None if has_thickness else "repair.removal_depth"
    if sought in keys:
        yield ResultWarning("unused_input", say("sweep.searched_key", key=sought, study=study))


def _row_warnings(computed: ComputedRows) -> Iterator[ResultWarning]:
    """One warning for each code among the rows, which quotes the first row that has it."""
    counts: Counter[str] = Counter()
    first: dict[str, dict[str, str]] = {}
    for number, row in enumerate(computed.rows, 1):
        found = {each["code"]: each["message"] for each in reversed(row.get("warnings", ()))}
        if "error" in row:
            found = {"rows_failed": one_line(row["error"])}
        name = row.get("name", say("sheets.unnamed_row", row=number))
        for code, message in found.items():
            counts[code] += 1
            first.setdefault(code, {"name": name, "message": message})
    rows = len(computed.rows)
    if failed := counts.pop("rows_failed", 0):
        message = say("sweep.rows_failed", count=failed, rows=rows, **first["rows_failed"])
        yield ResultWarning("rows_failed", message)
    for code, count in counts.items():
        yield ResultWarning(code, say("sweep.rows_warned", count=count, rows=rows, **first[code]))
