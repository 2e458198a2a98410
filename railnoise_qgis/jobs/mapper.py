"""What all jobs that make a map share: its cells, its raster, its stated error, its isophones and its picture."""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.features import rasterize
from rasterio.windows import Window

from .. import legend
from ..acoustics.spectra import to_decibels
from ..assessment.measures import Measure
from ..assessment.sampling_error import AUDIBLE, CellSample
from ..errors import InputError
from ..feedback import log
from ..io.crs import crs_name, reproject_bounds
from ..io.dem import Dem
from ..io.inputs import Inputs
from ..io.results import create_level_raster, write_isophones
from ..jit.compiler import Array
from ..mapping.cells import TILE, Cells, Tile, tiles
from ..mapping.engine import Engine
from ..mapping.lattice import cell_energies, cell_receivers
from ..scene.site import Site, grow
from ..scene.terrain import Bounds
from .common import check_band_limits, method_of, named_crs, open_inputs
from .isophones import MOST_APRON, lines_outcome, raster_isophones
from .runner import Result, Run

MOST_CELLS = 500_000_000
WIDEST_BUILDING = 400.0  # m; isophones run on beneath buildings up to this width


def make_map(run: Run, prepare: Callable[[Inputs, Bounds | None], tuple[Engine, Measure]]) -> Result:
    """Write the outputs that are asked for.

    `prepare` gives what to map, for receivers within some bounds or anywhere.
    """
    options = run.options
    check_band_limits(options["band_limits"])
    with open_inputs(run) as inputs:
        area = shapely.union_all(shapely.force_2d(inputs.features("area").geometries)) if inputs.has("area") else None
        shapely.prepare(area)
        asked = _asked_bounds(run, inputs, area)
        engine, measure = prepare(inputs, asked and grow(asked, options["cell_size"]))
        cells = _cells(run, engine.site, asked)
        with create_level_raster(run.scratch["output"], cells, measure.names, inputs.crs, run.tags) as raster:
            outcomes = _compute(run, engine, measure, cells, area, raster)
        if options["isophones"] or options["picture"]:
            outcomes |= _draw(run, engine.site, cells, area)
    return Result(outcomes)


def _common(a: Bounds, b: Bounds) -> Bounds | None:
    west, south, east, north = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
    return (west, south, east, north) if west < east and south < north else None


def _asked_bounds(run: Run, inputs: Inputs, area: shapely.Geometry | None) -> Bounds | None:
    """The box that the extent and the area leave, in the working CRS; None if neither is given."""
    extent = run.options["extent"]
    if area is not None and area.is_empty:
        raise InputError("area: the layer has no polygon. Check any filter or selection, or leave it out.")
    if extent is None:
        return None if area is None else area.bounds
    bounds = reproject_bounds(extent[:4], named_crs(extent.crs, inputs, "extent"), inputs.crs, "extent")
    if area is not None and _common(bounds, area.bounds) is None:
        raise InputError("The extent and the area do not overlap. Give only one of them.")
    return bounds if area is None else _common(bounds, area.bounds)


def _cells(run: Run, site: Site, asked: Bounds | None) -> Cells:
    if not site.groups:
        raise InputError("There is nothing to map: every track is a tunnel or has no trains. Check the traffic.")
    bounds = asked or grow(tuple(shapely.total_bounds(site.source_index.geometries)), run.options["max_distance"])
    if asked is None and isinstance(site.relief, Dem):
        bounds = _common(bounds, site.relief.bounds) or bounds
    cells = Cells.covering(bounds, run.options["cell_size"])
    if (number := cells.rows * cells.columns) > MOST_CELLS:
        least = 1.06 * cells.size * math.sqrt(number / MOST_CELLS)
        raise InputError(
            f"Cell size (--cell-size): {cells.size:g} m asks for {number:,} cells, and the limit is {MOST_CELLS:,}. "
            f"Use cells of at least {least:.2g} m, or a smaller extent."
        )
    return cells


def _wanted(engine: Engine, cells: Cells, area: shapely.Geometry | None, tile: Tile) -> Array:
    """Which of a tile's cells are in reach, in the area and on the DEM, packed eight columns to a byte."""
    rows, columns = cells.in_reach(engine.site, tile, engine.search.reach)
    xy = cells.centres(rows, columns)
    kept = engine.site.relief.covers(xy)
    if area is not None:
        kept &= shapely.intersects_xy(area, xy)
    mask = np.zeros((TILE, TILE), bool)
    mask[rows[kept] - tile[0].start, columns[kept] - tile[1].start] = True
    return np.packbits(mask, axis=1)


