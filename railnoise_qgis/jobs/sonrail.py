"""Set up the method `sonrail`: its weather, and the modules that the layers allow."""

from dataclasses import replace

import numpy as np
import shapely

from ..acoustics.indicators import PERIOD_COUNT
from ..acoustics.spectra import THIRDS
from ..errors import InputError, count, listing, suggest
from ..feedback import log
from ..io.inputs import Inputs
from ..jit.compiler import Records
from ..mapping.accuracy import ACCURACIES, Search
from ..mapping.engine import Engine
from ..mapping.scattering.cliffs import cliff_radiators
from ..mapping.scattering.edges import cut_edges
from ..mapping.scattering.scatterers import FINENESS, Scattering
from ..propagation.method import Conditions
from ..propagation.sonrail import METHOD
from ..propagation.sonrail.tables import CUTTINGS, PORTALS, Settings
from ..scene.cliffs import Patches, drawn_patches, joined, steep_patches
from ..scene.cuttings import Cuttings, marked_walls
from ..scene.portals import portal_radiators
from ..scene.railway import Radiators, Railway
from ..scene.site import Site, grow
from ..scene.sources import Radiator, SourceGroup, group_sources
from ..scene.terrain import Bounds
from ..weather.climate import Case, default_climate
from .declarations.sonrail import MODULES, NEUTRAL
from .options import describe_settings
from .runner import Run

MOST_CLIFF_PATCHES = 50_000


def chosen_modules(run: Run) -> set[str]:
    """The modules that are not turned off."""
    words = (run.options["modules"] or "all").casefold().replace(",", " ").replace(";", " ").split()
    for word in words:
        if word not in (*MODULES, "all", "none", "basic", "meteo"):
            raise InputError(
                f"Modules (--modules): '{word}' is not one of {', '.join(MODULES)}, all or none. "
                f"{suggest(word, MODULES)}"
            )
    chosen = set(MODULES) if "all" in words else set(words) & set(MODULES)
    return chosen - ({"walls"} if run.options["reflections"] == 0 else set())


def climate_of(run: Run, inputs: Inputs) -> list[Case]:
    """The run's weather, which is empty for neutral air."""
    options = run.options
    if options["weather"] is None:
        return default_climate(options["temperature"], options["humidity"])
    return (
        []
        if isinstance(options["weather"], str) and options["weather"].strip().casefold() == NEUTRAL
        else inputs.climate
    )


def build_engine(
    run: Run, inputs: Inputs, railway: Railway, receivers: Bounds | None, threads: int, apart: bool
) -> Engine:
    """The engine, with slots for each module if they are wanted `apart`."""
    options, modules, climate = run.options, chosen_modules(run), climate_of(run, inputs)
    if options["weather"] is None:
        log.info("weather: none is given; default: a mild climate with wind from all sides alike, as in the manual.")
    margin = min(options["reflection_distance"], options["max_distance"]) * ("walls" in modules)
    fineness = FINENESS[options["accuracy"]]
    radiators = Radiators(METHOD.sources).of(railway.sections()) + inputs.other_sources(METHOD.bands)
    portals = portal_radiators(railway, inputs.relief, PORTALS) if "portals" in modules else []
    walls = marked_walls(railway.tracks, inputs.relief)
    site = inputs.site(
        radiators + portals, railway.decks, receivers and grow(receivers, margin), with_trees=True, more_walls=walls
    )
    cuttings = Cuttings(site.obstacles, site.relief)
    secondary = cuttings.radiators(radiators, CUTTINGS) if "cuttings" in modules else []
    site = replace(site, groups=group_sources(radiators + portals + secondary))
    forests, heights = inputs.forests if "forest" in modules else (np.empty(0, object), np.empty(0))
    pieces = cut_edges(forests, heights)
    has_cliffs = "cliffs" in modules and site.groups
    cliffs = _cliffs(run, inputs, site, receivers, fineness.cliff_patch) if has_cliffs else joined([])

    log.info(describe_settings(run.job, options))
    has_walls = "walls" in modules and bool(len(site.obstacles.solids.polygons) or len(site.obstacles.barriers))
    _log_modules(run, bool(climate), has_walls, portals, secondary, pieces, cliffs)

    order = options["reflections"] if has_walls else int(bool(secondary))
    search = Search(options["max_distance"], order, options["coherent_distance"], lateral=False, train_barrier=False)
    crossover = max(options["crossover"], 1.0) * has_walls
    settings = Settings(
        climate,
        inputs.grid_north,
        search.reach,
        options["foliage_limit"],
        crossover,
        bool(secondary),
        bool(len(pieces)),
        threads,
    )
    tables = METHOD.prepare(Conditions(options["temperature"], options["humidity"], np.empty((0, 0)), 0, settings))
    scattering = Scattering(options["diffuse_order"] * has_walls, margin, cuttings.walls, pieces, fineness, run.stage)
    shape = PERIOD_COUNT * (1 + len(METHOD.parts) * apart), len(THIRDS)
    engine = Engine(
        site, tables, search, ACCURACIES[options["accuracy"]], threads, shape, scattering, tables.rays[0, 0, 0].size
    )
    return _with_cliffs(run, engine, cliffs) if len(cliffs.areas) else engine


