"""The commands. Each imports its study when it runs, so that `--help` is quick."""

import gc
import io
import os
import sys
import threading
import traceback
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

import slfem
from slfem.choices import Find, Format, StudyName
from slfem.cli.flags import AsJson, Assignments, CaseFile, Out, Verbose, argument, flag, overrides
from slfem.cli.output import (
    check_not_replaced,
    deliver,
    is_first_rank,
    print_afterword,
    stop_other_ranks,
)
from slfem.errors import SlfemError
from slfem.messages import say
from slfem.report.formats.spelling import SPELL_OUT
from slfem.report.page import printable
from slfem.support import files
from slfem.support.shipped import FOLDERS, copy_examples, copy_starter_plan

Beta = Annotated[float | None, flag("cli.beta")]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_NOT_FOR_THE_STUDY = ("file", "write_case", "json", "out", "verbose")

_MPI_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE")

_EXTRA = ("fastapi", "plotly", "tomlkit", "uvicorn")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"slfem {slfem.__version__}")
        raise typer.Exit


@app.callback(help=str(say("cli.slfem")))
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help=str(say("cli.version")))
    ] = False,
) -> None:
    """Take the options that stand before a command."""


@app.command(help=str(say("cli.init")))
def init(
    name: Annotated[Path | None, argument("cli.new_file")] = None,
    examples: Annotated[bool, typer.Option("--examples", help=str(say("cli.examples")))] = False,
    as_plan: Annotated[bool, typer.Option("--plan", help=str(say("cli.init_plan")))] = False,
) -> None:
    if examples and as_plan:
        raise slfem.InputError(say("cli.examples_or_plan"))
    if examples:
        copy_examples(target := name or Path())
        print(say("cli.wrote_examples", folders=[f"{target / folder}/" for folder in FOLDERS]))
        return
    name = name or Path("plan.toml" if as_plan else "case.toml")
    path = name if name.suffix.lower() == ".toml" else Path(f"{name}.toml")
    if not name.name or name.name == "..":
        raise slfem.InputError(say("cli.name_is_folder", name=name))
    if as_plan:
        print(say("cli.wrote_plan", path=path, sheets=copy_starter_plan(path)))
        return
    files.write_new(path, resources.files("slfem.support").joinpath("starter.toml").read_bytes())
    print(say("cli.wrote_starter", path=path))


@app.command("removal", help=str(say("cli.removal")))
@app.command("run", help=str(say("cli.run")))
def study_of_one_case(
    context: typer.Context,
    path: CaseFile,
    assignments: Assignments = None,
    json: AsJson = False,
    out: Out = None,
    verbose: Verbose = False,
) -> None:
    """Run the study that the command is named after. It takes a case and has no flag of its own."""
    name, case = str(context.command.name), slfem.load_case(path, overrides(assignments))
    deliver(name, lambda: getattr(slfem, name)(case), json, out, verbose)


@app.command(help=str(say("cli.design")))
def design(
    path: CaseFile,
    find: Annotated[Find, flag("cli.find")],
    assignments: Assignments = None,
    json: AsJson = False,
    out: Out = None,
    verbose: Verbose = False,
) -> None:
    case = slfem.load_case(path, overrides(assignments))
    deliver("design", lambda: slfem.design(case, find), json, out, verbose)


@app.command(help=str(say("cli.calibrate")))
def calibrate(
    paths: Annotated[list[Path] | None, argument("cli.design_cases", "[CASE]...")] = None,
    beta: Beta = None,
    repair: Annotated[bool, typer.Option("--repair", help=str(say("cli.repair")))] = False,
    find: Annotated[Find | None, flag("cli.designed")] = None,
    format: Annotated[Format, flag("cli.format")] = "rahimi",
    at_least: Annotated[bool, typer.Option("--at-least", help=str(say("cli.at_least")))] = False,
    assignments: Assignments = None,
    json: AsJson = False,
    out: Out = None,
    verbose: Verbose = False,
) -> None:
    if paths and repair:
        raise slfem.InputError(say("cli.repair_with_files"))
    from slfem.studies.calibrate.design_cases import calibration_cases

    changes = overrides(assignments, {"criteria.target_beta": beta})
    cases = [_load_naming_the_file(path, changes) for path in paths or ()]
    cases = cases or [*calibration_cases(repair, changes)]
    study = partial(slfem.calibrate, cases, find=find, format=format, at_least=at_least)
    deliver("calibrate", study, json, out, verbose)


def _load_naming_the_file(path: Path, changes: dict[str, Any]) -> "slfem.Case":
    try:
        return slfem.load_case(path, changes)
    except slfem.InputError as error:
        raise slfem.InputError(say("cli.in_file", path=path), *error.args) from None


