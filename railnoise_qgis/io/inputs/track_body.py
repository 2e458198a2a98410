"""Read what carries the tracks: their elevation, their formation and their decks."""

import numpy as np
import shapely

from ...arrays import Array, Records, records
from ...core.feedback import log
from ...core.messages import msg
from ...emission.catalogue import Catalogue
from ...emission.traffic import Flow
from ...scene import decks, formation
from ...scene.alignment import ON_COARSE_DEM, RAILWAY, TRAMWAY, Stations, Survey, align, with_rail_heads
from ...scene.body import SETTING, RailwayBody
from ...scene.gauge import RAIL_HEAD_HEIGHT
from ...scene.lines import Chainages, joints, runs
from ...scene.terrain import TerrainModel
from ..formats.layers import Features
from ..formats.table import Table
from . import heights
from .elevations import note_if_elevations
from .track_levels import TrackLevels, note_levels
from .track_structures import read_structures
from .tracks import read_spacings

SIDES = ("left", "right")
NARROWEST = 1.4  # m from a track's centre to the deck's edge, which carries the sleepers
NARROWEST_WITH_PARAPET = 2.0  # m from the track's centre, which clears a train
BLUR, MOST_BLUR = 0.4, 2.5  # how wrong a DEM may be between neighbouring tracks: m for each m of its cells, and m


def read_body(tracks: Features, flows: list[list[Flow]], catalogue: Catalogue, relief: TerrainModel) -> RailwayBody:
    """The body of the tracks on a bare relief. Each feature's `flows` tell a tramway from a railway."""
    table = tracks.table
    tunnel, is_bridge, _ = read_structures(table, catalogue)
    height = table.numbers("height")
    note_if_elevations(tracks, height, relief, 15.0)
    has_z = heights.use_z(tracks, np.isnan(height) & ~tunnel, relief, heights.RAIL_HEAD)
    table.note_default(
        np.isnan(height) & ~has_z & ~tunnel,
        "height",
        msg("rail head {rail_head_height:g} m above the terrain", rail_head_height=RAIL_HEAD_HEIGHT),
    )
    lines, rows = tracks.parts()
    if not len(lines):
        return RailwayBody.none()
    counts, spacings = read_spacings(table)
    settings = records(SETTING, len(lines), is_tunnel=tunnel[rows], spread=((counts - 1) * spacings / 2)[rows])
    settings["rise"] = _rises(lines, np.where(tunnel, np.nan, height)[rows], (is_bridge & ~has_z)[rows])

    cell, stations = formation.cell_size(relief, *shapely.get_coordinates(lines[0])[0]), Stations.on(lines)
    line, terrain = stations.line, relief.sample(stations.xy)
    rails = np.where(has_z[rows][line], Chainages(lines).places(line, stations.along)[:, 2], np.nan)
    designs, may_steepen = _designs(table, flows, ~has_z & ~tunnel & (cell > 0))
    designs[:, 1] *= ON_COARSE_DEM if cell > formation.FINE else 1.0
    if (free := ~has_z[rows]).any():
        own = free[line]
        pins = _pins(lines, stations, rails, free & np.isnan(height)[rows]) - settings["rise"][line]
        ground, part = terrain[own], Stations.on(lines[free])
        if cell or not np.isnan(pins).all():
            of, blur = rows[free], min(BLUR * cell, MOST_BLUR)
            ground = align(
                Survey(
                    lines[free], part, ground, pins[own], is_bridge[of], tunnel[of], designs[of], may_steepen[of], blur
                )
            )
        rails[own] = ground + settings["rise"][line[own]]
        lines = lines.copy()
        lines[free] = with_rail_heads(lines[free], part, rails[own])

    _set_formations(table, settings, rows, ~tunnel & ~is_bridge & (cell > formation.FINE))
    _set_decks(table, settings, lines, rows, is_bridge)
    note_levels(
        table, TrackLevels(lines, rows, settings, stations, rails, terrain, has_z[rows], designs[rows, 0], cell)
    )
    return RailwayBody(lines, settings, cell > formation.FINE)


def built_terrain(body: RailwayBody, bare: TerrainModel) -> TerrainModel:
    """A bare relief with the body's formation."""
    is_open = ~body.settings["is_tunnel"]
    settings = body.settings[is_open]
    if not settings["formation"].any():
        return bare
    return formation.BuiltTerrain(bare, body.lines[is_open], settings["formation"], settings["deck"] > 0)


def _rises(lines: Array, heights: Array, is_bridge: Array) -> Array:
    """Each line's height, or a rail's. A bridge without one takes that of the lines that lead onto it."""
    rises = np.nan_to_num(heights, nan=RAIL_HEAD_HEIGHT)
    if (unsaid := is_bridge & np.isnan(heights)).any() and (given := ~np.isnan(heights)).any():
        ends = joints(lines)
        at_joint, by_run = np.zeros((2, ends.max() + 1))
        np.maximum.at(at_joint, ends[given], heights[given, None])
        run = runs(ends[unsaid])
        np.maximum.at(by_run, run, at_joint[ends[unsaid]].max(axis=1))
        rises[unsaid] = np.maximum(by_run[run], RAIL_HEAD_HEIGHT)
    return rises


