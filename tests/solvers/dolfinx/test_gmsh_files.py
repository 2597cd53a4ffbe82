"""No part of a group is lost from a .geo, .msh or .med file, and the run shows what was read."""

import math
import re

import numpy as np
import pytest

import slfem
from slfem.solvers.dolfinx.meshing import Bar, Box, Sizes, SolidGeometry, mesh_geometry
from tests.solvers.dolfinx.mesh_samples import (
    HALF_BAR,
    MESHES,
    TWIN_GEO,
    assert_is_twin,
    exported,
    imported,
    own_gmsh,
    refusal,
    written,
)
from tests.support import ROOT, call

pytestmark = pytest.mark.dolfinx
CORNER = (MESHES / "corner-signed.geo").read_text()
EXPOSED = 'Physical Curve("exposed") = {1};'
SIGNED_AND_SHARED = TWIN_GEO.replace(
    EXPOSED, 'Physical Curve("top") = {1, 2}; Physical Curve("exposed") = {-1};'
).replace("{8,9}", "{8,-9}")
BLOCK = """
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 30, 40, 20}; MeshSize{:} = 10;
Physical Volume("concrete") = {1};
Physical Surface("exposed") = {-3}; Physical Surface("steel") = {4};
"""


@pytest.mark.parametrize(
    "name",
    [
        "twin.geo",
        "saveall.msh",
        "gmsh-export.med",
        "families.med",
        "family-in-two-dimensions.med",
        "node-groups.med",
    ],
)
def test_a_stored_file_has_the_groups_of_its_twin(name):
    assert_is_twin(imported(MESHES / name))


def test_a_signed_face_is_exposed_and_the_run_shows_it(tmp_path):
    called = call("run", MESHES / "corner.toml", "--verbose", "--out", tmp_path)
    assert "after 25.1 years" in " ".join(called.out.split())
    assert re.search(r"Exposed length +300\.0 mm", called.out)
    assert re.search(r"Perimeter of the steel +62\.7 mm", called.out)
    assert (tmp_path / "groups.svg").exists()


def test_a_med_file_gives_the_life_of_its_twin():
    file = 'section.file="gmsh-export.med"'
    section = call("run", MESHES / "case.toml", "--set", file, "--json").json["section"]
    assert section["time_to_critical"] == pytest.approx(17.16, abs=0.01)
    assert section["exposed_length"] == pytest.approx(60)
    assert section["steel_perimeter"] == pytest.approx(HALF_BAR)
    assert "exposed_area" not in section


def test_a_solid_has_areas(tmp_path):
    file = f'section.file="{written(tmp_path / "block.geo", BLOCK).as_posix()}"'
    settings = ["--set", file, "--set", "concrete.cover=40", "--out", tmp_path, "--json"]
    section = call("run", MESHES / "corner.toml", *settings).json["section"]
    assert (section["exposed_area"], section["steel_area"]) == pytest.approx((600, 600))
    assert (tmp_path / "groups.svg").exists()


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize("how", [{}, {"partitions": 3, "order": 2}], ids=["plain", "partitioned"])
def test_a_msh_keeps_signed_members_and_second_groups(tmp_path, version, binary, how):
    path = tmp_path / "own.msh"
    exported(path, SIGNED_AND_SHARED, MshFileVersion=version, Binary=binary, **how)
    assert_is_twin(imported(path))


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_two_groups_with_one_name_are_joined_in_a_file_from_windows(tmp_path, version):
    script = CORNER.replace('"exposed")={1,-4}', '"exposed")={1}; Physical Curve("b")={4}')
    path = exported(tmp_path / "own.msh", script, MshFileVersion=version)
    text = path.read_text().replace('"b"', '"exposed"')
    path.write_text(text, "utf-8-sig", newline="\r\n")
    assert imported(path, "corner.toml").exposed_measure == pytest.approx(300)


def test_in_version_2_the_cells_of_one_entity_may_be_in_different_groups(tmp_path):
    path = exported(tmp_path / "own.msh", TWIN_GEO, MshFileVersion=2.2)
    head, elements = path.read_text().split("$Elements")
    elements = re.sub(r"(?m)^(\d+ \d 2 \d+) \d+", r"\1 1", elements)
    assert_is_twin(imported(written(path, f"{head}$Elements{elements}")))