def _log_modules(
    run: Run,
    has_weather: bool,
    has_walls: bool,
    portals: list[Radiator],
    secondary: list[Radiator],
    pieces: Records,
    cliffs: Patches,
) -> None:
    found = {
        "walls": f"coherent under {run.options['crossover']:g} Hz" * has_walls,
        "portals": count(len({radiator.geometry.wkb for radiator in portals}), "track end") * bool(portals),
        "cuttings": f"{sum(radiator.geometry.length for radiator in secondary):.0f} m of wall" * bool(secondary),
        "forest": f"{pieces['length'].sum():.0f} m of edge" * bool(len(pieces)),
        "cliffs": f"{cliffs.areas.sum():.0f} m2" * bool(len(cliffs.areas)),
    }
    used = ["basic", *["meteo"] * has_weather, *(f"{name} ({what})" for name, what in found.items() if what)]
    log.info(f"The levels are after sonRAIL, and not Empa's. Modules: {listing(used, 9)}.")


def _with_cliffs(run: Run, engine: Engine, cliffs: Patches) -> Engine:
    """The engine with the cliffs as further sources. Their errors average out, so they are lit a step more coarsely."""
    nothing = replace(engine.scattering, order=0, margin=0.0, pieces=engine.scattering.pieces[:0])
    sampling = ACCURACIES["standard" if run.options["accuracy"] == "fine" else "draft"]
    progress = run.stage("Lighting the cliffs", len(cliffs.areas))
    lit = cliff_radiators(replace(engine, sampling=sampling, scattering=nothing), cliffs, progress)
    groups = [*engine.site.groups, *([SourceGroup(lit, secondary=True)] if lit else [])]
    return replace(engine, site=replace(engine.site, groups=groups))


def _cliffs(run: Run, inputs: Inputs, site: Site, receivers: Bounds | None, size: float) -> Patches:
    """The patches in reach: those of the layer if there is one, and else those of the DEM."""
    reach = run.options["max_distance"]
    bounds = grow(receivers or tuple(shapely.total_bounds(site.source_index.geometries)), reach)
    if inputs.has("cliffs"):
        patches = drawn_patches(*inputs.cliffs(), site.relief, size)
    else:
        patches = steep_patches(site.relief, site.source_index, reach, bounds, run.options["cliff_slope"], size)
    xy = patches.xyz[:, :2]
    kept = ((xy >= bounds[:2]) & (xy <= bounds[2:])).all(axis=1) & site.in_reach(xy, reach)
    if kept.sum() > MOST_CLIFF_PATCHES:
        raise InputError(
            f"cliffs: {patches.areas[kept].sum():,.0f} m2 are in reach, which is over {MOST_CLIFF_PATCHES:,} patches. "
            "Map a smaller extent, raise the slope (--cliff-slope), or leave the module out (--modules). "
            "A DEM that holds the roofs has a cliff at every wall."
        )
    return Patches(*(values[kept] for values in patches))
