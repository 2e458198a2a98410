"""From the faces of a 3D solid to footprints with flat roofs. The rules are ours.

Faces that are not upright, share a vertex and reach about as high make one roof, which lies at its highest vertex. So a
spire, a nave and a porch keep their own heights.
"""

import numpy as np
import shapely

from ...arrays import Array
from ...scene.lines import components

GRID = 0.001  # m to which footprints are rounded, so that faces meet
UPRIGHT = 0.02  # a face whose plan is under this share of its length times its rise is a wall
SMALLEST = 10.0  # m2; a smaller roof, such as a chimney's, belongs to the roof beside it
ONE_ROOF = 3.0  # m by which the tops of two faces of a roof may differ
ONE_LEVEL = 1.5  # m; roofs that differ by less are one


def is_solid(geometries: Array) -> Array:
    """Which geometries may be the faces of a solid: they have Z, and are no valid polygons in plan."""
    may_be = shapely.has_z(geometries) & (shapely.get_dimensions(geometries) == 2)
    is_loose = shapely.get_type_id(geometries[may_be]) == shapely.GeometryType.GEOMETRYCOLLECTION
    may_be[may_be] = is_loose | ~shapely.is_valid(geometries[may_be])
    return may_be


def _faces(solid: shapely.Geometry) -> tuple[Array, Array, Array, Array]:
    """A solid's polygons, their vertices (n, xyz), the face of each vertex, and which faces are walls."""
    faces = shapely.get_parts(solid)
    while (shapely.get_type_id(faces) >= shapely.GeometryType.MULTIPOINT).any():
        faces = shapely.get_parts(faces)
    faces = faces[(shapely.get_dimensions(faces) == 2) & ~shapely.is_empty(faces)]
    xyz, face = shapely.get_coordinates(faces, include_z=True, return_index=True)
    starts = np.searchsorted(face, np.arange(len(faces)))
    rise = np.fmax.reduceat(xyz[:, 2], starts) - np.fmin.reduceat(xyz[:, 2], starts)
    is_wall = shapely.area(shapely.convex_hull(faces)) < UPRIGHT * np.minimum(rise, 5.0) * shapely.length(faces) / 2
    return faces, xyz, face, is_wall


def flatten(solid: shapely.Geometry) -> tuple[shapely.Geometry, float]:
    """A solid as polygons that do not overlap, each with the Z of its roof; and the Z of its foot if it has walls."""
    faces, xyz, face, is_wall = _faces(solid)
    foot = float(np.nanmin(xyz[:, 2])) if is_wall.any() else np.nan
    if is_wall.all():  # walls alone, which may enclose something
        outline = shapely.union_all(shapely.boundary(shapely.force_2d(faces)), grid_size=GRID)
        return shapely.force_3d(shapely.build_area(outline), np.nanmax(xyz[:, 2], initial=0.0)), foot
    roofs = _roofs(faces, xyz, face, is_wall)
    if roofs[0][0] < foot + ONE_LEVEL:  # a floor without a lid
        roofs = [(float(np.nanmax(xyz[:, 2])), plan) for _, plan in roofs]
    parts = [
        shapely.force_3d(part, top)
        for top, plan in _side_by_side(roofs, foot)
        for part in _polygons(shapely.simplify(plan, GRID))
    ]
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts), foot


def _roofs(faces: Array, xyz: Array, face: Array, is_wall: Array) -> list[tuple[float, shapely.Geometry]]:
    """The top and the plan of each roof, the highest first. The floor is among them."""
    xyz, face = xyz[~is_wall[face]], face[~is_wall[face]]
    corner, tops = np.unique(xyz.round(2), axis=0, return_inverse=True)[1].ravel(), np.full(len(faces), -np.inf)
    np.fmax.at(tops, face, xyz[:, 2])
    order = np.lexsort((tops[face], corner))
    meet = (np.diff(corner[order]) == 0) & (np.diff(tops[face[order]]) < ONE_ROOF)
    roof = components(len(faces), np.array([face[order[:-1]], face[order[1:]]])[:, meet])
    plans = shapely.make_valid(shapely.force_2d(faces), method="structure", keep_collapsed=False)
    found = [(float(tops[roof == own].max()), _united(plans[roof == own])) for own in np.unique(roof[~is_wall])]
    return sorted(found, key=lambda own: -own[0])


def _side_by_side(roofs: list[tuple[float, shapely.Geometry]], foot: float) -> list[tuple[float, shapely.Geometry]]:
    """The roofs as they are seen from above. Small ones, and what shows of the floor, join their nearest neighbour."""
    levels: list[tuple[float, shapely.Geometry]] = []
    scraps, covered = [], shapely.Polygon()
    for top, plan in roofs:
        for piece in _polygons(shapely.difference(plan, covered, grid_size=GRID)):
            if piece.area < SMALLEST or piece.area < 0.25 * piece.length or top < foot + ONE_LEVEL:
                scraps.append(piece)
            elif levels and levels[-1][0] - top < ONE_LEVEL:
                levels[-1] = levels[-1][0], _united([levels[-1][1], piece])
            else:
                levels.append((top, piece))
        covered = _united([covered, plan])
    if len(levels) < 2:
        return [(levels[0][0] if levels else roofs[0][0], covered)]
    for scrap in scraps:
        k = int(np.argmin(shapely.distance(scrap, [plan for _, plan in levels])))
        levels[k] = levels[k][0], _united([levels[k][1], scrap])
    return levels


def _united(plans: Array | list[shapely.Geometry]) -> shapely.Geometry:
    return shapely.MultiPolygon(_polygons(shapely.union_all(plans, grid_size=GRID)))


def _polygons(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(geometry) if part.area > 0]


def as_barrier(solid: shapely.Geometry) -> shapely.Geometry:
    """A thick barrier as the faces that are seen from above, and one of upright faces alone as lines along their tops.

    Both keep the Z of each vertex, so the top follows a slope.
    """
    faces, xyz, face, is_wall = _faces(solid)
    if not is_wall.all():
        lying = shapely.make_valid(faces[~is_wall], method="structure", keep_collapsed=False)
        level = (np.bincount(face, xyz[:, 2]) / np.bincount(face))[~is_wall]
        under, over = shapely.STRtree(lying).query(shapely.point_on_surface(lying), "intersects")
        return shapely.GeometryCollection(list(np.delete(lying, under[level[over] > level[under] + ONE_LEVEL / 10])))
    lines: dict[bytes, shapely.LineString] = {}
    for own in (xyz[face == k] for k in range(len(faces))):
        tops = own[np.argsort(-own[:, 2], kind="stable")]
        tops = tops[np.unique(tops[:, :2].round(2), axis=0, return_index=True)[1]]  # which also sorts them along it
        if len(own) == 4:  # a triangle is half a panel
            tops[:, 2] = tops[:, 2].max()
        if len(tops) > 1:
            lines[tops.tobytes()] = shapely.LineString(tops)
    return shapely.line_merge(shapely.MultiLineString(list(lines.values())))
