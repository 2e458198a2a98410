"""The actions that open the panel."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from ..files import icon, tr


class Launcher:
    """Makes the panel when it is first asked for, so that it costs nothing until then."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.panel: Any = None
        self.actions = [QAction(icon(), tr("Study panel")), QAction(icon("Get started"), tr("Open the sample town…"))]
        self.actions[0].setToolTip(tr("RailNoise: study panel"))
        self.actions[0].triggered.connect(lambda: self.show())
        self.actions[1].triggered.connect(lambda: self.show().ask_for_sample())
        iface.addToolBarIcon(self.actions[0])

    def show(self) -> Any:
        """Bring the panel to the front, and return it."""
        if self.panel is None:
            from .dock import Panel

            self.panel = Panel(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.show()
        self.panel.raise_()
        return self.panel

    def remove(self) -> None:
        """Take the button and the panel out."""
        self._iface.removeToolBarIcon(self.actions[0])
        if self.panel is not None:
            self.panel.shut()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None
