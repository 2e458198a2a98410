"""The times of day in a timetable, as people and spreadsheets write them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from . import dates

LATEST = 48  # h; a service day may run on past midnight, as in 25:10

_CLOCK = re.compile(
    rf"(?:(?P<date>{dates.DATE})(?:[T ,_]|à|um|om|at|- )+)?(?P<hour>\d\d?)"
    r"(?:(?P<mark>\s?[:hu.]\s?)?(?P<minute>[0-5]\d)(?:[:.]?[0-5]\d(?:[.,]\d+)?|[½h])?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<word>h|hrs|u|uur|uhr)?\s*"
    r"(?:(?P<utc>z|utc|[-+]00:?00)|[-+]\d\d:?\d\d)?\s*(?P<next>\(?\+1\)?)?",
    re.IGNORECASE | re.ASCII,
)
_NUMBER = re.compile(r"(\d{1,4})(?:[.,](\d+))?", re.ASCII)


class Clock(NamedTuple):
    """A time in `hours` from the start of its `date`, which is in figures, or '' if it names none."""

    hours: float
    date: str = ""
    is_utc: bool = False


def parse(text: str) -> Clock | None:
    """A time such as 06:30, 6h30, 0630, 6.30 pm or 25:10, perhaps after a date."""
    match = _CLOCK.fullmatch(dates.in_figures(" ".join(text.lstrip("'").split())))
    if not match or not (match["minute"] or match["half"] or match["word"]):
        return None
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    hours = hour + int(match["minute"] or 0) / 60 + 24 * bool(match["next"])
    return Clock(hours, match["date"] or "", bool(match["utc"])) if hours < LATEST else None


def parse_all(texts: Sequence[str]) -> list[Clock | None]:
    """A column's times. Bare numbers are read by what the whole column shows.

    They are hours and minutes as in 630 or 6.30, or hours as in 18.75, or shares of a day as a spreadsheet keeps times.
    """
    known = {text: parse(text) for text in set(texts)}
    bare = {text: match for text in known if (match := _NUMBER.fullmatch(text))}
    values = {text: float(text.replace(",", ".")) for text in bare}
    digits = [match[2] or "" for match in bare.values()]
    is_decimal = any(len(own) > 2 or own[:1] > "5" for own in digits)
    if not bare:
        pass
    elif max(values.values()) < 2 and any(digits):
        is_mixed = len(bare) < len(known)
        if is_decimal:
            known |= {text: Clock(round(1440 * value) / 60) for text, value in values.items()}
        elif not is_mixed or any(len(own) != 2 for own in digits):
            known |= dict.fromkeys(bare)  # 0.25 is six o'clock, or 25 past midnight
    elif not any(digits) and any(len(text) > 2 for text in bare):
        known |= {text: parse(text.zfill(4)) for text in bare}
    elif len(bare) == len(known) and max(values.values()) < LATEST:
        for text, match in bare.items():
            minutes = 60 * (values[text] % 1) if is_decimal else int((match[2] or "").ljust(2, "0"))
            known[text] = Clock(int(match[1]) + minutes / 60)
        if not any(digits) and max(values.values()) > 24:
            known = dict.fromkeys(known)
    return [known[text] for text in texts]
