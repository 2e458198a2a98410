"""Decorators that compile kernels.

Kernels release the GIL and run without numba's reference counting, which would otherwise cost two atomic operations
for every array in every call. They therefore cannot allocate: the caller owns all arrays.

Every index is checked, so a kernel raises IndexError where it would overrun an array. The few innermost loops that are
`unchecked` keep within their arrays by a check of their own, which their docstrings name.
"""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ..core.feedback import log
from ..core.messages import Code, msg
from .cache import KernelCache
from .linking import PartCompiler, WholeCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "boundscheck": True, "fastmath": {"contract", "nsz"}}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": PartCompiler}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.njit(forceinline=False, **_INTERNAL)(function))  # else it is as its caller is


def inline(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL)(function))


def unchecked(function: Function) -> Function:
    """`inline`, without the check of each index. The function itself must make an overrun impossible, for any input."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL | {"boundscheck": False})(function))


def unfused(function: Function) -> Function:
    """`inline`, with every operation rounded on its own, so that equal inputs give equal bits wherever it is called."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL | {"fastmath": False})(function))


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep its machine code on disk."""
    compiled = numba.njit(forceinline=False, no_cfunc_wrapper=True, pipeline_class=WholeCompiler, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


class _Announcer(event.Listener):
    latest = -math.inf  # when a compilation last began; one run compiles several kernels, and says so once

    def on_start(self, started: Any) -> None:
        if time.monotonic() - _Announcer.latest > 120:
            log.info(
                msg(
                    "Compiling the engine for this computer and method. This happens once, and takes a minute or two."
                ).coded(Code.COMPILING)
            )
        _Announcer.latest = time.monotonic()

    def on_end(self, ended: Any) -> None:
        pass


def announcing_compilation() -> AbstractContextManager[Any]:
    """A context in which the log says so if a kernel has to be compiled, and not merely loaded."""
    return event.install_listener("numba:compile", _Announcer())
