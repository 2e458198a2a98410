"""The working CRS, in which distances are true metres."""

import functools
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from ..arrays import Array
from ..core.errors import InputError
from ..core.feedback import log
from ..core.messages import msg
from ..scene.terrain import Bounds
from . import georeferencing
from .datums import Route, crs_name, is_same

SCALE_TOLERANCE = 0.005  # a scale error that changes divergence by 0.04 dB; national grids stay within it
NO_Z = (-999, -1000, -9999)  # what registers write for no Z, in any unit


def parse_crs(name: str, option: str) -> pyproj.CRS:
    """The CRS that an option names."""
    try:
        return pyproj.CRS(name)
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            msg("{option} (--{option}): '{name}' is not a CRS. Write it as in [EPSG:2154].", option=option, name=name)
        ) from error


def crs_or_given(stated: pyproj.CRS | None, what: str, file: str = "", bounds: Any = None) -> pyproj.CRS:
    """The CRS that an input states, or else `--input-crs`.

    That option also goes before a local CRS, which has no place on Earth, and before degrees that the input's `bounds`
    rule out, as GDAL assumes for any GeoJSON.
    """
    given = georeferencing.current().input_crs
    if stated and not stated.name.startswith("Undefined"):
        is_belied = stated.is_geographic and bounds is not None and np.abs(bounds).max() > 360
        if not (given and (stated.is_engineering or is_belied)):
            return stated
    if not given:
        raise InputError(
            msg(
                "{what}: {file} has no CRS, so its distances are unknown. Name the CRS that its coordinates are in "
                "(--input-crs), or assign it (in QGIS: Assign projection).",
                what=what,
                file=file or msg("the layer"),
            )
        )
    crs = _given_crs(given)
    log.info(msg("{what}: it states no CRS, and is taken to be in {crs_name}.", what=what, crs_name=_given_name(given)))
    return crs


@functools.cache
def _given_crs(name: str) -> pyproj.CRS:
    crs = parse_crs(name, "input-crs")
    if not (crs.is_projected or crs.is_geographic or crs.is_engineering):
        raise InputError(
            msg("input-crs (--input-crs): '{name}' has no x and y. Name a CRS such as EPSG:2154.", name=name)
        )
    return crs


@functools.cache
def _given_name(name: str) -> str:
    return crs_name(_given_crs(name))


def metres_per_z(crs: pyproj.CRS) -> float | None:
    """The unit [m] of a CRS's Z, which is negative for depths, or None if it states none."""
    signs = {"up": 1, "down": -1}
    return next(
        (signs[axis.direction] * axis.unit_conversion_factor for axis in crs.axis_info if axis.direction in signs), None
    )


def working_crs(geometries: gpd.GeoSeries, layer: str) -> pyproj.CRS:
    """The layer's own CRS if its units are true metres where the layer lies, and otherwise the UTM zone there."""
    crs = geometries.crs.to_2d()
    if crs.is_engineering:
        if crs.axis_info[0].unit_conversion_factor != 1:
            raise InputError(
                msg("{layer}: its local CRS is not in metres. Reproject the layer to a CRS in metres.", layer=layer)
            )
        return crs
    west, south, east, north = geometries.total_bounds
    x, y = (west + east) / 2, (south + north) / 2
    longitude, latitude = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise InputError(_misplaced(layer, x, y, crs))
    if crs.is_projected and _scale_error(crs, x, y) <= SCALE_TOLERANCE:
        like_degrees = max(abs(west), abs(east)) <= 180 and max(abs(south), abs(north)) <= 90
        if like_degrees and 0 < geometries.length.max() < 1:
            raise InputError(_misplaced(layer, x, y, crs))
        return crs
    utm = pyproj.CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60)
    log.info(
        msg(
            "{layer}: units of {crs_name} are not true metres here, so results are in {other_crs} ({name}).",
            layer=layer,
            crs_name=crs_name(crs),
            other_crs=crs_name(utm),
            name=utm.name,
        )
    )
    return utm


