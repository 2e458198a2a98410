"""The formats of results: level rasters, isophones and tables."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import rasterio
import shapely

from ...arrays import Array
from ...core import legend
from ...core.errors import WriteError
from ...core.feedback import log
from ...core.messages import Code, Message, has_code, msg, plain
from ...engine.cells import Cells
from ...version import __version__
from ..formats.geotiff import CheckedRaster, writing_geotiff
from ..formats.layers import choose_layer, split_source
from .drafts import Output
from .geopackage import LAYOUT_TAG, layout
from .stored_texts import packed, unpacked

FORMAT = 1
BLOCK = 256  # cells; the side of a block of a GeoTIFF
_FORMULA = re.compile(r"(?![-+]?[\d.,]*$)\s*[-+=@]|[\t\r]")
_PASSING = (
    Code.SETTINGS,
    Code.COMPILING,
    Code.COMPUTING,
    Code.WRITTEN,
)  # messages that say nothing lasting of a result


def provenance(
    job: str,
    settings: Mapping[str, Any],
    notes: Sequence[Message] = (),
    method_title: str = "",
    marks: Mapping[str, str] | None = None,
    key: str = "",
) -> dict[str, str]:
    """The metadata that every GeoTIFF and GeoPackage of ours carries."""
    tags = {"RAILNOISE_FORMAT": str(FORMAT), "RAILNOISE_VERSION": __version__, "RAILNOISE_JOB": job}
    if "method" in settings:
        tags["RAILNOISE_METHOD"] = settings["method"]
        tags["RAILNOISE_METHOD_TITLE"] = method_title
    if marks:
        tags |= {"RAILNOISE_INPUTS": json.dumps(marks), "RAILNOISE_KEY": key}
    lasting = [note for note in notes if not has_code(note.text, *_PASSING)]
    return tags | {
        "RAILNOISE_SETTINGS": json.dumps(settings),
        "RAILNOISE_NOTES": json.dumps([note.stored for note in lasting]),
        "RAILNOISE_TEXTS": json.dumps([packed(note.text) for note in lasting]),
    }


class Record(NamedTuple):
    """How a result was made."""

    job: str
    version: str
    settings: Mapping[str, Any]
    notes: Sequence[tuple[bool, str]]  # as `Message.stored`; a text can be translated if its template was stored
    marks: Mapping[str, str] = {}  # of its inputs
    key: str = ""

    @staticmethod
    def of(tags: Mapping[str, str]) -> "Record | None":
        """The reverse of `provenance`, and None for the tags of another program."""
        try:
            texts = dict(enumerate(json.loads(tags.get("RAILNOISE_TEXTS", "[]"))))
            notes = [
                (bool(is_warning), unpacked(texts.get(k), str(text)))
                for k, (is_warning, text) in enumerate(json.loads(tags.get("RAILNOISE_NOTES", "[]")))
            ]
            settings, marks = (
                dict(json.loads(tags["RAILNOISE_SETTINGS"])),
                json.loads(tags.get("RAILNOISE_INPUTS", "{}")),
            )
            return Record(
                tags["RAILNOISE_JOB"],
                tags["RAILNOISE_VERSION"],
                settings,
                notes,
                dict(marks),
                tags.get("RAILNOISE_KEY", ""),
            )
        except (KeyError, ValueError, TypeError):
            return None


def read_record(source: Any, role: str) -> Record | None:
    """That of a layer that can be read."""
    if isinstance(source, pd.DataFrame) or (parts := split_source(source))[0].suffix.lower() != ".gpkg":
        return None
    path, options = parts
    return Record.of(pyogrio.read_info(path, layer=choose_layer(path, options, role))["layer_metadata"] or {})


def transform_of(cells: Cells) -> rasterio.Affine:
    """From columns and rows to the map."""
    return rasterio.Affine(cells.size, 0, cells.west, 0, -cells.size, cells.north)


def create_level_raster(
    path: Path, cells: Cells, names: Sequence[str], crs: pyproj.CRS, tags: Mapping[str, str]
) -> AbstractContextManager[CheckedRaster]:
    """Open a tiled, compressed GeoTIFF with a band for each indicator. Tiles never written take no space."""
    grid = {"width": cells.columns, "height": cells.rows, "crs": crs.to_wkt(), "transform": transform_of(cells)}
    return _create_raster(path, grid, names, tags)


def create_raster_like(
    path: Path, other: Any, names: Sequence[str], tags: Mapping[str, str]
) -> AbstractContextManager[CheckedRaster]:
    """`create_level_raster` with the cells of an open raster."""
    return _create_raster(
        path, {key: other.profile[key] for key in ("width", "height", "crs", "transform")}, names, tags
    )


@contextmanager
def _create_raster(
    path: Path, grid: Mapping[str, Any], names: Sequence[str], tags: Mapping[str, str]
) -> Iterator[CheckedRaster]:
    with writing_geotiff(
        path,
        **grid,
        count=len(names),
        nodata=np.nan,
        tiled=True,
        blockxsize=BLOCK,
        blockysize=BLOCK,
        interleave="band",
        compress="deflate",
        predictor=3,
        sparse_ok=True,
        bigtiff="if_safer",
    ) as raster:
        raster.dataset.descriptions = tuple(names)
        raster.dataset.units = ["dB(A)"] * len(names)
        raster.dataset.update_tags(**tags)
        yield raster


def write_layer(
    path: Path,
    name: str,
    frame: pd.DataFrame,
    tags: Mapping[str, str],
    kind: str | None = None,
    own_columns: tuple[str, str] = ("fid", "geom"),
) -> None:
    """Add a layer, or rows of one, to a GeoPackage in version 1.2, which QGIS 3.22 reads without a warning.

    `own_columns` are the names of its key and its geometry.
    """
    frame = _with_distinct_names(_with_storable_fields(frame), name)
    fields = [column for column in frame.columns if column != "geometry"]
    is_spatial = isinstance(frame, gpd.GeoDataFrame)
    key, shape = own_columns
    key, shape = key if _is_key(frame.get(key)) else _free_name(key, fields), _free_name(shape, fields)
    tags = {**tags, LAYOUT_TAG: layout(name, {*fields, key, *[shape] * is_spatial})}
    try:
        append = path.exists() and name in pyogrio.list_layers(path)[:, 0]
        rows = len(frame) + (pyogrio.read_info(path, layer=name)["features"] if append else 0)
        pyogrio.write_dataframe(
            frame,
            path,
            layer=name,
            driver="GPKG",
            append=append,
            geometry_type=kind,
            promote_to_multi=bool(kind and kind.startswith("Multi")),
            layer_metadata=dict(tags),
            dataset_options={"VERSION": "1.2"},
            layer_options={"FID": key, "GEOMETRY_NAME": shape},
        )
        found = pyogrio.read_info(path, layer=name)  # GDAL writes the index and the tags last, and keeps quiet
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise WriteError(path) from error
    has_index = found["capabilities"]["fast_spatial_filter"] or not is_spatial
    if found["features"] != rows or not has_index or not set(tags) <= set(found["layer_metadata"] or ()):
        raise WriteError(path)


def _with_storable_fields(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with text in place of further geometries, durations and such, which a GeoPackage has no type for."""
    odd = (gpd.array.GeometryDtype, pd.PeriodDtype, pd.IntervalDtype)
    names = [name for name, kind in frame.dtypes.items() if isinstance(kind, odd) or kind.kind in "mc"]
    texts = {name: [None if pd.isna(own) else str(own) for own in frame[name]] for name in names if name != "geometry"}
    return frame.assign(**texts)


