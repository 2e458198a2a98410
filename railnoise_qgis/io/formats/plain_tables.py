"""Open a table without geometry: a text file, a workbook or a data frame."""

from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd
import pyogrio
import pyproj

from ...core.errors import InputError
from ...core.messages import msg
from ..schema import Layer
from . import sheets
from .bands import by_rows
from .coordinates import as_points, with_coordinates
from .header import Names
from .layout import Laid, lay_out, lay_out_frame
from .table import Table
from .text import read_grid, read_text
from .workbooks import read_workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")

Leading = Callable[[], Table] | None


def is_table_file(layer: Layer, path: Path) -> bool:
    """Whether a file is read here. A text file with geometries and a CRS beside it is a layer, which GDAL reads."""
    if layer.dimensions and layer.name != "receivers":
        return False
    if path.suffix.lower() in TEXT_SUFFIXES:
        return not (layer.dimensions and path.with_suffix(".prj").exists() and _has_geometry(path))
    return path.suffix.lower() in sheets.SUFFIXES


def _has_geometry(path: Path) -> bool:
    try:
        return pyogrio.read_info(path)["geometry_type"] is not None
    except pyogrio.errors.DataSourceError:
        return False


def _crs_beside(path: Path, what: str) -> pyproj.CRS | None:
    """The CRS in a file .prj of the same name."""
    if not (beside := path.with_suffix(".prj")).exists():
        return None
    try:
        return pyproj.CRS.from_user_input(read_text(beside, what))
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            msg("{what}: {path} holds no CRS. Correct it, or delete it.", what=what, path=beside)
        ) from error


def _names(layer: Layer, mapped: Mapping[str, str]) -> Names:
    own = with_coordinates(layer) if layer.dimensions else layer
    return Names(own, {name: theirs for name, theirs in mapped.items() if any(f.name == name for f in own.fields)})


def _table(laid: Laid, layer: Layer, names: Names, word: str, leading: Leading, path: Path | None = None) -> Table:
    if layer.dimensions:
        return as_points(laid, layer, names.mapped, word, leading, _crs_beside(path, layer.name) if path else None)
    frame, stated = by_rows(laid, names)
    return Table(layer, frame, names.mapped, word, stated=stated)


def from_file(
    layer: Layer, path: Path, options: Mapping[str, str], mapped: Mapping[str, str], leading: Leading
) -> Table:
    """The table of a text file or a workbook. Its content tells which it is, since exports often bear a wrong name."""
    names = _names(layer, mapped)
    if unknown := set(options) - {"layername", "encoding"}:
        raise InputError(
            msg(
                "{role}: '|{pop}' is not understood. Write FILE or FILE|layername=NAME.",
                role=layer.name,
                pop=unknown.pop(),
            )
        )
    if sheets.is_workbook(path):
        grids = sheets.read_grids(path, layer.name, options.get("layername"))
        return _table(read_workbook(grids, path, names), layer, names, "row", leading)
    grid = read_grid(path, layer.name, names.score, options.get("encoding"))
    if path.suffix.lower() in sheets.SUFFIXES and next(iter(grid.rows.values()), [""])[0].startswith("<"):
        raise InputError(
            msg(
                "{what}: {path} is a web page or XML, and no workbook. Save it as XLSX or CSV.",
                what=layer.name,
                path=path,
            )
        )
    return _table(lay_out(grid, names, layer.name), layer, names, "line", leading, path)


def from_frame(
    layer: Layer,
    frame: pd.DataFrame,
    mapped: Mapping[str, str],
    leading: Leading,
    with_key: Callable[[pd.DataFrame], pd.DataFrame],
) -> Table:
    """The table of a data frame. `with_key` adds its primary key as a field, once the header is found."""
    names = _names(layer, mapped)
    frame, stated = lay_out_frame(frame, names, layer.name)
    return _table(Laid(with_key(frame), stated), layer, names, "row", leading)
