"""The window that explains a level."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QDialog, QLabel, QScrollArea, QVBoxLayout, QWidget

from ..files import tr
from . import widgets
from .sources import open_layer

WIDTH = 820  # pixels of the plot


class Explanation(QDialog):
    """The outputs of the job `profile`: who contributes most, and the profiles of the strongest paths."""

    def __init__(self, parent: QWidget, title: str, outputs: dict[str, Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        layer = open_layer(outputs["CONTRIBUTIONS"], "")
        paths = {"direct": tr("direct"), "reflected": tr("reflected"), "lateral": tr("lateral")}
        shares: dict[tuple[str, ...], float] = {}
        for own in layer.getFeatures():
            key = own["track_id"] or "", own["train"] or "", paths.get(own["path"], own["path"])
            shares[key] = shares.get(key, 0.0) + (own["share"] or 0.0)
        self.shares = widgets.table([tr("Track"), tr("Train"), tr("Path"), tr("Share")], None)
        widgets.fill(self.shares, [[*key, f"{shares[key]:.0%}"] for key in sorted(shares, key=lambda k: -shares[k])], 3)
        widgets.fit(self.shares, 5)
        self.plot, scroll = QLabel(), QScrollArea()
        self.plot.setPixmap(QPixmap(outputs["PLOT"]).scaledToWidth(WIDTH, Qt.TransformationMode.SmoothTransformation))
        scroll.setWidget(self.plot)
        column = QVBoxLayout(self)
        column.addWidget(self.shares)
        column.addWidget(scroll, 1)
        self.resize(WIDTH + 50, 720)
