"""Keep GDAL and PROJ, as the wheels of rasterio and pyogrio bring them, from their traps."""

import functools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyogrio

from .surfaces import LAYER_TYPES

PROJ_VARIABLES = ("PROJ_LIB", "PROJ_DATA")
ARCS = "OGR_ARC_STEPSIZE"
ARC_STEP = 0.2  # degrees in which GDAL draws an arc: 6 mm off at a radius of 4 km, where its default is 2.4 m off


@contextmanager
def own_gdal() -> Iterator[None]:
    """Open files within this."""
    _allow_any_folder_name()
    _allow_solids()
    foreign = _drop_foreign_proj_data()
    step = pyogrio.get_gdal_config_option(ARCS)
    pyogrio.set_gdal_config_options({ARCS: ARC_STEP})
    try:
        yield
    finally:
        os.environ.update(foreign)
        pyogrio.set_gdal_config_options({ARCS: step})


def _drop_foreign_proj_data() -> dict[str, str]:
    """PostGIS and others set these variables for their own PROJ, whose database rasterio's may be unable to read.

    Returns those that were removed. rasterio reads them anew for each file.
    """
    if not any(name in os.environ for name in PROJ_VARIABLES):
        return {}
    import rasterio

    own = Path(rasterio.__file__).with_name("proj_data")
    if not own.is_dir():  # rasterio uses the system's PROJ, which may need the variables
        return {}
    rasterio.env.set_proj_data_search_path(str(own))
    return {name: os.environ.pop(name) for name in PROJ_VARIABLES if name in os.environ}


def _allow_solids() -> None:
    """pyogrio refuses a file in which any layer is of a type that it has no name for."""
    from pyogrio import _geometry

    _geometry.GEOMETRY_TYPES.update(LAYER_TYPES | _geometry.GEOMETRY_TYPES)


@functools.cache
def _allow_any_folder_name() -> None:
    """pyogrio reads a path as a URI, in which '!' ends an archive's name and ';' a file's."""
    from pyogrio import util

    parse_uri = util._parse_uri

    def parse_uri_or_path(path: str) -> Any:
        is_local = Path(path).parent.is_dir() and ".zip!" not in path.lower()
        return (path, "", "") if is_local else parse_uri(path)

    util._parse_uri = parse_uri_or_path
