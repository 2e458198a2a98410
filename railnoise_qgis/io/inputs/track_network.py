"""Read tracks as a network that trains can be routed over."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...core.errors import InputError, count
from ...core.feedback import log
from ...core.messages import msg
from ...emission.catalogue import Catalogue
from ...routing.network import Lines, Network
from ...routing.pieces import Mode
from ..formats.cells import as_text
from ..formats.layers import Features
from ..formats.table import Table
from ..formats.text import field_key
from .track_structures import read_structures

# The values of OpenStreetMap's `railway` and `service`, and of BD TOPO's `nature`.
_MODES = {
    **dict.fromkeys(("rail", "narrow_gauge", "lgv", "voie ferrée principale", "voie de service"), Mode.RAIL),
    **dict.fromkeys(("tram", "tramway"), Mode.TRAM),
    **dict.fromkeys(("subway", "metro", "métro"), Mode.METRO),
    **dict.fromkeys(("abandoned", "disused", "razed", "construction", "proposed", "platform"), Mode(0)),
}
_SIDINGS = ("siding", "yard", "spur", "voie de service")


@dataclass(frozen=True)
class TrackNetwork:
    """A layer's `table`, its single `lines` with the row of each, and their `network`.

    `ids` and `limits` [km/h, NaN for none] are those of each piece.
    """

    table: Table
    lines: Array
    rows: Array
    network: Network
    ids: Array
    limits: Array
    tells_modes: bool


def read_network(tracks: Features, catalogue: Catalogue) -> TrackNetwork:
    """The network of a layer in the working CRS."""
    table, (lines, rows) = tracks.table, tracks.parts()
    if not len(lines):
        raise InputError(msg("tracks: the layer has no lines. Check it, and any filter or selection."))
    kinds = _words(table, "railway", "nature")
    modes = np.array([_MODES.get(own, Mode.ANY) for own in kinds], int)
    is_siding = np.isin(_words(table, "service", "nature"), _SIDINGS)
    tunnel, bridge, _ = read_structures(table, catalogue)
    network = Network(Lines(lines, modes[rows], is_siding[rows], (bridge.astype(int) - tunnel)[rows]))
    if network.mended:
        log.info(
            msg("tracks: joined to a track nearby for the routing: {ends}.", ends=count(network.mended, "loose end"))
        )
    limits, row = table.numbers("speed"), rows[network.pieces.line]
    limits[limits == 0] = np.nan
    table.note_default(np.isnan(limits), "speed", msg("no limit"))
    ids = np.array(table.texts("track_id"), object)
    return TrackNetwork(table, lines, rows, network, ids[row], limits[row], bool((modes != Mode.ANY).any()))


def _words(table: Table, *names: str) -> list[str]:
    """The values of the first of some fields that a layer has."""
    found = [own for name in names for own in table.field_names if field_key(own) == name]
    return [as_text(own).casefold() for own in table.frame[found[0]]] if found else [""] * len(table)
