"""Run a job for any of the three fronts."""

import importlib.util
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from types import ModuleType
from typing import Any

from ..core.feedback import ProgressCallback, log
from ..core.legend import Palette
from ..core.messages import Code, msg
from ..core.parameters import Parameter
from ..declarations import JOBS
from ..io.formats.gdal_setup import own_gdal
from ..io.georeferencing import Georeferencing, using
from ..run import Result, Run
from ..settings import Options
from .parsing import complete

GROUPS = ("start", "prepare", "calculate", "assess", "measure")  # the packages that hold a module for each job


def run_job(
    name: str,
    given: Mapping[str, Any],
    progress: ProgressCallback | None = None,
    origins: Mapping[str, Sequence[str]] | None = None,
    project: Mapping[str, Any] | None = None,
) -> Result:
    """Check the values, do the job and write its outputs. Bad input raises `InputError`.

    Where an input is a copy, `origins` has what it was copied from, by parameter name. `project` has a QGIS
    project's share of the `Georeferencing`.
    """
    job = JOBS[name]
    with ExitStack() as cleanup:
        notes = cleanup.enter_context(log.recording())
        options = complete(job, given)
        cleanup.enter_context(own_gdal())
        cleanup.enter_context(using(Georeferencing(options.value("input_crs"), **project or {})))
        from ..io.outputs.drafts import Drafts  # bad options are refused before the libraries load
        from .outputs import add_outputs, inputs_of

        drafts = Drafts(job.name, inputs_of(job, options, origins or {}), cleanup)
        outputs = add_outputs(job, options, given, drafts)
        run = Run(job, options, drafts, outputs, progress, cleanup, notes, _palette(options))
        result: Result = _module_of(name).run(run)
        written = {name: output for name, output in outputs.items() if output.is_written}
        drafts.commit()
        if result.when_written:
            result.when_written()
    places = {name: output.place() for name, output in written.items()}
    for place in (*places.values(), *result.also_written):
        log.info(msg("Wrote {place}", place=place).coded(Code.WRITTEN))
    if result.failure:
        raise result.failure
    for parameter in job.parameters:
        if parameter.name in outputs.keys() - written.keys():
            _note_unwritten(parameter, outputs[parameter.name].path)
    result.outputs = places | result.outputs | ({} if options.colours is None else {"palette": run.palette})
    return result


def _module_of(job: str) -> ModuleType:
    modules = (f"{__package__}.{group}.{job}" for group in GROUPS)
    return importlib.import_module(next(filter(importlib.util.find_spec, modules)))


def _note_unwritten(parameter: Parameter, path: Path) -> None:
    log.info(
        msg(
            "{label} ({flag}) is not written, as this input gives none.",
            label=msg(parameter.label),
            flag=parameter.flag,
        )
    )
    if path.exists() and path.suffix.lower() != ".gpkg":
        log.warning(msg("{path} is left as it was, and does not belong to this run.", path=path))


def _palette(options: Options) -> Palette:
    if options.colours is None:
        return Palette()
    from ..io.inputs.colours import read_palette

    return read_palette(options.colours)
