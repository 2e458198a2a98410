"""The engine's private environment: a venv that holds its dependencies, and none of its code."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

REQUIREMENTS = Path(__file__).resolve().parent.parent / "requirements.txt"
CLUSTER = "distributed>=2024.12"  # the extra of that name, for --scheduler
LEAST_PYTHON = (3, 11)
PROBE = f"import ensurepip, ssl, sys, venv; sys.exit(sys.version_info < {LEAST_PYTHON})"

_READY = "railnoise-requirements.txt"  # written last, so an interrupted or outdated environment is not used


def python_in(folder: Path) -> Path:
    """A venv's interpreter."""
    return folder / "Scripts" / "python.exe" if os.name == "nt" else folder / "bin" / "python"


def is_ready(folder: Path) -> bool:
    """Whether setup has finished in this folder, for this version's requirements."""
    mark = folder / _READY
    return python_in(folder).is_file() and mark.is_file() and mark.read_bytes() == REQUIREMENTS.read_bytes()


def set_ready(folder: Path, ready: bool) -> None:
    """Mark the environment as usable, or not."""
    if ready:
        shutil.copyfile(REQUIREMENTS, folder / _READY)
    else:
        (folder / _READY).unlink(missing_ok=True)


def base_pythons(executable: Path, prefix: Path) -> Iterator[Path]:
    """Interpreters that might make the venv: QGIS's own first, then those on the PATH.

    `executable` and `prefix` are `sys.executable`, which on Windows and macOS is QGIS itself, and `sys.base_prefix`.
    """
    own = f"python{sys.version_info.major}.{sys.version_info.minor}"
    candidates = [prefix / "python.exe"]
    for folder in (prefix / "bin", executable.parent, executable.parent / "bin"):
        candidates += [folder / name for name in ("python", own, "python3")]
    names = ("python3", "python", *(f"python3.{minor}" for minor in range(LEAST_PYTHON[1], 15)))
    candidates += [Path(found) for found in map(shutil.which, names) if found]
    yield from (candidate for candidate in dict.fromkeys(candidates) if candidate.is_file())
