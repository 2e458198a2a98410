"""Mirror reflections that the engine's rays find: on several walls in turn, and on the wall of a cutting.

After Wunderli (2009), sections 4 and 5 B. `mirrors` has the single reflections on all other walls.
"""

import math

from ...arrays import Record
from ...engine.propagation import Path
from ...jit.bands import load, splat, where_above
from ...jit.compiler import inline, kernel
from ...jit.phasors import squared
from ...paths.profile import Profile
from ...paths.trackside import is_near_and_long
from ...scene.arrays import Scene
from ...scene.gauge import CAR_SIDE, HALF_GAUGE, ROOF
from .bands import FREQUENCY, GROUPS, REFLECTION, SPARE, TONE_COUNT, TONES, get, put
from .mirrors.kirchhoff import GROUND_GAIN, Crossing, strip_pressure


@inline
def _absorb(scene: Scene, profile: Profile, leg: Record) -> None:
    """Multiply the working spectrum REFLECTION by 1 - alpha of the wall at which a leg starts."""
    material = scene.walls[leg.wall].material
    for third in range(len(FREQUENCY)):
        profile.spectra[REFLECTION, third] *= scene.reflectances[material, third // 3]


@kernel
def coherent_gain(scene: Scene, profile: Profile, path: Path, is_point: bool, crossover: float) -> None:
    """Multiply the working spectrum REFLECTION by what a path's walls make of the free field's energy.

        gain = 2 (product over the walls of  (1 - alpha) g_height g_width)

    is_point: whether the source is a point
    crossover: the frequency [Hz] from which reflections are diffuse, and this gain is 0

    alpha is a wall's absorption coefficient, and each g is a squared `strip_pressure`; their product is averaged over
    three tones of a band. Along a line source, what a wall's finite width takes from one point it gives to the next, so
    only points have g_width. The 2 is flat, hard ground, added in energy as in Wunderli (2009), section 4. The formula
    is ours.
    """
    source = path.source
    distance = math.hypot(source.x, source.z)
    for k in range(1, path.leg + 1):
        leg = profile.legs[k]
        wall = scene.walls[leg.wall]
        share = leg.start / source.x
        square = Crossing(share * distance, (1.0 - share) * distance, 0.0, 0.0)
        z = share * source.z
        upright = source.x / distance
        ends = (
            (wall.x0 - leg.x) * leg.dy - (wall.y0 - leg.y) * leg.dx,
            (wall.x1 - leg.x) * leg.dy - (wall.y1 - leg.y) * leg.dx,
        )
        more = 0.5 * abs(ends[1] - ends[0]) * (wall.width / math.hypot(wall.x1 - wall.x0, wall.y1 - wall.y0) - 1.0)
        _absorb(scene, profile, leg)
        for group in range(GROUPS):
            put(profile, SPARE, group, splat(0.0))
            for row in range(
                group * TONE_COUNT + 1, (group + 1) * TONE_COUNT if FREQUENCY[8 * group] < crossover else 0, 3
            ):
                gain = squared(
                    strip_pressure(load(TONES, row), (leg.bottom - z) * upright, (leg.top - z) * upright, square)
                )
                if is_point:
                    gain = gain * squared(strip_pressure(load(TONES, row), min(ends) - more, max(ends) + more, square))
                put(profile, SPARE, group, get(profile, SPARE, group) + gain * (1 / 3))
            put(profile, REFLECTION, group, get(profile, REFLECTION, group) * get(profile, SPARE, group))
    for group in range(GROUPS):
        put(
            profile,
            REFLECTION,
            group,
            where_above(crossover, load(FREQUENCY, group), GROUND_GAIN * get(profile, REFLECTION, group), 0.0),
        )


@inline
def is_cutting_wall(scene: Scene, profile: Profile, path: Path, rail_z: float) -> bool:
    """Whether the first wall that a track's path meets is a barrier that faces the train, on rails at `rail_z` [m]."""
    leg = profile.legs[path.leg]
    across = (path.source.x - leg.start) * math.sqrt(path.sin2_phi) - HALF_GAUGE
    wall = scene.walls[leg.wall]
    is_low = wall.retains or leg.bottom - rail_z < ROOF
    return bool(wall.is_screen and is_low and is_near_and_long(wall, max(across, 1e-6), leg.top - rail_z))


@inline
def cutting_gain(scene: Scene, profile: Profile, path: Path, rail_z: float, climb: float) -> bool:
    """Multiply the working spectrum REFLECTION by 1 - alpha of the wall of a cutting.

    rail_z: the profile's z of the rail [m]
    climb: the slope with which the ray leaves the source [m/m]

    Returns False if the reflected ray comes back into the car, under its roof. Wunderli (2009), section 5 B, has single
    reflections on these walls. Dropping those that the car blocks is ours.
    """
    leg = profile.legs[path.leg]
    gap = max(path.source.x - leg.start - CAR_SIDE / max(math.sqrt(path.sin2_phi), 1e-6), 0.0)
    _absorb(scene, profile, leg)
    return bool(path.source.z + climb * (path.source.x - leg.start + gap) >= rail_z + ROOF - 1e-6)
