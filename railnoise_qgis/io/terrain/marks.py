"""Values that stand for no data, though the file does not say so. These rules are ours."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...core.messages import msg
from .blocks import blocks_of, cells_of
from .grid import HIGHEST, LOWEST, Reading

MARKS = np.array([-99, -99.9, -99.99, -100, -999, -9999, -99999, -32767, -32768, 32767, 65535], np.float32)  # as stored
APART = 30.0  # m from all other elevations around, beyond which one of those is no data

Values = tuple[Array, Array]  # as stored, and in metres


def drop_marks(stored: Array, z: Array, reading: Reading, around: Values | None = None) -> None:
    """Set to NaN in `z` [m] what cannot be an elevation, judging by the values `around`, or else by these."""
    wrong = (z < LOWEST) | (z > HIGHEST)
    if (marked := np.isin(stored, MARKS) & ~wrong).any():
        all_stored, all_z = around or (stored, z)
        others = all_z[~np.isin(all_stored, MARKS) & (all_z >= LOWEST) & (all_z <= HIGHEST)]
        wrong |= marked & ((z < others.min(initial=np.inf) - APART) | (z > others.max(initial=-np.inf) + APART))
    if wrong.any():
        reading.warn_once(
            msg(
                "dem: values such as {z:g} cannot be elevations, and count as no-data. If they are in another unit, "
                "say so (--dem-unit).",
                z=stored[wrong][0],
            )
        )
        z[wrong] = np.nan
    is_zero = z == 0
    if reading.nodata is None and is_zero.any() and (z > APART).any() and not (z[~is_zero] <= APART).any():
        reading.warn_once(
            msg("dem: cells of 0 m lie far under all others. If they mean no data, say so (--dem-nodata).")
        )


def read_without_marks(
    read: Callable[[range, range], Values], shape: tuple[int, int], rows: range, columns: range, reading: Reading
) -> Array:
    """The elevations [m] of some cells of a raster, after `drop_marks`."""
    stored, z = read(rows, columns)
    if not (np.isin(stored, MARKS) & (z >= LOWEST) & (z <= HIGHEST)).any():
        drop_marks(stored, z, reading)
        return z
    for top, left, part, _ in blocks_of(rows, columns):
        block = cells_of(top, left, shape)  # a mark is judged within that, and not by what happens to be read with it
        drop_marks(stored[part], z[part], reading, read(*block) if np.isin(stored[part], MARKS).any() else None)
    return z
