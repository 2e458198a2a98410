"""A sheet of the project's own layers, to finish in the layout designer."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

from qgis.core import Qgis, QgsMapLayer, QgsPrintLayout, QgsProject

from ..files import tr
from .content import Content, Entry
from .framing import best_paper
from .levels import classes_of, classes_of_map, for_print, is_noise_map
from .metadata import facts_of
from .page import View, build_layout, crs_and_extent
from .wording import Wording


def open_sheet(iface: Any, layers: Sequence[QgsMapLayer], title: str, subtitle: str) -> QgsPrintLayout | None:
    """Add an A3 layout of some layers, top first, to the project, and open it. Earlier layouts stay.

    Of several noise maps only the top one is drawn, since it hides the others. One without a style gets ours.
    Without a layer to draw, the message bar says so, and the result is None.
    """
    project, words, entries = QgsProject.instance(), Wording(), list[Entry]()
    for layer in (own for own in layers if own is not None and own.isValid() and own.isSpatial()):
        if not is_noise_map(layer):
            entries.append(Entry(layer, layer, classes_of(layer, words)))
        elif not any(entry.is_noise_map for entry in entries):
            styled = for_print(layer)
            if type(styled.renderer()) is not type(layer.renderer()):  # a saved legend follows the layer's own style
                layer.setRenderer(styled.renderer().clone())
                layer.triggerRepaint()
            entries.append(Entry(layer, styled, classes_of_map(styled, words), True))
    if not entries:
        message = tr("There is no layer to put on a sheet. Calculate a map, and load it.")
        iface.messageBar().pushMessage("RailNoise", message, Qgis.MessageLevel.Warning)
        return None
    by_rank = sorted(entries, key=lambda entry: (not entry.is_noise_map, entry.classes is None))
    content = Content(entries, facts_of([entry.layer for entry in by_rank]), words, title, subtitle)
    crs, extent = crs_and_extent(content, project)
    layout = build_layout(project, content, View(best_paper("A3", [extent]), crs, extent))
    name, manager = " \N{EN DASH} ".join(filter(None, (content.heading, subtitle))), project.layoutManager()
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    layout.setName(next(own for own in names if manager.layoutByName(own) is None))
    manager.addLayout(layout)
    iface.openLayoutDesigner(layout)
    return layout
