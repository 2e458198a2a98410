"""A field's cells as numbers: with the decimal mark that the table shows, and in the unit that it states."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ..schema import Field, Layer
from . import units
from .cells import EMPTY, Measured, Stated, Unreadable, as_text, is_number, unit_in, words
from .numerals import OTHER_MARK, Numeral, has_footnote, parse

_GAP = Numeral(np.nan)
_KINDS = re.compile(r"\b(?:freight|passenger|fret|voyageurs|gue?ter\w*|reisezue?ge|goederen\w*|except|sauf|ausser)\b")


class Cells(Protocol):
    """What is needed here of a `Table`."""

    layer: Layer
    frame: pd.DataFrame
    stated: Stated

    @property
    def spare_names(self) -> list[str]: ...
    def column(self, name: str) -> str | None: ...
    def describe(self, rows: Array) -> str: ...
    def tell(self, say: Callable[[str], None], message: str) -> None: ...
    def refuse(self, marked: Array, name: str | None, problem: str | Callable[[int], str]) -> None: ...


class Written(NamedTuple):
    """A field as it is written, row by row, with the members of `Numeral`. What `is_wrong` is no number."""

    values: Array
    units: Array
    marks: Array
    is_open: Array
    is_wrong: Array

    @property
    def is_empty(self) -> Array:
        """Which cells are empty."""
        return np.isnan(self.values) & ~self.is_wrong


def numeral(cell: Any, meant: Mapping[str, float] | None = None) -> Numeral | None:
    """A cell's number, NaN if it is empty, and None if it is something else. Some words may be `meant` as numbers."""
    if is_number(cell) and not (meant and as_text(cell) in meant):
        return Numeral(float(cell), cell.unit if isinstance(cell, Measured) else "")
    key = as_text(cell).casefold()
    if meant and key in meant:
        return Numeral(meant[key])
    return None if isinstance(cell, Unreadable) else _GAP if key in EMPTY else parse(as_text(cell))


def written(table: Cells, name: str, meant: Mapping[str, float] | None = None) -> Written:
    """A field's cells, parsed."""
    column, size = table.column(name), len(table.frame)
    if column is None or (pd.api.types.is_numeric_dtype(table.frame[column]) and not meant):
        values = table.frame[column].to_numpy(float, copy=True, na_value=np.nan) if column else np.full(size, np.nan)
        blank, no = np.full(size, "", object), np.zeros(size, bool)
        return Written(values, blank, blank, no, no)
    cells = table.frame[column].to_numpy(object)
    known = {text: numeral(text, meant) for text in {cell for cell in cells if type(cell) is str}}
    found = [known[cell] if type(cell) is str else numeral(cell, meant) for cell in cells]
    members = (
        np.array([(own or _GAP)[k] for own in found], kind) for k, kind in enumerate((float, object, object, bool))
    )
    return Written(*members, np.array([own is None for own in found], bool))  # type: ignore[call-arg]


def refuse_others(table: Cells, name: str, marked: Array) -> None:
    """Refuse the marked cells as no numbers."""
    field = table.layer.field(name)
    usual = msg("is not a number{value}. Correct it.", value=msg(" in {unit}", unit=field.unit) if field.unit else "")
    table.refuse(marked, name, lambda row: getattr(table.frame[table.column(name)].iloc[row], "problem", usual))


def _shown_marks(columns: list[Written]) -> set[str]:
    return {mark for own in columns for mark in set(own.marks[~own.is_open]) if mark}


