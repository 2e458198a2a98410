"""XYZ files as tiles of a grid, or else as scattered points."""

import numpy as np
import pyproj

from ...arrays import Array
from ...core.messages import msg
from ...scene.terrain import Bounds
from ..crs import crs_or_given
from ..datums import Route, is_same
from ..formats import limits
from .files import File
from .grid import Grid, Reading
from .lattice import Lattice, PointGrid, lattice_around, lattice_of
from .marks import drop_marks
from .mosaic import unlike
from .triangles import MAX_POINTS, Triangles, triangulate
from .warp import surroundings
from .xyz import HEAD_BYTES, Layout, read_points, text_of


def open_xyz(files: dict[File, Layout], folder: str, reading: Reading, crs: pyproj.CRS, site: Bounds) -> list[Grid]:
    """A tile for each file if they hold grids, and otherwise one surface through all their points."""
    tiles: dict[File, PointGrid] = {}
    scattered: dict[File, Array] = {}
    own_crs = {file: crs_or_given(file.sidecar_crs(), "dem", file.name) for file in files}

    def add(file: File, lattice: Lattice, xyz: Array | None) -> None:
        kept = xyz if len(files) == 1 else None  # of many files, each is read again when it is needed
        tiles[file] = PointGrid(file.name, own_crs[file], lattice, lambda: points(file) if kept is None else kept)

    def points(file: File) -> Array:
        return _in_metres(read_points(file, files[file]), files[file].unit, own_crs[file], reading)

    for file, layout in files.items():
        xyz, lattice = None, _whole_lattice(file, layout) if len(files) > 1 else None
        if lattice := lattice or lattice_of(xyz := points(file)):
            add(file, lattice, xyz)
        elif xyz is not None and len(xyz):
            scattered[file] = xyz if tiles else xyz[_is_near(xyz, own_crs[file], crs, site)]
            limits.check_size("dem", sum(map(len, scattered.values())), MAX_POINTS, "vertices")
    if not tiles:
        return [Triangles(folder, crs, triangulate(_placed(scattered, own_crs, crs))[0])]
    first = next(iter(tiles.values()))
    for file, xyz in scattered.items():  # a tile at a border may have too few points to show its grid
        if len(xyz):
            if (lattice := lattice_around(xyz, first.lattice.cell_x, first.lattice.cell_y)) is None:
                raise unlike(first.name, file.name, folder, msg("grid"))
            add(file, lattice, xyz)
    return list(tiles.values())


def _in_metres(xyz: Array, unit: str, crs: pyproj.CRS, reading: Reading) -> Array:
    stored = xyz[:, 2].astype(np.float32)
    xyz[:, 2] *= reading.factor(reading.stated_factor(unit, crs), crs)
    if reading.nodata is not None:
        is_named = stored == np.float32(reading.nodata)
        stored[is_named] = xyz[is_named, 2] = np.nan
    drop_marks(stored, xyz[:, 2], reading)
    return xyz


def _is_near(xyz: Array, own: pyproj.CRS, crs: pyproj.CRS, site: Bounds) -> Array:
    (x, y), (west, south, east, north) = Route(own, crs, "dem").move(xyz[:, 0], xyz[:, 1]), surroundings(site)
    return (x > west) & (x < east) & (y > south) & (y < north)


def _placed(scattered: dict[File, Array], own_crs: dict[File, pyproj.CRS], crs: pyproj.CRS) -> Array:
    """All points with an elevation, in the working CRS."""
    placed = [np.empty((0, 3))]
    for file, xyz in scattered.items():
        route = Route(own_crs[file], crs, "dem")
        if len(xyz) and not is_same(own_crs[file], crs):
            route.note_datum(xyz[0, 0], xyz[0, 1])
        placed.append(np.column_stack([*route.move(xyz[:, 0], xyz[:, 1]), xyz[:, 2]])[~np.isnan(xyz[:, 2])])
    return np.concatenate(placed)


def _whole_lattice(file: File, layout: Layout) -> Lattice | None:
    """Without parsing it, the grid of a file that has a line for each cell between its first point and its last."""
    text = text_of(file).rstrip()
    head = text[:HEAD_BYTES].decode(errors="replace").split("\n")[layout.skipped :][:2]
    ends = [layout.point(line) for line in (*head, text[text.rfind(b"\n") + 1 :].decode(errors="replace"))]
    if len(ends) < 3 or None in ends:
        return None
    xy = np.array(ends)[:, :2]
    short, cell = np.sort(np.abs(xy[1] - xy[0]))
    lattice = lattice_around(xy, cell, cell) if cell and not short else None
    is_whole = lattice and lattice.rows * lattice.columns == text.count(b"\n") + 1 - layout.skipped
    return lattice if is_whole else None
