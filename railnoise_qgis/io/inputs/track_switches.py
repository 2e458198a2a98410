"""Give the track around switches and single joints its impact noise."""

from dataclasses import replace

import numpy as np
import shapely

from ...arrays import Array
from ...core.feedback import log
from ...core.messages import msg
from ...scene.railway import TrackLine
from ...scene.switches import IMPACT_REACH, impact_stretches, part_of
from ..formats.table import Table

LONGEST = 250.0  # m; longer than the turnouts of high-speed lines


def with_switches(table: Table, tracks: list[TrackLine], rows: Array) -> tuple[list[TrackLine], Array]:
    """The lines, cut where a switch's reach ends, and the feature of each. `rows` has the features of the `tracks`.

    A switch counts as the Annex's default of one joint in 100 m. A feature's `joints_per_100m` already includes
    switches, so the greater of the two holds.
    """
    marked = table.flags("turnout") | table.flags("single_joint")
    if not marked.any():
        return tracks, rows
    lines = np.array([track.line for track in tracks], object)
    log.info(
        msg(
            "tracks: switches and single joints add impact noise on {features}, and for {metres:g} m to each side.",
            features=table.describe(marked),
            metres=IMPACT_REACH,
        )
    )
    if (long := marked & np.isin(np.arange(len(table)), rows[shapely.length(lines) > LONGEST])).any():
        log.warning(
            msg(
                "tracks: 'turnout' or 'single_joint' marks over {metres:g} m of track in {features}, and all of that "
                "gets impact noise. Cut the switch or the joint out as a short feature.",
                metres=LONGEST,
                features=table.describe(long),
            )
        )
    stretches, pieces = impact_stretches(lines, marked[rows]), []
    for number, track in enumerate(tracks):
        own = stretches.get(number, [])
        if all(stretch.switches <= track.kind.joints_per_100m for stretch in own):
            pieces.append([track])
            continue
        pieces.append(
            [
                replace(
                    track,
                    line=part_of(track.line, start, end) if len(own) > 1 else track.line,
                    kind=replace(track.kind, joints_per_100m=max(track.kind.joints_per_100m, float(switches))),
                )
                for start, end, switches in own
            ]
        )
    return [piece for own in pieces for piece in own], np.repeat(rows, [len(own) for own in pieces])
