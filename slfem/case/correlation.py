"""Correlated values, by Nataf's model (Liu and Der Kiureghian 1986)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator
from scipy import optimize

from slfem.case.fields import CaseTable, Fixed, as_names
from slfem.case.quantity import suggest_nearest
from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.numerics.arrays import Array
from slfem.reliability.distributions import from_standard_normal
from slfem.reliability.quantity import Quantity
from slfem.units import kinds

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(48)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_STRONGEST = 0.9999
_LEAST_EIGENVALUE = 1e-8


class Correlation(CaseTable):
    """Two random values and Pearson's correlation coefficient between them."""

    between: Annotated[tuple[str, ...], BeforeValidator(as_names)]
    coefficient: Annotated[float, Fixed(kinds.CORRELATION)]


def correlation_conflicts(
    stated: Sequence[Correlation], values: Mapping[str, Quantity], unfit: Mapping[str, Text]
) -> Iterator[Text]:
    """The faults of [[correlation]]. `unfit` has the reason why a value cannot be correlated."""
    seen: set[frozenset[str]] = set()
    for number, each in enumerate(stated, 1):
        if len(each.between) != 2 or each.between[0] == each.between[1]:
            yield say("table_faults.not_a_pair", number=number)
        elif frozenset(each.between) in seen:
            yield say("table_faults.repeated_pair", number=number)
        seen.add(frozenset(each.between))
        for key in each.between[:2]:
            if key not in values:
                hint = suggest_nearest(
                    key, [name for name in values if values[name].is_random] or values
                )
                yield say("table_faults.unknown_in_pair", number=number, key=key[:90], hint=hint)
            elif not values[key].is_random:
                yield say("table_faults.fixed_in_pair", number=number, key=key)
            elif key in unfit:
                yield say("table_faults.unfit_in_pair", number=number, key=key, reason=unfit[key])


def correlation_root(stated: Sequence[Correlation], values: Mapping[str, Quantity]) -> Array | None:
    """The square root of the correlation matrix in standard normal space, or None without pairs.

    It turns independent draws of the `values` into correlated ones. Of all roots, the symmetric
    one keeps each correlated draw closest to its independent one.
    """
    keys = list(values)
    pairs = [each for each in stated if set(each.between) <= set(keys)]
    if not pairs:
        return None
    matrix = np.eye(len(keys))
    for each in pairs:
        i, j = map(keys.index, each.between)
        matrix[i, j] = matrix[j, i] = _normal_correlation(values[keys[i]], values[keys[j]], each)
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < _LEAST_EIGENVALUE:
        involved = [key for key, part in zip(keys, vectors[:, 0], strict=True) if abs(part) > 1e-3]
        raise InputError(say("table_faults.not_positive_definite", keys=involved))
    return np.asarray((vectors * np.sqrt(eigenvalues)) @ vectors.T)


@lru_cache(maxsize=1024)
def _normal_correlation(first: Quantity, second: Quantity, pair: Correlation) -> float:
    """The correlation of two standard normals that gives the values the `pair`'s coefficient.

    Nataf's integral is taken by Gauss-Hermite quadrature.
    """

    def standardised(value: Quantity, z: Array) -> Array:
        at_nodes = from_standard_normal(value, _NODES)
        mean = _WEIGHTS @ at_nodes
        return (from_standard_normal(value, z) - mean) / np.sqrt(_WEIGHTS @ (at_nodes - mean) ** 2)

    def pearson(normal: float) -> float:
        z = normal * _NODES[:, None] + np.sqrt(1 - normal**2) * _NODES
        return float((_WEIGHTS * standardised(first, _NODES)) @ standardised(second, z) @ _WEIGHTS)

    wanted, low, high = pair.coefficient, pearson(-_STRONGEST), pearson(_STRONGEST)
    if not low < wanted < high:
        raise InputError(say("table_faults.unreachable", pair=pair, low=low, high=high))
    return float(optimize.brentq(lambda normal: pearson(normal) - wanted, -_STRONGEST, _STRONGEST))
