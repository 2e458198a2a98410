"""Decorators that compile kernels, and the records that kernels work on.

Kernels release the GIL and run without numba's reference counting, which would otherwise cost two atomic operations
for every array in every call. They therefore cannot allocate: the caller owns all arrays.
"""

import functools
import hashlib
import math
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

from ..feedback import log

Function = TypeVar("Function", bound=Callable[..., Any])
Array: TypeAlias = np.ndarray[Any, Any]
Records: TypeAlias = Any  # a numpy record array, whose fields a type checker cannot know
Record: TypeAlias = Any  # one of its elements

KERNEL_PACKAGES = ("jit", "acoustics", "emission", "scene", "paths", "weather", "propagation", "mapping")
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": {"contract", "nsz"}}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.njit(**_INTERNAL)(function))


def inline(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL)(function))


def unfused(function: Function) -> Function:
    """`inline`, with every operation rounded on its own, so that equal inputs give equal bits wherever it is called."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL | {"fastmath": False})(function))


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep its machine code on disk."""
    others = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder())  # read once, as the function is decorated
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = others


@functools.cache
def cache_folder() -> Path:
    """The folder for compiled kernels, named after their sources, because numba misses an edit to a callee."""
    digest = hashlib.sha256(numba.__version__.encode())
    for package in KERNEL_PACKAGES:
        for source in sorted((Path(__file__).parent.parent / package).rglob("*.py")):
            digest.update(source.read_bytes())
    root = os.environ.get("RAILNOISE_CACHE") or platformdirs.user_cache_dir("railnoise", appauthor=False)
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="railnoise-kernels-"))
    return folder


class _Announcer(event.Listener):
    latest = -math.inf  # when a compilation last began; one run compiles several kernels, and says so once

    def on_start(self, started: Any) -> None:
        if time.monotonic() - _Announcer.latest > 120:
            log.info("Compiling the engine for this computer and method. This happens once, and takes a minute or two.")
        _Announcer.latest = time.monotonic()

    def on_end(self, ended: Any) -> None:
        pass


def announcing_compilation() -> AbstractContextManager[Any]:
    """A context in which the log says so if a kernel has to be compiled, and not merely loaded."""
    return event.install_listener("numba:compile", _Announcer())


def record_type(**fields: Any) -> np.dtype[Any]:
    """An aligned record type with the given fields."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def records(dtype: np.dtype[Any], length: int, /, **columns: Any) -> Records:
    """`length` records, zero but for the given columns. Kernels read the fields as attributes."""
    array = np.zeros(length, dtype)
    for name, values in columns.items():
        array[name] = values
    return array
