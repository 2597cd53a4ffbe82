"""The physics beyond the thesis: each option against a closed form or another solver."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize
from scipy.special import erf, erfc, erfcx

from slfem.models.chloride import SampledCase, case_times
from slfem.reliability.sobol import normal_points
from slfem.solvers.layered.discretisation import Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent
from slfem.studies.run.cross_checks import dolfinx_check, kernel_at_steel
from tests.support import mean_member, plain, tau

CLOSE = 2e-4
TIMES = np.array([2.0, 9.0, 20.0, 33.0, 60.0])
TAUS = tau(5e-12, 0.3, TIMES)
STEADY = {"concrete.ageing_exponent": 0}
RATE = tau(5e-12, 0, 1)
SAME = {"diffusion_coefficient": 5e-12, "ageing_exponent": 0.3}
MONTHS = [-4, 0, 5, 11, 17, 24, 29, 27, 20, 12, 5, -2]


def at_steel(keys, times=TIMES):
    return kernel_at_steel(mean_member(plain(keys)), times)


def ingress(taus, depth=50):
    return 3 * erfc(depth / (2 * np.sqrt(taus)))


def laplace_inverse(transform, t, terms=24):
    """Talbot's contour, as fixed by Abate and Valkó (2004)."""
    r, angle = 2 * terms / (5 * t), np.arange(1, terms) * np.pi / terms
    s, cot = r * angle * (1 / np.tan(angle) + 1j), 1 / np.tan(angle)
    others = np.exp(t * s) * transform(s) * (1 + 1j * (angle + (angle * cot - 1) * cot))
    return r / terms * (transform(r + 0j).real * np.exp(r * t) / 2 + others.real.sum())


def through_layers(layers, depth, time):
    """`layers` are (thickness, mm²/year, binder, film); the steel is `depth` into the concrete."""

    def transform(s):
        content, flux = 1.0, np.sqrt(s * RATE)
        for thickness, rate, binder, film in reversed(layers):
            content = content + flux * film / (binder * rate)
            turn, admittance = thickness * np.sqrt(s / rate), binder * np.sqrt(s * rate)
            content, flux = (
                content * np.cosh(turn) + flux / admittance * np.sinh(turn),
                content * admittance * np.sinh(turn) + flux * np.cosh(turn),
            )
        return 3 / s / content * np.exp(-depth * np.sqrt(s / RATE))

    return laplace_inverse(transform, time)


def material(coefficient, **others):
    return {"diffusion_coefficient": coefficient, "ageing_exponent": 0, **others}


def test_many_layers_with_binder_and_films_follow_the_laplace_transform():
    keys = STEADY | {
        "concrete.binder_content": 300,
        "repair": material(2e-12, removal_depth=10, binder_content=480, interface_resistance=12),
        "layer": [
            material(1e-13, thickness=0.5),
            material(
                9e-12, thickness=25, existing=True, binder_content=240, interface_resistance=30
            ),
        ],
    }
    layers = [(0.5, RATE / 50, 1, 0), (10, RATE * 0.4, 1.6, 12), (15, RATE * 1.8, 0.8, 30)]
    expected = [through_layers(layers, 25, time) for time in TIMES]
    assert at_steel(keys) == pytest.approx(expected, abs=CLOSE)


@pytest.mark.parametrize("kind", ["apparent", "instantaneous"])
@pytest.mark.parametrize("age", [0, 12, 40])
def test_ageing_stops_for_the_coefficient_of_its_type(kind, age):
    def since_casting(t):
        if kind == "apparent":
            return tau(5e-12, 0.3, min(t, 25)) * max(t / 25, 1) if t else 0
        return integrate.quad(
            lambda s: tau(5e-12, 0.3, min(s, 25)) / min(s, 25), 0, t, points=[min(t, 25)]
        )[0]

    keys = {"concrete.coefficient_type": kind, "concrete.ageing_stops": 25}
    keys |= {"concrete.age": age, "analysis.credit_age": bool(age)}
    taus = np.array([since_casting(age + time) - since_casting(age) for time in TIMES])
    assert at_steel(keys) == pytest.approx(ingress(taus), abs=CLOSE)


def test_the_coefficient_follows_the_months():
    times, months = np.array([0.3, 2.45, 6.6, 20.2, 60.75]), np.arange(1, 12 * 61) / 12
    factors = np.exp(4800 * (1 / 293.15 - 1 / (np.array(MONTHS) + 273.15)))
    gains = [np.diff(tau(5e-12, 0.3, np.minimum(months, time)), prepend=0) for time in times]
    taus = np.array([gain @ np.resize(factors, len(months)) for gain in gains])
    found = at_steel({"exposure.monthly_temperature": MONTHS, "concrete.cover": 20}, times)
    assert found == pytest.approx(ingress(taus, 20), abs=CLOSE)


