"""A key that changes whenever anything changes that a tile's result depends on."""

import dataclasses
import functools
import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..core.fingerprint import code_fingerprint

# All the code that works on a tile's data. What prepares that data need not count, since the data is in the key.
ENGINE_PACKAGES = (
    "jit",
    "acoustics",
    "emission",
    "scene",
    "paths",
    "weather",
    "engine",
    "assessment",
    "tiling",
    "methods",
)
ENGINE_DIGITS = 8  # of a key's 32
_NUMBERS = (int, float, np.number, np.bool_)
NOISE_BITS = 16  # of a double; without them it holds a coordinate to 0.1 mm, and is alike on all machines


def engine_key() -> str:
    """How every key of this engine starts. Any edit of its code changes it, so no tile of another passes for new."""
    return code_fingerprint(*ENGINE_PACKAGES)[:ENGINE_DIGITS]


def digest(*values: Any) -> str:
    """The key of arrays, geometries, plain values, and containers and dataclasses of these.

    A dataclass's fields count by name, in any order, and those that are not compared do not count.
    """
    return (engine_key() + _key((code_fingerprint(*ENGINE_PACKAGES), *values), {}).hex())[:32]


def _key(value: Any, known: dict[int, tuple[Any, bytes]]) -> bytes:
    """`known` keeps the keys of arrays, since many sources share one table."""
    if isinstance(value, _NUMBERS):
        return b"%.11g," % value
    if value is None or isinstance(value, str):
        return repr(value and str(value)).encode()
    if isinstance(value, np.ndarray):
        if id(value) not in known:
            known[id(value)] = value, _array_key(value)
        return known[id(value)][1]
    if isinstance(value, shapely.Geometry):
        return _hash(value.wkb)
    if dataclasses.is_dataclass(value):
        value = [part for name in _compared(value.__class__) for part in (name, getattr(value, name))]
    elif isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return _hash(b"(", *[_key(item, known) for item in value])
    raise TypeError(f"A {type(value).__name__} has no key.")


@functools.cache
def _compared(kind: Any) -> list[str]:
    return sorted(field.name for field in dataclasses.fields(kind) if field.compare)


def _array_key(array: Array) -> bytes:
    if array.dtype.names:
        return _hash(*(_array_key(array[name]) for name in array.dtype.names))
    if array.dtype == object:
        return _hash(*shapely.to_wkb(array))
    if array.dtype == np.float64:
        array = ((array + 0.0).view(np.uint64) + np.uint64(1 << NOISE_BITS - 1)) >> np.uint64(NOISE_BITS)
    return _hash(repr(array.shape).encode(), array.tobytes())


def _hash(*parts: bytes) -> bytes:
    return hashlib.sha256(b"".join(parts)).digest()
