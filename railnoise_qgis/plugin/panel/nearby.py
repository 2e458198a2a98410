"""Levels at a few facades, for the variant in view and for the base, without a whole run."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QTableWidget

from ...declarations.study import BASE
from ..files import tr
from ..transformations import crs_text
from . import widgets
from .canvas import scratch
from .model import OpenStudy
from .sources import open_layer


class Level(NamedTuple):
    """The loudest receiver of a building or a floor, with its level and that of the base's loudest [dB]."""

    receiver: QgsFeature
    level: float
    base: float | None
    limit: float | None

    def texts(self) -> list[str]:
        return [
            f"{self.level:.1f}",
            "" if self.base is None else f"{self.base:.1f}",
            "" if self.base is None else f"{round(self.level - self.base, 1) + 0.0:+.1f}",
            "" if self.limit is None else f"{self.level - self.limit:+.1f}",
        ]


def headings() -> list[str]:
    """Those of `Level.texts`."""
    return [tr("Level"), tr("Base"), tr("Change"), tr("Over limit")]


def show_levels(grid: QTableWidget, names: list[list[str]], levels: list[Level]) -> None:
    """Fill a table that ends with the `headings`, and tint what is over or under its limit."""
    widgets.fill(grid, [[*name, *own.texts()] for name, own in zip(names, levels)])
    last = grid.columnCount() - 1
    for number, own in enumerate(levels):
        if own.limit is not None:
            colour = QColor(widgets.COLOURS["error" if own.level > own.limit else "good"])
            colour.setAlpha(70)
            grid.item(number, last).setBackground(colour)
    for column in (last - 2, last - 1):
        grid.setColumnHidden(column, all(own.base is None for own in levels))
    grid.setColumnHidden(last, all(own.limit is None for own in levels))


def _place(receiver: QgsFeature) -> tuple[str, float, bool]:
    """A building without a free wall borrows a neighbour's receiver, which then has no length."""
    return receiver.geometry().asWkt(1), round(receiver["height"], 1), bool(receiver["length"])


class Nearby:
    """Runs the job `facades` on a small area. `files` then has its output by variant."""

    def __init__(self, study: OpenStudy, name: str, on_end: Callable[[str], None]) -> None:
        self._study, self._name, self._on_end = study, name, on_end
        self.files: dict[str, str] = {}
        self.variant, self._turn = BASE, 0

    def start(self, area: QgsGeometry, crs: QgsCoordinateReferenceSystem, every_floor: bool) -> None:
        self.stop()
        study, turn = self._study, self._turn
        self.variant = study.variant
        variants, box = {BASE, self.variant}, area.boundingBox()

        def take(variant: str, outputs: dict[str, Any], error: str) -> None:
            if error:
                self.stop()
            else:
                self.files[variant] = outputs["OUTPUT"]
            if error or variants <= self.files.keys():
                self._on_end(error)

        def run() -> None:
            if turn != self._turn:
                return
            if unsaved := study.unsaved():
                self._on_end(unsaved)
                return
            for variant in variants:
                layer, feature = QgsVectorLayer("MultiPolygon?crs=EPSG:4326", "area", "memory"), QgsFeature()
                layer.setCrs(crs)
                feature.setGeometry(area)
                layer.dataProvider().addFeatures([feature])
                edges = f"{box.xMinimum()},{box.xMaximum()},{box.yMinimum()},{box.yMaximum()} [{crs_text(crs)}]"
                parameters = {**study.parameters(variant), "AREA": layer, "EXTENT": edges, "EVERY_FLOOR": every_floor}
                parameters["OUTPUT"] = scratch("facades.gpkg")
                name = f"{self._name} {variant == BASE}"
                study.tasks.run(name, "facades", parameters, functools.partial(take, variant))

        study.when_saved(run)

    def stop(self) -> None:
        self._turn += 1
        self.files = {}
        self._study.tasks.drop(f"{self._name} True", f"{self._name} False")

    def layer(self, name: str = "") -> QgsVectorLayer:
        """The variant's receivers."""
        return open_layer(self.files[self.variant], name)

    def levels(self, by: str) -> dict[Any, Level]:
        """By the field 'building' or 'floor', in the indicator in view.

        The base's is the one with a receiver in the same place, since a variant may number its buildings otherwise.
        """
        indicator = self._study.indicator

        def heard(variant: str) -> list[QgsFeature]:
            """The loudest last."""
            layer = open_layer(self.files[variant], "")
            has_it = layer.fields().indexOf(indicator) >= 0
            found = [own for own in layer.getFeatures() if has_it and isinstance(own[indicator], float)]
            return sorted(found, key=lambda own: own[indicator])

        receivers, before = heard(self.variant), [] if self.variant == BASE else heard(BASE)
        loudest = {own[by]: own[indicator] for own in before}
        by_place = {_place(own): loudest[own[by]] for own in before}
        base = {own[by]: by_place[_place(own)] for own in receivers if _place(own) in by_place}
        return {
            key: Level(own, own[indicator], base.get(key), self._study.document.limit(indicator, own["use"]))
            for key, own in {own[by]: own for own in receivers}.items()
        }
