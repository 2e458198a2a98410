"""Dates as people and spreadsheets write them, in English, French, German and Dutch."""

import datetime as dt
import re
from collections.abc import Collection

from .cells import words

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
_WEEKDAYS = (
    "mo|mon|monday|mondays|lu|lun|lundi|montag|maandag",
    "tu|tue|tues|tuesday|tuesdays|mar|mardi|dienstag|dinsdag",
    "we|wed|wednesday|wednesdays|me|mer|mercredi|mi|mittwoch|wo|woensdag",
    "th|thu|thur|thurs|thursday|thursdays|je|jeu|jeudi|do|donnerstag|donderdag",
    "fr|fri|friday|fridays|ve|ven|vendredi|freitag|vr|vrijdag",
    "sa|sat|saturday|saturdays|sam|samedi|samstag|za|zaterdag",
    "su|sun|sunday|sundays|dim|dimanche|so|sonntag|zo|zondag",
)
_MONTH = {word: k for k, own in enumerate(_MONTHS, 1) for word in own.split("|")}
_WEEKDAY = {word: k for k, own in enumerate(_WEEKDAYS) for word in own.split("|")}
_SPELT = (
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-./ ]*(?P<month>[^\W\d]{3,9})[-./, ]*(?P<year>\d{4}|\d\d)(?!\d)"),
    re.compile(r"(?P<month>[^\W\d]{3,9})[-./ ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[-./ ](?P<month>[^\W\d]{3,9})[-./ ](?P<day>\d\d?)"),
)
_EVERY_DAY = re.compile(r"daily|every day|tae?glich|tgl|quotidien|tous les jours|tlj|dagelijks")


def in_figures(text: str) -> str:
    """A text that begins with a date, without its weekday, and with figures for a month's name or a serial number."""
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text) and SERIALS[0] < (days := float(text.replace(",", "."))) < SERIALS[1]:
        return (dt.datetime(1899, 12, 30) + dt.timedelta(seconds=round(86400 * days))).isoformat(" ")
    start = re.match(r"([^\W\d]+)[.,\s]+", text)
    is_weekday = start and words(start[1]) in (*_WEEKDAY, "ma", "di")
    for rest in (text, text[start.end() :]) if start and is_weekday else (text,):
        for form in _SPELT:
            if (match := form.match(rest)) and (month := _MONTH.get(words(match["month"]))):
                return f"{_year(match['year'])}-{month:02}-{int(match['day']):02}{rest[match.end() :]}"
    return re.sub(r"^(\d\d?)\. (\d\d?)\. (?=\d{4})", r"\1.\2.", rest)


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


def weekday(text: str) -> int | None:
    """The day of the week, from 0 for Monday, that a text is the name of."""
    return _WEEKDAY.get(words(text))


def days_of_week(text: str) -> int | None:
    """On how many days of the week a text such as 'Mo-Fr', 'Sat, Sun', 'daily', 1111100 or 12345 says a train runs."""
    if _EVERY_DAY.fullmatch(words(text)):
        return 7
    if re.fullmatch(r"[01]{7}", text):
        return text.count("1")
    if re.fullmatch(r"(?=\d{3})1?2?3?4?5?6?7?", text):
        return len(text)
    plain = words(re.sub(r"[-\u2013]|t/m", " to ", text)).split()
    is_dutch = bool({"wo", "vr", "za", "zo", "do"} & set(plain))
    # 'ma' and 'di' are Monday and Tuesday in Dutch, and Tuesday and Sunday in French.
    is_french = not is_dutch and bool({"lu", "me", "je", "ve"} & set(plain))
    known = _WEEKDAY | ({"ma": 1, "di": 6} if is_french else {"ma": 0, "di": 1})
    if not (is_french or is_dutch or {"mo", "mi", "fr", "so"} & set(plain)) and len(plain) > 1:
        known = _WEEKDAY
    days: set[int] = set()
    last, is_range = None, False
    for word in plain:
        if word in ("to", "bis", "a", "au", "tot") and last is not None:
            is_range = True
        elif word in known:
            first = last if is_range and last is not None else known[word]
            days |= {(first + k) % 7 for k in range((known[word] - first) % 7 + 1)}
            last, is_range = known[word], False
        elif word not in ("and", "et", "und", "en", "du", "per"):
            return None
    return len(days) if days and not is_range else None
