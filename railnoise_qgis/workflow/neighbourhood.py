"""A small part of a scene that stays in memory, so that one barrier after another can be tried in it."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ..arrays import Array
from ..core.feedback import Progress
from ..engine.driver import Engine
from ..methods.base import MethodRun
from ..scene.terrain import Bounds
from ..tiling.difference import (
    as_base,
    key_without_screens,
    only_adds_barriers,
    takes_differences,
    with_new_barriers,
)
from ..tiling.tile_input import Arrays, TileInput
from .kept_inputs import KeptInputs

AT_A_TIME = 200  # receivers, which is the most that a request loses if it is stopped


class Neighbourhood:
    """Energies at receivers within some `bounds`. Those without added barriers are computed once, with their rays."""

    def __init__(self, model: MethodRun, bounds: Bounds) -> None:
        self._model, self.bounds = model, bounds
        self._setup = self._setup_with(())
        self._engine = self._engine_of(self._setup)
        self._takes_differences = takes_differences(self._setup)
        self._key = key_without_screens(self._setup, np.empty(0))
        self._known: dict[bytes, Arrays] = {}  # by a receiver's x, y and elevation
        self._barriers = np.empty(0)

    def _setup_with(self, barriers: Sequence[str]) -> TileInput:
        cast(KeptInputs, self._model.inputs).add_barriers(barriers)
        return self._model.setup([self.bounds]).within(self.bounds)

    def _engine_of(self, setup: TileInput) -> Engine:
        """Its scene is cut once for all the bounds, and not for each few receivers."""
        engine = setup.engine(self._model.threads, self._model.run.stage)
        if engine.site.groups:
            corners = np.reshape(self.bounds, (2, 2))
            engine.site.around(corners, engine.search.reach, engine.search.lateral, engine.sampling.relief)
        return engine

    def bare(self, xyz: Array, progress: Progress) -> Array:
        """The energy (receiver, slot, band) without added barriers, at one receiver or more."""
        missing = xyz[[bytes(own) not in self._known for own in xyz]]
        counter = progress.part(len(xyz), len(missing))
        for start in range(0, len(missing), AT_A_TIME):
            some = missing[start : start + AT_A_TIME]
            if self._takes_differences:
                found = as_base(self._engine, some, False, counter)
                self._barriers, found["rays"] = found.pop("barriers"), found["rays"].swapaxes(0, 1)
            else:
                found = {"energy": self._engine.energies(some, counter)[0]}
            for number, own in enumerate(some):
                self._known[bytes(own)] = {name: values[number] for name, values in found.items()}
        return self._gathered(xyz, "energy")

    def _gathered(self, xyz: Array, name: str, axis: int = 0) -> Array:
        return np.stack([self._known[bytes(own)][name] for own in xyz], axis)

    def with_barriers(self, barriers: Sequence[str]) -> tuple[Engine, bool]:
        """The engine with some layers of barriers added, and whether these are only thin screens."""
        setup = self._setup_with(barriers)
        is_alike = self._takes_differences and key_without_screens(setup, np.empty(0)) == self._key
        return self._engine_of(setup), is_alike

    def screened(self, engine: Engine, is_alike: bool, xyz: Array, progress: Progress) -> Array:
        """The energy with what `with_barriers` has given: as a difference from the bare one, where that can be."""
        if is_alike:
            base = {"energy": self.bare(xyz, progress.part(0, len(xyz))), "barriers": self._barriers}
            if only_adds_barriers(engine.site.obstacles, base):
                base |= {"places": self._gathered(xyz, "places"), "rays": self._gathered(xyz, "rays", 1)}
                return with_new_barriers(engine, xyz, False, base, progress)["energy"]
        return engine.energies(xyz, progress)[0]
