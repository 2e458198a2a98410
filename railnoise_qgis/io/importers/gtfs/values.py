"""The numbers, times and dates in a feed's fields. Each distinct text is read once."""

import datetime
import math
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ....arrays import Array
from ....core.messages import msg
from .files import refuse

EPOCH = datetime.date(1970, 1, 1)


def _read(frame: pd.DataFrame, field: str, parse: Callable[[str], float], problem: str, gaps: bool) -> Array:
    codes, texts = pd.factorize(frame[field])
    values = np.array([parse(text) for text in texts], float)[codes]
    refuse(frame, ~np.isfinite(values) & ~(gaps & (frame[field] == "").to_numpy()), field, problem)
    return values


def numbers(frame: pd.DataFrame, field: str, least: float = 0, most: float = 1e18, gaps: bool = False) -> Array:
    """Numbers within limits, and NaN for any `gaps`."""

    def parse(text: str) -> float:
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            return math.nan
        return number if least <= number <= most else math.nan

    return _read(frame, field, parse, msg("is not a number that GTFS allows there. Correct it."), gaps)


def seconds(frame: pd.DataFrame, field: str, gaps: bool = False) -> Array:
    """Times [s] from the start of the service day, which may be past 24:00:00."""

    def parse(text: str) -> float:
        found = re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text)
        return 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0) if found else math.nan

    return _read(frame, field, parse, msg("is not a time. Write it as in 25:10:00."), gaps)


def day_of(text: str) -> float:
    """The days since 1970 of a date that has its year first, or NaN."""
    found = re.fullmatch(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)", text.strip())
    try:
        return (datetime.date(*map(int, found.groups())) - EPOCH).days if found else math.nan
    except ValueError:
        return math.nan


def days(frame: pd.DataFrame, field: str) -> Array:
    """Dates as days since 1970."""
    return _read(frame, field, day_of, msg("is not a date. Write it as in 20250317."), False).astype(int)


def date_text(day: int) -> str:
    """The reverse of `day_of`."""
    return (EPOCH + datetime.timedelta(int(day))).isoformat()
