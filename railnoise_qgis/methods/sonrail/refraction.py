"""A path's rays in each weather, read from fans that were traced once, and the edges that they leave to screen it.

A path has up to three pieces: from the source to its first edge, on to its last edge, and on to the receiver. Each is
taken as a ray over flat ground, between heights that stand for the terrain beneath it (see `relief`). A fan is the set
of rays that leave one height at all launch angles (see `weather.rays`), and a `weather` is an index into the tables.

Wunderli (2009), section 3, traces rays from edge to edge over the real terrain. The tables and the three pieces are our
shortcut.
"""

import math
from typing import NamedTuple

from ...arrays import Array
from ...jit.bands import WIDTH, Bands, load, splat, store
from ...jit.compiler import inline, kernel
from ...paths.edges import RECEIVER, Place, place
from ...paths.profile import Profile
from ...scene.arrays import Scene
from ...scene.terrain import elevation, is_flat
from .basic import Screen
from .foliage import trees_at
from .relief import SAMPLES, level_heights
from .segments import Ground
from .tables import HEIGHT_RATIO, LOWEST, NEAREST, SonrailTables
from .weather.rays import ARRIVES, LEAVES, SHADOW

FROM_SOURCE, MIDDLE, TO_RECEIVER, WHOLE = range(4)  # the pieces, and the path as one piece
# A piece's columns in `Profile.numbers`: its ends towards the source and the receiver, their heights, and its length.
FAR_X, FAR_Z, NEAR_X, NEAR_Z, FAR_HEIGHT, NEAR_HEIGHT, LENGTH = range(7)
FOLIAGE_STEP = 10.0  # m


class Bends(NamedTuple):
    """The shape of a path with straight rays.

    first, middle, last: the lengths of the three pieces, from the source on [m]
    first_turn, last_turn: the diffraction angles, by which the path turns down at its first and its last edge [rad]
    extra: what the edges between those add to its length [m]
    """

    first: float
    middle: float
    last: float
    first_turn: float
    last_turn: float
    extra: float


@inline
def terrain_under(scene: Scene, profile: Profile, legs: int, x: float) -> float:
    """The profile's z [m] of the terrain at the distance x [m] along a path whose last leg has the number `legs`."""
    while legs > 0 and profile.legs[legs].start > x:
        legs -= 1
    leg = profile.legs[legs]
    return (
        elevation(scene.terrain, leg.x + (x - leg.start) * leg.dx, leg.y + (x - leg.start) * leg.dy)
        - profile.patch[0].datum
    )


@inline
def _node(value: float, first: float, ratio: float, nodes: int) -> tuple[int, float]:
    """The node under a value on a geometric scale, and the share of the way to the next."""
    position = min(math.log(max(value, first) / first) / math.log(ratio), nodes - 1.000001)
    return int(position), position - int(position)


@inline
def _between(rays: Array, row: int, step: int, share: float) -> Bands:
    """A `share` of the way from one row of the table to that a `step` further on."""
    return load(rays, row) + (load(rays, row + step) - load(rays, row)) * share


@kernel
def _look_up(
    tables: SonrailTables, profile: Profile, piece: int, first: int, last: int, far: float, near: float
) -> None:
    """Interpolate a piece's entries from `first` to before `last`, in every weather, for ends at these heights [m]."""
    rays = tables.rays
    length = profile.numbers[piece, LENGTH]
    groups = rays.shape[4] // WIDTH
    size = rays.shape[3] * groups
    if length == 0.0:
        for part in range(first * groups, last * groups):
            store(profile.rays, piece * size + part, splat(0.0))
        return
    i, u = _node(far, LOWEST, HEIGHT_RATIO, rays.shape[0])
    j, v = _node(near, LOWEST, HEIGHT_RATIO, rays.shape[1])
    k, w = _node(length, NEAREST, tables.distance_ratio, rays.shape[2])
    per_near = rays.shape[2] * size
    per_far = rays.shape[1] * per_near
    short = min(length / NEAREST, 1.0)
    for part in range(first * groups, last * groups):
        row = i * per_far + j * per_near + k * size + part
        lower = _between(rays, row, size, w) * (1.0 - v) + _between(rays, row + per_near, size, w) * v
        row += per_far
        upper = _between(rays, row, size, w) * (1.0 - v) + _between(rays, row + per_near, size, w) * v
        store(profile.rays, piece * size + part, (lower + (upper - lower) * u) * short)


