"""Faces: runs of walls that adjoin and bend only gently, and so reflect as one. They may belong to several houses."""

import numpy as np
import shapely

from ....arrays import Array, Records, record_type, records
from ....scene.arrays import NONE
from ....scene.lines import GENTLE, SNAP
from ....scene.obstacles import wall_ends

# What adjoins one end of a wall: the `end` of another, or NONE, the sine of the `bend` there, and the length [m] of the
# face `beyond`. The end e of the wall w has the number 2 w + e, so n ^ 1 is the other end of the wall that n is on.
JOINT = record_type(end="i8", bend="f8", beyond="f8")
DOUBLINGS = 12  # a face is followed over 2^12 walls, and a ring is as good as endless


def find_joints(walls: Records) -> Records:
    """A JOINT for each end of the walls. Where several could adjoin, the two that are most in line do."""
    xy = wall_ends(walls).reshape(-1, 2) @ (1, 1j)
    ends = np.arange(len(xy))
    outwards = xy - xy[ends ^ 1]
    lengths = np.abs(outwards)
    places = shapely.points(xy.real, xy.imag)
    own, other = shapely.STRtree(places).query(places, "dwithin", SNAP)
    turn = -outwards[other] / outwards[own] * lengths[own] / lengths[other]
    fits = (turn.real > GENTLE) & _may_join(walls, own, other)
    order = np.argsort(turn.real[fits], kind="stable")
    joints = records(JOINT, len(xy), end=np.full(len(xy), NONE))
    joints["end"][own[fits][order]] = other[fits][order]
    joints["bend"][own[fits][order]] = np.abs(turn.imag[fits][order])
    joints["end"][joints["end"][joints["end"]] != ends] = NONE

    is_free = joints["end"] == NONE
    beyond = np.where(is_free, 0.0, lengths[joints["end"]])
    following = np.where(is_free, ends, joints["end"] ^ 1)
    for _ in range(DOUBLINGS):
        beyond, following = beyond + beyond[following], following[following]
    joints["beyond"] = beyond
    return joints


def _may_join(walls: Records, own: Array, other: Array) -> Array:
    """Which pairs of ends belong to walls that look to the same side, and both stand or both float on a deck."""
    first, second = walls[own // 2], walls[other // 2]
    is_mirror = walls["is_screen"] | (walls["deck"] == 0)
    same_side = first["thin"] | second["thin"] | (own % 2 != other % 2)
    return same_side & (first["deck"] == second["deck"]) & is_mirror[own // 2] & is_mirror[other // 2]
