"""The paths that name catalogues, and the files that they stand for."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

SEPARATOR = ";"
# The files of each published catalogue, by their suffix. One of them brings along those beside it.
PUBLISHED = {
    ".json": ("RailwayEmissionCnossos.json", "RailwayVehiclesCnossos.json", "RailwayTrainsets.json"),
    ".xml": ("CNOSSOS_Rail_Track.xml", "CNOSSOS_Rail_Vehicles.xml"),
}


def split_paths(value: Any, folder: Path = Path()) -> list[Any]:
    """The items of a list, or of a text with semicolons, unless that text is itself a path from the folder."""
    if isinstance(value, (list, tuple)):
        return [item for own in value for item in split_paths(own, folder)]
    if not isinstance(value, str):
        return [value]
    with suppress(OSError, RuntimeError, ValueError):  # several paths may be too long for one
        if value and (folder / Path(value).expanduser()).exists():
            return [value]
    return [item for own in value.split(SEPARATOR) if (item := own.strip().strip('"'))]


def join_paths(paths: Any) -> str:
    """The text that `split_paths` takes apart."""
    return f"{SEPARATOR} ".join(map(str, paths))


def files_in(folder: Path) -> list[Path]:
    """A folder's files, in an order that is alike on every system; none if it cannot be read."""
    with suppress(OSError):
        return sorted((own for own in folder.iterdir() if own.is_file()), key=lambda own: own.name)
    return []


def companions(path: Path) -> list[Path]:
    """The other files of a published catalogue that lie beside one of them."""
    names = {name.lower() for name in PUBLISHED.get(path.suffix.lower(), ())} - {path.name.lower()}
    return [own for own in files_in(path.parent) if own.name.lower() in names] if names else []


def files_of(path: Path) -> list[Path]:
    """All that may be read for a catalogue's path."""
    if path.is_dir():
        return [own for own in files_in(path) if own.suffix.lower() in PUBLISHED and not own.name.startswith(".")]
    return [path, *companions(path)]
