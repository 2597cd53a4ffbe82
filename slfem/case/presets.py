"""Published values that a name in a case stands for. Tables are those of Rahimi (2020)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from slfem.case.provenance import Origin, Provenance, Provenances
from slfem.case.quantity import suggest_nearest
from slfem.errors import InputError
from slfem.messages import say
from slfem.units.conversion import ChlorideBasis, ChlorideUnit

Stated = dict[str, float | str]

# Table 2.5: mean and standard deviation of the ageing exponent.
CEMENTS = {
    "CEM I": (0.30, 0.12),
    "CEM II/A-S": (0.35, 0.16),
    "CEM II/B-S": (0.37, 0.17),
    "CEM II/A-D": (0.40, 0.16),
    "CEM II/A-P": (0.40, 0.16),
    "CEM II/B-P": (0.40, 0.16),
    "CEM II/A-Q": (0.40, 0.16),
    "CEM II/B-Q": (0.40, 0.16),
    "CEM II/A-V": (0.60, 0.15),
    "CEM II/B-V": (0.60, 0.15),
    "CEM II/A-T": (0.40, 0.16),
    "CEM II/B-T": (0.40, 0.16),
    "CEM II/A-L": (0.30, 0.12),
    "CEM II/A-LL": (0.30, 0.12),
    "CEM III/A": (0.40, 0.18),
    "CEM III/B": (0.45, 0.20),
    "CEM III/C": (0.45, 0.20),
    "CEM III/A+FA": (0.50, 0.20),
}
# Table 2.6: under airborne salt the concrete dries out, whatever its cement.
_AIRBORNE_AGEING = (0.65, 0.12)
SPLASH_CONVECTION: Stated = {"dist": "beta", "mean": 10, "sd": 5, "min": 0, "max": 50}


@dataclass(frozen=True)
class ExposureClass:
    """An exposure class (Tables 2.7, 2.8, 2.10; section 2.4.4.5). Contents are in % of binder."""

    usual_surface: tuple[float, float]
    surface_cov: float
    temperature_sd: float
    convection: bool = False
    airborne: bool = False


EXPOSURE_CLASSES = {
    "XS1": ExposureClass((1.0, 2.0), 0.45, 5, airborne=True),
    "XS2": ExposureClass((2.0, 5.0), 0.25, 5),
    "XS3": ExposureClass((2.0, 5.0), 0.45, 5, convection=True),
    "XD1": ExposureClass((0.5, 1.5), 0.75, 8, airborne=True),
    "XD2": ExposureClass((2.0, 5.0), 0.75, 8),
    "XD3": ExposureClass((2.0, 5.0), 0.75, 8, convection=True),
}


def find(name: object, known: Iterable[str]) -> str | None:
    """The preset that `name` spells, whatever its case and spaces."""
    plain = "".join(str(name).upper().split())
    return next((key for key in known if "".join(key.upper().split()) == plain), None)


def require(name: object, known: Iterable[str]) -> str:
    """The preset that `name` spells. Raises ValueError if there is none."""
    if (found := find(name, known)) is None:
        raise ValueError(say("value.no_preset", fix=suggest_nearest(name, known)))
    return found


def ageing_exponent(cement: str, exposure_class: str | None) -> tuple[Stated, Provenance]:
    """The exponent of a cement, and the table that it is from."""
    airborne = exposure_class is not None and EXPOSURE_CLASSES[exposure_class].airborne
    mean, sd = _AIRBORNE_AGEING if airborne else CEMENTS[cement]
    source = say("defaults.thesis_table", preset=cement, table="2.6" if airborne else "2.5")
    return _exponent(mean, sd), Provenance(source, Origin.PRESET, cement)


def _exponent(mean: float, sd: float) -> Stated:
    return {"dist": "beta", "mean": mean, "sd": sd, "min": 0, "max": 1}


def usual_exponent_sd(mean: float) -> float:
    """The standard deviation of the ageing exponent of the cement whose mean is nearest.

    Of two that are equally near, the larger counts. It is limited to suit the bounds of 0 and 1.
    """
    _, sd = min(CEMENTS.values(), key=lambda cement: (round(abs(cement[0] - mean), 6), -cement[1]))
    return min(sd, 0.8 * mean, 0.8 * (1 - mean))


def usual_exponent(mean: float) -> Stated:
    """An exponent for which no scatter is published, with the usual one."""
    return _exponent(mean, usual_exponent_sd(mean))


CAUTIOUS_EXPONENT = 0.20
"""For a polymer-modified product without a long-term test (section 2.4.4.4 and Annex A)."""

# Table A.6: D_nss(t0) in 1e-12 m²/s and α_nss, both from diffusion tests.
REPAIR_MATERIALS = {
    "SPCC 1": (4.3, 0.43),
    "SPCC 2": (17.6, 0.90),
    "SPCC 3": (18.6, 0.81),
    "SPCC 4": (46.5, 0.53),
    "PCC I": (4.0, 0.52),
    "PCC II": (2.7, 0.22),
    "CEM I w/b=0.45": (5.0, 0.49),
    "CEM I w/b=0.50": (6.7, 0.32),
    "CEM I w/b=0.55": (12.6, 0.36),
    "CEM I + FA w/b=0.45": (15.7, 0.90),
    "CEM I + FA w/b=0.50": (13.5, 0.66),
    "CEM III/B w/b=0.45": (9.5, 0.67),
    "CEM III/B w/b=0.50": (8.0, 0.65),
}
MORTAR_MIGRATION = {"PCC I": 2.3, "PCC II": 1.3}
"""Table A.6: D_RCM(t0) of its two mortars, in 1e-12 m²/s."""
_TESTED_EXPONENTS = (0.2, 0.8)


def repair_material(name: str) -> dict[str, tuple[Stated, Provenance]]:
    """The keys that a tested material gives, each with its source.

    Table A.6 has no scatter. The coefficient takes that of Table 2.4, and the exponent the
    usual one of Table 2.5.
    """
    coefficient, measured = REPAIR_MATERIALS[name]
    mean = min(max(measured, _TESTED_EXPONENTS[0]), _TESTED_EXPONENTS[1])
    diffusion: Stated = {"mean": float(f"{coefficient}e-12"), "cov": 0.2}
    code = "defaults.tested" if mean == measured else "defaults.tested_limited"
    of_coefficient = say("defaults.tested", preset=name, table="2.4")
    of_exponent = say(code, preset=name, measured=measured, table="2.5")
    return {
        "diffusion_coefficient": (diffusion, Provenance(of_coefficient, Origin.PRESET, name)),
        "ageing_exponent": (usual_exponent(mean), Provenance(of_exponent, Origin.PRESET, name)),
    }


_US_CONVECTION: Stated = {"dist": "beta", "mean": 8.9, "sd": 5.6, "min": 0, "max": 50}


@dataclass(frozen=True)
class ExposureZone:
    """A lognormal surface content at the convection depth, from the `tables` of a `report`."""

    mean: float
    sd: float
    unit: ChlorideUnit
    convection_depth: Stated | float
    report: Literal["norway", "us"]
    tables: tuple[str, ...]


def _norwegian(mean: float, sd: float) -> ExposureZone:
    """A zone of the Norwegian report, fitted at the surface. Lognormal, so as not to go negative."""
    return ExposureZone(mean, sd, "% of concrete", 0, "norway", ("1",))


def _us(mean: float, convection: bool, *tables: str) -> ExposureZone:
    return ExposureZone(
        mean, mean / 2, "% of binder", _US_CONVECTION if convection else 0, "us", tables
    )


ZONES = {
    "norway-0-3m": _norwegian(0.51, 0.23),
    "norway-3-12m": _norwegian(0.36, 0.24),
    "norway-12-24m": _norwegian(0.22, 0.19),
    "norway-above-24m": _norwegian(0.17, 0.10),
    "us-direct-deicing": _us(4.0, True, "1-5"),
    "us-indirect-deicing": _us(2.0, True, "1-5"),
    "us-deck-underside": _us(1.5, False, "1-5"),
    "us-buried": _us(0.5, False, "1-5"),
    "us-severe-deicing": _us(3.0, True, "2-6"),
    "us-moderate-deicing": _us(1.0, True, "2-5"),
    "us-no-deicing": _us(1.0, False, "2-7", "4-16"),
    "us-marine-splash": _us(3.5, True, "3-5"),
    "us-saline-soil": _us(3.0, True, "3-5"),
}


def apply_zone(exposure: dict[str, Any], basis: ChlorideBasis) -> Provenances:
    """Complete the [exposure] table in place, and return the source of each key that it adds."""
    name = find(exposure.get("zone"), ZONES)
    if name is None:
        return {}
    zone = ZONES[name]
    report = say(f"defaults.report_{zone.report}", count=len(zone.tables), tables=zone.tables)
    sources: Provenances = {}
    if "convection_depth" not in exposure:
        exposure["convection_depth"] = zone.convection_depth
        note = say("defaults.zone", preset=name, report=report)
        sources["exposure.convection_depth"] = Provenance(note, Origin.PRESET, name)
    has_points = isinstance(rise := exposure.get("build_up"), dict) and "chloride" in rise
    if "surface_chloride" not in exposure and not has_points:
        try:
            factor = basis.factor(zone.unit)
        except ValueError as error:
            problem = say("case.zone_needs_mix", zone=name, fault=error.args[0], unit=zone.unit)
            raise InputError(problem) from None
        mean, sd = zone.mean * factor, zone.sd * factor
        exposure["surface_chloride"] = {"dist": "lognormal", "mean": mean, "sd": sd}
        note = say(f"defaults.content_{zone.report}", preset=name, report=report, zone=zone)
        sources["exposure.surface_chloride"] = Provenance(note, Origin.PRESET, name)
    return sources
