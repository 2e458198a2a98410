"""Read the features of a layer that lie near some boxes, without reading all of a large file."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from ...arrays import Array
from ...scene.site import grow
from ...scene.terrain import Bounds
from ..crs import crs_or_given, reproject, reproject_bounds
from .layers import Features, FieldMapping, choose_layer, is_read_whole, open_features, repaired, split_source
from .table import Table

SMALL = 30_000  # features; a layer with no more is read whole and once, so that all of it is checked
SLACK = 1.0  # m


class LayerWindows:
    """A layer, to be had in the working `crs`. `is_met` tells whether any window has had a feature."""

    def __init__(self, role: str, source: Any, mapping: FieldMapping, crs: pyproj.CRS) -> None:
        self._role, self._source, self._mapping, self._crs = role, source, mapping, crs
        self.is_met = False

    @cached_property
    def _indexed_crs(self) -> pyproj.CRS | None:
        """The CRS of a large file that has a spatial index."""
        if isinstance(self._source, pd.DataFrame):
            return None
        path, options = split_source(self._source)
        if is_read_whole(path):
            return None
        info = pyogrio.read_info(path, layer=choose_layer(path, options, self._role))
        is_fit = info["features"] > SMALL and info["capabilities"]["fast_spatial_filter"]
        stated = pyproj.CRS(info["crs"]) if info["crs"] else None
        return crs_or_given(stated, self._role, bounds=info["total_bounds"]) if is_fit else None

    def _read(self, mask: shapely.Geometry | None) -> tuple[Table, Array, shapely.STRtree]:
        table = open_features(self._role, self._source, self._mapping, mask)
        geometries = reproject(table.frame.geometry.to_numpy(), table.frame.crs, self._crs, self._role)
        return table, geometries, shapely.STRtree(geometries)

    @cached_property
    def _whole(self) -> tuple[Table, Array, shapely.STRtree]:
        return self._read(None)

    @property
    def is_empty(self) -> bool:
        """Whether the layer has no feature at all."""
        return not self._indexed_crs and not len(self._whole[0])

    def near(self, boxes: Sequence[Bounds]) -> Features:
        """The features whose box meets one of the boxes, in the order of the layer."""
        if self._indexed_crs:
            own = [reproject_bounds(grow(box, SLACK), self._crs, self._indexed_crs, self._role) for box in boxes]
            table, geometries, index = self._read(shapely.union_all([shapely.box(*box) for box in own]))
        else:
            table, geometries, index = self._whole
        rows = np.unique(index.query([shapely.box(*box) for box in boxes])[1])
        self.is_met |= bool(len(rows))
        return repaired(table.part(rows), geometries[rows])
