"""An editor for an option that takes several files or folders."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtWidgets import QFileDialog, QLineEdit, QVBoxLayout, QWidget

from ...core.catalogue_paths import join_paths, split_paths
from ...core.parameters import Parameter
from ..files import tr
from . import widgets


class PathsEditor(QWidget):
    """The paths in a line, and a button that adds to them, where QGIS's own widget would replace them."""

    def __init__(self, parameter: Parameter, changed: Callable[[str], None]) -> None:
        super().__init__()
        self._parameter, self._changed = parameter, changed
        self.line = QLineEdit()
        self.line.editingFinished.connect(lambda: self.add([]))
        self.line.textChanged.connect(lambda text: self.line.setToolTip("\n".join(split_paths(text))))
        column = QVBoxLayout(self)  # side by side, the panel would leave the line a few letters
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.line)
        column.addWidget(widgets.button(tr("Add a file"), self._browse))

    def add(self, paths: list[str]) -> None:
        self._changed(join_paths(dict.fromkeys([*split_paths(self.line.text()), *paths])))

    def _browse(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in self._parameter.suffixes)
        label = tr(self._parameter.label)
        self.add(QFileDialog.getOpenFileNames(self, label, "", f"{label} ({patterns})")[0])
