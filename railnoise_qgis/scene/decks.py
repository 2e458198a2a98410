"""Bridge decks, which a bare-earth DEM lacks: which tracks share one, its outline, and its parapets."""

import zlib
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array, Records, records
from .arrays import NONE, WALL
from .body import RailwayBody
from .gauge import RAIL_HEAD_HEIGHT
from .lines import components, face_widths, segments
from .obstacles import wall_ends
from .terrain import Bounds

MARGIN = 3.0  # m from the centre of the outer track to the edge, by default
DEPTH = 1.5  # m from the ballast to the underside
ONE_LEVEL = 1.5  # m; bridges that differ more in elevation where they meet are two decks
SLOT = 1.0  # m; a narrower gap in a deck is closed
RIM = 0.05  # m of deck beyond whatever stands on it
STEP = 20.0  # m between the elevations of an edge


class Deck(NamedTuple):
    """A deck's `number`, the `lines` on it with the Z of their rail heads, and its `outline` in plan."""

    number: int
    lines: shapely.Geometry
    outline: shapely.Geometry

    def at_level(self, geometries: Array, height: Array | float = -RAIL_HEAD_HEIGHT) -> Array:
        """Geometries in plan, each at a height over the nearest rail head."""
        geometries = shapely.force_3d(shapely.segmentize(geometries, STEP))
        xyz, owner = shapely.get_coordinates(geometries, include_z=True, return_index=True)
        lines, points = shapely.get_parts(self.lines), shapely.points(xyz[:, :2])
        nearest = lines[shapely.STRtree(lines).nearest(points)]
        rails = shapely.get_z(shapely.line_interpolate_point(nearest, shapely.line_locate_point(nearest, points)))
        xyz[:, 2] = rails + np.broadcast_to(height, len(geometries))[owner]
        return shapely.set_coordinates(geometries, xyz)


def number_decks(lines: Array, margins: Array) -> Array:
    """A number for each line on a bridge, shared by those whose decks, so far to either side, meet at one level.

    It is made of the deck's place, so that track elsewhere does not change it.
    """
    a, b = shapely.STRtree(lines).query(lines, "dwithin", margins + margins.max(initial=0) + SLOT)
    a, b = (own[(a < b) & shapely.dwithin(lines[a], lines[b], margins[a] + margins[b] + SLOT)] for own in (a, b))
    ways = shapely.shortest_line(lines[a], lines[b])
    first, second = (
        shapely.get_z(shapely.line_interpolate_point(own, shapely.line_locate_point(own, shapely.get_point(ways, end))))
        for end, own in enumerate((lines[a], lines[b]))
    )
    labels = components(len(lines), np.array([a, b])[:, np.abs(first - second) < ONE_LEVEL])
    places = (shapely.get_coordinates(line, include_z=True).round(1).tobytes() for line in lines[labels])
    return np.array([zlib.crc32(place) >> 1 | 1 for place in places], np.int32)


def spans(lines: Array, spreads: Array, numbers: Array, widths: Array) -> Array:
    """For each line, the width [m] between the outer tracks of its deck, within `widths` to either side of it."""
    middles = shapely.length(lines)[:, None] / 2 + (-0.01, 0.01)
    before, after = np.moveaxis(
        shapely.get_coordinates(shapely.line_interpolate_point(lines[:, None], middles)).reshape(-1, 2, 2), 1, 0
    )
    left = (after - before)[:, ::-1] * (-1, 1) / np.hypot(*(after - before).T)[:, None]
    across = shapely.linestrings(np.stack([before - widths[:, None] * left, before + widths[:, None] * left], axis=1))
    own, other = shapely.STRtree(lines).query(across, "intersects")
    own, other = (values[numbers[own] == numbers[other]] for values in (own, other))
    xy, pair = shapely.get_coordinates(shapely.intersection(across[own], lines[other]), return_index=True)
    own, other = own[pair], other[pair]
    offsets, sides = ((xy - before[own]) * left[own]).sum(axis=1), np.tile(spreads, (2, 1))
    np.maximum.at(sides[0], own, offsets + spreads[other])
    np.maximum.at(sides[1], own, spreads[other] - offsets)
    return sides.sum(axis=0)


