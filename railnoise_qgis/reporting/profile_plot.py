"""Vertical profiles as a picture: terrain, obstacles, mean planes, edges and the rays of both weather conditions."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..assessment.explanation import Route
from ..assessment.section import cut_site
from ..core.messages import msg
from ..engine.recorders import path_log as notes
from ..scene.site import Site
from .railway_plot import draw_decks, draw_formation
from .saving import save

TERRAIN, OBSTACLE = "#d9cfb4", "#59616b"
COLOURS = {"homogeneous": "#1f66b0", "favourable": "#d9531e"}
CONDITIONS = {"homogeneous": msg("homogeneous"), "favourable": msg("favourable")}


def draw_profiles(path: Path, title: str, panels: Sequence[tuple[str, Mapping[str, Route]]], site: Site) -> None:
    """Write a PNG with a panel for each path, given its caption and its route in each condition in which it exists."""
    figure = Figure(figsize=(11, 1.2 + 2.1 * len(panels)), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", parse_math=False)
    keys: dict[str, Artist] = {}
    for axes, (caption, routes) in zip(figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True):
        draw_surface(axes, next(iter(routes.values())), site)
        for condition, route in routes.items():
            _draw_ray(axes, route, condition)
        axes.set_title(caption, loc="left", fontsize=10, parse_math=False)
        axes.set_ylabel(msg("Elevation (m)"))
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    axes.set_xlabel(msg("Distance from the source along the unfolded path (m)"))
    figure.legend(handles=list(keys.values()), loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    save(figure, path, dpi=110)


def draw_surface(axes: Axes, route: Route, site: Site) -> None:
    """Draw what lies under a path, with its source and its receiver."""
    surface, source, legs = route.of(notes.SURFACE), route.of(notes.SOURCE)[0], route.of(notes.LEG)
    x, terrain = source["x"] - surface["x"], site.relief.sample(route.in_plan(surface["x"]))
    floor = terrain.min() - 1 - 0.05 * (max(surface["z"].max(), source["z"], legs[0]["z"]) - terrain.min())
    corners, solid = route.of(notes.LEG, notes.SOURCE), surface["z"].copy()
    for start, end in itertools.pairwise(corners):
        cut = cut_site(site, [], shapely.LineString([(start["a"], start["b"]), (end["a"], end["b"])]))
        draw_decks(axes, cut, source["x"] - start["x"], -1)
        for at, z in (deck.T for deck in cut.decks):  # to the source on it, a deck is ground, but it is drawn as it is
            is_over = np.abs(surface["x"] - start["x"] - (at[0] + at[-1]) / 2) <= np.ptp(at) / 2 + 0.01
            solid = np.where(is_over & (solid > z.min() - 0.1), terrain, solid)
    axes.fill_between(x, floor, terrain, color=TERRAIN, linewidth=0, label=msg("Terrain"))
    draw_formation(axes, x, route.in_plan(surface["x"]), site.relief)
    axes.fill_between(x, terrain, solid, color=OBSTACLE, linewidth=0, label=msg("Building or barrier"))
    axes.plot(x, solid, color=OBSTACLE, linewidth=1)
    for leg in legs[1:]:
        foot = np.interp(leg["x"], surface["x"], terrain)
        label, colour = (
            (msg("Bend round an obstacle"), "#2c9a4b") if route.is_lateral else (msg("Reflecting wall"), "#00a0a8")
        )
        axes.vlines(source["x"] - leg["x"], foot, leg["z"], colors=colour, linewidth=3, label=label)
    axes.plot(0, source["z"], "k*", markersize=11, label=msg("Source"), zorder=5)
    axes.plot(source["x"], legs[0]["z"], "ko", markerfacecolor="white", label=msg("Receiver"), zorder=5)
    axes.use_sticky_edges = False


def _draw_ray(axes: Axes, route: Route, condition: str) -> None:
    colour, length = COLOURS[condition], route.of(notes.SOURCE)["x"][0]
    x, z = route.ray()
    axes.plot(length - x, z, color=colour, label=msg("Ray, {condition}", condition=CONDITIONS[condition]))
    for plane in route.of(notes.PLANE).reshape(-1, 2):
        dashes = (0, (4, 4)) if condition == "homogeneous" else (4, (4, 4))
        axes.plot(
            length - plane["x"],
            plane["z"],
            color=colour,
            linestyle=dashes,
            linewidth=1,
            label=msg("Mean plane, {condition}", condition=CONDITIONS[condition]),
        )
    for kind, label, face in (
        (notes.EDGE, msg("Edge"), "black"),
        (notes.NEAR_EDGE, msg("Edge under a free ray"), "white"),
    ):
        if len(edges := route.of(kind)):
            axes.plot(length - edges["x"], edges["z"], "k^", markerfacecolor=face, markersize=6, label=label)
