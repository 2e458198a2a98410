"""Reflections: on walls (2.5.36 to 2.5.38), and between a train and a barrier (2.5.39)."""

from ...acoustics.screening import screening
from ...jit.bands import Bands, load, minimum, splat, where_above
from ...jit.compiler import inline, kernel
from ...jit.dispatch import implements
from ...paths.edges import Edges, detour_over
from ...paths.profile import Profile
from ...paths.reflection import MISSED, wall_path_difference
from ...paths.trackside import CrossSection
from ...scene.arrays import STEEPEST_TILT, Scene
from ..method import Path
from .diffraction import CAP, edge_factor
from .tables import CnossosTables
from .terms import train_gain

LEAST_REFLECTANCE = 0.2 - 1e-6  # a barrier that absorbs more than 0.8 sends nothing back to the train


@inline
def wall_gain(scene: Scene, profile: Profile, path: Path) -> Bands:
    """What the walls of a path do not absorb."""
    gain = splat(1.0)
    for k in range(1, path.leg + 1):
        gain = gain * load(scene.reflectances, scene.walls[profile.legs[k].wall].material)
    return gain


@inline
def retro_gain(profile: Profile, path: Path, edges: Edges, curvature: float) -> tuple[bool, Bands]:
    """Whether the path meets all its walls in this condition, and 10^(-Dretro/10) of them all."""
    gain = splat(1.0)
    for k in range(1, path.leg + 1):
        delta = wall_path_difference(profile, profile.legs[k], edges, path.source, curvature)
        if delta == MISSED:
            return False, gain
        gain = gain / screening(edge_factor(0.0), delta)
    return True, gain


@implements(train_gain, CnossosTables)
@kernel
def train_barrier_gain(tables: CnossosTables, reflectance: Bands, section: CrossSection, height: float) -> Bands:
    """LW,eq over LW, for a source at `height` on the side of the train, with its images.

    docs/methods/cnossos.md gives our reading of the points that the Annex leaves open.
    """
    gain = splat(1.0)
    if height >= section.barrier_z or abs(section.tilt) >= STEEPEST_TILT:
        return gain
    width, factor = section.barrier_x, edge_factor(0.0)
    top, receiver = (width, section.barrier_z), (section.receiver_x, section.receiver_z)
    reflectance = where_above(reflectance, LEAST_REFLECTANCE, reflectance, 0.0)
    kept = minimum(screening(factor, detour_over((0.0, height), top, receiver, 0.0)), CAP)  # D0, and then DLabs
    kept = kept * (receiver[0] ** 2 + (receiver[1] - height) ** 2)
    for n in range(1, tables.train_reflections + 1):
        image = (-2.0 * n * width, height)
        kept = kept * reflectance
        lost = minimum(screening(factor, detour_over(image, top, receiver, 0.0)), CAP)  # Dn
        lost = lost * ((receiver[0] - image[0]) ** 2 + (receiver[1] - height) ** 2)  # DLgeo
        sight_line = height + (top[1] - height) * (receiver[0] - image[0]) / (width - image[0])
        for i in range(1, n + 1):  # DLretro
            mirrored_top = ((1 - 2 * i) * width, top[1])
            beyond = (receiver[0], max(receiver[1], sight_line))
            lost = lost * screening(factor, -detour_over(image, mirrored_top, beyond, 0.0))
        gain = gain + kept / lost
    return gain
