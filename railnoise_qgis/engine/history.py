"""The sound of a passing train against time, from the paths that the fans find.

Each path brings the exposure of a piece of track, which is spread over the time that a bogie takes to cross that
piece. Every bogie repeats this after its own delay. The history therefore holds exactly the energy that a map adds up.
The travel time of the sound and the Doppler effect are left out.
"""

import math
from typing import NamedTuple

import numpy as np

from ..acoustics.indicators import PERIOD_COUNT, PERIODS
from ..arrays import Array, Records, record_type, records
from ..jit.compiler import announcing_compilation, entry, inline
from ..scene.passages import Passages, Timetable
from ..scene.sources import SourceGroup

FAST = 0.125  # s, the time constant
DECAY = 5 * FAST  # s that a history runs on after its last sound
HOUR = 3600.0  # s; a radiator has the power of one train an hour

# The pulses from `first` to before `last` reach one `receiver` from one passage, whose bogies are delayed by `pace`
# seconds for each metre. Its history has `length` steps, from the step `start` on.
EVENT = record_type(pace="f8", first="i8", last="i8", receiver="i8", start="i8", length="i8")


class Pulses(NamedTuple):
    """Paths as the `exposure` (path, period) that the vehicles of a `row` bring, `duration` seconds around `time`."""

    time: Array
    duration: Array
    exposure: Array
    row: Array


class Bogies(NamedTuple):
    """The `offsets` and `shares` of row k run from `starts[k]` to before `starts[k + 1]`."""

    starts: Array
    offsets: Array
    shares: Array


@inline
def _triangle_before(x: float) -> float:
    """The share of a triangle from -1 to 1 that lies before x."""
    x = min(max(x, -1.0), 1.0)
    return 0.5 + x - 0.5 * x * abs(x)


@inline
def _spread(pulses: Pulses, k: int, start: int, step: float, single: Array) -> None:
    """Add a pulse as a triangle that reaches to the neighbouring rays, so that all add up to a smooth curve."""
    middle, half = pulses.time[k] / step - start, max(pulses.duration[k] / step, 1e-6)
    day, evening, night = pulses.exposure[k, 0] / step, pulses.exposure[k, 1] / step, pulses.exposure[k, 2] / step
    before, per_step = 0.0, 1.0 / half
    for at in range(int(middle - half + 0.5), int(middle + half + 0.5) + 1):
        share, index = _triangle_before((at + 0.5 - middle) * per_step) - before, np.uint64(at)
        single[0, index] += share * day
        single[1, index] += share * evening
        single[2, index] += share * night
        before += share


@inline
def _repeat(single: Array, length: int, delay: float, share: float, history: Array) -> None:
    """Add one bogie's history after a delay of so many steps, which is shared between the two nearest."""
    whole = int(delay)
    late = np.float32(share * (delay - whole))
    early = np.float32(share) - late
    for period in range(PERIOD_COUNT):
        own, line = single[period], history[period, whole:]
        for at in range(1, length - whole):
            line[np.uint64(at)] += early * own[np.uint64(at)] + late * own[np.uint64(at - 1)]


@entry
def _trace_events(events: Records, pulses: Pulses, bogies: Bogies, step: float, work: Array, peaks: Array) -> None:
    """Raise `peaks` (receiver, period) to each event's greatest mean square with Fast weighting.

    `work` (3, period, step) is left with the last event's history in its second part, and with Fast weighting in its
    third.
    """
    single, history, fast, response = work[0], work[1], work[2], 1.0 - math.exp(-step / FAST)
    for index in range(len(events)):
        event = events[index]
        for period in range(PERIOD_COUNT):
            for at in range(event.length):
                single[period, at] = history[period, at] = 0.0
        for k in range(event.first, event.last):
            _spread(pulses, k, event.start, step, single)
            row = pulses.row[k]
            if k + 1 == event.last or pulses.row[k + 1] != row:
                for bogie in range(bogies.starts[row], bogies.starts[row + 1]):
                    _repeat(
                        single, event.length, bogies.offsets[bogie] * event.pace / step, bogies.shares[bogie], history
                    )
                for period in range(PERIOD_COUNT):
                    for at in range(event.length):
                        single[period, at] = 0.0
        for period in range(PERIOD_COUNT):
            held, peak = 0.0, peaks[event.receiver, period]
            for at in range(event.length):
                held += (history[period, at] - held) * response
                fast[period, at], peak = held, max(peak, held)
            peaks[event.receiver, period] = peak


