"""Read the times of a series of records, whatever their spelling and their clock."""

import re
import zoneinfo
from datetime import datetime

import numpy as np
import pandas as pd

from ...arrays import Array
from ...core.errors import InputError, suggest
from ...core.feedback import log
from ...core.messages import msg
from . import dates
from .cells import EMPTY
from .table import Table

_STAMP = re.compile(
    rf"^(?P<date>{dates.DATE})(?:[T ,_:]|à|um|om|at|- )*"
    r"(?:(?P<hour>\d\d?)(?:(?:[:hu.]| h )?(?P<minute>\d\d))?(?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?:h|Uhr|uur)?)?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*"
    r"(?:(?P<utc>Z|UTC|GMT)|(?P<sign>[-+])(?P<ahead>\d\d):?(?P<more>\d\d)?)?$",
    re.IGNORECASE,
)
_REMEDY = msg("Write it as in 2020-03-29 14:00, or give its format (--time-format).")


def find_zone(name: str) -> zoneinfo.ZoneInfo:
    """A time zone by its name, in any letter case."""
    known = {zone.casefold(): zone for zone in zoneinfo.available_timezones()}
    if name.strip().casefold() not in known:
        raise InputError(
            msg(
                "Time zone (--time-zone): '{name}' is not known. {suggestion} Name it as in Europe/Paris.",
                name=name,
                suggestion=suggest(name, sorted(known.values())),
            )
        )
    return zoneinfo.ZoneInfo(known[name.strip().casefold()])


def _of_24(hour: pd.Series, half: pd.Series) -> pd.Series:
    """The hours of a 24-hour clock, where some come with AM or PM."""
    return hour.mask(half.notna(), hour % 12 + 12 * (half.fillna("").str.upper() == "P"))


def read_dates(table: Table, name: str, texts: pd.Series, must_be_sure: bool = True) -> pd.Series:
    """Dates in figures. Where day and month can be swapped, the reading counts in which the days follow each other.

    Unless it `must_be_sure`, the one that spans the fewest days will do.
    """
    best, *others = dates.readings(list(texts.dropna().unique()))
    if wrong := [text for text, date in best.items() if date is None or not 1700 < date.year < 2200]:
        table.fail(int((texts == wrong[0]).argmax()), name, msg("is not a date. {remedy}", remedy=_REMEDY))
    is_series = dates.span(best.values()) == len(set(best.values())) > 2
    if (others and must_be_sure and not is_series) or dates.is_half_swapped(best):
        table.fail(
            int(texts.notna().argmax()), name, msg("may begin with the day or with the month. {remedy}", remedy=_REMEDY)
        )
    if others and must_be_sure:
        text, date = next(own for own in best.items() if own[1] != others[0][own[0]])
        log.default(
            msg(
                "{layer}: {text} is read as {date}, since the days then follow each other.",
                layer=table.layer.name,
                text=text,
                date=str(date),
            )
        )
    return pd.to_datetime(texts.astype(object).map(best))


def _in_figures(texts: pd.Series) -> pd.Series:
    return texts.map({text: dates.in_figures(text) for text in texts.unique()}).astype(str)


