"""A run's reach: the greatest distance that the user gives, or else as far as the traffic is heard."""

from functools import cached_property

import numpy as np

from ..acoustics.indicators import PERIOD_COUNT, indicator_weights
from ..arrays import Array
from ..core.feedback import log
from ..core.messages import msg
from ..engine.propagation import Method
from ..engine.reach import CELL, LOWEST_LDEN, LOWEST_LNIGHT, MOST_LOSS, REACHES, FarField, Open
from ..scene.sources import SourceGeometry
from ..settings import CalculationOptions
from ..tiling.folder import stored_reach

MIXED_GROUND = 0.3  # the G taken for a site with a layer of ground, which may be harder than the run's
SOFTEST = 0.7  # the greatest G that is taken, which keeps the estimate on the loud side
MORE_BY_DIRECTIVITY = 1.6  # NMPB-FER's directivity sends so much more from a long line than CNOSSOS-EU's
MOST_PLACES = 500  # that are tried for being cut


class RunReach:
    """`metres` is the reach for some sources. `favourable` has the shape (direction, slot), or is empty."""

    def __init__(
        self,
        options: CalculationOptions,
        method: Method,
        sources: list[SourceGeometry],
        favourable: Array,
        has_ground: bool,
    ) -> None:
        self._sources, self._is_noted, self._given = sources, False, options.max_distance
        self._air = Open(
            options.temperature,
            options.humidity,
            min(options.ground_factor, MIXED_GROUND if has_ground else SOFTEST),
            favourable[:, :PERIOD_COUNT].max(axis=0) if favourable.size else np.ones(PERIOD_COUNT),
            indicator_weights(options.periods, {})["lden"],
            MORE_BY_DIRECTIVITY if method.sources.adds_directivity else 1.0,
        )
        self._stored = None if self._given else stored_reach(options.attenuation)
        self.metres = self._given or self._stored or self.needed
        if self._stored:
            log.default(msg("Greatest distance: {metres:g} m, as in the stored attenuation.", metres=self.metres))
        elif not self._given:
            log.default(
                msg(
                    "Greatest distance: {metres:g} m, by the emission. Levels from Lden {lden:g} and Lnight {lnight:g} "
                    "dB lose under {loss:g} dB by it; lower ones may lose more.",
                    metres=self.metres,
                    lden=LOWEST_LDEN,
                    lnight=LOWEST_LNIGHT,
                    loss=MOST_LOSS,
                )
            )

    @cached_property
    def needed(self) -> float:
        """The reach [m] that the emission asks for."""
        return FarField(self._sources, self._air).reach() if self._sources else float(REACHES[0])

    def note_cut(self, xy: Array) -> None:
        """Warn, once, if a reach that was given or stored lowers the levels that matter at some places."""
        if self._is_noted or not (self._sources and len(xy) and (self._given or self._stored)):
            return
        self._is_noted, xy = True, xy[:: len(xy) // MOST_PLACES + 1, :2]
        cut = FarField(self._sources, self._air, min(max(self.metres / 8, 10.0), CELL)).is_cut(xy, self.metres)
        if cut.any() and self.metres < self.needed:
            log.warning(
                msg(
                    "Greatest distance (--max-distance): {metres:g} m leave out sources that are still heard. At "
                    "{share:.0%} of the receivers, a level from Lden {lden:g} or Lnight {lnight:g} dB may be over "
                    "{loss:g} dB too low, or missing. {remedy}",
                    metres=self.metres,
                    share=max(cut.mean(), 0.01),
                    lden=LOWEST_LDEN,
                    lnight=LOWEST_LNIGHT,
                    loss=MOST_LOSS,
                    remedy=msg("Leave it empty, which gives {needed:g} m.", needed=self.needed)
                    if self._given
                    else msg("Give {needed:g} m, which stores the attenuation anew.", needed=self.needed),
                )
            )
