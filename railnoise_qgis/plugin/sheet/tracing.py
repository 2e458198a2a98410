"""Isophones in place of a raster's cells, which a PDF could hold only as a picture."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ...core.legend import Palette
from ...core.styles import Look, qml
from .. import settings, styling
from ..engine import run_in_engine
from ..files import tr
from .content import Entry
from .levels import Classes, classes_of_map, ramp_of
from .wording import Wording

LOWEST = -97.0  # dB; where a class that is open below starts, since the engine takes anything lower for no data


def traced(raster: Any, classes: Classes, words: Wording, feedback: Any) -> Entry:
    """The isophones of a raster, in its own classes and colours; or, with the reason in the log, the raster itself."""
    items, as_it_is = ramp_of(raster), Entry(raster, raster, classes, True)
    if not classes.labels or list(classes.labels) not in (list(range(len(items))), list(range(1, len(items)))):
        feedback.pushInfo(tr("Only bands of levels are drawn as vectors. This raster is a picture in the PDF."))
        return as_it_is
    if missing := settings.what_is_missing():
        feedback.pushWarning(tr("Without the engine, the raster is a picture in the PDF.") + f" {missing}")
        return as_it_is
    lowers = [LOWEST, *(round(item.value, 3) for item in items)]
    palette = Palette([lowers[k] for k in classes.labels], [items[k].color.name() for k in classes.labels])
    path = QgsProcessingUtils.generateTempFilename("isophones.gpkg")
    options = {"input": raster.source(), "band_limits": list(palette.levels), "output": path}
    run_in_engine(settings.engine_python(), "isophones", options, feedback)
    layer = QgsVectorLayer(f"{path}|layername=isophones", raster.name())
    names, band = styling.indicators_of(layer), raster.renderer().band()
    name = names[0] if names and raster.bandCount() == 1 else styling.indicators_of(raster)[band - 1] or f"band_{band}"
    if name not in names:  # no level reaches the first class
        return as_it_is
    document = QDomDocument()
    document.setContent(qml("isophones", Look("polygon", name, [name], palette)))
    layer.importNamedStyle(document)
    layer.setExtent(raster.extent())
    labels = dict(zip(classes_of_map(layer, words).labels or (), classes.labels.values()))
    return Entry(layer, layer, classes._replace(labels=labels), True)
