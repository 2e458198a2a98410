"""An open study in the dock: the variant in view, the seven steps, and the button that calculates."""

from __future__ import annotations

import functools
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QButtonGroup,
    QFrame,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...declarations.study import BASE
from ..files import tr
from . import widgets
from .calculate import CalculatePage, Runner
from .data import DataPage
from .deliver import DeliverPage
from .look import LookPage
from .model import OpenStudy
from .options import SettingsPage
from .results import ResultLayers
from .sketch import Sketch
from .traffic import TrafficPage
from .variants import VariantsPage

_CHOSEN = "QToolButton:checked { background: palette(highlight); color: palette(highlighted-text); border-radius: 3px }"


class Steps(QWidget):
    """The steps may be taken in any order."""

    def __init__(self, study: OpenStudy, iface: Any) -> None:
        super().__init__()
        self.study, self.results = study, ResultLayers(study)
        self.runner = Runner(study, self.results, Sketch(study, iface.mapCanvas()))
        self.data, self.traffic = DataPage(study, iface), TrafficPage(study, iface)
        self.settings, self.variants = SettingsPage(study, iface), VariantsPage(study, iface)
        self.calculate, self.look = CalculatePage(study, iface, self.runner), LookPage(study, iface, self.results)
        self.deliver = DeliverPage(study, iface, self.runner, self.results)
        titles = {
            self.data: tr("Data"),
            self.traffic: tr("Traffic"),
            self.settings: tr("Settings"),
            self.variants: tr("Variants"),
            self.calculate: tr("Calculate"),
            self.look: tr("Look"),
            self.deliver: tr("Deliver"),
        }
        self.page: widgets.Page = self.data
        self.buttons: dict[widgets.Page, QToolButton] = {}
        self._stack, group = QStackedWidget(), QButtonGroup(self)
        for number, (page, title) in enumerate(titles.items(), 1):
            button = self.buttons[page] = QToolButton()
            button.setText(f"{number} {title}")
            button.setCheckable(True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
            button.setStyleSheet(_CHOSEN)
            button.setMinimumHeight(button.fontMetrics().height() + 12)
            button.clicked.connect(functools.partial(self.go, page))
            group.addButton(button)
            scroll = QScrollArea()
            scroll.setWidgetResizable(True)
            scroll.setFrameShape(QFrame.Shape.NoFrame)
            scroll.setWidget(page)
            self._stack.addWidget(scroll)
        self.variant, self._scope = widgets.Choice(study.show), widgets.Note()
        column, buttons = QVBoxLayout(self), list(self.buttons.values())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addLayout(widgets.row(QLabel(tr("Variant")), self.variant, stretch=1))
        column.addLayout(widgets.row(*buttons[:4]))
        column.addLayout(widgets.row(*buttons[4:]))
        column.addWidget(self._scope)
        column.addWidget(self._stack, 1)
        column.addWidget(self.runner)
        study.changed.connect(self._refresh)
        study.states_changed.connect(self._refresh)
        self.data.findings.found.connect(self._mark_data)
        self.data.findings.doubted.connect(self.variants.show_doubts)
        self.runner.finished.connect(self._show_results)
        self.go(self.data)

    def go(self, page: widgets.Page, *_: Any) -> None:
        """Show a step."""
        self.page.leave()
        self.page = page
        self.buttons[page].setChecked(True)
        self._stack.setCurrentIndex(list(self.buttons).index(page))
        page.enter()
        self._refresh()

    def shut(self) -> None:
        """Leave the map as it is, but for what was shown for a while."""
        self.page.leave()
        self.results.close()
        self.study.close()

    def _show_results(self) -> None:
        if self.page not in (self.traffic, self.deliver):  # where the user may be typing, or is further on
            self.go(self.look)

    def _mark_data(self, severity: str) -> None:
        self.buttons[self.data].setIcon(widgets.dot(severity))

    def _refresh(self) -> None:
        study, names = self.study, self.study.document.variants()
        states = [widgets.state_of(study, name) for name in names]
        if [self.variant.itemData(k) for k in range(self.variant.count())] != names:
            self.variant.fill([(name, name) for name in names])
        for number, (name, (severity, words)) in enumerate(zip(names, states)):
            self.variant.setItemText(number, f"{study.document.label(name)} · {words}")
            self.variant.setItemIcon(number, widgets.dot(severity))
        self.variant.setCurrentIndex(names.index(study.variant))
        worst = next(own for own in ("error", "warning", "info", "good") if own in dict(states))
        self.buttons[self.calculate].setIcon(widgets.dot(worst))
        is_own = study.variant != BASE and self.page in (self.data, self.traffic, self.settings)
        self._scope.say("info", tr("Changes here apply to this variant, and not to the base.") * is_own)
