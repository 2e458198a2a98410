"""Turn a table with a column for each band into one with a row for each band."""

import re
from dataclasses import replace

import pandas as pd

from ...core.errors import InputError, listing
from ...core.messages import msg
from .cells import as_text, words
from .header import Names
from .layout import Laid
from .numerals import band_in
from .quantities import numeral

_WEIGHTED = re.compile(r"\b(?:db a|dba|laeq|lae|la|a weighted)\b")


def _level_of(text: str, levels: dict[str, str]) -> str | None:
    """The one field of levels that a text names."""
    plain = f" {words(text)} "
    found = {name for word, name in levels.items() if f" {word} " in plain}
    return found.pop() if len(found) == 1 else None


def by_rows(laid: Laid, names: Names) -> Laid:
    """A table as it is, or with a row for each band if its bands are columns.

    Which level a column holds is said by its name, as in leq_125, or its group, or by a field beside, or a title.
    """
    frame, stated = laid
    columns = [str(name) for name in frame.columns]
    if not (places := names.bands(columns)):
        return laid
    if (corner := [name for name in columns if names.meaning(name) == "frequency"])[1:]:
        return laid
    if corner and any((own := numeral(cell)) and own.value > 0 for cell in frame[corner[0]]):
        return laid
    fields = [field.name for field in names.layer.fields if field.unit == "dB"]
    levels = {words(names.mapped.get(name, name)): name for name in fields}
    levels |= {word: name for word, name in (("sel", "le"), ("lzeq", "leq"), ("lze", "le")) if name in fields}
    rest = frame.iloc[:, [k for k, name in enumerate(columns) if name and k not in places and columns.count(name) == 1]]
    beside = next(
        (name for name in rest if len(rest) and all(words(as_text(cell)) in levels for cell in rest[name])), None
    )
    usual = fields[0] if len(fields) == 1 else _level_of(" ".join(stated.notes), levels)
    rest = rest[[name for name in rest if names.meaning(name) not in (*fields, "frequency")]]  # such as the bands' sum
    keys = [name for name in rest if names.meaning(name)]
    rows: dict[tuple[object, ...], dict[str, object]] = {}
    labels = []
    for (label, own), cells in zip(rest.iterrows(), frame.to_numpy(object), strict=True):
        for k in places:
            stem, band = band_in(columns[k]) or ("", 0.0)
            group = stated.groups.get(columns[k], "") if columns.count(columns[k]) == 1 else ""
            if _WEIGHTED.search(words(f"{stem} {columns[k]} {group} {stated.units.get(columns[k], '')}")):
                raise InputError(
                    msg(
                        "{layer}: the field '{column}' is A-weighted. Give the bands without weighting.",
                        layer=names.layer.name,
                        column=columns[k],
                    )
                )
            level = _level_of(stem, levels) or (
                levels[words(as_text(cells[columns.index(beside)]))] if beside else None
            )
            if not (level := level or _level_of(group, levels) or usual):
                raise InputError(
                    msg(
                        "{layer}: the field '{column}' does not say which of {levels} it holds. Name it "
                        "as in {example}.",
                        layer=names.layer.name,
                        column=columns[k],
                        levels=listing(fields),
                        example=f"{fields[0]}_{band:g}",
                    )
                )
            key: tuple[object, ...] = (*(as_text(own[name]) for name in keys), band)
            column = names.mapped.get(level, level)
            if column in rows.get(key, ()):
                key = (*key, len(rows))  # a band that comes twice is refused where spectra are read
            if key not in rows:
                rows[key] = {**own, names.mapped.get("frequency", "frequency"): band}
                labels.append(label)
            rows[key][column] = cells[k]
    return Laid(pd.DataFrame(list(rows.values()), labels, dtype=object), replace(stated, merged={}))
