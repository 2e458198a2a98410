"""Text files with a line of x, y and z for each point."""

import codecs
import io
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ..formats import limits
from .files import File
from .grid import metres_per

HEAD_BYTES, HEADER_SEARCH = 200_000, 50  # the latter in lines
MAX_BYTES = 2_000_000_000
ELEVATION_NAMES = (
    *("z", "elevation", "elev", "ele", "altitude", "alti", "alt", "height", "h", "contour", "level"),
    *("cote", "élévation", "hoehe", "höhe", "hohe", "hoogte"),
)
_NAMES = (
    ("x", "e", "east", "easting", "lon", "long", "longitude", "rechtswert", "ostwert", "rw", "ost", "est"),
    ("y", "n", "north", "northing", "lat", "latitude", "hochwert", "nordwert", "hw", "nord"),
    ELEVATION_NAMES,
)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_MISSING = ("", "nan", "na", "n/a", "null", "-")


class Layout(NamedTuple):
    """The `separator` or None for blanks, the lines before the data, the `columns` of x, y and z, and z's `unit`."""

    separator: str | None
    skipped: int
    columns: tuple[int, ...]
    unit: str

    def cells(self, line: str) -> list[str]:
        """The cells of a line, with decimal points."""
        line = line.partition("#")[0]
        return [
            cell.strip("\"' \t")
            for cell in (line if self.separator == "," else line.replace(",", ".")).split(self.separator)
        ]

    def point(self, line: str) -> list[float] | None:
        """The x, y and z of a line, if it has them."""
        cells = self.cells(line)
        own = [cells[k] for k in self.columns if k < len(cells) and _NUMBER.fullmatch(cells[k])]
        return list(map(float, own)) if len(own) == 3 else None


def text_of(file: File, most: int = MAX_BYTES + 1) -> bytes:
    """The text with plain line ends, and one byte for each digit."""
    data = file.content(most)
    limits.check_size("dem", len(data), MAX_BYTES, "bytes")
    is_marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if is_marked or b"\0" in data[:2]:
        data = data.decode("utf-16" if is_marked else "utf-16-le" if data[0] else "utf-16-be", "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def head_of(file: File) -> list[str]:
    """The first whole lines."""
    return text_of(file, HEAD_BYTES).decode(errors="replace").split("\n")[:2000]


def layout_of(lines: list[str]) -> Layout | None:
    """How the lines are to be read, or None if they hold no points. Without names, x, y and z come first."""
    if any(line.lower().split()[:1] in (["ncols"], ["north:"], ["dsaa"]) for line in lines[:8]):  # grids with a header
        return None
    for number, line in enumerate(lines[:HEADER_SEARCH]):
        for separator in (";", "|", ",") if re.search(r",\s", line) else (";", "|", None, ","):
            plain = Layout(separator, number, (0, 1, 2), "")
            if sum(bool(_NUMBER.fullmatch(cell)) for cell in plain.cells(line)) < 3:
                continue
            if separator == "," and re.search(r'"[-+\d.]+,', line):  # a comma within a number
                return None
            named = (_named(plain, lines[k : number + 1], k) for k in range(number)[::-1])
            if (layout := next(filter(None, named), plain)).point(line):
                return layout
    return None


def _named(layout: Layout, lines: list[str], number: int) -> Layout | None:
    """The layout by a header, if the first of some lines is one that names all three. `number` lines are above it."""
    names = layout.cells(re.sub(r" +(?=[(\[])", "", lines[0].lstrip("#/ ").casefold()))
    starts = [re.split(r"[\W_]", name)[0] for name in names]
    columns = [next((starts.index(name) for name in known if name in starts), None) for known in _NAMES]
    if None in columns:
        return None
    found = tuple(k for k in columns if k is not None)
    below = [layout.cells(line) for line in lines[1:]]
    start = next(k for k, cells in enumerate(below) if any(map(_NUMBER.fullmatch, cells)))
    units = (cells[found[2]] for cells in (names, *below[:start]) if len(cells) == len(names))
    return Layout(layout.separator, number + 1 + start, found, next(filter(metres_per, units), ""))


def read_points(file: File, layout: Layout) -> Array:
    """The x, y and z as stored, shape (n, 3), of the lines that have all three."""
    body = text_of(file).split(b"\n", layout.skipped)[-1]
    try:
        frame = pd.read_csv(
            io.BytesIO(body if layout.separator == "," else body.replace(b",", b".")),
            sep=layout.separator or r"\s+",
            header=None,
            dtype=dict.fromkeys(layout.columns, float),
            comment="#",
            skipinitialspace=True,
            na_values=["-"],
            encoding="latin-1",
        )
        xyz = frame[list(layout.columns)].to_numpy(float)
    except (ValueError, KeyError):
        xyz = _line_by_line(file, body, layout)
    is_whole = np.isfinite(xyz).all(axis=1)
    if lacking := int((~is_whole & ~np.isnan(xyz).all(axis=1)).sum()):
        log.warning(
            msg("dem: in {name}, lines that lack x, y or z are left out: {number:,}.", name=file.name, number=lacking)
        )
    return xyz[is_whole]


def _line_by_line(file: File, body: bytes, layout: Layout) -> Array:
    """The slow way, which passes over lines without a number, such as a repeated header, and names any other fault."""
    lines = body.decode(errors="replace").split("\n")
    points, width = [], max(len(layout.cells(line)) for line in lines[:2])
    for number, line in enumerate(lines, layout.skipped + 1):
        cells, point = layout.cells(line), layout.point(line)
        if point and not any(cells[width:]):
            points.append(point)
        elif not point and all(cell.lower() in _MISSING or _NUMBER.fullmatch(cell) for cell in cells):
            points.append([0.0 if any(cells) else np.nan, np.nan, np.nan])
        elif any(map(_NUMBER.fullmatch, cells)):
            raise InputError(
                msg(
                    "dem, line {number} of {name}: '{line}' is not x, y and z like those before. Mend that line.",
                    number=number,
                    name=file.name,
                    line=line.strip()[:80],
                )
            )
    return np.array(points)
