"""A job under way, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .core.catalogue_paths import join_paths
from .core.errors import RailNoiseError
from .core.feedback import Progress, ProgressCallback
from .core.legend import Palette
from .core.messages import Code, Message, joined_text, msg
from .core.parameters import INPUT_FILES, OUTPUTS, Job, Kind, show
from .io.formats.raster import Raster
from .settings import Options

if TYPE_CHECKING:
    import pandas as pd

    from .io.outputs.drafts import Drafts, Output

Kept = TypeVar("Kept")
JobOptions = TypeVar("JobOptions", bound=Options, covariant=True)

_SETTINGS = (Kind.NUMBER, Kind.INTEGER, Kind.NUMBERS, Kind.CHOICE, Kind.FLAG)


@dataclass
class Result:
    """What a job gives back.

    `outputs` holds the paths written, by parameter name, and the job's other outcomes. `table` is the main result as
    a GeoDataFrame or DataFrame, for the jobs that make one, and `raster` a map that was given no file. A job that did
    only part of its work has a `failure`, which is raised once the rest is written.
    `when_written` clears up what was kept for a second try, and `also_written` tells the log of further files.
    """

    outputs: dict[str, Any] = field(default_factory=dict)
    table: "pd.DataFrame | None" = None
    raster: Raster | None = None
    failure: RailNoiseError | None = field(default=None, repr=False)
    when_written: Callable[[], None] | None = field(default=None, repr=False)
    also_written: Sequence[str] = field(default=(), repr=False)


@dataclass(frozen=True)
class Run(Generic[JobOptions]):
    """A job under way. It writes the draft of each of its `outputs`, and `run_job` then puts them all in place.

    A job that chooses the name of a further output adds it to `drafts` before the long work. `marks` and `key`
    tell what its results come from (see `jobs.provenance`).
    """

    job: Job
    options: JobOptions
    drafts: "Drafts"
    outputs: "dict[str, Output]"
    callback: ProgressCallback | None
    cleanup: ExitStack = field(default_factory=ExitStack)
    notes: list[Message] = field(default_factory=list)
    palette: Palette = field(default_factory=Palette)
    marks: Mapping[str, str] = field(default_factory=dict)
    key: str = ""

    def keep(self, context: AbstractContextManager[Kept]) -> Kept:
        """Enter a context that lasts until the outputs are in place."""
        return self.cleanup.enter_context(context)

    def stage(self, name: str, total: float = 1) -> Progress:
        """Begin a stage with so much work."""
        return Progress(self.callback, name, total)

    def draft(self, output: str) -> Path:
        """Where to write an output that is a whole file."""
        return self.outputs[output].draft

    def write_table(
        self, output: str, frame: "pd.DataFrame", kind: str | None = None, for_spreadsheets: bool = False
    ) -> None:
        """Write an output that is a table, or a layer with geometries of one `kind`."""
        from .io.outputs.results import write_table

        own = self.outputs[output]
        write_table(own.draft, own.layers[0] if own.layers else "", frame, self.tags, kind, for_spreadsheets)

    @property
    def tags(self) -> dict[str, str]:
        """The metadata for the job's results."""
        from .io.outputs.results import provenance

        settings = recorded_settings(self.job, self.options)
        return provenance(self.job.name, settings, self.notes, self.options.method_title, self.marks, self.key)


def recorded_settings(job: Job, options: Options) -> dict[str, Any]:
    """The options as a result records them: files by their name, without their folder."""
    recorded = {}
    for parameter in job.parameters:
        value = options.value(parameter.name)
        if value is None or parameter.kind in (*OUTPUTS, Kind.FOLDER) or parameter.name == "scheduler":
            continue
        if parameter.several:
            value = join_paths(own.name for own in value)
        elif parameter.kind in INPUT_FILES:
            value = Path(value).name if isinstance(value, str | Path) else "(in memory)"
        recorded[parameter.name] = value
    return recorded | {f"add_{role}": [Path(own).name for own in sources] for role, sources in options.added.items()}


def describe_settings(job: Job, options: Options) -> str:
    """The settings for the log, with the defaults marked."""
    words = [
        f"{p.name.replace('_', ' ')} {show(options.value(p.name))} {p.unit}".strip()
        + (msg(" (default)") if options.value(p.name) == p.default_for(options.value("method")) else "")
        for p in job.parameters
        if p.kind in _SETTINGS and options.value(p.name) is not None
    ]
    return msg("Settings: {names}.", names=joined_text("; ", words)).coded(Code.SETTINGS)
