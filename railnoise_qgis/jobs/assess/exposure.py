"""The job `exposure`: people, dwellings, schools, hospitals and area by band."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyproj

from ...arrays import Array
from ...assessment.band_areas import count_cells, zone_of_homes
from ...assessment.exposure import EFFECTS, HOSPITAL, SCHOOL, Bands, count_exposed, mark_loudest
from ...assessment.isophones import LevelGrid, quietest
from ...core.destination import Destination
from ...core.errors import InputError, listing, suggest
from ...core.feedback import log
from ...core.messages import msg
from ...io.crs import cell_area, reproject
from ...io.formats.layers import Features, open_features, place_features
from ...io.formats.rasters import level_grids, open_raster
from ...io.formats.table import Table
from ...io.inputs.facades import INDOOR, NO_BUILDING, OFF_DEM, OUT_OF_REACH, read_facades, reasons_without_level
from ...io.outputs import eu_tables
from ...io.outputs.drafts import Output
from ...io.outputs.own_files import spare_foreign_table
from ...io.outputs.results import Record, read_record
from ...io.schema import LEVEL_FIELDS
from ...run import Result, Run, describe_settings
from ...settings import CountingSettings
from ...workflow.fields import field_mapping
from ...workflow.isophones import check_band_limits
from ..options import ExposureOptions
from ..provenance import note_mismatch
from . import eu_export

OUTSIDE, WHOLE = "(outside)", "(all)"
WIDEST_BUILDING = 100.0  # m
REASONS = {
    OFF_DEM: msg("They are off the DEM: extend it, or fill its voids."),
    INDOOR: msg("They are inside a barrier or a building: check those."),
    NO_BUILDING: msg("Their census area has no dwelling: check the buildings."),
}
NO_REASON = msg("The layer does not say why: check that they are out of reach.")


@dataclass(frozen=True)
class Exposed:
    """Facade receivers with the `zone` of each, the zones' `names`, and perhaps a map with the zones in its CRS.

    `outlines` are the zones in the `crs` of the facades.
    """

    run: Run[CountingSettings]
    facades: pd.DataFrame
    names: list[str]
    raster: Any
    grids: dict[str, LevelGrid]
    polygons: Array
    crs: pyproj.CRS
    outlines: Array

    def square_km(self, indicator: str, bands: Bands) -> Array:
        """The area [km²] of each zone and band, and NaN without a map."""
        if not self.raster:
            return np.full((len(self.names), len(bands)), np.nan)
        grid = self.grids[indicator]
        progress = self.run.stage(msg("Measuring the bands"), grid.rows * grid.columns)
        cells = count_cells(grid, self.raster.transform, bands, self.polygons, progress.advance)
        return cells * cell_area(self.raster) / 1e6

    def by_area(self, indicator: str, bands: Bands) -> pd.DataFrame:
        """The table of each area, and of what lies outside them all."""
        options, square_km = self.run.options, self.square_km(indicator, bands)
        cut_off = {"lden": options.annoyance_from, "lnight": options.sleep_from}.get(indicator)
        tables, names = [], np.array(self.names, object)
        for name in dict.fromkeys(self.names):
            table = count_exposed(self.facades[(names == name)[self.facades["zone"]]], indicator, bands, cut_off)
            table.insert(0, "area", name)
            table.insert(table.columns.get_loc("hospitals") + 1, "area_km2", square_km[names == name].sum(axis=0))
            if name != OUTSIDE or np.nansum(table[["people", "schools", "hospitals", "area_km2"]]):
                tables.append(table)
        return pd.concat(tables)


def run(run: Run[ExposureOptions]) -> Result:
    """Write the table, and those by area and for the EU if they are asked for."""
    options = run.options
    if options.area is not None and not options.area_output:
        run.outputs["area_output"] = _table_beside(run)
    exposed = read_exposed(run, eu_tables.LIMITS if run.options.eu_output else ())
    log.info(describe_settings(run.job, options))
    whole, by_area = tabulate(exposed)
    run.write_table("output", whole)
    outcomes = totals(whole, exposed)
    if options.area is not None:
        run.write_table("area_output", by_area, for_spreadsheets=True)
    if options.eu_output:
        eu_export.export(run, _for_the_eu(options, exposed))
    return Result(outcomes, whole)


def _table_beside(run: Run[ExposureOptions]) -> Output:
    """The table by area, where the user has named none: '_areas' follows the name of the layer, or of the file."""
    whole, label = run.outputs["output"], "--area-output"
    if whole.is_named:
        layer = f"{whole.layers[0]}_areas"
        return run.drafts.add(label, Destination(whole.path, layer), [layer])
    path = whole.path.with_stem(f"{whole.path.stem}_areas")
    spare_foreign_table(path, ["area", "indicator", "lower", "upper"], label)
    return run.drafts.add(label, Destination(path), whole.layers)


def indicators_of(run: Run[CountingSettings]) -> list[str]:
    """Those that the run names."""
    names = list(dict.fromkeys(run.options.indicators.casefold().replace(",", " ").replace(";", " ").split()))
    for name in names or [run.options.indicators]:
        if name not in LEVEL_FIELDS:
            raise InputError(
                msg(
                    "Indicators (--indicators): '{name}' is not an indicator. {suggestion}",
                    name=name,
                    suggestion=suggest(name, LEVEL_FIELDS),
                )
            )
    return names


def read_exposed(run: Run[CountingSettings], more: Iterable[str] = ()) -> Exposed:
    """The run's facades, areas and map."""
    options, mapping = run.options, field_mapping(run)
    check_band_limits(options.band_limits)
    indicators = list(dict.fromkeys([*indicators_of(run), *more]))
    table = open_features("facades", options.facades, mapping)
    facades, crs = read_facades(Features(table, table.frame.geometry.to_numpy()), indicators), table.frame.crs
    facades["is_unknown"] = _note_without_level(table, facades, indicators)
    for indicator in indicators:
        mark_loudest(facades, indicator)
    names, polygons = [WHOLE], np.empty(0, object)
    if options.area is not None:
        areas = place_features(open_features("area", options.area, mapping), crs)
        names, polygons = [*areas.table.labels("name"), OUTSIDE], areas.geometries
    facades["zone"] = zone_of_homes(facades, polygons)
    if len(polygons) and (people := facades["people"][facades["zone"] == len(polygons)].sum()):
        log.warning(
            msg(
                "area: {people:,.0f} people live outside all polygons, and are counted as {outside}.",
                people=people,
                outside=OUTSIDE,
            )
        )
    if options.raster is None:
        log.info(msg("raster: none is given, so the bands get no area and no contours."))
        return Exposed(run, facades, names, None, {}, polygons, crs, polygons)
    raster = run.keep(open_raster(options.raster, "raster"))
    note_mismatch(Record.of(raster.tags()), read_record(options.facades, "facades"), "raster")
    grids = {
        name: replace(grid, fill=quietest) for name, grid in level_grids(raster, "raster", WIDEST_BUILDING).items()
    }
    if missing := [name for name in indicators if name not in grids]:
        raise InputError(
            msg(
                "raster: it has no band named {missing}, only {grids}. Give a noise map.",
                missing=listing(missing),
                grids=listing(grids),
            )
        )
    on_map = reproject(polygons, crs, pyproj.CRS(raster.crs.to_wkt()), "area")
    return Exposed(run, facades, names, raster, grids, on_map, crs, polygons)


