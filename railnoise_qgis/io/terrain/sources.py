"""Tell what a terrain is given as, and open it."""

import re
import warnings
from pathlib import Path
from typing import Any

import pyproj
import rasterio

from ...core.errors import InputError, count, listing
from ...core.feedback import log
from ...core.messages import msg
from ...scene.terrain import Bounds
from ..formats.layers import split_source
from .features import read_features
from .files import File, files_in
from .grid import Grid, Reading
from .mosaic import Mosaic
from .pictures import refuse_colours
from .raster_file import RasterFile
from .xyz import Layout, head_of, layout_of
from .xyz_tiles import open_xyz

RASTERS = (".tif", ".tiff", ".asc", ".agr", ".img", ".dt0", ".dt1", ".dt2", ".hgt", ".bil", ".flt")
XYZ = (".xyz",)
TEXTS = (".txt", ".csv", ".tsv", ".dat", ".pts")  # in a folder these may as well be notes, so any other tile goes first
FEWEST_LINES = 10  # of such a file in a folder


def open_terrain(source: Any, field: str | None, reading: Reading, crs: pyproj.CRS, site: Bounds) -> Grid:
    """A raster, XYZ text, a folder or ZIP archive of those, or a vector layer, for a `site` in the working `crs`."""
    if not isinstance(source, str | Path):
        return read_features(source, field, reading, crs, site)
    path, options = split_source(source)
    if not path.exists():  # a name such as GPKG:FILE:TABLE
        return _joined(str(source), [RasterFile(str(source), str(source), reading)], [], reading)
    is_many = path.is_dir() or path.suffix.lower() == ".zip"
    files = list(files_in(path)) if is_many else [File(path)]
    if path.is_dir() and (path / "hdr.adf").is_file():  # an Esri grid is a folder
        files, is_many = [File(path)], False
    rasters, texts = _tiles_among(files) if is_many else _single(files[0], options)
    if rasters or texts:
        if field:
            log.warning(msg("dem: it is no vector layer, so the field '{name}' has no effect.", name=field))
        # GDAL would list a folder of thousands anew for each tile
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN=len(rasters) > 100):
            opened = [RasterFile(file.for_gdal, file.name, reading, _sidecar(file)) for file in rasters]
        return _joined(str(path), opened, open_xyz(texts, str(path), reading, crs, site) if texts else [], reading)
    if path.is_dir() and path.suffix.lower() != ".gdb":
        raise InputError(
            msg(
                "dem: the folder {folder} holds no raster ({names}). Check the path.",
                folder=path,
                names=", ".join((*RASTERS, *XYZ)),
            )
        )
    return read_features(source, field, reading, crs, site)


def _sidecar(file: File) -> pyproj.CRS | None:
    """GDAL finds the .prj of a plain ASCII grid itself."""
    return None if file.suffix == ".asc" and not file.is_gzipped else file.sidecar_crs()


def _single(file: File, options: dict[str, str]) -> tuple[list[File], dict[File, Layout]]:
    if file.suffix in (*XYZ, *TEXTS, ".asc") and (layout := layout_of(head_of(file))):
        return [], {file: layout}
    if file.suffix in (*XYZ, ".txt", ".csv", ".tsv") and not _is_read_otherwise(file):
        raise InputError(
            msg(
                "dem: {name} holds no lines of x, y and z. Give three numbers in each line, without separators of "
                "thousands.",
                name=file.name,
            )
        )
    if "layername" in options:
        return [], {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            rasterio.open(file.for_gdal).close()
    except rasterio.errors.RasterioIOError:
        return [], {}
    return [file], {}


def _is_read_otherwise(file: File) -> bool:
    """Whether a text is a grid with a header, or a table with geometries."""
    return bool(re.search(r"(?i)ncols|north:|dsaa|wkt", " ".join(head_of(file)[:8])))


def _tiles_among(files: list[File]) -> tuple[list[File], dict[File, Layout]]:
    """The rasters, and the XYZ files with their layouts."""
    rasters, texts = [], {}
    has_tiles = any(file.suffix in (*RASTERS, *XYZ) for file in files)
    for file in files:
        is_text = file.suffix in (*XYZ, ".asc") or (file.suffix in TEXTS and not has_tiles)
        lines = list(filter(str.strip, head := head_of(file) if is_text else []))
        layout = layout_of(head)
        if layout and (file.suffix not in TEXTS or sum(map(bool, map(layout.point, lines))) >= FEWEST_LINES):
            texts[file] = layout
        elif file.suffix in RASTERS or (lines and lines[0].lower().split()[0] == "ncols"):
            rasters.append(file)
        elif file.suffix in XYZ:
            log.warning(msg("dem: {name} holds no lines of x, y and z, and is left out.", name=file.name))
    return rasters, texts


def _joined(name: str, rasters: list[RasterFile], others: list[Grid], reading: Reading) -> Grid:
    """One grid. Among tiles of elevations, pictures and other rasters of 8 bits are previews or masks."""
    plain = [tile for tile in rasters if not tile.is_coloured]
    kept = [tile for tile in plain if not tile.has_bytes]
    if not (kept := kept if kept or others else plain) and not others:
        raise refuse_colours(rasters[0].name)
    if len(kept) < len(rasters):
        spare = set(rasters) - set(kept)
        names = listing(tile.name for tile in rasters if tile in spare)
        log.info(msg("dem: pictures and masks among the tiles are left out: {names}.", names=names))
    known: dict[str, pyproj.CRS] = {}
    tiles = [*(tile.place(known) for tile in kept), *others]
    if len(tiles) == 1:
        return tiles[0]
    log.info(msg("dem: {tiles} in {folder} are read as one.", tiles=count(len(tiles), "tile"), folder=name))
    return Mosaic(name, tiles, reading)
