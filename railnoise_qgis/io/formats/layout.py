"""Make a table of a sheet, a text file or a data frame, as people lay them out."""

import bisect
from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd

from ...core.errors import InputError, count, listing
from ...core.feedback import log
from ...core.messages import msg
from .body import Body, Sorter
from .cells import Grid, Stated, Unreadable, as_text
from .header import Header, Names, find_header, is_unit_row
from .quantities import numeral
from .text import HEADER_SEARCH

_SPANS = msg("is merged over several fields, and so belongs to none. Give each its own value.")


class Laid(NamedTuple):
    """The rows of data under their names, and what the table states around them."""

    frame: pd.DataFrame
    stated: Stated


def _unmerged(grid: Grid, header: Header) -> tuple[dict[int, list[Any]], dict[str, frozenset[int]]]:
    """The rows under the header, each with the values that merged cells show in it; and those rows, by column."""
    end = max(header.rows, default=0)
    rows = {number: cells for number, cells in grid.rows.items() if number > end}
    numbers = list(rows)
    filled: dict[str, set[int]] = defaultdict(set)
    for top, bottom, left, right in grid.merged:
        if top not in rows or left >= min(len(rows[top]), len(header.names)) or (value := rows[top][left]) == "":
            continue
        spanned = [k for k in range(left, min(right + 1, len(header.names))) if header.names[k]]
        if len(spanned) > 1 and (own := numeral(value)) and not pd.isna(own.value) and own.value != 0:
            value = Unreadable(as_text(value), _SPANS)
        columns = spanned if isinstance(value, Unreadable) else spanned[:1]
        for number in numbers[bisect.bisect_left(numbers, top) : bisect.bisect_right(numbers, bottom)]:
            cells = rows[number] = rows[number] + [""] * (len(header.names) - len(rows[number]))
            cells[left] = ""
            for k in columns:
                cells[k] = value
                filled[header.names[k]] |= {number} - {top}
    return rows, {name: frozenset(own) for name, own in filled.items()}


def _check_widths(grid: Grid, header: Header, body: Body, what: str) -> None:
    """Refuse a line of a text file whose cells cannot be told to their fields."""
    most = max((len(grid.rows[number]) for number in header.rows), default=0)
    least = max((k + 1 for k, name in enumerate(header.names) if name), default=0)
    for number in body.rows:
        if any((cells := grid.rows[number])[most:]) or len(cells) < least:
            raise InputError(
                msg(
                    "{what}, line {number} of {name}: it has {number_2} cells, but the header has {number_3}. "
                    "Give every line one cell per field, and put quotes around a value that contains {separator}.",
                    what=what,
                    number=number,
                    name=grid.name,
                    number_2=len(cells),
                    number_3=most,
                    separator=f"{grid.separator!r}",
                )
            )


def _tell(body: Body, hidden: frozenset[int], what: str, word: str, labels: Any = None) -> None:
    """Log what was left out or filled in. The rows are known to the user by any `labels`."""

    def rows(numbers: list[int]) -> str:
        shown = [number if labels is None else labels[number] for number in numbers]
        return msg("{number} ({index})", number=count(len(numbers), word), index=listing(shown, 5))

    if left_out := sorted([*body.totals, *body.notes]):
        log.info(msg("{layer}: totals and notes are left out: {features}.", layer=what, features=rows(left_out)))
    if body.wrong_totals:
        log.warning(
            msg(
                "{layer}: the total in {features} is not the sum of the rows above, which are what counts. Check "
                "that none is missing.",
                layer=what,
                features=rows(body.wrong_totals),
            )
        )
    if body.inherited:
        log.warning(
            msg(
                "{layer}: no track is named in {features}; default: that of the row above. Fill it in.",
                layer=what,
                features=rows(body.inherited),
            )
        )
    if unseen := sorted(hidden.intersection(body.rows)):
        log.warning(
            msg(
                "{layer}: hidden rows count like the others: {features}. Delete any that should not.",
                layer=what,
                features=rows(unseen),
            )
        )