@app.command(help=str(say("cli.nomogram")))
def nomogram(
    path: Annotated[Path | None, argument("cli.chart_case", "[CASE]")] = None,
    beta: Beta = None,
    service_life: Annotated[float | None, flag("cli.service_life")] = None,
    surface_chloride: Annotated[float | None, flag("cli.surface_chloride")] = None,
    residual_chloride: Annotated[float | None, flag("cli.residual_chloride")] = None,
    assignments: Assignments = None,
    json: AsJson = False,
    out: Out = None,
    verbose: Verbose = False,
) -> None:
    repair = residual_chloride is not None
    if path and repair:
        raise slfem.InputError(say("cli.residual_with_case"))
    from slfem.studies.nomogram import chart_case

    flags = {
        "criteria.target_beta": beta,
        "criteria.service_life": service_life,
        "exposure.surface_chloride": surface_chloride,
        "concrete.initial_chloride": residual_chloride,
    }
    changes = overrides(assignments, flags)
    case = slfem.load_case(path, changes) if path else chart_case(repair, changes)
    folder = out or (None if json else Path("nomogram"))
    deliver("nomogram", lambda: slfem.nomogram(case, path=bool(path)), json, folder, verbose)


@app.command(help=str(say("cli.plan")))
def plan(
    path: CaseFile,
    scheduler: Annotated[str | None, flag("cli.scheduler", "ADDRESS")] = None,
    assignments: Assignments = None,
    json: AsJson = False,
    out: Out = None,
    verbose: Verbose = False,
) -> None:
    def compute() -> "slfem.PlanResult":
        return slfem.plan(path, overrides(assignments), scheduler=scheduler, checkpoint=out)

    deliver_resumable("plan", compute, json, out, verbose)


@app.command(help=str(say("cli.fit")))
def fit(
    context: typer.Context,
    file: Annotated[Path, argument("cli.profiles", "FILE")],
    age: Annotated[str | None, flag("cli.age", "YEARS")] = None,
    convection_depth: Annotated[str | None, flag("cli.convection_depth", "MM")] = None,
    from_depth: Annotated[str | None, flag("cli.from_depth", "MM")] = None,
    initial: Annotated[str | None, flag("cli.initial", "C")] = None,
    ageing_exponent: Annotated[float | None, flag("cli.ageing_exponent", "ALPHA")] = None,
    cement: Annotated[str | None, flag("cli.cement", "NAME")] = None,
    temperature: Annotated[str | None, flag("cli.temperature", "DEGC")] = None,
    binder_content: Annotated[str | None, flag("cli.binder_content", "KG/M3")] = None,
    density: Annotated[str | None, flag("cli.density", "KG/M3")] = None,
    cover: Annotated[str | None, flag("cli.fit_cover", "MM")] = None,
    critical: Annotated[str | None, flag("cli.fit_critical", "C")] = None,
    sheet: Annotated[str | None, flag("cli.sheet", "NAME")] = None,
    column: Annotated[str | None, flag("cli.column", "HEADING")] = None,
    core: Annotated[list[str] | None, flag("cli.core", "NAME")] = None,
    zone: Annotated[list[str] | None, flag("cli.zone", "NAME")] = None,
    depth_column: Annotated[str | None, flag("cli.depth_column", "HEADING")] = None,
    core_column: Annotated[str | None, flag("cli.core_column", "HEADING|none")] = None,
    zone_column: Annotated[str | None, flag("cli.zone_column", "HEADING|none")] = None,
    age_column: Annotated[str | None, flag("cli.age_column", "HEADING|none")] = None,
    depths_run: Annotated[str | None, flag("cli.depths_run", "down|across")] = None,
    hidden: Annotated[str | None, flag("cli.hidden", "read|omit")] = None,
    encoding: Annotated[str | None, flag("cli.encoding", "NAME")] = None,
    depth_unit: Annotated[str | None, flag("cli.depth_unit", "mm|cm|m|in")] = None,
    chloride_unit: Annotated[str | None, flag("cli.chloride_unit", "UNIT")] = None,
    decimal: Annotated[str | None, flag("cli.decimal", "point|comma")] = None,
    below_detection: Annotated[
        str | None, flag("cli.below_detection", "half|zero|limit|omit")
    ] = None,
    write_case: Annotated[Path | None, flag("cli.write_case", "FILE")] = None,
    json: AsJson = False,
    out: Out = None,
    verbose: Verbose = False,
) -> None:
    """Pass each flag that was given to the study, as the argument of the same name."""
    given = {
        key: value
        for key, value in context.params.items()
        if key not in _NOT_FOR_THE_STUDY and value not in (None, (), [])
    }
    from slfem.report.pages.fit import fitted_case_text

    if write_case:
        files.check_new(write_case)
    check_not_replaced(file, out, "fits.csv", "residuals.csv", "fits.xlsx")

    def study() -> "slfem.FitResult":
        result = slfem.fit(file, **given)
        if write_case:
            files.write_new(write_case, fitted_case_text(result).encode())
        return result

    deliver("fit", study, json, out, verbose)
    if write_case:
        print_afterword(str(say("cli.wrote_case", path=write_case)), json)


