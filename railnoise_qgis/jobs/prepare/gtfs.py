"""The job `gtfs`: the traffic of a published timetable."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...acoustics.indicators import PERIOD_COUNT, period_of
from ...arrays import Array
from ...core.errors import InputError, count, listing
from ...core.feedback import log
from ...core.messages import msg
from ...core.parameters import show
from ...io.importers.gtfs.feed import Feed, Pattern
from ...io.importers.gtfs.files import FeedFiles
from ...io.importers.gtfs.trains import Stock, choose_stock, template
from ...io.importers.gtfs.values import day_of
from ...io.inputs.catalogue import read_catalogue
from ...io.inputs.track_network import TrackNetwork, read_network
from ...io.inputs.traffic import named_train
from ...routing.counts import Tally, in_steps
from ...routing.pieces import Mode
from ...routing.speeds import ACCELERATION, DWELL, Performance, by_timetable
from ...run import Result, Run
from ...settings import hours_of
from ...workflow import feed_problems
from ...workflow.feed_ways import OverShapes, OverTracks
from ...workflow.inputs import open_inputs
from ...workflow.routed_traffic import TrafficFiles
from ..options import GtfsOptions

ROUTES = "routes.csv"
CROSSOVER = 200.0  # m, up to which a track beside a busy one may well have no trains
TOP_SPEED = 160.0  # km/h, of a train for which the catalogue has none


def run(run: Run[GtfsOptions]) -> Result:
    """Write traffic.csv and problems.csv, the tracks that go with them, and routes.csv unless there is one."""
    options, files = run.options, TrafficFiles(run)
    hours_of(options.periods)
    day, catalogue, source = _day(options.date), read_catalogue(options.catalogue), FeedFiles(options.input)
    train = named_train(catalogue, options.train) if options.train else None
    tracks = crs = area = None
    if options.tracks is not None or options.scene:
        with open_inputs(run) as inputs:
            tracks, crs = read_network(inputs.features("tracks"), catalogue), inputs.crs
        area = shapely.convex_hull(shapely.multipoints(tracks.network.heads))
    run.stage(msg("Reading the timetable"))
    feed, routes = Feed(source, day, crs, area), files.folder / ROUTES
    types = routes if options.train_types is None and routes.exists() else options.train_types
    stock = choose_stock(feed.routes, catalogue, types, train)
    ways = OverTracks(feed, tracks, options.side == "left") if tracks else OverShapes(feed)

    tally, problems, trains = _count(run, feed, ways, stock)
    listed, lost = problems.report()
    files.table("problems", feed_problems.FILE, listed)
    if not tally:
        text = msg(
            "input: no train of the feed found a way over the tracks. Check that they are the right ones, that they "
            "join, and their field 'railway'."
        )
        return replace(files.result(), failure=InputError(text))
    _note(options, feed, stock, trains)
    rows = tally.rows()
    if isinstance(ways, OverShapes):
        files.of_shapes(rows, ways.tracks.lines, ways.tracks.pieces, feed.crs)
    elif tracks:
        ways.note_unfit()
        _note_tracks(tracks, np.unique(rows["piece"]), {Mode(own) for own in feed.routes["mode"][list(trains)]})
        files.of_tracks(rows, tracks, feed.crs)
    if not routes.exists():
        files.table("routes", ROUTES, template(feed.routes, trains))
    return files.result(trains=round(sum(trains.values()), 3), lost=round(lost, 3))


def _day(date: str | None) -> int | None:
    if date is not None and math.isnan(day_of(date)):
        raise InputError(msg("Date (--date): '{date}' is not a date. Write it as in 2025-03-17.", date=date))
    return None if date is None else int(day_of(date))


def _count(
    run: Run[GtfsOptions], feed: Feed, ways: OverTracks | OverShapes, stock: dict[str, Stock]
) -> tuple[Tally, feed_problems.Problems, dict[str, float]]:
    """The trains on each piece, what went wrong, and by route the trains a day that were counted."""
    tally, problems, trains = Tally(), feed_problems.Problems(feed), defaultdict[str, float](float)
    patterns = sorted((own for own in feed.patterns if own.route in stock), key=_course)
    progress, course = run.stage(msg("Routing the trains"), len(patterns)), None
    for pattern in patterns:
        if _course(pattern) != course:
            found, course = ways.find(pattern), _course(pattern)
        is_late = False
        if len(found.way.arcs):
            (train, units, _), pieces = stock[pattern.route], found.way.arcs // 2
            top, limits = train.speed or TOP_SPEED, ways.limits[pieces]
            performance = Performance(train.length * units, top, ACCELERATION[pattern.mode], DWELL[pattern.mode])
            speeds, times, is_late = by_timetable(
                found.way, ways.lengths[pieces], limits, pattern.schedule, performance
            )
            counts = units * _by_period(pattern, times, run.options.periods)
            tally.add(found.way.arcs, train.name, in_steps(speeds, limits), counts)
            trains[pattern.route] += sum(pattern.weights)
        problems.add(pattern, found, is_late)
        progress.advance(1)
    return tally, problems, trains


def _course(pattern: Pattern) -> tuple[int, str, bytes]:
    """What patterns have in common that take the same way."""
    return pattern.mode, pattern.shape, pattern.stops.tobytes()


def _by_period(pattern: Pattern, times: Array, starts: tuple[float, ...]) -> Array:
    """The trains (arc, period), by the time at which each passes. `times` [s] count from a trip's start."""
    counts = np.zeros((len(times), PERIOD_COUNT))
    for start, weight in zip(pattern.starts, pattern.weights, strict=True):
        counts[np.arange(len(times)), period_of(starts, (start + times) / 3600)] += weight
    return counts


