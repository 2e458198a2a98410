"""The level of one path, from the terms of the module that it belongs to.

After J. M. Wunderli, The sound propagation model of sonRAIL, Euronoise 2009. The paper gives no equation: it takes
divergence, air and foliage from ISO 9613 (section 2), and adds the weather as a correction (section 3).
"""

import math
from typing import NamedTuple

from ...acoustics.air import geometric_divergence
from ...acoustics.indicators import PERIOD_COUNT
from ...arrays import Array, Record
from ...emission.directivity import horizontal_gain, launch_row, radiated_power
from ...engine.patterns import bore_pattern, leaving, plain_pattern
from ...engine.propagation import SCATTERED, Path, propagate
from ...engine.recorders import path_log as notes
from ...engine.recorders.path_log import PathLog, add_mark, open_entry
from ...engine.view import is_train
from ...jit.bands import Bands, decay, load, splat, store
from ...jit.compiler import inline, kernel
from ...jit.dispatch import implements
from ...paths.edges import Edges, place, straight_edges
from ...paths.profile import Profile
from ...paths.reflection import MISSED, wall_path_difference
from ...scene.arrays import BALLAST, BORE, LAMBERT, Scene, Sources
from .bands import FOLIAGE, GROUND, GROUPS, METEO, PATTERN, REFLECTION, WAVELENGTH, get, put
from .basic import ground_and_screening
from .foliage import foliage_loss, passes_forest
from .forest import forest_gain
from .meteo import weather_gains
from .mirrors.kirchhoff import MIRRORED, face_gain
from .refraction import (
    FAR_HEIGHT,
    FAR_X,
    FAR_Z,
    FROM_SOURCE,
    NEAR_HEIGHT,
    WHOLE,
    length_in_foliage,
    read_pieces,
    terrain_under,
)
from .segments import HARD, Ground
from .sight import norm
from .tables import BASIC, CUTTINGS, DIRECT, FOREST, WALLS, SonrailTables
from .walls import coherent_gain, cutting_gain, is_cutting_wall

BED_HALF_WIDTH = 2.5  # m
BED_DEPTH = 1.5  # m; track that lies higher over the terrain, as on a bridge, has no bed there
STEEPEST = math.tan(math.radians(60))  # the slope that is no longer ground
CLIFF = math.tan(math.radians(35))  # the same, on a path to or from a cliff


class Found(NamedTuple):
    """The `part` of the level that a path belongs to, or 0 if it does not exist, and its `edges`.

    `pieces` tells whether it has rays that the weather bends (see `refraction`).
    """

    part: int
    edges: Edges
    pieces: bool


@inline
def _ground(profile: Profile, path: Path, emitter: Record) -> Ground:
    source = path.source
    bed = math.inf
    if is_train(emitter) and source.z - emitter.height - source.foot < BED_DEPTH:
        bed = source.x - BED_HALF_WIDTH / max(math.sqrt(path.sin2_phi), 1e-3)
    on_cliff = emitter.pattern == LAMBERT or profile.patch[0].is_receiver
    return Ground(path.last, source, bed, BALLAST if emitter.gs >= 0.5 else HARD, CLIFF if on_cliff else STEEPEST)


@kernel
def _work_out(tables: SonrailTables, scene: Scene, profile: Profile, path: Path, emitter: Record) -> Found:
    """Write the working spectra of a path."""
    source = path.source
    none = Edges(0, 0, 0, 0.0, False, 0)
    is_scattered = path.detour.condition == SCATTERED
    part = FOREST if is_scattered else emitter.part or DIRECT
    rail_z = source.z - emitter.height
    if path.leg and not is_scattered:
        in_cutting = tables.cuttings and is_train(emitter) and is_cutting_wall(scene, profile, path, rail_z)
        if path.detour.condition == MIRRORED:
            return Found(
                WALLS if not in_cutting and face_gain(scene, profile, path, tables.crossover) else 0, none, False
            )
        if not in_cutting:
            if path.leg == 1 or tables.crossover == 0.0 or straight_edges(profile, path.last, source):
                return Found(0, none, False)
            coherent_gain(scene, profile, path, path.size == 1.0, tables.crossover)
            return Found(WALLS, none, False)
        if path.leg > 1:
            return Found(0, none, False)
        part = CUTTINGS

    ground = _ground(profile, path, emitter)
    is_one_of_many = path.size != 1.0 or emitter.pattern == LAMBERT
    screen = ground_and_screening(tables.ballast, scene, profile, ground, tables.tones_alike if is_one_of_many else 3)
    edges = screen.edges
    if is_scattered:
        at = profile.legs[1].start
        forest_gain(
            tables.trunks, profile, path, max(source.z * at / source.x - terrain_under(scene, profile, 0, at), 0.0)
        )
    elif path.leg:
        x, z = place(profile, edges.first if edges.blocked else 0)
        meets = wall_path_difference(profile, profile.legs[1], edges, source, 0.0) != MISSED
        if not (meets and cutting_gain(scene, profile, path, rail_z, (z - source.z) / (source.x - x))):
            return Found(0, none, False)

    has_weather = tables.shares.shape[1] > 0 and part != FOREST and emitter.pattern != LAMBERT
    in_forest = passes_forest(scene, profile, path.last)
    if has_weather or in_forest:
        bends = read_pieces(tables, scene, profile, path.leg, ground, screen)
        foliage = length_in_foliage(tables, scene, profile, ground, edges.blocked, -1 + 0 * part) if in_forest else -1.0
        for group in range(GROUPS):
            put(profile, FOLIAGE, group, decay(foliage_loss(foliage, tables.foliage_limit, group)))
        if has_weather:
            weather_gains(tables, scene, profile, ground, screen, bends, foliage, path.turn)
    return Found(part, edges, has_weather)


