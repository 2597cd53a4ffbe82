"""From a cover meter's readings to the cover of a case."""

import json
import math

import numpy as np
import pytest
from scipy import special, stats

import slfem
from slfem.case.cover_file import few_readings_warning, unused_readings_warnings
from slfem.reliability.distributions import exceedance, from_standard_normal
from slfem.reliability.quantity import Quantity
from tests.support import PLAIN, as_json, call, codes, plain, published, tau

# By hand: the Ramp has a mean of 40 and a sample sd of 10, and the Bays 62 and 2.
SHEET = "Zone,Cover (mm)\nRamp,30\nRamp,40\nRamp,50\nBays,60\nBays,62\nBays,64\n"
FEW = {"analysis.samples": 4096}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "cover.csv").write_text(SHEET)
    return str(tmp_path / "cover.csv")


def cover_of(readings):
    return plain({"concrete.cover": {"readings": list(readings)}}).concrete.cover


def thinner_than(cover, depth):
    return 1 - exceedance(cover, np.array([float(depth)])).item()


def test_readings_give_their_mean_and_sample_sd():
    cover = cover_of([50, "3 cm", 40])
    assert (cover.mean, cover.sd, cover.stated()) == (40, 10, {"readings": [30, 40, 50]})


@pytest.mark.parametrize("readings", [[], [40], 40, [40, -3], [0.04, 0.05], [40, "deep"]])
def test_what_is_no_list_of_readings_is_refused(readings):
    with pytest.raises(slfem.InputError, match=r"concrete\.cover"):
        plain({"concrete.cover": {"readings": readings}})


def test_nine_readings_are_few_and_ten_are_not():
    nine, ten = (list(few_readings_warning(cover_of(range(40, end)))) for end in (49, 50))
    assert ([each.code for each in nine], ten) == (["few_readings"], [])


@pytest.mark.parametrize("count", [5, 40])
@pytest.mark.parametrize(
    "true", [stats.norm(50, 7), stats.lognorm(0.3, scale=45), stats.gumbel_l(55, 6)]
)
def test_a_further_reading_is_thin_about_as_often_as_forecast(true, count):
    """Over many surveys, 10 % lie under the 10 % fractile, and at most twice 2 % under its own."""
    surveys = true.rvs((300, count), random_state=1).clip(0)
    z = special.ndtri([0.02, 0.1])
    fractiles = [from_standard_normal(Quantity.from_readings(each), z) for each in surveys]
    rare, usual = true.cdf(fractiles).mean(axis=0)
    assert rare < 0.04
    assert usual == pytest.approx(0.1, abs=0.025)


def test_a_few_shallow_bars_stay_and_a_deep_reading_makes_none():
    usual = stats.norm(55, 4).ppf(np.arange(0.5, 96) / 96).round().tolist()
    assert 0.03 < thinner_than(cover_of([*usual, 22, 24, 25, 27]), 30) < 0.05
    assert (
        thinner_than(cover_of([*usual, 160]), 35) <= thinner_than(cover_of(usual), 35) * 1.5 < 1e-4
    )


def test_equal_readings_do_not_make_the_cover_certain():
    assert thinner_than(cover_of([45] * 3), 42) > 0.05 > thinner_than(cover_of([45] * 60), 44)


@pytest.mark.parametrize(("thin", "expected"), [(10, True), (3, False)])
def test_a_stated_cover_that_hides_thin_readings_is_warned_of(thin, expected):
    """By chance, 10 or more of 60 lie under the 5 % fractile once in 1,300 surveys."""
    found = unused_readings_warnings(Quantity(50, 5), [30] * thin + [50] * (60 - thin))
    assert ("low_cover_tail" in [each.code for each in found]) == expected


def test_a_run_has_the_beta_of_the_readings_and_their_notes(file):
    """The front ends at the second of three readings, which a further one is under half the time."""
    critical = 3 * special.erfc(40 / (2 * math.sqrt(tau(5e-12, 0.3, 50))))
    keys = {
        "concrete.cover": {"file": file, "zone": "Ramp"},
        "criteria.critical_chloride": critical,
    }
    result = slfem.run(plain(FEW | keys))
    stored = json.loads(as_json(result))
    assert stored["reliability"]["fe"]["pf"] == pytest.approx(0.5, abs=0.01)
    assert "few_readings" in codes(result)
    assert "3 readings of 30 to 50 mm" in stored["defaults"]["concrete.cover"]
    assert stored["inputs"]["concrete"]["cover"] == {"readings": [30, 40, 50]}
    assert slfem.load_case(stored["inputs"]).concrete == result.case.concrete


def test_carbonation_alone_takes_readings(file):
    cover = {"file": file, "zone": "Bays"}
    result = slfem.run(published("facade-carbonation", FEW | {"concrete.cover": cover}))
    assert result.case.concrete.cover.mean == 62
    assert "few_readings" in codes(result)


def test_a_list_of_zones_pools_them(file):
    case = plain({"concrete.cover": {"file": file, "zone": ["Ramp", "Bays"]}})
    assert case.concrete.cover.mean == 51


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, '"Ramp", "Bays"'),
        ({"zone": "Roof"}, "no zone"),
        ({"zones": "Ramp"}, "zone"),
        ({"zone": "Ramp", "core": "A"}, "not a known key"),
        ({"zone": "Ramp", "mean": 70}, "Keep only one"),
        ({"file": 3}, "not a file name"),
        ({"file": "data\new.csv"}, "concrete.cover.file"),
    ],
)
def test_what_is_not_clear_gets_one_question(file, keys, words):
    with pytest.raises(slfem.InputError, match=words) as raised:
        plain({"concrete.cover": {"file": file} | keys})
    assert len(raised.value.args) == 1


def test_the_file_is_found_beside_the_case_and_named_in_the_report(file, tmp_path):
    (tmp_path / "case.toml").write_text(
        '[concrete]\ncover = { file = "cover.csv", zone = "Bays" }\ndiffusion_coefficient = 5e-12\n'
        "ageing_exponent = 0.3\n[exposure]\nsurface_chloride = 3\n"
        "[criteria]\ncritical_chloride = 0.6\nservice_life = 50\n[analysis]\nsamples = 256\n"
    )
    call("run", tmp_path / "case.toml", "--out", tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "3 readings of 60 to 64 mm in cover.csv" in page
    assert "only 3 readings" in page


def test_a_sweep_moves_the_mean_and_keeps_the_scatter_of_each_zone(file):
    base = FEW | {"concrete.cover": {"file": file, "zone": "Ramp"}}
    front = 2 * math.sqrt(tau(5e-12, 0.3, 50)) * special.erfcinv(0.6 / 3)
    vary = {"concrete.cover": [front + 1], "concrete.cover.zone": ["Ramp", "Bays"]}
    for row, gap in zip(slfem.sweep(PLAIN, base, vary=vary).rows, (10, 2), strict=True):
        # Three readings stand at the scores 0 and ±0.674.
        assert row["reliability"]["fe"]["beta"] == pytest.approx(0.674 / gap, abs=0.02)
        assert "few_readings" in [warning["code"] for warning in row["warnings"]]
