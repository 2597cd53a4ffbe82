"""Service life of repaired reinforced concrete under chlorides.

The names in `__all__` are the whole public interface. They load on first use, so that the
command line starts without the numerical libraries.
"""

from typing import TYPE_CHECKING, Any

from slfem.errors import ComputationError, InputError, SlfemError
from slfem.support import registry
from slfem.version import __version__

if TYPE_CHECKING:
    from slfem.case.schema import Case
    from slfem.models.loading import load_case
    from slfem.studies.calibrate.calibration import CalibrationResult, calibrate
    from slfem.studies.design.sizing import DesignResult, design
    from slfem.studies.fit import FitResult, fit
    from slfem.studies.nomogram import NomogramResult, nomogram
    from slfem.studies.plan.planning import PlanResult, plan
    from slfem.studies.removal.least_depth import RemovalResult, removal
    from slfem.studies.run.assessment import RunResult, run
    from slfem.studies.sweep.sweeping import SweepResult, sweep
    from slfem.studies.transport import TransportResult, transport
    from slfem.verification.suite import VerifyResult, verify

__all__ = [
    "CalibrationResult",
    "Case",
    "ComputationError",
    "DesignResult",
    "FitResult",
    "InputError",
    "NomogramResult",
    "PlanResult",
    "RemovalResult",
    "RunResult",
    "SlfemError",
    "SweepResult",
    "TransportResult",
    "VerifyResult",
    "__version__",
    "calibrate",
    "design",
    "fit",
    "load_case",
    "nomogram",
    "plan",
    "removal",
    "run",
    "sweep",
    "transport",
    "verify",
]


def __getattr__(name: str) -> Any:
    modules = {"Case": "case.schema", "load_case": "models.loading"}
    for function, study in registry.STUDIES.items():
        modules[function] = modules[study.result] = study.module
    if name not in modules:
        raise AttributeError(f"module 'slfem' has no attribute {name!r}")
    return registry.load(f"{modules[name]}:{name}")


def __dir__() -> list[str]:
    return __all__
