"""Elementary functions for compiled loops, as arithmetic that the compiler can run in SIMD lanes.

A call to the C library makes a loop take one sample at a time, and NumPy has vector versions of most
of these only on processors with AVX-512. Each keeps the precision of its argument, is good to a few
units in the last place, and passes NaN on.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from slfem.numerics.compiling import inlined

Function = Callable[[Any], Any]
_LN2_HIGH, _LN2_LOW = 355 / 512, -2.1219444005469058e-4
"""ln 2 in two parts. The first has so few bits that its multiples are exact."""


def exp(x: float) -> float:
    """The exponential. When compiled, it stops at the last normal number: no over- or underflow."""
    return math.exp(x)


def expm1(x: float) -> float:
    return math.expm1(x)


def log(x: float) -> float:
    """The natural logarithm. When compiled, it is valid for normal numbers above 0 only."""
    return math.log(x)


def log1p(x: float) -> float:
    return math.log1p(x)


def _implementations(
    real: Any, integer: Any, exp_terms: int, log_terms: int
) -> dict[Any, Function]:
    """exp, expm1, log and log1p in one precision, with the given lengths of their series."""
    bits, bias = np.finfo(real).nmant, np.finfo(real).maxexp - 1
    one, high, low = real(1), real(_LN2_HIGH), real(_LN2_LOW)
    per_ln2, limit = real(1 / math.log(2)), real((bias - 1.5) * math.log(2))
    rounder = real(1.5 * 2**bits)  # Adding it leaves the nearest whole number in the lowest bits.
    root_of_half = int(real(0.5**0.5).view(integer))
    exp_series = tuple(real(1 / math.factorial(n)) for n in range(exp_terms, 0, -1))
    log_series = tuple(real(2 / (2 * n + 1)) for n in reversed(range(log_terms)))

    @inlined
    def reduced(x: Any) -> Any:
        """2^n and e^r - 1, where x = n ln 2 + r."""
        x = -limit if x < -limit else x
        x = limit if x > limit else x
        shifted = real(x * per_ln2 + rounder)
        n = shifted - rounder
        r = (x - n * high) - n * low
        return integer((shifted.view(integer) + bias) << bits).view(real), r * horner(exp_series, r)

    @inlined
    def own_exp(x: Any) -> Any:
        power_of_two, rest = reduced(x)
        return power_of_two * rest + power_of_two

    @inlined
    def own_expm1(x: Any) -> Any:
        power_of_two, rest = reduced(x)
        return power_of_two * rest + (power_of_two - one)

    @inlined
    def own_log(x: Any) -> Any:
        """n ln 2 + 2 artanh((m - 1) / (m + 1)), where x = 2^n m and m is within √2 of 1."""
        pattern = real(x).view(integer)
        n = np.int32(integer(pattern - root_of_half) >> bits)
        m = integer(pattern - (integer(n) << bits)).view(real)
        s = (m - one) / (m + one)
        return real(n) * high + (real(n) * low + s * horner(log_series, s * s)) + (x - x)

    @inlined
    def own_log1p(x: Any) -> Any:
        rounded = one + x
        return own_log(rounded) + (x - (rounded - one)) / rounded

    return {exp: own_exp, expm1: own_expm1, log: own_log, log1p: own_log1p}


@inlined
def horner(coefficients: tuple[Any, ...], x: Any) -> Any:
    """The polynomial with these coefficients, highest power first."""
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


_BY_BITS = {
    32: _implementations(np.float32, np.int32, 7, 5),
    64: _implementations(np.float64, np.int64, 13, 11),
}


def _register(function: Function) -> None:
    def choose(x: Any) -> Function:
        implementation = _BY_BITS[x.bitwidth][function]

        def call(x: Any) -> Any:
            return implementation(x)

        return call

    overload(function, jit_options={"forceinline": True})(choose)


for _function in (exp, expm1, log, log1p):
    _register(_function)


@inlined
def asinh(x: float) -> float:
    """The inverse hyperbolic sine in double precision, for magnitudes below 1e150."""
    size = log1p(abs(x) + x * x / (1 + math.sqrt(1 + x * x)))
    return -size if x < 0 else size
