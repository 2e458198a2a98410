"""The report of a study."""

from pathlib import Path

from ...declarations.study import BASE
from ...run import Run
from ..options import StudyOptions
from ..runner import run_job
from .steps import Results, Step, digest


def deliver(run: Run[StudyOptions], results: Results) -> tuple[dict[str, Path], bool]:
    """Write what compares the variants, which are all current. Returns its files, and whether they are new."""
    study, files = results.study, {"report": results.folder / "report.html"}
    keys = [step.key for name in study.variants for step in results.steps(name)]
    step = Step("", "report", files, digest(keys, study.title, study.limits, list(study.variants)))
    base = {own.job: own.files["output"] for own in results.steps(BASE)}
    if "map" not in base:
        return {}, False
    if is_new := not results.is_current(step):
        options = {"raster": base["map"], "facades": base.get("facades"), "title": study.title}
        run_job("report", options | {"output": files["report"]}, run.callback)
        results.note(step, True)
    return files, is_new
