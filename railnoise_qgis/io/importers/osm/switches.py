"""Switches and crossings, which OpenStreetMap has as nodes."""

import geopandas as gpd
import numpy as np
import shapely

from ....arrays import Array
from ....core.feedback import log
from ....core.messages import msg
from ....routing.pieces import cut

NODES = ("switch", "railway_crossing")  # values of `railway`
LENGTH = 1.0  # m of track that is marked for each
ON_TRACK = 0.01  # m


def with_joints(tracks: gpd.GeoDataFrame, points: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The tracks, with a short feature marked `single_joint` cut out of one way at each switch or crossing.

    A node has neither a length nor a radius, so it gives impact noise and no squeal.
    """
    nodes, lines = points.geometry[points["railway"].isin(NODES)].to_numpy(), tracks.geometry.to_numpy()
    node, way = tracks.sindex.query(nodes, "dwithin", distance=ON_TRACK)
    longest_first = np.argsort(-shapely.length(lines[way]), kind="stable")
    chosen = longest_first[np.unique(node[longest_first], return_index=True)[1]]
    node, way = node[chosen], way[chosen]
    along = shapely.line_locate_point(lines[way], nodes[node])
    parts = [_cut_out(line, along[way == number]) for number, line in enumerate(lines)]
    if len(node):
        log.info(
            msg("tracks: switches and crossings, marked as 'single_joint' for their impact noise: {n:,}.", n=len(node))
        )
    rows = np.repeat(np.arange(len(lines)), [len(own) for own, _ in parts])
    pieces, is_joint = (np.concatenate(own) for own in zip(*parts, strict=True))
    return tracks.iloc[rows].reset_index(drop=True).set_geometry(pieces, crs=tracks.crs).assign(single_joint=is_joint)


def _cut_out(line: shapely.LineString, places: Array) -> tuple[Array, Array]:
    """A line's parts, and which are joints. Each of those ends at one of the `places` [m], where other ways meet it."""
    if not len(places):
        return np.array([line], object), np.array([False])
    others = np.where(places < line.length / 2, places + LENGTH, places - LENGTH).clip(0, line.length)
    inner = np.unique(np.r_[places, others])
    inner = inner[(np.diff(inner, prepend=0) > ON_TRACK) & (inner < line.length - ON_TRACK)]
    marks = np.r_[0, inner, line.length]
    middles = (marks[:-1, None] + marks[1:, None]) / 2
    return cut(line, marks), ((middles - places) * (middles - others) < 0).any(axis=1)
