"""The time to the threshold at a round bar, over the one-dimensional time."""

from collections.abc import Iterator

from slfem.case.schema import as_chloride_case
from slfem.messages import say
from slfem.messages.warning import ResultWarning
from slfem.models.chloride import case_times, solve_history
from slfem.models.loading import load_case
from slfem.models.section.at_means import section_at_means, solver_for
from slfem.models.variables import Variables
from slfem.solvers.dolfinx.runtime import UnavailableError
from slfem.verification.check import Check, check

# Cover, C_crit / C_s, the section, and the ratio from a separate converged solution. Kranc and
# Sagüés give about 0.83 for the first.
_RATIOS = (
    (100, 0.1, {"shape": "slab", "bar_diameter": 25, "bar_spacing": 1000}, 0.831),
    (50, 0.4, {"shape": "slab", "bar_diameter": 25, "bar_spacing": 1000}, 0.639),
    (50, 0.2, {"shape": "slab", "bar_diameter": 20, "bar_spacing": 150}, 0.749),
    (50, 0.2, {"shape": "corner", "bar_diameter": 20}, 0.575),
)


def bars_and_corners() -> Iterator[Check | ResultWarning]:
    """The checks of two-dimensional sections, or a warning where they cannot be solved."""
    for cover, share, section, expected in _RATIOS:
        tables = {
            "concrete": {"cover": cover, "diffusion_coefficient": 1e-12, "ageing_exponent": 0},
            "exposure": {"surface_chloride": 3},
            "criteria": {"critical_chloride": 3 * share, "service_life": 50},
        }
        case = load_case(tables | {"section": section})
        times = case_times(case)
        in_one_dimension, _ = solve_history(Variables(case).mean_member(), times)
        try:
            with solver_for(as_chloride_case(case)) as solver:
                ratio = section_at_means(case, solver, times, in_one_dimension).ratio_to_1d
        except UnavailableError as error:
            yield ResultWarning("check_not_run", say("verify.sections_not_run", reason=str(error)))
            return
        name = f"Time over 1D, {section['shape']}, cover {cover}, C_crit/C_s {share}"
        yield check(name, expected, ratio, 0.005, say("verify.by_quadratic_elements"))
