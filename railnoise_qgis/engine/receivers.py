"""The kernel that Python calls: all sources at a batch of receivers."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Records, records
from ..jit.compiler import entry, inline
from ..jit.dispatch import by_tables, implements
from ..jit.references import by_reference
from ..paths.decks import raised_profile
from ..paths.profile import Profile, allocate_profile
from ..paths.reflection import find_own_facade
from ..paths.tracing import Receiver, is_solid, stand_at, surface
from ..scene.arrays import NONE, Scene, Sources
from ..scene.grid import HIT, most_hits
from ..scene.terrain import elevation
from .accuracy import PathSearch, Sampling
from .directions import weigh_directions
from .recorders.arrivals import Arrivals, allocate_arrivals, is_heard, settle_arrivals
from .recorders.contributions import (
    PATHS,
    EmitterContributions,
    allocate_contributions,
    balance_sources,
    settle_contributions,
)
from .recorders.path_log import ENTRIES, MARKS, WEDGE, PathLog, allocate_path_log
from .sampling.again import RaySample, cast_again, draw_sample, no_sample
from .sampling.bouncing import allocate_sample_points, sample_points_in_reach
from .sampling.fan import Fan, add_fans, allocate_fan, most_first_wedges
from .sampling.points import PointWork, add_point_sources, allocate_point_work
from .sampling.rays import add_end_on_lines
from .view import View

# Receivers move by about a micrometre, in an odd direction, so that none lies exactly on an outline drawn in round
# coordinates, where rays would disagree on its side.
NUDGE_X, NUDGE_Y = 1.1547e-6, 0.7183e-6

OPEN, ON_ROOF, INDOORS = 0, 1, 2


class Workspace(NamedTuple):
    """One thread's working arrays."""

    profile: Profile
    crossings: Records
    sighted: Array
    sample_points: Array
    fan: Fan
    points: PointWork
    journal: PathLog
    arrivals: Arrivals
    tally: EmitterContributions
    sample: RaySample


def allocate_workspace(
    scene: Scene, sources: list[Sources], search: PathSearch, sampling: Sampling, shape: tuple[int, int], rays: int
) -> Workspace:
    """Working arrays that no path in this scene can overflow. Only the wedges may have to grow."""
    walls = len(scene.walls) if any(len(group.points) for group in sources) else 0
    legs = max(search.reflections + 1, 2)
    hits = legs * most_hits(scene.grid) + 1
    if search.lateral:  # a convex path bends at most twice on each wall, and crosses it at most twice
        legs, hits = legs + 2 * walls, hits + 2 * walls
    terrain, works = scene.terrain, scene.terrain.earthworks
    per_metre = 1 / terrain.cell_x + 1 / terrain.cell_y + (works.per_x + works.per_y) * max(works.patches.shape[1:])
    breaks = int(search.reach * per_metre)
    return Workspace(
        allocate_profile(4 * (hits + legs) + 2 * breaks + 8, hits, legs, len(scene.regions), rays),
        records(HIT, max(most_hits(group.grid) for group in sources) + 1),
        np.zeros(hits),
        allocate_sample_points(max(len(group.sample_points) for group in sources)),
        allocate_fan(max(len(group.lines) for group in sources), most_first_wedges(sampling), shape),
        allocate_point_work(walls, search.reflections),
        allocate_path_log(),
        allocate_arrivals(0, shape[1]),
        allocate_contributions(0, 0, np.zeros(0), shape),
        no_sample(),
    )


def with_more_wedges(workspace: Workspace) -> Workspace:
    """The same workspace with room for twice the wedges."""
    fan = workspace.fan
    return workspace._replace(fan=allocate_fan(len(fan.directions.near), 2 * len(fan.wedges), fan.spectra.shape[1:]))


class NoScatterers(NamedTuple):
    """For the methods in which nothing scatters."""

    nothing: int = 0


@by_tables
def add_scattered(scatterers: Any, view: View, spare: Array, energy: Array) -> None:
    """Add the sound that walls and forests scatter. `spare` (period, band) is 0, and is left so."""
    raise NotImplementedError


