"""The form and the document: nothing is lost, and what is typed is what is saved."""

import io
import re
import tomllib
import zipfile
from importlib.resources import files

import pytest

from slfem import load_case
from slfem.app import case_files, editing
from slfem.app.case_files import draft_from_zip, pack_draft
from slfem.app.draft import Draft
from slfem.app.fields import all_fields
from slfem.case.fields import describe_keys
from slfem.case.schema import Case
from slfem.messages.catalogue import entries
from slfem.units.conversion import ChlorideBasis
from tests.app.samples import CORES, COVERS, PLAIN, PLAN, WALL
from tests.support import CASES

EXAMPLES = ["starter", *case_files.examples()]


def edited(text, values):
    return editing.with_values(Draft("a.toml", text), values)[0]


def marked(draft):
    fields = (field for group in draft["groups"] for field in group.get("fields", ()))
    return [field["key"] for field in fields if field["problem"]]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_opens_and_an_edit_changes_one_line_of_it(client, name):
    draft = client.change("example", name=name).json()
    assert draft["problems"] == []
    if name != "starter":
        assert draft["text"] == case_files.examples()[name][0].read_text("utf-8")
    after = client.set({"title": "Other"})["text"].splitlines()
    changed = [b for a, b in zip(draft["text"].splitlines(), after, strict=True) if a != b]
    assert changed == ['title = "Other"']


def test_the_form_has_every_key_of_the_schema_and_help_for_each():
    keys = describe_keys(ChlorideBasis(), Case)
    leaves = {key for key in keys if not any(other.startswith(f"{key}.") for other in keys)}
    repeated = {name: [{}] for name in ("layer", "stage", "inspection", "correlation")}
    assert {key.replace("[1]", "") for key in all_fields(repeated)} == leaves
    fields = all_fields(repeated) | all_fields(tomllib.loads(PLAN))
    assert [key for key, field in fields.items() if not field.spec.description] == []


def test_keys_and_comments_that_the_form_does_not_know_survive():
    text = f"# mine\nfuture = [1, 2]  # kept\n{PLAIN}extra.deep = true\n"
    after = edited(text, {"criteria.service_life": "75", "project.name": "12"}).text
    assert after.startswith(text.replace("service_life = 50", "service_life = 75"))
    assert tomllib.loads(after)["project"] == {"name": "12"}


def test_a_key_is_added_whatever_the_layout_of_the_file():
    text = "concrete.cover = 50\nexposure = { sealed = true }\n[repair.mix]\nslag = 5\n[criteria]\n"
    values = {
        "concrete.age": "3",
        "exposure.temperature": "4",
        "repair.thickness": "5",
        "title": "T",
    }
    assert edited(text, values).document() == {
        "title": "T",
        "concrete": {"cover": 50, "age": 3},
        "exposure": {"sealed": True, "temperature": 4},
        "repair": {"mix": {"slag": 5}, "thickness": 5},
        "criteria": {},
    }


@pytest.mark.parametrize(
    ("values", "cover"),
    [
        ({"concrete.cover": "2.5 in"}, {"mean": "2.5 in", "sd": 6}),
        ({"concrete.cover.cov": "0.2"}, {"mean": 60, "cov": 0.2}),
        ({"concrete.cover.sd": ""}, 60),
        ({"concrete.cover": ""}, {"sd": 6}),
        ({"concrete.cover": "{ mean = 5, cov = 0.1 }"}, {"mean": 5, "cov": 0.1}),
        ({"concrete.cover": "5\n[evil]"}, {"mean": "5\n[evil]", "sd": 6}),
    ],
)
def test_a_mean_and_its_scatter_are_set_apart(values, cover):
    assert edited(WALL, values).document()["concrete"]["cover"] == cover


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("analysis.times", "1, 2.5; 10", [1, 2.5, 10]),
        ("analysis.times", "2,5", ["2,5"]),
        ("analysis.models", "fe, simplified", ["fe", "simplified"]),
        ("analysis.credit_age", "true", True),
        ("residual.cores", "1, 2", ["1", "2"]),
        ("project.date", "2026-01-05", "2026-01-05"),
    ],
)
def test_what_is_typed_takes_the_type_of_its_key(key, typed, value):
    table, name = key.split(".")
    assert edited(PLAIN, {key: typed}).document()[table][name] == value


