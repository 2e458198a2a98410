"""The job `isophones`: bands and lines from any level raster."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from ..assessment.isophones import LevelGrid, narrow_gaps, trace_isophones
from ..feedback import log
from ..io.rasters import band_names, open_raster, read_levels
from ..io.results import LINES_LAYER, isophone_frames, write_isophones
from ..mapping.cells import tiles
from .common import check_band_limits
from .options import describe_settings
from .runner import Result, Run

MOST_APRON = 400  # cells
SHEET = 4096  # cells; within one such square, a band is one feature


def run(run: Run) -> Result:
    """Write the isophones of every band of the raster."""
    check_band_limits(run.options["band_limits"])
    with open_raster(run.options["input"], "input") as raster:
        log.info(describe_settings(run.job, run.options))
        crs = pyproj.CRS(raster.crs.to_wkt())
        metres_per_unit = crs.axis_info[0].unit_conversion_factor * (6_371_000 if crs.is_geographic else 1)
        width = min(int(run.options["max_gap"] / (raster.res[1] * metres_per_unit)), MOST_APRON // 2)
        grids = {
            name: LevelGrid(
                raster.height,
                raster.width,
                functools.partial(read_levels, raster, band, "input"),
                lambda _, levels: narrow_gaps(levels, width),
                2 * width,
            )
            for band, name in enumerate(band_names(raster))
        }
        bands = list(draw_isophones(run, run.scratch["output"], grids, raster.transform, raster.crs.to_wkt()))
    return Result(lines_outcome(run.options["output"]), pd.concat(bands, ignore_index=True))


def lines_outcome(path: Path) -> dict[str, Any]:
    """The outcome that names the lines in a file of isophones."""
    return {"isophone_lines": f"{path}|layername={LINES_LAYER}"}


def draw_isophones(
    run: Run,
    path: Path | None,
    grids: dict[str, LevelGrid],
    transform: Any,
    crs: str,
    clip: shapely.Geometry | None = None,
) -> Iterator[gpd.GeoDataFrame]:
    """Write the isophones of each indicator's grid, one sheet at a time, and give the bands as they are written."""
    limits, first, is_empty = run.options["band_limits"], next(iter(grids.values())), True
    progress = run.stage("Drawing isophones", len(grids) * first.rows * first.columns)
    sheets = list(tiles((slice(0, first.rows), slice(0, first.columns)), SHEET))
    for sheet in [sheet for sheet in sheets if first.has_data(sheet)] or sheets[:1]:
        for name, grid in grids.items():
            traced = {name: trace_isophones(grid, sheet, limits, progress.advance)}
            bands, lines = (_clipped(frame, clip) for frame in isophone_frames(traced, limits, transform, crs))
            is_empty &= bands.empty
            if path:
                write_isophones(path, bands, lines, run.tags)
            yield bands
    if is_empty and clip is None:
        log.warning(f"No level reaches {limits[0]:g} dB, so there are no isophones.")


def _clipped(frame: gpd.GeoDataFrame, clip: shapely.Geometry | None) -> gpd.GeoDataFrame:
    return frame if clip is None or frame.empty else frame.clip(clip, keep_geom_type=True).sort_index()
