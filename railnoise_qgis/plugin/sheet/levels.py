"""A layer of levels on a sheet: the one indicator that it shows, and the classes that its legend needs."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QPainter

from ...core import legend
from .. import styling
from ..files import tr
from .metadata import is_difference
from .wording import Wording

_GROUP = re.compile(r"\"indicator\" = '(.*)'")
_BAND = re.compile(r'"lower" = ([-\d.]+)')
_LIMIT = re.compile(r'"(l\w+?)(_change)?" ([<>])=? ([-\d.]+)')
_NO_LEVEL = re.compile(r'"l\w+" IS NULL')


class Classes(NamedTuple):
    """The `indicator` that a layer shows, and `labels` by the number of each legend entry to keep.

    `labels` is None for a style that is not ours, whose legend stays as it is.
    """

    indicator: str
    is_change: bool = False
    labels: dict[int, str] | None = None


def is_isophones(layer: QgsMapLayer) -> bool:
    """Whether a layer has the fields of our band polygons."""
    return isinstance(layer, QgsVectorLayer) and {"indicator", "lower", "upper"} <= set(layer.fields().names())


def is_noise_map(layer: QgsMapLayer) -> bool:
    """Whether a layer is isophones, or a raster with a band that is named after an indicator."""
    if isinstance(layer, QgsRasterLayer):
        return any(
            name in legend.INDICATOR_TITLES or legend.title(name) != name for name in styling.indicators_of(layer)
        )
    return is_isophones(layer)


def for_print(layer: QgsMapLayer, indicator: str = "") -> QgsMapLayer:
    """An opaque copy of a noise map that shows one indicator, by default the one on screen. It keeps its colours."""
    names = styling.indicators_of(layer)
    if indicator and indicator not in names and (len(names) > 1 or is_noise_map(layer)):
        message = tr("{0} has no indicator '{1}', only {2}. Choose one of those.")
        raise QgsProcessingException(message.format(layer.name(), indicator, ", ".join(names) or "-"))
    copy = layer.clone()
    if isinstance(copy, QgsRasterLayer):
        if not isinstance(copy.renderer(), QgsSingleBandPseudoColorRenderer):
            styling.apply(copy, "difference" if is_difference(layer) else "raster", indicator)
        elif indicator in names:
            copy.renderer().setBand(names.index(indicator) + 1)
    else:
        if isinstance(copy.renderer(), QgsSingleSymbolRenderer):
            styling.apply(copy, "isophones", indicator)
        if groups := _groups(copy):
            indicator = indicator or next((name for name, rule in groups.items() if rule.active()), next(iter(groups)))
            for name, rule in groups.items():
                rule.setActive(name == indicator)
        elif indicator and len(names) > 1:  # the user's own style, which may not tell the indicators apart
            styling.apply(copy, "isophones", indicator)
    copy.setOpacity(1)
    copy.setBlendMode(QPainter.CompositionMode.CompositionMode_SourceOver)
    copy.setScaleBasedVisibility(False)
    return copy


def _groups(layer: QgsVectorLayer) -> dict[str, Any]:
    """The rule of each indicator, in our style for isophones."""
    rules = layer.renderer().rootRule().children() if isinstance(layer.renderer(), QgsRuleBasedRenderer) else []
    return {found[1]: rule for rule in rules if (found := _GROUP.fullmatch(rule.filterExpression()))}


def ramp_of(layer: QgsRasterLayer) -> list[Any]:
    """The classes of a raster in discrete colours, each with its upper limit as `value`; or none."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsSingleBandPseudoColorRenderer) or not renderer.shader():
        return []
    ramp = renderer.shader().rasterShaderFunction()
    is_ours = ramp.colorRampTypeAsQString() == "DISCRETE" and not ramp.legendSettings().useContinuousLegend()
    return list(ramp.colorRampItemList()) if is_ours else []


def classes_of_map(layer: QgsMapLayer, words: Wording) -> Classes:
    """Those of a raster or of isophones."""
    return _of_raster(layer, words) if isinstance(layer, QgsRasterLayer) else _of_isophones(layer, words)


def classes_of(layer: QgsMapLayer, words: Wording) -> Classes | None:
    """Those of points or buildings that are coloured by level, and None for other layers."""
    has_rules = isinstance(layer, QgsVectorLayer) and isinstance(layer.renderer(), QgsRuleBasedRenderer)
    return _of_receivers(layer, words) if has_rules else None


def _of_raster(layer: QgsRasterLayer, words: Wording) -> Classes:
    indicator, is_change = styling.indicators_of(layer)[layer.renderer().usesBands()[0] - 1], is_difference(layer)
    if len(items := ramp_of(layer)) < 2:
        return Classes(indicator, is_change)
    edges = [None, *(round(item.value, 3) if math.isfinite(item.value) else None for item in items)]
    label = words.change if is_change else words.band
    labels = {k: label(edges[k], edges[k + 1]) for k, item in enumerate(items) if item.color.alpha()}
    return Classes(indicator, is_change, labels)


def _of_isophones(layer: QgsVectorLayer, words: Wording) -> Classes:
    shown = [(name, rule) for name, rule in _groups(layer).items() if rule.active()]
    if not shown:
        names = styling.indicators_of(layer)
        return Classes(names[0] if len(names) == 1 else "")
    (indicator, group), keys = shown[0], [item.ruleKey() for item in layer.renderer().legendSymbolItems()]
    rules = group.children()
    lowers = [float(found[1]) if (found := _BAND.fullmatch(rule.filterExpression())) else None for rule in rules]
    labels = {}
    for rule, lower in zip(rules, lowers):
        if rule.active():
            upper = min((own for own in lowers if own is not None and lower is not None and own > lower), default=None)
            labels[keys.index(rule.ruleKey())] = rule.label() if lower is None else words.band(lower, upper)
    return Classes(indicator, False, labels)


def _of_receivers(layer: QgsVectorLayer, words: Wording) -> Classes | None:
    rules, labels, first = layer.renderer().rootRule().children(), {}, None
    for number, rule in enumerate(rules):
        found = _LIMIT.findall(rule.filterExpression())
        if rule.children() or not (found or _NO_LEVEL.fullmatch(rule.filterExpression())):
            return None
        limits = {sign: float(value) for _, _, sign, value in found}
        first = first or next(iter(found), None)
        if rule.active():
            label = words.change if found and found[0][1] else words.band
            labels[number] = label(limits.get(">"), limits.get("<")) if found else words("no level")
    if first and (first[0] in legend.INDICATOR_TITLES or legend.title(first[0]) != first[0]):
        return Classes(first[0], bool(first[1]), labels)
    return None
