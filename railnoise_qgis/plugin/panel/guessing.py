"""Guess which of a project's layers and fields a study needs, from their names in English, French and German."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from qgis.core import QgsMapLayer, QgsRasterLayer

from ...core.parameters import Kind, Parameter
from ...declarations.study import KEYS

_SHAPES = ("point", "line", "polygon")
# Each matches the start of a word in a layer's name. Earlier roles choose first.
_LAYERS = {
    "barriers": r"barri|walls?\b|screen|ecran|murs?\b|merlon|larmschutz|laermschutz|schallschutz|lsw|wande?\b",
    "tracks": r"track|rail|voies?\b|ferre|ferrov|gleis|schiene|eisenbahn|bahn|strecke",
    "traffic": r"traf|train|circul|verkehr|zug|fahrplan|timetable|horaire",
    "buildings": r"build|bati|geba|haus|footprint",
    "ground": r"ground|sols?\b|boden|land ?cover",
    "dem": r"dem\b|dtm|mnt|dgm|dhm|terrain|elevation|alti|swissalti|rge ?alti|gelande|gelaende|relief",
    "forest": r"forest|foret|wald",
}
_HEIGHT = ("height", "hauteur", "hohe", "hoehe", "gebaudehohe", "measuredheight", "haut", "hoogte", "h")
_ID = (
    "trackid",
    "idsection",
    "idvoie",
    "nvoie",
    "voie",
    "gleisid",
    "gleisnr",
    "gleis",
    "track",
    "idtroncon",
    "cleabs",
    "id",
)
_SPEED = ("speed", "trackspd", "trainspd", "vmax", "maxspeed", "vitesse", "vitessemax", "geschwindigkeit", "vzg", "v")
_FIELDS = {
    "building_height_field": _HEIGHT,
    "barrier_height_field": _HEIGHT,
    "track_id_field": (*_ID, "osmid"),
    "traffic_id_field": _ID,
    "track_speed_field": _SPEED,
    "train_speed_field": _SPEED,
    "train_field": ("train", "traintype", "typetrain", "materiel", "zug", "zugtyp", "zugart", "zuggattung", "type"),
    "day_field": ("day", "tday", "jour", "tag", "tags"),
    "evening_field": ("evening", "tevening", "soir", "soiree", "abend", "abends"),
    "night_field": ("night", "tnight", "nuit", "nacht", "nachts"),
    "ground_factor_field": ("g", "facteurg", "groundfactor", "bodenfaktor"),
    "population_field": ("population", "habitants", "einwohner", "pop", "residents"),
    "dwellings_field": ("dwellings", "logements", "nombredelogements", "nblogts", "wohnungen"),
    "dem_field": ("elevation", "altitude", "alti", "hohe", "hoehe", "z"),
}
_KNOWN = ("idsection", "trackspd", "trainspd", "traintype", "tday", "tevening", "tnight")  # to the engine as they are


def _plain(name: str) -> str:
    """Lower case without accents, and with spaces between the words."""
    letters = "".join(own for own in unicodedata.normalize("NFKD", name) if not unicodedata.combining(own))
    return re.sub(r"[^a-z]+", " ", letters.lower()).strip()


def fits(layer: QgsMapLayer, parameter: Parameter) -> bool:
    """Whether a layer is of the kind that an input takes."""
    if isinstance(layer, QgsRasterLayer):
        return parameter.kind is Kind.RASTER and layer.providerType() not in ("wms", "arcgismapserver")
    if parameter.kind is Kind.RASTER:
        return False
    shape = dict(enumerate(_SHAPES)).get(int(layer.geometryType()))
    return not parameter.geometry or shape in parameter.geometry


def _match(key: str, names: Sequence[str]) -> str | None:
    by_key = {_plain(re.sub(r"[(\[](m|km/h)[)\]]", "", name)).replace(" ", ""): name for name in reversed(names)}
    return next((by_key[own] for own in _FIELDS.get(key, ()) if own in by_key), None)


def guess_field(key: str, names: Sequence[str]) -> str | None:
    """The field for a key such as 'building_height_field', unless the engine finds it by itself."""
    found, ours = _match(key, names), KEYS[key].maps.partition(".")[2]
    return None if found is None or found.lower() in (ours, *_KNOWN) else found


def guess_layers(layers: Sequence[QgsMapLayer]) -> dict[str, QgsMapLayer]:
    """By role: the first layer whose name fits, or else the only one whose content does."""
    found: dict[str, QgsMapLayer] = {}

    def free(role: str) -> list[QgsMapLayer]:
        fitting = [own for own in layers if fits(own, KEYS[role]) and own not in found.values()]
        return [own for own in fitting if role != "traffic" or not own.isSpatial()]

    for role, pattern in _LAYERS.items():
        # QGIS names a layer of a GeoPackage 'file — layer', and the layer's own name says more.
        if named := [own for own in free(role) if re.search(rf"\b({pattern})", _plain(own.name().split("—")[-1]))]:
            found[role] = named[0]
    for role, key in (
        ("tracks", "track_speed_field"),
        ("traffic", "day_field"),
        ("buildings", "building_height_field"),
    ):
        likely = [own for own in free(role) if _match(key, own.fields().names())]
        if role not in found and len(likely) == 1:
            found[role] = likely[0]
    return found


def is_heading(cells: Sequence[str]) -> bool:
    """Whether a line of a table of traffic names its periods."""
    firsts = [_plain(cell).partition(" ")[0] for cell in cells]
    return bool(_match("day_field", firsts) and _match("night_field", firsts))
