"""The job `passby`: the level of one train against time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...acoustics.indicators import PERIOD_COUNT, PERIODS
from ...acoustics.spectra import to_decibels
from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ...engine.history import History
from ...engine.passing import histories
from ...engine.receivers import INDOORS
from ...io.formats.table import Table
from ...io.inputs.scene import Inputs
from ...io.inputs.traffic import one_train
from ...methods.weather import APART
from ...run import Result, Run
from ...scene.passages import Passage, Passages
from ...scene.routes import as_one_route, find_routes, turned
from ...scene.site import bounds_of
from ...workflow.engines import build_engine, method_of, model_of
from ...workflow.inputs import open_inputs
from ...workflow.receivers import note_missing, place_receivers, with_levels
from ..options import PassbyOptions

LONGEST_STEP, SHORTEST_STEP = 0.05, 0.005  # s
MAX_ROWS = 20_000_000
MAX_PLOTTED = 8
SUMMARY = ("lae", "lafmax", "laeq_passby", "passby_time")


def run(run: Run[PassbyOptions]) -> Result:
    """Write the histories, and the summary and the plot if they are asked for."""
    with open_inputs(run) as inputs:
        passages = _passages(run, inputs)
        receivers, xyz, covered = place_receivers(run, inputs)
        passage = passages.passages[0]
        distance, abreast, speed = np.stack([own.abreast_of(xyz[:, :2]) for own in passages.passages], axis=-1)
        model = model_of(run, inputs, passages, day_apart=True)
        step = _step(model.reach.metres, passage, distance.min(axis=1), speed[:, 0])
        engine = build_engine(model, bounds_of(xyz))
        progress = run.stage(msg("Computing levels"), covered.sum())
        found, places = histories(engine, passages.timetable, step, xyz[covered], progress)

    heard = {int(k): own for k, own in zip(np.flatnonzero(covered), found, strict=True) if any(own)}
    indoors = np.isin(np.arange(len(xyz)), np.flatnonzero(covered)[places == INDOORS])
    note_missing(model.reach.metres, receivers, covered, indoors, np.isin(np.arange(len(xyz)), list(heard)))
    if not heard:
        raise InputError(
            msg("No receiver hears the train. Place them in the open and in reach of its track; see the log.")
        )
    weathers = list(APART) if model.mixes_conditions else [f"_{period}" for period in PERIODS[1:]]
    rows, tables = {}, {}
    for k, by_track in heard.items():
        loudest = int(np.argmax([history.fast[0].max() if history else -1 for history in by_track]))
        rows[k] = _summarise(by_track, loudest, step, abreast[k], passage.train.length / speed[k])
        tables[k] = _tabulate(receivers.frame.index[k], by_track, loudest, step, weathers)
    summary = pd.DataFrame.from_dict(rows, orient="index").reindex(range(len(xyz)))
    table = pd.concat(tables.values(), ignore_index=True)
    run.write_table("output", table)
    _report(run, receivers, passage, summary, tables)
    return Result({name: round(float(summary.at[summary["lafmax"].idxmax(), name]), 3) for name in SUMMARY}, table)


def _passages(run: Run[PassbyOptions], inputs: Inputs) -> Passages:
    options = run.options
    tracks = inputs.features("tracks").table
    inputs.own_traffic = one_train(tracks, inputs.catalogue, options.track_id, options.train, options.speed)
    railway = inputs.railway(method_of(run).sources, np.ones(PERIOD_COUNT), single_trains=True)
    way = [(track, track.flows[0]) for track in railway.tracks if track.flows]
    if slower := sorted({flow.speed for _, flow in way if flow.speed < options.speed}):
        log.warning(
            msg(
                "tracks: in places their speed limit slows the train to {items} km/h.",
                items=listing(f"{v:g}" for v in slower),
            )
        )
    lines = np.array([track.line for track, _ in way], object)
    routes = find_routes(lines)
    if len(routes) > 1:
        log.warning(
            msg(
                "tracks: the features of '{track_id}' do not join into one line, but into {number}. The train "
                "runs along one after the other, and is silent between them.",
                track_id=options.track_id,
                number=len(routes),
            )
        )
    route, passages = as_one_route(lines, routes), Passages(railway)
    passages.add(
        [(track, replace(flow, trains=(1.0,) * PERIOD_COUNT)) for track, flow in way],
        turned(route) if options.reverse else route,
    )
    if not passages.radiators:
        raise InputError(
            msg(
                "Track (--track-id): '{track_id}' is all tunnel, and so silent. Name another.",
                track_id=options.track_id,
            )
        )
    (x0, y0), (x1, y1) = passages.passages[0].xy[[0, -1]]
    if len(passages.passages) > 1:
        log.info(
            msg(
                "The train runs on each of {number} tracks, which count from its left. Each receiver has the levels "
                "of the track with the greatest LAFmax, and further fields for every track.",
                number=len(passages.passages),
            )
        )
    log.info(
        msg(
            "The train runs from ({x0:.0f}, {y0:.0f}) to ({x1:.0f}, {y1:.0f}) in {times:.0f} s.",
            x0=x0,
            y0=y0,
            x1=x1,
            y1=y1,
            times=passages.passages[0].times[-1],
        )
    )
    return passages


def _step(reach: float, passage: Passage, distance: Array, speed: Array) -> float:
    """A time step in which the train moves at most a fifth of its distance from any receiver."""
    steps = np.array([LONGEST_STEP, 0.025, 0.01, SHORTEST_STEP])
    step = float(steps[steps <= max((distance / (5 * speed)).min(), SHORTEST_STEP)][0])
    near = distance < reach
    seconds = np.minimum(2 * reach / speed, passage.times[-1]) + passage.train.length / speed
    if (rows := int(seconds[near].sum() / step)) > MAX_ROWS:
        raise InputError(
            msg(
                "receivers: {sum:,} of them would make about {rows:,} rows, and the limit is {max_rows:,}. Give "
                "fewer receivers, or map LAFmax with the job 'loudest'.",
                sum=near.sum(),
                rows=rows,
                max_rows=MAX_ROWS,
            )
        )
    return step


def _summarise(
    by_track: list[History | None], loudest: int, step: float, abreast: Array, duration: Array
) -> dict[str, float]:
    """A receiver's row of the summary. `abreast` and `duration` [s] are by track, like the histories."""
    levels = [
        _levels(history, step, *times) if history else [np.nan] * len(SUMMARY)
        for history, *times in zip(by_track, abreast, duration, strict=True)
    ]
    row = dict(zip(SUMMARY, levels[loudest], strict=True))
    if len(by_track) > 1:
        row["track_number"] = loudest + 1
        for number, (lae, lafmax, *_) in enumerate(levels, 1):
            row |= {f"lae_track_{number}": lae, f"lafmax_track_{number}": lafmax}
    return row


