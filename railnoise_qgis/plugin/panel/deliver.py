"""The step Deliver: the report, the workbook and a print layout."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLineEdit

from ...core import legend
from ..files import tr
from . import widgets
from .calculate import Runner
from .model import OpenStudy
from .results import ResultLayers


def open_file(path: Path) -> bool:
    """In the program that the system has for it."""
    return bool(QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))))


class DeliverPage(widgets.Page):
    """Each button first calculates what is missing or stale, so that nothing old is handed over."""

    def __init__(self, study: OpenStudy, iface: Any, runner: Runner, results: ResultLayers) -> None:
        super().__init__(study, iface)
        self._results, self.title = results, QLineEdit()
        self.title.editingFinished.connect(self._set_title)

        def after_run(text: str, icon: str, action: Any) -> Any:
            return widgets.button(text, functools.partial(runner.start, action), icon)

        self.report = after_run(tr("Report"), "mActionNewReport", functools.partial(self._open, "REPORT"))
        self.workbook = after_run(tr("Workbook"), "mActionOpenTable", functools.partial(self._open, "WORKBOOK"))
        self.sheet = after_run(tr("Print layout"), "mActionNewLayout", self._open_sheet)
        self.folder = widgets.button(tr("Folder of results"), lambda: open_file(study.document.results), "mIconFolder")
        form = widgets.form()
        form.addRow(tr("Title"), self.title)
        form.addRow(self.report, widgets.Note(tr("All variants compared, as one page to read, print or send.")))
        form.addRow(self.workbook, widgets.Note(tr("The tables behind the report, for a spreadsheet.")))
        form.addRow(self.sheet, widgets.Note(tr("The map as it is shown, with its legend and scale.")))
        form.addRow(self.folder, widgets.Note(tr("Each variant's rasters and GeoPackages.")))
        form.setVerticalSpacing(10)
        buttons = (self.report, self.workbook, self.sheet, self.folder)
        for own in buttons:
            own.setMinimumWidth(max(other.sizeHint().width() for other in buttons))
        self.add(form, widgets.Note(tr("What is missing or out of date is calculated first."), "info"))
        self.column.addStretch()
        study.states_changed.connect(self.refresh_if_open)

    def refresh(self) -> None:
        if not self.title.isModified():
            self.title.setText(self.study.document.title)
        self.folder.setEnabled(self.study.document.results.is_dir())

    def _set_title(self) -> None:
        self.title.setModified(False)
        if (title := self.title.text().strip()) and title != self.study.document.title:
            self.study.document.tables["title"] = title
            self.study.edited()

    def _open(self, key: str, outputs: dict[str, Any]) -> None:
        if not outputs.get(key):
            self.study.said.emit("warning", tr("The study did not write this file. See the log under Calculate."))
        elif not open_file(Path(outputs[key])):
            self.study.said.emit("warning", tr("No program here opens {0}.").format(outputs[key]))

    def _open_sheet(self, _: dict[str, Any]) -> None:
        from ..sheet import open_sheet

        study = self.study
        subtitle = f"{legend.title(study.indicator)} \N{EN DASH} {study.document.label(study.variant)}"
        open_sheet(self.iface, self._results.visible(), study.document.title, subtitle)
