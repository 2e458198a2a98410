"""What a workbook says of its cells beside their values, and calamine does not pass on."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any

import xlrd
from defusedxml import ElementTree

from .formulas import place

Place = tuple[int, int]  # the row from 1, and the column from 0
MAX_REPEATS = 1000  # of an ODS cell or row whose marks are kept


@dataclass
class Marks:
    """Of one sheet: `errors` such as #REF!, `formulas` without a value, and the `units` that number formats show.

    `rows` and `columns` reach to its last value. XLS keeps a formula without a value like one that gives no text.
    """

    errors: dict[Place, str] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)
    units: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    blank_formulas: set[Place] = field(default_factory=set)
    struck: set[Place] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        """Note a cell that holds something."""
        self.rows, self.columns = max(self.rows, row), max(self.columns, column + 1)


def unit_of_format(code: str) -> str:
    """The text that a number format shows behind a positive number, as in 0 "mph", or % for a percentage."""
    first = re.sub(r"\[[^\]]*\]|[_*].", "", code.split(";")[0])
    if "%" in re.sub(r'"[^"]*"|\\.', "", first):
        return "%"
    behind = re.fullmatch(r'(?:[#0?.,\s]+|General)((?:"[^"]*"|\\.|\s)+)', first[:100])
    return re.sub(r'["\\]', "", behind[1]).strip().replace("%", "percent") if behind else ""


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Any) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _all(archive: zipfile.ZipFile, part: str, tag: str) -> list[Any]:
    if part not in archive.namelist():
        return []
    return [own for own in ElementTree.fromstring(archive.read(part)).iter() if _local(own.tag) == tag]


def _ended(file: IO[bytes], *tags: str) -> Iterator[tuple[str, Any]]:
    """The elements with these tags, each when it is whole. It is emptied afterwards."""
    for _, element in ElementTree.iterparse(file):
        if (tag := _local(element.tag)) in tags:
            yield tag, element
            element.clear()


def of_xlsx(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {own.get("numFmtId"): own.get("formatCode", "") for own in _all(archive, "xl/styles.xml", "numFmt")}
    styles = [style for own in _all(archive, "xl/styles.xml", "cellXfs") for style in own]
    units = {str(k): unit_of_format(codes.get(style.get("numFmtId"), "")) for k, style in enumerate(styles)}
    fonts = [font for own in _all(archive, "xl/styles.xml", "fonts") for font in own]
    lined = {
        str(k)
        for k, font in enumerate(fonts)
        if any(_local(own.tag) == "strike" and own.get("val") not in ("0", "false") for own in font)
    }
    struck = {str(k) for k, style in enumerate(styles) if style.get("fontId") in lined}
    links = _all(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {own.get("Id"): posixpath.join("xl", own.get("Target", "")).lstrip("/").casefold() for own in links}
    spelt = {name.casefold(): name for name in archive.namelist()}
    # Programs that cannot calculate store 0, and ask the spreadsheet to calculate on opening.
    is_stale = any(own.get("fullCalcOnLoad") in ("1", "true") for own in _all(archive, "xl/workbook.xml", "calcPr"))
    found = {}
    for sheet in map(_attributes, _all(archive, "xl/workbook.xml", "sheet")):
        with archive.open(spelt[parts[sheet["id"]].replace("xl/xl/", "xl/")]) as file:
            found[sheet["name"]] = _xlsx_sheet(file, units, struck, is_stale)
    return found


def _xlsx_sheet(file: IO[bytes], units: dict[str, str], struck: set[str], is_stale: bool) -> Marks:
    marks, row = Marks(), 0
    for tag, element in _ended(file, "row", "mergeCell"):
        if tag == "mergeCell":
            corners = element.get("ref", "").split(":")
            (top, left), (bottom, right) = place(corners[0]), place(corners[-1])
            marks.merged.append((top, bottom, left, right))
            continue
        row, column = int(element.get("r", row + 1)), -1
        if element.get("hidden") in ("1", "true"):
            marks.hidden_rows.add(row)
        for cell in element:
            row, column = place(cell.get("r")) if cell.get("r") else (row, column + 1)
            if not (inner := {_local(own.tag): own.text or "" for own in cell}):
                continue
            marks.reach(row, column)
            value, kind = inner.get("v"), cell.get("t")
            is_missing = value is None or (not value and kind != "str") or (is_stale and value == "0")
            if "f" in inner and "is" not in inner and is_missing:
                marks.formulas[row, column] = inner["f"]
            elif kind == "e":
                marks.errors[row, column] = value or "#N/A"
            if cell.get("s", "0") in struck:
                marks.struck.add((row, column))
            if unit := units.get(cell.get("s", "0")):
                marks.units[row, column] = unit
    return marks


def of_ods(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    found, marks, row = {}, Marks(), 1
    struck: set[str] = set()
    with archive.open("content.xml") as file:
        for tag, element in _ended(file, "style", "table-row", "table"):
            own = _attributes(element)
            if tag == "style":
                if any(_attributes(part).get("text-line-through-style", "none") != "none" for part in element):
                    struck.add(own.get("name", ""))
                continue
            if tag == "table":
                found[own.get("name", "")], marks, row = marks, Marks(), 1
                continue
            rows, column = range(row, row + int(own.get("number-rows-repeated", 1))), 0
            if own.get("visibility", "visible") != "visible":
                marks.hidden_rows.update(rows[:MAX_REPEATS])
            for cell in element:
                columns = range(column, column + int(_attributes(cell).get("number-columns-repeated", 1)))
                _ods_cell(marks, cell, rows, columns)
                if struck and len(cell) and any(_attributes(part).get("style-name") in struck for part in cell.iter()):
                    marks.struck.update((r, c) for r in rows[:MAX_REPEATS] for c in columns[:MAX_REPEATS])
                column = columns.stop
            row = rows.stop
    return found


def _ods_cell(marks: Marks, cell: Any, rows: range, columns: range) -> None:
    own, text = _attributes(cell), "".join(part for p in cell if _local(p.tag) == "p" for part in p.itertext())
    kinds = {value for name, value in cell.attrib.items() if _local(name) == "value-type"}
    if not (kinds or text or "formula" in own):
        return
    marks.reach(rows.stop - 1, columns.stop - 1)
    down, across = (int(own.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
    if down * across > 1:
        marks.merged.append((rows.start, rows.start + down - 1, columns.start, columns.start + across - 1))
    if "error" in kinds or ("formula" in own and re.match(r"#[A-Z]|Err:", text)):
        kept, mark = marks.errors, text or "#N/A"
    elif "formula" in own and not len(cell) and not any(name.endswith("value") for name in own):
        kept, mark = marks.formulas, own["formula"].partition("=")[2]
    elif "percentage" in kinds:
        kept, mark = marks.units, "%"
    elif "float" in kinds and (behind := re.fullmatch(r"[-\d.,'\s]+([^\d]+)", text[:100])):
        kept, mark = marks.units, behind[1].strip().replace("%", "percent")
    else:
        return
    kept.update(((row, column), mark) for row in rows[:MAX_REPEATS] for column in columns[:MAX_REPEATS])


def of_xls(data: bytes) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    codes = {key: own.format_str or "" for key, own in book.format_map.items()}
    units = {k: unit_of_format(codes.get(style.format_key, "")) for k, style in enumerate(book.xf_list)}
    lined = {font.font_index for font in book.font_list if font.struck_out}
    struck = {k for k, style in enumerate(book.xf_list) if style.font_index in lined}
    found = {}
    for sheet in book.sheets():
        marks = found[sheet.name] = Marks(rows=sheet.nrows, columns=sheet.ncols)
        marks.merged = [(top + 1, end, left, stop - 1) for top, end, left, stop in sheet.merged_cells]
        marks.hidden_rows = {row + 1 for row, own in sheet.rowinfo_map.items() if own.hidden}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.xf_index in struck:
                    marks.struck.add((row + 1, column))
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.errors[row + 1, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    marks.blank_formulas.add((row + 1, column))
                elif unit := units.get(cell.xf_index):
                    marks.units[row + 1, column] = unit
    return found
