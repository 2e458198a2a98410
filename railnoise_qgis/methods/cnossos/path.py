"""The long-term level of one path (2.5.5 to 2.5.13, 2.5.33 and 2.5.34)."""

import math

from ...acoustics.air import geometric_divergence
from ...acoustics.indicators import PERIOD_COUNT
from ...acoustics.screening import screening
from ...arrays import Array
from ...emission.directivity import horizontal_gain, launch_row, radiated_power
from ...engine.patterns import leaving, pattern_gain
from ...engine.propagation import FAVOURABLE, Path, propagate
from ...engine.recorders import path_log as notes
from ...engine.recorders.path_log import PathLog, note_gain, open_entry
from ...jit.bands import Bands, decay, load, maximum, minimum, splat, store
from ...jit.compiler import inline, kernel
from ...jit.dispatch import implements
from ...paths.edges import (
    CURVED,
    RECEIVER,
    STRAIGHT,
    Edges,
    blocking_edges,
    curved_edges,
    nearest_edge,
    path_difference,
    place,
    ray_curvature,
    straight_edges,
)
from ...paths.profile import Profile
from ...paths.trackside import list_screens
from ...scene.arrays import NONE, Scene, Sources
from ...scene.compass import FULL_TURN
from .diffraction import boundary_gain, edge_factor
from .images import given_back
from .tables import LONGEST_WAVELENGTH, WAVELENGTH, CnossosTables
from .terms import track_directivity, train_gain, weather_turn
from .walls import retro_gain, wall_gain


@inline
def find_edges(profile: Profile, path: Path, straight: int, curvature: float) -> Edges:
    """The edges of a path in one condition, given the number that block the straight ray."""
    row, number = STRAIGHT + 0, straight
    if curvature > 0.0 and straight > 0:
        row, number = CURVED + 0, curved_edges(profile, straight, path.source, curvature)
    if number > 0:
        return blocking_edges(profile, row, number, curvature)
    return nearest_edge(profile, path.last, straight, path.source, curvature, -LONGEST_WAVELENGTH / 20)


@implements(track_directivity, CnossosTables)
@inline
def _directivity(tables: CnossosTables, sin2_phi: float) -> tuple[float, float]:
    return horizontal_gain(sin2_phi), 1.0


@implements(weather_turn, CnossosTables)
@inline
def _weather_turn(tables: CnossosTables, profile: Profile, path: Path) -> float:
    return path.turn


@kernel
def _with_images(
    tables: CnossosTables, scene: Scene, profile: Profile, walls: int, straight: int, height: float
) -> tuple[Bands, Bands]:
    """The gain of a source with its images in all the walls that face the train, and its screening D0 as a factor."""
    images, share, screened = splat(0.0), splat(1.0), splat(1.0)
    for k in range(walls):
        section = profile.sections[k]
        wall = scene.walls[section.wall]
        screens = list_screens(profile, section, straight)
        of_wall = train_gain(tables, load(scene.reflectances, wall.material), section, screens, height)
        images = images + of_wall[0]
        share = minimum(share, of_wall[1])
        screened = maximum(screened, of_wall[2])
    return maximum(share + images, 1.0), screened


@implements(propagate, CnossosTables)
@inline
def add_path(
    tables: CnossosTables, scene: Scene, sources: Sources, profile: Profile, journal: PathLog, path: Path, energy: Array
) -> None:
    """Add the path in homogeneous and in favourable conditions, each for its share of each period (2.5.9)."""
    source, emitter, detour = path.source, sources.emitters[path.emitter], path.detour
    is_lateral = detour.condition != NONE
    gs = emitter.gs if emitter.gs >= 0.0 else source.g
    distance = detour.direct if is_lateral else math.sqrt(source.x * source.x + source.z * source.z)
    divergence = geometric_divergence(distance)  # (2.5.12)
    directivity, across = track_directivity(tables, path.sin2_phi) if emitter.dipole else (1.0, 1.0)
    air = decay(load(tables.air, 0) * (detour.length if is_lateral else distance))  # (2.5.13)
    turn = weather_turn(tables, profile, path)
    direction = min(int(turn * (len(tables.favourable) / FULL_TURN)), len(tables.favourable) - 1)

    round_obstacles = walls = images = screened = splat(1.0)
    straight = 0
    if is_lateral:
        round_obstacles = 1.0 / screening(edge_factor(detour.span), detour.length - detour.direct)
    else:
        straight = straight_edges(profile, path.last, source)
        walls = wall_gain(scene, profile, path)
    has_images = emitter.has_body and path.walls_beside > 0
    if has_images:
        images, screened = _with_images(tables, scene, profile, path.walls_beside, straight, emitter.height)
    common = air * round_obstacles * walls * (path.size * divergence * directivity)

    for condition in range(2):
        curvature = ray_curvature(distance) if condition == FAVOURABLE else 0.0
        edges, exists, retro = Edges(0, 0, 0, 0.0, False, 0), condition == detour.condition, splat(1.0)
        if not is_lateral:
            edges = find_edges(profile, path, straight, curvature)
            exists, retro = retro_gain(profile, path, edges, curvature)
        if not exists:
            continue
        boundary, diffracts = boundary_gain(tables, profile, source, gs, edges, curvature)
        train = images
        if has_images:
            delta = path_difference(profile, edges, (source.x, source.z), RECEIVER, curvature)
            train = given_back(images, screened, edges, delta)
        aim_x, aim_z = place(profile, edges.first if edges.blocked else 0)
        if emitter.pattern:  # a portal, which has no images; the journal keeps its directivity in their place
            towards = leaving(profile.legs[path.leg], source.x - aim_x, aim_z - source.z)
            train = pattern_gain(load(tables.air, 0), load(WAVELENGTH, 0), emitter, towards, distance)
        gain = common * boundary * retro * train
        row, between = launch_row(emitter, across * (source.x - aim_x), aim_z - source.z)
        for period in range(PERIOD_COUNT):
            power = radiated_power(sources.powers, row, between, period, 0) * gain
            for slot in range(period, tables.favourable.shape[1], PERIOD_COUNT):
                store(energy, slot, load(energy, slot) + power * _share(tables, direction, slot, condition))

        if len(journal.entries):
            index = open_entry(journal, profile, path, condition, edges, curvature)
            entry = journal.entries[index]
            entry.directivity, entry.divergence = directivity, divergence
            entry.row, entry.between = row - emitter.row, between
            # One by one: a loop over a tuple of the gains slows every map by a third, though maps keep no journal.
            note_gain(journal, index, notes.AIR, air)
            note_gain(journal, index, notes.BOUNDARY, boundary)
            note_gain(journal, index, notes.DIFFRACTS, diffracts)
            note_gain(journal, index, notes.DETOUR, round_obstacles)
            note_gain(journal, index, notes.WALLS, walls)
            note_gain(journal, index, notes.RETRO, retro)
            note_gain(journal, index, notes.TRAIN, train)
            for period in range(PERIOD_COUNT):
                journal.shares[index, period] = _share(tables, direction, period, condition)


@inline
def _share(tables: CnossosTables, direction: int, slot: int, condition: int) -> float:
    favourable = tables.favourable[direction, slot]
    return favourable if condition == FAVOURABLE else 1.0 - favourable
