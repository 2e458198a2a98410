"""The files of a terrain, which may be gzipped, or lie in folders and ZIP archives."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import pyproj

from ...core.errors import InputError
from ...core.messages import msg

_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError)


class File(NamedTuple):
    """A file, or a `member` of the archive at `path`."""

    path: Path
    member: str = ""

    @property
    def name(self) -> str:
        """The name without any folder."""
        return PurePosixPath(self.member).name or self.path.name

    @property
    def is_gzipped(self) -> bool:
        """Whether its name says so."""
        return self.name.lower().endswith(".gz")

    @property
    def suffix(self) -> str:
        """In small letters, and before any '.gz'."""
        return PurePosixPath(self.name.lower().removesuffix(".gz")).suffix

    @property
    def for_gdal(self) -> str:
        """The name by which GDAL opens it."""
        path = str(self.path.absolute())
        return "/vsigzip/" * self.is_gzipped + (f"/vsizip/{{{path}}}/{self.member}" if self.member else path)

    def content(self, most: int) -> bytes:
        """The first so many bytes, unpacked."""
        try:
            with ExitStack() as stack:
                opened = stack.enter_context(zipfile.ZipFile(self.path)).open(self.member) if self.member else None
                stream = stack.enter_context(opened or self.path.open("rb"))
                read = stack.enter_context(gzip.open(stream)).read if self.is_gzipped else stream.read
                parts = []
                while most > 0 and (part := read(min(most, 1 << 24))):
                    parts.append(part)
                    most -= len(part)
                return b"".join(parts)
        except _DAMAGE as error:
            raise _damaged(self.name, error) from error

    def sidecar_crs(self) -> pyproj.CRS | None:
        """The CRS in a .prj file of the same name."""
        own = self.member or self.path.name
        own = own[:-3] if self.is_gzipped else own
        for name in (f"{stem}.{end}" for stem in (own.rpartition(".")[0], own) for end in ("prj", "PRJ")):
            prj = File(self.path, name) if self.member else File(self.path.with_name(name))
            if prj in _members(self.path) if self.member else prj.path.is_file():
                try:
                    return pyproj.CRS(prj.content(100_000).decode("utf-8-sig", "replace").strip())
                except pyproj.exceptions.CRSError:
                    return None
        return None


def files_in(path: Path) -> Iterator[File]:
    """All files in a folder and those below it, or in an archive, by name and without the hidden ones."""
    for own in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if own.is_file() and own.name[0] != ".":
            yield from _members(own) if own.suffix.lower() == ".zip" else [File(own)]


def _members(path: Path) -> list[File]:
    try:
        with zipfile.ZipFile(path) as archive:
            files = [File(path, name) for name in sorted(archive.namelist()) if not name.endswith("/")]
    except _DAMAGE as error:
        raise _damaged(path.name, error) from error
    return [file for file in files if file.name[0] != "."]


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(msg("dem: {name} cannot be read ({error}). Fetch or unpack it anew.", name=name, error=error))