@inline
def _add(energy: Array, part: int, period: int, group: int, value: Bands) -> None:
    row = (part * PERIOD_COUNT + period) * GROUPS + group
    store(energy, row, load(energy, row) + value)


@implements(propagate, SonrailTables)
@kernel
def add_path(
    tables: SonrailTables, scene: Scene, sources: Sources, profile: Profile, journal: PathLog, path: Path, energy: Array
) -> None:
    """Add a path to the total in `energy` (slot, band), and to its part if `energy` has slots for the parts.

        L = Lw + Dc - (20 lg d + 11) - alpha d - Afol + G + dMeteo + dReflection   [dB]

    The energy is 10^(L / 10), the mean square pressure over (20 uPa)^2. Lw is the power level of `path.size` metres of
    line, or of a point source. Dc is the directivity towards the first edge, or else the receiver. d [m] is the
    straight length of the unfolded path, and alpha [dB/m] the air absorption. The other terms are those of
    `foliage_loss`, `ground_and_screening` and `weather_gains`, and dReflection is that of `face_gain`,
    `coherent_gain`, `cutting_gain` or `forest_gain`.

    A path by way of coherent walls has no G, Afol or dMeteo, and counts only where they are in sight. Sound from
    forest edges and cliffs has no dMeteo. A receiver that is a patch of a cliff takes the sound by the cosine of its
    incidence.
    """
    source = path.source
    emitter = sources.emitters[path.emitter]
    patch = profile.patch[0]
    for row in range(profile.spectra.size // 8):
        store(profile.spectra, row, splat(1.0))
    found = _work_out(tables, scene, profile, path, emitter)
    if found.part == 0:
        return
    edges = found.edges
    leg = profile.legs[path.leg]
    distance = norm(source.x, source.z)
    aim_x, aim_z = place(profile, edges.first if edges.blocked else 0)
    run = source.x - aim_x
    rise = aim_z - source.z
    row, between = launch_row(emitter, run, rise)
    towards = leaving(leg, run, rise)
    directivity = horizontal_gain(path.sin2_phi) if emitter.dipole else plain_pattern(emitter, towards, distance)
    for group in range(GROUPS if emitter.pattern == BORE else 0):
        metres = bore_pattern(load(tables.air, group), load(WAVELENGTH, group), emitter, towards, distance)
        put(profile, PATTERN, group, metres)
    if patch.is_receiver:
        x, z = place(profile, edges.last) if edges.blocked else (source.x, source.z)
        facing = x * (profile.legs[0].dx * patch.nx + profile.legs[0].dy * patch.ny) + z * patch.nz
        directivity *= max(facing, 0.0) / norm(x, z)
    divergence = geometric_divergence(distance)

    for group in range(GROUPS):
        gain = decay(load(tables.air, group) * distance) * get(profile, GROUND, group) * get(profile, FOLIAGE, group)
        gain = (
            gain
            * get(profile, REFLECTION, group)
            * get(profile, PATTERN, group)
            * (path.size * directivity * divergence)
        )
        for period in range(PERIOD_COUNT):
            neutral = radiated_power(sources.powers, row, between, period, group) * gain
            arriving = neutral * get(profile, METEO + period, group)
            _add(energy, 0, period, group, arriving)
            if len(energy) > PERIOD_COUNT:
                _add(energy, found.part, period, group, arriving)
                _add(energy, BASIC, period, group, neutral if found.part == DIRECT else splat(0.0))
    for period in range(PERIOD_COUNT if len(journal.entries) else 0):
        index = _note(tables, profile, journal, path, found, period, distance)
        entry = journal.entries[index]
        entry.directivity = directivity
        entry.divergence = divergence
        entry.row = row - emitter.row
        entry.between = between


@kernel
def _note(
    tables: SonrailTables, profile: Profile, journal: PathLog, path: Path, found: Found, period: int, distance: float
) -> int:
    """Note a path in the weather of one period, and return its entry."""
    index = open_entry(journal, profile, path, notes.BY_PERIOD + period, found.edges, 0.0)
    entry = journal.entries[index]
    blocked = found.edges.blocked
    if found.pieces and journal.wanted[index]:
        for piece in range(FROM_SOURCE if blocked else WHOLE, WHOLE if blocked else WHOLE + 1):
            columns = profile.numbers[piece]
            add_mark(journal, notes.PIECE, columns[FAR_X], columns[FAR_Z], columns[FAR_HEIGHT], columns[NEAR_HEIGHT])
    entry.last_mark = journal.counts[notes.MARKS]
    entry.part = found.part
    entry.lateral = False
    for other in range(PERIOD_COUNT):
        journal.shares[index, other] = 1.0 if other == period else 0.0
    gains = journal.gains[index]  # the rows have CNOSSOS-EU's names, and `Method.terms` gives them sonRAIL's
    for group in range(GROUPS):
        store(gains, notes.AIR * GROUPS + group, decay(load(tables.air, group) * distance))
        store(gains, notes.BOUNDARY * GROUPS + group, get(profile, GROUND, group))
        store(gains, notes.DETOUR * GROUPS + group, get(profile, FOLIAGE, group))
        store(gains, notes.WALLS * GROUPS + group, get(profile, REFLECTION, group))
        store(gains, notes.RETRO * GROUPS + group, get(profile, METEO + period, group))
        store(gains, notes.TRAIN * GROUPS + group, get(profile, PATTERN, group))
    return index
