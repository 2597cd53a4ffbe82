"""No part of a set is lost from an Abaqus file, however the set is written."""

import itertools

import pytest

from slfem.solvers.dolfinx.mesh_files.reading import read_groups
from tests.solvers.dolfinx.mesh_samples import (
    MESHES,
    TWIN_GEO,
    TWIN_INP,
    assert_is_twin,
    exported,
    imported,
    refusal,
    written,
)
from tests.support import call

EXPOSED = "*Elset, elset=exposed\n362, 363, 364, 365, 366, 367, 368, 369, 370\n"


@pytest.mark.parametrize("path", sorted(MESHES.glob("*.inp")), ids=lambda path: path.stem)
def test_a_stored_file_has_the_groups_of_its_twin(path):
    assert_is_twin(imported(path))


@pytest.mark.dolfinx
def test_a_set_that_is_named_twice_gives_the_life_of_its_twin():
    file = 'section.file="exposed-twice.inp"'
    section = call("run", MESHES / "case.toml", "--set", file, "--json").json["section"]
    assert section["time_to_critical"] == pytest.approx(17.16, abs=0.01)


@pytest.mark.parametrize(
    "sets",
    [
        "*ELSET,ELSET=Exposed\n362,363,364,\n*elset, elset=EXPOSED, generate\n364, 370\n",
        "*Elset, elset=exposed, generate\n362, 370, 2\n** The others\n363, 369, 2\n",
        "*Elset, elset=a, generate\n362, 365\n*Elset, elset=b\na, 366\n"
        '*Elset, elset="c d"\n367, 368\n*Elset, elset=exposed\n369, B, "c d"\n370\n',
        "*Elset,\n elset=exposed,\n generate\n362, 370, 1\n",
        "*Elset, elset=exposed,\n362, 363, 364, 365, 366, 367, 368, 369, 370\n",
        "*Elset, elset=exposed\n362\n*Nset, nset=exposed, generate\n1, 2\n10, 17\n",
        "*Elset, elset=a, generate\n362, 370\n*Nset, nset=exposed, elset=a\n",
        "*Nset, nset=a, generate\n1, 2\n10, 17\n*Surface, name=exposed, type=node\na, 1.\n",
        EXPOSED + "*Elset, elset=unused\n9999, nothing\n",
    ],
)
def test_a_set_may_be_written_in_any_way(tmp_path, sets):
    assert_is_twin(imported(written(tmp_path / "own.inp", TWIN_INP, (EXPOSED, sets))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_in_lower_case_is_read(tmp_path, encoding):
    text = TWIN_INP[TWIN_INP.index("*Node") :].lower()
    (tmp_path / "OWN.INP").write_text(text, encoding, newline="\r\n")
    assert_is_twin(imported(tmp_path / "OWN.INP"))


def test_an_included_file_keeps_its_sets(tmp_path):
    written(tmp_path / "more.inp", "*Elset, elset=exposed, generate\n363, 370\n")
    sets = "*Elset, elset=exposed\n362\n*Include, input=more.inp\n"
    assert_is_twin(imported(written(tmp_path / "own.inp", TWIN_INP, (EXPOSED, sets))))


def test_the_surface_of_an_assembly_gives_the_exposed_face(tmp_path):
    rows = TWIN_INP.split("type=CPS3\n")[1].split("*")[0].splitlines()
    top, surface = {1, 2, *range(10, 18)}, ""
    for number, a, b, c in (map(int, row.split(",")) for row in rows):
        for face, ends in {"S1": {a, b}, "S2": {b, c}, "S3": {c, a}}.items():
            if ends <= top:
                surface += f"Slab-1.{number}, {face}\n"
    assembly = (
        "*End Part\n*Assembly, name=A\n*Instance, name=Slab-1, part=Slab\n*End Instance\n"
        f"*Node\n1, 5., 5., 0.\n*Surface, type=ELEMENT, name=exposed\n{surface}*End Assembly\n"
    )
    changes = ("*Node\n1, 0.0", "*Part, name=Slab\n*Node\n1, 0.0"), (EXPOSED, "")
    assert_is_twin(imported(written(tmp_path / "own.inp", TWIN_INP + assembly, *changes)))


def test_the_faces_of_a_tetrahedron_are_numbered_as_in_the_manual(tmp_path):
    text = "*Node\n1,0,0,0\n2,1,0,0\n3,0,1,0\n4,0,0,1\n*Element, type=DC3D4\n1,1,2,3,4\n"
    text += "".join(f"*Surface, name=f{face}\n1, S{face}\n" for face in "1234")
    groups = read_groups(written(tmp_path / "own.inp", text)).groups
    nodes = [set(itertools.chain(*groups[f"f{face}", 2] + 1)) for face in "1234"]
    assert nodes == [{1, 2, 3}, {1, 4, 2}, {2, 4, 3}, {3, 4, 1}]


@pytest.mark.dolfinx
def test_a_quadratic_export_of_gmsh_with_node_sets_is_read(tmp_path):
    path = exported(tmp_path / "own.inp", TWIN_GEO, order=2, SaveGroupsOfNodes=1)
    assert_is_twin(imported(path))


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (EXPOSED, EXPOSED + "999\n", "inp_member_missing"),
        (EXPOSED, EXPOSED + "nothing\n", "inp_member_missing"),
        (EXPOSED, EXPOSED + "*Elset, elset=exposed, generate\n380, 390\n", "inp_member_missing"),
        (EXPOSED, EXPOSED + "*Elset, elset=exposed_side\n", "group_empty"),
        (EXPOSED, EXPOSED + "*Nset, nset=exposed_side\n5, 100\n", "nodes_off_faces"),
        (EXPOSED, EXPOSED + "*Surface, name=exposed_side\nconcrete\n", "inp_surface"),
        (EXPOSED, EXPOSED + "*Elgen\n362, 5\n", "inp_keyword"),
        (EXPOSED, EXPOSED + "*Node\n1, 5, 5\n", "inp_number_twice"),
        (EXPOSED, EXPOSED + "*Instance, name=a\n*Instance, name=b\n", "inp_parts"),
        (EXPOSED, "*Include, input=own.inp\n", "inp_includes"),
        (EXPOSED, EXPOSED + "*Elset elset=exposed\n371\n", "inp_syntax"),
        (TWIN_INP, "", "empty_file"),
        ("362, 1, 10", "362, 1", "inp_syntax"),
        ("362, 1, 10", "362, 1, 9999", "node_missing"),
        ("CPS3", "CAX3", "cell_type"),
    ],
    ids=lambda value: value.strip()[-24:],
)
def test_what_cannot_be_read_in_full_is_refused(tmp_path, old, new, code):
    assert refusal(written(tmp_path / "own.inp", TWIN_INP, (old, new))) == f"mesh.{code}"
