"""How a running job speaks to the front that started it: the `railnoise` logger, and progress."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from typing import Optional

log = logging.getLogger("railnoise")

# Takes the stage's name, its finished share from 0 to 1, and the seconds left where they can be estimated.
# An exception that it raises cancels the job.
ProgressCallback = Callable[[str, float, Optional[float]], None]  # noqa: UP045 (evaluated by QGIS's Python 3.9)

REPORT_INTERVAL = 0.2  # s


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


def describe_progress(stage: str, seconds_left: float | None) -> str:
    """'Computing levels, about 3 min left'."""
    if seconds_left is None:
        return stage
    if seconds_left < 90:
        return f"{stage}, about {max(seconds_left, 1):.0f} s left"
    if seconds_left < 5400:
        return f"{stage}, about {seconds_left / 60:.0f} min left"
    return f"{stage}, about {seconds_left / 3600:.1f} h left"
