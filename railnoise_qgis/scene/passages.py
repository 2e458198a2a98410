"""Single trains on their way along the tracks, as sources whose every place has a time."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array
from ..emission.catalogue import Train
from ..emission.traffic import Flow
from .abreast import ways_abreast
from .railway import Radiators, Railway, TrackLine
from .routes import Link, find_routes, link_points
from .sources import SourceGeometry, Timing

KMH = 3.6  # km/h in 1 m/s


@dataclass(frozen=True)
class Passage:
    """A train's way: the vertices `xy` in plan, and the `times` [s] at which its front passes them."""

    train: Train
    xy: Array
    times: Array

    def abreast_of(self, xy: Array) -> tuple[Array, Array, Array]:
        """For each point: its distance from the way, when the front is nearest, and the speed [m/s] then."""
        line, points = shapely.LineString(self.xy), shapely.points(xy)
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T))]
        nearest = shapely.line_locate_point(line, points)
        before, after = np.maximum(nearest - 0.5, 0), np.minimum(nearest + 0.5, along[-1])
        speed = (after - before) / (np.interp(after, along, self.times) - np.interp(before, along, self.times))
        return shapely.distance(line, points), np.interp(nearest, along, self.times), speed


@dataclass(frozen=True)
class Row:
    """The bogies of one kind of vehicle in a passage: their `offsets` [m] from the front, and `shares` of its power."""

    passage: int
    offsets: Array
    shares: Array


class Timetable(NamedTuple):
    """Passages with their rows of bogies."""

    passages: list[Passage]
    rows: list[Row]


@dataclass
class Passages:
    """Passages with their rows of bogies. A row's radiators have the power of its vehicles in one train an hour."""

    railway: Railway
    passages: list[Passage] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    radiators: list[SourceGeometry] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._make = Radiators(self.railway.emission.model)

    @property
    def timetable(self) -> Timetable:
        """What turns the radiators' timings into histories."""
        return Timetable(self.passages, self.rows)

    def add(self, way: list[tuple[TrackLine, Flow]], route: list[Link]) -> None:
        """Add a train that runs along a route of these tracks, on each at the speed and in the periods of its flow.

        On a centre line, that is a passage for each of its tracks.
        """
        for own in ways_abreast(way, route):
            self._add(own, route)

    def _add(self, way: list[tuple[TrackLine, Flow]], route: list[Link]) -> None:
        train, lines = way[0][1].train, np.array([track.line for track, _ in way], object)
        bogies, first_row = train.bogies(), len(self.rows)
        self.rows += [Row(len(self.passages), offsets, shares / shares.sum()) for offsets, shares in bogies.values()]
        xy, times = [link_points(lines, route[0])[:1]], [np.zeros(1)]
        for link in route:
            (track, flow), points = way[link.line], link_points(lines, link)
            pace = KMH / flow.speed
            times.append(times[-1][-1] + pace * np.cumsum(np.hypot(*np.diff(points, axis=0, prepend=xy[-1][-1:]).T)))
            xy.append(points)
            start, pace = (times[-1][-1], -pace) if link.backwards else (times[-1][0], pace)
            for row, vehicle in enumerate([] if track.tunnel else bogies, first_row):
                number = bogies[vehicle][1].sum()
                power = number * self.railway.emission.running(vehicle, track.kind, flow.speed)[:, None]
                radiators = self._make.on(track, power * (np.array(flow.trains) > 0)[:, None], not vehicle.flat_wagon)
                self.radiators += [replace(radiator, timing=Timing(row, start, pace)) for radiator in radiators]
        self.passages.append(Passage(train, np.concatenate(xy), np.concatenate(times)))


def all_passages(railway: Railway) -> Passages:
    """A passage for each train of the traffic on each route that it has, whatever the ids of the route's tracks.

    Where a track has one train at several speeds, the fastest go on as the fastest of the next track, and so on.
    """
    ways: dict[tuple[str, int], list[tuple[TrackLine, Flow]]] = defaultdict(list)
    for track in railway.tracks:
        seen: dict[str, int] = defaultdict(int)
        for flow in sorted((flow for flow in track.flows if any(flow.trains)), key=lambda flow: -flow.speed):
            ways[flow.train.name, seen[flow.train.name]].append((track, flow))
            seen[flow.train.name] += 1
    passages = Passages(railway)
    for way in ways.values():
        for route in find_routes(np.array([track.line for track, _ in way], object)):
            passages.add(way, route)
    return passages
