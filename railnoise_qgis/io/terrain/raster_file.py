"""One raster that GDAL reads, with all that it states: no-data, mask, scale, offset and unit."""

import json
from functools import cached_property
from typing import Any

import numpy as np
import pyproj
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.windows import Window

from ...arrays import Array
from ...core.destination import NO_DATA_KEY
from ...core.errors import InputError
from ...core.messages import msg
from ..crs import crs_or_given
from ..formats.rasters import open_as_it_is, read_band
from .grid import Grid, Reading
from .marks import Values, read_without_marks
from .vrt import Parts


class Band:
    """A band of a raster, which is opened when it is needed. `factor` is its metres per unit, if it states that."""

    def __init__(self, source: str, reading: Reading, number: int = 1) -> None:
        self._source, self._reading, self._number = source, reading, number
        self._dataset: Any = None

    @property
    def dataset(self) -> Any:
        """The open raster."""
        if self._dataset is None:
            self._dataset = open_as_it_is(self._source, "dem")
        return self._dataset

    def close(self) -> None:
        """Release the file, and those behind it."""
        if self._dataset is not None:
            self._dataset.close()
            self._dataset = None
        if parts := self.__dict__.pop("_parts", None):
            parts.close()

    @cached_property
    def _parts(self) -> Parts | None:
        return Parts.of(self.dataset, self._number, lambda source, number: Band(source, self._reading, number))

    def read(self, rows: range, columns: range, crs: pyproj.CRS | None = None) -> tuple[Array, Array, Any]:
        """Adjacent cells as stored, with NaN for no data; the same after scale and offset; and their metres per unit.

        The last is NaN where nothing states it, and may be one number for all. `crs` stands in for the file's.
        """
        dataset, k = self.dataset, self._number - 1
        window = Window(columns.start, rows.start, len(columns), len(rows))
        stored = read_band(dataset, self._number, "dem", window=window)
        flags = dataset.mask_flag_enums[k]
        if dataset.nodatavals[k] is not None and MaskFlags.nodata not in flags:  # GDAL heeds only the mask then
            with np.errstate(over="ignore"):
                stored[stored == np.float32(dataset.nodatavals[k])] = np.nan
        if ColorInterp.alpha in dataset.colorinterp[1:] and MaskFlags.alpha not in flags:  # as beside floats
            stored[read_band(dataset, dataset.colorinterp.index(ColorInterp.alpha) + 1, "dem", window=window) == 0] = (
                np.nan
            )
        scale, offset = dataset.scales[k], dataset.offsets[k]
        with np.errstate(over="ignore"):
            values = stored * np.float32(scale) + np.float32(offset)
        own_crs = crs or (pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else None)
        factor: Any = self._reading.stated_factor(dataset.units[k] or "", own_crs) or np.nan
        if self._parts:
            values, behind = self._parts.complete(rows, columns, values, (scale, offset) != (1, 0))
            stored[np.isnan(values)], factor = np.nan, behind if np.isnan(factor) else factor
        return stored, values, factor


class RasterFile(Grid):
    """The first band of a raster. One that `is_coloured` has colours for values."""

    def __init__(self, source: str, name: str, reading: Reading, sidecar: pyproj.CRS | None = None) -> None:
        self.name, self._reading, self._band = name, reading, Band(source, reading)
        self._sidecar = sidecar
        try:
            dataset = self._band.dataset
            self.transform, self.shape, self._wkt = (
                dataset.transform,
                dataset.shape,
                dataset.crs and dataset.crs.to_wkt(),
            )
            kind = np.dtype(dataset.dtypes[0])
            self.has_bytes = kind == np.uint8 and dataset.scales[0] == 1
            self.is_coloured = (dataset.colorinterp[0] is ColorInterp.red and kind.kind == "u") or (
                kind == np.uint8 and (dataset.count >= 3 or dataset.colorinterp[0] is ColorInterp.palette)
            )
            self._no_data_ranges = json.loads(dataset.tags().get(NO_DATA_KEY, "[]"))
        finally:
            self._band.close()

    def place(self, known: dict[str, pyproj.CRS]) -> "RasterFile":
        """Settle the CRS. `known` keeps CRSs by their text, since tiles share them."""
        if self.transform.is_identity or self.transform.is_degenerate:
            raise InputError(
                msg("dem: {name} does not say where its cells lie. Give a georeferenced raster.", name=self.name)
            )
        if self._wkt and self._wkt not in known:
            known[self._wkt] = pyproj.CRS(self._wkt)
        self.crs = crs_or_given(known[self._wkt] if self._wkt else self._sidecar, "dem", self.name)
        return self

    def close(self) -> None:
        self._band.close()

    def read(self, rows: range, columns: range) -> Array:
        return read_without_marks(self._values, self.shape, rows, columns, self._reading)

    def _values(self, rows: range, columns: range) -> Values:
        if rows.step > 1 or columns.step > 1:  # row by row, since GDAL's own thinning depends on the window
            lines = (self._values(range(row, row + 1), range(columns[0], columns[-1] + 1)) for row in rows)
            stored, z = np.stack([np.vstack(line)[:, :: columns.step] for line in lines], axis=1)
            return stored, z
        stored, z, factor = self._band.read(rows, columns, self.crs)
        if self._reading.nodata is not None:
            with np.errstate(over="ignore"):
                z[stored == np.float32(self._reading.nodata)] = np.nan
        for low, high in self._no_data_ranges:
            z[(z >= np.float32(low)) & (z <= np.float32(high))] = np.nan
        for own in np.unique(factor[~np.isnan(z)] if np.ndim(factor) else factor):
            metres = self._reading.factor(None if np.isnan(own) else float(own), self.crs)
            if metres != 1:
                np.multiply(z, np.float32(metres), out=z, where=factor == own)
        stored[np.isnan(z)] = np.nan
        return stored, z
