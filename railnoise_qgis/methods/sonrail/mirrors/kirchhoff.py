"""The Kirchhoff-Helmholtz integral over a face, in closed form.

Wunderli (2009), section 4, sums it over a grid, so that a wall reflects wherever the mirror point lies. The closed form
is ours: each flat piece is a rectangle, whose integral is the product of one across it and one up it.
"""

import math
from typing import NamedTuple

import numpy as np

from ....acoustics.air import SOUND_SPEED
from ....arrays import Array
from ....engine.propagation import Path
from ....jit.bands import Bands, cos_sin, load, splat, sqrt
from ....jit.compiler import inline, kernel
from ....jit.phasors import Phasor, squared, times
from ....paths.profile import Profile
from ....scene.arrays import Scene
from ..bands import FREQUENCY, GROUPS, REFLECTION, SPARE, TONE_COUNT, TONES, get, put
from ..faddeeva import faddeeva_above
from ..sight import norm

GROUND_GAIN = 2.0  # flat, hard ground, added in energy
# In place of a weather condition, for a path that `search` has found. Its `span` is then the number of pieces.
MIRRORED = 3
# A piece's columns in `Profile.numbers`. In plan it runs from START to END along its own line, on which the receiver's
# foot lies at 0 and the source's at RUN. They are NEAR and FAR before it. Its top is HIGHER than that of the path's own
# wall. All are in metres.
START, END, RUN, NEAR, FAR, HIGHER, MATERIAL = range(7)
# The method has no sound in the lowest thirds. Without them, those under the usual crossover fill just one group, so
# `face_gain` works on groups that are SHIFTED by so many thirds, and on three tones of each band.
SHIFTED = 3
_BY_TONE = np.roll(TONES.transpose(1, 0, 2).reshape(TONE_COUNT, -1)[1::3], -SHIFTED, axis=1)
_TONES = np.ascontiguousarray(_BY_TONE)  # (tone, third)


class Crossing(NamedTuple):
    """Receiver and source in the plane square to a strip's borders [m].

    They lie `near` and `far` before the strip, `run` apart across it, and `apart` along its borders.
    """

    near: float
    far: float
    run: float
    apart: float


@inline
def _up_to(frequency: Bands, border: float, crossing: Crossing) -> Phasor:
    """The integral from the mirror point to a border [m from the receiver's foot], over that to infinity.

        F = sign(v) (1 - c exp(i pi v^2 / 2) W(sqrt(i pi / 2) |v|)),  v^2 = 4 (Le - L) / lambda
        c = cos(theta / 2) L sqrt(2 / (Le (Le + L)))

    L is the length of the path from the image source, Le that by way of the border, and W the Faddeeva function. With
    c = 1, F is Fresnel's integral. c gives the border's wave Kirchhoff's amplitude at any angle theta from the mirrored
    ray.
    """
    near, far, run, apart = crossing
    first = math.sqrt(near * near + border * border)
    second = math.sqrt(far * far + (run - border) ** 2)
    mirrored = (near + far) ** 2 + run * run + apart * apart
    bent = (first + second) ** 2 + apart * apart
    straight, longer = math.sqrt(mirrored), math.sqrt(bent)
    cosine_squared = max(1.0 - (bent - mirrored) / (4.0 * first * second + 1e-12), 0.0)
    share = straight * math.sqrt(2.0 * cosine_squared / (longer * (longer + straight)))
    cycles = frequency * (max(longer - straight, 0.0) / SOUND_SPEED)
    w = sqrt(cycles * math.pi)
    wave = times(cos_sin(cycles), faddeeva_above(w, w))
    sign = math.copysign(1.0, border * (near + far) - run * near)
    return sign - wave[0] * (sign * share), wave[1] * (-sign * share)


@kernel
def strip_pressure(frequency: Bands, low: float, high: float, crossing: Crossing) -> Phasor:
    """The pressure that a strip of an endless wall reflects, over that of the image source, at some frequencies [Hz].

    low, high: its borders, from the receiver's foot [m]
    """
    real = imaginary = splat(0.0)
    for side in range(2):
        part = _up_to(frequency, high if side else low, crossing)
        real = real + part[0] * (side - 0.5)
        imaginary = imaginary + part[1] * (side - 0.5)
    return real, imaginary


