"""Service life of repaired reinforced concrete under chlorides.

The names in `__all__` are the whole public interface. They load on first use, so that the
command line starts without the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from slfem.errors import ComputationError, InputError, SlfemError
from slfem.version import __version__

if TYPE_CHECKING:
    from slfem.case.schema import Case
    from slfem.studies.assessment import RunResult, run
    from slfem.studies.calibration import CalibrationResult, calibrate
    from slfem.studies.design import DesignResult, design
    from slfem.studies.fitting import FitResult, fit
    from slfem.studies.loading import load_case
    from slfem.studies.nomograms import NomogramResult, nomogram
    from slfem.studies.removal import RemovalResult, removal
    from slfem.studies.sweeps.sweeping import SweepResult, sweep
    from slfem.studies.transport import TransportResult, transport
    from slfem.studies.verification.suite import VerifyResult, verify

__all__ = [
    "CalibrationResult",
    "Case",
    "ComputationError",
    "DesignResult",
    "FitResult",
    "InputError",
    "NomogramResult",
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
    "removal",
    "run",
    "sweep",
    "transport",
    "verify",
]

_HOMES = {
    "studies.loading": ("load_case",),
    "case.schema": ("Case",),
    "studies.assessment": ("RunResult", "run"),
    "studies.calibration": ("CalibrationResult", "calibrate"),
    "studies.design": ("DesignResult", "design"),
    "studies.fitting": ("FitResult", "fit"),
    "studies.nomograms": ("NomogramResult", "nomogram"),
    "studies.removal": ("RemovalResult", "removal"),
    "studies.sweeps.sweeping": ("SweepResult", "sweep"),
    "studies.transport": ("TransportResult", "transport"),
    "studies.verification.suite": ("VerifyResult", "verify"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"slfem.{module}"), name)
    raise AttributeError(f"module 'slfem' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
