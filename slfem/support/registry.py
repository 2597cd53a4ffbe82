"""The one registration of each study.

Everything is named by an import string, relative to `slfem`, so that `import slfem` and
`slfem --help` load no numerical library. tests/test_registry.py checks what has to be written a
second time for static typing.
"""

from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any


@dataclass(frozen=True)
class InSweep:
    """How a sweep runs a study.

    A sweep computes a row as `function(case, **arguments)`, and adds `find` if it `takes_find`.
    `columns` names a function that gives the columns of the sweep's tables and figures.
    """

    function: str
    columns: str
    arguments: dict[str, Any] = field(default_factory=dict)
    takes_find: bool = False


@dataclass(frozen=True)
class Registration:
    """Where a study's function, result and page are found.

    `module` holds the class `result`, and a function with the name of the study.
    `page` lays a result out. A study without one has no command.
    """

    module: str
    result: str
    page: str | None = None
    sweep: InSweep | None = None


STUDIES = {
    "run": Registration(
        "studies.run.assessment",
        "RunResult",
        "report.pages.run:run_page",
        InSweep(
            "studies.run.assessment:assess",
            "report.sweep_columns:run_columns",
            {"with_dolfinx": False},
        ),
    ),
    "removal": Registration(
        "studies.removal.least_depth",
        "RemovalResult",
        "report.pages.removal:removal_page",
        InSweep("studies.removal.least_depth:removal", "report.sweep_columns:removal_columns"),
    ),
    "design": Registration(
        "studies.design.sizing",
        "DesignResult",
        "report.pages.design:design_page",
        InSweep(
            "studies.design.sizing:design", "report.sweep_columns:design_columns", takes_find=True
        ),
    ),
    "calibrate": Registration(
        "studies.calibrate.calibration",
        "CalibrationResult",
        "report.pages.calibration:calibration_page",
    ),
    "nomogram": Registration(
        "studies.nomogram", "NomogramResult", "report.pages.nomogram:nomogram_page"
    ),
    "plan": Registration("studies.plan.planning", "PlanResult", "report.pages.plan:plan_page"),
    "fit": Registration("studies.fit", "FitResult", "report.pages.fit:fit_page"),
    "sweep": Registration("studies.sweep.sweeping", "SweepResult", "report.pages.sweep:sweep_page"),
    "verify": Registration("verification.suite", "VerifyResult", "report.pages.verify:verify_page"),
    "transport": Registration("studies.transport", "TransportResult"),
}
IN_SWEEPS = {name: study.sweep for name, study in STUDIES.items() if study.sweep}


def load(name: str) -> Any:
    """Import and return what a string such as "studies.fit:FitResult" names."""
    return resolve_name(f"slfem.{name}")
