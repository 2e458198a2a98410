"""The way of a trip over tracks that may hold only a part of it. The rules and their numbers are our own."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array
from .junctions import sideways
from .pieces import Mode, Way, distances_along
from .search import Choices, Search, Trail, Trails, cheapest

STOP_RADIUS = {Mode.RAIL: 200.0, Mode.METRO: 120.0, Mode.TRAM: 60.0}  # m from a stop to its track
SHAPE_RADIUS = 50.0  # m from a vertex of a shape to its track
STRAY = 3.0  # times the radius, within which a place is rather misplaced than off the tracks
STOP_WEIGHT = 5.0  # the cost of a metre between a stop and its track
OFF_TRACK = 1.5  # the cost of a metre of straight line beyond the tracks
WINDING = 1.1  # a railway's length over that of the straight line
CORRIDOR = 0.1  # of the distance between two stops: tracks so near to the straight line are taken for their line
ASKEW = 30.0  # degrees between the tracks' end and the next stop, seen from the last, above which a way is doubted


class Place(NamedTuple):
    """A point on a trip's way. One that is no `call` is a mere hint, such as a vertex of the shape."""

    x: float
    y: float
    radius: float
    call: int | None = None


@dataclass
class Found:
    """A trip's way.

    lost: for each leg with no way, the number of the call before it, and the last place that was reached or left
    is_guessed: whether it runs through the tracks with neither a call nor a shape to prove it
    is_near: whether it passes so near that it may do so, though it is not counted
    doubted: the places off the tracks that it is taken to come from or go to, though the tracks lead another way
    lacks_shape: whether it is not counted for want of a shape, where there are no other tracks
    """

    way: Way
    lost: list[tuple[int, Place]] = field(default_factory=list)
    is_guessed: bool = False
    is_near: bool = False
    doubted: list[Place] = field(default_factory=list)
    lacks_shape: bool = False


class _Run(NamedTuple):
    """An unbroken run on the tracks, with the places off them that it comes from and goes to."""

    trail: Trail
    comes_from: int | None
    goes_to: int | None


