import logging

import numpy as np
import pytest
import shapely
from helpers import layer, lden, levels, line, points, source, track, write_dem

from railnoise_qgis.api import InputError

HOUSE, WALL, RAILS = shapely.box(-60, 20, 60, 30), line((-200, 8), (200, 8)), line((-500, 0), (500, 0))


@pytest.fixture
def plateau(tmp_path):
    return write_dem(tmp_path / "dem.tif", lambda x, y: 940.0)


def with_z(geometry, z):
    return shapely.force_3d(geometry, z)


def make(role, geometry, **fields):
    return {role: track([geometry], **fields) if role == "tracks" else layer([geometry], **fields)}


FEATURES = [
    ("tracks", RAILS),
    ("buildings", HOUSE),
    ("barriers", WALL),
    ("barriers", WALL.buffer(0.5)),
    ("receivers", shapely.Point(0, 50)),
]


@pytest.mark.parametrize(("role", "geometry"), FEATURES)
def test_z_is_absolute_and_height_wins(plateau, role, geometry):
    by_height = lden(dem=plateau, **make(role, geometry, height=[6]))
    assert lden(dem=plateau, **make(role, with_z(geometry, 946))) == pytest.approx(by_height, abs=0.002)
    assert lden(dem=plateau, **make(role, with_z(geometry, 12), height=[6])) == pytest.approx(by_height, abs=0.002)
    assert abs(lden(dem=plateau, **make(role, geometry, height=[1])) - by_height) > 0.05


@pytest.mark.parametrize(("role", "geometry"), FEATURES)
def test_z_of_zero_is_no_z_and_the_default_is_logged(plateau, caplog, role, geometry):
    caplog.set_level(logging.INFO)
    found = lden(dem=plateau, **make(role, with_z(geometry, 0)))
    assert f"{role}: no 'height' for 1 feature (0); default:" in caplog.text
    assert found == pytest.approx(lden(dem=plateau, **make(role, geometry)))


@pytest.mark.parametrize(("role", "geometry"), FEATURES)
def test_z_that_cannot_be_an_elevation_is_refused(plateau, role, geometry):
    with pytest.raises(InputError, match=rf"{role}, feature 0: its Z of 6 m .* 934.0 m below the terrain.*'height'"):
        lden(dem=plateau, **make(role, with_z(geometry, 6)))
    with pytest.raises(InputError, match=rf"{role}, feature 0: its Z of 346 m .*Add a DEM"):
        lden(**make(role, with_z(geometry, 346)))


def test_footprints_draped_on_the_ground_are_not_roofs(plateau):
    with pytest.raises(InputError, match="cannot be the elevation of the roof"):
        lden(dem=plateau, **make("buildings", with_z(HOUSE, 940.1)))


@pytest.mark.parametrize("missing", [0, np.nan, -1000])
def test_a_missing_z_is_interpolated(plateau, caplog, missing):
    tracks = track([line((-500, 0, 942), (0, 0, missing), (500, 0, 946))])
    assert lden(dem=plateau, tracks=tracks) == pytest.approx(
        lden(dem=plateau, tracks=track([line((-500, 0, 942), (500, 0, 946))])), abs=0.01
    )
    assert "1 feature (0) have vertices without Z" in caplog.text
    np.testing.assert_equal(shapely.get_coordinates(tracks.geometry, include_z=True)[1, 2], missing)


def test_track_buried_by_the_dem_is_named_and_without_a_formation_lifted(plateau, caplog):
    found = lden(dem=plateau, tracks=track([with_z(RAILS, 938.5)], formation_width=[0]))
    assert found == pytest.approx(lden(dem=plateau), abs=0.002)
    caplog.clear()
    assert lden(dem=plateau, tracks=track([with_z(RAILS, 938.5)])) < found
    assert [own.levelname for own in caplog.records if "leave the DEM by -1.7 m" in own.message] == ["WARNING"]


def test_floors_stand_in_for_a_missing_height():
    for height in (None, 0):
        assert lden(**make("buildings", HOUSE, height=[height], floors=[4])) == lden(
            **make("buildings", HOUSE, height=[12])
        )


def test_a_roof_is_measured_from_the_lowest_corner(tmp_path):
    slope = write_dem(tmp_path / "dem.tif", lambda x, y: 100 + x / 20)
    house = shapely.box(-14, 20, 14, 30)
    by_z = lden(dem=slope, **make("buildings", with_z(house, 111.3)))
    assert lden(dem=slope, **make("buildings", house, height=[12])) == pytest.approx(by_z, abs=0.002)


@pytest.mark.parametrize("shape", [WALL, WALL.buffer(0.5, cap_style="flat")])
def test_a_barrier_follows_the_terrain(tmp_path, shape):
    slope = write_dem(tmp_path / "dem.tif", lambda x, y: 100 + x / 20)
    sloping = shapely.transform(
        with_z(shape, 0), lambda p: np.column_stack([p[:, :2], 103 + p[:, 0] / 20]), include_z=True
    )
    # With Z, a polygon stands as two thin walls, and not as a solid. Only where its top lies is compared.
    options = {"dem": slope, "accuracy": "fine", "train_reflections": 0}
    by_z = lden(**options, **make("barriers", sloping))
    assert lden(**options, **make("barriers", shape, height=[3])) == pytest.approx(by_z, abs=0.01)


def test_receivers_indoors_get_no_level_but_those_on_roofs_do(caplog):
    table = levels(receivers=points((0, 25), (0, 25), height=[4, 14]), **make("buildings", HOUSE, height=[10]))
    assert table.lden.isna().tolist() == [True, False]
    assert "no level for 1 feature (0) inside a building" in caplog.text


def test_a_source_on_a_roof_radiates_over_hard_ground():
    options = {"receivers": points((40, 25), height=[13]), "lateral": False, "favourable": 0}
    on_roof = lden(
        sources=source(shapely.Point(-40, 25), height=11), **make("buildings", HOUSE, height=[10]), **options
    )
    assert on_roof == pytest.approx(
        lden(sources=source(shapely.Point(-40, 25), height=11), ground_factor=0, **options), abs=0.002
    )


def test_track_in_a_hall_radiates_over_its_wall(plateau, caplog):
    hall = make("buildings", shapely.box(-550, -10, 550, 10), height=[9]) | {"reflections": 0}
    wall = make("barriers", line((-550, 10), (550, 10)), height=[9]) | {"reflections": 0, "train_reflections": 0}
    assert lden(**hall) == pytest.approx(lden(**wall), abs=1.5)
    assert lden(dem=plateau, **hall) == pytest.approx(lden(**hall), abs=0.002)
    assert "sources run through 1 feature (0)" in caplog.text
