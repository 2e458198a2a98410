"""Find a table's header, which may take several rows, with headings above it and units beneath."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..schema import Layer
from . import headings, rates, units
from .cells import EMPTY, Grid, as_text, is_number
from .numerals import band_in, parse, wavelength_in
from .text import HEADER_SEARCH, MAX_COLUMNS

FEWEST_BANDS = 3  # columns that make a spectrum
MAX_ROWS = 3  # of a header, above or beneath its main row
_FORMATS = re.compile(
    r"text|name|id|code|type|[dmyhsjtaq]{1,4}(?:[-./: ]+[dmyhsjtaq]{1,4})+|utc|gmt|local", re.IGNORECASE
)


class Names:
    """Tells which fields of a layer some headings mean."""

    def __init__(self, layer: Layer, mapped: Mapping[str, str]) -> None:
        self.layer, self.mapped = layer, mapped
        self.has_bands = any(field.name == "frequency" for field in layer.fields)
        self._meaning = cache(lambda text: headings.meaning(text, layer, mapped))

    def meaning(self, cell: Any) -> str:
        """The field that a heading means, or ''."""
        text = as_text(cell)
        return self._meaning(text) if any(map(str.isalpha, text[:200])) or text in self.mapped.values() else ""

    def bands(self, cells: list[Any]) -> list[int]:
        """The columns of a row of headings that are bands: at least three, each about an octave or a third apart."""
        found = [(k, own[1]) for k, cell in enumerate(cells) if self.has_bands and (own := band_in(as_text(cell)))]
        steps = [b / a for (_, a), (_, b) in itertools.pairwise(found) if a]
        even = sum(any(abs(step / usual - 1) < 0.03 for usual in (1.26, 2, 1 / 1.26, 0.5)) for step in steps)
        return [k for k, _ in found] if even >= FEWEST_BANDS - 1 else []

    def score(self, cells: list[Any]) -> int:
        """How many fields a row names. Bands count as two, and wavelengths as three."""
        fields = len({self.meaning(cell) for cell in cells[:MAX_COLUMNS]} - {""})
        return fields + 2 * bool(self.bands(cells)) + 3 * self._has_wavelengths(cells)

    def _has_wavelengths(self, cells: list[Any]) -> bool:
        """Whether a row of a table of roughness has numbers that mostly go in steps of a third of an octave."""
        if all(field.name != "wavelength" for field in self.layer.fields):
            return False
        lengths = [own[0] for cell in cells[:MAX_COLUMNS] if (own := wavelength_in(as_text(cell)))]
        even = sum(1.2 < max(a / b, b / a) < 1.33 for a, b in itertools.pairwise(lengths))
        return even >= max(FEWEST_BANDS - 1, 0.8 * (len(lengths) - 1))


@dataclass(frozen=True)
class Header:
    """For each column its name, the heading of its group and its unit; the `titles` above; and the header's rows."""

    names: list[str]
    groups: list[str]
    units: list[str]
    titles: list[str]
    rows: list[int]


def _texts(grid: Grid, row: int, width: int) -> list[str]:
    """A row's cells as text on one line, with those of a cell that is merged across repeated."""
    cells = [" ".join(as_text(cell).split()) for cell in grid.rows[row]]
    cells += [""] * (width - len(cells))
    for top, _, left, right in grid.merged:
        if top == row and left < width:
            cells[left : right + 1] = [cells[left]] * len(cells[left : right + 1])
    return cells


def _is_value(cell: Any) -> bool:
    text = as_text(cell)
    if rates.clock_hours(text) or re.fullmatch(r"(?:19|20)\d\d|1/\w+|0[.,]1 ?m/s|0-1|\d\d? ?h", text):
        return False
    return is_number(cell) or parse(text) is not None


def _is_unit(text: str) -> bool:
    return bool(
        re.fullmatch(r"[(\[].*[)\]]", text)
        or units.is_unit(text)
        or _FORMATS.fullmatch(text)
        or (rates.rate_of(text) is not None and (not text.isdigit()) and len(text) > 1)
    )


def is_unit_row(cells: list[str], meanings: list[str], names: Names) -> bool:
    """Whether a row holds units: it has no numbers, and under the fields that need a value, nothing else."""
    said = [(text, own) for text, own in zip(cells, meanings, strict=False) if text.casefold() not in EMPTY]
    if any(_is_value(text) for text, _ in said) or not any(
        _is_unit(text) for text, own in said if own or names.has_bands
    ):
        return False
    needed = {field.name for field in names.layer.fields if field.required and not field.unit} - {"wind_speed"}
    label = re.compile(r"units?|unités?|einheit(?:en)?|eenheid", re.IGNORECASE)
    return all(_is_unit(text) or label.match(text) for text, own in said if own in needed)


def _adds_fields(cells: list[str], main: list[str], names: Names) -> bool:
    """Whether a row names fields, alone or with the main row, in columns where that names none."""
    if names.bands(cells) and not names.bands(main):
        return True
    known = {names.meaning(own) for own in main}
    if sum(names.meaning(a) == names.meaning(b) != "" for a, b in zip(cells, main, strict=True)) > 2:
        return True  # the header once more, in another language
    return not any(map(_is_value, cells)) and any(
        {names.meaning(text), names.meaning(f"{text} {own}"), names.meaning(f"{own} {text}")} - known - {""}
        for text, own in zip(cells, main, strict=True)
        if text and not names.meaning(own)
    )


