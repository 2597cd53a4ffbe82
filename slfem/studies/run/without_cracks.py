"""What a cracked section would give without its cracks."""

from dataclasses import replace

from slfem.case.schema import ChlorideCase, replace_unchecked
from slfem.case.section import WATER_COEFFICIENT
from slfem.messages import say, wording
from slfem.models import chloride as at_means
from slfem.models.chloride import SampledCase, SteelHistory
from slfem.models.section.at_means import SectionResult, Uncracked
from slfem.numerics.arrays import Array
from slfem.reliability.quantity import Quantity
from slfem.studies.common.reliabilities import Reliabilities
from slfem.studies.run.sampling import Findings, sample_models, with_section

_CRACK_KEYS = ("crack_width", "crack_depth", "crack_spacing", "crack_coefficient", "crack_age")


def with_uncracked(
    case: ChlorideCase, section: SectionResult, times: Array, history: SteelHistory, found: Findings
) -> SectionResult:
    """The section's result, with that of the sound member if it has cracks.

    `history` and `found` are those of the case in one dimension.
    """
    assert case.section
    if not case.section.is_cracked:
        return section
    sound, models = _without_cracks(case), found.reliability or Reliabilities()
    reliability = models.fe_1d
    if sound.section or sound.concrete != case.concrete:
        sampled = SampledCase(sound)
        history, _ = at_means.solve_history(sampled.variables.mean_member(), times)
        found = sample_models(sampled, times) if sampled.variables.names else Findings()
        if sound.section:
            solved, found = with_section(sampled, times, history, found)
            history = solved.history
        reliability = found.reliability.fe if found.reliability else None
    if not SampledCase(sound).variables.names:  # Only the cracks were random.
        reliability = None
    uncracked = Uncracked(history.time_to_critical, history.peak, reliability)
    return replace(section, uncracked=uncracked, reliability=models.fe)


def _without_cracks(case: ChlorideCase) -> ChlorideCase:
    """The cheapest case that is the same member: one-dimensional, a slab, or its mesh closed."""
    assert case.section
    section = case.section
    pairs = tuple(
        each for each in case.correlation if not any("crack_" in key for key in each.between)
    )
    case = case.model_copy(update={"correlation": pairs})
    if section.shape == "mesh":
        closed = {"crack_width": Quantity(0.0), "crack_coefficient": Quantity(WATER_COEFFICIENT)}
        return case.model_copy(update={"section": section.model_copy(update=closed)})
    if section.has_solid_bars:
        slab = section.model_copy(update={"shape": "slab"} | dict.fromkeys(_CRACK_KEYS))
        return case.model_copy(update={"section": slab})
    flat = replace_unchecked(case, {"concrete.bar_diameter": section.bar_diameter or None})
    return flat.model_copy(update={"section": None})


def uncracked_sentence(case: ChlorideCase, section: SectionResult | None) -> str:
    """For the verdict. Empty where there are no cracks."""
    if section is None or (sound := section.uncracked) is None:
        return ""
    if found := sound.reliability:
        beta = wording.beta(found.beta, found.beta_interval, case.criteria.target_beta)
        return say("crack.beta_without", beta=beta)
    if sound.time_to_critical is None:
        return say("crack.never_without", horizon=case.analysis.horizon)
    return say("crack.time_without", time=wording.years(sound.time_to_critical))
