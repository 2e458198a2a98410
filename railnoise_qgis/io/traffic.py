"""Read the traffic table, and link it to the tracks."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from ..acoustics.indicators import PERIODS
from ..emission.catalogue import Catalogue
from ..emission.traffic import Flow
from ..errors import InputError, listing, suggest
from ..feedback import log
from ..jit.compiler import Array
from .schema import LAYERS
from .table import Table, name_key


def _loose(track_id: str) -> str:
    """An id without what spreadsheets change: case, leading zeros and a trailing '.0'."""
    number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", track_id)
    return number[1] if number else track_id.casefold()


def _rows_by_track(table: Table, track_ids: list[str]) -> dict[str, list[int]]:
    known, alike = set(track_ids), defaultdict(list)
    for track_id in sorted(known):
        alike[_loose(track_id)].append(track_id)
    rows = defaultdict(list)
    for row, track_id in enumerate(table.texts("track_id")):
        matches = [track_id] if track_id in known else alike[_loose(track_id)]
        if len(matches) != 1:
            problem = f"fits the tracks {listing(matches)} alike." if matches else "is the id of no track."
            table.fail(row, "track_id", f"{problem} {suggest(track_id, sorted(known))} Correct it, or delete the row.")
        rows[matches[0]].append(row)
    return rows


def one_train(tracks: Table, catalogue: Catalogue, track_ids: str, train: str, speed: float) -> Table:
    """The traffic of one train on a track, or on several whose ids are separated by commas."""
    known, runnable = sorted(set(tracks.texts("track_id"))), catalogue.runnable()
    names = [name for name in runnable if name == train] or [n for n in runnable if name_key(n) == name_key(train)]
    if not names:
        raise InputError(
            f"Train (--train): '{train}' is not a known train or vehicle. {suggest(train, sorted(runnable))} "
            "The job 'catalogue' lists the names."
        )
    found = []
    for wanted in [track_ids] if track_ids in known else map(str.strip, track_ids.split(",")):
        matches = [wanted] if wanted in known else [name for name in known if _loose(name) == _loose(wanted)]
        if len(matches) != 1:
            raise InputError(f"Track (--track-id): '{wanted}' is the id of no track. {suggest(wanted, known)}")
        found += matches
    frame = pd.DataFrame(
        {"track_id": sorted(set(found)), "train": names[0], "speed": speed} | dict.fromkeys(PERIODS, 1)
    )
    frame.attrs["one_train"] = True
    return Table(LAYERS["traffic"], frame, {}, "row")


def _by_period(table: Table) -> tuple[Array, Array]:
    """The trains and the idling hours, each of shape (row, period)."""
    idling_names = [f"idling_{period}" for period in PERIODS]
    if not any(table.has(name) for name in (*PERIODS, *idling_names)):
        raise InputError(
            f"traffic: the fields 'day', 'evening' and 'night' are missing; it has {listing(table.field_names)}. "
            f"Add the numbers of trains, or {table.mapping_hint('day')}."
        )
    trains, idling = (np.column_stack([table.numbers(name) for name in names]) for names in (PERIODS, idling_names))
    for period, missing in zip(PERIODS, np.isnan(trains).T, strict=True):
        table.note_default(missing, period, "no trains", warn=not table.has(period))
    return np.nan_to_num(trains), np.nan_to_num(idling)


def read_flows(table: Table, catalogue: Catalogue, track_ids: list[str], limits: Array) -> list[list[Flow]]:
    """The flows on each track feature, given the features' ids and speed limits (NaN for none)."""
    if not len(table):
        raise InputError("traffic: the table has no rows. Fill it in, or check any filter or selection.")
    runnable = catalogue.runnable()
    rows_by_track = _rows_by_track(table, track_ids)
    trains = [runnable[name] for name in table.names("train", runnable, "train or vehicle")]
    counts, idling = _by_period(table)
    speeds = table.numbers("speed")
    running = counts.sum(axis=1) > 0
    if (standing := running & (speeds == 0)).any():
        table.fail(int(standing.argmax()), "speed", "is no speed for running trains. Correct it, or use 'idling_day'.")
    if (unpowered := (idling.sum(axis=1) > 0) & [not any(v.traction for _, v, _ in t.vehicles) for t in trains]).any():
        log.warning(
            f"traffic: idling is silent for {table.describe(unpowered)}, whose vehicles have no traction noise."
        )

    by_track, by_catalogue, too_fast = (np.zeros(len(table), bool) for _ in range(3))
    flows: list[list[Flow]] = [[] for _ in track_ids]
    for feature, (track_id, limit) in enumerate(zip(track_ids, limits, strict=True)):
        for row in rows_by_track.get(track_id, ()):
            train, speed = trains[row], float(np.fmin(speeds[row], limit))
            if running[row] and np.isnan(speeds[row]):
                (by_catalogue if np.isnan(limit) else by_track)[row] = True
                too_fast[row] |= limit > (train.speed or np.inf)
                if np.isnan(limit):
                    speed = train.speed or table.fail(
                        row, "speed", f"is empty, as is that of track '{track_id}'. Give one."
                    )
            if running[row] or idling[row].any():
                flows[feature].append(Flow(train, speed, tuple(counts[row]), tuple(idling[row])))
    table.note_default(by_track, "speed", "the track's speed")
    table.note_default(by_catalogue, "speed", "the train's usual top speed in the catalogue", warn=True)
    if too_fast.any():
        log.warning(f"traffic: the track's speed is above the train's usual top speed for {table.describe(too_fast)}.")
    if indicative := sorted({train.name for train in trains if train.built_in}):
        log.info(f"traffic: built-in trains are indicative, not official data: {listing(indicative, 12)}.")
    return flows
