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
    from slfem.studies.fits.fitting import FitResult, fit
    from slfem.studies.loading import load_case
    from slfem.studies.running.assessment import RunResult, run
    from slfem.studies.sizing.calibration import CalibrationResult, calibrate
    from slfem.studies.sizing.design import DesignResult, design
    from slfem.studies.sizing.nomograms import NomogramResult, nomogram
    from slfem.studies.sizing.removal import RemovalResult, removal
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
    "studies.running.assessment": ("RunResult", "run"),
    "studies.sizing.calibration": ("CalibrationResult", "calibrate"),
    "studies.sizing.design": ("DesignResult", "design"),
    "studies.fits.fitting": ("FitResult", "fit"),
    "studies.sizing.nomograms": ("NomogramResult", "nomogram"),
    "studies.sizing.removal": ("RemovalResult", "removal"),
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
