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
USUAL_HEIGHT = 10.0  # m


def use_z(
    features: Features, without_height: Array, relief: TerrainModel, plausible: Plausible, height: Array | None = None
) -> Array:
    """Which of the features `without_height` have a Z, after checking that it can be an elevation on this terrain.

    A Z that is missing in part is completed in the features, so take their parts only afterwards. With the
    `height` of the others, a few features whose Z cannot be a top count as having none.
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

    if height is not None and has_z.sum() < (height > 0).sum():
        wrong = has_z if _z_is_no_top(features, height, relief) else wrong
        if wrong.any():
            log.warning(
                msg(
                    "{layer}: {features} have no 'height', and their Z is not that of a top on this terrain, so it is "
                    "not used.",
                    layer=table.layer.name,
                    features=table.describe(wrong),
                )
            )
    else:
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
    if plausible is not RAIL_HEAD:
        _note_one_z(features, has_z, xyz[has_z[owner], 2], terrain[has_z[owner]], plausible)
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


def is_flat(relief: TerrainModel) -> bool:
    """Whether there is no DEM."""
    return isinstance(relief.bare if isinstance(relief, BuiltTerrain) else relief, FlatTerrain)


def _z_is_no_top(features: Features, height: Array, relief: TerrainModel) -> bool:
    """Whether the features that have both show that the layer's Z is not the terrain plus the height."""
    rows = np.flatnonzero((height > 0) & shapely.has_z(features.geometries))
    xyz, owner = shapely.get_coordinates(features.geometries[rows], include_z=True, return_index=True)
    known = (xyz[:, 2] > LOWEST) & (xyz[:, 2] != 0)
    gaps = xyz[known, 2] - relief.sample(xyz[known, :2]) - height[rows[owner[known]]]
    return bool(known.any() and abs(np.median(gaps)) > np.median(height[rows]) / 2)


def _note_one_z(features: Features, rows: Array, z: Array, terrain: Array, plausible: Plausible) -> None:
    """One Z for a whole layer is likely a height: if it is small, or for receivers if the terrain is uneven."""
    is_uneven, is_small = np.ptp(terrain) > 1.0, 0 < z[0] <= USUAL_HEIGHT and np.abs(terrain).max() > 0.3
    if not np.ptp(z) and ((is_uneven or is_small) if plausible is RECEIVER else (is_uneven and is_small)):
        log.warning(
            msg(
                "{layer}: {features} all have a Z of {z:g} m, which counts as an elevation, {least:.1f} to {most:.1f} "
                "m above the terrain. If it is a height, put it in a field 'height'.",
                layer=features.table.layer.name,
                features=features.table.describe(rows),
                z=z[0],
                least=z[0] - terrain.max(),
                most=z[0] - terrain.min(),
            )
        )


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
    if is_flat(relief):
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
