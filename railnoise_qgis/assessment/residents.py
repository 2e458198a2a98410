"""From the people of an area to those of its buildings, and on to their facades (Annex II, 2.8, as of 2021)."""

import numpy as np

from ..arrays import Array

# How a building's dwellings face: each has its loudest facade; each fills a floor; each has one facade; or several, or
# it is not known.
LAYOUTS = LOUDEST, BY_FLOOR, BY_LENGTH, LOUDER_HALF = ("loudest", "by_floor", "by_length", "louder_half")


def share_by_volume(totals: Array, pairs: Array, volumes: Array, known: Array) -> tuple[Array, Array]:
    """Case 1B: each building's share of the areas' `totals`, and what is left of each area for want of a building.

    `pairs` (2, n) link areas to the buildings in them. A building whose figure is `known` keeps it, and takes it from
    its area's total. Buildings in no area with a total stay NaN.
    """
    area, building = pairs[:, ~np.isnan(totals[pairs[0]])]
    left = np.maximum(np.nan_to_num(totals) - np.bincount(area, np.nan_to_num(known)[building], len(totals)), 0.0)
    weights = np.where(np.isnan(known), volumes, 0.0)[building]
    sums = np.bincount(area, weights, len(totals))
    shares = np.bincount(building, left[area] * weights / np.where(sums > 0, sums, 1.0)[area], len(volumes))
    is_shared = np.isnan(known) & np.isin(np.arange(len(volumes)), building)
    return np.where(is_shared, shares, known), np.where(sums > 0, 0.0, left)


def facade_shares(
    buildings: Array, levels: Array, lengths: Array, layouts: Array, heights: Array | None = None
) -> Array:
    """Each receiver's share of its building's dwellings and people. `layouts` has one for each building.

    A receiver without a level counts as the quietest. A building's only receiver takes all. Receivers of one building
    are on the same floor if they have the same `heights`.
    """
    groups = np.where((layouts == BY_FLOOR)[buildings], len(layouts) + _floors(buildings, heights), buildings)
    order = np.lexsort((-np.nan_to_num(levels, nan=-np.inf), groups))
    rank = np.empty(len(order), int)
    rank[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    halves = np.maximum(np.bincount(buildings, minlength=len(layouts)) // 2, 1)
    taking = np.where(layouts == LOUDER_HALF, halves, 1)
    weights = np.where((layouts == BY_LENGTH)[buildings], np.maximum(lengths, 1e-9), rank < taking[buildings])
    return weights / np.bincount(buildings, weights)[buildings]


def layouts_of(buildings: Array, people: Array, heights: Array | None = None) -> Array:
    """Each building's layout, as told by which of its receivers `facade_shares` has given people to."""
    taking, receivers = np.bincount(buildings, people > 0), np.bincount(buildings)
    floors = _floors(buildings, heights)
    one_a_floor = np.bincount(buildings, np.bincount(floors, people > 0)[floors] != 1) == 0
    return np.select([taking == receivers, taking == 1, one_a_floor], [BY_LENGTH, LOUDEST, BY_FLOOR], LOUDER_HALF)


def _floors(buildings: Array, heights: Array | None) -> Array:
    """Number the receivers alike that are on one floor of one building."""
    if heights is None or not len(buildings):
        return buildings
    return np.unique(np.column_stack([buildings, np.nan_to_num(heights)]), axis=0, return_inverse=True)[1].ravel()
