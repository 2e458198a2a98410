"""The vertical alignment of track that has no Z: a smooth line through what the DEM shows of it. The method is ours.

A DEM holds road bridges over the track, gaps where a road passes under it, and the hill over a portal. So the line
keeps the sum of its distances from the DEM small, and not of their squares, and bends as stiffly as a beam. It
therefore follows what lasts, and passes through what is short, however high that is.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..arrays import Array
from .gauge import PARALLEL
from .lines import SNAP, Chainages, joints
from .routes import find_routes

STEP = 10.0  # m between stations
NOISE = 0.1  # m; the DEM is taken to be this rough
STRAY = 3.0  # m; in the later rounds, what lies farther from the line is hardly evidence of it
ROUNDS = 24
NO_EVIDENCE, PINNED = 1e-6, 1e4  # weights of the DEM where it does not show the track, and of a known elevation
SIDE_BY_SIDE = 6.0  # m; parallel tracks so near to each other lie at one level, unless the DEM can tell them apart
SUSTAINED = 200.0  # m; a slope that the DEM holds for longer is the track's own, however steep


class Design(NamedTuple):
    """How a kind of line is built: its steepest `gradient` [m/m], and its `stiffness` [m3] against vertical curves."""

    gradient: float
    stiffness: float


RAILWAY = Design(0.04, 3e6)
TRAMWAY = Design(0.10, 1e5)
ON_COARSE_DEM = 10.0  # times the stiffness, since whole cuttings and embankments may be missing there


@dataclass(frozen=True)
class Stations:
    """Places at even steps along each line, with both its ends: the `line`, the metres `along` it, and `xy`."""

    line: Array
    along: Array
    xy: Array

    @staticmethod
    def on(lines: Array) -> "Stations":
        """At most STEP apart."""
        lengths = shapely.length(lines)
        steps = np.maximum(np.ceil(lengths / STEP), 1).astype(int)
        line = np.repeat(np.arange(len(lines)), steps + 1)
        along = (np.arange(len(line)) - np.searchsorted(line, line)) * (lengths / steps)[line]
        return Stations(line, along, Chainages(lines).places(line, along)[:, :2])

    @property
    def ends(self) -> Array:
        """The first and the last station of each line, shape (line, 2)."""
        first = np.flatnonzero(np.diff(self.line, prepend=-1))
        return np.column_stack([first, np.r_[first[1:], len(self.line)] - 1])


@dataclass(frozen=True)
class Survey:
    """What is known of some lines.

    terrain: the DEM's elevation at each station [m]
    pins: the elevation that the line must have at a station, or NaN
    designs: for each line the fields of a `Design`, shape (line, 2)
    may_steepen: for each line, whether it follows a SUSTAINED slope that is over its design's gradient
    blur: the greatest difference of level between neighbouring tracks that may be a fault of the DEM [m]
    """

    lines: Array
    stations: Stations
    terrain: Array
    pins: Array
    is_bridge: Array
    is_tunnel: Array
    designs: Array
    may_steepen: Array
    blur: float


def align(survey: Survey) -> Array:
    """The elevation [m] at each station of the ground that the track lies on, or would if it were not on a bridge."""
    node = _nodes(survey)
    station, run = _along_routes(survey, node)
    z = _fit(survey, node, station, run)
    z[node[station]] = _within_gradients(survey, z[node[station]], station, run)
    return z[node]


def _nodes(survey: Survey) -> Array:
    """The number of each station's unknown. Lines that join share that of their joint."""
    node = np.arange(len(survey.terrain)) + 2 * len(survey.lines)
    node[survey.stations.ends] = joints(survey.lines)
    return np.unique(node, return_inverse=True)[1]


def _along_routes(survey: Survey, node: Array) -> tuple[Array, Array]:
    """The stations in the order of the routes, and the metres to each from the one before; infinite for a first."""
    ends, ordered, is_first = survey.stations.ends, [], []
    for route in find_routes(survey.lines):
        own = np.concatenate([np.arange(ends[k, 0], ends[k, 1] + 1)[:: -1 if back else 1] for k, back in route])
        ordered.append(own[np.diff(node[own], prepend=-1) != 0])
        is_first.append(np.arange(len(ordered[-1])) == 0)
    station = np.concatenate(ordered)
    run = np.maximum(np.hypot(*np.diff(survey.stations.xy[station], axis=0, prepend=0.0).T), SNAP)
    return station, np.where(np.concatenate(is_first), np.inf, run)


