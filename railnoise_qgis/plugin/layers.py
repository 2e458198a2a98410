"""From QGIS's layers to files that the engine can read.

A layer that is just a file is passed by its path. Any other is exported as QGIS shows it: memory and database layers,
filters, selections, unsaved edits, joined or virtual fields, and a CRS or an encoding chosen in the project.
"""

from __future__ import annotations

import codecs
import json
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProviderRegistry,
    QgsRasterBlockFeedback,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QMetaType, QUrl, QUrlQuery, QVariant
from qgis.PyQt.QtGui import QTransform

from ..core.destination import EXPORT_KEY, NO_DATA_KEY
from .files import tr
from .process import Cancelled
from .transformations import crs_text
from .units import Unit, chosen_unit, raster_unit, unit_of_crs

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
VECTOR_SUFFIXES = (".gpkg", ".shp", ".dbf", ".geojson", ".fgb", ".dxf", *TEXT_SUFFIXES, *SHEET_SUFFIXES)
RASTER_SUFFIXES = (".tif", ".tiff", ".vrt", ".asc", ".img", ".xyz")


def vector_file(layer: QgsVectorLayer | None) -> str | None:
    """'FILE' or 'FILE|layername=NAME' if the file holds just what the layer shows."""
    if (
        layer is None
        or layer.providerType() not in ("ogr", "delimitedtext")
        or layer.subsetString()
        or layer.isModified()
    ):
        return None
    provider = layer.dataProvider()
    if layer.providerType() == "delimitedtext":
        return _text_file(layer) if layer.fields().count() == provider.fields().count() else None
    if _is_city_model(path := layer.source().partition("|")[0]):  # of which GDAL shows only a part
        return str(path)
    if _has_chosen_crs(layer) or layer.fields().count() != provider.fields().count():
        return None
    path, *options = layer.source().split("|")
    plain = Path(path).suffix.lower() in VECTOR_SUFFIXES and Path(path).is_file()
    if not plain or not all(option.startswith("layername=") for option in options):
        return None
    if Path(path).suffix.lower() not in (".shp", ".dbf", *TEXT_SUFFIXES) or not _has_chosen_encoding(layer):
        return str(layer.source())
    try:
        name = codecs.lookup(provider.encoding()).name
    except LookupError:
        return None
    return f"{layer.source()}|encoding={name}" if Path(path).suffix.lower() in TEXT_SUFFIXES else None


def _text_file(layer: QgsVectorLayer) -> str | None:
    """The file of a table of delimited text, as QGIS would read 4.380 as a fraction before the engine can judge it."""
    url = QUrl.fromEncoded(layer.source().encode())
    path, chosen = Path(url.toLocalFile()), dict(QUrlQuery(url).queryItems())
    is_cut = chosen.get("skipLines", "0") != "0" or chosen.get("useHeader", "").lower() == "no"
    if layer.isSpatial() or is_cut or chosen.get("type", "csv") != "csv" or path.suffix.lower() not in TEXT_SUFFIXES:
        return None
    try:
        encoding = codecs.lookup(chosen.get("encoding", "utf-8")).name
    except LookupError:
        return None
    return str(path) + f"|encoding={encoding}" * (encoding != "utf-8")


def _is_city_model(path: str) -> bool:
    if Path(path).suffix.lower() not in (".gml", ".xml") or not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        return b"CityModel" in file.read(65_536)


def _has_chosen_crs(layer: QgsMapLayer) -> bool:
    own = layer.dataProvider().crs()
    return bool(layer.crs() != own or chosen_unit(layer) != unit_of_crs(own))


def _has_chosen_encoding(layer: QgsVectorLayer) -> bool:
    """Whether the layer's encoding is another than the one that QGIS takes by itself."""
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    fresh = QgsVectorLayer(layer.source(), "", "ogr", options)
    return bool(fresh.isValid() and fresh.dataProvider().encoding() != layer.dataProvider().encoding())