def _notes(body: Body) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The notes before and after the rows of data, and those between them."""
    first, last = min(body.rows, default=0), max(body.rows, default=0)
    outer = tuple(text for number, text in body.notes.items() if not first < number < last)
    return outer, tuple(text for number, text in body.notes.items() if first < number < last)


def _blocks(body: Body, titles: list[str], labels: Any) -> dict[Any, str]:
    """The title that each row stands under, if any stands between the rows. `titles` are those above the header."""
    if not _notes(body)[1]:
        return {}
    blocks, title = {}, " ".join(titles)
    for number in sorted([*body.rows, *body.notes]):
        if number in body.rows:
            blocks[number if labels is None else labels[number]] = title
        else:
            title = f"{title} {body.notes[number]}" if number - 1 in body.notes else body.notes[number]
    return blocks


def _drop_struck(grid: Grid, body: Body, used: set[int], what: str) -> None:
    """Leave out the rows whose `used` cells are all struck through, and name those of which only some are."""
    whole: list[int] = []
    partly: list[int] = []
    for number in sorted({row for row, _ in grid.struck}.intersection(body.rows)):
        struck = [(number, k) in grid.struck for k, cell in enumerate(grid.rows[number]) if k in used and cell != ""]
        if any(struck):
            (whole if all(struck) else partly).append(number)
    for number in whole:
        del body.rows[number]
    if whole:
        log.warning(
            msg(
                "{layer}: the rows {rows} are struck through, and are left out. Delete them, or remove the line.",
                layer=what,
                rows=listing(whole, 5),
            )
        )
    if partly:
        log.warning(
            msg(
                "{layer}: cells that are struck through count like the others, in the rows {rows}. Delete any that "
                "should not.",
                layer=what,
                rows=listing(partly, 5),
            )
        )


def lay_out(grid: Grid, names: Names, what: str, labels: Any = None) -> Laid:
    """The table in a grid, indexed by row number or by the `labels` of those. `what` names it in messages."""
    header = find_header(grid, names)
    rows, merged = _unmerged(grid, header)
    repeats = [[" ".join(as_text(cell).split()) for cell in grid.rows[number]] for number in header.rows]
    body = Sorter(header.names, names).sort(rows, repeats)
    if grid.separator and names.score(header.names):
        _check_widths(grid, header, body, what)
    _tell(body, grid.hidden_rows, what, "line" if grid.separator else "row", labels)
    used = {k for k, name in enumerate(header.names) if names.meaning(name)}
    _drop_struck(grid, body, used, what)
    if blank := sorted({row for row, column in grid.blank_formulas if row in body.rows and column in used}):
        log.warning(
            msg(
                "{layer}: formulas without a value count as empty, in the rows {rows}. If they should have one, open "
                "the file in a spreadsheet, calculate it, and save it.",
                layer=what,
                rows=listing(blank, 5),
            )
        )
    index = [number if labels is None else labels[number] for number in body.rows]
    width, (notes, sections) = len(header.names), _notes(body)
    frame = pd.DataFrame([own[:width] for own in body.rows.values()], index, header.names, dtype=object)
    units, groups = (
        {name: text for name, text in zip(header.names, own, strict=True) if text}
        for own in (header.units, header.groups)
    )
    titles = (*header.titles, *([] if grid.separator else [grid.name]))
    mark, blocks = "," if grid.separator == ";" else ".", _blocks(body, header.titles, labels)
    return Laid(frame, Stated(units, groups, merged, (*titles, *notes), sections, mark, blocks))


def lay_out_frame(frame: pd.DataFrame, names: Names, what: str) -> Laid:
    """The table in a data frame, whose header may be among its rows if a program has read it from a sheet."""
    frame = frame[~(frame.isna() | frame.isin(["", " "])).all(axis=1)]
    columns = [str(name) for name in frame.columns]
    if not any(pd.api.types.is_string_dtype(kind) for kind in frame.dtypes):
        return Laid(frame, Stated())
    cells = frame.to_numpy(object)
    rows = {k: ["" if not as_text(cell) else cell for cell in own] for k, own in enumerate(cells.tolist(), 1)}
    head = [[as_text(cell) for cell in own] for own in cells[:HEADER_SEARCH]]
    labels = dict(enumerate(frame.index, 1))
    has_units = bool(head) and is_unit_row(head[0], [names.meaning(name) for name in columns], names)
    if has_units or max(map(names.score, head), default=0) > names.score(columns):
        unnamed = r"Field\d+|field_\d+|Unnamed: \d+|\d"  # what GDAL and pandas call a column without a name
        first = pd.Series(columns, dtype=object).replace(f"^(?:{unnamed})$", "", regex=True).tolist()
        return lay_out(Grid("", {0: first} | rows if any(first) else rows), names, what, labels)
    body = Sorter(columns, names).sort(rows, [columns])
    _tell(body, frozenset(), what, "row", labels)
    kept = frame.iloc[[number - 1 for number in body.rows]]
    if any(own != rows[number] for number, own in body.rows.items() if "geometry" not in columns):
        kept = pd.DataFrame(list(body.rows.values()), kept.index, columns, dtype=object)
    notes, sections = _notes(body)
    return Laid(kept, Stated(notes=notes, sections=sections, blocks=_blocks(body, [], labels)))
