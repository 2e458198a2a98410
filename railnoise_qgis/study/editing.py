"""Write a study, and keep the comments and the order that its file has."""

import os
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit

from ..core.catalogue_paths import split_paths
from ..core.parameters import INPUT_FILES, Kind
from ..core.partial import partial_folder
from ..declarations.study import ADDED, KEYS
from .file import FORMAT, read_document

FAR = 2  # folders up from the study; a file beyond that does not travel with it, and keeps its absolute path


def write_study(path: Path, document: Mapping[str, Any]) -> None:
    """Make the file say what the document does. Absolute paths near the study become relative."""
    if path.exists():
        read_document(path)  # which refuses a file that is no TOML, and may be something else of the user's
    text = tomlkit.parse(path.read_text("utf-8-sig") if path.exists() else "")
    _update(text, {"format": FORMAT} | _portable(document, path.absolute().parent))
    with partial_folder(path.absolute().parent) as folder:
        (folder / path.name).write_text(tomlkit.dumps(text), "utf-8")
        (folder / path.name).replace(path.resolve())


def _update(table: MutableMapping[str, Any], wanted: Mapping[str, Any]) -> None:
    for key in set(table) - set(wanted):
        del table[key]
    for key, value in wanted.items():
        if isinstance(value, Mapping) and isinstance(table.get(key), MutableMapping):
            _update(table[key], value)
        elif key not in table or table[key] != value:
            table[key] = value


def _portable(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    portable: dict[str, Any] = {}
    for key, value in table.items():
        parameter = KEYS.get(key.removeprefix(ADDED))
        if isinstance(value, Mapping):
            portable[key] = _portable(value, folder)
        elif parameter and parameter.kind in (*INPUT_FILES, Kind.FOLDER):
            if parameter.several and len(paths := split_paths(value, folder)) > 1:
                value = paths
            portable[key] = (
                [_relative(own, folder) for own in value] if isinstance(value, list) else _relative(value, folder)
            )
        elif value is not None:
            portable[key] = value
    return portable


def _relative(source: Any, folder: Path) -> str:
    file, bar, options = str(source or "").partition("|")
    if Path(file).is_absolute() and Path(file).anchor == folder.anchor:
        relative = Path(os.path.relpath(file, folder))
        file = (relative if relative.parts.count("..") <= FAR else Path(file)).as_posix()
    return f"{file}{bar}{options}"