@implements(add_scattered, NoScatterers)
@inline
def _add_nothing(scatterers: NoScatterers, view: View, spare: Array, energy: Array) -> None:
    pass


@inline
def _look_around(
    scene: Scene,
    sources: Sources,
    tables: Any,
    search: PathSearch,
    sampling: Sampling,
    work: Workspace,
    receiver: Receiver,
) -> View:
    """Weigh the directions around a receiver, and return its view."""
    period_weights = weigh_directions(sources.lines, receiver, search.reach, work.fan.directions)
    if len(work.tally.paths):
        work.tally.counts[PATHS] = 0
        balance_sources(work.tally, sources.lines, work.fan.directions)
        period_weights = weigh_directions(sources.lines, receiver, search.reach, work.fan.directions)
    sample_points = work.sample_points[
        : sample_points_in_reach(sources.sample_points, receiver, search.reach, work.sample_points)
    ]
    return View(
        scene, sources, tables, search, sampling, work.profile, raised_profile(work.profile), work.crossings,
        work.sighted, work.journal, work.arrivals, work.tally, receiver, period_weights, sample_points,
    )  # fmt: skip


@entry
def add_sources(
    scene: Scene,
    sources: Sources,
    tables: Any,
    scatterers: Any,
    search: PathSearch,
    sampling: Sampling,
    work: Workspace,
    receivers: Array,
    first: int,
    last: int,
    skip_roofs: bool,
    places: Array,
    energy: Array,
) -> int:
    """Add the sources to `energy` (receiver, slot, band), for `receivers` (x, y, elevation) `first` to before `last`.

    Receivers with three more columns are patches with that normal, and count sound by its cosine to it.
    `places` is set to OPEN, ON_ROOF or INDOORS. Receivers indoors get nothing, nor do those on roofs if `skip_roofs`.
    Returns the first receiver that is not done. If that is before `last`, it needs more wedges, and is left as it was.
    """
    scene, sources, work = by_reference(scene), by_reference(sources), by_reference(work)
    tables, scatterers = by_reference(tables), by_reference(scatterers)
    patch = work.profile.patch[0]
    for k in range(first, last):
        receiver = Receiver(receivers[k, 0] + NUDGE_X, receivers[k, 1] + NUDGE_Y, receivers[k, 2])
        cover = stand_at(scene, work.profile, receiver.x, receiver.y)
        if is_solid(scene, cover.region):
            above = receiver.z > surface(cover, elevation(scene.terrain, receiver.x, receiver.y))
            places[k] = ON_ROOF if above else INDOORS
            if not above or (skip_roofs and not scene.regions[cover.region].is_platform):
                continue
        if sources.secondary and not is_heard(energy[k], sources.weights):
            continue
        find_own_facade(scene, work.profile, receiver.x, receiver.y, receiver.z)
        patch.datum, patch.is_receiver = receiver.z, receivers.shape[1] > 3
        if patch.is_receiver:
            patch.nx, patch.ny, patch.nz = receivers[k, 3], receivers[k, 4], receivers[k, 5]
        view = by_reference(_look_around(scene, sources, tables, search, sampling, work, receiver))
        work.journal.counts[ENTRIES] = work.journal.counts[MARKS] = 0
        arrived = work.arrivals.number[0]
        if work.sample.given:
            cast_again(view, work.sample, work.sample.rays[k], energy[k])
        else:
            wedges = add_fans(view, work.fan, energy[k])
            if wedges == NONE:
                work.arrivals.number[0] = arrived
                return k
            if len(work.sample.rays):
                draw_sample(view, work.fan, wedges, work.sample.rays[k])
        work.journal.counts[WEDGE] = NONE
        add_end_on_lines(view, work.fan.directions, energy[k])
        add_point_sources(view, work.points, energy[k])
        add_scattered(scatterers, view, work.arrivals.latest, energy[k])
        settle_arrivals(work.arrivals, arrived, k, work.fan.wedges)
        if len(work.tally.paths):
            settle_contributions(work.tally, k, work.fan.wedges)
    return last
