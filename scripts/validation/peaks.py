"""Why LAFmax at Niederwangen is lower than measured."""

import itertools

import numpy as np
import pandas as pd
from marked import Rows

from railnoise_qgis.arrays import Array

from .bench import energy_mean, signed
from .niederwangen import COACH, DISTANCE, FIRST_AXLE, KINDS, TRACKS, Site, exposure

SPEED, SOUND = 139 / 3.6, 340.0  # m/s
STEP, FAST = 0.002, 0.125  # s


def _parts(history: pd.Series, train: pd.Series) -> Array:
    """Three levels that add up to LAFmax: LAE, the mean peak over LAE, and LAFmax over the mean peak.

    The mean peak is the energy mean of the greatest level within half a coach of each coupling.
    """
    edges = ((np.arange(train["vehicles"]) + 0.5) * COACH - FIRST_AXLE) / (train["speed"] / 3.6)
    peak = energy_mean([history.loc[start:end].max() for start, end in itertools.pairwise(edges)])
    return np.diff([0, exposure(history), peak, history.max()])


def split_table(site: Site) -> Rows:
    rows: Rows = [["Trains", "Track", "Bogies", "LAFmax", "= level", "+ shape", "+ loudest vehicle"]]
    for kind, track, is_even in itertools.product(KINDS, TRACKS, (False, True)):
        errors = [
            _parts(site.computed(k, "cnossos", track, is_even), site.trains.loc[k])
            - _parts(site.measured(k), site.trains.loc[k])
            for k in site.of_kind(kind)
        ]
        parts, bogies = np.mean(errors, axis=0), "evenly spread" if is_even else "at the ends"
        rows.append([KINDS[kind], track, bogies, signed(parts.sum()), *map(signed, parts)])
    return rows


def _coaches(history: pd.Series, train: pd.Series) -> Array:
    """LAeq and the median peak of the train's middle: the couplings from the second to the last but two."""
    edges = ((np.arange(1, train["vehicles"] - 2) + 0.5) * COACH - FIRST_AXLE) / (train["speed"] / 3.6)
    peaks = [history.loc[start:end].max() for start, end in itertools.pairwise(edges)]
    return np.array([energy_mean(history.loc[edges[0] : edges[-1]]), np.median(peaks)])


def coaches_table(site: Site) -> Rows:
    rows: Rows = [["Track", "LAeq", "Median peak"]]
    trains = site.trains.loc[site.of_kind("IC")].query("vehicles >= 8")
    for track in TRACKS:
        errors = [
            _coaches(site.computed(k, "cnossos", track), train) - _coaches(site.measured(k), train)
            for k, train in trains.iterrows()
        ]
        spreads = zip(np.mean(errors, axis=0), np.std(errors, axis=0, ddof=1), strict=True)
        rows.append([track, *(f"{signed(mean)} ± {deviation:.1f}" for mean, deviation in spreads)])
    return rows


def _crest(
    points: tuple[float, ...] = (-9.5, 9.5),
    dipole: float = 0.99,
    distance: float = DISTANCE,
    weighting: float = FAST,
    mach: float = 0.0,
) -> float:
    """LAFmax less LAE of 11 equal coaches in the free field, with sources at these `points` [m] from their middles.

    A source that moves at a `mach` number is heard after its sound's travel time, louder by (1 - M cos theta)^-4.
    """
    times = np.arange(-10, 20, STEP)
    x = SPEED * times
    r = np.hypot(x, distance)
    sent = (1 - dipole + dipole * (distance / r) ** 2) / r**2 / (1 + mach * x / r) ** 4
    heard_at = times + mach / SPEED * r
    delays = np.add.outer(COACH * np.arange(11), points).ravel() / SPEED
    energy = np.sum([np.interp(times - delay, heard_at, sent) for delay in delays], axis=0)
    weighted = pd.Series(energy).ewm(alpha=-np.expm1(-STEP / weighting), adjust=False).mean()
    return float(10 * np.log10(weighted.max() / (energy.sum() * STEP)))


def sources_table() -> Rows:
    """From a sum over moving points, which shares no code with the job `passby`."""
    cases = {
        "The train as an even line": _crest(tuple(np.linspace(-COACH / 2, COACH / 2, 40, endpoint=False))),
        "Bogies evenly spread": _crest((-COACH / 4, COACH / 4)),
        "Each axle a source, 2.5 m apart in a bogie": _crest((-10.75, -8.25, 8.25, 10.75)),
        "A monopole in place of the dipole": _crest(dipole=0),
        "Sources on the near rail, not the centre line": _crest(distance=2.33),
        "Travel time and convection of the sound": _crest(mach=SPEED / SOUND),
        "No time weighting": _crest(weighting=STEP / 10),
    }
    rows: Rows = [[name, signed(crest - _crest())] for name, crest in cases.items()]
    return [["In place of our sources", "Change in LAFmax at the same LAE, dB"], *rows]
