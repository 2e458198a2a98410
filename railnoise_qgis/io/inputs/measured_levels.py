"""Read the levels that were measured at points."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import suggest
from ...core.messages import msg
from ...emission.catalogue import Catalogue
from ..formats.layers import FieldMapping
from ..formats.table import Table
from ..schema import LAYERS
from .track_tables import matching_tracks

LONG_TERM = ("lden", "lday", "levening", "lnight", "laeq_24h")


class Passby(NamedTuple):
    """One `train` of the catalogue on a track, at a `speed` [km/h]."""

    track_id: str
    train: str
    speed: float


def read_measured(points: Table, mapping: FieldMapping, catalogue: Catalogue, track_ids: list[str]) -> pd.DataFrame:
    """A row for each measured level: the number of its `point`, its `indicator`, the level as `measured`, and for an
    LAE its `passby`.
    """
    table = points.read_as(LAYERS["measured"], mapping.get("measured", {}))
    table.require_one(*LONG_TERM, "lae")
    levels = {name: table.numbers(name) for name in (*LONG_TERM, "lae")}
    is_blank = pd.DataFrame(levels).isna().all(axis=1).to_numpy()
    table.refuse(is_blank, None, msg("has no measured level. Fill one in, or delete it."))
    events = np.flatnonzero(~np.isnan(levels["lae"]))
    passbys = (
        dict(zip(events.tolist(), _passbys(table.part(events), catalogue, track_ids), strict=True))
        if len(events)
        else {}
    )
    rows = [
        (point, name, values[point], passbys[point] if name == "lae" else None)
        for point in range(len(table))
        for name, values in levels.items()
        if not np.isnan(values[point])
    ]
    return pd.DataFrame(rows, columns=["point", "indicator", "measured", "passby"])


def _passbys(table: Table, catalogue: Catalogue, track_ids: list[str]) -> list[Passby]:
    names, speeds = table.texts("track_id"), table.numbers("speed")
    trains = table.names("train", catalogue.runnable(), msg("train or vehicle"))
    for name, empty in (
        ("track_id", np.array(names) == ""),
        ("train", np.array(trains) == ""),
        ("speed", np.isnan(speeds)),
    ):
        table.refuse(empty, name, msg("is empty. An 'lae' needs its 'track_id', 'train' and 'speed'."))
    tracks = matching_tracks(names, track_ids)
    table.refuse(
        np.array(tracks) == "",
        "track_id",
        lambda row: msg("is the id of no track. {suggestion}", suggestion=suggest(names[row], sorted(set(track_ids)))),
    )
    return [Passby(*own) for own in zip(tracks, trains, speeds.tolist(), strict=True)]