def _fit(survey: Survey, node: Array, station: Array, run: Array) -> Array:
    """Least absolute deviations, by least squares that are weighted anew in each round."""
    from scipy import sparse  # it takes a quarter of a second to import, which a run without a DEM saves
    from scipy.sparse.linalg import spsolve

    size, line = node.max() + 1, survey.stations.line
    terrain, pins = np.zeros(size), np.full(size, np.nan)
    terrain[node] = survey.terrain
    np.fmax.at(pins, node, survey.pins)
    metres = np.minimum(shapely.length(survey.lines), STEP)[line]
    lies, floats = np.zeros((2, size))
    np.maximum.at(lies, node, metres * ~(survey.is_bridge | survey.is_tunnel)[line])
    np.maximum.at(floats, node, metres * survey.is_bridge[line])
    ends = node[survey.stations.ends[~survey.is_tunnel]].ravel()  # a bridge that ends at a portal ends on the ground
    is_loose_end = np.bincount(ends, minlength=size) == 1
    lies[is_loose_end] = np.maximum(lies, floats)[is_loose_end]

    middle = np.flatnonzero(np.isfinite(run[:-1]) & np.isfinite(run[1:]))
    before, after = 1 / run[middle], 1 / run[middle + 1]
    stiffness = survey.designs[line[station[middle]], 1] * 2 / (run[middle] + run[middle + 1])
    bends = node[station[middle[:, None] + (-1, 0, 1)]], np.column_stack([before, -before - after, after])
    neighbours, shares = _neighbours(survey)
    columns, values = np.vstack([bends[0], node[neighbours]]), np.vstack([bends[1], shares])
    terms: Any = sparse.csr_array(
        (values.ravel(), columns.ravel(), 3 * np.arange(len(columns) + 1)), (len(values), size)
    )

    target = np.where(np.isnan(pins), terrain, pins)
    z, misfit, steps = target, np.ones(size), np.zeros(len(shares))
    for done in range(ROUNDS):
        evidence = np.where(np.isnan(pins), np.maximum(lies, floats * (z < terrain - NOISE)), PINNED)
        doubt = 1 + (misfit / STRAY) ** 2 * (done >= ROUNDS / 2) * np.isnan(pins)
        weights = np.maximum(evidence / doubt, NO_EVIDENCE) / np.maximum(misfit, NOISE)
        prices = np.r_[stiffness, STEP / np.maximum(steps, NOISE)]
        matrix = terms.T @ sparse.diags_array(prices) @ terms + sparse.diags_array(weights)
        last, z = z, z + spsolve(matrix.tocsc(), weights * target - matrix @ z)
        misfit, steps = np.abs(z - target), np.abs(terms @ z)[len(stiffness) :]
        is_settled = np.abs(z - last)[lies + floats > 0].max(initial=0) < 0.005
        if is_settled and (done > ROUNDS / 2 or misfit[lies > 0].max(initial=0) < 0.1 * STRAY):
            break
    return z


def _neighbours(survey: Survey) -> tuple[Array, Array]:
    """Rows of a station and two of a parallel track, with factors that give the difference of their levels."""
    xy, line = survey.stations.xy, survey.stations.line
    first = np.flatnonzero((line[1:] == line[:-1]) & ~survey.is_tunnel[line[1:]] & (xy[1:] != xy[:-1]).any(axis=1))
    run = xy[first + 1] - xy[first]
    pieces = shapely.linestrings(np.stack([xy[first], xy[first + 1]], axis=1))
    own, other = shapely.STRtree(pieces).query(shapely.points(xy[first]), "dwithin", SIDE_BY_SIDE)
    a, b, lengths = first[own], first[other], np.hypot(*run.T)
    share = ((xy[a] - xy[b]) * run[other]).sum(axis=1) / lengths[other] ** 2
    is_parallel = np.abs((run[own] * run[other]).sum(axis=1)) > PARALLEL * lengths[own] * lengths[other]
    step = np.abs(survey.terrain[a] - (1 - share) * survey.terrain[b] - share * survey.terrain[b + 1])
    on_bridge = survey.is_bridge[line[a]]
    is_alike = (on_bridge == survey.is_bridge[line[b]]) & (on_bridge | (step < survey.blur))
    kept = (line[a] != line[b]) & (share >= 0) & (share < 1) & is_parallel & is_alike
    return np.column_stack([a, b, b + 1])[kept], np.column_stack([np.ones(len(a)), share - 1, -share])[kept]


def _within_gradients(survey: Survey, z: Array, station: Array, run: Array) -> Array:
    """Ease the slopes that are too steep, by as much fill below them as cut above."""
    from scipy.ndimage import median_filter

    line, z = survey.stations.line[station], z.copy()
    limits = np.where(survey.is_tunnel[line], 1.0, survey.designs[line, 0])
    for route in np.split(np.arange(len(z)), np.flatnonzero(np.isinf(run))[1:]):
        steps, limit = run[route[1:]], limits[route[1:]]
        slopes = np.diff(z[route]) / steps
        if (np.abs(slopes) > limit).any():
            lasting = np.abs(median_filter(slopes, 2 * int(SUSTAINED / STEP) + 1, mode="constant"))
            is_steeper = (lasting > limit) & survey.may_steepen[line[route[1:]]]
            most = np.r_[0, np.cumsum(steps * np.where(is_steeper, 1.25 * lasting, limit))]
            for rise in (2 * most, most):  # the mean of two envelopes takes a step at half their slope
                z[route] = 0.5 * (_under(z[route], rise) - _under(-z[route], rise))
    return z


def _under(z: Array, rise: Array) -> Array:
    """The highest line under z that between any two stations changes by no more than `rise` does."""
    return np.minimum(np.minimum.accumulate(z - rise) + rise, np.minimum.accumulate((z + rise)[::-1])[::-1] - rise)


def with_rail_heads(lines: Array, stations: Stations, z: Array) -> Array:
    """The lines with the elevations z at their stations, in as few more vertices as keep those to 2 cm."""
    chainages = Chainages(lines)
    profiles = shapely.simplify(
        shapely.linestrings(stations.along, z, indices=stations.line), 0.02, preserve_topology=False
    )
    kept, line = shapely.get_coordinates(profiles, return_index=True)
    at = chainages.starts[line] + kept[:, 0]
    more = ~chainages.is_vertex(at, 0.01)
    every = np.r_[chainages.at, at[more]]
    order = np.argsort(every, kind="stable")
    xy = np.vstack([chainages.xyz[:, :2], chainages.places(line[more], kept[more, 0])[:, :2]])[order]
    xyz = np.column_stack([xy, np.interp(every[order], at, kept[:, 1])])
    return shapely.linestrings(xyz, indices=np.r_[chainages.line, line[more]][order])