def test_a_face_in_two_exposed_groups_counts_once(tmp_path):
    more = 'Physical Curve("exposed_a")={1}; Physical Curve("exposed_b")={4};'
    found = imported(written(tmp_path / "own.geo", CORNER + more), "corner.toml")
    assert (found.exposed_measure, len(found.faces)) == (pytest.approx(300), 2)


def test_the_outline_of_half_a_bar_may_close_along_the_plane_of_symmetry(tmp_path):
    closed = 'Line(11) = {9,7}; Physical Curve("steel") += {11};'
    assert_is_twin(imported(written(tmp_path / "own.geo", TWIN_GEO + closed)))


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ('Physical Curve("exposed") += {99};', "geo_member_missing"),
        ('Physical Curve("exposed_side") = {};', "group_empty"),
        ('Physical Curve("exposed2") = {2};', "near_miss"),
        ('Physical Surface("exposed_side") = {1};', "exposed_no_facets"),
        ('Physical Curve("sealed") = {-1};', "exposed_and_sealed"),
        (
            "Point(20) = {30,45,0}; Point(21) = {40,45,0}; Line(20) = {20,21};"
            'Physical Curve("steel_2") = {20};',
            "steel_stray",
        ),
        (
            'SetFactory("OpenCASCADE"); Disk(30) = {30,45,0,5}; Physical Surface("steel") = {30};',
            "pieces",
        ),
    ],
)
def test_a_part_that_would_be_left_out_is_asked_about(tmp_path, more, code):
    assert refusal(written(tmp_path / "own.geo", TWIN_GEO + more)) == f"mesh.{code}"


def test_an_export_that_has_lost_its_groups_is_refused(tmp_path):
    saved = exported(tmp_path / "own.msh", TWIN_GEO, MshFileVersion=2.2, SaveAll=1)
    assert refusal(saved) == "mesh.group_empty"
    assert refusal(exported(tmp_path / "own.med", CORNER), "corner.toml") == "mesh.med_reversed"
    assert refusal(MESHES / "positive-family.med") == "mesh.med_family"


@pytest.mark.parametrize(
    ("name", "code"), [("saveall.msh", "cut_short"), ("families.med", "unreadable")]
)
def test_half_a_file_is_refused(tmp_path, name, code):
    data = (MESHES / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) // 2])
    assert refusal(tmp_path / name) == f"mesh.{code}"


def test_no_script_runs_under_the_name_of_a_mesh_or_beside_one(tmp_path):
    script = f'Printf("x") > "{(tmp_path / "touched").as_posix()}";\n'
    mesh = (MESHES / "saveall.msh").read_text()
    assert refusal(written(tmp_path / "script.msh", script + mesh)) == "mesh.not_msh"
    assert refusal(written(tmp_path / "script.med", script)) == "mesh.unreadable"
    written(tmp_path / "own.msh.opt", script)
    assert_is_twin(imported(written(tmp_path / "own.msh", mesh)))
    assert not (tmp_path / "touched").exists()


def test_the_example_with_a_solid_bar_is_read_in_metres():
    case = slfem.load_case(ROOT / "cases" / "mesh-patch.toml")
    found = imported(case.section.file, ROOT / "cases" / "mesh-patch.toml")
    assert found.exposed_measure == pytest.approx(200 * 50)
    assert found.steel_measure == pytest.approx(math.pi * 16 * 200, rel=0.02)


def test_a_gmsh_that_the_caller_uses_is_left_as_it_was_and_changes_nothing():
    geometry = SolidGeometry(
        dimension=2,
        bodies=[Box((0, 0), (60, 100))],
        parts=[],
        bars=[Bar((0, 48), 8)],
        core=None,
        fine=[Box((0, 0), (60, 0))],
    )
    sizes, options = Sizes(3, 5, 0.3), {"ElementOrder": 2, "Algorithm": 8, "RecombineAll": 1}
    alone = mesh_geometry(geometry, sizes)
    with own_gmsh() as gmsh:
        gmsh.model.add("mine")
        gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        beside = mesh_geometry(geometry, sizes)
        assert_is_twin(imported(MESHES / "saveall.msh"))
        assert gmsh.isInitialized()
        assert (gmsh.model.list(), gmsh.model.getCurrent()) == (["", "mine"], "mine")
        assert gmsh.model.occ.getMass(2, 1) == pytest.approx(math.pi)
        assert {name: gmsh.option.getNumber(f"Mesh.{name}") for name in options} == options
    assert np.array_equal(beside.points[beside.cells], alone.points[alone.cells])
    assert np.ptp(beside.points, axis=0) == pytest.approx([60, 100])
