"""Walls cut into patches, and the diffuse sound that irradiated patches send to a place by Lambert's law.

After Wunderli (2009), section 4, where reflections above the crossover frequency are summed in energy. The formulas are
ours.
"""

import math
from typing import NamedTuple

import numpy as np

from ....acoustics.indicators import PERIOD_COUNT
from ....arrays import Array, Records, record_type, records
from ....jit.bands import decay, load, store
from ....jit.compiler import inline, kernel
from ....paths.profile import Profile
from ....paths.reflection import is_own_facade, side_of
from ....paths.tracing import Receiver, start_ray, trace_leg
from ....scene.arrays import Scene
from ....scene.terrain import elevations
from ..bands import GROUPS
from ..sight import norm

# A column of `rows` patches, each `step` high, from the elevation `bottom` up. It stands at (x, y), just before its
# wall, and faces (nx, ny). Its patches are numbered from `first` on.
COLUMN = record_type(**dict.fromkeys(("x", "y", "nx", "ny", "bottom", "step"), "f8"), rows="i8", first="i8")
STAND_OFF = 0.05  # m
NEAR = 80.0  # m; the walls beyond are left to some of the rays, as each of them fills little of the view
SIZE = PERIOD_COUNT * GROUPS  # groups of bands in one patch's irradiance


class Patches(NamedTuple):
    """The columns of side s (0 right, 1 left) of wall w run from `starts[2 w + s]` to before the next start.

    `irradiance` (patch, period, band) is what falls on each patch, as the energy that a receiver there would have: the
    mean square pressure over (20 uPa)^2, with each arrival times the cosine of its incidence.
    """

    starts: Array
    columns: Records
    irradiance: Array


def cut_walls(scene: Scene, wanted: Array, size: float) -> Patches:
    """Patches of at most this `size` [m] on the outer side of the wanted walls, and on both sides of the thin ones."""
    walls = scene.walls
    run = np.column_stack([walls["x1"] - walls["x0"], walls["y1"] - walls["y0"]])
    lengths = np.hypot(*run.T)
    numbers = (np.ceil(lengths / size)[:, None] * np.column_stack([wanted, wanted & walls["thin"]])).astype(int).ravel()
    starts = np.r_[0, np.cumsum(numbers)]
    side = np.repeat(np.arange(len(numbers)), numbers)
    wall = side // 2
    along = (np.arange(len(side)) - starts[side] + 0.5) / numbers[side]
    normal = run[wall, ::-1] * (1, -1) * ((1 - 2 * (side % 2)) / lengths[wall])[:, None]
    xy = np.column_stack([walls["x0"], walls["y0"]])[wall] + along[:, None] * run[wall] + STAND_OFF * normal
    bottom = elevations(scene.terrain, xy)
    column_walls = walls[wall]
    top = np.where(
        column_walls["thin"],
        np.maximum(
            column_walls["z0"] + along * (column_walls["z1"] - column_walls["z0"]), bottom + column_walls["height"]
        ),
        column_walls["top"],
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
def horizon_up_to(points: Records, first: int, last: int, x: float, z: float, slope: float) -> tuple[int, float]:
    """Go on from the point `first`, up to `last` and to before the distance x [m]; return the next point and the
    horizon so far.

    The horizon is the steepest slope [m/m] from the height z [m] to any point, and at least `slope`.
    """
    while first <= last and points[first].x < x - 1e-6:
        point = points[first]
        first = first + 1
        slope = max(slope, (point.z - z) / max(point.x, 1e-9))
    return first, slope


@inline
def trace_to_walls(scene: Scene, profile: Profile, start: Receiver, dx: float, dy: float, length: float) -> None:
    """Trace a ray for `gather`, up to the last wall within a `length` [m]. The caller is to rewind it."""
    start_ray(scene, profile, start, dx, dy, True)
    profile.legs[0].for_walls = True
    trace_leg(scene, profile, 0, length, start.z)


@kernel
def gather(
    scene: Scene, profile: Profile, patches: Patches, air: Array, z: float, weight: float, far_step: int, is_wall: bool,
    into: Array,
) -> None:  # fmt: skip
    """Add to `into` (period, band) the energy that the walls on the traced ray send to the ray's start.

        E = sum over the visible patches of  (1 - alpha) I / pi exp(-air r) Omega

    air: the decay of energy in each band [1/m]
    z: the height of the receiving place in the profile [m]
    weight: the angle in plan that the ray stands for [rad]
    far_step: one in so many rays goes on beyond NEAR, and there stands for them all
    is_wall: whether that place is a patch, at which the sound counts by the cosine of its incidence; `weight` must then
        hold that cosine's part in plan

    A patch with the irradiance I and the absorption coefficient alpha has the radiance (1 - alpha) I / pi by Lambert's
    law. It lies at the distance r [m], and its visible part fills the solid angle Omega [sr] within the ray's sector.
    """
    leg = profile.legs[0]
    point = 2
    horizon = -1e9
    material = -1
    datum = profile.patch[0].datum
    for index in range(leg.faces):
        face = profile.faces[index]
        point, horizon = horizon_up_to(profile.points, point, leg.points - 1, face.x, z, horizon)
        lowest = max(face.before, z + horizon * face.x)
        wall = scene.walls[face.wall]
        side = 2 * face.wall + (1 if side_of(wall, leg.x, leg.y) > 0.0 else 0)
        first = patches.starts[side]
        number = patches.starts[side + 1] - patches.starts[side]
        if lowest >= face.top or number == 0 or (not is_wall and is_own_facade(scene, leg, wall)):
            continue
        dx = wall.x1 - wall.x0
        dy = wall.y1 - wall.y0
        along = ((leg.x + face.x * leg.dx - wall.x0) * dx + (leg.y + face.x * leg.dy - wall.y0) * dy) / (
            dx * dx + dy * dy
        )
        column = patches.columns[first + min(max(int(along * number), 0), number - 1)]
        for third in range(profile.spectra.shape[1] if wall.material != material else 0):
            profile.spectra[0, third] = scene.reflectances[wall.material, third // 3]
        material = wall.material + 0
        angle = weight * far_step if face.x >= NEAR else weight
        for row in range(column.rows):
            low = max(column.bottom - datum + row * column.step if row else lowest, lowest)
            high = min(column.bottom - datum + (row + 1) * column.step if row + 1 < column.rows else face.top, face.top)
            if low < high:
                seen = angle / math.pi * (_seen(face.x, high - z, is_wall) - _seen(face.x, low - z, is_wall))
                distance = norm(face.x, 0.5 * (low + high) - z)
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
