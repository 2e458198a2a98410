"""The job `template`: empty input layers to draw and type in."""

from ..errors import InputError
from ..feedback import log
from ..io.atomic import replacing
from ..io.catalogue import read_catalogue
from ..io.crs import parse_crs
from ..io.forms import TEMPLATES, write_templates
from .runner import Result, Run


def run(run: Run) -> Result:
    """Write input.gpkg, unless there is one."""
    path = run.options["output"] / "input.gpkg"
    if path.exists():
        raise InputError(f"{path} exists, and may hold your work. Choose another folder.")
    with replacing({"scene": path}) as scratch:
        write_templates(
            scratch["scene"], parse_crs(run.options["crs"], "crs"), read_catalogue(run.options["catalogue"]), run.tags
        )
    log.info(f"Wrote {path}")
    return Result({"output": path.parent, "scene": path} | {name: f"{path}|layername={name}" for name in TEMPLATES})
