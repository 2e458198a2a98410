"""What the readers of city models have in common."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from ....arrays import Array

Face = list[Array]  # its outer ring and its holes, each of the shape (vertex, xyz)
Shape = TypeVar("Shape")
FINEST = 3.0  # levels of detail from here on add windows and rooms, which we do not need


class Building(NamedTuple):
    """A building with the `faces` of all its parts."""

    fields: dict[str, Any]
    faces: list[Face]


class CityModel(NamedTuple):
    """A file's buildings, and the name of its CRS if it has one."""

    buildings: list[Building]
    crs: str | None


class Shell(NamedTuple):
    """The faces of a building or a part, and their finest level of detail."""

    faces: list[Face]
    lod: float


def with_parts(shapes: Mapping[float, Shape], faces_of: Callable[[Shape], list[Face]], parts: list[Shell]) -> Shell:
    """An object's parts with the best of its own `shapes`, which are by level of detail.

    The best is the finest up to LoD2, or else the coarsest beyond, or else LoD0. One that is coarser than the parts
    stands for the same building once more, and is left out.
    """
    faces, finest = [face for part in parts for face in part.faces], max((part.lod for part in parts), default=0.0)
    lod = max(shapes, key=lambda lod: (lod >= 1, lod if lod < FINEST else -lod), default=-1.0)
    return Shell(faces + faces_of(shapes[lod]), max(lod, finest)) if lod >= int(finest) else Shell(faces, finest)
