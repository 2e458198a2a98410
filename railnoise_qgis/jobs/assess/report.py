"""The job `report`: the report and the workbook, of a study's variants or of one map and its facades."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ...core.voice import Voice
from ...declarations import JOBS
from ...declarations.decide import USUAL_TITLE
from ...declarations.study import BASE, KEYS, LIMITED
from ...deliverables.appendix import setting
from ...deliverables.buildings import Assessment
from ...deliverables.dossier import Case, Dossier
from ...deliverables.page import write_report
from ...deliverables.workbook import write_workbook
from ...io.formats.rasters import open_raster
from ...io.outputs.results import Record, read_record
from ...run import Result, Run, recorded_settings
from ...study.file import Study, Variant, read_study
from ...version import __version__
from ..from_study import variant_options
from ..options import ReportOptions
from ..study.steps import Results
from .exposure import indicators_of
from .report_case import read_case


def run(run: Run[ReportOptions]) -> Result:
    """Write the report, and the workbook if it is asked for."""
    options = run.options
    study = read_study(options.study) if options.study else None
    if options.raster is not None or options.facades is not None:
        cases = [read_case(run, "")]
    elif study:
        cases = _variants(run, study)
    else:
        raise InputError(
            msg("There is nothing to report on. Give a map (--raster), facades (--facades) or a study (--study).")
        )
    usual = study.title if study else msg("Railway noise")
    dossier = Dossier(
        usual if options.title == USUAL_TITLE else options.title,
        cases,
        indicators_of(run),
        options,
        run.palette,
        [name for name in LIMITED if study and any(name in own for own in study.limits.values())],
        study.limit if study else lambda *_: None,
    )
    run.stage(msg("Writing the report"))
    assessment, voice = Assessment(dossier), Voice(options.language)
    own = Record("report", __version__, recorded_settings(run.job, options), [])
    write_report(run.draft("output"), assessment, own, voice)
    if options.workbook:
        write_workbook(run.draft("workbook"), assessment, voice)
    return Result()


def _variants(run: Run[ReportOptions], study: Study) -> list[Case]:
    """The base and the variant that is asked for, or all of them if that is the base."""
    results, chosen = Results(study, run.options.results_folder), study.variant(run.options.variant).name
    names = list(study.variants) if chosen == BASE else [BASE, chosen]
    if stale := [name for name in names if results.state(name) != "current"]:
        raise InputError(
            msg("The results of {variants} are missing or stale. Run the job 'study' first.", variants=listing(stale))
        )
    with log.muted():
        usual = variant_options(run.job, study, study.variants[chosen], {"output": run.options.output})
    given = {  # by the user, and so for every variant
        name: run.options.value(name)
        for name in run.options.given & KEYS.keys()
        if not _is_same(run.options.value(name), usual.value(name))
    }
    cases = []
    for name in names:
        variant, files = study.variants[name], {step.name: step.files for step in results.steps(name)}
        paths = {
            role: files[step]["output"] for role, step in (("raster", "map"), ("facades", "facades")) if step in files
        }
        with log.muted():
            options = variant_options(JOBS["report"], study, variant, given | paths | {"output": run.options.output})
        floors = files["floors"]["output"] if "floors" in files else None
        title = (msg("Base case") if name == BASE else name) if len(names) > 1 else ""
        case = read_case(replace(run, options=options), title, floors)  # type: ignore[arg-type]
        case.title, case.changes = variant.title, _changes(variant, study.variants[BASE])
        _add_comparison(run, case, files.get("compare", {}))
        cases.append(case)
    return cases


def _is_same(one: object, other: object) -> bool:
    return not isinstance(one, pd.DataFrame) and one == other


def _changes(variant: Variant, base: Variant) -> list[str]:
    names = [name for name in KEYS if variant.options.get(name) != base.options.get(name)]
    added = {
        role: [own for own in sources if own not in base.added.get(role, ())] for role, sources in variant.added.items()
    }
    return [
        *(setting(KEYS[name], variant.options.get(name)) for name in names),
        *(setting(KEYS[role], sources, True) for role, sources in added.items() if sources),
    ]


def _add_comparison(run: Run[ReportOptions], case: Case, files: dict[str, Path]) -> None:
    if "output" in files:
        case.difference = run.keep(open_raster(str(files["output"]), "raster"))
    if "summary" in files:
        case.gains = pd.read_csv(files["summary"])
        case.records["changes"] = read_record(str(files["facade_output"]), "changes")
