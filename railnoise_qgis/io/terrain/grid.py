"""What all forms of terrain have in common."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
import pyproj
from affine import Affine

from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import Text, msg
from ..crs import metres_per_z

LOWEST, HIGHEST = -500.0, 9000.0  # m; no land lies outside, so such a value is undeclared no-data
FOOT = 0.3048  # m
_UNITS = {
    r"mm|millimet(er|re)[sn]?": 0.001,
    r"cm|[cz]entimet(er|re)[sn]?": 0.01,
    r"dm|d[eé][cz]imet(er|re)[sn]?": 0.1,
    r"km|kilomet(er|re)[sn]?": 1000.0,
    r"(ft|foot|feet) ?us|us ?(survey )?(ft|foot|feet)": 1200 / 3937,
    r"ft|foot|feet|pieds?|fuss": FOOT,
    r"m|met(er|re)[sn]?|m[am]sl": 1.0,
}


class Grid(ABC):
    """Elevations in cells. `transform` leads from columns and rows to the `crs`, and `shape` is (rows, columns).

    A grid that `has_bytes` is stored in 8 bits, as pictures are.
    """

    name: str
    crs: pyproj.CRS
    transform: Affine
    shape: tuple[int, int]
    has_bytes = False

    @abstractmethod
    def read(self, rows: range, columns: range) -> Array:
        """A new array of float32 with the elevations [m] of some cells within the grid, and NaN for no data.

        No value may depend on which other cells are read with it.
        """

    def spans(self, rows: range, columns: range) -> Array:
        """Which of the cells lie within the data's outline, so that no data there is a hole."""
        return np.ones((len(rows), len(columns)), bool)

    def close(self) -> None:  # noqa: B027 (most grids hold nothing)
        """Release any file and memory. The grid can still be read."""


def overlap(wanted: range, start: int, size: int) -> tuple[slice, range]:
    """Where so many cells from `start` lie among the `wanted`, and those wanted cells counted from `start`."""
    first, last = (min(max(-((wanted.start - end) // wanted.step), 0), len(wanted)) for end in (start, start + size))
    own = wanted[first:last]
    return slice(first, last), range(own.start - start, own.stop - start, own.step)


def read_padded(grid: Grid, rows: range, columns: range) -> Array:
    """`Grid.read` for cells that may lie beyond the rim, where there is no data."""
    z = np.full((len(rows), len(columns)), np.nan, np.float32)
    (down, rows), (across, columns) = overlap(rows, 0, grid.shape[0]), overlap(columns, 0, grid.shape[1])
    if rows and columns:
        z[down, across] = grid.read(rows, columns)
    return z


def metres_per(unit: str) -> float | None:
    """The length of the unit that a text such as 'cm', 'US survey foot' or 'm a.s.l.' names."""
    words = " ".join(re.findall(r"[^\W\d_]+", unit.casefold().replace("è", "e")))
    return next((metres for names, metres in _UNITS.items() if re.search(rf"\b({names})\b", words)), None)


@dataclass
class Reading:
    """What the user says of the terrain's values, which goes before what its files state."""

    unit: str | None = None
    nodata: float | None = None
    _warned: set[str] = field(default_factory=set)

    def warn_once(self, text: Text) -> None:
        """Warn, unless the same was said with other values."""
        if text.template not in self._warned:
            self._warned.add(text.template)
            log.warning(text)

    def stated_factor(self, unit: str, crs: pyproj.CRS | None) -> float | None:
        """Metres per stored value by the user, or else by a file's `unit` and its CRS; None if none of them says."""
        if self.unit:
            return metres_per(self.unit)
        own, by_crs = metres_per(unit), metres_per_z(crs) if crs else None
        if own and by_crs and abs(own / abs(by_crs) - 1) > 1e-3:
            raise InputError(
                msg(
                    "dem: its values are said to be in '{unit}', but its CRS has another unit for them. Say which "
                    "it is (--dem-unit).",
                    unit=unit,
                )
            )
        if not own and unit.strip().casefold() not in ("", "unknown", "unspecified", "none"):
            self.warn_once(
                msg(
                    "dem: its unit, '{unit}', is no length that we know, and is ignored. If it holds elevations, "
                    "say their unit (--dem-unit).",
                    unit=unit,
                )
            )
        return by_crs or own

    def factor(self, stated: float | None, crs: pyproj.CRS) -> float:
        """The `stated_factor`, or else 1. The log is told."""
        if stated is None and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
            self.warn_once(
                msg(
                    "dem: its CRS is in feet, but its elevations name no unit and are taken as metres. Say which "
                    "it is (--dem-unit)."
                )
            )
        elif stated not in (None, 1):
            log.info(msg("dem: its elevations are converted from units of {metres:.7g} m.", metres=stated))
        return stated or 1.0
