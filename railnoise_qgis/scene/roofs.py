"""Long buildings on a slope, whose roofs step up with it. The rule is ours."""

import numpy as np
import shapely

from ..arrays import Array

LONG = 30.0  # m; a shorter side of a building has one roof
FALL = 1.0  # m of terrain under a building from which its roof steps
STEP = 0.4  # m that a roof steps by, unless its parts would be shorter than
SHORTEST = 10.0  # m


def cut_along_slope(footprint: shapely.Polygon, xy: Array, terrain: Array) -> Array:
    """The parts of a footprint that each get a roof, given the terrain's elevation at points on its outline."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(footprint))
    sides = corners[[1, 3]] - corners[0]
    shares = np.linalg.solve(sides.T, (xy - corners[0]).T).T
    lengths = np.hypot(*sides.T)
    rises = np.linalg.lstsq(np.column_stack([shares, np.ones(len(xy))]), terrain)[0][:2]
    # Along the longer side, a hump or a dip counts too.
    falls = np.where(lengths == lengths.max(), np.ptp(terrain - (shares * rises)[:, lengths.argmin()]), np.abs(rises))
    number = np.where((lengths > LONG) & (falls >= FALL), np.minimum(np.ceil(falls / STEP), lengths // SHORTEST), 1)
    if (number == 1).all():
        return np.array([footprint], object)
    cuts = [np.r_[-0.01, np.arange(1, n) / n, 1.01] for n in number]
    nodes = corners[0] + cuts[0][:, None, None] * sides[0] + cuts[1][None, :, None] * sides[1]
    cells = shapely.polygons(np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], axis=2))
    parts = shapely.get_parts(shapely.intersection(footprint, cells.ravel()))
    return parts[shapely.area(parts) > 1e-3]
