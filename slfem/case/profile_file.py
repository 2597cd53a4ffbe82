"""A measured profile from a two-column text file."""

import csv
import re
from pathlib import Path

from slfem.case import kinds
from slfem.case.text import decode, read_bytes
from slfem.case.units import ChlorideBasis
from slfem.errors import InputError

MAX_PROFILE_BYTES = 1_000_000


def read_profile(path: Path, basis: ChlorideBasis) -> tuple[list[float], list[float]]:
    """Depths in mm and contents in the case's unit, under the header `depth_mm,chloride`."""
    text, _ = decode(read_bytes(path, MAX_PROFILE_BYTES), str(path))
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    header = lines[0][1] if lines else ""
    if re.findall(r"[a-z]+", header.lower()) != ["depth", "mm", "chloride"]:
        raise InputError(f"{path} must start with the header depth_mm,chloride.")
    delimiter = next((mark for mark in ";\t" if mark in header), ",")
    depths, contents = [], []
    for number, line in lines[1:]:
        try:
            cells = next(csv.reader([line.strip().rstrip(delimiter)], delimiter=delimiter))
            depth, content = (float(cell.replace(",", ".")) for cell in cells)
            depths.append(kinds.DEPTH.read(depth, basis))
            contents.append(kinds.CHLORIDE.read(content, basis))
        except (ValueError, csv.Error):
            raise InputError(
                f"{path}, line {number}, is not a depth and a chloride content: {line[:60]}"
            ) from None
    return depths, contents
