"""sonRAIL's rays as a picture: as they are traced in two weathers, and straightened over the transformed terrain."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import Array
from ...assessment.explanation import Route
from ...engine.recorders import path_log as notes
from ...reporting.profile_plot import COLOURS, OBSTACLE, draw_surface
from ...scene.site import Site
from .tables import LOWEST
from .weather.rays import trace_ray

NEAR_RAY = 400  # points along a path, from which the nearest to each corner of the terrain is taken


def traced(route: Route, speeds: Array, site: Site) -> tuple[list[Array], bool]:
    """Each piece of a path as distances from the source and elevations, and whether a ray reaches every piece's end."""
    marks, source = route.of(notes.PIECE), route.of(notes.SOURCE)
    corners = np.concatenate([source, route.of(notes.EDGE), route.of(notes.LEG)[:1]])
    above = np.maximum(corners["z"] - site.relief.sample(route.in_plan(corners["x"])), LOWEST)
    heights = np.column_stack([above[:-1], above[1:]])
    heights[[0, -1]] = [[mark["a"], mark["b"]] for mark in marks[[0, -1]]] if len(marks) else heights[[0, -1]]
    ends, pieces, reached = np.column_stack([source["x"] - corners["x"], corners["z"]]), [], True
    for (start, end), (x0, z0), (x1, z1) in zip(heights, ends, ends[1:], strict=False):
        if x1 - x0 > 1e-6:
            x, z, found = trace_ray(speeds, start, end, x1 - x0)
            ground = np.interp(x, x[[0, -1]], (z0 - start, z1 - end))
            pieces.append(np.column_stack([x0 + x, ground + z]))
            reached &= found
    return pieces, reached


def straightened(pieces: list[Array], surface: Array) -> tuple[Array, Array]:
    """The corners of the ray and the surface, once each piece is straight with its length and angles kept."""
    steps = [np.diff(piece @ (1, 1j)) for piece in pieces]
    heading, start = np.angle((pieces[0][-1] - pieces[0][0]) @ (1, 1j)), pieces[0][0] @ (1, 1j)
    corners, curved, straight, turned = [start], [], [], []
    for k, (piece, step) in enumerate(zip(pieces, steps, strict=True)):
        heading += np.angle(step[0] / steps[k - 1][-1]) if k else 0.0
        along = np.r_[0, np.cumsum(np.abs(step))]
        curved.append((piece @ (1, 1j))[:-1] + step / 2)
        straight.append(corners[-1] + (along[:-1] + along[1:]) / 2 * np.exp(1j * heading))
        turned.append(np.exp(1j * heading) * np.abs(step) / step)
        corners.append(corners[-1] + along[-1] * np.exp(1j * heading))
    points, on_ray = surface @ (1, 1j), np.concatenate(curved)
    nearest = np.abs(points[:, None] - on_ray).argmin(axis=1)
    moved = np.concatenate(straight)[nearest] + (points - on_ray[nearest]) * np.concatenate(turned)[nearest]
    level = np.exp(1j * (np.angle(pieces[-1][-1] @ (1, 1j) - start) - np.angle(corners[-1] - start)))
    ray, ground = (start + (values - start) * level for values in (np.array(corners), moved))
    return np.column_stack([ray.real, ray.imag]), np.column_stack([ground.real, ground.imag])


def _draw_path(real: Axes, transformed: Axes, route: Route, weathers: Mapping[str, Array], site: Site) -> None:
    draw_surface(real, route, site)
    marks, length = route.of(notes.SURFACE), route.of(notes.SOURCE)["x"][0]
    x, z = route.ray()
    real.plot(length - x, z, color="black", linewidth=0.8, label="Ray in still, even air")
    transformed.plot(length - x, z, color="black", linewidth=0.8)
    transformed.plot(length - marks["x"], marks["z"], color=OBSTACLE, linewidth=0.8)
    places = np.unique(
        np.r_[np.arange(len(marks)), np.interp(np.linspace(0, length, NEAR_RAY), marks["x"], np.arange(len(marks)))]
    )
    surface = np.column_stack(
        [np.interp(places, np.arange(len(marks)), values) for values in (length - marks["x"], marks["z"])]
    )
    highest = z.max()
    for (name, speeds), colour in zip(weathers.items(), reversed(COLOURS.values()), strict=False):
        pieces, reached = traced(route, speeds, site)
        highest = max([highest, *(piece[:, 1].max() for piece in pieces if reached)])
        for k, piece in enumerate(pieces):
            real.plot(
                *piece.T,
                color=colour,
                linestyle="-" if reached else ":",
                label=None if k else name + " (no ray arrives)" * (not reached),
            )
        if pieces and reached:
            ray, ground = straightened(pieces, surface)
            transformed.plot(*ray.T, color=colour, linestyle="--")
            transformed.plot(*ground.T, color=colour, linewidth=1)
    floor = min(marks["z"].min() - 2, z.min())
    real.set_ylim(floor, highest + 0.2 * (highest - floor))


def draw_rays(path: Path, title: str, panels: Sequence[tuple[str, Route, Mapping[str, Array]]], site: Site) -> None:
    """Write a PNG with two panels for each path, given its caption, its route, and sound speeds by name."""
    figure = Figure(figsize=(13, 1.4 + 2.3 * len(panels)), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", parse_math=False)
    keys: dict[str, Artist] = {}
    for (real, transformed), (caption, route, weathers) in zip(
        figure.subplots(len(panels), 2, squeeze=False), panels, strict=True
    ):
        _draw_path(real, transformed, route, weathers, site)
        real.set_title(caption, loc="left", fontsize=9, parse_math=False)
        transformed.set_title("Rays straightened, and the terrain transformed with them", loc="left", fontsize=9)
        real.set_ylabel("Elevation (m)")
        keys |= dict(zip(*real.get_legend_handles_labels()[::-1], strict=True))
    for axes in (real, transformed):
        axes.set_xlabel("Distance from the source (m)")
    figure.legend(handles=list(keys.values()), loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    figure.savefig(path, dpi=100, format="png")
