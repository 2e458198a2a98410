"""The disk cache of compiled kernels. It heals itself, and clears out what older code has left.

numba's own cache misses an edit to a callee, runs damaged machine code, and numbers its files by an index that two
processes can both write at once. Here a file is named after its kernel, its signature and a hash of its code.
"""

import functools
import hashlib
import os
import re
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching
from numba.core.runtime import rtsys

from ..core.feedback import log
from ..core.messages import msg
from ..version import __version__
from .code_hash import NOTES, code_hash
from .dispatch import modules_for

KEPT_BUILDS = 3  # of one kernel and signature, from different code
KEPT_FOLDERS = 3  # of other versions, which may be installed beside this one
KEPT_SECONDS = 30 * 24 * 3600  # since such a folder was last used
CHECKSUM_BYTES = 32
_FOLDER_NAME = re.compile(r"[0-9a-f]{16}")
_FILE_NAME = re.compile(rf".*\.nb[ci](\.tmp\.\w+)?|{NOTES}")


@functools.cache
def cache_folder() -> Path:
    """The folder for this version of RailNoise, numba and Python. It may be impossible to write there."""
    root = os.environ.get("RAILNOISE_CACHE") or platformdirs.user_cache_dir("railnoise", appauthor=False)
    name = hashlib.sha256(f"{__version__} {numba.__version__} {sys.version_info[:2]}".encode()).hexdigest()[:16]
    folder = Path(root, name)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)  # marks it as used
        remove_old_folders(folder)
    return folder


def remove_old_folders(current: Path) -> None:
    """Remove the folders beside the current one that hold only kernels, but for a few that were used lately."""
    others = [path for path in current.parent.iterdir() if path != current and _FOLDER_NAME.fullmatch(path.name)]
    others.sort(key=lambda path: path.stat().st_mtime, reverse=True)
    for rank, folder in enumerate(others):
        is_old = rank >= KEPT_FOLDERS or time.time() - folder.stat().st_mtime > KEPT_SECONDS
        if is_old and all(path.is_dir() or _FILE_NAME.fullmatch(path.name) for path in folder.rglob("*")):
            shutil.rmtree(folder, ignore_errors=True)


class _CheckedFiles(caching.IndexDataCacheFile):
    """A file for each signature of one kernel, which ends with a checksum of the rest."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(str(cache_folder()), function.__name__, None)
        self._function = function

    def _file_name(self, key: Any) -> str:
        """The arguments' classes count too, since they pick the method's kernels."""
        classes = [argument.instance_class for argument in key[0] if hasattr(argument, "instance_class")]
        code = code_hash([self._function.__module__, *modules_for(classes)], cache_folder())
        return f"{self._function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}-{code}.nbc"

    def _dump(self, value: Any) -> bytes:
        content: bytes = super()._dump(value)
        return content + hashlib.sha256(content).digest()

    def save(self, key: Any, data: Any) -> None:
        cache_folder().mkdir(parents=True, exist_ok=True)
        name = self._file_name(key)
        self._save_data(name, (key, data))
        with suppress(OSError):
            builds = cache_folder().glob(f"{name.rpartition('-')[0]}-*.nbc")
            for old in sorted(builds, key=lambda path: -path.stat().st_mtime)[KEPT_BUILDS:]:
                old.unlink()

    def load(self, key: Any) -> Any:
        path = cache_folder() / self._file_name(key)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        if hashlib.sha256(content[:-CHECKSUM_BYTES]).digest() != content[-CHECKSUM_BYTES:]:
            log.info(msg("{path} is damaged, so it is compiled again.", path=path))
            return None
        stored_key, data = self._load_data(path.name)
        return data if stored_key == key else None


class KernelCache(caching.FunctionCache):
    """The cache of one kernel. No fault in it ends a run: the kernel is then compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # numba's own set-up looks for a folder that it can write to, and raises if there is none.
        self._name = repr(function)
        self._py_func = function
        self._impl = object.__new__(caching.CompileResultCacheImpl)
        self._cache_path = str(cache_folder())
        self._cache_file = _CheckedFiles(function)
        self.enable()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """Without numba's hash of the bytecode, which an added docstring would change."""
        return signature, codegen.magic_tuple()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Without setting up numba's compiler first, which takes a third of a second."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # rebuilding machine code can raise anything
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            self._cache_file.save(self._index_key(signature, compiled.codegen), self._impl.reduce(compiled))
        except OSError as error:
            log.warning(
                msg(
                    "The compiled engine cannot be kept in {cache_folder} ({strerror}), so every run compiles it. "
                    "Name another folder in the environment variable RAILNOISE_CACHE.",
                    cache_folder=cache_folder(),
                    strerror=error.strerror,
                )
            )
