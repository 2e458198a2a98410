"""Bridge decks, which a bare-earth DEM lacks: which tracks share one, its outline, and its parapets."""

import zlib
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array, Records, records
from .alignment import Stations
from .arrays import NONE, WALL
from .body import RailwayBody
from .gauge import RAIL_HEAD_HEIGHT
from .lines import Chainages, face_widths, segments
from .obstacles import wall_ends
from .terrain import Bounds

MARGIN = 3.0  # m from the centre of the outer track to the edge, by default
DEPTH = 1.5  # m from the ballast to the underside
ONE_LEVEL = 1.5  # m; bridges that differ more in elevation where they meet are two decks
LONG_WAY = 10  # stations of two lines that lie at one level: about 50 m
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
        rails = _rail_heads(lines[shapely.STRtree(lines).nearest(points)], points)
        xyz[:, 2] = rails + np.broadcast_to(height, len(geometries))[owner]
        return shapely.set_coordinates(geometries, xyz)


def number_decks(lines: Array, margins: Array) -> tuple[Array, Array]:
    """A number for each line on a bridge, shared by those whose decks, so far to either side, meet at one level.

    It is made of the deck's place, so that track elsewhere does not change it. No deck has two levels side by side, so
    a ramp keeps its own. Also returns the lines that have a long way at one level with another deck.
    """
    if not len(lines):
        return np.empty(0, np.int32), np.empty(0, int)
    stations = Stations.on(lines)
    xyz, points = Chainages(lines).places(stations.line, stations.along), shapely.points(stations.xy)
    at, other = shapely.STRtree(lines).query(points, "dwithin", margins[stations.line] + margins.max(initial=0) + SLOT)
    own = stations.line[at]
    meets = (own != other) & shapely.dwithin(points[at], lines[other], margins[own] + margins[other] + SLOT)
    at, pairs = at[meets], np.sort([own[meets], other[meets]], axis=0)
    is_level = np.abs(xyz[at, 2] - _rail_heads(lines[other[meets]], points[at])) < ONE_LEVEL
    alike, common = np.unique(pairs[:, is_level], axis=1, return_counts=True)
    labels, apart = np.arange(len(lines)), np.unique(pairs[:, ~is_level], axis=1)
    for a, b in alike[:, np.argsort(-common, kind="stable")].T:
        joined = np.where(labels == max(labels[a], labels[b]), min(labels[a], labels[b]), labels)
        labels = labels if (joined[apart[0]] == joined[apart[1]]).any() else joined
    places = (shapely.get_coordinates(line, include_z=True).round(1).tobytes() for line in lines[labels])
    parted = alike[:, (labels[alike[0]] != labels[alike[1]]) & (common > LONG_WAY)]
    return np.array([zlib.crc32(place) >> 1 | 1 for place in places], np.int32), np.unique(parted)


def _rail_heads(lines: Array, points: Array) -> Array:
    """The Z of each line where it is nearest to its point."""
    return shapely.get_z(shapely.line_interpolate_point(lines, shapely.line_locate_point(lines, points)))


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
        rims = shapely.buffer(body.lines[own], RIM, cap_style="square", join_style="mitre")
        outline = _joined([*strips, *rims], max(SLOT, body.settings["span"][own].max()))
        decks.append(Deck(int(number), shapely.multilinestrings(body.lines[own]), outline))
    return decks


def _joined(parts: list[shapely.Geometry], slot: float = SLOT) -> shapely.Geometry:
    closed = shapely.union_all(shapely.buffer(np.array(parts, object), slot / 2, join_style="mitre"))
    return closed.buffer(-slot / 2, join_style="mitre").simplify(RIM / 5)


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


def _is_on_other_deck(body: RailwayBody, deck: Deck, ends: Array, heights: Array) -> Array:
    """Which pieces of parapet, with tops that end at (piece, end, xyz), lie on another deck at their level."""
    by = body.abreast(ends[..., :2], body.settings["edges"].max())
    setting, rails = body.settings[by.line], ends[by.piece, :, 2].mean(axis=1) - heights[by.piece]
    is_on = (setting["deck"] != deck.number) & (by.distance < setting["edges"][np.arange(len(rails)), by.side])
    is_on &= by.is_alongside & (np.abs(by.feet[..., 2].mean(axis=1) - rails) < ONE_LEVEL)
    return np.isin(np.arange(len(ends)), by.piece[is_on])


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
    is_free = ~_is_on_other_deck(body, deck, wall_ends(columns, "xyz"), heights[part])
    columns, part = {name: values[is_free] for name, values in columns.items()}, part[is_free]
    own = {
        "depth": heights[part] + RAIL_HEAD_HEIGHT,
        "width": face_widths(columns),
        "obstacle": part,
        "frontage": np.inf,
    }
    walls = records(WALL, len(part), region=NONE, thin=True, is_screen=True, deck=deck.number, **own, **columns)
    return walls, body.settings["absorption"][line][owner][part]
