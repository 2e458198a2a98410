"""Terrain from a vector layer: contour lines, break lines, points, or the triangles of a TIN."""

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...arrays import Array
from ...core.errors import InputError, count, listing, suggest
from ...core.feedback import log
from ...core.messages import msg
from ...scene.terrain import Bounds
from ..crs import crs_or_given, reproject
from ..formats import limits
from .grid import Grid, Reading, metres_per
from .lattice import PointGrid, lattice_of
from .layer_file import read_layer
from .marks import APART, drop_marks
from .mosaic import DISAGREE
from .strays import find_strays
from .triangles import MAX_POINTS, Triangles, triangulate
from .xyz import ELEVATION_NAMES

STEP = 2.0  # m between the points into which a line is cut, so that no triangle crosses it


def read_features(source: Any, field: str | None, reading: Reading, crs: pyproj.CRS, site: Bounds) -> Grid:
    """A file's layer or a data frame. Elevations are in `field`, or else the Z, or else a field with a usual name."""
    frame, name = (
        (source, "") if isinstance(source, pd.DataFrame) else (read_layer(source, crs, site), Path(source).name)
    )
    if not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(msg("dem: the layer has no geometry. Give a raster, contour lines, points or a TIN."))
    frame = frame[~(shapely.is_missing(frame.geometry.to_numpy()) | frame.geometry.is_empty)]
    if frame.empty:
        raise InputError(msg("dem: the layer has no feature near the site. Check any filter, and the layer's CRS."))
    own_crs = crs_or_given(frame.crs, "dem", bounds=frame.total_bounds)
    parts, rows = frame.geometry.to_numpy(), np.arange(len(frame))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, owner = shapely.get_parts(parts, return_index=True)
        rows = rows[owner]
    xyz, owner = shapely.get_coordinates(parts, include_z=True, return_index=True)
    limits.check_size("dem", len(xyz), limits.VERTICES, "vertices")
    xyz[:, 2] = _elevations(frame, field, xyz[:, 2], rows[owner], reading, own_crs)
    if (lacking := np.isnan(xyz[:, 2])).any():
        log.warning(
            msg(
                "dem: vertices without an elevation are left out, in {features} ({ids}).",
                features=count(len(ids := frame.index[np.unique(rows[owner[lacking]])]), "feature"),
                ids=listing(ids),
            )
        )
    dimensions = shapely.get_dimensions(parts)
    if not dimensions.any() and (lattice := lattice_of(xyz)):
        return PointGrid(name, own_crs, lattice, lambda: xyz)
    parts = reproject(shapely.set_coordinates(shapely.force_3d(parts), xyz), own_crs.to_2d(), crs, "dem")
    return Triangles(name, crs, _triangles(parts, dimensions, rows, frame.index))


def _triangles(parts: Array, dimensions: Array, rows: Array, ids: pd.Index) -> Array:
    """A TIN's own triangles. Anything else is triangulated, with polygons as their outlines.

    `rows` has the feature of each part, and `ids` what the features are called.
    """
    if (dimensions == 2).all() and (shapely.get_num_coordinates(parts) == 4).all():
        corners = shapely.get_coordinates(parts, include_z=True).reshape(-1, 4, 3)[:, :3]
        return corners[np.isfinite(corners).all(axis=(1, 2))]
    rings, polygon = shapely.get_rings(parts[dimensions == 2], return_index=True)
    lines = np.concatenate([parts[dimensions == 1], rings])
    xyz, owner = shapely.get_coordinates(lines, include_z=True, return_index=True)
    starts, runs = xyz[:-1][np.diff(owner) == 0], np.diff(xyz, axis=0)[np.diff(owner) == 0]
    lengths = np.hypot(runs[:, 0], runs[:, 1])
    pieces = np.maximum(np.ceil(lengths / max(STEP, 2 * lengths.sum() / MAX_POINTS)), 1).astype(int)
    segment = np.repeat(np.arange(len(pieces)), pieces - 1)
    share = (np.arange(len(segment)) - (np.cumsum(pieces - 1) - pieces)[segment]) / pieces[segment]
    points, point = shapely.get_coordinates(parts[dimensions == 0], include_z=True, return_index=True)
    on_lines = np.concatenate([rows[dimensions == 1], rows[dimensions == 2][polygon]])[owner]
    features = np.concatenate([rows[dimensions == 0][point], on_lines, on_lines[:-1][np.diff(owner) == 0][segment]])
    xyz = np.concatenate([points, xyz, starts[segment] + runs[segment] * share[:, None]])
    is_known = np.isfinite(xyz).all(axis=1)
    xyz = xyz[is_known]
    corners, triangles = triangulate(xyz)
    if len(strays := find_strays(xyz, features[is_known], triangles)):
        log.warning(
            msg(
                "dem: the elevation of {features} ({ids}) is far from all around, as {z:g} m is from {around:g} m. "
                "Correct any that is a mistake.",
                features=count(len(strays), "feature"),
                ids=listing(ids[strays.index], 5),
                z=strays["z"].iloc[0],
                around=strays["around"].iloc[0],
            )
        )
    return corners


