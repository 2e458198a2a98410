"""The moves that a train can make on some tracks, and what each costs. Costs are in metres of plain running.

The rules and their numbers are our own.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ..arrays import Array
from .junctions import find_junctions, outward, sideways
from .pieces import Mode, cut_into_pieces

SHARPEST_BEND, SHARPEST_SWITCH, SHARPEST_SLIP = 100.0, 60.0, 10.0  # degrees
DIVERGING = 30.0  # m for taking a switch's branch
SIDING = 2.0  # times the length
WRONG_SIDE = 1.3  # times the length
BESIDE = 15.0  # m within which parallel tracks are of one line
BREAK = 300.0  # m within which two ends that face each other are a fault of the layer, and not its rim


@dataclass(frozen=True)
class Lines:
    """Tracks as single lines in metres, with the `modes` that may use each, and its `level`: -1 in a tunnel, 1 on a
    bridge, and else 0.
    """

    geometry: Array
    modes: Array
    is_siding: Array
    level: Array


class Network:
    """Arcs, and the moves from each to the next. `heads` is where each arc ends, and `headings` its direction there."""

    def __init__(self, lines: Lines) -> None:
        flat = shapely.force_2d(lines.geometry)
        junctions = find_junctions(flat)
        self.mended = junctions.mended
        self.pieces = pieces = cut_into_pieces(flat, junctions.distances)
        self.modes, self.is_siding = lines.modes[pieces.line], lines.is_siding[pieces.line]
        self.lengths = np.repeat(pieces.length, 2)
        self.tree = shapely.STRtree(pieces.geometry)
        self.heads, self.headings = outward(pieces.geometry)
        self.neighbours = self._neighbours()
        self._moves = self._find_moves(junctions.nodes, lines.level[pieces.line])

    def _find_moves(self, nodes: list[Array], level: Array) -> tuple[Array, Array, Array]:
        """From which arc to which a train can go on, and whether it diverges there.

        A move that is the straightest neither from its first arc nor into its second changes lines at a crossing. It
        takes a slip, which only a flat crossing at a small angle can have.
        """
        edge = self.pieces.edge
        is_last = np.r_[np.diff(edge) > 0, True]
        inner = 2 * np.flatnonzero(~is_last)
        arriving = pd.DataFrame(
            {
                "arc": np.r_[2 * np.flatnonzero(is_last), 2 * np.flatnonzero(np.roll(is_last, 1)) + 1],
                "node": np.concatenate([own[1:] for own in nodes] + [own[:-1] for own in nodes]),
            }
        )
        pairs = arriving.merge(arriving, on="node").query("arc_x != arc_y")
        one, other = pairs["arc_x"].to_numpy(), pairs["arc_y"].to_numpy()
        angle = pd.Series(np.degrees(np.arccos(np.clip(-(self.headings[one] * self.headings[other]).sum(1), -1, 1))))
        best_from, best_into = (
            (angle <= angle.groupby(arc).transform("min") + 0.01).to_numpy() for arc in (one, other)
        )
        is_plain = np.bincount(one, minlength=1)[one] == 1
        is_slip = (angle <= SHARPEST_SLIP).to_numpy() & (level[one // 2] == level[other // 2])
        fits = (angle.to_numpy() <= np.where(is_plain, SHARPEST_BEND, SHARPEST_SWITCH)) & (
            best_from | best_into | is_slip
        )
        return (
            np.r_[inner, inner + 3, one[fits]],
            np.r_[inner + 2, inner + 1, other[fits] ^ 1],
            np.r_[np.zeros(2 * len(inner), bool), ~(best_from & best_into)[fits]],
        )

    def _neighbours(self) -> tuple[Array, Array, Array]:
        """Pairs of a piece and a running track's piece beside it, and on which side that is: 1 left, -1 right."""
        geometry = self.pieces.geometry
        along = self.heads[::2] - self.heads[1::2]
        along /= np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        middles = shapely.get_coordinates(shapely.line_interpolate_point(geometry, 0.5, normalized=True))
        reach = BESIDE * along[:, ::-1] * (-1, 1)
        own, other = self.tree.query(shapely.linestrings(np.stack([middles - reach, middles + reach], 1)), "intersects")
        nearest = shapely.get_coordinates(shapely.shortest_line(shapely.points(middles[own]), geometry[other]))[1::2]
        left = sideways(along[own], nearest - middles[own])
        fits = (np.abs(left) > 1) & (np.abs((along[own] * along[other]).sum(axis=1)) > 0.95)
        fits &= ~self.is_siding[other] & (self.modes[own] & self.modes[other] > 0)
        # Where two pieces of a track meet just abreast, it counts once.
        once = np.unique(np.column_stack([own, np.round(left)])[fits], axis=0, return_index=True)[1]
        return own[fits][once], other[fits][once], np.sign(left[fits][once])

    def graph(self, mode: Mode, keeps_left: bool) -> csr_array:
        """The cost from the middle of each arc to that of the next.

        An arc is on the wrong side if more tracks lie on the side that trains keep to than on the other.
        """
        own, _, side = self.neighbours
        on_left = np.bincount(own, side, len(self.modes))
        is_wrong = np.column_stack([on_left, -on_left]).ravel() * (1 if keeps_left else -1) > 0
        costs = self.lengths * np.where(np.repeat(self.is_siding, 2), SIDING, np.where(is_wrong, WRONG_SIDE, 1.0))
        one, other, diverges = self._moves
        fits = self.modes[one // 2] & self.modes[other // 2] & mode > 0
        weights = (costs[one] + costs[other]) / 2 + DIVERGING * diverges
        return csr_array((weights[fits], (one[fits], other[fits])), shape=(len(costs),) * 2)

    def exits(self, graph: csr_array, mode: Mode) -> Array:
        """The arcs by which trains may leave the tracks: the dead ends of running tracks, but for those at a break."""
        is_running = np.repeat((self.modes & mode > 0) & ~self.is_siding, 2)
        ends = np.flatnonzero((np.diff(graph.indptr) == 0) & is_running)
        one, other = ends[KDTree(self.heads[ends]).query_pairs(BREAK, output_type="ndarray")].T
        offset = self.heads[other] - self.heads[one]
        least = 0.9 * np.hypot(*offset.T)
        face = ((self.headings[one] * offset).sum(1) > least) & ((self.headings[other] * offset).sum(1) < -least)
        return np.setdiff1d(ends, np.r_[one[face], other[face]])
