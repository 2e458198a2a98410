"""On which days each service runs."""

import numpy as np
import pandas as pd

from ....arrays import Array
from ....core.errors import InputError, count
from ....core.feedback import log
from ....core.messages import msg
from . import values
from .files import FeedFiles

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
YEAR = 364  # days, in whole weeks
LONGEST = 40_000  # days of a calendar that are looked at


def _weekday(day: Array) -> Array:
    return (day + 3) % 7


class Calendar:
    """calendar.txt with the exceptions of calendar_dates.txt, for the services that index a number of `trips`."""

    def __init__(self, files: FeedFiles, trips: pd.Series) -> None:
        self._trips, services = trips, trips.index
        fields = ("service_id", *WEEKDAYS, "start_date", "end_date")
        weekly = files.read("calendar.txt", fields, only=services, may_lack=True).drop_duplicates()
        dated = files.read("calendar_dates.txt", ("service_id", "date", "exception_type"), only=services, may_lack=True)
        if weekly.empty and dated.empty:
            raise InputError(
                msg("input: neither calendar.txt nor calendar_dates.txt says when the trains run. Give a whole feed.")
            )
        if unknown := sorted(set(services) - {*weekly["service_id"], *dated["service_id"].unique()}):
            log.warning(
                msg(
                    "input: the calendar lacks the service of {trips}, such as '{service}'. Those are left out.",
                    trips=count(int(trips[unknown].sum()), "trip"),
                    service=unknown[0],
                )
            )
        self._service = services.get_indexer(weekly["service_id"])
        self._runs = np.column_stack([values.numbers(weekly, day, 0, 1) == 1 for day in WEEKDAYS])
        self._first, self._last = values.days(weekly, "start_date"), values.days(weekly, "end_date")
        exceptions = pd.DataFrame(
            {
                "service": services.get_indexer(dated["service_id"]),
                "day": values.days(dated, "date"),
                "runs": values.numbers(dated, "exception_type", 1, 2) == 1,
            }
        ).drop_duplicates(["service", "day"], keep="last")
        pairs = exceptions.reset_index().merge(pd.DataFrame({"service": self._service, "row": range(len(weekly))}))
        day, row = pairs["day"].to_numpy(), pairs["row"].to_numpy(int)
        is_usual = (day >= self._first[row]) & (day <= self._last[row]) & self._runs[row, _weekday(day)]
        change = exceptions["runs"].astype(int) - exceptions.index.isin(pairs["index"][is_usual])
        self._changes = exceptions.assign(change=change)[change != 0]
        listed = np.r_[self._first, self._last, exceptions["day"]]
        self.first, self.last = int(listed.min()), int(min(listed.max(), listed.min() + LONGEST))

    def shares(self, first: int, last: int) -> pd.Series:
        """For each service, the share of some days on which it runs."""
        start, end = np.maximum(self._first, first)[:, None], np.minimum(self._last, last)[:, None]
        times = (end - start - (np.arange(7) - _weekday(start)) % 7) // 7 + 1
        changes = self._changes[self._changes["day"].between(first, last)]
        runs = np.bincount(self._service, (times.clip(0) * self._runs).sum(axis=1), len(self._trips))
        runs = runs + np.bincount(changes["service"], changes["change"], len(self._trips))
        return pd.Series(runs / (last - first + 1), self._trips.index).clip(0, 1)

    def full_service(self) -> tuple[int, int]:
        """The first and last of the days that the mean is taken over: a year at most.

        A feed often has a few services that start earlier or end later than the rest. So the weeks at either end are
        left out that have under half the trips of the busiest.
        """
        days, trips = np.arange(self.first, self.last + 1), self._trips.to_numpy()
        steps = np.zeros((len(days) + 1, 7))
        weights = self._runs * (trips[self._service] * (self._last >= self._first))[:, None]
        np.add.at(steps, (self._first - self.first).clip(0, len(days)), weights)
        np.subtract.at(steps, (self._last + 1 - self.first).clip(0, len(days)), weights)
        daily = steps.cumsum(axis=0)[np.arange(len(days)), _weekday(days)]
        changes = self._changes[self._changes["day"] <= self.last]
        np.add.at(daily, changes["day"] - self.first, changes["change"] * trips[changes["service"]])
        if len(days) <= 7:
            return self.first, self.last
        weekly = np.convolve(daily, np.ones(7), "valid")
        full = np.flatnonzero(weekly >= weekly.max() / 2)
        # A week that is half full begins before the service does, so the weeks that only lead up to it go too.
        first, last = int(full[0]), int(full[-1])
        first += int(weekly[first : first + 7].argmax()) if first > 0 else 0
        last -= int(weekly[max(last - 6, 0) : last + 1][::-1].argmax()) if last < len(weekly) - 1 else 0
        length = max(last - first, 0) + 7
        return self.first + first, self.first + first + (YEAR if length > 366 else length) - 1


def service_shares(files: FeedFiles, trips: pd.Series, day: int | None) -> pd.Series:
    """How much each service counts on a day, or else on the mean day. `trips` has the number of each one's trips."""
    calendar = Calendar(files, trips)
    first, last = calendar.full_service() if day is None else (day, day)
    shares = calendar.shares(first, last)
    if not shares.any():
        raise InputError(
            msg(
                "Date (--date): no train runs on {date}. The feed's calendar goes from {first} to {last}.",
                date=values.date_text(first),
                first=values.date_text(calendar.first),
                last=values.date_text(calendar.last),
            )
        )
    if day is None:
        span = {"first": values.date_text(first), "last": values.date_text(last)}
        log.default(msg("date: none is given; default: the mean day from {first} to {last}.", **span))
        if last - first < 6:
            log.warning(msg("input: the feed covers less than a week, so its mean day is not that of a year."))
    return shares
