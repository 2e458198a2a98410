"""Trains counted on pieces, and from those the traffic of whole tracks or of sections."""

import numpy as np
import pandas as pd

from ..acoustics.indicators import PERIODS
from ..arrays import Array
from .pieces import PIECE, Pieces

SPEED_STEP = 5.0  # km/h
COUNTS = list(PERIODS)
UNEVEN = 0.1  # of the trains, or 0.4 dB


def in_steps(speeds: Array, limits: Array) -> Array:
    """Speeds [km/h] rounded so that rows can be shared. One that is at its limit stays so."""
    rounded = np.maximum(np.round(speeds / SPEED_STEP), 1) * SPEED_STEP
    return np.where(speeds >= limits - 0.5, limits, np.fmin(rounded, limits))


class Tally:
    """The trains of an average day, by piece, train and speed."""

    def __init__(self) -> None:
        self._parts: list[pd.DataFrame] = []

    def add(self, arcs: Array, train: str, speeds: Array, trains: Array) -> None:
        """Count `trains` (arc, period) on some arcs."""
        columns = dict(zip(COUNTS, np.broadcast_to(trains, (len(arcs), len(COUNTS))).T, strict=True))
        self._parts.append(pd.DataFrame({"piece": arcs // 2, "train": train, "speed": speeds} | columns))
        if len(self._parts) > 500:
            self._parts = [self.rows()]

    def __bool__(self) -> bool:
        return bool(self._parts)

    def rows(self) -> pd.DataFrame:
        """A row for each `piece`, `train` and `speed`, with the trains in each period."""
        return pd.concat(self._parts).groupby(["piece", "train", "speed"], as_index=False).sum()


def mean_traffic(rows: pd.DataFrame, ids: Array, lengths: Array) -> pd.DataFrame:
    """A traffic table, given each piece's track id and length.

    A train counts by the share of a track's length that it runs at each speed, which keeps the track's sound power.
    """
    shares = lengths / pd.Series(lengths).groupby(ids).transform("sum").to_numpy()
    piece = rows["piece"].to_numpy()
    table = (
        rows[COUNTS].mul(shares[piece], axis=0).assign(track_id=ids[piece], train=rows["train"], speed=rows["speed"])
    )
    table = table.groupby(["track_id", "train", "speed"], as_index=False)[COUNTS].sum().round(6)
    return table[table[COUNTS].sum(axis=1) > 0].reset_index(drop=True)


def without_local_limits(rows: pd.DataFrame, ids: Array, limits: Array) -> pd.DataFrame:
    """The rows for whole tracks, whose features may have different speed limits.

    Each feature applies its own limit to the track's traffic. So where a lower limit than the track's highest holds a
    train back, the row gets the train's mean speed on the rest of the track, which that limit would otherwise slow too.
    """
    piece, bounds = rows["piece"].to_numpy(), np.nan_to_num(limits, nan=np.inf)
    highest = pd.Series(bounds).groupby(ids).transform("max").to_numpy()
    is_held = (rows["speed"] >= bounds[piece]) & (bounds < highest)[piece]
    weights, keys = rows[COUNTS].sum(axis=1) * ~is_held, [ids[piece], rows["train"]]
    free = (weights * rows["speed"]).groupby(keys).transform("sum") / weights.groupby(keys).transform("sum")
    return rows.assign(speed=rows["speed"].mask(is_held, np.fmax(rows["speed"], free.round())))


def uneven_tracks(rows: pd.DataFrame, ids: Array, lengths: Array) -> tuple[list[str], list[str]]:
    """The tracks on which the number of trains differs from place to place, and the others on which their speed does.

    Either must differ from its mean by over 10 %. A piece at the end of a run is no reason.
    """
    trains = rows[COUNTS].sum(axis=1)
    totals, products = (np.bincount(rows["piece"], own, len(ids)) for own in (trains, trains * rows["speed"]))
    track, names = pd.factorize(ids)

    def differs(values: Array, weights: Array) -> Array:
        mean = (np.bincount(track, values * weights) / np.maximum(np.bincount(track, weights), 1e-9))[track]
        apart = np.bincount(track, lengths * (weights > 0) * (np.abs(values - mean) > UNEVEN * mean))
        return apart > np.minimum(PIECE, np.bincount(track, lengths) / 4)

    in_number = differs(totals, lengths)
    in_speed = differs(products / np.maximum(totals, 1e-9), lengths * totals)
    return list(names[in_number]), list(names[in_speed & ~in_number])


def find_sections(rows: pd.DataFrame, pieces: Pieces) -> Array:
    """The number of each piece's section: a stretch of one line with the same traffic throughout."""
    marks = np.zeros(len(pieces.line), np.uint64)
    hashes = pd.util.hash_pandas_object(rows.drop(columns="piece").round(6), index=False).to_numpy()
    np.add.at(marks, rows["piece"].to_numpy(), hashes)
    return np.r_[0, np.cumsum((marks[1:] != marks[:-1]) | (np.diff(pieces.line) != 0))]
