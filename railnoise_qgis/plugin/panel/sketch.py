"""A coarse map of what is in view, which is shown while the real one is calculated."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCsException, QgsGeometry
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ...core import legend
from .. import styling
from ..files import tr
from . import canvas
from .model import OpenStudy
from .sources import open_layer

NAME = "sketch"
OPACITY = 0.6  # since it lies over the tracks and the buildings


class Sketch(QObject):
    """It goes with any edit, and with another variant or indicator in view."""

    def __init__(self, study: OpenStudy, view: QgsMapCanvas) -> None:
        super().__init__()
        self._study, self._view = study, view
        study.changed.connect(self.stop)

    def start(self) -> None:
        study, crs = self._study, canvas.crs_of(self._view)
        if "map" not in study.document.wanted() or not crs.isValid() or self._view.extent().isEmpty():
            return
        seen = QgsGeometry.fromRect(self._view.extent())
        try:
            metric = canvas.metric_crs(seen, crs)
            box = canvas.moved(seen, crs, metric).boundingBox()
        except QgsCsException:  # the map shows the whole world
            return
        request = {
            "path": str(study.document.path),
            "variant": study.variant,
            "view": [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()],
            "crs": metric.authid(),
            "output": canvas.scratch("preview.tif"),
        }
        study.tasks.calculate(NAME, "sketch", request, self._show)

    def stop(self) -> None:
        self._study.tasks.drop(NAME)
        canvas.take_away(NAME)

    def cancel(self) -> None:
        """Stop at once, even if that costs the engine its warmth."""
        self._study.tasks.cancel(NAME)
        self.stop()

    def _show(self, answer: dict[str, Any], error: str) -> None:
        """Any fault of the input is the real run's to tell."""
        if error or not answer:
            return
        study, layer = self._study, open_layer(answer["output"], "", True)
        known = styling.indicators_of(layer)
        indicator = study.indicator if study.indicator in known else known[0]
        name = tr("Preview, not a result: {0} in cells of {1} m").format(legend.title(indicator), answer["cell_size"])
        layer.setName(f"{name} \N{EN DASH} {study.document.label(study.variant)}")
        styling.apply(layer, "raster", indicator, study.palettes.get(study.variant))
        layer.renderer().setOpacity(OPACITY)
        canvas.show_for_now(NAME, layer)
