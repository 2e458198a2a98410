"""Styles for the outputs that QGIS loads: the same 5 dB bands for rasters, isophones and points."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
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
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor, QPainter

from ..core import legend
from ..core.legend import Palette
from .files import tr

MULTIPLY = QPainter.CompositionMode.CompositionMode_Multiply  # buildings and a base map show through the bands
SHORT = 1e-6  # dB
Rule = QgsRuleBasedRenderer.Rule

_SAMPLE_SYMBOLS = {
    "ground": (QgsFillSymbol, {"color": "170,160,120,45", "outline_style": "no"}),
    "forest": (QgsFillSymbol, {"color": "60,130,70,45", "outline_style": "no"}),
    "buildings": (QgsFillSymbol, {"color": "#59616b", "outline_style": "no"}),
    "tracks": (QgsLineSymbol, {"color": "#111111", "width": "0.3"}),
    "barriers": (QgsLineSymbol, {"color": "#00a0a8", "width": "0.7"}),
    "decks": (QgsFillSymbol, {"color": "138,143,150,140", "outline_color": "#59616b"}),
    "barrier_tops": (QgsLineSymbol, {"color": "#00a0a8", "width": "0.5"}),
    "candidates": (QgsLineSymbol, {"color": "#00a0a8", "width": "0.5", "line_style": "dash"}),
    "sources": (QgsMarkerSymbol, {"color": "#111111", "name": "star", "size": "3"}),
    "receivers": (QgsMarkerSymbol, {"color": "#ffffff", "size": "2"}),
}


def _classes(layer: QgsRasterLayer, classes: list[tuple[float, QColor, str]]) -> None:
    """Colour the first band in classes, each given with its upper limit, which QGIS includes."""
    ramp = QgsColorRampShader(classes[0][0], classes[-2][0])
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList([QgsColorRampShader.ColorRampItem(*own) for own in classes])
    settings = QgsColorRampLegendNodeSettings()
    settings.setUseContinuousLegend(False)
    ramp.setLegendSettings(settings)
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    layer.setBlendMode(MULTIPLY)


def _under(palette: Palette) -> str:
    return tr("under {0} dB").format(f"{palette.levels[0]:g}")


def style_raster(layer: QgsRasterLayer, palette: Palette) -> None:
    """The first band in bands of level. Each ends just short of its upper limit, within one float32 step."""
    classes = [(palette.levels[0] - SHORT, QColor(0, 0, 0, 0), _under(palette))]
    for lower, upper in legend.bands(palette.levels):
        classes.append(
            (math.inf if upper is None else upper - SHORT, QColor(palette.colour(lower)), legend.label(lower, upper))
        )
    _classes(layer, classes)


def style_difference(layer: QgsRasterLayer, palette: Palette) -> None:
    """Gains in blue and losses in orange."""
    classes = [
        (math.inf if upper is None else upper - SHORT * (upper > 0), QColor(colour), label)
        for _, upper, label, colour in legend.change_classes()
    ]
    _classes(layer, classes)


def style_isophones(layer: QgsVectorLayer, palette: Palette) -> None:
    """A group of bands for each indicator, of which the first is ticked."""
    root, groups = Rule(None), {}
    bands = dict.fromkeys((feature["indicator"], feature["lower"], feature["label"]) for feature in layer.getFeatures())
    for indicator in dict.fromkeys(band[0] for band in bands):
        which = f'"indicator" = {QgsExpression.quotedString(indicator)}'
        groups[indicator] = Rule(None, 0, 0, which, legend.title(indicator))
        groups[indicator].setActive(len(groups) == 1)
        root.appendChild(groups[indicator])
    for indicator, lower, label in sorted(bands):
        symbol = QgsFillSymbol.createSimple({"color": palette.colour(lower), "outline_style": "no"})
        groups[indicator].appendChild(Rule(symbol, 0, 0, f'"lower" = {lower!r}', label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    layer.setBlendMode(MULTIPLY)


def _by_rules(layer: QgsVectorLayer, field: str, classes: list[tuple[str, str, str]]) -> None:
    """Colour points or polygons by classes, each a filter, a colour and a label."""
    root = Rule(None)
    for which, colour, label in [*classes, (f'"{field}" IS NULL', "#999999", tr("no level"))]:
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setColor(QColor(colour))
        root.appendChild(Rule(symbol, 0, 0, which, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def style_points(layer: QgsVectorLayer, palette: Palette) -> None:
    """Receivers or buildings by their Lden."""
    classes = [(f'"lden" < {palette.levels[0]}', "#ffffff", _under(palette))]
    for lower, upper in legend.bands(palette.levels):
        which = f'"lden" >= {lower}' + ("" if upper is None else f' AND "lden" < {upper}')
        classes.append((which, palette.colour(lower), legend.label(lower, upper)))
    _by_rules(layer, "lden", classes)


def style_changes(layer: QgsVectorLayer, palette: Palette) -> None:
    """Receivers by their gain or loss."""
    classes = []
    for lower, upper, label, colour in legend.change_classes():
        limits = [] if lower is None else [f'"change" {">=" if lower > 0 else ">"} {lower}']
        limits += [] if upper is None else [f'"change" {"<" if upper > 0 else "<="} {upper}']
        classes.append((" AND ".join(limits), colour, label))
    _by_rules(layer, "change", classes)


def style_findings(layer: QgsVectorLayer, palette: Palette) -> None:
    """Errors over warnings, in two shapes."""
    root = Rule(None)
    for severity, shape, colour, label in (
        ("warning", "triangle", "#f8a13c", tr("warning")),
        ("error", "circle", "#ae2a52", tr("error")),
    ):
        symbol = QgsMarkerSymbol.createSimple({"name": shape, "color": colour, "size": "3.5"})
        root.appendChild(Rule(symbol, 0, 0, f'"severity" = {QgsExpression.quotedString(severity)}', label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    layer.setDisplayExpression('"message"')


def style_barriers(layer: QgsVectorLayer, palette: Palette) -> None:
    """Lines that are the wider the higher they are."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        symbol = QgsLineSymbol.createSimple({"color": "#00a0a8", "capstyle": "flat"})
        symbol.setDataDefinedWidth(QgsProperty.fromExpression('0.3 * coalesce("height", 2)'))
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def style_paths(layer: QgsVectorLayer, palette: Palette) -> None:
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


