"""A run's sources and method, from which the setup of any part of its network is read."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ..acoustics.spectra import OCTAVES
from ..feedback import log
from ..io.inputs import Inputs
from ..jit.compiler import Array
from ..mapping.accuracy import ACCURACIES, Search
from ..network.channels import AnyRailway, directivities, split_into_channels
from ..network.setup import SLACK, Setup
from ..propagation.method import Conditions
from ..scene.obstacles import Obstacles
from ..scene.passages import Passages
from ..scene.railway import Radiators, Railway
from ..scene.site import grow
from ..scene.sources import Radiator
from ..scene.strides import FARTHEST
from ..scene.terrain import Bounds
from .common import APART, favourable_shares, method_of, read_railway
from .options import describe_settings
from .runner import Run


class Model:
    """For the methods that mix two weather conditions. The others extend it.

    The sources are the `passages`, or else all traffic and other sources. `favourable` replaces the run's own shares.
    """

    def __init__(
        self, run: Run, inputs: Inputs, passages: Passages | None = None, favourable: Array | None = None
    ) -> None:
        self.run, self.inputs, self.method = run, inputs, method_of(run)
        self.is_stored = run.options.get("attenuation") is not None
        self.threads: int = run.options["threads"] or _cores()
        self.conditions = self._conditions(favourable)
        self.railway = passages.railway if passages else read_railway(run, inputs)
        self._others = [] if passages else inputs.other_sources(self.method.bands)
        self.sounding = passages.radiators if passages else self._radiators(self.railway)
        self.possible = self._radiators(AnyRailway.like(self.railway)) if self.is_stored else self.sounding
        log.info(describe_settings(run.job, run.options))

    @property
    def margin(self) -> float:
        """How far from a receiver anything can matter."""
        return float(self.run.options["max_distance"])

    @property
    def shape(self) -> tuple[int, int]:
        """The slots and bands of an energy."""
        return self.conditions.favourable.shape[1], len(OCTAVES)

    @property
    def has_scatterers(self) -> bool:
        """Whether walls or cliffs may have to be lit for each tile."""
        return False

    def _conditions(self, favourable: Array | None) -> Conditions:
        options = self.run.options
        if favourable is None:
            favourable = favourable_shares(self.run, self.inputs)
        if options.get("conditions"):
            favourable = np.column_stack([favourable, *(np.full_like(favourable, share) for share in APART.values())])
        return Conditions(options["temperature"], options["humidity"], favourable, options["train_reflections"])

    def _radiators(self, railway: Railway) -> list[Radiator]:
        return Radiators(self.method.sources).of(railway.sections()) + self._others

    def _search(self) -> Search:
        options = self.run.options
        reflections = options["reflections"], options["reflection_distance"]
        return Search(options["max_distance"], *reflections, options["lateral"], options["train_reflections"] > 0)

    def _obstacles(self, near: Sequence[Bounds], sources: list[Radiator]) -> Obstacles:
        return self.inputs.obstacles(near, sources, self.railway.decks)

    def _complete(self, setup: Setup, near: Sequence[Bounds], sounding: list[Radiator]) -> tuple[Setup, list[Radiator]]:
        """Add what the method makes of the surroundings to the setup, and to the sounding radiators."""
        return setup, sounding

    @cached_property
    def _indices(self) -> list[shapely.STRtree]:
        return [shapely.STRtree([own.geometry for own in kind]) for kind in (self.possible, self.sounding)]

    def setup(self, receivers: Sequence[Bounds]) -> Setup:
        """Read the surroundings of receivers within some boxes."""
        options, near = self.run.options, [grow(bounds, self.margin + 2 * SLACK) for bounds in receivers]
        boxes = [shapely.box(*grow(bounds, 2 * FARTHEST)) for bounds in near]
        possible, sounding = (
            [radiators[k] for k in np.unique(index.query(boxes, "intersects")[1])]
            for radiators, index in zip((self.possible, self.sounding), self._indices, strict=True)
        )
        setup = Setup(
            self.inputs.relief,
            self._obstacles(near, possible),
            possible,
            options["method"],
            self.conditions,
            self._search()._replace(on_facade=self.run.job.name == "facades" or bool(options.get("on_facade"))),
            ACCURACIES[options["accuracy"]],
            self.shape,
        )
        setup, sounding = self._complete(setup, near, sounding)
        if not self.is_stored:
            return setup
        return replace(setup, radiators=split_into_channels(setup.radiators, sounding, self._shapes, setup.obstacles))

    @cached_property
    def _shapes(self) -> dict[str, list[Array]]:
        return directivities(self.method.sources, AnyRailway.like(self.railway).units()) if self.railway.tracks else {}


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
