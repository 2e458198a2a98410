"""What QGIS loads and unloads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .provider import RailNoiseProvider


class RailNoisePlugin:
    """Registers the provider, and with a window a menu and the panel. Without one, qgis_process can load it too."""

    def __init__(self, iface: Any = None) -> None:
        self._iface = iface
        self._provider: RailNoiseProvider | None = None
        self._menu: Any = None
        self.launcher: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = RailNoiseProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            from .menu import Menu  # qgis_process has no widgets
            from .panel.launcher import Launcher

            self.launcher = Launcher(self._iface)
            self._menu = Menu(self._iface, self.launcher.actions)

    def unload(self) -> None:
        if self._menu is not None:
            self._menu.remove()
            self.launcher.remove()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("railnoise")
        self._provider = self._menu = self.launcher = None
