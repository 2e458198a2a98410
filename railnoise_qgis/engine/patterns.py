"""The directivity of secondary sources: the two kinds of sound from a tunnel's portal, and the patches of a cliff."""

import math

from ..acoustics.screening import screening
from ..arrays import Record
from ..emission.directivity import horizontal_gain
from ..jit.bands import Bands, decay, minimum, splat
from ..jit.compiler import inline, kernel
from ..scene.arrays import BORE, LAMBERT, MOUTH

BORE_PIECES = 12
RIM_CAP = 100.0  # the limit of 20 dB on the screening by a portal's rim, as a factor on energy
Vector = tuple[float, float, float]


@inline
def leaving(leg: Record, run: float, rise: float) -> Vector:
    """The unit vector in which sound leaves a source on a leg, towards a place so far along the path and so high."""
    per_length = 1.0 / (math.hypot(run, rise) + 1e-12)
    return -leg.dx * run * per_length, -leg.dy * run * per_length, rise * per_length


@kernel
def pattern_gain(air: Bands, wavelength: Bands, emitter: Record, towards: Vector, distance: float) -> Bands:
    """`bore_pattern` or `plain_pattern`, whichever the emitter has."""
    if emitter.pattern == BORE:
        return bore_pattern(air, wavelength, emitter, towards, distance)
    return splat(plain_pattern(emitter, towards, distance))


@inline
def plain_pattern(emitter: Record, towards: Vector, distance: float) -> float:
    """The directivity factor on energy of a portal's diffuse field or of a cliff's patch; 1 for any other emitter.

        portal:  6 cos^2 theta
        patch:   cos theta d^2 / (d^2 + S / pi)

    towards: the unit vector in which the sound leaves, at the angle theta to the emitter's normal
    distance: d, to the receiver [m]

    Both are 0 behind the emitter. S [m2] is the patch's area, the square of `emitter.width`. Wunderli (2009) has the
    squared cosine in section 5 A, and Lambert's law in section 6 B. The 6, which keeps the power, and the term for a
    near receiver are ours.
    """
    cosine = max(towards[0] * emitter.nx + towards[1] * emitter.ny + towards[2] * emitter.nz, 0.0)
    if emitter.pattern == MOUTH:
        return 6.0 * cosine * cosine
    if emitter.pattern == LAMBERT:  # from close by, a patch fills at most the half space
        return cosine * distance * distance / (distance * distance + emitter.width * emitter.width / math.pi)
    return 1.0


@inline
def _rim_detour(emitter: Record, depth: float, ahead: float, aside: float, up: float) -> tuple[float, float]:
    """The path difference round the nearest point of the rim, negative through the opening, and the path's length [m].

    The source lies `depth` inside the tunnel, and the receiver at `ahead`, `aside` and `up` from its mouth [m].
    """
    half = 0.5 * emitter.width
    floor = -emitter.height
    roof = emitter.clearance - emitter.height
    scale = depth / (depth + ahead) if ahead > 0.0 else 1e6  # from behind, the rim that faces the receiver
    y = min(max(aside * scale, -half), half)
    z = min(max(up * scale, floor), roof)
    sign = -1.0 if ahead > 0.0 and abs(y) < half and z < roof else 1.0
    if sign < 0.0 or (ahead <= 0.0 and abs(y) < half):
        y, z = (y, roof) if roof - z < half - abs(y) else (math.copysign(half, y), z)
    over = math.sqrt(depth * depth + y * y + z * z) + math.sqrt(ahead * ahead + (aside - y) ** 2 + (up - z) ** 2)
    straight = math.sqrt((depth + ahead) ** 2 + aside * aside + up * up)
    return sign * (over - straight), straight if sign < 0.0 else over


@kernel
def bore_pattern(air: Bands, wavelength: Bands, emitter: Record, towards: Vector, distance: float) -> Bands:
    """The metres of open track at the mouth, without directivity, that equal the track inside.

        sum over pieces of track of  dl (d / L)^2 (0.01 + 0.99 sin^2 phi) exp(-air max(L - d, 0)) 10^(-Dz / 10)

    air, wavelength: the decay of energy [1/m], and the wavelength [m], in each band
    emitter: the tunnel's bore, of which `depth` metres are heard
    towards: the unit vector in which the sound leaves the mouth
    distance: d, from the mouth to the receiver [m]

    A piece is dl long, and its path L [m]. phi is the angle in plan between the track and the line from the piece to
    the receiver, as in Annex II, equation 2.3.15. Dz is the screening by the nearest point of the rim, at most 20 dB.
    Wunderli (2009), section 5 A, diffracts the direct sound at the opening. The formula is ours.
    """
    ahead = distance * (towards[0] * emitter.nx + towards[1] * emitter.ny)
    aside = distance * (towards[1] * emitter.nx - towards[0] * emitter.ny)
    up = distance * towards[2]
    metres = splat(0.0)
    for piece in range(BORE_PIECES):  # the pieces grow with their depth
        start = emitter.depth * (piece / BORE_PIECES) ** 2
        end = emitter.depth * ((piece + 1) / BORE_PIECES) ** 2
        depth = 0.5 * (start + end)
        detour, length = _rim_detour(emitter, depth, ahead, aside, up)
        size = (
            (end - start)
            * (distance / length) ** 2
            * horizontal_gain(aside * aside / (aside * aside + (depth + ahead) ** 2 + 1e-9))
        )
        screened = minimum(screening(40.0 / wavelength, detour), RIM_CAP)
        metres = metres + size * decay(air * max(length - distance, 0.0)) / screened
    return metres
