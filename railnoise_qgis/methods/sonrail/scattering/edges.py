"""Forest edges cut into pieces, each with a few places on the sources that stand for all that reaches it.

Wunderli (2009), section 6 A, also works out one propagation for each piece of edge. The sampling is ours, and `forest`
has the acoustics.
"""

import math

import numpy as np
import shapely

from ....arrays import Array, Records, record_type, records
from ....engine.directions import locate
from ....engine.propagation import SCATTERED, LateralPath
from ....engine.sampling.rays import GOLDEN
from ....engine.view import Spot, View, add_emitters, source_base
from ....jit.compiler import kernel
from ....paths.tracing import rewind, start_leg, start_ray, trace_leg
from ....scene.arrays import Sources
from ....scene.grid import Ray
from ....scene.lines import segments

# A piece of edge, `length` long, at (x, y) just outside the forest, which it faces away from along (nx, ny). Its trees
# have this `height`. `quasi_random`, from 0 to 1, takes the place of a random number in every draw.
PIECE = record_type(**dict.fromkeys(("x", "y", "nx", "ny", "length", "height", "quasi_random"), "f8"))
# A place at a share `along` of a source line, or of a point source if `is_point`, that stands for so many `metres`.
SAMPLE = record_type(along="f8", metres="f8", source="i8", is_point="?")
SAMPLES = 24
LONGEST = 10.0  # m, of a piece
OUTSIDE = 0.1  # m from the forest to a piece
SOURCE_STEP = 10.0  # m


def cut_edges(forests: Array, heights: Array) -> Records:
    """The pieces of the forests' outlines, at most LONGEST long, but for those that border another forest.

    forests: polygons
    heights: of the trees in each [m]
    """
    parts, owner = shapely.get_parts(shapely.orient_polygons(forests), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    ends, ring = segments(shapely.segmentize(shapely.simplify(rings, 1.0), LONGEST))
    run = np.column_stack([ends["x1"] - ends["x0"], ends["y1"] - ends["y0"]])
    lengths = np.hypot(*run.T)
    normal = run[:, ::-1] * (1, -1) / lengths[:, None]
    xy = np.column_stack([ends["x0"], ends["y0"]]) + run / 2 + OUTSIDE * normal
    first = np.searchsorted(ring, ring)  # draws go by ring, so they do not depend on which other forests are read
    places = {
        "x": xy[:, 0],
        "y": xy[:, 1],
        "nx": normal[:, 0],
        "ny": normal[:, 1],
        "quasi_random": ((np.arange(len(xy)) - first) * GOLDEN + xy[first].sum(axis=1)) % 1,
    }
    pieces = records(PIECE, len(xy), length=lengths, height=heights[owner[part[ring]]], **places)
    return np.delete(pieces, shapely.STRtree(forests).query(shapely.points(xy + 2 * normal), "intersects")[0])


def sample_sources(pieces: Records, sources: Sources, reach: float) -> Records:
    """SAMPLES places for each piece, drawn from the sources in front of it by the energy that they send it.

    Returns the shape (piece, sample). Sources count within `reach` [m]. The energy is a rough estimate that only
    steers: a sample's `metres` are its length over its probability, so that each alone stands for all the sources.
    """
    both = np.concatenate([sources.lines, sources.points])
    parts = np.ceil(both["length"] / SOURCE_STEP).clip(1).astype(int)
    owner = np.repeat(np.arange(len(both)), parts)
    source = both[owner]
    along = (np.arange(len(owner)) - np.searchsorted(owner, owner) + 0.5) / parts[owner]
    x, y = (source[f"{axis}0"] + along * (source[f"{axis}1"] - source[f"{axis}0"]) for axis in "xy")
    is_point = owner >= len(sources.lines)
    size = np.where(is_point, 1.0, source["length"] / parts[owner])
    power = size * (source["day"] + 3 * source["evening"] + 10 * source["night"])
    samples = records(SAMPLE, len(pieces) * SAMPLES).reshape(-1, SAMPLES)
    for piece, drawn in zip(pieces, samples, strict=True):
        dx = x - piece["x"]
        dy = y - piece["y"]
        distance = np.hypot(dx, dy) + 1e-9
        before = dx * piece["nx"] + dy * piece["ny"]
        weight = power * ((before > 0) & (distance < reach)) * (0.2 + before / distance) / (distance * (distance + 100))
        if weight.any():
            running = np.cumsum(weight)
            chosen = np.searchsorted(
                running, running[-1] * (np.arange(SAMPLES) + 0.01 + 0.98 * piece["quasi_random"]) / SAMPLES
            )
            drawn["along"] = along[chosen]
            drawn["metres"] = size[chosen] * running[-1] / weight[chosen]
            drawn["source"] = owner[chosen] - len(sources.lines) * is_point[chosen]
            drawn["is_point"] = is_point[chosen]
    return samples


@kernel
def add_forest_edges(view: View, pieces: Records, samples: Records, draws: int, near: float, energy: Array) -> None:
    """Add to `energy` (slot, band) the sound from each piece in reach, along so many `draws` of its samples.

    Beyond the distance `near` [m], pieces are drawn too, with the probability near / distance. One that is drawn counts
    by the inverse of that.
    """
    scene = view.scene
    profile = view.profile
    receiver = view.receiver
    edge = view.profile.patch[0]
    for index in range(len(pieces)):
        piece = pieces[index]
        dx = piece.x - receiver.x
        dy = piece.y - receiver.y
        distance = math.hypot(dx, dy)
        chance = min(near / max(distance, 1e-9), 1.0)
        if (
            distance >= view.search.reach
            or dx * piece.nx + dy * piece.ny >= 0.0
            or piece.quasi_random >= chance
            or samples[index, 0].metres == 0.0
        ):
            continue
        edge.nx = piece.nx
        edge.ny = piece.ny
        edge.height = piece.height
        start_ray(scene, profile, receiver, dx / distance, dy / distance, True)
        trace_leg(scene, profile, 0, distance, receiver.z)
        for draw in range(draws):
            sample = samples[index, int((draw + piece.quasi_random / chance) * SAMPLES / draws)]
            source = view.sources.points[sample.source] if sample.is_point else view.sources.lines[sample.source]
            x, y, _, _ = source_base(scene, source, sample.along)
            length = math.hypot(x - piece.x, y - piece.y)
            if distance + length > view.search.reach:
                continue
            leg = start_leg(
                profile,
                1,
                Ray(piece.x, piece.y, (x - piece.x) / length, (y - piece.y) / length),
                profile.legs[0].points,
            )
            trace_leg(scene, profile, 1, length, receiver.z)
            sin2_phi = 1.0 if sample.is_point else (locate(source, piece.x, piece.y)[2] / length) ** 2
            spot = Spot(
                sample.along,
                1,
                leg.points - 2,
                distance + length,
                sample.metres * piece.length / (draws * chance),
                sin2_phi,
            )
            add_emitters(
                view, source, source.first + 0, source.last + 0, spot, LateralPath(SCATTERED, 0.0, 0.0, 0.0), energy
            )
            rewind(scene, profile, 1, leg.first_hit + 0)
        rewind(scene, profile, 0, 0)
