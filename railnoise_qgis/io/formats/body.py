"""Tell the rows of data under a header from totals, notes and repeated headers."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import headings
from .cells import as_text, words
from .header import Names
from .quantities import numeral

_SUM = (
    r"(?:(?:grand|sub|sous) ?)?(?:totals?|totaal|totale|totaux)|sum|somme|som|(?:zwischen|gesamt)?summe|gesamt"
    r"|insgesamt|zusammen|(?:gesamt)?ergebnis|eindtotaal|ensemble|cumul|\u03c3"
)
_SUMMARY = (
    rf"{_SUM}|all|alle|tous|all trains|mean|average|moyenne|mittel|mittelwert|gemiddelde?|min|max|minimum|maximum"
)
_IS_SUMMARY, _HAS_SUM = re.compile(rf"(?:{_SUMMARY})(?: general)?"), re.compile(rf"^(?:{_SUM})\b|\b(?:{_SUM})$")
_NOTE = re.compile(
    r"[#*†©]|//|\(?\d\) |[^\W\d][^:]{0,40}:(?: |$)|(?:sources?|notes?|nb|remarks?|remarques?|quellen?|hinweise?|"
    r"anmerkung(?:en)?|bemerkung(?:en)?|stand|bron|opmerking(?:en)?)\b",
    re.IGNORECASE,
)
_RULES = "-\u2013\u2014=_`[]()+| "  # what a row of no units, or a ruled line, is made of
_DITTO = frozenset({'"', "''", "〃", "\u201d", "\u201e", "»", '-"-', "ditto", "dito", "idem", "dto.", "do."})
_IS_DATA = re.compile(r"(?:[;|\t,][^;|\t,]*){2}[;|\t,]\s*\d[\d.,:]*$|(?:\s\d[\d.,:]*){3}$")  # with another separator
SENTENCE = 4  # words
SEARCHES = 50  # rows that prove to be no sum, after which a long table is no longer searched for their terms


@dataclass
class Body:
    """The `rows` of data by their place in the input, and what stood among them.

    `inherited` rows took their track from the row above. `wrong_totals` are no sum of the rows above them.
    """

    rows: dict[int, list[Any]] = field(default_factory=dict)
    totals: list[int] = field(default_factory=list)
    wrong_totals: list[int] = field(default_factory=list)
    notes: dict[int, str] = field(default_factory=dict)
    inherited: list[int] = field(default_factory=list)


def _value(cell: Any) -> float:
    own = numeral(cell)
    return math.nan if own is None else own.value


class Sorter:
    """Sorts the rows under some headings."""

    def __init__(self, columns: Sequence[str], names: Names) -> None:
        self._layer, self._width = names.layer, len(columns)
        fields = {k: names.layer.field(name) for k, own in enumerate(columns) if (name := names.meaning(own))}
        self._needed = [k for k, own in fields.items() if own.required]
        self._numeric = [k for k, own in fields.items() if own.unit or own.least > -math.inf or "wind" in own.name]
        self._numeric += names.bands(list(columns))
        self._counts = [
            k for k, own in fields.items() if headings.is_count(names.layer, own) or own.name in headings.COORDINATES
        ]
        self._track = next((k for k, own in fields.items() if own.name == "track_id"), None)
        self._labels = [k for k, own in fields.items() if own.name in ("train", "event")]
        self._times = [k for k, own in fields.items() if own.name in ("time", "date")]
        self._known = sorted(fields)
        self._searches = 0
        self._kinds: dict[str, int] = {}

    def _summary(self, text: str) -> int:
        """2 for the name of a total or a mean, 1 for a text that begins or ends with that of a total, and else 0."""
        if text not in self._kinds:
            plain = words(text[:100]) if not text[:4].isdigit() else ""
            self._kinds[text] = (
                2
                if _IS_SUMMARY.fullmatch(plain)
                else int(bool(_HAS_SUM.search(plain) or re.match("(?:alle?|tous) ", plain)))
            )
        return self._kinds[text]

    def _groups(self, cells: list[Any], body: Body) -> Iterator[list[list[Any]]]:
        """The rows that a total may add up: those since the last total, all above, and those with its labels."""
        since = body.totals[-1] if body.totals else -1
        recent = itertools.takewhile(lambda number: number > since, reversed(body.rows))
        self._searches += 1
        yield [body.rows[number] for number in itertools.islice(recent, None if self._searches < SEARCHES else 100)]
        if self._searches < SEARCHES:
            yield list(body.rows.values())
            labels = set(map(as_text, cells)) - {""}
            yield from ([own for own in body.rows.values() if as_text(own[k]) in labels] for k in self._needed)

    def _is_sum(self, cells: list[Any], body: Body, fewest: int = 1) -> bool:
        """Whether a row's counts add up at least the `fewest` rows above."""
        stated = {k: numeral(cells[k]) for k in self._counts if not math.isnan(_value(cells[k]))}

        def adds_up(group: list[list[Any]], k: int, scale: float) -> bool:
            terms = [own for row in group if (own := numeral(row[k])) and not math.isnan(own.value)]
            total, *parts = (own.value * (scale if own.is_open else 1) for own in (stated[k], *terms) if own)
            return math.isclose(total, sum(parts), rel_tol=0.01, abs_tol=0.5 if total.is_integer() else 0.1)

        is_sum = bool(stated) and any(
            len(group) >= fewest and all(adds_up(group, k, scale) for k in stated)
            for group in self._groups(cells, body)
            for scale in (1, 1000)
        )
        self._searches -= is_sum
        return is_sum

    def _is_total(self, cells: list[Any], texts: list[str], body: Body) -> bool:
        first = next(k for k, text in enumerate(texts) if text)
        kinds = {k: self._summary(texts[k]) for k in {first, *self._needed, *self._labels} if texts[k]}
        if not any(kinds.values()):
            is_bare = self._layer.name == "traffic" and not any(texts[k] for k in self._labels)
            has_only_counts = not any(texts[k] for k in self._known if k not in self._counts)
            return is_bare and self._is_sum(cells, body, 1 if has_only_counts else 2)
        if len(texts[first].split()) > 2 and not any(texts[first + 1 :]):
            return False  # a note, such as 'Totals per year'
        if self._layer.name == "receivers":
            return not any(texts[k] for k in self._counts) or self._is_sum(cells, body, 2)
        if not all(texts[k] for k in self._needed) or any(kinds.get(k) for k in (*self._numeric, *self._times)):
            return first in self._known or not any(texts[k] for k in self._labels) or self._is_sum(cells, body)
        if self._layer.name != "traffic":
            return self._layer.name != "train_types" and any(kinds.get(k) == 2 for k in self._known)
        # A track may be called Total, and a train All, so there the sums have to agree.
        if any(kinds.get(k) == 2 and _HAS_SUM.search(words(texts[k])) for k in self._labels):
            return True
        return any(kinds.get(k) for k in self._needed) and self._is_sum(cells, body)

    def _is_note(self, cells: list[Any], texts: list[str], is_apart: bool) -> bool:
        filled = [text for text in texts if text]
        is_marked = bool(_NOTE.match(filled[0])) and not re.match(r"#[A-Z/0]+[!?A]$", filled[0])
        if not is_marked and _IS_DATA.search(" ".join(filled)[-200:]):
            return False
        is_text = not filled[0][0].isdigit() and any(map(str.isalpha, filled[0])) and filled[0][0] != "="
        is_sentence = is_text and len(filled[0].split()) >= SENTENCE
        if self._layer.name == "receivers":
            is_sentence = is_sentence and is_apart
        if is_apart and self._layer.name == "traffic" and not any(texts[k] for k in (*self._numeric, *self._times)):
            return True  # it holds no trains, like the lines of a legend
        if len(filled) == 1:
            is_label = self._layer.name == "traffic" and texts.index(filled[0]) not in self._numeric
            return self._width > 1 and (is_marked or is_sentence or (is_text and (is_apart or is_label)))
        if not (is_marked or is_sentence):
            return False
        values = sum(
            bool(re.match(r"[-+]?[.,]?\d[^a-zA-Z]*(?:\S+)?$", texts[k])) for k in (*self._numeric, *self._times)
        )
        has_counts = any(not math.isnan(_value(cells[k])) for k in self._counts)
        is_whole = all(texts[k] for k in self._needed) and len(filled) >= len(self._known)
        return not is_whole and not has_counts and values <= (is_marked and len(self._numeric) > 2)

    def sort(self, rows: Mapping[int, list[Any]], header: list[list[str]]) -> Body:
        """Sort rows by their numbers. A row that repeats one of the `header` is passed over."""
        body, above, before = Body(), None, None
        repeats = {tuple(text.casefold() for text in own if text) for own in header}
        firsts = {own[0] for own in repeats if own}
        for number, given in rows.items():
            cells = given + [""] * (self._width - len(given))
            texts = [as_text(cell) for cell in cells]
            is_apart, before = before is not None and number > before + 1, number
            lead = next((text.casefold() for text in texts if text), None)
            if lead is None or (not lead[0].isalnum() and not "".join(texts).strip(_RULES)):
                continue
            if lead in firsts and tuple(" ".join(t.casefold().split()) for t in texts if t) in repeats:
                continue
            if self._is_total(cells, texts, body):
                is_sum = any(_HAS_SUM.search(words(text)) for text in texts)
                if (
                    is_sum
                    and any(_value(cells[k]) > 0 for k in self._counts)
                    and body.rows
                    and not self._is_sum(cells, body)
                ):
                    body.wrong_totals.append(number)
                body.totals.append(number)
                above = None
            elif self._is_note(cells, texts, is_apart or number - 1 in body.notes):
                body.notes[number] = " ".join(filter(None, texts))
                is_track = self._track is not None and texts[self._track] == body.notes[number]
                above = [cell if k == self._track else "" for k, cell in enumerate(cells)] if is_track else None
            else:
                if above and not _DITTO.isdisjoint(map(str.casefold, texts)):
                    cells = [
                        above[k] if k < len(above) and text.casefold() in _DITTO else cells[k]
                        for k, text in enumerate(texts)
                    ]
                k = self._track
                if k is not None and not texts[k] and above and not is_apart and as_text(above[k]):
                    cells[k] = above[k]
                    body.inherited.append(number)
                body.rows[number] = above = cells
        return body