def settled(table: Cells, name: str, cells: Written, factors: Array, whole: Array) -> Array:
    """The values times their `factors`, once it is settled which of those such as 4.380 are thousands.

    The field's range decides; then the decimal mark in the fields of its kind; then whether values are `whole` by
    their nature; then the mark in other fields; and last the mark that goes with the file's separator.
    """
    field, values = table.layer.field(name), cells.values * factors
    fits, fits_large = ((own >= field.least) & (own <= field.most) for own in (values, 1000 * values))
    large, unsure = cells.is_open & fits_large & ~fits, cells.is_open & fits_large & fits
    if unsure.any():
        numeric = [own for own in table.layer.fields if own.unit or own.least > -np.inf or own is field]
        read = {own: written(table, own.name) for own in numeric}
        kin = [read[own] for own in numeric if (own.unit, own.least, own.most) == (field.unit, field.least, field.most)]
        near, far = _shown_marks(kin), _shown_marks(list(read.values()))
        for mark in OTHER_MARK:
            for is_whole in (False, True):
                rows = unsure & (cells.marks == mark) & (whole == is_whole)
                if rows.any() and _is_thousands(table, name, rows, mark, near, far, kin, is_whole):
                    large |= rows
    return np.where(large, np.round(1000 * cells.values) * factors, values)


def _is_thousands(
    table: Cells, name: str, rows: Array, mark: str, near: set[str], far: set[str], kin: list[Written], is_whole: bool
) -> bool:
    """Whether the `mark` in some rows parts thousands. `near` and `far` are the decimal marks that the table shows."""
    texts = [as_text(cell) for cell in table.frame[table.column(name)]]
    shown = near if near or is_whole else far
    has_plain = any(((own.marks == "") & (own.values > 0)).any() for own in kin)
    if len(shown) == 1:
        is_large = mark not in shown
        is_doubtful = is_whole and not is_large
    elif is_whole and not shown:
        is_large, is_doubtful = True, not has_plain and far != {OTHER_MARK[mark]}
    elif mark == table.stated.decimal_mark:
        # Whoever writes 4.380 for a fraction pads all numbers alike, and has some that end in .000.
        ends = np.concatenate([np.round(1000 * own.values[own.is_open]) % 1000 for own in kin])
        is_large, is_doubtful = False, bool((ends % 10 == 0).any() and (has_plain or ends.all()))
    else:
        table.refuse(rows, name, lambda row: _two_ways(texts[row], mark))
        return False
    if is_large or is_doubtful:
        text = texts[int(rows.argmax())]
        message = msg(
            "{layer}, field '{column}': numbers such as {text} are read as {number}, in {features}.",
            layer=table.layer.name,
            column=table.column(name),
            text=text,
            number=text.replace(mark, "") if is_large else msg("fractions"),
            features=table.describe(rows),
        )
        remedy = msg(" If that is wrong, write thousands without a mark, and fractions without three decimals.")
        table.tell(*((log.warning, message + remedy) if is_doubtful else (log.info, message)))
    return is_large


def _two_ways(text: str, mark: str) -> str:
    number = re.sub(r"[^-\d.,].*", "", text)
    return msg(
        "may mean {thousands} or a fraction. Write {thousands} or {match}0.",
        thousands=number.replace(mark, ""),
        match=number,
    )


def _noted_unit(table: Cells, field: Field, column: str) -> dict[float, str]:
    """The unit of speed that a title or a note gives. One that merely mentions another than ours is warned of."""
    notes = (*table.stated.notes, *table.stated.sections)
    found: dict[float, str] = {}
    for note in notes:
        found |= units.units_among(re.sub(r"\d+ ?(?:mph|km|m per)\w*", "", words(note)), field)
    is_doubtful = any(
        is_for_some_rows(table, note, field.name) or re.search(r"\b(?:from|conver\w+|umgerechnet|not)\b", words(note))
        for note in notes
        if units.units_among(note, field)
    )
    if len(found) == 1 and not is_doubtful:
        return found
    for note in notes:
        if set(units.units_among(re.sub(r"(?<=\d)(?=\D)", " ", note), field)) - {1}:
            table.tell(
                log.warning,
                msg(
                    "{layer}: the field '{column}' is read in {unit}, but the table says '{note:.80}'. Name the unit "
                    "in the header, in brackets.",
                    layer=table.layer.name,
                    column=column,
                    unit=field.unit,
                    note=note,
                ),
            )
    return {}


