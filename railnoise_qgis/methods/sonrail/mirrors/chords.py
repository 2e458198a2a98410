"""Chords: a few straight lines that stand for the many pieces of a track while places are drawn on it."""

import numpy as np
import shapely

from ....arrays import Records, record_type, records
from ....jit.compiler import inline

# It stands for the source lines from `first` to `last`, which have one power and together this `length` [m].
CHORD = record_type(**dict.fromkeys(("x0", "y0", "x1", "y1", "length"), "f8"), first="i8", last="i8")
BULGE = 0.5  # m by which the lines may leave their chord
STRETCH = 200.0  # m; chords end at its multiples along a track, so they do not depend on how much of that is in reach


def find_chords(lines: Records) -> Records:
    """The CHORD records of all the lines."""
    if not len(lines):
        return records(CHORD, 0)
    before, after = lines[:-1], lines[1:]
    goes_on = (before["first"] == after["first"]) & (before["start"] // STRETCH == after["start"] // STRETCH)
    goes_on &= np.hypot(before["x1"] - after["x0"], before["y1"] - after["y0"]) < 1e-6
    chain = np.cumsum(np.r_[False, ~goes_on])
    numbers = np.arange(len(lines))  # as Z, which simplifying keeps, they tell which corners are left
    corners = np.column_stack([lines["x0"], lines["y0"], numbers, lines["x1"], lines["y1"], numbers + 1])
    chains = shapely.linestrings(corners.reshape(-1, 3), indices=np.repeat(chain, 2))
    kept = np.unique(shapely.get_coordinates(shapely.simplify(chains, BULGE), include_z=True)[:, 2]).astype(int)
    first, last = kept[:-1], kept[1:] - 1
    ends = {axis + end: lines[axis + end][own] for axis in "xy" for end, own in (("0", first), ("1", last))}
    return records(CHORD, len(first), first=first, last=last, length=np.add.reduceat(lines["length"], first), **ends)


@inline
def place_on_lines(lines: Records, first: int, last: int, metres: float) -> tuple[int, float]:
    """The line that lies so many metres along those of a chord, and the share of its length there."""
    while first < last and metres > lines[first].length:
        metres -= lines[first].length
        first += 1
    return first, min(metres / lines[first].length, 1.0)