@pytest.mark.parametrize(
    "build_up, surface",
    [
        ({"shape": "linear", "years": 10}, lambda t: 3 * min(t / 10, 1)),
        ({"shape": "sqrt", "years": 25}, lambda t: 3 * min(t / 25, 1) ** 0.5),
        ({"shape": "mejlbro", "years": 30, "power": 0.4}, lambda t: 3 * (t / 30) ** (0.7 * 0.4)),
        (
            {"times": [1, 8, 8.5, 30], "chloride": [1, 3, 0.5, 2]},
            lambda t: np.interp(t, [1, 8, 8.5, 30], [1, 3, 0.5, 2]),
        ),
    ],
    ids=["linear", "sqrt", "mejlbro", "table"],
)
def test_a_rising_surface_content_follows_duhamel(build_up, surface):
    def exact(time):
        def pulse(t):
            later, rate = tau(5e-12, 0.3, time) - tau(5e-12, 0.3, t), 0.7 * tau(5e-12, 0.3, t) / t
            return surface(t) * rate * 25 / np.sqrt(np.pi * later**3) * np.exp(-625 / later)

        return integrate.quad(
            pulse, 0, time, points=[t for t in (1, 8, 8.5, 10, 25, 30) if t < time]
        )[0]

    assert at_steel({"exposure.build_up": build_up}) == pytest.approx(
        list(map(exact, TIMES)), abs=CLOSE
    )


@pytest.mark.parametrize("face, half", [("sealed", 80), ("exposed", 35)])
def test_a_finite_member_follows_the_fourier_series(face, half):
    keys = {"concrete.thickness": 80, "exposure.back_face": face}
    depth = 50
    if face == "exposed":
        keys, depth = keys | {"exposure.convection_depth": 5}, 45
    waves = np.arange(1, 200, 2)[:, None] * np.pi / (2 * half)
    terms = 2 / (waves * half) * np.sin(waves * depth) * np.exp(-(waves**2) * TAUS)
    assert at_steel(keys) == pytest.approx(3 * (1 - terms.sum(axis=0)), abs=CLOSE)


def test_a_sealed_front_with_an_exposed_back_is_the_mirror_image():
    keys = {"concrete.thickness": 80, "concrete.cover": 30}
    mirrored = at_steel(keys | {"exposure.sealed": True, "exposure.back_face": "exposed"})
    assert mirrored == pytest.approx(at_steel({"concrete.thickness": 80}), abs=CLOSE)


@pytest.mark.parametrize(
    "binding, bound",
    [
        ({"isotherm": "langmuir", "alpha": 4, "beta": 2}, lambda c: 4 * c / (1 + 2 * c)),
        ({"isotherm": "freundlich", "alpha": 1.2, "beta": 0.4}, lambda c: 1.2 * c**0.4),
    ],
    ids=["langmuir", "freundlich"],
)
def test_binding_follows_the_similarity_solution(binding, bound):
    """Philip's iteration for η = x/√τ as a function of the free content."""
    top = optimize.brentq(lambda c: c + bound(c) - 3, 0, 3)
    free = top * np.geomspace(1e-12, 1, 20_001)
    total, eta = free + bound(free), 1 - free / top
    for _ in range(60):
        flux = integrate.cumulative_trapezoid(eta, total, initial=0) / 2 + eta[0] * total[0] / 2
        new = -integrate.cumulative_trapezoid(1 / flux[::-1], free[::-1], initial=0)[::-1]
        eta = np.sqrt(eta * new)
    expected = np.interp(30 / np.sqrt(TAUS), eta[::-1], total[::-1])
    found = at_steel({"concrete.binding": binding, "concrete.cover": 30})
    assert expected[-1] > 1
    assert found == pytest.approx(expected, abs=CLOSE)


def test_a_lasting_coating_is_a_surface_resistance():
    found = at_steel({"stage": [{"start": 0, "coating_resistance": 40}]})
    near = 50 / (2 * np.sqrt(TAUS))
    expected = 3 * (erfc(near) - np.exp(-(near**2)) * erfcx(near + np.sqrt(TAUS) / 40))
    assert found == pytest.approx(expected, abs=CLOSE)


def test_a_change_of_the_surface_content_adds_its_own_ingress():
    later = np.maximum(TAUS - tau(5e-12, 0.3, 12), 1e-9)
    found = at_steel({"stage": [{"start": 12, "surface_chloride": 1}]})
    assert found == pytest.approx(ingress(TAUS) - ingress(later) * 2 / 3, abs=CLOSE)


