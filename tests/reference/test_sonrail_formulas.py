"""The closed formulas of the method after sonRAIL.

Wunderli (Euronoise 2009) names the models and prints no equation, so each case cites the model that it works out.
"""

from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from helpers import layer
from reference.worked import barrier, detour, length, lg, spectrum
from scipy.optimize import brentq
from scipy.special import wofz

from railnoise_qgis.acoustics.air import air_absorption
from railnoise_qgis.engine.patterns import plain_pattern
from railnoise_qgis.methods.sonrail.basic import edge_share
from railnoise_qgis.methods.sonrail.forest import scattering_width
from railnoise_qgis.methods.sonrail.surroundings.cuttings import trapped_share
from railnoise_qgis.scene.arrays import LAMBERT, MOUTH
from railnoise_qgis.scene.portals import diffuse_length
from railnoise_qgis.scene.railway import Tunnel

THIRDS = np.array(
    [100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000]
)
# Each third is the mean of nine tones. They have their own phases, and share all other terms by threes, which moves a
# band of these cases by up to 0.034 dB.
PHASE_TONES = THIRDS * 2 ** (np.arange(-4, 5)[:, None] / 27)
TONES = np.repeat(PHASE_TONES[1::3], 3, axis=0)
K = 2 * np.pi * TONES / 340


def uncompiled(kernel):
    return getattr(kernel, "py_func", kernel)


def ground(*resistivities, borders=()):
    edges = np.array([-50, *borders, 500])
    return layer(shapely.box(edges[:-1], -50, edges[1:], 50), flow_resistivity=resistivities)


def gain(hs, distance, hr, **options):
    """The level over that in free field, where each third has a third of its octave's power."""
    d = np.hypot(distance, hr - hs)
    air = air_absorption(1000 * 10 ** (np.arange(-10, 10) / 10), 15, 70) * d / 1000
    found = spectrum(hs, distance, hr, THIRDS, method="sonrail", weather="neutral", modules="none", **options)
    return found - (100 - 10 * lg(3) - 20 * lg(d) - 11 - air)


def reflection(resistivity, heights, run):
    """Q of a spherical wave, on ground with the impedance of Delany and Bazley."""
    r, x = np.hypot(run, heights), TONES / resistivity
    sine, admittance = heights / r, 1 / (1 + 9.08 * x**-0.75 + 11.9j * x**-0.73)
    plane, w = (sine - admittance) / (sine + admittance), np.sqrt(0.5j * K * r) * (sine + admittance)
    return plane + (1 - plane) * (1 + 1j * np.sqrt(np.pi) * w * wofz(w))


def in_bands(d, direct, *reflected):
    """Pressures add where they are coherent, and energies where not. Each reflection is a weight and a pressure.

    The coherence, exp(-(0.009 + 4.5e-11 f^2 d)), is the project's choice.
    """
    coherent = np.exp(-2 * (0.009 + 4.5e-11 * TONES**2 * d))
    pressure = direct + sum(weight * p for weight, p in reflected)
    energy = abs(direct) ** 2 + sum(weight * abs(p) ** 2 for weight, p in reflected)
    return 10 * lg(np.mean(coherent * abs(pressure) ** 2 + (1 - coherent) * energy, axis=0))


def wave(d, way):
    """The pressure after this way, over that of a free wave after d."""
    return d / way * np.exp(2j * np.pi * PHASE_TONES / 340 * way)


@pytest.mark.parametrize("resistivity", [80, 20_000])
def test_the_direct_wave_interferes_with_that_from_the_ground(resistivity):
    d, mirrored = np.hypot(50, 3 - 1), np.hypot(50, 3 + 1)
    expected = in_bands(d, wave(d, d), (1, reflection(resistivity, 4, 50) * wave(d, mirrored)))
    assert gain(1, 50, 3, ground=ground(resistivity)) == pytest.approx(expected, abs=0.002)


def test_two_grounds_reflect_by_their_shares_of_the_fresnel_zone():
    """The zone is where a reflection is at most a quarter of a wavelength longer than the mirrored way."""
    d, mirrored = np.hypot(50, 3 - 1), np.hypot(50, 3 + 1)

    @np.vectorize
    def share_before_15_m(frequency):
        def excess(x):
            return length((0, 1), (x, 0), (50, 3)) - mirrored - 340 / frequency / 4

        start, end = brentq(excess, -99, 12.5), brentq(excess, 12.5, 199)  # the mirror point is at 12.5 m
        return np.clip((15 - start) / (end - start), 0, 1)

    share = share_before_15_m(TONES)
    hard, soft = (reflection(resistivity, 4, 50) * wave(d, mirrored) for resistivity in (20_000, 200))
    expected = in_bands(d, wave(d, d), (share, hard), (1 - share, soft))
    assert gain(1, 50, 3, ground=ground(20_000, 200, borders=[15])) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("e", [0, 6])