def test_a_material_replaces_the_values_that_would_hide_it_and_says_so(client):
    client.upload("wall.toml", WALL)
    draft = client.set({"repair.material": "PCC II"})
    assert "repair.diffusion_coefficient and repair.ageing_exponent" in draft["notice"]
    repair = load_case(tomllib.loads(draft["text"])).repair
    assert (repair.diffusion_coefficient.mean, repair.ageing_exponent.mean) == (2.7e-12, 0.22)
    assert client.change("undo").json()["text"] == WALL


def test_one_drag_of_a_slider_is_undone_in_one_step(client):
    client.upload("wall.toml", WALL)
    for depth in "123":
        client.change("set", values={"repair.removal_depth": depth}, gesture="drag")
    assert client.change("undo").json()["text"] == WALL


def test_tables_are_added_and_removed(client):
    client.change("example", name="car-park")
    client.change("add", name="zone")
    assert marked(client.set({"zone[5].name": "Roof"})) == ["zone[5].area"]
    zones = tomllib.loads(client.change("remove", name="zone[2]").json()["text"])["zone"]
    assert [zone["name"] for zone in zones] == ["Ramp", "Bays", "Soffit", "Roof"]
    assert client.change("add", name="stage").status_code == 400
    assert client.change("set", values={"zone[9].name": "x"}).status_code == 400


def test_text_from_before_another_change_does_not_overwrite_it(client):
    old = client.upload("a.toml", PLAIN).json()["revision"]
    new = client.set({"title": "Kept"})["revision"]
    assert client.change("rewrite", text=WALL, revision=old).status_code == 400
    assert client.change("rewrite", text=WALL, revision=new).json()["text"] == WALL


def test_a_file_on_the_command_line_is_saved_with_the_sheets_that_it_names(tmp_path):
    for folder, content in (("lab", CORES), ("site", COVERS)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "data.csv").write_text(content)
    text = PLAIN.replace("cover = 50", "cover = { file = 'site/data.csv' }")
    (tmp_path / "a.toml").write_text(f"{text}[residual]\nfile = 'lab/data.csv'  # from the lab")
    name, content = pack_draft(draft := case_files.draft_from_disk(tmp_path / "a.toml"))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(tmp_path / "saved")
    again, original = load_case(tmp_path / "saved" / "a.toml"), load_case(tmp_path / "a.toml")
    assert (again.concrete, again.residual) == (original.concrete, original.residual)
    assert "# from the lab" in draft.text
    assert (draft_from_zip(name, content).text, draft_from_zip(name, content).files) == (
        draft.text,
        draft.files,
    )


def test_a_case_with_a_script_opens_without_it_and_keeps_its_key():
    draft = case_files.draft_from_disk(CASES / "mesh-corner.toml")
    assert pack_draft(draft) == ("mesh-corner.toml", (CASES / "mesh-corner.toml").read_bytes())


def test_a_file_that_an_uploaded_case_names_is_asked_for_and_then_taken(client):
    draft = client.upload("a.toml", f"{PLAIN}[residual]\nfile = 'C:\\lab\\cores.csv'").json()
    assert "cores.csv" in draft["problems"][0]
    assert client.upload("cores.csv", CORES).json()["problems"] == []


def test_cover_readings_are_told_from_chloride(client):
    client.upload("wall.toml", WALL)
    document = tomllib.loads(client.upload("meter.csv", COVERS).json()["text"])
    assert document["concrete"]["cover"] == {"file": "meter.csv"}
    assert document["residual"] == tomllib.loads(WALL)["residual"]
    assert client.view("sheets")["sheets"][0]["plot"]["lines"][0]["x"] == list(range(50, 62))


