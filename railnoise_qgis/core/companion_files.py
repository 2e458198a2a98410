"""The files that hold a part of a layer or a raster, beside the one that names it."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

_GRID = (".hdr", ".prj")
_IMAGE = (".tfw", ".tifw", ".wld")
_SUFFIXES = {
    ".shp": (".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map"),
    ".mif": (".mid",),
    ".csv": (".csvt", ".prj"),
    ".asc": (".prj",),
    ".agr": (".prj",),
    ".bil": _GRID,
    ".flt": _GRID,
    ".tif": _IMAGE,
    ".tiff": _IMAGE,
}


def with_companions(path: Path) -> list[Path]:
    """A file, and those of its companions that exist. Their suffixes may be in either case, as GDAL takes them."""
    found = [path]
    for suffix in _SUFFIXES.get(path.suffix.lower(), ()):
        with suppress(OSError):  # such as a share that is out of reach, which the reader will tell
            found += [own for own in map(path.with_suffix, (suffix, suffix.upper())) if own.is_file()][:1]
    return found
