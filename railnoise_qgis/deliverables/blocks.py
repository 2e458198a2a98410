"""The parts of a document. A text that `msg` has made is translated; any other is the user's, and stays as it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

import pandas as pd

_FOLDER = re.compile(r"""(?<![^\s'"(=])(?:[A-Za-z]:|~|\.\.?|\\)?[/\\](?:[^\s/\\'"][^/\\'"\n]*[/\\])+""")


class Column(NamedTuple):
    """A column of numbers has `decimals`, and one of changes `is_signed`. Neighbours may share a `group` heading."""

    title: str
    decimals: int | None = None
    is_signed: bool = False
    group: str = ""


class Over(float):
    """A level that is over its limit."""


@dataclass
class Table:
    """Rows of texts, numbers and None. The first `keys` columns name a group of rows, and are shown once for it."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    keys: int = 0
    has_total: bool = False


class Heading(NamedTuple):
    """That of a chapter, or at `level` 3 that of a part of one."""

    text: str
    level: int = 2


class Paragraph(NamedTuple):
    """Sentences, after any `label` in bold."""

    sentences: Sequence[str]
    label: str = ""


class Items(NamedTuple):
    """A list, in a `style` of the template's. Its files are named without their folders, unless it `is_verbatim`."""

    texts: Sequence[str]
    style: str = ""
    is_verbatim: bool = False


@dataclass
class Picture:
    """A PNG with its legend: the colour and label of each area, and of each line. See `shape_of` for `shape`."""

    title: str
    png: bytes
    areas: Sequence[tuple[str, str]]
    lines: Sequence[tuple[str, str]] = field(default_factory=list)
    shape: str = "wide"


Block = Table | Heading | Paragraph | Items | Picture


def rounded(value: float, decimals: int) -> float | None:
    """A half goes away from 0, as in a spreadsheet. None stands for no number."""
    if pd.isna(value) or abs(value) == float("inf"):
        return None
    return float(Decimal(f"{value:.6f}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)) + 0.0


def without_folders(text: str) -> str:
    """A message or a setting with only the names of the files in it."""
    return _FOLDER.sub("", text)