def _scale_error(crs: pyproj.CRS, x: float, y: float) -> float:
    """The greatest share by which 100 units differ from 100 m on the ground, over four directions."""
    angles = np.radians([0, 45, 90, 135])
    xs, ys = x + np.r_[0, 100 * np.cos(angles)], y + np.r_[0, 100 * np.sin(angles)]
    longitude, latitude = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(xs, ys)
    metres = pyproj.Geod(ellps="WGS84").inv([longitude[0]] * 4, [latitude[0]] * 4, longitude[1:], latitude[1:])[2]
    return float(np.abs(np.array(metres) / 100 - 1).max())


def cell_area(raster: Any) -> float:
    """The m2 of a cell in the middle of an open raster."""
    crs, planar = pyproj.CRS(raster.crs.to_wkt()).to_2d(), abs(raster.transform.determinant)
    column, row = raster.width // 2, raster.height // 2
    x, y = raster.transform * (column + np.array([0, 1, 1, 0]), row + np.array([0, 0, 1, 1]))
    if crs.is_engineering or (crs.is_projected and not _scale_error(crs, x[0], y[0]) > SCALE_TOLERANCE):
        return float(planar)
    corners = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    area = abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*corners)[0])
    return float(area if area > 0 else planar)


def grid_north(crs: pyproj.CRS, x: float, y: float) -> float:
    """The bearing of the CRS's y axis at a place, in degrees clockwise from true north."""
    if crs.is_engineering:
        return 0.0
    longitude, latitude = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform([x, x], [y, y + 100])
    return float(pyproj.Geod(ellps="WGS84").inv(longitude[0], latitude[0], longitude[1], latitude[1])[0])


def _misplaced(layer: str, x: float, y: float, crs: pyproj.CRS) -> str:
    return msg(
        "{layer}: coordinates such as ({x:.8g}, {y:.8g}) do not fit its CRS, {crs_name}. Assign the CRS that "
        "the coordinates are really in (in QGIS: Assign projection), or name it (--input-crs) if the file "
        "states none.",
        layer=layer,
        x=x,
        y=y,
        crs_name=crs_name(crs),
    )


def reproject(geometries: Array, source: pyproj.CRS, target: pyproj.CRS, layer: str) -> Array:
    """The geometries in the target CRS. Z is turned into metres, and keeps its vertical datum."""
    if (metres := metres_per_z(source)) not in (None, 1) and shapely.has_z(geometries).any():
        log.info(msg("{layer}: its Z is converted from units of {metres:.7g} m.", layer=layer, metres=metres))
        xyz = shapely.get_coordinates(geometries, include_z=True)
        is_mark = np.isin(xyz[:, 2], NO_Z)
        geometries = shapely.set_coordinates(geometries.copy(), np.where(is_mark[:, None], xyz, xyz * (1, 1, metres)))
    if is_same(source, target):
        return geometries
    xyz, route = shapely.get_coordinates(geometries, include_z=True), Route(source, target, layer)
    moved = np.column_stack([*route.move(xyz[:, 0], xyz[:, 1]), xyz[:, 2]])
    if (lost := ~np.isfinite(moved[:, :2]).all(axis=1)).any():
        raise InputError(_misplaced(layer, xyz[lost][0, 0], xyz[lost][0, 1], source))
    log.info(
        msg(
            "{layer}: reprojected from {crs_name} to {other_crs}.",
            layer=layer,
            crs_name=crs_name(source),
            other_crs=crs_name(target),
        )
    )
    if len(xyz):
        route.note_datum(*xyz[len(xyz) // 2, :2])
    return shapely.set_coordinates(geometries.copy(), moved)


def reproject_bounds(bounds: Bounds, source: pyproj.CRS, target: pyproj.CRS, what: str) -> Bounds:
    """The box in the target CRS around a box in the source CRS."""
    if is_same(source, target):
        return bounds
    x, y = Route(source, target, what).move(*np.meshgrid(np.linspace(*bounds[::2], 23), np.linspace(*bounds[1::2], 23)))
    if not np.isfinite([x, y]).all():
        raise InputError(_misplaced(what, bounds[0], bounds[1], source))
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())
