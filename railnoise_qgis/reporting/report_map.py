"""The maps of a report: smooth bands under buildings, barriers and tracks, with a scale bar and a north arrow."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from PIL import Image
from scipy import ndimage
from scipy.spatial import KDTree

from ..arrays import Array
from ..core.messages import msg
from ..core.voice import Voice
from ..scene.terrain import Bounds
from .picture import BARRIER, BUILDING, SOURCE, Backdrop
from .saving import save

PIXELS = 1400  # along a map's longer side
# By a map's shape, its longer side in print [inches]. Two wide or square ones fit a page of A4.
INCHES = {"wide": 7.0, "square": 4.8, "tall": 7.0}
WIDE, TALL = 1.7, 0.65  # the width over the height from which a map is wide, and up to which it is tall
UNIT = 0.07  # inches; the measure of the scale bar, the north arrow and the labels
BRIDGED = 30.0  # m by which the bands run on beneath the buildings
BLUR = 0.4  # cells; the standard deviation of the smoothing
NARROWEST = 0.25  # a picture's shorter side over its longer one, which leaves room for the scale bar
_HALO = [withStroke(linewidth=2.2, foreground="white")]


class Sheet(NamedTuple):
    """A map's `bounds`, the `metres` in one of their units (0 for degrees), and the true bearing [°] of its y axis."""

    bounds: Bounds
    metres: float
    north: float


def shape_of(bounds: Bounds) -> str:
    """'wide', 'square' or 'tall'."""
    west, south, east, north = bounds
    ratio = (east - west) / (north - south)
    return "wide" if ratio >= WIDE else "square" if ratio > TALL else "tall"


def draw_bands(
    values: Array,
    edges: Sequence[float],
    colours: Sequence[str],
    sheet: Sheet,
    backdrop: Backdrop,
    marks: Mapping[str, tuple[float, float]],
    voice: Voice,
) -> bytes:
    """A PNG of a north-up grid [dB], with a colour under the first edge and one from each. `marks` label places."""
    west, south, east, north = sheet.bounds
    longer = max(east - west, north - south)
    width, height = (max(side / longer, NARROWEST) for side in (east - west, north - south))
    inches = INCHES[shape_of(sheet.bounds)]
    figure = Figure(figsize=(inches * width, inches * height))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    cell = (east - west) / values.shape[1] * sheet.metres
    bridged = min(math.ceil(BRIDGED / cell), 30) if cell and len(backdrop.buildings) else 0
    fine = smooth(values, bridged)
    rgb = (255 * np.array([to_rgb(own) for own in ("white", *colours)])).round().astype(np.uint8)
    band = np.where(np.isnan(fine), 0, 1 + np.searchsorted(edges, fine, "right"))
    picture = rgb[band]
    on_edge = (np.diff(band, axis=0, prepend=band[:1]) != 0) | (np.diff(band, axis=1, prepend=band[:, :1]) != 0)
    picture[on_edge] = 0.72 * picture[on_edge]
    axes.imshow(picture, extent=(west, east, south, north), aspect="auto", interpolation="nearest")
    _draw_backdrop(axes, backdrop, sheet.bounds)
    x, y = (west + east) / 2, (south + north) / 2
    axes.set(
        xlim=(x - longer * width / 2, x + longer * width / 2), ylim=(y - longer * height / 2, y + longer * height / 2)
    )
    _draw_marks(axes, marks, UNIT * longer / inches)
    _draw_scale(axes, sheet, UNIT * longer / inches)
    full = io.BytesIO()
    save(figure, full, voice, dpi=PIXELS / inches, pil_kwargs={"compress_level": 0})
    return _with_palette(np.asarray(Image.open(full).convert("RGB")), rgb)


def _with_palette(pixels: Array, exact: Array) -> bytes:
    """A small PNG with the `exact` colours and the commonest others, so that a band keeps the legend's colour."""
    codes, where, counts = np.unique(pixels @ np.array([1 << 16, 1 << 8, 1]), return_inverse=True, return_counts=True)
    colours = (codes[:, None] >> np.array([16, 8, 0])) & 255
    palette = np.r_[exact, colours[np.argsort(-counts)]][:256]
    image = Image.fromarray(KDTree(palette).query(colours)[1][where].reshape(pixels.shape[:2]).astype(np.uint8))
    image.putpalette(palette.astype(np.uint8).tobytes())
    image.save(file := io.BytesIO(), "png")
    return file.getvalue()