def _elevations(
    frame: pd.DataFrame, field: str | None, z: Array, rows: Array, reading: Reading, crs: pyproj.CRS
) -> Array:
    """The elevation [m] of each vertex, or NaN. `z` are their Z, and `rows` their features."""
    stored, unit = z.copy(), ""
    if field or not np.nan_to_num(z).any():
        field = _elevation_field(frame, field)
        stored, unit = _numbers(frame[field])[rows], field if metres_per(field) else ""
    elif (others := np.unique(z[np.abs(z) > 0]))[0] > max(APART, 1.5 * np.diff(others).max(initial=0)):
        stored[z == 0] = np.nan  # left at 0, and no contour at sea level
    if reading.nodata is not None:
        stored[stored == reading.nodata] = np.nan
    metres = stored * reading.factor(reading.stated_factor(unit, crs), crs)
    drop_marks(stored.astype(np.float32), metres, reading)
    return metres


def _elevation_field(frame: pd.DataFrame, wanted: str | None) -> str:
    names = [name for name in frame.columns if isinstance(name, str) and name != frame.geometry.name]
    if wanted:
        if found := [name for name in names if name == wanted] or [
            n for n in names if n.casefold() == wanted.casefold()
        ]:
            return found[0]
        raise InputError(
            msg(
                "dem: the field '{name}' is missing (--dem-field). {suggestion}",
                name=wanted,
                suggestion=suggest(wanted, names),
            )
        )

    def is_usual(name: str) -> bool:
        first, *rest = re.split(r"[\W_]+", name.casefold().strip(" )]"))
        return first in ELEVATION_NAMES and (not rest or metres_per(" ".join(rest)) is not None)

    found = [name for name in names if is_usual(name) and frame[name].notna().any()]
    if not found:
        raise InputError(
            msg(
                "dem: it is not a raster, and its features have neither Z nor a field 'elevation'. Name the field "
                "that has the elevations (--dem-field); it has: {names}.",
                names=listing(names) or msg("none"),
            )
        )
    if any((np.abs(_numbers(frame[name]) - _numbers(frame[found[0]])) > DISAGREE).any() for name in found[1:]):
        raise InputError(
            msg(
                "dem: each of the fields {names} may hold the elevations. Name one (--dem-field).", names=listing(found)
            )
        )
    log.default(msg("dem: its features have no Z; default: the elevations in the field '{name}'.", name=found[0]))
    return found[0]


def _numbers(column: pd.Series) -> Array:
    """A field as numbers. Text may have a decimal comma, unless that could as well part thousands."""
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float, na_value=np.nan)
    texts = column.astype("string").fillna("").str.strip()
    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").to_numpy(float, na_value=np.nan)
    is_grouped = texts.str.fullmatch(r"[1-9],\d{3}").to_numpy(bool)
    if (wrong := (np.isnan(numbers) & (texts != "").to_numpy(bool)) | is_grouped).any():
        raise InputError(
            msg(
                "dem, feature {id}: '{value}' in the field '{name}' is not a plain number. Write it as in 1200.5.",
                id=column.index[wrong][0],
                value=texts[wrong].iloc[0],
                name=column.name,
            )
        )
    return numbers
