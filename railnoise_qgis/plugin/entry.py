"""What QGIS loads and unloads."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .files import plugin_folder
from .provider import RailNoiseProvider


class RailNoisePlugin:
    """Registers the provider. It needs no window, so that qgis_process can load it too."""

    def __init__(self) -> None:
        self._provider: RailNoiseProvider | None = None
        self._translator = QTranslator()
        if self._translator.load(f"railnoise_{QgsApplication.locale() or 'en'}", str(plugin_folder("i18n"))):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = RailNoiseProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("railnoise")
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)
