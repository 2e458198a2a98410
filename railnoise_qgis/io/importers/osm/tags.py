"""The values of tags."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

FOOT, MILE = 0.3048, 1.609344  # m, km


def numbers(texts: pd.Series, most: float, units: dict[str, float] | None = None) -> pd.Series:
    """The greatest of the values in each tag. NaN for words, unknown units and what cannot be."""
    factors = {"": 1.0} | (units or {})

    def parse(text: str) -> float:
        found = [re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*(\D*?)\s*", item) for item in text.casefold().split(";")]
        values = [float(own[1].replace(",", ".")) * factors[own[2]] for own in found if own and own[2] in factors]
        return max((value for value in values if 0 < value <= most), default=np.nan)

    return texts.map(parse).astype(float)


def metres(texts: pd.Series, most: float) -> pd.Series:
    """Lengths, up to `most` [m]."""
    in_feet = texts.map(
        lambda text: re.sub(r"(\d+)' ?(\d+)(\\?\")?", lambda own: f"{int(own[1]) + int(own[2]) / 12} ft", text)
    )
    return numbers(in_feet, most, {"m": 1, "cm": 0.01, "ft": FOOT, "'": FOOT})


def is_set(texts: pd.Series) -> pd.Series:
    """Where a tag has any value but 'no'."""
    return ~texts.isin(["", "no"])


def layer_of(features: gpd.GeoDataFrame, **fields: Any) -> gpd.GeoDataFrame:
    """The features with their ids, and these fields in place of their tags."""
    own = {name: value.loc[features.index] if isinstance(value, pd.Series) else value for name, value in fields.items()}
    return features[["osm_id", "geometry"]].assign(**own).reset_index(drop=True)
