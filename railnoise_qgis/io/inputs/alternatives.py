"""Rows of traffic that stand for one another and must not add up: dates, types of day, years and scenarios."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...core.errors import InputError, count, listing
from ...core.feedback import log
from ...core.messages import msg
from ..formats import dates, headings, weekdays
from ..formats.cells import as_text, words
from ..formats.table import Table, name_key
from ..formats.times import read_dates

YEAR_APART = 360  # days between dates that stand for years
_DIRECTIONS = (
    r"directions?|dir|sens|\w*richtung|\w*richting|up|down|(?:north|south|east|west|in|out)bound|aller|retour"
    r"|impair|pair"
)
_TRAINS_APART = re.compile(
    rf"\b(?:{_DIRECTIONS}|(?:train|zug|trein|trip|service) ?(?:no|nr|number|nummer|id|name)|numero|headcode"
    r"|number|nummer|built|baujahr|operator"
    r"|operateur|exploitant|evu|betreiber|vervoerder|company|time|hour|heure|uhrzeit|stunde|line|ligne|linie|lijn|route"
    r"|relation|mission|origin|destination|ziel|stopping|passenger|freight|fret|voyageurs|gue?ter\w*|personen\w*)\b"
)
_ROW_FACTS = re.compile(r"(?:f|object|row|ogc f)? ?id(?: ?traffic)?|n[or]?|(?:.* )?(?:total|sum|summe|totaal)(?: .*)?")
_SCENARIOS = re.compile(
    r"\b(?:year(?! built)|annee|(?!bau)\w*jahr|jaar|horizon|s[cz]enario|variante?|case|\w*fall|version)\b"
)
_DATES = re.compile(r"(?:(?:service|operating|traffic|count) )?date|betriebstag|verkehrstag|date de circulation")
_DAY_TYPES = re.compile(r"\b(?:days?|daytype|weekday|jours?|\w*tage?|tages\w+|dag\w*|runs|regime)\b")


class _Labels(NamedTuple):
    """A text for each row: from a `column`, or without one the title above the row."""

    column: str | None
    texts: Array

    @property
    def heading(self) -> str:
        return words(self.column or "")

    @property
    def source(self) -> str:
        return msg("their titles") if self.column is None else msg("the field '{column}'", column=self.column)

    @property
    def tells_trains_apart(self) -> bool:
        if _SCENARIOS.search(self.heading):
            return False
        if _TRAINS_APART.search(self.heading):
            return True
        texts = set(self.texts)
        kinds = {frozenset(_TRAINS_APART.findall(words(text))) for text in texts}
        return all(kinds) and len(kinds) == len(texts)  # 'Freight, low' and 'Freight, high' are the same trains


def titles_of(table: Table) -> Array:
    """The title of the block that each row is in, or ''."""
    return np.array([table.stated.blocks.get(row, "") for row in table.frame.index], object)


def _labels(table: Table, *fields: str) -> list[_Labels]:
    """The titles, the spare columns and those of some `fields`, as far as they vary."""
    columns = [*filter(None, map(table.column, fields)), *table.spare_names]
    found = [_Labels(name, np.array([as_text(cell) for cell in table.frame[name]], object)) for name in columns]
    found.append(_Labels(None, titles_of(table)))
    return [own for own in found if len(set(own.texts)) > 1 and not _ROW_FACTS.fullmatch(own.heading)]


def _keys(table: Table, *fields: str) -> list[Array]:
    return [np.array([name_key(text) for text in table.texts(name, gaps=True)], object) for name in fields]


def _varies(texts: Array, keys: list[Array]) -> Array:
    """The rows that have the same keys as one with another text."""
    return np.asarray(pd.Series(texts, dtype=object).groupby(keys).transform("nunique") > 1)


def refuse_scenarios(table: Table) -> None:
    """Refuse a train that a track has in several years or scenarios."""
    for own in _labels(table):
        _refuse_scenarios(table, own)


def _refuse_scenarios(table: Table, labels: _Labels) -> None:
    named = {text: " ".join(sorted(headings.scenario_words(text))) for text in set(labels.texts)}
    if _SCENARIOS.search(labels.heading):
        texts = labels.texts
    elif labels.column is None or (all(named.values()) and not labels.tells_trains_apart):
        texts = np.array([named[text] for text in labels.texts], object)
    else:
        return
    is_named = texts != ""
    keys = [*_keys(table, "track_id", "train"), is_named]
    if (rows := _varies(texts, keys)).any():
        raise _several(table, labels, rows)
    if (rows := _varies(texts, [keys[0], is_named])).any():
        _doubt(table, labels, rows)


def _several(table: Table, labels: _Labels, rows: Array) -> InputError:
    return InputError(
        msg(
            "traffic: by {source}, {features} are of several years or scenarios, which must not add up: {values}. "
            "Keep the rows of one, and make a run for each.",
            source=labels.source,
            features=table.describe(rows),
            values=_values(labels, rows),
        )
    )


def _values(labels: _Labels, rows: Array) -> str:
    return listing((f"'{text[:40]}'" for text in dict.fromkeys(labels.texts[rows])), 5)


def _doubt(table: Table, labels: _Labels, rows: Array) -> None:
    table.tell(
        log.warning,
        msg(
            "traffic: {features} are added up on their track, though they differ in {source}: {values}. If they "
            "stand for one another, keep only those of one.",
            features=table.describe(rows),
            source=labels.source,
            values=_values(labels, rows),
        ),
    )


class Shares(NamedTuple):
    """Each row's part in an average day: by its date, and by its type of day. `columns` have told them."""

    of_dates: Array
    of_week: Array
    columns: list[str | None]


