"""A sheet for each municipality."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGeometry,
    QgsLayoutItemMap,
    QgsPrintLayout,
    QgsProcessingContext,
    QgsProcessingException,
    QgsRectangle,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCollator, QLocale

from ...core.messages import msg
from ..files import tr
from .content import Content
from .framing import SCALES
from .items import fitting_size, set_size
from .page import SUBTITLE, View
from .wording import Wording, literal


def _layer(name: str, crs: QgsCoordinateReferenceSystem, shapes: dict[str, QgsGeometry]) -> QgsVectorLayer:
    layer = QgsVectorLayer("MultiPolygon?field=name:string", name, "memory")
    layer.setCrs(crs)
    for label, shape in shapes.items():
        feature = QgsFeature(layer.fields())
        shape.convertToMultiType()
        feature.setGeometry(shape)
        feature.setAttributes([label])
        layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    return layer


def municipalities(
    source: Any, field: str, view: View, words: Wording, context: QgsProcessingContext, feedback: Any
) -> tuple[QgsVectorLayer, QgsVectorLayer]:
    """The outlines of the polygons that meet the view, and the part of each in it, in the order of their names.

    Polygons of one name are one municipality.
    """
    if not field:
        field = next((name for name in source.fields().names() if name.lower() in ("name", "nom", "gen")), "")
        message = tr("Municipalities: no name field is chosen; default: {0}.")
        feedback.pushInfo(message.format(field or tr("their numbers")))
    elif source.fields().lookupField(field) < 0:
        message = tr("Municipalities: there is no field '{0}', only {1}. Choose one of those.")
        raise QgsProcessingException(message.format(field, ", ".join(source.fields().names()) or "-"))
    request = QgsFeatureRequest().setDestinationCrs(view.crs, context.transformContext())
    parts: dict[str, list[QgsGeometry]] = {}
    for feature in source.getFeatures(request, source.Flag.FlagSkipGeometryValidityChecks):
        value = feature[field] if field else None
        name = str(value) if value or value == 0 else words(msg("Area {number}", number=feature.id()))
        parts.setdefault(name, []).append(feature.geometry())
    collator, window, whole, mapped = QCollator(QLocale(words.language)), QgsGeometry.fromRect(view.extent), {}, {}
    collator.setNumericMode(True)
    for name in sorted(parts, key=collator.sortKey):
        if any(part.boundingBoxIntersects(view.extent) for part in parts[name]):
            outline = _polygons(QgsGeometry.unaryUnion([part.makeValid() for part in parts[name] if not part.isNull()]))
            if (within := _polygons(outline.intersection(window))).area() > 0:
                whole[name], mapped[name] = outline, within
    if not mapped:
        raise QgsProcessingException(
            tr("Municipalities: no polygon meets the noise map. Check the layer and its CRS, or give none.")
        )
    if len(mapped) < len(parts):
        message = tr("Municipalities: {0} of {1} lie outside the noise map, and get no sheet.")
        feedback.pushInfo(message.format(len(parts) - len(mapped), len(parts)))
    outlines = _layer(words(msg("Municipal boundary")), view.crs, whole)
    line = {"style": "no", "outline_color": "#1b3a8c", "outline_width": "0.5", "outline_style": "dash"}
    renderer = QgsRuleBasedRenderer(QgsFillSymbol.createSimple(line))
    rule = renderer.rootRule().children()[0]
    rule.setFilterExpression('"name" = @atlas_pagename')
    outlines.setRenderer(renderer)
    return outlines, _layer("", view.crs, mapped)


def _polygons(shape: QgsGeometry) -> QgsGeometry:
    """A geometry without the lines and points that repairing or cutting it may leave."""
    return QgsGeometry.collectGeometry([part for part in shape.asGeometryCollection() if part.area() > 0])


def extents_of(coverage: QgsVectorLayer) -> list[QgsRectangle]:
    """That of each sheet."""
    return [feature.geometry().boundingBox() for feature in coverage.getFeatures()]


def make_atlas(layout: QgsPrintLayout, content: Content, view: View, coverage: QgsVectorLayer) -> None:
    """Have the map follow the features of a coverage, and the subtitle name them."""
    atlas, frame, label = layout.atlas(), layout.itemById("map"), layout.itemById("subtitle")
    atlas.setCoverageLayer(coverage)
    atlas.setPageNameExpression('"name"')
    atlas.setEnabled(True)
    frame.setAtlasDriven(True)
    modes = QgsLayoutItemMap.AtlasScalingMode
    frame.setAtlasScalingMode(modes.Fixed if view.scale else modes.Predefined)
    layout.renderContext().setPredefinedScales([float(scale) for scale in SCALES])

    def subtitle(name: str, number: object, total: object) -> str:
        sheet = content.words(msg("sheet {number} of {total}", number=number, total=total))
        return " \N{EN DASH} ".join(filter(None, (name, literal(content.subtitle), sheet)))

    label.setText(subtitle("[% @atlas_pagename %]", "[% @atlas_featurenumber %]", "[% @atlas_totalfeatures %]"))
    longest = subtitle(max((feature["name"] for feature in coverage.getFeatures()), key=len), 999, 999)
    box = view.paper.head._replace(height=label.rect().height())
    set_size(label, fitting_size(longest, SUBTITLE * view.paper.zoom, box))
