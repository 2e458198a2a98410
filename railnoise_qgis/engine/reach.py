"""How far the sources are heard: a quick estimate for open ground, which errs on the loud side. The rule is ours.

It has divergence, air absorption, the track's dipole, and the most that CNOSSOS-EU's ground can add (2.5.18, 2.5.20).
"""

import itertools
from typing import NamedTuple

import numpy as np
import shapely

from ..acoustics.air import AT_ONE_METRE, air_decay
from ..acoustics.spectra import EXACT_OCTAVES, OCTAVES, a_gains, thirds_to_octaves, to_energy
from ..arrays import Array
from ..scene.lines import segments
from ..scene.site import by_square
from ..scene.sources import SourceGeometry

LOWEST_LDEN, LOWEST_LNIGHT = 50.0, 45.0  # dB; from these levels on,
MOST_LOSS = 0.5  # dB may be left out
REACHES = np.array([800.0, 1000, 1250, 1600, 2000, 2500, 3200, 4000, 5000, 6300, 8000, 10_000])  # m
CELL = 200.0  # m; the sources in one such square count as one
PROBES_APART, PROBES_WITHIN = 400.0, 8000.0  # m; the places at which the reach is tried, and how far from a source
FARTHEST = 15_000.0  # m
NEAR_GROUND = 135.0  # m, 30 (zs + zr) for a wheel and a receiver at 4 m

_LOWEST = to_energy([LOWEST_LDEN, LOWEST_LNIGHT])
_LOST = 1 - 10 ** (-MOST_LOSS / 10)


class Open(NamedTuple):
    """Degrees Celsius, per cent, the ground factor, and by period the share of favourable weather and Lden's weight.

    `more` is a factor on the power, for a method whose directivity adds to it.
    """

    temperature: float
    humidity: float
    g: float
    favourable: Array
    lden: Array
    more: float


class FarField:
    """The Lden and Lnight of some sources over open ground, gathered in squares that are `cell` metres wide."""

    def __init__(self, radiators: list[SourceGeometry], air: Open, cell: float = CELL) -> None:
        powers = np.array([_level_power(radiator) for radiator in radiators]) * air.more
        geometries = shapely.segmentize(np.array([radiator.geometry for radiator in radiators], object), cell)
        ends, owner = segments(geometries)
        first, last = (ends[f"x{k}"] + 1j * ends[f"y{k}"] for k in (0, 1))
        points = np.flatnonzero(shapely.get_dimensions(geometries) == 0)
        places = np.r_[(first + last) / 2, shapely.get_coordinates(geometries[points]) @ (1, 1j)]
        metres, owner = np.r_[np.abs(last - first), np.ones(len(points))], np.r_[owner, points]
        # A dipole along the angle a gives 0.505 - 0.495 cos 2(b - a) towards b, and such terms add up.
        is_dipole = np.array([radiator.dipole for radiator in radiators])[owner]
        swing = -0.495 * is_dipole * np.exp(-2j * np.angle(np.r_[last - first, np.ones(len(points))]))
        square = np.unique(np.floor(places.real / cell) + 1j * np.floor(places.imag / cell), return_inverse=True)[1]

        def gathered(values: Array) -> Array:
            sums = np.zeros((square.max() + 1, *values.shape[1:]), values.dtype)
            np.add.at(sums, square, values)
            return sums

        by_period = powers.sum(axis=2)[owner] * metres[:, None]
        self._places = gathered(places * metres) / gathered(metres)
        self._even = gathered(by_period * np.where(is_dipole, 0.505, 1.0)[:, None])
        self._swing = gathered(by_period * swing[:, None])
        self._cell, self._weights = cell, np.array([air.lden, (0, 0, 1)]).T
        self._distances = np.geomspace(1.0, FARTHEST, 200)
        self._gains = _gains(self._distances, np.bincount(owner, metres, len(powers)) @ powers.sum(axis=1), air)

    def beyond(self, xy: Array, reaches: Array) -> Array:
        """The energy (place, reach, indicator) of Lden and of Lnight from the sources beyond each of some reaches."""
        energy = np.zeros((len(xy), len(reaches), 2))
        for members in by_square(xy, PROBES_WITHIN / 2):
            probes = xy[members] @ (1, 1j)
            near = np.flatnonzero(np.abs(self._places - probes.mean()) < FARTHEST)
            way = probes[:, None] - self._places[near]
            distance = np.maximum(np.abs(way), self._cell / 2)
            directed = self._even[near] + (self._swing[near] * np.exp(2j * np.angle(way))[..., None]).real
            gains = self._gains[np.minimum(np.searchsorted(self._distances, distance), len(self._distances) - 1)]
            arriving = (directed * gains / distance[..., None] ** 2) @ self._weights
            energy[members] = (distance[:, None] > reaches[:, None]).astype(float) @ arriving
        return energy

    def reach(self) -> float:
        """The least of REACHES with which no level from the lowest on loses more than MOST_LOSS.

        That holds too where a place is screened down to the lowest level, and still has the far sources in sight.
        """
        side = PROBES_WITHIN / 2
        squares = np.unique(np.floor(self._places.real / side) + 1j * np.floor(self._places.imag / side))
        squares = np.unique(squares[:, None] + [complex(*step) for step in itertools.product(range(-2, 3), repeat=2)])
        steps = np.arange(0.5 * PROBES_APART, side, PROBES_APART)
        probes = (side * squares[:, None] + (steps[:, None] + 1j * steps).ravel()).ravel()
        energy = self.beyond(np.column_stack([probes.real, probes.imag]), np.r_[0.0, REACHES])
        matters = energy[:, :1] >= 0.7 * _LOWEST  # a level's contour lies between two probes
        suffices = ~(matters & (energy[:, 1:] > _LOST * _LOWEST)).any(axis=(0, 2))
        return float(REACHES[np.argmax(suffices) if suffices.any() else -1])

    def is_cut(self, xy: Array, reach: float) -> Array:
        """At which places a level from the lowest on loses more than MOST_LOSS by a reach."""
        whole, lost = np.moveaxis(self.beyond(xy, np.array([0.0, reach])), 1, 0)
        return ((whole >= _LOWEST) & (lost > _LOST * whole)).any(axis=1)


def _level_power(radiator: SourceGeometry) -> Array:
    """The A-weighted power (period, octave) that leaves a source level."""
    power = radiator.powers[len(radiator.powers) // 2]
    power = power * a_gains(power.shape[1])
    return power if power.shape[1] == len(OCTAVES) else thirds_to_octaves(power)


def _gains(distances: Array, spectrum: Array, air: Open) -> Array:
    """The gain (distance, period) of a spectrum, times the distance squared."""
    through = np.exp(-distances[:, None] * air_decay(EXACT_OCTAVES, air.temperature, air.humidity)) @ spectrum
    homogeneous = 10 ** (0.3 * (1 - air.g))
    favourable = homogeneous ** (3 - 2 * np.minimum(NEAR_GROUND / distances, 1.0))
    ground = air.favourable * favourable[:, None] + (1 - air.favourable) * homogeneous
    return AT_ONE_METRE * (through / max(spectrum.sum(), 1e-30))[:, None] * ground
