import struct

import numpy as np
import pyogrio
import pytest
import rasterio
from helpers import CRS, X0, Y0, layer, lden, line, points, track, traffic, write_dem

RAILS, WALL = line((-500, 0), (500, 0)), line((-200, -8), (200, -8))


def write_raw(path, wkb, kind):
    pyogrio.raw.write(
        path,
        np.array([wkb], object),
        [np.array(["t"], object)],
        ["track_id"],
        geometry_type=kind,
        crs=CRS,
        driver="GPKG",
    )
    return path


def test_a_curve_is_read_as_its_arc(tmp_path):
    arc = struct.pack("<bII6d", 1, 8, 3, X0 - 300, Y0, X0, Y0 - 300, X0 + 300, Y0)
    angles = np.linspace(0, np.pi, 200)
    drawn = track([line(*np.column_stack([300 * np.cos(angles), -300 * np.sin(angles)]))])
    assert lden(tracks=write_raw(tmp_path / "arc.gpkg", arc, "Unknown")) == pytest.approx(lden(tracks=drawn), abs=0.05)


def test_m_values_are_not_elevations(tmp_path):
    measured = struct.pack("<bII6d", 1, 2002, 2, X0 - 500, Y0, 12_000, X0 + 500, Y0, 13_000)
    assert lden(tracks=write_raw(tmp_path / "m.gpkg", measured, "Unknown")) == pytest.approx(lden())


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (RAILS.reverse(), "1 feature (1) that repeat another left out"),
        (line((-100, 0), (100, 0)), "1 feature (0) lie on a shorter one"),
    ],
)
def test_track_that_is_drawn_twice_counts_once(caplog, second, message):
    assert lden(tracks=track([RAILS, second])) == pytest.approx(lden(), abs=0.02)
    assert message in caplog.text


def test_two_ids_on_one_line_both_count():
    both = track([RAILS, RAILS], track_id=["t", "u"])
    assert lden(tracks=both, traffic=traffic().loc[[0, 0]].assign(track_id=["t", "u"])) == pytest.approx(
        lden() + 3.01, abs=0.01
    )


@pytest.mark.parametrize("heights", [(4, 4), (3, 4)])
def test_a_barrier_that_is_drawn_twice_reflects_once(heights):
    assert lden(barriers=layer([WALL, WALL], height=heights)) == pytest.approx(lden(barriers=layer([WALL], height=[4])))


def test_a_centre_line_stands_for_its_tracks():
    corners = np.array([(-500, 0), (0, 0), (400, -300)])
    centre = track([line(*corners[:2]), line(*corners[:0:-1])], track_count=2, track_spacing="5 m")
    drawn = track([line(*corners).offset_curve(side, join_style="mitre") for side in (-2.5, 2.5)])
    near = {
        "receivers": points((-50, 8), (0, 6)),
        "barriers": layer([line((-99, 5), (-9, 5))], height=[2]),
        "accuracy": "fine",
    }
    assert lden(tracks=centre, **near) == pytest.approx(
        lden(tracks=drawn, traffic=traffic(day=12, evening=4, night=8), **near), abs=0.02
    )


def ridge(x, y):
    return 200 + np.round(12 * np.exp(-(((y - 100) / 40) ** 2)))


@pytest.mark.parametrize("form", ["integer", "feet", "feet by option", "non-square", "-99", "0 by option"])
def test_a_dem_reads_like_the_clean_one(tmp_path, form):
    options = {"receivers": points((0, 170), (0, 30)), "accuracy": "fine"}  # else the strides depend on the cells
    clean = lden(dem=write_dem(tmp_path / "clean.tif", ridge), **options)
    with rasterio.open(tmp_path / "clean.tif") as raster:
        z, profile = raster.read(1), raster.profile
    if form == "non-square":
        z, profile = (
            z[:, ::4],
            profile | {"width": z.shape[1] // 4, "transform": profile["transform"] * rasterio.Affine.scale(4, 1)},
        )
    z = z / 0.3048 if "feet" in form else z
    if form in ("-99", "0 by option"):
        z[62:66, 100:140] = float(form.split()[0])
    options |= {"feet by option": {"dem_unit": "feet"}, "0 by option": {"dem_nodata": 0}}.get(form, {})
    with rasterio.open(
        tmp_path / "dem.tif", "w", **profile | ({"dtype": "int16"} if form == "integer" else {})
    ) as raster:
        raster.write(z.astype(raster.dtypes[0]), 1)
        raster.units = ["ft" if form == "feet" else ""]
    assert lden(dem=tmp_path / "dem.tif", **options) == pytest.approx(clean, abs=0.05)


def test_zeros_far_under_the_terrain_are_doubted(tmp_path, caplog):
    lden(dem=write_dem(tmp_path / "dem.tif", lambda x, y: np.where(y < -200, 0, 300)))
    assert "If they mean no data, say so" in caplog.text
