"""Write workbooks in each format from rows of cells."""

from typing import NamedTuple

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.style import Style, TextProperties
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P
from openpyxl.styles import Font
from openpyxl.utils import range_boundaries


class Shown(NamedTuple):
    """A number in a number format."""

    value: float
    format: str


class Struck(NamedTuple):
    """A cell that is struck through."""

    value: object


def write(path, sheets, merged=(), hidden_rows=(), hidden_sheets=()):
    """`sheets` are rows by name, or the rows of one. Ranges such as A1:B2 are `merged` on the first."""
    sheets = sheets if isinstance(sheets, dict) else {"Sheet1": sheets}
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, merged, hidden_rows, hidden_sheets)
    return path


def _xlsx(path, sheets, merged, hidden_rows, hidden_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden_sheets else "visible"
        for r, row in enumerate(rows, 1):
            sheet.row_dimensions[r].hidden = r in hidden_rows
            for c, cell in enumerate(row, 1):
                if isinstance(cell, Shown):
                    sheet.cell(r, c, cell.value).number_format = cell.format
                elif isinstance(cell, Struck):
                    sheet.cell(r, c, cell.value).font = Font(strike=True)
                else:
                    sheet.cell(r, c, cell)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(path)


def _xls(path, sheets, merged, hidden_rows, _):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for left, top, right, bottom in map(range_boundaries, merged):
            sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
        for r, row in enumerate(rows):
            sheet.row(r).hidden = r + 1 in hidden_rows
            for c, cell in enumerate(row):
                if isinstance(cell, Shown):
                    sheet.write(r, c, cell.value, xlwt.easyxf(num_format_str=cell.format))
                elif isinstance(cell, Struck):
                    sheet.write(r, c, cell.value, xlwt.easyxf("font: struck_out on"))
                elif cell == "#REF!":
                    sheet.row(r).set_cell_error(c, cell)
                elif isinstance(cell, str) and cell.startswith("="):
                    sheet.write(r, c, xlwt.Formula(cell[1:]))
                elif cell is not None:
                    sheet.write(r, c, cell)
    book.save(str(path))


def _ods_cell(cell):
    if isinstance(cell, Struck):
        made = _ods_cell(cell.value)
        made.setAttribute("stylename", "struck")
        return made
    if cell is None:
        return TableCell()
    if isinstance(cell, str) and cell.startswith("="):
        return TableCell(formula=f"of:{cell}")
    if isinstance(cell, Shown):
        is_share = "%" in cell.format
        made = TableCell(valuetype="percentage" if is_share else "float", value=cell.value)
        cell = f"{100 * cell.value}%" if is_share else f"{cell.value} {cell.format.split(chr(34))[1]}"
    else:
        made = TableCell(valuetype="string") if isinstance(cell, str) else TableCell(valuetype="float", value=cell)
    made.addElement(P(text=str(cell)))
    return made


def _ods(path, sheets, merged, hidden_rows, _):
    book, ranges = OpenDocumentSpreadsheet(), list(map(range_boundaries, merged))
    struck = Style(name="struck", family="table-cell")
    struck.addElement(TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(struck)
    for name, rows in sheets.items():
        table = Table(name=name)
        for r, row in enumerate(rows, 1):
            line = TableRow(visibility="collapse" if r in hidden_rows else "visible")
            for c, cell in enumerate(row or [None], 1):
                made = _ods_cell(cell)
                for left, top, right, bottom in ranges:
                    if (c, r) == (left, top):
                        made.setAttribute("numbercolumnsspanned", right - left + 1)
                        made.setAttribute("numberrowsspanned", bottom - top + 1)
                    elif left <= c <= right and top <= r <= bottom:
                        made = CoveredTableCell()
                line.addElement(made)
            table.addElement(line)
        book.spreadsheet.addElement(table)
    book.save(str(path))