class TripRouter:
    """Finds the way through the `places` of one trip, in `found`."""

    def __init__(self, search: Search, places: Sequence[Place], has_shape: bool) -> None:
        self._search, self._places, self._has_shape = search, places, has_shape
        self._xy = np.array([place[:2] for place in places])
        self._crow = distances_along(self._xy) + 1e-6 * np.arange(len(places))
        self._choices = [search.near(*own[:3], 1.0 if own.call is None else STOP_WEIGHT) for own in places]
        self._lost: set[int] = set()
        self._is_guessed = self._is_near = False
        self._fresh_starts: set[int] = set()
        runs, at = [], 0
        while at < len(places):
            run, at = self._run_from(at) if self._choices[at] else (self._run_through(at), at + 1)
            runs += [run] if run else []
        calls = np.maximum.accumulate([place.call or 0 for place in places])
        lost = {int(calls[k]): places[k if self._choices[k] else k + 1] for k in sorted(self._lost)}
        doubted = [] if has_shape else [place for run in runs for place in self._askew(run)]
        self.found = Found(self._measure(runs), list(lost.items()), self._is_guessed, self._is_near, doubted)

    def _askew(self, run: _Run) -> list[Place]:
        """The places before and after a run that lie in another direction than the tracks by which it leaves."""
        arcs, found = run.trail.unrolled()[0], []
        for outside, step, arc in ((run.comes_from, 1, arcs[0] ^ 1), (run.goes_to, -1, arcs[-1])):
            if outside is not None and self._choices[outside + step]:
                inside = self._xy[outside + step]
                along, onward = self._search.network.heads[arc] - inside, self._xy[outside] - inside
                angle = np.degrees(np.arctan2(abs(sideways(along, onward)), along @ onward))
                if angle > ASKEW and np.hypot(*along) > self._places[outside + step].radius:
                    found.append(self._places[outside])
        return found

    def _run_from(self, first: int) -> tuple[_Run | None, int]:
        """The run that starts at a place on the tracks, and the place at which the next one may start.

        Where the tracks do not join within a station, a run ends at that call, and the next starts afresh from it.
        """
        search, final = self._search, len(self._places) - 1
        trails: Trails = {}
        is_fresh = first in self._fresh_starts
        if first > 0 and not self._choices[first - 1] and not is_fresh:
            entries = search.begin(self._entries(first - 1, first), None)
            trails = search.extend(entries, self._choices[first], first, self._most(first - 1, first))
        has_entered, last = bool(trails), first
        trails = trails or search.begin(self._choices[first], first)
        while True:
            leaving = trails if self._places[last].call is None else search.with_reversal(trails)
            if not (step := self._step(leaving, last)):
                break
            trails, last = step
        left = self._leave(leaving, last)
        if goes_on := not left and (last > first or has_entered) and self._leads_on(last):
            self._fresh_starts.add(last)
        has_call = any(place.call is not None for place in self._places[first : last + 1])
        if not has_call and first == last and not (has_entered and left):
            self._is_near |= not self._has_shape
            return None, last + 1  # it only crosses the tracks
        self._is_guessed |= not has_call and not self._has_shape
        legs = (first - 1, has_entered or is_fresh), (last, left or goes_on)
        self._lost |= {k for k, is_made in legs if 0 <= k < final and not is_made}
        run = _Run(cheapest(left or trails), first - 1 if has_entered else None, last + 1 if left else None)
        return run, last if goes_on else last + 1

    def _leave(self, trails: Trails, last: int) -> Trails:
        """The ways on to an end of the tracks, if the next place is off them."""
        if last + 1 == len(self._places) or self._choices[last + 1]:
            return {}
        return self._search.extend(trails, self._exits(last, last + 1), None, self._most(last, last + 1))

    def _leads_on(self, at: int) -> bool:
        """Whether a place is a call from which a train could go on, if it started there."""
        trails = self._search.begin(self._choices[at], at)
        return self._places[at].call is not None and bool(self._step(trails, at) or self._leave(trails, at))

    def _step(self, trails: Trails, last: int) -> tuple[Trails, int] | None:
        """On to the next place on the tracks. It passes over misplaced ones, and two hints that lead nowhere."""
        failures = 0
        for at in range(last + 1, len(self._places)):
            place = self._places[at]
            if not self._choices[at]:
                if not self._search.near(place.x, place.y, STRAY * place.radius, 1.0):
                    break
            elif found := self._search.extend(trails, self._choices[at], at, self._most(last, at)):
                return found, at
            elif place.call is not None or (failures := failures + 1) > 2:
                break
        return None

    def _most(self, one: int, other: int) -> float:
        """The cost [m] beyond which a way between two places is not credible."""
        return float(round(4 * (self._crow[other] - self._crow[one]) + 1000, -2))

    def _exits(self, inside: int, outside: int) -> Choices:
        """The ends of the tracks that lead from one place towards another, at the cost of the rest of the way."""
        arcs, network = self._search.exits, self._search.network
        onward = self._xy[outside] - network.heads[arcs]
        rest, to_end = np.hypot(*onward.T), np.hypot(*(network.heads[arcs] - self._xy[inside]).T)
        fits = to_end + rest <= 1.5 * abs(self._crow[outside] - self._crow[inside]) + self._places[inside].radius
        fits &= (network.headings[arcs] * onward).sum(axis=1) > -0.3 * rest
        return tuple(zip(arcs[fits].tolist(), (OFF_TRACK * rest[fits]).tolist(), strict=True))

    def _entries(self, outside: int, inside: int) -> Choices:
        return tuple((arc ^ 1, cost) for arc, cost in self._exits(inside, outside))

    def _run_through(self, at: int) -> _Run | None:
        """The run between a place off the tracks and the next, if that is off them too and they lie in between."""
        if at + 1 == len(self._places) or self._choices[at + 1]:
            return None
        search, heads, span = self._search, self._search.network.heads, self._crow[at + 1] - self._crow[at]
        direction = (self._xy[at + 1] - self._xy[at]) / span
        offsets = heads[search.exits] - self._xy[at]
        ahead, aside = offsets @ direction, np.abs(sideways(direction, offsets))
        aside[(ahead < 0) | (ahead > span)] = np.inf
        width = SHAPE_RADIUS if self._has_shape else CORRIDOR * span
        if (aside <= 3 * width).sum() < 2:
            return None
        within = set(search.exits[aside <= 3 * width].tolist())
        entries = search.begin(tuple(own for own in self._entries(at, at + 1) if own[0] ^ 1 in within), None)
        exits = tuple(own for own in self._exits(at, at + 1) if own[0] in within)
        if not (trails := search.extend(entries, exits, None, self._most(at, at + 1))):
            return None
        arcs = (trail := cheapest(trails)).unrolled()[0]
        ends = heads[[arcs[0] ^ 1, arcs[-1]]] - self._xy[at]
        is_along = (ends[1] - ends[0]) @ direction >= 0.7 * search.network.lengths[arcs].sum()
        if not is_along or np.abs(sideways(direction, ends)).max() > width:
            self._is_near |= not self._has_shape
            return None
        self._is_guessed |= not self._has_shape
        return _Run(trail, at, at + 1)

    def _measure(self, runs: list[_Run]) -> Way:
        """The runs as one way. Off the tracks, its length follows from the straight lines between the places."""
        network, winding = self._search.network, 1.0 if self._has_shape else WINDING
        known, all_arcs, all_middles = {0: 0.0}, [np.empty(0, int)], [np.empty(0)]

        def reckoned(place: int) -> float:
            last = max(known)
            return float(known[last] + winding * (self._crow[place] - self._crow[last]))

        def off_track(place: int, arc: int) -> float:
            return float(winding * np.hypot(*(self._xy[place] - network.heads[arc])) + network.lengths[arc] / 2)

        for trail, comes_from, goes_to in runs:
            arcs, places = trail.unrolled()
            middles = network.lengths[arcs].cumsum() - (network.lengths[arcs] + network.lengths[arcs[0]]) / 2
            if comes_from is None:
                middles += reckoned(min(places))
            else:
                known[comes_from] = reckoned(comes_from)
                middles += known[comes_from] + off_track(comes_from, arcs[0] ^ 1)
            known |= {place: middles[k] for place, k in places.items()}
            if goes_to is not None:
                known[goes_to] = middles[-1] + off_track(goes_to, arcs[-1])
            if len(arcs) > 1 or comes_from is not None or goes_to is not None:
                all_arcs.append(arcs)
                all_middles.append(middles)
        known[len(self._places) - 1] = reckoned(len(self._places) - 1)
        calls = [k for k, place in enumerate(self._places) if place.call is not None]
        distances = np.interp(self._crow[calls], self._crow[sorted(known)], [known[k] for k in sorted(known)])
        return Way(np.concatenate(all_arcs), np.concatenate(all_middles), distances)


def may_meet(area: shapely.Geometry, starts: Array, ends: Array) -> Array:
    """Which legs between two stops pass near enough to an area for their way to lead through it."""
    legs = shapely.linestrings(np.stack([starts, ends], axis=1))
    return shapely.distance(legs, area) <= shapely.length(legs) / 2 + STRAY * max(STOP_RADIUS.values())
