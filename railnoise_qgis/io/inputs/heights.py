"""The height rules: `height` is above the terrain; where a feature has none, its Z is an absolute elevation."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...arrays import Array
from ...core.feedback import log
from ...core.messages import Code, msg
from ...scene.formation import BuiltTerrain
from ...scene.terrain import FlatTerrain, TerrainModel
from ..formats.layers import Features
from .dem import HIGHEST, LOWEST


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


RAIL_HEAD = Plausible(msg("rail head"), -15.0, 400.0, -3.0, 60.0)
ROOF = Plausible("roof", 0.0, 900.0, 1.0, 150.0)
BARRIER_TOP = Plausible("top", 0.0, 400.0, 0.2, 60.0)
SOURCE = Plausible("source", -1.0, 500.0, -0.5, 150.0)
RECEIVER = Plausible("receiver", 0.0, 1000.0, 0.02, 150.0)


def use_z(features: Features, without_height: Array, relief: TerrainModel, plausible: Plausible) -> Array:
    """Which of the features `without_height` have a Z, after checking that it can be an elevation on this terrain.

    A Z that is missing in part is completed in the features, so take their parts only afterwards.
    """
    table, size = features.table, len(features.geometries)
    candidates = np.flatnonzero(without_height & shapely.has_z(features.geometries))
    xyz, owner = shapely.get_coordinates(features.geometries[candidates], include_z=True, return_index=True)
    owner = candidates[owner]
    is_known = (xyz[:, 2] > LOWEST) & (xyz[:, 2] < HIGHEST)  # registers write -1000 or -9999 for no Z
    has_z = np.bincount(owner, is_known & (xyz[:, 2] != 0), size) > 0
    xyz, owner, is_known = xyz[has_z[owner]], owner[has_z[owner]], is_known[has_z[owner]]
    if not len(xyz):
        return has_z
    terrain = relief.sample(xyz[:, :2])
    is_known &= (xyz[:, 2] != 0) | (terrain <= max(-plausible.least, 1.0))  # a Z left at 0 among real ones
    if not is_known.all():
        _complete(features, xyz, owner, is_known)
    above = xyz[:, 2] - terrain
    highest, lowest = np.full(size, -np.inf), np.full(size, np.inf)
    np.maximum.at(highest, owner, above)
    np.minimum.at(lowest, owner, above)
    usual = np.median(highest[has_z])
    wrong = has_z & ((highest < plausible.least) | (highest > plausible.most))
    if not plausible.usual_least <= usual <= plausible.usual_most:
        wrong |= has_z & ((highest < plausible.usual_least) | (highest > plausible.usual_most))

    def explain(row: int) -> str:
        k = np.flatnonzero(owner == row)[above[owner == row].argmax()]
        return _explain(xyz[k, 2], terrain[k], plausible.thing, relief)

    table.refuse(wrong, None, explain)
    if not (has_z := has_z & ~wrong).any():
        return has_z
    log.info(
        msg(
            "{layer}: no 'height' for {features}; Z is the elevation of the {thing}.",
            layer=table.layer.name,
            features=table.describe(has_z),
            thing=plausible.thing,
        )
    )
    if plausible is SOURCE and (buried := has_z & (lowest < -0.5)).any():
        log.warning(
            msg(
                "{layer}: the Z of {features} lies up to {value:.1f} m under the terrain, and is lifted onto it there.",
                layer=table.layer.name,
                features=table.describe(buried),
                value=-lowest[buried].min(),
            )
        )
    return has_z


def _complete(features: Features, xyz: Array, owner: Array, is_known: Array) -> None:
    """Interpolate each missing Z along its feature, in `xyz` and in the features."""
    gappy = np.isin(np.arange(len(features.geometries)), owner[~is_known])
    for row in np.flatnonzero(gappy):
        own = slice(*np.searchsorted(owner, [row, row + 1]))
        vertices, known = xyz[own], is_known[own]
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(vertices[:, :2], axis=0).T))]
        vertices[~known, 2] = np.interp(along[~known], along[known], vertices[known, 2])
        features.geometries[row] = shapely.set_coordinates(features.geometries[row : row + 1].copy(), vertices)[0]
    log.warning(
        msg(
            "{layer}: {features} have vertices without Z, or left at 0. Their Z is interpolated from the others.",
            layer=features.table.layer.name,
            features=features.table.describe(gappy),
        )
    )


def _explain(z: float, terrain: float, thing: str, relief: TerrainModel) -> str:
    remedy = msg("Give the height above the terrain in a field 'height', or correct or drop the Z values.")
    ground = msg("the terrain, which is at {terrain:.1f} m there", terrain=terrain)
    if isinstance(relief.bare if isinstance(relief, BuiltTerrain) else relief, FlatTerrain):
        ground = msg("the ground, which is at 0 m without a DEM").coded(Code.WITHOUT_DEM)
        remedy = msg("Add a DEM. Or: {remedy}", remedy=remedy)
    gap = (
        msg("{z:.1f} m above {ground}", z=z - terrain, ground=ground)
        if z >= terrain
        else msg("{terrain:.1f} m below {ground}", terrain=terrain - z, ground=ground)
    )
    return msg(
        "its Z of {z:g} m cannot be the elevation of the {thing}: it is {gap}. {remedy}",
        z=z,
        thing=thing,
        gap=gap,
        remedy=remedy,
    )
