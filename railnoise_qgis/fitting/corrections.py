"""Corrections of the tracks' rolling noise from measured levels. The procedure is ours.

A measurement's energy is  rest + sum over tracks of rolling 10^(c / 10).  The corrections c [dB] minimise the weighted
squares of the differences in level. The derivative of a level by a correction is that track's share of the energy.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..acoustics.spectra import to_decibels, to_energy
from ..arrays import Array

BOUND = 20.0  # dB; no correction is fitted beyond this
LEAST_SHARE = 0.05  # of some measurement's energy, for a track to be fitted at all
LEAST_RATIO = 0.25  # to the loudest track in that measurement; a fainter one would only get its neighbour's correction
MOST_GAIN = 3.0  # a correction may be so many times as uncertain as the level at one point
ALIKE = 0.5  # the cosine between two tracks' shares from which they count as heard together
COVERAGE = 1.96  # standard uncertainties in half an interval of 95 %


@dataclass(frozen=True)
class Fit:
    """For each of the `groups` of tracks, its correction and half its 95 % interval [dB].

    `scatter` [dB] is the standard uncertainty of a point that the intervals rest on.
    """

    groups: list[list[int]]
    corrections: Array
    uncertainties: Array
    scatter: float


def fit_corrections(measured: Array, rolling: Array, rest: Array, places: Array, uncertainty: float) -> Fit:
    """Fit what the measurements can fix. Tracks that they cannot tell apart form a group, and faint ones are left out.

    measured: the levels [dB]
    rolling: the energy of each track's rolling noise in each, shape (measurement, track)
    rest: the energy of all else in each
    places: numbers the measurements' places from 0. Those at one place share its error, and so together weigh as one
    uncertainty: the standard uncertainty at one place [dB]. The residuals' scatter counts instead if it is greater
    """
    weights = 1 / np.sqrt(np.bincount(places)[places])
    total = rest + rolling.sum(axis=1)
    shares = rolling / total[:, None]
    groups = _separable(shares, weights)
    if not groups:
        return Fit([], np.empty(0), np.empty(0), uncertainty)
    fitted = _summed(rolling, groups)
    fixed = rest + np.delete(rolling, np.concatenate(groups), axis=1).sum(axis=1)

    def energy(corrections: Array) -> Array:
        return fixed + fitted @ to_energy(corrections)

    def slopes(corrections: Array) -> Array:
        return (weights / energy(corrections))[:, None] * fitted * to_energy(corrections)

    found = least_squares(
        lambda corrections: weights * (to_decibels(energy(corrections)) - measured),
        np.zeros(len(groups)),
        slopes,
        (-BOUND, BOUND),
    )
    freedom = places.max() + 1 - len(groups)
    scatter = max(uncertainty, float(np.sqrt(2 * found.cost / freedom)) if freedom > 0 else 0.0)
    return Fit(groups, found.x, COVERAGE * scatter * _gains(slopes(found.x)), scatter)


def _summed(columns: Array, groups: list[list[int]]) -> Array:
    return np.column_stack([columns[:, group].sum(axis=1) for group in groups])


def _gains(slopes: Array) -> Array:
    """The standard uncertainty of each correction for 1 dB at each place. It is vast where they do not fix it."""
    return np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes + 1e-8 * np.eye(slopes.shape[1]))))


def _separable(shares: Array, weights: Array) -> list[list[int]]:
    """Join the worst-fixed track to the one that is heard most like it, or else drop it, until all are fixed."""
    least = np.maximum(LEAST_SHARE, LEAST_RATIO * shares.max(axis=1, initial=0, keepdims=True))
    groups = [[int(k)] for k in np.flatnonzero((shares >= least).any(axis=0))]
    while groups:
        slopes = weights[:, None] * _summed(shares, groups)
        if (gains := _gains(slopes)).max() <= MOST_GAIN:
            break
        worst, unit = int(gains.argmax()), slopes / np.linalg.norm(slopes, axis=0)
        cosines = unit.T @ unit[:, worst]
        cosines[worst] = 0.0
        if cosines.max() >= ALIKE:
            groups[int(cosines.argmax())] += groups[worst]
        del groups[worst]
    return [sorted(group) for group in groups]
