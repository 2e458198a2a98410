"""Read free sources and receivers."""

import numpy as np
import shapely

from ...acoustics.indicators import PERIODS
from ...acoustics.spectra import OCTAVES, centres, to_energy
from ...arrays import Array
from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import msg
from ...scene.lines import draped
from ...scene.sources import G_UNDER_SOURCE, SourceGeometry
from ...scene.terrain import TerrainModel
from ..formats.layers import Features
from ..schema import SOURCE_HEIGHT
from . import heights
from .elevations import note_if_elevations


def read_sources(sources: Features, relief: TerrainModel, bands: tuple[int, ...]) -> list[SourceGeometry]:
    """Points and lines with octave powers, which radiate alike in all directions and all day."""
    table = sources.table
    powers = to_energy(np.column_stack([table.numbers(f"lw_{band}") for band in OCTAVES]))
    bands = bands or OCTAVES  # a method without bands takes the A-weighted sum of them all
    if absent := [band for band in OCTAVES if band not in bands]:
        log.info(
            msg("sources: the method has no octave at {absent} Hz, so that power is left out.", absent=listing(absent))
        )
    if len(bands) > len(OCTAVES):
        powers = np.repeat(powers / 3, 3, axis=1)
    powers *= np.isin(centres(powers.shape[1]), bands)
    height, gs = table.numbers("height"), table.numbers("gs")
    note_if_elevations(sources, height, relief, 25.0)
    absolute = heights.use_z(sources, np.isnan(height), relief, heights.SOURCE)
    table.note_default(np.isnan(height) & ~absolute, "height", msg("{source_height:g} m", source_height=SOURCE_HEIGHT))
    table.note_default(np.isnan(gs), "gs", msg("the G under the source"))
    height = np.where(absolute, 0.0, np.nan_to_num(height, nan=SOURCE_HEIGHT))
    gs = np.nan_to_num(gs, nan=G_UNDER_SOURCE)
    parts, rows = sources.parts()
    parts = np.where(absolute[rows], parts, draped(parts))
    return [
        SourceGeometry(
            part,
            0.0,
            height[row],
            gs[row],
            np.tile(powers[row], (1, len(PERIODS), 1)),
            f"source {table.frame.index[row]}",
        )
        for part, row in zip(parts, rows, strict=True)
    ]


def read_receivers(receivers: Features, relief: TerrainModel, default_height: float) -> Array:
    """The x, y and elevation of each receiver."""
    table = receivers.table
    if (several := shapely.get_num_coordinates(receivers.geometries) != 1).any():
        table.fail(
            int(several.argmax()), None, msg("it has several points. Split it (in QGIS: Multipart to singleparts).")
        )
    xyz = shapely.get_coordinates(receivers.geometries, include_z=True)
    height = table.numbers("height")
    note_if_elevations(receivers, height, relief, 25.0)
    absolute = heights.use_z(receivers, np.isnan(height) & relief.covers(xyz[:, :2]), relief, heights.RECEIVER)
    table.note_default(
        np.isnan(height) & ~absolute, "height", msg("{default_height:g} m", default_height=default_height)
    )
    xyz[~absolute, 2] = relief.sample(xyz[~absolute, :2]) + np.nan_to_num(height[~absolute], nan=default_height)
    return xyz