def _spread(cells: list[str], beneath: list[str], names: Names) -> list[str]:
    """A row of headings in which each also stands over the like columns beside it, as it does when it is centred."""

    def kind(column: int) -> object:
        name = names.meaning(beneath[column])
        field = names.layer.field(name) if name else None
        return (field.unit, field.least, field.most) if field else bool(band_in(beneath[column]))

    spread = list(cells)
    for step, columns in ((1, range(1, len(cells))), (-1, range(len(cells) - 2, -1, -1))):
        for k in columns:
            is_own = rates.clock_hours(spread[k - step]) or (names.meaning(spread[k - step]) and kind(k) is not True)
            if not spread[k] and beneath[k] and beneath[k - step] and kind(k) == kind(k - step) and not is_own:
                spread[k] = spread[k - step]
    return spread


def _column(above: list[str], beneath: list[str], names: Names) -> tuple[str, str, str]:
    """A column's name, group and unit, from its cells in the rows of names and in the rows of units."""
    parts = list(dict.fromkeys(filter(None, above)))
    unit = " ".join(dict.fromkeys(own for own in beneath if own.casefold() not in EMPTY))
    known = [own for own in parts if names.meaning(own) or (names.has_bands and band_in(own))]
    name = known[-1] if known else parts[-1] if parts else ""
    for one, other in itertools.pairwise(parts):
        both = f"{one} {other}"
        if names.meaning(both) and names.meaning(both) not in (names.meaning(one), names.meaning(other)):
            return both, " ".join(own for own in parts if own not in (one, other)), unit
    return name, " ".join(own for own in parts if own != name), unit


def _main_row(texts: list[list[str]], names: Names) -> int:
    """The row that names most fields, unless a whole table stands above it."""
    best = max(range(min(len(texts), HEADER_SEARCH)), key=lambda k: (names.score(texts[k]), -k))
    needed = {field.name for field in names.layer.fields if field.required}
    for k in range(best - 1):
        has_rows = any(sum(map(_is_value, own)) > 1 for own in texts[k + 1 : best])
        if has_rows and names.score(texts[k]) > 2 and needed <= set(map(names.meaning, texts[k])):
            return k
    return best


def find_header(grid: Grid, names: Names) -> Header:
    """The header: the row that names most fields, with the rows beside it that name more, or groups or units."""
    numbers = list(itertools.islice(grid.rows, HEADER_SEARCH + MAX_ROWS))
    if not numbers:
        return Header([], [], [], [], [])
    width = max(len(grid.rows[number]) for number in numbers)
    texts = [_texts(grid, number, width) for number in numbers]
    main = _main_row(texts, names)

    def is_heading(k: int) -> bool:
        filled = [column for column, text in enumerate(texts[k]) if text]
        left = next(column for column, text in enumerate(texts[main]) if text) if any(texts[main]) else 0
        is_title = not filled or (filled[0] <= left and len({texts[k][column] for column in filled}) == 1)
        is_fact = bool(filled) and filled[0] <= left and (texts[k][filled[0]].endswith(":") or len(filled) == 2)
        is_short = (
            bool(grid.separator) and len(grid.rows[numbers[k]]) < len(grid.rows[numbers[main]]) and filled[:1] == [0]
        )
        return numbers[k] + 1 == numbers[k + 1] and not (is_title or is_fact or is_short)

    first = last = main
    while first > max(main - MAX_ROWS, 0) and (
        is_heading(first - 1)
        or (len(set(texts[first - 1]) - {""}) > 1 and _adds_fields(texts[first - 1], texts[main], names))
    ):
        first -= 1
    if last + 1 < len(texts) and _adds_fields(texts[last + 1], texts[main], names):
        last += 1
    rows = [_spread(texts[k], texts[last], names) for k in range(first, last)] + [texts[last]]
    meanings = [names.meaning(_column(list(own), [], names)[0]) for own in zip(*rows, strict=True)]
    end = last + 1
    while end < min(len(texts), last + MAX_ROWS) and is_unit_row(texts[end], meanings, names):
        end += 1
    beneath = [_spread_rate(own, meanings, names) for own in texts[last + 1 : end]]
    columns = [_column([own[k] for own in rows], [own[k] for own in beneath], names) for k in range(width)]
    plain = [name for name, _, _ in columns]
    # Columns of one name are told apart by their groups, so that a field mapping can choose.
    named = [_with_group(name, group, names) if plain.count(name) > 1 else name for name, group, _ in columns]
    titles = [text for own in texts[:first] for text in dict.fromkeys(own) if text]
    titles += [text for own in rows[:-1] for text, meant in zip(own, meanings, strict=True) if text and not meant]
    return Header(named, [own[1] for own in columns], [own[2] for own in columns], titles, numbers[first:end])


def _spread_rate(cells: list[str], meanings: list[str], names: Names) -> list[str]:
    """A row of units in which one that stands under a single count holds for all counts, as a merged cell leaves it."""
    counts = [k for k, own in enumerate(meanings) if own and headings.is_count(names.layer, names.layer.field(own))]
    said = [cells[k] for k in counts if cells[k]]
    is_common = len(said) == 1 and not rates.clock_hours(said[0])
    return [said[0] if is_common and k in counts else text for k, text in enumerate(cells)]


def _with_group(name: str, group: str, names: Names) -> str:
    if group and names.has_bands and band_in(name):
        return f"{group} {name}"
    return f"{name} [{group}]" if group and names.meaning(name) else name
