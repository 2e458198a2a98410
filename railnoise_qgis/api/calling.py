"""Run a job for a Python function."""

import functools
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ParamSpec

from ..core.errors import InputError, RailNoiseError
from ..core.messages import msg, plain
from ..core.parameters import OUTPUT_FILES, Job
from ..declarations import JOBS
from ..io.formats.raster import Raster
from ..jobs.parsing import check_names
from ..jobs.runner import run_job
from ..run import Result
from .values import convert

Keywords = ParamSpec("Keywords")


def job_function(function: Callable[Keywords, Result]) -> Callable[Keywords, Result]:
    """Have a misspelt or missing keyword raise `InputError`, as other bad input does, and not `TypeError`."""
    job = JOBS[function.__name__]
    required = {parameter.name: None for parameter in job.parameters if parameter.is_needed_in_python}

    @functools.wraps(function)
    def checked(*positional: Keywords.args, **keywords: Keywords.kwargs) -> Result:
        check_names(job, keywords.keys() - {"progress"})
        unsaid = dict.fromkeys(parameter.name for parameter in job.parameters) if keywords.get("study") else required
        keywords.update(unsaid | keywords)  # so that a default in the signature does not win over the study
        return function(*positional, **keywords)

    return checked


def call(name: str, arguments: Mapping[str, Any]) -> Result:
    """Run a job with the `locals()` of its function. Errors name keywords, where the command's name flags."""
    job = JOBS[name]
    given = dict(arguments)
    progress = given.pop("progress")
    if progress is not None and not callable(progress):
        raise InputError(msg("progress: give a function of the stage, its finished share and the seconds left."))
    with tempfile.TemporaryDirectory() as folder:
        suffix = _temporary_suffix(job, given)
        try:
            given |= {parameter.name: convert(parameter, given, Path(folder)) for parameter in job.parameters}
            if suffix:
                given["output"] = Path(folder, f"result{suffix}")
            result = run_job(name, given, progress)
        except RailNoiseError as error:
            if (text := _with_keywords(job, str(error))) != str(error):
                error.args = (text,)
            raise
        if suffix == ".tif":
            result.raster = Raster.read(given["output"])
        if result.table is not None:  # a named index is a field in the files, but here only if the caller's was
            fields = {column for value in given.values() for column in getattr(value, "columns", ())}
            added = result.table.columns.intersection(result.table.index.names).difference(list(fields))
            result.table = result.table.drop(columns=added)
        result.outputs = {
            key: plain(value)
            for key, value in result.outputs.items()
            if not str(value).startswith(folder) and key != "report_lines"
        }
    return result


def _temporary_suffix(job: Job, given: Mapping[str, Any]) -> str:
    """The suffix of the temporary file, if the job has to write a main output that the caller has not named."""
    output = next(parameter for parameter in job.parameters if parameter.name == "output")
    is_written = output.kind in OUTPUT_FILES and (output.required or given.get("first") is not None)
    return output.suffixes[0] if is_written and given["output"] is None and not output.is_needed_in_python else ""


def _with_keywords(job: Job, text: str) -> str:
    keywords = {parameter.flag: parameter.name for parameter in job.parameters}
    return re.sub(r"(?<![\w'-])--[a-z][a-z0-9-]*", lambda flag: keywords.get(flag[0], flag[0]), text)
