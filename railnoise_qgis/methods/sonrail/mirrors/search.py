"""Which walls reflect which places on the sources to a receiver.

Every wall is tried for a point source. For lines, a fan of rays finds the walls in sight. A window is a stretch of wall
that neighbouring rays see, and places on the lines are drawn for each window by the energy that it may reflect of them.
Those whose mirror point is off the wall's end are drawn too, ever more thinly. The scheme is ours, and only steers.

A bearing is a direction from the receiver's image in a wall: x / (|x| + y), for x along the wall and y out of it. It
runs from -1 to 1, and needs no trigonometry.
"""

import math
from typing import NamedTuple

from ....acoustics.air import AT_ONE_METRE
from ....acoustics.indicators import PERIOD_COUNT
from ....arrays import Array, Record, Records
from ....engine.directions import loudness
from ....engine.recorders.arrivals import weighted_sum
from ....engine.sampling.rays import GOLDEN
from ....engine.view import View
from ....jit.bands import greatest, load, maximum, splat
from ....jit.compiler import inline, kernel
from ....paths.edges import CURVED
from ....paths.reflection import distance_to_wall, is_own_facade, side_of
from ....scene.arrays import NONE, POST_RADIUS
from ....scene.grid import Floor, Ray, find_high_hits
from .path import BEFORE, add_mirrored, frame

FIRST_LOOK = 60.0  # m of a ray that are searched for walls before the rest, which they may hide
WAVELENGTH = 1.0  # m; that for which the places off a wall's end are drawn
WALL, FIRST_RAY, LAST_RAY, FIELDS = range(4)  # of an open window, in a row of integers


class Window(NamedTuple):
    """The bearings from `low` to `high`, and the widths of the tails under and over them; 0 for none."""

    low: float
    high: float
    under: float
    over: float


@inline
def _weight_up_to(window: Window, bearing: float) -> float:
    """The integral of a density that is 1 in the window, and (w / (w + b))^2 at b beyond it in a tail of width w."""
    below = max(window.low - bearing, 0.0)
    above = max(bearing - window.high, 0.0)
    inside = min(max(bearing, window.low), window.high) - window.low
    return (
        inside
        - window.under * below / (window.under + below + 1e-30)
        + window.over * above / (window.over + above + 1e-30)
    )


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
def _direction(ray: float, rays: int) -> tuple[float, float]:
    angle = 2.0 * math.pi * (ray + 0.501) / rays
    return math.cos(angle), math.sin(angle)


@inline
def _window(view: View, joints: Records, index: int, first: int, last: int, rays: int) -> tuple[Window, float]:
    """The window that the rays from `first` to `last` see of a wall, and how many such walls it stands for.

    It reaches half way to the next ray, or to the wall's end if that ray is off the wall. A wall that is narrower than
    the rays' spacing also stands for those that fall between them.
    """
    wall = view.scene.walls[index]
    receiver = view.receiver
    length, dx, dy, depth = frame(wall, receiver.x, receiver.y)
    side = math.copysign(1.0, depth)
    depth = abs(depth)
    start = (wall.x0 - receiver.x) * dx + (wall.y0 - receiver.y) * dy
    low = high = under = over = 0.0
    for end in range(2):
        sense = (1.0 - 2.0 * end) * side  # rays turn anticlockwise, which is against a wall seen from its right
        ray = last if sense > 0.0 else first
        x, y = start + end * length, depth
        tail = joints[2 * index + end].bend if joints[2 * index + end].end != NONE else 1.0
        tail = min(2.0 * tail, math.sqrt(WAVELENGTH / math.hypot(x, y)))
        for share in (1.0, 0.5):
            ray_x, ray_y = _direction(ray + share * sense, rays)
            along, out = ray_x * dx + ray_y * dy, (ray_y * dx - ray_x * dy) * side
            if not start * out < along * depth < (start + length) * out:
                break
            x, y, tail = along, out, 0.0
        low, under = high, over
        high, over = x / (abs(x) + y), tail
    angle = math.atan2(start + length, depth) - math.atan2(start, depth)
    return Window(low, high, under, over), max(2.0 * math.pi / (rays * angle), 1.0)


@inline
def _before_wall(line: Record, image: Ray, side: float, depth: float) -> tuple[float, float, float, float]:
    """The part of a line that lies before a wall, as shares of its length, and where the whole line starts.

    `image` is the receiver's image with the wall's direction. The start is from there, along the wall and out of it.
    """
    x = (line.x0 - image.x) * image.dx + (line.y0 - image.y) * image.dy
    y = ((line.x0 - image.x) * image.dy - (line.y0 - image.y) * image.dx) * side
    rise = ((line.x1 - line.x0) * image.dy - (line.y1 - line.y0) * image.dx) * side
    if min(y, y + rise) >= depth:
        return 0.0, 1.0, x, y
    if max(y, y + rise) <= depth:
        return 0.0, 0.0, x, y
    return ((depth - y) / rise, 1.0, x, y) if rise > 0.0 else (0.0, (depth - y) / rise, x, y)


