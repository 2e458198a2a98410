"""The ways of a feed's trips, over the user's tracks or over the feed's own shapes."""

import itertools
from collections.abc import Sequence

import numpy as np

from ..core.errors import InputError, count, listing
from ..core.feedback import log
from ..core.messages import msg
from ..io.importers.gtfs.feed import Feed, Pattern
from ..io.inputs.track_network import TrackNetwork
from ..routing.hints import StoppingTrains, along_shape
from ..routing.pieces import Mode, Way
from ..routing.search import Search
from ..routing.shapes import ShapeTracks
from ..routing.trips import STOP_RADIUS, Found, Place, TripRouter

NO_WAY = Way(np.empty(0, int), np.empty(0), np.empty(0))


class OverTracks:
    """Routes over the user's tracks. `lengths` [m] and `limits` [km/h] are those of each piece."""

    def __init__(self, feed: Feed, tracks: TrackNetwork, keeps_left: bool) -> None:
        self._feed, self._shapes, self._station = feed, feed.shapes(), feed.stops["station"].to_numpy()
        self.lengths, self.limits = tracks.network.pieces.length, tracks.limits
        modes = {pattern.mode for pattern in feed.patterns}
        self._searches = {mode: Search(tracks.network, mode, keeps_left and mode != Mode.TRAM) for mode in modes}
        self._stopping = {
            mode: StoppingTrains((self._stations(own) for own in feed.patterns if own.mode == mode), feed.xy)
            for mode in modes
        }
        self._unfit: set[str] = set()
        self._strangers = set() if tracks.tells_modes or len(modes) == 1 else {m for m in modes if not self._runs(m)}

    def _runs(self, mode: Mode) -> bool:
        """Whether any trip of a mode finds all its way. If none does, the tracks are taken for another mode's."""
        patterns = {(own.shape, own.stops.tobytes()): own for own in self._feed.patterns if own.mode == mode}
        return any(len(own.way.arcs) and not own.lost for own in map(self._route, patterns.values()))

    def _stations(self, pattern: Pattern) -> tuple[int, ...]:
        return tuple(self._station[pattern.stops].tolist())

    def find(self, pattern: Pattern) -> Found:
        """The way of a pattern's trips."""
        found = self._route(pattern)
        return Found(NO_WAY, found.lost) if pattern.mode in self._strangers else found

    def _route(self, pattern: Pattern) -> Found:
        search, radius = self._searches[pattern.mode], STOP_RADIUS[pattern.mode]
        calls = [Place(x, y, radius, k) for k, (x, y) in enumerate(self._feed.xy[pattern.stops].tolist())]
        if pattern.shape in self._shapes:
            shape = self._shapes[pattern.shape]
            if places := along_shape(calls, shape) or along_shape(calls, shape[::-1]):
                if len(places) > len(calls):  # or else the shape only joins the stops
                    return TripRouter(search, places, True).found
            else:
                self._unfit.add(pattern.shape)
        return TripRouter(search, self._with_passed_stations(pattern, calls), False).found

    def _with_passed_stations(self, pattern: Pattern, calls: Sequence[Place]) -> list[Place]:
        """The calls, and where a leg leaves the tracks, the stations that other trains call at along it."""
        is_on = [bool(self._searches[pattern.mode].near(*call[:3], 1.0)) for call in calls]
        places = [calls[0]]
        for k, leg in enumerate(itertools.pairwise(self._stations(pattern))):
            passed = () if is_on[k] and is_on[k + 1] else self._stopping[pattern.mode].between(*leg)
            places += [Place(x, y, calls[k].radius) for x, y in self._feed.xy[list(passed)].tolist()]
            places.append(calls[k + 1])
        return places

    def note_unfit(self) -> None:
        """Name the shapes that were of no use."""
        if self._unfit:
            log.info(
                msg(
                    "input: shapes that do not pass their trips' stops are not used: {names}.",
                    names=listing(sorted(self._unfit)),
                )
            )


class OverShapes:
    """Follows the feed's shapes, which have no speed limits."""

    def __init__(self, feed: Feed) -> None:
        if not (shapes := feed.shapes()):
            raise InputError(
                msg("input: the feed has no shapes for its trains. Give the tracks (--tracks), as from the job 'osm'.")
            )
        self._feed, self._known, self.tracks = feed, set(shapes), ShapeTracks(shapes)
        self.lengths = self.tracks.pieces.length
        self.limits = np.full(len(self.lengths), np.nan)
        log.warning(
            msg(
                "tracks: none are given, so they are made of {shapes}. Those may lie many metres off the rails, and "
                "know no tunnels, bridges or speed limits. Check them against a map.",
                shapes=count(len(shapes), "shape"),
            )
        )

    def find(self, pattern: Pattern) -> Found:
        """The way of a pattern's trips. Without a shape that fits, they take the shortest way on one of their route."""
        stops = self._feed.xy[pattern.stops]
        if pattern.shape in self._known and (way := self.tracks.way(pattern.shape, stops)):
            return Found(way)
        others = sorted({own.shape for own in self._feed.patterns if own.route == pattern.route} & self._known)
        ways = [way for shape in others if (way := self.tracks.way(shape, stops, STOP_RADIUS[pattern.mode]))]
        return Found(min(ways, key=lambda way: way.calls[-1])) if ways else Found(NO_WAY, lacks_shape=True)
