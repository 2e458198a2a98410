"""The job `profile`: why one receiver has its level."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .. import legend
from ..acoustics.indicators import INDICATORS
from ..assessment.explanation import Explanation, Route
from ..errors import InputError
from ..feedback import log
from ..io.crs import reproject
from ..io.inputs import Inputs
from ..io.results import write_layer, write_table
from ..mapping.receivers import INDOORS
from ..propagation import journal as notes
from ..scene.site import bounds_of
from ..scene.terrain import Relief
from ..weather.climate import extreme_weathers
from .common import hours_of, method_of, named_crs, open_inputs
from .engines import build_engine
from .runner import Result, Run


def run(run: Run) -> Result:
    """Write the paths, and the contributions and the plot if they are asked for."""
    options, indicator = run.options, run.options["indicator"]
    place = options["receiver"]
    where = f"Receiver (--receiver): ({place.x:.10g}, {place.y:.10g})"
    with open_inputs(run) as inputs:
        point = reproject(shapely.points([place[:2]]), named_crs(place.crs, inputs, "receiver"), inputs.crs, "receiver")
        xy = shapely.get_coordinates(point)
        if not inputs.relief.covers(xy)[0]:
            raise InputError(f"{where} is off the DEM. Pick a point on it, and check the point's CRS.")
        engine = build_engine(run, inputs, bounds_of(xy))
        unheard = f"{where} has no source within {engine.search.reach:g} m. Pick a nearer point, and check its CRS."
        if not engine.site.groups:
            raise InputError(unheard)
        run.stage("Finding the paths")
        explanation = Explanation(
            engine,
            np.r_[xy[0], inputs.relief.sample(xy) + options["receiver_height"]],
            hours_of(run),
            method_of(run),
        )
        if explanation.place == INDOORS:
            raise InputError(f"{where} is inside a building. Pick a point outside, or raise the receiver height.")
        if not len(explanation):
            raise InputError(unheard)
        levels = dict(zip(INDICATORS, explanation.levels.round(3).tolist(), strict=True))
        if np.isnan(levels[indicator]):
            raise InputError(f"{where} has no {indicator}: nothing in reach runs then. Choose another indicator.")
        title = f"{legend.INDICATOR_TITLES[indicator]} {levels[indicator]:.1f} dB at ({place.x:.10g}, {place.y:.10g})"
        paths = explanation.paths(indicator).sort_values("share", ascending=False, kind="stable")
        if options["plot"] and options["method"] == "sonrail":
            _plot_rays(run, inputs, explanation, paths, f"{title}, after sonRAIL")
        elif options["plot"]:
            _plot(run, explanation, paths, title, inputs.relief)
        crs = inputs.crs

    contributions = explanation.contributions(indicator)
    _summarise(title, contributions)
    if options["contributions"]:
        write_table(run.scratch["contributions"], "contributions", contributions, run.tags)
    kept = paths.head(options["max_paths"])
    log.info(f"Kept the strongest {len(kept):,} of {len(paths):,} paths, with {kept['share'].sum():.2%} of the energy.")
    lines = [explanation.route(path).line() for path in kept.index]
    write_layer(
        run.scratch["output"], "paths", gpd.GeoDataFrame(kept, geometry=lines, crs=crs).reset_index(drop=True), run.tags
    )
    return Result({name: None if np.isnan(level) else level for name, level in levels.items()}, contributions)


def _summarise(title: str, contributions: pd.DataFrame) -> None:
    log.info(f"{title}. Shares of its energy:")
    for column in contributions.columns.intersection(["track_id", "train", "source", "path", "module"]):
        word = column.removesuffix("_id")
        shares = contributions.groupby(column)["share"].sum().nlargest(5)
        log.info(f"  by {word}: " + ", ".join(f"{name or 'no train'} {share:.0%}" for name, share in shares.items()))


def _plot(run: Run, explanation: Explanation, paths: pd.DataFrame, title: str, relief: Relief) -> None:
    """Plot the strongest path of each track, source and kind, so that the panels do not all show one gap."""
    from ..assessment.profile_plot import draw_profiles  # matplotlib takes a third of a second to import

    keys = ["track_id", "source", "path"]
    shares = paths.groupby(keys)["share"].sum().nlargest(run.options["profiles"])
    strongest = paths.drop_duplicates(keys).reset_index().set_index(keys).loc[shares.index, "index"]
    pairs = [[path, *_twins(explanation, paths, path)] for path in strongest]
    explanation.add_surfaces(np.concatenate(pairs))
    panels = []
    for ((owner, source, kind), share), pair in zip(shares.items(), pairs, strict=True):
        name = owner.capitalize() if source == "source" else f"Track {owner}, source {source}"
        routes = {paths.at[path, "condition"]: explanation.route(path) for path in sorted(pair)}
        panels.append((f"{name}: the strongest of its {kind} paths, which bring {share:.0%} of the energy", routes))
    draw_profiles(run.scratch["plot"], title, panels, relief)


def _plot_rays(run: Run, inputs: Inputs, explanation: Explanation, paths: pd.DataFrame, title: str) -> None:
    """Plot the strongest path of each track and module, in the weathers that bend it down and up the most."""
    from ..assessment.ray_plot import draw_rays  # matplotlib takes a third of a second to import
    from .sonrail import climate_of

    keys = ["track_id", "module"]
    shares = paths.groupby(keys)["share"].sum().nlargest(run.options["profiles"])
    strongest = paths.drop_duplicates(keys).reset_index().set_index(keys).loc[shares.index, "index"].to_numpy()
    explanation.add_surfaces(strongest)
    panels = []
    for ((owner, module), share), path in zip(shares.items(), strongest, strict=True):
        route = explanation.route(path)
        east, north = np.diff(route.in_plan(np.array([0, np.inf])), axis=0)[0]
        weathers = extreme_weathers(climate_of(run, inputs), np.degrees(np.arctan2(east, north)) + inputs.grid_north)
        caption = f"{owner}, {paths.at[path, 'source']}: the strongest path of '{module}', which brings {share:.0%}"
        panels.append((caption, route, weathers))
    draw_rays(run.scratch["plot"], title, panels, inputs.relief)


def _twins(explanation: Explanation, paths: pd.DataFrame, path: int) -> list[int]:
    """The same path in the other weather condition, if it exists there. The kernels note the two close together."""

    def corners(route: Route) -> list[tuple[float, ...]]:
        return route.of(notes.LEG, notes.SOURCE)[["z", "a", "b"]].tolist()

    near = (other for other in range(max(path - 2, 0), min(path + 3, len(paths))) if other != path)
    return [other for other in near if corners(explanation.route(other)) == corners(explanation.route(path))][:1]
