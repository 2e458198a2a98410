"""How much of each receiver's sound passes each panel of a barrier."""

import numpy as np
import shapely

from ..arrays import Array, Records
from ..core.feedback import Progress
from ..engine.driver import Engine
from ..engine.passing import find_arrivals, with_more_rays

BESIDE = 50.0  # m; a path that crosses no panel in plan may still meet the one nearest to its source, up to this far


def energy_by_panel(engine: Engine, receivers: Array, panels: Array, weights: Array, progress: Progress) -> Array:
    """An indicator's energy (receiver, panel), given its `weights` on the periods.

    A path belongs to the first panel on the straight line from its source to the receiver. That is exact for direct
    paths, and a guess for reflected ones.
    """
    starts, ends = (shapely.get_coordinates(shapely.get_point(panels, end)) for end in (0, -1))
    lines = [np.array([radiator.geometry for radiator in group.radiators], object) for group in engine.site.groups]
    energy = np.zeros((len(receivers), len(panels) + 1))

    def take(members: Array, arrivals: list[Records]) -> None:
        for paths, own in zip(arrivals, lines, strict=True):
            places = own[paths["emitter"]]
            is_line = shapely.get_dimensions(places) == 1
            places[is_line] = shapely.line_interpolate_point(places[is_line], paths["along"][is_line])
            heard_at = members[paths["receiver"]]
            panel = _first_panel(shapely.get_coordinates(places), receivers[heard_at, :2], starts, ends)
            by_period = np.column_stack([paths["day"], paths["evening"], paths["night"]])
            np.add.at(energy, (heard_at, panel), by_period @ weights)

    find_arrivals(with_more_rays(engine, 4 * engine.sampling.direct, 1), receivers, progress, False, take)
    return energy[:, :-1]


def _first_panel(sources: Array, receivers: Array, starts: Array, ends: Array) -> Array:
    """For each path the number of its panel, or one past the last."""
    sight, found, nearest = receivers - sources, np.full(len(sources), len(starts)), np.full(len(sources), 1 + BESIDE)
    for k, (start, run) in enumerate(zip(starts, ends - starts, strict=True)):
        to_start = start - sources
        with np.errstate(divide="ignore", invalid="ignore"):
            across = sight[:, 0] * run[1] - sight[:, 1] * run[0]
            on_sight = (to_start[:, 0] * run[1] - to_start[:, 1] * run[0]) / across
            on_panel = (to_start[:, 0] * sight[:, 1] - to_start[:, 1] * sight[:, 0]) / across
        crosses = (on_sight > 0) & (on_sight < 1) & (on_panel >= 0) & (on_panel <= 1)
        rank = np.where(crosses, on_sight, 1 + np.hypot(*(to_start + run / 2).T))
        found, nearest = np.where(rank < nearest, k, found), np.minimum(rank, nearest)
    return found
