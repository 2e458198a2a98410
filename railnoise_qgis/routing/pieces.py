"""Tracks cut into short pieces, on which trains are counted.

An arc is a piece with a direction: arc 2p runs along piece p as it is drawn, and arc 2p + 1 against it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag

import numpy as np
import shapely

from ..arrays import Array

PIECE = 50.0  # m, the greatest length


class Mode(IntFlag):
    """The kinds of service. A track may be open to several."""

    RAIL = 1
    TRAM = 2
    METRO = 4
    ANY = 7


@dataclass(frozen=True)
class Pieces:
    """For each piece: its `line`, its `edge` (a line's part between two junctions), and its `start` and `end` [m] on
    that line. They are in the order of the lines, and in order along each.
    """

    line: Array
    edge: Array
    start: Array
    end: Array
    geometry: Array

    @property
    def length(self) -> Array:
        """In plan [m]."""
        return self.end - self.start


@dataclass(frozen=True)
class Way:
    """Where a train runs: its `arcs`, and the distance [m] from its origin to their `middles` and to its `calls`.

    The distances include what it runs off the known tracks.
    """

    arcs: Array
    middles: Array
    calls: Array


def distances_along(xy: Array) -> Array:
    """From the first of some points to each, in plan [m]."""
    return np.r_[0.0, np.hypot(*np.diff(xy[:, :2], axis=0).T).cumsum()]


def cut(line: shapely.LineString, marks: Array) -> Array:
    """The parts of a line between rising distances along it [m], with any Z."""
    xyz = shapely.get_coordinates(line, include_z=line.has_z)
    along = distances_along(xyz)
    inner = along[(along > marks[0]) & (along < marks[-1]) & ~np.isin(along, marks)]
    at = np.r_[marks[:-1], inner, marks[1:]]
    part = np.r_[np.arange(len(marks) - 1), np.searchsorted(marks, inner) - 1, np.arange(len(marks) - 1)]
    order = np.lexsort((at, part))
    points = np.column_stack([np.interp(at[order], along, values) for values in xyz.T])
    return shapely.linestrings(points, indices=part[order])


def cut_into_pieces(lines: Array, junctions: Sequence[Array]) -> Pieces:
    """`junctions` has for each line the rising distances [m] at which it must be cut, its two ends among them."""
    columns, edges = [], 0
    for number, (line, own) in enumerate(zip(lines, junctions, strict=True)):
        counts = np.ceil(np.diff(own) / PIECE).astype(int)
        marks = np.interp(np.arange(counts.sum() + 1), np.r_[0, counts.cumsum()], own)
        edge = edges + np.repeat(np.arange(len(counts)), counts)
        columns.append((np.full(len(edge), number), edge, marks[:-1], marks[1:], cut(line, marks)))
        edges += len(counts)
    return Pieces(*map(np.concatenate, zip(*columns, strict=True)))


def locate_in_order(points: Array, stations: Array) -> tuple[Array, Array]:
    """For each of the `stations` one of the `points` of a way, never going back, and the distance to it [m].

    The sum of the distances is least, so a way that passes a place twice has each call on the right passage.
    """
    totals = [np.zeros(len(points))]
    for station in stations:
        totals.append(np.minimum.accumulate(totals[-1]) + np.hypot(*(points - station).T))
    found = [len(points) - 1]
    for total in totals[:0:-1]:
        found.append(int(total[: found[-1] + 1].argmin()))
    places = np.array(found[:0:-1])
    return places, np.hypot(*(points[places] - stations).T)
