"""The list of what the job `check` finds."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QListView, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ..files import tr
from . import widgets
from .canvas import scratch, zoom_to
from .model import OpenStudy
from .sources import open_layer


class Findings(QWidget):
    """Checks the variant in view whenever its input has changed. A click zooms to a finding's features."""

    found = pyqtSignal(str)  # the worst severity, or 'good', or 'info' while it is not known
    doubted = pyqtSignal(list)  # the errors and warnings about barriers

    def __init__(self, study: OpenStudy, iface: Any) -> None:
        super().__init__()
        self._study, self._iface, self._crs = study, iface, QgsCoordinateReferenceSystem()
        self._rows: list[tuple[str, str, QgsGeometry]] = []
        self.summary, self.list, self.defaults = widgets.heading(""), QListWidget(), QCheckBox(tr("Show defaults"))
        self.list.setWordWrap(True)
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.list.setAlternatingRowColors(True)
        widgets.give_rest(self.list)
        self.list.itemClicked.connect(self._zoom)
        self.list.itemActivated.connect(self._zoom)
        self.defaults.toggled.connect(self._show)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(widgets.row(self.summary, self.defaults, stretch=0))
        column.addWidget(self.list)
        study.saved.connect(self._check)

    def _check(self) -> None:
        study = self._study
        study.tasks.drop("check")
        self.found.emit("info")
        self.doubted.emit([])
        if study.error:
            self._take({}, study.error)
        elif any(study.document.sources(study.variant, role) for role in ("tracks", "sources", "scene")):
            self.summary.setText(tr("Checking…"))
            self.list.setEnabled(False)
            study.tasks.run("check", "check", {**study.parameters(), "OUTPUT": scratch("findings.gpkg")}, self._take)
        else:
            self.summary.setText(tr("Choose the tracks to begin."))
            self._rows = []
            self._show()

    def _take(self, outputs: dict[str, Any], error: str) -> None:
        self._rows = [("error", error, QgsGeometry())]
        if not error:
            layer = open_layer(outputs["OUTPUT"], "")
            self._crs = layer.crs()
            self._rows = [(own["severity"], own["translated"], own.geometry()) for own in layer.getFeatures()]
            faults = (own for own in layer.getFeatures() if own["severity"] in ("error", "warning"))
            self.doubted.emit([own["translated"] for own in faults if own["message"].startswith("barriers")])
        errors, warnings = (sum(own[0] == severity for own in self._rows) for severity in ("error", "warning"))
        tally = tr("Errors: {0}, warnings: {1}").format(errors, warnings)
        self.summary.setText(tally if errors or warnings else tr("The check found nothing wrong."))
        self._show()
        self.found.emit("error" if errors else "warning" if warnings else "good")

    def _show(self, *_: Any) -> None:
        self.list.clear()
        self.list.setEnabled(True)
        for number, (severity, text, place) in enumerate(self._rows):
            is_fault = severity in ("error", "warning")
            if is_fault or self.defaults.isChecked():
                item = QListWidgetItem(widgets.dot(severity if is_fault else "info"), text, self.list)
                item.setData(widgets.DATA, number)
                item.setToolTip("" if place.isEmpty() else tr("Click to zoom to it."))

    def _zoom(self, item: QListWidgetItem) -> None:
        """A finding with several features leads to the next of them at each click."""
        place = self._rows[item.data(widgets.DATA)][2]
        if not place.isEmpty():
            parts, clicks = place.asGeometryCollection(), item.data(widgets.DATA + 1) or 0
            item.setData(widgets.DATA + 1, clicks + 1)
            zoom_to(self._iface.mapCanvas(), parts[clicks % len(parts)], self._crs)
