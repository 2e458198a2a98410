"""The report and the workbook of a study."""

from pathlib import Path

from ...core.catalogue_paths import join_paths
from ...core.feedback import log
from ...core.fingerprint import code_fingerprint
from ...core.parameters import INPUT_FILES
from ...core.voice import Voice
from ...declarations import JOBS
from ...declarations.study import BASE, KEYS
from ...run import Run
from ...study.file import Variant, as_list
from ...version import __version__
from ..from_study import variant_options
from ..options import StudyOptions
from ..provenance import marks_of
from ..runner import run_job
from .steps import Results, Step, digest


def deliver(run: Run[StudyOptions], results: Results) -> tuple[dict[str, Path], bool]:
    """Write what compares the variants, which are all current. Returns its files, and whether they are new."""
    study = results.study
    files = {"report": results.folder / "report.html", "workbook": results.folder / "results.xlsx"}
    language = Voice(str(study.variants[BASE].options.get("language", ""))).language
    variants = [_state_of(results, variant) for variant in study.variants.values()]
    program = __version__, code_fingerprint("deliverables", "reporting")
    step = Step("", "report", files, digest(variants, study.title, study.limits, language, program))
    if is_new := not results.is_current(step):
        results.note(step, False)
        options = {"study": study.path, "results_folder": results.folder}
        run_job("report", options | {"output": files["report"], "workbook": files["workbook"]}, run.callback)
        results.note(step, True)
    return files, is_new


def _state_of(results: Results, variant: Variant) -> list[object]:
    """All of a variant that the report depends on. Its steps' keys stand for its files, if it has any steps."""
    keys: object = [step.key for step in results.steps(variant.name)]
    if not keys:
        with log.muted():
            keys = marks_of(
                JOBS["map"], variant_options(JOBS["map"], results.study, variant, results.files(variant.name, "map"))
            )
    settings = {
        name: join_paths(Path(own).name for own in as_list(value)) if KEYS[name].kind in INPUT_FILES else value
        for name, value in variant.options.items()
        if name not in ("threads", "language")
    }
    return [variant.name, variant.title, keys, settings]