def heading_factor(table: Cells, field: Field, column: str) -> float:
    """The factor of the unit in a field's name, under it, above it, or else in a note."""
    if not units.has_unit(field):
        return 1.0
    found = units.units_among(re.split(r"[(\[]", column)[0], field)
    for unit in filter(None, (unit_in(column), table.stated.units.get(column, ""))):
        own = units.factor(unit, field)
        if own is not None and (own != 1 or units.is_unit(unit)):
            found[own] = unit
        elif own is None and len(among := units.units_among(unit, field)) == 1 and field.unit != "dB":
            found |= among
        elif own is None and field.unit:
            raise InputError(
                msg(
                    "{layer}: the field '{found}' must be in {unit}. Convert and rename it.",
                    layer=table.layer.name,
                    found=column if unit in column else f"{column} ({unit})",
                    unit=field.unit,
                )
            )
    found = found or units.units_among(table.stated.groups.get(column, ""), field)
    found = found or (_noted_unit(table, field, column) if field.unit == "km/h" else {})
    if len(found) > 1:
        one, other, *_ = found.values()
        raise InputError(
            msg(
                "{layer}: the field '{column}' is said to be in {one} and in {other}. Keep one.",
                layer=table.layer.name,
                column=column,
                one=one,
                other=other,
            )
        )
    factor, unit = next(iter(found.items()), (1.0, ""))
    if factor != 1:
        table.tell(
            log.info,
            msg(
                "{layer}: the field '{column}' is converted from {unit}.",
                layer=table.layer.name,
                column=column,
                unit=unit,
            ),
        )
    return factor


def unit_column(table: Cells, is_unit: Callable[[str], object], heading: str = ".*") -> list[str] | None:
    """The cells of a field that is not ours and holds nothing but units, if there is one with such a `heading`."""
    for name in table.spare_names:
        if re.fullmatch(heading, words(name)) and not pd.api.types.is_numeric_dtype(table.frame[name]):
            texts = [as_text(cell) for cell in table.frame[name]]
            if any(texts) and all(map(is_unit, set(texts) - {""})):
                return texts
    return None


def is_for_some_rows(table: Cells, note: str, *names: str) -> bool:
    """Whether a note may hold for a part of some fields: it stands between rows, or names a kind of train, or is a
    footnote to cells.
    """
    if note in table.stated.sections or len(set(_KINDS.findall(words(note)))) == 1:
        return True
    columns = [column for name in names if (column := table.column(name))]
    return not note[:1].isalpha() and any(has_footnote(as_text(cell)) for own in columns for cell in table.frame[own])


def in_unit(table: Cells, name: str, whole: bool) -> tuple[Array, Array]:
    """A field's values in its own unit, and which of its cells are empty. A cell's unit wins over the heading's."""
    field, column, cells = table.layer.field(name), str(table.column(name)), written(table, name)
    usual, named = heading_factor(table, field, column), cells.units
    if field.unit == "km/h" and not table.layer.dimensions:
        beside = unit_column(table, lambda text: units.is_unit(text) and units.factor(text, field))
        named = np.where(named == "", np.array(beside, object), named) if beside else named
    bare = cells.values[(named == "") & ~np.isnan(cells.values)]
    if not field.unit and usual != 1 and len(bare) and 0 < bare.max() <= 1:
        usual = 1.0
        table.tell(
            log.warning,
            msg(
                "{layer}: the field '{column}' is said to be in %, but has nothing over 1, so it is read as shares of "
                "1. If that is wrong, write % in each cell.",
                layer=table.layer.name,
                column=column,
            ),
        )
    by_unit = {unit: units.factor(unit, field) or np.nan for unit in set(named)} | {"": usual}
    factors = np.array([by_unit[unit] for unit in named], float) if len(by_unit) > 1 else np.full(len(named), usual)
    refuse_others(table, name, cells.is_wrong | np.isnan(factors))
    return settled(table, name, cells, factors, whole & (factors == 1)), cells.is_empty
