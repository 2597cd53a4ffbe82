"""Where each value comes from that a case file does not state itself."""

from dataclasses import dataclass
from enum import Enum, auto

from slfem.messages import Text


class Origin(Enum):
    """The kinds of source. Code decides by these, and never by the wording of a note."""

    DEFAULT = auto()
    """A default of slfem, or the usual scatter of a bare value."""
    PRESET = auto()
    """A cement, a repair material, an exposure class or an exposure zone."""
    OTHER_KEY = auto()
    """A copy of another value of the case."""
    FILE = auto()
    """A sheet of cores or cover readings."""
    CORES = auto()
    """Inferred from the case's chloride profiles."""
    INSPECTION = auto()
    """The points of the last [[inspection]] up to t = 0."""
    EXPOSURE_SCATTER = auto()
    """A stage's bare surface content, which scatters as that of [exposure] does."""
    MIGRATION_TEST = auto()
    MIX_TABLE = auto()
    MIX_FORMULAS = auto()
    UNTESTED_PRODUCT = auto()
    """The cautious ageing exponent for a repair product without a diffusion test."""
    COATING_FILM = auto()
    COATING_TEST = auto()


@dataclass(frozen=True)
class Provenance:
    """The source of one value.

    Attributes:
        note: The source in words, for reports and for the JSON's `defaults`.
        name: The preset, or the table of the material that a coating's resistance is set against.
    """

    note: Text
    origin: Origin = Origin.DEFAULT
    name: str | None = None


Provenances = dict[str, Provenance]
"""By "table.key"."""
