"""Open and read rasters, with errors of our own."""

import functools
import math
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import rasterio.shutil
from rasterio.io import MemoryFile
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from ...arrays import Array
from ...assessment.isophones import MAX_APRON, LevelGrid, narrow_gaps
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ..crs import cell_area, crs_or_given
from ..datums import Route

NO_LEVEL = (-98.0, 250.0)  # dB; a value outside, such as another program's -99, is no-data


def open_raster(source: str | Path, what: str) -> Any:
    """Open a raster with its own CRS, or else that of `--input-crs`."""
    with ExitStack() as stack:
        dataset = stack.enter_context(open_as_it_is(source, what))
        stated = pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else None
        if (crs := crs_or_given(stated, what, str(source))) is stated:
            stack.pop_all()
            return dataset
        memory = stack.enter_context(MemoryFile(ext=".vrt"))
        rasterio.shutil.copy(Path(source).absolute() if Path(source).exists() else source, memory.name, driver="VRT")
        with rasterio.open(memory.name, "r+") as view:
            view.crs = crs.to_wkt()
        with rasterio.open(memory.name) as view:
            return rasterio.open("".join(f"{key}={value}" for key, value in view.tags(ns="xml:VRT").items()))


def open_as_it_is(source: str | Path, what: str) -> Any:
    """Open a raster that has a band."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(source)
    except rasterio.errors.RasterioIOError as error:
        problem = msg("is not a raster that GDAL can read. Save it as a GeoTIFF")
        raise InputError(
            msg(
                "{what}: {source} {value}.",
                what=what,
                source=source,
                value=problem
                if Path(source).exists() or str(source).startswith("/vsi")
                else msg("does not exist. Check the path"),
            )
        ) from error
    if not dataset.count:
        dataset.close()
        raise InputError(msg("{what}: {source} has no band. Save it as a GeoTIFF.", what=what, source=source))
    return dataset


def read_band(dataset: Any, band: int, what: str, **how: Any) -> Array:
    """Part of a band as float32, NaN where it has no data, before any scale and offset."""
    try:
        return dataset.read(band, masked=True, out_dtype="float32", **how).filled(np.nan)
    except rasterio.errors.RasterioIOError as error:
        raise InputError(
            msg(
                "{what}: {name} is damaged, or a file it refers to is missing. Make it anew.",
                what=what,
                name=dataset.name,
            )
        ) from error


def read_levels(raster: Any, band: int, what: str, part: tuple[slice, slice], file: Any = None) -> Array:
    """Some rows and columns of a band, counted from 0, in dB; NaN where there is no level.

    `file` is the raster behind one that is `on_grid_of` another.
    """
    return _levels(file or raster, band, read_band(raster, band + 1, what, window=Window.from_slices(*part)))


def read_overview(raster: Any, band: int, what: str, side: int) -> Array:
    """A whole band as `read_levels` gives it, thinned out to at most so many cells a side."""
    step = math.ceil(max(raster.shape) / side)
    return _levels(
        raster, band, read_band(raster, band + 1, what, out_shape=tuple(-(-size // step) for size in raster.shape))
    )


def _levels(raster: Any, band: int, values: Array) -> Array:
    levels = values * np.float32(raster.scales[band]) + np.float32(raster.offsets[band])
    return np.where((levels > NO_LEVEL[0]) & (levels < NO_LEVEL[1]), levels, np.nan)


def on_grid_of(raster: Any, other: Any, what: str) -> Any:
    """A view of a raster in the cells of another. Each takes the nearest, so that no value is mixed with no-data."""
    column, row = ~raster.transform * (other.transform.c, other.transform.f)
    is_shifted = max(abs(column - round(column)), abs(row - round(row))) > 1e-3
    if raster.crs != other.crs or not np.allclose(raster.res, other.res) or is_shifted:
        log.warning(
            msg("{what}: its cells are not those of the first map, so each takes the level of the nearest.", what=what)
        )
    if raster.crs != other.crs:
        source, target = (pyproj.CRS(own.crs.to_wkt()) for own in (raster, other))
        route = Route(source, target, what, heeds_project=False)
        route.note_datum(*raster.transform * (raster.width / 2, raster.height / 2))
    grid = {key: other.profile[key] for key in ("width", "height", "crs", "transform")}
    try:
        return WarpedVRT(raster, **grid, dtype="float32", nodata=np.nan)
    except Exception as error:  # GDAL's errors have no public class
        raise InputError(
            msg("{what}: it cannot be reprojected to the CRS of the first map. Assign its right CRS.", what=what)
        ) from error


def level_grids(raster: Any, what: str, widest_gap: float) -> dict[str, LevelGrid]:
    """Each band by its name. Gaps in the data up to so many metres wide are taken for buildings."""
    width = min(int(widest_gap / math.sqrt(cell_area(raster))), MAX_APRON // 2)
    return {
        name: LevelGrid(
            raster.height,
            raster.width,
            functools.partial(read_levels, raster, band, what),
            lambda _, levels: narrow_gaps(levels, width),
            2 * width,
        )
        for band, name in enumerate(band_names(raster))
    }


def band_names(raster: Any) -> list[str]:
    """A different name for each band: its own, if it has one."""
    names: list[str] = []
    for band, name in enumerate(raster.descriptions):
        names.append(name if name and name not in names else "level" if raster.count == 1 else f"band_{band + 1}")
    return names
