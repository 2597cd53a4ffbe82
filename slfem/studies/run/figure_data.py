"""The curves of a run as plain data: for its figures and CSV files, and for a quick preview."""

from dataclasses import dataclass

import numpy as np

from slfem.case.schema import ChlorideCase, replace_unchecked
from slfem.models.chloride import SampledCase, SteelHistory, case_times
from slfem.numerics.arrays import Array
from slfem.physics.member import Member
from slfem.reliability.estimate import Reliability
from slfem.solvers.layered.depth_profiles import outermost_surface, profile_at
from slfem.studies.common.reliabilities import BAND, reliability_of, spare_draws
from slfem.studies.run.findings import Findings

_MOST_PROFILES = 6
SAMPLES = 4096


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


@dataclass(frozen=True)
class Preview:
    """A first look at a case, by finite elements in one dimension. `history` is at the means.

    `reliability` is None where nothing is random, or where the verdict rests on another β.
    """

    case: ChlorideCase
    times: Array
    history: SteelHistory
    reliability: Reliability | None

    def curves_at(self, time: float) -> Curves:
        """The member, with its profiles at the start and after `time` years."""
        case = replace_unchecked(self.case, {"analysis.times": (time,)})
        return curves_of(SampledCase(case), self.times, self.history, None, Findings())


def preview(case: ChlorideCase) -> Preview:
    """Estimate β from few samples, quickly enough to follow a slider. It gives no verdict."""
    few = {
        "analysis.method": "sampling",
        "analysis.samples": min(SAMPLES, case.analysis.samples),
        "analysis.beta_precision": None,
        "analysis.sobol_indices": None,
    }
    sampled, times = SampledCase(replace_unchecked(case, few)), case_times(case)
    engine, member = sampled.refined(times).engine, sampled.variables.mean_member()
    contents = engine.at_steel(member)[np.searchsorted(engine.times, times), 0]
    history = SteelHistory(times, contents, float(member.critical[0]))
    if not (sampled.variables.names and _is_one_dimensional_beta(case)):
        return Preview(case, times, history, None)
    state, draws = sampled.by_engine(engine), spare_draws(sampled.variables)
    return Preview(case, times, history, reliability_of(sampled.case, state, "fe", times, draws))


def _is_one_dimensional_beta(case: ChlorideCase) -> bool:
    """Whether chloride in one dimension gives the case's β. If not, it could look too safe."""
    has_more = case.section or case.inspection or case.carbonation or case.beam
    return "fe" in case.analysis.models and not has_more
