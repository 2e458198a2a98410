"""A coarse map of a part of a study, which the panel shows while the real one is computed."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from ...core.feedback import ProgressCallback
from ...declarations import JOBS
from ...study.file import read_study
from ..from_study import variant_options
from ..runner import run_job

MOST_CELLS = 2000  # in the view
LEAST_COARSENING = 4  # times the study's cell size


def answer(request: Mapping[str, Any], callback: ProgressCallback) -> dict[str, Any]:
    """Map the `view`, a box in a `crs` in metres, of a `variant` of the study at `path`, at the accuracy `draft`.

    The answer has the `output` and its `cell_size`. It is empty for a study whose map goes to a cluster or to folders,
    since nothing but the `output` may be touched.
    """
    study, view = read_study(Path(request["path"])), shapely.box(*request["view"])
    given: dict[str, Any] = {"study": study.path, "variant": request["variant"], "output": request["output"]}
    options = variant_options(JOBS["map"], study, study.variant(request["variant"]), given)
    if any(options.value(name) for name in ("attenuation", "scheduler", "area_name_field")):
        return {}
    if options.value("area") is None:
        given["area"] = gpd.GeoDataFrame(geometry=[view], crs=request["crs"])
    elif options.value("extent") is None:
        west, south, east, north = view.bounds
        given["extent"] = f"{west},{east},{south},{north} [{request['crs']}]"
    size = math.ceil(max(LEAST_COARSENING * options.value("cell_size"), math.sqrt(view.area / MOST_CELLS)))
    result = run_job("map", given | {"cell_size": size, "accuracy": "draft"}, callback, None, request["project"])
    return {"output": result.outputs["output"], "cell_size": size}
