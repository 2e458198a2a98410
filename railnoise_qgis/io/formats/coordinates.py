"""Points from a table with fields for their coordinates."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ..georeferencing import current
from ..schema import Field, Layer
from . import limits
from .cells import as_text, is_number
from .layout import Laid
from .table import Table

FARTHEST = 100_000  # m from the tracks, beyond which coordinates cannot be in their CRS
_DEGREE = 111_000  # m
_FIELDS = (
    *(Field(name, "", "", -limits.COORDINATE, limits.COORDINATE) for name in ("x", "y")),
    Field("z", "", "m", -500, 9000),
    Field("longitude", "", "", -180, 180),
    Field("latitude", "", "", -90, 90),
)


def with_coordinates(layer: Layer) -> Layer:
    """A layer of points, as a table with fields for them."""
    return replace(layer, fields=(*layer.fields, *_FIELDS))


def _stated_crs(table: Table, pair: tuple[str, str]) -> pyproj.CRS | None:
    """The CRS whose EPSG code stands in the headings of the coordinates, or in a note."""
    columns, stated = [str(table.column(name)) for name in pair], table.stated
    near = [text for own in columns for text in (own, stated.units.get(own, ""), stated.groups.get(own, ""))]
    codes = set(re.findall(r"EPSG\W{0,2}(\d{4,5})\b", " ".join([*near, *stated.notes]), re.IGNORECASE))
    try:
        crs = pyproj.CRS.from_epsg(codes.pop()) if len(codes) == 1 else None
    except pyproj.exceptions.CRSError:
        return None
    return crs if crs and (crs.is_geographic or pair[0] == "x") else None


def _check_near(table: Table, xy: Array, leading: Table) -> None:
    """Refuse coordinates that cannot be in the CRS of the leading layer."""
    west, south, east, north = leading.frame.total_bounds
    reach = FARTHEST / (_DEGREE if leading.frame.crs.is_geographic else 1)
    if len(xy) and not ((xy > (west - reach, south - reach)) & (xy < (east + reach, north + reach))).all(axis=1).any():
        table.fail(
            0,
            "x",
            msg(
                "lies far from the {name} in their CRS, as do all rows. Check that x runs east and y north. Name "
                "degrees 'longitude' and 'latitude', and another CRS as in 'x (EPSG:2154)'.",
                name=leading.layer.name,
            ),
        )


def _plain(cells: pd.Series) -> pd.Series:
    """A column that a result can keep: of numbers, or else of text."""
    if cells.dtype != object:
        return cells
    if all(is_number(cell) or not as_text(cell) for cell in cells):
        numbers = pd.to_numeric(cells.map(lambda cell: float(cell) if is_number(cell) else np.nan))
        return numbers.astype(int) if ((numbers % 1 == 0) & (numbers.abs() < 2**53)).all() else numbers
    return cells.map(as_text)


def as_points(
    laid: Laid,
    layer: Layer,
    mapped: Mapping[str, str],
    word: str,
    leading: Callable[[], Table] | None,
    own_crs: pyproj.CRS | None,
) -> Table:
    """A table's points. Without a CRS of their own, x and y have that of the `leading` layer."""
    table = Table(with_coordinates(layer), laid.frame, mapped, word, stated=laid.stated)
    pairs = [pair for pair in (("longitude", "latitude"), ("x", "y")) if all(map(table.has, pair))]
    if not pairs:
        raise InputError(
            msg(
                "{role}: the table has no coordinates; it has {field_names}. Add 'x' and 'y', or 'longitude' and "
                "'latitude', or give a layer of points.",
                role=layer.name,
                field_names=listing(table.field_names),
            )
        )
    pair = pairs[0] if len(pairs) == 1 or not (leading or _stated_crs(table, pairs[1])) else pairs[1]
    values = {name: table.numbers(name) for name in (*pair, "z")}
    xy = np.column_stack([values[name] for name in pair])
    if (crs := _stated_crs(table, pair) or (own_crs if pair[0] == "x" else None)) is None and pair[0] == "longitude":
        crs = pyproj.CRS.from_epsg(4326)
        log.default(msg("{role}: longitude and latitude name no datum; default: WGS 84.", role=layer.name))
    elif crs is None and leading and not current().input_crs:
        crs = leading().frame.crs
        _check_near(table, xy[~np.isnan(xy).any(axis=1)], leading())
        log.default(
            msg(
                "{role}: x and y have no CRS; default: that of the {name}, {crs}.",
                role=layer.name,
                name=leading().layer.name,
                crs=crs.name,
            )
        )
    points = np.where(np.isnan(values["z"]), shapely.points(xy), shapely.points(np.column_stack([xy, values["z"]])))
    points[np.isnan(xy).any(axis=1)] = None
    frame, names = _fields(table)
    return Table(layer, gpd.GeoDataFrame(frame, geometry=points, crs=crs), names, word)


def _fields(table: Table) -> tuple[pd.DataFrame, dict[str, str]]:
    """The columns that a result keeps, and the one for each field. A converted field gets our name."""
    fields = {table.column(field.name): field for field in table.layer.fields}
    columns, names = {}, {}
    for k, name in enumerate(table.frame.columns):
        field = fields.get(name)
        if field and field.least > -np.inf:
            names[field.name] = field.name if field.unit else name
            columns[names[field.name]] = table.numbers(field.name)
        elif name and name != "geometry":
            columns[f"{name}_{k}" if name in columns else name] = _plain(table.frame.iloc[:, k]).to_numpy()
            names |= {field.name: name} if field else {}
    return pd.DataFrame(columns, table.frame.index), names
