"""The body-barrier interaction (section 3.2), by image sources in the track's cross-section.

The paper names the ingredients and gives no formula. The construction here is ours; docs/methods/nmpb-fer.md has it.
Places are (x, z) from the side of the car and the rail head.
"""

import math

import numpy as np

from ...acoustics.screening import screening
from ...acoustics.spectra import OCTAVES
from ...emission.nmpb import BANDS, VERTICAL_RATE, vertical_shape
from ...jit.bands import Bands, decay, greatest, load, minimum, splat
from ...jit.compiler import inline, kernel
from ...jit.dispatch import implements
from ...paths.edges import Place, detour_over
from ...paths.trackside import CrossSection
from ...scene.gauge import CAR_SIDE, HALF_GAUGE, ROOF
from ..cnossos.diffraction import CAP, edge_factor
from ..cnossos.terms import train_gain
from .tables import NmpbTables

NARROWEST = 0.1  # m; a barrier that is nearer to the car, or inside it, is taken to stand so far from it
SETTLED = 1e-4  # the sum ends with an order that adds under this share in every band
IN_METHOD = np.isin(OCTAVES, BANDS).astype(np.float32)


@inline
def _next_image(place: Place, top: Place, cosine: float, sine: float) -> Place:
    """Mirror a place in the barrier, which leans by this angle, and then in the side of the car."""
    beyond = (place[0] - top[0]) * cosine - (place[1] - top[1]) * sine
    return 2.0 * beyond * cosine - place[0], place[1] + 2.0 * beyond * sine


@inline
def _sent(image: Place, top: Place, receiver: Place, along: float, turned: float) -> tuple[Bands, Place, float]:
    """What an image sends to the receiver, up to a constant; where it aims; and the slope at which its ray is launched.

    The reflections have raised that ray by the angle `turned`.
    """
    delta = detour_over(image, top, receiver, along)
    aim = top if delta > 0.0 else receiver
    run, rise = aim[0] - image[0], aim[1] - image[1]
    if turned != 0.0:
        run, rise = run * math.cos(turned) + rise * math.sin(turned), rise * math.cos(turned) - run * math.sin(turned)
    per_length = 1.0 / math.sqrt(run * run + rise * rise)
    directivity = decay(load(VERTICAL_RATE, 0) * (0.1 - vertical_shape(max(run, 0.0) * per_length, rise * per_length)))
    spread = (receiver[0] - image[0]) ** 2 + (receiver[1] - image[1]) ** 2 + along * along
    return directivity / (minimum(screening(edge_factor(0.0), delta), CAP) * spread), aim, rise / max(run, 1e-9)


@implements(train_gain, NmpbTables)
@kernel
def body_barrier_gain(tables: NmpbTables, reflectance: Bands, section: CrossSection, height: float) -> Bands:
    """The energy of a source at `height` on the side of the car with all its images, over that of the source alone."""
    gain, shift = splat(1.0), CAR_SIDE - HALF_GAUGE
    top = (max(section.barrier_x - shift, NARROWEST), section.barrier_z)
    receiver = (section.receiver_x - shift, section.receiver_z)
    if height >= top[1] or receiver[0] <= top[0]:
        return gain
    tilt = math.radians(section.tilt)
    cosine, sine = math.cos(tilt), math.sin(tilt)
    foot = (top[0] - (top[1] - section.foot_z) * sine / cosine, section.foot_z)
    rim = (top[0] - max(top[1] - ROOF, 0.0) * sine / cosine, min(top[1], ROOF))  # the car's side ends at its roof
    image = (0.0, height)
    kept = 1.0 / _sent(image, top, receiver, section.along, 0.0)[0]
    for order in range(1, tables.train_reflections + 1):
        if 2.0 * order * abs(tilt) >= 0.5 * math.pi:
            break
        image, kept = _next_image(image, top, cosine, sine), kept * reflectance
        sent, aim, slope = _sent(image, top, receiver, section.along, 2.0 * order * tilt)
        if height + slope * foot[0] < foot[1]:  # it ends in the ballast
            continue
        mirrored, retro = (-rim[0], rim[1]), splat(1.0)
        for _ in range(order):
            retro = minimum(
                retro * screening(edge_factor(0.0), -detour_over(image, mirrored, aim, section.along)), 1e20
            )
            mirrored = _next_image(mirrored, top, cosine, sine)
        added = kept * sent / retro
        gain = gain + added
        if greatest(added * load(IN_METHOD, 0) / gain) < SETTLED:
            break
    return gain
