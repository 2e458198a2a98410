"""Run the kernels for single trains: their histories at receivers, and the greatest level of any of them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..acoustics.indicators import PERIOD_COUNT, PERIODS
from ..acoustics.spectra import a_weighted
from ..arrays import Array, Records
from ..core.feedback import Progress
from ..scene.passages import Timetable
from ..scene.site import by_square
from .accuracy import ACCURACIES
from .driver import BLOCK, Block, Engine
from .history import History, Timeline
from .receivers import Workspace
from .recorders.arrivals import allocate_arrivals
from .trains_apart import engines_by_train

FINE = ACCURACIES["fine"]
Taker = Callable[[Array, list[Records]], None]  # takes the numbers of some receivers, and their arrivals by group


class _ArrivalBlock(Block):
    """Hands the arrivals of each batch on, in the thread that found them."""

    def __init__(self, engine: Engine, receivers: Array, members: Array, skip_roofs: bool, take: Taker) -> None:
        super().__init__(engine, np.ascontiguousarray(receivers[members], float), skip_roofs)
        self._members, self._take = members, take

    def workspace(self) -> Workspace:
        return super().workspace()._replace(arrivals=allocate_arrivals(1 << 16, self.energy.shape[2]))

    def compute(self, workspace: Workspace, start: int, end: int) -> Workspace:
        found: list[Records] = []
        while len(found) < len(self._sources):
            before, workspace.arrivals.number[0] = self.energy[start:end].copy(), 0
            workspace = self.add_group(workspace, len(found), start, end)
            number, paths = workspace.arrivals.number[0], workspace.arrivals.paths
            if number > len(paths):
                self.energy[start:end] = before
                workspace = workspace._replace(arrivals=allocate_arrivals(2 * number, self.energy.shape[2]))
            else:
                found.append(paths[:number].copy())
                found[-1]["receiver"] -= start
        if self._engine.scattering:
            _share_out_scattered(a_weighted(self.energy[start:end]), found)
        self._take(self._members[start:end], found)
        return workspace


def _share_out_scattered(whole: Array, arrivals: list[Records]) -> None:
    """Raise the arrivals at each receiver alike, until they add up to the `whole` energy (receiver, period).

    What they lack is scattered sound, whose time is not known. By our rule it rises and falls with the rest.
    """
    for period, wanted in zip(PERIODS, whole.T, strict=True):
        timed = np.sum([np.bincount(paths["receiver"], paths[period], len(whole)) for paths in arrivals], axis=0)
        gain = np.divide(wanted, timed, out=np.ones(len(whole)), where=timed > 0)
        for paths in arrivals:
            paths[period] *= gain[paths["receiver"]]


def find_arrivals(engine: Engine, receivers: Array, progress: Progress, skip_roofs: bool, take: Taker) -> Array:
    """Hand the arrivals at all receivers to `take`, and return the receivers' places."""
    places = np.zeros(len(receivers), np.int8)
    for members in by_square(receivers, BLOCK):
        block = _ArrivalBlock(engine, receivers, members, skip_roofs, take)
        block.run(progress)
        places[members] = block.places
    return places


def _follow_trains(
    engine: Engine,
    timetable: Timetable,
    step: float,
    receivers: Array,
    progress: Progress,
    skip_roofs: bool,
    take: Callable[[Timeline, Array, list[Records]], None],
) -> Array:
    """`find_arrivals` for one train after the other where sound is scattered. `take` also gets the timeline."""
    engines = engines_by_train(engine, timetable, receivers)
    share = len(receivers) / len(engines)
    while engines:
        own, part = engines.pop(), progress.part(share, len(receivers))  # its scene and lit walls are freed after it
        timeline = Timeline(timetable, own.site.groups, step)
        places = find_arrivals(own, receivers, part, skip_roofs, partial(take, timeline))
    return places


def with_more_rays(engine: Engine, direct: int, reflected: int) -> Engine:
    """With so many `direct` rays, and so many times the `reflected` ones.

    A history needs the sound of each piece of track and not only their sum. Every line has its own paths, and nothing
    is sampled more finely than `fine` already is.
    """
    own = engine.sampling
    wanted = {"direct": direct, "sighted": reflected * own.sighted, "hidden": reflected * own.hidden}
    rays = {kind: max(min(number, getattr(FINE, kind)), getattr(own, kind)) for kind, number in wanted.items()}
    return replace(engine, sampling=own._replace(bundle=0.0, faint=0.0, piece=own.piece / 2, **rays))


def peak_energies(engine: Engine, timetable: Timetable, step: float, receivers: Array, progress: Progress) -> Array:
    """The greatest mean square with Fast weighting of any passage, shape (receiver, period); 0 on roofs."""
    peaks = np.zeros((len(receivers), PERIOD_COUNT))

    def take(timeline: Timeline, members: Array, arrivals: list[Records]) -> None:
        peaks[members] = np.maximum(peaks[members], timeline.peaks(arrivals, len(members)))

    engine = with_more_rays(engine, 3 * engine.sampling.direct, 2)
    _follow_trains(engine, timetable, step, receivers, progress, True, take)
    return peaks


def histories(
    engine: Engine, timetable: Timetable, step: float, receivers: Array, progress: Progress
) -> tuple[list[list[History | None]], Array]:
    """At each receiver the history of each passage with a time `step` [s], and the receivers' places."""
    found: list[list[History | None]] = [[None] * len(timetable.passages) for _ in receivers]

    def take(timeline: Timeline, members: Array, arrivals: list[Records]) -> None:
        for k, member in enumerate(members):
            own = [paths[paths["receiver"] == k] for paths in arrivals]
            for paths in own:
                paths["receiver"] = 0
            found[member] = [new or old for new, old in zip(timeline.histories(own), found[member], strict=True)]

    engine = with_more_rays(engine, FINE.direct, 8)
    return found, _follow_trains(engine, timetable, step, receivers, progress, False, take)
