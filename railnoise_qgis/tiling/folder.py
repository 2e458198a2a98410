"""Folders of tiles: a run's finished tiles, stored attenuations and a base's rays. docs/networks.md has the format.

A file is named after the key of all that it depends on, and is written whole or not at all. Old and new tiles
therefore cannot be mixed, whatever happens to a run.
"""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

import filelock
import numpy as np

from ..core.errors import InputError
from ..core.feedback import log
from ..core.messages import msg
from ..engine.reach import REACHES
from .digest import engine_key
from .tile_input import Arrays

FORMAT = 1
MANIFEST, LOCK = "railnoise.json", "railnoise.lock"
TILE, UNFINISHED = "tile-{}.npz", "tile-{}.part"
RUN, ATTENUATION, RAYS = "run", "attenuation", "rays"  # the kinds of folder
FLAGS = {
    RUN: msg("Run folder (--run-folder)"),
    ATTENUATION: msg("Stored attenuation (--attenuation)"),
    RAYS: msg("Study"),
}


class Store(Protocol):
    """Keeps the arrays of tiles by key."""

    def load(self, key: str) -> Arrays | None: ...

    def save(self, key: str, arrays: Arrays) -> None: ...


class Memory(dict[str, Arrays]):
    """A store that ends with the run."""

    def load(self, key: str) -> Arrays | None:
        return self.get(key)

    def save(self, key: str, arrays: Arrays) -> None:
        self[key] = arrays


class Folder:
    """A store on disk, which `opened` gives."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def load(self, key: str) -> Arrays | None:
        """A tile's arrays, or None if it is missing or damaged."""
        path = self.path / TILE.format(key)
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                if str(arrays["key"]) == key:
                    return {name: arrays[name] for name in arrays.files if name != "key"}
        except FileNotFoundError:
            return None
        except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, KeyError, TypeError, NotImplementedError):
            pass
        log.warning(msg("{path} is damaged, so its tile is computed again.", path=path))
        return None

    def save(self, key: str, arrays: Arrays) -> None:
        """Write a tile."""
        unfinished = self.path / UNFINISHED.format(key)
        try:
            with unfinished.open("wb") as file:
                np.savez(file, key=key, **arrays)  # type: ignore[arg-type]
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(self.path / TILE.format(key))
        finally:
            unfinished.unlink(missing_ok=True)

    def files(self, pattern: str = TILE) -> list[Path]:
        """The tiles' files."""
        return list(self.path.glob(pattern.format("?" * 32)))

    def count_outdated(self) -> int:
        """The number of tiles that another version of the engine has computed."""
        return sum(not path.name.startswith(TILE.partition("{")[0] + engine_key()) for path in self.files())

    def keep_reach(self, metres: float) -> None:
        """Note the greatest distance that stored attenuation has, so that other traffic keeps to it."""
        manifest = {"kind": ATTENUATION, "format": FORMAT, "max_distance": metres}
        (self.path / MANIFEST).write_text(json.dumps(manifest), "utf-8")

    def empty(self) -> None:
        """Delete the tiles."""
        for path in self.files():
            path.unlink()


@contextmanager
def opened(path: Path, kind: str) -> Iterator[Folder]:
    """Have a folder to this run alone. If it ends up without tiles, our own files in it go, and so does it if empty."""
    folder, lock = Folder(path), filelock.FileLock(path / LOCK, blocking=False)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            msg(
                "{flags}: another run is using {path}. Wait for it to end, or choose another folder or output.",
                flags=FLAGS[kind],
                path=path,
            )
        ) from None
    except OSError as error:
        raise InputError(
            msg(
                "{flags}: cannot write in {path}: {strerror}. Choose another folder.",
                flags=FLAGS[kind],
                path=path,
                strerror=error.strerror,
            )
        ) from error
    try:
        _check_manifest(path / MANIFEST, kind)
        for unfinished in folder.files(UNFINISHED):
            unfinished.unlink()
        try:
            yield folder
        finally:
            if not folder.files():
                (path / MANIFEST).unlink(missing_ok=True)
    finally:
        with suppress(OSError):  # Windows deletes it only once it is released, which filelock then does
            (path / LOCK).unlink()
        lock.release()
        with suppress(OSError):
            path.rmdir()


def stored_reach(path: Path | None) -> float | None:
    """The greatest distance [m] of the last run that stored attenuation in a folder, if it is known."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        if path and 1 <= (metres := float(json.loads((path / MANIFEST).read_bytes())["max_distance"])) <= REACHES[-1]:
            return metres
    return None


def _check_manifest(path: Path, kind: str) -> None:
    try:
        found = json.loads(path.read_bytes())
        version, own_kind = int(found["format"]), found["kind"]
    except (FileNotFoundError, ValueError, KeyError, TypeError):  # the tiles vouch for themselves
        path.write_text(json.dumps({"kind": kind, "format": FORMAT}), "utf-8")
        return
    if version > FORMAT:
        raise InputError(
            msg(
                "{flags}: {parent} has format {version}, and this RailNoise reads up to {format}. Update "
                "RailNoise, or choose another folder.",
                flags=FLAGS[kind],
                parent=path.parent,
                version=version,
                format=FORMAT,
            )
        )
    if own_kind != kind:
        raise InputError(
            msg(
                "{flags}: {parent} is a folder of the kind '{own_kind}'. Choose another folder.",
                flags=FLAGS[kind],
                parent=path.parent,
                own_kind=own_kind,
            )
        )