@kernel
def _read_piece(
    tables: SonrailTables, scene: Scene, profile: Profile, legs: int, piece: int, far: Place, near: Place, span: float
) -> None:
    """Note a piece, and interpolate its ray in every weather into `profile.rays` (piece, entry, weather).

    span: the length [m] of the way over the edges between its ends, which is taken as an arc; 0 without any
    """
    row = profile.numbers[piece]
    row[FAR_X], row[FAR_Z] = far
    row[NEAR_X], row[NEAR_Z] = near
    row[LENGTH] = math.sqrt((far[0] - near[0]) ** 2 + (far[1] - near[1]) ** 2)
    start = max(far[1] - terrain_under(scene, profile, legs, far[0]), LOWEST)
    end = max(near[1] - terrain_under(scene, profile, legs, near[0]), LOWEST)
    heights = start, end, start, end
    if row[LENGTH] > NEAREST and not is_flat(scene.terrain):
        clearances = profile.numbers[WHOLE + 1]
        arch = math.sqrt(6.0 * max(span - row[LENGTH], 0.0) * row[LENGTH])
        for k in range(SAMPLES):
            u = (k + 0.5) / SAMPLES
            z = far[1] + u * (near[1] - far[1]) + arch * u * (1.0 - u)
            clearances[k] = z - terrain_under(scene, profile, legs, far[0] + u * (near[0] - far[0]))
        heights = level_heights(clearances, start, end)
    row[FAR_HEIGHT] = max(heights[0], LOWEST)
    row[NEAR_HEIGHT] = max(heights[1], LOWEST)
    _look_up(tables, profile, piece, LEAVES + 0, SHADOW + 0, heights[0], heights[1])
    _look_up(tables, profile, piece, SHADOW + 0, SHADOW + 1, heights[2], heights[3])


@inline
def ray_entry(tables: SonrailTables, profile: Profile, piece: int, entry: int, weather: int) -> float:
    """An entry of a piece's ray in one weather; 0 for the weather NONE, in which rays are straight.

    The entry is LEAVES or ARRIVES [rad], or SHADOW [m^(1/3)], as in `weather.rays`.
    """
    return 0.0 if weather < 0 else float(profile.rays[(piece * (SHADOW + 1) + entry) * tables.rays.shape[4] + weather])


@inline
def _climb(profile: Profile, piece: int) -> float:
    """The angle [rad] at which a piece's chord rises towards the receiver."""
    row = profile.numbers[piece]
    return math.atan2(row[NEAR_Z] - row[FAR_Z], row[FAR_X] - row[NEAR_X])


@inline
def read_pieces(
    tables: SonrailTables, scene: Scene, profile: Profile, legs: int, ground: Ground, screen: Screen
) -> Bends:
    """Read the rays of a path's pieces, and return how its straight rays bend."""
    edges = screen.edges
    source = (ground.source.x, ground.source.z)
    rows = profile.numbers
    if not edges.blocked:
        _read_piece(tables, scene, profile, legs, WHOLE + 0, source, RECEIVER, 0.0)
    if edges.number == 0:
        return Bends(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    first = place(profile, edges.first)
    last = place(profile, edges.last)
    _read_piece(tables, scene, profile, legs, FROM_SOURCE + 0, source, first, 0.0)
    _read_piece(tables, scene, profile, legs, MIDDLE + 0, first, last, edges.span)
    _read_piece(tables, scene, profile, legs, TO_RECEIVER + 0, last, RECEIVER, 0.0)
    rising = _climb(profile, FROM_SOURCE)
    falling = _climb(profile, TO_RECEIVER)
    middle = _climb(profile, MIDDLE) if edges.number > 1 else falling
    extra = max(edges.span - rows[MIDDLE, LENGTH], 0.0)
    return Bends(
        rows[FROM_SOURCE, LENGTH],
        rows[MIDDLE, LENGTH],
        rows[TO_RECEIVER, LENGTH],
        rising - middle,
        middle - falling,
        extra,
    )


@inline
def _haversine(angle: float) -> float:
    """sin^2(angle / 2), by the sine's series, which is within 1e-5 up to pi."""
    x = 0.25 * angle * angle
    return x * (1.0 - x * (1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * (1 / 362880))))) ** 2


@inline
def _over_one_edge(a: float, b: float, turn: float) -> float:
    """The path difference [m] of two pieces a and b [m] that turn down by `turn` [rad]; negative if they turn up."""
    shortening = 4.0 * a * b * _haversine(turn)
    return math.copysign(shortening / (a + b + math.sqrt(max((a + b) ** 2 - shortening, 0.0))), turn)


