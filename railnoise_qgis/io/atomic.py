"""Write outputs so that a failed or cancelled run leaves the old files whole."""

import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..errors import InputError, RailNoiseError
from ..partial import partial_prefix

# Files that GDAL or SQLite keep beside a data file. Left there, they would describe the old one.
SIDECARS = (".aux.xml", ".ovr", "-wal", "-shm")


@contextmanager
def replacing(outputs: Mapping[str, Path]) -> Iterator[dict[str, Path]]:
    """Give a scratch path for each output, and move those that were written into place if the block has no error.

    Entering the block proves that the folders can be written to, so enter it before the long run.
    """
    with ExitStack() as cleanup:
        scratch = {}
        for name, path in outputs.items():
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                folder = Path(tempfile.mkdtemp(prefix=partial_prefix(path), dir=path.parent))
            except OSError as error:
                raise InputError(
                    f"{name}: cannot write in {path.parent}: {error.strerror}. Choose another folder."
                ) from error
            cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
            scratch[name] = folder / path.name
        yield scratch
        written = {name: path for name, path in outputs.items() if scratch[name].exists()}
        problems = [problem for name, path in written.items() if (problem := _move(scratch[name], path))]
        if problems:
            raise RailNoiseError(" ".join(problems))


def _move(finished: Path, path: Path) -> str | None:
    try:
        finished.replace(path)
    except OSError as error:  # on Windows, a file that is open in QGIS or a spreadsheet cannot be replaced
        rescued = finished.replace(path.with_stem(f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}"))
        return f"{path} could not be replaced ({error.strerror}); is it open in a program? The result is in {rescued}."
    for suffix in SIDECARS:
        path.with_name(path.name + suffix).unlink(missing_ok=True)
    return None
