"""Which stretches of wall a receiver sees, and the places on the lines that are drawn for each.

A fan of rays finds the walls in sight, and a window is a stretch of one that neighbouring rays see. Places on the lines
are drawn by the energy that the window may reflect of them. Those whose mirror point is off the wall's end are drawn
too, ever more thinly. The scheme is ours, and only steers.

A bearing is a direction from the receiver's image in a wall: x / (|x| + y), for x along the wall and y out of it. It
runs from -1 to 1, and needs no trigonometry.
"""

import math
from typing import NamedTuple

from ....arrays import Array, Record, Records
from ....engine.directions import PeriodWeights, loudness
from ....jit.compiler import inline, kernel
from ....paths.profile import Profile
from ....paths.reflection import is_own_facade, side_of
from ....paths.tracing import Receiver
from ....scene.arrays import NONE, Scene
from ....scene.grid import Floor, Ray, find_high_hits
from ..sight import norm
from .path import BEFORE, frame

FIRST_LOOK = 60.0  # m of a ray that are searched for walls before the rest, which they may hide
WAVELENGTH = 1.0  # m; that for which the places off a wall's end are drawn
WALL, FIRST_RAY, LAST_RAY, FIELDS = range(4)  # of an open window, in a row of integers


class Window(NamedTuple):
    """The bearings from `low` to `high`, and the widths of the tails under and over them; 0 for none.

    The receiver's `image` has the wall's direction, and lies `depth` [m] behind it. That is negative if the receiver is
    on the wall's left. The window `stands_for` so many like it.
    """

    low: float
    high: float
    under: float
    over: float
    image: Ray
    depth: float
    stands_for: float


@inline
def _weight_up_to(window: Window, bearing: float) -> float:
    """The integral of a density that is 1 in the window, and (w / (w + b))^2 at b beyond it in a tail of width w."""
    inside = min(max(bearing, window.low), window.high)
    beyond = bearing - inside
    width = window.over if beyond > 0.0 else window.under
    return inside - window.low + width * beyond / (width + abs(beyond) + 1e-30)


@inline
def _is_aside(window: Window, x: float, y: float, run: float, rise: float) -> bool:
    """Whether the way from (x, y) to (x + run, y + rise) lies wholly to a side on which a window has no tail."""
    low, high = 1.0 - abs(window.low), 1.0 - abs(window.high)
    over_low = x * low - y * window.low + max(run * low - rise * window.low, 0.0)
    under_high = y * window.high - x * high + max(rise * window.high - run * high, 0.0)
    return (window.under == 0.0 and over_low < 0.0) or (window.over == 0.0 and under_high < 0.0)


@inline
def _bearing_at(window: Window, weight: float) -> tuple[float, float]:
    """The inverse of `_weight_up_to`, and the density there."""
    beyond = weight - (window.high - window.low)
    if weight < 0.0:
        left = 1.0 + weight / window.under
        return window.low + weight / left, left * left
    if beyond > 0.0:
        left = 1.0 - beyond / window.over
        return window.high + beyond / left, left * left
    return window.low + weight, 1.0


@inline
def direction(ray: float, rays: int) -> tuple[float, float]:
    """The unit vector of one of so many rays round the receiver."""
    angle = 2.0 * math.pi * (ray + 0.501) / rays
    return math.cos(angle), math.sin(angle)


@inline
def may_mirror(scene: Scene, first_leg: Record, wall: Record, receiver: Receiver) -> bool:
    """Whether a wall faces the receiver, and is neither its own facade nor the edge of a deck."""
    side = side_of(wall, receiver.x, receiver.y)
    faces = side < 0.0 or (wall.thin and side > 0.0)
    return bool(faces and (wall.is_screen or not wall.deck) and not is_own_facade(scene, first_leg, wall))


@kernel
def note_walls(
    scene: Scene, profile: Profile, receiver: Receiver, ray: Ray, length: float, number: int, windows: Array, count: int
) -> int:
    """Widen or open one of the `count` windows for each wall whose top the ray of a `number` sees over those before it.

    Returns the new count.
    """
    hits = profile.hits
    start = 0.0
    horizon = -1e3
    while start < length:
        end = min(4.0 * start + FIRST_LOOK, length)
        for k in range(find_high_hits(scene.grid, ray, start, end, Floor(receiver.z, horizon), hits, 0)):
            index = hits[k].segment
            wall = scene.walls[index]
            slope = (wall.top - receiver.z) / (hits[k].distance + 1e-9)
            if slope < horizon - 1e-6 or index >= scene.obstacles[-1]:
                continue
            horizon = horizon if wall.deck else slope
            if may_mirror(scene, profile.legs[0], wall, receiver):
                at = 0
                while at < count * FIELDS and windows[at + WALL] != index:
                    at += FIELDS
                if at == count * FIELDS:
                    count += 1
                    windows[at + WALL] = index
                    windows[at + FIRST_RAY] = number
                windows[at + LAST_RAY] = number
        start = end
    return count


