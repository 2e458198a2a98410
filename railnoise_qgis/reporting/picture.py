"""A map as a picture: isophones under buildings, barriers and sources, with a legend."""

from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..arrays import Array
from ..core import legend
from ..core.messages import msg
from ..scene.obstacles import Obstacles, wall_lines
from ..scene.sources import SourceGeometry
from ..scene.terrain import Bounds
from .saving import save

BUILDING, BARRIER, SOURCE = "#59616b", "#00a0a8", "#111111"


class Backdrop(NamedTuple):
    """The geometries that are drawn over a map."""

    buildings: Array
    barriers: Array
    sources: Array

    @staticmethod
    def of(sources: list[SourceGeometry], obstacles: Obstacles | None) -> "Backdrop":
        """That of a site."""
        lines = np.array(list({id(own.geometry): own.geometry for own in sources}.values()), object)
        if obstacles is None:
            return Backdrop(lines[:0], lines[:0], lines)
        return Backdrop(obstacles.solids.polygons, wall_lines(obstacles.screens), lines)


def band_keys(palette: legend.Palette) -> list[Patch]:
    """A legend's entries for the bands, the loudest first."""
    return [Patch(color=palette.colour(band[0]), label=legend.label(*band)) for band in legend.bands(palette.levels)][
        ::-1
    ]


def draw_map(
    path: Path, pieces: list[gpd.GeoDataFrame], backdrop: Backdrop, bounds: Bounds, title: str, palette: legend.Palette
) -> None:
    """Write a PNG of one indicator's bands, which come in pieces, within the bounds."""
    figure = Figure(figsize=(11, 11))
    axes = figure.subplots()
    bands = pd.concat(pieces)
    limits = sorted(dict(zip(bands["lower"], bands["upper"], strict=True)).items(), reverse=True)
    labels = {lower: legend.label(lower, None if pd.isna(upper) else upper) for lower, upper in limits}
    _draw(axes, bands.geometry.to_numpy(), color=[palette.colour(lower) for lower in bands["lower"]], linewidth=0)
    _finish(axes, backdrop, bounds)
    axes.set_title(title, loc="left")
    keys = [
        *(Patch(color=palette.colour(lower), label=label) for lower, label in labels.items()),
        Patch(color=BUILDING, label=msg("Building")),
        Line2D([], [], color=BARRIER, linewidth=2, label=msg("Barrier")),
        Line2D([], [], color=SOURCE, linewidth=0.7, label=msg("Source")),
    ]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    save(figure, path, dpi=120, bbox_inches="tight")


def _draw(axes: Axes, geometries: Array, **style: Any) -> None:
    if len(geometries):
        gpd.GeoSeries(shapely.force_2d(geometries)).plot(ax=axes, **style)


def _finish(axes: Axes, backdrop: Backdrop, bounds: Bounds) -> None:
    buildings, barriers, sources = (own[shapely.intersects(own, shapely.box(*bounds))] for own in backdrop)
    _draw(axes, buildings, color=BUILDING, linewidth=0)
    _draw(axes, sources, color=SOURCE, linewidth=0.7, markersize=12)
    _draw(axes, barriers, color=BARRIER, linewidth=2)
    axes.set(xlim=bounds[::2], ylim=bounds[1::2], aspect="equal", xlabel=msg("Easting (m)"), ylabel=msg("Northing (m)"))
    axes.ticklabel_format(style="plain", useOffset=False)
