"""A barrier design as a picture: its heights, and what lesser designs would cost and protect."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from ..arrays import Array
from ..assessment.panels import Panels
from ..core.messages import msg
from .picture import BARRIER, BUILDING
from .saving import save


def draw_design(
    path: Path, title: str, panels: Panels, heights: Array, curve: pd.DataFrame, labels: tuple[str, str]
) -> None:
    """Write a PNG. `curve` has the `cost` and the `protected` of each design, the `chosen` one marked."""
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", parse_math=False)
    upper, lower = figure.subplots(2, height_ratios=(2, 1))
    upper.plot(
        curve["cost"], curve["protected"], "o-", color=BUILDING, drawstyle="steps-post", label=msg("Other designs")
    )
    chosen = curve[curve["chosen"]]
    upper.plot(chosen["cost"], chosen["protected"], "*", color=BARRIER, markersize=18, label=msg("This design"))
    upper.set(xlabel=labels[0], ylabel=labels[1])
    upper.legend(frameon=False, loc="upper left")
    upper.grid(alpha=0.3)
    lengths = shapely.length(panels.lines)
    starts = np.cumsum(lengths) - lengths
    lower.bar(starts, heights, lengths, align="edge", color=BARRIER, edgecolor="white", linewidth=0.5)
    for start in starts[1:][np.diff(panels.candidate) > 0]:
        lower.axvline(start, color=BUILDING, linestyle=":")
    lower.set(xlabel=msg("Along the candidate lines (m)"), ylabel=msg("Height (m)"), xlim=(0, lengths.sum()))
    save(figure, path, dpi=110)
