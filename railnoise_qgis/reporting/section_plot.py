"""A vertical noise map as a picture."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..arrays import Array
from ..assessment.isophones import bridge_gaps
from ..assessment.section import Cut
from ..core.legend import Palette
from ..core.messages import msg
from ..scene.terrain import TerrainModel
from .picture import BARRIER, BUILDING, SOURCE, band_keys
from .profile_plot import TERRAIN
from .railway_plot import draw_decks, draw_formation
from .saving import save

BRIDGED = 2  # cells by which the bands run on into terrain and buildings, which are drawn over them


def draw_section(
    path: Path,
    title: str,
    grid: tuple[Array, Array],
    levels: Array,
    xy: Array,
    relief: TerrainModel,
    cut: Cut,
    palette: Palette,
) -> None:
    """Write a PNG. The `grid` is distances and elevations, and `levels` has a row for each elevation.

    `xy` is the place of each distance.
    """
    distances, elevations = grid
    terrain, standing = relief.sample(xy), cut.walls[np.isnan(cut.walls[:, 1])]
    figure = Figure(figsize=(12, 5), layout="constrained")
    axes = figure.subplots()
    floor = elevations[0] - 0.04 * np.ptp(elevations) - 1
    bridged = bridge_gaps(levels, np.isnan(levels), BRIDGED)
    if min(levels.shape) > 1:
        axes.contourf(distances, elevations, bridged, [*palette.levels, 1e3], colors=palette.colours)
    for start, end, top in cut.solids:
        axes.fill_between([start, end], floor, top, color=BUILDING, linewidth=0)
    axes.vlines(standing[:, 0], floor, standing[:, 2], color=BARRIER, linewidth=2.5, zorder=1.5)
    axes.fill_between(distances, floor, terrain, color=TERRAIN, edgecolor=BUILDING, linewidth=0.7, zorder=2)
    draw_decks(axes, cut)
    draw_formation(axes, distances, xy, relief)
    axes.plot(*cut.sources.T, "^", color=SOURCE, markersize=6, zorder=3)
    axes.set(xlim=(distances[0], distances[-1] + 1e-6), ylim=(floor, elevations[-1]))
    axes.set(xlabel=msg("Distance along the line (m)"), ylabel=msg("Elevation (m)"))
    axes.set_title(title, loc="left")
    keys = [
        *band_keys(palette),
        Patch(color=BUILDING, label=msg("Building")),
        Line2D([], [], color=BARRIER, linewidth=2.5, label=msg("Barrier")),
        Line2D([], [], color=SOURCE, marker="^", linestyle="", label=msg("Track")),
        *{
            label: key for key, label in zip(*axes.get_legend_handles_labels(), strict=True) if label != "Parapet"
        }.values(),
    ]
    figure.legend(handles=keys, loc="outside right upper", frameon=False)
    save(figure, path, dpi=120)
