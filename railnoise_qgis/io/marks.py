"""A mark for each input: a hash of its content, by which a result tells whether it came from that input."""

import hashlib
import re
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.companion_files import with_companions
from .outputs import geopackage
from .outputs.origins import Input, Origin, origins_of

MOST_BYTES, MOST_ROWS = 200_000_000, 200_000  # a larger input is known by its size and the time of its last change
# What a raster's .aux.xml can change in its values or its place. QGIS also writes its statistics there.
_AUXILIARY = re.compile(rb"<(SRS|GeoTransform|NoDataValue|Scale|Offset|UnitType)\b[^>]*>\s*([^<]*?)\s*<")


def mark_of(role: str, sources: Iterable[Any]) -> str:
    """The mark of what some files, layers or data frames hold for a role. Where they lie does not count."""
    digest = hashlib.sha256()
    for source in sources:
        if isinstance(source, pd.DataFrame):
            digest.update((source.to_wkb(hex=True) if hasattr(source, "to_wkb") else source).to_csv().encode())
            continue
        digest.update(repr([own for own in str(source).split("|")[1:] if not own.startswith("layername=")]).encode())
        digest.update(b"" if Path(str(source).partition("|")[0]).exists() else str(source).encode())  # as 'neutral'
        origins = list(origins_of(Input("", str(source), [role])))
        files = [own for origin in origins for own in with_companions(origin.path) if own.is_file()]
        is_large = sum(own.stat().st_size for own in files) > MOST_BYTES
        for origin in origins:
            if origin.path.suffix.lower() != geopackage.SUFFIX or not _add_layers(digest, origin):
                digest.update(str(source).partition("|")[2].encode())  # such as the name of a sheet
                for path in filter(Path.is_file, with_companions(origin.path)):
                    stat = path.stat()
                    digest.update(repr((stat.st_size, stat.st_mtime)).encode() if is_large else path.read_bytes())
                digest.update(_auxiliary(origin.path))
    return digest.hexdigest()[:16]


def _auxiliary(path: Path) -> bytes:
    beside = Path(f"{path}.aux.xml")
    return b"".join(map(b"=".join, sorted(_AUXILIARY.findall(beside.read_bytes())))) if beside.is_file() else b""


def _add_layers(digest: Any, origin: Origin) -> bool:
    """Hash the rows that are read of a GeoPackage, since its bytes change whenever it is opened or gets a result."""
    with suppress(sqlite3.Error), geopackage.opened(origin.path) as schema:
        own = [name for name in schema.makers() if name != "layer_styles"]
        for layer in sorted(origin.layers or own):
            contents = schema.rows("gpkg_contents", "lower(table_name) = lower(?)", layer)
            rows = schema.run("SELECT count(*) FROM {}", layer).fetchone()[0]
            systems = [schema.rows("gpkg_spatial_ref_sys", "srs_id = ?", row["srs_id"]) for row in contents]
            digest.update(repr((schema.columns(layer), rows, systems)).encode())
            if rows > MOST_ROWS:
                digest.update(repr([row["last_change"] for row in contents]).encode())
            else:
                for row in schema.run("SELECT * FROM {}", layer):
                    digest.update(repr(row).encode())
        return True
    return False
