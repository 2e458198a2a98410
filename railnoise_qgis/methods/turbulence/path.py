"""The method after Golebiewski as a sum over pieces of the real track. `terms` has its formulas."""

import math
from typing import NamedTuple

from ...acoustics.air import NEAREST
from ...acoustics.indicators import PERIOD_COUNT
from ...arrays import Array
from ...engine.patterns import leaving, pattern_gain
from ...engine.propagation import Conditions, Path, propagate
from ...engine.recorders.path_log import PathLog
from ...jit.bands import load, splat, store
from ...jit.compiler import inline
from ...jit.dispatch import implements
from ...paths.profile import Profile
from ...scene.arrays import Scene, Sources
from ..cnossos.tables import WAVELENGTH
from . import terms as turbulence

_air_factor = inline(turbulence.air_factor)
_ground_factor = inline(turbulence.ground_factor)


class TurbulenceTables(NamedTuple):
    """As `terms.Site`."""

    alpha: float
    gamma: float
    beta: float
    k: float


def prepare(conditions: Conditions) -> TurbulenceTables:
    """The tables for the site that the settings hold."""
    return TurbulenceTables(*map(float, conditions.settings))


@implements(propagate, TurbulenceTables)
@inline
def add_path(
    tables: TurbulenceTables,
    scene: Scene,
    sources: Sources,
    profile: Profile,
    journal: PathLog,
    path: Path,
    energy: Array,
) -> None:
    """Add Q F_A G_A / (4 pi d^2) of a piece's power to `energy` (period, band), alike in all bands but for a portal.

    The energy is the mean square pressure over (20 uPa)^2, and the piece is `path.size` metres long. d [m] is the
    distance to the receiver, at least NEAREST. Q is cos^2 Phi for a dipole, with Phi from the track's normal in plan,
    and else 1. Nothing on the profile screens the piece.

    Golebiewski (2016), equation 4 with the factors of equation 3, and rho c = 400 Pa s/m. G_A is ours.
    """
    source = path.source
    emitter = sources.emitters[path.emitter]
    distance = max(math.sqrt(source.x * source.x + source.z * source.z), NEAREST)
    heights = (emitter.height if emitter.height > 0.0 else source.z - source.foot) - profile.points[1].z
    gain = path.size * (path.sin2_phi if emitter.dipole else 1.0) / (4.0 * math.pi * distance * distance)
    gain *= _air_factor(tables.alpha, distance) * _ground_factor(tables.gamma, tables.beta, tables.k, distance, heights)
    gains = splat(gain)
    if emitter.pattern:
        towards = leaving(profile.legs[path.leg], source.x, -source.z)
        gains = gains * pattern_gain(splat(0.0), load(WAVELENGTH, 0), emitter, towards, distance)
    for period in range(PERIOD_COUNT):
        store(energy, period, load(energy, period) + load(sources.powers, emitter.row * PERIOD_COUNT + period) * gains)
