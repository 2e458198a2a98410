"""Traffic for the panel's grid from the jobs `gtfs` and `route`, which run in their own forms."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

from ...core.parameters import show
from ...declarations.study import KEYS
from .model import OpenStudy
from .traffic_table import Row, new_row

_PASSED_ON = ("tracks", "catalogue", "track_id_field", "track_speed_field", "input_crs")


def ask_for_rows(job: str, study: OpenStudy) -> list[Row]:
    """Open a job's form with the study's tracks and periods. There are no rows if it is closed without a run."""
    import processing  # a plugin itself, which may have loaded after this one

    results = processing.execAlgorithmDialog(f"railnoise:{job}", _parameters(job, study))
    if not results or not results.get("TRAFFIC"):
        return []
    with Path(results["TRAFFIC"]).open(encoding="utf-8-sig", newline="") as file:
        return [_row(own) for own in csv.DictReader(file)]


def _parameters(job: str, study: OpenStudy) -> dict[str, Any]:
    values = {key.upper(): study.value(key) for key in _PASSED_ON if study.value(key)}
    if layer := study.sources.layer_of(study.value("tracks")):
        values["TRACKS"] = layer.id()
    if isinstance(study.value("fields"), str):
        values["FIELDS"] = study.value("fields")
    periods = study.value("periods") or KEYS["periods"].default_for(study.method())
    folder = study.document.own_folder / f"{job}_{study.variant}"
    return {**values, "PERIODS": show(periods), "OUTPUT": str(folder), "LOAD_LAYERS": False}


def _row(cells: dict[str, str]) -> Row:
    row = new_row(cells.pop("track_id"), cells.pop("train"))
    row.update({name: float(text) if text else None for name, text in cells.items()})
    return row
