"""Walls cut into patches, and the diffuse exchange between them by Lambert's law, wherever they see each other."""

import math
from typing import NamedTuple

import numpy as np

from ...acoustics.indicators import PERIOD_COUNT
from ...emission.directivity import horizontal_gain, launch_row, radiated_power
from ...jit.bands import decay, load, store
from ...jit.compiler import Array, Record, Records, entry, inline, kernel, record_type, records
from ...paths.profile import Profile
from ...paths.reflection import is_own_facade, side_of
from ...paths.tracing import Receiver, is_solid, rewind, stand_at, start_ray, surface, trace_leg
from ...propagation.sonrail.bands import GROUPS
from ...propagation.sonrail.patterns import plain_pattern
from ...scene.arrays import BORE, Scene, Sources
from ...scene.compass import from_turn
from ...scene.grid import Ray, find_hits
from ...scene.terrain import elevation, elevations
from ..directions import END_ON, STEPS, Directions, locate, turn_at, weigh_directions
from ..rays import GOLDEN
from ..view import source_base

# A column of `rows` patches, each `step` high, from the elevation `bottom` up. It stands at (x, y), just before its
# wall, and faces (nx, ny). Its patches are numbered from `first` on.
COLUMN = record_type(**dict.fromkeys(("x", "y", "nx", "ny", "bottom", "step"), "f8"), rows="i8", first="i8")
STAND_OFF = 0.05  # m
SIZE = PERIOD_COUNT * GROUPS  # groups of bands in one patch's irradiance


class Patches(NamedTuple):
    """The columns of side s (0 right, 1 left) of wall w run from `starts[2 w + s]` to before the next start.

    `irradiance` (patch, period, band) is what falls on each patch, as the energy that a receiver there would have.
    """

    starts: Array
    columns: Records
    irradiance: Array


def cut_walls(scene: Scene, wanted: Array, size: float) -> Patches:
    """Patches of at most this size on the outer side of the wanted walls, and on both sides of the thin ones."""
    walls = scene.walls
    run = np.column_stack([walls["x1"] - walls["x0"], walls["y1"] - walls["y0"]])
    lengths = np.hypot(*run.T)
    numbers = (np.ceil(lengths / size)[:, None] * np.column_stack([wanted, wanted & walls["thin"]])).astype(int).ravel()
    starts, side = np.r_[0, np.cumsum(numbers)], np.repeat(np.arange(len(numbers)), numbers)
    wall, along = side // 2, (np.arange(len(side)) - starts[side] + 0.5) / numbers[side]
    normal = run[wall, ::-1] * (1, -1) * ((1 - 2 * (side % 2)) / lengths[wall])[:, None]
    xy = np.column_stack([walls["x0"], walls["y0"]])[wall] + along[:, None] * run[wall] + STAND_OFF * normal
    bottom, own = elevations(scene.terrain, xy), walls[wall]
    top = np.where(
        own["thin"], np.maximum(own["z0"] + along * (own["z1"] - own["z0"]), bottom + own["height"]), own["top"]
    )
    height = np.maximum(top - bottom, 0.1)
    rows = np.ceil(height / size).astype(int)
    places = {
        "x": xy[:, 0],
        "y": xy[:, 1],
        "nx": normal[:, 0],
        "ny": normal[:, 1],
        "bottom": bottom,
        "step": height / rows,
    }
    columns = records(COLUMN, len(side), rows=rows, first=np.cumsum(rows) - rows, **places)
    return Patches(starts, columns, np.zeros((rows.sum(), PERIOD_COUNT, 8 * GROUPS), np.float32))


@inline
def _horizon(profile: Profile, first: int, x: float, z: float, slope: float) -> tuple[int, float]:
    """Go on from a point to before the distance x, and return the next point and the steepest slope from z so far."""
    while first < profile.legs[0].points and profile.points[first].x < x - 1e-6:
        point = profile.points[first]
        first, slope = first + 1, max(slope, (point.z - z) / max(point.x, 1e-9))
    return first, slope