def test_three_waves_pass_over_a_barrier(e):
    """The direct one, and one from the ground on each side. Each has its own Dz, of ISO 9613-2, equations 14 and 15.

    C2 is 40, since the ground is treated apart. What the cap of 20 dB spares the direct wave, it spares all three.
    """
    s, edges, r, d = (0, 1), [(20, 3), (20 + e, 3)], (60, 2), np.hypot(60, 1)
    c3 = (e**2 + (5 * 340 / TONES) ** 2) / (e**2 / 3 + (5 * 340 / TONES) ** 2)

    def dz(a, b):
        return 10 * lg(3 + 40 * TONES / 340 * c3 * detour(a, *edges, b))

    def over(a, b):
        return wave(d, length(a, *edges, b)) * 10 ** ((np.maximum(dz(s, r) - 20, 0) - dz(a, b)) / 20)

    before, after = reflection(200, 1 + 3, 20) * over((0, -1), r), reflection(200, 3 + 2, 40 - e) * over(s, (60, -2))
    barriers = layer([shapely.box(20, -99, 20 + e, 99)], height=[3]) if e else barrier(20, 3)
    found = gain(1, 60, 2, barriers=barriers, ground=ground(200))
    assert found == pytest.approx(in_bands(d, over(s, r), (1, before), (1, after)), abs=0.002)


def test_an_edge_under_the_ray_fades_out():
    """The project's blend: (1 + 20 z / lambda) (4 relief / lambda), each held between 0 and 1.

    For z = -0.02 m and a relief of 0.25 m, that is 0 * 1, 0.5 * 1 and 0.8 * 0.5 at these wavelengths.
    """
    assert uncompiled(edge_share)(np.array([0.2, 0.8, 2.0]), -0.02, 0.25) == pytest.approx([0, 0.5, 0.4])


@pytest.mark.parametrize(
    ("depth", "by_octave"),
    [(15, [0, 1, 1, 1, 1, 2, 3]), (50, 50 * np.array([0.03, 0.04, 0.05, 0.06, 0.08, 0.09, 0.12]))],
)
def test_foliage_in_every_band(depth, by_octave):
    """ISO 9613-2, table A.1, from 125 Hz to 8 kHz."""
    forest = layer([shapely.box(20, -99, 20 + depth, 99)], height=[20])
    loss = gain(2, 100, 2, ground=ground(200)) - gain(2, 100, 2, ground=ground(200), forest=forest)
    assert loss == pytest.approx(np.repeat(by_octave, 3)[:-1], abs=0.01)


def test_a_trunk_scatters_long_waves_as_rayleigh_says():
    """For a rigid cylinder with k a << 1, sigma = pi a (k a)^3 (1 - 2 cos phi)^2 / 8, which is Rayleigh's limit.

    The next term is of the relative order (k a)^2 ln(k a), about 0.1 % at 5 Hz for a = 0.15 m.
    """
    ka = 2 * np.pi * 5 / 340 * 0.15
    expected = np.pi * 0.15 * ka**3 / 8 * np.array([1, 1, 9])
    assert scattering_width([5], [0, np.pi / 2, np.pi])[:, 0] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(("pattern", "ahead", "at_60_degrees"), [(MOUTH, 6, 1.5), (LAMBERT, 1, 0.5)])
def test_the_patterns_of_a_portal_and_of_a_cliff(pattern, ahead, at_60_degrees):
    """A portal radiates as cos^2, whose mean over the sphere is 1/6 with nothing behind; a cliff by Lambert's law."""
    emitter = SimpleNamespace(pattern=pattern, nx=1.0, ny=0.0, nz=0.0, width=0.0)
    found = [uncompiled(plain_pattern)(emitter, (np.cos(a), np.sin(a), 0), 100) for a in np.radians([0, 60, 120])]
    assert found == pytest.approx([ahead, at_60_degrees, 0])


def test_the_diffuse_field_of_a_short_tunnel():
    """The project's energy balance, (1 - a) l (1 - exp(-L / (2 l))) metres of track, with l = S / (a U).

    A section of 10 by 5 m has 10 m of ballast that absorbs 0.5 and 20 m of concrete that absorbs 0.03. So a U = 5.6 m,
    a = 0.18667 and l = 8.9286 m, and L = 20 m gives 0.81333 * 8.9286 * (1 - exp(-1.12)) = 4.892 m.
    """
    assert diffuse_length(Tunnel(width=10, height=5), 20, ballast=True) == pytest.approx(4.892, abs=0.001)


def test_a_low_wall_traps_the_angle_that_it_fills():
    """The project's formula. A wall 2 m from the car, whose top is 1 m over the wheel's centre, fills atan(1/2).

    That is 0.07379 of the circle. The middle ray climbs 4 (sqrt(5) - 2) m on its way there and back, so it meets the
    wall 1.059 times, and 0.8^1.059 = 0.7895 of it is left.
    """
    assert trapped_share(2.0, 1.5, np.array([0.8])) == pytest.approx(0.07379 * 0.7895, rel=2e-4)