class History(NamedTuple):
    """The A-weighted mean square (period, time) at `times` [s], as it is and with Fast weighting."""

    times: Array
    plain: Array
    fast: Array


class Timeline:
    """Turns the arrivals from some passages into histories with a time `step` [s]. `groups` hold their radiators."""

    def __init__(self, passages: Passages | Timetable, groups: list[SourceGroup], step: float) -> None:
        self._step, rows = step, passages.rows
        self._timings = [np.array([radiator.timing for radiator in group.radiators], float) for group in groups]
        self._passage = np.array([row.passage for row in rows])
        self._lengths = np.array([passage.train.length for passage in passages.passages])
        self._bogies = Bogies(
            np.cumsum([0, *(len(row.offsets) for row in rows)]),
            np.concatenate([row.offsets for row in rows]),
            np.concatenate([row.shares for row in rows]),
        )
        with announcing_compilation():
            self.peaks([], 0)

    def _events(self, arrivals: list[Records]) -> tuple[Records, Pulses]:
        if not sum(map(len, arrivals)):
            return records(EVENT, 0), Pulses(
                np.empty(0), np.empty(0), np.empty((0, PERIOD_COUNT)), np.empty(0, np.int64)
            )

        def column(name: str) -> Array:
            return np.concatenate([paths[name] for paths in arrivals])

        row, start, pace = np.concatenate(
            [own[paths["emitter"]] for own, paths in zip(self._timings, arrivals, strict=True)]
        ).T
        row, receiver = row.astype(np.int64), column("receiver").astype(np.int64)
        order = np.argsort(receiver * len(self._passage) + row, kind="stable")
        exposure = HOUR * np.column_stack([column(period) for period in PERIODS]).astype(float)
        pulses = Pulses(
            *(values[order] for values in (start + pace * column("along"), abs(pace) * column("size"), exposure, row))
        )
        receiver, passage, pace = receiver[order], self._passage[pulses.row], abs(pace)[order]

        first = np.flatnonzero(np.diff(receiver * len(self._lengths) + passage, prepend=-1))
        last, weight = np.r_[first[1:], len(order)], pulses.exposure.sum(axis=1) + 1e-30
        pace = np.add.reduceat(pace * weight, first) / np.add.reduceat(weight, first)  # that where the sound comes from
        start = np.floor(np.minimum.reduceat(pulses.time - pulses.duration, first) / self._step) - 3
        end = np.maximum.reduceat(pulses.time + pulses.duration, first) + pace * self._lengths[passage[first]] + DECAY
        columns = {"pace": pace, "first": first, "last": last, "receiver": receiver[first], "start": start}
        return records(EVENT, len(first), length=np.ceil(end / self._step) + 3 - start, **columns), pulses

    def _trace(self, arrivals: list[Records], receivers: int) -> tuple[Records, Array, Array]:
        events, pulses = self._events(arrivals)
        work = np.empty((3, PERIOD_COUNT, events["length"].max(initial=1)), np.float32)
        peaks = np.zeros((receivers, PERIOD_COUNT))
        _trace_events(events, pulses, self._bogies, self._step, work, peaks)
        return events, work, peaks

    def peaks(self, arrivals: list[Records], receivers: int) -> Array:
        """The greatest mean square with Fast weighting of any passage, shape (receiver, period)."""
        return self._trace(arrivals, receivers)[2]

    def histories(self, arrivals: list[Records]) -> list[History | None]:
        """What each passage brings to one receiver, if anything."""
        passages = [
            self._passage[timings[paths["emitter"], 0].astype(int)]
            for timings, paths in zip(self._timings, arrivals, strict=True)
        ]
        return [
            self._history([paths[own == passage] for paths, own in zip(arrivals, passages, strict=True)])
            for passage in range(len(self._lengths))
        ]

    def _history(self, arrivals: list[Records]) -> History | None:
        events, work, peaks = self._trace(arrivals, 1)
        if not peaks.any():
            return None
        return History((events["start"][0] + np.arange(work.shape[2])) * self._step, work[1], work[2])
