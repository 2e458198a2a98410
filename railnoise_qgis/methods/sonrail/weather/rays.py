"""Rays through any profile of the speed of sound over flat ground, and tables of the rays between two heights.

A fan is the set of rays that leave one height at all the launch angles in FAN. Along its length s, a ray with the angle
theta over the horizontal follows Snell's law in a layered medium:

    dx/ds = cos theta,  dz/ds = sin theta,  dtheta/ds = -cos theta (dc/dz) / c

Wunderli (2009), section 3, searches for the ray that reaches the receiver, or in a shadow zone for the nearest one. The
way that they are found here is ours.
"""

import math

import numpy as np

from ....arrays import Array
from ....jit.compiler import entry, inline, kernel
from .climate import HEIGHT_STEP, HEIGHTS, ROUGHNESS

# A ray's state at some distance. LOWEST is the length of ray since its lowest point, and LOST 1 once it has hit the
# ground.
HEIGHT, ANGLE, TIME, LOWEST, LOST = range(5)
# A table's entries: how much more steeply than its chord a ray leaves and arrives [rad], and for an end in a shadow
# zone (dr^2 / l2)^(1/3), where dr is its distance from the nearest ray, and l2 that ray's length since its lowest
# point. The angles are then that ray's, so that no entry jumps where a shadow zone begins.
LEAVES, ARRIVES, SHADOW = range(3)
SHADOW_DECIBELS = 11  # at 1 kHz, for each unit of SHADOW / lambda^(1/3)

FAN = 0.001 * np.sinh(np.linspace(-8, 8, 201))  # launch angles [rad], most of them nearly level
NO_GRADIENT = 1e-3  # m/s of sound speed, over all heights


@inline
def _air(speeds: Array, z: float) -> tuple[float, float]:
    """The speed of sound at a height, and its gradient."""
    if z <= 0.0 or z >= HEIGHTS[-1]:
        return speeds[0 if z <= 0.0 else len(speeds) - 1], 0.0
    k = min(int(math.log1p(z / ROUGHNESS) / HEIGHT_STEP), len(speeds) - 2)
    gradient = (speeds[k + 1] - speeds[k]) / (HEIGHTS[k + 1] - HEIGHTS[k])
    return speeds[k] + gradient * (z - HEIGHTS[k]), gradient


@kernel
def _shoot(speeds: Array, height: float, angle: float, distances: Array, states: Array) -> None:
    """Write a ray's state at each of the rising distances, by Runge-Kutta steps of the second order.

    A ray that hits the ground goes straight on under it, so that its neighbours can still be interpolated.
    """
    x = 0.0
    z = height
    time = 0.0
    since = 0.0
    lost = 0.0
    for k in range(len(distances)):
        while x < distances[k] - 1e-9:
            cosine = math.cos(angle)
            sine = math.sin(angle)
            step = (distances[k] - x) / cosine
            if lost == 0.0 and (z < HEIGHTS[-1] or sine < 0.0):
                step = min(step, max(min(0.5 * z, max(5.0, 0.1 * z)), 0.05))
            speed, gradient = _air(speeds, z)
            half = (1.0 - lost) * -0.5 * step * cosine * gradient / speed
            cosine, sine = cosine - half * sine, sine + half * cosine
            speed, gradient = _air(speeds, z + 0.5 * step * sine)
            x = x + step * cosine
            z = z + step * sine
            time = time + step / speed
            angle = min(max(angle - (1.0 - lost) * step * cosine * gradient / speed, -1.55), 1.55)
            since = since + step if sine > 0.0 else 0.0
            lost = 1.0 if z <= 0.0 else lost
        state = states[k]
        state[HEIGHT] = z
        state[ANGLE] = angle
        state[TIME] = time
        state[LOWEST] = since
        state[LOST] = lost


@inline
def _shoot_fan(speeds: Array, height: float, distances: Array, angles: Array, states: Array) -> None:
    """Shoot the fan, and move the two rays beside the edge of a shadow zone onto that edge."""
    end = len(distances) - 1
    edge = 0
    for k in range(len(angles)):
        angles[k] = FAN[k]
        _shoot(speeds, height, angles[k], distances, states[k])
        if edge == 0 and states[k, end, LOST] == 0.0:
            edge = k
    if edge > 0 and states[edge, end, ANGLE] > 0.0:
        for _ in range(16):
            middle = 0.5 * (angles[edge - 1] + angles[edge])
            _shoot(speeds, height, middle, distances, states[edge])
            angles[edge - 1 if states[edge, end, LOST] else edge] = middle
        for k in range(edge - 1, edge + 1):
            _shoot(speeds, height, angles[k], distances, states[k])


