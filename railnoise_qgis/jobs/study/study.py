"""The job `study`: compute what is missing or stale, and compare the variants."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.errors import InputError, count
from ...core.feedback import ProgressCallback, log
from ...core.messages import msg
from ...declarations import JOBS
from ...declarations.study import BASE
from ...run import Result, Run
from ...study.file import read_study
from ..options import StudyOptions
from ..runner import run_job
from .deliver import deliver
from .steps import RAYS, Results, Step


def run(run: Run[StudyOptions]) -> Result:
    """Each step puts its files in place as it ends, so a run that is stopped keeps what it has finished."""
    options = run.options
    study = read_study(options.study)
    results, computed, written = Results(study, options.output), 0, list[Path]()
    names = [study.variant(options.variant).name] if options.variant else list(study.variants)
    run.stage(msg("Looking for what is stale"))
    for step in [step for name in names for step in results.steps(name)]:
        lacks_base = step.job == "compare" and results.state(BASE) != "current"
        if not lacks_base and not results.is_current(step):
            _compute(run, results, step)
            computed, written = computed + 1, [*written, *step.files.values()]
    for name in names:
        if "facades" in study.results and not any(step.job == "facades" for step in results.steps(name)):
            log.info(msg("The variant '{name}' has no buildings, and so no facades.", name=name))
    outcomes = {"output": results.folder, "files": written}
    if {"facades", "report"} & set(study.results):
        if stale := [name for name in study.variants if results.state(name) != "current"]:
            log.info(msg("The report waits for {variants}.", variants=count(len(stale), "other variant")))
        else:
            files, is_new = deliver(run, results)
            outcomes, computed = outcomes | files, computed + is_new
    log.info(
        msg("All results in {folder} are current.", folder=results.folder)
        if not options.variant
        else msg("The variant's results in {folder} are current.", folder=results.folder)
    )
    return Result(outcomes | {"computed": computed})


def _compute(run: Run[StudyOptions], results: Results, step: Step) -> None:
    log.info(msg("Variant '{name}': {job}", name=step.variant, job=msg(JOBS[step.job].title)))
    threads = {"threads": run.options.threads} if "study" in step.options else {}
    results.note(step, False)
    rays = results.folder / RAYS / step.name
    with _naming(step.variant):
        run_job(step.job, step.options | step.files | threads, _named(run.callback, step.variant), rays=rays)
    results.note(step, True)


@contextmanager
def _naming(variant: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(msg("Variant '{name}': {error}", name=variant, error=error)) from error


def _named(callback: ProgressCallback | None, variant: str) -> ProgressCallback | None:
    if callback is None:
        return None
    return lambda stage, share, left: callback(msg("{variant}: {stage}", variant=variant, stage=stage), share, left)
