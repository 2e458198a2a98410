"""A pass-by as a picture: the level against time at each receiver."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..core.messages import msg
from .saving import save

RANGE = 45.0  # dB that are shown under the quietest receiver's maximum


def draw_histories(path: Path, title: str, histories: dict[str, pd.DataFrame]) -> None:
    """Write a PNG with a curve for each table that `passby` makes for one receiver, given by its label."""
    figure = Figure(figsize=(10, 5.5), layout="constrained")
    axes = figure.subplots()
    if all("level_night" in table for table in histories.values()):
        shaded, heading = ("level", "level_night"), msg("Shaded: from the day's to the night's weather")
    else:
        shaded = "level_homogeneous", "level_favourable"
        heading = msg("Shaded: from homogeneous to favourable weather")
    for label, table in histories.items():
        (curve,) = axes.plot(table["time"], table["level_fast"], linewidth=1.3, label=label.replace("$", r"\$"))
        band = (table[name] for name in shaded)
        axes.fill_between(table["time"], *band, color=curve.get_color(), alpha=0.15, linewidth=0)
    peaks = [table["level_fast"].max() for table in histories.values()]
    floor = max(min(peaks) - RANGE, min(table["level"].min() for table in histories.values()))
    axes.set(
        ylim=(floor, max(peaks) + 5),
        xlabel=msg("Time since the train's front entered the track (s)"),
        ylabel="LAF (dB)",
    )
    axes.set_title(title, loc="left", parse_math=False)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9, title=heading, title_fontsize=9)
    save(figure, path, dpi=110)