@kernel
def measure_window(wall: Record, joints: Records, receiver: Receiver, seen: Array, rays: int) -> Window:
    """What the rays from FIRST_RAY to LAST_RAY in `seen` see of its WALL.

    It reaches half way to the next ray, or to the wall's end if that ray is off the wall. A wall that is narrower than
    the rays' spacing also stands for those that fall between them.
    """
    length, dx, dy, depth = frame(wall, receiver.x, receiver.y)
    image = Ray(receiver.x - 2.0 * depth * dy, receiver.y + 2.0 * depth * dx, dx, dy)
    side = math.copysign(1.0, depth)
    depth = abs(depth)
    start = (wall.x0 - receiver.x) * dx + (wall.y0 - receiver.y) * dy
    low = high = under = over = 0.0
    for end in range(2):
        sense = (1.0 - 2.0 * end) * side  # rays turn anticlockwise, which is against a wall seen from its right
        ray = seen[LAST_RAY if sense > 0.0 else FIRST_RAY]
        x, y = start + end * length, depth
        joint = joints[2 * seen[WALL] + end]
        tail = min(2.0 * joint.bend if joint.end != NONE else 1.0, math.sqrt(WAVELENGTH / norm(x, y)))
        for share in (1.0, 0.5):
            ray_x, ray_y = direction(ray + share * sense, rays)
            along, out = ray_x * dx + ray_y * dy, (ray_y * dx - ray_x * dy) * side
            if not start * out < along * depth < (start + length) * out:
                break
            x, y, tail = along, out, 0.0
        low, under = high, over
        high, over = x / (abs(x) + y), tail
    angle = math.atan2(start + length, depth) - math.atan2(start, depth)
    return Window(low, high, under, over, image, side * depth, max(2.0 * math.pi / (rays * angle), 1.0))


class Draw(NamedTuple):
    """A place at a share `along` of a `chord`, which has so many `metres` for each unit of weight.

    The chords before that one have this `weight` [pW/m2], which over 4 pi is roughly the energy that they send.
    """

    chord: int
    weight: float
    along: float
    metres: float


@inline
def _in_reach(x: float, y: float, run: float, rise: float, reach: float) -> tuple[float, float]:
    """The shares of the way from (x, y) to (x + run, y + rise) between which it is within `reach` of the origin."""
    if max(x * x + y * y, (x + run) ** 2 + (y + rise) ** 2) <= reach * reach:
        return 0.0, 1.0
    per_square = 1.0 / (run * run + rise * rise + 1e-12)
    foot = -(x * run + y * rise) * per_square
    half = math.sqrt(max(foot * foot + (reach * reach - x * x - y * y) * per_square, 0.0))
    return max(foot - half, 0.0), min(foot + half, 1.0)


@kernel
def draw_place(
    lines: Records,
    chords: Records,
    window: Window,
    period_weights: PeriodWeights,
    reach: float,
    previous: Draw,
    due: float,
) -> Draw:
    """Go on from a previous draw to where the chords' weight is `due`. If never, the draw is past the last."""
    image = window.image
    side = math.copysign(1.0, window.depth)
    depth = abs(window.depth) + BEFORE
    whole = previous.weight
    for k in range(previous.chord, len(chords)):
        chord = chords[k]
        x = (chord.x0 - image.x) * image.dx + (chord.y0 - image.y) * image.dy
        y = ((chord.x0 - image.x) * image.dy - (chord.y0 - image.y) * image.dx) * side
        rise = ((chord.x1 - chord.x0) * image.dy - (chord.y1 - chord.y0) * image.dx) * side
        if max(y, y + rise) <= depth or x * x + y * y > (reach + chord.length) ** 2:
            continue
        run = (chord.x1 - chord.x0) * image.dx + (chord.y1 - chord.y0) * image.dy
        if _is_aside(window, x, y, run, rise):
            continue
        start, end = _in_reach(x, y, run, rise, reach)  # no path is shorter than that from the image
        start = max(start, (depth - y) / rise) if y < depth else start  # the part that lies before the wall
        end = min(end, (depth - y) / rise) if y + rise < depth else end
        if start >= end:
            continue
        first = _weight_up_to(window, (x + start * run) / (abs(x + start * run) + y + start * rise))
        last = _weight_up_to(window, (x + end * run) / (abs(x + end * run) + y + end * rise))
        power = loudness(lines[chord.first], period_weights)
        density = power * chord.length / (abs(x * rise - y * run) + 1e-12)
        if due < whole + density * abs(last - first):
            bearing, share = _bearing_at(window, first + math.copysign((due - whole) / density, last - first))
            out = 1.0 - abs(bearing)
            along = min(max((y * bearing - x * out) / (run * out - rise * bearing + 1e-30), start), end)
            return Draw(k, whole, along, (abs(x + along * run) + y + along * rise) ** 2 / (power * share))
        whole += density * abs(last - first)
    return Draw(len(chords), whole, 0.0, 0.0)
