"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..jobs.declarations import JOBS
from ..version import __version__
from . import settings
from .algorithm import JobAlgorithm
from .files import icon
from .models import ShippedModel, model_names
from .setup_algorithm import SetupAlgorithm


class RailNoiseProvider(QgsProcessingProvider):
    """An algorithm for each job, one that sets the engine up, and the models."""

    def id(self) -> str:
        return "railnoise"

    def name(self) -> str:
        return "RailNoise"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return icon()

    def load(self) -> bool:
        settings.register(self.name())
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        settings.unregister()

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(SetupAlgorithm())
        for name in JOBS:
            self.addAlgorithm(JobAlgorithm(name))
        for name in model_names():
            self.addAlgorithm(ShippedModel(name))

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg", "csv"]

    def supportedOutputTableExtensions(self) -> list[str]:
        return ["gpkg", "csv"]

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def defaultRasterFileExtension(self) -> str:
        return "tif"
