"""The railway as it is modelled, as layers in 3D."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ..arrays import Array, Records
from ..io.inputs.scene import Inputs
from ..scene.decks import outlines_of
from ..scene.gauge import RAIL_HEAD_HEIGHT
from ..scene.obstacles import Obstacles, wall_ends
from ..scene.terrain import TerrainModel

STEP = 10.0  # m between the vertices of what follows the terrain


class Built(NamedTuple):
    """The layers, in the order of `declarations.prepare.MODEL_LAYERS`."""

    rail_heads: gpd.GeoDataFrame
    decks: gpd.GeoDataFrame
    barrier_tops: gpd.GeoDataFrame


def as_built(inputs: Inputs, obstacles: Obstacles) -> Built:
    """The rail heads, the decks and the tops of the barriers, with Z."""
    layers = _rail_heads(inputs), _decks(obstacles.barriers), _barrier_tops(obstacles, inputs.relief)
    return Built(*(gpd.GeoDataFrame(columns, geometry="geometry", crs=inputs.crs) for columns in layers))


def _rail_heads(inputs: Inputs) -> dict[str, Array]:
    body, settings = inputs.body, inputs.body.settings
    ids = np.empty(0, object)
    if len(body.lines):
        ids = np.array(inputs.features("tracks").table.texts("track_id"), object)[inputs.features("tracks").parts()[1]]
    xyz, line = shapely.get_coordinates(shapely.segmentize(body.lines, STEP), include_z=True, return_index=True)
    above = xyz[:, 2] - inputs.bare_relief.sample(xyz[:, :2])
    run, rise = np.hypot(*np.diff(xyz[:, :2], axis=0).T), np.abs(np.diff(xyz[:, 2])) * (np.diff(line) == 0)
    least, most, steepest = np.full(len(ids), np.inf), np.full(len(ids), -np.inf), np.zeros(len(ids))
    np.minimum.at(least, line, above)
    np.maximum.at(most, line, above)
    np.maximum.at(steepest, line[1:], 100 * rise / np.maximum(run, 1.0))
    return {
        "track_id": ids,
        "carried_by": np.where(settings["is_tunnel"], "tunnel", np.where(settings["deck"], "deck", "formation")),
        "min_over_dem": least.round(2),
        "max_over_dem": most.round(2),
        "max_gradient": steepest.round(1),
        "geometry": body.lines,
    }


def _decks(walls: Records) -> dict[str, Array]:
    polygons = outlines_of(walls)
    rails = [shapely.get_coordinates(own, include_z=True)[:, 2].mean() + RAIL_HEAD_HEIGHT for own in polygons]
    return {"rail_head": np.round(rails, 2), "area": shapely.area(polygons).round(1), "geometry": polygons}


def _barrier_tops(obstacles: Obstacles, relief: TerrainModel) -> dict[str, Array]:
    """One line for each unbroken run of barrier with one footing, and one around each thick barrier or platform."""
    walls = obstacles.screens
    ends = wall_ends(walls, "xyz")
    is_joined = (ends[1:, 0, :2] == ends[:-1, 1, :2]).all(axis=1) & (np.diff(walls["deck"]) == 0)
    run = np.cumsum(np.r_[False, ~is_joined])[: len(walls)]
    thick = obstacles.solids.regions["is_screen"]
    regions = obstacles.solids.regions[thick]
    rings, region = shapely.get_rings(shapely.force_2d(obstacles.solids.polygons[thick]), return_index=True)
    pieces = np.r_[shapely.linestrings(ends), shapely.force_3d(rings, regions["roof"][region])]
    xyz, piece = shapely.get_coordinates(shapely.segmentize(pieces, STEP), include_z=True, return_index=True)
    xyz[:, 2] = np.maximum(
        xyz[:, 2], relief.sample(xyz[:, :2]) + np.r_[walls["height"], regions["height"][region]][piece]
    )
    line = np.r_[run, run.max(initial=-1) + 1 + np.arange(len(rings))][piece]
    kinds = np.r_[
        np.where(walls["deck"], "on a deck", "on the ground"),
        np.where(regions["is_platform"], "platform", "thick")[region],
    ]
    return {
        "kind": kinds[piece[np.diff(line, prepend=-1) != 0]],
        "geometry": shapely.linestrings(xyz, indices=line) if len(line) else np.empty(0, object),
    }
