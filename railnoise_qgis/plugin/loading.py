"""What becomes of results in the project: their names, their place in the layer tree, and those that are shown anew."""

from __future__ import annotations

import functools
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QObject, QTimer, pyqtSignal, pyqtSlot

from ..core import legend
from ..core.destination import parse_destination
from ..core.legend import Palette
from ..core.styles import STYLES
from . import styling

STYLE = "railnoise/style"  # the custom property of a result's layer
SURFACES = ("raster", "isophones", "difference")  # styles that cover the map
_BY_INDICATOR = (*SURFACES, "points", "changes")


class Presentation(NamedTuple):
    """How a result is shown. With a `label` its layer is named by that, its indicator and its `case`."""

    style: str
    palette: Palette
    indicator: str = ""
    label: str = ""
    case: str = ""


def case_of(written: str, variant: str | None) -> str:
    """What tells a result from that of other runs: its variant, or its own name, or else the time."""
    path, layer = parse_destination(written)
    is_temporary = Path(QgsProcessingUtils.tempFolder()).resolve() in path.resolve().parents
    return variant or (time.strftime("%H:%M:%S") if is_temporary else layer or path.stem)


def _file_of(source: str) -> Path:
    return Path(source.partition("|")[0]).resolve()


def reload_layers(paths: Iterable[str | Path]) -> list[QgsMapLayer]:
    """Have the project's layers of some files read them anew, and return those layers. Call it in the main thread."""
    files = {_file_of(str(path)) for path in paths}
    layers = [
        layer
        for layer in QgsProject.instance().mapLayers().values()
        if layer.providerType() in ("gdal", "ogr") and _file_of(layer.source()) in files
    ]
    for layer in layers:
        layer.reload()
        if isinstance(layer, QgsRasterLayer) or not layer.isEditable():  # its size or its fields may have changed
            layer.setDataSource(layer.source(), layer.name(), layer.providerType())
        layer.triggerRepaint()
    return layers


class _Reloader(QObject):
    """Reloads in the main thread, whichever thread asks."""

    asked = pyqtSignal(list)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QCoreApplication.instance().thread())
        self.asked.connect(self._reload)

    @pyqtSlot(list)
    def _reload(self, paths: list[str]) -> None:
        reload_layers(paths)


@functools.cache
def _reloader() -> _Reloader:
    return _Reloader()


def reload_soon(paths: Iterable[str]) -> None:
    """`reload_layers`, from any thread."""
    _reloader().asked.emit(list(paths))


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, how: Presentation) -> None:
        super().__init__()
        self._how = how

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        how = self._how
        if how.style == "sample":
            layer.loadDefaultStyle()  # any form that the file holds, which Processing leaves out
            styling.style_input(layer, layer.source().rpartition("layername=")[2])
        elif how.style in STYLES:
            styling.apply(layer, how.style, how.indicator, how.palette)
            layer.setCustomProperty(STYLE, how.style)
        if how.label:
            indicator = next(iter(styling.indicators_of(layer)), how.indicator or "lden")
            title = f" {legend.title(indicator)}" * (how.style in _BY_INDICATOR and how.style != "isophones")
            layer.setName(f"{how.label}{title} \N{EN DASH} {how.case}")
        loading = [details.outputName for details in context.layersToLoadOnCompletion().values()]
        is_shown = how.style != "raster" or "ISOPHONES" not in loading
        QTimer.singleShot(0, functools.partial(_place, layer.id(), how.style, is_shown))


def _place(layer_id: str, style: str, is_shown: bool) -> None:
    """Once QGIS has put a layer in the tree: it takes the place of its twins, and a map that of the maps before it."""
    project = QgsProject.instance()
    if (node := project.layerTreeRoot().findLayer(layer_id)) is None:
        return
    layer, others = node.layer(), [own for own in project.layerTreeRoot().findLayers() if own.layerId() != layer_id]
    results = [own for own in others if own.layer() and own.layer().customProperty(STYLE)]
    node.setItemVisibilityChecked(is_shown)
    node.setExpanded(is_shown and style != "sample")
    if style in SURFACES and is_shown:
        for own in results:
            if own.layer().customProperty(STYLE) in SURFACES:
                own.setItemVisibilityChecked(False)
        _under_the_scene(node)
    project.removeMapLayers([own.layerId() for own in results if own.layer().source() == layer.source()])


def _under_the_scene(node: QgsLayerTreeLayer) -> None:
    """Move an opaque map under the lines and points beside it, such as the tracks, but not under any raster."""
    parent = node.parent()
    siblings = parent.children()
    place = first = siblings.index(node)
    for number, other in enumerate(siblings[first + 1 :], first + 1):
        layer = other.layer() if isinstance(other, QgsLayerTreeLayer) else None
        if isinstance(layer, QgsVectorLayer) and layer.customProperty(STYLE) not in SURFACES:
            is_area = layer.isSpatial() and int(layer.geometryType()) == 2
            if is_area and "height" not in map(str.lower, layer.fields().names()) and other.isVisible():
                break  # it may be filled, and hide the map
            place = number
        elif other.isVisible():
            break
    if place > first:
        parent.insertChildNode(place + 1, node.clone())
        parent.removeChildNode(node)


_presenters: list[_Presenter] = []  # QGIS owns them, but loses the Python override of one that Python has collected


def present_when_loaded(context: QgsProcessingContext, output: str, how: Presentation) -> None:
    """Have an output styled and named, if QGIS is going to load it. A name that the user or a model gave it stays."""
    if context.willLoadLayerOnCompletion(output):
        details = context.layerToLoadOnCompletionDetails(output)
        _presenters.append(_Presenter(how if details.name in ("", how.label) else how._replace(label="")))
        details.setPostProcessor(_presenters[-1])