def _compute(
    run: Run, engine: Engine, measure: Measure, cells: Cells, area: shapely.Geometry | None, raster: Any
) -> dict[str, Any]:
    work = [
        (tile, mask) for tile in tiles(cells.rows, cells.columns) if (mask := _wanted(engine, cells, area, tile)).any()
    ]
    total = sum(int(np.unpackbits(mask).sum()) for _, mask in work)
    crs = crs_name(pyproj.CRS(raster.crs))
    if not total:
        west, south, east, north = shapely.total_bounds(engine.site.source_index.geometries)
        raise InputError(
            f"No cell of the extent or area is on the DEM and within {engine.search.reach:g} m of a source. "
            f"The sources span {west:.0f},{east:.0f},{south:.0f},{north:.0f} (xmin,xmax,ymin,ymax in {crs}). "
            "Choose an extent there."
        )
    log.info(f"Computing {total:,} of {cells.columns:,} by {cells.rows:,} cells in {crs}; threads: {engine.threads}.")
    progress = run.stage("Computing levels", total)
    with_level, highest, sample = 0, -np.inf, CellSample()
    for tile, mask in work:
        window, height = Window.from_slices(*tile), run.options["receiver_height"]
        rows, columns = np.add(np.argwhere(np.unpackbits(mask, axis=1)), (window.row_off, window.col_off)).T
        levels = to_decibels(cell_energies(measure.energies, engine, cells, rows, columns, height, progress))
        bands = np.full((len(measure.names), window.height, window.width), np.nan, np.float32)
        bands[:, rows - window.row_off, columns - window.col_off] = levels.T
        raster.write(bands, window=window)
        sample.offer(cell_receivers(engine, cells, rows, columns, height), levels[:, 0])
        leading = levels[~np.isnan(levels[:, 0]), 0]
        with_level, highest = with_level + len(leading), max(highest, leading.max(initial=-np.inf))
    if not with_level:
        log.warning("No cell has a level: all lie in buildings or out of reach.")
    outcomes = {"cells": with_level, f"highest_{measure.names[0]}": round(float(highest), 2) if with_level else None}
    return outcomes | _state_error(run, engine, measure, sample, raster)


def _state_error(run: Run, engine: Engine, measure: Measure, sample: CellSample, raster: Any) -> dict[str, Any]:
    """Put the map's numerical error in the log and the raster's metadata, and return it as outcomes."""
    if not sample.size:
        log.info(f"No cell is over {AUDIBLE:g} dB, so the numerical error is not estimated.")
        return {"error_median": None, "error_p95": None, "error_cells": 0}
    error = sample.check(engine, measure, run.stage("Estimating the numerical error", sample.size))
    log.info(
        f"Numerical error in {legend.title(measure.names[0])}: median {error.median:.2f} dB, 95 % within "
        f"{error.p95:.2f} dB, "
        f"from {error.cells} cells over {AUDIBLE:g} dB that were computed again more finely."
    )
    outcomes = {f"error_{name}": value for name, value in asdict(error).items()}
    raster.update_tags(**{f"RAILNOISE_{name.upper()}": value for name, value in outcomes.items()})
    return outcomes


def _draw(run: Run, site: Site, cells: Cells, area: shapely.Geometry | None) -> dict[str, Any]:
    solids = site.solid_index
    with rasterio.open(run.scratch["output"]) as raster:

        def under_buildings(tile: Tile, levels: Array) -> Array:
            window = Window.from_slices(*tile)
            near = solids.geometries[solids.query(shapely.box(*raster.window_bounds(window)))]
            if not len(near):
                return np.zeros(levels.shape, bool)
            covered = rasterize(near, levels.shape, transform=raster.window_transform(window), all_touched=True) > 0
            rows, columns = np.nonzero(covered)
            xy = cells.centres(rows + window.row_off, columns + window.col_off)
            covered[rows, columns] = site.relief.covers(xy) & (area is None or shapely.intersects_xy(area, xy))
            return covered

        apron = min(math.ceil(WIDEST_BUILDING / 2 / cells.size), MOST_APRON)
        bands, lines = raster_isophones(run, raster, under_buildings, apron)
        bounds, leading = tuple(raster.bounds), raster.descriptions[0]
    if run.options["picture"]:
        from ..assessment.picture import draw_map  # matplotlib takes a third of a second to import

        title = f"{legend.title(leading)} at {run.options['receiver_height']:g} m, {method_of(run).title}"
        draw_map(run.scratch["picture"], bands[bands["indicator"] == leading], site, bounds, title)
    if not run.options["isophones"]:
        return {}
    write_isophones(run.scratch["isophones"], bands, lines, run.tags)
    return lines_outcome(run.options["isophones"])
