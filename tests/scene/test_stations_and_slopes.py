"""Buildings that are no plain prisms: long ones on a slope, open roofs and platforms."""

import numpy as np
import pytest
import shapely
from helpers import extent, layer, lden, points, read_raster, track, traffic, write_dem

from railnoise_qgis import api


@pytest.fixture
def slope(tmp_path):
    return write_dem(tmp_path / "dem.tif", lambda x, y: 100 + 0.025 * x)


def test_a_terrace_on_a_slope_screens_like_its_houses(slope):
    scene = {"dem": slope, "receivers": points((-150, 40), (0, 40), (120, 40)), "reflections": 0}
    houses = layer([shapely.box(x, 25, x + 10, 35) for x in range(-200, 200, 10)], height=[7.0] * 40)
    terrace = layer([shapely.box(-200, 25, 200, 35)], height=[7.0])
    assert lden(buildings=terrace, **scene) == pytest.approx(lden(buildings=houses, **scene), abs=0.5)


def test_a_small_building_and_one_with_z_keep_one_roof(tmp_path):
    scene = {"dem": write_dem(tmp_path / "dem.tif", lambda x, y: 100 + 0.1 * np.clip(y - 20, 0, 99) + 0 * x)}
    scene["receivers"] = points((0, 60))
    house = shapely.box(-12, 20, 12, 45)
    level = lden(buildings=layer([shapely.force_3d(house, 107.06)]), **scene)
    assert lden(buildings=layer([house], height=[7.0]), **scene) == pytest.approx(level, abs=0.1)


def test_the_back_of_a_terrace_on_a_slope_is_quiet_at_both_ends(slope):
    buildings = layer([shapely.box(-200, 25, 200, 35)], height=[9.0], population=[100])
    table = api.facades(tracks=track(), traffic=traffic(), buildings=buildings, dem=slope, every_floor=True).table
    x, y = (shapely.get_coordinates(table.geometry) - shapely.get_coordinates(buildings.centroid)).T
    back = table["lden"][(y > 5) & (table["floor"] == 2) & (abs(x) < 150)]
    assert len(back) == 60
    assert np.ptp(back) < 3


def test_an_open_roof_is_no_wall_and_has_no_facades(caplog):
    buildings = layer(
        [shapely.box(-100, -2, 100, 8), shapely.box(200, 30, 210, 40)], height=[5.0] * 2, use=["Roof", "house"]
    )
    assert lden(buildings=buildings) == pytest.approx(lden(buildings=buildings[1:]))
    assert set(api.facades(tracks=track(), traffic=traffic(), buildings=buildings).table["building"]) == {1}
    assert "run through" not in caplog.text


def test_a_platform_is_a_low_hard_body_with_levels_over_it(tmp_path):
    shape = shapely.box(-100, 1.7, 100, 9)
    platform = layer([shape], use=["platform"])
    assert lden(buildings=platform) == pytest.approx(lden(barriers=layer([shape], height=[0.96])), abs=0.01)
    output = tmp_path / "map.tif"
    api.map(tracks=track(), traffic=traffic(), buildings=platform, extent=extent(0, 20, 0, 20), output=output)
    assert np.isfinite(read_raster(output)).all()


@pytest.mark.parametrize("edge", [0.5, -0.5])
def test_a_platform_that_is_drawn_into_the_track_is_cut_back(edge, caplog):
    drawn, clear = (layer([shapely.box(-200, y, 200, 7)], use=["platform"]) for y in (edge, 1.2))
    sides = points((0, 25), (0, -25))
    assert lden(buildings=drawn, receivers=sides) == pytest.approx(lden(buildings=clear, receivers=sides), abs=0.01)
    assert caplog.text.count("reach into a track") == 1


def test_a_platform_beside_a_viaduct_does_not_lie_on_the_street(caplog):
    high = track(bridge=["yes"], height=[8.0])
    assert lden(tracks=high, buildings=layer([shapely.box(-99, 1.7, 99, 7)], use=["platform"])) == lden(tracks=high)
    assert "beside a bridge" in caplog.text


def test_a_short_building_that_sinks_into_a_slope_is_named(tmp_path, caplog):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 100 + 0.25 * np.clip(y - 20, 0, 99) + 0 * x)
    lden(dem=dem, buildings=layer([shapely.box(20, 20, 35, 45)], height=[7.0]))
    assert "nearly vanish in the slope" in caplog.text


def test_the_facade_is_the_wall_behind_a_receiver_and_not_a_shed_below_it():
    house, shed = shapely.box(-10, 52, 10, 60), shapely.box(1, 48, 4, 52)
    scene = {"receivers": points((0, 50.1), height=[6.0]), "on_facade": True}
    with_shed = lden(buildings=layer([house, shed], height=[10.0, 2.5]), **scene)
    assert with_shed == pytest.approx(lden(buildings=layer([house], height=[10.0]), **scene), abs=0.5)
