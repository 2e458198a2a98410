"""What a cell of a table can hold, and what a table states around its cells."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

EMPTY = frozenset({"", "null", "nan", "na", "n/a", "-", "--", "\u2013", "\u2014"})
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad"))


class Measured(float):
    """A spreadsheet's number whose format shows a `unit`."""

    unit: str

    def __new__(cls, value: float, unit: str = "") -> Self:
        number = super().__new__(cls, value)
        number.unit = unit
        return number


class Unreadable(str):
    """A cell that is refused with its `problem` if its field is used."""

    problem: str

    def __new__(cls, text: str, problem: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.problem = problem
        return cell


@dataclass(frozen=True)
class Grid:
    """A sheet or a text file before its header is known: `rows` of cells by their number, without the empty rows.

    An empty cell is ''. A merged range is (first row, last row, first column, last column), with columns from 0.
    Only a text file has a `separator`. `blank_formulas`, by row and column, give no text or were never calculated.
    Cells that are `struck` through are likewise by row and column.
    """

    name: str
    rows: Mapping[int, list[Any]]
    separator: str = ""
    merged: tuple[tuple[int, int, int, int], ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    is_hidden: bool = False
    blank_formulas: frozenset[tuple[int, int]] = frozenset()
    struck: frozenset[tuple[int, int]] = frozenset()


@dataclass(frozen=True)
class Stated:
    """What a table says beside its names and values.

    By column: `units` from a row under the header, the `groups` above it, and the rows that got their value from a
    `merged` cell. `notes` stand above or beneath the table, and `sections` between its rows. `decimal_mark` is the one
    that usually goes with the file's separator. `blocks` has the title above each row, if there are sections.
    """

    units: Mapping[str, str] = field(default_factory=dict)
    groups: Mapping[str, str] = field(default_factory=dict)
    merged: Mapping[str, frozenset[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()
    decimal_mark: str = "."
    blocks: Mapping[Any, str] = field(default_factory=dict)


def as_text(value: Any) -> str:
    """A cell as trimmed text: empty for NULL, and '12' for 12.0."""
    if isinstance(value, str):
        return value.strip()
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def is_number(value: Any) -> bool:
    """Whether a cell holds a number as such, and not as text."""
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def words(text: str) -> str:
    """Plain lower-case words with single spaces: 'Züge/h' is 'zuge per h', and 'DayPerHour' is 'day per hour'."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|[%°]", bare.casefold().replace("/", " per ")))


def unit_in(name: str) -> str:
    """What a field's name has in brackets."""
    unit = re.search(r"[(\[](.+)[)\]]", name)
    return unit[1] if unit else ""
