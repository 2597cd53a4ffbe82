"""Reading a physical value as the user states it: fixed, or random with its moments."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches

from slfem.messages import Message, say
from slfem.reliability.quantity import Quantity
from slfem.units.conversion import ChlorideBasis
from slfem.units.kinds import COVER, SHARE, TEMPERATURE, Kind, metres_fix

DISTRIBUTIONS = ("normal", "lognormal", "beta", "uniform", "gumbel")
CORRELATIONS = ("exponential", "gaussian")
_NUMBERS = ("mean", "sd", "cov", "min", "max")
_KEYS = ("dist", *_NUMBERS, "correlation", "correlation_length")
_CORRELATION_LENGTH = Kind("mm", 50, 1e7, likely_fix=metres_fix)
_COV = replace(SHARE, high=3)
_READING = replace(COVER, low=0)
"""0 is an exposed bar."""
MAX_READINGS = 200_000


def suggest_nearest(word: object, known: Iterable[str]) -> Message:
    """A sentence that offers the closest known word, or else all of them."""
    options = {option.lower(): option for option in known}
    if close := get_close_matches(str(word).lower()[:100], options, n=1):
        return say("value.did_you_mean", word=options[close[0]])
    return say("value.use_one_of", known=list(options.values()))


def read_quantity(raw: object, kind: Kind, basis: ChlorideBasis) -> Quantity:
    """A number, a string with a unit, or a table with a distribution."""
    if not isinstance(raw, Mapping):
        return Quantity(kind.read(raw, basis))
    known = (*_KEYS, "readings") if kind is COVER else _KEYS
    for key in raw:
        if key not in known:
            raise ValueError(say("value.unknown_key", key=key, fix=suggest_nearest(key, known)))
    dist = raw.get("dist", "normal")
    if dist not in DISTRIBUTIONS:
        raise ValueError(
            say("value.unknown_distribution", fix=suggest_nearest(dist, DISTRIBUTIONS))
        )
    parts = {key: _read_part(key, raw[key], kind, basis) for key in raw if key in _NUMBERS}
    if "sd" in parts and "cov" in parts:
        raise ValueError(say("value.sd_and_cov"))
    if "cov" in parts and kind is TEMPERATURE:
        raise ValueError(say("value.cov_of_temperature"))
    if "min" in parts and "max" in parts and parts["min"] >= parts["max"]:
        raise ValueError(say("value.min_not_below_max"))
    if "readings" in raw:
        quantity = _from_readings(raw, parts, basis)
    else:
        quantity = _uniform(parts) if dist == "uniform" else _from_moments(dist, parts)
    kind.read(quantity.mean, basis)
    if quantity.sd > kind.most(basis):
        raise ValueError(say("value.sd_too_large", unit=kind.label(basis)))
    return _with_correlation(quantity, raw, basis)


def _with_correlation(
    quantity: Quantity, raw: Mapping[str, object], basis: ChlorideBasis
) -> Quantity:
    model = raw.get("correlation")
    if "correlation_length" not in raw:
        if model is None:
            return quantity
        raise ValueError(say("value.correlation_alone"))
    if model is None:
        raise ValueError(say("value.length_alone"))
    if model not in CORRELATIONS:
        raise ValueError(say("value.unknown_correlation", fix=suggest_nearest(model, CORRELATIONS)))
    length = _read_part("correlation_length", raw["correlation_length"], _CORRELATION_LENGTH, basis)
    return replace(quantity, correlation=str(model), correlation_length=length)


def _read_part(key: str, raw: object, kind: Kind, basis: ChlorideBasis) -> float:
    """One number of a distribution. Its bounds and its sd may lie outside the range of the kind."""
    try:
        if key not in ("sd", "min", "max"):
            return (_COV if key == "cov" else kind).read(raw, basis)
        number = kind.convert(raw, basis, difference=key == "sd")
        if key == "sd" and number < 0:
            raise ValueError(say("value.negative"))
    except ValueError as error:
        raise ValueError(say("value.faulty_part", key=key, fault=error.args[0])) from None
    return number


def _from_readings(
    raw: Mapping[str, object], parts: dict[str, float], basis: ChlorideBasis
) -> Quantity:
    """A cover from its readings. A sweep may move them to another mean or sd, or fit a `dist`."""
    listed = raw["readings"]
    if not isinstance(listed, list | tuple) or not 2 <= len(listed) <= MAX_READINGS:
        raise ValueError(say("cover.not_readings", limit=MAX_READINGS))
    own = Quantity.from_readings(_read_part("readings", each, _READING, basis) for each in listed)
    mean = parts.get("mean", own.mean)
    sd = parts["cov"] * mean if "cov" in parts else parts.get("sd", own.sd)
    if raw.keys() & {"dist", "min", "max"}:
        dist, moments = str(raw.get("dist", "normal")), {"mean": mean, "sd": sd}
        return _uniform(moments) if dist == "uniform" else _from_moments(dist, parts | moments)
    if sd == 0 and parts.keys() & {"sd", "cov"}:
        return Quantity(mean)
    return own.with_readings_moved(mean, sd) if parts else own


def _uniform(parts: dict[str, float]) -> Quantity:
    if "min" not in parts and "max" not in parts:
        moments = _from_moments("uniform", parts)
        half = math.sqrt(3) * moments.sd
        return replace(moments, min=moments.mean - half, max=moments.mean + half)
    if "min" not in parts or "max" not in parts or "sd" in parts or "cov" in parts:
        raise ValueError(say("value.uniform_keys"))
    low, high = parts["min"], parts["max"]
    middle = (low + high) / 2
    if not math.isclose(parts.get("mean", middle), middle):
        raise ValueError(say("value.uniform_mean", middle=middle))
    return Quantity(middle, (high - low) / math.sqrt(12), "uniform", min=low, max=high)


def _from_moments(dist: str, parts: dict[str, float]) -> Quantity:
    if "mean" not in parts:
        raise ValueError(say("value.no_mean"))
    if "sd" not in parts and "cov" not in parts:
        raise ValueError(say("value.no_scatter"))
    mean, cov = parts["mean"], parts.get("cov")
    sd = parts["sd"] if cov is None else cov * mean
    quantity = Quantity(mean, sd, dist, cov, parts.get("min"), parts.get("max"))
    if dist == "beta":
        _check_beta(quantity)
    elif quantity.is_truncated:
        if not quantity.bounds[0] <= mean <= quantity.bounds[1]:
            raise ValueError(say("case.mean_outside_truncation"))
    elif "min" in parts or "max" in parts:
        raise ValueError(say("value.no_bounds", dist=dist))
    if dist == "lognormal" and mean <= 0 < sd:
        raise ValueError(say("value.lognormal_mean"))
    return quantity


def _check_beta(quantity: Quantity) -> None:
    if quantity.min is None or quantity.max is None:
        raise ValueError(say("value.beta_bounds"))
    if not quantity.min < quantity.mean < quantity.max:
        raise ValueError(say("value.beta_mean"))
    most = math.sqrt((quantity.mean - quantity.min) * (quantity.max - quantity.mean))
    if quantity.sd >= most:
        raise ValueError(say("value.beta_sd", most=most))
