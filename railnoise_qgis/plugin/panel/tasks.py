"""Work in the background, whose answers arrive in the main thread."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from .. import engine, settings
from ..files import tr
from ..process import POLL, Cancelled
from ..transformations import project_of
from ..warm import Part, WarmEngine

Done = Callable[[dict[str, Any], str], None]  # gets the outputs, and an error or nothing
Step = Callable[[QgsProcessingFeedback], Any]

FILING = ("open", "save")  # requests that need no library, and never wait for a calculation
PREPARING = "prepare"  # what the calculator does ahead of time, and leaves for any other request
# This work gives way to what the user is waiting for, for at most so many seconds.
PATIENT, URGENT, PATIENCE = ("states", "check"), "nearby", 10.0


def _plain(error: str) -> str:
    """Without the traceback that some versions of QGIS put before it."""
    return error.rpartition("QgsProcessingException: ")[2].strip()


class Feedback(QgsProcessingFeedback):
    """Passes on what a job says, as 'stage', 'info' or 'warning', and keeps its last error."""

    said = pyqtSignal(str, str)

    def __init__(self) -> None:
        super().__init__(False)
        self.error, self.is_dropped = "", False

    def setProgressText(self, text: str) -> None:
        self.said.emit("stage", text)

    def pushInfo(self, text: str) -> None:
        self.said.emit("info", text)

    def pushWarning(self, text: str) -> None:
        self.said.emit("warning", text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.error = _plain(text)


class Tasks(QObject):
    """Each piece of work has a name. A new one cancels the last of that name, whose answer is then dropped.

    Two engines stay warm: a small one that reads and writes the study, and the `calculator`. While that one
    is `compiling`, the signal has said so, even if the request was dropped: the next has to wait for it.
    """

    compiling = pyqtSignal(str)
    _ended = pyqtSignal(object, object, str)
    _told = pyqtSignal(object, object, object)

    def __init__(self) -> None:
        super().__init__()
        self._latest: dict[str, Feedback] = {}
        self._running: dict[Feedback, tuple[str, Done, Any]] = {}  # with what must live as long as the work
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._told.connect(self._deliver_part, Qt.ConnectionType.QueuedConnection)
        self.clerk, self.calculator = WarmEngine(), WarmEngine()

    def is_busy(self, name: str = "") -> bool:
        """Whether some work, or that of a name, is under way."""
        return name in self._latest if name else bool(self._running)

    def ask(self, name: str, request: dict[str, Any], done: Done, before: tuple[Step, ...] = ()) -> None:
        """Send a request about a study to the engine, after any steps such as exports."""
        self._send(name, {"study": request}, done, self.clerk if name in FILING else None, before)

    def calculate(
        self, name: str, kind: str, request: dict[str, Any], done: Done, part: Part | None = None
    ) -> Feedback:
        """Send the calculator a request of a `kind` that `protocol` lists. `part` gets what is ready early."""
        self.drop(PREPARING)
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        return self._send(name, {kind: {**request, "project": project_of(context)}}, done, self.calculator, (), part)

    def _send(
        self,
        name: str,
        request: dict[str, Any],
        done: Done,
        warm: WarmEngine | None,
        before: tuple[Step, ...],
        part: Part | None = None,
    ) -> Feedback:
        feedback = self._begin(name, done, None)
        try:
            python = settings.engine_python()
        except QgsProcessingException as error:
            self._ended.emit(feedback, {}, str(error))
            return feedback

        def work() -> dict[str, Any]:
            for step in before:
                step(feedback)
            if warm is None:
                return engine.send(python, request, feedback)
            return warm.send(
                python,
                request,
                feedback,
                lambda: feedback.is_dropped,
                lambda own: self._told.emit(feedback, part, own),
                self.compiling.emit if warm is self.calculator else lambda _: None,
            )

        self._start(work, feedback)
        return feedback

    def run(self, name: str, job: str, parameters: dict[str, Any], done: Done) -> None:
        """Run one of our Processing algorithms quietly, without a notice from QGIS when it ends."""
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"railnoise:{job}")
        feedback = self._begin(name, done, (algorithm, context, parameters))
        if algorithm.prepare(parameters, context, feedback):
            self._start(lambda: algorithm.runPrepared(parameters, context, feedback), feedback)
        else:
            self._ended.emit(feedback, {}, feedback.error or tr("The work failed. See the log of QGIS."))

    def _start(self, work: Callable[[], dict[str, Any]], feedback: Feedback) -> None:
        """In a thread of its own, since the few of QGIS also draw the map."""
        is_patient = self._running[feedback][0] in PATIENT

        def guarded() -> None:
            outputs, problem = {}, tr("The work failed. See the log of QGIS.")
            try:
                if is_patient:
                    self._give_way(feedback)
                outputs, problem = work(), ""
            except (QgsProcessingException, OSError) as error:
                problem = _plain(str(error))
            except Cancelled:
                problem = tr("Cancelled.")
            finally:
                self._ended.emit(feedback, outputs, problem)

        threading.Thread(target=guarded, name="RailNoise").start()

    def _give_way(self, feedback: Feedback) -> None:
        """Looks only after a moment, since one edit starts both kinds of work."""
        end = time.monotonic() + PATIENCE
        time.sleep(2 * POLL)
        while self.is_busy(URGENT) and not feedback.isCanceled() and time.monotonic() < end:
            time.sleep(POLL)
        if feedback.isCanceled():
            raise Cancelled

    def run_long(self, name: str, job: str, parameters: dict[str, Any], done: Done) -> Feedback:
        """Run an algorithm as a task of QGIS, which shows it in its status bar and asks before it quits."""
        context, kept = QgsProcessingContext(), [parameters]
        context.setProject(QgsProject.instance())
        feedback = self._begin(name, done, (context, kept))
        algorithm = QgsApplication.processingRegistry().algorithmById(f"railnoise:{job}")
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)

        def end(is_done: bool, outputs: dict[str, Any]) -> None:
            problem = tr("Cancelled.") if feedback.isCanceled() else feedback.error
            self._ended.emit(
                feedback, outputs, "" if is_done else problem or tr("The work failed. See the log of QGIS.")
            )

        if task.isCanceled():  # it could not be prepared
            end(False, {})
        else:
            kept.append(task)
            task.executed.connect(end)
            QgsApplication.taskManager().addTask(task)
        return feedback

    def cancel(self, name: str) -> None:
        """Stop some work, which still answers."""
        if name in self._latest:
            self._latest[name].cancel()

    def drop(self, *names: str) -> None:
        """Stop some work and its answer. A warm engine survives this."""
        for name in names:
            if (feedback := self._latest.pop(name, None)) is not None and not feedback.isCanceled():
                feedback.is_dropped = True
                feedback.cancel()

    def drop_all(self) -> None:
        """Stop all work, but let a study that is being written reach its file."""
        self.drop(*(name for name in self._latest if name != "save"))
        self._latest.clear()
        self.calculator.end()

    def shut(self) -> None:
        """Leave no process behind, once a study that is being written has reached its file."""
        self.drop_all()
        self.calculator.retire()
        self.clerk.retire()

    def _begin(self, name: str, done: Done, kept: Any) -> Feedback:
        self.drop(name)
        feedback = self._latest[name] = Feedback()
        self._running[feedback] = name, done, kept
        return feedback

    def _deliver_part(self, feedback: Feedback, part: Part | None, outputs: dict[str, Any]) -> None:
        if part is not None and feedback in self._latest.values():
            part(outputs)

    def _deliver(self, feedback: Feedback, outputs: dict[str, Any], error: str) -> None:
        name, done, _ = self._running.pop(feedback)
        if self._latest.get(name) is feedback:
            del self._latest[name]
            done(outputs, error)
