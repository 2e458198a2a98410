import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import (
    INDICATORS,
    extent,
    layer,
    levels,
    line,
    points,
    read_raster,
    source,
    table_of,
    track,
    traffic,
    village,
)
from stored import compare_with_fresh

from railnoise_qgis import api
from railnoise_qgis.engine.driver import Block
from railnoise_qgis.tiling.folder import Folder

OTHER = pd.concat(
    [traffic(train="high_speed", speed=300, night=0), traffic(track_id="u", train="tram", speed=40, day=900)]
)


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer"])
def test_other_traffic_needs_no_propagation(tmp_path, method):
    compare_with_fresh(tmp_path, village(700) | {"method": method}, OTHER)


@pytest.mark.parametrize("before", [1e-4, 0])
def test_a_quiet_screened_track_may_become_the_loud_one(tmp_path, before):
    rails = track([line((-400, 0), (400, 0)), line((-60, 260), (60, 240))], track_id=["t", "u"])
    houses = layer([shapely.box(x, 150, x + 24, 162) for x in range(-200, 200, 31)], height=[12] * 13)
    quiet = pd.concat([traffic(), traffic(track_id="u", day=before, evening=before, night=before)])
    loud = pd.concat([traffic(day=1e-3, evening=0, night=0), traffic(track_id="u", day=200, evening=50, night=90)])
    scene = {"tracks": rails, "traffic": quiet, "buildings": houses, "extent": extent(-150, 150, -40, 140)}
    compare_with_fresh(tmp_path, scene, loud, accuracy="fine")


def test_a_new_barrier_costs_only_the_tiles_in_its_reach(tmp_path):
    scene = village() | {"attenuation": tmp_path / "stored", "tile_size": 300, "cell_size": 20, "reflections": 0}
    tiles = api.map(**scene, output=tmp_path / "before.tif").outputs["tiles"]
    scene["barriers"] = pd.concat([layer([line((2200, 625), (2300, 655))], height=[4]), scene["barriers"]])
    reused = api.map(**scene, output=tmp_path / "after.tif").outputs["tiles_reused"]
    assert tiles - 6 <= reused < tiles
    api.map(**scene | {"attenuation": tmp_path / "new"}, output=tmp_path / "new.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "after.tif"), read_raster(tmp_path / "new.tif"), atol=1e-4)
    assert np.nanmax(read_raster(tmp_path / "before.tif") - read_raster(tmp_path / "after.tif")) > 3


def test_levels_keep_every_band_for_bridges_aerodynamic_noise_and_other_sources(tmp_path, monkeypatch):
    scene = {
        "tracks": track(bridge=["steel_10db"], track_transfer=["direct_fastening"], height=[15]),
        "traffic": traffic(),
        "sources": source(shapely.Point(30, 40), 60, height=2),
        "receivers": points((0, 12), (0, 60), (40, 300), height=[1.5, 30, 4]),
        "bands": True,
        "conditions": True,
        "accuracy": "fine",
    }
    levels(**scene, attenuation=tmp_path)
    scene |= {
        "traffic": traffic(train="high_speed", speed=320),
        "sources": source(shapely.Point(30, 40), 105, height=2),
    }
    fresh = levels(**scene).drop(columns=["geometry", "height"])
    monkeypatch.delattr(Block, "run")
    reused = levels(**scene, attenuation=tmp_path)[fresh.columns]
    np.testing.assert_allclose(reused[INDICATORS], fresh[INDICATORS], atol=0.05)
    np.testing.assert_allclose(reused, fresh, atol=0.15)


@pytest.mark.parametrize("kind", ["attenuation", "run_folder"])
def test_folders_of_format_1_are_opened_and_computed_again(tmp_path, kind, caplog):
    scene = {
        "tracks": track(),
        "traffic": traffic(),
        "buildings": layer([shapely.box(0, 20, 20, 30)], height=[9]),
        "barriers": layer([line((-50, 5), (0, 5))], height=[2]),
        "ground": layer([shapely.box(-90, 0, 90, 35)], g=[1]),
        "extent": extent(0, 40, 10, 50),
    }
    folder = shutil.copytree(Path(__file__).with_name("format_1") / kind, tmp_path / kind)
    (old,) = folder.glob("*.npz")
    assert Folder(folder).load(old.stem.removeprefix("tile-"))["built"].any()
    assert api.map(**scene, **{kind: folder}, output=tmp_path / "old.tif").outputs["tiles_reused"] == 0
    assert "has 1 tile from another version of RailNoise" in caplog.text
    assert old.exists()
    caplog.clear()
    assert api.map(**scene, **{kind: folder}, output=tmp_path / "old.tif").outputs["tiles_reused"] == 1
    assert "another version" not in caplog.text
    api.map(**scene, output=tmp_path / "new.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "old.tif"), read_raster(tmp_path / "new.tif"), atol=0.4)


def test_a_siding_that_is_heard_by_one_narrow_reflection_may_become_loud(tmp_path):
    api.sample(output=tmp_path)
    today = pd.read_csv(tmp_path / "traffic.csv", dtype=dict.fromkeys(["day", "evening", "night"], float))
    places = shapely.points([(501205.3, 5000402.96), (501215.69, 5000402.0), (501181.46, 5000411.87)])
    scene = {
        "scene": tmp_path / "scene.gpkg",
        "dem": tmp_path / "dem.tif",
        "receivers": gpd.GeoDataFrame(geometry=places, crs=gpd.read_file(tmp_path / "scene.gpkg", layer="tracks").crs),
        "max_distance": 800,
    }
    table_of(api.levels, **scene, traffic=today, attenuation=tmp_path / "stored")
    today.loc[today.track_id != "siding", ["day", "evening", "night"]] /= 1000
    reused = table_of(api.levels, **scene, traffic=today, attenuation=tmp_path / "stored")
    np.testing.assert_allclose(reused.lden, table_of(api.levels, **scene, traffic=today, accuracy="fine").lden, atol=1)
