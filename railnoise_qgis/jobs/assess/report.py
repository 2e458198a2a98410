"""The job `report`: one HTML file with all that a reader needs to judge a map."""

import base64
import datetime
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...arrays import Array
from ...core import legend
from ...core.feedback import log
from ...core.messages import msg
from ...core.parameters import INPUT_FILES, show
from ...declarations import JOBS
from ...io.crs import crs_name, reproject
from ...io.formats.layers import layer_names, open_features
from ...io.formats.rasters import band_names, open_raster, read_overview
from ...io.outputs.results import Record, read_record
from ...reporting.picture import BARRIER, BUILDING, SOURCE, Backdrop, draw_raster
from ...run import Result, Run, recorded_settings
from ...version import __version__
from ..options import ReportOptions
from .exposure import indicators_of, read_exposed, tabulate, totals

PIXELS = 1600  # along a map's longer side, at most
COLUMNS = {
    "people": "People",
    "dwellings": "Dwellings",
    "schools": "Schools",
    "hospitals": "Hospitals",
    "area_km2": "Area (km²)",
    "highly_annoyed": msg("Highly annoyed"),
    "highly_sleep_disturbed": msg("Highly sleep-disturbed"),
}


def run(run: Run[ReportOptions]) -> Result:
    """Write the report."""
    options, page = run.options, dict[str, Any](tables=[], areas=[], totals={})
    with open_raster(options.raster, "raster") as raster:
        crs, tags = pyproj.CRS(raster.crs.to_wkt()), raster.tags()
        page["maps"] = list(_maps(run, raster, _backdrop(run, crs)))
    records = [("The map", Record.of(tags))]
    if options.facades is not None:
        whole, by_area = tabulate(exposed := read_exposed(run))
        page |= {"tables": _tables(whole), "totals": totals(whole, exposed)}
        if options.area is not None:
            page["areas"] = [(name, _tables(own)) for name, own in by_area.groupby("area", sort=False)]
        records.append(("The facades", read_record(options.facades, "facades")))
    records.append(
        (
            "This report",
            Record("report", __version__, recorded_settings(run.job, options), [note.stored for note in run.notes]),
        )
    )
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    text = environment.get_template("report.html").render(
        page,
        title=options.title,
        date=datetime.date.today().isoformat(),
        crs=crs_name(crs),
        tags=tags,
        options=options,
        keys=[
            (run.palette.colour(lower), legend.label(lower, upper)) for lower, upper in legend.bands(run.palette.levels)
        ],
        things={"Building": BUILDING, "Barrier": BARRIER, "Track": SOURCE},
        runs=[(title, record, *_settings(record)) for title, record in records],
    )
    run.draft("output").write_text(text, "utf-8")
    return Result()


def _backdrop(run: Run[ReportOptions], crs: pyproj.CRS) -> Backdrop:
    scene = run.options.scene
    in_scene = {name.lower(): f"{scene}|layername={name}" for name in (layer_names(scene, "scene") if scene else ())}

    def geometries(role: str) -> Array:
        source = in_scene.get(role) if run.options.value(role) is None else run.options.value(role)
        if source is None:
            return np.empty(0, object)
        with log.muted():
            frame = open_features(role, source, {}, with_fields=False).frame
            return shapely.force_2d(reproject(frame.geometry.to_numpy(), frame.crs, crs, role))

    return Backdrop(geometries("buildings"), geometries("barriers"), geometries("tracks"))


def _maps(run: Run[ReportOptions], raster: Any, backdrop: Backdrop) -> Iterator[tuple[str, str]]:
    """The title and the picture, as text, of each indicator."""
    names = band_names(raster)
    for name in [name for name in indicators_of(run) if name in names] or names[:1]:
        picture = io.BytesIO()
        draw_raster(
            picture, read_overview(raster, names.index(name), "raster", PIXELS), raster.bounds, backdrop, run.palette
        )
        yield legend.title(name), base64.b64encode(picture.getvalue()).decode()


def _tables(exposed: pd.DataFrame) -> list[tuple[str, list[str], list[list[str]]]]:
    """For each indicator its title, the header and the rows, which end with the sum."""
    tables = []
    for indicator, own in exposed.groupby("indicator", sort=False):
        values = own.set_index("label")[[name for name in COLUMNS if name in own]].dropna(axis=1, how="all")
        values.loc["All"] = values.sum()
        rows = [
            [label, *(f"{value:,.{3 if name == 'area_km2' else 0}f}" for name, value in row.items())]
            for label, row in values.iterrows()
        ]
        tables.append((legend.title(indicator), [COLUMNS[name] for name in values], rows))
    return tables


def _settings(record: Record | None) -> tuple[list[tuple[str, str]], list[tuple[str, str, bool]]]:
    """A run's inputs, and its other settings with whether each is the default."""
    inputs, others = [], []
    if record and record.job in JOBS:
        for parameter in JOBS[record.job].parameters:
            if (value := record.settings.get(parameter.name)) is None:
                continue
            if parameter.kind in INPUT_FILES:
                inputs.append((parameter.label, value))
            else:
                text = show([item for item in value if item is not None] if isinstance(value, list) else value)
                is_default = text == show(parameter.default_for(record.settings.get("method")))
                others.append((parameter.label, f"{text} {parameter.unit}", is_default))
    return inputs, others
