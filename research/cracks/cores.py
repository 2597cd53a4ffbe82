"""Reading the Florida cores, and fitting the uncracked concrete beside a core on a crack.

The cores are those of Sagüés, Kranc and others (2001), Florida DOT report BA502, in the data of Chen,
Lu, Xiang, Lu and Li (2018).
"""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from research.cracks.whipple import MM2_PER_YEAR, SoundConcrete
from slfem.physics.erfc_fit import fit_erfc

MM_PER_INCH, KG_M3_PER_LB_YD3 = 25.4, 0.593276
_SAME_HEIGHT_FT = 0.1
_SKIN_DEPTH = 2.5
"""Depth in mm within which slices are not fitted, since most hold less than the next one."""
MapPoint = tuple[float, float, float]
"""A sample of core 543: distance from the crack in mm, depth in mm, and content in kg/m³."""


@dataclass(frozen=True)
class BridgeCore:
    """A core from a bridge, drilled on a crack or in sound concrete.

    `elevation` is in ft above high tide. `width` is the crack's in mm, where it was measured.
    `points` are (depth in mm, content in kg/m³), from the face inwards. `reported` is the report's
    own fit, as (C_s in kg/m³, D in m²/s).
    """

    name: str
    bridge: str
    age: float
    elevation: float
    is_cracked: bool
    width: float | None
    points: tuple[tuple[float, float], ...]
    reported: tuple[float, float] | None


def read_cores(folder: Path) -> list[BridgeCore]:
    points = defaultdict(list)
    for row in _read_rows(folder / "florida-profiles.csv"):
        points[row["core"]].append((float(row["depth_mm"]), float(row["chloride_kg_m3"])))
    return [
        BridgeCore(
            name=row["core"],
            bridge=row["bridge"],
            age=float(row["age_years"]),
            elevation=float(row["elevation_ft_above_high_tide"]),
            is_cracked=row["condition"] == "crack",
            width=float(row["crack_width_mm"]) if row["crack_width_mm"] else None,
            points=tuple(sorted(points[row["core"]])),
            reported=_reported_fit(row),
        )
        for row in _read_rows(folder / "florida-cores.csv")
    ]


def _reported_fit(row: dict[str, str]) -> tuple[float, float] | None:
    try:
        surface, coefficient = float(row["report_Cs_lb_yd3"]), float(row["report_D_in2_yr"])
    except ValueError:  # The report has no fit for this core.
        return None
    return surface * KG_M3_PER_LB_YD3, coefficient * MM_PER_INCH**2 / MM2_PER_YEAR


def read_map(folder: Path) -> list[MapPoint]:
    """The samples of core 543, which was cut by depth and by distance from its crack."""
    return [
        (
            float(row["distance_from_crack_in"]) * MM_PER_INCH,
            float(row["depth_in"]) * MM_PER_INCH,
            float(row["chloride_lb_yd3"]) * KG_M3_PER_LB_YD3,
        )
        for row in _read_rows(folder / "florida-core-543-2d.csv")
    ]


def _read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def sound_cores_beside(core: BridgeCore, cores: list[BridgeCore]) -> list[BridgeCore]:
    """The other sound cores of the same bridge and age that are nearest in elevation.

    The surface content falls tenfold with the height, so a mean of the bridge would not do.
    """
    sound = [
        other
        for other in cores
        if (other.bridge, other.age) == (core.bridge, core.age)
        and not other.is_cracked
        and other is not core
    ]
    gaps = [abs(other.elevation - core.elevation) for other in sound]
    return [
        each for each, gap in zip(sound, gaps, strict=True) if gap <= min(gaps) + _SAME_HEIGHT_FT
    ]


def fitted_concrete(sound: list[BridgeCore], use_report_fits: bool = False) -> SoundConcrete:
    """The concrete with the geometric mean C_s and D of the cores, by slfem's fits or the report's."""
    background = min(content for core in sound for _, content in core.points)
    fits = [core.reported if use_report_fits else _erfc_fit(core, background) for core in sound]
    surface, coefficient = map(geometric_mean, zip(*fits, strict=True))
    return SoundConcrete(surface, background, coefficient, sound[0].age)


def _erfc_fit(core: BridgeCore, background: float) -> tuple[float, float]:
    """The surface content in kg/m³ and the apparent coefficient in m²/s that fit the core."""
    depths, contents = zip(*(each for each in core.points if each[0] > _SKIN_DEPTH), strict=True)
    fit = fit_erfc(depths, contents, 0.0, background)
    return fit.surface, (fit.length / 2) ** 2 / core.age / MM2_PER_YEAR