def decks_in(body: RailwayBody, boxes: list[Bounds]) -> list[Deck]:
    """The decks that meet some boxes."""
    bridges = np.flatnonzero(body.settings["deck"])
    near = shapely.STRtree(body.lines[bridges]).query(
        shapely.box(*np.reshape(boxes, (-1, 4)).T), "dwithin", body.settings["edges"].max(initial=0)
    )[1]
    decks = []
    for number in np.unique(body.settings["deck"][bridges[near]]):
        own = body.settings["deck"] == number
        columns, line = segments(body.lines[own])
        ends = wall_ends(columns)
        run = ends[:, 1] - ends[:, 0]
        left = (run[:, ::-1] * (-1, 1) / np.hypot(*run.T)[:, None])[:, None]
        edges = body.settings["edges"][own][line][..., None, None]
        strips = shapely.polygons(
            np.concatenate([ends + edges[:, 0] * left, ends[:, ::-1] - edges[:, 1] * left], axis=1)
        )
        outline = _joined([*strips, *shapely.buffer(body.lines[own], RIM, cap_style="square", join_style="mitre")])
        decks.append(Deck(int(number), shapely.multilinestrings(body.lines[own]), outline))
    return decks


def _joined(parts: list[shapely.Geometry]) -> shapely.Geometry:
    closed = shapely.union_all(shapely.buffer(np.array(parts, object), SLOT / 2, join_style="mitre"))
    return closed.buffer(-SLOT / 2, join_style="mitre").simplify(RIM / 5)


def widened(deck: Deck, ends: Array, feet: Array) -> Deck:
    """The deck with room for pieces of barrier, given their ends and their feet on the track, each (piece, end, xy)."""
    beyond = ~shapely.contains_properly(deck.outline, shapely.linestrings(ends))
    if not beyond.any():
        return deck
    strips = shapely.convex_hull(shapely.multipoints(np.concatenate([ends[beyond], feet[beyond]], axis=1)))
    return deck._replace(outline=_joined([deck.outline, *shapely.buffer(strips, RIM, join_style="mitre")]))


def edge_walls(deck: Deck) -> Records:
    """WALL records for a deck's outline."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(deck.outline)))
    columns, _ = segments(deck.at_level(rings))
    return records(WALL, len(columns["x0"]), region=NONE, thin=True, deck=deck.number, depth=DEPTH, **columns)


def outlines_of(walls: Records) -> Array:
    """The decks whose edges are among some thin walls, as polygons with the Z of their surface."""
    edges = walls[~walls["is_screen"]]
    rims = [shapely.multilinestrings(wall_ends(edges[edges["deck"] == own], "xyz")) for own in np.unique(edges["deck"])]
    return shapely.get_parts(shapely.build_area(np.array(rims, object)))


def parapet_walls(body: RailwayBody, deck: Deck) -> tuple[Records, Array]:
    """WALL records for the parapets that the tracks' fields give, and the absorption of each record.

    Tracks that share a deck have none between them.
    """
    line, side = np.nonzero((body.settings["deck"] == deck.number)[:, None] * body.settings["parapets"])
    offsets = (body.settings["edges"][line, side] - RIM) * (1 - 2 * side)
    drawn = shapely.offset_curve(shapely.force_2d(body.lines[line]), offsets, join_style="mitre")
    outer = shapely.difference(drawn, deck.outline.buffer(-SLOT / 2, join_style="mitre"))
    parts, owner = shapely.get_parts(outer, return_index=True)
    parts, owner = (values[shapely.length(parts) > SLOT] for values in (parts, owner))
    heights = body.settings["parapets"][line, side][owner]
    columns, part = segments(deck.at_level(parts, heights))
    own = {
        "depth": heights[part] + RAIL_HEAD_HEIGHT,
        "width": face_widths(columns),
        "obstacle": part,
        "frontage": np.inf,
    }
    walls = records(WALL, len(part), region=NONE, thin=True, is_screen=True, deck=deck.number, **own, **columns)
    return walls, body.settings["absorption"][line][owner][part]