def _levels(history: History, step: float, abreast: float, duration: float) -> list[float]:
    """LAE, LAFmax, the LAeq while the train is abreast of the receiver, and that time."""
    exposure = np.r_[0, np.cumsum(history.plain[0].astype(float) * step)]
    edges = np.r_[history.times[0] - step / 2, history.times + step / 2]
    during = np.diff(np.interp([abreast, abreast + duration], edges, exposure))[0]
    return [*to_decibels([exposure[-1], history.fast[0].max(), during / duration]), duration]


def _tabulate(
    receiver: object, by_track: list[History | None], loudest: int, step: float, weathers: list[str]
) -> pd.DataFrame:
    """A receiver's rows, from its first sound to its last. `weathers` name the histories' other two periods."""
    frames = [_by_step(history, step, weathers) if history else pd.DataFrame({"level": []}) for history in by_track]
    steps = np.concatenate([frame.index for frame in frames])
    table = frames[loudest].reindex(range(int(steps.min()), int(steps.max()) + 1))
    for number, frame in enumerate(frames if len(frames) > 1 else [], 1):
        table[f"level_track_{number}"] = frame["level"]
    table.insert(0, "time", (table.index.to_numpy() * step).round(3))
    table.insert(0, "receiver", receiver)
    return table


def _by_step(history: History, step: float, weathers: list[str]) -> pd.DataFrame:
    day, *others = to_decibels(history.plain).round(3)
    columns = {"level": day, "level_fast": to_decibels(history.fast[0]).round(3)}
    columns |= {f"level{suffix}": levels for suffix, levels in zip(weathers, others, strict=True)}
    sounding = np.flatnonzero(history.plain.any(axis=0))
    return pd.DataFrame(columns, np.rint(history.times / step).astype(int)).iloc[sounding[0] : sounding[-1] + 1]


def _report(
    run: Run[PassbyOptions], receivers: Table, passage: Passage, summary: pd.DataFrame, tables: dict[int, pd.DataFrame]
) -> None:
    shown = sorted(summary["lafmax"].dropna().nlargest(MAX_PLOTTED).index)
    labels = {
        k: msg(
            "Receiver {receiver}: LAE {lae:.1f} dB, LAFmax {lafmax:.1f} dB, LAeq {laeq_passby:.1f} dB "
            "over {passby_time:.1f} s",
            receiver=receivers.frame.index[k],
            **summary.loc[k],
        )
        for k in shown
    }
    for label in labels.values():
        log.info(label + ".")
    if len(tables) > len(shown):
        log.info(
            msg(
                "These are the loudest {number} of {number_2:,} receivers; the summary has them all.",
                number=len(shown),
                number_2=len(tables),
            )
        )
    if run.options.summary:
        summary = summary.assign(receiver=receivers.frame.index)[["receiver", *summary.columns]]
        run.write_table("summary", with_levels(receivers, summary))
    if run.options.plot:
        from ...reporting.history_plot import draw_histories  # matplotlib takes a third of a second to import

        options = run.options
        title = msg(
            "{train} at {speed:g} km/h on track {track}, {method}",
            train=passage.train.name,
            speed=options.speed,
            track=options.track_id,
            method=msg(options.method_title),
        )
        draw_histories(run.draft("plot"), title, {labels[k]: tables[k] for k in shown})