@inline
def _connect(angles: Array, states: Array, at: int, distance: float, start: float, end: float, found: Array) -> None:
    """Write the entry for the earliest ray to a height, or else for the shadow zone under the nearest ray.

    That need not be the ray that grazes the ground: where the gradient is steepest near the ground, a ray that turns
    higher up leaves at a lower angle, and passes under it.
    """
    chord = math.atan2(end - start, distance)
    earliest = math.inf
    nearest = len(angles) - 1
    found[LEAVES] = found[ARRIVES] = found[SHADOW] = 0.0
    for k in range(len(angles) - 1):
        low = states[k, at]
        high = states[k + 1, at]
        if not low[LOST] and low[HEIGHT] < states[nearest, at, HEIGHT]:
            nearest = k
        if high[LOST] or (low[LOST] and high[ANGLE] > 0.0):
            continue
        if (low[HEIGHT] - end) * (high[HEIGHT] - end) > 0.0 or low[HEIGHT] == high[HEIGHT]:
            continue
        below = math.atan2(low[HEIGHT] - start, distance)
        above = math.atan2(high[HEIGHT] - start, distance)
        share = (chord - below) / (above - below)
        time = low[TIME] + share * (high[TIME] - low[TIME])
        if time < earliest:
            earliest = time
            found[LEAVES] = angles[k] + share * (angles[k + 1] - angles[k]) - chord
            found[ARRIVES] = chord - low[ANGLE] - share * (high[ANGLE] - low[ANGLE])
    ray = states[nearest, at]
    if earliest == math.inf and ray[HEIGHT] > end and ray[ANGLE] > 0.0:
        found[LEAVES] = angles[nearest] - chord
        found[ARRIVES] = chord - ray[ANGLE]
        found[SHADOW] = (((ray[HEIGHT] - end) * math.cos(ray[ANGLE])) ** 2 / max(ray[LOWEST], 0.05)) ** (1 / 3)


@entry
def _tabulate(
    speeds: Array, starts: Array, ends: Array, distances: Array, angles: Array, states: Array, table: Array
) -> None:
    for i in range(len(starts)):
        _shoot_fan(speeds, starts[i], distances, angles, states)
        for j in range(len(ends)):
            for k in range(len(distances)):
                _connect(angles, states, k, distances[k], starts[i], ends[j], table[i, j, k])


def ray_table(speeds: Array, starts: Array, ends: Array, distances: Array) -> Array:
    """LEAVES, ARRIVES and SHADOW of the earliest rays between heights, shape (start, end, distance, entry).

    speeds: the effective speed of sound at the `HEIGHTS` [m/s]
    starts, ends: the heights over the ground [m]; one fan is traced from each start
    distances: horizontal, in rising order [m]

    Without a gradient, rays are straight and all entries are 0.
    """
    table = np.zeros((len(starts), len(ends), len(distances), SHADOW + 1))
    if np.ptp(speeds) > NO_GRADIENT:
        _tabulate(speeds, starts, ends, distances, FAN.copy(), np.zeros((len(FAN), len(distances), LOST + 1)), table)
    return table


def trace_ray(speeds: Array, start: float, end: float, distance: float) -> tuple[Array, Array, bool]:
    """Distances and heights [m] along the earliest ray between two heights, and whether there is one.

    speeds: the effective speed of sound at the `HEIGHTS` [m/s]
    start, end: the heights over the ground [m]
    distance: horizontal [m]

    In a shadow zone it is the ray that comes nearest.
    """
    x = np.linspace(0, distance, 81)[1:]
    angles = FAN.copy()
    states = np.zeros((len(FAN), len(x), LOST + 1))
    table = np.zeros((1, 1, len(x), SHADOW + 1))
    _tabulate(speeds, np.array([start], float), np.array([end], float), x, angles, states, table)
    found = table[0, 0, -1]
    if found[SHADOW] > 0:
        z = states[np.where(states[:, -1, LOST], np.inf, states[:, -1, HEIGHT]).argmin(), :, HEIGHT]
    else:
        launch = math.atan2(end - start, distance) + found[LEAVES]
        z = np.array([np.interp(launch, angles, heights) for heights in states[:, :, HEIGHT].T])
        z += (end - z[-1]) * x / distance
    return np.r_[0, x], np.r_[start, z], bool(found[SHADOW] == 0)
