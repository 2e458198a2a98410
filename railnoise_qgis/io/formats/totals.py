"""What a title says that counts are sums of: some days, a month or a year; pairs of trains, or thousands."""

import calendar
import re
from typing import NamedTuple

from . import dates, rates
from .cells import words

DAYS = 365
_SUM = r"totals?|totale?s?|totaal|sum|summe|gesamt\w*|insgesamt|cumul\w*"
_COUNTED = r"counted|recorded|observed|compte\w*|comptages?|gezae?hlt\w*|zae?hlung|geteld\w*|telling"
_TRAINS = r"trains|movements|passages|circulations|zue?gen?|zugzahl\w*|(?:zug)?fahrten|treinen"
_OVER = r"over|in|during|for|of|sur|pendant|en|de|du|d|ue?ber|an|im|wae?hrend|fue?r|gedurende|van"
_LINK = rf"(?:{_OVER}) (?:(?:the|la|le|l|der|den|de|het|whole|full) )*"
_ONE = {
    "one": 1,
    "a": 1,
    "une": 1,
    "un": 1,
    "eine": 1,
    "einer": 1,
    "einem": 1,
    "een": 1,
    "two": 2,
    "deux": 2,
    "zwei": 2,
}
_NUMBER = rf"[1-9]\d{{0,2}}|{'|'.join(_ONE)}"
_LENGTHS = {
    r"days?|jours?|tage?n?|dag(?:en)?": 1.0,
    r"weeks?|semaines?|wochen?|weken": 7.0,
    r"months?|mois|monate?n?|maand(?:en)?": DAYS / 12,
    r"years?|ans?|annees?|jahre?n?|jaar": DAYS,
}
_YEAR = r"(?:19|20)\d\d"
_VALID = r"\b(?:valid\w*|valable|gue?ltig|geldig|sources?|quelle|bron)\b"
_REMARK = r"\b(?:no(?! of)|not|keine?|aucune?|pas|geen|closed|runs?|only|nur)\b"  # on the service, and not the counts
_PAIRS = r"(?:train )?pairs(?: of trains)?|zugpaare?n?|allers? retours?|paires de trains|treinparen"
_THOUSANDS = r"(?:in|en|x|par) (?:thousands|milliers|tausend(?:en)?|tsd|duizend\w*|1 ?000s?)|thousands? (?:of )?trains"
_OTHER_GOODS = r"\b(?:ton\w*|passengers|voyageurs|reisende|km|axles|achsen|eur\w*)\b"


class Total(NamedTuple):
    """Counts are sums over so many `days`. Unless that `is_sure`, the title may also head the means of those days."""

    days: float
    is_sure: bool


def total_in(note: str) -> Total | None:
    """The span of a title such as 'Total number of trains in 2023' or 'Counted over 28 days'."""
    plain = words(note[:300])
    is_sum = bool(re.search(rf"\b(?:{_SUM})\b", plain))
    if rates.is_mean_or_rate(note[:300]) or re.search(_VALID, plain) or (re.search(_REMARK, plain) and not is_sum):
        return None
    subject = rf"(?<!\d )\b(?:{_TRAINS}|{_SUM}) (?:\w+ ){{0,2}}?"
    counted = rf"(?:{subject}|\b(?:{_COUNTED}|counts?) )"  # 'Counted in March' tells when, and not for how long
    days = _length(plain, counted + _LINK) or _bracketed(note) or _of_calendar(plain, subject + _LINK)
    if not days and re.search(subject, plain + " "):
        days = _between_dates(note[:300])
    if not days and is_sum and re.search(rf"\b(?:{_TRAINS})\b", plain) and (days := _of_calendar(plain, r"\b")):
        is_sum = False  # 'Total trains 2024' may be those of both directions
    return Total(days, is_sum) if days and days > 1 else None


def _length(plain: str, before: str) -> float | None:
    for unit, days in _LENGTHS.items():
        if match := re.search(rf"{before}({_NUMBER}) (?:{unit})\b", plain):
            return days * (_ONE.get(match[1]) or int(match[1]))
    return None


def _bracketed(note: str) -> float | None:
    """The days of a title such as 'Q1 2024 (91 days)'."""
    match = re.search(r"\d.{0,20}\((\d+ \w+)\)", note[:300])
    return _length(words(match[1]), "^") if match else None


def _of_calendar(plain: str, before: str) -> float | None:
    """The days of a week, a month, a quarter or a year that is named."""
    months = "|".join(dates.MONTH_NUMBERS)
    if match := re.search(rf"{before}(?:(?:month of|mois de?|monat|maand) )?({months}) ({_YEAR})\b", plain):
        return calendar.monthrange(int(match[2]), dates.MONTH_NUMBERS[match[1]])[1]
    if match := re.search(rf"{before}(?:month of|mois de?|monat|maand) ({months})\b", plain):
        return calendar.monthrange(2023, dates.MONTH_NUMBERS[match[1]])[1]
    quarter = r"[qt]([1-4])|([1-4])\w{0,3} (?:quarter|trimestre|quartal|kwartaal)"
    if match := re.search(rf"{before}(?:{quarter}) ({_YEAR})\b", plain):
        last = 3 * int(match[1] or match[2])
        return sum(calendar.monthrange(int(match[3]), last - k)[1] for k in range(3))
    if re.search(rf"{before}(?:week|semaine|woche|kw) (?:\d\d?|of|du|vom|van)\b", plain):
        return 7
    return DAYS if re.search(rf"{before}(?:(?:year|annee|jahre?|jaar) )?{_YEAR}\b", plain) else None


def _between_dates(note: str) -> float | None:
    found = re.findall(rf"(?<![\d.])(?:\d\d?[./]\d\d?[./]{_YEAR}|{_YEAR}-\d\d-\d\d)", note)
    return dates.span(dates.readings(found)[0].values()) if len(found) == 2 else None


def mentions_week(note: str) -> bool:
    """Whether a title speaks of a whole week, and not of its working days."""
    plain = re.sub(r"\b(?:en|jours? de(?: la)?|unter der|days? of the|door de) \w+|week (?:end|day)", "", words(note))
    return bool(re.search(r"\b(?:week|weekly|semaine|hebdomadaire|woche|wochenfahrplan|(?:7|seven) days)\b", plain))


def counts_pairs(note: str) -> bool:
    """Whether a title says that the counts are pairs of trains."""
    return bool(re.search(rf"{rates.SOME}(?<!train )\b(?:{_PAIRS})\b", words(note)))


def counts_thousands(note: str) -> bool:
    """Whether a title says that the counts are thousands."""
    plain = words(note.replace("\u00d7", " x "))
    return bool(re.search(rf"\b(?:{_THOUSANDS})\b", plain)) and not re.search(_OTHER_GOODS, plain)
