"""The commands. Each imports its study when it runs, so that `--help` is quick."""

import io
import os
import sys
import traceback
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

import slfem
from slfem.cli.options import AsJson, Assignments, CaseFile, Out, read_case
from slfem.files import write_new

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"slfem {slfem.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Service life of repaired reinforced concrete under chlorides.

    Exit status: 0 computed (whatever the verdict), 2 bad input, 1 could not be computed.
    """


@app.command()
def init(name: Annotated[Path, typer.Argument(help="The new file.")] = Path("case.toml")) -> None:
    """Write a commented starter case. Overwrites nothing."""
    path = name if name.suffix.lower() == ".toml" else Path(f"{name}.toml")
    if not name.name or name.name == "..":
        raise slfem.InputError(f"{name} is a folder. Give a file name, such as wall.toml.")
    write_new(path, files("slfem.case").joinpath("starter.toml").read_bytes())
    print(f"Wrote {path}. Edit it, then: slfem run {path} --out report")


@app.command()
def run(
    path: CaseFile, assignments: Assignments = None, json: AsJson = False, out: Out = None
) -> None:
    """When does the chloride at the steel become critical, and how reliably?"""
    case = read_case(path, assignments)
    from slfem.cli.output import deliver
    from slfem.report.run_page import run_page

    deliver(lambda: slfem.run(case), run_page, json, out)


@app.command()
def verify(json: AsJson = False, out: Out = None) -> None:
    """Check this installation against closed forms and published values."""
    from slfem.cli.output import deliver
    from slfem.report.verify_page import verify_page

    if not deliver(slfem.verify, verify_page, json, out).passed:
        raise typer.Exit(1)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A legacy code page has no β.
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="slfem")
    except slfem.SlfemError as error:
        _fail(str(error), 2 if isinstance(error, slfem.InputError) else 1)
    except MemoryError:
        _fail("There is not enough memory for this case.", 1)
    except Exception as error:
        if os.environ.get("SLFEM_DEBUG"):
            traceback.print_exc()
        _fail(f"This is a fault in slfem: {error!r}. SLFEM_DEBUG=1 shows where.", 1)


def _fail(message: str, status: int) -> None:
    from slfem.report.page import printable

    for line in printable(message).split("\n"):
        print(f"Error: {line}", file=sys.stderr)
    sys.exit(status)
