"""Name a terrain that no land is like: one in a smaller unit than it seems, or slopes. These rules are ours."""

import re
from pathlib import PurePath

import numpy as np
import pyproj

from ...arrays import Array
from ...core.feedback import log
from ...core.messages import msg

SHEER = 2.0  # the slope of a rock face, 63 degrees
FEWEST = 400  # cells, for anything to be told from them
# West, south, east and north [degrees], and an elevation [m] that no land with a railway reaches there.
CEILINGS = (
    (2.0, 51.3, 7.0, 54.0, 300.0),  # the Netherlands
    (2.0, 52.5, 30.0, 57.5, 400.0),  # the plains around the North Sea and the Baltic
    (-5.5, 46.3, 5.3, 51.3, 950.0),  # northern France and Belgium
    (-11.0, 51.0, 30.0, 58.5, 1400.0),
    (-11.0, 36.0, 40.0, 72.0, 3800.0),
    (-180.0, -90.0, 180.0, 90.0, 5300.0),
)
_SLOPES = re.compile(r"(?<![a-z])(?:slopes?|pentes?|(?:hang)?neigung|helling)(?![a-z])")


def doubt_values(name: str, z: Array, cell: float) -> bool:
    """Warn of a sample of adjacent cells, `cell` metres wide, that is too rough for land. Returns whether it is."""
    known = z[~np.isnan(z)]
    if len(known) < FEWEST or known.min() == known.max():
        return False
    low, high = known.min(), known.max()
    is_whole = bool((known == known.round()).all())
    # Slopes start near 0, are seldom just 0, and have a crease wherever the land has a crest or a foot.
    is_creased = _share(z, 2, max(cell, 2)) > 0.005 and low < 2 and high > 10 and (known == 0).mean() < 0.5
    is_named = bool(_SLOPES.search(PurePath(name).name.casefold())) and low < 5
    if low >= 0 and high <= 300 and (is_named or (is_creased and np.median(known) < 30 and not is_whole)):
        log.warning(
            msg(
                "dem: {name} may hold slopes and no elevations, with values from {low:.3g} to {high:.3g}. Give the "
                "elevation model itself. If these are elevations, say their unit (--dem-unit).",
                name=name,
                low=low,
                high=high,
            )
        )
        return True
    # Cells this fine are not delivered in whole metres. A single wall is no slope, so it takes two steps in a row.
    sheer = _sheer_share(z, SHEER * cell)
    if sheer > (0.005 if is_whole and cell <= 5 else 0.08):
        log.warning(
            msg(
                "dem: {share:.0%} of it at the site is steeper than 60°, with elevations from {low:.0f} to {high:.0f} "
                "m. If they are in decimetres, centimetres or feet, say so (--dem-unit).",
                share=max(sheer, 0.01),
                low=low,
                high=high,
            )
        )
        return True
    return False


def _share(z: Array, order: int, limit: float) -> float:
    """The share of cells where a difference of this order is over the limit, in the direction that has most."""
    return float(max((np.abs(np.diff(z, order, axis)) > limit).sum() for axis in (0, 1)) / (~np.isnan(z)).sum())


def _sheer_share(z: Array, limit: float) -> float:
    """The share of cells with a step of over the limit on both sides, in either direction."""
    is_sheer = np.zeros(z.shape, bool)
    for own, marked in ((z, is_sheer), (z.T, is_sheer.T)):
        is_step = np.abs(np.diff(own, axis=0)) > limit
        marked[1:-1] |= is_step[1:] & is_step[:-1]
    return float(is_sheer.sum() / (~np.isnan(z)).sum())


def doubt_elevation(z: Array, crs: pyproj.CRS, place: Array) -> None:
    """Warn of a sample of elevations around a `place` that is higher than the land in that part of the world."""
    if np.isnan(z).all() or crs.geodetic_crs is None:
        return
    x, y = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*place)
    most = next((own[4] for own in CEILINGS if own[0] <= x <= own[2] and own[1] <= y <= own[3]), np.inf)
    if (usual := np.nanmedian(z)) > most:
        log.warning(
            msg(
                "dem: it puts the site at about {z:.0f} m, but the land in that region stays under {most:.0f} m. If "
                "its elevations are in decimetres, centimetres or feet, say so (--dem-unit).",
                z=usual,
                most=most,
            )
        )
