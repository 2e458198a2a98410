"""The work of one tile. A task holds all that it needs, so that any machine can do it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np
import shapely

from ..acoustics.spectra import to_decibels
from ..arrays import Array
from ..assessment.measures import LongTerm, Measure
from ..assessment.sampling_error import Draw, errors_of
from ..core.feedback import Progress
from ..core.messages import msg
from ..engine.accuracy import refined
from ..engine.cells import Cells
from ..engine.driver import Engine
from ..engine.lattice import cell_energies
from .difference import DIFFERENCE_COST, as_base, with_new_barriers
from .digest import digest
from .tile_input import Arrays, Stage, TileInput
from .transfer import Transfer, powers_of, work_out

BASE = "base_"  # before the names of the arrays that are kept for variants, and are no part of the result
CHECK = "check_"  # before the names of the arrays of the cells that are computed again more finely


@dataclass(frozen=True)
class Task:
    """Receivers, given as x, y and elevation, with their setup. Its result holds their `energy` and `places`.

    If attenuations are `stored`, the setup's radiators are channels, and `work` gives attenuations for `finish`. A
    task that `is_base` also gives what a variant with further barriers needs, and that one is given it as its `base`.
    """

    setup: TileInput
    receivers: Array
    stored: bool
    is_base: bool = field(default=False, compare=False, kw_only=True)
    base: Arrays | None = field(default=None, compare=False, kw_only=True)

    @cached_property
    def work_key(self) -> str:
        """The key of what `work` gives."""
        return digest(self)

    @cached_property
    def key(self) -> str:
        """The key of the result."""
        return digest(self.work_key, powers_of(self.setup)) if self.stored else self.work_key

    def work(self, threads: int, progress: Progress, stage: Stage) -> Arrays:
        """Do all the propagation."""
        if self.stored:
            return work_out(self.setup, self.receivers, False, threads, progress, stage).arrays("")
        return self._energies(self.setup.engine(threads, stage), False, progress)

    def _energies(self, engine: Engine, skip_roofs: bool, progress: Progress) -> Arrays:
        if self.base is not None:
            return with_new_barriers(engine, self.receivers, skip_roofs, self.base, progress)
        if self.is_base:
            base = as_base(engine, self.receivers, skip_roofs, progress)
            return {name: base[name] for name in ("energy", "places")} | {
                BASE + name: own for name, own in base.items()
            }
        energy, places = engine.energies(self.receivers, progress, skip_roofs)
        return {"energy": energy, "places": places}

    def finish(self, worked: Arrays) -> Arrays:
        """The result, from what `work` gave."""
        if not self.stored:
            return worked
        return {"energy": Transfer.of(worked, "").energies(powers_of(self.setup)), "places": worked["places"]}


@dataclass(frozen=True)
class MapTask(Task):
    """The receivers stand at a `height` over the `wanted` ones of some `cells`.

    Its result holds their `levels` (cell, indicator), which of them are `built` on, and the `errors` of a `draw`.
    """

    cells: Cells
    wanted: Array
    height: float
    measure: Measure = field(compare=False)
    draw: Draw = field(compare=False)

    @cached_property
    def work_key(self) -> str:
        return digest(self, None if self.stored else self.measure)

    @cached_property
    def key(self) -> str:
        return digest(self.work_key, powers_of(self.setup), self.measure) if self.stored else self.work_key

    def work(self, threads: int, progress: Progress, stage: Stage) -> Arrays:
        setup, (rows, columns) = self.setup, np.nonzero(self.wanted)
        finer = replace(setup, sampling=refined(setup.sampling))
        if self.stored:
            transfer = work_out(setup, self.receivers, True, threads, progress, stage)
            heard = np.isin(np.arange(len(rows)), transfer.receivers)
            drawn = self.draw.of(self.cells, rows, columns, heard)
            checking = stage(msg("Estimating the numerical error"), len(drawn))
            check = work_out(finer.without_scatterers(), self.receivers[drawn], True, threads, checking, stage)
            scattered = {"groups": transfer.groups, "reference": transfer.reference}
            check = replace(check, scattered=transfer.scattered[:, drawn], **scattered)
            return transfer.arrays("") | check.arrays(CHECK) | {"drawn": drawn, "built": self._built(~heard)}
        engine, measure = setup.engine(threads, stage), self.measure
        draw, kept = self.draw, {}
        if self.is_base or self.base is not None:
            worked = self._energies(engine, True, progress)
            kept = {name: own for name, own in worked.items() if name.startswith(BASE)}
            energy = cast(LongTerm, measure).of(worked["energy"])
            draw = draw if self.is_base else replace(draw, chance=draw.chance * DIFFERENCE_COST)
        else:
            energy = cell_energies(measure.energies, engine, self.cells, rows, columns, self.height, progress)
        levels = to_decibels(energy)
        drawn = draw.of(self.cells, rows, columns, self.draw.audible(levels[:, 0]))
        checking = stage(msg("Estimating the numerical error"), len(drawn))
        energy = measure.energies(replace(engine, sampling=finer.sampling), self.receivers[drawn], checking)
        errors = errors_of(levels[drawn, 0], energy[:, 0])
        return self._result(levels, self._built(np.isnan(levels[:, 0])), errors) | kept

    def finish(self, worked: Arrays) -> Arrays:
        if not self.stored:
            return worked
        measure, powers = cast(LongTerm, self.measure), powers_of(self.setup)
        energy, check = (measure.of(Transfer.of(worked, prefix).energies(powers)) for prefix in ("", CHECK))
        levels = to_decibels(energy)
        return self._result(levels, worked["built"], errors_of(levels[worked["drawn"], 0], check[:, 0]))

    def _built(self, silent: Array) -> Array:
        """Which of the silent cells lie in a building or a thick barrier."""
        found = self.setup.site.solid_index.query(shapely.points(self.receivers[silent, :2]), "dwithin", 1e-3)[0]
        return np.isin(np.arange(len(silent)), np.flatnonzero(silent)[found])

    @staticmethod
    def _result(levels: Array, built: Array, errors: Array) -> Arrays:
        return {"levels": levels.astype(np.float32), "built": built, "errors": errors}


def result_bytes(task: Task) -> int:
    """About the size of a task's result."""
    numbers = len(task.measure.names) if isinstance(task, MapTask) else math.prod(task.setup.shape)
    return len(task.receivers) * (4 * numbers + 1)
