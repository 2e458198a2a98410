"""Decorators that compile kernels.

Kernels release the GIL and run without numba's reference counting, which would otherwise cost two atomic operations
for every array in every call. They therefore cannot allocate: the caller owns all arrays.

Every index is checked, so a kernel raises IndexError where it would overrun an array. The few innermost loops that are
`unchecked` keep within their arrays by a check of their own, which their docstrings name.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ..core.feedback import Progress, log, unplanned_stage
from ..core.messages import Code, msg
from .cache import KernelCache
from .linking import PartCompiler, WholeCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "boundscheck": True, "fastmath": {"contract", "nsz"}}
_PART = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": PartCompiler}
PARTS_SHARE = 0.8  # of the time to compile; the rest goes into optimising them as a whole

_declared: set[Callable[..., Any]] = set()


def _part(function: Function, **options: Any) -> Function:
    """numba would take any option that is not given from the first caller."""
    _declared.add(function)
    return cast(Function, numba.njit(**_PART | options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _part(function, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _part(function, forceinline=True)


def unchecked(function: Function) -> Function:
    """`inline`, without the check of each index. The function itself must make an overrun impossible, for any input."""
    return _part(function, forceinline=True, boundscheck=False)


def unfused(function: Function) -> Function:
    """`inline`, with every operation rounded on its own, so that equal inputs give equal bits wherever it is called."""
    return _part(function, forceinline=True, fastmath=False)


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep its machine code on disk."""
    compiled = numba.njit(forceinline=False, no_cfunc_wrapper=True, pipeline_class=WholeCompiler, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


class _Announcer(event.Listener):
    """Counts the kernels that are compiled, against all that have been declared."""

    latest = -math.inf  # when a compilation last began; one run compiles several kernels, and says so once

    def __init__(self) -> None:
        self._stage, self._seen = unplanned_stage(), set[Any]()
        self._progress: Progress | None = None
        self.cancellation: Exception | None = None

    def on_start(self, started: Any) -> None:
        if time.monotonic() - _Announcer.latest > 120:
            text = msg(
                "Compiling the engine for this computer and method. This happens once, and takes about a minute."
            )
            log.info(text.coded(Code.COMPILING))
        _Announcer.latest = time.monotonic()

    def on_end(self, ended: Any) -> None:
        function = ended.data["dispatcher"].py_func
        if function in _declared - self._seen and not self.cancellation:
            self._seen.add(function)
            try:
                self._progress = self._progress or self._stage(
                    msg("Compiling the engine"), len(_declared) / PARTS_SHARE
                )
                self._progress.advance(1)
            except Exception as error:  # numba would take it for a fault in the kernel
                self.cancellation = error


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """A context in which the log and the progress bar say so if a kernel has to be compiled, and not merely loaded."""
    with event.install_listener("numba:compile", announcer := _Announcer()):
        yield
    if announcer.cancellation:
        raise announcer.cancellation
