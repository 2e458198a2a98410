import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import X0, Y0, extent, layer, seeded, track, traffic, write_dem
from hypothesis import given
from hypothesis import strategies as st

from railnoise_qgis import api
from railnoise_qgis.assessment import isophones
from railnoise_qgis.workflow import isophones as workflow


def contour(values, **options):
    rows, columns = values.shape
    with tempfile.TemporaryDirectory() as folder:
        raster = write_dem(
            Path(folder, "in.tif"), lambda x, y: values, (0, 0, 10 * columns, 10 * rows), 10, nodata=np.nan
        )
        outputs = api.isophones(input=raster, output=Path(folder, "out.gpkg"), **options).outputs
        return [gpd.read_file(outputs["output"], layer=k) for k in (0, 1)]


@pytest.mark.parametrize(
    ("level", "lower", "label"),
    [(54.5, 50, "50 to <55 dB"), (55, 55, "55 to <60 dB"), (59.95, 55, "55 to <60 dB"), (95, 80, "80 dB and over")],
)
def test_a_band_includes_its_lower_limit(level, lower, label):
    bands, lines = contour(np.full((3, 4), level))
    assert bands[["lower", "label"]].to_numpy().tolist() == [[lower, label]]
    assert bands.area.item() == pytest.approx(1200)
    assert lines.empty


@seeded
@given(
    st.integers(0, 2**32 - 1),
    st.integers(1, 30),
    st.integers(1, 30),
    st.sampled_from([7, 512]),
    st.sampled_from([0, 30]),
)
def test_bands_tile_the_data_and_agree_with_every_cell(seed, rows, columns, chunk, max_gap):
    dice = np.random.default_rng(seed)
    values = 35 + 2.5 * dice.integers(0, 21, (rows, columns))  # half of them exactly on a limit
    values[1:][dice.random((rows - 1, columns)) < 0.25] = np.nan
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isophones, "CHUNK", chunk)
        bands, _ = contour(values, max_gap=max_gap)
    assert bands.is_valid.all()
    assert bands.area.sum() == pytest.approx(bands.union_all().area, abs=1e-3)
    if max_gap == 0:
        assert bands.area.sum() == pytest.approx(100 * np.isfinite(values).sum(), abs=1e-3)
    row, column = np.nonzero(np.isfinite(values))
    centre, band = bands.sindex.query(shapely.points(X0 + 10 * column + 5, Y0 + 10 * (rows - row) - 5), "within")
    assert centre.tolist() == list(range(len(row)))
    assert bands.lower.to_numpy()[band].tolist() == np.minimum(values[row, column] // 5 * 5, 80).tolist()


def test_lines_lie_at_the_interpolated_level_on_the_bands_edges():
    bands, lines = contour(np.tile(51.0 + 2 * np.arange(4), (3, 1)) + 0.5)
    assert lines.level.tolist() == [55]
    assert lines.total_bounds - (X0, Y0, X0, Y0) == pytest.approx([22.5, 0, 22.5, 30])
    assert all(band.boundary.buffer(1e-6).contains(lines.geometry[0]) for band in bands.geometry)


@pytest.mark.parametrize("missing", [np.nan, -99])
def test_a_building_leaves_neither_hole_nor_halo(missing):
    values = np.full((12, 12), 67.0)
    values[3:8, 4:9] = values[:2, :3] = missing
    bands, _ = contour(values)
    assert bands.lower.tolist() == [65]
    assert bands.area.item() == pytest.approx(14_400)


def test_wide_voids_stay_empty():
    values = np.full((30, 30), 67.0)
    values[:, 15:] = np.nan
    assert contour(values)[0].area.item() == pytest.approx(45_000)


def test_a_map_has_bands_beneath_its_buildings_and_none_outside_its_area(tmp_path):
    area = shapely.box(-200, -50, 200, 250) - shapely.box(150, 100, 170, 250)
    api.map(
        tracks=track(),
        traffic=traffic(),
        buildings=layer([shapely.box(-85, 45, 85, 195)], height=[9]),
        area=layer([area]),
        extent=extent(-300, 300, -300, 300),
        band_limits=range(0, 90, 5),
        output=tmp_path / "map.tif",
        isophones=tmp_path / "bands.gpkg",
    )
    bands = gpd.read_file(tmp_path / "bands.gpkg", layer=0)
    assert bands.dissolve("indicator").area.to_dict() == pytest.approx(
        dict.fromkeys(["lden", "lday", "levening", "lnight"], area.area)
    )


def rough_levels(seed, rows, columns):
    """Hills with noise, a cliff over several bands, and voids."""
    dice, (y, x) = np.random.default_rng(seed), np.mgrid[:rows, :columns]
    values = 58 + 12 * np.sin(x / 9 + seed) * np.cos(y / 7) + dice.normal(0, 0.4, x.shape) + 14 * (x > 20 + y / 3)
    values[dice.random(x.shape) < 0.01] = values[:9, -12:] = np.nan
    return values


def farthest(one, other):
    """The greatest distance from any place on `one` to `other`, at steps of 0.5 m."""
    pieces = [np.stack([xy[:-1], xy[1:]], axis=1) for xy in map(shapely.get_coordinates, shapely.get_parts(other))]
    places = shapely.points(shapely.get_coordinates(shapely.segmentize(one, 0.5)))
    tree = shapely.STRtree(shapely.linestrings(np.concatenate(pieces)))
    return tree.query_nearest(places, return_distance=True)[1].max()


@pytest.mark.parametrize("seed", range(2))
def test_thinned_isophones_keep_within_a_quarter_cell_and_share_their_edges(monkeypatch, seed):
    monkeypatch.setattr(isophones, "CHUNK", 16)
    monkeypatch.setattr(workflow, "SHEET", 32)
    values = rough_levels(seed, 40, 60)
    full_bands, full_lines = contour(values, max_gap=0)
    monkeypatch.setattr(isophones, "SMALL", 0)
    bands, lines = contour(values, max_gap=0)
    assert lines.count_coordinates().sum() < full_lines.count_coordinates().sum() / 3
    assert lines.count_geometries().tolist() == full_lines.count_geometries().tolist()
    for thin, full in zip(lines.geometry, full_lines.geometry, strict=True):
        assert max(farthest(thin, full), farthest(full, thin)) <= 2.5 + 1e-5
    assert bands.is_valid.all()
    assert shapely.coverage_is_valid(bands.geometry.to_numpy())
    assert bands.union_all().symmetric_difference(full_bands.union_all()).area < 1e-6
    outline = bands.union_all().boundary
    for level, own in lines.groupby("level"):
        edge = bands[bands.lower >= level].union_all().boundary.difference(outline)
        assert edge.symmetric_difference(own.union_all()).length < 1e-6
    row, column = np.nonzero(np.isfinite(values))
    centre, band = bands.sindex.query(shapely.points(X0 + 10 * column + 5, Y0 + 10 * (40 - row) - 5), "within")
    assert centre.tolist() == list(range(len(row)))
    assert bands.lower.to_numpy()[band].tolist() == np.minimum(values[row, column] // 5 * 5, 80).tolist()


def test_the_bands_around_a_point_source_keep_their_areas(monkeypatch):
    monkeypatch.setattr(isophones, "SMALL", 0)
    distances = 10 * np.hypot(*np.mgrid[-60:60, -60:60] + 0.5)
    bands, _ = contour(100 - 20 * np.log10(distances), band_limits=[45, 50, 55, 60])
    discs = np.pi * 10 ** ((100 - bands.lower.to_numpy()) / 10)
    assert bands.area.to_numpy() == pytest.approx(discs - np.append(discs[1:], 0), rel=0.03)
