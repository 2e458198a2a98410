"""The method after Golebiewski as a sum over pieces of the real track. `acoustics.turbulence` has its terms."""

import math
from typing import NamedTuple

from ..acoustics import turbulence
from ..acoustics.air import NEAREST
from ..acoustics.indicators import PERIOD_COUNT
from ..emission.turbulence import model
from ..jit.bands import load, store
from ..jit.compiler import Array, inline
from ..jit.dispatch import implements
from ..paths.profile import Profile
from ..scene.arrays import Scene, Sources
from .journal import Journal
from .method import Conditions, Method, Path, propagate

_air_factor, _ground_factor = inline(turbulence.air_factor), inline(turbulence.ground_factor)


class TurbulenceTables(NamedTuple):
    """As `acoustics.turbulence.Site`."""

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
    journal: Journal,
    path: Path,
    energy: Array,
) -> None:
    """Add Q F_A G_A / (4 pi d^2) of a piece's power, alike in all bands. Nothing on the profile screens it."""
    source, emitter = path.source, sources.emitters[path.emitter]
    distance = max(math.sqrt(source.x * source.x + source.z * source.z), NEAREST)
    heights = (emitter.height if emitter.height > 0.0 else source.z - source.foot) - profile.points[1].z
    gain = path.size * (path.broadside if emitter.dipole else 1.0) / (4.0 * math.pi * distance * distance)
    gain *= _air_factor(tables.alpha, distance) * _ground_factor(tables.gamma, tables.beta, tables.k, distance, heights)
    for period in range(PERIOD_COUNT):
        store(energy, period, load(energy, period) + load(sources.powers, emitter.row * PERIOD_COUNT + period) * gain)


METHOD = Method("after Golebiewski", prepare, model(), ())
