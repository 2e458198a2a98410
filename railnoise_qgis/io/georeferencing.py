"""What a job is told about the place of its inputs, beyond what they state. Every reader sees it while the job runs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Georeferencing:
    """CRSs are texts that PROJ reads.

    input_crs: that of any input without one
    operations: the datum transformations of a QGIS project, as source CRS, target CRS and a PROJ pipeline in x, y order
    project_crs: the CRS in which that project shows its layers
    grid_folders: where QGIS keeps the grids that such a pipeline may name
    """

    input_crs: str | None = None
    operations: Sequence[Sequence[str]] = ()
    project_crs: str | None = None
    grid_folders: Sequence[str] = ()


_current: ContextVar[Georeferencing | None] = ContextVar("georeferencing", default=None)


def current() -> Georeferencing:
    """That of the running job."""
    return _current.get() or Georeferencing()


@contextmanager
def using(georeferencing: Georeferencing) -> Iterator[None]:
    """Read inputs within this."""
    token = _current.set(georeferencing)
    try:
        yield
    finally:
        _current.reset(token)
