"""Run a job for any of the three fronts."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..feedback import Progress, ProgressCallback, log
from .declarations import JOBS
from .declarations.model import OUTPUT_FILES, Job
from .options import Options, complete, settings


@dataclass
class Result:
    """What a job gives back.

    `outputs` holds the paths written, by parameter name, and the job's other outcomes. `table` is the main result as
    a GeoDataFrame or DataFrame, for the jobs that make one.
    """

    outputs: dict[str, Any] = field(default_factory=dict)
    table: Any = None


@dataclass(frozen=True)
class Run:
    """A job under way. It writes each output to its path in `scratch`; `run_job` then moves them into place."""

    job: Job
    options: Options
    scratch: dict[str, Path]
    callback: ProgressCallback | None

    def stage(self, name: str, total: float = 1) -> Progress:
        """Begin a stage with so much work."""
        return Progress(self.callback, name, total)

    @property
    def tags(self) -> dict[str, str]:
        """The metadata for the job's results."""
        from ..io.results import provenance

        return provenance(self.job.name, settings(self.job, self.options))


def run_job(name: str, given: Mapping[str, Any], progress: ProgressCallback | None = None) -> Result:
    """Check the values, do the job and write its outputs. Bad input raises `InputError`."""
    from ..io.atomic import replacing

    job = JOBS[name]
    options = complete(job, given)
    files = {p.name: options[p.name] for p in job.parameters if p.kind in OUTPUT_FILES and options[p.name] is not None}
    with replacing(files) as scratch:
        result: Result = importlib.import_module(f"{__package__}.{name}").run(Run(job, options, scratch, progress))
    for path in files.values():
        log.info(f"Wrote {path}")
    result.outputs = files | result.outputs
    return result
