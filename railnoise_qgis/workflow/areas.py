"""A map for each named area, such as a municipality, with a summary of them all."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from ..core import legend
from ..core.destination import Destination
from ..core.errors import InputError, count, listing
from ..core.feedback import each_kind_once, log
from ..core.messages import msg, plain
from ..declarations.calculate import ISOPHONE_LAYERS
from ..engine.cells import Cells
from ..io.formats.rasters import open_raster
from ..io.inputs.scene import Inputs
from ..io.outputs.drafts import BlockedError, Output
from ..io.outputs.file_names import file_stems
from ..io.outputs.own_files import foreign_file, spare_foreign_table
from ..io.outputs.results import Record
from ..run import Result, Run
from ..scene.site import grow
from ..scene.terrain import Bounds
from ..settings import MapSettings
from ..tiling.folder import Folder
from ..tiling.mosaic import Mosaic
from ..tiling.plan import Planner
from .map_files import MapFiles
from .tile_run import Batch

RIM = 1.5  # cells beyond the border are computed too, so that isophones reach it and meet the neighbour's
FLAG = "--area-folder"
SUMMARY = "summary"
COLUMNS = ("area", "file", "status", "indicator", "lower", "upper", "label", "area_km2", "message")


@dataclass
class Area:
    """A polygon with its name and the stem of its files. `plan` gives it its `cells`.

    It has its two outputs, or else the `failure` that keeps them from being written.
    """

    name: str
    stem: str
    polygon: shapely.Geometry
    cells: Cells | None = None
    raster: Output | None = None
    isophones: Output | None = None
    failure: InputError | None = None

    def plan(self, planner: Planner, extent: Bounds | None) -> Batch:
        """The area's tiles within an extent."""
        if self.failure:
            return Batch([], failure=self.failure)
        if extent:
            self.polygon = self.polygon.intersection(shapely.box(*extent))
        if not self.polygon.area:
            return Batch([])
        shapely.prepare(self.polygon)
        self.cells, rim = Cells.covering(self.polygon.bounds, planner.size), RIM * planner.size
        batch = Batch(list(planner.tiles(grow(self.polygon.bounds, rim), self.polygon, rim)))
        if not batch.tiles and planner.active_sources.meets(shapely.get_parts(self.polygon), -rim).any():
            batch.failure = InputError(msg("dem: it has no elevations where the sources reach this area. Extend it."))
        return batch


def folder_of(run: Run[MapSettings]) -> Path:
    """The folder for the areas' files."""
    return run.options.area_folder or run.options.output.with_name(f"{run.options.output.stem}_areas")


def named_areas(run: Run[MapSettings], inputs: Inputs) -> list[Area]:
    """The areas, if the run names the field that tells them apart."""
    if not (run.options.area_name_field or "name" in inputs.mapping.get("area", {})):
        return []
    if not inputs.has("area"):
        raise InputError(msg("Area name field (--area-name-field): there is no layer of areas. Give one (--area)."))
    features = inputs.features("area")
    names = features.table.labels("name")
    stems = file_stems(names, taken=[SUMMARY])
    for stem in stems:
        _spare_foreign_raster(folder_of(run) / f"{stem}.tif")
    summary = folder_of(run) / f"{SUMMARY}.csv"
    spare_foreign_table(summary, COLUMNS, FLAG)
    run.outputs[SUMMARY] = run.drafts.add(FLAG, Destination(summary))
    areas = [Area(*own) for own in zip(names, stems, shapely.force_2d(features.geometries), strict=True)]
    for area in areas:
        _add_outputs(run, area)
    return areas


def _spare_foreign_raster(path: Path) -> None:
    if path.is_file():
        with suppress(InputError), open_raster(path, FLAG) as raster:
            if Record.of(raster.tags()):
                return
        raise foreign_file(path, FLAG)


def _add_outputs(run: Run[MapSettings], area: Area) -> None:
    stem = folder_of(run) / area.stem
    try:
        area.raster = run.drafts.add(FLAG, Destination(stem.with_suffix(".tif")))
        area.isophones = run.drafts.add(FLAG, Destination(stem.with_suffix(".gpkg")), ISOPHONE_LAYERS)
    except BlockedError as error:
        area.failure = error
        log.warning(msg("The area '{name}' is left out: {error}", name=area.name, error=error))


def write_areas(files: MapFiles, areas: list[Area], batches: list[Batch], tiles: Folder) -> Result:
    """Write the raster and the isophones of each area that can be mapped, and the summary."""
    run, rows = files.run, []
    with each_kind_once():
        for area, batch in zip(areas, batches, strict=True):
            if batch.failure:
                rows.append({"area": area.name, "status": "failed", "message": str(batch.failure)})
            else:
                rows += _write_area(files, area, batch, tiles)
    summary = pd.DataFrame(rows, columns=COLUMNS)
    run.write_table(SUMMARY, summary, for_spreadsheets=True)
    failed = [(area, batch.failure) for area, batch in zip(areas, batches, strict=True) if batch.failure]
    written = msg(
        "the maps of {areas} in {folder_of}", areas=count(len(areas) - len(failed), "area"), folder_of=folder_of(run)
    )
    result = Result({"area_folder": folder_of(run)}, summary, also_written=[written])
    if failed:
        result.failure = InputError(
            msg(
                "{number} of {areas} failed: {items}. The others are written, and {path} has every cause. The map "
                "of the whole is not written, and any old files of it and of those areas are left as they were. "
                "For '{name}': {failed}",
                number=len(failed),
                areas=count(len(areas), "area"),
                items=listing((area.name for area, _ in failed)),
                path=run.outputs[SUMMARY].path,
                name=failed[0][0].name,
                failed=failed[0][1],
            )
        )
    return result


def _write_area(files: MapFiles, area: Area, batch: Batch, tiles: Folder) -> list[dict[str, Any]]:
    if area.cells is None or area.raster is None:
        return [{"area": area.name, "status": "outside the extent"}]
    cells, square_metres = area.cells, Counter[tuple[str, float]]()
    files.write_raster(area.raster.draft, Mosaic(cells, len(files.names), batch.keyed, tiles))
    wide = cells.part((slice(-2, cells.rows + 2), slice(-2, cells.columns + 2)))
    mosaic = Mosaic(wide, len(files.names), batch.keyed, tiles, with_rim=True)
    for bands in files.write_isophones(area.isophones, mosaic, area.polygon):
        square_metres.update(bands.area.groupby([bands["indicator"], bands["lower"]]).sum().to_dict())
    return [
        {"area": area.name, "file": area.stem, "status": "mapped" if batch.tiles else "out of reach"}
        | {"indicator": name, "lower": lower, "upper": upper, "label": plain(legend.label(lower, upper))}
        | {"area_km2": round(square_metres[name, lower] / 1e6, 6)}
        for name in files.names
        for lower, upper in legend.bands(files.run.options.band_limits)
    ]
