"""Open the files of published catalogues, and tell by their content which is which."""

import json
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, NoReturn

from defusedxml import ElementTree

from ....core.catalogue_paths import PUBLISHED, companions, files_in, files_of
from ....core.errors import InputError, listing
from ....core.feedback import log
from ....core.messages import msg
from ...formats import limits

SPECTRA, VEHICLES, TRAINSETS = PUBLISHED[".json"]
XML_TRACK, XML_VEHICLES = PUBLISHED[".xml"]
_USUAL_NAMES = {name.lower(): name for names in PUBLISHED.values() for name in names}
_XML_ROOTS = {"TrackParameters": XML_TRACK, "RailParameters": XML_VEHICLES}


class File(NamedTuple):
    """A file's path, the usual name of a file of its `kind`, and its JSON object or root element."""

    path: Path
    kind: str
    content: Any


def is_published(path: Path) -> bool:
    """Whether a path is for this package. Any other is taken for TOML."""
    return path.is_dir() or path.suffix.lower() in (*PUBLISHED, ".zip")


def open_files(paths: Sequence[Path]) -> list[File]:
    """The files behind the paths. For a kind that none of them is, one beside a single file is taken."""
    files: list[File] = []
    for path in filter(is_published, paths):
        if path.is_dir():
            found = list(_in_folder(path, paths))
        else:
            found = list(_in_zip(path)) if path.suffix.lower() == ".zip" else [_parse(path, _read(path))]
        files += found or _refuse_other(path)
    for beside in (own for path in paths if path.is_file() for own in companions(path)):
        if _USUAL_NAMES[beside.name.lower()] not in {file.kind for file in files}:
            files.append(_parse(beside, _read(beside)))
    return list({file.path: file for file in files}.values())


def _refuse_other(path: Path) -> NoReturn:
    raise InputError(
        msg(
            "catalogue: {path} holds no catalogue that we know. Give a TOML file, or these files or the folder that "
            "they lie in: {names}.",
            path=path,
            names=listing(_USUAL_NAMES.values()),
        )
    )


def _in_folder(folder: Path, given: Sequence[Path]) -> Iterator[File]:
    unread = [own.name for own in files_in(folder) if own.suffix.lower() == ".toml" and own not in given]
    for path in files_of(folder):
        try:
            yield _parse(path, _read(path))
        except InputError:
            if path.name.lower() in _USUAL_NAMES:
                raise
            if not path.name.lower().startswith("cnossos_"):  # as the Commission's files for roads and industry
                unread.append(path.name)
    if unread:
        log.warning(
            msg(
                "catalogue: not read in {folder}: {names}. To use such a file, give it as a further catalogue.",
                folder=folder.name,
                names=listing(unread),
            )
        )


def _in_zip(path: Path) -> Iterator[File]:
    """The members that have the usual names, however deep they lie."""
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                if PurePosixPath(member.filename).name.lower() in _USUAL_NAMES:
                    limits.check_size("catalogue", member.file_size, limits.CATALOGUE_BYTES, "bytes")
                    with archive.open(member) as stream:
                        data = stream.read(limits.CATALOGUE_BYTES)
                    yield _parse(path / member.filename.lstrip("/"), data)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            msg("catalogue: cannot unpack {path}: {error}. Give the unpacked folder.", path=path, error=error)
        ) from error


def _read(path: Path) -> bytes:
    try:
        limits.check_size("catalogue", path.stat().st_size, limits.CATALOGUE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            msg(
                "{what}: cannot read {path}: {strerror}. Check the path.",
                what="catalogue",
                path=path,
                strerror=error.strerror,
            )
        ) from error


def _decode(data: bytes) -> str:
    """Unicode, or else Windows-1252. Only descriptions and comments have letters in which they differ."""
    with suppress(UnicodeError):
        return data.decode(json.detect_encoding(data))
    return data.decode("cp1252", errors="replace")


def _parse(path: Path, data: bytes) -> File:
    text = _decode(data).replace("\xa0", " ").strip()
    if text[:20].lower().startswith(("<!doctype html", "<html")):
        raise InputError(msg("catalogue: {path} is a web page. Download the raw file instead.", path=path))
    try:
        if path.suffix.lower() == ".xml":
            content = ElementTree.fromstring(text)
            kind = _XML_ROOTS.get(content.tag.rpartition("}")[2])
        else:
            content = json.loads(text, object_pairs_hook=_without_repeats)
            kind = _json_kind(content)
    except (ValueError, SyntaxError, RecursionError) as error:
        raise InputError(
            msg("catalogue: {path} cannot be read: {error}. Mend it, or download it again.", path=path, error=error)
        ) from error
    return File(path, kind, content) if kind else _refuse_other(path)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON would keep the last of two entries with one name, as after a copy that was not renamed."""
    entries: dict[str, Any] = {}
    for name, value in pairs:
        if entries.setdefault(name, value) is not value and entries[name] != value:
            raise ValueError(msg("'{name}' is given twice", name=name))
    return entries


def _json_kind(content: Any) -> str | None:
    tables = [own for own in content.values() if isinstance(own, dict)] if isinstance(content, dict) else []
    if not tables:
        return None
    if any("RefRoughness" in own for own in tables):
        return VEHICLES
    if content.keys() & {"Vehicle", "Track"}:
        return SPECTRA
    is_counts = any(own and all(isinstance(number, int | float) for number in own.values()) for own in tables)
    return TRAINSETS if is_counts and len(tables) == len(content) else None
