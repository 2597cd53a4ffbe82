"""The compiled elementary functions against NumPy's, in extended precision where there is one."""

import numba
import numpy as np
import pytest

from slfem.numerics.elementary import asinh, exp, expm1, log, log1p

SIZES = np.geomspace(1e-30, 80, 4001)
ARGUMENTS = {
    "exp": np.concatenate([-SIZES, [0], SIZES]),
    "expm1": np.concatenate([-SIZES, [0], SIZES]),
    "log": np.concatenate([SIZES, 1 / SIZES, 1 + SIZES, np.linspace(0.5, 2, 1001)]),
    "log1p": np.concatenate([[0], SIZES, 1 / SIZES]),
}


@numba.njit
def all_four(x):
    found = np.empty((4, len(x)), x.dtype)
    for at in range(len(x)):
        found[0, at], found[1, at] = exp(x[at]), expm1(x[at])
        found[2, at], found[3, at] = log(x[at]), log1p(x[at] if x[at] != -1 else x[0])
    return found


@pytest.mark.parametrize("real", [np.float32, np.float64])
def test_each_is_good_to_a_few_units_in_the_last_place(real):
    for row, (name, x) in enumerate(ARGUMENTS.items()):
        x = x.astype(real)
        expected = getattr(np, name)(x.astype(np.longdouble))
        errors = np.abs(all_four(x)[row] - expected)
        assert np.all(errors <= 3 * np.finfo(real).eps * np.abs(expected)), name


@pytest.mark.parametrize("real", [np.float32, np.float64])
def test_nan_is_passed_on_and_exp_stays_normal(real):
    found = all_four(np.array([np.nan, -1e4, 1e4], real))
    assert np.isnan(found[:, 0]).all()
    assert np.finfo(real).tiny <= found[0, 1] < 10 * np.finfo(real).tiny
    assert np.finfo(real).max / 10 < found[0, 2] < np.inf


def test_arcsinh():
    x = np.concatenate([-SIZES, [0], SIZES, 1 / SIZES])
    np.testing.assert_allclose(list(map(asinh, x)), np.arcsinh(x), rtol=1e-15)
