"""Styles for the outputs that QGIS loads: the same 5 dB bands for rasters, isophones and points."""

from __future__ import annotations

import functools
import math
from typing import Any

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsExpression,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor, QPainter

from .. import legend
from .files import tr

MULTIPLY = QPainter.CompositionMode.CompositionMode_Multiply  # buildings and a base map show through the bands
Rule = QgsRuleBasedRenderer.Rule

_SAMPLE_SYMBOLS = {
    "ground": (QgsFillSymbol, {"color": "170,160,120,45", "outline_style": "no"}),
    "forest": (QgsFillSymbol, {"color": "60,130,70,45", "outline_style": "no"}),
    "buildings": (QgsFillSymbol, {"color": "#59616b", "outline_style": "no"}),
    "tracks": (QgsLineSymbol, {"color": "#111111", "width": "0.3"}),
    "barriers": (QgsLineSymbol, {"color": "#00a0a8", "width": "0.7"}),
    "sources": (QgsMarkerSymbol, {"color": "#111111", "name": "star", "size": "3"}),
    "receivers": (QgsMarkerSymbol, {"color": "#ffffff", "size": "2"}),
}


def style_raster(layer: QgsRasterLayer) -> None:
    """Lden in bands. QGIS includes a class's upper limit, so each ends just short of it, within one float32 step."""
    under = QgsColorRampShader.ColorRampItem(legend.LEVELS[0] - 1e-6, QColor(0, 0, 0, 0), tr("under 35 dB"))
    items = [under] + [
        QgsColorRampShader.ColorRampItem(
            math.inf if upper is None else upper - 1e-6, QColor(legend.colour(lower)), legend.label(lower, upper)
        )
        for lower, upper in legend.bands()
    ]
    ramp = QgsColorRampShader(legend.LEVELS[0], legend.LEVELS[-1])
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(items)
    classes = QgsColorRampLegendNodeSettings()
    classes.setUseContinuousLegend(False)
    ramp.setLegendSettings(classes)
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    layer.setBlendMode(MULTIPLY)


def style_isophones(layer: QgsVectorLayer) -> None:
    """A group of bands for each indicator, of which the first is ticked."""
    root, groups = Rule(None), {}
    for indicator, lower, label in dict.fromkeys((f["indicator"], f["lower"], f["label"]) for f in layer.getFeatures()):
        if indicator not in groups:
            which = f'"indicator" = {QgsExpression.quotedString(indicator)}'
            groups[indicator] = Rule(None, 0, 0, which, legend.title(indicator))
            groups[indicator].setActive(len(groups) == 1)
            root.appendChild(groups[indicator])
        symbol = QgsFillSymbol.createSimple({"color": legend.colour(lower), "outline_style": "no"})
        groups[indicator].appendChild(Rule(symbol, 0, 0, f'"lower" = {lower!r}', label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    layer.setBlendMode(MULTIPLY)


def style_points(layer: QgsVectorLayer) -> None:
    """Receivers by their Lden."""
    classes = [(f'"lden" < {legend.LEVELS[0]}', "#ffffff", tr("under 35 dB"))]
    for lower, upper in legend.bands():
        which = f'"lden" >= {lower}' + ("" if upper is None else f' AND "lden" < {upper}')
        classes.append((which, legend.colour(lower), legend.label(lower, upper)))
    root = Rule(None)
    for which, colour, label in [*classes, ('"lden" IS NULL', "#999999", tr("no level"))]:
        root.appendChild(Rule(QgsMarkerSymbol.createSimple({"color": colour, "size": "3"}), 0, 0, which, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def style_paths(layer: QgsVectorLayer) -> None:
    """Paths by their kind, the wider and the more opaque the greater their share."""
    strongest = layer.maximumValue(layer.fields().indexOf("share")) or 1
    root = Rule(None)
    for kind, colour, label in (
        ("direct", "#1f66b0", tr("direct")),
        ("reflected", "#d9531e", tr("reflected")),
        ("lateral", "#2c9a4b", tr("lateral")),
    ):
        symbol = QgsLineSymbol.createSimple({"color": colour, "width": "0.5"})
        symbol.setDataDefinedWidth(QgsProperty.fromExpression(f'0.05 + 0.8 * sqrt("share" / {strongest!r})'))
        opacity = QgsProperty.fromExpression(f'100 * sqrt("share" / {strongest!r})')
        symbol.setDataDefinedProperty(QgsSymbol.Property.PropertyOpacity, opacity)
        root.appendChild(Rule(symbol, 0, 0, f'"path" = {QgsExpression.quotedString(kind)}', label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def style_sample(layer: QgsMapLayer) -> None:
    """The sample's layers, each so that it hides none of the others."""
    name = layer.source().rpartition("layername=")[2]
    if isinstance(layer, QgsRasterLayer):
        layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 60))
        layer.renderer().setOpacity(0.15)
    elif name in _SAMPLE_SYMBOLS:
        symbol_class, properties = _SAMPLE_SYMBOLS[name]
        layer.setRenderer(QgsSingleSymbolRenderer(symbol_class.createSimple(properties)))


STYLES = {
    "raster": style_raster,
    "isophones": style_isophones,
    "points": style_points,
    "paths": style_paths,
    "sample": style_sample,
}


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        if layer.isSpatial():
            STYLES[self._style](layer)
            layer.triggerRepaint()
            # With both loaded, the raster would darken its own isophones.
            loading = [details.outputName for details in context.layersToLoadOnCompletion().values()]
            visible = self._style != "raster" or "ISOPHONES" not in loading
            QTimer.singleShot(0, functools.partial(_show, layer.id(), visible, self._style != "sample"))


def _show(layer_id: str, visible: bool, with_legend: bool) -> None:
    """Tick a layer and unfold its legend, once QGIS has put it in the layer tree."""
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer_id)) is not None:
        node.setItemVisibilityChecked(visible)
        node.setExpanded(visible and with_legend)


_stylers: list[_Styler] = []  # QGIS owns them, but loses the Python override of one that Python has collected


def style_when_loaded(context: QgsProcessingContext, output: str, style: str) -> None:
    """Have an output styled, if QGIS is going to load it."""
    if context.willLoadLayerOnCompletion(output):
        _stylers.append(_Styler(style))
        context.layerToLoadOnCompletionDetails(output).setPostProcessor(_stylers[-1])
