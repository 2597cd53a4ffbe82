"""The formats in which each cell carries the number of its group."""

import gzip
import re
import sys
from types import ModuleType

import numpy as np
import pytest

from slfem.solvers.dolfinx.mesh_files.reading import read_groups
from tests.solvers.dolfinx.mesh_samples import (
    MESHES,
    TWIN_GEO,
    assert_is_twin,
    exported,
    imported,
    refusal,
    written,
)
from tests.support import call

pytestmark = pytest.mark.dolfinx
NUMBERS = {"repair": 1, "concrete": 2, "exposed": 3, "steel": 4}
TAGS = [np.repeat([1, 2], [74, 287]), np.repeat([3, 4], [9, 10])]


def saved(path, cell_data=None, field_data=None):
    """twin.inp in another format."""
    import meshio

    twin = meshio.read(MESHES / "twin.inp")
    points = np.pad(twin.points, ((0, 0), (0, 1)))
    meshio.Mesh(points, twin.cells, {}, cell_data or {"nastran:ref": TAGS}, field_data).write(path)
    return path


@pytest.mark.parametrize("suffix", ["vtu", "vtk", "mesh", "meshb", "bdf", "nas", "fem", "avs"])
def test_a_format_has_the_groups_of_the_twin(tmp_path, suffix):
    assert_is_twin(imported(saved(tmp_path / f"own.{suffix}"), **NUMBERS))


@pytest.mark.parametrize("suffix", ["mesh", "bdf", "avs"])
def test_a_file_from_windows_is_read(tmp_path, suffix):
    path = saved(tmp_path / f"own.{suffix}")
    path.write_text(path.read_text(), "utf-8-sig", newline="\r\n")
    assert_is_twin(imported(path, **NUMBERS))


@pytest.mark.parametrize("suffix", ["vol", "vol.gz"])
def test_netgen_faces_that_share_a_name_are_joined(tmp_path, suffix):
    tags = {"netgen:index": [TAGS[0], np.repeat([1, 2, 3], [4, 5, 10])]}
    names = {"repair": [1, 2], "concrete": [2, 2], "a": [1, 1], "exposed": [2, 1], "steel": [3, 1]}
    data = saved(tmp_path / "first.vol", tags, names).read_bytes().replace(b"1 a\n", b"1 exposed\n")
    (tmp_path / f"own.{suffix}").write_bytes(gzip.compress(data) if "gz" in suffix else data)
    assert_is_twin(imported(tmp_path / f"own.{suffix}"))


STRIP = """<Xdmf Version="3.0"><Domain><Grid Name="strip">
<Geometry GeometryType="XY"><DataItem DataType="Float" Dimensions="4 2" Format="XML" Precision="8">
0 0 7 0 7 50 0 50</DataItem></Geometry>
<Topology TopologyType="Mixed" NumberOfElements="3">
<DataItem DataType="Int" Dimensions="13" Format="XML" Precision="8">
5 0 1 2 3 2 2 0 1 2 2 2 3</DataItem></Topology>
<Attribute Name="group" AttributeType="Scalar" Center="Cell">
<DataItem DataType="Int" Dimensions="3" Format="XML" Precision="8">0 1 2</DataItem></Attribute>
</Grid></Domain></Xdmf>"""
SU2 = """NDIME= 2\nNELEM= 1\n9 0 1 2 3\nNPOIN= 4\n0 0\n7 0\n7 50\n0 50\nNMARK= 2
MARKER_TAG= top\nMARKER_ELEMS= 1\n3 0 1\nMARKER_TAG= bar\nMARKER_ELEMS= 1\n3 2 3\n"""
UGRID = "4 2 0 1 0 0 0\n0 0 0\n2 0 0\n0 7 0\n0 0 50\n1 2 3\n2 3 4\n1\n2\n1 2 3 4\n"


@pytest.mark.parametrize(("suffix", "text"), [("xdmf", STRIP), ("xmf", STRIP), ("su2", SU2)])
def test_a_strip_has_its_width_exposed(tmp_path, monkeypatch, suffix, text):
    # meshio imports h5py for any XDMF file, but does not use it where the data are in the XML.
    monkeypatch.setitem(sys.modules, "h5py", ModuleType("h5py"))
    path = written(tmp_path / f"own.{suffix}", text)
    found = imported(path, "corner.toml", concrete=0, exposed=1, steel=2)
    assert (found.exposed_measure, found.cover) == pytest.approx((7, 50))


def test_ugrid_has_its_numbered_faces(tmp_path):
    groups = read_groups(written(tmp_path / "own.ugrid", UGRID)).groups
    assert (groups["1", 2].tolist(), groups["2", 2].tolist()) == ([[0, 1, 2]], [[1, 2, 3]])


def test_a_vtk_file_from_gmsh_keeps_signed_members(tmp_path):
    path = exported(tmp_path / "own.vtk", TWIN_GEO.replace("{8,9}", "{8,-9}"))
    assert_is_twin(imported(path, **NUMBERS))


def test_a_number_in_two_arrays_needs_the_name_of_the_array(tmp_path):
    other = [np.zeros(361, int), np.repeat([3, 0], [2, 17])]
    path = saved(tmp_path / "own.vtu", {"part": other, "region": TAGS})
    assert refusal(path, **NUMBERS) == "mesh.number_ambiguous"
    assert_is_twin(imported(path, **NUMBERS | {"exposed": "region:3"}))


def test_a_cell_that_meshio_would_skip_is_noticed(tmp_path):
    nastran = saved(tmp_path / "own.bdf")
    written(nastran, re.sub("CBAR", "cbar", nastran.read_text(), count=1))
    assert refusal(nastran, **NUMBERS) == "mesh.cells_lost"
    vtk = exported(tmp_path / "own.vtk", TWIN_GEO)
    written(vtk, vtk.read_text(), ("CELL_TYPES 380\n3\n", "CELL_TYPES 380\n4\n"))
    assert refusal(vtk, **NUMBERS) in ("mesh.cells_lost", "mesh.unreadable")


def test_su2_markers_with_one_name_are_refused(tmp_path):
    assert refusal(written(tmp_path / "own.su2", SU2, ("bar", "top"))) == "mesh.su2_markers"


@pytest.mark.parametrize("name", ["own.stl", "own.vtu", "own.bdf", "own.vol.gz", "own.inp"])
def test_a_file_that_is_no_mesh_gets_exit_status_2(tmp_path, name):
    file = f'section.file="{written(tmp_path / name, "BEGIN BULK").as_posix()}"'
    called = call("run", MESHES / "case.toml", "--set", file)
    assert called.status == 2
    assert name in "".join(called.err.split())