def style_sample(layer: QgsMapLayer, palette: Palette) -> None:
    """The sample's layers, each so that it hides none of the others."""
    name = layer.source().rpartition("layername=")[2]
    if isinstance(layer, QgsRasterLayer):
        layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 60))
        layer.renderer().setOpacity(0.15)
    elif name in _SAMPLE_SYMBOLS:
        symbol_class, properties = _SAMPLE_SYMBOLS[name]
        layer.setRenderer(QgsSingleSymbolRenderer(symbol_class.createSimple(properties)))


STYLES: dict[str, Callable[[Any, Palette], None]] = {
    "difference": style_difference,
    "findings": style_findings,
    "changes": style_changes,
    "barriers": style_barriers,
    "raster": style_raster,
    "isophones": style_isophones,
    "points": style_points,
    "paths": style_paths,
    "sample": style_sample,
}


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str, palette: Palette) -> None:
        super().__init__()
        self._style, self._palette = style, palette

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        if self._style == "sample":
            layer.loadDefaultStyle()  # any form that the file holds, which Processing leaves out
        if layer.isSpatial():
            STYLES[self._style](layer, self._palette)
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


def style_when_loaded(context: QgsProcessingContext, output: str, style: str, palette: Palette) -> None:
    """Have an output styled, if QGIS is going to load it."""
    if style in STYLES and context.willLoadLayerOnCompletion(output):
        _stylers.append(_Styler(style, palette))
        context.layerToLoadOnCompletionDetails(output).setPostProcessor(_stylers[-1])
