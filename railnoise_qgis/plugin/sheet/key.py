"""The sheet's legend, which has only what the map shows."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsLayout,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .content import Content, Entry
from .framing import Box
from .items import SMALLEST, font, place, text_format, text_size
from .wording import literal

_STYLE = QgsLegendStyle.Style


def add_legend(
    layout: QgsLayout, frame: QgsLayoutItemMap, content: Content, box: Box, size: float, columns: int
) -> None:
    """Add the legend in some `columns`, in type of a size [pt] or as much smaller as it needs to fit in its box."""
    item = QgsLayoutItemLegend(layout)
    item.setAutoUpdateModel(False)
    item.setLinkedMap(frame)
    item.setTitle("")
    item.setBoxSpace(0)
    item.setBackgroundEnabled(False)
    item.setWrapString("\n")
    item.setColumnCount(columns)
    item.setColumnSpace(6)
    item.setSplitLayer(False)
    item.setDrawRasterStroke(False)
    item.model().rootGroup().removeAllChildren()
    item.model().setLayerStyleOverrides(frame.layerStyleOverrides())
    # A raster that is no noise map is a background, such as a topographic map.
    entries = [own for own in content.entries if own.classes or isinstance(own.layer, QgsVectorLayer)]
    for entry in sorted(entries, key=lambda own: (not own.is_noise_map, own.classes is None)):
        _add_entry(item, entry, content, box.width / columns, size)
    place(layout, item, "legend", box)
    while True:
        _set_type(item, size)
        needed = QgsLegendRenderer(item.model(), item.legendSettings()).minimumSize()
        if size <= SMALLEST or (needed.width() <= box.width and needed.height() <= box.height):
            break
        size -= 0.25
    item.adjustBoxSize()


def _add_entry(item: QgsLayoutItemLegend, entry: Entry, content: Content, width: float, size: float) -> None:
    node, classes = item.model().rootGroup().addLayer(entry.layer), entry.classes
    title = entry.layer.name()
    if classes:
        what = content.words.indicator(classes.indicator) if entry.is_noise_map else title
        title = "\n".join(filter(None, (content.quantity(classes), what)))
        QgsLegendRenderer.setNodeLegendStyle(node, _STYLE.Subgroup)
    node.setCustomProperty("legend/title-label", literal(_wrapped(title, width - 8 * (not classes), size)))
    if classes and classes.labels is not None:
        first = 0
        if isinstance(entry.layer, QgsRasterLayer):  # newer versions of QGIS put the band's name before the classes
            nodes = entry.styled.legend().createLayerTreeModelLegendNodes(node)
            first = len(nodes) - len(entry.styled.renderer().legendSymbologyItems())
        # QGIS checks the order against the entries of the layer on screen, which may have another style.
        node.setCustomProperty("legend/node-order", ",".join(str(first + k) for k in classes.labels) or "empty")
        for number, label in classes.labels.items():
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, first + number, label)
    item.model().refreshLayerLegend(node)


def _wrapped(text: str, width: float, size: float) -> str:
    """A text with line breaks, so that it is no wider than a width [mm] at a size [pt]."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in paragraph.split(" "):
            if lines[-1] and text_size(f"{lines[-1]} {word}", size, 1e4, True)[0] > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".strip()
    return "\n".join(lines)


def _set_type(item: QgsLayoutItemLegend, size: float) -> None:
    for part, is_bold in ((_STYLE.Subgroup, True), (_STYLE.SymbolLabel, False)):
        style: Any = item.rstyle(part)
        if hasattr(style, "setTextFormat"):  # from QGIS 3.30
            style.setTextFormat(text_format(size, is_bold))
        else:
            style.setFont(font(size, is_bold))
    item.setSymbolWidth(0.85 * size)
    item.setSymbolHeight(0.4 * size)
    item.rstyle(_STYLE.Symbol).setMargin(QgsLegendStyle.Side.Top, 0.11 * size)
    item.rstyle(_STYLE.Subgroup).setMargin(QgsLegendStyle.Side.Top, 0.4 * size)
    item.rstyle(_STYLE.Subgroup).setMargin(QgsLegendStyle.Side.Bottom, 0.1 * size)
