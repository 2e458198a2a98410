"""The periods of the day and the indicators of Directive 2002/49/EC, Annex I."""

from collections.abc import Sequence

import numpy as np

from ..jit.compiler import Array
from .spectra import a_weighted, to_decibels, to_energy

PERIODS = ("day", "evening", "night")
INDICATORS = ("lden", "lday", "levening", "lnight")
PENALTIES = to_energy([0.0, 5.0, 10.0])


def period_hours(starts: Sequence[float]) -> Array:
    """The lengths [h] of day, evening and night, from the hours at which they start."""
    return (np.roll(starts, -1) - np.asarray(starts, float)) % 24


def indicators(energy: Array, hours: Array) -> Array:
    """Lden, Lday, Levening and Lnight [dB(A)], shape (..., 4), from energies of shape (..., period, octave)."""
    by_period = a_weighted(energy)
    den = (by_period * PENALTIES * hours).sum(axis=-1, keepdims=True) / 24
    return to_decibels(np.concatenate([den, by_period], axis=-1))
