import pytest

from slfem import InputError, load_case
from slfem.case.document import read_document
from slfem.case.presets import ZONES
from slfem.case.schema import stated
from slfem.studies.common.trials import sampled_trial
from slfem.studies.warnings.inputs import input_warnings
from tests.support import CASES, ROOT, plain

NORWAY = {"exposure": {"zone": "norway-0-3m"}}
MIX = {"concrete.binder_content": 400, "concrete.density": 2400}


def said(case):
    return " ".join(warning.message for warning in input_warnings(case, "run"))


@pytest.mark.parametrize(
    ("zone", "design"), [("0-3m", 0.81), ("3-12m", 0.67), ("12-24m", 0.47), ("above-24m", 0.30)]
)
def test_a_norwegian_zone_has_the_printed_design_value(zone, design):
    case = plain({"chloride_unit": "% of concrete", "exposure": {"zone": f"norway-{zone}"}})
    surface = case.exposure.surface_chloride
    assert surface.mean + 1.3 * surface.sd == pytest.approx(design, abs=0.005)


@pytest.mark.parametrize(
    ("zone", "cover", "sd", "coefficient", "exponent", "printed"),
    [
        ("us-direct-deicing", 69.85, 7.62, 6.95e-12, 0.6, 1.388),
        ("us-direct-deicing", 76, 15.2, 7e-12, 0.6, 1.42),
        ("us-indirect-deicing", 76, 15.2, 10e-12, 0.6, 1.58),
        ("us-deck-underside", 44, 7.6, 7e-12, 0.65, 1.78),
    ],
)
def test_a_us_zone_gives_the_printed_beta(zone, cover, sd, coefficient, exponent, printed):
    deck = read_document(CASES / "new-deck.toml")
    keys = {
        "exposure": {"zone": zone, "temperature": deck["exposure"]["temperature"]},
        "concrete.cover": {"mean": cover, "sd": sd},
        "concrete.diffusion_coefficient.mean": coefficient,
        "concrete.ageing_exponent.mean": exponent,
    }
    found = sampled_trial(load_case(deck, keys), "simplified", 2**15)
    assert found.beta == pytest.approx(printed, abs=0.03)


def test_a_zone_is_converted_and_listed_in_its_own_unit():
    case = plain(NORWAY | MIX)
    surface = case.exposure.surface_chloride
    assert (surface.mean, surface.sd) == pytest.approx((3.06, 1.38))
    assert "Table 1: 0.51, sd 0.23 % of concrete" in case.defaults["exposure.surface_chloride"]
    assert stated(load_case(stated(case))) == stated(case)
    assert said(case) == ""


def test_the_mix_is_never_guessed():
    with pytest.raises(InputError, match=r"^exposure.zone .* needs concrete.density \(kg.*\.$"):
        plain(NORWAY | {"concrete.binder_content": 400})


def test_a_stated_value_wins_and_needs_no_mix():
    case = plain({"exposure.zone": "norway-0-3m", "exposure.convection_depth": 4})
    assert (case.exposure.surface_chloride.mean, case.exposure.convection_depth.mean) == (3, 4)
    assert "exposure.zone has no effect" in said(case)


def test_a_zone_keeps_its_own_depth_and_scatter_against_a_class():
    exposure = plain(NORWAY | MIX | {"exposure.class": "XS3"}).exposure
    assert exposure.convection_depth.mean == 0
    assert exposure.surface_chloride.sd == pytest.approx(1.38)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"convection_depth": 0}, "meant at a depth of 8.9 mm"), ({"sealed": True}, "zone has no")],
)
def test_an_overruled_zone_is_flagged(keys, words):
    assert words in said(plain({"exposure": {"zone": "us-marine-splash", **keys}}))


def test_an_unknown_zone_offers_the_nearest():
    with pytest.raises(InputError, match="Did you mean us-buried"):
        plain({"exposure": {"zone": "us-burried"}})


def test_the_manual_lists_every_zone_as_it_is():
    manual = (ROOT / "docs" / "case-file.md").read_text()
    rows = {name: f"| `{name}` | {zone.mean:.2f} | {zone.sd:.2f} |" for name, zone in ZONES.items()}
    assert [name for name, row in rows.items() if row not in manual] == []