@inline
def transformed_detour(tables: SonrailTables, profile: Profile, bends: Bends, weather: int) -> tuple[float, float]:
    """The path difference z and the span between the edges [m], once the rays of one weather are straightened.

        z = a + b + c - sqrt((a + b + c)^2 - 4 s) + extra
        s = a b sin^2(t1 / 2) + b c sin^2(t2 / 2) + a c sin^2((t1 + t2) / 2)

    bends: the lengths a, b and c of the pieces [m], and the diffraction angles of straight rays [rad]

    t1 and t2 are those angles, less the angles by which the refracted rays at each edge are steeper than their chords.
    The edges between the first and the last are lumped into an arc, which is `extra` longer than b, and which the ray's
    own curvature flattens. With one edge, b = 0, and z is negative if the ray clears it. If the ray clears one of two
    edges, each is taken alone, and the greater z holds.

    Wunderli (2009), section 3 and figure 2, keeps lengths and angles in this transformation. The formula, which is the
    law of cosines, is ours.
    """
    leaves = ray_entry(tables, profile, MIDDLE, LEAVES, weather)
    arrives = ray_entry(tables, profile, MIDDLE, ARRIVES, weather)
    first = bends.first_turn - ray_entry(tables, profile, FROM_SOURCE, ARRIVES, weather) - leaves
    last = bends.last_turn - ray_entry(tables, profile, TO_RECEIVER, LEAVES, weather) - arrives
    a = bends.first
    b = bends.middle
    c = bends.last
    if b == 0.0:
        return _over_one_edge(a, c, first + last), 0.0
    bulge = math.sqrt(6.0 * bends.extra / b)  # the angle at which an arc of that extra length leaves its chord
    extra = b * max(bulge - 0.5 * (leaves + arrives), 0.0) ** 2 / 6 if bulge > 0.0 else 0.0
    if first <= 0.0 or last <= 0.0:
        over_first = _over_one_edge(a, b + c, first + last * c / (b + c))
        over_last = _over_one_edge(a + b, c, last + first * a / (a + b))
        return max(over_first, over_last) + extra, 0.0
    shortening = 4.0 * (a * b * _haversine(first) + b * c * _haversine(last) + a * c * _haversine(first + last))
    return a + b + c - math.sqrt(max((a + b + c) ** 2 - shortening, 0.0)) + extra, b + extra


@inline
def mean_height(tables: SonrailTables, profile: Profile, blocked: bool, weather: int) -> float:
    """The mean height [m] over the ground of a path's ray in one weather, in three pieces if the path is `blocked`.

    A piece of the length L between the heights h1 and h2 has (h1 + h2) / 2 + L (leaves + arrives) / 12, for the
    angles [rad] between its ray and its chord. That is the mean of the curve in `length_in_foliage`. The pieces count
    by their lengths. The formula is ours.
    """
    whole = 0.0
    length = 1e-9
    for piece in range(FROM_SOURCE if blocked else WHOLE, WHOLE if blocked else WHOLE + 1):
        row = profile.numbers[piece]
        bulge = ray_entry(tables, profile, piece, LEAVES, weather) + ray_entry(tables, profile, piece, ARRIVES, weather)
        whole += row[LENGTH] * (0.5 * (row[FAR_HEIGHT] + row[NEAR_HEIGHT]) + row[LENGTH] * bulge / 12)
        length += row[LENGTH]
    return whole / length


@kernel
def length_in_foliage(
    tables: SonrailTables, scene: Scene, profile: Profile, ground: Ground, blocked: bool, weather: int
) -> float:
    """The length [m] of a path's ray that runs over forest and lower than its trees.

    blocked: whether the path runs over edges, and so has three pieces
    weather: the one that bends the ray, or NONE for a straight one

    Wunderli (2009), section 3, defines this length. The shape of the ray is ours: at the share u of a piece that is X
    long in plan, it lies X u (1 - u) (leaves (1 - u) + arrives u) over its chord, for the angles [rad] between ray and
    chord at its two ends.
    """
    length = 0.0
    piece = TO_RECEIVER if blocked else WHOLE
    for index in range(1, ground.last + 1):
        trees = trees_at(scene, profile, index)
        point = profile.points[index]
        following = profile.points[index + 1]
        run, rise = (
            (following.x - point.x, following.z - point.z)
            if index < ground.last
            else (ground.source.x - point.x, ground.source.foot - point.z)
        )
        steps = math.ceil(run / FOLIAGE_STEP) if trees > 0.0 else 0
        for step in range(steps):
            x = point.x + run * (step + 0.5) / steps
            top = point.z + rise * (step + 0.5) / steps + trees
            while blocked and piece > FROM_SOURCE and x > profile.numbers[piece, FAR_X]:
                piece -= 1
            row = profile.numbers[piece]
            span = max(row[FAR_X] - row[NEAR_X], 1e-9)
            u = (row[FAR_X] - x) / span
            leaves = ray_entry(tables, profile, piece, LEAVES, weather)
            arrives = ray_entry(tables, profile, piece, ARRIVES, weather)
            z = row[FAR_Z] + u * (row[NEAR_Z] - row[FAR_Z]) + span * u * (1.0 - u) * (leaves * (1.0 - u) + arrives * u)
            slope = (
                (row[NEAR_Z] - row[FAR_Z]) / span + leaves * (1.0 - u) * (1.0 - 3.0 * u) + arrives * u * (2.0 - 3.0 * u)
            )
            climb = abs(slope * run + rise) / steps + 1e-6  # of the ray against the treetops, within this step
            length += min(max(0.5 + (top - z) / climb, 0.0), 1.0) * run / steps * row[LENGTH] / span
    return length
