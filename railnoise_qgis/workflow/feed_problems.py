"""The trips of a feed that a user should check."""

from collections import defaultdict

import pandas as pd

from ..core.errors import count, listing
from ..core.feedback import log
from ..core.messages import msg
from ..io.importers.gtfs.feed import Feed, Pattern
from ..routing.trips import Found

FILE = "problems.csv"
COLUMNS = ("problem", "route", "trip_id", "trains", "from_stop", "to_stop", "x", "y")
_MEANINGS = {
    "no_way": msg("No way was found for all or a part of the trip, and that part is not counted"),
    "bad_times": msg("Not counted, for want of two stops with times in order"),
    "no_shape": msg("Not counted, since no shape of their route passes their stops"),
    "may_branch": msg("Counted up to the tracks' end, though they may take a branch that the tracks lack"),
    "passes_through": msg("Counted as passing through without a stop, though no shape proves it"),
    "passes_near": msg("Not counted, though they pass near and may use the tracks"),
    "too_slow": msg("Slower than the timetable, because of the speed limits or a detour"),
}


class Problems:
    """Collects a row for each trip and problem."""

    def __init__(self, feed: Feed) -> None:
        self._feed, self._names = feed, feed.stops["stop_name"].to_numpy()
        self._rows: list[tuple[object, ...]] = [
            ("bad_times", feed.routes.at[route, "name"], trip, trains, "", "", None, None)
            for route, trip, trains in feed.faulty[["route_id", "trip_id", "trains"]].itertuples(False)
        ]

    def add(self, pattern: Pattern, found: Found, is_late: bool) -> None:
        """Note what is amiss with a pattern's way."""
        stops, route = self._names[pattern.stops], self._feed.routes.at[pattern.route, "name"]
        own: list[tuple[object, ...]] = [
            ("no_way", stops[k], stops[k + 1], round(place.x), round(place.y)) for k, place in found.lost
        ]
        if len(own) > 1 and len(own) == len(stops) - 1:
            own = [("no_way", stops[0], stops[-1], *own[0][3:])]
        is_near = found.is_near and not len(found.way.arcs)
        if found.doubted:
            own.append(("may_branch", stops[0], stops[-1], round(found.doubted[0].x), round(found.doubted[0].y)))
        flags = {
            "no_shape": found.lacks_shape,
            "passes_through": found.is_guessed,
            "passes_near": is_near,
            "too_slow": is_late,
        }
        own += [(problem, stops[0], stops[-1], None, None) for problem, is_so in flags.items() if is_so]
        for trip, trains in pattern.trips.items():
            self._rows += [(problem, route, trip, trains, *where) for problem, *where in own]

    def report(self) -> tuple[pd.DataFrame, float]:
        """Log the problems, and return their table and the trains a day that found no way."""
        table, totals = pd.DataFrame(self._rows, columns=COLUMNS), defaultdict[str, float](float)
        for problem, meaning in _MEANINGS.items():
            if len(rows := table[table["problem"] == problem]):
                trips = rows.drop_duplicates("trip_id")
                totals[problem] = float(trips["trains"].sum())
                legs = (rows["route"] + ": " + rows["from_stop"] + " \N{EN DASH} " + rows["to_stop"]).str.rstrip(
                    ": \N{EN DASH}"
                )
                log.warning(
                    msg(
                        "input: {meaning}: {trips}, or {trains:,.1f} a day ({legs}). See '{problem}' in {file}.",
                        meaning=meaning,
                        trips=count(len(trips), "trip"),
                        trains=totals[problem],
                        legs=listing(legs.value_counts().index, 3),
                        problem=problem,
                        file=FILE,
                    )
                )
        table = table.sort_values(["problem", "route"], kind="stable").astype({"trains": float}).round({"trains": 4})
        return table, totals["no_way"] + totals["no_shape"]
