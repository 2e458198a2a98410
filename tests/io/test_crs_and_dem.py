import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from helpers import X0, Y0, extent, layer, lden, levels, points, track, traffic, write_dem
from rasterio.vrt import WarpedVRT

from railnoise_qgis import api
from railnoise_qgis.api import InputError

FEET = "+proj=utm +zone=31 +datum=WGS84 +units=us-ft"


def scene(crs="EPSG:32631"):
    """At 60 degrees north, where Web Mercator doubles every distance."""
    parts = {
        "tracks": track(),
        "buildings": layer([shapely.box(-40, 30, 10, 45)], height=[9]),
        "receivers": points((0, 60), (150, -200)),
    }
    moved = {role: part.set_geometry(part.translate(500_000 - X0, 6_650_000 - Y0)) for role, part in parts.items()}
    return {role: part.set_crs("EPSG:32631", allow_override=True).to_crs(crs) for role, part in moved.items()}


def hill(x, y):
    return 50 + 8 * np.exp(-(((y - 100) / 40) ** 2)) + x / 100


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", FEET])
def test_distances_are_true_metres(crs):
    assert lden(**scene(crs)) == pytest.approx(lden(**scene()), abs=0.01)


def test_layers_may_differ_in_crs_and_receivers_keep_theirs():
    mixed = scene() | {"buildings": scene("EPSG:3857")["buildings"], "receivers": scene("EPSG:4326")["receivers"]}
    table = levels(**mixed)
    assert table.lden.to_numpy() == pytest.approx(lden(**scene()), abs=0.01)
    assert table.geometry.geom_equals_exact(mixed["receivers"].geometry, 0).all()


def test_a_map_from_degrees_has_cells_in_metres(tmp_path):
    api.map(
        tracks=scene("EPSG:4326")["tracks"],
        traffic=traffic(),
        extent="2.999,3.001,59.987,59.988",
        output=tmp_path / "m.tif",
    )
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert (raster.crs.to_epsg(), raster.res) == (32631, (10, 10))
        assert 11 <= raster.width <= 13


def test_metres_labelled_as_degrees_are_refused_and_the_reverse():
    with pytest.raises(InputError, match=r"tracks: coordinates .* do not fit its CRS, EPSG:4326"):
        lden(tracks=track().set_crs("EPSG:4326", allow_override=True))
    with pytest.raises(InputError, match=r"tracks: coordinates .* do not fit its CRS, EPSG:32631"):
        lden(tracks=scene("EPSG:4326")["tracks"].set_crs("EPSG:32631", allow_override=True))


def test_buildings_far_from_the_tracks_draw_a_warning(caplog):
    lden(buildings=gpd.GeoDataFrame({"height": [9]}, geometry=[shapely.box(0, 0, 9, 9)], crs="EPSG:2154"))
    assert "buildings: no feature lies within reach" in caplog.text


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_dem_in_another_crs(tmp_path, crs):
    own = write_dem(tmp_path / "own.tif", hill, cell=2)
    with rasterio.open(own) as raster, WarpedVRT(raster, crs=crs, resampling=1, nodata=-9999) as warped:
        rasterio.shutil.copy(warped, tmp_path / "other.tif")
    behind = points((0, 170))
    assert lden(dem=tmp_path / "other.tif", receivers=behind) == pytest.approx(lden(dem=own, receivers=behind), abs=0.2)
    assert lden(receivers=behind) - lden(dem=own, receivers=behind) > 3


def test_a_scaled_dem(tmp_path):
    with rasterio.open(write_dem(tmp_path / "cm.tif", lambda x, y: 100 * hill(x, y)), "r+") as raster:
        raster.scales = [0.01]
    options = {"receivers": points((0, 170))}
    assert lden(dem=tmp_path / "cm.tif", **options) == pytest.approx(
        lden(dem=write_dem(tmp_path / "m.tif", hill), **options), abs=0.01
    )


