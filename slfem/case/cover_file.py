"""`cover = { file = ... }`, replaced by the cover meter's readings in that file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from slfem.case.problems import key_problem
from slfem.case.provenance import Origin, Provenance, Provenances
from slfem.case.quantity import suggest_nearest
from slfem.errors import InputError
from slfem.messages import ResultWarning, joined, say
from slfem.reliability.distributions import from_standard_normal
from slfem.reliability.limit_state import reliability_index
from slfem.reliability.quantity import Quantity
from slfem.sheets.cells import choices
from slfem.sheets.cover import read_covers
from slfem.sheets.options import pop_options

COVER = "concrete.cover"
_READING_KEYS = (
    "file", "zone", "column", "zone_column", "depth_unit", "decimal", "sheet", "hidden", "encoding",
)  # fmt: skip
_FIELD_KEYS = ("correlation", "correlation_length")
"""Readings without positions cannot give these, so they may stand beside the file."""
_DISTRIBUTION_KEYS = ("dist", "mean", "sd", "cov", "min", "max", "readings")

_FEW_READINGS = 10
_THIN_SHARE, _BY_CHANCE = 0.05, 0.01


def cover_from(readings: Sequence[float]) -> dict[str, Any]:
    """The cover as a case file states it. Fewer than two readings are an InputError."""
    if len(readings) < 2:
        raise InputError(say("cover.too_few", count=len(readings)))
    return {"readings": sorted(readings)}


def few_readings_warning(cover: Quantity) -> Iterator[ResultWarning]:
    if 0 < (count := len(cover.readings)) < _FEW_READINGS:
        yield ResultWarning("few_readings", say("cover.few", count=count, least=_FEW_READINGS))


def unused_readings_warnings(cover: Quantity, readings: Sequence[float]) -> Iterator[ResultWarning]:
    """Warn that a stated `cover` overrules the readings, and if it hides their thin ones."""
    yield ResultWarning("unused_input", say("plan.readings_unused"))
    stated = from_standard_normal(cover, reliability_index(np.array([1 - _THIN_SHARE]))).item()
    thinner = sum(reading < stated for reading in readings)
    if thinner and special.bdtrc(thinner - 1, len(readings), _THIN_SHARE) < _BY_CHANCE:
        message = say("cover.low_tail", stated=stated, share=thinner / len(readings))
        yield ResultWarning("low_cover_tail", message)


def read_cover_file(concrete: dict[str, Any], folder: Path) -> Provenances:
    """Put the file's readings into the raw table, and return the notes on how it was read."""
    stated = concrete.get("cover")
    if not isinstance(stated, dict) or "file" not in stated:
        return {}
    _check_keys(stated)
    name = stated["file"]
    try:
        readings, notes = _readings(folder / name, dict(stated))
        cover = cover_from(readings)
    except InputError as error:
        raise InputError(say("case.fault_within", where=COVER, fault=str(error))) from None
    concrete["cover"] = cover | {key: stated[key] for key in _FIELD_KEYS if key in stated}
    source = say(
        "cover.source", count=len(readings), name=name, low=min(readings), high=max(readings)
    )
    return {COVER: Provenance(joined((source, *notes)), Origin.FILE)}


def _check_keys(stated: dict[str, Any]) -> None:
    if not isinstance(stated["file"], str):
        raise InputError(key_problem(f"{COVER}.file", stated["file"], say("cover.not_a_name")))
    known = (*_READING_KEYS, *_FIELD_KEYS)
    for key in stated:
        if key in _DISTRIBUTION_KEYS:
            raise InputError(say("cover.file_and_value", key=key))
        if key not in known:
            fault = say("case.unknown_key", fix=suggest_nearest(key, known))
            raise InputError(key_problem(f"{COVER}.{key}", stated[key], fault))


def _readings(path: Path, keys: dict[str, Any]) -> tuple[list[float], tuple[str, ...]]:
    """The readings of the chosen zones, and the notes on how they were read."""
    options = pop_options(keys)
    sheet = read_covers(path, options)
    if len(sheet.by_zone) > 1 and not options.zone:
        zones = choices(map(str, sheet.by_zone))
        raise InputError(say("cover.which_zone", name=path.name, zones=zones))
    return [reading for zone in sheet.by_zone.values() for reading in zone], sheet.notes
