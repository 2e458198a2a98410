"""Lay a sheet out: the title, the map, and beside or beneath it the legend, the scale and the method."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutItemMap,
    QgsLayoutMeasurement,
    QgsLayoutSize,
    QgsMapLayerStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
)

from ...core.messages import msg
from .content import Content
from .framing import GAP, Box, Paper
from .items import add_north_arrow, add_scale_bar, add_text, fitting_size, place, text_size
from .key import add_legend
from .wording import literal

TITLE, SUBTITLE, LEGEND, SMALL = 17.0, 11.0, 8.5, 7.5  # pt on A4
KILOMETRES_FROM = 50_000  # the scale from which the bar is in km
# Parts of an expression, so that the scale in words follows the map in the designer and in an atlas.
_SCALE = "to_string(to_int(round(map_get(item_variables('map'), 'map_scale'))))"
_THOUSANDS = "(?<=[0-9])(?=([0-9]{3})+$)"


class View(NamedTuple):
    """An `extent` [m] in a `crs` on a `paper`, at the `scale` of 1 to so many, or with 0 the largest round one."""

    paper: Paper
    crs: QgsCoordinateReferenceSystem
    extent: QgsRectangle
    scale: float = 0


def crs_and_extent(content: Content, project: QgsProject) -> tuple[QgsCoordinateReferenceSystem, QgsRectangle]:
    """Those of the levels. Where their CRS is not in true metres, the UTM zone stands in, so that the scale holds."""
    layer = content.main.layer
    crs, extent = layer.crs(), layer.extent()
    if not crs.isValid() or (
        crs.mapUnits() == QgsUnitTypes.DistanceUnit.DistanceMeters and crs.authid() != "EPSG:3857"
    ):
        return crs, extent
    middle = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem("EPSG:4326"), project).transform(extent.center())
    utm = QgsCoordinateReferenceSystem(
        f"EPSG:{(32601 if middle.y() >= 0 else 32701) + int((middle.x() + 180) // 6) % 60}"
    )
    return utm, QgsCoordinateTransform(crs, utm, project).transformBoundingBox(extent)


def build_layout(project: QgsProject, content: Content, view: View) -> QgsPrintLayout:
    """A layout of one page, whose items have ids such as 'map', 'title' and 'legend'."""
    layout, paper = QgsPrintLayout(project), view.paper
    layout.initializeDefaults()
    layout.setName(content.heading)
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*paper.size))
    layout.setCustomProperty("forceVector", True)  # for an export from the designer
    frame = _add_map(layout, content, view)
    head = paper.head
    upper, lower = (
        head._replace(height=0.55 * head.height),
        Box(head.x, head.y + 0.55 * head.height, head.width, 0.45 * head.height),
    )
    size = fitting_size(content.heading, TITLE * paper.zoom, upper, True)
    add_text(layout, "title", literal(content.heading), upper, size, True)
    add_text(
        layout,
        "subtitle",
        literal(content.subtitle),
        lower,
        fitting_size(content.subtitle, SUBTITLE * paper.zoom, lower),
    )
    _add_key(layout, frame, content, view)
    return layout


def _add_map(layout: QgsPrintLayout, content: Content, view: View) -> QgsLayoutItemMap:
    box = view.paper.map
    frame = place(layout, QgsLayoutItemMap(layout), "map", box)
    frame.setCrs(view.crs)
    frame.setLayers([entry.layer for entry in content.entries])
    frame.setKeepLayerSet(True)
    styles = {}
    for entry in content.entries:
        if entry.styled is not entry.layer:
            style = QgsMapLayerStyle()
            style.readFromLayer(entry.styled)
            styles[entry.layer.id()] = style.xmlData()
    frame.setKeepLayerStyles(bool(styles))
    frame.setLayerStyleOverrides(styles)
    metres, middle = (view.scale or view.paper.round_scale(view.extent)) / 1000, view.extent.center()  # for each mm
    east, north = metres * box.width / 2, metres * box.height / 2
    frame.setExtent(QgsRectangle(middle.x() - east, middle.y() - north, middle.x() + east, middle.y() + north))
    frame.setFrameEnabled(True)
    frame.setFrameStrokeWidth(QgsLayoutMeasurement(0.25))
    layout.setReferenceMap(frame)
    return frame


def _add_key(layout: QgsPrintLayout, frame: QgsLayoutItemMap, content: Content, view: View) -> None:
    paper, words = view.paper, content.words
    key, zoom = paper.key, paper.zoom
    side = key._replace(x=key.x + key.width - 60 * zoom, width=60 * zoom) if paper.is_portrait else key
    text = "\n\n".join(filter(None, ("\n".join(content.method_lines(view.crs)), "\n".join(content.remarks()))))
    of_scale = 15 * zoom  # mm of height
    room = side._replace(height=(side.height if paper.is_portrait else 0.5 * side.height) - of_scale - GAP)
    size = fitting_size(text, SMALL * zoom, room)
    height = min(text_size(text, size, side.width)[1] + 1, room.height)
    top = side.y if paper.is_portrait else side.y + side.height - height - GAP - of_scale
    add_text(layout, "method", literal(text), Box(side.x, top + of_scale + GAP, side.width, height), size)
    grouped = f"regexp_replace({_SCALE}, '{_THOUSANDS}', '{words.thousands}')"
    scale = words(msg("Scale 1:{scale} on {paper}", scale=f"[% {grouped} %]", paper=paper.name))
    bar = Box(side.x, top + 6.5 * zoom, side.width - 10 * zoom, 8 * zoom)
    label = add_text(layout, "scale", scale, bar._replace(y=top, height=5 * zoom), LEGEND * zoom, True)
    frame.extentChanged.connect(label.refresh)
    add_scale_bar(layout, frame, bar, SMALL * zoom, words, frame.scale() >= KILOMETRES_FROM)
    add_north_arrow(layout, frame, Box(side.x + side.width - 7 * zoom, top, 7 * zoom, 14 * zoom))
    if paper.is_portrait:
        add_legend(layout, frame, content, key._replace(width=side.x - key.x - GAP), LEGEND * zoom, 3)
    else:
        add_legend(layout, frame, content, key._replace(height=top - key.y - GAP), LEGEND * zoom, 1)
