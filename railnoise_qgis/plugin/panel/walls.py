"""The barriers that are drawn in the panel, in a GeoPackage of their variant's own."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...declarations.study import ADDED
from ..files import tr
from ..loading import reload_layers
from .canvas import metric_crs, moved
from .model import OpenStudy
from .sources import open_layer

KEY = ADDED + "barriers"
# What a height counts from, and the fields that say so.
FEET: dict[str, dict[str, int]] = {"": {}, "rail": {"above_rail": 1}, "deck": {"on_deck": 1}, "ground": {"on_deck": 0}}
_FIELDS = {"height": "double", "absorption": "double", "above_rail": "integer", "on_deck": "integer"}


class Build(NamedTuple):
    """A barrier's height [m] over its `foot`, which is one of FEET, and its absorption."""

    height: float
    absorption: float
    foot: str

    def attributes(self, layer: QgsVectorLayer) -> dict[int, Any]:
        """By the numbers of a layer's fields."""
        values = {**dict.fromkeys(_FIELDS), "height": self.height, "absorption": self.absorption, **FEET[self.foot]}
        return {layer.fields().indexOf(name): own for name, own in values.items() if name in layer.fields().names()}


class Wall(NamedTuple):
    """A barrier, whose line is in a CRS in metres."""

    id: int
    line: QgsGeometry
    crs: QgsCoordinateReferenceSystem
    build: Build

    def content(self) -> tuple[str, Build]:
        """What tells whether it has changed."""
        return self.line.asWkt(), self.build


def _path(study: OpenStudy) -> Path | None:
    path = study.document.own_source(study.variant, KEY, ".gpkg")
    return path if path and path.is_file() else None


def _require(is_written: bool, path: Path) -> None:
    if not is_written:
        raise OSError(tr("{0} could not be written. Is it open in another program?").format(path))


def read_walls(study: OpenStudy) -> list[Wall]:
    """Those of the variant in view."""
    if (path := _path(study)) is None:
        return []
    layer, walls = open_layer(str(path), ""), []
    for own in layer.getFeatures():
        if own.hasGeometry():
            crs = metric_crs(own.geometry(), layer.crs())
            line = moved(own.geometry(), layer.crs(), crs)
            values = dict(zip(layer.fields().names(), own.attributes()))
            feet = (foot for foot, says in FEET.items() if any(values.get(k) == flag for k, flag in says.items()))
            build = Build(own["height"] or 0.0, own["absorption"] or 0.0, next(feet, ""))
            walls.append(Wall(own.id(), line, crs, build))
    return walls


def add_wall(study: OpenStudy, line: QgsGeometry, crs: QgsCoordinateReferenceSystem, build: Build) -> None:
    """A new file takes the CRS of the study's barriers or tracks, rather than that of the map."""
    if (path := _path(study)) is None:
        path = study.document.own_path(study.variant, KEY, ".gpkg")
        fields = "".join(f"&field={name}:{kind}" for name, kind in _FIELDS.items())
        empty = QgsVectorLayer(f"LineString?crs=EPSG:4326{fields}", "", "memory")
        others = (study.sources.readable(study.value(role)) for role in ("barriers", "tracks"))
        empty.setCrs(next((own.crs() for own in others if own is not None and own.crs().isValid()), crs))
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", "barriers"
        context = QgsProject.instance().transformContext()
        failure = QgsVectorFileWriter.writeAsVectorFormatV3(empty, str(path), context, options)[0]
        _require(failure == QgsVectorFileWriter.WriterError.NoError, path)
    layer = open_layer(str(path), "")
    feature = QgsFeature(layer.fields())
    feature.setGeometry(moved(line, crs, layer.crs()))
    for number, value in build.attributes(layer).items():
        feature.setAttribute(number, value)
    _require(layer.dataProvider().addFeatures([feature])[0], path)
    del layer
    reload_layers([path])
    study.set({KEY: list(dict.fromkeys([*study.document.added(study.variant, "barriers"), str(path)]))})


def change_wall(study: OpenStudy, wall: Wall, build: Build) -> None:
    if path := _path(study):
        layer = open_layer(str(path), "")
        _require(layer.dataProvider().changeAttributeValues({wall.id: build.attributes(layer)}), path)
        del layer
        reload_layers([path])
        study.touch()


def remove_wall(study: OpenStudy, wall: Wall) -> None:
    """With the last one the variant no longer names the file."""
    if path := _path(study):
        layer = open_layer(str(path), "")
        _require(layer.dataProvider().deleteFeatures([wall.id]), path)
        del layer
        reload_layers([path])
        others = [own for own in study.document.added(study.variant, "barriers") if own != str(path)]
        study.set({} if read_walls(study) else {KEY: others or None})