@kernel
def gather(
    scene: Scene, profile: Profile, patches: Patches, air: Array, z: float, weight: float, is_wall: bool, into: Array
) -> None:
    """Add to `into` (period, band) what the walls on the traced ray send to the height z, within `weight` radians.

    A lit wall has the radiance (1 - alpha) I / pi. If the receiver `is_wall`, the sound counts by its cosine.
    """
    leg, point, horizon, datum = profile.legs[0], 2, -1e9, profile.patch[0].datum
    for index in range(leg.faces):
        face = profile.faces[index]
        point, horizon = _horizon(profile, point, face.x, z, horizon)
        lowest, wall = max(face.before, z + horizon * face.x), scene.walls[face.wall]
        side = 2 * face.wall + (1 if side_of(wall, leg.x, leg.y) > 0.0 else 0)
        first, number = patches.starts[side], patches.starts[side + 1] - patches.starts[side]
        if lowest >= face.top or number == 0 or (not is_wall and is_own_facade(scene, leg, wall)):
            continue
        dx, dy = wall.x1 - wall.x0, wall.y1 - wall.y0
        along = ((leg.x + face.x * leg.dx - wall.x0) * dx + (leg.y + face.x * leg.dy - wall.y0) * dy) / (
            dx * dx + dy * dy
        )
        column = patches.columns[first + min(max(int(along * number), 0), number - 1)]
        for row in range(column.rows):
            low = max(column.bottom - datum + row * column.step if row else lowest, lowest)
            high = min(column.bottom - datum + (row + 1) * column.step if row + 1 < column.rows else face.top, face.top)
            if low < high:
                seen = weight / math.pi * (_seen(face.x, high - z, is_wall) - _seen(face.x, low - z, is_wall))
                distance = math.hypot(face.x, 0.5 * (low + high) - z)
                for third in range(profile.spectra.shape[1]):
                    profile.spectra[0, third] = scene.reflectances[wall.material, third // 3]
                for group in range(GROUPS):
                    gain = load(profile.spectra, group) * decay(load(air, group) * distance) * seen
                    for part in range(group, SIZE, GROUPS):
                        store(
                            into,
                            part,
                            load(into, part) + load(patches.irradiance, (column.first + row) * SIZE + part) * gain,
                        )


@inline
def _seen(x: float, z: float, is_wall: bool) -> float:
    """The integral of the cosine of the elevation, or of its square, from the horizontal up to a place."""
    return (
        0.5 * (math.atan2(z, x) + x * z / (x * x + z * z + 1e-18)) if is_wall else z / math.sqrt(x * x + z * z + 1e-18)
    )


@inline
def _stand(scene: Scene, profile: Profile, column: Record) -> tuple[Receiver, int]:
    """Stand at a column's top. Returns that place, and the first of its rows that no other building covers."""
    top = Receiver(column.x, column.y, column.bottom + column.rows * column.step)
    cover, profile.patch[0].datum = stand_at(scene, profile, column.x, column.y), top.z
    covered = (
        surface(cover, elevation(scene.terrain, column.x, column.y)) - column.bottom
        if is_solid(scene, cover.region)
        else 0.0
    )
    return top, max(int(covered / column.step + 0.5), 0)


@kernel
def _light(
    scene: Scene, sources: Sources, profile: Profile, air: Array, column: Record, rows: tuple[int, int], source: Record,
    along: float, distance: float, size: float, broadside: float, into: Array,
) -> None:  # fmt: skip
    """Add one place on a source to the rows that see it over the traced profile."""
    leg, base = profile.legs[0], source_base(scene, source, along)[3] - profile.patch[0].datum
    facing = leg.dx * column.nx + leg.dy * column.ny
    for row in range(rows[0], rows[1]):
        z = (row + 0.5 - column.rows) * column.step
        horizon = _horizon(profile, 2, distance, z, -1e9)[1]
        for index in range(source.first, source.last):
            emitter = sources.emitters[index]
            rise = z - base - emitter.height
            if -rise < horizon * distance or emitter.pattern == BORE:
                continue
            length = math.hypot(distance, rise)
            towards = -leg.dx * distance / length, -leg.dy * distance / length, rise / length
            pattern = horizontal_gain(broadside) if emitter.dipole else plain_pattern(emitter, towards, length)
            gain = 10**-1.1 * size * pattern * facing * distance / (length * max(length, 1.0) ** 2)
            place, between = launch_row(emitter, distance, rise)
            for group in range(GROUPS):
                through = decay(load(air, group) * length) * gain
                for period in range(PERIOD_COUNT):
                    part = (column.first + row) * SIZE + period * GROUPS + group
                    store(
                        into,
                        part,
                        load(into, part) + radiated_power(sources.powers, place, between, period, group) * through,
                    )


@entry
def light_columns(
    scene: Scene, sources: Sources, profile: Profile, directions: Directions, crossings: Records, air: Array,
    columns: Records, reach: float, rays: int, into: Array,
) -> None:  # fmt: skip
    """Add to `into` the sound that falls straight from the sources on the patches of some columns."""
    for index in range(len(columns)):
        column = columns[index]
        top, lowest = _stand(scene, profile, column)
        if lowest >= column.rows:
            continue
        weigh_directions(sources.lines, top, reach, directions)
        steps, luck = directions.counts[STEPS], (column.x * GOLDEN + column.y * 0.7548776662) % 1.0
        whole = directions.steps[steps - 1].weight if steps else 0.0
        for k in range(rays if whole > 0.0 else 0):
            turn, density = turn_at(directions, whole * (k + 0.01 + 0.98 * luck) / rays)
            dx, dy, radians = from_turn(turn)
            found = (
                find_hits(sources.grid, Ray(top.x, top.y, dx, dy), 0.0, reach, crossings, 0)
                if dx * column.nx + dy * column.ny > 0.0
                else 0
            )
            if found:
                start_ray(scene, profile, top, dx, dy, True)
                trace_leg(scene, profile, 0, crossings[found - 1].distance, top.z, sources.under_deck)
                for hit in range(found):
                    line, distance = sources.lines[crossings[hit].segment], crossings[hit].distance
                    offset = abs(locate(line, top.x, top.y)[2])
                    if offset >= END_ON:
                        size = radians * whole / (rays * density) * distance * distance / offset
                        _light(
                            scene,
                            sources,
                            profile,
                            air,
                            column,
                            (lowest, column.rows),
                            line,
                            crossings[hit].along,
                            distance,
                            size,
                            (offset / distance) ** 2,
                            into,
                        )
                rewind(scene, profile, 0, 0)
        for k in range(len(sources.points)):
            point = sources.points[k]
            distance = math.hypot(point.x0 - top.x, point.y0 - top.y) + 1e-9
            dx, dy = (point.x0 - top.x) / distance, (point.y0 - top.y) / distance
            if distance <= reach and dx * column.nx + dy * column.ny > 0.0:
                start_ray(scene, profile, top, dx, dy, True)
                trace_leg(scene, profile, 0, distance, top.z, sources.under_deck)
                _light(
                    scene, sources, profile, air, column, (lowest, column.rows), point, 0.0, distance, 1.0, 1.0, into
                )
                rewind(scene, profile, 0, 0)


@entry
def exchange(
    scene: Scene, profile: Profile, patches: Patches, air: Array, columns: Records, reach: float, rays: int, into: Array
) -> None:
    """Add to `into` the sound that the lit patches send to those of some columns."""
    for index in range(len(columns)):
        column = columns[index]
        top, lowest = _stand(scene, profile, column)
        luck = (column.x * GOLDEN + column.y * 0.7548776662) % 1.0
        for k in range(rays if lowest < column.rows else 0):
            sine = 2.0 * (k + 0.01 + 0.98 * luck) / rays - 1.0  # even steps in the sine carry the cosine in plan
            cosine = math.sqrt(1.0 - sine * sine)
            start_ray(
                scene, profile, top, cosine * column.nx - sine * column.ny, cosine * column.ny + sine * column.nx, True
            )
            trace_leg(scene, profile, 0, reach, top.z, False)
            for row in range(lowest, column.rows):
                gather(
                    scene,
                    profile,
                    patches,
                    air,
                    (row + 0.5 - column.rows) * column.step,
                    2.0 / rays,
                    True,
                    into[column.first + row],
                )
            rewind(scene, profile, 0, 0)
