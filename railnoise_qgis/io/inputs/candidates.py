"""Read the lines on which a barrier may stand, and lay a design out as a layer of barriers."""

import itertools
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...arrays import Array
from ...assessment.barrier_rules import Chain, Rules
from ...assessment.panels import Panels, cut_panels
from ...core.errors import InputError
from ...core.messages import msg
from ..formats.layers import Features
from ..formats.table import Table
from ..schema import LAYERS

MAX_PANELS = 1000
ADJOINS = 2.0  # m; a panel that ends so near to an existing barrier continues it


@dataclass(frozen=True)
class Candidates:
    """Panels, each with its `fields` as a barrier, its greatest height, and its cost per m2 and per metre."""

    panels: Panels
    fields: pd.DataFrame
    most_heights: Array
    area_costs: Array
    length_costs: Array
    existing: gpd.GeoDataFrame

    def costs(self, heights: Array) -> Array:
        """The cost (panel, height), which is infinite above a panel's greatest height."""
        per_metre = self.area_costs[:, None] * heights + self.length_costs[:, None] * (heights > 0)
        allowed = heights <= self.most_heights[:, None] + 1e-9
        return np.where(allowed, shapely.length(self.panels.lines)[:, None] * per_metre, np.inf)

    def rules(self, heights: Array, least_length: float, jump: float, step: float, tracks: Array) -> Rules:
        """The rules for walls of these `heights`, which rise by `step` metres and `jump` at most."""
        lines, lengths = self.panels.lines, shapely.length(self.panels.lines)
        chains, existing = [], shapely.union_all(self.existing.geometry.to_numpy())
        for run in self.panels.in_order(self.most_heights >= heights[1] - 1e-9):
            first, last = shapely.dwithin(shapely.boundary(lines[run[[0, -1]]]), existing, ADJOINS)
            chains.append(Chain(run, lengths[run], (bool(first), bool(last))))
        pairs = [pair for chain in chains for pair in itertools.pairwise(chain.panels)]
        neighbours = np.array(pairs, int).reshape(-1, 2)
        # At half of what one panel saves by a step, a dip of one panel is not worth its two steps.
        prices = 0.5 * step * (lengths * self.area_costs)[neighbours].mean(axis=1) * (least_length > 0)
        return Rules(
            chains, least_length, neighbours, max(int(jump / step + 1e-9), 1), prices, self.panels.alternatives(tracks)
        )

    def layer(self, heights: Array) -> gpd.GeoDataFrame:
        """The panels that have a height, after the barriers that exist."""
        lengths = shapely.length(self.panels.lines)
        new = self.fields.assign(height=heights, status="new", area=(lengths * heights).round(3))
        new["cost"] = (lengths * (self.area_costs * heights + self.length_costs)).round(3)
        new = gpd.GeoDataFrame(new, geometry=self.panels.lines, crs=self.existing.crs)[heights > 0]
        return pd.concat([self.existing, new], ignore_index=True) if len(self.existing) else new.reset_index(drop=True)


def _barrier_fields(table: Table) -> pd.DataFrame:
    """A layer's fields of a barrier, under our names."""
    own = [field.name for field in table.layer.fields if table.has(field.name)]
    names = [field.name for field in LAYERS["barriers"].fields if field.name in own]
    values = {name: table.texts(name) if name in ("on_deck", "above_rail") else table.numbers(name) for name in names}
    return pd.DataFrame(values, index=range(len(table)))


def read_candidates(
    candidates: Features, barriers: Features | None, crs: pyproj.CRS, longest: float, defaults: dict[str, float]
) -> Candidates:
    """`defaults` stand for the fields `max_height`, `cost`, `base_cost` and `absorption` where they are empty."""
    table, (lines, rows) = candidates.table, candidates.parts()
    if not len(lines):
        raise InputError(msg("candidates: the layer has no line. Draw where a barrier may stand."))
    if (number := shapely.length(lines).sum() / longest) > MAX_PANELS:
        raise InputError(
            msg(
                "candidates: they make {number:,.0f} panels, and the limit is {max_panels:,}. Use longer panels "
                "(--panel-length), or design one stretch at a time.",
                number=number,
                max_panels=MAX_PANELS,
            )
        )
    panels, values = cut_panels(shapely.force_2d(lines), longest), {}
    for name, default in defaults.items():
        table.note_default(np.isnan(table.numbers(name)), name, f"{default:g}")
        values[name] = np.nan_to_num(table.numbers(name), nan=default)[rows[panels.candidate]]
    fields = (
        _barrier_fields(table)
        .iloc[rows[panels.candidate]]
        .reset_index(drop=True)
        .assign(absorption=values["absorption"])
    )
    existing = gpd.GeoDataFrame(geometry=[], crs=crs)
    if barriers is not None:
        own = _barrier_fields(barriers.table).assign(status="existing")
        existing = gpd.GeoDataFrame(own, geometry=barriers.geometries, crs=crs)
    most_heights = np.minimum(values["max_height"], defaults["max_height"])
    return Candidates(panels, fields, most_heights, values["cost"], values["base_cost"], existing)
