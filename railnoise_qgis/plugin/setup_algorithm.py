"""The algorithm `setup`, which installs or repairs the engine's environment."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtGui import QIcon

from ..declarations.shared import START
from . import environment, settings
from .files import group_id, icon, tr
from .help import help_url
from .install import find_base, install
from .process import Cancelled
from .proxy import proxy_variables
from .warm import end_engines


class SetupAlgorithm(QgsProcessingAlgorithm):
    """Makes a fresh venv in the user's profile, installs the dependencies, and compiles the kernels."""

    def createInstance(self) -> SetupAlgorithm:
        return SetupAlgorithm()

    def name(self) -> str:
        return "setup"

    def displayName(self) -> str:
        return tr("Set up the engine")

    def group(self) -> str:
        return tr(START)

    def groupId(self) -> str:
        return group_id(START)

    def icon(self) -> QIcon:
        return icon(START)

    def shortHelpString(self) -> str:
        return tr(
            "Run this once after installing RailNoise, and again to repair it. It downloads the engine's Python "
            "packages into a folder of their own in your QGIS profile, where they take about 950 MB, and compiles the "
            "engine for this computer. That takes a few minutes. QGIS's own packages are not touched."
        )

    def helpUrl(self) -> str:
        return help_url(self.name())

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        label = tr("Python 3.11 or newer to build on (by default, that of QGIS)")
        base = QgsProcessingParameterFile("BASE_PYTHON", label, optional=True, fileFilter="Python (*)")
        base.setFlags(base.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        folder = QgsProcessingParameterFile.Behavior.Folder
        label = tr("Folder of wheels, for a computer without a network")
        self.addParameter(QgsProcessingParameterFile("WHEELS", label, folder, optional=True))
        self.addParameter(base)
        self.addOutput(QgsProcessingOutputString("PYTHON", tr("Python of the engine")))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any) -> bool:
        """Read the proxy in the main thread, where QGIS may ask for its master password."""
        self._proxy = {} if self.parameterAsFile(parameters, "WHEELS", context) else proxy_variables()
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        folder = settings.private_environment()
        base, wheels = (self.parameterAsFile(parameters, key, context) for key in ("BASE_PYTHON", "WHEELS"))
        if wheels and not any(Path(wheels).glob("*.whl")):
            raise QgsProcessingException(
                tr("The folder {0} holds no wheels (*.whl). Choose another, or none.").format(wheels)
            )
        end_engines()  # Windows cannot replace a library that is loaded
        try:
            install(find_base(base, feedback), folder, wheels, self._proxy, feedback)
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled. Run this again to finish the setup.")) from None
        feedback.pushInfo(tr("The engine is ready. To try it, choose Plugins > RailNoise > Map the sample town."))
        if settings.chosen_python():
            message = tr(
                "RAILNOISE_PYTHON or the provider's setting names {0}, which is used instead until you clear it."
            )
            feedback.pushWarning(message.format(settings.chosen_python()))
        return {"PYTHON": str(environment.python_in(folder))}
