"""What the server refuses. Every request goes to the tests' own server, about files made here."""

import io
import zipfile
from urllib.parse import urlsplit

import pytest

from slfem import InputError, load_case
from slfem.app.file_guard import restrict_reading
from slfem.app.jobs import StudyJob, run_job
from slfem.app.routes import route_names
from slfem.solvers.dolfinx.mesh_files.reading import read_groups
from tests.app.samples import CORES, COVERS, PLAIN, PLAN, SURVEY

ROUTES = [
    name.format(name="words", what="case").replace("static/words", "static/main.js").split()
    for name in route_names()
]
NOT_HANDED = "only the files that you hand it"


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def test_it_listens_on_the_loopback_address_alone(app):
    assert app.listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_every_route_needs_the_token_the_host_and_the_origin(app, client, method, path):
    host, token = urlsplit(app.address).netloc, urlsplit(app.address).path.strip("/")
    for prefix in ("", f"/{token[:-1]}", f"/{token}x", "/é"):
        assert client.request(method, f"http://{host}{prefix}{path}").status_code == 403
    port = host.partition(":")[2]
    for name, value in [
        ("Host", f"other.invalid:{port}"),
        ("Host", f"localhost:{port}"),
        ("Host", "127.0.0.1"),
        ("Origin", "http://other.invalid"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
    ]:
        assert client.request(method, path, headers={name: value}).status_code == 403
    allowed = client.request(method, path, headers={"Origin": f"http://{host}"})
    assert allowed.status_code in (200, 400, 422)
    assert "default-src 'none'" in allowed.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "path",
    ["docs", "redoc", "openapi.json", "static/..%2Froutes.py", "static/%2E%2E", "static/x.js"],
)
def test_nothing_is_served_but_the_page(client, path):
    assert client.get(path).status_code == 404


def naming_files(sheet, covers):
    """A case or a plan for each key that names a sheet."""
    zone = "area = 1100\nset = "
    return [
        f"{PLAIN}[residual]\nfile = '{sheet}'",
        f"{PLAIN}[[inspection]]\nage = 10\nfile = '{sheet}'",
        PLAIN.replace("cover = 50", f"cover = {{ file = '{covers}' }}"),
        PLAN.replace('"car-park-chloride.csv"', f"'{sheet}'"),
        PLAN.replace('"car-park-cover.csv"', f"'{covers}'"),
        PLAN.replace('"car-park-cover.csv"', f"{{ file = '{covers}' }}"),
        PLAN.replace("area = 1100", f"{zone}{{ 'residual.file' = '{sheet}' }}"),
        PLAN.replace("area = 1100", f"{zone}{{ 'concrete.cover' = {{ file = '{covers}' }} }}"),
        PLAN.replace("area = 1100", f"{zone}{{ concrete.cover.file = '{covers}' }}"),
    ]


@pytest.mark.parametrize("number", range(len(naming_files("", ""))))
@pytest.mark.parametrize("way", ["absolute", "relative"])
def test_no_key_reads_a_file_that_was_not_handed_over(client, tmp_path, number, way):
    (tmp_path / "cores.csv").write_text(CORES)
    (tmp_path / "covers.csv").write_text(COVERS)
    folder = tmp_path if way == "absolute" else ".."
    text = naming_files(f"{folder}/cores.csv", f"{folder}/covers.csv")[number]
    handed = {"case.toml": text.encode()} | {path.name: path.read_bytes() for path in SURVEY}
    (problem,) = client.upload("case.zip", zipped(handed)).json()["problems"]
    assert NOT_HANDED in problem
    assert any(NOT_HANDED in sheet["problem"] for sheet in client.view("sheets")["sheets"])
    assert client.post("api/job?study=run").status_code == 400

    # The reader itself refuses, so this would hold for a key that the app does not know.
    (own := tmp_path / "own").mkdir()
    for name, content in handed.items():
        (own / name).write_bytes(content)
    study = "plan" if "[survey]" in text else "run"
    job = StudyJob(study, False, 1, "", own / "case.toml", tuple(handed), tmp_path / "checkpoint")
    assert NOT_HANDED in " ".join(run_job(job, {}).problems)


