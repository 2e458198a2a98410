"""All that the levels in one part of a network depend on, as plain data that can be keyed and sent."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from ..arrays import Array
from ..core.feedback import Progress
from ..engine.accuracy import PathSearch, Sampling
from ..engine.driver import Engine
from ..engine.propagation import Conditions
from ..scene.obstacles import Obstacles
from ..scene.site import Site, grow
from ..scene.sources import SourceGeometry, group_sources
from ..scene.strides import FARTHEST, RIM
from ..scene.terrain import Bounds, TerrainModel, TerrainWindow
from .digest import digest

Arrays = dict[str, Array]
Stage = Callable[[str, float], Progress]  # begins a stage with so much work
SLACK = 2.0  # m

_tables: dict[str, Any] = {}  # the last that were made, since sonRAIL's take seconds
_making_tables = threading.Lock()


@dataclass(frozen=True)
class Extras:
    """What a method adds to a tile beyond its paths, such as sound that walls scatter. This base adds nothing."""

    def within(self, receivers: Bounds, max_distance: float) -> tuple[Self, Bounds]:
        """The part that receivers within some bounds can hear, and the bounds of the scene that they need."""
        return self, grow(receivers, max_distance)

    def complete(self, engine: Engine, tile: "TileInput", stage: Stage) -> Engine:
        """The tile's engine with these extras."""
        return engine

    def has_scatterers(self, obstacles: Obstacles) -> bool:
        """Whether anything has to be worked out for the whole tile before any receiver is computed."""
        return False

    def without_scatterers(self) -> Self:
        """The same without that."""
        return self

    def for_any_traffic(self) -> Self:
        """The same, sampled finely enough for stored attenuation."""
        return self

    def stored_scattering(
        self, tile: "TileInput", receivers: Array, skip_roofs: bool, threads: int, stage: Stage
    ) -> tuple[Array, Array, Array]:
        """The arrays `groups`, `reference` and `scattered` of a stored attenuation; see docs/networks.md."""
        nothing = np.empty((0, len(receivers), *tile.shape), np.uint16)
        return np.zeros(len(tile.radiators), int), np.empty((0, tile.shape[1])), nothing


@dataclass(frozen=True)
class TileInput:
    """Sources and their surroundings, with the name of a `method` and its settings.

    Energies have the `shape` (slot, band).
    """

    relief: TerrainModel
    obstacles: Obstacles
    radiators: list[SourceGeometry]
    method: str
    prepare_tables: Callable[[Conditions], Any] = field(compare=False)
    conditions: Conditions
    search: PathSearch
    sampling: Sampling
    shape: tuple[int, int]
    extras: Extras = field(default_factory=Extras)

    @cached_property
    def site(self) -> Site:
        """The site, without any sources that the extras add."""
        return Site(self.relief, self.obstacles, group_sources(self.radiators))

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree([radiator.geometry for radiator in self.radiators])

    def within(self, receivers: Bounds) -> "TileInput":
        """What receivers within these bounds can hear. It needs no file, and nothing farther away leaves a trace."""
        extras, bounds = self.extras.within(receivers, self.search.reach + SLACK)
        near = np.sort(self._index.query(shapely.box(*grow(bounds, 2 * FARTHEST)), "intersects"))  # as strides need
        return replace(
            self,
            relief=TerrainWindow(self.relief.window(grow(bounds, RIM))),
            obstacles=self.obstacles.within(bounds),
            radiators=[self.radiators[k] for k in near],
            extras=extras,
        )

    def engine(self, threads: int, stage: Stage) -> Engine:
        """Make the method's tables, and have its extras complete the engine."""
        with _making_tables:
            if (key := digest(self.method, self.conditions)) not in _tables:
                _tables.clear()
                _tables[key] = self.prepare_tables(self.conditions)
            tables = _tables[key]
        engine = Engine(self.site, tables, self.search, self.sampling, threads, self.shape)
        return self.extras.complete(engine, self, stage)

    def without_scatterers(self) -> "TileInput":
        """The same without what has to be worked out for the whole tile before any receiver is computed."""
        return replace(self, extras=self.extras.without_scatterers())

    @property
    def has_scatterers(self) -> bool:
        """Whether `without_scatterers` leaves anything out."""
        return self.extras.has_scatterers(self.obstacles)
