"""The height rules: `height` is above the terrain; where a feature has none, its Z is an absolute elevation."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..feedback import log
from ..jit.compiler import Array
from ..scene.terrain import FlatRelief, Relief
from .layers import Features


@dataclass(frozen=True)
class Plausible:
    """How far above the terrain [m] the Z of a `thing` may lie.

    Each feature must reach `least` somewhere and may nowhere exceed `most`. The layer's median must lie from
    `usual_least` to `usual_most`, which catches a Z that is a height, the ground itself, or in feet.
    """

    thing: str
    least: float
    most: float
    usual_least: float
    usual_most: float


RAIL_HEAD = Plausible("rail head", -15.0, 400.0, -3.0, 60.0)
ROOF = Plausible("roof", 0.0, 900.0, 1.0, 150.0)
BARRIER_TOP = Plausible("top", 0.0, 400.0, 0.2, 60.0)
SOURCE = Plausible("source", -1.0, 500.0, -0.5, 150.0)
RECEIVER = Plausible("receiver", 0.0, 1000.0, 0.02, 150.0)


def use_z(features: Features, without_height: Array, relief: Relief, plausible: Plausible) -> Array:
    """Which of the features `without_height` have a Z, after checking that it can be an elevation on this terrain."""
    table, size = features.table, len(features.geometries)
    candidates = np.flatnonzero(without_height & shapely.has_z(features.geometries))
    xyz, owner = shapely.get_coordinates(features.geometries[candidates], include_z=True, return_index=True)
    owner = candidates[owner]
    has_z = np.bincount(owner, np.nan_to_num(xyz[:, 2]) != 0, size) > 0
    xyz, owner = xyz[has_z[owner]], owner[has_z[owner]]
    if not len(xyz):
        return has_z
    if (missing := ~np.isfinite(xyz[:, 2])).any():
        table.fail(int(owner[missing][0]), None, "some of its vertices have no Z. Complete them, or give a 'height'.")

    terrain = relief.sample(xyz[:, :2])
    above = xyz[:, 2] - terrain
    highest, lowest = np.full(size, -np.inf), np.full(size, np.inf)
    np.maximum.at(highest, owner, above)
    np.minimum.at(lowest, owner, above)
    usual = np.median(highest[has_z])
    wrong = has_z & ((highest < plausible.least) | (highest > plausible.most))
    if not plausible.usual_least <= usual <= plausible.usual_most:
        wrong |= has_z & ((highest < plausible.usual_least) | (highest > plausible.usual_most))
    suspect = wrong[owner] & (above == highest[owner])
    suspect |= (xyz[:, 2] == 0) & (above < min(plausible.least, -1.0))  # a Z left at 0 among real ones
    if suspect.any():
        k = int(suspect.argmax())
        table.fail(int(owner[k]), None, _explain(xyz[k, 2], terrain[k], plausible.thing, relief))
    log.info(
        f"{table.layer.name}: no 'height' for {table.describe(has_z)}; Z is the elevation of the {plausible.thing}."
    )
    if plausible.least < 0 and (buried := lowest < -0.5).any():
        log.warning(
            f"{table.layer.name}: the Z of {table.describe(buried)} lies up to {-lowest.min():.1f} m under the "
            "terrain, and is lifted onto it there. A finer DEM would show the cutting."
        )
    return has_z


def _explain(z: float, terrain: float, thing: str, relief: Relief) -> str:
    side = "above" if z >= terrain else "below"
    remedy = "Give the height above the terrain in a field 'height', or correct or drop the Z values."
    ground = f"the terrain, which is at {terrain:.1f} m there"
    if isinstance(relief, FlatRelief):
        ground, remedy = "the ground, which is at 0 m without a DEM", f"Add a DEM. Or: {remedy}"
    gap = f"{abs(z - terrain):.1f} m {side}"
    return f"its Z of {z:g} m cannot be the elevation of the {thing}: it is {gap} {ground}. {remedy}"