@pytest.mark.parametrize("sealed", [False, True])
def test_a_later_repair_starts_from_the_computed_profile(sealed):
    stage = material(5e-12, start=8, removal_depth=30, thickness=35, sealed=sealed)
    edges = np.linspace(30, 500, 40_001)
    heights = ingress(8 * RATE, (edges[1:] + edges[:-1]) / 2)

    def exact(time):
        length = 2 * np.sqrt(RATE * (time - 8))
        near, far = (heights @ -np.diff(erf((x - edges - 5) / length)) / 2 for x in (55, -55))
        return near + far if sealed else near - far + 3 * erfc(55 / length)

    times = np.array([8.05, 9, 20, 60])
    assert at_steel(STEADY | {"stage": [stage]}, times) == pytest.approx(
        list(map(exact, times)), abs=CLOSE
    )


LANGMUIR = {"isotherm": "langmuir", "alpha": 3, "beta": 1.5}
OPTIONS = [
    {"repair.binder_content": 450, "repair.interface_resistance": 20},
    {"repair.ageing_stops": 6, "concrete.coefficient_type": "instantaneous"},
    {"exposure.monthly_temperature": MONTHS},
    {"exposure.build_up": {"shape": "linear", "years": 7}},
    {"exposure.convection_depth": 6},
    {"concrete.thickness": 110, "exposure.back_face": "exposed"},
    {"concrete.binding": LANGMUIR},
    {"layer": [material(5e-14, thickness=0.4), SAME | {"thickness": 32, "existing": True}]},
    {
        "stage": [
            {"start": 5, "coating_resistance": 80, "coating_life": 4, "coating_renewed_every": 6},
            material(1e-12, start=18, removal_depth=56, thickness=60, binder_content=500),
            {"start": 31, "sealed": True},
            {"start": 40, "sealed": False, "surface_chloride": 2},
        ]
    },
]
REPAIRED = {
    "concrete.binder_content": 320,
    "repair": {"removal_depth": 22, "diffusion_coefficient": 2e-12, "ageing_exponent": 0.45},
    "residual": {"depths": [10, 40], "chloride": [2.2, 0.5]},
}


def mixture(chosen):
    return REPAIRED | {
        k: v for keys, on in zip(OPTIONS, chosen, strict=True) if on for k, v in keys.items()
    }


mixtures = st.lists(st.booleans(), min_size=len(OPTIONS), max_size=len(OPTIONS)).map(mixture)


@pytest.mark.dolfinx
@settings(max_examples=settings().max_examples // 8)
@example(mixture([True] * len(OPTIONS)))
@given(mixtures)
def test_any_mixture_of_options_agrees_with_dolfinx(keys):
    assert dolfinx_check(mean_member(plain(keys)), TIMES).max_difference < 2 * CLOSE


@pytest.mark.parametrize(
    "keys", [OPTIONS[0], OPTIONS[6], OPTIONS[8]], ids=["film", "binding", "stages"]
)
def test_the_coarse_mesh_of_the_samples_gives_the_contents_of_a_fine_one(keys):
    scatter = {
        "concrete.cover.sd": 6,
        "repair.removal_depth.sd": 4,
        "repair.ageing_exponent.sd": 0.1,
    }
    sampled = SampledCase(
        plain(REPAIRED | keys | scatter | {"criteria.critical_chloride.sd": 0.15})
    )
    times, members = case_times(sampled.case), sampled.members(normal_points(4, 32, 5, 0))
    engines = (
        sampled.refined(times).engine,
        Discretiser(members, times, Extent(close=True)).engine(Fineness(6, 6)),
    )
    coarse, fine = (each.at_steel(members)[np.searchsorted(each.times, times)] for each in engines)
    assert (
        np.quantile(np.abs(np.minimum(coarse, 1.2) - np.minimum(fine, 1.2)).max(axis=0), 0.9)
        < 0.002
    )


@pytest.mark.parametrize("check", ["kernel", pytest.param("dolfinx", marks=pytest.mark.dolfinx)])
def test_a_coating_is_as_tight_as_the_material_that_it_lies_on(check):
    """A dense repair is cut away first. What is left has another binder content than the concrete."""
    keys = STEADY | {
        "concrete.binder_content": 300,
        "repair": material(1e-13, removal_depth=10),
        "layer": [material(2e-12, thickness=30, existing=True, binder_content=480)],
        "stage": [{"start": 0, "removal_depth": 15, "thickness": 0, "coating_resistance": 20}],
    }
    layers = [(0, RATE * 0.4, 1.6, 20), (15, RATE * 0.4, 1.6, 0)]
    expected = [through_layers(layers, 20, time) for time in TIMES]
    if check == "kernel":
        assert at_steel(keys) == pytest.approx(expected, abs=CLOSE)
    else:
        assert dolfinx_check(mean_member(plain(keys)), TIMES).max_difference < CLOSE
