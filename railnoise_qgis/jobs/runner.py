"""Run a job for any of the three fronts."""

import importlib
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import RailNoiseError
from ..feedback import Note, Progress, ProgressCallback, log
from ..legend import Palette
from ..raster import Raster
from .declarations import JOBS
from .declarations.model import OUTPUT_FILES, Job
from .options import Options, complete, settings

if TYPE_CHECKING:
    import pandas as pd

Kept = TypeVar("Kept")


@dataclass
class Result:
    """What a job gives back.

    `outputs` holds the paths written, by parameter name, and the job's other outcomes. `table` is the main result as
    a GeoDataFrame or DataFrame, for the jobs that make one, and `raster` a map that was given no file. A job that did
    only part of its work has a `failure`, which is raised once the rest is written.
    `when_written` clears up what was kept for a second try.
    """

    outputs: dict[str, Any] = field(default_factory=dict)
    table: "pd.DataFrame | None" = None
    raster: Raster | None = None
    failure: RailNoiseError | None = field(default=None, repr=False)
    when_written: Callable[[], None] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Run:
    """A job under way. It writes each output to its path in `scratch`; `run_job` then moves them into place."""

    job: Job
    options: Options
    scratch: dict[str, Path]
    callback: ProgressCallback | None
    cleanup: ExitStack = field(default_factory=ExitStack)
    notes: list[Note] = field(default_factory=list)
    palette: Palette = field(default_factory=Palette)

    def keep(self, context: AbstractContextManager[Kept]) -> Kept:
        """Enter a context that lasts until the outputs are in place."""
        return self.cleanup.enter_context(context)

    def stage(self, name: str, total: float = 1) -> Progress:
        """Begin a stage with so much work."""
        return Progress(self.callback, name, total)

    @property
    def tags(self) -> dict[str, str]:
        """The metadata for the job's results."""
        from ..io.results import provenance

        return provenance(self.job.name, settings(self.job, self.options), self.notes)


def run_job(name: str, given: Mapping[str, Any], progress: ProgressCallback | None = None) -> Result:
    """Check the values, do the job and write its outputs. Bad input raises `InputError`."""
    from ..io.atomic import replacing

    job = JOBS[name]
    with ExitStack() as cleanup:
        notes, options = cleanup.enter_context(log.recording()), complete(job, given)
        files = {
            p.name: options[p.name] for p in job.parameters if p.kind in OUTPUT_FILES and options[p.name] is not None
        }
        with replacing(files) as scratch:
            run = Run(job, options, scratch, progress, cleanup, notes, _palette(options))
            result: Result = importlib.import_module(f"{__package__}.{name}").run(run)
            for parameter in job.parameters:
                if parameter.name in files and not scratch[parameter.name].exists():
                    log.info(f"{parameter.label} ({parameter.flag}) is not written, as this input gives none.")
                    del files[parameter.name]
        if result.when_written:
            result.when_written()
    for path in files.values():
        log.info(f"Wrote {path}")
    if result.failure:
        raise result.failure
    result.outputs = files | result.outputs | ({} if options.get("colours") is None else {"palette": run.palette})
    return result


def _palette(options: Options) -> Palette:
    if options.get("colours") is None:
        return Palette()
    from ..io.colours import read_palette

    return read_palette(options["colours"])
