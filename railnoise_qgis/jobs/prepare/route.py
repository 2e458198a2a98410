"""The job `route`: the traffic of one kind of train between two points."""

import numpy as np
import pandas as pd
import shapely

from ...acoustics.indicators import PERIODS
from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ...emission.catalogue import Train
from ...io.crs import reproject
from ...io.importers.gtfs.trains import mode_of
from ...io.inputs.scene import Inputs
from ...io.inputs.track_network import TrackNetwork, read_network
from ...io.inputs.traffic import named_train, plain_traffic
from ...routing.counts import Tally, in_steps
from ...routing.pieces import Mode, Way, distances_along
from ...routing.search import Search, cheapest
from ...routing.speeds import ACCELERATION, Performance, at_top_speed
from ...routing.trips import STOP_WEIGHT
from ...run import Result, Run
from ...settings import hours_of
from ...workflow.inputs import named_crs, open_inputs
from ...workflow.routed_traffic import TrafficFiles
from ..options import RouteOptions

POINTS = ("start", "via", "via_2", "via_3", "end")
RADIUS = 100.0  # m from a point to its track
PICKED = 1e4  # the cost of a metre between a point and its track, where the very track is meant
DETOUR = 3.0  # times the straight line, above which a way is doubted


def run(run: Run[RouteOptions]) -> Result:
    """Write traffic.csv, and the tracks' sections with their traffic."""
    options, files = run.options, TrafficFiles(run)
    hours_of(options.periods)
    trains = np.array([options.value(period) for period in PERIODS])
    if not trains.any():
        raise InputError(msg("There are no trains. Give their number (--day, --evening, --night)."))
    with open_inputs(run) as inputs:
        train, tracks = (
            named_train(inputs.catalogue, options.train),
            read_network(inputs.features("tracks"), inputs.catalogue),
        )
        points, earlier = _points(options, inputs), _earlier(options, inputs, tracks)
    top = _top_speed(options, train)
    search = _search(tracks, train, points["start"], options.side)
    performance = Performance(train.length, top, ACCELERATION[search.mode])
    directions = [points] if options.one_way else [points, dict(reversed(points.items()))]
    tally, length = Tally(), 0.0
    for own in directions:
        way, reverses = _find_way(search, own, PICKED if options.one_way else STOP_WEIGHT)
        lengths, limits = search.network.lengths[way.arcs], tracks.limits[way.arcs // 2]
        speeds = at_top_speed(way, lengths, limits, reverses | options.stops, performance)
        tally.add(way.arcs, train.name, in_steps(speeds, np.fmin(limits, top)), trains / len(directions))
        _note_way(way, own, tracks)
        length += lengths.sum() / len(directions)
    log.default(msg("speed: acceleration and braking are assumed: {rate:g} m/s².", rate=performance.acceleration))
    files.of_tracks(tally.rows(), tracks, inputs.crs, earlier)
    return files.result(length=round(length / 1000, 3))


def _points(options: RouteOptions, inputs: Inputs) -> dict[str, Array]:
    given = {name: options.value(name) for name in POINTS if options.value(name)}
    return {
        name: shapely.get_coordinates(
            reproject(shapely.points([own[:2]]), named_crs(own.crs, inputs, name), inputs.crs, name)
        )[0]
        for name, own in given.items()
    }


def _earlier(options: RouteOptions, inputs: Inputs, tracks: TrackNetwork) -> pd.DataFrame | None:
    if options.add_to is None:
        return None
    table = inputs.open_table("traffic", options.add_to)
    return plain_traffic(table, list(set(tracks.ids)), options.periods, options.traffic_per)


def _top_speed(options: RouteOptions, train: Train) -> float:
    if options.speed:
        return options.speed
    if not train.speed:
        raise InputError(msg("Speed (--speed): the catalogue has none for '{train}'. Give one.", train=train.name))
    log.default(msg("speed: none is given; default: the train's usual top speed, {speed:g} km/h.", speed=train.speed))
    return train.speed


def _search(tracks: TrackNetwork, train: Train, start: Array, side: str) -> Search:
    """The search on the train's own kind of track, or on another kind where the start has none of that."""
    order = (mode_of(train), Mode.METRO, Mode.RAIL, Mode.TRAM)
    near = tracks.network.modes[tracks.network.tree.query(shapely.Point(start), "dwithin", RADIUS)]
    mode = next((own for own in order if (near & own).any()), order[0])
    return Search(tracks.network, mode, side == "left" and mode != Mode.TRAM)


def _find_way(search: Search, points: dict[str, Array], weight: float) -> tuple[Way, Array]:
    """The way through some points, and whether the train reverses at each."""
    names, choices = list(points), [search.near(x, y, RADIUS, weight) for x, y in points.values()]
    for name, own in zip(names, choices, strict=True):
        if not own:
            raise InputError(
                msg(
                    "{point}: no track for this train lies within {radius:g} m. Move the point, or check its CRS.",
                    point="--" + name.replace("_", "-"),
                    radius=RADIUS,
                )
            )
    if weight == PICKED:
        choices = [tuple(one for one in own if one[1] <= min(c for _, c in own) + PICKED / 2) for own in choices]
    trails = search.begin(choices[0], 0)
    for k in range(1, len(names)):
        if not (trails := search.extend(search.with_reversal(trails), choices[k], k, np.inf)):
            raise InputError(
                msg(
                    "tracks: no way leads from {one} to {other}. Look for a gap in the tracks, or give a point at "
                    "which the trains reverse (--via).",
                    one="--" + names[k - 1].replace("_", "-"),
                    other="--" + names[k].replace("_", "-"),
                )
            )
    arcs, places = cheapest(trails).unrolled()
    if len(arcs) < 2:
        raise InputError(msg("The route has no length. Move its start and its end apart."))
    lengths, at = search.network.lengths[arcs], np.array([places[k] for k in range(len(names))])
    middles = lengths.cumsum() - lengths / 2
    return Way(arcs, middles, middles[at]), np.r_[arcs[1:] == arcs[:-1] ^ 1, False][at]


def _note_way(way: Way, points: dict[str, Array], tracks: TrackNetwork) -> None:
    length, straight = way.calls[-1] - way.calls[0], distances_along(np.array(list(points.values())))[-1]
    names = listing(dict.fromkeys(tracks.ids[way.arcs // 2]), 12)
    log.info(msg("The trains run {km:.1f} km, over {names}.", km=length / 1000, names=names))
    if length > DETOUR * straight + RADIUS:
        log.warning(
            msg(
                "The route is {km:.1f} km long, and its points are {apart:.1f} km apart. Look for a gap in the tracks.",
                km=length / 1000,
                apart=straight / 1000,
            )
        )
