"""The railway as it is built: its rail heads in space, and what carries them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array, Records, record_type, records
from .gauge import PARALLEL
from .lines import segments
from .obstacles import wall_ends

# What belongs to one line of track. Distances are from that line, and heights from its rail head, in metres.
#   rise            of the rail head over the ground that it was given on; more than a rail's height makes an embankment
#   spread          to the centre of the outer track, where the line stands for several
#   formation       half the formation's width, or 0 for none
#   deck            0, or a number that the lines on one bridge deck share
#   edges           to the deck's left and right edge; `is_measured` if they are no default
#   span            between the outer tracks of a deck whose whole width is given, which has no gap there
#   parapets        the heights of those on the left and the right edge, or 0
#   absorption      of the parapets, or NaN for that of the run
SETTING = record_type(
    **dict.fromkeys(("rise", "spread", "span", "formation", "absorption"), "f8"),
    **dict.fromkeys(("edges", "parapets"), ("f8", 2)),
    deck="i4",
    is_measured="?",
    is_tunnel="?",
)


class Abreast(NamedTuple):
    """Pairs of a short `piece` of wall and a `line` of track near it.

    `feet` (pair, end, xyz) are the places on the rail head abreast of the piece's ends. The piece lies at a `distance`
    [m] on the line's `side` 0, left, or 1, and `is_alongside` if it does not cross the line or lie beyond its end.
    `skew` is the angle between the two [rad].
    """

    piece: Array
    line: Array
    feet: Array
    distance: Array
    side: Array
    is_alongside: Array
    skew: Array

    def nearest(self, wanted: Array) -> "Abreast":
        """Of the `wanted` pairs, the nearest for each piece; those alongside go first."""
        order = np.lexsort((self.distance, ~self.is_alongside, self.piece))
        order = order[wanted[order]]
        return Abreast(*(values[order[np.diff(self.piece[order], prepend=-1) != 0]] for values in self))


@dataclass(frozen=True)
class RailwayBody:
    """The `lines` of track with the Z of their rail head, and the SETTING of each.

    A formation `is_everywhere` if the DEM is too coarse to show any.
    """

    lines: Array
    settings: Records
    is_everywhere: bool = False

    @staticmethod
    def none() -> "RailwayBody":
        """No track."""
        return RailwayBody(np.empty(0, object), records(SETTING, 0))

    @cached_property
    def _segments(self) -> tuple[Array, Array, shapely.STRtree]:
        """Those in the open: their ends (segment, end, xyz), their lines, and their index."""
        is_open = np.flatnonzero(~self.settings["is_tunnel"])
        columns, line = segments(self.lines[is_open])
        ends = wall_ends(columns, "xyz")
        return ends, is_open[line], shapely.STRtree(shapely.linestrings(ends))

    def is_near(self, geometries: Array, distance: Array | float) -> Array:
        """Which geometries come within a distance of the centre of any open track."""
        found = self._segments[2].query(geometries, "dwithin", distance + self.settings["spread"].max(initial=0))[0]
        return np.isin(np.arange(len(geometries)), found)

    def abreast(self, ends: Array, distance: Array | float) -> Abreast:
        """All open track within a distance of some pieces, given by their ends (piece, end, xy)."""
        tracks, lines, index = self._segments
        middles = shapely.points(ends.mean(axis=1))
        piece, segment = index.query(middles, "dwithin", distance + self.settings["spread"].max(initial=0))
        start, run = tracks[segment, 0], tracks[segment, 1] - tracks[segment, 0]
        length, offsets = np.hypot(*run[:, :2].T), ends[piece] - start[:, None, :2]
        along = (offsets * run[:, None, :2]).sum(axis=2) / length[:, None]
        left = (run[:, None, 0] * offsets[..., 1] - run[:, None, 1] * offsets[..., 0]).mean(axis=1) / length
        beyond = np.maximum(np.abs(along.mean(axis=1) - length / 2) - length / 2, 0.0)
        cosine = np.abs(np.diff(along)[:, 0]) / np.maximum(np.hypot(*np.diff(ends[piece], axis=1)[:, 0].T), 1e-9)
        feet = start[:, None] + (along / length[:, None])[..., None] * run[:, None]
        is_alongside = (cosine > PARALLEL) & (beyond <= 0.2 * np.abs(left))  # outside a bend, no segment is abreast
        side, skew = (left < 0).astype(int), np.arccos(np.minimum(cosine, 1.0))
        return Abreast(piece, lines[segment], feet, np.hypot(left, beyond), side, is_alongside, skew)