@inline
def _lowest_in_sight(profile: Profile, path: Path) -> float:
    """The z [m] from which a path's wall sees both the source and the receiver over all that stands between."""
    leg = profile.legs[1]
    source = path.source
    lowest = leg.bottom
    for index in range(1, path.last + 1):
        point = profile.points[index]
        if point.x <= leg.start:
            lowest = max(lowest, point.z * leg.start / max(point.x, 1e-9))
        else:
            lowest = max(
                lowest, source.z + (point.z - source.z) * (source.x - leg.start) / max(source.x - point.x, 1e-9)
            )
    return float(lowest)


@inline
def _amplitudes(scene: Scene, profile: Profile, piece: Array, group: int) -> Bands:
    """sqrt(1 - alpha) of a piece, in a shifted group."""
    for third in range(8 * group, min(8 * group + 8, len(FREQUENCY) - SHIFTED)):
        profile.spectra[SPARE, third] = scene.reflectances[int(piece[MATERIAL]), (third + SHIFTED) // 3]
    return sqrt(get(profile, SPARE, group))


@inline
def _face_pressure(scene: Scene, profile: Profile, path: Path, lowest: float, group: int, tone: int) -> Phasor:
    """The sum in `face_gain`, at one tone of a shifted group, for the face from the z `lowest` [m] up."""
    leg = profile.legs[1]
    source = path.source
    frequency = load(_TONES, tone * GROUPS + group)
    distance = norm(source.x, source.z)
    upright = Crossing(leg.start, source.x - leg.start, source.z, 0.0)
    real = imaginary = splat(0.0)
    up, top = (real, imaginary), -math.inf
    for k in range(int(path.detour.span)):
        piece = profile.numbers[k]
        if max(leg.top + piece[HIGHER], lowest) != top:
            top = max(leg.top + piece[HIGHER], lowest)
            up = strip_pressure(frequency, lowest, top, upright)
        size = _amplitudes(scene, profile, piece, group)
        across = Crossing(piece[NEAR], piece[FAR], piece[RUN], source.z)
        length = math.sqrt((piece[NEAR] + piece[FAR]) ** 2 + piece[RUN] ** 2 + source.z**2)
        wave = times(up, strip_pressure(frequency, piece[START], piece[END], across))
        wave = times(wave, cos_sin(frequency * ((length - distance) / SOUND_SPEED)))
        size = size * (distance / length)
        real, imaginary = real + size * wave[0], imaginary + size * wave[1]
    return real, imaginary


@kernel
def face_gain(scene: Scene, profile: Profile, path: Path, crossover: float) -> bool:
    """Write to the working spectrum REFLECTION what a face makes of the free field's energy at a path's length d.

        gain = 2 |sum over the pieces of  sqrt(1 - alpha) (d / L) exp(i k L) p_across p_up|^2

    crossover: the frequency [Hz] from which reflections are diffuse, and this gain is 0

    A piece has the absorption coefficient alpha, and its image source lies at the distance L. Each p is a
    `strip_pressure`. Only the height that is in sight of both source and receiver counts; where there is none, this
    returns False. The gain is the mean of three tones of a band. The 2 is the ground, as in Wunderli (2009), section 4.
    """
    lowest = _lowest_in_sight(profile, path)
    if lowest >= profile.legs[1].top:
        return False
    for group in range(GROUPS):
        mean = splat(0.0)
        for tone in range(len(_TONES) if FREQUENCY[8 * group + SHIFTED] < crossover else 0):
            mean = mean + squared(_face_pressure(scene, profile, path, lowest, group, tone))
        put(profile, REFLECTION, group, mean * (GROUND_GAIN / len(_TONES)))
    gains = profile.spectra[REFLECTION]
    for third in range(len(gains) - 1, -1, -1):
        gains[third] = gains[third - SHIFTED] if third >= SHIFTED and FREQUENCY[third] < crossover else 0.0
    return True
