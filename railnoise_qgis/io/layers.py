"""Open vector layers and tables, and make their geometry fit for use."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from ..errors import InputError, listing, suggest
from ..feedback import log
from ..jit.compiler import Array
from .crs import reproject
from .schema import LAYERS
from .table import Table
from .text import field_key, read_csv

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
GEOMETRY_WORDS = ("point", "line", "polygon")
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyogrio.errors.CRSError)

FieldMapping = Mapping[str, Mapping[str, str]]  # layer, then our name, to the user's field


def split_source(source: str | Path) -> tuple[Path, dict[str, str]]:
    """'FILE|layername=NAME' as the file and its options."""
    path, *options = str(source).split("|")
    return Path(path).expanduser(), {key.lower(): value for key, _, value in (item.partition("=") for item in options)}


def layer_names(path: Path, what: str) -> list[str]:
    """The layers in a file, without the table in which QGIS keeps styles."""
    if not path.exists():
        raise InputError(f"{what}: the file {path} does not exist. Check the path.")
    try:
        return [str(name) for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
    except _GDAL_ERRORS as error:
        raise InputError(f"{what}: {path} is not a vector file that GDAL can read. Save it as a GeoPackage.") from error


def choose_layer(path: Path, options: dict[str, str], role: str) -> str:
    """The layer that the options name, or the only one, or the one that is named after its role."""
    names = layer_names(path, role)
    if unknown := set(options) - {"layername"}:
        raise InputError(f"{role}: '|{unknown.pop()}' is not understood. Write FILE or FILE|layername=NAME.")
    wanted = options.get("layername")
    if wanted is None and len(names) == 1:
        return names[0]
    for name in names:
        if name.casefold() == (wanted or role).casefold():
            return name
    if wanted is None:
        raise InputError(f"{role}: {path} has the layers {listing(names)}. Choose one, as '{path}|layername=NAME'.")
    raise InputError(f"{role}: {path} has no layer '{wanted}'. {suggest(wanted, names)}")


def open_table(
    role: str, source: Any, mapping: FieldMapping, mask: shapely.Geometry | None = None, with_fields: bool = True
) -> Table:
    """The attributes and geometry of a file's layer or a data frame, as they are; of a file, those that meet a mask."""
    layer, mapped = LAYERS[role] if with_fields else replace(LAYERS[role], fields=()), mapping.get(role, {})
    if isinstance(source, pd.DataFrame):
        if isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name not in ("geometry", None):
            source = source.rename_geometry("geometry")
        return Table(layer, source.rename(columns=str), mapped, "feature" if layer.dimensions else "row")
    path, options = split_source(source)
    if not layer.dimensions and path.suffix.lower() in TEXT_SUFFIXES:
        expected = {field_key(mapped.get(field.name, field.name)) for field in layer.fields}
        return Table(layer, read_csv(path, role, expected), mapped, "line")
    name = choose_layer(path, options, role)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")  # M values mean nothing here
            frame = pyogrio.read_dataframe(path, layer=name, fid_as_index=True, on_invalid="fix", mask=mask)
    except (*_GDAL_ERRORS, pyogrio.errors.FeatureError, shapely.errors.GEOSException, UnicodeDecodeError) as error:
        raise InputError(f"{role}: cannot read '{name}' in {path} ({error}). Save it as a new GeoPackage.") from error
    if mask is not None:
        frame = frame.sort_index()
    if not layer.dimensions:
        frame = frame.dropna(how="all")
    return Table(layer, frame, mapped, "feature" if layer.dimensions else "row")


def open_features(
    role: str, source: Any, mapping: FieldMapping, mask: shapely.Geometry | None = None, with_fields: bool = True
) -> Table:
    """A layer that has geometry of the right kind and a CRS. Features without geometry are left out, and named."""
    table = open_table(role, source, mapping, mask, with_fields)
    kinds = " or ".join(f"{GEOMETRY_WORDS[dimension]}s" for dimension in table.layer.dimensions)
    if not isinstance(table.frame, gpd.GeoDataFrame):
        raise InputError(f"{role}: the layer has no geometry. Give a layer of {kinds}.")
    if table.frame.crs is None or table.frame.crs.name.startswith("Undefined"):
        raise InputError(
            f"{role}: the layer has no CRS, so its distances are unknown. "
            "Assign the CRS that its coordinates are in (in QGIS: Assign projection)."
        )
    geometries = table.frame.geometry.to_numpy()
    if (empty := shapely.is_missing(geometries) | shapely.is_empty(geometries)).any():
        if role in ("receivers", "facades"):
            table.fail(int(empty.argmax()), None, "it has no geometry. Place it, or delete it.")
        log.warning(f"{role}: {table.describe(empty)} without geometry left out.")
        table.keep(~empty)
    dimensions = shapely.get_dimensions(table.frame.geometry.to_numpy())
    if (wrong := ~np.isin(dimensions, table.layer.dimensions)).any():
        row = int(wrong.argmax())
        table.fail(row, None, f"it is a {GEOMETRY_WORDS[dimensions[row]]}. Give a layer of {kinds}.")
    xy, owner = shapely.get_coordinates(table.frame.geometry.to_numpy(), return_index=True)
    if (broken := ~np.isfinite(xy).all(axis=1)).any():
        table.fail(int(owner[broken][0]), None, "it has a coordinate that is not a number. Redraw it.")
    return table


@dataclass(frozen=True)
class Features:
    """A layer in the working CRS: one valid geometry for each row of `table`."""

    table: Table
    geometries: Array

    def parts(self) -> tuple[Array, Array]:
        """The single points, lines and polygons, and the row of each. Lines without length are left out."""
        parts, rows = self.geometries, np.arange(len(self.geometries))
        while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
            parts, owner = shapely.get_parts(parts, return_index=True)
            rows = rows[owner]
        dimensions = shapely.get_dimensions(parts)
        kept = np.isin(dimensions, self.table.layer.dimensions) & ((dimensions == 0) | (shapely.length(parts) > 0))
        return parts[kept], rows[kept]


def place_features(table: Table, crs: pyproj.CRS) -> Features:
    """Reproject a layer, and repair its polygons."""
    return repaired(table, reproject(table.frame.geometry.to_numpy(), table.frame.crs, crs, table.layer.name))


def repaired(table: Table, geometries: Array) -> Features:
    """The features with valid polygons, and without those that have no length."""
    role = table.layer.name
    if (invalid := (shapely.get_dimensions(geometries) == 2) & ~shapely.is_valid(geometries)).any():
        log.warning(f"{role}: repaired the invalid outline of {table.describe(invalid)}.")
        geometries = geometries.copy()
        geometries[invalid] = shapely.make_valid(geometries[invalid], method="structure", keep_collapsed=False)
    if (collapsed := (shapely.get_dimensions(geometries) != 0) & (shapely.length(geometries) == 0)).any():
        log.warning(f"{role}: {table.describe(collapsed)} without length or area left out.")
        table.keep(~collapsed)
        geometries = geometries[~collapsed]
    return Features(table, geometries)
