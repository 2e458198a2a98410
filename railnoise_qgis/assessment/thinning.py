"""Leave out vertices of lines that do not cross, so that they still do not, and no landmark changes sides.

A chord replaces the vertices between two that are kept. The first choice is a shortest path over the chords that look
right from their start. Every chord is then checked exactly, and split at its farthest vertex while that is over the
tolerance, which bounds the Hausdorff distance. It is also split while a landmark or a kept vertex lies between it and
the stretch of line that it replaces: two chords cannot cross unless an end of one lies in that place of the other.
"""

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from ..arrays import Array

CLEARANCE = 1e-3  # of the tolerance; a chord passes no nearer to a landmark or to another vertex
NEAR = 1.2  # times the tolerance; a landmark so near to a vertex narrows the choice of chords
# Time and memory stay linear: longer chords start and end at ever fewer vertices, and lines are taken in batches.
SHORT, LONGEST, BATCH = 16, 384, 20_000  # vertices


def vertices_to_keep(points: Array, lines: Array, landmarks: Array, tolerance: float) -> Array:
    """Which of the `points` (n, 2) are needed. `lines` has the rising number of the line that each belongs to.

    A line keeps its ends, and a ring at least a triangle.
    """
    _, nearest = KDTree(landmarks).query(points, distance_upper_bound=NEAR * tolerance)
    places, marks = points @ (1, 1j), np.append(landmarks @ (1, 1j), np.nan)[nearest]
    cuts = np.setdiff1d(np.searchsorted(lines, lines[::BATCH]), 0)
    batches = zip(*(np.split(own, cuts) for own in (places, lines, marks)), strict=True)
    kept = np.concatenate([_fewest(len(batch[0]), *_likely_chords(*batch, tolerance)) for batch in batches])
    fixed = shapely.STRtree(shapely.points(landmarks))
    while True:
        starts, offsets = np.flatnonzero(kept), _offsets(points, kept)
        farthest = _farthest(offsets, starts)
        split = offsets[farthest] > tolerance
        if not split.any():
            chords = np.flatnonzero(np.diff(starts) > 1)
            for others in (fixed, shapely.STRtree(shapely.points(points[kept]))):
                split[chords] |= _sweep_over(points, starts[chords], starts[chords + 1], others, tolerance)
        if not split.any():
            return kept
        kept[farthest[split]] = True


def _likely_chords(places: Array, lines: Array, marks: Array, tolerance: float) -> tuple[Array, Array]:
    """The first and last vertices of chords that pass near all between, and near landmarks on the line's side.

    `places` are the vertices as complex numbers, and `marks` the landmark near each, or NaN. From each vertex, every
    further one narrows the angle in which a chord may leave, until none is left. Each vertex is also joined to the next.
    """
    steps = np.diff(places, append=0)
    sides = ((marks - places) * (steps + np.roll(steps, 1)).conj()).imag
    starts, ends = np.searchsorted(lines, lines), np.searchsorted(lines, lines, "right") - 1
    limits = np.where(places[starts] == places[ends], (ends - starts) / 2, LONGEST)  # so a ring needs three chords
    first = np.flatnonzero(np.diff(lines) == 0)
    low, high = np.full(len(first), -np.pi), np.full(len(first), np.pi)
    firsts, lasts = [np.arange(len(places) - 1)], [np.arange(1, len(places))]
    for passed in range(1, LONGEST):
        start, turn, vertex = places[first], steps[first].conj(), first + passed
        stride = 1 << max((passed // SHORT).bit_length() - 1, 0)
        span, to_mark = places[vertex] - start, marks[vertex] - start
        angle, mark, length = np.angle(span * turn), np.angle(to_mark * turn), np.abs(span)
        is_free = (low <= angle) & (angle <= high) & ((vertex - starts[first]) % stride == 0) & (passed > 1)
        firsts.append(first[is_free])
        lasts.append(vertex[is_free])
        leeway = np.where(length > tolerance, np.arcsin(tolerance / np.maximum(length, tolerance)), np.inf)
        clear = CLEARANCE * tolerance / np.maximum(np.abs(to_mark), 1e-30)
        low = np.maximum(low, np.maximum(angle - leeway, np.where(sides[vertex] < 0, mark + clear, -np.pi)))
        high = np.minimum(high, np.minimum(angle + leeway, np.where(sides[vertex] > 0, mark - clear, np.pi)))
        goes_on = (low <= high) & (vertex < ends[first]) & (passed + 1 < limits[first])
        goes_on &= (first - starts[first]) % stride == 0
        first, low, high = first[goes_on], low[goes_on], high[goes_on]
        if not len(first):
            break
    return np.concatenate(firsts), np.concatenate(lasts)


def _fewest(number: int, first: Array, last: Array) -> Array:
    """Which of so many points lie on a path with the fewest chords from the first to the last."""
    graph = csr_array((np.ones(len(first)), (first, last)), (number, number))
    before, kept, point = csgraph.breadth_first_order(graph, 0)[1], np.zeros(number, bool), number - 1
    while point >= 0:
        kept[point], point = True, before[point]
    return kept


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
