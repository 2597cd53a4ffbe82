"""Results reach pipes, spreadsheets and XML readers intact."""

import csv
import io
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import openpyxl
import pytest
from rich.console import Console

from slfem.cli.app import main
from slfem.report.drawing import render_chart
from slfem.report.formats.spelling import spelled_out
from slfem.report.formats.spreadsheets import as_csv, as_xlsx
from slfem.report.formats.text import print_page
from slfem.report.page import Chart, Page, PageSection, PageTable
from tests.support import QUAY_WALL, ROOT

RUN = ["run", str(QUAY_WALL), "--set", "analysis.samples=2048"]
ILLEGAL_IN_XML = ["\x00", "\x0b", "\x1b", "\ufffe", "\uffff", "\udc80"]


def piped(monkeypatch, *arguments):
    """What the command writes to both streams, where they are in cp1252."""
    streams = {name: io.TextIOWrapper(io.BytesIO(), "cp1252") for name in ("stdout", "stderr")}
    for name, stream in streams.items():
        monkeypatch.setattr(sys, name, stream)
    monkeypatch.setattr(sys, "argv", ["slfem", *arguments])
    with pytest.raises(SystemExit):
        main()
    for stream in streams.values():
        stream.seek(0)
    return [stream.read() for stream in streams.values()]


@pytest.mark.parametrize("arguments", [RUN, ["run", "β.toml"]])
def test_a_cp1252_pipe_gets_beta_spelt_out(monkeypatch, arguments):
    text = "".join(piped(monkeypatch, *arguments))
    assert ("beta" in text, "?" in text) == (True, False)


def test_json_in_a_cp1252_pipe_keeps_every_character(monkeypatch):
    out, _ = piped(monkeypatch, *RUN, "--set", "title=β Łódź 桥", "--json")
    assert json.loads(out)["inputs"]["title"] == "β Łódź 桥"


def test_only_what_the_encoding_lacks_is_spelt_out():
    spelt = spelled_out("α ≤ −1, Δx, √τ, 5 μA/cm², Košice, Győr, 桥", "cp1252")
    assert spelt == r"alpha <= -1, Delta x, sqrt tau, 5 uA/cm², Košice, Gyor, \u6865"


def test_every_symbol_of_the_package_has_a_spelling():
    paths = [path for kind in ("py", "toml") for path in (ROOT / "slfem").rglob(f"*.{kind}")]
    symbols = {c for path in paths for c in path.read_text("utf-8") if not c.isascii()}
    assert {c for c in symbols if not c.isalpha() and "\\" in spelled_out(c, "cp1252")} == set()


def test_columns_stay_aligned_when_symbols_are_spelt_out():
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    table = PageTable(["β", "left"], [["α", "left"], ["1", "left"]])
    print_page(
        Page("", "", "", None, [PageSection("", [table], in_terminal=True)]), Console(file=stream)
    )
    stream.seek(0)
    assert len({line.index("left") for line in stream if "left" in line}) == 1


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("name", ["=1+1", "a;=1+1", "a; @A1", 'a;"+1"', "a\t-1+1", "a,b\n=1+1"])
def test_no_way_of_splitting_a_csv_file_gives_a_formula(name, delimiter):
    text = as_csv([[name, 1.0], ["core", name]]).decode()
    rows = csv.reader(io.StringIO(text), delimiter=delimiter)
    assert [c for row in rows for c in row if c.lstrip(' "').startswith(tuple("=+-@"))] == []


def test_harmless_cells_are_unchanged():
    assert as_csv([["a;b", "1-2", -1.5]]) == b"a;b,1-2,-1.5\r\n"


@pytest.mark.parametrize("character", ILLEGAL_IN_XML, ids=ascii)
def test_a_workbook_opens_whatever_a_name_holds(character):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx({"fits": lambda: [[f"K{character}1"]]})))
    assert book["fits"]["A1"].value == "K\ufffd1"


@pytest.mark.parametrize("character", ILLEGAL_IN_XML, ids=ascii)
def test_a_figure_is_valid_xml_whatever_a_label_holds(character):
    chart = Chart("name", "", lambda figure: figure.suptitle(f"K{character}1"))
    assert ElementTree.fromstring(render_chart(chart)).tag.endswith("svg")


def test_a_figure_is_valid_xml_whatever_a_tick_label_holds():
    chart = Chart("name", "", lambda figure: figure.subplots().bar(["K\uffff1"], [1]))
    assert ElementTree.fromstring(render_chart(chart)).tag.endswith("svg")


def python(backend, *arguments):
    environment = os.environ | {"MPLBACKEND": backend}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


def test_the_backend_that_jupyter_passes_on_does_not_lose_the_report(tmp_path):
    done = python(
        "module://matplotlib_inline.backend_inline", "-m", "slfem", *RUN, "--out", tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "report.html").exists()


def test_a_python_caller_keeps_its_backend():
    code = (
        "import slfem.cli.app; from slfem.report.drawing import Chart, render_chart; "
        "render_chart(Chart('name', '', lambda figure: None)); "
        "import os, matplotlib; print(os.environ['MPLBACKEND'], matplotlib.get_backend())"
    )
    assert python("ps", "-c", code).stdout.split() == ["ps", "ps"]
