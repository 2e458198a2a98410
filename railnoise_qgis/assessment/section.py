"""What a vertical section along a line cuts: terrain, buildings, barriers, decks and tracks."""

from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array
from ..scene.decks import outlines_of
from ..scene.obstacles import wall_lines
from ..scene.site import Site
from ..scene.sources import SourceGeometry

DECK_STEP = 5.0  # m


class Cut(NamedTuple):
    """By distance along the line: `solids` as (from, to, top), `walls` as (at, foot, top), `sources` as (at,
    elevation), and each of the `decks` as rows of (at, elevation of its surface). A foot on the ground is NaN.
    """

    solids: Array
    walls: Array
    sources: Array
    decks: list[Array]


def cut_site(site: Site, radiators: list[SourceGeometry], line: shapely.LineString) -> Cut:
    """The things on a line."""
    solids, walls = site.obstacles.solids, site.obstacles.screens

    def along(points: Array) -> Array:
        return shapely.line_locate_point(line, points)

    def terrain(points: Array) -> Array:
        return site.relief.sample(shapely.get_coordinates(points))

    pieces, solid = _meetings(solids.polygons, line, 1)
    first, last, regions = shapely.get_point(pieces, 0), shapely.get_point(pieces, -1), solids.regions[solid]
    roofs = np.maximum(regions["roof"], terrain(first) + regions["height"])
    lines = wall_lines(walls)
    points, wall = _meetings(lines, line, 0)
    share, own = shapely.line_locate_point(lines[wall], points, normalized=True), walls[wall]
    tops = np.maximum(own["z0"] + share * (own["z1"] - own["z0"]), terrain(points) + own["height"])
    bases = {radiator.geometry: radiator.base_height for radiator in radiators if radiator.geometry.length}
    tracks = np.array(list(bases), object)
    crossings, track = _meetings(tracks, line, 0)
    rails = shapely.get_z(
        shapely.line_interpolate_point(tracks[track], shapely.line_locate_point(tracks[track], crossings))
    )
    rails = np.fmax(rails, terrain(crossings) + np.array(list(bases.values()))[track])
    return Cut(
        np.column_stack([along(first), along(last), roofs]),
        np.column_stack([along(points), np.where(own["deck"], tops - own["depth"], np.nan), tops]),
        np.column_stack([along(crossings), rails]),
        _decks_on(site, line),
    )


def _decks_on(site: Site, line: shapely.LineString) -> list[Array]:
    outlines, decks = outlines_of(site.obstacles.barriers), []
    for piece, deck in zip(*_meetings(outlines, line, 1), strict=True):
        points, rim = shapely.points(shapely.get_coordinates(piece.segmentize(DECK_STEP))), outlines[deck].exterior
        z = shapely.get_z(shapely.line_interpolate_point(rim, shapely.line_locate_point(rim, points)))
        decks.append(np.column_stack([shapely.line_locate_point(line, points), z]))
    return decks


def _meetings(geometries: Array, line: shapely.LineString, dimension: int) -> tuple[Array, Array]:
    """The points or the pieces of line that a line has in common with some geometries, and the geometry of each."""
    parts, owner = shapely.get_parts(shapely.intersection(shapely.force_2d(geometries), line), return_index=True)
    kept = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
    return parts[kept], owner[kept]
