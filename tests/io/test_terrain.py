"""Terrain as it is delivered. Most cases are a plane, which any linear interpolation must give back."""

import gzip
import sqlite3
import struct
import warnings
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyogrio.raw
import pyproj
import pytest
import rasterio
import shapely
from helpers import CRS, X0, Y0, layer, lden, line, points, seeded, write_dem, write_vrt
from hypothesis import given
from hypothesis import strategies as st

from railnoise_qgis.api import InputError
from railnoise_qgis.io.georeferencing import Georeferencing, using
from railnoise_qgis.io.inputs.dem import Dem
from railnoise_qgis.io.terrain.grid import Reading

ORIGIN = np.array([X0, Y0], float)
PLACES = np.random.default_rng(1).uniform(-90, 90, (200, 2))
WEST, EAST = (-100, -100, 0, 100), (0, -100, 100, 100)


def plane(x, y):
    return 200 + 0.1 * x - 0.04 * y


def opened(source, input_crs=None, field=None, **reading):
    with using(Georeferencing(input_crs)):
        return closing(
            Dem(source, pyproj.CRS(CRS), ORIGIN + np.array([[-50.0, 0], [50, 0]]), Reading(**reading), field)
        )


def error_of(source, surface=plane, **options):
    """The greatest distance [m] from a surface, at places that must all be covered."""
    with opened(source, **options) as dem:
        assert dem.covers(PLACES + ORIGIN).all()
        return np.abs(dem.sample(PLACES + ORIGIN) - surface(*PLACES.T)).max()


def warnings_in(caplog):
    return [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]


def centres(bounds, cell=5.0):
    west, south, east, north = bounds
    return np.meshgrid(np.arange(west + cell / 2, east, cell), np.arange(north - cell / 2, south, -cell))


def write(path, bands, bounds=(-100, -100, 100, 100), crs=CRS, mask=None, unit="", scale=1.0, origin=ORIGIN, **profile):
    bands = np.array(bands, ndmin=3)
    cell = (bounds[2] - bounds[0]) / bands.shape[2]
    place = rasterio.Affine(cell, 0, origin[0] + bounds[0], 0, -cell, origin[1] + bounds[3])
    with rasterio.open(path, "w", "GTiff", *bands.shape[:0:-1], len(bands), crs, place, bands.dtype, **profile) as file:
        file.write(bands)
        file.units, file.scales = [unit] * len(bands), [scale] * len(bands)
        if mask is not None:
            file.write_mask(mask)
    return path


@pytest.mark.parametrize("way", ["file", "folder", "vrt"])
@pytest.mark.parametrize("crs", [CRS, "EPSG:32632"])
@pytest.mark.parametrize("void", ["no-data", "mask", "mask and no-data", "option", "undeclared centimetres"])
def test_no_void_leaks_into_level_ground(tmp_path, way, crs, void):
    origin = pyproj.Transformer.from_crs(CRS, crs, always_xy=True).transform(X0, Y0)
    (folder := tmp_path / "tiles").mkdir()
    for bounds in ((-200, -200, 0, 200), (0, -200, 200, 200)):
        is_void = np.hypot(*centres(bounds)) < 60
        how = {
            "no-data": {"nodata": 180},
            "mask": {"mask": ~is_void},
            "mask and no-data": {"mask": np.ones_like(is_void), "nodata": 180},
            "option": {},
            "undeclared centimetres": {"scale": 0.01},
        }[void]
        z = np.where(is_void, -9999, 20_000) if "scale" in how else np.where(is_void, 180, 200)
        write(folder / f"{bounds[0]}.tif", z.astype("int16"), bounds, crs, origin=origin, **how)
    source = {
        "file": folder / "0.tif",
        "folder": folder,
        "vrt": write_vrt(tmp_path / "a.vrt", sorted(folder.iterdir())),
    }
    with opened(source[way], nodata=180 if void == "option" else None) as dem:
        assert dem.window((X0 - 300, Y0 - 300, X0 + 300, Y0 + 300)).elevations == pytest.approx(200, abs=1e-3)
        assert dem.covers(ORIGIN + np.array([[20, 0], [120, 0]])).tolist() == [False, True]


def test_a_gap_between_the_files_of_a_vrt_is_no_pit(tmp_path):
    tiles = [write_dem(tmp_path / f"{x}.tif", lambda x, y: 20, (x, -100, x + 100, 100)) for x in (-200, 100)]
    with opened(write_vrt(tmp_path / "a.vrt", tiles)) as dem:
        assert (dem.sample(ORIGIN[None])[0], dem.covers(ORIGIN[None])[0]) == (pytest.approx(20), False)


