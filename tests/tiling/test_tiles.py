import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from helpers import (
    X0,
    Y0,
    extent,
    layer,
    levels,
    line,
    points,
    read_raster,
    track,
    traffic,
    village,
    write_dem,
    write_vrt,
)

from railnoise_qgis import api
from railnoise_qgis.io.formats import windows
from railnoise_qgis.io.inputs import dem
from railnoise_qgis.tiling import plan
from railnoise_qgis.workflow import isophones


def hills(x, y):
    return 50 + 4 * np.sin(x / 70) * np.cos(y / 90)


def mapped(folder, **options):
    outputs = api.map(**options, output=folder / "map.tif", isophones=folder / "bands.gpkg").outputs
    return read_raster(outputs["output"]), gpd.read_file(outputs["isophones"], layer=0), outputs


@pytest.mark.parametrize("accuracy", ["draft", "standard"])
def test_the_result_does_not_depend_on_the_tiles(tmp_path, monkeypatch, accuracy):
    scene = village(1200) | {
        "dem": write_dem(tmp_path / "dem.tif", hills, (-300, -300, 1500, 700)),
        "accuracy": accuracy,
    }
    scene["ground"] = layer([shapely.Point(500, 200).buffer(300), shapely.box(400, 0, 900, 200)], g=[1, 0])
    whole, whole_bands, one = mapped(tmp_path / "one", **scene, tile_size=5000)
    monkeypatch.setattr(plan, "SHEET", 500.0)
    cut, cut_bands, many = mapped(tmp_path / "many", **scene, tile_size=170)
    assert (one["tiles"], many["tiles"] > 20) == (1, True)
    np.testing.assert_allclose(cut, whole, atol=2e-3)
    assert cut_bands.label.tolist() == whole_bands.label.tolist()
    assert cut_bands.symmetric_difference(whole_bands).area.max() < 5
    assert many["error_cells"] == pytest.approx(one["error_cells"], rel=0.1)


def test_isophones_that_are_written_in_sheets_have_no_seam(tmp_path, monkeypatch):
    monkeypatch.setattr("railnoise_qgis.assessment.isophones.CHUNK", 20)  # a sheet is made of whole chunks
    _, whole, _ = mapped(tmp_path / "one", **village(1200))
    monkeypatch.setattr(isophones, "SHEET", 40)
    _, cut, _ = mapped(tmp_path / "many", **village(1200))
    joined = cut.dissolve(["indicator", "lower"]).loc[list(zip(whole.indicator, whole.lower, strict=True))]
    assert len(cut) > 2 * len(whole)
    assert cut.area.sum() == pytest.approx(whole.area.sum(), abs=1e-3)
    assert joined.count_geometries().tolist() == whole.count_geometries().tolist()
    assert joined.length.to_numpy() == pytest.approx(whole.length, abs=1e-3)


def test_a_long_diagonal_line_reads_and_computes_only_what_is_near(tmp_path, monkeypatch):
    windows_read, read = [], dem.Dem._read
    monkeypatch.setattr(dem.Dem, "_read", lambda self, *cells: windows_read.append(z := read(self, *cells)) or z)
    relief = write_dem(tmp_path / "dem.tif", hills, (-500, -500, 60_500, 60_500), 50)
    rails = track([line((0, 0), (60_000, 60_000))])
    outputs = api.map(tracks=rails, traffic=traffic(), dem=relief, max_distance=20, output=tmp_path / "m.tif").outputs
    assert outputs["tiles"] < 3 * 60_000 / 1280 + 5
    assert outputs["cells"] == pytest.approx(rails.length[0] * 40 / 100, rel=0.15)
    assert np.median([z.size for z in windows_read]) < 40**2
    assert outputs["output"].stat().st_size < 2e6


def test_of_a_large_layer_only_the_near_features_are_read(tmp_path, monkeypatch):
    near, far = shapely.box(-40, 20, 40, 30), shapely.box(9000, 0, 9010, 10)
    layer([far, near], height=["tall", "12"]).to_crs(4326).to_file(tmp_path / "houses.gpkg")
    expected = levels(buildings=layer([near], height=[12])).lden
    rows, read = [], windows.open_features
    monkeypatch.setattr(windows, "open_features", lambda *given: rows.append(len(table := read(*given))) or table)
    monkeypatch.setattr(windows, "SMALL", 1)
    assert levels(buildings=tmp_path / "houses.gpkg").lden.to_numpy() == pytest.approx(expected, abs=0.01)
    assert rows == [1]


def test_a_fault_at_the_far_end_is_found_before_anything_is_computed(tmp_path):
    stages = []
    with pytest.raises(api.InputError, match="buildings, feature 0, field 'height': 'tall'"):
        api.map(
            tracks=track([line((0, 0), (30_000, 0))]),
            traffic=traffic(),
            buildings=layer([shapely.box(29_000, 10, 29_010, 20)], height=["tall"]),
            max_distance=30,
            output=tmp_path / "m.tif",
            progress=lambda stage, *_: stages.append(stage),
        )
    assert "Computing levels" not in stages
    assert not list(tmp_path.iterdir())


def test_a_dem_may_be_a_folder_of_tiles_or_a_vrt(tmp_path):
    (folder := tmp_path / "the & tiles").mkdir()
    for west, south in ((-600, -300), (0, -300), (-600, 0), (0, 0)):
        write_dem(folder / f"{west}_{south}.tif", hills, (west, south, west + 600, south + 300), nodata=-9999)
    write_vrt(tmp_path / "dem.vrt", sorted(folder.iterdir()))
    receivers = points((-3, 80), (250, -120))
    expected = levels(dem=write_dem(tmp_path / "whole.tif", hills), receivers=receivers).lden
    for source in (folder, tmp_path / "dem.vrt"):
        assert levels(dem=source, receivers=receivers).lden.tolist() == expected.tolist()
    write_dem(folder / "coarse.tif", hills, (600, 0, 900, 300), 10)
    with pytest.raises(api.InputError, match=r"coarse\.tif .* differ in their cell size"):
        levels(dem=folder)
    (tmp_path / "none").mkdir()
    with pytest.raises(api.InputError, match="holds no raster"):
        levels(dem=tmp_path / "none")


def test_the_log_estimates_a_long_run_before_it_starts(tmp_path, caplog):
    def stop(stage, *_):
        if stage == "Computing levels":
            raise KeyboardInterrupt

    caplog.set_level("INFO")
    with pytest.raises(KeyboardInterrupt):
        api.map(**village(), cell_size=2, extent=extent(0, 1000, 0, 200), output=tmp_path / "m.tif", progress=stop)
    (message,) = (message for message in caplog.messages if message.startswith("Computing"))
    assert "cells in " in message
    assert "Estimate: a time of about " in message
    assert "MB of disk space" in message


def test_cells_lie_where_the_raster_says(tmp_path):
    outputs = api.map(
        **village(), cell_size=7, tile_size=100, extent=extent(500, 800, 100, 300), output=tmp_path / "m.tif"
    ).outputs
    with rasterio.open(outputs["output"]) as raster:
        lden = raster.read(1)
        rows, columns = np.argwhere(np.isfinite(lden))[::41].T
        receivers = points(*np.transpose(raster.xy(rows, columns)) - (X0, Y0))
    assert levels(**village(), receivers=receivers).lden.to_numpy() == pytest.approx(lden[rows, columns], abs=2e-3)
