"""Each module from layers alone."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import X0, Y0, energy_sum, extent, layer, levels, line, points, source, track, traffic, write_dem

from railnoise_qgis import api
from railnoise_qgis.acoustics.air import air_absorption

THIRDS = np.array(
    [100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000]
)
AIR = air_absorption(1000 * 10 ** (0.1 * np.arange(-10, 10)), 15, 70) / 1000
RAIL = np.array([-27, -25, -23, -21, -19, -17, -15, -13, -12, -11, -10, -9, -9, -9, -9, -10, -13, -17, -99, -99])
AT_1_KHZ, POWER = 10, 100 - 10 * np.log10(3)


def sonrail(**options):
    return levels(**{"method": "sonrail", "weather": "neutral", "bands": True} | options)


def thirds(**options):
    return sonrail(**options)[[f"lday_{band}" for band in THIRDS]].to_numpy()[0]


def free_field(distance):
    return POWER - 20 * np.log10(distance) - 11 - AIR * distance


def gain(distance=100, hs=0.5, hr=4, rise=0, **options):
    """The level over that in free field."""
    ends = {"sources": source(shapely.Point(0, 0), height=hs), "receivers": points((distance, 0), height=[hr])}
    return thirds(**{"modules": "none", "ground_factor": 1} | ends | options) - free_field(
        np.hypot(distance, rise + hr - hs)
    )


def added(part, **options):
    """What a module adds in each band, from the difference in energy."""
    return 10 * np.log10(
        np.maximum(10 ** (thirds(modules=part, **options) / 10) - 10 ** (thirds(modules="none", **options) / 10), 1e-9)
    )


def wall(x, height, **fields):
    return layer([line((x, -500), (x, 500))], height=[height], **{name: [value] for name, value in fields.items()})


def linear(gradient, direction=270):
    """Wind from the west that grows evenly with height."""
    rows = {"height": [0, 500], "wind_speed": [0, 500 * gradient]}
    return pd.DataFrame({"profile": "p", "wind_direction": direction, "share": 1} | rows)


def test_flat_grass():
    assert gain()[[0, 4, 7, 10, 13, 16]] == pytest.approx([4.6, -1.4, -8.4, -6.5, 0.8, 4.8], abs=0.07)


def test_splitting_flat_ground_changes_nothing():
    strips = layer([shapely.box(x, -9, x + 7, 9) for x in range(-7, 105, 7)], flow_resistivity=[200, 200.01] * 8)
    assert gain(ground=strips, ground_factor=0) == pytest.approx(gain(), abs=0.01)


def test_hard_ground_adds_six_decibels_at_low_frequency():
    assert gain(ground_factor=0)[0] == pytest.approx(6, abs=0.1)


def test_screening_is_capped_at_20_db_and_continuous_at_grazing():
    high = {"hs": 80, "hr": 80, "ground": layer([shapely.box(-99, -99, 199, 99)], flow_resistivity=[1])}
    assert gain(distance=20, barriers=wall(10, 83), **high)[16] == pytest.approx(
        -20 - 20 * np.log10(np.hypot(10, 3) / 10), abs=0.2
    )
    under, over = (gain(hs=2, hr=2, barriers=wall(30, 2 + step)) for step in (-0.001, 0.001))
    assert under[10:] == pytest.approx(over[10:], abs=0.05)


def test_the_a_weighted_result_is_near_that_of_harmonoise(shared, tmp_path):
    for case in json.loads((shared / "reference/crosschecks/harmonoise_p2p.json").read_text())["cases"]:
        x, z = np.array(case["profile_xz_m"], float).T
        edges, resistivity = np.r_[-50, x[1:-1], x[-1] + 50], case["segment_flow_resistivity_kpa_s_m2"]
        if case["kind"] == "thin barrier":
            options, edges, resistivity = {"barriers": wall(x[z.argmax()], z.max())}, edges[[0, -1]], resistivity[:1]
        else:
            options = {
                "dem": write_dem(
                    tmp_path / "dem.tif",
                    lambda east, _, x=x, z=z: np.interp(east, x, z),
                    (-20.25, -5, x[-1] + 20.25, 5),
                    0.5,
                )
            }
        ground = layer(shapely.box(edges[:-1], -50, edges[1:], 50), flow_resistivity=resistivity)
        found = gain(
            x[-1],
            case["source_height_m"],
            case["receiver_height_m"],
            z[-1] - z[0],
            ground=ground,
            accuracy="fine",
            **options,
        )
        difference = energy_sum(RAIL + found) - energy_sum(RAIL - case["results"]["neutral"]["excess_attenuation_db"])
        assert abs(difference) <= (1 if not z.any() and case["id"] != "grass_400" else 4), case["id"]


def test_ballast_lies_under_a_track_and_slab_does_not():
    options = {"receivers": points((0, 7.5), height=[1.2]), "ground_factor": 0, "traffic": traffic()}
    ballast, slab = (sonrail(tracks=track(gs=[gs]), **options).lday[0] for gs in (1, 0))
    wide = sonrail(tracks=track(), ground=layer([shapely.box(-600, -9, 600, 9)], ballast=["yes"]), **options).lday[0]
    assert wide < ballast < slab - 1


def test_own_spectra_radiate_from_their_heights(tmp_path):
    (tmp_path / "own.toml").write_text(
        f"[vehicles.x]\nlength = 9\nbogies = 1\npower = {{ speed = 100, height_3 = {[POWER.item()] * 20} }}"
    )
    one_metre = {
        "tracks": track([line((0, -0.5), (0, 0.5))], height=[0], gs=[0]),
        "traffic": traffic(train="x", day=12),
        "accuracy": "fine",  # where a line's tones are worked out as a point's are
    }
    found = thirds(catalogue=tmp_path / "own.toml", receivers=points((100, 0)), ground_factor=0, **one_metre)
    assert found + 50 - free_field(100) == pytest.approx(gain(hs=3, ground_factor=0), abs=0.02)


@pytest.mark.parametrize(
    ("width", "options", "loss"),
    [
        (9, {}, 0),
        (15, {}, 1),
        (100, {}, 6),
        (300, {}, 12),
        (300, {"foliage_limit": 1000}, 18),
        (300, {"hs": 21, "hr": 21}, 0),
    ],
)
def test_foliage_at_1_khz(width, options, loss):
    options = {"distance": 400, "hs": 2, "hr": 2} | options
    forest = layer([shapely.box(50, -99, 50 + width, 99)])
    assert (gain(**options) - gain(forest=forest, **options))[AT_1_KHZ] == pytest.approx(loss, abs=0.01)


def test_no_gradient_changes_nothing_and_downwind_over_open_ground_next_to_nothing():
    assert gain(barriers=wall(5, 3), weather=linear(0)) == pytest.approx(gain(barriers=wall(5, 3)), abs=0.001)
    assert gain(weather=linear(0.1)) == pytest.approx(gain(), abs=0.01)


@pytest.mark.parametrize(("x", "top", "gradient"), [(20, 4, 0.07), (100, 8, 0.1), (20, 3, -0.01)])
def test_a_curved_ray_acts_like_a_lower_edge(x, top, gradient):
    def screening(height):
        detour = np.hypot(x, height - 2) + np.hypot(200 - x, 4 - height) - np.hypot(200, 2)
        return np.minimum(10 * np.log10(3 + 40 * detour * THIRDS / 340), 20)

    options = {"distance": 200, "hs": 2, "barriers": wall(x, top)}
    change = gain(weather=linear(abs(gradient), 270 if gradient > 0 else 90), **options) - gain(**options)
    assert change == pytest.approx(screening(top) - screening(top - x * (200 - x) * gradient / 680), abs=0.15)


def test_the_downwind_change_behind_barriers_is_near_that_of_harmonoise(shared):
    cases = json.loads((shared / "reference/crosschecks/harmonoise_p2p.json").read_text())["cases"]
    for case in (case for case in cases if case["kind"] == "thin barrier"):
        x, z = np.array(case["profile_xz_m"], float).T
        ground = layer([shapely.box(-50, -50, 500, 50)], flow_resistivity=case["segment_flow_resistivity_kpa_s_m2"][:1])
        options = {
            "distance": x[-1],
            "hs": case["source_height_m"],
            "hr": case["receiver_height_m"],
            "ground": ground,
            "barriers": wall(x[z.argmax()], z.max()),
        }
        ours = energy_sum(RAIL + gain(weather=linear(0.07), **options)) - energy_sum(RAIL + gain(**options))
        theirs = np.diff(
            [
                energy_sum(RAIL - case["results"][name]["excess_attenuation_db"])
                for name in ("neutral", "downward_linear")
            ]
        )
        assert ours == pytest.approx(theirs[0], abs=0.5), case["id"]


def test_upwind_there_is_a_shadow_zone_that_deepens_to_a_floor():
    near, edge, far = (
        gain(d, 1, 2, ground_factor=0, weather=linear(0.1, 90)) - gain(d, 1, 2, ground_factor=0)
        for d in (150, 260, 700)
    )
    assert near == pytest.approx(0, abs=0.01)
    radius = 3400  # the limiting ray grazes the ground at sqrt(2 radius hs)
    run = 260 - np.sqrt(2 * radius)
    depth = ((run**2 / (2 * radius) - 2) ** 2 / (340 / THIRDS * run) * THIRDS / 1000) ** (1 / 3)
    assert edge[:14] == pytest.approx(-11 * depth[:14], abs=0.7)
    assert far[10:] == pytest.approx(-20, abs=0.01)
    assert gain(700, 1, 2, weather=linear(0.1, 90))[5:].min() == pytest.approx(
        min(-25, gain(700, 1, 2).min()), abs=0.05
    )


def test_a_long_term_level_is_the_energy_mean_of_its_cases():
    rows = pd.DataFrame(
        {
            "wind_class": ["W3", 2],
            "stability": [4, "s1"],
            "wind_direction": [270, 45],
            "day": [0.3, 0.7],
            "evening": [1, 0],
            "night": [0, 1],
        }
    )
    found = sonrail(
        weather=rows, receivers=points((0, 300)), barriers=layer([line((-500, 6), (500, 6))], height=[2])
    ).iloc[0]
    assert 10 ** (found.lday_meteo / 10) == pytest.approx(
        0.3 * 10 ** (found.levening_meteo / 10) + 0.7 * 10 ** (found.lnight_meteo / 10), rel=0.002
    )
    assert found.levening_meteo > found.lnight_meteo + 1


def high_up(y, receiver=(0, 0.01)):
    """A source and a receiver far above the ground, before a wall that is large beside their distance from it."""
    return {
        "sources": source(shapely.Point(0, 0), height=50),
        "receivers": points(receiver, height=[50]),
        "barriers": layer([line((-60, y), (60, y))], height=[100], absorption=[0.2]),
    }


def test_a_wall_mirrors_the_low_bands_and_scatters_the_high_ones():
    options = high_up(10, (0, -10)) | {"accuracy": "fine"}
    over_mirror = added("walls", **options) - free_field(30) - 10 * np.log10(2 * 0.8)
    x, z = np.meshgrid(np.arange(-59.75, 60, 0.5), np.arange(-49.75, 50, 0.5))
    r1, r2 = np.sqrt(x**2 + z**2 + 100), np.sqrt(x**2 + z**2 + 400)
    lambert = [
        10 * np.log10(900 * (200 / (np.pi * r1**3 * r2**3) * 10 ** (-a * (r1 + r2 - 30) / 10)).sum() / 4) for a in AIR
    ]
    assert over_mirror[:8] == pytest.approx(0, abs=0.3)
    assert over_mirror[8:] == pytest.approx(lambert[8:], abs=0.1)
    assert added("walls", crossover=0, **options)[0] - free_field(30)[0] - 10 * np.log10(1.6) == pytest.approx(
        lambert[0], abs=0.1
    )


def test_an_endless_diffuse_wall_is_three_decibels_over_the_mirror():
    found = sonrail(crossover=0, accuracy="fine", **high_up(8)).lday_walls[0]
    weighted = sonrail(modules="none", **high_up(8, (0, -16))).lday[0]  # at the distance of the mirror image
    assert found - 10 * np.log10(2 * 0.8) == pytest.approx(weighted + 3.01, abs=0.45)


def test_further_diffuse_orders_add_less_and_less_and_a_hidden_wall_nothing():
    street = layer([shapely.box(-200, y, 200, y + 8) for y in (-20, 12)], height=[15, 15])
    found = [
        sonrail(buildings=street, receivers=points((0, 6)), diffuse_order=order, crossover=0).lday_walls[0]
        for order in (1, 2, 3, 4)
    ]
    assert (np.diff(found) > 0).all()
    assert (np.diff(found, 2) < 0).all()
    assert np.isnan(sonrail(buildings=street, receivers=points((0, 40)), max_distance=150).lday_walls[0])


def test_walls_are_off_without_reflections():
    assert np.isnan(sonrail(reflections=0, **high_up(8)).lday_walls[0])


def test_a_portal_is_louder_than_open_track_and_a_tunnel_far_quieter(tmp_path):
    hill = write_dem(tmp_path / "dem.tif", lambda x, y: 15.0 * (x < -2), cell=2)
    rails, places = [line((-500, 0), (0, 0)), line((0, 0), (500, 0))], points((15, 7.5), (-80, 7.5), height=[1.5, 1.5])
    options = {"receivers": places, "modules": "portals"}
    open_track = sonrail(tracks=track(rails), **options).lday
    ballast, slab, lined = (
        sonrail(tracks=track(rails, tunnel=["yes", "no"], **fields), dem=hill, **options)
        for fields in ({}, {"gs": [0, 1]}, {"lined_length": [50, None]})
    )
    assert slab.lday[0] > ballast.lday[0] + 2
    assert ballast.lday[0] > open_track[0] + 1
    assert lined.lday[0] == pytest.approx(open_track[0], abs=0.5)
    assert ballast.lday[1] < open_track[1] - 20


def test_a_cutting_is_the_same_drawn_or_marked_and_gone_when_it_absorbs():
    options = {"receivers": points((0, 30), height=[12]), "modules": "cuttings", "traffic": traffic()}

    def drawn(absorption):
        walls = layer([line((-500, y), (500, y)) for y in (4, -4)], height=[5.2, 5.2], absorption=[absorption] * 2)
        return sonrail(tracks=track(), barriers=walls, **options).iloc[0]

    hard, marked = drawn(0.03), sonrail(tracks=track(cutting_distance=[4], cutting_height=[5]), **options).iloc[0]
    assert hard.lday > hard.lday_basic + 3
    assert marked.lday_cuttings == pytest.approx(hard.lday_cuttings, abs=0.2)
    assert np.isnan(drawn(1.0).lday_cuttings)


def test_tracks_side_by_side_share_the_walls_of_their_cutting():
    rails, options = (
        [line((-500, y), (500, y)) for y in (2, -2)],
        {"receivers": points((0, 30), height=[12]), "traffic": traffic()},
    )
    marked = sonrail(tracks=track(rails, cutting_distance=[3.5] * 2, cutting_height=[3] * 2), **options)
    walls = layer([line((-500, y), (500, y)) for y in (5.5, -5.5)], height=[3.2] * 2, absorption=[0.03] * 2)
    assert marked.lday[0] == pytest.approx(sonrail(tracks=track(rails), barriers=walls, **options).lday[0], abs=0.1)


def test_a_forest_edge_is_eleven_decibels_under_a_mirror():
    options = {
        "sources": source(shapely.Point(0, -30), height=60),
        "receivers": points((0, -20), height=[60]),
        "accuracy": "fine",
    }
    options |= {
        "forest": layer([shapely.box(-500, 0, 500, 90)], height=[120]),
        "ground": layer([shapely.box(-900, -900, 900, 900)], flow_resistivity=[1]),
    }
    assert (added("forest", **options) - free_field(50))[AT_1_KHZ] == pytest.approx(-11.1, abs=0.5)


def test_an_endless_cliff_sends_back_0_4_over_the_distance_squared():
    options = {
        "sources": source(shapely.Point(0, 0), height=150),
        "receivers": points((0.01, 0), height=[150]),
        "accuracy": "fine",
    }
    options |= {
        "cliffs": layer([line((-120, 25), (120, 25))], height=[280]),
        "ground": layer([shapely.box(-900, -900, 900, 900)], flow_resistivity=[1]),
    }
    found, mirror = (
        sonrail(**options).lday_cliffs[0],
        sonrail(**options | {"receivers": points((0, -50), height=[150]), "modules": "none"}).lday[0],
    )
    assert found - mirror == pytest.approx(10 * np.log10(0.4 * 4), abs=0.8)


def test_a_step_in_the_dem_is_a_cliff_like_a_drawn_one(tmp_path):
    options = {
        "dem": write_dem(tmp_path / "dem.tif", lambda x, y: 20.0 * (y > 80), cell=2),
        "receivers": points((0, -40)),
        "max_distance": 300,
    }
    found, drawn = sonrail(**options), sonrail(cliffs=layer([line((-600, 79), (600, 79))], height=[20]), **options)
    assert found.lday_cliffs[0] == pytest.approx(drawn.lday_cliffs[0], abs=1)
    assert np.isnan(sonrail(cliff_slope=89, **options).lday_cliffs[0])


def test_the_parts_add_up_and_map_and_profile_agree(tmp_path):
    town = api.sample(output=tmp_path).outputs
    options = {name: town[name] for name in ("scene", "traffic", "dem")} | {
        "method": "sonrail",
        "accuracy": "draft",
        "diffuse_order": 1,
    }
    x, y = 500_565, 5_000_335
    table = api.profile(receiver=(x, y), output=tmp_path / "p.gpkg", plot=tmp_path / "p.png", **options).table
    spot = points((x - X0, y - Y0)).set_crs("EPSG:32631", allow_override=True)
    found = api.levels(receivers=spot, output=tmp_path / "l.csv", **options).table.iloc[0]
    modules = ["direct", "walls", "portals", "cuttings", "forest", "cliffs"]
    assert energy_sum([found[f"lden_{name}"] for name in modules]) == pytest.approx(found.lden, abs=0.01)
    assert table.groupby("module")["lden"].agg(energy_sum)[modules].tolist() == pytest.approx(
        [found[f"lden_{name}"] for name in modules], abs=0.1
    )
    box = extent(x - X0 - 5, x - X0 + 5, y - Y0 - 5, y - Y0 + 5)
    with rasterio.open(
        api.map(extent=box, output=tmp_path / "m.tif", **options | {"accuracy": "standard"}).outputs["output"]
    ) as raster:
        assert raster.read(1)[0, 0] == pytest.approx(found.lden, abs=1)
        assert raster.tags()["RAILNOISE_METHOD_TITLE"] == "after sonRAIL"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"weather": pd.DataFrame({"wind_class": [1, 2], "stability": 3, "share": [0.5, 0.4]})},
            "field 'day': the shares sum to 0.9",
        ),
        (
            {"weather": linear(0.1).assign(height=[10, 2])},
            "row 1, field 'height': '2' is not above the height before it",
        ),
        ({"weather": linear(0.1)[:1]}, "has fewer than two rows"),
        (
            {"weather": pd.DataFrame({"wind_class": [7], "stability": 3, "share": 1})},
            "'7' is not a class. Give W1 to W5",
        ),
        (
            {"weather": pd.DataFrame({"wind_class": [2], "share": 1})},
            "either a 'wind_class' and a 'stability', or a 'profile'",
        ),
        ({"modules": "wals"}, "Did you mean 'walls'"),
        ({"tracks": track(cutting_distance=[4])}, "A cutting needs both its distance and its height"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(api.InputError, match=message):
        sonrail(**options)


def test_an_option_of_another_method_is_warned_of(caplog):
    sonrail(favourable=1)
    levels(weather="neutral")
    assert "(--favourable) has no effect with the method sonrail" in caplog.text
    assert "(--weather) has no effect with the method cnossos" in caplog.text
