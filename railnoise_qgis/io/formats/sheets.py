"""The sheets of an XLSX, XLS or ODS workbook, with the values that a spreadsheet would show."""

import datetime as dt
import io
import zipfile
from pathlib import Path
from typing import Any

import python_calamine as calamine

from ...core.errors import InputError, suggest
from ...core.messages import msg
from . import formulas, limits, rates, sheet_marks, units
from .cells import INVISIBLE, Grid, Measured, Unreadable, is_number
from .sheet_marks import Marks

SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xlsb", ".xls", ".ods")
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_BYTES = 4  # the least that a cell takes in a file, which makes a limit for cells of that for bytes
_NO_VALUE = msg("is a formula without a stored value. Open the file in a spreadsheet, calculate it, and save it.")


def is_workbook(path: Path) -> bool:
    """Whether a file is a workbook by its first bytes, whatever its name."""
    try:
        with path.open("rb") as file:
            return file.read(4) in (_ZIP, _COMPOUND)
    except OSError:
        return False


def check_unpacked_size(path: Path, what: str) -> None:
    """Refuse a spreadsheet that is too large, before anything opens it."""
    limits.check_size(what, path.stat().st_size, limits.TABLE_BYTES, "bytes")
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            limits.check_size(what, sum(own.file_size for own in archive.infolist()), limits.TABLE_BYTES, "bytes")


def read_grids(path: Path, what: str, wanted: str | None = None) -> list[Grid]:
    """All the sheets of a workbook, or the `wanted` one."""
    try:
        check_unpacked_size(path, what)
        data = path.read_bytes()
        marks = _marks(data)
        cells = sum(own.rows * own.columns for own in marks.values())
        limits.check_size(what, cells, limits.TABLE_BYTES / _CELL_BYTES, "cells")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        listed = [own for own in book.sheets_metadata if own.typ == calamine.SheetTypeEnum.WorkSheet]
        if not (chosen := [own for own in listed if wanted is None or own.name.casefold() == wanted.casefold()]):
            raise InputError(
                msg(
                    "{role}: {path} has no layer '{wanted}'. {suggestion}",
                    role=what,
                    path=path,
                    wanted=wanted or what,
                    suggestion=suggest(wanted or what, [own.name for own in listed]),
                )
            )
        return [
            _grid(book.get_sheet_by_name(own.name), marks[own.name], own.visible != calamine.SheetVisibleEnum.Visible)
            for own in chosen
        ]
    except BaseException as error:
        # Three parsers meet a damaged file with errors of every kind, and a panic in calamine is no Exception.
        is_damage = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError | MemoryError) or not is_damage:
            raise
        raise InputError(
            msg(
                "{what}: cannot read the workbook {path} ({error:.100}). Save it as XLSX or CSV, without a password.",
                what=what,
                path=path,
                error=str(error),
            )
        ) from error


def _marks(data: bytes) -> dict[str, Marks]:
    if data.startswith(_COMPOUND):
        return sheet_marks.of_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return sheet_marks.of_xlsx(archive)
        return sheet_marks.of_ods(archive)


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _cell(value: Any) -> Any:
    """A number as it is, and all else as text. Times are rounded to seconds, since they are stored as fractions."""
    if isinstance(value, str):
        return value.translate(INVISIBLE).strip()
    if isinstance(value, dt.timedelta):
        return _clock(value.total_seconds())
    if isinstance(value, dt.time):
        return _clock(3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6)
    if isinstance(value, dt.date):
        stamp = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
        if stamp.year <= 1900:  # a time without a date, which may run past midnight
            return _clock((stamp - min(dt.datetime(1899, 12, 31), stamp.replace(hour=0, minute=0))).total_seconds())
        return (stamp + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return value if is_number(value) else str(value)


def _grid(sheet: calamine.CalamineSheet, marks: Marks, is_hidden: bool) -> Grid:
    values = sheet.to_python(skip_empty_area=False)
    rows = {k: [_cell(value) for value in row] for k, row in enumerate(values, 1) if any(own != "" for own in row)}

    def get(row: int, column: int) -> Any:
        return cells[column] if column < len(cells := rows.get(row, ())) else ""

    def put(row: int, column: int, value: Any) -> None:
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = value

    for at, error in marks.errors.items():
        put(*at, error if error.startswith("#") else f"#{error}")
    for at, formula in marks.formulas.items():
        put(*at, Unreadable(f"={formula}", _NO_VALUE))
    pending = dict(marks.formulas)
    for order in (list, reversed, list, reversed):  # a formula may use cells before it or after it
        for at in list(order(pending)):
            if (value := formulas.value_of(pending[at], get)) is not None:
                put(*at, value)
                del pending[at]
    shown = {unit for unit in set(marks.units.values()) if units.is_unit(unit) or rates.rate_of(unit)}
    for at, unit in marks.units.items():
        if unit in shown and is_number(value := get(*at)):
            put(*at, Measured(round(100 * value, 12) if unit == "%" else value, unit))
    filled = {number: rows[number] for number in sorted(rows) if any(cell != "" for cell in rows[number])}
    return Grid(
        sheet.name,
        filled,
        "",
        tuple(marks.merged),
        frozenset(marks.hidden_rows),
        is_hidden,
        frozenset(marks.blank_formulas),
        frozenset(marks.struck),
    )
