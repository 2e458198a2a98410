"""Measured against fitted, as a picture."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ..arrays import Array
from ..core.voice import Voice
from .saving import save


class Series(NamedTuple):
    """Values to plot in a matplotlib `style`, with a `band` of lower and upper values or without."""

    label: str
    x: Array
    y: Array
    style: str
    band: Array | None = None


def draw_fit(path: Path, title: str, names: tuple[str, str], ticks: Sequence[float], series: Sequence[Series]) -> None:
    """Write a PNG with a logarithmic x axis. `names` are those of the axes."""
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    for one in series:
        (line,) = axes.semilogx(one.x, one.y, one.style, label=one.label, markersize=4, alpha=0.85)
        if one.band is not None:
            axes.fill_between(one.x, one.band[0], one.band[1], color=line.get_color(), alpha=0.2, linewidth=0)
    axes.set_xticks(ticks, [Voice().numeral(f"{tick:g}") for tick in ticks])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.set_title(title, loc="left", parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    save(figure, path, dpi=110)
