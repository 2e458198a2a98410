"""What the readers of city models have in common."""

from collections.abc import Mapping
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


def best_detail(shapes: Mapping[float, Shape]) -> Shape | None:
    """Of an object's shapes by level of detail: the finest up to LoD2, or else the coarsest beyond, or else LoD0."""
    if not shapes:
        return None
    return shapes[max(shapes, key=lambda lod: (lod >= 1, lod if lod < FINEST else -lod))]
