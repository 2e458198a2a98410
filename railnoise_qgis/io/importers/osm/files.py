"""Read an OpenStreetMap file: PBF or XML, packed or not, in any order, and as an editor or Overpass has saved it."""

import bz2
import gzip
import re
import shutil
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, tostring  # nosec B405: these parse nothing

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from defusedxml.ElementTree import iterparse

from ....core.errors import InputError
from ....core.messages import msg
from ....scene.terrain import Bounds

KEYS = (
    *("name", "ref", "railway", "service", "tracks", "bridge", "tunnel", "covered", "location", "layer", "parking"),
    *("maxspeed", "maxspeed:forward", "maxspeed:backward", "railway:preferred_direction", "oneway"),
    *("railway:ballastless", "embedded", "building", "building:part", "building:levels", "building:min_level"),
    *(
        "height",
        "est_height",
        "min_height",
        "fence_type",
        "amenity",
        "barrier",
        "wall",
        "landuse",
        "natural",
        "leisure",
    ),
)
_WANTED = {
    "points": ("railway",),
    "lines": ("railway", "barrier", "wall", "building:part"),
    "multipolygons": ("building", "building:part", "railway", "landuse", "natural", "leisure", "amenity"),
}
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_KINDS = ("node", "way", "relation")
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}
UNSAVED = 10**15  # GDAL takes no negative id, so the id -n of an edit that was not uploaded passes as this plus n
_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyogrio.errors.FeatureError)


def read_extract(path: Path, bounds: Bounds | None) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The points, lines and areas that may matter, with a column of text for each of KEYS, and `osm_id`."""
    try:
        with _tidied(path) as tidy:
            points, lines, areas = (_read_layer(tidy, layer, bounds) for layer in _WANTED)
    except (*_ERRORS, ValueError, SyntaxError, KeyError, EOFError, OSError, zlib.error) as error:
        raise InputError(
            msg("input: {path} cannot be read as OpenStreetMap data. Give a whole .osm.pbf or .osm file.", path=path)
        ) from error
    rings = lines[lines.is_closed & ((lines["building:part"] != "") | (lines["railway"] == "platform"))]
    rings = rings[rings.count_coordinates() > 3]  # which GDAL does not take for areas
    filled = rings.set_geometry([shapely.Polygon(ring.coords) for ring in rings.geometry], crs=lines.crs)
    return points, lines, pd.concat([areas, filled], ignore_index=True) if len(filled) else areas


@contextmanager
def _tidied(path: Path) -> Iterator[Path]:
    """A PBF as it is, or else a copy of the XML that GDAL can read."""
    with path.open("rb") as file:
        head = file.read(32)
    if b"OSMHeader" in head:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder, _UNPACKERS.get(head[:2], open)(path, "rb") as file:
        _write_in_order(file, Path(folder) / "extract.osm")
        yield Path(folder) / "extract.osm"


def _write_in_order(source: IO[bytes], target: Path) -> None:
    """Nodes, ways and relations in turn, each once, and without those that were deleted."""
    with ExitStack() as stack:
        parts = {kind: stack.enter_context(tempfile.TemporaryFile(dir=target.parent)) for kind in _KINDS}
        seen: dict[str, set[int]] = {kind: set() for kind in _KINDS}
        for element in _elements(source):
            element.set("id", str(number := _positive(element.attrib["id"])))
            if number not in seen[element.tag]:
                seen[element.tag].add(number)
                parts[element.tag].write(tostring(element))
        with target.open("wb") as file:
            file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
            for part in parts.values():
                part.seek(0)
                shutil.copyfileobj(part, file)
            file.write(b"</osm>\n")


def _elements(source: IO[bytes]) -> Iterator[Element]:
    """The objects that exist, with the nodes whose places Overpass writes into their ways."""
    events = iterparse(source, ("start", "end"))
    if (root := next(events)[1]).tag != "osm":
        raise ValueError(root.tag)
    for event, element in events:
        if event == "end" and element.tag in _KINDS:
            if element.get("action") != "delete" and element.get("visible") != "false":
                for member in element.iterfind("*[@ref]"):
                    if member.tag == "nd" and "lat" in member.attrib:
                        yield Element("node", id=member.get("ref"), lat=member.get("lat"), lon=member.get("lon"))
                    member.set("ref", str(_positive(member.get("ref"))))
                yield element
            root.clear()


def _positive(number: str) -> int:
    return int(number) if int(number) >= 0 else UNSAVED - int(number)


def _read_layer(path: Path, layer: str, bounds: Bounds | None) -> gpd.GeoDataFrame:
    options = {"layer": layer, "USE_CUSTOM_INDEXING": "NO"}  # GDAL's own index needs rising ids
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of rings that the extract's border has cut open
        fields = set(pyogrio.read_info(path, **options)["fields"])
        where = " OR ".join(
            f'"{key}" IS NOT NULL' if key in fields else f"other_tags LIKE '%{key}%'" for key in _WANTED[layer]
        )
        frame = pyogrio.read_dataframe(path, where=where, bbox=bounds, on_invalid="ignore", **options)
    frame = frame[frame.geometry.notna() & ~frame.geometry.is_empty]
    tags = [dict(_TAG.findall(text)) for text in frame["other_tags"].fillna("")]
    columns = {
        key: frame[key].fillna("").tolist() if key in fields else [own.get(key, "") for own in tags] for key in KEYS
    }
    columns["height"] = [own or guess for own, guess in zip(columns["height"], columns["est_height"], strict=True)]
    ids = frame["osm_id"].fillna(frame["osm_way_id"]) if "osm_way_id" in fields else frame["osm_id"]
    columns["osm_id"] = [own if int(own) < UNSAVED else str(UNSAVED - int(own)) for own in ids]
    return gpd.GeoDataFrame(columns, geometry=frame.geometry.to_numpy(), crs=frame.crs, dtype=object)
