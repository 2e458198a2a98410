"""Complex numbers in eight bands at once, as a pair of `Bands`, and the Faddeeva function of them."""

import math
from typing import TypeAlias

import numpy as np

from .bands import Bands, cos_sin, decay, greatest, splat, where_above
from .compiler import inline

Phasor: TypeAlias = tuple[Bands, Bands]  # the real and the imaginary part

TERMS = 16
_POLE = math.sqrt(TERMS / math.sqrt(2))


def _tabulate_series() -> np.ndarray:
    """The coefficients of Weideman's rational series for the Faddeeva function, the highest first."""
    angles = np.arange(1 - 2 * TERMS, 2 * TERMS) * math.pi / (2 * TERMS)
    t = _POLE * np.tan(angles / 2)
    return np.cos(np.outer(np.arange(TERMS, 0, -1), angles)) @ (np.exp(-t * t) * (_POLE**2 + t * t)) / (4 * TERMS)


_SERIES = _tabulate_series().astype(np.float32)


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


@inline
def faddeeva(w: Phasor) -> Phasor:
    """exp(-w^2) erfc(-i w), to about 1e-6, for w above the real axis or within 45 degrees under it."""
    sign = where_above(0.0, w[1], -1.0, 1.0)
    x, y = w[0] * sign, w[1] * sign
    pole = inverse((_POLE + y, 0.0 - x))
    ratio, series = times((_POLE - y, x), pole), (splat(0.0), splat(0.0))
    for k in range(TERMS):
        series = times(series, ratio)
        series = series[0] + _SERIES[k], series[1]
    series = times(series, pole)
    above = times((2.0 * series[0] + 1 / math.sqrt(math.pi), 2.0 * series[1]), pole)
    if greatest(0.0 - sign) < 0.0:
        return above
    # Under the axis, W(w) = 2 exp(-w^2) - W(-w).
    size = (1.0 - sign) * decay(where_above(x * x, y * y, x * x - y * y, 0.0))
    cosine, sine = cos_sin(x * y * (-1 / math.pi))
    return size * cosine + sign * above[0], size * sine + sign * above[1]
