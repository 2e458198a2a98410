"""Names of the folders in which outputs grow before they replace the old file.

The engine makes these folders, and the plugin removes them after it has killed the engine.
"""

from __future__ import annotations

import glob
import shutil
from pathlib import Path


def partial_prefix(output: Path) -> str:
    """The start of the name of each folder, beside `output`, that holds an unfinished version of it."""
    return f".{output.name}.partial-"


def remove_partial(output: Path, but: Path | None = None) -> None:
    """Remove what a killed run left of `output`, `but` for one folder. The output itself is not touched."""
    for folder in output.parent.glob(glob.escape(partial_prefix(output)) + "*"):
        if folder != but:
            shutil.rmtree(folder, ignore_errors=True)
