"""What the files behind some layers say of how they were made, and whom they credit."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import Qgis, QgsMapLayer, QgsProviderConnectionException, QgsProviderRegistry

_RASTER_TAG = re.compile(r"<li>(RAILNOISE_\w+|ATTRIBUTION)=(.*?)</li>", re.DOTALL)
_LAYER_TAG = re.compile(r'<MDI key="(\w+)">(.*?)</MDI>', re.DOTALL)
_CREDIT = re.compile(r"\w+: (.*(?:©|\(c\)|copyright|licen[cs]e|lizenz|\bCC[ -]BY|\bODbL).*)", re.IGNORECASE)
_INDICATIVE = "built-in trains are indicative"  # in a note of the traffic's reader


class Facts(NamedTuple):
    """The `method`'s title, the `settings` and the `version` of a result, and the `day` on which it was written."""

    method: str = ""
    settings: dict[str, Any] = {}  # noqa: RUF012
    version: str = ""
    day: date | None = None
    credits: Sequence[str] = ()
    has_indicative_trains: bool = False


def facts_of(layers: Sequence[QgsMapLayer]) -> Facts:
    """Those of the first layer that names a method, or else of the first result; with the credits of all."""
    stored = [_stored(layer) for layer in layers]
    notes = [str(note[-1]) for tags, _ in stored for note in _json(tags, "RAILNOISE_NOTES", list) if note]
    credits = [found[1] for note in notes if (found := _CREDIT.fullmatch(note))]
    credits += [tags.get("ATTRIBUTION", "") for tags, _ in stored]
    for layer in layers:
        attribution = (layer.serverProperties() if Qgis.QGIS_VERSION_INT >= 33800 else layer).attribution()
        credits += [attribution, *layer.metadata().rights()]
    results = [own for key in ("RAILNOISE_METHOD", "RAILNOISE_JOB") for own in stored if key in own[0]]
    tags, day = results[0] if results else ({}, None)
    return Facts(
        tags.get("RAILNOISE_METHOD_TITLE") or tags.get("RAILNOISE_METHOD", ""),
        _json(tags, "RAILNOISE_SETTINGS", dict),
        tags.get("RAILNOISE_VERSION", ""),
        day,
        list(dict.fromkeys(filter(None, map(str.strip, credits)))),
        any(_INDICATIVE in note for note in notes),
    )


def is_difference(layer: QgsMapLayer) -> bool:
    """Whether a layer holds the difference of two maps."""
    return bool(_json(_stored(layer)[0], "RAILNOISE_SETTINGS", dict).get("operation") == "difference")


def _json(tags: dict[str, str], key: str, kind: type) -> Any:
    with suppress(ValueError):
        if isinstance(value := json.loads(tags.get(key, "")), kind):
            return value
    return kind()


def _stored(layer: QgsMapLayer) -> tuple[dict[str, str], date | None]:
    """A layer's tags, and the day of its last change."""
    if layer.providerType() not in ("gdal", "ogr"):
        return {}, None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    if not path.is_file():
        return {}, None
    if layer.providerType() == "gdal":
        tags = dict(_RASTER_TAG.findall(layer.dataProvider().htmlMetadata()))
        return {key: html.unescape(value) for key, value in tags.items()}, date.fromtimestamp(path.stat().st_mtime)
    if path.suffix.lower() == ".gpkg":
        with suppress(QgsProviderConnectionException, ValueError):
            return _in_geopackage(path, parts.get("layerName") or "")
    return {}, None


def _in_geopackage(path: Path, name: str) -> tuple[dict[str, str], date | None]:
    """Read through QGIS, since a second copy of SQLite in the process could release its locks."""
    connection = QgsProviderRegistry.instance().providerMetadata("ogr").createConnection(str(path), {})
    if not connection.executeSql("SELECT name FROM sqlite_master WHERE name = 'gpkg_metadata_reference'"):
        return {}, None
    rows = connection.executeSql(
        "SELECT c.table_name, c.last_change || '' AS changed, m.metadata FROM gpkg_contents c "
        "LEFT JOIN gpkg_metadata_reference r ON r.table_name = c.table_name "
        "LEFT JOIN gpkg_metadata m ON m.id = r.md_file_id WHERE c.data_type = 'features' ORDER BY c.rowid"
    )
    own = [row for row in rows if row[0].lower() == (name or rows[0][0]).lower()]
    tags = {key: html.unescape(value) for row in own for key, value in _LAYER_TAG.findall(str(row[2]))}
    return tags, datetime.fromisoformat(f"{own[0][1][:19]}+00:00").astimezone().date() if own else None