def test_a_vrt_of_the_world_keeps_its_cells(tmp_path):
    cell = 1 / 3600
    lon, lat = np.round(pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(X0, Y0), 2)
    x, y = pyproj.Transformer.from_crs(4326, CRS, always_xy=True).transform(
        *np.array(centres((-0.01, -0.01, 0.01, 0.01), cell)) + np.array([lon, lat])[:, None, None]
    )
    tiles = [
        write(tmp_path / f"{k}.tif", plane(x - X0, y - Y0), (-0.01, -0.01, 0.01, 0.01), "EPSG:4326", origin=origin)
        for k, origin in enumerate([(lon, lat), (-179.9, 84), (179.9, -84)])
    ]
    assert error_of(write_vrt(tmp_path / "world.vrt", tiles)) < 0.01


@pytest.mark.parametrize(
    ("unit", "metres"), [("cm", 0.01), ("Decimeter", 0.1), ("mm", 0.001), ("US survey foot", 1200 / 3937), ("m NAP", 1)]
)
@pytest.mark.parametrize("way", ["folder", "vrt"])
def test_each_tile_has_its_own_unit(tmp_path, caplog, unit, metres, way):
    (folder := tmp_path / "tiles").mkdir()
    write(folder / "a.tif", plane(*centres(WEST)) / metres, WEST, unit=unit)
    write(folder / "b.tif", plane(*centres(EAST)), EAST)
    assert error_of(folder if way == "folder" else write_vrt(tmp_path / "a.vrt", sorted(folder.iterdir()))) < 1e-3
    assert not warnings_in(caplog)


def test_the_unit_of_a_compound_crs_and_one_that_is_no_length(tmp_path, caplog):
    z = plane(*centres((-100, -100, 100, 100)))
    assert error_of(write(tmp_path / "feet.tif", z / 0.3048, crs=f"{CRS}+8228")) < 1e-3
    assert error_of(write(tmp_path / "cm.tif", z * 100), unit="centimetres") < 1e-3
    assert not warnings_in(caplog)
    error_of(write(tmp_path / "levels.tif", z, unit="dB"))
    assert "'dB', is no length" in caplog.text


def hills(x, y):
    return 100 + 6 * np.sin(x / 25) * np.cos(y / 20)


@pytest.mark.parametrize("kind", ["uint8", "float32"])
def test_a_hillshade_is_refused(tmp_path, kind):
    south, east = np.gradient(hills(*centres((-100, -100, 100, 100))), 5)
    shade = 255 * (np.sqrt(0.5) + (east + south) / 2) / np.sqrt(1 + east**2 + south**2)
    with pytest.raises(InputError, match="seems to be a hillshade"):
        error_of(write(tmp_path / "dem.tif", shade.astype(kind), crs=f"{CRS}+5720"))


def test_colours_are_refused_but_whole_metres_are_read(tmp_path, caplog):
    z = hills(*centres((-100, -100, 100, 100))).round().astype("uint8")
    with pytest.raises(InputError, match="is a colour picture"):
        error_of(write(tmp_path / "colours.tif", [z] * 3))
    assert error_of(write(tmp_path / "dem.tif", z), hills) < 0.6
    assert not warnings_in(caplog)


def test_tiles_that_disagree(tmp_path, caplog):
    write_dem(tmp_path / "a.tif", plane, WEST)
    write_dem(tmp_path / "b.tif", plane, (-20, -100, 100, 100))
    write(tmp_path / "mask.tif", np.full((40, 40), 7, "uint8"))
    assert error_of(tmp_path) < 1e-3
    assert not warnings_in(caplog)
    write_dem(tmp_path / "b.tif", lambda x, y: plane(x, y) + 48, EAST)
    error_of(tmp_path)
    assert "a.tif and b.tif disagree: the terrain jumps by 48.5 m" in caplog.text
    write_dem(tmp_path / "b.tif", lambda x, y: plane(x, y) + 9 * (np.hypot(x + 50, y) < 8), WEST)
    with pytest.raises(InputError, match=r"a\.tif and b\.tif disagree: at"):
        error_of(tmp_path)


def xyz_rows(bounds):
    x, y = (own.ravel() for own in centres(bounds))
    return np.column_stack([x + X0, y + Y0, plane(x, y)])


