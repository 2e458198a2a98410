"""The figures that Annex VI of Directive 2002/49/EC asks for, as read in Spain's Real Decreto 1513/2005."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Array
from .exposure import Bands, count_exposed

FIGURES = ["people", "dwellings", "schools", "hospitals", "area_km2"]


def by_band(facades: pd.DataFrame, indicator: str, bands: Bands) -> pd.DataFrame:
    """The FIGURES of each band (1.5, 1.6, 2.5 and 2.6). Dwellings and area are not asked for, and are NaN."""
    return count_exposed(facades, indicator, bands).assign(dwellings=np.nan, area_km2=np.nan)[FIGURES]


def cumulative(facades: pd.DataFrame, bands: Bands, square_km: Array, levels: Sequence[float]) -> pd.DataFrame:
    """The FIGURES from each of some `levels` [dB] of Lden upward (2.7), which are among the limits of the bands.

    square_km: the area [km²] of each band, or NaN without a map
    """
    table = count_exposed(facades, "lden", bands).assign(area_km2=square_km)
    return pd.DataFrame([table.loc[table["lower"] >= level, FIGURES].sum(min_count=1) for level in levels])
