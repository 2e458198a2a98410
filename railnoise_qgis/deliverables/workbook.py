"""Write the workbook. Numbers are numbers, rounded as they are shown, and no text is ever taken for a formula."""

import functools
import itertools
from pathlib import Path
from typing import Any

import xlsxwriter

from ..core.errors import WriteError
from ..core.messages import msg
from ..core.voice import Voice
from . import finding
from .blocks import Over, Table, rounded, without_folders
from .buildings import Assessment
from .page import byline
from .sheets import sheets

MOST_ROWS = 1_000_000  # of a sheet; a longer table goes on in another
LONGEST_NAME = 31  # characters of a sheet
WIDEST = 48  # characters of a column
_HEAD = {"bold": True, "bg_color": "#dfe6ee", "text_wrap": True, "valign": "vcenter"}
_OVER = {"bold": True, "bg_color": "#fbe0da"}


def write_workbook(path: Path, assessment: Assessment, voice: Voice) -> None:
    """A summary with the caveats, and a sheet for each table."""
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as book:
            book.set_properties({"title": voice.say(assessment.dossier.title)})
            writer = _Writer(book, voice)
            writer.summary(assessment)
            for table in sheets(assessment):
                writer.sheets(table)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise WriteError(path) from error


class _Writer:
    def __init__(self, book: Any, voice: Voice) -> None:
        self._book, self._voice = book, voice
        self._style = functools.cache(lambda **how: book.add_format(how))

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")
        return sheet

    def summary(self, assessment: Assessment) -> None:
        say, dossier = self._voice.say, assessment.dossier
        sheet, table = self._sheet(say(msg("Overview"))), finding.summary(assessment)
        last = max(len(table.columns) - 1, 6)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 26)
        sheet.set_column(1, last, 17)
        sheet.write_string(0, 0, say(dossier.title), self._style(bold=True, font_size=15))
        sheet.write_string(1, 0, say(byline(assessment, self._voice)))
        row = 3
        if table.rows:
            sheet.write_string(row, 0, say(table.title), self._style(bold=True))
            row = self._rows(sheet, self._header(sheet, row + 1, table), table, table.rows) + 1
        for heading, texts in (
            (msg("Variants compared"), [say(finding.describe(case)) for case in dossier.cases[1:]]),
            (msg("Caveats"), [without_folders(say(own)) for own in finding.caveats(dossier, self._voice, None)]),
        ):
            if texts:
                sheet.write_string(row, 0, say(heading), self._style(bold=True))
                for k, text in enumerate(texts, row + 1):
                    sheet.set_row(k, 15 * (len(text) // 120 + 1) + 2)
                    self._merged(sheet, k, 0, last, text, self._style(text_wrap=True, valign="top"))
                row += len(texts) + 2

    def sheets(self, table: Table) -> None:
        say = self._voice.say
        for part, start in enumerate(range(0, len(table.rows), MOST_ROWS), 1):
            number = f" {part}" * (part > 1)
            sheet = self._sheet(say(table.title)[: LONGEST_NAME - len(number)] + number)
            rows = table.rows[start : start + MOST_ROWS]
            for k, column in enumerate(table.columns):
                texts = {row[k] for row in rows if isinstance(row[k], str)}
                words = [len(word) + 2 for word in say(column.title).split()]
                group = len(say(column.group)) // sum(own.group == column.group for own in table.columns) * 2 // 3
                sheet.set_column(k, k, min(max([9, group, *words, *(len(say(text)) for text in texts)]) + 3, WIDEST))
            first = self._header(sheet, 0, table)
            sheet.freeze_panes(first, 0)
            sheet.repeat_rows(0, first - 1)
            sheet.autofilter(first - 1, 0, self._rows(sheet, first, table, rows) - 1, len(table.columns) - 1)

    def _merged(self, sheet: Any, row: int, first: int, last: int, text: str, style: Any) -> None:
        if last > first:
            sheet.merge_range(row, first, row, last, "", style)
        sheet.write_string(row, first, text, style)

    def _header(self, sheet: Any, row: int, table: Table) -> int:
        """Returns the first row under it."""
        say, start = self._voice.say, 0
        if any(column.group for column in table.columns):
            sheet.set_row(row, 32)
            for group, own in itertools.groupby(column.group for column in table.columns):
                end = start + len(list(own))
                self._merged(sheet, row, start, end - 1, say(group), self._style(**_HEAD, align="center", left=1))
                start = end
            row += 1
        sheet.set_row(row, 48)
        for k, column in enumerate(table.columns):
            align = "left" if column.decimals is None else "right"
            sheet.write_string(
                row, k, say(column.title), self._style(**_HEAD, align=align, indent=int(align == "left"), bottom=1)
            )
        return row + 1

    def _rows(self, sheet: Any, first: int, table: Table, rows: Any) -> int:
        """Returns the first row under them."""
        say, styles = functools.lru_cache(None, typed=True)(self._voice.say), []
        for column in table.columns:
            form = "#,##0" + ("." + "0" * column.decimals if column.decimals else "")
            form = f"+{form};-{form};{form}" if column.is_signed else form
            styles.append((self._style(num_format=form), self._style(num_format=form, **_OVER)))
        text_style = self._style(num_format="@", indent=1)
        for row, values in enumerate(rows, first):
            for k, (column, value) in enumerate(zip(table.columns, values, strict=True)):
                if isinstance(value, str):
                    sheet.write_string(row, k, say(value), text_style)
                elif value is not None and (number := rounded(value, column.decimals or 0)) is not None:
                    sheet.write_number(row, k, number, styles[k][isinstance(value, Over)])
        return first + len(rows)
