"""How fast a train runs along its way, and when it passes.

The model and its numbers are our assumptions: a train speeds up and brakes at one steady rate, keeps to the line's
limits, and otherwise holds the one speed with which it keeps its timetable.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from .pieces import Mode, Way

ACCELERATION = {Mode.RAIL: 0.6, Mode.METRO: 1.0, Mode.TRAM: 1.0}  # m/s2, and the same in braking
DWELL = {Mode.RAIL: 30.0, Mode.METRO: 20.0, Mode.TRAM: 20.0}  # s at a stop for which the timetable allows none
POOL = 300.0  # s; times are rounded to minutes, so shorter legs share one cruising speed with the next
CRAWL = 10 / 3.6  # m/s, the lowest cruising speed
HASTE = 1.25  # where the timetable demands it, a train's top speed gives way to so many times its mean speed
STEPS = 40  # in each leg, besides those of the pieces


@dataclass(frozen=True)
class Performance:
    """A train's `length` [m], `top` speed [km/h], `acceleration` [m/s2] and `dwell` at a stop [s]."""

    length: float
    top: float
    acceleration: float
    dwell: float = 0.0


@dataclass(frozen=True)
class Schedule:
    """For each call its times [s], which may be NaN but for the first and last, and whether the train halts."""

    arrivals: Array
    departures: Array
    halts: Array


class Running(NamedTuple):
    """On each arc the speed [km/h] and the time [s], and whether the train cannot keep its timetable there."""

    speeds: Array
    times: Array
    is_late: bool


class _Course:
    """Points `x` [m] along a way, with the highest speed [m/s] at each that limits and halts allow."""

    def __init__(self, way: Way, lengths: Array, limits: Array, halts: Array, train: Performance) -> None:
        self._way, self._train = way, train
        starts, ends = way.middles - lengths / 2, way.middles + lengths / 2
        steps = np.interp(np.arange(STEPS * (len(way.calls) - 1) + 1) / STEPS, np.arange(len(way.calls)), way.calls)
        x = np.unique(np.round(np.r_[starts, way.middles, ends, steps].clip(way.calls[0], way.calls[-1]), 2))
        self.x, self.calls = x, np.searchsorted(x, way.calls - 0.006)
        arc = np.searchsorted(ends, x - 0.01).clip(0, len(ends) - 1)
        is_on = (x >= starts[arc] - 0.01) & (x <= ends[arc] + 0.01)
        squares = np.where(is_on, np.nan_to_num(limits[arc] / 3.6, nan=1000), 1000) ** 2
        squares[self.calls[halts]] = 0
        gain = 2 * train.acceleration * x  # v2 = u2 + 2 a s
        speeding_up = np.minimum.accumulate(squares - gain) + gain
        braking = np.minimum.accumulate((squares + gain)[::-1])[::-1] - gain
        self._ceiling = np.sqrt(np.minimum(speeding_up, braking).clip(0))

    def seconds(self, cruise: float, first: int = 0, last: int = -1) -> Array:
        """The time from each point to the next between two calls, at a cruising speed [m/s]."""
        part = slice(self.calls[first], self.calls[last] + 1)
        speeds = np.minimum(self._ceiling[part], cruise)
        return 2 * np.diff(self.x[part]) / np.maximum(speeds[:-1] + speeds[1:], 0.1)

    def speeds(self, clock: Array) -> Array:
        """The speed [km/h] on each arc, given the running time to each point.

        The train's middle halts at the stop, and each of its vehicles passes a place at another speed. The speed is
        their harmonic mean, which keeps the time that they spend there.
        """
        half = max(self._train.length, 20.0) / 2
        rear, front = ((self._way.middles + side).clip(self.x[0], self.x[-1]) for side in (-half, half))
        seconds = np.interp(front, self.x, clock) - np.interp(rear, self.x, clock)
        return np.maximum(3.6 * (front - rear) / np.maximum(seconds, 1e-6), 1.0)


def at_top_speed(way: Way, lengths: Array, limits: Array, halts: Array, train: Performance) -> Array:
    """The speed [km/h] on each arc of a train with no timetable. The arcs have `lengths` [m] and `limits` [km/h]."""
    course = _Course(way, lengths, limits, halts, train)
    return course.speeds(np.r_[0, course.seconds(train.top / 3.6).cumsum()])


def by_timetable(way: Way, lengths: Array, limits: Array, schedule: Schedule, train: Performance) -> Running:
    """The run that keeps to a schedule. The arcs have `lengths` [m] and `limits` [km/h], NaN for none."""
    course, is_late, steps = _Course(way, lengths, limits, schedule.halts, train), False, [np.zeros(1)]
    stands = np.nan_to_num(schedule.departures - schedule.arrivals)
    hidden = np.where(schedule.halts & (stands == 0), train.dwell, 0.0)  # half of it in the leg on either side
    hidden[[0, -1]] = 0
    for first, last in _pools(schedule):
        allowed = schedule.arrivals[last] - schedule.departures[first] - stands[first + 1 : last].sum()
        running = max(allowed - (hidden[first:last] + hidden[first + 1 : last + 1]).sum() / 2, allowed / 2, 1.0)
        mean = (way.calls[last] - way.calls[first]) / running
        cruise = top = max(train.top / 3.6, min(HASTE * mean, 100.0) if allowed >= POOL else 0.0, CRAWL)

        def excess(speed: float, first: int = first, last: int = last, running: float = running) -> float:
            return float(course.seconds(speed, first, last).sum() - running)

        if np.searchsorted(way.middles, way.calls[last], "right") > np.searchsorted(way.middles, way.calls[first]):
            if (late := excess(top)) < 0:
                cruise = CRAWL if excess(CRAWL) <= 0 else brentq(excess, CRAWL, top, xtol=0.01)
            is_late |= late > 60 + 0.2 * running
        steps.append(course.seconds(cruise, first, last))
    clock = np.concatenate(steps).cumsum()
    timed = ~np.isnan(schedule.arrivals)
    knots = np.repeat(clock[course.calls[timed]], 2) + 1e-6 * np.arange(2 * timed.sum())
    times = np.column_stack([schedule.arrivals, schedule.departures])[timed].ravel()
    return Running(course.speeds(clock), np.interp(np.interp(way.middles, course.x, clock), knots, times), is_late)


def _pools(schedule: Schedule) -> list[tuple[int, int]]:
    """The first and last call of each stretch that has one cruising speed."""
    bounds, final = [0], len(schedule.arrivals) - 1
    for call in range(1, final):
        before = schedule.arrivals[call] - schedule.departures[bounds[-1]]
        if before >= POOL and schedule.arrivals[final] - schedule.departures[call] >= POOL / 2:
            bounds.append(call)
    return list(zip(bounds, [*bounds[1:], final], strict=True))
