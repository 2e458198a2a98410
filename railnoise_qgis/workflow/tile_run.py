"""Get a run's tiles computed: read and check them all, take what is stored, estimate the rest, and hand it out."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import InputError, RailNoiseError, count
from ..core.feedback import describe_duration, each_kind_once, log
from ..core.messages import Code, joined_text, msg
from ..methods.base import MethodRun
from ..scene.terrain import Bounds
from ..tiling.estimate import Estimate, describe_bytes
from ..tiling.folder import ATTENUATION, Folder, Store, opened
from ..tiling.plan import sheets
from ..tiling.tasks import Task
from ..tiling.tile_input import TileInput
from ..tiling.workers import Here, Workers, cluster_at
from .base_rays import base_rays


@dataclass
class Batch:
    """Tiles that stand or fall together. Each has `bounds` and a `size` in receivers, and gets its result's key."""

    tiles: list[Any]
    keys: dict[int, str] = field(default_factory=dict)  # by the tile's id()
    failure: RailNoiseError | None = None

    @property
    def keyed(self) -> list[tuple[Any, str]]:
        """The tiles with their keys."""
        return [(tile, self.keys[id(tile)]) for tile in self.tiles]


class TileRun:
    """Puts the results of tasks in a store. `make_task` gives a tile's task, from the setup around the tile.

    A batch whose input is bad is marked as failed if the run is `tolerant`.
    """

    def __init__(
        self, model: MethodRun, make_task: Callable[[TileInput, Any], Task], results: Store, tolerant: bool
    ) -> None:
        self._model, self._make_task, self._results, self._tolerant = model, make_task, results, tolerant
        self._attenuation: Folder | None = None
        self._finished: set[str] = set()
        self._last: tuple[list[Bounds], TileInput] | None = None
        self._only: Task | None = None
        self.resumed = self.reused = 0

    def run(self, batches: list[Batch], noun: str) -> None:
        """Compute what is missing. `noun` is what the log calls a receiver."""
        model, options = self._model, self._model.run.options
        tiles = [tile for batch in batches for tile in batch.tiles]
        estimate = Estimate(sum(tile.size for tile in tiles))
        with ExitStack() as stack:
            workers: Workers = Here(model.threads, model.run.stage if len(tiles) == 1 else None)
            if options.scheduler:
                workers = stack.enter_context(cluster_at(options.scheduler.strip()))
            if options.attenuation:
                self._attenuation = stack.enter_context(opened(options.attenuation, ATTENUATION))
                self._attenuation.keep_reach(model.reach.metres)
            is_cut = sum(len(sheets(batch.tiles)) for batch in batches) > 1
            stack.enter_context(each_kind_once() if is_cut else nullcontext())
            self._survey(batches, estimate, len(tiles))
            self._announce(estimate, len(tiles), workers.threads, noun)
            progress = model.run.stage(msg("Computing levels"), estimate.left)
            rays = stack.enter_context(base_rays(options, estimate.receivers))
            for task, worked in workers.do(map(rays.prepare, self._left(batches)), progress):
                worked = rays.keep(task, worked)
                if self._attenuation:
                    self._attenuation.save(task.work_key, worked)
                self._results.save(task.key, task.finish(worked))

    def setup_of(self, sheet: list[Any]) -> TileInput:
        """The setup around some tiles. The last one serves again."""
        boxes = [tile.bounds for tile in sheet]
        if not (self._last and set(boxes) <= set(self._last[0])):
            self._last = None  # to free its memory first
            self._last = boxes, self._model.setup(boxes)
        return self._last[1]

    def _tasks(self, batch: Batch) -> Iterator[tuple[Any, Task]]:
        """Those of a batch's tasks that are not known to be finished."""
        for sheet in [] if batch.failure else sheets(batch.tiles):
            for tile in sheet:
                if batch.keys.get(id(tile)) not in self._finished:
                    yield tile, self._only or self._make_task(self.setup_of(sheet).within(tile.bounds), tile)

    def _survey(self, batches: list[Batch], estimate: Estimate, number: int) -> None:
        """Read all input once, so that no fault in it can end a run late."""
        progress = self._model.run.stage(msg("Checking the tiles"), number)
        for batch in batches:
            try:
                for tile, task in self._tasks(batch):
                    batch.keys[id(tile)] = task.key
                    if not self._take_stored(task):
                        estimate.add(task)
                    self._only = task if number == 1 else None
                    progress.advance(1)
            except InputError as error:
                if not self._tolerant:
                    raise
                batch.failure = error
        self._model.inputs.note_unmet()

    def _take_stored(self, task: Task) -> bool:
        if task.key in self._finished:  # two areas are the same
            self.reused += 1
        elif self._results.load(task.key) is not None:
            self.resumed += 1
        elif self._attenuation and (worked := self._attenuation.load(task.work_key)):
            self._results.save(task.key, task.finish(worked))
            self.reused += 1
        else:
            return False
        self._finished.add(task.key)
        return True

    def _left(self, batches: list[Batch]) -> Iterator[Task]:
        for batch in batches:
            for tile, task in self._tasks(batch):
                if task.key != batch.keys[id(tile)]:
                    raise InputError(msg("The input has changed while the run was under way. Run it again."))
                self._finished.add(task.key)
                yield task

    def _announce(self, estimate: Estimate, tiles: int, threads: int, noun: str) -> None:
        if self.resumed:
            log.info(
                msg(
                    "Resuming: {resumed:,} of {tiles} were finished by an earlier run.",
                    resumed=self.resumed,
                    tiles=count(tiles, "tile"),
                )
            )
        if isinstance(self._results, Folder):
            old = len(self._results.files()) - self._results.count_outdated() - self.resumed - self.reused
            if old > 0:
                log.info(
                    msg(
                        "Not used, as the input or the settings have changed: {tiles} of an earlier run.",
                        tiles=count(old, "tile"),
                    )
                )
        if self._attenuation:
            log.info(
                msg(
                    "Stored attenuation is reused for {reused:,} of {tiles}.",
                    reused=self.reused,
                    tiles=count(tiles, "tile"),
                )
            )
        if not estimate.left:
            return
        for folder in (self._results, self._attenuation):
            if isinstance(folder, Folder) and (outdated := folder.count_outdated()):
                log.warning(
                    msg(
                        "{path} has {tiles} from another version of RailNoise, whose levels may differ. What this "
                        "run needs is computed again.",
                        path=folder.path,
                        tiles=count(outdated, "tile"),
                    )
                )
        left = count(tiles - self.resumed - self.reused, "tile")
        words = [
            msg(
                "Computing {number} in {left} on {threads}.",
                number=count(estimate.left, noun),
                left=left,
                threads=count(threads, "thread"),
            ).coded(Code.COMPUTING)
        ]
        needs = {self._results.path: 2 * estimate.result_bytes} if isinstance(self._results, Folder) else {}
        if self._attenuation:
            needs[self._attenuation.path] = estimate.stored_bytes
        parts = [msg("{size} of disk space", size=describe_bytes(sum(needs.values())))] if needs else []
        if (seconds := estimate.seconds(threads)) is not None:
            more = msg(" and the time for scattered sound") * estimate.leaves_out_scatterers
            parts.insert(0, msg("a time of {duration}{more}", duration=describe_duration(seconds), more=more))
        log.info(joined_text(" ", words + [msg("Estimate: {names}.", names=msg(", and ").join(parts))] * bool(parts)))
        for path, size in needs.items():
            if size > (free := shutil.disk_usage(path).free):
                log.warning(
                    msg(
                        "{path} needs about {size}, but only {free} are free.",
                        path=path,
                        size=describe_bytes(size),
                        free=describe_bytes(free),
                    )
                )
