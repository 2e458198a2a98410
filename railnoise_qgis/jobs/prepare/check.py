"""The job `check`: all that a run would refuse, doubt or assume, without computing."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...arrays import Array
from ...core.destination import Destination
from ...core.errors import count
from ...core.language import translate
from ...core.messages import joined_text, msg, plain
from ...io.crs import reproject
from ...io.findings import DEFAULT, ERROR, SEVERITIES, WARNING, Finding, attempt, collecting
from ...io.outputs.results import write_layer
from ...run import Result, Run
from ...workflow.as_built import Built
from ...workflow.checking import find_problems
from ..options import CheckOptions

HEADINGS = dict(zip(SEVERITIES, (msg("Errors"), msg("Warnings"), msg("Defaults"), msg("Notes")), strict=True))
MAX_LISTED = 200  # messages under one heading; the layer has all


def run(run: Run[CheckOptions]) -> Result:
    """List the findings, and write them and the railway as layers if that is asked for."""
    run.stage(msg("Reading the input"))
    findings, crs, built = find_problems(run)
    rows = [_row(finding, crs) for severity in SEVERITIES for finding in findings.of(severity)]
    columns = ["severity", "layer", "feature", "field", "message", "translated", "geometry"]
    table = gpd.GeoDataFrame(pd.DataFrame(rows, columns=columns), geometry="geometry", crs=crs or "EPSG:4326")
    if run.options.output:
        run.write_table("output", table, "MultiPoint")
    outcomes = _write_model(run, built) if built else {}
    errors, warnings, defaults = (len(findings.of(severity)) for severity in (ERROR, WARNING, DEFAULT))
    lines = []
    for severity, heading in HEADINGS.items():
        if own := findings.of(severity):
            lines += [heading, *("  " + finding.message for finding in own[:MAX_LISTED]), ""]
    tally = msg(
        "Found {errors}, {warnings} and {defaults}.",
        errors=count(errors, "error"),
        warnings=count(warnings, "warning"),
        defaults=count(defaults, "default"),
    )
    outcomes["report_lines"] = [
        *((own.severity, own.message) for severity in SEVERITIES[::-1] for own in findings.of(severity)[:MAX_LISTED]),
        (ERROR if errors else WARNING if warnings else DEFAULT, tally),
    ]
    outcomes |= {"listing": joined_text("\n", [*lines, tally]), "errors": errors, "warnings": warnings}
    return Result(outcomes, table)


def _write_model(run: Run[CheckOptions], built: Built) -> dict[str, Any]:
    """Write the layers in 3D, and return the outcomes that name the second and the third."""
    output = run.outputs["model"]
    for name, frame, kind in zip(output.layers, built, ("LineString Z", "Polygon Z", "LineString Z"), strict=True):
        write_layer(output.draft, name, frame, run.tags, kind)
    return {
        own: str(Destination(output.path, name)) for own, name in zip(built._fields[1:], output.layers[1:], strict=True)
    }


def _row(finding: Finding, crs: pyproj.CRS | None) -> tuple[object, ...]:
    """One row, with a point on each feature of an error or a warning."""
    if finding.rows is None or finding.severity not in (ERROR, WARNING):
        return (
            finding.severity,
            finding.layer,
            "",
            finding.field,
            plain(finding.message),
            translate(finding.message),
            None,
        )
    places = [place for place in _places(finding.rows, crs, finding.layer) if place is not None]
    ids, shape = ", ".join(map(str, finding.rows.index)), shapely.MultiPoint(places) if places else None
    return (
        finding.severity,
        finding.layer,
        ids,
        finding.field,
        plain(finding.message),
        translate(finding.message),
        shape,
    )


def _places(rows: pd.DataFrame, crs: pyproj.CRS | None, layer: str) -> Array:
    """The middle vertex of each geometry, which even a broken one has."""
    places = np.full(len(rows), None)
    if isinstance(rows, gpd.GeoDataFrame) and crs and rows.crs:
        xy, owner = shapely.get_coordinates(rows.geometry.to_numpy(), return_index=True)
        xy, owner = xy[np.isfinite(xy).all(axis=1)], owner[np.isfinite(xy).all(axis=1)]
        own, first, number = np.unique(owner, return_index=True, return_counts=True)
        with collecting(), attempt():
            places[own] = reproject(shapely.points(xy[first + number // 2]), rows.crs, crs, layer)
    return places
