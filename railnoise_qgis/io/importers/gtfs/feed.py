"""A feed's trains, with the trips that run alike put together."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyproj
import shapely

from ....arrays import Array
from ....core.errors import InputError, count, listing
from ....core.feedback import log
from ....core.messages import msg
from ....routing.pieces import Mode
from ....routing.speeds import Schedule
from ....routing.trips import may_meet
from ...crs import reproject
from . import values
from .calendar import service_shares
from .files import FeedFiles, refuse

WGS84 = pyproj.CRS(4326)
DAY = 86_400  # s
# By `route_type`, with the extended types. Buses in place of trains, monorails and funiculars are none of these.
MODES = (
    dict.fromkeys((2, *range(100, 118), 300), Mode.RAIL)
    | dict.fromkeys((1, *range(400, 405), 500, 600), Mode.METRO)
    | dict.fromkeys((0, 5, *range(900, 907)), Mode.TRAM)
)


@dataclass
class Pattern:
    """Trips of one route with the same stops, shape and running times.

    `stops` are rows of the feed's stops. The `schedule` counts from each of the `starts` [s], and each of those has the
    share of the days on which it runs as its weight. `trips` has the trains a day by trip id.
    """

    route: str
    mode: Mode
    shape: str
    stops: Array
    schedule: Schedule
    starts: list[float] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    trips: dict[str, float] = field(default_factory=dict)


class Feed:
    """The trains that run on a day, or else on the mean day, and that may meet an `area` in the `crs`.

    routes: by `route_id`, with `name`, `title`, `route_type` and `mode`
    stops: with `stop_name`, `station` (the row of its parent, or its own), and `xy` beside it
    faulty: the trips that cannot be used, with `trip_id`, `route_id` and `trains`
    """

    def __init__(
        self, files: FeedFiles, day: int | None, crs: pyproj.CRS | None, area: shapely.Geometry | None
    ) -> None:
        self._files = files
        self.routes = _read_routes(files)
        trips = files.read("trips.txt", ("route_id", "trip_id", "service_id"), ("shape_id",), self.routes.index)
        trips = _by_id(trips, "trip_id")
        if trips.empty:
            raise InputError(msg("input: trips.txt has no trip of a train, tram or metro. Check the feed."))
        if day is not None:
            trips = self._running(trips, day)
        calls = files.read(
            "stop_times.txt",
            ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"),
            ("pickup_type", "drop_off_type"),
            trips.index,
        )
        if calls.empty:
            raise InputError(msg("input: stop_times.txt has no trip of a train, tram or metro. Check the feed."))
        calls = calls.assign(
            trip=trips.index.get_indexer(calls["trip_id"]), order=values.numbers(calls, "stop_sequence")
        )
        calls = calls.sort_values(["trip", "order"], kind="stable")
        calls = calls[~calls.duplicated(["trip", "order", "stop_id"])]
        calls["stop"] = self._read_stops(calls, crs)
        calls = calls[calls["stop"] >= 0]
        if area is not None:
            far = np.setdiff1d(calls["trip"], self._near(calls, area))
            trips = trips.drop(trips.index[far])
            calls = calls[~calls["trip"].isin(far)]
            if calls.empty:
                raise InputError(
                    msg("input: no train of the feed comes near the tracks. Check the feed, and their CRS.")
                )
        if day is None:
            trips = self._running(trips, None)
        self.patterns = self._group(trips, calls[trips.index.get_indexer(calls["trip_id"]) >= 0])
        sound = [trip for pattern in self.patterns for trip in pattern.trips]
        self.faulty = trips.drop(sound).rename(columns={"share": "trains"}).reset_index()

    def _running(self, trips: pd.DataFrame, day: int | None) -> pd.DataFrame:
        shares = service_shares(self._files, trips["service_id"].value_counts(), day)
        trips = trips.assign(share=shares[trips["service_id"]].to_numpy())
        return trips[trips["share"] > 0]

    def _read_stops(self, calls: pd.DataFrame, crs: pyproj.CRS | None) -> Array:
        """Read the stops that are called at, and return the row of each call's.

        A stop without coordinates has its parent's, or else the row -1.
        """
        stops = self._files.read("stops.txt", ("stop_id", "stop_lon", "stop_lat"), ("stop_name", "parent_station"))
        called = stops["stop_id"].isin(calls["stop_id"].unique())
        stops = stops[called | stops["stop_id"].isin(stops["parent_station"][called])]
        stops = stops[~stops.duplicated()]
        index = _by_id(stops, "stop_id").index
        rows, parents = index.get_indexer(calls["stop_id"]), index.get_indexer(stops["parent_station"])
        refuse(calls, rows < 0, "stop_id", msg("is not in stops.txt. Mend the feed."))
        own, degrees = np.arange(len(stops)), _degrees(stops, "stop_lon", "stop_lat", gaps=True)
        is_placed = np.abs(degrees).sum(axis=1) > 0
        source = np.where(is_placed | (parents < 0), own, parents)
        unplaced = ~is_placed[source] & np.isin(own, rows)
        if not is_placed[source[rows]].any():
            refuse(stops, unplaced, "stop_id", msg("has no coordinates. Mend the feed."))
        if unplaced.any():
            log.warning(
                msg("input: stops without coordinates are passed over: {names}.", names=listing(index[unplaced]))
            )
        degrees = np.where(is_placed[source, None], degrees[source], degrees[is_placed][0])
        longitude, latitude = np.median(degrees, axis=0)
        self.crs = crs or pyproj.CRS((32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60)
        self.xy = self._projected(degrees)
        station = np.where((parents >= 0) & is_placed[parents], parents, own)
        self.stops = stops.assign(station=station, stop_name=stops["stop_name"].where(stops["stop_name"] != "", index))
        return np.where(unplaced[rows], -1, rows)

    def _projected(self, degrees: Array) -> Array:
        with log.only(lambda message: message.severity.name == "WARNING"):
            return shapely.get_coordinates(reproject(shapely.points(degrees), WGS84, self.crs, "input"))

    def _near(self, calls: pd.DataFrame, area: shapely.Geometry) -> Array:
        """The numbers of the trips that may meet an area."""
        trip, stop = calls["trip"].to_numpy(), calls["stop"].to_numpy()
        following = np.where(np.r_[trip[1:] == trip[:-1], False], np.roll(stop, -1), stop)
        legs, leg = np.unique(stop * len(self.xy) + following, return_inverse=True)
        return np.unique(trip[may_meet(area, self.xy[legs // len(self.xy)], self.xy[legs % len(self.xy)])[leg]])

    def _group(self, trips: pd.DataFrame, calls: pd.DataFrame) -> list[Pattern]:
        arrivals, departures = (values.seconds(calls, name, gaps=True) for name in ("arrival_time", "departure_time"))
        times = np.column_stack([arrivals, departures])
        times = np.where(np.isnan(times), times[:, ::-1], times)
        halts = ((calls["pickup_type"] != "1") | (calls["drop_off_type"] != "1")).to_numpy()
        stops, ids, repeats = calls["stop"].to_numpy(), calls["trip_id"].to_numpy(), self._frequencies(trips.index)
        about = dict(zip(trips.index, trips[["route_id", "shape_id", "share"]].itertuples(False), strict=True))
        bounds = np.flatnonzero(np.diff(calls["trip"].to_numpy(), prepend=-1, append=-1))
        patterns: dict[tuple[object, ...], Pattern] = {}
        for part in map(slice, bounds[:-1], bounds[1:]):
            trip, own = ids[part.start], _in_order(times[part])
            if own is None:
                continue
            (route, shape, share), start = about[trip], own[0, 1]
            own -= start
            key = route, shape, stops[part].tobytes(), own.tobytes(), halts[part].tobytes()
            if key not in patterns:
                schedule = Schedule(own[:, 0], own[:, 1], np.r_[True, halts[part][1:-1], True])
                patterns[key] = Pattern(route, Mode(self.routes.at[route, "mode"]), shape, stops[part], schedule)
            starts = repeats.get(trip, [start])
            patterns[key].starts += starts
            patterns[key].weights += [share] * len(starts)
            patterns[key].trips[trip] = share * len(starts)
        return list(patterns.values())

    def _frequencies(self, trips: Collection[str]) -> dict[str, list[float]]:
        """The times [s] at which the trips start that run at intervals."""
        fields = ("trip_id", "start_time", "end_time", "headway_secs")
        rows = self._files.read("frequencies.txt", fields, only=trips, may_lack=True).drop_duplicates()
        starts, ends = values.seconds(rows, "start_time"), values.seconds(rows, "end_time")
        ends = np.where(ends < starts, ends + DAY, ends)
        found: dict[str, list[float]] = {}
        for trip, *span in zip(rows["trip_id"], starts, ends, values.numbers(rows, "headway_secs", 1), strict=True):
            found.setdefault(trip, []).extend(np.arange(*span) if span[1] > span[0] else span[:1])
        return found

    def shapes(self) -> dict[str, Array]:
        """The vertices of the patterns' shapes, by id."""
        fields = ("shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence")
        wanted = {pattern.shape for pattern in self.patterns} - {""}
        rows = self._files.read("shapes.txt", fields, only=wanted, may_lack=True) if wanted else pd.DataFrame()
        if rows.empty:
            return {}
        rows = rows.iloc[np.argsort(values.numbers(rows, "shape_pt_sequence"), kind="stable")]
        degrees = _degrees(rows, "shape_pt_lon", "shape_pt_lat")
        rows, xy = rows[degrees.any(axis=1)], self._projected(degrees[degrees.any(axis=1)])
        found = {str(name): xy[own] for name, own in rows.groupby("shape_id").indices.items()}
        return {name: own for name, own in found.items() if np.ptp(own, axis=0).max() > 1}


