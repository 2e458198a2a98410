"""Places between a trip's calls that tell which way it takes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from ..arrays import Array
from .pieces import distances_along, locate_in_order
from .shapes import FARTHEST
from .trips import SHAPE_RADIUS, Place

SPACING = 400.0  # m between hints, at least
DETOUR = 1.3  # the greatest length of a stopping train's way over the straight line


def along_shape(calls: Sequence[Place], shape: Array) -> list[Place] | None:
    """The calls with some of the shape's vertices between them, or None if the shape does not fit the calls."""
    dense = shapely.get_coordinates(shapely.segmentize(shapely.LineString(shape), 50.0))
    at, distances = locate_in_order(dense, np.array([call[:2] for call in calls]))
    if distances.max() > FARTHEST:
        return None
    stations, along, places = distances_along(dense)[at], distances_along(shape), [calls[0]]
    for call, start, end in zip(calls[1:], stations[:-1], stations[1:], strict=True):
        k = np.searchsorted(along, start + SPACING / 2)
        while k < len(along) and along[k] < end - SPACING / 2:
            places.append(Place(shape[k, 0], shape[k, 1], SHAPE_RADIUS))
            k = np.searchsorted(along, along[k] + SPACING)
        places.append(call)
    return places


class StoppingTrains:
    """Tells the stations that an express passes, from the trains that call at them."""

    def __init__(self, sequences: Iterable[tuple[int, ...]], xy: Array) -> None:
        self._xy = xy
        self._calling: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        self._known: dict[tuple[int, int], tuple[int, ...]] = {}
        for sequence in sorted({way for own in sequences for way in (own, own[::-1])}):
            for station in set(sequence):
                self._calling[station].append(sequence)

    def between(self, one: int, other: int) -> tuple[int, ...]:
        """The most stations at which any train calls between two, without a detour."""
        if (one, other) not in self._known:
            ways = {own[own.index(one) : own.index(other) + 1] for own in self._calling[one] if other in own}
            most = DETOUR * np.hypot(*(self._xy[other] - self._xy[one]))
            direct = [way for way in sorted(ways) if len(way) > 2 and distances_along(self._xy[list(way)])[-1] <= most]
            self._known[one, other] = max(direct, key=len, default=())[1:-1]
        return self._known[one, other]
