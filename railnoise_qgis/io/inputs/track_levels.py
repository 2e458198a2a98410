"""Say where the tracks leave the DEM, and what is doubtful in their levels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ...arrays import Array, Records
from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import msg
from ...scene.alignment import STEP, SUSTAINED, Stations
from ...scene.formation import LEAVES
from ...scene.gauge import RAIL_HEAD_HEIGHT
from ...scene.lines import joints
from ..formats.table import Table

NOTABLE, DOUBTFUL = 1.0, 2.0  # m off the DEM
LOW_DECK, LONG_BRIDGE = 1.5, 50.0  # m from the terrain to the rail head, and m of bridge
JUMP = 1.0  # m between two rail heads at a joint
APART = 50.0  # m between the places that a message names


@dataclass(frozen=True)
class TrackLevels:
    """The `lines` of the tracks with the `rows` of their features, and at each station the rail head and the DEM.

    Each line `has_z` or not, and has its steepest gradient. `cell` is the size of the DEM's cells [m].
    """

    lines: Array
    rows: Array
    settings: Records
    stations: Stations
    rails: Array
    terrain: Array
    has_z: Array
    gradients: Array
    cell: float

    def features(self, table: Table, stations: Array) -> str:
        """Name the features that have any of the marked stations."""
        return table.describe(np.isin(np.arange(len(table)), self.rows[self.stations.line[stations]]))

    def places(self, stations: Array, metres: Array) -> str:
        """The marked stations with the most metres, each some way from the others."""
        left, named = np.flatnonzero(stations), list[str]()
        while len(left) and len(named) < 5:
            worst = left[np.abs(metres[left]).argmax()]
            x, y = self.stations.xy[worst]
            named.append(msg("{metres:+.1f} m at ({x:.0f}, {y:.0f})", metres=metres[worst], x=x, y=y))
            left = left[np.hypot(*(self.stations.xy[left] - (x, y)).T) > APART]
        return listing(named)


def note_levels(table: Table, levels: TrackLevels) -> None:
    """Log it all."""
    for note in (_note_departures, _note_steep, _note_low_bridges, _note_jumps):
        note(table, levels)


def _note_departures(table: Table, levels: TrackLevels) -> None:
    settings = levels.settings[levels.stations.line]
    lies, has_z = ~settings["is_tunnel"] & (settings["deck"] == 0), levels.has_z[levels.stations.line]
    off = (levels.rails - settings["rise"] - levels.terrain) * lies
    # No DEM shows a portal or an abutment sharply, so it is no news that the track leaves it there.
    structures = shapely.STRtree(shapely.points(levels.stations.xy[~lies]))
    far = np.flatnonzero(np.abs(off) > NOTABLE)
    off[far[structures.query(shapely.points(levels.stations.xy[far]), "dwithin", STEP + levels.cell)[0]]] = 0.0
    for is_given in (False, True):
        if (far := (has_z == is_given) & (np.abs(off) > NOTABLE)).any():
            is_sunk = is_given and off[far].min() < 0  # a Z on another datum would dig a cutting
            (log.warning if is_sunk or np.abs(off[far]).max() > DOUBTFUL else log.info)(
                msg(
                    "tracks: {features} leave the DEM by {places}, {why}. The terrain is cut or filled to fit. Mark "
                    "any bridge or tunnel there, or give the right Z.",
                    features=levels.features(table, far),
                    places=levels.places(far, off),
                    why=msg("as their Z has it") if is_given else msg("to keep a smooth grade"),
                )
            )
    if (raised := lies & (settings["rise"] > RAIL_HEAD_HEIGHT + LEAVES) & (settings["formation"] > 0)).any():
        log.info(
            msg(
                "tracks: {features} have a 'height' and are no bridge, so they lie on an embankment.",
                features=levels.features(table, raised),
            )
        )


def _note_steep(table: Table, levels: TrackLevels) -> None:
    line, run = levels.stations.line[1:], np.diff(levels.stations.along)
    slopes = np.abs(np.diff(levels.rails)) / np.where(run > 0, np.maximum(run, 1.0), np.inf)
    steep = (slopes > 1.1 * levels.gradients[line]) & ~levels.has_z[line] & ~levels.settings["is_tunnel"][line]
    if run[steep].sum() > SUSTAINED / 4:
        log.warning(
            msg(
                "tracks: {features} climb by up to {slope:.0%}, since the DEM keeps that up for over {length:g} m. If "
                "that is the line's gradient, give it as 'max_gradient'. Otherwise mark the tunnel or bridge, or check "
                "the track's place.",
                features=levels.features(table, np.r_[False, steep]),
                slope=slopes[steep].max(),
                length=SUSTAINED,
            )
        )


def _note_low_bridges(table: Table, levels: TrackLevels) -> None:
    line = levels.stations.line
    deck = levels.settings["deck"][line] * np.isnan(table.numbers("height"))[levels.rows[line]]
    x, y = levels.stations.xy.T
    decks = pd.DataFrame({"x": x, "y": y, "low": levels.rails - levels.terrain < LOW_DECK})[deck > 0].groupby(
        deck[deck > 0]
    )
    share, lengths = decks["low"].mean(), np.hypot(*(decks[["x", "y"]].max() - decks[["x", "y"]].min()).to_numpy().T)
    if len(low := share.index[(share > 0.5) & (share * lengths >= LONG_BRIDGE)]):
        log.warning(
            msg(
                "tracks: {features} are a bridge or viaduct, but lie on the ground, where levels behind buildings can "
                "be 15 dB too low. Give the rail head's 'height' above the terrain or its Z, or let the bridge reach "
                "the top of both banks in a DEM.",
                features=levels.features(table, np.isin(deck, low)),
            )
        )


def _note_jumps(table: Table, levels: TrackLevels) -> None:
    is_open = ~levels.settings["is_tunnel"]
    ends, at = joints(levels.lines[is_open]).ravel(), levels.stations.ends[is_open].ravel()
    lowest, jumps = np.full(len(ends), np.inf), np.zeros(len(levels.rails))
    np.minimum.at(lowest, ends, levels.rails[at])
    jumps[at] = levels.rails[at] - lowest[ends]
    if (jumping := jumps > JUMP).any():
        log.warning(
            msg(
                "tracks: the rail head of {features} jumps where they join other track, by {places}. Check 'height' "
                "and Z there: a bridge's 'height' counts from the terrain at its ends.",
                features=levels.features(table, jumping),
                places=levels.places(jumping, jumps),
            )
        )