def _is_key(values: pd.Series | None) -> bool:
    """Whether a field can be a layer's primary key, and leave its rows in their order."""
    if values is None or not pd.api.types.is_integer_dtype(values) or values.hasnans:
        return False
    return bool(values.is_unique and values.is_monotonic_increasing and (values >= 0).all())


def _free_name(name: str, taken: Iterable[str]) -> str:
    """The name, or else the first of name_1, name_2 and so on, that no other has in any case."""
    used = {other.casefold() for other in taken}
    candidates = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(1)))
    return next(candidate for candidate in candidates if candidate.casefold() not in used)


def _with_distinct_names(frame: pd.DataFrame, layer: str) -> pd.DataFrame:
    """The table with field names that differ by more than case, as a GeoPackage needs."""
    given = [str(column) for column in frame.columns]
    names: list[str] = []
    for name in given:
        is_taken = name != "geometry" and name.casefold() in {own.casefold() for own in names if own != "geometry"}
        names.append(_free_name(name, given + names) if is_taken else name)
        if is_taken:
            log.warning(
                msg(
                    "{layer}: the field '{name}' is written as '{names}', since a GeoPackage ignores case.",
                    layer=layer,
                    name=name,
                    names=names[-1],
                )
            )
    return frame if names == list(frame.columns) else frame.set_axis(names, axis=1)


