import os
import subprocess

import geopandas as gpd
import numba
import numpy as np
import pandas as pd
import pytest
from helpers import COMMAND, INDICATORS

from railnoise_qgis import api
from railnoise_qgis.jit.bands import decay, load, maximum, minimum, splat, sqrt, store, total, where_above


@numba.njit
def apply_all(x, out):
    value = load(x, 0)
    store(out, 0, (2 * value - 1.5) / (value + splat(1.0)))
    store(out, 1, maximum(minimum(sqrt(value), 3.0), 0.5))
    store(out, 2, where_above(value, 2.0, value, -1.0))
    store(out, 3, decay(value))
    return total(value)


def test_vector_operations_agree_with_numpy():
    x = np.array([0, 0.01, 0.35, 1, 2.5, 9.9, 23, 50], np.float32)
    out = np.zeros((4, 8), np.float32)
    assert apply_all(x, out) == pytest.approx(x.sum())
    expected = [(2 * x - 1.5) / (x + 1), np.clip(np.sqrt(x), 0.5, 3), np.where(x > 2, x, -1), np.exp(-x.astype(float))]
    np.testing.assert_allclose(out, expected, rtol=1e-5)


@pytest.mark.parametrize(
    "method",
    [
        {},
        {"method": "sonrail", "weather": "neutral", "max_distance": 60, "reflection_distance": 25, "diffuse_order": 2},
    ],
)
def test_uncompiled_kernels_give_the_same_levels(tmp_path, method):
    """Uncompiled, numpy checks every index, which the compiled kernels do not."""
    town = api.sample(output=tmp_path).outputs
    options = {name: town[name] for name in ("scene", "traffic", "dem")} | {"accuracy": "draft", "max_distance": 200}
    if method:
        place = gpd.points_from_xy([500_880], [5_000_540])
        gpd.GeoDataFrame(geometry=place, crs="EPSG:32631").to_file(tmp_path / "near.gpkg")
        options |= method | {"receivers": tmp_path / "near.gpkg"}
    compiled = api.levels(output=tmp_path / "compiled.csv", **options).table
    words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run([COMMAND, "levels", *words, "--output", tmp_path / "plain.csv"], env=environment, check=True)
    assert compiled["lden"].notna().sum() >= (1 if method else 4)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "plain.csv")[INDICATORS], compiled[INDICATORS], atol=0.02)
