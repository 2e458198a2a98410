"""Store a result's style where QGIS looks for it: beside a raster, and inside a GeoPackage."""

import sqlite3
from pathlib import Path

import rasterio

from ...core import legend
from ...core.feedback import log
from ...core.messages import msg
from ...core.styles import MARK, Look, qml
from . import geopackage
from .drafts import Output

NAME = "RailNoise"
_TABLE = (
    "CREATE TABLE layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), "
    "f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, "
    "styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), "
    "update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"
)
_SHAPES = {"POINT": "point", "LINESTRING": "line", "POLYGON": "polygon"}


def store_style(output: Output, style: str, palette: legend.Palette, indicator: str) -> None:
    """Style a result that is in place. A style that the user has saved for it stays the default."""
    try:
        if output.path.suffix.lower() in (".tif", ".tiff"):
            _beside_raster(output.path, style, palette)
        elif output.layers:
            _in_geopackage(output.path, output.layers[0], style, Look(indicator=indicator, palette=palette))
    except (OSError, sqlite3.Error) as error:  # the result itself is whole
        log.info(msg("The style of {path} could not be stored: {error}", path=output.path, error=error))


def _beside_raster(path: Path, style: str, palette: legend.Palette) -> None:
    sidecar = path.with_suffix(".qml")
    if not sidecar.exists() or MARK.encode() in sidecar.read_bytes():
        with rasterio.open(path) as raster:
            look = Look(indicator=raster.descriptions[0] or "", palette=palette)
        sidecar.write_text(qml(style, look), "utf-8")


def _in_geopackage(path: Path, layer: str, style: str, look: Look) -> None:
    with geopackage.opened(path) as schema:
        columns = schema.rows("gpkg_geometry_columns", "table_name = ?", layer)
        if not columns or not (shape := _SHAPES.get(columns[0]["geometry_type_name"].removeprefix("MULTI"))):
            return
        look = look._replace(geometry=shape)
        if style == "isophones":
            names = list(dict.fromkeys(row[0] for row in schema.run("SELECT indicator FROM {}", layer)))
            limits = {own for row in schema.run("SELECT lower, upper FROM {}", layer) for own in row if own is not None}
            look = look._replace(indicator=next(iter(names), ""), indicators=names, lowers=sorted(limits))
        schema.connection.execute("BEGIN IMMEDIATE")
        if not schema.has("layer_styles"):
            schema.create(_TABLE)
            schema.insert("gpkg_contents", {"table_name": "layer_styles", "data_type": "attributes", "srs_id": 0})
        for row in schema.rows("layer_styles", "f_table_name = ? AND styleName = ?", layer, NAME):
            if MARK in row["styleQML"]:
                schema.run(
                    "DELETE FROM {} WHERE f_table_name = ? AND styleQML = ?", "layer_styles", layer, row["styleQML"]
                )
        place = {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer,
            "f_geometry_column": columns[0]["column_name"],
        }
        is_default = not schema.rows("layer_styles", "f_table_name = ? AND useAsDefault", layer)
        schema.insert(
            "layer_styles", place | {"styleName": NAME, "styleQML": qml(style, look), "useAsDefault": is_default}
        )
        schema.connection.execute("COMMIT")
