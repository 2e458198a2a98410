"""A straight track over flat ground, with a microphone beside its middle."""

from typing import Any, cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from railnoise_qgis import api
from railnoise_qgis.arrays import Array
from railnoise_qgis.scene.gauge import RAIL_HEAD_HEIGHT

X, Y, CRS = 700_000, 6_600_000, "EPSG:2154"
HALF_LENGTH = 500  # m of track to each side of the microphone
REACH = 600  # m


def scene(names: list[str], distance: float, over_rail: float, **fields: object) -> dict[str, Any]:
    """A track of each name, out of the others' reach, with a receiver at these metres from its centre and rail head."""
    ys = Y + 3 * REACH * np.arange(len(names))
    lines = [shapely.LineString([(X - HALF_LENGTH, y), (X + HALF_LENGTH, y)]) for y in ys]
    heights = {"height": np.full(len(names), over_rail + RAIL_HEAD_HEIGHT)}
    return {
        "tracks": gpd.GeoDataFrame({"track_id": names, **fields}, geometry=lines, crs=CRS),
        "receivers": gpd.GeoDataFrame(heights, geometry=shapely.points(np.full(len(ys), X), ys + distance), crs=CRS),
        "max_distance": REACH,
    }


def hourly_levels(flows: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """The result of `levels` by day, for flows with a `track_id`, `train`, `speed` and trains `per_hour`."""
    traffic = flows.assign(day=12 * flows["per_hour"], evening=0, night=0).drop(columns="per_hour")
    return cast(pd.DataFrame, api.levels(traffic=traffic, periods=(6, 18, 22), accuracy="fine", **options).table)


def energy_mean(decibels: Any, axis: int | None = None) -> Array:
    return 10 * np.log10(np.mean(10 ** (np.asarray(decibels, float) / 10), axis=axis))


def signed(decibels: Any) -> str:
    return f"{round(float(decibels), 1) + 0.0:+.1f}"
