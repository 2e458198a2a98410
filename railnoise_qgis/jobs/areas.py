"""A map for each named area, such as a municipality, with a summary of them all."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from .. import legend
from ..errors import InputError, RailNoiseError, count, listing
from ..feedback import each_kind_once, log
from ..io.atomic import replacing
from ..io.file_names import file_stems
from ..io.inputs import Inputs
from ..io.results import write_table
from ..mapping.cells import Cells
from ..network.folder import Folder
from ..network.mosaic import Mosaic
from ..network.plan import Planner
from ..scene.site import grow
from ..scene.terrain import Bounds
from .campaign import Batch
from .map_files import MapFiles
from .options import check_apart
from .runner import Result, Run

RIM = 1.5  # cells beyond the border are computed too, so that isophones reach it and meet the neighbour's
SUMMARY = "summary"
COLUMNS = ("area", "file", "status", "indicator", "lower", "upper", "label", "area_km2", "message")


@dataclass
class Area:
    """A polygon with its name and the stem of its files. `plan` gives it its `cells`."""

    name: str
    stem: str
    polygon: shapely.Geometry
    cells: Cells | None = None

    def plan(self, planner: Planner, extent: Bounds | None) -> Batch:
        """The area's tiles within an extent."""
        if extent:
            self.polygon = self.polygon.intersection(shapely.box(*extent))
        if not self.polygon.area:
            return Batch([])
        shapely.prepare(self.polygon)
        self.cells, rim = Cells.covering(self.polygon.bounds, planner.size), RIM * planner.size
        batch = Batch(list(planner.tiles(grow(self.polygon.bounds, rim), self.polygon, rim)))
        if not batch.tiles and planner.sounding.meets(shapely.get_parts(self.polygon), -rim).any():
            batch.failure = InputError("dem: it has no elevations where the sources reach this area. Extend it.")
        return batch


def folder_of(run: Run) -> Path:
    """The folder for the areas' files."""
    return run.options["area_folder"] or run.options["output"].with_name(f"{run.options['output'].stem}_areas")


def named_areas(run: Run, inputs: Inputs) -> list[Area]:
    """The areas, if the run names the field that tells them apart."""
    if not (run.options["area_name_field"] or "name" in inputs.mapping.get("area", {})):
        return []
    if not inputs.has("area"):
        raise InputError("Area name field (--area-name-field): there is no layer of areas. Give one (--area).")
    features = inputs.features("area")
    names = features.table.labels("name")
    stems = file_stems(names, taken=[SUMMARY])
    check_apart(
        run.job, run.options, [folder_of(run) / f"{stem}{suffix}" for stem in stems for suffix in (".tif", ".gpkg")]
    )
    check_apart(run.job, run.options, [folder_of(run) / f"{SUMMARY}.csv"])
    return [Area(*own) for own in zip(names, stems, shapely.force_2d(features.geometries), strict=True)]


def write_areas(files: MapFiles, areas: list[Area], batches: list[Batch], tiles: Folder) -> Result:
    """Write the raster and the isophones of each area that can be mapped, and the summary."""
    folder, rows = folder_of(files.run), []
    with each_kind_once():
        for area, batch in zip(areas, batches, strict=True):
            try:
                rows += [] if batch.failure else _write_area(files, area, batch, tiles)
            except RailNoiseError as error:
                batch.failure = error
            except OSError as error:
                batch.failure = RailNoiseError(f"{error}. Check the free disk space and the folder's permissions.")
            if batch.failure:
                rows.append({"area": area.name, "status": "failed", "message": str(batch.failure)})
    summary = pd.DataFrame(rows, columns=COLUMNS)
    with replacing({SUMMARY: (path := folder / f"{SUMMARY}.csv")}) as scratch:
        write_table(scratch[SUMMARY], SUMMARY, summary, {}, for_spreadsheets=True)
    failed = [(area, batch.failure) for area, batch in zip(areas, batches, strict=True) if batch.failure]
    log.info(f"Wrote the maps of {count(len(areas) - len(failed), 'area')} and {path.name} in {folder}")
    result = Result({"area_folder": folder, "summary": path}, summary)
    if failed:
        kind = InputError if all(isinstance(error, InputError) for _, error in failed) else RailNoiseError
        result.failure = kind(
            f"{len(failed)} of {count(len(areas), 'area')} failed: {listing(area.name for area, _ in failed)}. The "
            f"others are written, and {path} has every cause. For '{failed[0][0].name}': {failed[0][1]}"
        )
    return result


def _write_area(files: MapFiles, area: Area, batch: Batch, tiles: Folder) -> list[dict[str, Any]]:
    if area.cells is None:
        return [{"area": area.name, "status": "outside the extent"}]
    stem, cells, square_metres = folder_of(files.run) / area.stem, area.cells, Counter[tuple[str, float]]()
    paths = {"raster": stem.with_suffix(".tif"), "isophones": stem.with_suffix(".gpkg")}
    with replacing(paths) as scratch:
        files.write_raster(scratch["raster"], Mosaic(cells, len(files.names), batch.keyed, tiles))
        wide = cells.part((slice(-2, cells.rows + 2), slice(-2, cells.columns + 2)))
        mosaic = Mosaic(wide, len(files.names), batch.keyed, tiles, with_rim=True)
        for bands in files.write_isophones(scratch["isophones"], mosaic, area.polygon):
            square_metres.update(bands.area.groupby([bands["indicator"], bands["lower"]]).sum().to_dict())
    return [
        {"area": area.name, "file": area.stem, "status": "mapped" if batch.tiles else "out of reach"}
        | {"indicator": name, "lower": lower, "upper": upper, "label": legend.label(lower, upper)}
        | {"area_km2": round(square_metres[name, lower] / 1e6, 6)}
        for name in files.names
        for lower, upper in legend.bands(files.run.options["band_limits"])
    ]