def _pins(lines: Array, stations: Stations, rails: Array, wanted: Array) -> Array:
    """At each station, the Z of another line that one of the `wanted` lines joins there, or NaN."""
    pins = np.full(len(rails), np.nan)
    if not np.isnan(rails).all():
        ends, at = joints(lines), stations.ends
        known = np.full(ends.max() + 1, np.nan)
        np.fmax.at(known, ends, rails[at])
        pins[at[wanted]] = known[ends[wanted]]
    return pins


def _designs(table: Table, flows: list[list[Flow]], is_aligned: Array) -> tuple[Array, Array]:
    """Each feature's `Design`, and whether its gradient is only a default."""
    is_tramway = np.array([bool(own) and all(flow.is_tram for flow in own) for own in flows], bool)
    designs, gradients = np.where(is_tramway[:, None], TRAMWAY, RAILWAY), table.numbers("max_gradient") / 100
    table.note_default(
        np.isnan(gradients) & is_aligned,
        "max_gradient",
        msg("{rail:g} %, or {tram:g} % where only trams run", rail=100 * RAILWAY.gradient, tram=100 * TRAMWAY.gradient),
    )
    designs[:, 0] = np.where(np.isnan(gradients), designs[:, 0], gradients)
    return designs, np.isnan(gradients)


def _set_formations(table: Table, settings: Records, rows: Array, corrects: Array) -> None:
    widths = table.numbers("formation_width")
    table.note_default(
        np.isnan(widths) & corrects,
        "formation_width",
        msg("the DEM is coarse, and is levelled for {width:g} m to either side", width=formation.HALF_WIDTH),
    )
    settings["formation"] = np.where(
        np.isnan(widths[rows]), settings["spread"] + formation.HALF_WIDTH, widths[rows] / 2
    )


def _note_decks(table: Table, parted: Array, narrow: Array) -> None:
    if len(parted):
        log.warning(
            msg(
                "tracks: the bridges of {features} run side by side at one level, and at two elsewhere, so each has "
                "its own deck throughout. Cut them where the levels part, and they share one before that.",
                features=table.describe(np.isin(np.arange(len(table)), parted)),
            )
        )
    if len(narrow):
        log.warning(
            msg(
                "tracks: the 'deck_width' of {features} hardly spans their tracks. It is that of the whole deck; for "
                "each track's own, give 'deck_left' and 'deck_right'.",
                features=table.describe(np.isin(np.arange(len(table)), narrow)),
            )
        )


def _set_decks(table: Table, settings: Records, lines: Array, rows: Array, is_bridge: Array) -> None:
    width, both = table.numbers("deck_width"), table.numbers("parapet_height")
    edges, parapets = (
        np.column_stack([table.numbers(f"{name}_{side}") for side in SIDES]) for name in ("deck", "parapet")
    )
    parapets = np.nan_to_num(np.where(np.isnan(parapets), both[:, None], parapets))
    if (idle := ~is_bridge & ((width > 0) | (edges > 0).any(axis=1) | parapets.any(axis=1))).any():
        log.warning(
            msg(
                "tracks: {features} have a deck or parapets, but are no bridge, so those are left out. Set 'bridge' "
                "to yes, or draw the walls as barriers.",
                features=table.describe(idle),
            )
        )
    is_measured = ~np.isnan(width) | ~np.isnan(edges).any(axis=1)
    table.note_default(
        is_bridge & ~is_measured, "deck_width", msg("a closed deck, {width:g} m to either side", width=decks.MARGIN)
    )
    table.note_default(is_bridge & ~parapets.any(axis=1) & np.isnan(both), "parapet_height", msg("none"))
    absorption = table.numbers("parapet_absorption")
    table.note_default(
        is_bridge & parapets.any(axis=1) & np.isnan(absorption), "parapet_absorption", msg("that of the run's walls")
    )
    on = np.flatnonzero(is_bridge[rows])
    own, lines, rows = settings[on], lines[on], rows[on]
    by_edges = np.fmin(np.fmax.reduce(edges, axis=1)[rows], own["spread"] + decks.MARGIN)
    reach = np.where(np.isnan(width[rows]), by_edges, np.maximum(width[rows] - decks.SLOT, 0) / 2)
    own["deck"], parted = decks.number_decks(lines, reach + 1e-6)
    spans = decks.spans(lines, own["spread"], own["deck"], np.nan_to_num(width[rows]) + 0.01)
    margins, own["span"] = (width[rows] - spans) / 2, spans * (width[rows] > 0)
    _note_decks(table, rows[parted], rows[(width[rows] > 0) & (spans > 0) & (margins < NARROWEST)])
    by_width = own["spread"] + np.where(np.isnan(margins), decks.MARGIN, np.maximum(margins, 0.0))
    least = own["spread"][:, None] + np.where(parapets[rows] > 0, NARROWEST_WITH_PARAPET, decks.RIM)
    own["edges"] = np.maximum(np.where(np.isnan(edges[rows]), by_width[:, None], edges[rows]), least)
    own["parapets"], own["absorption"], own["is_measured"] = parapets[rows], absorption[rows], is_measured[rows]
    settings[on] = own
