"""Set up the method `sonrail`: its weather, and the modules that the layers allow."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...acoustics.indicators import PERIOD_COUNT
from ...acoustics.spectra import THIRDS
from ...arrays import Array
from ...assessment.explanation import Explanation
from ...core.errors import InputError, count, listing, suggest
from ...core.feedback import log
from ...core.messages import msg
from ...engine.accuracy import PathSearch
from ...engine.propagation import Conditions, Method
from ...engine.recorders import path_log
from ...scene.obstacles import Obstacles
from ...scene.portals import portal_radiators
from ...scene.railway import Railway
from ...scene.site import grow
from ...scene.sources import SourceGeometry
from ...scene.terrain import Bounds
from ...settings import Source
from ...tiling.tile_input import TileInput
from ..base import MethodRun
from . import emission, path
from .extras import SonrailExtras
from .scattering.edges import cut_edges
from .scattering.scatterers import FINENESS, Scattering
from .single_trains import for_single_trains
from .spec import MODULES, NEUTRAL
from .surroundings.cliffs import Patches, drawn_patches, joined, steep_patches
from .surroundings.cuttings import Cuttings, marked_walls
from .tables import CUTTINGS, PARTS, PORTALS, Settings, prepare
from .weather.climate import WeatherClass, default_climate, extreme_weathers
from .weather.table import read_climate

KERNELS = (path,)  # importing them registers them
TERMS = {
    "aatm": path_log.AIR,
    "aground": path_log.BOUNDARY,
    "afoliage": path_log.DETOUR,
    "ameteo": path_log.RETRO,
    "areflection": path_log.WALLS,
    "apattern": path_log.TRAIN,
}


class SonrailOptions(NamedTuple):
    """The values of the parameters in `spec`."""

    weather: Source | None
    modules: str | None
    cliffs: Source | None
    cliff_slope: float
    crossover: float
    coherent_distance: float
    diffuse_order: int
    foliage_limit: float


def chosen_modules(text: str | None, reflections: int) -> set[str]:
    """The modules that are not turned off."""
    words = (text or "all").casefold().replace(",", " ").replace(";", " ").split()
    for word in words:
        if word not in (*MODULES, "all", "none", "basic", "meteo"):
            raise InputError(
                msg(
                    "Modules (--modules): '{word}' is not one of {names}, all or none. {suggestion}",
                    word=word,
                    names=", ".join(MODULES),
                    suggestion=suggest(word, MODULES),
                )
            )
    chosen = set(MODULES) if "all" in words else set(words) & set(MODULES)
    return chosen - ({"walls"} if reflections == 0 else set())


class SonrailRun(MethodRun):
    """With the weather, and the modules that are chosen."""

    METHOD = Method(
        prepare=prepare,
        sources=emission.MODEL,
        bands=emission.BANDS,
        parts=PARTS,
        terms=TERMS,
    )

    @cached_property
    def _own(self) -> SonrailOptions:
        return SonrailOptions(**self.run.options.method_values)

    @cached_property
    def _climate(self) -> list[WeatherClass]:
        """The run's weather, which is empty for neutral air."""
        options, weather = self.run.options, self._own.weather
        if weather is None:
            return default_climate(options.temperature, options.humidity)
        if isinstance(weather, str) and weather.strip().casefold() == NEUTRAL:
            return []
        return read_climate(self.inputs.open_table("weather", weather), options.temperature, options.humidity)

    @cached_property
    def _modules(self) -> set[str]:
        return chosen_modules(self._own.modules, self.run.options.reflections)

    @cached_property
    def _wall_reach(self) -> float:
        return float(min(self.run.options.reflection_distance, self.reach.metres) * ("walls" in self._modules))

    @property
    def _may_have_cliffs(self) -> bool:
        return "cliffs" in self._modules and (self.inputs.has("cliffs") or self.run.options.has_dem)

    @property
    def margin(self) -> float:
        return super().margin + (super().margin if self._may_have_cliffs else self._wall_reach)

    @property
    def shape(self) -> tuple[int, int]:
        return PERIOD_COUNT * (1 + len(self.method.parts) * self.run.options.with_parts), len(THIRDS)

    @property
    def has_scatterers(self) -> bool:
        return self._may_have_cliffs or bool(self._wall_reach and self._own.diffuse_order)

    def _favourable(self) -> Array:
        return np.empty((0, 0))

    def _conditions(self, favourable: Array) -> Conditions:
        options, modules, climate = self.run.options, self._modules, self._climate
        if self._own.weather is None:
            log.default(
                msg("weather: none is given; default: a mild climate with wind from all sides alike, as in the manual.")
            )
        settings = Settings(
            climate,
            round(self.inputs.grid_north, 2),
            self.reach.metres,
            self._own.foliage_limit,
            max(self._own.crossover, 1.0) * ("walls" in modules),
            "cuttings" in modules,
            "forest" in modules and self.inputs.has("forest"),
            FINENESS[options.accuracy].tones_alike,
            self.threads,
        )
        return Conditions(options.temperature, options.humidity, favourable, 0, settings)

    def _radiators(self, railway: Railway) -> list[SourceGeometry]:
        portals = portal_radiators(railway, self.inputs.relief, PORTALS) if "portals" in self._modules else []
        return super()._radiators(railway) + portals

    def _search(self) -> PathSearch:
        options = self.run.options
        order = options.reflections * ("walls" in self._modules)
        return PathSearch(self.reach.metres, order, self._own.coherent_distance, lateral=False, train_barrier=False)

    @cached_property
    def _marked_walls(self) -> tuple[Array, Array]:
        return marked_walls(self.railway.tracks, self.inputs.relief)

    def _obstacles(self, near: Sequence[Bounds], sources: list[SourceGeometry]) -> Obstacles:
        self._forests = self.inputs.forests(near)
        return self.inputs.obstacles(
            near, sources, self.reach.metres, self.run.options, self._forests, self._marked_walls
        )

    def _complete(
        self, setup: TileInput, near: Sequence[Bounds], active_sources: list[SourceGeometry]
    ) -> tuple[TileInput, list[SourceGeometry]]:
        modules = self._modules
        fineness = FINENESS[self.run.options.accuracy]
        cuttings, secondary = Cuttings(setup.obstacles, setup.relief, [*setup.radiators, *active_sources]), []
        if "cuttings" in modules:
            secondary = cuttings.radiators(setup.radiators, CUTTINGS)
            active_sources = active_sources + (
                cuttings.radiators(active_sources, CUTTINGS) if self.is_stored else secondary
            )
        pieces = cut_edges(*(values if "forest" in modules else values[:0] for values in self._forests))
        order = self._own.diffuse_order * ("walls" in modules)
        extras = SonrailExtras(
            scattering=Scattering(order, self._wall_reach, cuttings.walls, pieces, fineness, "walls" in modules),
            cliffs=self._cliffs(setup, near, fineness.cliff_patch) if self._may_have_cliffs else joined([]),
        )
        bounces = setup.search.reflections
        if bounces < 2:  # `mirrors` finds the single reflections, but for those in cuttings
            has_barriers = len(setup.obstacles.screens) or setup.obstacles.solids.regions["is_screen"].any()
            bounces = int(bool(secondary or (bounces and "cuttings" in modules and has_barriers)))
        setup = replace(
            setup,
            radiators=setup.radiators + secondary,
            search=setup.search._replace(reflections=bounces),
            extras=extras,
        )
        if not self.is_long_term:
            extras = for_single_trains(extras, setup, near, self.long_term_sources)
            setup = replace(setup, extras=extras)
        _log_modules(setup, extras)
        return setup, active_sources

    def _cliffs(self, setup: TileInput, near: Sequence[Bounds], size: float) -> Patches:
        """The patches in reach: those of the layer if there is one, and else those of the DEM."""
        reach, boxes = setup.search.reach, np.array([grow(box, -setup.search.reach) for box in near])
        bounds = (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
        if not setup.radiators:
            return joined([])
        if self.inputs.has("cliffs"):
            patches = drawn_patches(*self.inputs.cliffs(near), setup.relief, size)
        else:
            slope = self._own.cliff_slope
            patches = steep_patches(setup.relief, setup.site.source_index, reach, bounds, slope, size)
        xy = patches.xyz[:, :2]
        kept = ((xy >= bounds[:2]) & (xy <= bounds[2:])).all(axis=1) & setup.site.in_reach(xy, reach)
        return Patches(*(values[kept] for values in patches))

    def plot_paths(self, file: Path, title: str, explanation: Explanation, paths: pd.DataFrame, number: int) -> None:
        """Draw the strongest path of each track and module, in the weathers that bend it down and up the most."""
        from ...reporting.path_panels import strongest_groups  # matplotlib takes a third of a second to import
        from .ray_plot import draw_rays

        shares, strongest = strongest_groups(paths, ["track_id", "module"], number)
        explanation.add_surfaces(strongest)
        panels = []
        for ((owner, module), share), index in zip(shares.items(), strongest, strict=True):
            route = explanation.route(index)
            east, north = np.diff(route.in_plan(np.array([0, np.inf])), axis=0)[0]
            weathers = extreme_weathers(self._climate, np.degrees(np.arctan2(east, north)) + self.inputs.grid_north)
            source = paths.at[index, "source"]
            caption = f"{owner}, {source}: the strongest path of '{module}', which brings {share:.0%}"
            panels.append((caption, route, weathers))
        draw_rays(file, f"{title}, after sonRAIL", panels, explanation.site)


RUN = SonrailRun


def _log_modules(setup: TileInput, extras: SonrailExtras) -> None:
    settings = setup.conditions.settings
    pieces = extras.scattering.pieces
    cliffs = extras.cliffs
    obstacles = setup.obstacles
    portals, cuttings = ({own.geometry for own in setup.radiators if own.part == part} for part in (PORTALS, CUTTINGS))
    has_walls = bool(settings.crossover and (len(obstacles.solids.polygons) or len(obstacles.screens)))
    found = {
        "walls": msg("coherent under {crossover:g} Hz", crossover=settings.crossover) * has_walls,
        "portals": count(len(portals), "track end") * bool(portals),
        "cuttings": msg("{sum:.0f} m of wall", sum=sum(line.length for line in cuttings)) * bool(cuttings),
        "forest": msg("{sum:.0f} m of edge", sum=pieces["length"].sum()) * bool(len(pieces)),
        "cliffs": msg("{sum:.0f} m2", sum=cliffs.areas.sum()) * bool(len(cliffs.areas)),
    }
    used = [
        "basic",
        *["meteo"] * bool(settings.climate),
        *(msg("{name} ({what})", name=name, what=what) for name, what in found.items() if what),
    ]
    log.info(msg("The levels are after sonRAIL, and not Empa's. Modules: {used}.", used=listing(used, 9)))
