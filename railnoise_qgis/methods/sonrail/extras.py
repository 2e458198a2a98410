"""What sonRAIL adds to a tile: diffuse walls, forest edges and cliffs."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Array
from ...core.errors import InputError
from ...core.messages import msg
from ...engine.accuracy import ACCURACIES
from ...engine.driver import Engine
from ...scene.obstacles import Obstacles, overlaps
from ...scene.site import grow
from ...scene.sources import SourceGroup
from ...scene.terrain import Bounds
from ...tiling.tile_input import Extras, Stage, TileInput
from .basic import ROOM
from .scattering.cliffs import cliff_radiators
from .scattering.edges import SAMPLES
from .scattering.scatterers import Scattering
from .stored import scattered_by_group
from .surroundings.cliffs import Patches, joined

MAX_CLIFF_PATCHES = 50_000


@dataclass(frozen=True)
class SonrailExtras(Extras):
    """The walls and forest edges that mirror and scatter, and the patches of the cliffs."""

    scattering: Scattering
    cliffs: Patches

    def within(self, receivers: Bounds, max_distance: float) -> tuple[Self, Bounds]:
        in_reach = _inside(self.cliffs.xyz, grow(receivers, max_distance))
        cliffs = Patches(*(values[in_reach] for values in self.cliffs))
        _check_size(cliffs)
        bounds = grow(receivers, max_distance + (max_distance if len(cliffs.areas) else self.scattering.margin))
        left_out, pieces = self.scattering.left_out, self.scattering.pieces
        scattering = replace(
            self.scattering,
            left_out=left_out[_inside(left_out, bounds)],
            pieces=pieces[_inside(np.column_stack([pieces["x"], pieces["y"]]), bounds)],
        )
        return replace(self, scattering=scattering, cliffs=cliffs), bounds

    def complete(self, engine: Engine, tile: TileInput, stage: Stage) -> Engine:
        scattering = replace(self.scattering, stage=stage)
        engine = replace(engine, scattering=scattering, rays=max(engine.tables.rays[0, 0, 0].size, ROOM))
        return self._with_cliffs(engine, stage) if len(self.cliffs.areas) and tile.radiators else engine

    def has_scatterers(self, obstacles: Obstacles) -> bool:
        has_walls = len(obstacles.solids.polygons) or len(obstacles.screens)
        return bool(len(self.cliffs.areas) or (self.scattering.order and has_walls))

    def without_scatterers(self) -> Self:
        return replace(self, scattering=replace(self.scattering, order=0), cliffs=joined([]))

    def for_any_traffic(self) -> Self:
        """Whichever track is loud should have enough of a forest edge's samples."""
        fineness = self.scattering.fineness
        finer = fineness._replace(draws=min(4 * fineness.draws, SAMPLES))
        return replace(self, scattering=replace(self.scattering, fineness=finer))

    def stored_scattering(
        self, tile: TileInput, receivers: Array, skip_roofs: bool, threads: int, stage: Stage
    ) -> tuple[Array, Array, Array]:
        if not (tile.has_scatterers and len(receivers) and tile.radiators):
            return super().stored_scattering(tile, receivers, skip_roofs, threads, stage)
        diffuse = replace(self, scattering=replace(self.scattering, pieces=self.scattering.pieces[:0], mirrors=False))
        return scattered_by_group(replace(tile, extras=diffuse), receivers, skip_roofs, threads, stage)

    def _with_cliffs(self, engine: Engine, stage: Stage) -> Engine:
        """The cliffs' errors average out, so they are lit a step more coarsely."""
        _check_size(self.cliffs)
        nothing = replace(engine.scattering, order=0, margin=0.0, pieces=engine.scattering.pieces[:0], mirrors=False)
        sampling = ACCURACIES["standard" if engine.sampling.relief == 0 else "draft"]
        progress = stage(msg("Lighting the cliffs"), len(self.cliffs.areas))
        lit = cliff_radiators(replace(engine, sampling=sampling, scattering=nothing), self.cliffs, progress)
        groups = [*engine.site.groups, *([SourceGroup(lit, secondary=True)] if lit else [])]
        return replace(engine, site=replace(engine.site, groups=groups))


def _inside(points: Array, bounds: Bounds) -> Array:
    return overlaps(np.tile(points[:, :2], 2), bounds)


def _check_size(cliffs: Patches) -> None:
    if len(cliffs.areas) > MAX_CLIFF_PATCHES:
        raise InputError(
            msg(
                "cliffs: {sum:,.0f} m2 are in reach at once, which is over {max_cliff_patches:,} patches. Raise "
                "the slope (--cliff-slope), or leave the module out (--modules). A DEM that holds the roofs has a "
                "cliff at every wall.",
                sum=cliffs.areas.sum(),
                max_cliff_patches=MAX_CLIFF_PATCHES,
            )
        )
