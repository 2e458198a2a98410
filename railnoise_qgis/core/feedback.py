"""How a running job speaks to the front that started it: the `railnoise` logger, and progress."""

from __future__ import annotations

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Optional

from .messages import Message, Severity, Text, msg

LOGGER = logging.getLogger("railnoise")


class _Log(threading.local):
    """Passes messages on to the logger, and keeps those of the running job, whatever the logger's level.

    A job does not say the same thing twice.
    """

    def __init__(self) -> None:
        self._notes: list[Message] | None = None
        self._filters: list[Callable[[Message], bool]] = []

    def info(self, text: str) -> None:
        self._say(Message(Severity.NOTE, text))

    def default(self, text: str) -> None:
        """Say what was assumed, since the user gave nothing."""
        self._say(Message(Severity.DEFAULT, text))

    def warning(self, text: str) -> None:
        self._say(Message(Severity.WARNING, text))

    def _say(self, message: Message) -> None:
        if message in (self._notes or ()) or not all(passes(message) for passes in self._filters[::-1]):
            return
        if self._notes is not None:
            self._notes.append(message)
        level = logging.WARNING if message.severity is Severity.WARNING else logging.INFO
        LOGGER.log(level, message.text, extra={"severity": message.severity})

    @contextmanager
    def recording(self) -> Iterator[list[Message]]:
        """The list to which this thread's messages are added."""
        outer, self._notes = self._notes, []
        try:
            yield self._notes
        finally:
            self._notes = outer

    @contextmanager
    def only(self, passes: Callable[[Message], bool]) -> Iterator[None]:
        """Drop the messages that do not pass a test."""
        self._filters.append(passes)
        try:
            yield
        finally:
            self._filters.pop()

    def muted(self) -> AbstractContextManager[None]:
        """Drop all messages, as when an input is read a second time."""
        return self.only(lambda *_: False)


log = _Log()

# Takes the stage's name, its finished share from 0 to 1, and the seconds left where they can be estimated.
# An exception that it raises cancels the job.
ProgressCallback = Callable[[str, float, Optional[float]], None]  # noqa: UP045 (evaluated by QGIS's Python 3.9)

REPORT_INTERVAL = 0.2  # s

_front: ContextVar[ProgressCallback | None] = ContextVar("front", default=None)


@contextmanager
def reporting_to(callback: ProgressCallback | None) -> Iterator[None]:
    """A context in which `unplanned_stage` reports to a job's callback."""
    token = _front.set(callback)
    try:
        yield
    finally:
        _front.reset(token)


def unplanned_stage() -> Callable[[str, float], Progress]:
    """What begins a stage that comes up in the middle of another, such as compiling."""
    return partial(Progress, _front.get())


class Progress:
    """Counts the work of one stage and reports it, with the time left, a few times a second."""

    def __init__(self, callback: ProgressCallback | None, stage: str, total: float) -> None:
        self._callback = callback
        self._stage = stage
        self._total = total
        self._done = 0.0
        self._started = time.monotonic()
        self._reported = -REPORT_INTERVAL
        self.advance(0)

    def advance(self, amount: float) -> None:
        """Add finished work. An amount of 0 only gives the front its chance to cancel."""
        self._done += amount
        elapsed = time.monotonic() - self._started
        share = min(self._done / self._total, 1.0) if self._total else 1.0
        if self._callback is None or (share < 1 and elapsed - self._reported < REPORT_INTERVAL):
            return
        self._reported = elapsed
        self._callback(self._stage, share, elapsed * (1 - share) / share if share > 0 and elapsed > 1 else None)

    def part(self, amount: float, total: float) -> Progress:
        """A counter for so much of this work, which counts it in units of its own up to `total`."""
        counted = 0.0

        def pass_on(stage: str, share: float, seconds_left: float | None) -> None:
            nonlocal counted
            self.advance(amount * share - counted)
            counted = amount * share

        return Progress(pass_on, self._stage, total)


def describe_duration(seconds: float) -> str:
    """'about 3 min'."""
    if seconds < 90:
        return msg("about {seconds:.0f} s", seconds=max(seconds, 1))
    return (
        msg("about {seconds:.0f} min", seconds=seconds / 60)
        if seconds < 5400
        else msg("about {seconds:.1f} h", seconds=seconds / 3600)
    )


def describe_progress(stage: str, seconds_left: float | None) -> str:
    """'Computing levels, about 3 min left'."""
    return (
        stage
        if seconds_left is None
        else msg("{stage}, {duration} left", stage=stage, duration=describe_duration(seconds_left))
    )


def _kind(value: object) -> object:
    """A text without its numbers, and with only the layer of the features that it names."""
    if not isinstance(value, Text):
        return re.sub(r"[\d.,]+", "", str(value))
    if value.where:
        return value.where.layer
    return value.template.removesuffix("s"), *map(_kind, value.values.values())  # '1 tile' is like '2 tiles'


@contextmanager
def each_kind_once() -> Iterator[None]:
    """Of the messages that differ only in their numbers, log the first, as when a map is read in many parts."""
    kinds, messages = set(), set()

    def is_new(message: Message) -> bool:
        kind = _kind(message.text)
        is_first = kind not in kinds
        kinds.add(kind)
        messages.add(message)
        return is_first

    try:
        with log.only(is_new):
            yield
    finally:
        if len(messages) > len(kinds):
            log.info(
                msg("The input was read in parts. Above, counts and examples are those of the first part that had any.")
            )