def test_a_new_sheet_is_not_read_with_the_options_of_the_old_one(client):
    client.upload("old.csv", "Depth,Chloride (% of binder)\n1,2\n2,1\n")
    client.set({"residual.depth_unit": "cm"})
    assert tomllib.loads(client.upload("new.csv", CORES).json()["text"])["residual"] == {
        "file": "new.csv"
    }


def test_the_page_has_a_word_for_all_that_it_asks_for_and_none_to_spare():
    source = "".join(each.read_text("utf-8") for each in (files("slfem.app") / "static").iterdir())
    asked = set(re.findall(r'(?:\bwords\.|data-(?:word|label)=")(\w+)', source)) - {"js"}
    asked |= {f"tab_{name}" for name in re.findall(r'id="panel-(\w+)"', source)}
    assert asked | {"passes", "fails", "undecided", "estimate"} == set(entries("app_page"))


def test_cover_readings_of_several_zones_offer_the_choice_of_one(client):
    client.upload("wall.toml", WALL)
    rows = [f"{zone};{50 + at}" for zone in ("Deck, north", "Pier") for at in range(10)]
    client.upload("meter.csv", "\n".join(["Zone;Cover (mm)", *rows]))
    (sheet,) = client.view("sheets")["sheets"]
    (asked,) = (field for field in sheet["fields"] if field["short"])
    assert "Pier" in sheet["problem"]
    assert asked["choices"] == ['["Deck, north"]', "Pier"]
    assert client.set({asked["key"]: asked["choices"][0]})["problems"] == []


def test_a_mesh_takes_the_place_of_a_script_and_a_second_deck_is_a_part_of_it(client):
    client.upload("corner.toml", (CASES / "mesh-corner.toml").read_bytes())
    client.upload("corner.inp", "*INCLUDE, INPUT=nodes.inp")
    draft = client.upload("nodes.inp", "*NODE").json()
    assert tomllib.loads(draft["text"])["section"]["file"] == "corner.inp"
    with zipfile.ZipFile(io.BytesIO(client.get("api/downloads/case").content)) as archive:
        assert archive.namelist() == ["corner.toml", "corner.inp", "nodes.inp"]


@pytest.mark.parametrize("text", ["concrete = 3", "[[concrete]]\nage = 1"])
def test_a_value_in_the_place_of_a_table_is_not_overwritten(client, text):
    client.upload("a.toml", text)
    assert "not a table" in client.change("set", values={"concrete.cover": "5"}).text
    assert client.view("draft")["text"] == text


def test_an_option_for_the_cover_sheet_of_a_survey_leaves_the_chloride_sheet_alone():
    survey = edited(PLAN, {"survey.cover.depth_unit": "cm"}).document()["survey"]
    assert survey["cover"] == {"file": "car-park-cover.csv", "depth_unit": "cm"}
    assert "depth_unit" not in survey


def test_a_coefficient_from_the_cores_shows_no_number_to_copy(client):
    """It holds at the age of the cores, and a typed one at 28 days."""
    groups = client.change("example", name="starter").json()["groups"]
    fields = {field["key"]: field for group in groups for field in group.get("fields", ())}
    assert fields["concrete.diffusion_coefficient"]["default"] == "from the cores"


def test_a_sheet_that_lacks_the_mix_asks_for_those_fields_alone(client):
    client.change("example", name="starter")
    sheet = CORES.replace("% of binder", "% of concrete")
    draft = client.put("api/files", params={"name": "lab.csv"}, content=sheet).json()
    assert "concrete.diffusion_coefficient" not in marked(draft)
    (view,) = client.get("api/views/sheets").json()["sheets"]
    assert ("Binder content" in view["problem"], "--" in view["problem"]) == (True, False)
