"""Layers as registers and CAD programs deliver them."""

import struct
import warnings

import numpy as np
import pyogrio.raw
import pytest
import shapely
from helpers import CRS, X0, Y0, layer, lden, line, points, track, traffic, write_dem

from railnoise_qgis import api
from railnoise_qgis.io.formats.drawings import thin_arcs
from railnoise_qgis.io.formats.gdal_setup import own_gdal
from railnoise_qgis.io.formats.layers import open_features

HOUSE = shapely.box(-60, 20, 60, 30)
XS = np.arange(-200.0, 200, 20)
ROW = shapely.box(XS, 20, XS + 20, 30)
STOREYS = 6.0 + 3 * (np.arange(len(XS)) % 3)


@pytest.fixture
def warned(caplog):
    return lambda: " ".join(own.message for own in caplog.records if own.levelname == "WARNING")


@pytest.fixture
def slope(tmp_path):
    return write_dem(tmp_path / "dem.tif", lambda x, y: 40 + 0.03 * x)


def test_closed_lines_are_footprints_and_their_labels_are_left_out(warned):
    nearly = line((-60, 20), (60, 20), (60, 30), (-60, 30), (-60, 20.01))
    drawing = layer([nearly, shapely.Point(0, 25)], height=[9, None])
    assert lden(buildings=drawing) == pytest.approx(lden(buildings=layer([HOUSE], height=[9])), abs=0.01)
    assert "points and texts left out" in warned()
    with pytest.raises(api.InputError, match="it is a line"):
        lden(buildings=layer([line((-60, 20), (60, 20), (60, 30), (0, 30))], height=[9]))


@pytest.mark.parametrize("radius", [8, 300, 10_000])
def test_a_true_arc_keeps_within_centimetres_in_few_vertices(tmp_path, radius):
    ends = radius * np.exp(1j * np.radians([0, 20, 40]))
    wkb = struct.pack("<BII6d", 1, 8, 3, *np.column_stack([ends.real + X0, ends.imag + Y0]).ravel())
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(str(tmp_path / "a.gpkg"), np.array([wkb], object), [], [], geometry_type="Unknown", crs=CRS)
    with own_gdal():
        (arc,) = thin_arcs(open_features("line", tmp_path / "a.gpkg", {}).frame.geometry.to_numpy())
    assert radius - arc.distance(shapely.Point(X0, Y0)) < 0.02
    assert len(arc.coords) < 2 * np.radians(40) / np.sqrt(8 * 0.02 / radius) + 6


def test_elevations_in_the_height_field_are_recognised(slope, warned):
    right = lden(dem=slope, buildings=layer(ROW, height=STOREYS))
    assert not warned()
    roofs = layer(ROW, height=40 + 0.03 * XS + STOREYS)
    assert lden(dem=slope, buildings=roofs, fields="buildings.roof_elevation=height") == pytest.approx(right, abs=0.01)
    assert not warned()
    assert lden(dem=slope, buildings=roofs) == pytest.approx(right, abs=0.01)
    assert "are read as elevations" in warned()


def test_heights_that_may_be_elevations_are_named_without_a_dem(warned):
    lden(buildings=layer(ROW, height=420 + STOREYS))
    assert "buildings.roof_elevation=height" in warned()


def test_elevations_of_roof_and_ground_need_no_dem():
    by_fields = layer([HOUSE], roof_elevation=[1209.0], ground_elevation=[1200.0])
    assert lden(buildings=by_fields) == pytest.approx(lden(buildings=layer([HOUSE], height=[9])), abs=0.01)


def test_a_barrier_has_the_elevation_of_its_top(tmp_path):
    wall, dem = [line((-200, 5), (200, 5))], write_dem(tmp_path / "dem.tif", lambda x, y: 400)
    right = pytest.approx(lden(dem=dem, barriers=layer(wall, height=[3])), abs=0.01)
    assert lden(dem=dem, barriers=layer(wall, top_elevation=[403])) == right
    assert lden(dem=dem, barriers=layer(wall, height=[403])) == right


@pytest.mark.parametrize("unknown", [0, -9999, -2.5, "inconnu", "k.A."])
@pytest.mark.parametrize("z", [608, 25])
def test_a_few_unknown_heights_take_the_default(unknown, z, warned):
    heights = [unknown if k == 10 else 7 for k in range(len(ROW))]
    found = lden(buildings=layer(shapely.force_3d(ROW, z), height=heights))
    assert "1 feature (10)" in warned()
    assert found == pytest.approx(lden(buildings=layer(ROW, height=[7 + (k == 10) for k in range(len(ROW))])))


