"""What a column's heading says, in English or German."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from slfem.case.units import ChlorideUnit

Role = Literal["depth", "from", "to", "core", "sample", "age", "chloride", "sd", "other", "unknown"]
ContentUnit = ChlorideUnit | Literal["ppm"]

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
YEARS = {"years": 1.0, "months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25, "hours": 1 / 8766}

_CHLORIDE = r"\w*chlor\w*|cl"
_MEAN = r"mean|average|avg|mittel|mittelwert|μ"
_NUMBERED = r"(?: ?(?:id|no|nr|name|number|nummer|label|bezeichnung))?"
_IN_LENGTH = r"( in)?( mm| cm| m| inch\w*)?"
_DEPTH, _DEPTH_AFTER = rf"(\w*(depth|tiefe){_IN_LENGTH} )?", rf"( depth| tiefe)?{_IN_LENGTH}"
# The first that matches is taken.
_ROLES: tuple[tuple[Role, str], ...] = (
    ("sd", r"\b(sd|std|stdev|stddev|stabw|sigma|σ|deviation|standardabw\w*)\b"),
    ("other", r"\b(cover|\w*deckung|carbonat\w*|karbonat\w*|limit|\w*grenz\w*|lod|loq|cov)\b"),
    ("other", r"\b(crit\w*|krit\w*|threshold|uncertainty|error|\w*unsicherheit|fit|fitted)\b"),
    ("from", rf"^{_DEPTH}(from|von|top|start){_DEPTH_AFTER}$"),
    ("to", rf"^{_DEPTH}(to|bis|bottom|end){_DEPTH_AFTER}$"),
    ("depth", r"\b(depths?|\w*tiefe\w*|mid ?point)\b|^x (mm|cm|m|in)$"),
    ("chloride", rf"\b({_CHLORIDE})\b"),
    ("age", r"\b(age|\w*alter|exposure (time|period)|expositions(zeit|dauer))\b|^(years|jahre)$"),
    ("core", rf"^(core|(bohr)?kern|profile?|bohrloch|(mess|entnahme|pruf)stelle){_NUMBERED}$"),
    ("core", rf"^(location|structure|bridge|member|bauwerk|bauteil){_NUMBERED}$"),
    ("sample", rf"^(sample|specimen|proben?|name|id){_NUMBERED}$"),
    ("other", r"\b(remarks?|comments?|notes?|\w*merkung\w*|date|\w*datum)\b"),
    ("other", r"\b(einwaage|(mass|masse|weight|gewicht) (in )?g|ph|w [cbz])\b"),
    (
        "other",
        r"\b(temp\w*|moisture|feuchte|density|\w*dichte|(cement|binder) content|zementgehalt)\b",
    ),
    ("other", r"^(no|nr|lfd nr|row|index|pos|year|jahr|min|max|n|count|anzahl|unnamed \d+|)$"),
)
_AGE = re.compile(r"(?<![\w.,-])(\d+(?:[.,]\d+)?) ?(?:years?|yrs?|y|jahren?|jahre?)\b", re.I)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    role: Role


def _folded(text: str) -> str:
    """In lower case and without accents, and with 3 for ³."""
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    return "".join(c for c in letters if not unicodedata.combining(c)).casefold()


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", _folded(text)))


def role_of(heading: str) -> Role:
    plain = words(heading[:200])
    return next((role for role, pattern in _ROLES if re.search(pattern, plain)), "unknown")


def is_mean(heading: str) -> bool:
    return bool(re.search(rf"\b({_MEAN})\b", words(heading)))


def is_fraction(heading: str) -> bool:
    """Whether it is one kind of chloride among several, and so not a core of its own."""
    return bool(
        re.search(r"\b(free|bound|soluble|frei\w*|gebunden\w*|\w*loslich\w*)\b", words(heading))
    )


def length_unit(heading: str) -> str | None:
    """The unit as it is written, which need not be one of MILLIMETRES."""
    plain = words(heading)
    if metric := re.search(r"\b(mm|cm|dm|μm|um|ft|feet|m)\b", plain):
        return metric[1]
    if spelled := re.search(r"\b(milli|centi|zenti|)met(er|re)[sn]?\b", plain):
        return {"milli": "mm", "": "m"}.get(spelled[1], "cm")
    inches = r"\b(inch|inches|zoll)\b|\bin( from| to)?$"
    return "in" if re.search(inches, plain) or re.search(r'[(\[](in\.?|")[)\]]', heading) else None


def time_unit(heading: str) -> str | None:
    spellings = {
        "years": "years?|yrs?|y|a|jahren?|jahre?",
        "months": "months?|mo|monaten?|monate?",
        "weeks": "weeks?|wochen?",
        "days": "days?|d|tagen?|tage?",
        "hours": "hours?|h|stunden?",
    }
    return next((u for u, s in spellings.items() if re.search(rf"\b({s})\b", words(heading))), None)


def content_unit(heading: str) -> ContentUnit | None:
    text, plain = _folded(heading), words(heading)
    binder = re.search(r"\b(binder|cem\w*|bindemittel\w*|zement\w*|bwoc)\b", plain)
    # The thesis writes /b for binder. /B may be Beton, and /c either cement or concrete.
    binder = binder or re.search(r"(%|mass|wt\.?) ?(/ ?[bzZ]|v\. ?[zZ])\b", heading)
    concrete = re.search(r"\b(concrete|beton\w*)\b", plain)
    if re.search(r"\bkg (per )?m ?3\b", plain):
        return "kg/m³"
    if re.search(r"\b(lbs? (per )?(yd ?3|cy|cu yd)|pcy)\b", plain):
        return "lb/yd³"
    if re.search(r"\b(ppm|mg kg)\b", plain):
        return None if binder else "ppm"
    if re.search(r"%|\b(percent|pct|prozent|bwoc)\b", f"{text} {plain}"):
        if binder and not concrete:
            return "% of binder"
        if concrete and not binder:
            return "% of concrete"
    return None


def hints_at_unit(heading: str) -> bool:
    """Whether a chloride heading seems to state a unit, known or not."""
    signs = r"percent|pct|prozent|ppm|ppb|[mkμ]g|g (l|m3|100 ?g)|m?mol|lbs?|wt"
    signs += r"|concrete|beton\w*|binder|[cz]ement\w*"
    return bool(re.search("[%‰]", heading) or re.search(rf"\b({signs})\b", words(heading)))


def name_and_age(heading: str) -> tuple[str, float | None]:
    """Of a core that has a column to itself, as in "Chloride K1, 20 years (% of binder)"."""
    age = _AGE.search(heading)
    name = _BRACKETS.sub(lambda m: "" if hints_at_unit(m[0]) else m[0], _AGE.sub("", heading))
    name = re.sub(rf"(?i)\b({_CHLORIDE})\b|\(\s*\)|\[\s*\]", "", name)
    return " ".join(name.split()).strip(" ,:_"), float(age[1].replace(",", ".")) if age else None
