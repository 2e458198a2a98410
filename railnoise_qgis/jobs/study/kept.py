"""The scenes of a study that the panel's engine keeps between requests, for as long as their input is the same."""

import gc
import glob
import json
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from ...core.feedback import ProgressCallback
from ...core.parameters import INPUT_FILES
from ...declarations import JOBS
from ...io.georeferencing import Georeferencing, using
from ...io.outputs.drafts import Drafts
from ...run import Run
from ...scene.site import contains, grow
from ...scene.terrain import Bounds
from ...workflow.engines import model_of
from ...workflow.inputs import open_inputs
from ...workflow.kept_inputs import KeptInputs
from ...workflow.neighbourhood import Neighbourhood
from ..calculate.facades import read_houses
from ..options import FacadesOptions
from ..provenance import marks_of

JOB = JOBS["facades"]
MOST_SCENES = 2  # the base's, and that of a variant which differs in more than barriers
MARGIN = 300.0  # m around the first receivers, within which the next ones find their surroundings read
# What lies beside an input under its name, and is no part of it. A GeoPackage's own rows are in its mark.
_NO_SIDECARS = (".toml", ".qgz", ".qgs", ".qgs~", ".qml", ".gpkg", ".gpkg-wal", ".gpkg-shm", ".gpkg-journal")


class Scene:
    """A variant without the barriers that it adds. `callback` is that of the request under way."""

    def __init__(self, options: FacadesOptions, project: Mapping[str, Any], callback: ProgressCallback) -> None:
        self.callback = callback
        self._georeferencing = Georeferencing(options.input_crs, **project)
        self.run = Run(JOB, options, Drafts(JOB.name, [], ExitStack()), {}, lambda *own: self.callback(*own))
        with using(self._georeferencing), open_inputs(self.run, KeptInputs) as self.inputs:
            self.houses = read_houses(options, self.inputs)
            self.model = model_of(self.run, self.inputs)
        self.middles = shapely.point_on_surface(self.houses.buildings.geometries)
        self._neighbourhood: Neighbourhood | None = None

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Read within this. Afterwards no file is open."""
        with using(self._georeferencing), self.inputs:
            yield

    def around(self, bounds: Bounds) -> Neighbourhood:
        """The last one serves again if it holds the bounds. Walls that scatter make a margin dear."""
        if self._neighbourhood is None or not contains(self._neighbourhood.bounds, bounds):
            self._neighbourhood = None  # to free its memory first
            self._neighbourhood = Neighbourhood(self.model, grow(bounds, 0 if self.model.has_scatterers else MARGIN))
        return self._neighbourhood


_scenes: dict[str, Scene] = {}  # the one that was used last comes last


def bare(options: FacadesOptions) -> FacadesOptions:
    """What makes a variant's `Scene`: not its name, its added barriers, or where its receivers are."""
    added = {role: own for role, own in options.added.items() if role != "barriers"}
    unused: dict[str, Any] = dict.fromkeys(("variant", "extent", "area", "attenuation", "scheduler"))
    return replace(options, added=added, on_facade=True, every_floor=False, **unused)


def scene_for(options: FacadesOptions, project: Mapping[str, Any], callback: ProgressCallback) -> Scene:
    """The scene of some `bare` options. One that is kept serves only if its files hold today what they held then."""
    key = _key(options, project)
    scene = _scenes.pop(key, None)
    if scene is None:
        while len(_scenes) >= MOST_SCENES:
            del _scenes[next(iter(_scenes))]
            gc.collect()  # since a scene and its run refer to each other
        scene = Scene(options, project, callback)
        if _key(options, project) != key:  # a file was changed while it was read
            return scene
    scene.callback, _scenes[key] = callback, scene
    return scene


def forget() -> None:
    """Keep nothing."""
    _scenes.clear()


def _key(options: FacadesOptions, project: Mapping[str, Any]) -> str:
    return json.dumps([repr(options), project, marks_of(JOB, options), _sidecars(options)], sort_keys=True)


def _sidecars(options: FacadesOptions) -> list[tuple[str, int, int]]:
    """The size and time of all that lies beside an input under its name. The marks know only the usual formats."""
    given = [options.value(own.name) for own in JOB.parameters if own.kind in INPUT_FILES and not own.several]
    given += [source for sources in options.added.values() for source in sources]
    paths = {Path(str(own).partition("|")[0]) for own in given if own is not None} - {options.study}
    return sorted(
        (str(own), own.stat().st_size, own.stat().st_mtime_ns)
        for path in paths
        for own in path.parent.glob(glob.escape(path.stem) + ".*")
        if own.suffix.lower() not in _NO_SIDECARS
    )
