import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from helpers import levels


@pytest.mark.parametrize(
    ("name", "order", "median", "p90"),
    [("geneva", 0, 0.5, 2), ("orsay", 0, 1, 3), ("geneva", 1, 1, 3), ("orsay", 1, 1, 3)],
)
def test_towns_agree_with_noisemodelling(shared, name, order, median, p90):
    folder = shared / "scenes" / name
    peer = pd.read_csv(folder / "peer_levels_fine.csv").query(f"reflection_order == {order} and LAeq >= 30")
    crs = json.loads((folder / "peer.json").read_text())["crs"]
    roles = {"buildings", "barriers", "ground"} & set(gpd.list_layers(folder / "scene.gpkg").name)
    found = levels(
        sources=folder / "peer_sources.gpkg",
        receivers=gpd.GeoDataFrame(geometry=gpd.points_from_xy(peer.x, peer.y), crs=crs),
        dem=folder / "dem.tif" if (folder / "dem.tif").exists() else None,
        favourable=0.5,
        max_distance=800,
        reflections=order,
        **dict.fromkeys(roles, folder / "scene.gpkg"),
    )
    errors = np.abs(found.lday.to_numpy() - peer.LAeq.to_numpy())
    assert (np.quantile(errors, [0.5, 0.9]) <= [median, p90]).all()
