"""The long-term level of one path (2.5.5 to 2.5.13)."""

import math

from ...emission.directivity import horizontal_gain, launch_row, radiated_power
from ...jit.bands import decay, load, store
from ...jit.compiler import Array, inline, kernel
from ...paths.edges import CURVED, STRAIGHT, Edges, blocking_edges, curved_edges, nearest_edge, place, straight_edges
from ...paths.profile import Profile
from ...scene.arrays import Sources
from ..method import Path, implements
from .diffraction import boundary_gain
from .tables import LONGEST_WAVELENGTH, CnossosTables

NEAREST = 1.0  # m; divergence is held at this distance, since the level on a source itself would be infinite


@inline
def find_edges(profile: Profile, path: Path, straight: int, curvature: float) -> Edges:
    """The edges of a path in one condition, given the number that block the straight ray."""
    row, number = STRAIGHT + 0, straight
    if curvature > 0.0 and straight > 0:
        row, number = CURVED + 0, curved_edges(profile, straight, path.source, curvature)
    if number > 0:
        return blocking_edges(profile, row, number, curvature)
    return nearest_edge(profile, path.last, straight, path.source, curvature, -LONGEST_WAVELENGTH / 20)


@implements(CnossosTables)
@kernel
def add_path(tables: CnossosTables, profile: Profile, sources: Sources, path: Path, energy: Array) -> None:
    """Add the path in homogeneous and in favourable conditions, each for its share of each period (2.5.9)."""
    source, emitter = path.source, sources.emitters[path.emitter]
    gs = emitter.gs if emitter.gs >= 0.0 else source.g
    distance = math.sqrt(source.x * source.x + source.z * source.z)
    divergence = 10**-1.1 / max(distance, NEAREST) ** 2  # (2.5.12)
    air = decay(load(tables.air, 0) * distance)  # (2.5.13)
    spreading = path.size * divergence * (horizontal_gain(path.broadside) if emitter.dipole else 1.0)

    straight = straight_edges(profile, path.last, source)
    for condition in range(2):
        curvature = 1.0 / max(1000.0, 8.0 * distance) if condition else 0.0  # (2.5.24)
        edges = find_edges(profile, path, straight, curvature)
        gain = boundary_gain(tables, profile, source, gs, edges, curvature) * air
        aim_x, aim_z = place(profile, edges.first if edges.blocked else 0)
        row, between = launch_row(emitter, source.x - aim_x, aim_z - source.z)
        for period in range(len(tables.favourable)):
            share = tables.favourable[period] if condition else 1.0 - tables.favourable[period]
            power = radiated_power(sources.powers, row, between, period) * (share * spreading)
            store(energy, period, load(energy, period) + power * gain)
