"""A layer that GDAL reads, as a data frame: also where it has solids, or text in an encoding that it does not state."""

import codecs
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from .surfaces import plain_wkb


def read_frame(path: Path, name: str, mask: shapely.Geometry | None, encoding: str | None) -> pd.DataFrame:
    """The features that meet a mask, indexed by their ids."""
    options = {"layer": name, "mask": mask, "encoding": encoding}
    frame = pyogrio.read_dataframe(path, fid_as_index=True, on_invalid="fix", **options)
    if isinstance(frame, gpd.GeoDataFrame) and (unread := frame.geometry.isna().to_numpy()).any():
        geometries, wkbs = frame.geometry.to_numpy().copy(), pyogrio.raw.read(path, columns=[], **options)[2]
        geometries[unread] = shapely.from_wkb([plain_wkb(wkb) for wkb in wkbs[unread]], on_invalid="fix")
        frame = frame.set_geometry(geometries, crs=frame.crs)
    return frame


def read_anew(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The frame and the name of its true encoding, if its text was wrongly taken for Latin-1. Else no name.

    Text in a code page is almost never valid UTF-8, and Windows has dashes and quotes where Latin-1 has control codes.
    """
    columns = [name for name in frame.columns if frame[name].dtype.kind == "O" and name != "geometry"]
    values = {*frame.columns, *(value for name in columns for value in frame[name].unique())}
    texts = [text for text in values if isinstance(text, str) and not text.isascii()]
    for encoding in ("UTF-8", "cp1252"):
        with suppress(UnicodeError):
            meant = {text: _decoded(text, encoding) for text in texts}
            if any(text != own and not own.isascii() for text, own in meant.items()):
                mended = {name: frame[name].replace(meant) for name in columns}
                return frame.assign(**mended).rename(columns=meant), encoding
    return frame, ""


def _decoded(text: str, encoding: str) -> str:
    """A last letter that the field's width has cut in two is dropped."""
    return codecs.getincrementaldecoder(encoding)().decode(text.encode("latin-1"))
