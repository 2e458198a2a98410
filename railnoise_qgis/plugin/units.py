"""The unit of a layer's elevations, which an export would lose. QGIS before 3.38 drops the vertical part of any CRS."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from osgeo import gdal, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsProviderRegistry

from .transformations import crs_text


class Unit(NamedTuple):
    """A unit's name, and its length [m]."""

    name: str
    metres: float


def unit_of_crs(crs: QgsCoordinateReferenceSystem) -> Unit | None:
    """The unit of Z, if the CRS has one."""
    reference = osr.SpatialReference()
    with suppress(RuntimeError):  # if any plugin has turned GDAL's exceptions on
        if crs.isValid():
            reference.SetFromUserInput(crs_text(crs))
    return _vertical(reference)


def chosen_unit(layer: QgsMapLayer) -> Unit | None:
    """The unit of Z by the layer's CRS in the project."""
    return unit_of_crs(layer.crs3D() if hasattr(layer, "crs3D") else layer.crs())


def vector_unit(layer: QgsMapLayer | None) -> Unit | None:
    """The unit of Z by the project, or else by the layer's file."""
    if layer is None or layer.providerType() != "ogr" or chosen_unit(layer):
        return None if layer is None else chosen_unit(layer)
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    with suppress(RuntimeError):
        if file := gdal.OpenEx(parts["path"], gdal.OF_VECTOR):
            own = file.GetLayer(parts.get("layerName") or parts.get("layerId") or 0)
            return None if own is None else _vertical(own.GetSpatialRef())
    return None


def raster_unit(layer: QgsMapLayer) -> str:
    """The name of the values' unit by a CRS that is assigned in the project, or else by the layer's file, or ''."""
    unit = chosen_unit(layer)
    with suppress(RuntimeError):
        is_own = unit is None or unit == unit_of_crs(layer.dataProvider().crs())
        if is_own and layer.providerType() == "gdal" and (file := gdal.Open(layer.source())):
            if name := file.GetRasterBand(1).GetUnitType():
                return str(name)
            unit = _vertical(file.GetSpatialRef())
    return unit.name if unit else ""


def _vertical(reference: Any) -> Unit | None:
    if reference is None or not reference.IsCompound():
        return None
    return Unit(reference.GetAttrValue("VERT_CS|UNIT"), reference.GetTargetLinearUnits("VERT_CS"))
