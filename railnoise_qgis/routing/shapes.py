"""Tracks made of a feed's shapes.

Shapes that run through the same vertices share a track. Others keep their own, however near, with their own trains
alone. So no train is counted twice or lost.
"""

import itertools
from collections.abc import Mapping

import numpy as np
import shapely

from ..arrays import Array
from .pieces import Way, cut_into_pieces, locate_in_order

GRID = 0.1  # m to which vertices are rounded
FARTHEST = 500.0  # m from a stop to its trip's shape


class ShapeTracks:
    """The `lines` and `pieces` of some shapes, which are arrays of x and y [m] by their id."""

    def __init__(self, shapes: Mapping[str, Array]) -> None:
        rounded = np.round(np.vstack(list(shapes.values())) / GRID)
        xy, vertices = np.unique(rounded, axis=0, return_inverse=True)
        walks = np.split(vertices.ravel(), np.cumsum([len(own) for own in shapes.values()])[:-1])
        walks = [walk[np.r_[True, np.diff(walk) != 0]] for walk in walks]
        is_node = _nodes(walks, len(xy))
        chains: dict[tuple[int, ...], int] = {}
        self._chains: dict[str, list[tuple[int, bool]]] = {name: [] for name in shapes}
        for name, walk in zip(shapes, walks, strict=True):
            nodes = np.flatnonzero(is_node[walk])
            for start, end in itertools.pairwise(nodes):
                chain = tuple(walk[start : end + 1].tolist())
                key = min(chain, chain[::-1])
                self._chains[name].append((chains.setdefault(key, len(chains)), key != chain))
        self.lines = np.array([shapely.LineString(GRID * xy[list(chain)]) for chain in chains], object)
        self.pieces = cut_into_pieces(self.lines, [np.array([0, line.length]) for line in self.lines])
        self._first = np.searchsorted(self.pieces.line, np.arange(len(self.lines) + 1))
        middles = shapely.line_interpolate_point(self.pieces.geometry, 0.5, normalized=True)
        self._middles, self._lengths = shapely.get_coordinates(middles), self.pieces.length

    def way(self, shape: str, stops: Array, farthest: float = FARTHEST) -> Way | None:
        """The part of a shape from the first of some stops to the last, or None if they do not lie along it."""
        parts = []
        for line, is_backward in self._chains[shape]:
            forward = 2 * np.arange(self._first[line], self._first[line + 1])
            parts.append(forward[::-1] + 1 if is_backward else forward)
        drawn = np.concatenate(parts)
        # Some feeds have one shape for both directions.
        fits = [(arcs, *locate_in_order(self._middles[arcs // 2], stops)) for arcs in (drawn, drawn[::-1] ^ 1)]
        arcs, at, distances = min(fits, key=lambda fit: fit[2].sum())
        if distances.max() > farthest:
            return None
        arcs = arcs[at[0] : at[-1] + 1]
        middles = self._lengths[arcs // 2].cumsum() - self._lengths[arcs // 2] / 2
        return Way(arcs, middles, middles[at - at[0]])


def _nodes(walks: list[Array], count: int) -> Array:
    """The vertices at which a shape ends or turns back, or at which shapes part."""
    segments = np.unique(np.sort(np.vstack([np.column_stack([walk[:-1], walk[1:]]) for walk in walks])), axis=0)
    is_node = np.bincount(segments.ravel(), minlength=count) != 2
    for walk in walks:
        is_node[np.r_[walk[0], walk[-1], walk[1:-1][walk[:-2] == walk[2:]]]] = True
    return is_node
