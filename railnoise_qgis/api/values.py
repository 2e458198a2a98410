"""From what Python users hold to what the jobs take."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..core.errors import InputError
from ..core.feedback import log
from ..core.messages import msg
from ..core.parameters import Kind, Parameter
from ..io.formats.raster import Raster

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries
    from pandas import DataFrame
    from rasterio.io import DatasetReader
    from shapely import Geometry, Point

FileName: TypeAlias = str | PathLike[str]
LayerLike: TypeAlias = "FileName | GeoDataFrame | GeoSeries | Geometry | Sequence[Geometry | Sequence[float]]"
TableLike: TypeAlias = "FileName | DataFrame | Sequence[Mapping[str, Any]]"
RasterLike: TypeAlias = "FileName | Raster | DatasetReader"
ExtentLike: TypeAlias = "str | Sequence[float] | Geometry | GeoDataFrame | GeoSeries"
PointLike: TypeAlias = "str | Sequence[float] | Point"


def convert(parameter: Parameter, given: Mapping[str, Any], folder: Path) -> Any:
    """The value that is `given` for a parameter, as a job takes it. A raster in memory is written to `folder`."""
    value = given[parameter.name]
    if value is None or isinstance(value, str | PathLike):
        return value
    if parameter.kind is Kind.LAYER:
        return _layer(parameter.name, value, given)
    if (
        parameter.kind is Kind.TABLE
        and isinstance(value, list | tuple)
        and all(isinstance(row, Mapping) for row in value)
    ):
        import pandas as pd

        return pd.DataFrame(value)
    if parameter.kind is Kind.RASTER:
        return _raster(value, folder / f"{parameter.name}.tif")
    if parameter.kind is Kind.EXTENT and hasattr(value, "bounds"):
        return _extent(value)
    if parameter.kind is Kind.EXTENT and hasattr(value, "bottom"):  # the bounds of an open raster
        return value.left, value.right, value.bottom, value.top
    if parameter.kind is Kind.POINT and hasattr(value, "coords"):
        return [number for place in value.coords for number in place[:2]]
    if parameter.kind is Kind.TEXT and isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return value


def _extent(value: Any) -> str:
    """The box around a geometry, a layer or an open raster, as QGIS writes it."""
    west, south, east, north = value.total_bounds if hasattr(value, "total_bounds") else value.bounds
    if not (west < east and south < north):
        raise InputError(msg("extent: the geometry is empty, or has no width or no height. Give a buffer around it."))
    crs = getattr(value, "crs", None)
    return f"{west},{east},{south},{north}" + (f" [{crs.to_string()}]" if crs else "")


def _layer(role: str, value: Any, given: Mapping[str, Any]) -> Any:
    import geopandas as gpd
    import numpy as np
    import shapely

    if isinstance(value, gpd.array.GeometryArray):
        value = gpd.GeoSeries(value)
    if isinstance(value, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=value.rename("geometry"))
    items = [value] if isinstance(value, shapely.Geometry) else value
    if not isinstance(items, list | tuple | np.ndarray):
        return value
    try:
        geometries = [item if isinstance(item, shapely.Geometry) else shapely.Point(item) for item in items]
    except (TypeError, ValueError) as error:
        raise InputError(
            msg("{role}: a list must hold shapely geometries, or points as (x, y) or (x, y, z).", role=role)
        ) from error
    return gpd.GeoDataFrame(geometry=geometries, crs=_leading_crs(role, given))


def _leading_crs(role: str, given: Mapping[str, Any]) -> Any:
    """The CRS of the tracks, or else of the sources, which bare geometries are taken to have."""
    from ..io.formats.layers import open_table

    scene = given.get("scene")
    in_scene = f"{scene}|layername=tracks" if isinstance(scene, str | PathLike) and scene else None
    for name, source in (("tracks", given.get("tracks")), ("sources", given.get("sources")), ("tracks", in_scene)):
        if isinstance(source, str | PathLike) and str(source).strip():
            source = open_table(name, str(source), {}, with_fields=False).frame
        if crs := getattr(source, "crs", None):
            log.default(msg("{role}: bare geometries have no CRS; default: that of the {name}.", role=role, name=name))
            return crs
    if given.get("input_crs"):
        return None
    raise InputError(
        msg("{role}: bare geometries have no CRS. Give a GeoSeries or a GeoDataFrame that has one.", role=role)
    )


def _raster(value: Any, file: Path) -> Any:
    if isinstance(value, Raster):
        return value.write(file)
    if not hasattr(value, "dataset_mask"):
        return value
    import rasterio.io
    import rasterio.shutil

    if isinstance(value, rasterio.io.DatasetReader) and Path(value.name).is_file():
        return value.name
    rasterio.shutil.copy(value, file, driver="GTiff")  # it is in memory, warped, or open for writing
    return file
