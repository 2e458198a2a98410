"""Read a vector file of terrain. pyogrio and GEOS know no TINs, so those become polygons on the way."""

import struct
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import pyogrio.raw
import pyproj
import shapely

from ...core.errors import InputError, listing
from ...core.messages import msg
from ...scene.terrain import Bounds
from ..crs import crs_or_given, reproject_bounds
from ..formats.layers import choose_layer, split_source
from ..formats.windows import SMALL
from .files import File
from .warp import surroundings

_AS_POLYGONS = {15: 6, 16: 6, 17: 3}  # WKB's polyhedral surface, TIN and triangle, which GEOS does not read
_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, shapely.errors.GEOSException)


def read_layer(source: str | Path, crs: pyproj.CRS, site: Bounds) -> pd.DataFrame:
    """A layer with any kind of surface as polygons; of a large one, the part around the site."""
    path, options = split_source(source)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            how = _selection(path, options, crs, site)
            stated = how.pop("crs", None)
            meta, ids, wkb, values = pyogrio.raw.read(path, return_fids=True, encoding=options.get("encoding"), **how)
        frame = pd.DataFrame(dict(zip(meta["fields"], values, strict=True)), index=ids)
        if wkb is None:
            return frame
        geometries = shapely.from_wkb([own and _with_polygons(own) for own in wkb], on_invalid="ignore")
    except _ERRORS as error:
        raise _unreadable(path) from error
    return gpd.GeoDataFrame(frame, geometry=geometries, crs=stated or meta["crs"])


def _unreadable(path: Path) -> InputError:
    """The error for a file that is no terrain in any form."""
    return InputError(
        msg(
            "dem: {path} is not a raster, XYZ text or vector file that can be read. Unpack it, or save it as a "
            "GeoTIFF or a GeoPackage.",
            path=path,
        )
    )


def _selection(path: Path, options: dict[str, str], crs: pyproj.CRS, site: Bounds) -> dict[str, Any]:
    """The arguments with which pyogrio reads the layer."""
    try:
        pyogrio.list_layers(path)
    except pyogrio.errors.GeometryError:  # it refuses a layer that is declared as a TIN, but not a query of it
        return _as_query(path, options)
    name = choose_layer(path, options, "dem")
    info = pyogrio.read_info(path, layer=name)
    if info["features"] <= SMALL:
        return {"layer": name}
    own = crs_or_given(info["crs"] and pyproj.CRS(info["crs"]), "dem", bounds=info["total_bounds"])
    return {"layer": name, "bbox": reproject_bounds(surroundings(site), crs, own, "dem")}


def _as_query(path: Path, options: dict[str, str]) -> dict[str, Any]:
    """The arguments that read a layer with its geometry cast to no certain type, and the `crs` that the cast loses."""
    layers = {path.stem: ("_ogr_geometry_", File(path).sidecar_crs())}
    if path.suffix.lower() == ".gpkg":
        query = (
            "SELECT table_name, column_name, definition "
            "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
        )
        layers = {
            name: (column, None if wkt == "undefined" else wkt)
            for name, column, wkt in zip(*pyogrio.raw.read(path, sql=query)[3], strict=True)
        }
    name = options.get("layername", next(iter(layers)) if len(layers) == 1 else "dem")
    if name not in layers:
        raise InputError(
            msg(
                "{role}: {path} has the layers {names}. Choose one, as '{path}|layername=NAME'.",
                role="dem",
                path=path,
                names=listing(layers),
            )
        )
    # Both names come from the file itself.
    query = f'SELECT CAST("{layers[name][0]}" AS GEOMETRY), * FROM "{name}"'  # nosec B608
    return {"sql": query, "sql_dialect": "OGRSQL", "crs": layers[name][1]}


def _with_polygons(wkb: bytes) -> bytes:
    """ISO WKB with polygons for triangles, and multipolygons for their collections, which are laid out alike."""
    if struct.unpack_from("<I" if wkb[0] else ">I", wkb, 1)[0] % 1000 not in (7, *_AS_POLYGONS):
        return wkb
    data = bytearray(wkb)

    def convert(at: int) -> int:
        order = "<I" if data[at] else ">I"
        code = struct.unpack_from(order, data, at + 1)[0]
        flags, (more, kind) = code & 0xC0000000, divmod(code & 0xFFFF, 1000)
        width = 8 * (2 + (more + 1) // 2 + flags.bit_count())
        kind = _AS_POLYGONS.get(kind, kind)
        struct.pack_into(order, data, at + 1, flags | 1000 * more + kind)
        if kind == 1:
            return at + 5 + width
        number, at = struct.unpack_from(order, data, at + 5)[0], at + 9
        if kind == 2:
            return at + number * width
        for _ in range(number):
            at = at + 4 + width * struct.unpack_from(order, data, at)[0] if kind == 3 else convert(at)
        return at

    convert(0)
    return bytes(data)
