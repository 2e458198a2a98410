"""Small parts that the steps share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPixmap
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...core.parameters import Parameter
from ..files import tr
from .model import OpenStudy

COLOURS = {"error": "#d62839", "warning": "#f0a020", "good": "#2c9a4b", "info": "#8a8f96"}
DATA = Qt.ItemDataRole.UserRole


class Page(QWidget):
    """A step. It is refreshed when the study changes while it is in view, and when it comes into view."""

    def __init__(self, study: OpenStudy, iface: Any) -> None:
        super().__init__()
        self.study, self.iface, self.is_open = study, iface, False
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(2, 4, 2, 2)
        study.changed.connect(self.refresh_if_open)

    def add(self, *parts: Any) -> None:
        for part in parts:
            (self.column.addLayout if isinstance(part, QLayout) else self.column.addWidget)(part)

    def refresh_if_open(self, *_: Any) -> None:
        if self.is_open:
            self.refresh()

    def refresh(self) -> None:
        """Show the study as it is."""

    def enter(self) -> None:
        self.is_open = True
        self.refresh()

    def leave(self) -> None:
        self.is_open = False


class Choice(QComboBox):
    """A list that a long entry does not widen, and that scrolling the page does not change."""

    def __init__(self, on_choice: Callable[[Any], None] | None = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self.setMaxVisibleItems(20)
        if on_choice:
            self.activated.connect(lambda _: on_choice(self.currentData()))

    def fill(self, items: Sequence[tuple[str, Any]], current: Any = None) -> None:
        """Show labels with their values. A current value that they lack is added."""
        self.clear()
        for label, value in items:
            self.addItem(label, value)
        if current is not None and self.findData(current) < 0:
            self.addItem(str(current), current)
        self.setCurrentIndex(max(self.findData(current), 0))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


class Note(QLabel):
    """A few lines of text, tinted by their severity, and hidden while there are none."""

    def __init__(self, text: str = "", severity: str = "") -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.say(severity, text)

    def say(self, severity: str, text: str) -> None:
        self.setStyleSheet(f"QLabel {{ background: {tint(severity)}; padding: 5px }}" if severity else "")
        self.setText(text)
        if not text or self.parent() is not None:
            self.setVisible(bool(text))


def tint(severity: str) -> str:
    """A background on which both light and dark themes' text can be read."""
    return "rgba({}, {}, {}, 60)".format(*QColor(COLOURS[severity]).getRgb()[:3])


def dot(severity: str) -> QIcon:
    picture = QPixmap(32, 32)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(COLOURS[severity]))
    painter.drawEllipse(6, 6, 20, 20)
    painter.end()
    return QIcon(picture)


def button(text: str, action: Callable[[], Any], theme_icon: str = "") -> QPushButton:
    made = QPushButton(text)
    if theme_icon:
        made.setIcon(QgsApplication.getThemeIcon(f"/{theme_icon}.svg"))
    made.clicked.connect(lambda: action())
    return made


def row(*parts: QWidget, stretch: int | None = None) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for number, part in enumerate(parts):
        layout.addWidget(part, int(number == stretch))
    return layout


def heading(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setStyleSheet("font-weight: bold; margin-top: 4px")
    return label


def form() -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    layout.setVerticalSpacing(4)
    return layout


def folded(title: str, layout: QLayout) -> QWidget:
    """A group that starts closed. Its content is one widget, since opening it shows each of its children."""
    box, content = QgsCollapsibleGroupBoxBasic(title), QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    content.setLayout(layout)
    QVBoxLayout(box).addWidget(content)
    box.setCollapsed(True)
    return box


def label_of(parameter: Parameter) -> str:
    return tr(parameter.label) + (f" ({parameter.unit})" if parameter.unit else "")


def table(headings: Sequence[str], wide: int | None = 0, is_editable: bool = False) -> QTableWidget:
    """A table whose column `wide` takes the spare room; without one they share it."""
    made = QTableWidget(0, len(headings))
    made.setHorizontalHeaderLabels(headings)
    made.verticalHeader().hide()
    made.verticalHeader().setDefaultSectionSize(made.fontMetrics().height() + 8)
    made.setWordWrap(False)
    header, modes = made.horizontalHeader(), QHeaderView.ResizeMode
    header.setSectionResizeMode(modes.Stretch if wide is None else modes.ResizeToContents)
    header.setHighlightSections(False)
    if wide is not None:
        header.setSectionResizeMode(wide, modes.Stretch)
    if not is_editable:
        made.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        made.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        made.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    return made


def fill(grid: QTableWidget, rows: Sequence[Sequence[str]], numbers_from: int = 1) -> None:
    """Show texts, without a signal. The columns of numbers are set to the right."""
    grid.blockSignals(True)
    grid.setRowCount(len(rows))
    for number, texts in enumerate(rows):
        for column, text in enumerate(texts):
            item = QTableWidgetItem(text)
            item.setToolTip(text)
            if column >= numbers_from:
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            grid.setItem(number, column, item)
    grid.blockSignals(False)


def give_rest(view: QWidget) -> None:
    """Let a list take the room that is left, and ask for little itself."""
    view.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    view.setMinimumHeight(5 * view.fontMetrics().height())


def fit(grid: QTableWidget, most: int = 6) -> None:
    """Make a table as high as its rows, up to some."""
    rows = min(max(grid.rowCount(), 1), most)
    height = rows * grid.verticalHeader().defaultSectionSize() + grid.horizontalHeader().sizeHint().height()
    grid.setFixedHeight(height + 2 * grid.frameWidth() + 2)


def number(text: str, least: float = 0.0, most: float = math.inf) -> float | None:
    """A number with a decimal point or comma, or None for no text. Any other text is a ValueError for the user."""
    if not text.strip():
        return None
    try:
        value = float("".join(text.split()).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(tr("'{0}' is not a number.").format(text))
    if not least <= value <= most:
        raise ValueError(tr("{0} is not between {1} and {2}.").format(text, f"{least:g}", f"{most:g}"))
    return int(value) if value.is_integer() else value


def state_of(study: OpenStudy, variant: str) -> tuple[str, str]:
    """The severity and the words for a variant's results."""
    return {
        "current": ("good", tr("up to date")),
        "stale": ("warning", tr("out of date")),
        "missing": ("info", tr("not calculated")),
        "faulty": ("error", tr("faulty input")),
    }.get(study.states.get(variant, ""), ("info", "…"))
