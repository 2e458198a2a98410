"""What the paths need, worked out once per run."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...acoustics.air import air_decay
from ...acoustics.spectra import EXACT_THIRDS
from ...arrays import Array
from ...engine.propagation import Conditions
from ...jit.bands import WIDTH
from ...jit.compiler import announcing_compilation
from .forest import tabulate_trunks
from .impedance import tabulate_ballast
from .weather.angles import weathers
from .weather.climate import HEIGHTS, WeatherClass
from .weather.kept import forget_old_tables, kept_ray_table
from .weather.rays import SHADOW

# The parts that a level can be given in. The direct sound is BASIC in still, even air, and DIRECT in the weather.
PARTS = ("basic", "direct", "walls", "portals", "cuttings", "forest", "cliffs")
BASIC, DIRECT, WALLS, PORTALS, CUTTINGS, FOREST, CLIFFS = range(1, len(PARTS) + 1)

# Rays are tabulated at geometric steps of both heights and of the distance.
LOWEST = 0.1  # m
HEIGHT_RATIO = 1.5
HEIGHT_NODES = 18
NEAREST = 2.0  # m
DISTANCE_NODES = 32


@dataclass(frozen=True)
class Settings:
    """What the user has chosen for a run.

    climate: the weather classes, none for neutral air
    grid_north: the true bearing of the map's y axis [degrees]
    reach: the length of the longest path [m]
    foliage_limit: the most foliage that counts on a path [m]
    crossover: the frequency under which walls are coherent [Hz], or 0 without walls
    cuttings: whether barriers beside a track may be cuttings
    forest: whether forest edges scatter
    tones_alike: how many of a band's nine tones share all terms but the phase, on the paths from lines and cliffs
    """

    climate: list[WeatherClass]
    grid_north: float
    reach: float
    foliage_limit: float
    crossover: float
    cuttings: bool
    forest: bool
    tones_alike: int
    threads: int = field(compare=False)


class SonrailTables(NamedTuple):
    """What the kernels read. A weather is an atmosphere at one angle to the wind.

    air: the decay of energy at the ground [1/m], by band
    ballast, trunks: from `tabulate_ballast` and `tabulate_trunks`
    shares: how often each weather holds, shape (direction, weather, period)
    rays: from `ray_table`, shape (start, end, distance, entry, weather)
    air_aloft: as `air`, shape (weather, height, band)
    distance_ratio: between one distance of `rays` and the next
    foliage_limit, crossover, cuttings, tones_alike: as in `Settings`
    """

    air: Array
    ballast: Array
    trunks: Array
    shares: Array
    rays: Array
    air_aloft: Array
    distance_ratio: float
    foliage_limit: float
    crossover: float
    cuttings: bool
    tones_alike: int


def prepare(conditions: Conditions) -> SonrailTables:
    """The tables for the given weather and settings."""
    settings: Settings = conditions.settings
    with announcing_compilation():
        found, shares = weathers(settings.climate, settings.grid_north, settings.reach)
    heights = LOWEST * HEIGHT_RATIO ** np.arange(HEIGHT_NODES)
    distances = np.geomspace(NEAREST, max(settings.reach, 10 * NEAREST), DISTANCE_NODES)
    rays = np.zeros(
        (HEIGHT_NODES, HEIGHT_NODES, DISTANCE_NODES, SHADOW + 1, WIDTH * math.ceil(len(found) / WIDTH)), np.float32
    )
    with announcing_compilation(), ThreadPoolExecutor(settings.threads) as pool:
        for k, table in enumerate(
            pool.map(lambda pair: kept_ray_table(pair[0].sound_speed(pair[1]), heights, distances), found)
        ):
            rays[..., k] = table
    forget_old_tables()
    aloft = np.zeros((len(found), HEIGHT_NODES, len(EXACT_THIRDS)), np.float32)
    for k, (atmosphere, _) in enumerate(found):
        layers = (np.interp(heights, HEIGHTS, values) for values in (atmosphere.temperature, atmosphere.humidity))
        aloft[k] = [air_decay(EXACT_THIRDS, *layer) for layer in zip(*layers, strict=True)]
    return SonrailTables(
        air_decay(EXACT_THIRDS, conditions.temperature, conditions.humidity),
        tabulate_ballast(),
        tabulate_trunks() if settings.forest else np.zeros((0, len(EXACT_THIRDS)), np.float32),
        np.ascontiguousarray(shares),
        rays,
        aloft,
        float(distances[1] / distances[0]),
        float(settings.foliage_limit),
        float(settings.crossover),
        bool(settings.cuttings),
        int(settings.tones_alike),
    )
