"""The step Calculate, and the button with its progress that every step shows."""

from __future__ import annotations

import functools
import html
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QPlainTextEdit, QProgressBar, QVBoxLayout, QWidget

from ...declarations.study import BASE, USUAL_RESULTS
from ..files import tr
from . import widgets
from .model import OpenStudy
from .results import ResultLayers
from .sketch import Sketch


class Runner(QWidget):
    """Runs the job `study` in the background."""

    started = pyqtSignal()
    logged = pyqtSignal(str, str)
    finished = pyqtSignal()

    def __init__(self, study: OpenStudy, results: ResultLayers, sketch: Sketch) -> None:
        super().__init__()
        self._sketch = sketch
        self._study, self._results, self.is_running = study, results, False
        self._then: Callable[[dict[str, Any]], None] | None = None
        self.calculate = widgets.button(tr("Calculate"), self.start, "mActionStart")
        self.calculate.setStyleSheet("font-weight: bold; padding: 6px")
        self.cancel = widgets.button(tr("Cancel"), self._cancel)
        self.progress, self.stage = QProgressBar(), widgets.Note()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.stage)
        column.addLayout(widgets.row(self.calculate, self.progress, self.cancel))
        self._show(False)

    def start(self, then: Callable[[dict[str, Any]], None] | None = None, variant: str = "") -> None:
        """Bring one variant or all up to date, and `then` use the job's outputs."""
        self._then = then
        if self.is_running:
            return
        study = self._study
        if unsaved := study.unsaved():
            study.said.emit("error", unsaved)
            return
        self._show(True)
        study.said.emit("", "")
        self.started.emit()
        study.look_at_files()
        study.when_saved(functools.partial(self._run, variant))

    def _show(self, is_running: bool) -> None:
        self.is_running = is_running
        self.calculate.setVisible(not is_running)
        self.progress.setVisible(is_running)
        self.cancel.setVisible(is_running)
        self.progress.setRange(0, 0)
        self.stage.say("", "")

    def _run(self, variant: str) -> None:
        study = self._study
        if not self.is_running or study.tasks.is_busy("study"):
            return
        if study.error:
            self._end({}, study.error)
            return
        names = [variant] if variant else study.document.variants()
        self._results.hold([name for name in names if study.states.get(name) != "current"])
        feedback = study.tasks.run_long("study", "study", {**study.parameters(), "VARIANT": variant}, self._end)
        feedback.progressChanged.connect(self._advance)
        feedback.said.connect(self._hear)
        if study.variant in names and study.states.get(study.variant) != "current":
            self._sketch.start()

    def _advance(self, percent: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(round(percent))

    def _hear(self, kind: str, text: str) -> None:
        if kind != "stage":
            self.logged.emit(kind, text)
        elif self.is_running:
            self.stage.say("", text)

    def _cancel(self) -> None:
        if self._study.tasks.is_busy("study"):
            self._study.tasks.cancel("study")
            self._sketch.cancel()
        else:
            self._show(False)

    def _end(self, outputs: dict[str, Any], error: str) -> None:
        self._show(False)
        self._sketch.stop()
        self._study.states = {}
        self._results.hold(())
        self._study.states_changed.emit()
        self._study.when_saved(self._study.find_states)
        if error:
            severity = "warning" if error == tr("Cancelled.") else "error"
            self._study.said.emit(severity, error)
            self.logged.emit(severity, error)
        elif self._then:
            self._then(outputs)
        else:
            self.finished.emit()


class CalculatePage(widgets.Page):
    """What to compute, how each variant stands, and the log of the last run."""

    def __init__(self, study: OpenStudy, iface: Any, runner: Runner) -> None:
        super().__init__(study, iface)
        self.wanted = {"map": QCheckBox(tr("Noise map")), "facades": QCheckBox(tr("Facades and exposure"))}
        for box in self.wanted.values():
            box.clicked.connect(self._choose)
        self.states, self.log = widgets.table([tr("Variant"), tr("Results")]), QPlainTextEdit()
        self.log.setReadOnly(True)
        self.log.setMaximumBlockCount(2000)
        self.log.setPlaceholderText(tr("Only what is missing or out of date is calculated."))
        self.only = widgets.button(tr("Calculate this variant alone"), lambda: runner.start(None, study.variant))
        self.add(widgets.row(*self.wanted.values()), self.states, self.only, self.log)
        study.states_changed.connect(self.refresh_if_open)
        runner.started.connect(self.log.clear)
        runner.logged.connect(self._log)

    def refresh(self) -> None:
        document = self.study.document
        for name, box in self.wanted.items():
            box.setChecked(name in document.wanted())
        states = [widgets.state_of(self.study, name) for name in document.variants()]
        widgets.fill(self.states, [[document.label(n), own[1]] for n, own in zip(document.variants(), states)], 2)
        for number, (severity, _) in enumerate(states):
            self.states.item(number, 1).setIcon(widgets.dot(severity))
        widgets.fit(self.states)
        self.only.setVisible(len(states) > 1)

    def _choose(self, *_: Any) -> None:
        if chosen := [name for name, box in self.wanted.items() if box.isChecked()]:
            is_usual = tuple(chosen) == USUAL_RESULTS  # of which the facades bring the report with them
            self.study.set({"results": None if is_usual else [*chosen, "report"]}, BASE)
        else:
            self.refresh()

    def _log(self, severity: str, text: str) -> None:
        style = f"background: {widgets.tint(severity)}" if severity != "info" else ""
        self.log.appendHtml(f'<span style="{style}">{html.escape(text)}</span>')