@app.command(help=str(say("cli.sweep")))
def sweep(
    path: CaseFile,
    vary: Annotated[list[str] | None, flag("cli.vary", "KEY=FROM:TO:STEP")] = None,
    table: Annotated[Path | None, flag("cli.table", "FILE")] = None,
    sheet: Annotated[str | None, flag("cli.sheet", "NAME")] = None,
    encoding: Annotated[str | None, flag("cli.encoding", "NAME")] = None,
    hidden: Annotated[str | None, flag("cli.hidden", "read|omit")] = None,
    study: Annotated[StudyName, flag("cli.study")] = "run",
    find: Annotated[Find | None, flag("cli.sweep_find")] = None,
    scheduler: Annotated[str | None, flag("cli.scheduler", "ADDRESS")] = None,
    assignments: Assignments = None,
    json: AsJson = False,
    out: Out = None,
    verbose: Verbose = False,
) -> None:
    ranges = _ranges(vary or [])
    from slfem.report.pages.sweep import SHEET

    check_not_replaced(table, out, SHEET)

    def compute() -> "slfem.SweepResult":
        return slfem.sweep(
            path,
            overrides(assignments),
            vary=ranges,
            table=table,
            sheet=sheet,
            encoding=encoding,
            hidden=hidden,
            study=study,
            find=find,
            scheduler=scheduler,
            checkpoint=out,
        )

    deliver_resumable("sweep", compute, json, out, verbose)


def deliver_resumable(
    name: str, compute: Callable[[], object], json: bool, out: Path | None, verbose: bool
) -> None:
    """Deliver a study that runs on the sweep's workers, and saves its rows under `out`."""
    if any(os.environ.get(size, "1") != "1" for size in _MPI_SIZES):
        raise slfem.InputError(say("sweep.under_mpi"))
    try:
        deliver(name, compute, json, out, verbose)
    except KeyboardInterrupt:
        message = say("sweep.stopped_with_out" if out else "sweep.stopped", folder=out)
        print(printable(str(message)), file=sys.stderr)
        raise


def _ranges(vary: list[str]) -> dict[str, str]:
    ranges = {}
    for each in vary:
        key, _, text = (part.strip() for part in each.partition("="))
        if not key or not text:
            raise slfem.InputError(say("sweep.not_an_assignment", text=each))
        if key in ranges:
            raise slfem.InputError(say("sweep.varied_twice", key=key))
        ranges[key] = text
    return ranges


@app.command("app", help=str(say("app.help")))
def serve(
    path: Annotated[Path | None, argument("app.file", "[FILE]")] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help=str(say("app.port")))
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help=str(say("app.no_browser")))
    ] = False,
) -> None:
    """Serve the page until Ctrl-C. Its address is the first line of standard output."""
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise SlfemError(say("app.extra_missing", packages=missing))
    from slfem.app.server import listening

    with suppress(KeyboardInterrupt), listening(path, port or 0) as app:
        print(app.address, flush=True)
        print(say("app.running"), file=sys.stderr)
        if not no_browser:  # A browser in the terminal would not return until it is closed.
            threading.Thread(target=webbrowser.open, args=(app.address,), daemon=True).start()
        app.run()


@app.command(help=str(say("cli.verify")))
def verify(json: AsJson = False, out: Out = None, verbose: Verbose = False) -> None:
    if not deliver("verify", slfem.verify, json, out, verbose).passed:
        raise typer.Exit(1)


def start() -> None:
    """Run the command line as a process of its own.

    Garbage collection is put off: scanning the objects of the imports would take a sixth of a run.
    """
    gc.set_threshold(200_000)
    # Jupyter passes on a backend that may not be installed here, and then Matplotlib fails to
    # import. Figures that go to files need none.
    os.environ.pop("MPLBACKEND", None)
    try:
        main()
    finally:
        gc.freeze()


def main() -> None:
    """Run the command in `sys.argv`, and turn any error into a message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A legacy code page has no β.
            stream.reconfigure(errors=SPELL_OUT)
    try:
        app(prog_name="slfem")
    except slfem.SlfemError as error:
        _fail(str(error), 2 if isinstance(error, slfem.InputError) else 1)
    except MemoryError:
        _fail(str(say("cli.no_memory")), 1)
    except Exception as error:
        if os.environ.get("SLFEM_DEBUG"):
            traceback.print_exc()
        _fail(str(say("cli.fault", error=error)), 1)


def _fail(message: str, status: int) -> None:
    for line in printable(message).split("\n") if is_first_rank() else ():
        print(say("cli.error", problem=line), file=sys.stderr)
    stop_other_ranks(status)
    sys.exit(status)
