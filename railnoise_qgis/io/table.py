"""A layer's attributes, read field by field, with errors that name layer, feature, field, value and remedy."""

import copy
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..errors import InputError, count, listing, suggest
from ..feedback import log
from ..jit.compiler import Array
from .schema import Field, Layer
from .text import field_key

YES = frozenset({"1", "yes", "y", "true", "t", "x", "oui", "vrai", "ja", "wahr"})
NO = frozenset({"", "0", "no", "n", "false", "f", "none", "non", "faux", "nein", "falsch"})
EMPTY = frozenset({"", "null", "nan", "na", "n/a", "-"})
SHAPEFILE_NAME = 10  # letters that a shapefile keeps of a field's name

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(.*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def as_text(value: Any) -> str:
    """A cell as trimmed text: empty for NULL, and '12' for 12.0."""
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def name_key(name: str) -> str:
    """A name without case, with underscores for spaces and hyphens."""
    return "_".join(name.casefold().replace("-", " ").split())


class Table:
    """The rows of one input. The frame's index holds what a user knows a row by: its feature id, or its line."""

    def __init__(
        self, layer: Layer, frame: pd.DataFrame, mapping: Mapping[str, str], row_word: str = "feature"
    ) -> None:
        self.layer, self.frame, self._row_word = layer, frame, row_word
        self._columns = {field.name: self._find(field, mapping.get(field.name)) for field in layer.fields}

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def field_names(self) -> list[str]:
        """The names of the fields that the input has."""
        return [str(name) for name in self.frame.columns if name and name != "geometry"]

    def _find(self, field: Field, mapped: str | None) -> str | None:
        names, wanted = self.field_names, mapped or field.name
        spare = [name for name in names if all(field_key(name) != other.name for other in self.layer.fields)]
        found = [name for name in names if name == mapped] or [n for n in names if field_key(n) == field_key(wanted)]
        cut = wanted[:SHAPEFILE_NAME]
        if not found and sum(other.name.startswith(cut) for other in self.layer.fields) == 1:
            found = [name for name in names if field_key(name) == cut]
        if len(found) > 1:
            raise InputError(f"{self.layer.name}: the fields {listing(found)} all read as '{wanted}'. Keep only one.")
        if not found and (mapped or field.required):
            raise InputError(
                f"{self.layer.name}: the field '{wanted}' is missing. "
                f"{suggest(wanted, spare) + ' ' if spare else ''}"
                f"Add it, or {self.mapping_hint(field.name)}."
            )
        if found and field.unit and (unit := re.search(r"[(\[](.+)[)\]]", found[0])) and not _is_unit(unit[1], field):
            raise InputError(
                f"{self.layer.name}: the field '{found[0]}' must be in {field.unit}. Convert and rename it."
            )
        return found[0] if found else None

    def mapping_hint(self, name: str) -> str:
        """The end of a sentence that says how to map another field to this one."""
        return f"name the field that holds it in the field mapping (--fields), as {self.layer.name}.{name}=NAME"

    def has(self, name: str) -> bool:
        """Whether the input has this field."""
        return self._columns[name] is not None

    def column(self, name: str) -> str | None:
        """The input's own name for a field, if it has it."""
        return self._columns[name]

    def keep(self, rows: Array) -> None:
        """Drop all rows but those marked."""
        self.frame = self.frame[rows]

    def part(self, rows: Array) -> "Table":
        """Some of the rows, by their numbers, as a table of their own."""
        part = copy.copy(self)
        part.frame = self.frame.iloc[rows]
        return part

    def describe(self, rows: Array) -> str:
        """'3 features (4, 8, 15)' for the marked rows."""
        return f"{count(int(rows.sum()), self._row_word)} ({listing(self.frame.index[rows], 5)})"

    def fail(self, row: int, name: str | None, problem: str) -> NoReturn:
        """Refuse a row, or with `name` one of its values. `problem` ends with the remedy."""
        where = f"{self.layer.name}, {self._row_word} {self.frame.index[row]}"
        if name is not None:
            column = self._columns[name]
            value = as_text(self.frame[column].iloc[row]) if column else ""
            where += f", field '{column or name}'"
            problem = f"'{value}' {problem}" if value else f"the value {problem}"
        raise InputError(f"{where}: {problem}")

    def note_default(self, rows: Array, name: str, default: str, warn: bool = False) -> None:
        """Log that the marked rows take a default. A warning also says how to map a field that the layer lacks."""
        if rows.any():
            message = f"{self.layer.name}: no '{name}' for {self.describe(rows)}; default: {default}."
            if warn and not self.has(name) and self.field_names:
                message += f" The layer's fields are {listing(self.field_names)}; {self.mapping_hint(name)}."
            (log.warning if warn else log.info)(message)

    def texts(self, name: str, gaps: bool = False) -> list[str]:
        """A field's values as text. All are empty where the input lacks it. A required field may have `gaps`."""
        column = self._columns[name]
        values = [""] * len(self) if column is None else [as_text(value) for value in self.frame[column]]
        if self.layer.field(name).required and not gaps and "" in values:
            self.fail(values.index(""), name, "is empty. Fill it in.")
        return values

    def labels(self, name: str) -> list[str]:
        """What to call each row: its value of a field, or else as in 'feature 3'."""
        return [text or f"{self._row_word} {k}" for text, k in zip(self.texts(name), self.frame.index, strict=True)]

    def numbers(self, name: str) -> Array:
        """A field's values within its limits, and NaN where they are empty."""
        field, column = self.layer.field(name), self._columns[name]
        if column is None:
            return np.full(len(self), np.nan)
        if pd.api.types.is_numeric_dtype(self.frame[column]):
            values = self.frame[column].to_numpy(float, copy=True, na_value=np.nan)
        else:
            values = np.array([self._parse(row, field, text) for row, text in enumerate(self.texts(name))], float)
        if field.required and np.isnan(values).any():
            self.fail(int(np.isnan(values).argmax()), name, "is empty. Fill it in.")
        if (wrong := (values < field.least) | (values > field.most) | np.isinf(values)).any():
            limits = f"from {field.least:g} to {field.most:g}" if field.most < np.inf else f"of {field.least:g} or more"
            self.fail(int(wrong.argmax()), name, f"is out of range. Give a number {limits} {field.unit}".strip() + ".")
        return values

    def readings(self, name: str, words: Mapping[str, float], missing: Collection[float]) -> Array:
        """A field's values in a long series with gaps, unchecked.

        `words` stand for values, and `missing` ones for NaN.
        """
        codes, texts = pd.factorize(np.array(self.texts(name, gaps=True), object))
        rows, field = np.unique(codes, return_index=True)[1], self.layer.field(name)
        values = [
            words[text.casefold()] if text.casefold() in words else self._parse(int(row), field, text)
            for row, text in zip(rows, texts, strict=True)
        ]
        return np.where(np.isin(values, list(missing)), np.nan, values)[codes]

    def _parse(self, row: int, field: Field, text: str) -> float:
        if text.casefold() in EMPTY:
            return np.nan
        match = _NUMBER.fullmatch(text.casefold().replace("\u2212", "-"))
        if not match or (match[2] and not _is_unit(match[2], field)):
            self.fail(row, field.name, f"is not a number{f' in {field.unit}' if field.unit else ''}. Correct it.")
        grouped = _GROUPED.fullmatch(match[1])
        if grouped and grouped[1] != ("," if self.frame.attrs.get("decimal_comma") else "."):
            thousands = match[1].replace(grouped[1], "")
            if float(thousands) <= field.most:
                self.fail(row, field.name, f"may mean {thousands} or a fraction. Write {thousands} or {match[1]}0.")
        return float(match[1].replace(",", "."))

    def flags(self, name: str, also_yes: Iterable[str] = ()) -> Array:
        """A field's values as yes or no. Empty is no."""
        words, yes = [text.casefold() for text in self.texts(name)], YES | set(also_yes)
        for row, word in enumerate(words):
            if word not in yes and word not in NO and word not in EMPTY:
                self.fail(row, name, "is neither yes nor no. Write yes, no, 1 or 0.")
        return np.array([word in yes for word in words], bool)

    def names(self, name: str, known: Iterable[str], kind: str, plain: Iterable[str] = ()) -> list[str]:
        """A field's values as `known` names, whatever their case. The words in `plain` are accepted as well."""
        exact = set(known)
        by_key = {word: word for word in plain} | {name_key(known_name): known_name for known_name in sorted(exact)}
        values = self.texts(name)
        for row, value in enumerate(values):
            if value and value not in exact:
                if name_key(value) not in by_key:
                    remedy = "The job 'catalogue' lists the names, and a catalogue file adds your own."
                    self.fail(row, name, f"is not a known {kind}. {suggest(value, sorted(exact))} {remedy}")
                values[row] = by_key[name_key(value)]
        return values


def _is_unit(text: str, field: Field) -> bool:
    if field.name == "lae" and text.casefold().replace(" ", "") in ("dba", "db(a", "db(a)"):
        return True
    if field.unit == "°" and text.casefold().strip() in ("deg", "degree", "degrees", "grad"):
        return True
    return text.casefold().replace(" ", "").replace("/", "") == field.unit.casefold().replace(" ", "").replace("/", "")
