"""What all jobs that make a map share: its cells and tiles, its run folder, its outputs and its stated error."""

import math
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..assessment.measures import Measure
from ..assessment.sampling_error import AUDIBLE, Draw, SamplingError
from ..core import legend
from ..core.errors import InputError
from ..core.feedback import log
from ..core.messages import msg
from ..engine.cells import Cells
from ..io.crs import crs_name, reproject_bounds
from ..io.inputs.dem import Dem
from ..io.inputs.scene import Inputs
from ..methods.base import MethodRun
from ..run import Result, Run
from ..scene.site import common_bounds
from ..scene.terrain import Bounds
from ..settings import MapSettings
from ..tiling.folder import RUN, Folder, opened
from ..tiling.mosaic import Mosaic
from ..tiling.plan import MAX_SIDE, TILE_WIDTH, MapTile, Planner, Reach, sheets
from ..tiling.tasks import MapTask
from ..tiling.tile_input import TileInput
from . import areas
from .inputs import named_crs, open_inputs
from .isophones import check_band_limits, lines_outcome
from .map_files import MapFiles
from .tile_run import Batch, TileRun

MAX_CELLS = 2_000_000_000  # in reach of a source
MAX_RASTER_CELLS = 100_000_000_000  # with those that are not
MAX_TILE_SIDE, MIN_TILE_SIDE = 1024, 8  # cells
LIMITS = {"draft": 1.5, "standard": 0.5, "fine": 0.1}  # dB within which 95 % of cells should lie


