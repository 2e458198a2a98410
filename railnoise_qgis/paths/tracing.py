"""Follow a ray over terrain, buildings, barriers and ground, and write its profile."""

import math
from typing import NamedTuple

from ..jit.compiler import inline, kernel
from ..scene.arrays import NONE, Scene
from ..scene.grid import Ray, find_hits
from ..scene.terrain import DRAPED, elevation, first_break
from .profile import Profile, Station, add_point, source_station, start_profile

TOUCHING = 0.01  # m; walls nearer to each other along a ray are one, so terraced houses have no slit between them
STAND_OUT = 0.01  # m; a bend of the terrain is a corner if it stands out so far over one DEM cell, or over 1 m
CLEARANCE = 0.01  # m; the least height of a source over the surface


class Cover(NamedTuple):
    """What lies on the terrain at the ray's tip. The surface is the higher of `roof` and terrain + `height`."""

    roof: float
    height: float
    g: float
    region: int


class Receiver(NamedTuple):
    """A receiver's place in the scene, with its elevation."""

    x: float
    y: float
    z: float


@inline
def toggle_region(profile: Profile, region: int) -> None:
    """Enter a region, or leave it. Doing so twice changes nothing."""
    inside = profile.inside
    for k in range(1, inside[0] + 1):
        if inside[k] == region:
            inside[k] = inside[inside[0]]
            inside[0] -= 1
            return
    inside[0] += 1
    inside[inside[0]] = region


@kernel
def toggle_regions(scene: Scene, profile: Profile, first: int, last: int) -> None:
    """Pass the walls in `profile.hits[first:last]`, forwards or back."""
    for k in range(first, last):
        region = scene.walls[profile.hits[k].segment].region
        if region != NONE:
            toggle_region(profile, region)


@inline
def current_cover(scene: Scene, profile: Profile, terrain: float) -> Cover:
    """The highest solid region around the ray's tip, or else the ground of least rank. Roofs are hard."""
    cover = Cover(DRAPED, 0.0, scene.default_g, NONE)
    top, rank = -math.inf, math.inf
    for k in range(1, profile.inside[0] + 1):
        index = profile.inside[k] + 0
        region = scene.regions[index]
        if region.solid:
            if max(region.roof, terrain + region.height) > top:
                top, rank = max(region.roof, terrain + region.height), -math.inf
                cover = Cover(region.roof, region.height, 0.0, index)
        elif region.rank < rank:
            rank = region.rank
            cover = Cover(DRAPED, 0.0, region.g, index)
    return cover


@inline
def surface(cover: Cover, terrain: float) -> float:
    """The elevation of the surface."""
    return max(cover.roof, terrain + cover.height)


@inline
def is_solid(scene: Scene, region: int) -> bool:
    """Whether a region, which may be NONE, is a building or a thick barrier."""
    return region != NONE and scene.regions[region].solid


@kernel
def stand_at(scene: Scene, profile: Profile, x: float, y: float) -> Cover:
    """Find the regions around a receiver, as those whose outline a ray from it crosses an odd number of times."""
    profile.inside[0] = 0
    toggle_regions(scene, profile, 0, find_hits(scene.grid, Ray(x, y, 1.0, 0.0), math.inf, profile.hits, 0))
    return current_cover(scene, profile, elevation(scene.terrain, x, y))


@kernel
def trace_ray(scene: Scene, profile: Profile, receiver: Receiver, ray: Ray, length: float, under_deck: bool) -> int:
    """Write the profile of a straight ray from the receiver where `stand_at` last stood. Returns its points."""
    terrain = elevation(scene.terrain, ray.x, ray.y)
    cover = current_cover(scene, profile, terrain)
    count = start_profile(profile, surface(cover, terrain) - receiver.z, cover.g, cover.region)
    hits = find_hits(scene.grid, ray, length, profile.hits, 0)
    count = trace_leg(scene, profile, count, receiver.z, ray, length, 0, hits, under_deck)
    toggle_regions(scene, profile, 0, hits)
    return count


@kernel
def trace_leg(
    scene: Scene,
    profile: Profile,
    count: int,
    datum: float,
    ray: Ray,
    length: float,
    hit: int,
    hits: int,
    under_deck: bool,
) -> int:
    """Extend the first `count` points by a straight leg that crosses the walls in `profile.hits[hit:hits]`.

    `datum` is the receiver's elevation. The terrain is sampled where the leg crosses the lines through the DEM's cell
    centres. Returns the new number of points, and leaves `profile.inside` as it is at the leg's end.
    """
    start = profile.points[count - 1].x
    terrain = scene.terrain
    bend = 2.0 * STAND_OUT / min(max(terrain.cell_x, terrain.cell_y, 1.0), 100.0)
    next_x, stride_x = first_break(ray.x - terrain.x, ray.dx, terrain.cell_x)
    next_y, stride_y = first_break(ray.y - terrain.y, ray.dy, terrain.cell_y)
    cover = current_cover(scene, profile, elevation(terrain, ray.x, ray.y))
    while True:
        stop = profile.hits[hit].distance if hit < hits else length
        while min(next_x, next_y) < stop:
            distance = min(next_x, next_y)
            if next_x < next_y:
                next_x += stride_x
            else:
                next_y += stride_y
            if start + distance > profile.points[count - 1].x + 1e-4 and distance < stop - 1e-4:
                ground = elevation(terrain, ray.x + distance * ray.dx, ray.y + distance * ray.dy)
                z = surface(cover, ground) - datum
                count = add_point(profile, count, start + distance, z, cover.g, cover.region, bend)

        x, ground = start + stop, elevation(terrain, ray.x + stop * ray.dx, ray.y + stop * ray.dy)
        before = surface(cover, ground)
        count = add_point(profile, count, x, before - datum, cover.g, cover.region, bend)
        if hit == hits:
            return count
        top = DRAPED
        while hit < hits and profile.hits[hit].distance < stop + TOUCHING:
            wall = scene.walls[profile.hits[hit].segment]
            if wall.region != NONE:
                toggle_region(profile, wall.region)
            if wall.barrier and not (under_deck and wall.on_deck):
                top = max(top, wall.z0 + profile.hits[hit].along * (wall.z1 - wall.z0), ground + wall.height)
            hit += 1
        cover = current_cover(scene, profile, ground)
        after = surface(cover, ground)
        if top > max(before, after):
            count = add_point(profile, count, x, top - datum, cover.g, cover.region, bend)
        count = add_point(profile, count, x, after - datum, cover.g, cover.region, bend)


@inline
def place_source(scene: Scene, profile: Profile, last: int, x: float, z: float, terrain: float) -> tuple[int, Station]:
    """Put a source at (x, z), beyond the point `last`, over terrain at z = `terrain`.

    Returns the last point of its profile and its station. A source under a roof, as in a station hall, is taken to
    stand in the open behind that building's outer wall: the method has no transmission, and this errs on the loud side.
    """
    point = profile.points[last]
    foot, sunk = terrain, False
    if is_solid(scene, point.cover):
        foot = max(point.z, terrain)
        if z < foot:
            foot, sunk = terrain, True
            while last > 1 and profile.points[last - 1].cover == point.cover:
                last -= 1
    return last, source_station(profile, last, x, max(z, foot + CLEARANCE), foot, sunk)
