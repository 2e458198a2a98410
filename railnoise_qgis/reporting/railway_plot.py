"""The railway's own body in a vertical picture: its decks with their parapets, and its formation."""

import numpy as np
from matplotlib.axes import Axes

from ..arrays import Array
from ..assessment.section import Cut
from ..core.messages import msg
from ..scene.decks import DEPTH
from ..scene.formation import BuiltTerrain
from ..scene.terrain import TerrainModel
from .picture import BARRIER

DECK, FORMATION = "#8a8f96", "#a8794a"


def draw_decks(axes: Axes, cut: Cut, start: float = 0.0, sense: float = 1.0) -> None:
    """Draw the decks on a line, and the barriers on them. The line runs from `start` in a `sense` of 1 or -1."""
    for at, z in (deck.T for deck in cut.decks):
        axes.fill_between(start + sense * at, z - DEPTH, z, color=DECK, linewidth=0, zorder=1.6, label=msg("Deck"))
    if len(walls := cut.walls[~np.isnan(cut.walls[:, 1])]):
        axes.vlines(start + sense * walls[:, 0], *walls[:, 1:].T, color=BARRIER, linewidth=2.5, label=msg("Parapet"))


def draw_formation(axes: Axes, x: Array, xy: Array, relief: TerrainModel) -> None:
    """Draw what the formation adds to the DEM and takes from it, at the places `xy` that lie at x in the picture."""
    if isinstance(relief, BuiltTerrain) and (added := relief.added(xy)).any():
        bare = relief.bare.sample(xy)
        if (added > 0).any():
            axes.fill_between(
                x, bare, bare + np.maximum(added, 0), color=FORMATION, linewidth=0, zorder=2.1, label=msg("Formation")
            )
        changed = np.where(np.convolve(added != 0, np.ones(3))[1:-1] > 0, bare, np.nan)
        axes.plot(x, changed, color="black", linestyle=":", linewidth=1, zorder=2.2, label=msg("DEM as given"))
