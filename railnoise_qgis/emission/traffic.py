"""From the trains on a track to its sound power per metre in each period."""

import functools
from dataclasses import dataclass

import numpy as np

from ..acoustics.spectra import thirds_to_octaves
from ..jit.compiler import Array
from .catalogue import Catalogue, Train
from .cnossos import Part, Track, idling_line_power, running_line_power
from .directivity import aerodynamic_b_gain, source_a_gain


@dataclass(frozen=True)
class Flow:
    """One kind of train on a stretch of track: its speed [km/h], and by period the trains and their idling hours."""

    train: Train
    speed: float
    trains: tuple[float, ...]
    idling: tuple[float, ...]


class Emission:
    """Works out powers, and remembers them, since a network repeats the same train on the same kind of track."""

    def __init__(self, catalogue: Catalogue, hours: Array) -> None:
        self._catalogue = catalogue
        self._hours = hours
        self._running = functools.cache(functools.partial(running_line_power, catalogue))

    def line_power(self, flow: Flow, track: Track, idling_length: float) -> Array:
        """The power per metre [pW], shape (part, period, third). Idling is spread over `idling_length` metres."""
        per_hour = (np.array(flow.trains) / self._hours)[:, None]
        share = (np.array(flow.idling) / self._hours)[:, None]
        power = share * idling_line_power(self._catalogue, flow.train, idling_length)[:, None]
        if any(flow.trains):
            power += per_hour * self._running(flow.train, track, flow.speed)[:, None]
        return power


def directed_powers(power: Array, psi: Array) -> dict[str, Array]:
    """Octave powers of the sources `a`, `b` and `bridge`, broadside, each of shape (angle, period, octave).

    `power` is from `Emission.line_power`, and `psi` holds vertical angles [rad].
    """
    thirds = {
        "a": power[Part.A] * source_a_gain(psi)[:, None],
        "b": power[Part.B_TRACTION] + power[Part.B_AERODYNAMIC] * aerodynamic_b_gain(psi)[:, None],
        "bridge": power[Part.BRIDGE] * np.ones((len(psi), 1, 1)),
    }
    return {source: thirds_to_octaves(values) for source, values in thirds.items()}
