"""The job `demo`: the sample town, with its map and its report."""

from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import Code, has_code, msg
from ...io.outputs.own_files import OwnFiles
from ...run import Result, Run
from ..options import DemoOptions
from ..runner import run_job
from . import sample

RESULTS = {
    "raster": "levels.tif",
    "facades": "facades.gpkg",
    "isophones": "isophones.gpkg",
    "picture": "map.png",
    "report": "report.html",
}


def run(run: Run[DemoOptions]) -> Result:
    """Write the town, and then what `map`, `facades` and `report` make of it."""
    files = OwnFiles(run.options.output, run.drafts)
    names = sample.FILES | sample.STUDY_FILES | RESULTS
    outcomes = sample.draft_town(files)
    if not files.has_list and all(map(files.is_there, sample.FILES.values())):
        files.adopt(RESULTS.values())  # it is a demo of the first release
    files.claim(names.values())

    drafts = {key: files.draft(name) for key, name in names.items()}
    scene = {key: drafts[key] for key in sample.FILES}
    drawn = {key: drafts[key] for key in ("isophones", "picture")}
    reported = {key: drafts[key] for key in ("raster", "facades", "scene")}
    with log.only(lambda message: not has_code(message.text, Code.WRITTEN)):  # these are still drafts
        run_job("map", scene | drawn | {"output": drafts["raster"]}, run.callback)
        run_job("facades", scene | {"output": drafts["facades"]}, run.callback)
        run_job("report", reported | {"title": "The sample town", "output": drafts["report"]}, run.callback)
    files.record(names.values())
    outcomes |= {key: files.folder / name for key, name in RESULTS.items()}
    return Result(
        outcomes, also_written=[msg("{files} in {folder}", files=listing(names.values()), folder=files.folder)]
    )