def _clock_of_share(text: str) -> str:
    """A time of day that a spreadsheet shows as a share of the day."""
    minutes = round(1440 * float(text.replace(",", ".")))
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _stamps(table: Table, form: str | None) -> tuple[pd.Series, pd.Series]:
    """The times as they are written, and how far each says that it is ahead of UTC. NaT stands for neither."""
    texts = pd.Series(table.texts("time", gaps=True), dtype=str)
    empty = texts.str.casefold().isin(EMPTY)
    if table.has("date"):
        days = pd.Series(table.texts("date"), dtype=str)
        days = (days if form else _in_figures(days)).str.replace(r"[T ]\d\d:\d\d(?::\d\d)?$", "", regex=True)
        texts = texts.str.replace(r"^\d{4}-\d\d-\d\d[T ]", "", regex=True)
        if texts[~empty].str.fullmatch(r"0(?:[.,]\d+)?").all():
            texts = texts.mask(~empty, texts[~empty].map(_clock_of_share))
        texts, empty = days + " " + texts.mask(texts.str.fullmatch(r"\d{3}"), "0" + texts), empty | (days == "")
    is_cell = texts.str.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")  # as a sheet's dates come, whatever it shows
    if form and not (is_cell[~empty].all() and "%Y-%d" not in form):
        try:
            stamps = pd.to_datetime(texts, format=form, errors="coerce", utc=True).dt.tz_localize(None)
        except (ValueError, re.error) as error:
            raise InputError(
                msg("Format of the time (--time-format): {error}. Write it as in %d/%m/%Y %H:%M.", error=error)
            ) from error
        if (wrong := stamps.isna() & ~empty).any():
            table.fail(
                int(wrong.argmax()), "time", msg("does not have the format '{form}'. Correct one of them.", form=form)
            )
        return stamps, pd.to_timedelta(pd.Series(0 if "%z" in form.lower() else np.nan, texts.index), "m")

    parts = _in_figures(texts).mask(empty).str.extract(_STAMP)
    hour, minute, second, ahead, more = (
        pd.to_numeric(parts[name]).fillna(0) for name in ("hour", "minute", "second", "ahead", "more")
    )
    hour = _of_24(hour, parts["half"])
    if (wrong := (parts["date"].isna() & ~empty) | (hour + minute / 60 > 24) | (minute > 59)).any():
        table.fail(int(wrong.argmax()), "time", msg("is not a date with a time. {remedy}", remedy=_REMEDY))
    stamps = read_dates(table, "date" if table.has("date") else "time", parts["date"])
    offset = (60 * ahead + more) * np.where(parts["sign"] == "-", -1, 1)
    offset = offset.where(parts["sign"].notna() | parts["utc"].notna())
    return stamps + pd.to_timedelta(3600 * hour + 60 * minute + second, "s"), pd.to_timedelta(offset, "m")


def read_times(table: Table, zone: zoneinfo.ZoneInfo, clock: str | None, form: str | None) -> tuple[pd.Series, Array]:
    """The records' times in UTC, NaT for none; and which name a time that the local clock skips in spring.

    Of the two hours that the clock shows alike in autumn, the one met first in the order of time is summer time.
    """
    stamps, offset = _stamps(table, form)
    if clock is None and (offset.isna() & stamps.notna()).any():
        column = str(table.column("time"))
        heading = f"{column} {table.stated.units.get(column, '')} {table.stated.groups.get(column, '')}"
        clock = "utc" if re.search(r"(?:utc|gmt)(?! ?[-+] ?0?[1-9])", heading, re.IGNORECASE) else "local"
        named = (
            msg("UTC, as the field's name says") if clock == "utc" else msg("the local clock of {key}", key=zone.key)
        )
        (log.info if clock == "utc" else log.warning)(
            msg(
                "records: their times name no offset from UTC; default: {named}. Weather services mostly write "
                "UTC; say which it is (--record-clock).",
                named=named,
            )
        )
    if clock == "local":
        ascending = not stamps.dropna().is_monotonic_decreasing
        summer = ~stamps.duplicated(keep="first" if ascending else "last").to_numpy()
        plain = (
            stamps.dt.tz_localize(zone, ambiguous=summer, nonexistent="NaT").dt.tz_convert("UTC").dt.tz_localize(None)
        )
    elif clock == "standard":
        seasons = {
            year: [datetime(int(year), month, 1, tzinfo=zone) for month in (1, 7)]
            for year in stamps.dt.year.dropna().unique()
        }
        winter = {year: min(pd.Timedelta(day.utcoffset()) for day in days) for year, days in seasons.items()}
        plain = stamps - pd.to_timedelta(stamps.dt.year.map(winter))
    else:
        plain = stamps
    utc = plain.where(offset.isna(), stamps - offset)
    return utc, (utc.isna() & stamps.notna()).to_numpy()
