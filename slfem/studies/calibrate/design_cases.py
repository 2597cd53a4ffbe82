"""The design cases of Rahimi (2020), Tables 2.13 to 2.16 and 4.2 to 4.10.

In design_cases.csv, coefficients are in 1e-12 m²/s and the results are nominal millimetres: the
cover without an old concrete, and else the repair thickness. A `recomputed` value, from a separate
Monte Carlo solution of the closed form, stands where the printed one is not reproduced closely.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from slfem.case.schema import ChlorideCase, as_chloride_case
from slfem.choices import Find
from slfem.messages import Message, say
from slfem.models.loading import load_case

# Table 2.11 and, for 0.4, Table 2.5.
_EXPONENT_SD = {0.3: 0.12, 0.4: 0.18, 0.45: 0.2, 0.5: 0.2, 0.6: 0.15}
_CRITICAL_CHLORIDE = {"dist": "beta", "mean": 0.6, "sd": 0.15, "min": 0.2, "max": 2}
_REMOVAL = 30.0
"""Any depth would do: the old concrete is uniform."""


@dataclass(frozen=True)
class DesignCase:
    """One row of design_cases.csv, as text by column."""

    cells: dict[str, str]

    def number(self, column: str) -> float | None:
        return float(self.cells[column]) if self.cells[column] else None

    @property
    def find(self) -> Find:
        return "thickness" if self.cells["old_coefficient"] else "cover"

    @property
    def name(self) -> Message:
        return say("calibration.table_row", table=self.cells["table"], row=self.cells["row"])

    def case(self, overrides: dict[str, Any] | None = None) -> ChlorideCase:
        """The case of this row, with the other inputs from Table 2.11."""
        tables: dict[str, Any] = {
            "title": str(self.name),
            "concrete": {"cover": {"mean": 50, "sd": 6}, **self._material("")},
            "exposure": {
                "class": self.cells["class"],
                "surface_chloride": self.number("surface"),
                "temperature": 10,
            },
            "criteria": {
                "critical_chloride": _CRITICAL_CHLORIDE,
                "service_life": self.number("years"),
                "target_beta": self.number("beta"),
            },
        }
        if self.find == "thickness":
            layer = {"removal_depth": _REMOVAL, "thickness": {"mean": _REMOVAL, "sd": 6}}
            tables["repair"] = layer | self._material("")
            tables["concrete"] = {
                "cover": {"mean": _REMOVAL + float(self.cells["remaining_cover"]), "sd": 6},
                "initial_chloride": self.number("residual"),
                **self._material("old_"),
            }
        return as_chloride_case(load_case(tables, overrides))

    def _material(self, prefix: str) -> dict[str, Any]:
        exponent = float(self.cells[f"{prefix}exponent"])
        scatter = {"dist": "beta", "sd": _EXPONENT_SD[exponent], "min": 0, "max": 1}
        coefficient = float(self.cells[f"{prefix}coefficient"] + "e-12")
        return {
            "diffusion_coefficient": {"mean": coefficient, "cov": 0.2},
            "ageing_exponent": {"mean": exponent, **scatter},
        }


@cache
def design_cases() -> tuple[DesignCase, ...]:
    """All design cases of the thesis, in the order of design_cases.csv."""
    text = files("slfem.studies.calibrate").joinpath("design_cases.csv").read_text("utf-8")
    return tuple(map(DesignCase, csv.DictReader(text.splitlines())))


def calibration_cases(repair: bool, overrides: dict[str, Any]) -> list[ChlorideCase]:
    """Every third case that the thesis calibrated its factors for β = 1.5 on."""
    tables = ("4.2", "4.3", "4.4", "4.5") if repair else ("2.13", "2.14")
    rows = [row for row in design_cases() if row.cells["table"] in tables]
    # The tables repeat in threes, so shift by one each time to meet all of their variants.
    chosen = [rows[start + start // 3 % 3] for start in range(0, len(rows) - 2, 3)]
    return [row.case(overrides) for row in chosen]