def smooth(values: Array, bridged: int) -> Array:
    """A grid interpolated to the picture's pixels. Gaps of up to twice `bridged` cells are closed, the rest is NaN."""
    is_known = ~np.isnan(values)
    if not is_known.any():
        return values
    nearest = ndimage.distance_transform_edt(~is_known, return_distances=False, return_indices=True)
    filled = ndimage.gaussian_filter(values[tuple(nearest)].astype(np.float32), BLUR, mode="nearest")
    side = 2 * bridged + 1
    shown = ndimage.minimum_filter(ndimage.maximum_filter(is_known, side), side)
    zoom = PIXELS / max(values.shape)

    def finer(grid: Array) -> Array:
        zoomed = ndimage.zoom(grid, zoom, order=1, mode="nearest", grid_mode=True)
        return ndimage.uniform_filter(zoomed, 2 * int(zoom * BLUR) + 1, mode="nearest")

    return np.where(finer(shown.astype(np.float32)) > 0.5, finer(filled), np.nan)


def _draw_backdrop(axes: Axes, backdrop: Backdrop, bounds: Bounds) -> None:
    buildings, barriers, tracks = (
        shapely.get_parts(shapely.get_parts(shapely.clip_by_rect(own, *bounds))) for own in backdrop
    )
    rings = shapely.get_rings(shapely.orient_polygons(buildings))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    if len(xy):
        codes = np.where(np.diff(ring, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
        axes.add_artist(PathPatch(Path(xy, codes), color=BUILDING, linewidth=0))
    for parts, colour, width in ((tracks, SOURCE, 0.6), (barriers, "white", 2.6), (barriers, BARRIER, 1.7)):
        lines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
        segments = [shapely.get_coordinates(line) for line in shapely.get_parts(lines)]
        axes.add_collection(LineCollection(segments, colors=colour, linewidths=width), autolim=False)


def _draw_marks(axes: Axes, marks: Mapping[str, tuple[float, float]], unit: float) -> None:
    """Each label goes to the first of some places around its point that is clear of the other labels and points."""
    taken = [np.array(place) for place in marks.values()]
    (west, east), (south, north), room = axes.get_xlim(), axes.get_ylim(), 2.7 * unit
    turns = np.radians([90, 270, 45, 135, 225, 315, 0, 180])
    around = np.concatenate([k * room * np.c_[np.cos(turns), np.sin(turns)] for k in (1.2, 2.2, 3.2)])
    for label, (x, y) in marks.items():
        if west < x < east and south < y < north:
            places = around + np.array([x, y])
            is_clear = np.linalg.norm(places[:, None] - np.array(taken), axis=2).min(axis=1) > room
            is_inside = ((places - room / 2 > (west, south)) & (places + room / 2 < (east, north))).all(axis=1)
            taken.append(place := places[np.argmax(is_inside * (1 + is_clear))])
            axes.plot([x, place[0]], [y, place[1]], "k-", linewidth=0.6, path_effects=_HALO)
            circle = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "linewidth": 0.6}
            axes.text(place[0], place[1], label, fontsize=6.5, ha="center", va="center", bbox=circle)


def scale_length(most: float) -> float:
    """The longest length [m] of 1, 2 or 5 times a power of ten, up to `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(k * power for k in (1, 2, 5) if k * power <= most)


def _draw_scale(axes: Axes, sheet: Sheet, unit: float) -> None:
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    if sheet.metres:
        metres = scale_length(min(25 * unit, (east - west) / 2) * sheet.metres)
        length, x, y = metres / sheet.metres, west + 3 * unit, south + 2 * unit
        axes.add_patch(
            Rectangle((x - 2 * unit, y - unit), length + 6.5 * unit, 4.6 * unit, color="white", alpha=0.9, zorder=5)
        )
        for k, colour in enumerate(("black", "white")):
            axes.add_patch(
                Rectangle((x + k * length / 2, y), length / 2, 0.7 * unit, fc=colour, ec="black", lw=0.6, zorder=6)
            )
        end = msg("{length:g} m", length=metres) if metres < 1000 else msg("{length:g} km", length=metres / 1000)
        for at, label in ((x, "0"), (x + length, end)):
            axes.text(at, y + 1.3 * unit, label, fontsize=7.5, ha="center", zorder=6)
    turn, centre = math.radians(sheet.north), np.array([east - 4 * unit, north - 6.5 * unit])
    up, right = np.array([-math.sin(turn), math.cos(turn)]), np.array([math.cos(turn), math.sin(turn)])
    arrow = centre + unit * np.array([[0, 2.4], [1.2, -2.4], [0, -1.4], [-1.2, -2.4]]) @ np.array([right, up])
    axes.fill(*arrow.T, color="black", linewidth=0.5, path_effects=_HALO, zorder=6)
    x, y = centre + 3.1 * unit * up
    axes.text(x, y, "N", fontsize=9, weight="bold", ha="center", path_effects=_HALO, zorder=6)
