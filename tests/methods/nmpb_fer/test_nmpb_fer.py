import json
import logging

import numpy as np
import pytest
import rasterio
import shapely
from helpers import X0, Y0, emission, energy_sum, extent, layer, levels, line, points, source, track, traffic

from railnoise_qgis import api
from railnoise_qgis.methods.nmpb_fer import emission as nmpb

BANDS = np.array([125, 250, 500, 1000, 2000, 4000])
AIR = np.array([0.38, 1.13, 2.36, 4.08, 8.75, 26.4]) / 1000  # dB/m at 15 °C and 70 %
HARD = {"favourable": 0, "ground_factor": 0, "reflections": 0}  # a ground effect of -3 dB


def bands(**options):
    return levels(method="nmpb-fer", bands=True, accuracy="fine", **options)[[f"lday_{b}" for b in BANDS]].to_numpy()


@pytest.fixture
def catalogue(tmp_path):
    """Vehicles of one bogie with 100 dB in every octave at 100 km/h."""
    path = tmp_path / "own.toml"
    entry = (
        "length = 10\nbogies = 1\npower = { speed = 100, speed_law = 30, values = [100, 100, 100, 100, 100, 100] }\n"
    )
    path.write_text(f"[vehicles.bogie]\n{entry}[vehicles.street_car]\ntram = true\n{entry}")
    return path


def one_an_hour(catalogue, train="bogie", speed=100, length=1000):
    rails = track([line((-length / 2, 0), (length / 2, 0))], height=[0], gs=[0])
    return {"tracks": rails, "traffic": traffic(train=train, speed=speed, day=12), "catalogue": catalogue}


def test_directivity_has_the_values_of_equations_2_and_3():
    at_1_khz = 10 * np.log10(nmpb.vertical_gain(np.radians([-20, 0, 23, 41.4, 60, 90]))[:, 4])
    assert at_1_khz == pytest.approx([0, 0, 1.07, 0, -3.48, -12.04], abs=0.01)
    assert 10 * np.log10(nmpb.horizontal_gain.py_func(1.0)) == pytest.approx(1.05, abs=0.005)
    along_a_track = [
        nmpb.horizontal_gain.py_func(np.cos(theta) ** 2) for theta in np.linspace(-np.pi / 2, np.pi / 2, 2001)
    ]
    assert 10 * np.log10(np.mean(along_a_track)) == pytest.approx(-0.91, abs=0.01)


@pytest.mark.parametrize(("train", "heights"), [("bogie", [0.8] * 3 + [0.05] * 3), ("street_car", [0.05] * 6)])
@pytest.mark.parametrize(("y", "z"), [(25, 1.5), (7.5, 12), (200, 4)])
def test_a_track_over_hard_ground_is_the_sum_of_its_points(catalogue, train, heights, y, z):
    x, rise = np.arange(-499.95, 500, 0.1)[:, None], z - np.array(heights)
    distance, phi = np.sqrt(x**2 + y**2 + rise**2), np.arctan(rise / y)
    dv = 40 / 3 * (2 / 3 * np.sin(2 * phi) - np.sin(phi)) * np.log10((BANDS + 600) / 200)
    dh = 10 * np.log10(4 / np.pi * y / np.hypot(x, y))
    per_piece = 100 + 30 * np.log10(1.5) + 10 * np.log10(0.1 / 150_000)
    expected = energy_sum(per_piece + dh + dv - 20 * np.log10(distance) - 11 - AIR * distance + 3, axis=0)
    found = bands(receivers=points((0, y), height=[z]), **one_an_hour(catalogue, train, 150), **HARD)
    assert found[0] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("favourable", [0, 1])
def test_the_sources_height_counts_from_the_rail_plane(catalogue, favourable):
    """Section 4.1: zs is 0.8 m up to 500 Hz and 0.05 m above, though the rail head lies 0.2 m over the ground."""
    short = one_an_hour(catalogue) | {"tracks": track([line((-0.5, 0), (0.5, 0))])}
    options = {"receivers": points((0, 200), height=[1.5]), "ground_factor": 1, "favourable": favourable}
    power = 100 + 10 * np.log10(4 / np.pi / 100_000)
    low, high = (bands(sources=source(shapely.Point(0, 0), power, height=zs), **options)[0] for zs in (0.05, 0.8))
    assert bands(**short, **options)[0] == pytest.approx([*high[:3], *low[3:]], abs=0.1)


def test_a_viaduct_lifts_the_source_off_the_ground(catalogue):
    rails = track([line((-0.5, 0), (0.5, 0))], bridge=["yes"], height=[8.2], deck_width=[0])
    options = {"receivers": points((0, 200)), "ground_factor": 1, "favourable": 0}
    power = 100 + 10 * np.log10(4 / np.pi / 100_000)
    expected = bands(sources=source(shapely.Point(0, 0), power, height=8.05), **options)[0, 3:]
    assert bands(**one_an_hour(catalogue) | {"tracks": rails}, **options)[0, 3:] == pytest.approx(expected, abs=0.1)


