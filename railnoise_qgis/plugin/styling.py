"""Give layers the styles of `core.styles`, and the inputs that our jobs write a look of their own."""

from __future__ import annotations

from qgis.core import (
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtXml import QDomDocument

from ..core.legend import Palette
from ..core.styles import Look, qml
from .files import language

_INPUT_SYMBOLS = {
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
_SHAPES = ("point", "line", "polygon")


def indicators_of(layer: QgsMapLayer) -> list[str]:
    """The names of a raster's bands, or the indicators that a layer of isophones has; nothing for other layers."""
    if isinstance(layer, QgsRasterLayer):
        return [layer.bandName(band + 1).partition(": ")[2].split(" (")[0] for band in range(layer.bandCount())]
    if layer.fields().indexOf("indicator") < 0:
        return []
    return list(dict.fromkeys(feature["indicator"] for feature in layer.getFeatures()))


def apply(layer: QgsMapLayer, style: str, indicator: str = "", palette: Palette | None = None) -> None:
    """Give a result one of the `core.styles.STYLES`, for an indicator; by default its first, or else Lden."""
    names = indicators_of(layer)
    indicator = indicator if indicator and (indicator in names or not names) else next(iter(names), "lden")
    look = Look("", indicator, names, palette or Palette(), language())
    if isinstance(layer, QgsRasterLayer):
        look = look._replace(band=names.index(indicator) + 1)
    elif layer.isSpatial():
        look = look._replace(geometry=_SHAPES[int(layer.geometryType())])
    else:
        return
    if style == "isophones":
        limits = (layer.uniqueValues(layer.fields().indexOf(name)) for name in ("lower", "upper"))
        look = look._replace(lowers=sorted({own for values in limits for own in values if isinstance(own, float)}))
    document = QDomDocument()
    document.setContent(qml(style, look))
    layer.importNamedStyle(document)
    layer.triggerRepaint()


def style_input(layer: QgsMapLayer, role: str) -> None:
    """A look for the DEM or an input layer in which it hides none of the others."""
    if isinstance(layer, QgsRasterLayer):
        layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 60))
        layer.renderer().setOpacity(0.15)
    elif role in _INPUT_SYMBOLS and layer.isSpatial():
        symbol_class, properties = _INPUT_SYMBOLS[role]
        layer.setRenderer(QgsSingleSymbolRenderer(symbol_class.createSimple(properties)))
    layer.triggerRepaint()
