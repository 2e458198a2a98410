"""The module Basic: ground and screening together, as the gain G in still, homogeneous air.

J. M. Wunderli, The sound propagation model of sonRAIL, Euronoise 2009, section 2, names the ingredients and gives no
equation. The way that they are put together here is ours.
"""

from typing import NamedTuple

from ...acoustics.air import SOUND_SPEED
from ...acoustics.screening import screening
from ...arrays import Array
from ...jit.bands import WIDTH, Bands, cos_sin, decay, exp, lanes_above, load, log, maximum, minimum, splat, sqrt, store
from ...jit.compiler import inline, kernel
from ...jit.phasors import Phasor, squared, times
from ...paths.edges import RECEIVER, STRAIGHT, Edges, blocking_edges, nearest_edge, path_difference, straight_edges
from ...paths.profile import Profile
from ...scene.arrays import BALLAST, Scene
from .bands import CAP, GROUND, GROUPS, LONGEST_WAVELENGTH, SPARE, TONE_COUNT, TONES, WAVELENGTH, edge_factor, get, put
from .impedance import ballast_at, ground_at, reflection_factor
from .segments import DETOUR, FAR, IMAGINARY, LENGTH, NEAR, REAL, WHOLE, Ground, fresnel_weight, list_segments, mirrored
from .sight import norm

ROOM = 2 * TONE_COUNT * WIDTH  # the numbers that `_interfere` keeps in `Profile.rays`


class Screen(NamedTuple):
    """The `edges` of a path, with its path difference `detour` [m], which is negative under the line of sight.

    `relief` [m] is that path difference plus the one between the images of source and receiver in the ground. It tells
    how far the edge stands out of the ground.
    """

    edges: Edges
    detour: float
    relief: float


@inline
def edge_share(wavelength: Bands, detour: float, relief: float) -> Bands:
    """t, from 0 to 1: how far an edge under the line of sight counts.

        t = clip(1 + 20 z / lambda, 0, 1) clip(4 relief / lambda, 0, 1)

    wavelength: lambda [m]
    detour: z, the path difference over the edge, negative under the line of sight [m]
    relief: as in `Screen` [m]

    The formula is ours. Its first factor fades out an edge far under the ray, and its second one that is hardly raised.
    """
    return minimum(maximum(1.0 + 20.0 * detour / wavelength, 0.0), 1.0) * minimum(
        maximum(4.0 * relief / wavelength, 0.0), 1.0
    )


@inline
def _add_wave(pressures: Array, first: int, number: int, wave: Phasor, delay: float) -> None:
    """Add a wave that is `delay` [s] late to a `number` of tones from the `first` on, which have two rows each."""
    for tone in range(number):
        real, imaginary = times(wave, cos_sin(load(TONES, first + tone) * delay))
        at = 2 * tone
        store(pressures, at, load(pressures, at) + real)
        store(pressures, at + 1, load(pressures, at + 1) + imaginary)


@kernel
def _interfere(
    ballast: Array, profile: Profile, segments: int, edges: Edges, distance: float, detour: float, alike: int, out: int
) -> None:
    """Write G to the working spectrum `out`: the direct wave and those from the listed segments, by band.

    `ground_and_screening` has the formula. The phases are worked out at all nine tones. The other terms change slowly,
    and each serves so many tones `alike`.
    """
    pressures = profile.rays  # over the direct wave's; the path's rays are read only later
    length = distance + max(detour, 0.0)
    for group in range(GROUPS):
        mean = splat(0.0)
        for first in range(group * TONE_COUNT, (group + 1) * TONE_COUNT, alike):
            row = first + alike // 2
            frequency = load(TONES, row)
            wavelength = SOUND_SPEED / frequency
            factor = edge_factor(wavelength, edges.span)
            screened = screening(factor, detour) if edges.number else splat(1.0)
            for tone in range(alike):
                store(pressures, 2 * tone, splat(1.0))
                store(pressures, 2 * tone + 1, splat(0.0))
            energy = splat(1.0)
            for k in range(segments):
                segment = profile.numbers[k]
                weight = fresnel_weight(segment, wavelength)
                if lanes_above(weight, 0.0) == 0:
                    continue
                sine = (segment[NEAR] + segment[FAR]) / segment[LENGTH]
                ratio = splat(length / segment[WHOLE])
                if edges.number:
                    ratio = ratio * sqrt(screened / screening(factor, segment[DETOUR]))
                is_ballast = segment[REAL] == BALLAST
                admittance = (
                    ballast_at(ballast, row, sine) if is_ballast else ground_at(row, segment[REAL], segment[IMAGINARY])
                )
                q = reflection_factor(admittance, row, segment[LENGTH], sine)
                wave = (weight * ratio * q[0], weight * ratio * q[1])
                _add_wave(pressures, first, alike, wave, (segment[WHOLE] - length) / SOUND_SPEED)
                energy = energy + weight * ratio * ratio * squared(q)
            coherence = decay(2.0 * (9e-3 + frequency * frequency * (4.5e-11 * distance)))  # K^2
            coherent = splat(0.0)
            for tone in range(alike):
                coherent = coherent + squared((load(pressures, 2 * tone), load(pressures, 2 * tone + 1)))
            mean = mean + (coherence * coherent + alike * (1.0 - coherence) * energy) / minimum(screened, CAP)
        put(profile, out, group, mean * ((distance / length) ** 2 / TONE_COUNT))


