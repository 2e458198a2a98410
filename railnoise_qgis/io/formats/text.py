"""Text files as people save them: any Unicode or the Windows code page, and CSV with any usual separator."""

import codecs
import csv
import io
import itertools
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path

from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from . import limits
from .cells import INVISIBLE, Grid

SEPARATORS = ",;\t|"
HEADER_SEARCH = 60  # lines that may stand above the header
MAX_COLUMNS = 500  # that are searched for it
CODE_PAGES = ("utf-8", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac-roman")
# Bytes that Windows-1252 leaves open keep their number, so that the decoding can be undone.
_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 160)}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, what: str, most: int = limits.TABLE_BYTES, encoding: str | None = None) -> str:
    """The file's text, with plain line ends. `what` names the input in messages."""
    try:
        limits.check_size(what, path.stat().st_size, most, "bytes")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            msg(
                "{what}: cannot read {path}: {strerror}. Check the path.", what=what, path=path, strerror=error.strerror
            )
        ) from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding or "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(
            msg("{what}: '{encoding}' is not an encoding. Write it as in cp1250.", what=what, encoding=encoding)
        ) from None
    except UnicodeError:
        log.warning(
            msg(
                "{what}: {name} is not Unicode, and is read as Windows-1252. If names look wrong, save as UTF-8.",
                what=what,
                name=path.name,
            )
        )
        text = data.decode("latin-1").translate(_WINDOWS_1252)
    if "\0" in text:
        raise InputError(msg("{what}: {path} is not a text file. Save it as text in UTF-8.", what=what, path=path))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def respellings(text: str) -> Iterator[str]:
    """A text, and what it would be if its file had been read in the wrong code page."""
    yield text
    if not text.isascii():
        data = text.translate({ord(letter): code for code, letter in _WINDOWS_1252.items()}).encode(
            "latin-1", "replace"
        )
        yield unicodedata.normalize("NFC", text)
        yield from (data.decode(page, "replace") for page in CODE_PAGES)


def field_key(name: object) -> str:
    """A field's name without case, stray spaces or a unit in brackets: 'Track ID ' and 'track_id' are the same."""
    return "_".join(str(name).split("(")[0].split("[")[0].casefold().replace("-", " ").split())


def read_grid(path: Path, what: str, score: Callable[[list[str]], int], encoding: str | None = None) -> Grid:
    """A CSV file's cells as text, by line number.

    The separator is the one that gives some line the best `score` as a header.
    """
    text = read_text(path, what, encoding=encoding)
    text = text if text.isascii() else text.translate(INVISIBLE)
    limits.check_size(what, text.count("\n"), limits.ROWS, "lines")
    head = text.split("\n", HEADER_SEARCH)[:HEADER_SEARCH]

    def merit(line: int, separator: str) -> tuple[int, bool, int, int]:
        cells = [cell.strip("\"' ") for cell in head[line].split(separator, MAX_COLUMNS)]
        if separator == " " and any(other in head[line] for other in SEPARATORS):
            return -1, False, 0, 0
        return score(cells), separator != " ", len(cells), -line

    line, separator = max(itertools.product(range(len(head)), SEPARATORS + " "), key=lambda pair: merit(*pair))
    # A title is read line by line, so that a stray quote in it cannot swallow the header.
    first = line - (line > 0 and head[line].count('"') % 2 and head[line - 1].count('"') % 2)
    parts = [*head[:first], text.split("\n", first)[-1]]
    rows = {}
    for start, part in enumerate(parts):
        reader = csv.reader(io.StringIO(part), delimiter=separator, skipinitialspace=True)
        try:
            for cells in reader:
                if any(cells := [_unquoted(cell.strip()) for cell in cells]):
                    rows[start + reader.line_num] = cells
        except csv.Error as error:
            raise InputError(
                msg(
                    "{what}, line {line} of {name}: {error}. Mend that line.",
                    what=what,
                    line=start + reader.line_num,
                    name=path.name,
                    error=error,
                )
            ) from error
    limits.check_size(what, len(rows) * max(map(len, rows.values()), default=0), limits.TABLE_BYTES, "cells")
    return Grid(path.name, rows, separator)


def _unquoted(cell: str) -> str:
    """A cell without the ="…" that keeps a spreadsheet from changing it."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
