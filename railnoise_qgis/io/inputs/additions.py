"""Add the features of further layers to an input, as a study's variant does."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.errors import count
from ...core.feedback import log
from ...core.messages import msg
from ..crs import reproject
from ..formats import quantities
from ..formats.layers import FieldMapping, open_features, split_source
from ..formats.repairs import HEIGHTS
from ..formats.table import Table
from ..formats.text import field_key
from ..formats.unknowns import empty_unknown


def mapping_for(role: str, mapping: FieldMapping, names: Sequence[str]) -> FieldMapping:
    """The part of a mapping that fits an added layer with fields of these `names`. Its other fields have our names."""
    known = set(map(field_key, names))
    return {role: {ours: theirs for ours, theirs in mapping.get(role, {}).items() if field_key(theirs) in known}}


def with_added(role: str, first: Table | None, sources: Sequence[str], mapping: FieldMapping) -> gpd.GeoDataFrame:
    """A layer and those that are added to it as one, in the first one's CRS, and with our names for its fields.

    The first one's features keep their ids, and the others count on from there.
    """
    frames = [] if first is None else [_in_our_words(first, mapping.get(role, {}))]
    for source in sources:
        with log.muted():
            names = open_features(role, source, {}, with_fields=False).field_names
        own = mapping_for(role, mapping, names)
        frame = _in_our_words(open_features(role, source, own), own[role])
        if frames:
            start = max((int(before.index.max()) + 1 for before in frames if len(before)), default=1)
            frame.index = pd.RangeIndex(start, start + len(frame))
        frames.append(frame)
        log.info(
            msg(
                "{role}: {name} adds {features}, which count from {first} on.",
                role=role,
                name=Path(split_source(source)[0]).name,
                features=count(len(frame), "feature"),
                first=frame.index.min() if len(frame) else 1,
            )
        )
    crs = frames[0].crs.to_2d()
    placed = [own.set_geometry(reproject(own.geometry.to_numpy(), own.crs, crs, role), crs=crs) for own in frames]
    return pd.concat([own for own in placed if len(own)] or placed[:1])


def _in_our_words(table: Table, mapped: Mapping[str, str]) -> gpd.GeoDataFrame:
    """A column that is mapped to one field counts for that alone."""
    for name in HEIGHTS.get(table.layer.name, ()):
        empty_unknown(table, name)
    columns, claimed = {}, {table.column(name) for name in mapped}
    for field in table.layer.fields:
        if (column := table.column(field.name)) and (field.name in mapped or column not in claimed):
            is_number = bool(field.unit) or np.isfinite(field.least)
            columns[field.name] = quantities.in_unit(table, field.name, False)[0] if is_number else table.frame[column]
    ours = {name for field in table.layer.fields for name in (field.name, *field.aliases)}
    spare = [name for name in table.spare_names if field_key(name) not in ours]
    return table.frame[[*spare, "geometry"]].assign(**columns)