def lines_of(rows, form="{:.2f} {:.2f} {:.3f}\n"):
    return "".join(form.format(*row) for row in rows)


def ascii_grid(bounds):
    z = plane(*centres(bounds))
    header = f"ncols {z.shape[1]}\nnrows {len(z)}\nxllcorner {X0 + bounds[0]}\nyllcorner {Y0 + bounds[1]}\ncellsize 5\n"
    return header + "NODATA_value -99999.00\n" + lines_of(z, " {:.3f}" * z.shape[1] + "\n")


FORMS = {
    "a.asc": ascii_grid,
    "a.asc.gz": ascii_grid,
    "a.asc.zip": ascii_grid,
    "a.xyz.gz": lambda bounds: lines_of(xyz_rows(bounds)),
    "by columns.xyz": lambda bounds: lines_of(sorted(xyz_rows(bounds).tolist())),
    "shuffled.txt.zip": lambda bounds: lines_of(np.random.default_rng(0).permutation(xyz_rows(bounds))),
    "header.xyz.zip": lambda bounds: "X Y Z\r\n" + lines_of(xyz_rows(bounds), "{} {} {}\r\n"),
    "unit row.csv": lambda bounds: "x;y;z\nm;m;dm\n" + lines_of(xyz_rows(bounds) * (1, 1, 10), "{};{};{}\n"),
    "commas.csv": lambda bounds: lines_of(xyz_rows(bounds), "{};{};{}\n").replace(".", ","),
    "named.csv": lambda bounds: (
        "id,Z (cm),Northing,Easting\n" + lines_of(xyz_rows(bounds) * (1, 1, 100), "7,{2},{1},{0}\n")
    ),
}


