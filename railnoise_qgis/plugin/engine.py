"""Run a job in the engine, with its log and progress going to Processing's feedback."""

from __future__ import annotations

import json
import time
from collections import deque
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ..core.feedback import describe_progress
from ..core.language import VARIABLE
from . import files
from .files import PACKAGE, tr
from .process import run_child
from .settings import how_to_set_up

# QGIS copies each progress text into the log, so the time left is renewed at growing intervals [s].
FIRST_TEXT, TEXT_GROWTH = 2.0, 1.3


class Listener:
    """Reads the JSON lines of `protocol`."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._stage, self._next_text, self._interval = "", 0.0, FIRST_TEXT
        self.outputs: dict[str, Any] | None = None
        self.error = ""
        self.stray: deque[str] = deque(maxlen=20)

    def __call__(self, line: str) -> None:
        if not line:
            return
        if not line.startswith('{"event"'):
            self.stray.append(line)
            self._feedback.pushConsoleInfo(line)
            return
        self.hear(json.loads(line))

    def hear(self, event: dict[str, Any]) -> None:
        if event["event"] == "progress":
            self._progress(event["stage"], event["share"], event["seconds_left"])
        elif event["event"] == "result":
            self.outputs = event["outputs"]
        elif event["event"] == "error":
            self.error = event["message"]
        elif event["event"] == "warning":
            self._feedback.pushWarning(event["message"])
        else:
            self._feedback.pushInfo(event["message"])

    def _progress(self, stage: str, share: float, seconds_left: float | None) -> None:
        self._feedback.setProgress(100 * share)
        if stage != self._stage:
            self._stage, self._interval = stage, FIRST_TEXT
        elif seconds_left is None or share == 1 or time.monotonic() < self._next_text:
            return
        self._feedback.setProgressText(tr(describe_progress(stage, seconds_left)))
        self._next_text = time.monotonic() + self._interval
        self._interval *= TEXT_GROWTH


def run_in_engine(
    python: Path,
    job: str,
    options: dict[str, Any],
    feedback: QgsProcessingFeedback,
    origins: dict[str, list[str]] | None = None,
    project: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """Run a job with the plugin's own copy of the code, and return its outputs. Cancelling raises `Cancelled`."""
    return send(python, {"job": job, "options": options, "origins": origins, "project": project}, feedback)


def command(python: Path) -> list[str]:
    """What starts the engine."""
    return [str(python), "-I", "-X", "utf8", str(PACKAGE / "child.py")]


def send(python: Path, request: dict[str, Any], feedback: QgsProcessingFeedback) -> dict[str, Any]:
    """Have the engine answer any request of `protocol`, in a process of its own."""
    listener = Listener(feedback)
    try:
        status = run_child(
            command(python),
            listener,
            feedback.isCanceled,
            json.dumps(request),
            {VARIABLE: files.language()},
        )
    except OSError as error:
        raise not_started(python, error) from error
    return outputs_of(listener, status, python)


def not_started(python: Path, error: OSError) -> QgsProcessingException:
    message = tr("The engine's Python, {0}, could not be started: {1}.").format(python, error.strerror)
    return QgsProcessingException(f"{message} {how_to_set_up()}")


def outputs_of(listener: Listener, status: int, python: Path) -> dict[str, Any]:
    """Those of a request that has ended. A failure is raised."""
    if status == 0 and listener.outputs is not None:
        return listener.outputs
    details = listener.error or "\n".join(listener.stray)
    if "ModuleNotFoundError" in details or "ImportError" in details:
        message = tr("The engine's environment is incomplete ({0}).").format(python)
        raise QgsProcessingException(f"{details}\n{message} {how_to_set_up()}")
    stopped = tr("The engine stopped with status {0}. It may have run out of memory: try a smaller extent.")
    raise QgsProcessingException(listener.error or f"{stopped.format(status)}\n{details}")
