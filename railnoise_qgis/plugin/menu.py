"""The menu under Plugins, and the offer to set the engine up."""

from __future__ import annotations

import functools
from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtWidgets import QPushButton

from . import settings
from .files import icon, tr

SECTIONS = (("setup", "demo"), ("template", "check", "map", "facades", "report"))


def open_dialog(name: str, *_: Any) -> None:
    """Show an algorithm's form."""
    import processing  # a plugin itself, which may have loaded after this one

    processing.execAlgorithmDialog(f"railnoise:{name}")


class Menu:
    """Leads to the algorithms that most work needs."""

    def __init__(self, iface: Any) -> None:
        self._iface, self._menu = iface, iface.pluginMenu().addMenu(icon(), "RailNoise")
        for section in SECTIONS:
            for name in section:
                algorithm = QgsApplication.processingRegistry().algorithmById(f"railnoise:{name}")
                action = self._menu.addAction(algorithm.icon(), algorithm.displayName() + "…")
                action.triggered.connect(functools.partial(open_dialog, name))
            self._menu.addSeparator()
        if settings.what_is_missing():
            self._offer_setup()

    def _offer_setup(self) -> None:
        bar = self._iface.messageBar()
        message = bar.createMessage("RailNoise", tr("RailNoise's engine is not set up yet, or is out of date."))
        button = QPushButton(tr("Set up the engine") + "…")
        button.clicked.connect(lambda: bar.popWidget(message))
        button.clicked.connect(functools.partial(open_dialog, "setup"))
        message.layout().addWidget(button)
        bar.pushWidget(message, Qgis.MessageLevel.Info, 0)

    def remove(self) -> None:
        """Take the menu out."""
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()
