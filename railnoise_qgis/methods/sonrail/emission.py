"""The five source heights of sonRAIL, filled with CNOSSOS-EU's powers by a rule of our own.

Wunderli (2009), section 1, gives the bands and the number of heights. Their values [m over the rail] are as we recall
them.
"""

import numpy as np

from ...acoustics.spectra import THIRDS
from ...arrays import Array
from ...emission.cnossos import HEIGHT_A, Part
from ...emission.directivity import aerodynamic_b_gain, source_a_gain
from ...emission.model import BRIDGE, SourceModel

BANDS = THIRDS[3:-1]
LOW_SOURCES = ("0 m", "0.5 m")  # rail and wheel, whose sound a cutting traps


def _directed(power: Array, psi: Array) -> dict[str, Array]:
    """The power of each source, shape (angle, period, band), at the vertical angles `psi` [rad].

    Each part keeps the directivity that it has in CNOSSOS-EU (Annex II, equations 2.3.16 and 2.3.17).
    """
    power = power * np.isin(THIRDS, BANDS)
    as_a = source_a_gain(psi)[:, None]
    even = np.ones((len(psi), 1, 1))
    return {
        "0 m": power[Part.TRACK] * as_a,
        "0.5 m": power[Part.A] * as_a,
        "2 m": power[Part.SUPERSTRUCTURE] * as_a,
        "3 m": power[Part.B_LOW] * even,
        "4 m": power[Part.B_TRACTION] + power[Part.B_AERODYNAMIC] * aerodynamic_b_gain(psi)[:, None],
        BRIDGE: power[Part.BRIDGE] * even,
    }


MODEL = SourceModel(
    {"0 m": 0.0, "0.5 m": 0.5, "2 m": 2.0, "3 m": 3.0, "4 m": 4.0, BRIDGE: HEIGHT_A},
    lambda _, power: power,
    _directed,
    prefers_measured=True,
    has_secondary_sources=True,
    has_portals=True,
)
