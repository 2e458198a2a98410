import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import INDICATORS, X0, Y0, extent, layer, levels, line, points, track, traffic

import railnoise_qgis
from railnoise_qgis import api


def test_a_cell_holds_the_level_at_its_centre(tmp_path):
    scene = {
        "tracks": track(),
        "traffic": traffic(),
        "buildings": layer([shapely.box(0, 20, 40, 40)], height=[3]),
        "temperature": 9,
    }
    result = api.map(**scene, cell_size=20, extent=extent(-33, 75, 1, 59), output=tmp_path / "map.tif")
    with rasterio.open(result.outputs["output"]) as raster:
        assert raster.bounds == (X0 - 40, Y0, X0 + 80, Y0 + 60)
        assert list(raster.descriptions) == INDICATORS
        assert (raster.dtypes[0], raster.profile["tiled"], raster.profile["compress"]) == ("float32", True, "deflate")
        cells, tags = raster.read(masked=True), raster.tags()
    assert np.argwhere(cells.mask[0]).tolist() == [[1, 2], [1, 3]]
    assert result.outputs["cells"] == 16
    assert cells[:, 0, 2].data == pytest.approx(
        levels(**scene, receivers=points((10, 50)))[INDICATORS].to_numpy()[0], abs=0.001
    )
    assert (tags["RAILNOISE_METHOD"], tags["RAILNOISE_VERSION"]) == ("cnossos", railnoise_qgis.__version__)
    assert tags["RAILNOISE_FORMAT"] == "1"
    assert json.loads(tags["RAILNOISE_SETTINGS"])["temperature"] == 9


def test_by_default_the_map_covers_all_in_reach_and_no_more(tmp_path):
    rails = track([line((0, 0), (3000, 2800))])  # more than one tile each way
    api.map(tracks=rails, traffic=traffic(), max_distance=50, output=tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.bounds == (X0 - 50, Y0 - 50, X0 + 3050, Y0 + 2850)
        heard = ~raster.read(1, masked=True).mask.ravel()
        centres = shapely.points(*raster.xy(*np.indices(raster.shape).reshape(2, -1)))
    assert np.array_equal(heard, shapely.dwithin(rails.geometry[0], centres, 50))


def test_progress_rises_to_the_end(tmp_path):
    reports = []
    api.map(
        tracks=track(),
        traffic=traffic(),
        max_distance=60,
        output=tmp_path / "m.tif",
        progress=lambda *r: reports.append(r),
    )
    shares = [share for stage, share, _ in reports if stage == "Computing levels"]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize("failing", ["Computing levels", "Drawing isophones"])
def test_a_failed_run_leaves_the_old_files_whole(tmp_path, failing):
    outputs = {"output": tmp_path / "map.tif", "isophones": tmp_path / "bands.gpkg"}
    api.map(tracks=track(), traffic=traffic(), max_distance=20, **outputs)
    old = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def fail(stage, share, seconds_left):
        if stage == failing and share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.map(tracks=track(), traffic=traffic(), max_distance=60, progress=fail, **outputs)
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.name != "map.tif.tiles"} == old


@pytest.mark.parametrize("suffix", [".csv", ".gpkg"])
def test_receivers_keep_their_order_and_fields(tmp_path, suffix):
    receivers = points((0, 200), (0, 5000), (0, 20), name=["far", "deaf", "near"], fid=[7, 7, 3], Lden=[1, 2, 3])
    output = api.levels(
        tracks=track(), traffic=traffic(), receivers=receivers, bands=True, output=tmp_path / f"r{suffix}"
    ).outputs["output"]
    table = pd.read_csv(output) if suffix == ".csv" else gpd.read_file(output)
    assert list(table.columns[:8]) == ["name", "fid", "Lden_input", *INDICATORS, "lday_63"]
    assert table.name.tolist() == ["far", "deaf", "near"]
    assert table.lnight_8000.isna().tolist() == [False, True, False]
    assert table.lden[2] > table.lden[0]


def test_the_sample_uses_every_layer_and_maps_without_a_warning(tmp_path, caplog):
    town = api.sample(output=tmp_path / "the tôwn").outputs
    assert set(gpd.list_layers(town["scene"]).name) == {
        "tracks",
        "buildings",
        "barriers",
        "ground",
        "forest",
        "sources",
        "receivers",
    }
    inputs = {name: town[name] for name in ("scene", "traffic", "dem")}
    result = api.map(**inputs, cell_size=50, output=tmp_path / "map.tif", picture=tmp_path / "map.png")
    assert 65 < result.outputs["highest_lden"] < 90
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert api.levels(**inputs, output=tmp_path / "levels.csv").table.lden.notna().all()
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_map_states_its_own_error(tmp_path):
    town = api.sample(output=tmp_path).outputs
    inputs = {name: town[name] for name in ("scene", "traffic", "dem")}
    outputs = api.map(
        **inputs, accuracy="draft", extent="500750,501350,5000250,5000850", cell_size=7.5, output=tmp_path / "m.tif"
    ).outputs
    with rasterio.open(outputs["output"]) as raster:
        lden, tags = raster.read(1), raster.tags()
        rows, columns = np.argwhere(lden > 30)[::37].T
        cells = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*raster.xy(rows, columns)), crs=raster.crs)
    fine = api.levels(**inputs, receivers=cells, accuracy="fine", output=tmp_path / "fine.csv").table.lden
    true = np.quantile(np.abs(lden[rows, columns] - fine), [0.5, 0.95])
    assert [outputs["error_median"], outputs["error_p95"]] == pytest.approx(true, rel=0.5)
    assert (float(tags["RAILNOISE_ERROR_P95"]), int(tags["RAILNOISE_ERROR_CELLS"])) == (
        outputs["error_p95"],
        outputs["error_cells"],
    )
