"""The project's fields, and the fingerprint of the inputs."""

import csv
import html
import io
import json
import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

import slfem
from slfem.report.drawing import draw_chart, render_chart
from slfem.report.finishing import fingerprint
from slfem.report.formats.folder import report_files
from tests.report.gallery import EXAMPLES, US, charts_of, html_of, page_of, result_of
from tests.support import CASES, QUAY_WALL, ROOT, call, plain, published

FIELDS = ("name", "client", "structure", "author", "checker", "date", "revision")
ODD = '=1+1 </style><script>x</script> [red]$\\frac$ {0} {{7*7}} "50 mm" concrete.cover'
PROJECT = {name: f"{ODD} {name}" for name in FIELDS}


def test_the_fields_stay_text_in_the_page():
    page = html_of(
        page_of(replace(result_of("run"), case=published("quay-wall", US | {"project": PROJECT})))
    )
    assert ("<script" in page, page.count("</style>")) == (False, 1)
    assert all(text in html.unescape(page) for text in PROJECT.values())


def test_the_fields_stay_text_in_the_terminal(tmp_path):
    fields = PROJECT | {"client": "\x1b[2J[bold]007"}
    sets = [f"--set=project.{name}={json.dumps(text)}" for name, text in fields.items()]
    printed = "".join(call("nomogram", "--verbose", "--out", tmp_path, *sets).out.split())
    assert ("\x1b" in printed, "\ufffd[2J[bold]007" in printed) == (False, True)
    for name in {*FIELDS} - {"client"}:
        assert "".join(fields[name].split()) in printed


def test_the_fields_stay_text_in_a_figure_that_stands_alone():
    case = published("quay-wall", US | {"project": {"name": f"{ODD}\x0c"}})
    (chart,) = charts_of(page_of(replace(result_of("nomogram"), case=case)))
    assert ODD in draw_chart(chart).get_supxlabel()
    assert [
        each for each in ElementTree.fromstring(render_chart(chart)).iter() if "script" in each.tag
    ] == []


def test_the_fields_stay_text_in_the_spreadsheets(monkeypatch):
    monkeypatch.setattr("slfem.report.formats.folder.render_chart", lambda *_: b"")
    result = slfem.plan(EXAMPLES / "us-deck.toml", US | {"project": PROJECT | {"revision": "007"}})
    files = report_files(page_of(result), result)
    cells = [
        row[1] for row in openpyxl.load_workbook(io.BytesIO(files["quantities.xlsx"]))["project"]
    ]
    assert [cell.value for cell in cells[:7]] == [*[*PROJECT.values()][:6], "007"]
    assert {cell.data_type for cell in cells} == {"s"}
    for name in (name for name in files if name.endswith(".csv")):
        rows = csv.reader(io.StringIO(files[name].decode("utf-8-sig")))
        assert [cell for row in rows for cell in row if cell.startswith("=")] == []


@pytest.mark.parametrize(
    "command",
    [
        ("run", QUAY_WALL),
        ("plan", EXAMPLES / "us-deck.toml"),
        ("sweep", QUAY_WALL, "--vary", "concrete.cover=60:60:1"),
    ],
    ids=lambda command: command[0],
)
def test_a_date_without_quotes_is_text_in_the_json(command):
    sets = "--set=project.date=2026-12-24", "--set=analysis.samples=256"
    assert call(*command, *sets, "--json").json["inputs"]["project"]["date"] == "2026-12-24"


def test_a_sweep_has_the_project_of_its_case():
    result = slfem.sweep(QUAY_WALL, US | {"project.name": "Quay 3"}, vary={"concrete.cover": [60]})
    assert page_of(result).title_block.project["name"] == "Quay 3"


def test_the_fingerprint_is_the_same_on_every_machine():
    # printf '{"a": [1, 0.5]}' | sha256sum
    assert fingerprint({"a": (1.0, 0.5 + 1e-15)}) == "123F-9C56-24FD-0AE2"


def test_only_what_decides_the_numbers_changes_the_fingerprint():
    shown = {"title": "Other", "project.name": "A", "report.units": "us", "concrete.cover": "5 cm"}
    assert fingerprint(plain(shown)) == fingerprint(plain())
    changes = {}, {"concrete.cover": 50.01}, {"analysis.seed": 1}, {"criteria.target_beta": 1.2}
    assert len({fingerprint(plain(change)) for change in changes}) == len(changes)


def test_a_sheet_counts_by_its_values_and_not_by_its_place(tmp_path):
    def with_sheet(name, last):
        (tmp_path / name).write_text(f"Depth (mm),Chloride (% of binder)\n10,2\n30,1\n50,{last}\n")
        return fingerprint(plain({"residual.file": str(tmp_path / name)}))

    assert with_sheet("a.csv", 0.3) == with_sheet("b.csv", 0.3) != with_sheet("a.csv", 0.31)


def test_a_mesh_counts_by_its_bytes_and_not_by_its_folder(tmp_path):
    shutil.copytree(ROOT / "meshes", tmp_path / "meshes")
    (tmp_path / "cases").mkdir()
    copy = shutil.copy(CASES / "mesh-corner.toml", tmp_path / "cases")
    original = fingerprint(published("mesh-corner"))
    assert fingerprint(slfem.load_case(copy)) == original
    with (tmp_path / "meshes" / "repaired-corner.geo").open("a") as file:
        file.write("Mesh.MeshSizeMax = 3;\n")
    assert fingerprint(slfem.load_case(copy)) != original


@pytest.mark.parametrize("change", ["price", "area"])
def test_a_plan_has_another_fingerprint_with_another_price_or_area(change):
    result = result_of("plan")
    first, *others = result.zones
    other = {
        "price": replace(
            result, inputs=result.inputs | {"costs": result.inputs["costs"] | {"damage": 1}}
        ),
        "area": replace(result, zones=(replace(first, area=1.0), *others)),
    }[change]
    prints = [page_of(each).title_block.fingerprint for each in (result, other)]
    assert prints[0] != prints[1]
    assert all(re.fullmatch(r"[0-9A-F]{4}(-[0-9A-F]{4}){3}", each) for each in prints)