def save(folder, name, text):
    if name.endswith(".zip"):
        with zipfile.ZipFile(folder / name, "w") as archive:
            archive.writestr(f"data/{name[:-4]}", text)
            archive.writestr("about.csv", "tile;year;accuracy;cell\n1;2020;0.15;5\n")
    else:
        (folder / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return folder / name


@pytest.mark.parametrize("name", FORMS)
def test_text_grids_alone_and_as_tiles(tmp_path, caplog, name):
    whole = save(tmp_path, name, FORMS[name]((-100, -100, 100, 100)))
    with pytest.raises(InputError, match=r"has no CRS.*--input-crs"):
        error_of(whole)
    (folder := tmp_path / "tiles").mkdir()
    for bounds in (WEST, EAST):
        save(folder, f"{bounds[0]}{name}", FORMS[name](bounds))
    assert max(error_of(source, input_crs=CRS) for source in (whole, folder)) < 1e-3
    assert not warnings_in(caplog)


@pytest.mark.parametrize("name", ["a.asc.gz", "a.xyz.gz"])
def test_a_prj_beside_a_text_goes_before_the_option(tmp_path, name):
    (tmp_path / "a.prj").write_text(pyproj.CRS(CRS).to_wkt("WKT1_ESRI"))
    assert error_of(save(tmp_path, name, FORMS[name]((-100, -100, 100, 100))), input_crs="EPSG:25832") < 1e-3


def test_a_tile_at_a_border_may_have_few_points(tmp_path):
    rows = xyz_rows((-100, -100, 100, 100))
    is_apart = (rows[:, 0] == X0 + 2.5) & (np.abs(rows[:, 1] - Y0) < 20)
    save(tmp_path, "a.xyz", lines_of(rows[is_apart]))
    save(tmp_path, "b.xyz", lines_of(rows[~is_apart]))
    assert error_of(tmp_path, input_crs=CRS) < 1e-3


def test_a_faulty_line_is_named(tmp_path):
    rows = lines_of(xyz_rows(WEST)).split("\n")
    rows[70] = rows[70].replace("0", "O", 1)
    with pytest.raises(InputError, match=r"dem, line 71 of a\.xyz"):
        error_of(save(tmp_path, "a.xyz", "\n".join(rows)), input_crs=CRS)


@seeded
@given(
    st.lists(
        st.tuples(st.integers(0, 700), st.sampled_from([b"", b"\n", b",", b" ", b'"', b"e9", b"\xff", b"-", b"\0"]))
    )
)
def test_damaged_text_is_read_or_refused(tmp_path_factory, changes):
    data = bytearray(lines_of(xyz_rows((-15, -15, 15, 15))).encode())
    for at, new in changes:
        data[at : at + 1] = new
    (path := tmp_path_factory.mktemp("xyz") / "a.xyz").write_bytes(data)
    try:
        with opened(path, CRS) as dem:
            assert np.isfinite(dem.sample(ORIGIN[None])).all()
    except InputError as error:
        assert str(error).startswith("dem")  # noqa: PT017 (either outcome is right)


def roof(x, y):
    return 120 - 0.2 * np.abs(y - 10)


CONTOURS = [line((-100, y), (100, y)) for y in (-140, -65, 10, 85, 160)]
LEVELS = [roof(0, own.coords[0][1]) for own in CONTOURS]
WITH_Z = shapely.force_3d(CONTOURS, LEVELS)


@pytest.mark.parametrize(
    ("terrain", "field"),
    [
        (layer(WITH_Z), None),
        (layer(WITH_Z).to_crs(4326), None),
        (layer(CONTOURS, ID=range(5), ELEV=LEVELS), None),
        (layer(shapely.force_3d(CONTOURS), elev_ft=np.array(LEVELS) / 0.3048), None),
        (layer(shapely.force_3d(CONTOURS, 7), kote=[f"{z:.1f}".replace(".", ",") for z in LEVELS]), "KOTE"),
        (
            layer(shapely.force_3d(CONTOURS, np.array(LEVELS) / 0.3048)).set_crs(f"{CRS}+8228", allow_override=True),
            None,
        ),
    ],
    ids=["Z", "degrees", "field", "feet", "named field", "Z in feet"],
)
def test_contours_keep_their_crest(tmp_path, caplog, terrain, field):
    terrain.to_file(tmp_path / "contours.gpkg")
    assert max(error_of(source, roof, field=field) for source in (terrain, tmp_path / "contours.gpkg")) < 1e-3
    assert not warnings_in(caplog)


def test_doubtful_contours(caplog):
    with pytest.raises(InputError, match="each of the fields elev, height may hold"):
        error_of(layer(CONTOURS, elev=LEVELS, height=[5] * 5))
    with pytest.raises(InputError, match=r"neither Z nor a field.*--dem-field.*kote"):
        error_of(layer(CONTOURS, kote=LEVELS))
    assert error_of(layer([*WITH_Z, line((-50, 30, 0), (50, 30, 0))]), roof) < 1e-3
    assert "without an elevation are left out, in 1 feature (5)" in caplog.text


def test_points_scattered_or_on_a_grid(tmp_path):
    xy = np.random.default_rng(2).uniform(-150, 150, (400, 2)).round(2)
    rows = np.column_stack([xy + ORIGIN, plane(*xy.T)])
    assert error_of(save(tmp_path, "a.xyz", lines_of(rows)), input_crs=CRS) < 1e-3
    for own in (rows, xyz_rows((-100, -100, 100, 100))):
        assert error_of(points(*own - (X0, Y0, 0))) < 1e-3


@pytest.mark.parametrize("form", ["polygons", "TIN", "declared TIN"])
def test_a_tin_keeps_its_own_edges(tmp_path, form):
    """Its crest is the long diagonal of a rhombus, where Delaunay's rule would take the short one."""
    faces = [[(-900, 10, 120), (900, 10, 120), (0, y, roof(0, y))] for y in (-190, 210)]
    path = tmp_path / "tin.gpkg"
    if form == "polygons":
        layer(list(map(shapely.Polygon, faces))).to_file(path)
    else:
        rings = (np.array([*face, face[0]], "<f8") + np.array([X0, Y0, 0]) for face in faces)
        wkb = struct.pack("<BII", 1, 1016, 2) + b"".join(
            struct.pack("<BIII", 1, 1017, 1, 4) + own.tobytes() for own in rings
        )
        with warnings.catch_warnings(action="ignore"):
            pyogrio.raw.write(str(path), np.array([wkb], object), [], [], geometry_type="Unknown", crs=CRS)
    if form == "declared TIN":
        with closing(sqlite3.connect(path)) as file, file:
            file.execute("UPDATE gpkg_geometry_columns SET geometry_type_name = 'TIN', z = 1")
    assert error_of(path, roof) < 1e-3


def test_contours_screen_like_their_raster(tmp_path):
    profile = [(-300, 100), (20, 100), (40, 108), (60, 100), (300, 100)]
    contours = layer([line((-600, y, z), (600, y, z)) for y, z in profile])
    raster = write_dem(
        tmp_path / "dem.tif", lambda x, y: np.interp(y, *np.transpose(profile)), (-600.5, -300.5, 600.5, 300.5), 1
    )
    behind = points((0, 90))
    found = lden(dem_layer=contours, receivers=behind)
    assert found == pytest.approx(lden(dem=raster, receivers=behind), abs=0.05)
    assert found < lden(receivers=behind) - 10
    with pytest.raises(InputError, match="two terrains"):
        lden(dem=raster, dem_layer=contours)


def test_narrow_voids_and_the_rim_of_wide_ones_get_a_level(tmp_path):
    def with_voids(x, y):
        return np.where((np.abs(x + 200) < 20) & (np.abs(y) < 100) | (np.hypot(x - 100, y) < 80), np.nan, 2)

    with opened(write_dem(tmp_path / "dem.tif", with_voids, (-300, -150, 300, 150), 0.5)) as dem:
        assert dem.covers(ORIGIN + np.array([[-200, 0], [23, 0], [30, 0], [100, 0]])).tolist() == [
            True,
            True,
            False,
            False,
        ]


@pytest.mark.parametrize("form", [CRS, "EPSG:32631", "contours"])
def test_no_cell_depends_on_its_window(tmp_path, form):
    x, y = centres((-600, -600, 600, 600), 2)
    z = np.where((np.hypot(x - 90, y) < 280) | (np.sin(x / 7) * np.sin(y / 9) > 0.7), np.nan, hills(x, y))
    if form == "contours":
        source = layer([line((-300, y, 100 + y / 30), (40, y + 33.3, 90), (310, y, 95)) for y in range(-300, 300, 70)])
    else:
        origin = pyproj.Transformer.from_crs(CRS, form, always_xy=True).transform(X0, Y0)
        source = write(tmp_path / "dem.tif", z, (-600, -600, 600, 600), form, origin=origin)
    with opened(source) as dem:
        whole = dem.window(dem.bounds)
    for west, south in ((-433, -171), (37, 5), (250, -290)):
        with opened(source) as dem:
            part = dem.window((X0 + west, Y0 + south, X0 + west + 150, Y0 + south + 170))
        same = whole.elevations[part.row :, part.column :][: len(part.elevations), : part.elevations.shape[1]]
        assert np.array_equal(part.elevations, same)
        assert 80 < part.elevations.min() <= part.elevations.max() < 111


def knolls():
    """Land from 93 to 107 m, with slopes of up to a half, in cells of 2 m."""
    x, y = centres((-100, -100, 100, 100), 2.0)
    return 100 + 4 * np.sin(y / 9) + 3 * np.sin(x / 14)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (knolls(), None),
        (knolls() - 92.9, None),
        (knolls().round(), None),
        (knolls() + 12 * (knolls() > 103), None),
        (10 * knolls(), "is steeper than 60°"),
        (np.full((100, 100), 6500.0), "puts the site at about 6500 m"),
        (np.degrees(np.arctan(np.hypot(*np.gradient(knolls(), 2)))), "may hold slopes"),
    ],
)
def test_values_that_no_land_has(tmp_path, caplog, values, message):
    path = write(tmp_path / "a.tif", values)
    with opened(path, unit="m"):
        assert not warnings_in(caplog)
    with opened(path):
        assert [message in own for own in warnings_in(caplog)] == ([True] if message else [])


def test_a_stored_zero_is_no_elevation_of_zero(tmp_path, caplog):
    path = write(tmp_path / "a.tif", (100 * (knolls() - knolls().min())).astype(np.int16), scale=0.01)
    with rasterio.open(path, "r+") as file:
        file.offsets = [knolls().min()]
    with opened(path) as dem:
        assert dem.sample(ORIGIN[None]) == pytest.approx(100, abs=0.02)
    assert not warnings_in(caplog)


@pytest.mark.parametrize(("ring", "typed"), [(3, 1015), (3, 11.5), (3, 151), (0, 1030), (3, 115), (0, 133)])
def test_a_contour_out_of_step(caplog, ring, typed):
    rings = [shapely.Point(ORIGIN).buffer(20 * k).exterior for k in range(1, 8)]
    levels = [typed if k == ring else 130 - 5 * k for k in range(7)]
    with opened(gpd.GeoDataFrame({"elevation": levels}, geometry=rings, crs=CRS)):
        named = [f"1 feature ({ring}) is far from all around, as {typed} m" in own for own in warnings_in(caplog)]
    assert named == ([] if typed in (115, 133) else [True])
