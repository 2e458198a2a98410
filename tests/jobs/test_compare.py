import numpy as np
import pandas as pd
import pytest
from helpers import points, read_raster, write_levels

from railnoise_qgis import api


def test_two_equal_maps_add_up_to_3_db_more_and_can_be_contoured(tmp_path):
    first = write_levels(tmp_path / "a.tif", np.full((4, 4), 57), ("lden", "lnight"))
    api.compare(first=first, second=first, operation="sum", output=tmp_path / "sum.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "sum.tif"), np.full((2, 4, 4), 60.0103), atol=1e-4)
    assert set(api.isophones(input=tmp_path / "sum.tif", output=tmp_path / "bands.gpkg").table["lower"]) == {60}


def test_road_noise_on_another_grid_is_added_to_the_band_that_it_is_for(tmp_path, caplog):
    rail = write_levels(tmp_path / "rail.tif", [[50, np.nan, 50, 50]], ("lden", "lnight"))
    road = write_levels(tmp_path / "road.tif", [[60] * 4 + [-99] * 2] * 2, ("",), cell=5)
    api.compare(first=rail, second=road, operation="sum", indicator="lnight", output=tmp_path / "sum.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "sum.tif"), [[[60.414, 60, 50, 50]]], atol=1e-3)
    assert "3 cells lack a level in one map" in caplog.text


def test_a_difference_is_the_second_less_the_first_in_the_same_place(tmp_path):
    first = write_levels(tmp_path / "a.tif", [[60, 61, 62]])
    second = write_levels(tmp_path / "b.tif", [[50, 65]], west=10)
    api.compare(first=first, second=second, output=tmp_path / "change.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "change.tif"), [[[np.nan, -11, 3]]])
    with pytest.raises(api.InputError, match="no cell with a level in common"):
        api.compare(first=first, second=write_levels(tmp_path / "c.tif", [[50]], west=500), output=tmp_path / "no.tif")


def test_people_gain_and_lose(tmp_path):
    places = [(10 * k, 0) for k in range(5)]
    first = points(*places, lden=[60, 60, 60, 60, None], people=[1, 10, 100, 1000, 10_000])
    second = points(*places, lden=[59, 60.9, 64, None, None], people=0).iloc[::-1].to_crs(3035)
    result = api.compare(first_facades=first, second_facades=second, summary=tmp_path / "summary.csv")
    assert (result.outputs["people_gain"], result.outputs["people_lose"]) == (1001, 100)
    assert list(result.table["change"][:3]) == [-1, 0.9, 4]
    assert pd.read_csv(tmp_path / "summary.csv")["people"].sum() == 11_111