@kernel
def _add_window(view: View, joints: Records, seen: Array, rays: int, heard: float, energy: Array) -> None:
    """Add what one window reflects of the lines. The more it may add to what is `heard`, the more places are drawn."""
    index = seen[WALL] + 0
    receiver = view.receiver
    window, stands_for = _window(view, joints, index, seen[FIRST_RAY] + 0, seen[LAST_RAY] + 0, rays)
    _, dx, dy, depth = frame(view.scene.walls[index], receiver.x, receiver.y)
    image = Ray(receiver.x - 2.0 * depth * dy, receiver.y + 2.0 * depth * dx, dx, dy)
    side = math.copysign(1.0, depth)
    step = due = math.inf
    for _ in range(2):  # first the sum of the weights, and then the draws
        whole = 0.0
        for k in range(len(view.sources.lines)):
            line = view.sources.lines[k]
            start, end, x, y = _before_wall(line, image, side, abs(depth) + BEFORE)
            if start == end or x * x + y * y > (view.search.reach + line.length) ** 2:
                continue
            run = (line.x1 - line.x0) * dx + (line.y1 - line.y0) * dy
            rise = ((line.x1 - line.x0) * dy - (line.y1 - line.y0) * dx) * side
            first = _weight_up_to(window, (x + start * run) / (abs(x + start * run) + y + start * rise))
            last = _weight_up_to(window, (x + end * run) / (abs(x + end * run) + y + end * rise))
            power = loudness(line, view.period_weights)
            density = power * line.length / (abs(x * rise - y * run) + 1e-12)
            whole += density * abs(last - first)
            while due < whole:
                bearing, share = _bearing_at(window, last - math.copysign((whole - due) / density, last - first))
                out = 1.0 - abs(bearing)
                along = min(max((y * bearing - x * out) / (run * out - rise * bearing + 1e-30), start), end)
                size = stands_for * step * (abs(x + along * run) + y + along * rise) ** 2 / (power * share)
                add_mirrored(view, joints, index, line, along, size, energy)
                due += step
        if whole == 0.0:
            return
        most = 6 + (seen[LAST_RAY] - seen[FIRST_RAY])
        step = whole / math.ceil(min(rays * stands_for * AT_ONE_METRE * whole / heard, most))
        due = step * (0.01 + 0.98 * (((image.x + 2.0 * image.y) * GOLDEN) % 1.0))


@inline
def _farthest_wall(view: View, dx: float, dy: float) -> float:
    """How far [m] walls are sought in one direction: a little beyond the last line."""
    farthest = splat(0.0)
    for k in range(len(view.sample_points)):
        farthest = maximum(farthest, load(view.sample_points, 2 * k) * dx + load(view.sample_points, 2 * k + 1) * dy)
    return min(greatest(farthest) + POST_RADIUS + 2.0 * view.search.wall_distance, view.search.reach)


@inline
def _note_walls(view: View, number: int, rays: int, windows: Array, count: int) -> int:
    """Widen or open a window for each wall whose top a ray sees over those before it. Returns the number of windows."""
    scene = view.scene
    receiver = view.receiver
    hits = view.profile.hits
    dx, dy = _direction(number + 0.0, rays)
    length = _farthest_wall(view, dx, dy)
    start = 0.0
    horizon = -1e3
    while start < length:
        end = min(4.0 * start + FIRST_LOOK, length)
        ray = Ray(receiver.x, receiver.y, dx, dy)
        for k in range(find_high_hits(scene.grid, ray, start, end, Floor(receiver.z, horizon), hits, 0)):
            index = hits[k].segment
            wall = scene.walls[index]
            slope = (wall.top - receiver.z) / (hits[k].distance + 1e-9)
            if slope < horizon - 1e-6 or index >= scene.obstacles[-1]:
                continue
            horizon = horizon if wall.deck else slope
            if _may_mirror(view, wall):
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


@inline
def _may_mirror(view: View, wall: Record) -> bool:
    """Whether a wall faces the receiver, and is neither its own facade nor the edge of a deck."""
    side = side_of(wall, view.receiver.x, view.receiver.y)
    faces = side < 0.0 or (wall.thin and side > 0.0)
    return bool(
        faces and (wall.is_screen or not wall.deck) and not is_own_facade(view.scene, view.profile.legs[0], wall)
    )


@inline
def _add_points(view: View, joints: Records, energy: Array) -> None:
    x, y, _ = view.receiver
    for index in range(len(joints) // 2 if len(view.sources.points) else 0):
        wall = view.scene.walls[index]
        if distance_to_wall(wall, x, y) < view.search.reach and _may_mirror(view, wall):
            for k in range(len(view.sources.points)):
                point = view.sources.points[k]
                if side_of(wall, x, y) * side_of(wall, point.x0, point.y0) > 0.0:
                    add_mirrored(view, joints, index, point, 0.0, 1.0, energy)


@kernel
def add_mirrors(view: View, joints: Records, energy: Array) -> None:
    """Add to `energy` (slot, band) the single coherent reflections of all sources."""
    view.profile.legs[0].wall = NONE
    _add_points(view, joints, energy)
    if not (len(view.sources.lines) and len(view.sample_points)):
        return
    heard = 1e-30
    for period in range(PERIOD_COUNT):
        heard += view.period_weights[period] * weighted_sum(energy, period, view.sources.weights)
    rays = view.sampling.sighted // 2 + 1
    windows = view.profile.edges[CURVED]  # sonRAIL has no use for this row, which has room for the walls of two rays
    count = 0
    for number in range(rays + 1):
        if number < rays:
            count = _note_walls(view, number, rays, windows, count)
        for at in range((count - 1) * FIELDS, -1, -FIELDS):
            if windows[at + LAST_RAY] < number:
                _add_window(view, joints, windows[at:], rays, heard, energy)
                count -= 1
                for field in range(FIELDS):
                    windows[at + field] = windows[count * FIELDS + field]
