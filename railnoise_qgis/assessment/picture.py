"""A map as a picture: isophones under buildings, barriers and sources, with a legend."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import legend
from ..scene.site import Site
from ..scene.terrain import Bounds

BUILDING, BARRIER, SOURCE = "#59616b", "#00a0a8", "#111111"


def draw_map(path: Path, bands: gpd.GeoDataFrame, site: Site, bounds: Bounds, title: str) -> None:
    """Write a PNG of one indicator's `bands` within the bounds."""
    west, south, east, north = bounds
    figure = Figure(figsize=(11, 11))
    axes = figure.subplots()
    colours = [legend.colour(lower) for lower in bands["lower"]]
    barriers = site.obstacles.barriers
    ends = np.stack([barriers[name] for name in ("x0", "y0", "x1", "y1")], axis=1).reshape(-1, 2, 2)
    layers = [
        (bands.geometry.to_numpy(), {"color": colours, "linewidth": 0}),
        (site.obstacles.solids.polygons, {"color": BUILDING, "linewidth": 0}),
        (site.source_index.geometries, {"color": SOURCE, "linewidth": 0.7, "markersize": 12}),
        (shapely.linestrings(ends), {"color": BARRIER, "linewidth": 2}),
    ]
    for geometries, style in layers:
        if len(geometries):
            gpd.GeoSeries(shapely.force_2d(geometries)).plot(ax=axes, **style)
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", xlabel="Easting (m)", ylabel="Northing (m)")
    axes.set_title(title, loc="left")
    axes.ticklabel_format(style="plain", useOffset=False)
    keys = [
        *(Patch(color=colour, label=label) for colour, label in zip(colours[::-1], bands["label"][::-1], strict=True)),
        Patch(color=BUILDING, label="Building"),
        Line2D([], [], color=BARRIER, linewidth=2, label="Barrier"),
        Line2D([], [], color=SOURCE, linewidth=0.7, label="Source"),
    ]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    figure.savefig(path, dpi=120, format="png", bbox_inches="tight")
