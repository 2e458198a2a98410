"""Contours and exposure in the layout in which they are reported under Directive 2002/49/EC.

The layout is that of the European Environment Agency's GeoPackage for major airports (dataflow DF4_8, round of 2022).
docs/eu-reporting.md says which names for railways are not confirmed.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assessment.exposure import Bands
from .results import write_layer

CRS = "EPSG:3035"
LIMITS = {"lden": (40, 45, 50, 55, 60, 65, 70, 75), "lnight": (40, 45, 50, 55, 60, 65, 70)}  # dB
REPORTED_FROM = {"lden": 55, "lnight": 50}  # dB (Annex VI, 1.5, 1.6, 2.5 and 2.6); the lower bands are voluntary
CUMULATIVE = (55, 65, 75)  # dB of Lden (Annex VI, 2.7)
BY_BAND, WITH_AGGLOMERATIONS = "mostExposedFacade", "mostExposedFacadeIncludingAgglomeration"


class Source(NamedTuple):
    """A kind of source: its code in the `contours`, and for an agglomeration that in the tables' `noiseSource`."""

    contours: str
    in_agglomeration: str = ""

    @property
    def values_table(self) -> str:
        """The name of the table of people."""
        return "ExposureValueInAgglomeration" if self.in_agglomeration else "ExposureValue"

    def contour_layer(self, indicator: str) -> str:
        """The name of an indicator's layer."""
        return f"NoiseContours_{self.contours}_{indicator.capitalize()}"


SOURCES = {
    "major": Source("majorRailwaysIncludingAgglomeration"),
    "agglomeration": Source("railwaysInAgglomeration", "agglomerationRailway"),
    "agglomeration_major": Source("majorRailwaysInAgglomeration", "agglomerationMajorRailway"),
}


@dataclass(frozen=True)
class Delivery:
    """A GeoPackage for one kind of `source`. `year` is that of the traffic, and `railway` the line's identifier."""

    path: Path
    source: Source
    year: int | None
    railway: str | None
    tags: Mapping[str, str]

    def write(self, name: str, frame: pd.DataFrame, kind: str | None = None) -> None:
        """Add a table, with the template's names for its key and its geometry."""
        write_layer(self.path, name, frame.reset_index(drop=True), self.tags, kind, ("id", "location"))

    def keys(self, units: list[str]) -> pd.DataFrame:
        """The columns that say what a row is about, for units or agglomerations of these codes. '' is no code."""
        codes = [code or None for code in units]
        if self.source.in_agglomeration:
            columns = {"agglomerationIdIdentifier": codes, "noiseSource": [self.source.in_agglomeration] * len(codes)}
        else:
            columns = {"railIdIdentifier": [self.railway or None] * len(codes), "ESTATUnitCode": codes}
        return pd.DataFrame(columns, dtype="string")

    @property
    def period(self) -> dict[str, str | None]:
        """The start and the end of the year, at the template's hours."""
        ends = {"measureTime_beginPosition": "01-01T01:00:00Z", "measureTime_endPosition": "12-31T23:00:00Z"}
        return {name: f"{self.year}-{end}" if self.year else None for name, end in ends.items()}


def band_codes(indicator: str) -> list[str]:
    """From 'LdenLowerThan40' by 'Lden4044' to 'LdenGreaterThan75'."""
    name, limits = indicator.capitalize(), LIMITS[indicator]
    inner = (f"{name}{lower}{lower + 4}" for lower in limits[:-1])
    return [f"{name}LowerThan{limits[0]}", *inner, f"{name}GreaterThan{limits[-1]}"]


def times(values: list[str | None]) -> pd.Series:
    """A column that a GeoPackage stores as DATETIME, even if it is empty."""
    return pd.Series(values, dtype="datetime64[ms, UTC]")


def write_contours(delivery: Delivery, indicator: str, bands: Bands, traced: gpd.GeoDataFrame) -> None:
    """Add an indicator's layer, with a row for each polygon. `traced` has them with the `lower` level of their band."""
    codes = dict(zip(bands.first_levels, band_codes(indicator)[1:], strict=True))
    merged = traced.dissolve("lower").to_crs(CRS)
    valid = shapely.make_valid(merged.geometry.to_numpy(), method="structure", keep_collapsed=False)
    polygons, rows = shapely.get_parts(valid, return_index=True)
    is_area = shapely.area(polygons) > 0
    polygons, lowers = polygons[is_area], merged.index[rows[is_area]]
    columns = {name: times([time] * len(polygons)) for name, time in delivery.period.items()}
    columns["category"] = pd.Series([codes[lower] for lower in lowers], dtype="string")
    columns["source"] = pd.Series([delivery.source.contours] * len(polygons), dtype="string")
    frame = gpd.GeoDataFrame(columns, geometry=polygons, crs=CRS)
    delivery.write(delivery.source.contour_layer(indicator), frame, "Polygon")


def write_exposure(delivery: Delivery, rows: pd.DataFrame, rounding: int) -> None:
    """Add the table of people, who like dwellings are rounded to the nearest multiple of `rounding`, and half up.

    rows: a `unit`, a `type` of exposure and the `code` of a level, with `people`, `dwellings`, `schools`, `hospitals`
        and `area_km2`, which are NaN where they are not reported
    """

    def whole(name: str, step: int = 1) -> pd.Series:
        return (np.floor(rows[name].astype(float).round(6) / step + 0.5) * step).astype("Int64")

    rows = rows.reset_index(drop=True)
    columns = {"exposureType": rows["type"].astype("string"), "noiseLevel": rows["code"].astype("string")}
    columns["exposedPeople"] = whole("people", rounding)
    if not delivery.source.in_agglomeration:
        columns["exposedArea"] = rows["area_km2"].astype(float).round(6)
        columns["exposedDwellings"] = whole("dwellings", rounding)
    columns |= {"exposedHospitals": whole("hospitals"), "exposedSchools": whole("schools")}
    delivery.write(delivery.source.values_table, delivery.keys(list(rows["unit"])).assign(**columns))
