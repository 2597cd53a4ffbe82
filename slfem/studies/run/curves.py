"""The curves that the figures and CSV files of a run show, as plain data."""

from dataclasses import dataclass

import numpy as np

from slfem.models.chloride import SampledCase, SteelHistory
from slfem.numerics.arrays import Array
from slfem.physics.member import Member
from slfem.solvers.layered.depth_profiles import outermost_surface, profile_at
from slfem.studies.common.reliabilities import BAND
from slfem.studies.run.sampling import Findings

_MOST_PROFILES = 6


@dataclass(frozen=True)
class Geometry:
    """The member at t = 0 and at the mean values, in mm from the finished surface.

    `layers` has the thickness of each by its key, outermost first, and the old concrete begins at
    `interface`. `steel` is the front and the back of the bar, and `face` the end of the convection
    zone.
    """

    layers: dict[str, float]
    interface: float
    original_surface: float
    steel: tuple[float, float]
    face: float
    sealed: bool


@dataclass(frozen=True)
class Curves:
    """Chloride in one dimension at the mean values, and its scatter at the steel.

    `profiles` has the content over `depths` (mm) by time (years). `history` and `simplified` are
    the content at the steel. `band` has a row over `times` for each percentile in BAND, of the
    section where there is one.
    """

    geometry: Geometry
    depths: Array
    profiles: dict[float, Array]
    history: SteelHistory
    simplified: SteelHistory | None
    times: Array
    band: Array | None


def curves_of(
    sampled: SampledCase,
    times: Array,
    history: SteelHistory,
    simplified: SteelHistory | None,
    found: Findings,
) -> Curves:
    member, analysis = sampled.variables.mean_member(), sampled.case.analysis
    geometry = Geometry(
        layers={layer.name: layer.thickness.item() for layer in member.layers},
        interface=member.interface.item(),
        original_surface=(member.interface - member.removal).item(),
        steel=(member.steel.item(), member.steel_back.item()),
        face=member.face.item(),
        sealed=member.surface is None,
    )
    depths, band = _depths(member, float(times[-1])), None
    asked = sorted({time for time in analysis.times if time > 0}) or [analysis.horizon]
    chosen = np.unique(np.linspace(0, len(asked) - 1, _MOST_PROFILES).round().astype(int))
    profiles = {t: profile_at(member, t, depths) for t in (0.0, *(asked[i] for i in chosen))}
    if (engine := found.section_model or found.engine) and found.draws is not None:
        solved = found.contents
        if solved is None:
            solved = engine.at_steel(sampled.members(found.draws))
        band = np.percentile(solved[np.searchsorted(engine.times, times)], BAND, axis=1)
    return Curves(geometry, depths, profiles, history, simplified, times, band)


def _depths(member: Member, horizon: float) -> Array:
    """Depths from the finished surface to well behind the steel, on both sides of the interface."""
    interface = member.interface[0]
    start, end = outermost_surface(member, horizon), 1.5 * max(member.steel[0], interface) + 20
    if member.depth is not None:
        end = min(end * 1.5, (member.depth - member.removal)[0] + interface)
    evenly = np.linspace(start, end, 301).round(2).clip(start, end)
    return np.union1d(evenly, [max(interface - 1e-6, 0), interface])
