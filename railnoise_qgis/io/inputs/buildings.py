"""Read buildings, with the open roofs and platforms that are drawn among them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Array, records
from ...core.feedback import log
from ...core.messages import msg
from ...scene.arrays import REGION
from ...scene.body import RailwayBody
from ...scene.obstacles import Areas
from ...scene.roofs import FALL, LONG, SHORTEST, cut_along_slope
from ...scene.terrain import TerrainModel
from ..formats.layers import Features
from ..formats.table import Table, name_key
from ..schema import BUILDING_HEIGHT, FLOOR_HEIGHT
from . import elevations, heights
from .obstacles import Materials, per_polygon
from .platforms import read_platforms

# Words in the field `use`: ours, OpenStreetMap's, and French, German and Dutch ones.
OPEN_ROOFS = (
    "roof",
    "canopy",
    "carport",
    "auvent",
    "marquise",
    "überdachung",
    "vordach",
    "bahnsteigdach",
    "overkapping",
)
PLATFORMS = ("platform", "quai", "bahnsteig", "perron")
LARGE, SHOWN = 150.0, 0.25  # a building of over so many m2 is named if less than this share of it stands out


class Roofs(NamedTuple):
    """Single `polygons` with one flat roof each: the `rows` of their features, and the elevations [m] of the lowest
    terrain on their outlines and of their roofs. Each is a part of the `whole` one of some `footprints`, which
    has several parts if it steps up a slope.
    """

    polygons: Array
    rows: Array
    bases: Array
    tops: Array
    whole: Array
    footprints: Array


def roofs_and_platforms(table: Table) -> tuple[Array, Array]:
    """Which rows are open roofs, and which are platforms."""
    words = [name_key(text) for text in table.texts("use")]
    return np.isin(words, OPEN_ROOFS), np.isin(words, PLATFORMS)


def read_buildings(buildings: Features, relief: TerrainModel, body: RailwayBody, materials: Materials) -> Areas:
    """Footprints with the elevation of their flat roofs, and platforms, which follow the terrain."""
    table, roofs = buildings.table, read_roofs(buildings, relief)
    is_open, is_platform = roofs_and_platforms(table)
    if is_open.any():
        log.info(msg("buildings: open roofs neither screen nor reflect: {features}.", features=table.describe(is_open)))
    if (stepped := np.isin(np.arange(len(table)), roofs.rows[np.bincount(roofs.whole)[roofs.whole] > 1])).any():
        log.info(
            msg(
                "buildings: {features} are long and on a slope, so their roofs step up with it. Give Z in place of "
                "'height' for a roof that is level.",
                features=table.describe(stepped),
            )
        )
    _note_sunken(table, roofs, relief)
    material = materials.read(table)
    regions = records(REGION, len(roofs.rows), roof=roofs.tops, material=material[roofs.rows], solid=True)
    return Areas(roofs.polygons, regions) + read_platforms(buildings, is_platform, body, material)


def _note_sunken(table: Table, roofs: Roofs, relief: TerrainModel) -> None:
    large = np.flatnonzero(shapely.area(roofs.polygons) > LARGE)
    xy, owner = shapely.get_coordinates(roofs.polygons[large], return_index=True)
    shown = roofs.tops[large] - per_polygon(np.maximum, relief.sample(xy), owner)
    if len(sunken := roofs.rows[large[shown < SHOWN * (roofs.tops - roofs.bases)[large]]]):
        log.warning(
            msg(
                "buildings: {features} nearly vanish in the slope on their upper side, and screen little there. "
                "'height' counts from the lowest terrain on the outline; raise it, or give the roof's elevation.",
                features=table.describe(np.isin(np.arange(len(table)), sunken)),
            )
        )


def read_roofs(buildings: Features, relief: TerrainModel) -> Roofs:
    """The roofs of the buildings that have walls."""
    buildings = replace(buildings, geometries=buildings.geometries.copy())  # their Z may change
    table = buildings.table
    height, floors = elevations.read_height(buildings, relief, elevations.BUILDING), table.numbers("floors")
    has_walls = ~np.logical_or(*roofs_and_platforms(table))
    unknown = ~(height > 0) & has_walls
    elevations.stand_on_terrain(buildings, unknown, relief)
    absolute = heights.use_z(buildings, unknown, relief, heights.ROOF, height)
    by_floors = unknown & ~absolute & (floors > 0)
    table.note_default(
        by_floors, "height", msg("{floor_height:g} m for each of their floors", floor_height=FLOOR_HEIGHT)
    )
    table.note_default(
        unknown & ~absolute & ~by_floors,
        "height",
        msg("{building_height:g} m", building_height=BUILDING_HEIGHT),
        warn=True,
    )
    height = np.where(unknown, np.where(by_floors, floors * FLOOR_HEIGHT, BUILDING_HEIGHT), height)

    polygons, rows = buildings.parts()
    footprints, rows = polygons[has_walls[rows]], rows[has_walls[rows]]
    polygons, whole = _stepped(footprints, ~absolute[rows], relief)
    rows = rows[whole]
    xyz, owner = shapely.get_coordinates(polygons, include_z=True, return_index=True)
    lowest = per_polygon(np.minimum, relief.sample(xyz[:, :2]), owner)
    tops = np.where(absolute[rows], per_polygon(np.fmax, xyz[:, 2], owner), lowest + height[rows])
    return Roofs(polygons, rows, lowest, tops, whole, footprints)


def _stepped(polygons: Array, may_step: Array, relief: TerrainModel) -> tuple[Array, Array]:
    """The polygons with the long ones on a slope cut into parts, and the polygon of each."""
    west, south, east, north = shapely.bounds(polygons).T
    long = np.flatnonzero(may_step & (np.hypot(east - west, north - south) > LONG))
    xy, owner = shapely.get_coordinates(shapely.segmentize(polygons[long], SHORTEST), return_index=True)
    z, starts = relief.sample(xy), np.searchsorted(owner, np.arange(len(long) + 1))
    parts = {}
    for k in np.flatnonzero(per_polygon(np.maximum, z, owner) - per_polygon(np.minimum, z, owner) >= FALL):
        own = slice(*starts[k : k + 2])
        parts[long[k]] = cut_along_slope(shapely.force_2d(polygons[long[k]]), xy[own], z[own])
    numbers = np.ones(len(polygons), int)
    numbers[list(parts)] = [len(own) for own in parts.values()]
    whole = np.repeat(np.arange(len(polygons)), numbers)
    cut = polygons[whole]
    cut[np.isin(whole, list(parts))] = [part for own in parts.values() for part in own]
    return cut, whole
