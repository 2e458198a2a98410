"""Polylines as arrays: their segments, and how they join."""

import numpy as np
import shapely

from ..arrays import Array
from .terrain import DRAPED

SNAP = 0.1  # m; ends of lines that lie nearer than this are joined


def draped(geometries: Array) -> Array:
    """The geometries with the Z that stands for following the terrain."""
    return shapely.force_3d(shapely.force_2d(geometries), DRAPED)


SET_BACK = 1.0  # m; fronts that are apart by no more make one row
GENTLE = np.cos(np.radians(15))  # a wall that bends by less is one face


def segments(lines: Array) -> tuple[dict[str, Array], Array]:
    """The columns x0 ... z1 of all segments of lines or rings that have a length in plan, and the line of each."""
    xyz, owner = shapely.get_coordinates(lines, include_z=True, return_index=True)
    first = np.flatnonzero((owner[1:] == owner[:-1]) & (xyz[1:, :2] != xyz[:-1, :2]).any(axis=1))
    columns = {f"{axis}{end}": xyz[first + end, k] for end in (0, 1) for k, axis in enumerate("xyz")}
    return columns, owner[first]


class Chainages:
    """The vertices `xyz` of some lines, each with its `line` and its place `at` one scale that runs along them all.

    Each line begins at its one of the `starts`.
    """

    def __init__(self, lines: Array) -> None:
        self.xyz, self.line = shapely.get_coordinates(lines, include_z=True, return_index=True)
        steps = np.where(np.diff(self.line), 1.0, np.hypot(*np.diff(self.xyz[:, :2], axis=0).T))
        self.at = np.r_[0.0, np.cumsum(steps)][: len(self.line)]
        self.starts = self.at[np.searchsorted(self.line, np.arange(len(lines)))]

    def places(self, line: Array, along: Array) -> Array:
        """The x, y and z so many metres along some of the lines."""
        at = self.starts[line] + along
        return np.column_stack([np.interp(at, self.at, values) for values in self.xyz.T])

    def is_vertex(self, at: Array, tolerance: float) -> Array:
        """Which places on the scale lie so near to a vertex."""
        return np.searchsorted(self.at, at - tolerance) < np.searchsorted(self.at, at + tolerance)


def face_widths(columns: dict[str, Array]) -> Array:
    """For each segment, the length of its run of consecutive ones, which bends by under 15 degrees a time."""
    dx, dy = columns["x1"] - columns["x0"], columns["y1"] - columns["y0"]
    lengths = np.hypot(dx, dy)
    joined = (columns["x0"][1:] == columns["x1"][:-1]) & (columns["y0"][1:] == columns["y1"][:-1])
    joined &= dx[1:] * dx[:-1] + dy[1:] * dy[:-1] > GENTLE * lengths[1:] * lengths[:-1]
    face = np.cumsum(np.r_[False, ~joined])[: len(dx)]
    return np.bincount(face, lengths)[face]


def frontages(columns: dict[str, Array]) -> Array:
    """For each wall, the length of the row that it is in: each starts near where another ends, and in its direction."""
    starts, ends = (np.column_stack([columns[f"x{k}"], columns[f"y{k}"]]) for k in (0, 1))
    run = ends - starts
    lengths = np.hypot(*run.T)
    first, second = _pairs_within(ends, starts, SET_BACK)
    in_line = (run[first] * run[second]).sum(axis=1) > GENTLE * lengths[first] * lengths[second]
    row = components(len(lengths), np.array([first[in_line], second[in_line]]))
    return np.bincount(row, lengths)[row]


def _pairs_within(these: Array, those: Array, distance: float) -> tuple[Array, Array]:
    """The indices of the pairs of points that are no farther apart than a distance, on both axes.

    Sorting them by squares is ten times as quick as making geometries of them.
    """
    keys = np.floor(those / (2 * distance)).astype(np.int64) @ (2**32, 1)
    order = np.argsort(keys)
    corners = np.floor((these - distance) / (2 * distance)).astype(np.int64) @ (2**32, 1)
    own = np.argsort(corners)
    lowest = np.r_[corners[own], corners[own] + 2**32]  # of two squares in each of two columns
    starts, ends = np.searchsorted(keys[order], lowest), np.searchsorted(keys[order], lowest + 2)
    first = np.repeat(np.tile(own, 2), ends - starts)
    second = order[np.arange(len(first)) + np.repeat(ends - np.cumsum(ends - starts), ends - starts)]
    near = (np.abs(these[first] - those[second]) <= distance).all(axis=1)
    return first[near], second[near]


def components(size: int, pairs: Array) -> Array:
    """Label `size` items so that those linked by `pairs`, shape (2, n), share the least index among them."""
    labels = np.arange(size)
    while True:
        first, second = labels[pairs[0]], labels[pairs[1]]
        if (first == second).all():
            return labels
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while (labels[labels] != labels).any():
            labels = labels[labels]


def joints(lines: Array, tolerance: float = SNAP) -> Array:
    """For each line, the numbers of the joints at its start and its end, shape (n, 2)."""
    ends = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    return components(len(ends), shapely.STRtree(ends).query(ends, "dwithin", tolerance)).reshape(-1, 2)


def runs(ends: Array) -> Array:
    """Label lines, given by their `joints`, so that those connected to each other share a label."""
    return components(int(ends.max(initial=0)) + 1, ends.T)[ends[:, 0]]
