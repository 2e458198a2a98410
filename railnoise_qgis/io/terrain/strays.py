"""Contour lines and spot heights that are out of step with all those around them. This rule is ours."""

import numpy as np
import pandas as pd

from ...arrays import Array

STEPS, LEAST = 4, 5.0  # a stray lies more than so many of its neighbours' steps from them, and more than so many metres
MOST = 0.8  # of a feature's links to others, which must all lead that far up, or all down
STEEP = 1.0  # the slope from a stray point; a gentler one may be a summit


def find_strays(xyz: Array, owner: Array, triangles: Array) -> pd.DataFrame:
    """The level features that stand out, by their number, with their elevation `z` and that `around` them.

    `owner` has the feature of each point, and `triangles` their points by number.
    """
    start, end = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    is_link = owner[start] != owner[end]
    start, end = start[is_link], end[is_link]
    own, other, rise = owner[start], owner[end], xyz[start, 2] - xyz[end, 2]
    size = owner.max() + 1
    step, low, high = np.full(size, np.inf), np.full(size, np.inf), np.full(size, -np.inf)
    np.minimum.at(step, own, np.where(rise == 0, np.inf, np.abs(rise)))
    np.minimum.at(low, owner, xyz[:, 2])
    np.maximum.at(high, owner, xyz[:, 2])
    is_far = (np.abs(rise) > np.maximum(STEPS * step[other], LEAST)) & (low == high)[own]
    # A neighbour that is level with all its others has no step but the one to the stray.
    is_far |= (np.abs(rise) > STEPS * max(LEAST, np.median(step))) & (np.abs(rise) == step[other]) & (low == high)[own]
    far = np.flatnonzero(is_far)
    is_point = np.bincount(owner)[own[far]] == 1
    far = far[~is_point | (np.abs(rise[far]) > STEEP * np.hypot(*(xyz[start[far], :2] - xyz[end[far], :2]).T))]
    lean = np.abs(np.bincount(own[far], np.sign(rise[far]), size))
    far = far[(lean > MOST * np.bincount(own, minlength=size))[own[far]]]
    return pd.DataFrame({"z": xyz[start[far], 2], "around": xyz[end[far], 2]}).groupby(own[far]).median()
