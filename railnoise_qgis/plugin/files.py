"""Where the plugin's own files are, and its translations."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

PACKAGE = Path(__file__).resolve().parent.parent


def plugin_folder(name: str) -> Path:
    """`resources` or `i18n`, which lie in the package when it is installed, and beside it in a checkout."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def icon() -> QIcon:
    """The plugin's icon."""
    return QIcon(str(plugin_folder("resources") / "icon.svg"))


def tr(text: str) -> str:
    """The text in the user's language, where there is a translation."""
    return QCoreApplication.translate("RailNoise", text)
