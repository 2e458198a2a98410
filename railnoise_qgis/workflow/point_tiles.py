"""Compute receivers that lie anywhere, tile by tile."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..methods.base import MethodRun
from ..scene.site import bounds_of
from ..scene.terrain import Bounds
from ..tiling.folder import Memory
from ..tiling.plan import TILE_WIDTH
from ..tiling.tasks import Task
from .tile_run import Batch, TileRun


@dataclass(frozen=True)
class PointTile:
    """Some of a run's receivers, by their numbers."""

    members: Array
    bounds: Bounds

    @property
    def size(self) -> int:
        """The number of receivers."""
        return len(self.members)


def energies_at(model: MethodRun, xyz: Array, reduce: Callable[[Array], Array] = np.asarray) -> tuple[Array, Array]:
    """What `reduce` makes of the energy (receiver, slot, band) at receivers anywhere, and their places."""
    model.reach.note_cut(xyz)
    side = 2 * TILE_WIDTH
    origin = 0.0 if model.is_stored else xyz[:, :2].min(axis=0, initial=np.inf)
    squares = np.unique((xyz[:, :2] - origin) // side, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(squares, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(squares[order])) + 1)[: len(xyz)]
    batch = Batch([PointTile(members, bounds_of(xyz[members])) for members in groups])

    class Reduced(Memory):
        def save(self, key: str, arrays: dict[str, Array]) -> None:
            self[key] = arrays | {"energy": reduce(arrays["energy"])}

    results = Reduced()
    TileRun(model, lambda setup, tile: Task(setup, xyz[tile.members], model.is_stored), results, False).run(
        [batch], "receiver"
    )
    values = reduce(np.zeros((0, *model.shape), np.float32))
    values, places = np.zeros((len(xyz), *values.shape[1:])), np.zeros(len(xyz), np.int8)
    for tile, key in batch.keyed:
        values[tile.members], places[tile.members] = results[key]["energy"], results[key]["places"]
    return values, places
