"""A map's own numerical error, from a seeded sample of its cells that is computed again more finely."""

from dataclasses import dataclass, replace

import numpy as np

from ..acoustics.spectra import to_decibels
from ..feedback import Progress
from ..jit.compiler import Array
from ..mapping.accuracy import CHECK_COST, refined
from ..mapping.engine import Engine
from .measures import Measure

AUDIBLE = 30.0  # dB; quieter cells are not sampled
TIME_SHARE = 0.1  # of the map's computing time
FEWEST, MOST = 10, 1000  # cells


@dataclass(frozen=True)
class SamplingError:
    """The median and the 95th percentile [dB] of the absolute error in the leading level, over so many cells."""

    median: float
    p95: float
    cells: int


class CellSample:
    """Draws evenly from the audible cells of a map that comes tile by tile, without keeping them all."""

    def __init__(self) -> None:
        self._dice = np.random.default_rng(0)
        self._kept = np.empty((0, 5))  # lot, x, y, elevation, level
        self._computed = 0

    def offer(self, receivers: Array, levels: Array) -> None:
        """Take part of the map into the draw."""
        self._computed += int(np.isfinite(levels).sum())
        rows = np.column_stack([self._dice.random(len(levels)), receivers, levels])[levels > AUDIBLE]
        rows = np.concatenate([self._kept, rows])
        self._kept = rows[np.argsort(rows[:, 0])[:MOST]]

    @property
    def size(self) -> int:
        """How many cells the check can afford."""
        return min(max(int(self._computed * TIME_SHARE / CHECK_COST), FEWEST), len(self._kept))

    def check(self, engine: Engine, measure: Measure, progress: Progress) -> SamplingError:
        """Compute the sample again. It must not be empty."""
        sample = self._kept[: self.size]
        energy = measure.energies(replace(engine, sampling=refined(engine.sampling)), sample[:, 1:4], progress)
        errors = np.abs(to_decibels(np.maximum(energy[:, 0], 1.0)) - sample[:, 4])
        median, p95 = np.quantile(errors, [0.5, 0.95], method="median_unbiased").round(2)
        return SamplingError(float(median), float(p95), len(sample))
