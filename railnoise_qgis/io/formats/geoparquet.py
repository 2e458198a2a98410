"""Read GeoParquet, which the GDAL in pyogrio's wheels does not."""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from ...core.errors import InputError
from ...core.messages import msg
from . import limits
from .surfaces import plain_wkb

SUFFIXES = (".parquet", ".geoparquet")


def read_geoparquet(path: Path, role: str) -> pd.DataFrame:
    """All rows, counted from 1, with their plain fields. A file without geometry gives a table."""
    from arro3.core import DataType
    from arro3.io import read_parquet

    try:
        reader, rows = read_parquet(path), 0
        geo = json.loads(reader.schema.metadata_str.get("geo", "{}"))
        primary = geo.get("primary_column")
        kinds = zip(reader.schema.names, reader.schema.types, strict=True)
        columns: dict[str, list[Any]] = {
            name: [] for name, kind in kinds if name == primary or not DataType.is_nested(kind)
        }
        for batch in reader:
            limits.check_size(role, rows := rows + batch.num_rows, limits.ROWS, "rows")
            for name, values in columns.items():
                values += batch[name].to_pylist()
        wkbs, index = columns.pop(primary, None), pd.RangeIndex(1, rows + 1)
        fields = pd.DataFrame({name: own for name, own in columns.items() if name not in geo.get("columns", ())}, index)
        if wkbs is None:
            return fields
        crs = geo["columns"][primary].get("crs", "OGC:CRS84")  # the format's default; null means unknown
        geometries = shapely.from_wkb([plain_wkb(wkb) for wkb in wkbs], on_invalid="fix")
        return gpd.GeoDataFrame(fields, geometry=geometries, crs=crs and pyproj.CRS.from_user_input(crs))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # arro3 meets a damaged file with a Rust panic, which is no Exception
        raise InputError(
            msg(
                "{role}: {path} is not GeoParquet with its geometry as WKB ({error}). Save it as a GeoPackage.",
                role=role,
                path=path,
                error=error,
            )
        ) from error
