"""A layer that GDAL reads, as a data frame: also where it has solids, or text in an encoding that it does not state."""

import codecs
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


def as_utf8(frame: pd.DataFrame) -> pd.DataFrame | None:
    """The frame read anew, if all its accented text is UTF-8 that was taken for Latin-1. Else None.

    Text that is really in a code page is almost never valid UTF-8.
    """
    columns = [name for name in frame.columns if frame[name].dtype.kind == "O" and name != "geometry"]
    texts = {*frame.columns, *(value for name in columns for value in frame[name].unique())}
    try:
        meant = {text: _decoded(text) for text in texts if isinstance(text, str) and not text.isascii()}
    except UnicodeError:
        return None
    if all(text.isascii() for text in meant.values()):
        return None
    mended = frame.copy()
    for name in columns:
        mended[name] = frame[name].map(lambda text: meant.get(text, text), na_action="ignore")
    return mended.rename(columns=meant)


def _decoded(text: str) -> str:
    """A last letter that the field's width has cut in two is dropped."""
    return codecs.getincrementaldecoder("utf-8")().decode(text.encode("latin-1"))