def _note(options: GtfsOptions, feed: Feed, stock: dict[str, Stock], trains: dict[str, float]) -> None:
    names = defaultdict[Stock, list[str]](list)
    for route in trains:
        names[stock[route]].append(feed.routes.at[route, "name"])
    for own, routes in names.items():
        words = {"train": own.train.name, "units": own.units, "routes": listing(dict.fromkeys(routes), 12)}
        if own.is_guessed:
            log.warning(
                msg(
                    "input: a feed names no trains; default: {train} for {routes}. Fill in routes.csv and run this "
                    "again, or give --train.",
                    train=own.train.name,
                    routes=words["routes"],
                )
            )
        else:
            log.info(msg("input: {units:g} x {train} for {routes}.", **words))
    log.info(
        msg(
            "input: counted {trains:,.1f} a day, on {routes}. Periods start at {periods} h; map with the same.",
            trains=sum(trains.values()),
            routes=count(len(trains), "route"),
            periods=show(options.periods),
        )
    )
    log.default(
        msg(
            "speed: it follows the timetable. Acceleration and braking are assumed: {rail:g} m/s², and {tram:g} m/s² "
            "for trams and metros.",
            rail=ACCELERATION[Mode.RAIL],
            tram=ACCELERATION[Mode.TRAM],
        )
    )
    has_railway = (feed.routes["mode"][list(trains)] == int(Mode.RAIL)).any()
    (log.warning if has_railway else log.info)(
        msg(
            "A feed has no freight trains, no empty runs and no shunting. Where freight runs, it often decides the "
            "level at night: add it with the job 'route'."
        )
    )


def _note_tracks(tracks: TrackNetwork, used: Array, modes: set[Mode]) -> None:
    if len(modes) > 1 and not tracks.tells_modes:
        log.warning(
            msg(
                "tracks: nothing tells those of trains, trams and metros apart, so each may run on any. Add the field "
                "'railway', with rail, tram or subway."
            )
        )
    own, beside, _ = tracks.network.neighbours
    pieces = np.setdiff1d(beside[np.isin(own, used)], used)
    lengths = pd.Series(tracks.network.pieces.length[pieces]).groupby(tracks.ids[pieces]).sum()
    lengths = lengths[(lengths > CROSSOVER) & ~lengths.index.isin(tracks.ids[used])]
    if idle := list(lengths.sort_values(ascending=False).index):
        log.warning(
            msg(
                "tracks: no trains were routed over {tracks} beside the ones in use: {names}. A feed does not say "
                "which track a train takes, so check them.",
                tracks=count(len(idle), "track"),
                names=listing(idle),
            )
        )