def test_the_limit_on_files_ends_with_its_block(tmp_path):
    (tmp_path / "case.toml").write_text(PLAIN)
    with restrict_reading(tmp_path, []), pytest.raises(InputError, match=NOT_HANDED):
        load_case(tmp_path / "case.toml")
    assert load_case(tmp_path / "case.toml").concrete.cover.mean == 50


def test_a_mesh_includes_only_what_was_handed_over(tmp_path):
    (tmp_path / "nodes.inp").write_text("*NODE\n1,0,0\n2,1,0\n3,0,1\n")
    deck = "*INCLUDE, INPUT=nodes.inp\n*ELEMENT, TYPE=CPS3, ELSET=concrete\n1,1,2,3\n"
    (tmp_path / "deck.inp").write_text(deck)
    with restrict_reading(tmp_path, ["deck.inp"]), pytest.raises(InputError, match=NOT_HANDED):
        read_groups(tmp_path / "deck.inp")
    with restrict_reading(tmp_path, ["deck.inp", "nodes.inp"]):
        assert len(read_groups(tmp_path / "deck.inp").points) == 3


@pytest.mark.parametrize("name", ["a.geo", "a.GEO", "a.xdmf", "a.xmf", "a.med"])
def test_a_script_or_a_mesh_with_links_is_neither_taken_nor_read(client, tmp_path, name):
    assert client.upload(name, b"x").status_code == 400
    assert client.upload("a.zip", zipped({"a.toml": PLAIN, name: "x"})).status_code == 400
    (tmp_path / name).write_text("Point(1) = {0, 0, 0};")
    with restrict_reading(tmp_path, [name]), pytest.raises(InputError, match="or use slfem run"):
        read_groups(tmp_path / name)


def test_a_plan_takes_no_mesh_which_its_own_workers_would_read_unchecked(client):
    text = f"{PLAN}[section]\nshape = 'mesh'\nfile = 'a.inp'\nunit = 'mm'"
    handed = {"a.toml": text, "a.inp": "*NODE"} | {path.name: path.read_bytes() for path in SURVEY}
    (problem,) = client.upload("a.zip", zipped(handed)).json()["problems"]
    assert "does not go in a plan" in problem


@pytest.mark.parametrize(
    "name",
    [
        "../a.csv",
        "..",
        "a\\b.csv",
        "/a.csv",
        "c:a.csv",
        "a\0.csv",
        "a.geo ",
        "NUL.csv",
        "",
        "a" * 300,
    ],
)
def test_a_name_that_is_not_that_of_a_plain_file_is_refused(client, name):
    assert "Rename the file" in client.upload(name, CORES).json()["problems"][0]
    assert client.view("draft") == {"revision": 0}


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.toml", b"#" * 1_000_001, "1 MB"),
        ("a.toml", b"cover = 2,5", "a.toml, line 1"),
        ("a.zip", b"PK", "cannot be unpacked"),
        ("a.zip", zipped({"a.toml": PLAIN, "b.csv": b"0" * 20_000_001}), "20 MB"),
        ("a.zip", zipped({"b.csv": CORES}), "exactly one .toml"),
        ("a.zip", zipped({"a.toml": PLAIN, "x/b.csv": "1", "y/B.csv": "2"}), "same name"),
    ],
    ids=["large", "syntax", "damaged", "swells", "no case", "twice"],
)
def test_a_refused_upload_leaves_the_open_case_as_it_was(client, name, content, reason):
    before = client.upload("mine.toml", PLAIN).json()
    assert reason in client.upload(name, content).json()["problems"][0]
    assert client.view("draft") | {"notice": ""} == before


def test_a_zip_writes_nothing_outside_the_workspace(app, client):
    client.upload("a.zip", zipped({"a.toml": PLAIN, "../out.csv": CORES})).raise_for_status()
    assert not (app.session.workspace.folder.parent / "out.csv").exists()


def test_an_example_is_chosen_by_name_and_never_by_path(client, tmp_path):
    (tmp_path / "private.toml").write_text(PLAIN)
    for name in (str(tmp_path / "private"), "validity/base", "mesh-corner"):
        assert client.change("example", name=name).status_code == 400
