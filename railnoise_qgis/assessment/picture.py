"""A map as a picture: isophones under buildings, barriers and sources, with a legend."""

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import legend
from ..jit.compiler import Array
from ..scene.obstacles import Obstacles, wall_lines
from ..scene.sources import Radiator
from ..scene.terrain import Bounds

BUILDING, BARRIER, SOURCE = "#59616b", "#00a0a8", "#111111"


class Backdrop(NamedTuple):
    """The geometries that are drawn over a map."""

    buildings: Array
    barriers: Array
    sources: Array

    @staticmethod
    def of(sources: list[Radiator], obstacles: Obstacles | None) -> "Backdrop":
        """That of a site."""
        lines = np.array(list({id(own.geometry): own.geometry for own in sources}.values()), object)
        if obstacles is None:
            return Backdrop(lines[:0], lines[:0], lines)
        return Backdrop(obstacles.solids.polygons, wall_lines(obstacles.barriers), lines)


def draw_map(path: Path, pieces: list[gpd.GeoDataFrame], backdrop: Backdrop, bounds: Bounds, title: str) -> None:
    """Write a PNG of one indicator's bands, which come in pieces, within the bounds."""
    west, south, east, north = bounds
    figure = Figure(figsize=(11, 11))
    axes = figure.subplots()
    bands = pd.concat(pieces)
    labels = dict(sorted(zip(bands["lower"], bands["label"], strict=True), reverse=True))
    layers = [
        (bands.geometry.to_numpy(), {"color": [legend.colour(lower) for lower in bands["lower"]], "linewidth": 0}),
        (backdrop.buildings, {"color": BUILDING, "linewidth": 0}),
        (backdrop.sources, {"color": SOURCE, "linewidth": 0.7, "markersize": 12}),
        (backdrop.barriers, {"color": BARRIER, "linewidth": 2}),
    ]
    for geometries, style in layers:
        if len(geometries):
            gpd.GeoSeries(shapely.force_2d(geometries)).plot(ax=axes, **style)
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", xlabel="Easting (m)", ylabel="Northing (m)")
    axes.set_title(title, loc="left")
    axes.ticklabel_format(style="plain", useOffset=False)
    keys = [
        *(Patch(color=legend.colour(lower), label=label) for lower, label in labels.items()),
        Patch(color=BUILDING, label="Building"),
        Line2D([], [], color=BARRIER, linewidth=2, label="Barrier"),
        Line2D([], [], color=SOURCE, linewidth=0.7, label="Source"),
    ]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    figure.savefig(path, dpi=120, format="png", bbox_inches="tight")
