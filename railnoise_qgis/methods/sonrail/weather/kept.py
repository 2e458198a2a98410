"""Tables of rays, kept on disk beside the kernels. A missing or damaged one is traced again."""

import hashlib
import uuid
from contextlib import suppress

import numpy as np

from ....arrays import Array
from ....jit.cache import CHECKSUM_BYTES, cache_folder
from ....jit.code_hash import code_hash
from .rays import ray_table

KEPT_TABLES = 400  # of 124 kB each
NAME = "rays-{}.nbc"  # with the kernels' ending, so that the cache takes them for its own when it clears a folder out


def kept_ray_table(speeds: Array, heights: Array, distances: Array) -> Array:
    """`ray_table` between all the heights, in single precision."""
    code = code_hash([ray_table.__module__], cache_folder()).encode()
    key = hashlib.sha256(b"".join([code, speeds.tobytes(), heights.tobytes(), distances.tobytes()]))
    path = cache_folder() / NAME.format(key.hexdigest()[:32])
    with suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(content[:-CHECKSUM_BYTES]).digest() == content[-CHECKSUM_BYTES:]:
            shape = len(heights), len(heights), len(distances), -1
            return np.frombuffer(content[:-CHECKSUM_BYTES], np.float32).reshape(shape)
    table = ray_table(speeds, heights, heights, distances).astype(np.float32)
    with suppress(OSError):
        draft = path.with_name(f"{path.name}.tmp.{uuid.uuid4().hex}")
        draft.write_bytes(table.tobytes() + hashlib.sha256(table.tobytes()).digest())
        draft.replace(path)
    return table


def forget_old_tables() -> None:
    """Remove all but the newest tables."""
    with suppress(OSError):
        for old in sorted(cache_folder().glob(NAME.format("*")), key=lambda path: -path.stat().st_mtime)[KEPT_TABLES:]:
            old.unlink()
