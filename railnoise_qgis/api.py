"""The jobs as Python functions.

    from railnoise_qgis import api

    town = api.sample(output="town").outputs
    result = api.levels(scene=town["scene"], traffic=town["traffic"], dem=town["dem"], output="levels.csv")
    print(result.table[["name", "lden"]])

Parameters are keywords, named as on the command line with underscores. A layer may be a GeoDataFrame, and the traffic a
DataFrame. Messages go to the logger `railnoise`. Bad input raises `InputError`.
"""

import inspect
from typing import Any, Protocol

from .errors import InputError, RailNoiseError
from .feedback import ProgressCallback
from .jobs.declarations import JOBS
from .jobs.runner import Result, run_job

__all__ = [
    "InputError",
    "RailNoiseError",
    "Result",
    "barrier",
    "bridge",
    "calibrate",
    "catalogue",
    "check",
    "compare",
    "emission",
    "exposure",
    "facades",
    "isophones",
    "levels",
    "loudest",
    "map",
    "occurrence",
    "osm",
    "passby",
    "profile",
    "report",
    "sample",
    "section",
    "train",
]


class JobFunction(Protocol):
    """A job. `progress` is called with the stage, its finished share and the seconds left; raising in it cancels."""

    def __call__(self, *, progress: ProgressCallback | None = None, **options: Any) -> Result: ...


def _function(name: str) -> JobFunction:
    job = JOBS[name]

    def function(*, progress: ProgressCallback | None = None, **options: Any) -> Result:
        return run_job(name, options, progress)

    keyword, no_default = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
    parameters = [
        inspect.Parameter(p.name, keyword, default=no_default if p.required else None if p.by_method else p.default)
        for p in job.parameters
    ]
    parameters.append(inspect.Parameter("progress", keyword, default=None))
    vars(function)["__signature__"] = inspect.Signature(parameters, return_annotation=Result)
    function.__name__ = function.__qualname__ = name
    described = "\n".join(f"{p.name}{f' [{p.unit}]' if p.unit else ''}\n    {p.help}" for p in job.parameters)
    function.__doc__ = f"{job.summary}\n\n{job.description}\n\nParameters\n----------\n{described}"
    return function


sample = _function("sample")
catalogue = _function("catalogue")
emission = _function("emission")
map = _function("map")
levels = _function("levels")
profile = _function("profile")
passby = _function("passby")
loudest = _function("loudest")
occurrence = _function("occurrence")
calibrate = _function("calibrate")
bridge = _function("bridge")
train = _function("train")
isophones = _function("isophones")
facades = _function("facades")
exposure = _function("exposure")
compare = _function("compare")
section = _function("section")
barrier = _function("barrier")
report = _function("report")
osm = _function("osm")
check = _function("check")
