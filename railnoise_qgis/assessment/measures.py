"""What a map shows: the long-term indicators, or the loudest pass-by."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..acoustics.indicators import PERIOD_COUNT, PERIODS
from ..acoustics.spectra import a_weighted
from ..arrays import Array
from ..core.feedback import Progress
from ..engine.driver import Engine
from ..engine.passing import peak_energies
from ..scene.passages import Timetable


class Measure(Protocol):
    """Some levels, the leading one first."""

    @property
    def names(self) -> list[str]: ...

    def energies(self, engine: Engine, receivers: Array, progress: Progress) -> Array:
        """The levels as energies, shape (receiver, name); 0 in buildings and on their roofs."""


@dataclass(frozen=True)
class LongTerm:
    """Indicators given by their `weights` on the periods. Each of the `suffixes` names three of the engine's slots."""

    weights: Mapping[str, Array]
    suffixes: tuple[str, ...] = ("",)

    @property
    def names(self) -> list[str]:
        return [name + suffix for suffix in self.suffixes for name in self.weights]

    def of(self, energy: Array) -> Array:
        """The indicators as energies, from the energy (receiver, slot, band)."""
        by_period = a_weighted(energy).reshape(len(energy), len(self.suffixes), PERIOD_COUNT)
        return (by_period @ np.array(list(self.weights.values())).T).reshape(len(energy), len(self.names))

    def energies(self, engine: Engine, receivers: Array, progress: Progress) -> Array:
        return self.of(engine.energies(receivers, progress, skip_roofs=True)[0])


@dataclass(frozen=True)
class Loudest:
    """LAFmax of the loudest train of all, and of those in each period, from histories with a time `step` [s]."""

    timetable: Timetable
    step: float

    @property
    def names(self) -> list[str]:
        return ["lafmax", *(f"lafmax_{period}" for period in PERIODS)]

    def energies(self, engine: Engine, receivers: Array, progress: Progress) -> Array:
        peaks = peak_energies(engine, self.timetable, self.step, receivers, progress)
        return np.column_stack([peaks.max(axis=1), peaks])
