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
SOME = 0.05  # of a layer
ALOFT = 3.0  # m from the terrain up to the foot of a solid that floats
OFF_TERRAIN = 6.0  # m by which the feet of a layer may miss the terrain; models have cellars


class Kind(NamedTuple):
    """The `field` for the elevation of a layer's tops, and a height [m] that nine in ten of them seldom exceed.

    Even a few that are all over `unheard_of` [m] have no such height.
    """

    field: str
    tall: float
    unheard_of: float


BUILDING, BARRIER = Kind("roof_elevation", 30.0, 150.0), Kind("top_elevation", 8.0, 12.0)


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
    height = _unless_solid(features, height)
    rows = ~(height > 0) & ~np.isnan(tops)
    features.geometries[rows] = shapely.force_3d(shapely.force_2d(features.geometries[rows]), tops[rows])
    return height


def _unless_solid(features: Features, height: Array) -> Array:
    """Without the heights that merely sum a solid up, whose roofs tell more. One that says otherwise is named."""
    if features.feet is None or not (rows := (height > 0) & ~np.isnan(features.feet)).any():
        return height
    xyz, owner = shapely.get_coordinates(features.geometries[rows], include_z=True, return_index=True)
    own = np.full(len(height), np.nan)
    own[rows] = per_polygon(np.fmax, xyz[:, 2], owner) - features.feet[rows]
    if (differs := np.abs(own - height) > np.maximum(own / 3, 3.0)).any():
        log.warning(
            msg(
                "buildings: the '{column}' of {features} is far from that of their solids, and wins. Empty it to use "
                "the solids' roofs.",
                column=features.table.column("height"),
                features=features.table.describe(differs),
            )
        )
    return np.where(rows & ~differs, np.nan, height)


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
    is_sure = bool(
        fits and (low > min(2 * kind.tall if is_many else np.inf, kind.unheard_of) or _rise_alike(values, terrain))
    )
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
    else:
        note_if_elevations(features, _unchecked(table), relief, 2 * kind.tall)
    return is_sure


def note_if_elevations(features: Features, height: Array, relief: TerrainModel, tall: float) -> None:
    """Warn if a good part of a layer is over `tall` [m] by its heights, and would be of usual height as elevations."""
    if is_flat(relief) or not (high := height > tall).any():
        return
    above = height[high] - _lowest_terrain(features.geometries[high], relief)
    high[high] = (above > -2) & (above < tall / 2)
    if high.sum() > SOME * (height > 0).sum():
        log.warning(
            msg(
                "{layer}: the '{column}' of {features} is close to the terrain's elevation, and counts as a height "
                "above it. If it is an elevation, subtract the terrain's, or give it as Z.",
                layer=features.table.layer.name,
                column=features.table.column("height"),
                features=features.table.describe(high),
            )
        )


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
    elif abs(np.median(gaps)) > (OFF_TERRAIN if feet[rows].any() else 0.5):  # feet that are all at 0 are no elevations
        log.warning(
            msg(
                "buildings: the feet of {features} lie {gap:+.0f} m from the terrain, so each is stood on it with its "
                "own height. Have both the same vertical datum and unit?",
                features=table.describe(rows),
                gap=np.median(gaps),
            )
        )
    else:
        _note_aloft(buildings, rows, feet, relief)
        return
    xyz, owner = shapely.get_coordinates(buildings.geometries[rows], include_z=True, return_index=True)
    xyz[:, 2] -= gaps[owner]
    buildings.geometries[rows] = shapely.set_coordinates(buildings.geometries[rows], xyz)


def _note_aloft(buildings: Features, rows: Array, feet: Array, relief: TerrainModel) -> None:
    xy, owner = shapely.get_coordinates(buildings.geometries[rows], return_index=True)
    aloft = rows.copy()
    aloft[rows] = feet[rows] - per_polygon(np.maximum, relief.sample(xy), owner) > ALOFT
    if aloft.any():
        log.warning(
            msg(
                "buildings: {features} float over the terrain, but screen from the ground up. If sound passes under "
                "them, give them the 'use' roof.",
                features=buildings.table.describe(aloft),
            )
        )
