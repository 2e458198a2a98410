"""The rays that a study's base keeps, and that spare its variants most of the work if they only add barriers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ..core.feedback import log
from ..core.messages import msg
from ..declarations.study import BASE as BASE_VARIANT
from ..settings import Options
from ..tiling.difference import key_without_screens, only_adds_barriers, takes_differences
from ..tiling.folder import RAYS, Folder, opened
from ..tiling.tasks import BASE, Task
from ..tiling.tile_input import Arrays

MOST_RECEIVERS = 500_000  # each takes about 0.9 kB


@dataclass
class BaseRays:
    """A `folder` of rays, which the run that `is_base` writes and any other reads. Without one, nothing changes."""

    folder: Folder | None = None
    is_base: bool = False
    used: bool = False

    def prepare(self, task: Task) -> Task:
        """The task as a base, as a difference from the base, or as it is."""
        if not self.folder or task.stored or not takes_differences(task.setup):
            return task
        if self.is_base:
            return replace(task, is_base=True)
        base = self.folder.load(key_without_screens(task.setup, task.receivers))
        if base is None or not only_adds_barriers(task.setup.obstacles, base):
            return task
        if not self.used:
            log.info(msg("This variant only adds barriers to the base, so only what they change is computed."))
        self.used = True
        return replace(task, base=base)

    def keep(self, task: Task, worked: Arrays) -> Arrays:
        """Store what a base has given for its variants, and return the rest."""
        if self.folder and task.is_base:
            kept = {name.removeprefix(BASE): own for name, own in worked.items() if name.startswith(BASE)}
            self.folder.save(key_without_screens(task.setup, task.receivers), kept)
        return {name: own for name, own in worked.items() if not name.startswith(BASE)}


@contextmanager
def base_rays(options: Options, receivers: int) -> Iterator[BaseRays]:
    """Those for a run with so many receivers. A base's new rays take the place of its old ones."""
    if options.rays is None or receivers > MOST_RECEIVERS:
        yield BaseRays()
    elif options.value("variant") != BASE_VARIANT:
        yield BaseRays(Folder(options.rays))
    else:
        with opened(options.rays, RAYS) as folder:
            folder.empty()
            yield BaseRays(folder, is_base=True)
