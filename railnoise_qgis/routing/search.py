"""The cheapest way through a row of places, each of which may be on any of several tracks."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..arrays import Array
from .network import Network
from .pieces import Mode

REVERSAL = 1000.0  # m
Choices = tuple[tuple[int, float], ...]  # arcs, each with what it costs to choose it


class Trail(NamedTuple):
    """A way so far: its cost, its latest `arcs`, the number of the place that they lead to, and the way `before`."""

    cost: float
    arcs: Array
    place: int | None
    before: "Trail | None"

    def unrolled(self) -> tuple[Array, dict[int, int]]:
        """All the arcs, and for each place which of them it is on."""
        steps, step = [], self
        while True:
            steps.append(step)
            if step.before is None:
                break
            step = step.before
        counts = np.cumsum([len(step.arcs) for step in steps[::-1]])
        places = {step.place: int(n) - 1 for step, n in zip(steps[::-1], counts, strict=True) if step.place is not None}
        return np.concatenate([step.arcs for step in steps[::-1]]), places


Trails = dict[int, Trail]  # the cheapest to each arc that the train may now be on


@dataclass
class Search:
    """Searches on the tracks of one mode. It remembers them, since many trips share a leg."""

    network: Network
    mode: Mode
    keeps_left: bool

    def __post_init__(self) -> None:
        self._graph = self.network.graph(self.mode, self.keeps_left)
        self.exits = self.network.exits(self._graph, self.mode)
        self.near = lru_cache(100_000)(self._near)
        self._paths = lru_cache(20_000)(self._find_paths)

    def _near(self, x: float, y: float, radius: float, weight: float) -> Choices:
        """Both arcs of the nearest piece of each track within a radius [m], at `weight` times its distance."""
        point, pieces = shapely.Point(x, y), self.network.pieces
        found = self.network.tree.query(point, "dwithin", radius)
        found = found[self.network.modes[found] & self.mode > 0]
        distances = shapely.distance(point, pieces.geometry[found])
        order = np.argsort(distances, kind="stable")
        nearest = order[np.unique(pieces.edge[found[order]], return_index=True)[1]]
        return tuple((2 * int(found[k]) + back, weight * float(distances[k])) for k in nearest for back in (0, 1))

    @staticmethod
    def begin(choices: Choices, place: int | None) -> Trails:
        """Ways that start on any of some arcs."""
        return {arc: Trail(cost, np.array([arc]), place, None) for arc, cost in choices}

    @staticmethod
    def with_reversal(trails: Trails) -> Trails:
        """The ways, and those on which the train then turns back where it stands."""
        turned = {arc ^ 1: Trail(own.cost + REVERSAL, np.array([arc ^ 1]), None, own) for arc, own in trails.items()}
        return trails | {arc: own for arc, own in turned.items() if arc not in trails or own.cost < trails[arc].cost}

    def extend(self, trails: Trails, choices: Choices, place: int | None, most: float) -> Trails:
        """The ways that go on to any of the choices, for `most` [m] more than the dearest has cost so far."""
        if not trails or not choices:
            return {}
        least = min(own.cost for own in trails.values())
        starts = tuple((arc, round(own.cost - least)) for arc, own in sorted(trails.items()))
        found = self._paths(starts, choices, most)
        return {int(path[-1]): Trail(least + cost, path[1:], place, trails[path[0]]) for cost, path in found}

    def _find_paths(self, starts: Choices, choices: Choices, most: float) -> list[tuple[float, Array]]:
        """One search from a further node, which leads to each of the starts at its cost."""
        graph, (arcs, costs) = self._graph, zip(*starts, strict=True)
        origin, spent = graph.shape[0], dict(starts)
        rows = np.r_[graph.indptr, graph.nnz + len(arcs)].astype(np.int32)
        data = np.r_[graph.data, np.add(costs, 1.0)], np.r_[graph.indices, arcs].astype(np.int32), rows
        totals, before = dijkstra(
            csr_array(data, shape=(origin + 1,) * 2),
            indices=origin,
            return_predecessors=True,
            limit=max(costs) + most + 1,
        )
        found = []
        for arc, cost in choices:
            if np.isfinite(totals[arc]):
                path = [arc]
                while before[path[-1]] != origin:
                    path.append(before[path[-1]])
                if totals[arc] - 1 - spent[path[-1]] <= most:
                    found.append((totals[arc] - 1 + cost, np.array(path[::-1])))
        return found


def cheapest(trails: Trails) -> Trail:
    """The best of some ways."""
    return min(trails.values(), key=lambda own: own.cost)
