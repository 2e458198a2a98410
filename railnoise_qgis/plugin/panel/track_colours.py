"""The tracks, coloured by their emission."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsLineSymbol,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from ..files import tr
from .canvas import moved
from .sources import open_layer
from .widgets import COLOURS

_STEPS = (70, 75, 80, 85, 90)  # dB(A) re 1 pW per metre
_BLUES = ("#a8dbd9", "#6fc0d0", "#3f9ac4", "#2a6fb0", "#23448f", "#171c55")  # so that red means no traffic alone


def coloured_tracks(
    emission: str, period: str, name: str, silent: Sequence[tuple[str, QgsGeometry]], crs: QgsCoordinateReferenceSystem
) -> QgsVectorLayer:
    """A layer of any output of the job `emission` in one period, and of the `silent` tracks, which are in `crs`."""
    pieces: dict[tuple[str, bytes], tuple[QgsGeometry, float]] = {}
    if emission:
        source = open_layer(emission, "")
        for own in source.getFeatures():  # a row for each period and source height
            key = own["track_id"], bytes(own.geometry().asWkb())
            line, energy = pieces.get(key) or (moved(own.geometry(), source.crs(), crs), 0.0)
            pieces[key] = line, energy + 10 ** (own["lwa"] / 10) * (own["period"] == period)
    layer = QgsVectorLayer("MultiLineString?crs=EPSG:4326&field=track_id:string&field=lwa:double", name, "memory")
    layer.setCrs(crs)
    rows = [(key[0], line, round(10 * math.log10(max(energy, 1)), 1)) for key, (line, energy) in pieces.items()]
    features = []
    for track_id, line, level in (*rows, *((*own, None) for own in silent)):
        features.append(QgsFeature(layer.fields()))
        features[-1].setAttributes([track_id, level])
        features[-1].setGeometry(line)
    layer.dataProvider().addFeatures(features)
    root = QgsRuleBasedRenderer.Rule(None)
    rules = [('"lwa" IS NULL', tr("no traffic"), COLOURS["error"])]
    for lower, upper, colour in zip((0, *_STEPS), (*_STEPS, 999), _BLUES):
        label = f"< {upper}" if not lower else f"≥ {lower}" if upper == 999 else f"{lower} \N{EN DASH} {upper}"
        rules.append((f'"lwa" >= {lower} AND "lwa" < {upper}', f"{label} dB(A)/m", colour))
    for which, label, colour in rules:
        symbol = QgsLineSymbol.createSimple({"color": colour, "width": "0.9"})
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, which, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
    return layer