@pytest.mark.parametrize("declared", [-9999, None])
def test_holes_are_crossed_but_get_no_level(tmp_path, caplog, declared):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: np.where(np.hypot(x, y - 50) < 30, -9999, 120), nodata=declared)
    found = lden(dem=dem, receivers=points((0, 50), (0, 100), (0, 400)))
    assert found[1] == pytest.approx(lden(receivers=points((0, 100)))[0], abs=0.01)
    assert np.isnan(found[[0, 2]]).all()
    assert "no level for 2 features (0, 2) off the DEM" in caplog.text


def test_cells_off_the_dem_have_no_data(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", hill, (-600, -50, 600, 50))
    api.map(tracks=track(), traffic=traffic(), dem=dem, extent=extent(0, 20, 0, 100), output=tmp_path / "m.tif")
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert raster.read(1, masked=True).mask[:, 0].tolist() == [True] * 5 + [False] * 5


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_the_input_crs_holds_for_layers_without_one_alone(tmp_path, suffix):
    parts = scene() | {"receivers": scene("EPSG:4326")["receivers"]}
    for role in ("tracks", "buildings"):
        with pytest.warns(UserWarning, match="crs"):
            parts[role].set_crs(None, allow_override=True).to_file(tmp_path / f"{role}{suffix}")
        parts[role] = tmp_path / f"{role}{suffix}"
    with pytest.raises(InputError, match=r"tracks: .*input_crs"):
        lden(**parts)
    assert lden(**parts, input_crs="EPSG:32631") == pytest.approx(lden(**scene()), abs=0.01)


def test_the_input_crs_holds_for_a_raster_of_levels(tmp_path):
    api.Raster(np.full((1, 4, 5), 57.0), rasterio.Affine(10, 0, X0, 0, -10, Y0), None, ("lnight",)).write(
        tmp_path / "a.tif"
    )
    api.isophones(input=tmp_path / "a.tif", input_crs="EPSG:2154", output=tmp_path / "bands.gpkg")
    bands = gpd.read_file(tmp_path / "bands.gpkg", layer="isophones")
    assert (bands.crs.to_epsg(), bands.indicator.item(), bands.area.item()) == (2154, "lnight", pytest.approx(2000))


def test_a_z_in_feet_is_converted(caplog):
    def wall(top):
        return layer([shapely.LineString([(-200, 8, top), (200, 8, top)])])

    in_feet = wall(10).set_crs("EPSG:2154+8228", allow_override=True)
    assert lden(barriers=in_feet) == pytest.approx(lden(barriers=wall(3.048)), abs=1e-3)
    assert lden(barriers=in_feet) > lden(barriers=wall(10)) + 3


@pytest.mark.parametrize(
    ("crs", "is_guess"),
    [("+proj=utm +zone=31 +ellps=intl", True), ("EPSG:23031", False), ("+proj=utm +zone=31 +ellps=GRS80", False)],
)
def test_a_guessed_datum_is_named(tmp_path, caplog, crs, is_guess):
    with (
        rasterio.open(write_dem(tmp_path / "own.tif", hill)) as raster,
        WarpedVRT(raster, crs=crs, nodata=-9999) as warped,
    ):
        rasterio.shutil.copy(warped, tmp_path / "dem.tif")
    lden(receivers=points((0, 50)).to_crs(crs), dem=tmp_path / "dem.tif")
    for role in ("receivers", "dem"):
        assert (f"{role}: no transformation is known here from its datum" in caplog.text) == is_guess


def test_a_crs_that_only_lacks_its_datums_name_is_no_guess(caplog):
    named = {role: part.set_crs("EPSG:23031", allow_override=True) for role, part in scene().items()}
    nameless = named["buildings"].set_crs("+proj=utm +zone=31 +ellps=intl", allow_override=True)
    assert lden(**named | {"buildings": nameless}) == pytest.approx(lden(**named), abs=1e-3)
    assert "no transformation is known" not in caplog.text
