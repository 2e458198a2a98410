"""The units that tables name, and their factors to the unit of a field."""

import re

from ..schema import Field
from .cells import words

MILE, FOOT = 1.609344, 0.3048  # km, m
SHARE = "share"  # stands for the unit of a field that runs from 0 to 1

# By a field's unit: the factor of each spelling, as `words` gives it.
_FACTORS: dict[str, dict[str, float]] = {
    "km/h": {
        r"kmh|kph|kmph|kmhr|kmu|km (?:per )?(?:h|hr|u|std|hour|uur)|km h 1|kilomet\w+ (?:per|par|pro) \w+": 1,
        r"mph|m p h|mi per h|miles? (?:per|an) (?:h|hr|hour)": MILE,
        r"m per s|m per sec|m s 1|mps": 3.6,
    },
    "m": {
        r"m|metres?|meters?|metern": 1,
        r"km|kilomet(?:re|er)s?": 1000,
        r"dm": 0.1,
        r"cm": 0.01,
        r"mm": 0.001,
        r"ft|feet|foot": FOOT,
        r"yd|yds|yards?": 3 * FOOT,
    },
    "m/s": {r"m per s|m s 1|mps": 1, r"kmh|kph|km per h": 1 / 3.6, r"mph": MILE / 3.6, r"kts?|kn|knots?": 1.852 / 3.6},
    "h": {r"h|hrs?|hours?|heures?|std|stunden?|uur|uren|hh? mm": 1, r"mins?|minutes?|minuten": 1 / 60},
    "Hz": {r"hz|hertz": 1, r"k|khz|k hz": 1000},
    "°": {r"°|deg|degrees?|degres?|grad|graden": 1},
    "°C": {r"° c|c|deg c|degc|celsius": 1},
    "mm": {r"mm|l per m2": 1, r"cm": 10, r"inch|inches": 25.4},
    "dB": {r"db|db z|dbz|db lin|db re .*": 1},
    "%": {r"%|percent|pct": 1},
    SHARE: {r"%|percent|pct|prozent|procent|pour cent": 0.01, r"0 1|fraction|share": 1},
}
_FILLERS = re.compile(r"\b(?:in|en|max|maxi|maximum|mean|average|avg|typical|(?:19|20)\d\d)\b")
_TOO_SHORT = frozenset(
    {"m", "h", "k", "c", "dm", "km", "grad", "share", "fraction", "foot", "yard"}
)  # to be a unit among other words


def _factors(field: Field) -> dict[str, float]:
    if not field.unit and (field.least, field.most) == (0, 1):
        return _FACTORS[SHARE]
    weighted = {r"db a|dba|a": 1.0} if field.name == "lae" else {}
    own = {words(field.unit).replace(" ", " ?"): 1.0} if field.unit else {}
    return _FACTORS.get(field.unit, {}) | weighted | own


def has_unit(field: Field) -> bool:
    """Whether a field is a quantity, or a share."""
    return bool(_factors(field))


def factor(unit: str, field: Field) -> float | None:
    """What turns a number in this unit into the field's. 1 for a text that names none, and None for a strange one."""
    plain = " ".join(_FILLERS.sub(" ", words(unit)).split())
    if not plain:
        return 1.0 if unit.strip(" -\u2013[]().") == "" or words(unit) not in ("", "in") else None
    return next((own for pattern, own in _factors(field).items() if re.fullmatch(pattern, plain)), None)


def units_among(text: str, field: Field) -> dict[float, str]:
    """The units of a field's kind among the words of a name or a sentence, by their factors."""
    plain = words(text)
    found = ((own, re.search(rf"(?<!\S)(?:{pattern})(?!\S)", plain)) for pattern, own in _factors(field).items())
    return {own: match[0] for own, match in found if match and match[0] not in _TOO_SHORT}


def is_unit(text: str) -> bool:
    """Whether a text is any unit that we know."""
    plain = words(text).removeprefix("in ").removeprefix("en ")
    return any(re.fullmatch(pattern, plain) for known in _FACTORS.values() for pattern in known)