def test_a_vehicle_without_a_measured_power_takes_that_of_cnossos(caplog):
    caplog.set_level(logging.INFO, "railnoise")
    short = {
        "tracks": track([line((-0.5, 0), (0.5, 0))], height=[0]),
        "traffic": traffic(train="high_speed", speed=300),
    }
    found = bands(receivers=points((0, 100), height=[0.1]), **short, **HARD)[0]
    assert "no measured 'power' for high_speed_power_car, high_speed_trailer" in caplog.text
    power = emission(periods="6,18,22", **short).query("period == 'day'")[[f"lw_{band}" for band in BANDS]]
    assert len(power) == 2
    assert found == pytest.approx(energy_sum(power, axis=0) + 1.05 - 51 - AIR * 100 + 3, abs=0.02)


def excess(case, favourable, g, **options):
    """The attenuation beyond divergence and air."""
    hs, hr, distance = case["source_height_m"], case["receiver_height_m"], case["distance_m"]
    ends = {"sources": source(shapely.Point(0, 0), height=hs), "receivers": points((distance, 0), height=[hr])}
    found = bands(
        favourable=favourable, ground_factor=g, reflections=0, lateral=False, max_distance=2000, **ends, **options
    )
    slant = np.hypot(distance, hr - hs)
    return 100 - 20 * np.log10(slant) - 11 - AIR * slant - found[0]


def cases(shared, name):
    return json.loads((shared / "reference/crosschecks" / name).read_text())["cases"]


def test_homogeneous_ground_and_diffraction_are_those_of_the_commissions_program(shared):
    for case in cases(shared, "nmpb_homogeneous.json"):
        wall = case["thin_barrier_x_and_height_m"]
        barriers = layer([line((wall[0], -500), (wall[0], 500))], height=[wall[1]]) if wall else None
        assert excess(case, 0, case["G"], barriers=barriers) == pytest.approx(case["attenuation_db"], abs=0.05)


def test_favourable_ground_is_that_of_iso_9613_2(shared):
    uniform = [case for case in cases(shared, "iso9613_2_ground.json") if case["uniform_ground"]]
    assert len(uniform) == 10
    for case in uniform:
        assert excess(case, 1, case["Gs"]) == pytest.approx(case["A_gr_db"][1:7], abs=0.05)


def test_favourable_hard_ground_gives_three_decibels_near_and_six_far():
    near, far = ({"source_height_m": 1, "receiver_height_m": 1, "distance_m": d} for d in (50, 1200))
    assert excess(near, 1, 0) == pytest.approx(-3, abs=0.03)
    assert excess(far, 1, 0) == pytest.approx(-3 - 3 * (1 - 60 / 1200), abs=0.05)


def test_a_wall_adds_its_image_less_what_it_absorbs():
    options = {"sources": source(shapely.Point(0, 0), height=1), "receivers": points((40, 0), height=[1]), **HARD}
    wall = layer([line((-100, 15), (100, 15))], height=[30], absorption=[0.2])
    gain = bands(**options | {"reflections": 1, "barriers": wall}) - bands(**options)
    assert gain[0] == pytest.approx(10 * np.log10(1 + 0.8 * (40 / 50) ** 2 * 10**-AIR), abs=0.01)


def test_the_defaults_and_the_indicators_are_the_french_ones():
    found = levels(method="nmpb-fer", conditions=True, bands=True, receivers=points((0, 300))).iloc[0]
    explicit = levels(method="nmpb-fer", periods="6,18,22", favourable="0.5,0.5,1", receivers=points((0, 300))).iloc[0]
    assert found.lden == explicit.lden
    assert found.laeq_22_6 == found.lnight == found.lnight_favourable
    assert found.laeq_6_22 == pytest.approx(
        energy_sum([found.lday, found.levening] + 10 * np.log10([0.75, 0.25])), abs=0.002
    )
    assert found.lday == pytest.approx(energy_sum([found.lday_favourable, found.lday_homogeneous]) - 3.0103, abs=0.002)
    assert found.lday_favourable > found.lday_homogeneous + 3
    assert [name for name in found.index if name.startswith("lnight_") and name[-1].isdigit()] == [
        f"lnight_{b}" for b in BANDS
    ]


def test_other_periods_are_shared_out_by_their_hours(caplog):
    found = levels(method="nmpb-fer", periods="7,19,23").iloc[0]
    assert found.laeq_22_6 == pytest.approx(
        energy_sum([found.levening, found.lnight] + 10 * np.log10([1 / 8, 7 / 8])), abs=0.002
    )
    assert "their traffic is taken to be even" in caplog.text


def test_map_and_profile_agree_with_levels(tmp_path):
    options = {"tracks": track(), "traffic": traffic(), "method": "nmpb-fer"}
    options["barriers"] = layer([line((-90, 5), (20, 5))], height=[2.5])
    expected = levels(receivers=points((5, 45)), **options).iloc[0]
    with rasterio.open(
        api.map(extent=extent(0, 10, 40, 50), output=tmp_path / "m.tif", **options).outputs["output"]
    ) as raster:
        assert raster.descriptions == ("lden", "lday", "levening", "lnight", "laeq_6_22", "laeq_22_6")
        assert raster.read()[:, 0, 0] == pytest.approx(expected[list(raster.descriptions)].to_numpy(float), abs=0.002)
    parts = api.profile(
        receiver=(X0 + 5, Y0 + 45), output=tmp_path / "p.gpkg", plot=tmp_path / "p.png", **options
    ).table
    assert set(parts["source"]) == {"upper", "lower"}
    assert energy_sum(parts["lden"]) == pytest.approx(expected.lden, abs=0.01)
