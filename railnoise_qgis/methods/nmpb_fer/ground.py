"""The ground effect, Agrd: equation 8 in homogeneous conditions, and ISO 9613-2 in favourable ones.

Equation numbers are those of Defrance and others, Inter-Noise 2000, section 4.1.
"""

import numpy as np

from ...acoustics.spectra import NEPERS
from ...jit.bands import Bands, decay, load, splat
from ...jit.compiler import inline, kernel
from ...jit.dispatch import implements
from ...paths.planes import MeanPlane
from ..cnossos.ground import TINY, homogeneous_gain, near_source_g
from ..cnossos.terms import NO_SOURCE, ground_gain
from .tables import NmpbTables

LEAST = -6.0  # dB; the ground effect over endless hard ground

# ISO 9613-2's a'(z) to d'(z), at 125 Hz to 1 kHz, are 1.5 + DIP exp(-DIP_RATE (z - DIP_HEIGHT)^2) (1 - exp(-dp / 50)).
# a'(z) has a second such term, for long paths.
DIP = np.array([0, 3.0, 8.6, 14.0, 5.0, 0, 0, 0], np.float32)
DIP_RATE = np.array([0, 0.12, 0.09, 0.46, 0.9, 0, 0, 0], np.float32)
DIP_HEIGHT = np.array([0, 5.0, 0, 0, 0, 0, 0, 0], np.float32)
FAR_DIP = np.array([0, 5.7, 0, 0, 0, 0, 0, 0], np.float32)


@implements(ground_gain, NmpbTables)
@kernel
def _ground_gain(tables: NmpbTables, stretch: MeanPlane, gs: float, favourable: bool) -> Bands:
    """10^(-Agrd/10) in each octave; `terms.ground_gain` explains the parameters.

    Homogeneous conditions follow equations 8 to 10, but Gpath = 0 gives -3 dB, as in the Commission's reference
    program. Favourable ones add the three regions of ISO 9613-2:

        Agrd,F = As + Ar + Am,     Am = -3 max(1 - 30 (zs + zr) / dp, 0) (1 - Gpath)

    Both conditions take Gpath, but for the source's region in favourable ones, which by our choice takes G'path.

    A train's zs counts from the rail plane (section 4.1). By our reading, it grows by as much as the track's bed
    stands over the mean plane, so that a source on an embankment or a viaduct does not graze the ground.
    """
    zs = stretch.far_height
    if gs != NO_SOURCE:
        zs = max(zs - tables.rail_over_bed, tables.over_rail)
    zr = stretch.near_height
    dp = stretch.length
    g_path = stretch.g
    if dp < TINY:
        return splat(1.0)
    if not favourable:
        return homogeneous_gain(tables.w, zs, zr, dp, g_path, g_path)
    distance_term = 1.0 - decay(splat(dp * (1 / 50)))
    long_distance_term = 1.0 - decay(splat(2.8e-6 * dp * dp))
    g_corrected = near_source_g(dp / max(30.0 * (zs + zr), TINY), g_path, gs)
    source_region = _end_region(zs, g_corrected, distance_term, long_distance_term)
    receiver_region = _end_region(zr, g_path, distance_term, long_distance_term)
    middle_region = -3.0 * max(1.0 - 30.0 * (zs + zr) / dp, 0.0) * (1.0 - g_path)
    return 10 ** (-LEAST / 10) * decay((source_region + receiver_region + (middle_region - LEAST)) * NEPERS)


@inline
def _end_region(z: float, g: float, distance_term: Bands, long_distance_term: Bands) -> Bands:
    """As or Ar [dB] of ISO 9613-2: -1.5 + G y(z), where y is a' to d' from 125 Hz to 1 kHz, and 1.5 elsewhere.

    z: the height of the source or the receiver over the mean plane [m]
    g: the region's ground factor G
    distance_term, long_distance_term: 1 - exp(-dp / 50) and 1 - exp(-2.8e-6 dp^2), for dp in metres
    """
    above = z - load(DIP_HEIGHT, 0)
    dip = load(DIP, 0) * decay(load(DIP_RATE, 0) * above * above) * distance_term
    return g * (1.5 + dip + load(FAR_DIP, 0) * decay(splat(0.09 * z * z)) * long_distance_term) - 1.5
