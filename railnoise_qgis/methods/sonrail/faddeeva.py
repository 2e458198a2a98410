"""The Faddeeva function in eight bands at once, as a sum of four fractions that do not wait for each other."""

import math

import numpy as np

from ...jit.bands import Bands, cos_sin, decay, lanes_above, where_above
from ...jit.compiler import inline
from ...jit.phasors import Phasor, inverse, times

POLES = 8
FAR_TERMS = 4  # of the series at infinity that are met; the other conditions go to the series at 0


def _fractions() -> tuple[tuple[float, ...], ...]:
    """a, b, c and d of the fractions (a t + b) / (t^2 + c t + d) that add up to W(i t).

    Their sum p(t) / q(t) is the two-point Pade approximant to

        W(i t) = sum of (-t)^n / Gamma(1 + n / 2)  ~  sum of (-1)^n Gamma(n + 1/2) / (pi t^(2 n + 1))
    """
    near = [(-1) ** n / math.gamma(1 + n / 2) for n in range(2 * POLES - FAR_TERMS)]
    far = [0 if n % 2 else (-1) ** (n // 2) * math.gamma((n + 1) / 2) / math.pi for n in range(FAR_TERMS)]
    conditions = []  # p - q W = 0 in each power of t, on the coefficients of p and then those of q
    for series, order in ((near, 1), (far, -1)):
        for n in range(len(series)):
            of_q = [-series[n - j] if j <= n else 0 for j in range(POLES + 1)]
            conditions.append([*(np.arange(POLES) == n)[::order], *of_q[::order]])
    matrix = np.array(conditions, float)
    solved = np.linalg.solve(matrix[:, :-1], -matrix[:, -1])
    p, q = np.polynomial.Polynomial(solved[:POLES]), np.polynomial.Polynomial([*solved[POLES:], 1])
    poles = q.roots()[q.roots().imag > 0]
    residues = p(poles) / q.deriv()(poles)
    columns = 2 * residues.real, -2 * (residues * poles.conj()).real, -2 * poles.real, np.abs(poles) ** 2
    return tuple(map(tuple, np.column_stack(columns).tolist()))


_FIRST, _SECOND, _THIRD, _FOURTH = _fractions()


@inline
def _fraction(t: Phasor, square: Phasor, coefficients: tuple[float, ...]) -> Phasor:
    a, b, c, d = coefficients
    return times((a * t[0] + b, a * t[1]), inverse((square[0] + c * t[0] + d, square[1] + c * t[1])))


@inline
def faddeeva_above(x: Bands, y: Bands) -> Phasor:
    """W(w) = exp(-w^2) erfc(-i w), to 2e-5, for w = x + i y with y >= 0."""
    t = y, 0.0 - x
    square = times(t, t)
    a, b = _fraction(t, square, _FIRST), _fraction(t, square, _SECOND)
    c, d = _fraction(t, square, _THIRD), _fraction(t, square, _FOURTH)
    return (a[0] + b[0]) + (c[0] + d[0]), (a[1] + b[1]) + (c[1] + d[1])


@inline
def faddeeva(w: Phasor) -> Phasor:
    """The same for w above the real axis or within 45 degrees under it, where W(w) = 2 exp(-w^2) - W(-w)."""
    sign = where_above(0.0, w[1], -1.0, 1.0)
    x, y = w[0] * sign, w[1] * sign
    above = faddeeva_above(x, y)
    if lanes_above(0.0, sign) == 0:
        return above
    size = (1.0 - sign) * decay(where_above(x * x, y * y, x * x - y * y, 0.0))
    cosine, sine = cos_sin(x * y * (-1 / math.pi))
    return size * cosine + sign * above[0], size * sine + sign * above[1]
