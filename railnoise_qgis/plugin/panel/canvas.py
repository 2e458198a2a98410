"""What the panel does on the map: zooming, layers that are shown for a while, and tools."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsMapLayer,
    QgsPointXY,
    QgsProcessingUtils,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand, QgsSnapIndicator
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.styles import BARRIER
from .sources import OURS

PASSING = "passing "  # starts the property of a layer that is shown for a while


def moved(geometry: QgsGeometry, old: QgsCoordinateReferenceSystem, new: QgsCoordinateReferenceSystem) -> QgsGeometry:
    """A copy in another CRS."""
    copy = QgsGeometry(geometry)
    if old.isValid() and new.isValid():
        copy.transform(QgsCoordinateTransform(old, new, QgsProject.instance()))
    return copy


def metric_crs(geometry: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """The UTM zone of a geometry, in which lengths are metres whatever the map shows."""
    middle = moved(geometry, crs, QgsCoordinateReferenceSystem("EPSG:4326")).boundingBox().center()
    zone = int((middle.x() + 180) // 6) % 60 + 1
    return QgsCoordinateReferenceSystem(f"EPSG:{(32600 if middle.y() >= 0 else 32700) + zone}")


def crs_of(canvas: QgsMapCanvas) -> QgsCoordinateReferenceSystem:
    return canvas.mapSettings().destinationCrs()


def middle_of(canvas: QgsMapCanvas) -> tuple[QgsGeometry, QgsCoordinateReferenceSystem]:
    return QgsGeometry.fromPointXY(canvas.center()), crs_of(canvas)


def zoom_to(canvas: QgsMapCanvas, geometry: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
    """Show a geometry with 60 m around it, and flash it."""
    metric = metric_crs(geometry, crs)
    box = moved(geometry, crs, metric).boundingBox().buffered(60)
    canvas.setExtent(moved(QgsGeometry.fromRect(box), metric, crs_of(canvas)).boundingBox())
    canvas.refresh()
    canvas.flashGeometries([geometry], crs)


def scratch(name: str) -> str:
    """A new path for a file that lasts until QGIS closes."""
    return str(QgsProcessingUtils.generateTempFilename(name))


def show_for_now(purpose: str, layer: QgsMapLayer) -> None:
    """Put a layer on top, in place of the last with that purpose."""
    take_away(purpose)
    layer.setCustomProperty(OURS, PASSING + purpose)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().insertLayer(0, layer)


def take_away(purpose: str = "") -> None:
    """Remove the layers of `show_for_now`: those of a purpose, or all."""
    project = QgsProject.instance()
    ids = [
        key for key, own in project.mapLayers().items() if str(own.customProperty(OURS)).startswith(PASSING + purpose)
    ]
    remove_layers(ids)


def remove_layers(ids: list[str]) -> None:
    """Take layers out of the project, and off the map, which QGIS would not draw anew by itself."""
    project = QgsProject.instance()
    for layer in map(project.mapLayer, ids):
        if layer is not None:
            layer.triggerRepaint()
    project.removeMapLayers(ids)


class Outline:
    """Lines or areas that are drawn over all layers."""

    def __init__(self, canvas: QgsMapCanvas, colour: str, width: int) -> None:
        self._canvas, self._colour, self._width = canvas, QColor(colour), width
        self._band: Any = None

    def show(self, geometries: list[QgsGeometry], crs: QgsCoordinateReferenceSystem) -> None:
        self.clear()
        if geometries:
            self._band = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.LineGeometry)
            self._band.setStrokeColor(self._colour)
            self._band.setFillColor(QColor(0, 0, 0, 0))
            self._band.setWidth(self._width)
            self._band.setToGeometry(QgsGeometry.collectGeometry(geometries), crs)

    def clear(self) -> None:
        if self._band is not None:
            self._canvas.scene().removeItem(self._band)
            self._band = None


class LineTool(QgsMapTool):
    """Left clicks draw a line, with the project's snapping. A right click ends it, Backspace undoes, Esc gives up.

    `on_point` gets what there is so far.
    """

    def __init__(
        self, canvas: QgsMapCanvas, on_line: Callable[[QgsGeometry], None], on_point: Callable[[QgsGeometry], None]
    ) -> None:
        super().__init__(canvas)
        self._on_point = on_point
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._on_line, self._outline, self._snap = on_line, Outline(canvas, BARRIER, 3), QgsSnapIndicator(canvas)
        self._points: list[QgsPointXY] = []

    def canvasMoveEvent(self, event: Any) -> None:
        point = event.snapPoint()
        self._snap.setMatch(event.mapPointMatch())
        self._draw([*self._points, point])

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            if (point := event.snapPoint()) not in self._points[-1:]:
                self._points.append(point)
                is_line = len(self._points) > 1
                self._on_point(QgsGeometry.fromPolylineXY(self._points) if is_line else QgsGeometry.fromPointXY(point))
            self._draw(self._points)
        elif event.button() == Qt.MouseButton.RightButton:
            points = self._points
            self.canvas().unsetMapTool(self)
            if len(points) > 1:
                self._on_line(QgsGeometry.fromPolylineXY(points))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.canvas().unsetMapTool(self)
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self._points = self._points[:-1]
            self._draw(self._points)
            event.ignore()  # which tells the canvas that the key is taken

    def deactivate(self) -> None:
        self._points = []
        self._outline.clear()
        self._snap.setVisible(False)
        super().deactivate()

    def _draw(self, points: list[QgsPointXY]) -> None:
        self._outline.show([QgsGeometry.fromPolylineXY(points)] * (len(points) > 1), crs_of(self.canvas()))
