"""The shares of favourable weather as a rose."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Array
from ..core.messages import msg
from .saving import save

PERIODS = (msg("Day"), msg("Evening"), msg("Night"))
LINES = (("#d9531e", "-"), ("#2c9a4b", "--"), ("#1f3f80", "-."))


def draw_rose(path: Path, title: str, bearings: Array, shares: Array, starts: Sequence[float]) -> None:
    """Write a PNG with a closed curve for each period, from shares of shape (sector, period)."""
    figure = Figure(figsize=(6.5, 7.2), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    closed = np.r_[np.arange(len(bearings)), 0]
    for k, (colour, dashes) in enumerate(LINES):
        label = msg(
            "{period}, {start:g} to {end:g} h", period=PERIODS[k], start=starts[k], end=starts[(k + 1) % len(starts)]
        )
        axes.plot(
            np.radians(bearings[closed]),
            100 * shares[closed, k],
            dashes,
            color=colour,
            marker=".",
            label=label,
            clip_on=False,
        )
    axes.set_thetagrids(bearings % 360, [f"{bearing}°" for bearing in bearings])
    axes.set_rgrids([20, 40, 60, 80], ["20 %", "40 %", "60 %", "80 %"], angle=10)
    axes.set_ylim(0, 100)
    axes.set_title(title + "\n" + msg("by the bearing from the receiver to the source"), fontsize=11)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    save(figure, path, dpi=110)
