"""The area of each band of a level raster."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..arrays import Array
from ..engine.cells import tiles
from .exposure import Bands
from .isophones import LevelGrid

CHUNK = 1024  # cells

LONGEST_HOME = 300.0  # m; receivers that spread wider may only share an id, as in merged layers


def zone_of(points: Array, polygons: Array) -> Array:
    """The first polygon that holds each point (n, 2), or one past the last."""
    zones = np.full(len(points), len(polygons))
    shapely.prepare(polygons)
    if len(points):
        for k in np.sort(shapely.STRtree(polygons).query(shapely.box(*points.min(axis=0), *points.max(axis=0)))):
            left = np.flatnonzero(zones == len(polygons))
            zones[left[shapely.intersects_xy(polygons[k], *points[left].T)]] = k
    return zones


def zone_of_homes(facades: pd.DataFrame, polygons: Array) -> Array:
    """`zone_of` the middle of each receiver's building, so that no change of level moves people across a border."""
    places, by_building = facades[["x", "y"]], facades.groupby("building")[["x", "y"]]
    is_whole = (by_building.transform("max") - by_building.transform("min")).max(axis=1) <= LONGEST_HOME
    return zone_of(places.mask(is_whole, by_building.transform("mean"), axis=0).to_numpy(), polygons)


def count_cells(
    grid: LevelGrid, transform: Any, bands: Bands, polygons: Array, advance: Callable[[float], None]
) -> Array:
    """The cells with a level, shape (zone, band), by the polygon that holds their centre as `zone_of` gives it."""
    cells = np.zeros((len(polygons) + 1, len(bands)), int)
    for tile in tiles((slice(0, grid.rows), slice(0, grid.columns)), CHUNK):
        levels = grid.bridged(tile)[1:-1, 1:-1]
        rows, columns = np.nonzero(~np.isnan(levels))
        centres = np.column_stack(transform * (columns + tile[1].start + 0.5, rows + tile[0].start + 0.5))
        np.add.at(cells, (zone_of(centres, polygons), bands.of(levels[rows, columns])), 1)
        advance(levels.size)
    return cells
