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

CLEARANCE = 2e-4  # in the points' unit; a chord passes no nearer to a landmark or to another vertex
NEAR = 1.2  # times the tolerance; a landmark so near to a vertex narrows the choice of chords
BEND = 8.0  # times the tolerance; a point's bend is judged from so far before it to so far after it
SHIFT = 0.9  # of the tolerance; the farthest that a point moves
# Time and memory stay linear: longer chords start and end at ever fewer vertices, and lines are taken in batches.
SHORT, LONGEST, BATCH = 16, 384, 20_000  # vertices


def thin(points: Array, lines: Array, landmarks: Array, tolerance: float) -> tuple[Array, Array]:
    """Where the `points` (n, 2) go, and which are kept. `lines` has the rising number of the line that each belongs to.

    A line keeps its ends, and a ring at least a triangle. Points should be nearer together than the tolerance.
    """
    distances, nearest = KDTree(landmarks).query(points, distance_upper_bound=2 * tolerance)
    marks = np.where(distances < NEAR * tolerance, np.append(landmarks @ (1, 1j), 0)[nearest], np.nan)
    moved = _widened(points, lines, distances, tolerance)
    cuts = np.setdiff1d(np.searchsorted(lines, lines[::BATCH]), 0)
    batches = zip(*(np.split(own, cuts) for own in (points @ (1, 1j), moved @ (1, 1j), lines, marks)), strict=True)
    kept = np.concatenate(
        [_fewest(len(old), *_likely_chords(old, new, own, near, tolerance)) for old, new, own, near in batches]
    )
    fixed, checked = shapely.STRtree(shapely.points(landmarks)), np.zeros(len(points), int)
    while True:
        starts, offsets = np.flatnonzero(kept), _offsets(points, moved, kept)
        farthest = _farthest(offsets, starts)
        split = offsets[farthest] > tolerance
        if not split.any():
            chords = np.flatnonzero(np.diff(starts) > 1)
            first, last, width = starts[chords], starts[chords + 1], (1 + SHIFT) * tolerance
            split[chords] = _sweep_over(moved, first, last, shapely.STRtree(shapely.points(moved[kept])), width)
            is_new, checked[first] = checked[first] != last, last
            split[chords[is_new]] |= _sweep_over(moved, first[is_new], last[is_new], fixed, width)
        if not split.any():
            return moved, kept
        kept[farthest[split]] = True


def _widened(points: Array, lines: Array, to_landmark: Array, tolerance: float) -> Array:
    """The points moved towards the outside of their bend, but not so far as to meet a landmark or another stretch.

    Chords can then lie on both sides of a line, so that they are longer, and what a ring encloses does not shrink.
    """
    steps = np.hypot(*np.diff(points, axis=0).T) * (np.diff(lines) == 0)
    along = np.append(0, np.cumsum(steps)) + lines
    starts, ends = np.searchsorted(lines, lines), np.searchsorted(lines, lines, "right") - 1
    half = np.minimum(np.minimum(along - along[starts], along[ends] - along), BEND * tolerance)
    places = points @ (1, 1j)
    before, after = np.interp(along - half, along, places), np.interp(along + half, along, places)
    across = 1j * np.exp(1j * np.angle(after - before))
    bulge = ((places - before) * across.conj()).real * (half > 0)

    one, other = KDTree(points).query_pairs(2 * tolerance + steps.max(), output_type="ndarray").T
    apart = np.abs(places[one] - places[other])
    is_foreign = (lines[one] != lines[other]) | (along[other] - along[one] > 1.5 * apart)
    room = np.minimum(to_landmark - steps.max(), SHIFT * tolerance)
    for own in (one, other):
        np.minimum.at(room, own[is_foreign], (apart[is_foreign] - steps.max()) / 2)
    shifts = across * np.sign(bulge) * np.minimum(np.abs(bulge), np.maximum(room, 0))
    return points + np.column_stack([shifts.real, shifts.imag])


def _likely_chords(places: Array, moved: Array, lines: Array, marks: Array, tolerance: float) -> tuple[Array, Array]:
    """The first and last vertices of chords that pass near all between, and near landmarks on the line's side.

    All are complex numbers: the vertices' `places`, where they have `moved`, and the landmark near each, or NaN. Every
    further vertex narrows the angle in which a chord may leave, until none is left. Each is also joined to the next.
    """
    steps = np.diff(places, append=0)
    sides = ((marks - places) * (steps + np.roll(steps, 1)).conj()).imag
    starts, ends = np.searchsorted(lines, lines), np.searchsorted(lines, lines, "right") - 1
    limits = np.where(places[starts] == places[ends], (ends - starts) / 2, LONGEST)  # so a ring needs three chords
    first = np.flatnonzero(np.diff(lines) == 0)
    low, high = np.full(len(first), -np.pi), np.full(len(first), np.pi)
    firsts, lasts = [np.arange(len(places) - 1)], [np.arange(1, len(places))]
    for passed in range(1, LONGEST):
        start, turn, vertex = moved[first], steps[first].conj(), first + passed
        stride = 1 << max((passed // SHORT).bit_length() - 1, 0)
        span, to_mark = places[vertex] - start, marks[vertex] - start
        angle, mark, length = np.angle(span * turn), np.angle(to_mark * turn), np.abs(span)
        aim = np.angle((moved[vertex] - start) * turn)
        is_free = (low <= aim) & (aim <= high) & ((vertex - starts[first]) % stride == 0) & (passed > 1)
        firsts.append(first[is_free])
        lasts.append(vertex[is_free])
        leeway = np.where(length > tolerance, np.arcsin(tolerance / np.maximum(length, tolerance)), np.inf)
        clear = 2 * CLEARANCE / np.maximum(np.abs(to_mark), 1e-30)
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


def _offsets(points: Array, moved: Array, kept: Array) -> Array:
    """The distance of each point from the chord between the kept ones, which have `moved`, or -1 if it is kept."""
    firsts, chord = np.flatnonzero(kept), np.cumsum(kept)[~kept] - 1
    start = moved[firsts[chord]]
    span, own = moved[firsts[chord + 1]] - start, points[~kept] - start
    share = np.clip((own * span).sum(axis=1) / np.maximum((span * span).sum(axis=1), 1e-30), 0, 1)
    offsets = np.full(len(points), -1.0)
    offsets[~kept] = np.hypot(*(own - share[:, None] * span).T)
    return offsets


def _farthest(offsets: Array, starts: Array) -> Array:
    """The index of the greatest offset from each start to before the next."""
    greatest = np.repeat(np.maximum.reduceat(offsets, starts), np.diff(starts, append=len(offsets)))
    found = np.flatnonzero(offsets == greatest)
    return found[np.searchsorted(found, starts)]


def _sweep_over(points: Array, first: Array, last: Array, others: shapely.STRtree, width: float) -> Array:
    """Which chords, from a `first` to a `last` point, would touch one of some `others` or put it on the wrong side.

    No point that a chord replaces may be farther from it than the `width`.
    """
    chords = shapely.linestrings(np.stack([points[first], points[last]], axis=1))
    chord, other = others.query(chords, "dwithin", width)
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
    touches = shapely.dwithin(chords[chord], others.geometries[other], CLEARANCE)
    return np.isin(np.arange(len(first)), chord[is_between | touches])
