"""Which paths the plot of the job `profile` shows."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Array
from ..assessment.explanation import Explanation, Route
from ..core.messages import msg
from ..engine.recorders import path_log as notes
from .profile_plot import draw_profiles

KINDS = {"direct": msg("direct"), "reflected": msg("reflected"), "lateral": msg("lateral")}


def strongest_groups(paths: pd.DataFrame, keys: list[str], number: int) -> tuple[pd.Series, Array]:
    """The shares of the strongest groups of paths that are alike in some columns, and the strongest path of each."""
    shares = paths.groupby(keys)["share"].sum().nlargest(number)
    return shares, paths.drop_duplicates(keys).reset_index().set_index(keys).loc[shares.index, "index"].to_numpy()


def plot_profiles(file: Path, title: str, explanation: Explanation, paths: pd.DataFrame, number: int) -> None:
    """Plot the strongest path of each track, source and kind, so that the panels do not all show one gap."""
    shares, strongest = strongest_groups(paths, ["track_id", "source", "path"], number)
    pairs = [[path, *_twins(explanation, paths, path)] for path in strongest]
    explanation.add_surfaces(np.concatenate(pairs))
    panels = []
    for ((owner, source, kind), share), pair in zip(shares.items(), pairs, strict=True):
        name = (
            owner.capitalize()
            if source == "source"
            else msg("Track {track}, source {source}", track=owner, source=source)
        )
        routes = {paths.at[path, "condition"]: explanation.route(path) for path in sorted(pair)}
        caption = msg(
            "{name}: the strongest of its {kind} paths, which bring {share:.0%} of the energy",
            name=name,
            kind=KINDS.get(kind, kind),
            share=share,
        )
        panels.append((caption, routes))
    draw_profiles(file, title, panels, explanation.site)


def _twins(explanation: Explanation, paths: pd.DataFrame, path: int) -> list[int]:
    """The same path in the other weather condition, if it exists there. The kernels note the two close together."""

    def corners(route: Route) -> list[tuple[float, ...]]:
        return route.of(notes.LEG, notes.SOURCE)[["z", "a", "b"]].tolist()

    near = (other for other in range(max(path - 2, 0), min(path + 3, len(paths))) if other != path)
    return [other for other in near if corners(explanation.route(other)) == corners(explanation.route(path))][:1]
