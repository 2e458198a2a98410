"""The algorithm `setup`, which installs or repairs the engine's environment."""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtGui import QIcon

from ..jobs.declarations.shared import START
from . import environment, settings
from .algorithm import group_id
from .engine import run_in_engine
from .files import icon, tr
from .process import Cancelled, run_child

PROBE_SECONDS = 20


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
        return icon()

    def shortHelpString(self) -> str:
        return tr(
            "Run this once after installing RailNoise, and again to repair it. It downloads the engine's Python "
            "packages into a folder of their own in your QGIS profile, where they take about 750 MB, and compiles the "
            "engine for this computer. That takes a few minutes. QGIS's own packages are not touched."
        )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        label = tr("Python 3.11 or newer to build on (by default, that of QGIS)")
        base = QgsProcessingParameterFile("BASE_PYTHON", label, optional=True, fileFilter="Python (*)")
        base.setFlags(base.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(base)
        self.addOutput(QgsProcessingOutputString("PYTHON", tr("Python of the engine")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        folder = settings.private_environment()
        python, steps = environment.python_in(folder), QgsProcessingMultiStepFeedback(4, feedback)
        try:
            base = _find_base(self.parameterAsFile(parameters, "BASE_PYTHON", context), feedback)
            environment.set_ready(folder, False)
            steps.setProgressText(tr("Making the environment in {0} with {1}").format(folder, base))
            remedy = tr("The environment could not be made. Check the free disk space and the folder's permissions.")
            _run([str(base), "-I", "-m", "venv", "--clear", str(folder)], remedy, steps)
            steps.setCurrentStep(1)
            steps.setProgressText(tr("Downloading and installing the packages"))
            pip = [str(python), "-I", "-m", "pip", "install", "--disable-pip-version-check", "--no-input"]
            remedy = tr("The packages could not be installed. Check the internet connection, and run this again.")
            _run(
                [
                    *pip,
                    "--only-binary=:all:",
                    "--progress-bar=off",
                    "-r",
                    str(environment.REQUIREMENTS),
                    environment.CLUSTER,
                ],
                remedy,
                steps,
            )
            steps.setCurrentStep(3)
            steps.setProgressText(tr("Compiling the engine and trying it on the sample"))
            _try_engine(python, feedback)
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled. Run this again to finish the setup.")) from None
        environment.set_ready(folder, True)
        feedback.pushInfo(tr("The engine is ready. To try it, run Make the sample town, and then Noise map."))
        if settings.chosen_python():
            message = tr(
                "RAILNOISE_PYTHON or the provider's setting names {0}, which is used instead until you clear it."
            )
            feedback.pushWarning(message.format(settings.chosen_python()))
        return {"PYTHON": str(python)}


def _find_base(given: str, feedback: QgsProcessingFeedback) -> Path:
    candidates = [Path(given)] if given else list(environment.base_pythons(Path(sys.executable), Path(sys.base_prefix)))
    for candidate in candidates:
        if _is_fit(candidate, feedback):
            return candidate
    message = tr(
        "No usable Python was found; tried: {0}. The engine needs Python 3.11 or newer with its venv module (on Debian "
        "and Ubuntu, the package python3-venv). Install one, and choose it under Advanced Parameters."
    )
    raise QgsProcessingException(message.format(", ".join(map(str, candidates))))


def _is_fit(python: Path, feedback: QgsProcessingFeedback) -> bool:
    deadline = time.monotonic() + PROBE_SECONDS
    words = [str(python), "-I", "-c", environment.PROBE]
    try:
        return (
            run_child(words, feedback.pushDebugInfo, lambda: feedback.isCanceled() or time.monotonic() > deadline) == 0
        )
    except (OSError, Cancelled):
        if feedback.isCanceled():
            raise
        return False


def _run(words: list[str], remedy: str, feedback: QgsProcessingFeedback) -> None:
    if run_child(words, feedback.pushConsoleInfo, feedback.isCanceled):
        raise QgsProcessingException(remedy + " " + tr("The log above has the details."))


def _try_engine(python: Path, feedback: QgsProcessingFeedback) -> None:
    quiet = QgsProcessingFeedback(False)
    quiet.isCanceled = feedback.isCanceled
    with tempfile.TemporaryDirectory() as folder:
        town = run_in_engine(python, "sample", {"output": folder}, quiet)
        options = {name: town[name] for name in ("scene", "traffic", "dem")}
        run_in_engine(python, "levels", {**options, "output": str(Path(folder, "levels.csv"))}, quiet)
