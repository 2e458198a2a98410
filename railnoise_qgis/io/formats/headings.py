"""Which field a heading means, when it is not the field's own name: 'Nacht', 'Speed mph' or 'day_per_hour'."""

import re
from collections.abc import Iterable, Mapping

from ...acoustics.indicators import PERIODS
from ..schema import Field, Layer
from . import rates, units
from .cells import words
from .numerals import band_in
from .text import field_key

COORDINATES = ("x", "y", "z", "longitude", "latitude")  # the fields of points in a table
LONGEST = 120  # letters of a heading

# Other words for a field, as `words` gives them. Of two headings for one field, that with the earlier word counts.
_SYNONYMS = {
    "track_id": "track|voie|id voie|gleis id|gleis|gleisnummer|spoor|spoor id|binario",
    "train": "type de train|zuggattung|zugart|zugtyp|treintype|treinsoort|rolling stock|materiel|materieel|zug|trein",
    "speed": "train speed|vitesse|geschwindigkeit|snelheid|velocita|vmax|v max|v",
    "day": "daytime|jour|journee|tag|tags|dag|giorno",
    "evening": "eve|soir|soiree|abend|abends|avond|sera",
    "night": "nighttime|night time|nuit|nacht|nachts|notte",
    "time": "passing time|departure time|heure|heure de passage|uhrzeit|zeit|abfahrt|tijd|vertrektijd|date time|"
    "datetime|timestamp",
    "date": "datum",
    "days_per_week": "days of operation|operating days|running days|days run|jours de circulation|jours par semaine|"
    "verkehrstage|tage pro woche|rijdagen|dagen per week",
    "days_per_year": "jours par an|tage pro jahr|dagen per jaar",
    "height": "hauteur|hoogte",
    "name": "nom|naam",
    "frequency": "freq|f|band|frequence|frequenz|frequentie",
    "length": "longueur|lange|laenge|lengte",
    "distance": "abstand|afstand",
    "x": "easting|eastings|east|rechtswert|ostwert|ost|x coord|coord x|x coordinate|x koordinate|e koordinate|"
    "point x|e",
    "y": "northing|northings|north|hochwert|nordwert|nord|y coord|coord y|y coordinate|y koordinate|n koordinate|"
    "point y|n",
    "longitude": "lon|long|lng|langengrad|laengengrad|lengtegraad",
    "latitude": "lat|breitengrad|breedtegraad",
}
_SCENARIO = re.compile(
    r"\b(?:(?:19|20)\d\d|old|new|copy|copie|kopie|alt|neu|ancien|before|after|forecast|prognose|ist|future?|actuel"
    r"|current|existing|scenario\w*|szenario\w*|variant\w*|option|draft|backup|baseline|planfall|nullfall|prevision|projet|summer|winter)\b"
)


def scenario_words(text: str) -> frozenset[str]:
    """The words by which a title or a label names a year or a scenario."""
    return frozenset(_SCENARIO.findall(words(text)))


def is_count(layer: Layer, field: Field) -> bool:
    """Whether a field counts trains."""
    return layer.name == "traffic" and field.name in PERIODS


def _explains(rest: str, layer: Layer, field: Field) -> bool:
    """Whether the words beside a field's name are no more than its unit."""
    if is_count(layer, field):
        return rates.rate_of(rest) is not None and not set(words(rest).split()[:1]) & set(PERIODS)
    if layer.name == "records" and not field.unit:
        return units.is_unit(rest) or words(rest) in ("utc", "gmt", "oktas", "w per m2", "ms")
    return units.has_unit(field) and units.factor(rest, field) is not None


def _rank(heading: str, layer: Layer, field: Field) -> int | None:
    """How well a heading fits a field: 0 is best, and None not at all."""
    bare = re.split(r"[(\[]", heading)[0].rstrip(" ¹²³⁴⁾")
    plain = words(rates.without_clock_hours(bare) if is_count(layer, field) else bare)
    spellings = (words(field.name), *_SYNONYMS.get(field.name, "").split("|"))
    for rank, spelling in enumerate(filter(None, spellings)):
        match = re.search(rf"(?<!\S)(?<!per )(?<!par )(?<!pro ){spelling}(?!\S)", plain)
        if match and (plain == spelling or _explains(plain[: match.start()] + plain[match.end() :], layer, field)):
            return rank
    return None


def banded(headings: Iterable[str], field: Field) -> list[str]:
    """The headings that spell the band of a field such as lw_1000 in another way, as 'Lw 1 kHz'."""
    stem, _, band = field.name.rpartition("_")
    return [heading for heading in headings if band.isdigit() and band_in(heading) == (stem, int(band))]


def guessed(headings: Iterable[str], layer: Layer, field: Field) -> list[str]:
    """The headings that fit a field best. There are several only if they fit alike."""
    ranks = [(_rank(heading, layer, field), heading) for heading in headings if len(heading) <= LONGEST]
    best = min((rank for rank, _ in ranks if rank is not None), default=-1)
    return [heading for rank, heading in ranks if rank == best]


def mentions(heading: str, field: Field) -> bool:
    """Whether a heading has a word for a field among others, and not as in 'trains per day'."""
    spellings = "|".join(own for own in (words(field.name), *_SYNONYMS.get(field.name, "").split("|")) if len(own) > 2)
    return bool(re.search(rf"(?<!\S)(?<!per )(?<!par )(?<!pro )(?:{spellings})(?!\S)", words(heading)))


def meaning(heading: str, layer: Layer, mapped: Mapping[str, str]) -> str:
    """The name of the field that a heading may mean, or ''."""
    if not heading or len(heading) > LONGEST:
        return ""
    key = field_key(heading)
    for name, theirs in mapped.items():
        if heading == theirs or (key and key == field_key(theirs)):
            return name
    for fits in (lambda own: key in (own.name, *own.aliases), lambda own: _rank(heading, layer, own) is not None):
        if found := next((field.name for field in layer.fields if fits(field)), ""):
            return found
    return ""