def _read_routes(files: FeedFiles) -> pd.DataFrame:
    routes = files.read("routes.txt", ("route_id", "route_type"), ("route_short_name", "route_long_name"))
    routes = routes.assign(route_type=values.numbers(routes, "route_type").astype(int))
    is_rail = routes["route_type"].isin(MODES)
    types = listing(sorted(set(routes["route_type"][~is_rail])))
    if not is_rail.any():
        raise InputError(
            msg("input: the feed has no route of a train, tram or metro. Its route types are: {types}.", types=types)
        )
    if not is_rail.all():
        others = count(int((~is_rail).sum()), "route")
        log.info(msg("input: not on rails, and left out: {routes} (route_type {types}).", routes=others, types=types))
    routes = _by_id(routes[is_rail], "route_id")
    short, title = routes["route_short_name"], routes["route_long_name"]
    name = short.where(short != "", title.where(title != "", routes.index))
    return routes.assign(name=name, title=title, mode=[int(MODES[own]) for own in routes["route_type"]])


def _by_id(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """A file's rows by their id. A row that is merely repeated counts once."""
    frame = frame[~frame.duplicated()]
    refuse(frame, frame[name].duplicated().to_numpy(), name, msg("is listed twice. Keep one row."))
    return frame.set_index(name)


def _degrees(frame: pd.DataFrame, longitude: str, latitude: str, gaps: bool = False) -> Array:
    limits = ((longitude, 180), (latitude, 90))
    return np.column_stack([values.numbers(frame, name, -most, most, gaps) for name, most in limits])


def _in_order(times: Array) -> Array | None:
    """A trip's times (call, 2), counted on where they start again at midnight, or None if they are of no trip."""
    if len(times) < 2 or np.isnan(times[[0, -1]]).any():
        return None
    times, known = times.copy(), ~np.isnan(times)
    flat = times[known]
    flat[1:] += DAY * np.cumsum(np.diff(flat) < -DAY / 2)
    times[known] = np.maximum.accumulate(flat)
    return times if (times[known] - flat).max() <= 120 else None