def make_map(run: Run[MapSettings], prepare: Callable[[Inputs], tuple[MethodRun, Measure]]) -> Result:
    """Write the outputs that are asked for. `prepare` gives what to map."""
    options = run.options
    check_band_limits(options.band_limits)
    folder = run.keep(opened(options.run_folder or run_folder_of(options.output), RUN))
    with open_inputs(run) as inputs:
        named = areas.named_areas(run, inputs)
        area = shapely.union_all(shapely.force_2d(inputs.features("area").geometries)) if inputs.has("area") else None
        shapely.prepare(area)
        asked = _asked_bounds(run, inputs, area)
        model, measure = prepare(inputs)
        planner, cells = _planner(model, options, asked)
        batches = _batches(run, inputs, planner, named, asked, area)
        tiles = [tile for batch in batches for tile in batch.tiles]
        if not tiles:
            raise _nothing_in_reach(planner, inputs)
        log.info(
            msg(
                "The map has {columns:,} by {rows:,} cells in {crs_name}.",
                columns=cells.columns,
                rows=cells.rows,
                crs_name=crs_name(inputs.crs),
            )
        )
        if model.is_long_term:
            model.reach.note_cut(np.concatenate([_some_cells(tile) for tile in tiles[:: len(tiles) // 100 + 1]]))
        draw, height = Draw.for_map(sum(tile.size for tile in tiles), len(tiles)), options.receiver_height

        def make_task(setup: TileInput, tile: MapTile) -> MapTask:
            xy = tile.cells.centres(*np.nonzero(tile.wanted))
            receivers = np.column_stack([xy, setup.relief.sample(xy) + height])
            return MapTask(setup, receivers, model.is_stored, tile.cells, tile.wanted, height, measure, draw)

        tile_run = TileRun(model, make_task, folder, tolerant=bool(named))
        _compute(tile_run, batches, folder)
        keyed = [pair for batch in batches if not batch.failure for pair in batch.keyed]
        outcomes = {"tiles": len(tiles), "tiles_reused": tile_run.resumed + tile_run.reused}
        outcomes |= (error := _state_error(run, measure, [key for _, key in keyed], folder))
        tags = {f"RAILNOISE_{name.upper()}": str(value) for name, value in error.items() if value is not None}
        files = MapFiles(run, measure.names, inputs.crs, tags)
        result = areas.write_areas(files, named, batches, folder) if named else Result()
        if result.failure:  # the map of the whole would have a hole, and nothing in it would say so
            return result
        mosaic = Mosaic(cells, len(measure.names), keyed, folder)
        outcomes |= files.write_raster(run.draft("output"), mosaic)
        if not outcomes["cells"]:
            log.warning(msg("No cell has a level: all lie in buildings or out of reach."))
        if options.isophones or options.picture:
            is_whole = len(sheets(tiles)) == 1
            outcomes |= _draw(files, mosaic, model, tile_run.setup_of(tiles) if is_whole else None)
    result.outputs |= outcomes
    if not options.run_folder:
        result.when_written = folder.empty
    return result


def _some_cells(tile: MapTile) -> Array:
    rows, columns = np.nonzero(tile.wanted)
    step = len(rows) // 500 + 1
    return tile.cells.centres(rows[::step], columns[::step])


def run_folder_of(output: Path) -> Path:
    """Where a map's finished tiles wait, unless the user names a folder."""
    return output.with_name(f"{output.name}.tiles")


def _batches(
    run: Run[MapSettings],
    inputs: Inputs,
    planner: Planner,
    named: list[areas.Area],
    asked: Bounds | None,
    area: shapely.Geometry | None,
) -> list[Batch]:
    """The tiles of each named area, or else those of the whole map."""
    if named:
        return [own.plan(planner, _asked_bounds(run, inputs, None)) for own in named]
    return [Batch(list(planner.tiles(asked or planner.possible.bounds, area)))]


def _compute(tile_run: TileRun, batches: list[Batch], folder: Folder) -> None:
    try:
        tile_run.run(batches, "cell")
    except BaseException:
        if folder.files():
            log.warning(
                msg("The finished tiles are kept in {path}. The same run again goes on from them.", path=folder.path)
            )
        raise


def _asked_bounds(run: Run[MapSettings], inputs: Inputs, area: shapely.Geometry | None) -> Bounds | None:
    """The box that the extent and the area leave, in the working CRS; None if neither is given."""
    extent = run.options.extent
    if area is not None and area.is_empty:
        raise InputError(msg("area: the layer has no polygon. Check any filter or selection, or leave it out."))
    if extent is None:
        return None if area is None else area.bounds
    bounds = reproject_bounds(extent[:4], named_crs(extent.crs, inputs, "extent"), inputs.crs, "extent")
    if area is not None and common_bounds(bounds, area.bounds) is None:
        raise InputError(msg("The extent and the area do not overlap. Give only one of them."))
    return bounds if area is None else common_bounds(bounds, area.bounds)


def _planner(model: MethodRun, options: MapSettings, asked: Bounds | None) -> tuple[Planner, Cells]:
    """What cuts the map into tiles, and the cells of its raster."""
    relief, reach = model.inputs.bare_relief, model.reach.metres
    size = options.cell_size
    if not model.active_sources:
        raise InputError(msg("There is nothing to map: every track is a tunnel or has no trains. Check the traffic."))
    active_sources = possible = Reach([own.geometry for own in model.active_sources], reach)
    if model.is_stored:
        possible = Reach([own.geometry for own in model.possible], reach)
    bounds = asked or active_sources.bounds
    if asked is None and isinstance(relief, Dem):
        bounds = common_bounds(bounds, relief.bounds) or bounds
    cells = Cells.covering(bounds, size)
    for number, most in (
        (cells.rows * cells.columns, MAX_RASTER_CELLS),
        (active_sources.most_area(bounds) / size**2, MAX_CELLS),
    ):
        if number > most:
            raise InputError(
                msg(
                    "Cell size (--cell-size): {size:g} m asks for {number:,.0f} cells, and the limit is {most:,}. "
                    "Use cells of at least {size_2:.2g} m, or a smaller extent.",
                    size=size,
                    number=number,
                    most=most,
                    size_2=1.06 * size * math.sqrt(number / most),
                )
            )
    side = min(int(TILE_WIDTH / size), MAX_SIDE) // (2 if model.is_stored and not model.has_scatterers else 1)
    if options.tile_size:
        side = min(max(round(options.tile_size / size), MIN_TILE_SIDE), MAX_TILE_SIDE)
    return Planner(relief, active_sources, possible, size, max(side, 1), model.is_stored), cells


def _nothing_in_reach(planner: Planner, inputs: Inputs) -> InputError:
    (west, south), (east, north) = (
        planner.active_sources.vertices.min(axis=0),
        planner.active_sources.vertices.max(axis=0),
    )
    return InputError(
        msg(
            "No cell of the extent or area is on the DEM and within {distance:g} m of a source. The sources span "
            "{west:.0f},{east:.0f},{south:.0f},{north:.0f} (xmin,xmax,ymin,ymax in {crs_name}). Choose an extent "
            "there.",
            distance=planner.active_sources.distance,
            west=west,
            east=east,
            south=south,
            north=north,
            crs_name=crs_name(inputs.crs),
        )
    )


def _state_error(run: Run[MapSettings], measure: Measure, keys: list[str], folder: Folder) -> dict[str, Any]:
    """Put the map's numerical error in the log, and return it as outcomes."""
    errors = np.concatenate([[], *((folder.load(key) or {}).get("errors", []) for key in keys)])
    if not len(errors):
        log.info(
            msg(
                "No cell of the sample is over {audible:g} dB, so the numerical error is not estimated.",
                audible=AUDIBLE,
            )
        )
        return {"error_median": None, "error_p95": None, "error_cells": 0}
    error = SamplingError.of(errors)
    log.info(
        msg(
            "Numerical error in {title}: median {median:.2f} dB, 95 % within {p95:.2f} dB, from {cells} cells "
            "over {audible:g} dB that were computed again more finely.",
            title=legend.title(measure.names[0]),
            median=error.median,
            p95=error.p95,
            cells=error.cells,
            audible=AUDIBLE,
        )
    )
    if run.options.attenuation and error.p95 > LIMITS[run.options.accuracy]:
        log.warning(
            msg(
                "That is over the {limits:g} dB of this accuracy: the stored rays serve this traffic badly. Store "
                "the attenuation anew in an empty folder.",
                limits=LIMITS[run.options.accuracy],
            )
        )
    return {f"error_{name}": value for name, value in asdict(error).items()}


def _draw(files: MapFiles, mosaic: Mosaic, model: MethodRun, setup: TileInput | None) -> dict[str, Any]:
    """Write the isophones and the picture, which shows the obstacles of a `setup`."""
    run, leading = files.run, []
    for bands in files.write_isophones(run.outputs.get("isophones"), mosaic):
        if run.options.picture:
            own = bands[bands["indicator"] == files.names[0]]
            leading.append(
                own.set_geometry(own.simplify(max(mosaic.cells.rows, mosaic.cells.columns) * mosaic.cells.size / 1e4))
            )
    if run.options.picture:
        from ..reporting.picture import Backdrop, draw_map  # matplotlib takes a third of a second to import

        title = msg(
            "{indicator} at {height:g} m, {method}",
            indicator=legend.title(files.names[0]),
            height=run.options.receiver_height,
            method=msg(run.options.method_title),
        )
        backdrop = Backdrop.of(model.active_sources, setup.obstacles if setup else None)
        draw_map(run.draft("picture"), leading, backdrop, mosaic.cells.bounds, title, run.palette)
    return lines_outcome(run.outputs["isophones"]) if run.options.isophones else {}
