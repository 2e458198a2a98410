"""Read the corrections of the rolling noise, from the table `corrections` and from the tracks' own field."""

import numpy as np
import pandas as pd

from ...acoustics.spectra import OCTAVES
from ...arrays import Array
from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import msg
from ...emission.cnossos import correction_text
from ..formats.table import Table
from .track_tables import tracks_of_rows, whole_tracks

BAND_FIELDS = [f"correction_{band}" for band in OCTAVES]


def read_corrections(table: Table, track_ids: list[str]) -> dict[str, Array]:
    """By track, the correction [dB] in each octave. An octave's own field wins over `correction`."""
    table.require_one("correction", *BAND_FIELDS)
    table.numbers("format")
    tracks, overall = np.array(tracks_of_rows(table, track_ids), object), table.numbers("correction")
    table.refuse(
        pd.Series(tracks).duplicated().to_numpy() & (tracks != ""),
        "track_id",
        msg("comes twice. Give each track one row."),
    )
    bands = np.column_stack([table.numbers(name) for name in BAND_FIELDS])
    bands = np.where(np.isnan(bands), overall[:, None], bands)
    table.refuse(np.isnan(bands).all(axis=1), "correction", msg("is empty. Fill it in."))
    table.note_default(np.isnan(bands).any(axis=1), "correction", msg("0 dB in the octaves that have no value"))
    return {track: own for track, own in zip(tracks, np.nan_to_num(bands), strict=True) if track}


def feature_corrections(tracks: Table, corrections: Table | None) -> list[tuple[float, ...]]:
    """For each feature the sum of its track's correction and its own [dB] in each octave, or () if that is 0."""
    track_ids, own = whole_tracks(tracks), np.nan_to_num(tracks.numbers("rolling_correction"))
    by_track = {} if corrections is None else read_corrections(corrections, track_ids)
    nothing = np.zeros(len(OCTAVES))
    sums = (by_track.get(track_id, nothing) + more for track_id, more in zip(track_ids, own, strict=True))
    found = [tuple(values.tolist()) if values.any() else () for values in sums]
    if pairs := dict.fromkeys(pair for pair in zip(track_ids, found, strict=True) if pair[1]):
        log.info(
            msg(
                "tracks: the rolling noise is corrected, but not traction, aerodynamic or bridge noise. A measured "
                "'power' is corrected as a whole. By track: {corrections}.",
                corrections=listing((f"{track_id} ({correction_text(values)})" for track_id, values in pairs), 20),
            )
        )
    return found