def test_one_level_field_marks_tunnels_and_bridges(warned):
    lines = [line((a, 0), (b, 0)) for a, b in ((-500, -20), (-20, 20), (20, 500))]
    right = lden(tracks=track(lines, tunnel=[1, 0, 0], bridge=[0, 1, 0], height=[None, 1, None]))
    for name, more in (("POS_SOL", {}), ("niveau", {"fields": "tracks.relative_level=niveau"}), ("bridge", {})):
        assert not warned()
        assert lden(tracks=track(lines, height=[None, 1, None], **{name: [-1, 1, 0]}), **more) == right
    assert "are tunnels" in warned()
    with pytest.raises(api.InputError, match=r"'-1' may be a level .* tracks\.relative_level=bridge"):
        lden(tracks=track(lines, bridge=[-1, 0, 0]))


@pytest.mark.parametrize("encoding", ["utf-8", "ISO-8859-1"])
def test_a_shapefile_without_a_cpg_keeps_its_accents(tmp_path, encoding):
    layer([HOUSE], use=["École"], hôte=["café"]).to_file(tmp_path / "b.shp", encoding=encoding)
    (tmp_path / "b.cpg").unlink()
    frame = open_features("buildings", tmp_path / "b.shp", {}).frame
    assert (frame["use"][0], frame["hôte"][0]) == ("École", "café")


def test_a_towns_population_on_each_house_is_named(warned):
    for people, is_named in ((12, False), (3000, True)):
        api.facades(tracks=track(), traffic=traffic(), buildings=layer(ROW[:2], height=[6, 6], population=[people] * 2))
        assert ("more than fits" in warned()) == is_named


def test_one_z_for_all_receivers_is_named(tmp_path, warned):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 2 + x / 200)
    lden(dem=dem, receivers=points((-300, 40, 4.5), (300, 40, 7.5)))
    assert not warned()
    lden(dem=dem, receivers=points((-300, 40, 4), (300, 40, 4)))
    assert "all have a Z of 4 m" in warned()


@pytest.mark.parametrize(
    "options",
    [
        {"tracks": track([line((-500, 0), (-10, 0), (7, 300), (10, 0), (500, 0))])},
        {"tracks": track([line((-90, -4000), (0, -4000), (7, 300))])},
        {"buildings": layer([shapely.Polygon([(7, 300), (90, 20), (90, 10), (100, 10), (100, 20)])], height=[9])},
        {"barriers": layer([line((-200, 5), (0, 5), (7, 300), (10, 5), (200, 5))], height=[3])},
    ],
    ids=["track", "end of a track", "building", "barrier"],
)
def test_a_stray_vertex_is_named_with_its_place(options, warned):
    lden(**options)
    assert f"stray vertex, as at ({X0 + 7}, {Y0 + 300})" in warned()


def test_a_layer_of_a_scene_that_is_not_used_is_named(tmp_path, warned, caplog):
    track().to_file(tmp_path / "scene.gpkg", layer="tracks")
    layer([HOUSE]).to_file(tmp_path / "scene.gpkg", layer="communes")
    scene = {"scene": tmp_path / "scene.gpkg", "tracks": None}
    api.emission(**scene, traffic=traffic(), output=f"{tmp_path / 'scene.gpkg'}|layername=power")
    with caplog.at_level("INFO", "railnoise"):
        lden(**scene)
    assert "not used: communes." in caplog.text
    assert not warned()
    layer([line((-200, 5), (200, 5))], height=[3]).to_file(tmp_path / "scene.gpkg", layer="Lärmschutzwände")
    lden(**scene)
    assert "'Lärmschutzwände' is not used" in warned()


def test_a_lone_barrier_or_receiver_with_an_elevation_for_its_height(tmp_path, warned):
    wall, dem = [line((-200, 5), (200, 5))], write_dem(tmp_path / "dem.tif", lambda x, y: 30)
    assert lden(dem=dem, barriers=layer(wall, height=[33])) == lden(dem=dem, barriers=layer(wall, height=[3]))
    lden(dem=dem, receivers=points((0, 50), height=[34]))
    assert "receivers: the 'height' of 1 feature (0) is close to the terrain's elevation" in warned()