def _note_without_level(table: Table, facades: pd.DataFrame, indicators: list[str]) -> Array:
    """Tell of the people who have no level. Returns the receivers that are not known to be out of reach."""
    reasons, people = reasons_without_level(table, indicators), facades["people"].to_numpy()
    counts = (people > 0) | facades["use"].isin([SCHOOL, HOSPITAL]).to_numpy()
    for reason in np.unique(reasons[counts & (reasons != "")]):
        own = counts & (reasons == reason)
        if reason == OUT_OF_REACH:
            log.info(
                msg(
                    "facades: {people:,.0f} people are out of reach, have no level, and count in the lowest band.",
                    people=people[own].sum(),
                )
            )
            continue
        log.warning(
            msg(
                "facades: {people:,.0f} of {total:,.0f} people have no level, at {features}. They count in the lowest "
                "band, so the higher bands may hold too few. {reason}",
                people=people[own].sum(),
                total=people.sum(),
                features=table.describe(own),
                reason=REASONS.get(reason, NO_REASON),
            )
        )
    return ~np.isin(reasons, ["", OUT_OF_REACH])


def tabulate(exposed: Exposed) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of the whole, and that by area."""
    bands = Bands(exposed.run.options.band_limits, exposed.run.options.band_edges)
    by_area = pd.concat([exposed.by_area(name, bands) for name in indicators_of(exposed.run)], ignore_index=True)
    keys = ["indicator", "lower", "upper", "label"]
    whole = by_area.drop(columns="area").groupby(keys, sort=False, dropna=False).sum(min_count=1).reset_index()
    order = pd.factorize(by_area["area"])[0].argsort(kind="stable")
    return whole.round(6), by_area.iloc[order].round(6).reset_index(drop=True)


def totals(whole: pd.DataFrame, exposed: Exposed) -> dict[str, Any]:
    """All people, those whose level is not known, and the cases of each effect."""
    people = whole["people"][whole["indicator"] == whole["indicator"].iloc[0]].sum()
    unknown = exposed.facades["people"][exposed.facades["is_unknown"]].sum()
    return {"people": float(people), "people_without_level": float(unknown)} | {
        name: float(whole[name].sum()) for name, _ in EFFECTS.values() if name in whole
    }


def _for_the_eu(options: ExposureOptions, exposed: Exposed) -> eu_export.Counted:
    units = eu_export.Zones([*exposed.names[:-1], ""], exposed.outlines)
    square_km = exposed.square_km("lden", Bands(eu_tables.LIMITS["lden"], options.band_edges))
    return eu_export.Counted(exposed.facades, exposed.crs, units, square_km, exposed.raster, exposed.grids)
