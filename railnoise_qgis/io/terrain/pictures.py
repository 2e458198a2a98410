"""Tell pictures from elevations. These rules are ours."""

import numpy as np

from ...arrays import Array
from ...core.errors import InputError
from ...core.messages import msg

LEVEL_GREY = 180.5  # of level ground in a hillshade, whose sun stands at 45 degrees: 255 sin 45
SHADE = 15.0  # of 255, by which a hillshade's slopes are both lighter and darker


def refuse_colours(name: str) -> InputError:
    """The error for a raster of colours."""
    return InputError(
        msg("dem: {name} is a colour picture, and holds no elevations. Give the elevation model itself.", name=name)
    )


def check_for_shading(name: str, z: Array, cell: float, has_bytes: bool) -> None:
    """Refuse a sample of adjacent cells, `cell` metres wide, that seems to be greys."""
    known = z[~np.isnan(z)]
    if not len(known) or known.min() < 0 or known.max() > 255 or known.min() == known.max():
        return
    steps = np.abs(np.concatenate([np.diff(z, axis=0).ravel(), np.diff(z, axis=1).ravel()]))
    steep = (steps > max(cell, 2)).sum() / len(known)
    grey, darkest, lightest = np.median(known), known.min(), known.max()
    is_shaded = darkest < grey - SHADE and lightest > grey + SHADE
    if has_bytes:
        is_picture = abs(grey - LEVEL_GREY) < (SHADE if is_shaded else 2) or (steep > 0.02 and is_shaded)
        is_picture |= darkest <= 1 and lightest >= 254
    else:
        is_picture = is_shaded and ((abs(grey - LEVEL_GREY) < 3 and steep > 0.01) or steep > 0.8)
    if is_picture:
        raise InputError(
            msg(
                "dem: {name} seems to be a hillshade or another grey picture, with values from {low:g} to {high:g}. "
                "Give the elevation model itself. If these are elevations, say their unit (--dem-unit).",
                name=name,
                low=darkest,
                high=lightest,
            )
        )
