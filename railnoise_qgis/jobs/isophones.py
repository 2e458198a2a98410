"""The job `isophones`: bands and lines from any level raster."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
from rasterio.windows import Window

from ..assessment.isophones import LevelGrid, narrow_gaps, trace_isophones
from ..feedback import log
from ..io.dem import open_raster, read_band
from ..io.results import LINES_LAYER, isophone_frames, write_isophones
from ..jit.compiler import Array
from ..mapping.cells import Tile
from .common import check_band_limits
from .options import describe_settings
from .runner import Result, Run

MOST_APRON = 400  # cells
NO_LEVEL = (-98.0, 250.0)  # dB; a value outside, such as another program's -99, is no-data


def run(run: Run) -> Result:
    """Write the isophones of every band of the raster."""
    check_band_limits(run.options["band_limits"])
    with open_raster(run.options["input"], "input") as raster:
        log.info(describe_settings(run.job, run.options))
        crs = pyproj.CRS(raster.crs.to_wkt())
        metres_per_unit = crs.axis_info[0].unit_conversion_factor * (6_371_000 if crs.is_geographic else 1)
        width = min(int(run.options["max_gap"] / (raster.res[1] * metres_per_unit)), MOST_APRON // 2)
        bands, lines = raster_isophones(run, raster, lambda _, levels: narrow_gaps(levels, width), 2 * width)
    write_isophones(run.scratch["output"], bands, lines, run.tags)
    return Result(lines_outcome(run.options["output"]), bands)


def lines_outcome(path: Path) -> dict[str, Any]:
    """The outcome that names the lines in a file of isophones."""
    return {"isophone_lines": f"{path}|layername={LINES_LAYER}"}


def raster_isophones(
    run: Run, raster: Any, gaps: Callable[[Tile, Array], Array], apron: int
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The bands and the lines of an open raster. `gaps` and `apron` are those of `LevelGrid`."""

    def read(band: int, tile: Tile) -> Array:
        levels = read_band(raster, band + 1, "input", window=Window.from_slices(*tile))
        levels = levels * np.float32(raster.scales[band]) + np.float32(raster.offsets[band])
        return np.where((levels > NO_LEVEL[0]) & (levels < NO_LEVEL[1]), levels, np.nan)

    limits, traced = run.options["band_limits"], {}
    progress = run.stage("Drawing isophones", raster.count * raster.width * raster.height)
    for band, name in enumerate(raster.descriptions):
        if not name or name in traced:
            name = "level" if raster.count == 1 else f"band_{band + 1}"
        grid = LevelGrid(raster.height, raster.width, functools.partial(read, band), gaps, apron)
        traced[name] = trace_isophones(grid, limits, progress.advance)
    bands, lines = isophone_frames(traced, limits, raster.transform, raster.crs.to_wkt())
    if bands.empty:
        log.warning(f"No level reaches {limits[0]:g} dB, so there are no isophones.")
    return bands, lines
