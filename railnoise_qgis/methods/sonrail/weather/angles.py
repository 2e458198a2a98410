"""At which angles to the wind each atmosphere's rays are traced, and how often each of them holds.

A cosine here is that of the angle between the travel of wind and sound, and 1 downwind. A case of the climate is split
between the two nearest cosines that are traced, and its energy is their mean. That is far too loud where a shadow zone
begins between the two, so such steps are halved until it no longer shows in any period's level. The scheme is ours.
"""

import functools
from collections.abc import Callable

import numpy as np

from ....acoustics.air import SOUND_SPEED
from ....acoustics.indicators import PERIOD_COUNT
from ....arrays import Array
from ....scene.compass import bearings
from .climate import Atmosphere, WeatherClass
from .rays import LEAVES, SHADOW, SHADOW_DECIBELS, ray_table

DIRECTIONS = 360
FIRST_COSINES = np.linspace(-1, 1, 7)
HALVINGS = 5  # the finest step is 0.6 degrees at right angles to the wind
TOLERANCE = 0.5  # of the energy on a trial path; so much may lie between the cosines on either side of the cases
# The trial paths, in metres: from a low source and from the top of a barrier, to the heights of receivers.
STARTS, ENDS = np.array([0.5, 3.0]), np.array([1.5, 4.0, 10.0])
NEAREST, DISTANCES = 20.0, 12
TO_BARRIER, TURN, WAVELENGTH = 10.0, 0.1, SOUND_SPEED / 1000  # m, the diffraction angle in still air [rad], and m

Weather = tuple[Atmosphere, float]


def _trial_gains(atmosphere: Atmosphere, cosine: float, reach: float) -> Array:
    """Roughly what a weather leaves of the energy at 1 kHz on each trial path, by shadow zone and barrier."""
    distances = np.geomspace(NEAREST, max(reach, 2 * NEAREST), DISTANCES)
    rays = ray_table(atmosphere.sound_speed(cosine), STARTS, ENDS, distances)
    gains = 10 ** (-0.1 * np.minimum(SHADOW_DECIBELS * (1 / WAVELENGTH) ** (1 / 3) * rays[..., SHADOW], 20))
    turn = TURN - rays[1, ..., LEAVES]
    gains[1] /= np.maximum(3 + 20 * TO_BARRIER * turn * np.abs(turn) / WAVELENGTH, 1)
    return gains.ravel()


def _split(cases: list[WeatherClass], nodes: Array, to_source: Array) -> tuple[Array, Array]:
    """The shares of one atmosphere's cases at each cosine, and those of its cases with a direction in each step.

    Both have the shape (direction, cosine or step, period).
    """
    at_nodes = np.zeros((DIRECTIONS, len(nodes), PERIOD_COUNT))
    in_steps = np.zeros((DIRECTIONS, len(nodes) - 1, PERIOD_COUNT))
    rows = np.arange(DIRECTIONS)
    for case in cases:
        is_windy, is_directed = case.atmosphere.wind.any(), not np.isnan(case.direction)
        winds = [case.direction] if is_directed else np.arange(0, 360, 5)
        for wind in winds:
            place = np.interp(np.cos(np.radians(wind - to_source)) * is_windy, nodes, np.arange(len(nodes)))
            step = np.minimum(place.astype(int), len(nodes) - 2)
            at_nodes[rows, step] += np.outer(step + 1 - place, case.shares) / len(winds)
            at_nodes[rows, step + 1] += np.outer(place - step, case.shares) / len(winds)
            in_steps[rows, step] += np.multiply(case.shares, is_windy and is_directed)
    return at_nodes, in_steps


def _refined(
    cases: dict[Atmosphere, list[WeatherClass]],
    nodes: dict[Atmosphere, Array],
    to_source: Array,
    trial: Callable[[Atmosphere, float], Array],
) -> dict[Atmosphere, Array]:
    """The cosines, and the middles of the steps that add most where a trial path is beyond the TOLERANCE."""
    at_nodes, in_steps = zip(*(_split(cases[own], nodes[own], to_source) for own in cases), strict=True)
    gains = [np.array([trial(own, cosine) for cosine in nodes[own]]) for own in cases]
    shares = np.concatenate(in_steps, axis=1).transpose(0, 2, 1)
    jumps = np.concatenate([np.abs(np.diff(own, axis=0)) for own in gains])
    mean = np.concatenate(at_nodes, axis=1).transpose(0, 2, 1) @ np.concatenate(gains)
    doubt = shares @ jumps
    halve = np.zeros(len(jumps), bool)
    for path in range(jumps.shape[1]):
        parts = shares[doubt[..., path] > TOLERANCE * mean[..., path]] * jumps[:, path]
        halve |= (parts > 0.25 * parts.max(axis=1, keepdims=True)).any(axis=0)
    chosen = np.split(halve, np.cumsum([len(nodes[own]) - 1 for own in cases])[:-1])
    return {
        own: np.union1d(nodes[own], 0.5 * (nodes[own][1:] + nodes[own][:-1])[steps])
        for own, steps in zip(cases, chosen, strict=True)
    }


def weathers(climate: list[WeatherClass], grid_north: float, reach: float) -> tuple[list[Weather], Array]:
    """Each atmosphere at each of the cosines that it needs, and their shares (direction, weather, period).

    grid_north: the true bearing of the map's y axis [degrees]
    reach: the length of the longest path [m]

    The directions are even steps of the pseudo-angle from the receiver to the source.
    """
    to_source = bearings(DIRECTIONS) + grid_north
    cases: dict[Atmosphere, list[WeatherClass]] = {}
    for case in climate:
        cases.setdefault(case.atmosphere, []).append(case)
    nodes = dict.fromkeys(cases, FIRST_COSINES)
    trial = functools.cache(functools.partial(_trial_gains, reach=reach))
    for _ in range(HALVINGS if any(not np.isnan(case.direction) for case in climate) else 0):
        nodes = _refined(cases, nodes, to_source, trial)
    found = [(own, float(cosine)) for own in cases for cosine in nodes[own]]
    none = np.zeros((DIRECTIONS, 0, PERIOD_COUNT))
    shares = np.concatenate([none, *(_split(cases[own], nodes[own], to_source)[0] for own in cases)], axis=1)
    used = np.flatnonzero(shares.max(axis=(0, 2)) > 1e-9)
    return [found[k] for k in used], shares[:, used]
