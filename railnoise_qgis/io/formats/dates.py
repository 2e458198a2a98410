"""Dates as people and spreadsheets write them, in English, French, German and Dutch."""

import datetime as dt
import re
from collections.abc import Collection

from .cells import words
from .weekdays import weekday

SERIALS = 20_000, 80_000  # a spreadsheet's numbers for the days from 1954 to 2119
DATE = r"\d{8}|\d{1,4}[-./]\d{1,2}[-./]\d{1,4}"

_MONTHS = (
    "jan|january|janv|janvier|januar|janner|januari",
    "feb|february|fev|fevr|fevrier|februar|februari",
    "mar|march|mars|marz|maerz|mrz|maart|mrt",
    "apr|april|avr|avril",
    "may|mai|mei",
    "jun|june|juin|juni",
    "jul|july|juil|juillet|juli",
    "aug|august|aout|augustus",
    "sep|sept|september|septembre",
    "oct|october|octobre|okt|oktober",
    "nov|november|novembre",
    "dec|december|decembre|dez|dezember",
)
MONTH_NUMBERS = {word: k for k, own in enumerate(_MONTHS, 1) for word in own.split("|")}
_SPELT = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-./ ]*(?P<month>[^\W\d]{3,9})[-./, ]*(?P<year>\d{4}|\d\d)(?!\d)"),
    re.compile(r"(?P<month>[^\W\d]{3,9})[-./ ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[-./ ](?P<month>[^\W\d]{3,9})[-./ ](?P<day>\d\d?)"),
)


def in_figures(text: str) -> str:
    """A text that begins with a date, without its weekday, and with figures for a month's name or a serial number."""
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text) and SERIALS[0] < (days := float(text.replace(",", "."))) < SERIALS[1]:
        return (dt.datetime(1899, 12, 30) + dt.timedelta(seconds=round(86400 * days))).isoformat(" ")
    start = re.match(r"([^\W\d]+)[.,\s]+", text)
    is_weekday = start and (weekday(start[1]) is not None or words(start[1]) in ("ma", "di"))
    for rest in (text, text[start.end() :]) if start and is_weekday else (text,):
        for form in _SPELT:
            if (match := form.match(rest)) and (month := MONTH_NUMBERS.get(words(match["month"]))):
                return f"{_year(match['year'])}-{month:02}-{int(match['day']):02}{rest[match.end() :]}"
    return re.sub(r"^(\d\d?)\. (\d\d?)\. (?=\d{4})", r"\1.\2.", rest)


def leading(texts: list[str]) -> list[str]:
    """The date in figures that each text begins with, or ''. One without a year is put in a leap year."""
    whole = {text: re.sub(r"^(\d\d?([./])\d\d?)\.?$", r"\1\g<2>2024", text) for text in set(texts)}
    found = {text: re.match(DATE, in_figures(own)) for text, own in whole.items()}
    return [match[0] if (match := found[text]) else "" for text in texts]


def _year(text: str) -> int:
    return int(text) + (0 if len(text) > 2 else 2000 if int(text) < 70 else 1900)


def _date(text: str, order: str) -> dt.date | None:
    """A date in figures. Unless it begins with a year of four, its parts have the `order`, such as 'dmy'."""
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.split(r"[-./]", text)
    own = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    try:
        return dt.date(_year(own["y"]), int(own["m"]), int(own["d"])) if len(own["y"]) in (2, 4) else None
    except ValueError:
        return None


def readings(texts: Collection[str]) -> list[dict[str, dt.date | None]]:
    """The ways to read some dates in figures that fit most of them, with the one that spans the fewest days first."""
    open_ones = [text for text in texts if not re.match(r"\d{4}", text)]
    orders = ["dmy"]
    orders += ["mdy"] * any("/" in text for text in open_ones)
    orders += ["ymd"] * any(re.fullmatch(r"\d\d-\d\d-\d\d", text) for text in open_ones)
    found = [{text: _date(text, order) for text in texts} for order in orders]
    if None in found[0].values() and "mdy" not in orders and all("-" in text for text in open_ones):
        found.append({text: _date(text, "mdy") for text in texts})
    fewest = min(list(own.values()).count(None) for own in found)
    best = [own for k, own in enumerate(found) if list(own.values()).count(None) == fewest and own not in found[:k]]
    return sorted(best, key=lambda own: span(own.values()))


def span(dates: Collection[dt.date | None]) -> int:
    """The days from the first date to the last, both counted."""
    known = [own for own in dates if own]
    return (max(known) - min(known)).days + 1 if known else 0


def is_half_swapped(dates: dict[str, dt.date | None]) -> bool:
    """Whether a spreadsheet seems to have swapped day and month where it could, and left the other dates as text."""
    turned = {text: own for text, own in dates.items() if own and re.match(r"\d{4}", text)}
    if len(turned) in (0, len(dates)) or any(own.day > 12 for own in turned.values()):
        return False
    swapped = dates | {text: own.replace(month=own.day, day=own.month) for text, own in turned.items()}
    return span(swapped.values()) < span(dates.values())
