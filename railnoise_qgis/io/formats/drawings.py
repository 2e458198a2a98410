"""What comes of drawing: areas as closed lines, true arcs, and vertices that have strayed."""

import numpy as np
import shapely

from ...arrays import Array
from ...core.feedback import log
from ...core.messages import msg
from .gdal_setup import ARC_STEP
from .table import Table

GAP = 0.005  # of its length, by which a line may fail to close
ARC_ERROR = 0.02  # m by which a chord may leave its arc
# A vertex has strayed if its corner is sharper than so many degrees, between two sides of over so many metres.
STRAYS = {"tracks": (60.0, 10.0), "barriers": (15.0, 50.0), "sources": (15.0, 50.0), "buildings": (15.0, 50.0)}
FAR_END = 2000.0  # m; a longer last segment has strayed if it turns off, and dwarfs the rest


def close_outlines(table: Table) -> None:
    """In a layer of areas, make polygons of closed lines, and leave out the points that label them."""
    geometries = table.frame.geometry.to_numpy().copy()
    dimensions = shapely.get_dimensions(geometries)
    closed = np.zeros(len(table), bool)
    for row in np.flatnonzero(dimensions == 1):
        if not np.isfinite(shapely.get_coordinates(geometries[row])).all():
            continue  # it stays a line, and is refused as one
        lines = shapely.get_parts(shapely.line_merge(geometries[row]))
        gaps = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
        if len(lines) and ((gaps <= GAP * shapely.length(lines)) & (shapely.get_num_points(lines) > 3)).all():
            rings = [shapely.LinearRing(line.coords) for line in lines]
            geometries[row] = (
                shapely.build_area(shapely.MultiLineString(rings)) if rings[1:] else shapely.Polygon(*rings)
            )
            closed[row] = True
    if not closed.any():
        return
    role, table.frame = table.layer.name, table.frame.set_geometry(geometries, crs=table.frame.crs)
    log.info(msg("{role}: closed lines are read as areas: {features}.", role=role, features=table.describe(closed)))
    areas = np.where(closed & shapely.is_valid(geometries), geometries, np.array(None))
    inner = np.isin(np.arange(len(table)), shapely.STRtree(areas).query(areas, "contains_properly")[1])
    if role == "buildings" and inner.any():
        log.warning(
            msg(
                "buildings: the closed lines of {features} lie within another, and count as buildings too. Draw a "
                "courtyard as a polygon's hole.",
                features=table.describe(inner),
            )
        )
    if (labels := dimensions == 0).any():
        log.warning(msg("{role}: points and texts left out: {features}.", role=role, features=table.describe(labels)))
        table.keep(~labels)


def _corners(geometries: Array) -> tuple[Array, Array, Array]:
    """Each vertex as x + iy, its geometry, and the side that leads from it to the next one of that geometry, or 0."""
    xy, owner = shapely.get_coordinates(geometries, return_index=True)
    places = xy @ (1, 1j)
    return places, owner, np.r_[np.diff(places) * (np.diff(owner) == 0), 0][: len(owner)]


def thin_arcs(geometries: Array) -> Array:
    """The geometries, in metres, with no more vertices on their arcs than keep them within ARC_ERROR."""
    _, owner, after = _corners(geometries)
    before = np.roll(after, 1)
    side, turn = np.abs(after), np.abs(np.angle(after * before.conj()))
    on_arc = (np.abs(side - np.abs(before)) < 1e-3 * side) & (np.abs(turn / np.radians(ARC_STEP) - 0.75) < 0.3)
    every = np.sqrt(8 * ARC_ERROR / np.maximum(side * turn, 1e-12))  # n sides of length s that turn by t: n^2 s t / 8
    every = 2 ** np.floor(np.log2(np.clip(every, 1, 64))).astype(int)
    numbers = np.arange(len(owner))
    spare = on_arc & ((numbers - np.searchsorted(owner, owner)) % every > 0)
    if not spare.any():
        return geometries
    rows, thinned = np.unique(owner[spare]), geometries.copy()
    xyz = shapely.get_coordinates(geometries, include_z=True)[np.maximum.accumulate(numbers * ~spare)]
    thinned[rows] = shapely.remove_repeated_points(shapely.set_coordinates(geometries[rows], xyz[np.isin(owner, rows)]))
    return thinned


def note_strays(table: Table, geometries: Array) -> None:
    """Name the features with a vertex far out of line. They are in metres."""
    if table.layer.name not in STRAYS:
        return
    degrees, least = STRAYS[table.layer.name]
    parts, rows = shapely.get_parts(geometries, return_index=True)
    parts, rows = (own[shapely.length(parts) > 2 * least] for own in (parts, rows))
    is_area = shapely.get_dimensions(parts) == 2
    lines = shapely.remove_repeated_points(np.where(is_area, shapely.get_exterior_ring(parts), parts))
    places, line, after = _corners(lines)
    before, length = np.roll(after, 1), shapely.length(lines)[line]
    firsts = np.searchsorted(line, np.flatnonzero(is_area))
    before[firsts] = after[np.searchsorted(line, np.flatnonzero(is_area), "right") - 2]
    shorter, longer = np.sort(np.abs([before, after]), axis=0)
    turn = np.degrees(np.abs(np.angle(after * before.conj())))
    is_spike = (shorter > least) & (turn > 180 - degrees)
    is_spike &= ~is_area[line] | ((shorter > length - shorter - longer) & (shapely.get_num_points(lines)[line] > 4))
    is_far = (longer > FAR_END) & (longer > 0.95 * length) & (turn > 30) & ~is_area[line]
    if (strays := np.flatnonzero(is_spike | is_far)).size:
        k = strays[0]
        place = places[k] + (0 if is_spike[k] else after[k] if abs(after[k]) > abs(before[k]) else -before[k])
        log.warning(
            msg(
                "{role}: in {features} there seems to be a stray vertex, as at ({x:.0f}, {y:.0f}). It counts as drawn. "
                "Move or delete it.",
                role=table.layer.name,
                features=table.describe(np.isin(np.arange(len(table)), rows[line[strays]])),
                x=place.real,
                y=place.imag,
            )
        )
