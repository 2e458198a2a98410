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
from ..formats import clock, dates, quantities, rates, totals, weekdays
from ..formats.cells import EMPTY, as_text, words
from ..formats.table import NO, YES, Table
from ..formats.times import read_dates
from . import alternatives, count_notes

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
    days: float = _count_days(table, clocks, hours)
    shares = table.numbers("days_per_year") / totals.DAYS
    shares = np.where(np.isnan(shares), _days_per_week(table) / 7, shares)
    if days > 1:
        log.info(msg("traffic: a timetable of {days}, whose mean is taken.", days=count(int(days), "day")))
        table.refuse(~np.isnan(shares), None, msg("it has both a date and the days on which it runs. Keep one."))
    else:
        alternatives.refuse_scenarios(table)
        shares = np.where(np.isnan(shares), _ticked_days(table) / 7, shares)
        if np.isnan(shares).all() and (titled := alternatives.title_shares(table)) is not None:
            shares = titled
        elif np.isnan(shares).all():
            days = _noted_days(table)
        table.note_default(np.isnan(shares) & (days == 1), "days_per_week", msg("every day of the timetable"))
    is_longer = [rates.rate_of(text) not in ("", rates.PERIOD) for text in table.texts("per")]
    table.refuse(np.array(is_longer, bool), "per", msg("is not for timetables. Give the days in 'days_per_week'."))
    _doubt_spare_fields(table, days == 1 and bool(np.isnan(shares).all()))
    return np.eye(len(PERIODS))[period_of(starts, hours % 24)] * np.nan_to_num(shares, nan=1 / days)[:, None]


def _days_per_week(table: Table) -> Array:
    """The field's numbers, or those of the weekdays that it names."""
    name = "days_per_week"
    texts = table.texts(name)
    found = {text: days for text in set(texts) if (days := weekdays.days_in(text)) is not None}
    has_codes = any(not any(map(str.isalpha, text)) for text in found)
    if has_codes or not re.search(r"\b(?:per|par|pro)\b", words(table.column(name) or "")):
        pairs = (text for text in set(texts) if len(text) > 1 and (has_codes or "," in text))  # such as 67 and 6,7
        found |= {text: days for text in pairs if (days := weekdays.in_figures(text))}
    cells = quantities.written(table, name, {text.casefold(): len(days) for text, days in found.items()})
    is_strange = np.array(
        [words(unit) not in ("", "d", "days", "jours", "tage", "dagen") for unit in cells.units], bool
    )
    if has_codes:
        is_figure = np.array([text not in found for text in texts], bool) & (cells.values > 0) & (cells.units == "")
        table.refuse(is_figure, name, msg("may be a number of days or a weekday. Name the days, as in Mo-Fr."))
    table.refuse(
        cells.is_wrong | is_strange, name, msg("is neither a number nor days of the week. Name the days, as in Mo-Fr.")
    )
    return table.checked(name, cells.values, cells.is_empty)


def _ticked_days(table: Table) -> Array:
    """The days a week by a field for each weekday, as GTFS has them, or NaN without such fields."""
    names = [name for name in table.spare_names if len(weekdays.days_in(name) or ()) == 1]
    if len(names) != len(weekdays.WEEK):
        return np.full(len(table), np.nan)
    ticks = np.array([[as_text(cell).casefold() for cell in table.frame[name]] for name in names], object)
    for name, own in zip(names, ticks, strict=True):
        table.refuse(
            ~np.isin(own, [*YES, *NO, *EMPTY]),
            None,
            msg("its field '{column}' is neither yes nor no. Write 1 or 0.", column=name),
        )
    return np.where((ticks == "").all(axis=0), np.nan, np.isin(ticks, list(YES)).sum(axis=0))


def _noted_days(table: Table) -> float:
    """The days that a timetable without dates covers by its title."""
    notes = count_notes.notes_of(table)
    for note in notes:
        if rates.rates_in_note(note)[0] == {rates.WEEK}:
            count_notes.tell_sum(note, 7, True)
            return 7
    runs = pd.DataFrame({name: table.texts(name) for name in ("track_id", "train", "time")})
    is_repeated = runs.duplicated().mean() > 0.5  # no two trains pass one track at once
    days = count_notes.summed_days(table, None, np.inf if is_repeated else 7)
    note = next(filter(totals.mentions_week, notes), "")
    if days > 1 or not note:
        return days
    if is_repeated:
        count_notes.tell_sum(note, 7, True)
        return 7
    log.warning(
        msg(
            "traffic: the table says '{note:.80}', but each row counts as a train on every day. If it lists a whole "
            "week, give each row its 'date', or 1 as its 'days_per_week'.",
            note=note,
        )
    )
    return 1


def _number_of_days(text: str) -> int | None:
    return None if (days := weekdays.days_in(text)) is None else len(days)


def _doubt_spare_fields(table: Table, is_daily: bool) -> None:
    """Warn of a field that is not used, but seems to say how many trains a row is, or on which days it runs."""
    for name in table.spare_names:
        texts = {as_text(cell) for cell in table.frame[name]} - {""}
        is_count = bool(_COUNT.fullmatch(words(name)) and texts - {"1"})
        days = [None if text.isdigit() and len(text) < 5 else _number_of_days(text) for text in texts]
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
        name, texts = "date", dates.leading(labels)
        if not any(texts):  # weekdays, or days by their number
            is_several = [not text.isdigit() and (_number_of_days(text) or 1) > 1 for text in labels]
            table.refuse(np.array(is_several, bool), name, msg("is several days. Give those in 'days_per_week'."))
            table.refuse(np.array(labels, object) == "", name, msg("has no date, though other rows do. Fill it in."))
            named = np.array([weekdays.weekday(text) for text in labels], float)
            if not np.isnan(named).any():
                return _service_days(24 * (listed := (named - named[0]) % 7) + hours, listed)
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
