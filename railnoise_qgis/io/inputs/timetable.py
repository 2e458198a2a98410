"""The trains in each period of an average day, from a table with a row for each train."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...acoustics.indicators import PERIODS, period_of
from ...arrays import Array
from ...core.errors import count
from ...core.feedback import log
from ...core.messages import msg
from ..formats import clock, dates, quantities, rates
from ..formats.cells import as_text, words
from ..formats.table import Table
from ..formats.times import read_dates

DAYS = 365
DAWN = 6  # h; a service day ends before this
THIN = 5  # a first or last day with a fifth of the trains of the fullest is only a part of one
_DAYS = re.compile(r"days|runs|jours|regime|tage|dagen")
_COUNT = re.compile(r"count|trains|number of trains|quantity|qty|anzahl|anzahl zue?ge|nombre|nombre de trains|aantal")


def read_timetable(table: Table, starts: Sequence[float]) -> Array:
    """Each row's trains on an average day, shape (row, period)."""
    times = clock.parse_all(table.texts("time"))
    table.refuse(
        np.array([own is None for own in times], bool), "time", msg("is not a time of day. Write it as in 06:30.")
    )
    clocks = [own or clock.Clock(0.0) for own in times]
    hours = np.array([own.hours for own in clocks])
    if len(clocks) > 1 and all(own.date for own in clocks) and not hours.any():
        table.fail(0, "time", msg("is not a time of day. Write it as in 06:30."))
    if (is_utc := np.array([own.is_utc for own in clocks], bool)).any():
        log.warning(
            msg(
                "traffic: the times of {features} are in UTC, but are read as the local clock. Convert them "
                "if that differs.",
                features=table.describe(is_utc),
            )
        )
    days, shares = _count_days(table, clocks, hours), table.numbers("days_per_year") / DAYS
    shares = np.where(np.isnan(shares), _days_per_week(table) / 7, shares)
    if days > 1:
        log.info(msg("traffic: a timetable of {days}, whose mean is taken.", days=count(days, "day")))
        table.refuse(~np.isnan(shares), None, msg("it has both a date and the days on which it runs. Keep one."))
    else:
        table.note_default(np.isnan(shares), "days_per_week", msg("every day of the timetable"))
    is_longer = [rates.rate_of(text) not in ("", rates.PERIOD) for text in table.texts("per")]
    table.refuse(np.array(is_longer, bool), "per", msg("is not for timetables. Give the days in 'days_per_week'."))
    _doubt_spare_fields(table, days == 1 and bool(np.isnan(shares).all()))
    return np.eye(len(PERIODS))[period_of(starts, hours % 24)] * np.nan_to_num(shares, nan=1 / days)[:, None]


def _days_per_week(table: Table) -> Array:
    """The field's numbers, or those of the weekdays that it names."""
    name = "days_per_week"
    named = {text.casefold(): days for text in set(table.texts(name)) if (days := dates.days_of_week(text)) is not None}
    cells = quantities.written(table, name, named)
    is_strange = np.array(
        [words(unit) not in ("", "d", "days", "jours", "tage", "dagen") for unit in cells.units], bool
    )
    is_figure = ~np.isin(np.char.lower(np.array(table.texts(name), str)), list(named)) & ~cells.is_empty
    if words(table.column(name) or "").split()[1:2] not in (["per"], ["par"], ["pro"]) and any(map(str.isdigit, named)):
        table.refuse(is_figure, name, msg("may be a number of days or a weekday. Name the days, as in Mo-Fr."))
    quantities.refuse_others(table, name, cells.is_wrong | is_strange)
    return table.checked(name, cells.values, cells.is_empty)


def _doubt_spare_fields(table: Table, is_daily: bool) -> None:
    """Warn of a field that is not used, but seems to say how many trains a row is, or on which days it runs."""
    for name in table.spare_names:
        texts = {as_text(cell) for cell in table.frame[name]} - {""}
        is_count = bool(_COUNT.fullmatch(words(name)) and texts - {"1"})
        days = [None if text.isdigit() and len(text) < 5 else dates.days_of_week(text) for text in texts]
        is_dated = len({dates.in_figures(text)[:10] for text in texts}) > 1 and all(
            re.match(dates.DATE, dates.in_figures(text)) and not text.isdigit() for text in texts
        )
        is_named = _DAYS.fullmatch(words(name)) and set(days) - {7} and texts != {"7"}
        is_weekly = None not in days and set(days) - {7} and days != [1]
        if is_count or (is_daily and (is_dated or is_named or is_weekly)):
            log.warning(
                msg(
                    "traffic: the field '{column}' is not used, and each row counts as one train on every day. Give "
                    "each train a row, and its days in 'days_per_week' or 'date'.",
                    column=name,
                )
            )


