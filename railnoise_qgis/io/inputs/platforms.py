"""Read the platforms among the buildings."""

import numpy as np
import shapely

from ...arrays import Array, records
from ...core.feedback import log
from ...core.messages import msg
from ...scene.arrays import REGION
from ...scene.body import RailwayBody
from ...scene.obstacles import Areas
from ...scene.terrain import DRAPED
from ..formats.layers import Features
from ..formats.table import Table
from ..schema import PLATFORM_HEIGHT

HIGHEST = 1.6  # m above the terrain
CLEARANCE = 1.2  # m from a track's centre; a tram's platform comes about so near, and a railway's to 1.65 m
BESIDE = 3.0  # m from the centre of the track that a platform serves


def read_platforms(buildings: Features, is_platform: Array, body: RailwayBody, material: Array) -> Areas:
    """Low hard bodies that follow the terrain, clear of the trains."""
    if not is_platform.any():
        return Areas.none()
    table, height = buildings.table, _heights(buildings.table, is_platform)
    polygons, rows = buildings.parts()
    polygons, rows = polygons[is_platform[rows]], rows[is_platform[rows]]
    on_ground, on_deck = (_beside(polygons, body, is_deck) for is_deck in (False, True))
    if (aloft := np.isin(np.arange(len(rows)), np.setdiff1d(on_deck[0], on_ground[0]))).any():
        log.warning(
            msg(
                "buildings: {features} are platforms beside a bridge, and are left out. Widen its deck instead.",
                features=table.describe(np.isin(np.arange(len(table)), rows[aloft])),
            )
        )
    clear = polygons.copy()
    for k, line in on_ground.T:
        spread, near = body.settings["spread"][line], body.lines[line].intersection(polygons[k].buffer(100))
        clear[k] = clear[k] - (near.buffer(spread + CLEARANCE) - near.buffer(spread - CLEARANCE))
    if (cut := shapely.area(polygons) - shapely.area(clear) > 1).any():
        log.warning(
            msg(
                "buildings: the platforms {features} reach into a track, and are cut back to {metres:g} m from its "
                "centre.",
                features=table.describe(np.isin(np.arange(len(table)), rows[cut])),
                metres=CLEARANCE,
            )
        )
    polygons, owner = shapely.get_parts(clear[~aloft], return_index=True)
    polygons, rows = (values[shapely.area(polygons) > 0] for values in (polygons, rows[~aloft][owner]))
    own = {"height": height[rows], "material": material[rows], "roof": DRAPED}
    return Areas(polygons, records(REGION, len(rows), solid=True, is_screen=True, is_platform=True, **own))


def _beside(polygons: Array, body: RailwayBody, is_deck: bool) -> Array:
    """Pairs (2, n) of a polygon and an open line beside it, on decks or else on the ground."""
    lines = np.flatnonzero(~body.settings["is_tunnel"] & ((body.settings["deck"] > 0) == is_deck))
    line, polygon = shapely.STRtree(polygons).query(
        body.lines[lines], "dwithin", body.settings["spread"][lines] + BESIDE
    )
    return np.array([polygon, lines[line]])


def _heights(table: Table, is_platform: Array) -> Array:
    height = np.full(len(table), np.nan)
    if table.column("height") != table.column("roof_elevation"):
        height[is_platform] = table.part(np.flatnonzero(is_platform)).numbers("height")
    table.note_default(
        is_platform & ~(height > 0), "height", msg("platforms {height:g} m above the ballast", height=PLATFORM_HEIGHT)
    )
    if (high := height > HIGHEST).any():
        log.warning(
            msg(
                "buildings: {features} are platforms over {most:g} m high, and screen like walls. Is 'height' that of "
                "their roof? Then empty it.",
                features=table.describe(high),
                most=HIGHEST,
            )
        )
    return np.where(height > 0, height, PLATFORM_HEIGHT)
