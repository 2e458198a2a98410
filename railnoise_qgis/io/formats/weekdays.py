"""The days of the week that a text names, in words or in the codes of timetables. Monday is 0."""

import re
from collections.abc import Collection

from .cells import words

Days = frozenset[int]
WEEK, MONDAY_TO_FRIDAY, SATURDAY = frozenset(range(7)), frozenset(range(5)), 5

_WEEKDAYS = (
    "mo|mon|monday|mondays|lu|lun|lundi|montag|maandag",
    "tu|tue|tues|tuesday|tuesdays|mar|mardi|dienstag|dinsdag",
    "we|wed|wednesday|wednesdays|me|mer|mercredi|mi|mittwoch|wo|woensdag",
    "th|thu|thur|thurs|thursday|thursdays|je|jeu|jeudi|do|donnerstag|donderdag",
    "fr|fri|friday|fridays|ve|ven|vendredi|freitag|vr|vrijdag",
    "sa|sat|saturday|saturdays|sam|samedi|samstag|za|zaterdag",
    "su|sun|sunday|sundays|dim|dimanche|so|sonntag|zo|zondag",
)
_WEEKDAY = {word: k for k, own in enumerate(_WEEKDAYS) for word in own.split("|")}
_WEEKDAY |= {word + end: k for word, k in _WEEKDAY.items() if len(word) > 4 for end in ("s", "e", "en")}
_DAILY = r"daily|every day|tae?glich|tgl|quotidien|tous les jours|tlj|dagelijks"
_GROUPS = {
    _DAILY: "mon to sun",
    r"week ?days?|working days?|wochentag[es]?|werkdag(?:en)?": "mon to fri",
    r"jours? ouvres?|jours? de semaine|en semaine": "mon to fri",
    r"week ?ends?|wochenenden?": "sat sun",
    r"^m to f$|^l to v$": "mon to fri",
    r"^m(?= to)": "mon",
}
_EXCEPT = re.compile(r"\b(?:except|excl|not|sauf|ausser|ohne|nicht|behalve|niet)\b")
_INITIALS = ("1234567", "mtwtfss", "lmmjvsd", "mdmdfss", "mdwdvzz", "xxxxxxx")
_BRITISH = ("M", "T", "W", "Th", "F", "S", "Su")
_WORKING = r"werktag[es]?|(?:jours? )?ouvrables?"  # with Saturday or without
_HOLIDAYS = r"\b(?:(?:public |bank )?holidays?|feiertag[es]?|(?:jours? )?feries?|fetes|feestdag(?:en)?)\b"


def weekday(text: str) -> int | None:
    """The day of the week that a text is the name of."""
    return _WEEKDAY.get(words(text))


def in_figures(text: str) -> Days | None:
    """The days of a code such as 12345, 1-5 or 6,7, in which 1 is Monday."""
    if not re.fullmatch(r"[1-7](?: ?[-\u2013,;+/&]? ?[1-7]){0,6}", text):
        return None
    days: list[int] = []
    for first, last in re.findall(r"(\d)(?: ?[-\u2013] ?(\d))?", text):
        if last and last <= first:
            return None
        days += range(int(first) - 1, int(last or first))
    return frozenset(days) if days == sorted(set(days)) else None


def _by_place(text: str) -> Days | None:
    """The days of a code with a place for each, such as 1111100, 12345.. or MTWTF--."""
    if len(text) != len(WEEK):
        return None
    days = frozenset(k for k, sign in enumerate(text) if sign not in "0.-_\u00b7")
    fits = any(all(text[k].lower() == own[k] for k in days) for own in ("1111111", *_INITIALS))
    return days if fits and (days or text.isdigit()) else None


def _british(text: str) -> Days | None:
    """The days of a code such as FO, Fridays only, or SX, Saturdays excepted. Sundays have a timetable of their own."""
    if not (match := re.fullmatch(r"((?:Th|Su|[MTWFS]){1,6})([OX])", text)):
        return None
    days = frozenset(map(_BRITISH.index, re.findall(r"Th|Su|[MTWFS]", match[1])))
    return days if match[2] == "O" else MONDAY_TO_FRIDAY.union([SATURDAY]) - days


def _listed(plain: list[str], known: dict[str, int]) -> Days | None:
    days: set[int] = set()
    last, is_range = None, False
    for word in plain:
        if word in ("to", "bis", "a", "au", "tot") and last is not None:
            is_range = True
        elif word in known:
            first = last if is_range and last is not None else known[word]
            days |= {(first + k) % 7 for k in range((known[word] - first) % 7 + 1)}
            last, is_range = known[word], False
        elif word not in ("and", "et", "und", "en", "du", "per", "only", "nur", "le", "les", "on"):
            return None
    return frozenset(days) if days and not is_range else None


def _plain(text: str) -> str:
    return words(re.sub(r"(?<![Ww]eek)[-\u2013]|t/m", " to ", text))


def _in_words(text: str) -> Days | None:
    plain = _plain(text)
    for group, days in _GROUPS.items():
        plain = re.sub(rf"\b(?:{group})\b", days, plain)
    used = set(plain.split())
    is_dutch = bool({"wo", "vr", "za", "zo", "do"} & used)
    # 'ma' and 'di' are Monday and Tuesday in Dutch, and Tuesday and Sunday in French.
    is_french = not is_dutch and bool({"lu", "me", "je", "ve", "sauf"} & used)
    known = _WEEKDAY | ({"ma": 1, "di": 6} if is_french else {"ma": 0, "di": 1})
    if not (is_french or is_dutch or {"mo", "mi", "fr", "so", "ausser"} & used) and len(used) > 1:
        known = _WEEKDAY
    first, *rest = (part.split() for part in _EXCEPT.split(plain, maxsplit=1))
    if not rest:
        return _listed(first, known)
    usual, without = _listed(first, known) if first else WEEK, _listed(rest[0], known)
    return usual - without if usual and without else None


def days_in(text: str) -> Days | None:
    """The days of 'Mo-Fr', 'daily except Sat', SX or 12345. What may be a number, as 7 or 6,7, names none."""
    if re.fullmatch(r"\d[.,]?\d?", text):
        return None
    found = (read(text) for read in (_by_place, in_figures, _in_words, _british))
    return next((days for days in found if days is not None), None)


def day_types(labels: Collection[str]) -> dict[str, Days] | None:
    """The days of each of some labels or titles, if all name days. Holidays go with the day that they stand beside."""
    found = {label: days_in(label) or _in_title(label) for label in labels}
    is_apart = any(days and SATURDAY in days for days in found.values())
    working = MONDAY_TO_FRIDAY if is_apart else MONDAY_TO_FRIDAY.union([SATURDAY])
    found |= {own: working for own in labels if not found[own] and re.search(rf"\b(?:{_WORKING})\b", words(own))}
    return {label: days for label, days in found.items() if days} if all(found.values()) else None


def _in_title(title: str) -> Days | None:
    """The days that some words of a title name, as in 'Trains on Sundays and holidays'."""
    bare = re.sub(rf"{_HOLIDAYS}|\b(?:{_DAILY})\b", "", _plain(title))  # 'Daily trains' may head any day's
    plain = re.sub(r"\bsonn to\b", "sonntag", bare).split()[-20:]
    for size in range(len(plain), 0, -1):
        for part in (" ".join(plain[k : k + size]) for k in range(len(plain) - size, -1, -1)):
            if (len(part) > 4 or size == len(plain)) and (days := _in_words(part)):
                return days
    return None
