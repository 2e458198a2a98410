"""What the files behind a VRT state. GDAL passes on only what the VRT repeats, and gives 0 between the files."""

import html
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array

MAX_OPEN = 32  # files


class _Part(NamedTuple):
    """A source. Its boxes are left, top, width and height in cells, in the file (`taken`) and in the VRT (`placed`)."""

    source: str
    band: int
    taken: tuple[float, ...]
    placed: tuple[float, ...]
    is_copied: bool  # the VRT does not compute other values from it
    own_no_data: float  # by the VRT, or NaN


class Parts:
    """The sources of a VRT's band. `open_band` makes a `Band` of a file and a band's number."""

    def __init__(self, parts: list[_Part], open_band: Callable[[str, int], Any]) -> None:
        self._parts, self._open_band = parts, open_band
        self._boxes = np.array([part.placed for part in parts])
        self._open: dict[tuple[str, int], Any] = {}

    @staticmethod
    def of(dataset: Any, band: int, open_band: Callable[[str, int], Any]) -> "Parts | None":
        """None for any raster but a VRT that puts files side by side."""
        if dataset.driver != "VRT" or "VRTDerivedRasterBand" in "".join(dataset.tags(ns="xml:VRT").values()):
            return None
        parts = []
        for text in dataset.tags(band, ns="vrt_sources").values():
            name = re.search(r"<SourceFilename([^>]*)>(.*?)</", text, re.DOTALL)
            number, no_data = re.search(r"<SourceBand>(\d+)<", text), re.search(r"<NODATA>(.*?)<", text)
            if not name or not number:
                return None
            source = html.unescape(name[2])
            source = str(Path(dataset.name).parent / source) if 'relativeToVRT="1"' in name[1] else source
            taken, placed = _box(text, "SrcRect"), _box(text, "DstRect")
            if not taken or not placed:
                whole = open_band(source, int(number[1]))
                taken = taken or (0, 0, whole.dataset.width, whole.dataset.height)
                placed = placed or (0, 0, *taken[2:])
                whole.close()
            is_copied = not re.search(r"<(Scale|LUT|Exponent|ColorTable|Kernel)", text)
            parts.append(
                _Part(source, int(number[1]), taken, placed, is_copied, float(no_data[1]) if no_data else np.nan)
            )
        return Parts(parts, open_band) if parts else None

    def close(self) -> None:
        """Release the files."""
        while self._open:
            self._open.popitem()[1].close()

    def complete(self, rows: range, columns: range, values: Array, is_scaled: bool) -> tuple[Array, Array]:
        """The VRT's `values` for adjacent cells with NaN where no file has data, and their metres per unit or NaN.

        Unless the VRT `is_scaled` itself, a file's scale and offset count.
        """
        found, factors = np.full_like(values, np.nan), np.full(values.shape, np.nan)
        left, top, width, height = self._boxes.T
        meets = (left < columns.stop) & (left + width > columns.start) & (top < rows.stop) & (top + height > rows.start)
        for part in (self._parts[k] for k in np.flatnonzero(meets)):
            band = self._band(part)
            down, own_rows = _nearest(rows, part.placed[1::2], part.taken[1::2], band.dataset.height)
            across, own_columns = _nearest(columns, part.placed[::2], part.taken[::2], band.dataset.width)
            if not len(own_rows) or not len(own_columns):
                continue
            stored, scaled, factor = band.read(*(range(own[0], own[-1] + 1) for own in (own_rows, own_columns)))
            picked = np.ix_(own_rows - own_rows[0], own_columns - own_columns[0])
            factor, stored, scaled = np.broadcast_to(factor, stored.shape)[picked], stored[picked], scaled[picked]
            with np.errstate(over="ignore"):
                known = ~np.isnan(scaled) & (stored != np.float32(part.own_no_data))
            shown = values[down, across]
            if part.is_copied and not is_scaled:
                is_exact = part.taken[2:] == part.placed[2:] or (stored != scaled)[known].any()
                shown = np.where(np.isnan(shown), np.nan, scaled) if is_exact else shown
            found[down, across][known] = shown[known]
            factors[down, across][known] = factor[known] if part.is_copied else np.nan
        return found, factors

    def _band(self, part: _Part) -> Any:
        key = part.source, part.band
        self._open[key] = self._open.pop(key, None) or self._open_band(*key)
        if len(self._open) > MAX_OPEN:
            self._open.pop(next(iter(self._open))).close()
        return self._open[key]


def _box(text: str, tag: str) -> tuple[float, ...]:
    found = re.search(rf"<{tag} ([^>]*)>", text)
    values = dict(re.findall(r'(\w+)="(.*?)"', found[1])) if found else {}
    return tuple(float(values[key]) for key in ("xOff", "yOff", "xSize", "ySize") if key in values)


def _nearest(cells: range, placed: tuple[float, ...], taken: tuple[float, ...], size: int) -> tuple[slice, Array]:
    """Along one axis: those of the VRT's cells whose centre lies on a file, and the file's cell under each."""
    share = (np.array(cells) + 0.5 - placed[0]) / placed[1]
    own = np.floor(taken[0] + share * taken[1] + 1e-6).astype(int)
    inside = np.flatnonzero((share >= 0) & (share < 1) & (own >= 0) & (own < size))
    return slice(inside[0], inside[-1] + 1) if len(inside) else slice(0), own[inside]
