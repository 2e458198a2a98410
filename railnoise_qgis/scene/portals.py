"""Tunnel portals, found where tunnel and open track join, as secondary sources.

The energy balance of the diffuse field is ours. It stands in for Heutschi and Bayer's constants, which we have not
seen.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from ..emission.model import BRIDGE
from .arrays import BORE, MOUTH
from .lines import joints, runs
from .railway import CONCRETE, Radiators, Railway, TrackLine, Tunnel
from .sources import Pattern, SourceGeometry
from .terrain import TerrainModel

BALLAST, MIN_ABSORPTION = 0.5, 0.05  # absorption coefficients
FULL_LINING = 50.0  # m
DIRECT_DEPTH = 100.0  # m of track inside that are heard directly
OUTSIDE = 2.0  # m; the sources stand so far before the portal, clear of the hill
GAP = 1.0  # m by which a tunnel and its open track may miss each other
LEVEL_AT = 8.0  # m before the portal, which give the tunnel's axis and the level of its rails


def diffuse_length(tunnel: Tunnel, length: float, ballast: bool) -> float:
    """The power of the diffuse field in the opening, in metres of track, for a tunnel of this length."""
    perimeter = 2 * (tunnel.width + tunnel.height)
    floor = tunnel.width / perimeter
    absorption = max(floor * (BALLAST if ballast else CONCRETE) + (1 - floor) * CONCRETE, MIN_ABSORPTION)
    reach = tunnel.width * tunnel.height / (absorption * perimeter)
    lined = tunnel.lined_share * min(tunnel.lined_length / FULL_LINING, 1.0)
    return (1 - absorption) * reach * -math.expm1(-length / (2 * reach)) * (1 - lined)


def portal_radiators(railway: Railway, relief: TerrainModel, part: int) -> list[SourceGeometry]:
    """For each track at each portal, the direct sound from inside and the diffuse field, as points."""
    tracks = railway.tracks
    inside = np.array([track.tunnel is not None for track in tracks], bool)
    if not inside.any():
        return []
    lines = np.array([track.line for track in tracks], object)
    ends, lengths = joints(lines, GAP), np.zeros(len(tracks))
    bores = runs(ends[inside])
    lengths[inside] = np.bincount(bores, shapely.length(lines[inside]))[bores]
    sections = {id(s.track): s for s in railway.sections(in_tunnels=True)}
    make = Radiators(railway.emission.model)
    radiators = []
    for k, end in np.argwhere(inside[:, None] & np.isin(ends, ends[~inside])):
        if id(tracks[k]) in sections:
            other, other_end = np.argwhere(~inside[:, None] & (ends == ends[k, end]))[0]
            sources = [source for source in make.of([sections[id(tracks[k])]]) if source.kind != BRIDGE]
            radiators += _at_portal(sources, tracks[k], lengths[k], tracks[other], bool(other_end), relief, part)
    return radiators


def _at_portal(
    sources: list[SourceGeometry],
    track: TrackLine,
    length: float,
    outside: TrackLine,
    backwards: bool,
    relief: TerrainModel,
    part: int,
) -> list[SourceGeometry]:
    tunnel, line = track.tunnel or Tunnel(), outside.line.reverse() if backwards else outside.line
    mouth, level = shapely.get_coordinates(shapely.line_interpolate_point(line, [0, LEVEL_AT]), include_z=True)
    axis = (level - mouth)[:2] / np.hypot(*(level - mouth)[:2])
    rail = max(level[2], float(relief.sample(level[None, :2])[0]) + outside.height)
    place = shapely.Point(*(mouth[:2] + OUTSIDE * axis), rail)
    own = {
        "geometry": place,
        "base_height": 0.0,
        "has_body": False,
        "dipole": False,
        "part": part,
        "trains": {},
        "deck": 0,
    }
    bore = Pattern(BORE, axis[0], axis[1], 0.0, tunnel.width, tunnel.height, min(length, DIRECT_DEPTH))
    level_powers = [source.powers[len(source.powers) // 2][None] for source in sources]
    radiators = [
        replace(s, powers=p, kind="portal, direct", pattern=bore, **own)
        for s, p in zip(sources, level_powers, strict=True)
    ]
    if (metres := diffuse_length(tunnel, length, track.gs >= 0.5)) > 0:
        diffuse = {
            "powers": metres * np.sum(level_powers, axis=0),
            "height": tunnel.height / 2,
            "kind": "portal, diffuse",
        }
        radiators.append(replace(sources[0], pattern=bore._replace(kind=MOUTH), **own, **diffuse))
    return radiators
