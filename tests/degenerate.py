"""Scenes in round coordinates, where everything lies on grid lines, in line with something, or touches it.

Kernels check their indices, so an overrun of an array raises IndexError here as it would for a user.
"""

import numpy as np
import shapely
from helpers import OCTAVES, layer, line, track, traffic, write_dem

from railnoise_qgis import api

STEP = 5.0  # m; the lattice holds the centres and the edges of the DEM's cells
HEADINGS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (1, -1), (2, 1), (0, 0)])
RELIEFS = (
    lambda x, y: 0 * x,
    lambda x, y: 0.1 * x,
    lambda x, y: 3.0 * (y > 0),
    lambda x, y: np.clip(np.abs(y - 5) - 10, 0, 12),
    lambda x, y: 2.0 * ((x // 10 + y // 10) % 2),
)


class Lattice:
    """Draws shapes that start where earlier ones have a vertex, more often than not."""

    def __init__(self, seed):
        self.dice, self.used = np.random.default_rng(seed), []

    def place(self):
        if self.used and self.dice.random() < 0.6:
            return self.step(self.used[self.dice.integers(len(self.used))], self.dice.choice([0, 0, 1, 4, 12]))
        return self.step(STEP * self.dice.integers(-8, 9, 2), 0)

    def step(self, start, length):
        self.used.append(np.clip(start + STEP * length * self.dice.choice(HEADINGS), -140, 140))
        return self.used[-1]

    def line(self):
        """It may repeat a vertex, turn back on itself, or have no length."""
        vertices = [self.place()]
        for _ in range(self.dice.integers(1, 4)):
            vertices.append(self.step(vertices[-1], self.dice.choice([1, 4, 12])))
        return line(*vertices)

    def box(self):
        corner = self.place()
        self.used.append(corner + STEP * self.dice.integers(1, 4, 2))
        return shapely.box(*corner, *self.used[-1])

    def point(self):
        return shapely.Point(self.place())

    def layer(self, shapes, **choices):
        fields = {name: self.dice.choice(values, len(shapes)) for name, values in choices.items()}
        return layer([shape() for shape in shapes], **fields)


def _structures(seed, dice):
    """Every third scene has viaducts and embankments, with decks that end on the lattice or are open."""
    fields = {"bridge": ["", "", dice.choice(["", "steel_10db"])]}
    if seed % 3 == 2:
        fields = {"bridge": [["yes", ""][seed % 2], "yes", fields["bridge"][2]], "height": [4.0, 8.0, 4.0]}
        fields |= {"deck_width": [10.0, [0.0, None][seed % 2], None], "parapet_left": [1.0, None, None]}
    return fields


def degenerate_scene(seed, method, folder):
    """The options of `levels`."""
    draw = Lattice(seed)
    dice = draw.dice
    main = line(draw.step(np.array([-100.0, 5.0]), 0), draw.step(np.array([dice.choice([0.0, 100.0]), 5.0]), 0))
    scene = {
        "method": method,
        "tracks": track([main, draw.line(), draw.line()], **_structures(seed, dice)),
        "traffic": traffic(),
        "dem": write_dem(folder / f"{seed}.tif", RELIEFS[seed % len(RELIEFS)], (-200, -200, 200, 200), 10.0),
        "max_distance": dice.choice([100, 400]),
        "threads": 1,
    }
    if method != "turbulence":
        powers = {f"lw_{band}": [90.0] for band in OCTAVES}
        scene |= {
            "sources": draw.layer([draw.point, draw.point, draw.line], height=[0.0, 4.0], **powers),
            "buildings": draw.layer([draw.box] * dice.integers(1, 5), height=[4.0, 8.0]),
            "barriers": draw.layer([draw.line, draw.line, draw.box], height=[0.5, 4.0], absorption=[0.0, 0.5, 1.0]),
            "ground": draw.layer([draw.box] * 2, g=[0.0, 1.0]),
            "reflections": dice.choice([0, 1, 1, 2]),
            "accuracy": "draft",
        }
    if method == "sonrail":
        scene["forest"] = draw.layer([draw.box], height=[15.0])
    return scene | {"receivers": draw.layer([draw.point] * 10, height=[0.5, 4.0, 4.0, 8.0])}


def check_degenerate(seed, method, folder):
    """The run ends, and a receiver in the open and in reach has a level that a railway can make."""
    scene = degenerate_scene(seed, method, folder)
    table = api.levels(**scene).table
    solids = [own for role in ("buildings", "barriers") if role in scene for own in scene[role].geometry]
    is_open = table.distance(shapely.GeometryCollection(solids or [shapely.Point(0, 0)])) > 0.1
    is_heard = is_open & (table.distance(scene["tracks"].geometry[0]) < scene["max_distance"] - 10)
    assert table["lden"][is_heard].notna().all()
    assert table["lden"].dropna().between(-50, 140).all()
