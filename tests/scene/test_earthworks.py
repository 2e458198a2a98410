"""The vertical alignment and the formation, held to the same site on a DEM that shows it rightly."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import X0, Y0, layer, lden, line, points, track, traffic, write_dem

from railnoise_qgis import api
from railnoise_qgis.scene.formation import BuiltTerrain
from railnoise_qgis.scene.terrain import FlatTerrain, elevations

BESIDE = points((0, 30), (0, 50), (0, 100))
BOUNDS = (-600, -100, 600, 150)


def cutting(x, y):
    return 100 + np.clip((abs(y) - 4) / 1.5, 0, 6)


def bank(x, y):
    return 100 + np.clip(6 - (abs(y) - 4) / 1.5, 0, 6)


def coarse(path, shape, cell, shift=0.0):
    """A DEM whose cells hold the mean of the shape."""
    steps = cell * (np.arange(10) - 4.5) / 10
    bounds = np.add(BOUNDS, (0, shift, 0, shift))
    return write_dem(path, lambda x, y: np.mean([shape(x, y + step) for step in steps], axis=0), bounds, cell)


def barrier(y, height, **fields):
    return layer([line((-500, y), (500, y))], height=[height], absorption=[0.85], **fields)


def rail_heads(tmp_path, shape, tracks=None, cell=2, **options):
    """The x and z along the open track."""
    dem, model = write_dem(tmp_path / "dem.tif", shape, BOUNDS, cell), tmp_path / "model.gpkg"
    options = {"tracks": track() if tracks is None else tracks, "traffic": traffic()} | options
    said = api.check(dem=dem, model=model, **options).outputs["listing"]
    lines = gpd.read_file(model, layer="rail_heads").query("carried_by != 'tunnel'").segmentize(5)
    x, _, z = shapely.get_coordinates(lines, include_z=True).T
    return x - X0, z, said


@pytest.mark.parametrize("width", [8, 14, 40])
@pytest.mark.parametrize("rise", [6, -5])
def test_track_keeps_its_grade_under_and_over_a_road(tmp_path, width, rise):
    x, z, said = rail_heads(tmp_path, lambda x, y: 100 + 0.015 * x + rise * (abs(x) < width / 2))
    assert z == pytest.approx(100.2 + 0.015 * x, abs=0.15)
    assert f"({X0:.0f}, {Y0:.0f})" in said or width > 20


@pytest.mark.parametrize("skew", [0, 1])
def test_a_road_bridge_in_the_dem_adds_no_sound(tmp_path, skew):
    clean = write_dem(tmp_path / "clean.tif", cutting, BOUNDS, 1)
    bridged = write_dem(
        tmp_path / "dem.tif", lambda x, y: np.where(abs(x - skew * y) < 7, 106, cutting(x, y)), BOUNDS, 1
    )
    change = lden(dem=bridged, receivers=BESIDE) - lden(dem=clean, receivers=BESIDE)
    assert ((change > -1) & (change < 0.2)).all()  # what is left of a skew bridge beside the track screens a little


@pytest.mark.parametrize("cell", [1, 10])
def test_track_does_not_climb_the_hill_before_a_portal(tmp_path, cell):
    tracks = track([line((-500, 0), (0, 0)), line((0, 0), (500, 0))], tunnel=[0, 1])
    _, z, said = rail_heads(tmp_path, lambda x, y: 100 + np.clip(0.5 * (x + 12), 0, 40), tracks, cell)
    assert z == pytest.approx(100.2, abs=0.15)
    assert "0 warnings" in said


def test_a_real_vertical_curve_is_followed(tmp_path):
    """From +2 % to -2 % with a radius of 5 km."""

    def crest(x, y=0):
        return 100 - np.where(abs(x) < 100, x**2 / 10_000, 0.02 * abs(x) - 1)

    x, z, said = rail_heads(tmp_path, crest)
    assert z == pytest.approx(crest(x) + 0.2, abs=0.1)
    assert "leave the DEM" not in said


@pytest.mark.parametrize(
    ("train", "fields", "steepest"), [("intercity", {}, 0.04), ("tram", {}, 0.1), ("tram", {"max_gradient": [2]}, 0.02)]
)
def test_the_gradient_is_a_railways_or_a_tramways(tmp_path, train, fields, steepest):
    options = {"tracks": track(**fields), "traffic": traffic(train=train, speed=50)}
    x, z, _ = rail_heads(tmp_path, lambda x, y: 100 + np.clip(0.2 * x, -8, 8), **options)
    assert np.abs(np.diff(z) / np.diff(x)).max() == pytest.approx(steepest, rel=0.05)


def test_a_mountain_line_keeps_its_gradient_and_is_named(tmp_path):
    x, z, said = rail_heads(tmp_path, lambda x, y: 100 + 0.07 * x)
    assert z == pytest.approx(100.2 + 0.07 * x, abs=0.05)
    assert "climb by up to 7%" in said
    assert "climb" not in rail_heads(tmp_path, lambda x, y: 100 + 0.07 * x, track(max_gradient=[8]))[2]


def test_two_tracks_on_a_coarse_hillside_lie_at_one_level(tmp_path):
    tracks = track([line((-500, y), (500, y)) for y in (-2, 2)])
    assert np.ptp(rail_heads(tmp_path, lambda x, y: 100 + 0.3 * y, tracks, 10)[1]) < 0.15


@pytest.mark.parametrize(("cell", "shift", "z"), [(10, 5, None), (10, 0, 106.2), (25, 0, 106.2), (25, 12.5, 106.2)])
def test_a_barrier_on_an_embankment_needs_no_fine_dem(tmp_path, cell, shift, z):
    tracks = track([line((-500, 0, z), (500, 0, z))]) if z else track()
    scene = {"tracks": tracks, "barriers": barrier(3.5, 2.5), "receivers": BESIDE[1:]}
    right = lden(dem=write_dem(tmp_path / "fine.tif", bank, BOUNDS, 0.5), **scene)
    assert lden(dem=coarse(tmp_path / "dem.tif", bank, cell, shift), **scene) == pytest.approx(right, abs=1.0)


@pytest.mark.parametrize(("shape", "z"), [(bank, 106.2), (lambda x, y: np.minimum(cutting(x, y), 102.5), 100.2)])
def test_a_planned_line_gets_its_earthworks(tmp_path, shape, z):
    scene = {"tracks": track([line((-500, 0, z), (500, 0, z))]), "receivers": BESIDE}
    untouched = write_dem(tmp_path / "dem.tif", lambda x, y: shape(x, 99), BOUNDS, 1)
    right = lden(dem=write_dem(tmp_path / "built.tif", shape, BOUNDS, 1), **scene)
    assert lden(dem=untouched, **scene) == pytest.approx(right, abs=0.3)


def test_track_with_a_height_lies_on_an_embankment(tmp_path):
    right = lden(dem=write_dem(tmp_path / "dem.tif", bank, np.add(BOUNDS, 0.5), 1), receivers=BESIDE)
    assert lden(tracks=track(height=[6.2]), receivers=BESIDE) == pytest.approx(right, abs=0.3)


def test_a_barrier_counts_from_the_terrain_unless_it_is_measured_from_the_rail(caplog):
    scene = {"tracks": track(height=[6.2]), "receivers": BESIDE}
    by_rail = lden(barriers=barrier(3.5, 2.0, above_rail=["yes"]), **scene)
    assert by_rail == pytest.approx(lden(barriers=barrier(3.5, 8.2), **scene), abs=0.01)
    assert "under the rails" not in caplog.text
    assert lden(barriers=barrier(3.5, 2.0), **scene) == pytest.approx(lden(**scene), abs=0.1)
    assert "under the rails" in caplog.text


def test_a_barrier_with_no_rail_to_count_from_is_named(caplog):
    assert lden(barriers=barrier(70, 3, above_rail=[1])) == pytest.approx(lden(barriers=barrier(70, 3)))
    assert "no open track within 50 m" in caplog.text


def test_the_formation_is_alike_in_every_window_and_on_any_heading():
    heading = np.array([0.8, 0.6])
    lines = np.array([shapely.LineString([(*(-2000 * heading), 4.2), (*(2000 * heading), 4.2)])])
    relief = BuiltTerrain(FlatTerrain(), lines, np.array([4.0]), np.array([False]))
    along, across = np.random.default_rng(1).uniform((-1900, -15), (1900, 15), (4000, 2)).T
    xy = along[:, None] * heading + across[:, None] * (-0.6, 0.8)
    assert relief.sample(xy) == pytest.approx(np.clip(4 - (abs(across) - 4) / 1.5, 0, 4), abs=0.3)
    assert elevations(relief.window((-1700, -1300, 1700, 1300)), xy) == pytest.approx(relief.sample(xy), abs=1e-6)
