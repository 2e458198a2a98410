"""The tables of NMPB-FER, and how its paths leave a track."""

import math
from typing import NamedTuple

from ...arrays import Array
from ...engine.propagation import Conditions, Path
from ...jit.compiler import inline
from ...jit.dispatch import implements
from ...paths.profile import Profile
from ...scene.compass import to_turn
from ..cnossos import tables as cnossos
from ..cnossos.terms import track_directivity, weather_turn
from .emission import horizontal_gain


class NmpbTables(NamedTuple):
    """As `CnossosTables`, with two heights [m] of the path in hand, which are 0 unless it comes from a train.

    over_rail: of the source over the rail plane
    rail_over_bed: of that plane over the ballast
    """

    air: Array
    w: Array
    favourable: Array
    train_reflections: int
    over_rail: float
    rail_over_bed: float


def prepare(conditions: Conditions) -> NmpbTables:
    """The tables for the given weather."""
    return NmpbTables(*cnossos.prepare(conditions), 0.0, 0.0)


@implements(track_directivity, NmpbTables)
@inline
def _directivity(tables: NmpbTables, sin2_phi: float) -> tuple[float, float]:
    """Dh of equation 2, and the factor that projects a distance in plan on the track's cross-section.

    We read the vertical angle as that in the cross-section, since the body hides the source alike all along the track.
    """
    return horizontal_gain(sin2_phi), math.sqrt(sin2_phi)


@implements(weather_turn, NmpbTables)
@inline
def _weather_turn(tables: NmpbTables, profile: Profile, path: Path) -> float:
    """By our rule, a reflected path has the weather of the leg that reaches the receiver."""
    return to_turn(profile.legs[0].dx, profile.legs[0].dy)