def _count_days(table: Table, clocks: list[clock.Clock], hours: Array) -> int:
    """The number of days that a timetable covers."""
    name, texts = "time", [own.date for own in clocks]
    if any(labels := table.texts("date")):
        in_leap_year = {text: re.sub(r"^(\d\d?([./])\d\d?)\.?$", r"\1\g<2>2024", text) for text in set(labels)}
        found = {text: re.match(dates.DATE, dates.in_figures(own)) for text, own in in_leap_year.items()}
        name, texts = "date", [match[0] if (match := found[text]) else "" for text in labels]
        if not any(texts):  # weekdays, or days by their number
            is_several = [not text.isdigit() and (dates.days_of_week(text) or 1) > 1 for text in labels]
            table.refuse(np.array(is_several, bool), name, msg("is several days. Give those in 'days_per_week'."))
            table.refuse(np.array(labels, object) == "", name, msg("has no date, though other rows do. Fill it in."))
            weekdays = np.array([dates.weekday(text) for text in labels], float)
            if not np.isnan(weekdays).any():
                return _service_days(24 * (listed := (weekdays - weekdays[0]) % 7) + hours, listed)
            return len({tuple(own.lstrip("0") for own in words(text).split()) for text in labels})
    if not any(texts):
        return 1
    series = pd.Series([text or None for text in texts], dtype=object)
    numbers = (read_dates(table, name, series, must_be_sure=False) - pd.Timestamp(0)).dt.days.to_numpy(float)
    if len(np.unique(numbers[~np.isnan(numbers)])) == 1:
        return 1
    table.refuse(np.isnan(numbers), name, msg("has no date, though other rows do. Fill it in."))
    is_dated = ~np.isnan(numbers)
    return _service_days((24 * numbers + hours)[is_dated], numbers[is_dated])


def _evenness(days: Array) -> float:
    """The trains of the emptiest day over those of the fullest, given each train's day."""
    trains = np.unique(days, return_counts=True)[1]
    return float(trains.min() / trains.max())


def _service_days(times: Array, listed: Array) -> int:
    """The days that some trains fill, given their times [h since 1970] and the days that they are `listed` under.

    Days that begin at another hour than midnight count if fewer of them hold the trains, and no less evenly.
    """
    ordered, dates_listed = np.sort(times), len(np.unique(listed))
    turns = np.unique(np.round(times % 24, 6))  # the hours at which a day may begin
    turn = min(turns, key=lambda own: np.count_nonzero(np.diff((ordered - own + 1e-5) // 24)))
    shifted = (times - turn + 1e-5) // 24
    is_shifted = len(np.unique(shifted)) < dates_listed and _evenness(shifted) >= _evenness(listed)
    days, trains = np.unique(shifted if is_shifted else listed, return_counts=True)
    number = len(days)
    if is_shifted:
        message = msg(
            "traffic: the timetable has {listed} dates, but its trains fit into {days} from {hour}, and count as that.",
            listed=dates_listed,
            days=count(number, "day"),
            hour=f"{int(turn):02}:{round(60 * (turn % 1)):02}",
        )
        is_overnight = ordered[-1] % 24 < DAWN and ordered[0] % 24 - ordered[-1] % 24 > 0.25
        (log.info if is_overnight else log.warning)(message)
    elif THIN * min(trains[0], trains[-1]) <= trains.max():
        number -= int(THIN * trains[-1] <= trains.max() and (times[listed == days[-1]] % 24 < DAWN).all())
        log.warning(
            msg(
                "traffic: the timetable's first or last date has few trains, and it counts as {days}. List whole days.",
                days=count(number, "day"),
            )
        )
    if (gaps := int(days[-1] - days[0] + 1 - len(days))) > 0:
        log.warning(
            msg(
                "traffic: the mean leaves out {days} between the timetable's dates. If no train ran then, give counts "
                "for an average day instead.",
                days=count(gaps, "day"),
            )
        )
    return number
