"""The kernel that Python calls: all sources at a batch of receivers."""

from typing import Any, NamedTuple

from ..jit.compiler import Array, Records, entry, records
from ..paths.profile import Profile, allocate_profile
from ..paths.tracing import Receiver, is_solid, stand_at, surface
from ..scene.arrays import Scene, Sources
from ..scene.grid import HIT, most_hits
from ..scene.terrain import elevation
from .accuracy import Sampling
from .fan import Fan, add_fan, allocate_fan
from .rays import View, add_aimed_sources

# Receivers move by about a micrometre, in an odd direction, so that none lies exactly on an outline drawn in round
# coordinates, where rays would disagree on its side.
NUDGE_X, NUDGE_Y = 1.1547e-6, 0.7183e-6

OPEN, ON_ROOF, INDOORS = 0, 1, 2


class Workspace(NamedTuple):
    """One thread's working arrays."""

    profile: Profile
    crossings: Records
    fan: Fan


def allocate_workspace(scene: Scene, sources: list[Sources], sampling: Sampling) -> Workspace:
    """Working arrays that no ray in this scene can overflow. Only the wedges may have to grow."""
    hits = most_hits(scene.grid) + 1
    breaks = int(sampling.reach / scene.terrain.cell_x + sampling.reach / scene.terrain.cell_y)
    return Workspace(
        allocate_profile(3 * hits + breaks + 8, hits, len(scene.regions)),
        records(HIT, max(most_hits(group.grid) for group in sources) + 1),
        allocate_fan(max(len(group.lines) for group in sources), 4 * sampling.wedges),
    )


def with_more_wedges(workspace: Workspace) -> Workspace:
    """The same workspace with room for twice the wedges."""
    fan = workspace.fan
    return workspace._replace(fan=allocate_fan(len(fan.steps) // 4, 2 * len(fan.wedges)))


@entry
def add_sources(
    scene: Scene,
    sources: Sources,
    tables: Any,
    sampling: Sampling,
    workspace: Workspace,
    receivers: Array,
    skip_roofs: bool,
    places: Array,
    energy: Array,
) -> int:
    """Add the sources to `energy` (receiver, period, band), for `receivers` given as x, y and elevation.

    `places` is set to OPEN, ON_ROOF or INDOORS. Receivers indoors get nothing, nor do those on roofs if `skip_roofs`.
    Returns how many receivers are done. If that is not all, the next one needs more wedges, and is left as it was.
    """
    for k in range(len(receivers)):
        receiver = Receiver(receivers[k, 0] + NUDGE_X, receivers[k, 1] + NUDGE_Y, receivers[k, 2])
        cover = stand_at(scene, workspace.profile, receiver.x, receiver.y)
        if is_solid(scene, cover.region):
            above = receiver.z > surface(cover, elevation(scene.terrain, receiver.x, receiver.y))
            places[k] = ON_ROOF if above else INDOORS
            if skip_roofs or not above:
                continue
        view = View(scene, sources, tables, sampling, workspace.profile, workspace.crossings, receiver)
        if not add_fan(view, workspace.fan, energy[k]):
            return k
        add_aimed_sources(view, energy[k])
    return len(receivers)
