"""Where lines join, however untidily they are drawn. Lines that cross without a common vertex do not."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..arrays import Array
from ..scene.lines import components
from .pieces import distances_along

SAME = 0.02  # m between vertices that are one
SNAP = 2.0  # m from a loose end to a line; less than the distance between two tracks
GAP = 25.0  # m between two loose ends that are in line
SHORTEST = 1.0  # m between two junctions on a line
CHORD = 10.0  # m over which a direction is measured


@dataclass(frozen=True)
class Junctions:
    """For each line the `distances` [m] of its junctions and ends, and their `nodes`. So many ends were `mended`."""

    distances: list[Array]
    nodes: list[Array]
    mended: int


def outward(lines: Array) -> tuple[Array, Array]:
    """The last point of each line and its first, in turns, and the unit vectors that point out of the line there."""
    length = shapely.length(lines)
    chord, twice = np.minimum(CHORD, length), np.repeat(lines, 2)
    ends, inner = (
        shapely.get_coordinates(shapely.line_interpolate_point(twice, np.column_stack(at).ravel()))
        for at in ((length, 0 * length), (length - chord, chord))
    )
    return ends, (ends - inner) / np.maximum(np.hypot(*(ends - inner).T), 1e-9)[:, None]


def sideways(direction: Array, offset: Array) -> Array:
    """How far an offset leads to the left of a unit vector."""
    return direction[..., 0] * offset[..., 1] - direction[..., 1] * offset[..., 0]


def find_junctions(lines: Array) -> Junctions:
    """Lines join at common vertices, and a loose end joins the end that faces it, or else the line that it touches."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.searchsorted(line, np.arange(len(lines)))
    at = distances_along(xy)
    at -= at[first][line]
    ends = np.column_stack([np.r_[first[1:], len(xy)] - 1, first]).ravel()  # as in `outward`
    pairs = KDTree(xy).query_pairs(SAME, output_type="ndarray")
    pairs = pairs[(line[pairs[:, 0]] != line[pairs[:, 1]]) | (np.abs(np.diff(at[pairs])[:, 0]) > SHORTEST)]
    loose = np.flatnonzero(~np.isin(ends, pairs))
    facing = loose[_facing(xy[ends[loose]], outward(lines)[1][loose], loose // 2, shapely.length(lines))]
    touching, touched, where = _touching(lines, xy[ends], np.setdiff1d(loose, facing))
    added = len(xy) + np.arange(len(touching))
    pairs = np.vstack([pairs, ends[facing], np.column_stack([ends[touching], added])])
    line, at = np.r_[line, touched], np.r_[at, where]

    ports = np.union1d(pairs, ends)
    ports = ports[np.lexsort((at[ports], line[ports]))]
    distances, junction, count = [], np.zeros(len(at), int), 0
    for own in np.split(ports, np.flatnonzero(np.diff(line[ports])) + 1):
        kept = _apart(at[own])
        junction[own] = count + np.abs(at[own][:, None] - kept).argmin(axis=1)
        distances.append(kept)
        count += len(kept)
    nodes = np.split(components(count, junction[pairs].T), np.cumsum([len(own) for own in distances])[:-1])
    return Junctions(distances, nodes, len(np.unique(facing)) + len(touching))


def _facing(ends: Array, directions: Array, line: Array, lengths: Array) -> Array:
    """Pairs of loose ends: each with the nearest that points at it, and that is very near or in line with it."""
    pairs = KDTree(ends).query_pairs(GAP, output_type="ndarray")
    one, other = np.vstack([pairs, pairs[:, ::-1]]).T
    offset = ends[other] - ends[one]
    gap, opposed = np.hypot(*offset.T), -(directions[one] * directions[other]).sum(axis=1)
    aside = np.maximum(np.abs(sideways(directions[one], offset)), np.abs(sideways(directions[other], offset)))
    fits = ((gap <= SNAP) & (opposed > 0)) | ((aside <= SNAP) & (opposed > 0.9))
    fits &= (line[one] != line[other]) | (lengths[line[one]] > 4 * GAP)
    order = np.flatnonzero(fits)[np.argsort(gap[fits], kind="stable")]
    nearest = order[np.unique(one[order], return_index=True)[1]]
    return np.column_stack([one[nearest], other[nearest]])


def _touching(lines: Array, ends: Array, loose: Array) -> tuple[Array, Array, Array]:
    """The loose ends that touch another line, the nearest such line, and the distance along it [m]."""
    points = shapely.points(ends[loose])
    end, line = shapely.STRtree(lines).query(points, "dwithin", SNAP)
    order = np.flatnonzero(line != loose[end] // 2)
    order = order[np.argsort(shapely.distance(points[end[order]], lines[line[order]]), kind="stable")]
    order = order[np.unique(end[order], return_index=True)[1]]
    return loose[end[order]], line[order], shapely.line_locate_point(lines[line[order]], points[end[order]])


def _apart(distances: Array) -> Array:
    """Rising distances, without those that are too near to the one before or to the last."""
    kept = [distances[0]]
    for distance in distances[1:-1]:
        if min(distance - kept[-1], distances[-1] - distance) >= SHORTEST:
            kept.append(distance)
    return np.array([*kept, distances[-1]])