def write_table(
    path: Path,
    name: str,
    frame: pd.DataFrame,
    tags: Mapping[str, str],
    kind: str | None = None,
    for_spreadsheets: bool = False,
) -> None:
    """Write a table as a GeoPackage, or without its geometry as CSV, whichever the path ends in.

    In a CSV file, text that a spreadsheet would run as a formula gets an apostrophe before it. One `for_spreadsheets`
    also starts with the mark by which Excel knows UTF-8.
    """
    if path.suffix.lower() == ".gpkg":
        write_layer(path, name, frame, tags, kind)
        return
    frame = pd.DataFrame(frame).drop(columns="geometry", errors="ignore").rename(columns=_as_text)
    for column in frame.select_dtypes(exclude=["number", "bool", "datetime"]):
        frame[column] = frame[column].map(_as_text)
    is_plain = not for_spreadsheets or all(str(value).isascii() for value in frame.to_numpy().ravel())
    frame.to_csv(path, index=False, encoding="utf-8" if is_plain else "utf-8-sig")


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def isophone_frames(
    traced: Mapping[str, tuple[Array, Array]], limits: Sequence[float], transform: rasterio.Affine, crs: Any
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The band polygons and the lines of each indicator, moved from columns and rows onto the map."""
    bands, lines, matrix = [], [], np.reshape(transform, (3, 3))
    for indicator, (polygons, contours) in traced.items():
        for (lower, upper), polygon, contour in zip(legend.bands(limits), polygons, contours, strict=True):
            if not polygon.is_empty:
                bands.append((indicator, lower, upper, plain(legend.label(lower, upper)), polygon))
            if not contour.is_empty:
                lines.append((indicator, lower, contour))

    def on_map(rows: Sequence[tuple[Any, ...]], columns: dict[str, type]) -> gpd.GeoDataFrame:
        frame = pd.DataFrame(rows, columns=[*columns, "geometry"]).astype(columns)
        moved = shapely.transform(frame.pop("geometry").to_numpy(), lambda xy: xy @ matrix[:2, :2].T + matrix[:2, 2])
        return gpd.GeoDataFrame(frame, geometry=moved, crs=crs)

    band_columns = {"indicator": str, "lower": float, "upper": float, "label": str}
    return on_map(bands, band_columns), on_map(lines, {"indicator": str, "level": float})


def write_isophones(output: Output, bands: gpd.GeoDataFrame, lines: gpd.GeoDataFrame, tags: Mapping[str, str]) -> None:
    """Write or add to an output whose first layer is the bands, and whose second is the lines."""
    write_layer(output.draft, output.layers[0], bands, tags, "MultiPolygon")
    write_layer(output.draft, output.layers[1], lines, tags, "MultiLineString")