def read_shares(table: Table) -> Shares:
    """The shares of rows of counts. Those that add up and may not be meant to are refused or named."""
    labels, keys = _labels(table, "date", "days_per_week"), _keys(table, "track_id", "train")
    of_dates = of_week = None
    used = []
    for own in labels:
        is_date = own.column == table.column("date") is not None or _DATES.fullmatch(own.heading)
        if is_date and of_dates is None and (of_dates := _date_shares(table, own, keys)) is not None:
            used.append(own)
    for own in labels:
        is_daily = _DAY_TYPES.search(own.heading) and own.column in table.spare_names
        if used or not (is_daily or own.column is None or _varies(own.texts, keys).any()):
            continue
        if (of_week := _week_shares(table, own)) is not None:
            used.append(own)
    others = [own for own in labels if all(own is not one for one in used)]
    for own in others:
        if of_dates is None or _varies(own.texts, [keys[0], used[0].texts]).any():
            _refuse_scenarios(table, own)
    keys += [*_keys(table, "speed", "time"), *(own.texts for own in used)]
    keys += [own.texts for own in others if own.tells_trains_apart]
    for own in others:
        if (rows := _varies(own.texts, keys)).any():
            _doubt(table, own, rows)
            break
    ones = np.ones(len(table))
    return Shares(
        ones if of_dates is None else of_dates, ones if of_week is None else of_week, [own.column for own in used]
    )


def title_shares(table: Table) -> Array | None:
    """Each row's share of the week, if the rows stand under titles such as 'Weekdays' and 'Sundays'."""
    return _week_shares(table, _Labels(None, titles_of(table)))


def _week_shares(table: Table, labels: _Labels) -> Array | None:
    """Each row's share of the week, if the texts are several types of day. A row without one runs on all."""
    texts, named = labels.texts, set(labels.texts) - {""}
    types = weekdays.day_types(named) if len(named) < 2 ** len(weekdays.WEEK) else None
    if not types or len(set(types.values())) < 2:
        return None
    covered = len(frozenset().union(*types.values()))
    log.info(
        msg(
            "traffic: by {source}, rows count for their days of the week: {shares}.",
            source=labels.source,
            shares=listing((f"'{text[:40]}' {len(days)}/{covered}" for text, days in sorted(types.items())), 7),
        )
    )
    if not table.has("time"):
        keys = _keys(table, "track_id", "train")
        on_day = (np.array([day in types.get(text, weekdays.WEEK) for text in texts]) for day in weekdays.WEEK)
        if (rows := np.any([own & _varies(texts, [*keys, own]) for own in on_day], axis=0)).any():
            _doubt(table, labels, rows)  # as 'Mon-Sun' beside 'Mon-Fri', which may be their mean
    if covered < len(weekdays.WEEK):
        log.warning(
            msg(
                "traffic: the rows cover only {days} of the week, whose mean is taken. Add the others, with counts "
                "of 0 if no train runs then.",
                days=count(covered, "day"),
            )
        )
    return np.array([len(types[text]) / covered if text else 1.0 for text in texts])


def _date_shares(table: Table, labels: _Labels, keys: list[Array]) -> Array | None:
    """One over the number of dates that a row's track was counted on, or None if the labels are no dates."""
    texts = dates.leading(list(labels.texts))
    if not any(texts):
        return None
    name = "date" if labels.column == table.column("date") else None
    if name is None and None in dates.readings(set(texts) - {""})[0].values():
        return None  # a field that is not ours may hold other codes
    table.refuse(np.array(texts) == "", name, msg("has no date, though other rows do. Fill it in."))
    series = pd.Series([text or next(filter(None, texts)) for text in texts], dtype=object)
    days = (read_dates(table, "date", series, must_be_sure=False) - pd.Timestamp(0)).dt.days.to_numpy()
    if not _varies(days, keys).any():  # the date of each row's survey or last change
        if (rows := _varies(days, keys[:1])).any():
            _doubt(table, labels, rows)
        return None
    if np.diff(np.unique(days)).min() >= YEAR_APART:
        raise _several(table, labels, _varies(days, keys))
    listed = {track: frozenset(own) for track, own in pd.Series(days).groupby(keys[0])}
    # Tracks that share a date were counted together, so one that lacks a date had no train on it.
    kinds = set(listed.values())
    counted = {own: own.union(*(other for other in kinds if own & other)) for own in kinds}
    numbers = np.array([len(counted[listed[track]]) for track in keys[0]])
    log.info(msg("traffic: counts of {days}, whose mean is taken.", days=count(int(numbers.max()), "day")))
    if (rows := numbers > np.array([len(listed[track]) for track in keys[0]])).any():
        log.warning(
            msg(
                "traffic: the tracks of {features} lack some of the dates; default: no trains then. Add rows for "
                "those dates.",
                features=table.describe(rows),
            )
        )
    return 1 / numbers