@inline
def ground_and_screening(ballast: Array, scene: Scene, profile: Profile, ground: Ground, alike: int) -> Screen:
    """Write G, the energy over that of the free field, to the working spectrum GROUND, and return the path's edges.

        G   = mean over a band's tones of  K^2 |p0 + sum w_i p_i|^2 + (1 - K^2) (|p0|^2 + sum w_i |p_i|^2)
        p0  = (d / L0) 10^(-D0 / 20) exp(i k L0),        D0  = min(Dz(z0), 20 dB)
        p_i = (d / L_i) 10^(-D_i / 20) Q_i exp(i k L_i),  D_i = D0 + Dz(z_i) - Dz(z0)
        K   = exp(-0.009 - 4.5e-11 f^2 d)

    ballast: the table of `impedance.tabulate_ballast`
    ground: the surface under the path, and the source
    alike: how many of a band's tones share all terms but the phase, 3 or 9

    d is the straight distance [m], f the frequency [Hz] and k the wavenumber [1/m]. L0 and z0 are the length and the
    path difference of the direct path [m], and L_i and z_i those of the path that the segment i reflects. That segment
    has the weight w_i of `fresnel_weight` and the Q_i of `reflection_factor`. Dz is the screening (see `edge_factor`),
    and 0 without an edge. For an edge under the line of sight, the levels with and without it are blended by
    `edge_share`.

    After Wunderli (2009), section 2, which sets the limit of 20 dB and one ground reflection per path. The formulas are
    ours, and the coherence K is as we recall it from SonRoad.
    """
    station = ground.source
    source = (station.x, station.z)
    distance = norm(station.x, station.z)
    number = straight_edges(profile, ground.last, station)
    edges = blocking_edges(profile, STRAIGHT + 0, number, 0.0) if number else Edges(0, 0, 0, 0.0, False, 0)
    detour = path_difference(profile, edges, source, RECEIVER, 0.0) if number else 0.0
    segments = list_segments(scene, profile, ground, edges)
    _interfere(ballast, profile, segments, edges, distance, detour, alike, GROUND + 0)
    if number:
        return Screen(edges, detour, LONGEST_WAVELENGTH)

    near = nearest_edge(profile, ground.last, number, station, 0.0, -LONGEST_WAVELENGTH / 20)
    if near.number == 0 or segments == 0:
        return Screen(edges, 0.0, 0.0)
    detour = path_difference(profile, near, source, RECEIVER, 0.0)
    images = mirrored(source, profile.numbers[segments - 1]), mirrored(RECEIVER, profile.numbers[0])
    relief = detour + path_difference(profile, near, images[0], images[1], 0.0)
    if relief <= 0.0:
        return Screen(edges, 0.0, 0.0)
    _interfere(ballast, profile, list_segments(scene, profile, ground, near), near, distance, detour, alike, SPARE + 0)
    for group in range(GROUPS):  # a blend in decibels, which is continuous where the edge grazes the ray
        free = get(profile, GROUND, group)
        share = edge_share(load(WAVELENGTH, group), detour, relief)
        put(profile, GROUND, group, free * exp(share * log(get(profile, SPARE, group) / free)))
    return Screen(near, detour, relief)
