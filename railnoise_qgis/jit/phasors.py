"""Complex numbers in eight bands at once, as a pair of `Bands`."""

from typing import TypeAlias

from .bands import Bands
from .compiler import inline

Phasor: TypeAlias = tuple[Bands, Bands]  # the real and the imaginary part


@inline
def times(a: Phasor, b: Phasor) -> Phasor:
    """a b."""
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inline
def inverse(a: Phasor) -> Phasor:
    """1 / a."""
    scale = 1.0 / squared(a)
    return a[0] * scale, (0.0 - a[1]) * scale


@inline
def squared(a: Phasor) -> Bands:
    """|a|^2."""
    return a[0] * a[0] + a[1] * a[1]
