"""Elevations that come in other ways than as a Z on the DEM: in a field, in `height`, or with a foot of their own."""

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Array
from ...core.feedback import log
from ...core.messages import msg
from ...scene.terrain import TerrainModel
from ..formats import quantities
from ..formats.layers import Features
from ..formats.table import Table
from .heights import is_flat
from .obstacles import per_polygon

FEWEST = 5  # features, for anything to be told from them all
OFF_TERRAIN = 6.0  # m by which the feet of a layer may miss the terrain; models have cellars


class Kind(NamedTuple):
    """The `field` for the elevation of a layer's tops, and a height [m] that nine in ten of them seldom exceed."""

    field: str
    tall: float


BUILDING, BARRIER = Kind("roof_elevation", 30.0), Kind("top_elevation", 8.0)


def read_height(features: Features, relief: TerrainModel, kind: Kind) -> Array:
    """Each feature's `height`, or NaN. One that has an elevation instead gets it as its Z."""
    table = features.table
    tops = table.numbers(kind.field)
    if table.has("height") and table.column("height") == table.column(kind.field):
        height = np.full(len(table), np.nan)
    elif _are_elevations(features, given := _unchecked(table), relief, kind):
        height, tops = np.full(len(table), np.nan), np.where(given > 0, given, tops)
    else:
        height = table.numbers("height")
    rows = ~(height > 0) & ~np.isnan(tops)
    features.geometries[rows] = shapely.force_3d(shapely.force_2d(features.geometries[rows]), tops[rows])
    return height


def _unchecked(table: Table) -> Array:
    return quantities.in_unit(table, "height", False)[0] if table.has("height") else np.full(len(table), np.nan)


def _lowest_terrain(geometries: Array, relief: TerrainModel) -> Array:
    xy, owner = shapely.get_coordinates(geometries, return_index=True)
    return per_polygon(np.minimum, relief.sample(xy), owner)


def _are_elevations(features: Features, values: Array, relief: TerrainModel, kind: Kind) -> bool:
    """Whether some heights can only be elevations. Where they merely may be, a warning says so. The rule is ours."""
    table, known = features.table, values > 0
    if not known.any():
        return False
    values, terrain = values[known], _lowest_terrain(features.geometries[known], relief)
    above, low, is_many = values - terrain, np.quantile(values, 0.1), len(values) >= FEWEST
    fits = not is_flat(relief) and np.quantile(above, 0.05) > 0 and np.median(above) < min(kind.tall, np.median(values))
    is_sure = bool(fits and (low > (2 if is_many else 5) * kind.tall or _rise_alike(values, terrain)))
    words = {"layer": table.layer.name, "column": table.column("height"), "field": kind.field}
    if is_sure:
        log.warning(
            msg(
                "{layer}: the values of '{column}' lie a little above the terrain's, so they are read as elevations. "
                "Confirm that in the field mapping (--fields), as {layer}.{field}={column}",
                **words,
            )
        )
    elif is_many and low > kind.tall:
        log.warning(
            msg(
                "{layer}: nine in ten are over {low:.0f} m high by '{column}'. If those are elevations, give a DEM, "
                "and say so in the field mapping (--fields), as {layer}.{field}={column}",
                low=low,
                **words,
            )
        )
    return is_sure


def _rise_alike(values: Array, terrain: Array) -> bool:
    """Whether values rise metre for metre with the terrain, beyond chance."""
    if len(values) < FEWEST or terrain.std() < 0.5:
        return False
    slope, start = np.polyfit(terrain, values, 1)
    error = (values - start - slope * terrain).std(ddof=2) / terrain.std() / np.sqrt(len(values))
    return bool(abs(slope - 1) < 0.3 and error < 0.2)


def stand_on_terrain(buildings: Features, wanted: Array, relief: TerrainModel) -> None:
    """Where the buildings' own feet are not on this terrain, move the `wanted` ones onto it, each with its height."""
    table, stated = buildings.table, buildings.table.numbers("ground_elevation")
    feet = stated if buildings.feet is None else np.where(np.isnan(buildings.feet), stated, buildings.feet)
    if not (rows := wanted & ~np.isnan(feet) & shapely.has_z(buildings.geometries)).any():
        return
    gaps = feet[rows] - _lowest_terrain(buildings.geometries[rows], relief)
    if is_flat(relief):
        log.info(msg("buildings: without a DEM, {features} stand on the flat ground.", features=table.describe(rows)))
    elif abs(np.median(gaps)) > OFF_TERRAIN:
        log.warning(
            msg(
                "buildings: the feet of {features} lie {gap:+.0f} m from the terrain, so each is stood on it with its "
                "own height. Have both the same vertical datum and unit?",
                features=table.describe(rows),
                gap=np.median(gaps),
            )
        )
    else:
        return
    xyz, owner = shapely.get_coordinates(buildings.geometries[rows], include_z=True, return_index=True)
    xyz[:, 2] -= gaps[owner]
    buildings.geometries[rows] = shapely.set_coordinates(buildings.geometries[rows], xyz)
