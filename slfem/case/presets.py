"""Published values that a name in a case stands for. Tables are those of Rahimi (2020)."""

from collections.abc import Iterable
from dataclasses import dataclass

from slfem.case.quantity import nearest

Stated = dict[str, float | str]

# Table 2.5: mean and standard deviation of the ageing exponent.
CEMENTS = {
    "CEM I": (0.30, 0.12),
    "CEM II/A-S": (0.35, 0.16),
    "CEM II/B-S": (0.37, 0.17),
    "CEM II/A-D": (0.40, 0.16),
    "CEM II/A-P": (0.40, 0.16),
    "CEM II/B-P": (0.40, 0.16),
    "CEM II/A-Q": (0.40, 0.16),
    "CEM II/B-Q": (0.40, 0.16),
    "CEM II/A-V": (0.60, 0.15),
    "CEM II/B-V": (0.60, 0.15),
    "CEM II/A-T": (0.40, 0.16),
    "CEM II/B-T": (0.40, 0.16),
    "CEM II/A-L": (0.30, 0.12),
    "CEM II/A-LL": (0.30, 0.12),
    "CEM III/A": (0.40, 0.18),
    "CEM III/B": (0.45, 0.20),
    "CEM III/C": (0.45, 0.20),
    "CEM III/A+FA": (0.50, 0.20),
}
# Table 2.6: under airborne salt the concrete dries out, whatever its cement.
_AIRBORNE_AGEING = (0.65, 0.12)
SPLASH_CONVECTION: Stated = {"dist": "beta", "mean": 10, "sd": 5, "min": 0, "max": 50}


@dataclass(frozen=True)
class ExposureClass:
    """Tables 2.7, 2.8 and 2.10, and section 2.4.4.5. `usual_surface` is in % of binder."""

    usual_surface: tuple[float, float]
    surface_cov: float
    temperature_sd: float
    convection: bool = False
    airborne: bool = False


EXPOSURE_CLASSES = {
    "XS1": ExposureClass((1.0, 2.0), 0.45, 5, airborne=True),
    "XS2": ExposureClass((2.0, 5.0), 0.25, 5),
    "XS3": ExposureClass((2.0, 5.0), 0.45, 5, convection=True),
    "XD1": ExposureClass((0.5, 1.5), 0.75, 8, airborne=True),
    "XD2": ExposureClass((2.0, 5.0), 0.75, 8),
    "XD3": ExposureClass((2.0, 5.0), 0.75, 8, convection=True),
}


def find(name: object, known: Iterable[str]) -> str | None:
    """The preset that `name` spells, whatever its case and spaces."""
    plain = "".join(str(name).upper().split())
    return next((key for key in known if "".join(key.upper().split()) == plain), None)


def require(name: object, known: Iterable[str]) -> str:
    found = find(name, known)
    if found is None:
        raise ValueError(f"has no preset. {nearest(name, known)}")
    return found


def ageing_exponent(cement: str, exposure_class: str | None) -> tuple[Stated, str]:
    """The exponent of a cement, and the table that it is from."""
    airborne = exposure_class is not None and EXPOSURE_CLASSES[exposure_class].airborne
    mean, sd = _AIRBORNE_AGEING if airborne else CEMENTS[cement]
    stated: Stated = {"dist": "beta", "mean": mean, "sd": sd, "min": 0, "max": 1}
    return stated, f"{cement}, Rahimi 2020, Table {'2.6' if airborne else '2.5'}"
