"""The provider's setting, and the choice of the engine's Python."""

from __future__ import annotations

import os
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingException

from . import environment
from .files import icon, tr

PYTHON = "RAILNOISE_PYTHON"  # the name of both the environment variable and the setting


def register(group: str) -> None:
    """Add the setting to Settings, Options, Processing, Providers."""
    ProcessingConfig.settingIcons[group] = icon()
    label = tr("Python of the engine (leave empty to use the one that setup makes)")
    setting = Setting(group, PYTHON, label, "", valuetype=Setting.FILE, validator=lambda value: None)
    ProcessingConfig.addSetting(setting)
    setting.read()


def unregister() -> None:
    """Take the setting out of the dialog. Its value stays in the profile."""
    ProcessingConfig.removeSetting(PYTHON)


def private_environment() -> Path:
    """The folder, in the user's profile, of the environment that `setup` makes."""
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "railnoise" / "engine"


def chosen_python() -> str:
    """The Python that the environment variable or else the setting names, or nothing."""
    return os.environ.get(PYTHON) or ProcessingConfig.getSetting(PYTHON) or ""


def engine_python() -> Path:
    """The Python that runs the engine. If there is none, the error says what to click."""
    if chosen := chosen_python():
        if not Path(chosen).is_file():
            message = tr(
                "The engine's Python, {0}, does not exist. Correct or clear it in the environment variable "
                "RAILNOISE_PYTHON, or under Settings > Options > Processing > Providers > RailNoise."
            )
            raise QgsProcessingException(message.format(chosen))
        return Path(chosen)
    if not environment.is_ready(private_environment()):
        raise QgsProcessingException(
            tr("RailNoise's engine is not set up yet, or is out of date.") + " " + how_to_set_up()
        )
    return environment.python_in(private_environment())


def what_is_missing() -> str:
    """Why no job can run, or nothing."""
    try:
        engine_python()
    except QgsProcessingException as error:
        return str(error)
    return ""


def how_to_set_up() -> str:
    """What to click to install or repair the engine."""
    return tr("In the Processing Toolbox, open RailNoise > Get started > Set up the engine, and click Run.")
