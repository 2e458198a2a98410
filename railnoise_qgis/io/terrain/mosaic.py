"""Tiles as one grid. Only those that a window meets are opened. The rules for tiles that disagree are ours."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from affine import Affine

from ...arrays import Array
from ...core.errors import InputError
from ...core.messages import msg
from ..datums import is_same
from .grid import Grid, Reading, overlap

OFF_GRID = 0.01  # cells
DISAGREE = 0.5  # m between two elevations for one cell
STEP = 1.0  # m along a whole seam
MAX_OPEN, MAX_OPEN_CELLS = 64, 100_000_000


class Mosaic(Grid):
    """Tiles with one CRS and grid. Where they overlap they must agree, and the last with data counts."""

    def __init__(self, name: str, tiles: Sequence[Grid], reading: Reading) -> None:
        self.name, self._tiles, self._reading, first = name, tiles, reading, tiles[0]
        corners = np.array([~first.transform * (tile.transform.c, tile.transform.f) for tile in tiles])
        for tile, corner in zip(tiles, corners, strict=True):
            same_cells = all(math.isclose(tile.transform[k], first.transform[k], rel_tol=1e-6) for k in (0, 1, 3, 4))
            if tile.crs is not first.crs and not is_same(tile.crs, first.crs):
                raise unlike(first.name, tile.name, name, msg("CRS"))
            if not same_cells or np.abs(corner - corner.round()).max() > OFF_GRID:
                raise unlike(first.name, tile.name, name, msg("grid") if same_cells else msg("cell size"))
        origin = corners.round().min(axis=0)
        self._starts = (corners.round() - origin).astype(int)[:, ::-1]  # row and column
        self._ends = self._starts + np.array([tile.shape for tile in tiles])
        self.crs, self.transform = first.crs, first.transform * Affine.translation(*origin.tolist())
        self.shape = int(self._ends[:, 0].max()), int(self._ends[:, 1].max())
        self.has_bytes = first.has_bytes
        self._open: dict[int, int] = {}  # the cells of each, the last used last
        self._seams: set[tuple[int, int]] = set()

    def close(self) -> None:
        while self._open:
            self._tiles[self._open.popitem()[0]].close()

    def read(self, rows: range, columns: range) -> Array:
        z = np.full((len(rows), len(columns)), np.nan, np.float32)
        painted: list[int] = []
        meets = (self._starts <= (rows[-1], columns[-1])) & (self._ends > (rows[0], columns[0]))
        for k in np.flatnonzero(meets.all(axis=1)).tolist():
            part, own = self._part(k, rows, columns)
            if (differs := np.abs(z[part] - own) > DISAGREE).any():
                row, column = np.argwhere(differs)[0]
                self._refuse(painted, k, rows[part[0]][row], columns[part[1]][column])
            np.copyto(z[part], own, where=~np.isnan(own))
            painted.append(k)
        for pair in itertools.combinations(painted if rows.step == 1 else (), 2):
            if pair not in self._seams:
                self._seams.add(pair)
                self._check_seam(*pair)
        return z

    def _part(self, k: int, rows: range, columns: range) -> tuple[tuple[slice, slice], Array]:
        """Where a tile lies among some cells of the whole, and its elevations there."""
        tile, (top, left) = self._tiles[k], self._starts[k].tolist()
        (down, rows), (across, columns) = overlap(rows, top, tile.shape[0]), overlap(columns, left, tile.shape[1])
        if not rows or not columns:
            return (down, across), np.empty((len(rows), len(columns)), np.float32)
        self._open.pop(k, None)
        while self._open and (len(self._open) >= MAX_OPEN or sum(self._open.values()) > MAX_OPEN_CELLS):
            self._open.pop(oldest := next(iter(self._open)))
            self._tiles[oldest].close()
        self._open[k] = min(tile.shape[0] * tile.shape[1], MAX_OPEN_CELLS // 8)
        return (down, across), tile.read(rows, columns)

    def _refuse(self, earlier: list[int], k: int, row: int, column: int) -> None:
        at = {own: self._part(own, range(row, row + 1), range(column, column + 1))[1] for own in (*earlier, k)}
        other = next(own for own in earlier[::-1] if np.isfinite(at[own]).any())
        x, y = self.transform * (column + 0.5, row + 0.5)
        raise InputError(
            msg(
                "dem: the tiles {name} and {name_2} disagree: at ({x:.10g}, {y:.10g}) they have {z:.1f} and "
                "{z_2:.1f} m. Keep only the bare-earth model, and only one survey of each place.",
                name=self._tiles[other].name,
                name_2=self._tiles[k].name,
                x=x,
                y=y,
                z=at[other].item(),
                z_2=at[k].item(),
            )
        )

    def _check_seam(self, one: int, other: int) -> None:
        """Warn of a step along nine tenths of a common edge that the slopes on its two sides do not explain."""
        low, high = self._starts[[one, other]].max(axis=0), self._ends[[one, other]].min(axis=0)
        if (low == high).sum() != 1 or (low > high).any():
            return
        axis = int((low == high).argmax())
        cells = [
            range(a - 2, a + 2) if a == b else range(a, b) for a, b in zip(low.tolist(), high.tolist(), strict=True)
        ]
        z = np.full([len(own) for own in cells], np.nan)
        for k in (one, other):
            part, z[part] = self._part(k, *cells)
        before, across, after = np.diff(np.moveaxis(z, axis, 0), axis=0)
        steps = (np.abs(across) - 2 * np.maximum(np.abs(before), np.abs(after)))[~np.isnan(before + after)]
        if len(steps) >= 10 and np.quantile(steps, 0.1) > STEP:
            self._reading.warn_once(
                msg(
                    "dem: the tiles {name} and {name_2} disagree: the terrain jumps by {metres:.1f} m all along their "
                    "common edge, and that step screens. Give tiles with one unit and one vertical datum.",
                    name=self._tiles[one].name,
                    name_2=self._tiles[other].name,
                    metres=np.nanmedian(np.abs(across)),
                )
            )


def unlike(name: str, other: str, folder: str, what: str) -> InputError:
    """The error for two tiles that cannot be joined."""
    return InputError(
        msg(
            "dem: the tiles {name} and {name_2} in {folder} differ in their {what}. Move one away, or "
            "merge them into one raster (in QGIS: Raster, Miscellaneous, Merge).",
            name=name,
            name_2=other,
            folder=folder,
            what=what,
        )
    )
