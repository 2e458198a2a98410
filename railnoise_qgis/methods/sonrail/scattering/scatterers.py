"""The walls and forest edges around a block of receivers, made ready once, and what they add at each receiver."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from ....acoustics.indicators import PERIOD_COUNT
from ....arrays import Array, Records
from ....core.feedback import Progress, log
from ....core.messages import msg
from ....engine.driver import Engine
from ....engine.receivers import Workspace, add_scattered, allocate_workspace
from ....engine.recorders.arrivals import is_heard
from ....engine.view import View
from ....jit.bands import load, splat, store, where_above
from ....jit.compiler import announcing_compilation, inline, kernel
from ....jit.dispatch import implements
from ....paths.tracing import rewind
from ....scene.arrays import STEEPEST_TILT, Scene, Sources
from ....scene.compass import FULL_TURN, from_turn
from ....scene.obstacles import overlaps, segment_bounds
from ....scene.site import contains, grow
from ....scene.terrain import Bounds
from ..bands import FREQUENCY, GROUPS
from ..mirrors.chords import find_chords
from ..mirrors.faces import find_joints
from ..mirrors.kirchhoff import GROUND_GAIN
from ..mirrors.search import Mirrors, add_mirrors
from ..tables import WALLS
from .edges import add_forest_edges, sample_sources
from .lighting import exchange, light_columns
from .patches import NEAR, Patches, cut_walls, gather, trace_to_walls

MAX_PATCHES = 800_000
BATCH = 256  # columns


class Fineness(NamedTuple):
    """How finely the modules are worked out.

    patch, cliff_patch: the size of a wall's patches and of a cliff's [m]
    source_rays, wall_rays: the rays from a patch to the sources, and to other walls
    far_step: one in so many rays looks for distant patches
    draws: from a piece of forest edge
    near: the distance up to which every piece of forest edge counts [m]
    tones_alike: as in `tables.Settings`
    """

    patch: float
    cliff_patch: float
    source_rays: int
    wall_rays: int
    far_step: int
    draws: int
    near: float
    tones_alike: int


FINENESS = {
    "draft": Fineness(8.0, 20.0, 16, 8, 2, 1, 50.0, 9),
    "standard": Fineness(4.0, 10.0, 48, 12, 2, 2, 100.0, 9),
    "fine": Fineness(2.0, 5.0, 128, 32, 1, 24, math.inf, 3),
}


class Scatterers(NamedTuple):
    """What scatters the sound of one group of sources.

    The last group that is not secondary has the `patches` of all. Secondary groups have no `mirrors`.
    """

    patches: Patches
    wall_reach: float
    far_step: int
    pieces: Records
    samples: Records
    draws: int
    near: float
    mirrors: Mirrors


@inline
def _add_diffuse(scatterers: Scatterers, view: View, spare: Array, energy: Array) -> None:
    scene, profile, reach, step = view.scene, view.profile, scatterers.wall_reach, scatterers.far_step
    rays = step * (view.sampling.sighted // (2 * step) + 1)
    for k in range(rays):
        dx, dy, radians = from_turn(FULL_TURN * (k + 0.501) / rays)
        trace_to_walls(scene, profile, view.receiver, dx, dy, min(reach, NEAR) if k % step else reach)
        angle = radians * FULL_TURN / rays
        gather(scene, profile, scatterers.patches, view.tables.air, 0.0, angle, step, False, spare)
        rewind(scene, profile, 0, 0)
    for row in range(PERIOD_COUNT * GROUPS):
        diffuse = where_above(view.tables.crossover, load(FREQUENCY, row % GROUPS), 0.0, GROUND_GAIN * load(spare, row))
        store(spare, row, splat(0.0))
        store(energy, row, load(energy, row) + diffuse)
        if len(energy) > PERIOD_COUNT:
            part = WALLS * PERIOD_COUNT * GROUPS + row
            store(energy, part, load(energy, part) + diffuse)


@implements(add_scattered, Scatterers)
@kernel
def _add_scattered(scatterers: Scatterers, view: View, spare: Array, energy: Array) -> None:
    if len(scatterers.mirrors.joints):
        add_mirrors(view, scatterers.mirrors, energy)
    timed = view.arrivals.number[0]
    add_forest_edges(view, scatterers.pieces, scatterers.samples, scatterers.draws, scatterers.near, energy)
    view.arrivals.number[0] = timed  # a scattered path stands for no piece of track, and so has no time
    if len(scatterers.patches.columns) and is_heard(energy, view.sources.weights):  # out of reach, there is no level
        _add_diffuse(scatterers, view, spare, energy)


@dataclass
class Scattering:
    """Diffuse walls up to an `order`, 0 for none, that exchange sound within `margin` [m]; and `pieces` of forest edge.

    The walls whose middles are `left_out` belong to cuttings. Single coherent reflections count if `mirrors`.
    """

    order: int
    margin: float
    left_out: Array
    pieces: Records
    fineness: Fineness
    mirrors: bool
    stage: Callable[[str, float], Progress] = field(default=partial(Progress, None), compare=False)
    _last: dict[str, Any] = field(default_factory=dict, init=False, compare=False)

    def around(self, engine: Engine, scene: Scene, sources: list[Sources], bounds: Bounds) -> list[Scatterers]:
        """The scatterers of each group, for receivers within the bounds."""
        if not (self._last and self._last["walls"] is scene.walls and contains(self._last["bounds"], bounds)):
            self._last.clear()
            self._last.update(walls=scene.walls, bounds=bounds, found=self._prepare(engine, scene, sources, bounds))
        return list(self._last["found"])

    def _prepare(self, engine: Engine, scene: Scene, sources: list[Sources], bounds: Bounds) -> list[Scatterers]:
        xy = np.column_stack([self.pieces["x"], self.pieces["y"]])
        pieces = self.pieces[overlaps(np.hstack([xy, xy]), grow(bounds, engine.search.reach))]
        primary = [k for k, group in enumerate(sources) if not group.secondary]
        lit = self._lit_patches(engine, scene, [sources[k] for k in primary], bounds)
        unlit = cut_walls(scene, np.zeros(len(scene.walls), bool), 1.0)
        joints = find_joints(scene.walls[: scene.obstacles[-1] if self.mirrors else 0])
        found = []
        for k, group in enumerate(sources):
            own = pieces if k in primary else pieces[:0]
            samples = sample_sources(own, group, engine.search.reach)
            found.append(
                Scatterers(
                    lit if k == primary[-1] else unlit,
                    self.margin,
                    self.fineness.far_step,
                    own,
                    samples,
                    self.fineness.draws,
                    self.fineness.near,
                    Mirrors(joints if k in primary else joints[:0], find_chords(group.lines)),
                )
            )
        return found

    def _wanted(self, scene: Scene, bounds: Bounds) -> Array:
        walls = scene.walls[: scene.obstacles[-1] if self.order else 0]
        wanted = overlaps(segment_bounds(walls), grow(bounds, self.margin)) & (
            np.abs(scene.tilts[walls["material"]]) < STEEPEST_TILT
        )
        wanted &= walls["deck"] == 0
        middles = shapely.points((walls["x0"] + walls["x1"]) / 2, (walls["y0"] + walls["y1"]) / 2)
        wanted[shapely.STRtree(middles).query(shapely.points(self.left_out), "dwithin", 0.01)[1]] = False
        return np.pad(wanted, (0, len(scene.walls) - len(walls)))

    def _lit_patches(self, engine: Engine, scene: Scene, sources: list[Sources], bounds: Bounds) -> Patches:
        wanted, size, fineness, air = self._wanted(scene, bounds), self.fineness.patch, self.fineness, engine.tables.air
        while len((patches := cut_walls(scene, wanted, size)).irradiance) > MAX_PATCHES and size < 100:
            size *= 1.25
        if size > fineness.patch:
            log.info(
                msg(
                    "There are so many walls that their patches are {size:.1f} m wide, not {patch:g} m.",
                    size=size,
                    patch=fineness.patch,
                )
            )
        if not len(patches.columns):
            return patches
        progress, direct = self.stage(msg("Lighting the walls"), self.order * len(patches.columns)), patches.irradiance

        def light(work: Workspace, columns: Records) -> None:
            for group in sources:
                fixed = scene, group, work.profile, work.fan.directions, work.crossings, air
                light_columns(*fixed, columns, engine.search.reach, fineness.source_rays, direct)

        def run(step: Callable[[Workspace, Records], None]) -> None:
            def batches(starts: range) -> None:
                work = allocate_workspace(scene, sources, engine.search, engine.sampling, engine.shape, engine.rays)
                for start in starts:
                    step(work, patches.columns[start : start + BATCH])

            with announcing_compilation(), ThreadPoolExecutor(engine.threads) as pool:
                for first in range(0, len(patches.columns), 8 * BATCH * engine.threads):  # so that it can be cancelled
                    last = min(first + 8 * BATCH * engine.threads, len(patches.columns))
                    list(
                        pool.map(
                            batches,
                            [range(first + k * BATCH, last, engine.threads * BATCH) for k in range(engine.threads)],
                        )
                    )
                    progress.advance(last - first)

        run(light)
        for order in range(2, self.order + 1):  # each round adds one order to all that came before
            following = direct.copy()
            # The last round works the second order out anew, so the others serve only the faint higher ones.
            rays = fineness.wall_rays if order == self.order else fineness.wall_rays // 2
            run(lambda work, columns, lit=patches, rays=rays, into=following: exchange(  # type: ignore[misc]
                scene, work.profile, lit, air, columns, self.margin, rays, fineness.far_step, into
            ))  # fmt: skip
            patches = patches._replace(irradiance=following)
        return patches
