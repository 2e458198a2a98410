"""The single items of a sheet: texts, the scale bar and the north arrow."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsBasicNumericFormat,
    QgsLayout,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from ..files import RESOURCES
from .framing import Box
from .wording import Wording

FAMILY = "Arial"  # or the system's substitute
MM_PER_POINT = 25.4 / 72
SMALLEST = 5.0  # pt
_MEASURED_AT = 200  # pixels; a font's metrics are whole numbers


def font(size: float, is_bold: bool = False) -> QFont:
    """The sheet's type in a size [pt]."""
    own = QFont(FAMILY)
    own.setStyleHint(QFont.StyleHint.SansSerif)
    own.setPointSizeF(size)
    own.setBold(is_bold)
    return own


def text_format(size: float, is_bold: bool = False) -> QgsTextFormat:
    """`font`, as newer items take it."""
    own = QgsTextFormat()
    own.setFont(font(size, is_bold))
    own.setSize(size)
    own.setColor(QColor("black"))
    return own


def text_size(text: str, size: float, width: float, is_bold: bool = False) -> tuple[float, float]:
    """The width and height [mm] of a text of a size [pt] that wraps at a width [mm], with a little to spare."""
    own, mm = font(size, is_bold), 1.03 * size * MM_PER_POINT / _MEASURED_AT
    own.setPixelSize(_MEASURED_AT)
    bounds = QFontMetricsF(own).boundingRect(QRectF(0, 0, width / mm, 1e6), int(Qt.TextFlag.TextWordWrap), text)
    return bounds.width() * mm, bounds.height() * mm


def fitting_size(text: str, size: float, box: Box, is_bold: bool = False) -> float:
    """The largest size [pt], up to one, at which a text fits in a box."""
    while size > SMALLEST:
        width, height = text_size(text, size, box.width, is_bold)
        if width <= box.width and height <= box.height:
            break
        size -= 0.25
    return size


def place(layout: QgsLayout, item: Any, name: str, box: Box) -> Any:
    """Add an item, under an id by which the designer lists it."""
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(box.x, box.y))
    item.attemptResize(QgsLayoutSize(box.width, box.height))
    return item


def add_text(layout: QgsLayout, name: str, text: str, box: Box, size: float, is_bold: bool = False) -> Any:
    """A label of a size [pt]."""
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    set_size(label, size, is_bold)
    return place(layout, label, name, box)


def set_size(label: QgsLayoutItemLabel, size: float, is_bold: bool = False) -> None:
    """Give a label the sheet's type in a size [pt]."""
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        label.setTextFormat(text_format(size, is_bold))
    else:
        label.setFont(font(size, is_bold))


def add_scale_bar(
    layout: QgsLayout, frame: QgsLayoutItemMap, box: Box, size: float, words: Wording, in_km: bool
) -> None:
    """A bar of round length that fits in a box at any scale."""
    bar, numbers = QgsLayoutItemScaleBar(layout), QgsBasicNumericFormat()
    numbers.setThousandsSeparator(words.thousands)
    numbers.setDecimalSeparator(words.point)
    bar.setStyle("Single Box")
    bar.setLinkedMap(frame)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceKilometers if in_km else QgsUnitTypes.DistanceUnit.DistanceMeters)
    bar.setUnitLabel("km" if in_km else "m")
    bar.setNumericFormat(numbers)
    bar.setTextFormat(text_format(size))
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    widths = (2000 * step * 10**power / frame.scale() for power in range(7) for step in (1, 2, 3, 5))  # mm
    width = max((own for own in widths if own <= 0.88 * box.width), default=box.width / 2)
    bar.setMinimumBarWidth(0.45 * width)
    bar.setMaximumBarWidth(1.01 * width)  # QGIS takes the longest that fits, even one of 90 m
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setBoxContentSpace(0)
    place(layout, bar, "scale bar", box)
    bar.update()


def add_north_arrow(layout: QgsLayout, frame: QgsLayoutItemMap, box: Box) -> None:
    """An arrow that turns with the map, and points to true north."""
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(str(RESOURCES / "north.svg"))
    place(layout, arrow, "north arrow", box)
    arrow.setLinkedMap(frame)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
