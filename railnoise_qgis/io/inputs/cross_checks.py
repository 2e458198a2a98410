"""Checks of one input against another."""

import numpy as np
import shapely

from ...arrays import Array
from ...core.errors import InputError
from ...core.feedback import log
from ...core.messages import msg
from ...scene.obstacles import Areas
from ...scene.terrain import Bounds, TerrainModel
from .. import findings
from ..formats.layers import Features
from .buildings import roofs_and_platforms
from .dem import Dem

COVER_STEP = 20.0  # m; sources are tested this often for lying on the DEM


def check_cover(features: Features, relief: TerrainModel) -> None:
    """Refuse a DEM that lies elsewhere, and warn of one that covers only part of some sources."""
    table = features.table
    if not isinstance(relief, Dem) or not len(table):
        return
    xy, owner = shapely.get_coordinates(shapely.segmentize(features.geometries, COVER_STEP), return_index=True)
    covered = relief.covers(xy)
    with findings.attempt():
        if not covered.any():
            spans = [_spans(bounds) for bounds in (relief.bounds, shapely.total_bounds(features.geometries))]
            raise InputError(
                msg(
                    "dem: it has no elevations under the {layer}. It spans {spans}, and they span {spans_2}. Give "
                    "a DEM that covers them, and check the CRS of both.",
                    layer=table.layer.name,
                    spans=spans[0],
                    spans_2=spans[1],
                )
            )
    if covered.any() and not covered.all():
        off = np.bincount(owner, ~covered, len(table)) > 0
        log.warning(
            msg(
                "{layer}: {features} partly or wholly off the DEM, on extended terrain.",
                layer=table.layer.name,
                features=table.describe(off),
            )
        )


def _spans(bounds: Bounds) -> str:
    return msg(
        "x {bounds:.0f} to {bounds_2:.0f} and y {bounds_3:.0f} to {bounds_4:.0f}",
        bounds=bounds[0],
        bounds_2=bounds[2],
        bounds_3=bounds[1],
        bounds_4=bounds[3],
    )


def check_buildings(buildings: Features, solids: Areas, sources: Array, relief: TerrainModel) -> None:
    """Warn of sources under a roof, and of a DEM that has the roofs."""
    table, index = buildings.table, shapely.STRtree(buildings.geometries)
    has_walls = ~np.logical_or(*roofs_and_platforms(table))
    source, solid = shapely.STRtree(solids.polygons).query(sources, "intersects")
    common = shapely.intersection(sources[source], shapely.force_2d(solids.polygons[solid]))
    xyz, pair = shapely.get_coordinates(common, include_z=True, return_index=True)
    under = solid[pair[~(xyz[:, 2] > solids.regions["roof"][solid[pair]])]]  # and not on a viaduct over it
    entered = index.query(shapely.point_on_surface(solids.polygons[under]), "intersects")[1]
    if (roofed := has_walls & np.isin(np.arange(len(table)), entered)).any():
        log.warning(
            msg(
                "buildings: sources run through {features}. Under a roof, they radiate over the outer wall as if "
                "the roof were open. Mark track that is enclosed as a tunnel, and give a roof on posts the 'use' roof.",
                features=table.describe(roofed),
            )
        )
    if isinstance(relief, Dem) and relief.shows(buildings.geometries[has_walls]):
        log.warning(
            msg(
                "dem: it seems to contain the roofs, since most buildings stand out of it. Receivers and tracks "
                "beside them are lifted, and levels are wrong. Give a bare-earth model (DTM), not a surface model "
                "(DSM)."
            )
        )


def note_overlapping(buildings: Features, share: float = 0.0) -> None:
    """Name the footprints that overlap by more than a drawing's faults, and by over a `share` of the smaller one."""
    first, second = shapely.STRtree(buildings.geometries).query(buildings.geometries, "intersects")
    has_walls = ~np.logical_or(*roofs_and_platforms(buildings.table))
    first, second = (own[(first > second) & has_walls[first] & has_walls[second]] for own in (first, second))
    common = shapely.area(shapely.intersection(buildings.geometries[first], buildings.geometries[second]))
    least = np.maximum(share * np.minimum(*shapely.area(buildings.geometries[[first, second]])), 1)
    if (overlapping := np.isin(np.arange(len(buildings.table)), first[common > least])).any():
        log.warning(
            msg(
                "buildings: {features} overlap another. The higher roof counts, but an estimate of their "
                "residents counts the common part twice.",
                features=buildings.table.describe(overlapping),
            )
        )