def export_features(
    source: QgsProcessingFeatureSource, unit: Unit | None, path: Path, feedback: QgsProcessingFeedback
) -> str:
    """Write the features to a GeoPackage. Invalid geometries go too: the engine repairs them, and says so.

    Z is in `unit`, and is written in the unit of the export's CRS, or else in metres.
    """
    z_scale = unit.metres / (unit_of_crs(source.sourceCrs()) or Unit("", 1.0)).metres if unit else 1.0
    if unit and z_scale != 1:
        feedback.pushInfo(
            tr("The Z of the layer '{0}' is converted from '{1}'.").format(source.sourceName(), unit.name)
        )
    fields = QgsFields()  # the key comes first, or QGIS 3.44 writes values into the wrong columns
    fields.append(
        QgsField(EXPORT_KEY, QMetaType.Type.LongLong if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.LongLong)
    )
    for field in source.fields():
        fields.append(field)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerOptions = "GPKG", [f"FID={EXPORT_KEY}", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), fields, source.wkbType(), source.sourceCrs(), QgsCoordinateTransformContext(), options
    )
    try:
        written = not writer.hasError()
        for feature in source.getFeatures(
            QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        ):
            if feedback.isCanceled():
                raise Cancelled
            copy = QgsFeature(fields)
            geometry = feature.geometry()
            if z_scale != 1:
                geometry.transform(QTransform(), 0, z_scale)
            copy.setGeometry(geometry)
            copy.setAttributes([feature.id(), *feature.attributes()])
            written = written and writer.addFeature(copy)
        if not written:
            message = tr("The layer '{0}' could not be exported for the engine: {1}. Save it as a GeoPackage.")
            raise QgsProcessingException(message.format(source.sourceName(), writer.errorMessage()))
    finally:
        del writer  # closes the file
    return str(path)


def raster_file(layer: QgsRasterLayer) -> str | None:
    """The raster's path if the file holds just what the layer shows."""
    if layer.providerType() not in ("gdal", "wcs", "postgresraster", "virtualraster"):
        message = tr("The layer '{0}' is a picture from a map service and holds no values. Choose a raster file.")
        raise QgsProcessingException(message.format(layer.name()))
    provider = layer.dataProvider()
    path = Path(QgsProviderRegistry.instance().decodeUri("gdal", layer.source()).get("path") or "")
    plain = path == Path(layer.source()) and path.suffix.lower() in RASTER_SUFFIXES and path.is_file()
    return str(path) if plain and not _has_chosen_crs(layer) and not provider.userNoDataValues(1) else None


class RasterExport:
    """A copy of a raster layer's source, taken in the layer's thread, that any thread can write."""

    def __init__(self, layer: QgsRasterLayer, is_dem: bool) -> None:
        provider = layer.dataProvider()
        self._name, self._crs, self._provider = layer.name(), layer.crs(), provider.clone()
        self._assigned = crs_text(layer.crs()) if layer.crs() != provider.crs() else ""
        self._no_data = [[own.min(), own.max()] for own in provider.userNoDataValues(1)]
        is_file = layer.providerType() == "gdal" and Path(layer.source()).is_file()
        self._file = layer.source() if is_file and (is_dem or not self._no_data) else None
        self._unit = raster_unit(layer)

    def write(self, path: Path, feedback: QgsProcessingFeedback) -> str:
        """Write a VRT of a file, which keeps its unit, scale and mask and copies no cell, or else a GeoTIFF."""
        if self._file:
            path = path.with_suffix(".vrt")
            copy = gdal.Translate(
                str(path), str(Path(self._file).absolute()), format="VRT", outputSRS=self._assigned or None
            )
            if copy is None:
                raise self._failure()
            ranges = [[max(-1e38, low), min(1e38, high)] for low, high in self._no_data]  # an open end is NaN
            copy.SetMetadataItem(NO_DATA_KEY, json.dumps(ranges))
        else:
            self._write_cells(path, feedback)
            copy = gdal.Open(str(path), gdal.GA_Update)
        if self._unit and copy:
            copy.GetRasterBand(1).SetUnitType(self._unit)
        del copy  # closes the file
        return str(path)

    def _failure(self) -> QgsProcessingException:
        message = tr("The layer '{0}' could not be exported for the engine. Save it as a GeoTIFF.")
        return QgsProcessingException(message.format(self._name))

    def _write_cells(self, path: Path, feedback: QgsProcessingFeedback) -> None:
        size = self._provider.xSize(), self._provider.ySize()
        extent, pipe, blocks = self._provider.extent(), QgsRasterPipe(), QgsRasterBlockFeedback()
        feedback.canceled.connect(blocks.cancel)
        pipe.set(self._provider)
        failure = QgsRasterFileWriter(str(path)).writeRaster(
            pipe, *size, extent, self._crs, QgsCoordinateTransformContext(), blocks
        )
        if feedback.isCanceled():
            raise Cancelled
        if failure:
            raise self._failure()
