"""The EU export of the job `exposure`: who is counted where, and what the user has to know about it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely

from ...arrays import Array
from ...assessment import annex_vi
from ...assessment.band_areas import zone_of_homes
from ...assessment.exposure import Bands
from ...assessment.isophones import LevelGrid
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ...io.crs import reproject
from ...io.formats.layers import open_features, place_features
from ...io.outputs import eu_tables
from ...io.outputs.eu_supporting import Description, validity, write_supporting
from ...io.outputs.eu_tables import CUMULATIVE, LIMITS, REPORTED_FROM, SOURCES, Delivery
from ...io.outputs.results import Record, read_record
from ...methods.registry import SPECS
from ...run import Run
from ...workflow.fields import field_mapping
from ...workflow.isophones import draw_isophones
from ..options import ExposureOptions

HEIGHT, HEIGHT_TOLERANCE = 4.0, 0.2  # m above the ground (Annex VI, 1.5 and 2.5); the tolerance is ours
COMMON_METHOD = "cnossos"


class Zones(NamedTuple):
    """Polygons with their `codes`. A last code, '', stands for all that lies outside them."""

    codes: list[str]
    polygons: Array


class Counted(NamedTuple):
    """Facade receivers in a `crs` with the `zone` of each among the `units`, and perhaps a map.

    `square_km` has the area [km²] of each zone and each of the EU's bands of Lden, and NaN without a map.
    """

    facades: pd.DataFrame
    crs: pyproj.CRS
    units: Zones
    square_km: Array
    raster: Any
    grids: dict[str, LevelGrid]


def export(run: Run[ExposureOptions], counted: Counted) -> None:
    """Write the GeoPackage. Its metadata have the defaults and warnings, so all are logged first."""
    options, source, clip = run.options, SOURCES[run.options.eu_source], None
    record = read_record(options.facades, "facades")
    _note_departures(counted, record)
    agglomerations = _read_agglomerations(run, counted)
    if source.in_agglomeration:
        tables = list(_in_agglomerations(options, counted.facades, agglomerations))
        if counted.raster and len(agglomerations.polygons):
            crs = pyproj.CRS(counted.raster.crs.to_wkt())
            polygons = reproject(agglomerations.polygons, counted.crs, crs, "agglomerations")
            clip = shapely.union_all(shapely.make_valid(polygons))
    else:
        tables = list(_along_major_railway(options, counted, agglomerations))
    if not tables:
        raise InputError(
            msg("EU export: no facade receiver lies in any of the polygons. Check that the layers cover one place.")
        )
    rows = pd.concat(tables, ignore_index=True)
    description = _description(options, record)
    _note_gaps(options, counted, rows)
    delivery = Delivery(run.draft("eu_output"), source, options.eu_year, options.eu_railway, run.tags)
    indicators = list(LIMITS) if counted.raster else []
    for indicator in indicators:
        bands = Bands(LIMITS[indicator], options.band_edges)
        edges = bands.first_levels[max(_first_band(options, indicator) - 1, 0) :].tolist()
        grid, raster = {indicator: counted.grids[indicator]}, counted.raster
        pieces = draw_isophones(run, None, grid, raster.transform, raster.crs.to_wkt(), edges, clip)
        eu_tables.write_contours(delivery, indicator, bands, pd.concat(pieces))
    eu_tables.write_exposure(delivery, rows, options.eu_rounding)
    write_supporting(delivery, list(dict.fromkeys(rows["unit"])), description, indicators)


def _read_agglomerations(run: Run[ExposureOptions], counted: Counted) -> Zones:
    options = run.options
    needs_codes = bool(SOURCES[options.eu_source].in_agglomeration)
    if options.agglomerations is not None:
        table = open_features("agglomerations", options.agglomerations, field_mapping(run))
        features = place_features(table, counted.crs)
        codes = list(features.table.texts("code"))
        if needs_codes:
            hint = features.table.mapping_hint("code")
            problem = msg("is empty. Give the agglomeration's identifier, or {hint}.", hint=hint)
            features.table.refuse(np.array([not code for code in codes], bool), "code", problem)
        return Zones([*codes, ""], features.geometries)
    if not needs_codes:
        log.default(msg("agglomerations: none are given; default: all people live outside agglomerations."))
    elif len(counted.units.polygons):
        log.default(msg("agglomerations: none are given; default: each polygon of 'area' is one."))
        return counted.units
    else:
        log.default(msg("agglomerations: none are given; default: all people live in one, which has no identifier."))
    return Zones([""], np.empty(0, object))


def _first_band(options: ExposureOptions, indicator: str) -> int:
    return 0 if options.eu_voluntary else LIMITS[indicator].index(REPORTED_FROM[indicator]) + 1


def _band_rows(options: ExposureOptions, facades: pd.DataFrame, unit: str) -> pd.DataFrame:
    tables = [
        annex_vi.by_band(facades, indicator, Bands(limits, options.band_edges))
        .assign(code=eu_tables.band_codes(indicator))
        .iloc[_first_band(options, indicator) :]
        for indicator, limits in LIMITS.items()
    ]
    return pd.concat(tables).assign(unit=unit, type=eu_tables.BY_BAND)


def _in_agglomerations(options: ExposureOptions, facades: pd.DataFrame, zones: Zones) -> Iterator[pd.DataFrame]:
    """Annex VI, 1.5 and 1.6: the bands of each agglomeration that has receivers."""
    codes = np.array(zones.codes, object)[zone_of_homes(facades, zones.polygons)]
    wanted = list(dict.fromkeys(zones.codes[:-1])) or [""]
    if len(zones.polygons) and (people := facades["people"][codes == ""].sum()):
        log.info(msg("EU export: {people:,.0f} people live outside agglomerations, and are left out.", people=people))
    present = set(codes)
    _note_unmapped([code for code in wanted if code not in present])
    yield from (_band_rows(options, facades[codes == code], code) for code in wanted if code in present)


def _along_major_railway(options: ExposureOptions, counted: Counted, agglomerations: Zones) -> Iterator[pd.DataFrame]:
    """Annex VI, 2.5 to 2.7: for each unit the bands outside agglomerations, and the totals that include them."""
    facades, codes = counted.facades, np.array(counted.units.codes, object)
    polygons, bands = agglomerations.polygons, Bands(LIMITS["lden"], options.band_edges)
    is_outside = zone_of_homes(facades, polygons) == len(polygons)
    if len(polygons):
        log.info(
            msg(
                "EU export: {people:,.0f} people live in agglomerations, and count only in Lden55, Lden65 and Lden75.",
                people=facades["people"][~is_outside].sum(),
            )
        )
    unmapped = []
    for code in dict.fromkeys(codes):
        own, square_km = (codes == code)[facades["zone"]], counted.square_km[codes == code].sum(axis=0)
        totals = annex_vi.cumulative(facades[own], bands, square_km, CUMULATIVE)
        totals = totals.assign(code=[f"Lden{level}" for level in CUMULATIVE], type=eu_tables.WITH_AGGLOMERATIONS)
        table = pd.concat([_band_rows(options, facades[own & is_outside], code), totals.assign(unit=code)])
        if code and not own.any() and not np.nansum(square_km):
            unmapped.append(code)
        elif code or len(codes) == 1 or np.nansum(table[annex_vi.FIGURES].to_numpy(float)):
            yield table
    _note_unmapped(unmapped)


def _note_unmapped(codes: list[str]) -> None:
    """A row of zeros would claim that nobody is exposed there."""
    if codes:
        log.warning(msg("EU export: nothing was computed in {names}, so there are no rows.", names=listing(codes)))


def _note_departures(counted: Counted, of_facades: Record | None) -> None:
    """Warn of levels that are not those which the Directive asks for."""
    of_map = Record.of(counted.raster.tags()) if counted.raster else None
    heights = {
        "facades": counted.facades["height"].dropna().to_numpy(),
        "raster": np.array([of_map.settings.get("receiver_height", HEIGHT) if of_map else HEIGHT]),
    }
    for role, record in (("facades", of_facades), ("raster", of_map)):
        if len(others := heights[role][np.abs(heights[role] - HEIGHT) > HEIGHT_TOLERANCE]):
            log.warning(
                msg(
                    "{role}: it has levels at a height of {height:g} m, and Annex VI asks for 4 m. Compute it with "
                    "--receiver-height 4, and not on every floor.",
                    role=role,
                    height=others[0],
                )
            )
        if record and (method := record.settings.get("method", COMMON_METHOD)) != COMMON_METHOD:
            log.warning(
                msg(
                    "{role}: its method is {method}, and the Directive asks for CNOSSOS-EU. Compute it with "
                    "--method cnossos.",
                    role=role,
                    method=method,
                )
            )


def _note_gaps(options: ExposureOptions, counted: Counted, rows: pd.DataFrame) -> None:
    """Tell what is left empty, what is assumed, and what is not confirmed."""
    is_major = not SOURCES[options.eu_source].in_agglomeration
    if not counted.raster:
        log.warning(msg("EU export: without a noise map it has no contours and no areas. Give one (--raster)."))
    if is_major and len(counted.units.polygons) and (rows["unit"] == "").any():
        log.warning(
            msg("EU export: what is exposed outside all polygons of 'area' has rows without a code. Extend them.")
        )
    has_units = is_major and options.area is not None
    given = {
        "measureTime (--eu-year)": options.eu_year,
        "referenceLink (--eu-link)": options.eu_link,
        "railIdIdentifier (--eu-railway)": options.eu_railway or not is_major,
        "ESTATUnitCode (--area)": has_units or not is_major,
        "ESTATUnitReference (--eu-unit-title, --eu-unit-link)": not has_units
        or (options.eu_unit_title and options.eu_unit_link),
    }
    if empty := [name for name, value in given.items() if not value]:
        log.default(msg("EU export: not given, and left empty: {names}.", names="; ".join(empty)))
    if options.eu_year and counted.raster:
        start, end = (time[:10] for time in validity(options.eu_year))
        log.default(msg("EU export: the contours are valid from {start} to {end} (default).", start=start, end=end))
    log.warning(
        msg(
            "EU export: the layout follows the EEA's template for airports of 2022. Not confirmed are the names "
            "{names}, the columns of those tables, and the codes of the voluntary bands. Check them against the "
            "current template before you report.",
            names="ExposureMajorRailway, ExposureValue, railIdIdentifier"
            if is_major
            else f"ExposureAgglomeration, {SOURCES[options.eu_source].in_agglomeration}",
        )
    )


def _description(options: ExposureOptions, record: Record | None) -> Description:
    """The texts are data for the EEA, and stay in English. They are empty for facades that do not say."""
    method = receivers = None
    if record and record.job == "facades" and (spec := SPECS.get(record.settings.get("method", ""))):
        law = ", Annex II of Directive 2002/49/EC" * (spec.name == COMMON_METHOD)
        method = f"{spec.title}{law}; calculated with RailNoise {record.version}"
        settings = record.settings
        height = (
            "on every floor" if settings.get("every_floor") else f"{settings.get('receiver_height', HEIGHT):g} m high"
        )
        spacing = "in steps of 5 m" if settings.get("placement") == "steps" else "at equal intervals of up to 5 m"
        receivers = (
            f"Annex II, 2.8: receivers 0.1 m before the facades, {height}, {spacing}. People and dwellings go to the "
            "loudest receiver, to all by their length of facade, or to the louder half, by each building's layout."
        )
    else:
        log.warning(msg("facades: the layer does not record its method, so the EU export names none. Fill it in."))
    kind = options.eu_unit_kind.upper()
    return Description(method, receivers, options.eu_link, kind, options.eu_unit_title, options.eu_unit_link)
