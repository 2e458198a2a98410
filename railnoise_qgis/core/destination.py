"""The ways in which users and QGIS name an output: a file, or a layer in a GeoPackage."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

EXPORT_KEY = "railnoise_feature_id"  # holds QGIS's ids in a layer that the plugin exports, and is no field of it
NO_DATA_KEY = "RAILNOISE_NO_DATA"  # a raster's metadata: in JSON, the ranges of values that QGIS takes for no data
_QGIS = re.compile(r"""ogr:dbname='((?:[^'\\]|\\.)*)'(?:.*? table="((?:[^"\\]|\\.)*)")?""")
_ESCAPE = re.compile(r"""\\([\\'"])""")


class Destination(NamedTuple):
    """A file, and the layer in it if one is named."""

    path: Path
    layer: str | None = None

    def __str__(self) -> str:
        return str(self.path) if self.layer is None else f"{self.path}|layername={self.layer}"


def parse_destination(text: str) -> Destination:
    """Read `FILE`, `FILE|layername=NAME`, or QGIS's `ogr:dbname='FILE' table="NAME" (geom)`."""
    match = _QGIS.match(text)
    if match:
        file = _ESCAPE.sub(r"\1", match[1])
        layer = match[2] and _ESCAPE.sub(r"\1", match[2])
    else:
        file, *named = re.split(r"(?i)\|layername=", text, maxsplit=1)
        layer = named[0] if named else None
    return Destination(Path(file).expanduser().absolute(), layer)
