"""Run a job for any of the three fronts."""

import importlib.util
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ..core.feedback import ProgressCallback, log, reporting_to
from ..core.legend import Palette
from ..core.messages import Code, msg
from ..core.parameters import Parameter
from ..core.styles import STYLES
from ..declarations import JOBS
from ..io.formats.gdal_setup import own_gdal
from ..io.georeferencing import current, using
from ..run import Result, Run
from ..settings import Options
from .from_study import options_for

if TYPE_CHECKING:
    from ..io.outputs.drafts import Output

GROUPS = ("start", "prepare", "calculate", "study", "assess", "measure")  # the packages that hold a module for each job


def run_job(
    name: str,
    given: Mapping[str, Any],
    progress: ProgressCallback | None = None,
    origins: Mapping[str, Sequence[str]] | None = None,
    project: Mapping[str, Any] | None = None,
    rays: Path | None = None,
) -> Result:
    """Check the values, do the job and write its outputs. Bad input raises `InputError`.

    Where an input is a copy, `origins` has what it was copied from, by parameter name. `project` has a QGIS
    project's share of the `Georeferencing`. `rays` is that of the `Options`.
    """
    job = JOBS[name]
    with ExitStack() as cleanup:
        notes = cleanup.enter_context(log.recording())
        options = replace(options_for(job, given), rays=rays)
        cleanup.enter_context(reporting_to(progress))
        cleanup.enter_context(own_gdal())
        cleanup.enter_context(using(replace(current(), input_crs=options.value("input_crs"), **project or {})))
        from ..io.outputs.drafts import Drafts  # bad options are refused before the libraries load
        from .outputs import add_outputs, inputs_of
        from .provenance import key_of, marks_of

        drafts = Drafts(job.name, inputs_of(job, options, origins or {}), cleanup)
        outputs = add_outputs(job, options, given, drafts)
        marks = marks_of(job, options)
        key = key_of(job, options, marks) if marks else ""
        run = Run(job, options, drafts, outputs, progress, cleanup, notes, _palette(options), marks, key)
        result: Result = _module_of(name).run(run)
        written = {name: output for name, output in outputs.items() if output.is_written}
        drafts.commit()
        places = {name: output.place() for name, output in written.items()}
        _store_styles(run, written)
        if result.when_written:
            result.when_written()
    for place in (*places.values(), *result.also_written):
        log.info(msg("Wrote {place}", place=place).coded(Code.WRITTEN))
    if result.failure:
        raise result.failure
    for parameter in job.parameters:
        if parameter.name in outputs.keys() - written.keys():
            _note_unwritten(parameter, outputs[parameter.name].path)
    result.outputs = places | result.outputs | ({} if options.colours is None else {"palette": run.palette})
    return result


def _store_styles(run: Run[Options], written: "Mapping[str, Output]") -> None:
    from ..io.outputs.styles import store_style

    for parameter in run.job.parameters:
        style = parameter.style_for(run.options.value("operation"))
        if parameter.name in written and style in STYLES:
            store_style(written[parameter.name], style, run.palette, run.options.value("indicator") or "lden")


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
