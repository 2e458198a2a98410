"""Leave out vertices of lines that do not cross, so that they still do not, and no landmark changes sides.

A chord replaces the vertices between two that are kept. As in Douglas and Peucker's algorithm, it is split at the
farthest of them while that is over the tolerance, which bounds the Hausdorff distance. It is also split while a
landmark or a kept vertex lies between it and the stretch of line that it replaces. Two chords cannot cross unless an
end of one lies in that place of the other.
"""

import numpy as np
import shapely

from ..arrays import Array

CLEARANCE = 1e-3  # of the tolerance; a chord passes no nearer to a landmark or to another vertex


def vertices_to_keep(points: Array, lines: Array, landmarks: Array, tolerance: float) -> Array:
    """Which of the `points` (n, 2) are needed. `lines` has the rising number of the line that each belongs to.

    A line keeps its ends and a vertex between them, and a ring at least a triangle.
    """
    kept = (np.diff(lines, prepend=-1) != 0) | (np.diff(lines, append=-1) != 0)
    for _ in range(2):
        starts, ends = np.flatnonzero(np.diff(lines, prepend=-1)), np.flatnonzero(np.diff(lines, append=-1))
        is_short = np.add.reduceat(kept, starts, dtype=int) < 3 + (points[starts] == points[ends]).all(axis=1)
        kept[_farthest(_offsets(points, kept), starts)[is_short]] = True
    fixed, checked = shapely.STRtree(shapely.points(landmarks)), np.zeros(len(points), int)
    while True:
        firsts, offsets = np.flatnonzero(kept), _offsets(points, kept)
        farthest = _farthest(offsets, firsts)
        split = offsets[farthest] > tolerance
        if not split.any():
            chords = np.flatnonzero(np.diff(firsts) > 1)
            first, last = firsts[chords], firsts[chords + 1]
            split[chords] = _sweep_over(points, first, last, shapely.STRtree(shapely.points(points[kept])), tolerance)
            new = checked[first] != last
            split[chords[new]] |= _sweep_over(points, first[new], last[new], fixed, tolerance)
            checked[first] = last
        if not split.any():
            return kept
        kept[farthest[split]] = True


def _offsets(points: Array, kept: Array) -> Array:
    """The distance of each point from its chord, or -1 if it is kept."""
    firsts, chord = np.flatnonzero(kept), np.cumsum(kept)[~kept] - 1
    start = points[firsts[chord]]
    span, own = points[firsts[chord + 1]] - start, points[~kept] - start
    share = np.clip((own * span).sum(axis=1) / np.maximum((span * span).sum(axis=1), 1e-30), 0, 1)
    offsets = np.full(len(points), -1.0)
    offsets[~kept] = np.hypot(*(own - share[:, None] * span).T)
    return offsets


def _farthest(offsets: Array, starts: Array) -> Array:
    """The index of the greatest offset from each start to before the next."""
    greatest = np.repeat(np.maximum.reduceat(offsets, starts), np.diff(starts, append=len(offsets)))
    found = np.flatnonzero(offsets == greatest)
    return found[np.searchsorted(found, starts)]


def _sweep_over(points: Array, first: Array, last: Array, others: shapely.STRtree, tolerance: float) -> Array:
    """Which chords, from a `first` to a `last` point, would touch one of some `others` or put it on the wrong side."""
    chords = shapely.linestrings(np.stack([points[first], points[last]], axis=1))
    chord, other = others.query(chords, "dwithin", tolerance)
    xy = shapely.get_coordinates(others.geometries[other])
    is_foreign = (xy != points[first[chord]]).any(axis=1) & (xy != points[last[chord]]).any(axis=1)
    chord, other, xy = chord[is_foreign], other[is_foreign], xy[is_foreign]
    sizes = (last - first + 1)[chord]
    pair = np.repeat(np.arange(len(chord)), sizes)
    members = np.arange(len(pair)) + np.repeat(first[chord] - np.cumsum(sizes) + sizes, sizes)
    following = np.where(members == last[chord][pair], first[chord][pair], members + 1)
    (x0, y0), (x1, y1) = (points[members] - xy[pair]).T, (points[following] - xy[pair]).T
    is_crossed = ((y0 > 0) != (y1 > 0)) & ((x0 * y1 > x1 * y0) == (y1 > y0))  # by a ray from the point along x
    is_between = np.bincount(pair[is_crossed], minlength=len(chord)) % 2 == 1
    touches = shapely.dwithin(chords[chord], others.geometries[other], CLEARANCE * tolerance)
    return np.isin(np.arange(len(first)), chord[is_between | touches])
