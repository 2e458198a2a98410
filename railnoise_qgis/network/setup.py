"""All that the levels in one part of a network depend on, as plain data that can be keyed and sent."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..errors import InputError
from ..feedback import Progress
from ..jit.compiler import Array
from ..mapping.accuracy import ACCURACIES, Sampling, Search
from ..mapping.engine import Engine
from ..propagation import METHODS
from ..propagation.method import Conditions
from ..scene.cliffs import Patches, joined
from ..scene.obstacles import Obstacles, overlaps
from ..scene.site import Site, grow
from ..scene.sources import Radiator, SourceGroup, group_sources
from ..scene.strides import FARTHEST, RIM
from ..scene.terrain import Bounds, ReadRelief, Relief
from .digest import digest

Stage = Callable[[str, float], Progress]  # begins a stage with so much work
MOST_CLIFF_PATCHES = 50_000
SLACK = 2.0  # m

_tables: dict[str, Any] = {}  # the last that were made, since sonRAIL's take seconds
_making_tables = threading.Lock()


@dataclass(frozen=True)
class Setup:
    """Sources and their surroundings, with the name of a `method` and its settings.

    Energies have the `shape` (slot, band). `scattering` and `cliffs` are sonRAIL's.
    """

    relief: Relief
    obstacles: Obstacles
    radiators: list[Radiator]
    method: str
    conditions: Conditions
    search: Search
    sampling: Sampling
    shape: tuple[int, int]
    scattering: Any = None
    cliffs: Patches = field(default_factory=lambda: joined([]))

    @cached_property
    def site(self) -> Site:
        """The site, without the sources that cliffs make."""
        return Site(self.relief, self.obstacles, group_sources(self.radiators))

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree([radiator.geometry for radiator in self.radiators])

    def within(self, receivers: Bounds) -> "Setup":
        """What receivers within these bounds can hear. It needs no file, and nothing farther away leaves a trace."""
        reach, scattering = self.search.reach + SLACK, self.scattering
        cliffs = Patches(*(values[_inside(self.cliffs.xyz, grow(receivers, reach))] for values in self.cliffs))
        _check_cliffs(cliffs)
        bounds = grow(receivers, reach + (reach if len(cliffs.areas) else scattering.margin if scattering else 0.0))
        if scattering:
            pieces = scattering.pieces
            scattering = replace(
                scattering,
                left_out=scattering.left_out[_inside(scattering.left_out, bounds)],
                pieces=pieces[_inside(np.column_stack([pieces["x"], pieces["y"]]), bounds)],
            )
        near = np.sort(self._index.query(shapely.box(*grow(bounds, 2 * FARTHEST)), "intersects"))  # as strides need
        return replace(
            self,
            relief=ReadRelief(self.relief.window(grow(bounds, RIM))),
            obstacles=self.obstacles.within(bounds),
            radiators=[self.radiators[k] for k in near],
            scattering=scattering,
            cliffs=cliffs,
        )

    def engine(self, threads: int, stage: Stage) -> Engine:
        """Make the method's tables, and light the cliffs."""
        with _making_tables:
            if (key := digest(self.method, self.conditions)) not in _tables:
                _tables.clear()
                _tables[key] = METHODS[self.method].prepare(self.conditions)
            tables = _tables[key]
        engine = Engine(self.site, tables, self.search, self.sampling, threads, self.shape)
        if self.scattering:
            engine = replace(engine, scattering=replace(self.scattering, stage=stage), rays=tables.rays[0, 0, 0].size)
        return self._with_cliffs(engine, stage) if len(self.cliffs.areas) and self.radiators else engine

    def without_scatterers(self) -> "Setup":
        """The same without diffuse walls and cliffs, which have to be lit before any receiver is computed."""
        scattering = self.scattering and replace(self.scattering, order=0)
        return replace(self, scattering=scattering, cliffs=joined([]))

    @property
    def has_scatterers(self) -> bool:
        """Whether `without_scatterers` leaves anything out."""
        has_walls = len(self.obstacles.solids.polygons) or len(self.obstacles.barriers)
        return bool(len(self.cliffs.areas) or (self.scattering and self.scattering.order and has_walls))

    def _with_cliffs(self, engine: Engine, stage: Stage) -> Engine:
        """The cliffs' errors average out, so they are lit a step more coarsely."""
        from ..mapping.scattering.cliffs import cliff_radiators  # the other methods need none of sonRAIL's modules

        _check_cliffs(self.cliffs)
        nothing = replace(engine.scattering, order=0, margin=0.0, pieces=engine.scattering.pieces[:0])
        sampling = ACCURACIES["standard" if self.sampling.relief == 0 else "draft"]
        progress = stage("Lighting the cliffs", len(self.cliffs.areas))
        lit = cliff_radiators(replace(engine, sampling=sampling, scattering=nothing), self.cliffs, progress)
        groups = [*engine.site.groups, *([SourceGroup(lit, secondary=True)] if lit else [])]
        return replace(engine, site=replace(engine.site, groups=groups))


def _inside(points: Array, bounds: Bounds) -> Array:
    return overlaps(np.tile(points[:, :2], 2), bounds)


def _check_cliffs(cliffs: Patches) -> None:
    if len(cliffs.areas) > MOST_CLIFF_PATCHES:
        raise InputError(
            f"cliffs: {cliffs.areas.sum():,.0f} m2 are in reach at once, which is over {MOST_CLIFF_PATCHES:,} patches. "
            "Raise the slope (--cliff-slope), or leave the module out (--modules). "
            "A DEM that holds the roofs has a cliff at every wall."
        )
