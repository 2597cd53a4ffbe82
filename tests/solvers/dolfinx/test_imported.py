"""The user's own meshes."""

import numpy as np
import pytest
from scipy.special import erfc

import slfem
from tests.support import ROOT, codes, plain, published, tau

pytestmark = pytest.mark.dolfinx
CORNER = (ROOT / "meshes" / "repaired-corner.geo").read_text()


def with_geo(tmp_path, text, **section):
    (tmp_path / "own.geo").write_text(text)
    keys = {f"section.{key}": value for key, value in section.items()}
    return published("mesh-corner", {"section.file": str(tmp_path / "own.geo"), **keys})


def test_a_geo_file_gives_the_result_of_the_same_parametric_corner():
    own = slfem.run(published("mesh-corner")).section
    built = slfem.run(
        published("mesh-corner", {"section": {"shape": "corner", "bar_diameter": 20}})
    ).section
    assert own.at_steel == pytest.approx(built.at_steel, abs=0.003)
    assert own.peak_at_steel == pytest.approx(built.peak_at_steel, abs=0.003)


@pytest.mark.parametrize("suffix", ["vtu", "vtk"])
def test_quadrilaterals_with_numbered_groups_give_the_error_function(tmp_path, suffix):
    import meshio

    depths = np.linspace(0, 0.25, 51)
    points = [(x, 0, y) for y in depths for x in (0, 0.005)]
    quads = [(2 * i, 2 * i + 1, 2 * i + 3, 2 * i + 2) for i in range(50)]
    cells = [("quad", quads), ("line", [(0, 1), (20, 21)])]
    tags = {"region": [np.full(50, 7), np.array([1, 2])]}
    meshio.Mesh(points, cells, cell_data=tags).write(tmp_path / f"strip.{suffix}")
    groups = {"concrete": 7, "exposed": 1, "steel": 2}
    section = {
        "shape": "mesh",
        "file": str(tmp_path / f"strip.{suffix}"),
        "unit": "m",
        "groups": groups,
    }
    result = slfem.run(plain({"section": section, "exposure.convection_depth": 10}))
    times = np.array(result.deterministic.times)
    expected = 3 * erfc(40 / (2 * np.sqrt(tau(5e-12, 0.3, times))))
    assert result.section.at_steel == pytest.approx(expected, abs=0.002)
    assert "mesh_coarse" not in codes(result)


@pytest.mark.parametrize(
    ("old", "new", "section", "cause"),
    [
        (
            'Curve("steel")',
            'Curve("rods")',
            {},
            r'no 1D group "steel".*concrete \(2D\).*rods \(1D\)',
        ),
        ('Surface("repair")', 'Surface("mortar")', {}, r'no 2D group "repair".*mortar'),
        ("", "", {"unit": "m"}, 'Did you mean unit = "mm"'),
        ("", "", {"groups": {"steel": "nothing"}}, "section.groups.steel"),
        ("Disk(3)", "Disc(3)", {}, "cannot mesh"),
    ],
)
def test_a_faulty_mesh_names_its_fault(tmp_path, old, new, section, cause):
    with pytest.raises(slfem.InputError, match=cause):
        slfem.run(with_geo(tmp_path, CORNER.replace(old, new), **section))


def test_a_mesh_in_metres_is_not_read_as_millimetres():
    with pytest.raises(slfem.InputError, match='Did you mean unit = "m"'):
        slfem.run(published("mesh-patch", {"section.unit": "mm"}))


def test_a_mesh_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("slfem.solvers.dolfinx.section_mesh.MAX_UNKNOWNS", 1000)
    with pytest.raises(slfem.InputError, match="limit is 1,000"):
        slfem.run(published("mesh-corner"))


@pytest.mark.parametrize(
    "line",
    ['SystemCall "touch {}";', '/* */System"touch {}";', 'Printf("x") > "{}";', 'Include "{}";'],
)
def test_a_geo_file_cannot_run_commands_or_write_files(tmp_path, line):
    with pytest.raises(slfem.InputError, match="can run commands"):
        slfem.run(with_geo(tmp_path, CORNER + line.format(tmp_path / "touched")))
    assert not (tmp_path / "touched").exists()


def test_a_file_that_is_no_mesh_is_refused(tmp_path):
    (tmp_path / "own.msh").write_text("not a mesh")
    with pytest.raises(slfem.InputError, match="not a Gmsh mesh"):
        slfem.run(published("mesh-corner", {"section.file": str(tmp_path / "own.msh")}))


def test_a_removal_depth_that_the_mesh_does_not_have_is_pointed_out():
    assert "mesh_differs" not in codes(slfem.run(published("mesh-corner")))
    assert "mesh_differs" in codes(
        slfem.run(published("mesh-corner", {"repair.removal_depth": 35}))
    )
