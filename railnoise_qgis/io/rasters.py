"""Open and read rasters, with errors of our own."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.windows import Window

from ..errors import InputError
from ..jit.compiler import Array

NO_LEVEL = (-98.0, 250.0)  # dB; a value outside, such as another program's -99, is no-data


def open_raster(source: str | Path, what: str) -> Any:
    """Open a raster that has a CRS."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(source)
    except rasterio.errors.RasterioIOError as error:
        problem = "is not a raster that GDAL can read. Save it as a GeoTIFF"
        raise InputError(
            f"{what}: {source} {problem if Path(source).exists() else 'does not exist. Check the path'}."
        ) from error
    if not dataset.crs or not dataset.count:
        dataset.close()
        raise InputError(
            f"{what}: {source} has no CRS or no band. Give a GeoTIFF, and assign the CRS that it is in "
            "(in QGIS: Raster, Projections, Assign projection)."
        )
    return dataset


def read_band(dataset: Any, band: int, what: str, **how: Any) -> Array:
    """Part of a band as float32, NaN where it has no data, before any scale and offset."""
    try:
        return dataset.read(band, masked=True, out_dtype="float32", **how).filled(np.nan)
    except rasterio.errors.RasterioIOError as error:
        raise InputError(
            f"{what}: {dataset.name} is damaged, or a file it refers to is missing. Make it anew."
        ) from error


def read_levels(raster: Any, band: int, what: str, part: tuple[slice, slice]) -> Array:
    """Some rows and columns of a band, counted from 0, in dB; NaN where there is no level."""
    levels = read_band(raster, band + 1, what, window=Window.from_slices(*part))
    levels = levels * np.float32(raster.scales[band]) + np.float32(raster.offsets[band])
    return np.where((levels > NO_LEVEL[0]) & (levels < NO_LEVEL[1]), levels, np.nan)


def band_names(raster: Any) -> list[str]:
    """A different name for each band: its own, if it has one."""
    names: list[str] = []
    for band, name in enumerate(raster.descriptions):
        names.append(name if name and name not in names else "level" if raster.count == 1 else f"band_{band + 1}")
    return names
