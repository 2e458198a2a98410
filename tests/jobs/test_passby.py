import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import energy_sum, extent, layer, levels, line, points, track, traffic

from railnoise_qgis import api

ONE_BOGIE = "[vehicles.bogie]\nlength = 10\nbogies = 1\npower = { speed = 90, values = [110, 0, 0, 0, 0, 0] }\n"
FREE_FIELD = {
    "method": "nmpb-fer",
    "favourable": 0,
    "ground_factor": 0,
    "max_distance": 5000,
}  # but for -3 dB of ground


def passby(tmp_path, **options):
    options = {
        "tracks": track(),
        "receivers": points((0, 50)),
        "track_id": "t",
        "train": "intercity",
        "speed": 90,
    } | options
    result = api.passby(output=tmp_path / "history.csv", summary=tmp_path / "summary.gpkg", **options)
    return pd.read_csv(result.outputs["output"]), gpd.read_file(result.outputs["summary"])


def exposure(history):
    return energy_sum(history["level"].dropna()) + 10 * np.log10(np.diff(history["time"]).mean())


@pytest.fixture
def bogie(tmp_path):
    (tmp_path / "own.toml").write_text(ONE_BOGIE)
    return {"catalogue": tmp_path / "own.toml", "train": "bogie", **FREE_FIELD}


def test_one_bogie_in_free_field(tmp_path, bogie):
    rails = track([line((-2000, 0), (2000, 0))], height=[0])
    history, summary = passby(tmp_path, tracks=rails, receivers=points((0, 20), height=[0.8]), **bogie)
    power, air = 110 - 16.1 + 3, 0.38e-3
    assert summary.lae[0] == pytest.approx(power - 11 + 10 * np.log10(8 / (np.pi * 20 * 25)) - air * 31, abs=0.02)
    x = 25 * history["time"] - 2005  # the bogie is 5 m behind the front
    distance = np.hypot(x, 20)
    expected = power - 11 + 10 * np.log10(4 / np.pi * 20 / distance**3) - air * distance
    assert history["level"][abs(x) < 300].to_numpy() == pytest.approx(expected[abs(x) < 300].to_numpy(), abs=0.2)
    assert expected.max() - 0.3 < summary.lafmax[0] < expected.max()
    assert summary.passby_time[0] == pytest.approx(0.4)
    assert summary.laeq_passby[0] == pytest.approx(
        energy_sum(expected[abs(x) < 5]) - 10 * np.log10((abs(x) < 5).sum()), abs=0.05
    )


def test_fast_weighting_falls_by_34_7_db_a_second(tmp_path, bogie):
    rails = track([line((-200, 0), (0, 0)), line((0, 0), (200, 0))], tunnel=["no", "yes"])
    history, _ = passby(tmp_path, tracks=pd.concat([rails, track([line((200, 0), (300, 0))])]), **bogie)
    silent = history[history["level"].isna() & (history["time"] < 9.5)]
    assert silent["time"].min() == pytest.approx(205 / 25, abs=0.15)
    assert np.diff(silent["level_fast"]) / np.diff(silent["time"]) == pytest.approx(-34.74, abs=0.1)


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer", "sonrail"])
def test_a_history_integrates_to_the_level_of_that_one_train(tmp_path, method):
    lines = [line((-100, 0), (60, 0)), line((-100, 0), (-300, 20), (-500, 70)), line((400, -40), (60, 0))]
    scene = {
        "tracks": track(lines, bridge=["steel_10db", "", ""], speed=[160, 60, 160], joints_per_100m=[0, 2, 0]),
        "buildings": layer([shapely.box(x, 30, x + 25, 42) for x in range(-120, 120, 40)], height=[9] * 6),
        "barriers": layer([line((-90, -5), (50, -5))], height=[2.5]),
        "receivers": points((10, 15), (-8, 70), (0, -40), (200, 200)),
        "method": method,
    }
    history, summary = passby(tmp_path, speed=120, **scene)
    hourly = levels(traffic=traffic(train="intercity", speed=120, day=12), accuracy="fine", **scene).lday.to_numpy()
    assert [exposure(own) for _, own in history.groupby("receiver")] == pytest.approx(
        hourly + 10 * np.log10(3600), abs=0.2
    )
    assert summary.lae.to_numpy() == pytest.approx(hourly + 10 * np.log10(3600), abs=0.2)


def test_sonrail_gives_each_periods_weather_and_a_forests_echo(tmp_path, caplog):
    scene = {
        "method": "sonrail",
        "receivers": points((0, 300)),
        "max_distance": 800,
        "forest": layer([shapely.box(-200, -90, 200, -30)], height=[20]),
    }
    history, _ = passby(tmp_path, plot=tmp_path / "p.png", **scene)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    assert 0 <= history["time"].min() < history["time"].max() < (1000 + 230) / 25 + 2
    hourly = levels(traffic=traffic(train="intercity", speed=90, day=12, evening=4, night=8), **scene)
    found = [exposure(history.assign(level=history[name])) for name in ("level", "level_evening", "level_night")]
    assert found == pytest.approx(hourly[["lday", "levening", "lnight"]].iloc[0] + 10 * np.log10(3600), abs=0.2)


def test_scattered_sound_is_that_of_the_whole_train(tmp_path):
    """The barrier screens 30 wagons far more than one locomotive, and the facade opposite scatters both over it."""
    scene = {
        "method": "sonrail",
        "weather": "neutral",
        "barriers": layer([line((-500, 5), (500, 5))], height=[3], absorption=[1]),
        "buildings": layer([shapely.box(-60, -30, 60, -15)], height=[15]),
        "receivers": points((0, 30)),
    }
    hourly = levels(traffic=traffic(speed=90, day=12), **scene).lday[0]
    lae = passby(tmp_path, train="freight_composite", **scene)[1].lae[0]
    assert lae == pytest.approx(hourly + 10 * np.log10(3600), abs=0.2)


def test_a_train_has_only_its_own_scattered_sound(tmp_path):
    """Much of the screened track's sound comes by way of the facade, and little of the open track's."""
    scene = {
        "method": "sonrail",
        "weather": "neutral",
        "tracks": track([line((-500, y), (500, y)) for y in (0, 150)], track_id=["t", "open"], track_count=[2, 1]),
        "barriers": layer([line((-500, 6), (500, 6))], height=[5], absorption=[1]),
        "buildings": layer([shapely.box(-100, -35, 100, -15)], height=[25]),
    }
    alone = [
        passby(tmp_path, receivers=points((5, 45)), **scene | {"tracks": track([line((-500, y), (500, y))])})[1]
        for y in (2, -2, 150)
    ]
    scene["tracks"]["track_spacing"] = 4
    both = passby(tmp_path, receivers=points((5, 45)), **scene)[1]
    assert [both.lae_track_1[0], both.lae_track_2[0]] == pytest.approx([own.lae[0] for own in alone[:2]], abs=0.1)
    trains = pd.concat([traffic(track_id=name, train="intercity", speed=90) for name in ("t", "open")])
    cell = api.loudest(traffic=trains, extent=extent(0, 10, 40, 50), **scene).raster["lafmax_day"].item()
    assert cell == pytest.approx(max(own.lafmax[0] for own in alone), abs=0.3)


def test_a_train_with_high_sources_leaves_another_its_scattered_sound(tmp_path):
    """The locomotive is heard over the barrier, and the wagons mostly by way of the facade."""
    scene = {
        "method": "sonrail",
        "weather": "neutral",
        "tracks": track(),
        "barriers": layer([line((-500, 4), (500, 4))], height=[3.5], absorption=[1]),
        "buildings": layer([shapely.box(-100, -35, 100, -15)], height=[25]),
    }
    trains = [{"train": "intercity", "speed": 160}, {"train": "freight_cast_iron", "speed": 60}]
    alone = [passby(tmp_path, receivers=points((5, 35)), **own, **scene)[1].lafmax[0] for own in trains]
    cells = api.loudest(traffic=pd.concat(traffic(**own) for own in trains), extent=extent(0, 10, 30, 40), **scene)
    assert cells.raster["lafmax_day"].item() == pytest.approx(max(alone), abs=0.3)


@pytest.mark.parametrize("reverse", [False, True])
def test_a_cutting_sounds_while_the_train_is_in_it(tmp_path, reverse):
    """Its walls line 100 m in the middle of the track, which one wagon reaches after 18 s."""
    walls = layer([line((-50, y), (50, y)) for y in (-4, 4)], height=[5, 5], absorption=[0, 0])
    scene = {"method": "sonrail", "weather": "neutral", "barriers": walls, "train": "wagon_composite"}
    added, plain = (passby(tmp_path, modules=own, reverse=reverse, **scene)[0] for own in ("cuttings", "none"))
    both = added.merge(plain, on="time").set_index("time")
    gain = both["level_x"] - both["level_y"]
    assert gain.loc[19.5:21].min() > 1
    assert max(gain.loc[5:17].abs().max(), gain.loc[24:35].abs().max()) < 0.3


def test_sound_that_a_history_lacks_is_named(tmp_path, caplog):
    scene = {
        "tracks": track([line((-200, 0), (0, 0)), line((0, 0), (200, 0))], tunnel=["no", "yes"]),
        "cliffs": layer([line((-100, -40), (0, -40))], height=[30]),
        "method": "sonrail",
        "weather": "neutral",
    }
    without = passby(tmp_path, modules="none", **scene)[1].lae[0]
    assert "is not in the level" not in caplog.text
    assert passby(tmp_path, **scene)[1].lae[0] == pytest.approx(without, abs=0.01)
    assert "tunnel portals is not in the level" in caplog.text
    assert "cliffs is not in the level" in caplog.text


def test_a_train_runs_on_each_track_of_a_centre_line(tmp_path, caplog):
    """The line is drawn in two pieces that face each other, and the train's left is north."""
    rails = track([line((-500, 0), (20, 0)), line((500, 0), (20, 0))], track_count=[2, 2], track_spacing=[6, 6])
    places = points((5, 15), (5, -25))
    history, summary = passby(tmp_path, tracks=rails, receivers=places)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    assert summary["track_number"].tolist() == [1, 2]
    for number, y in ((1, 3), (2, -3)):
        own, alone = passby(tmp_path, tracks=track([line((-500, y), (500, y))]), receivers=places)
        assert summary[f"lafmax_track_{number}"].to_numpy() == pytest.approx(alone.lafmax, abs=0.1)
        assert summary.lae[number - 1] == pytest.approx(alone.lae[number - 1], abs=0.1)
        both = history.merge(own, on=["receiver", "time"]).query("15 < time < 35")
        assert both[f"level_track_{number}"].to_numpy() == pytest.approx(both["level_y"].to_numpy(), abs=0.2)

    scene = {"tracks": rails, "traffic": traffic(train="intercity", speed=90, day=12)}
    mean = energy_sum(summary[["lae_track_1", "lae_track_2"]], axis=1) - 10 * np.log10(2 * 3600)
    assert mean == pytest.approx(levels(receivers=places, **scene).lday, abs=0.2)
    cells = api.loudest(extent=extent(0, 10, -30, 20), **scene).raster["lafmax_day"].ravel()
    assert cells[[0, -1]] == pytest.approx(summary.lafmax, abs=0.3)


def test_a_train_goes_on_where_two_tracks_become_one(tmp_path):
    rails = track([line((-500, 0), (0, 0)), line((0, 0), (500, 0))], track_count=[2, 1])
    scene = {"tracks": rails, "traffic": traffic(train="intercity", speed=90), "extent": extent(0, 10, 200, 210)}
    expected = passby(tmp_path, receivers=points((5, 205)))[1].lafmax[0]
    assert api.loudest(**scene).raster["lafmax_day"].item() == pytest.approx(expected, abs=0.3)


def test_a_coachs_bogies_stand_19_m_apart(tmp_path):
    history, _ = passby(tmp_path, train="coach_disc", receivers=points((0, 3), height=[1]))
    level = history.set_index("time")["level"]
    middle = (500 + 13.2) / 25
    assert 25 * (level.loc[middle:].idxmax() - level.loc[:middle].idxmax()) == pytest.approx(19, abs=0.5)


def test_features_in_any_order_and_direction_are_one_track(tmp_path):
    whole, _ = passby(tmp_path, receivers=points((200, 30)))
    pieces = [line((100, 0), (500, 0)), line((-200, 0), (-500, 0)), line((100, 0), (-200, 0))]
    joined, _ = passby(
        tmp_path, receivers=points((200, 30)), tracks=track(pieces, track_id=["a", "b", "007"]), track_id="b, a,7"
    )
    both = whole.merge(joined, on="time").query("10 < time < 40")
    assert len(both) > 500
    assert both["level_x"].to_numpy() == pytest.approx(both["level_y"].to_numpy(), abs=0.1)


@pytest.mark.parametrize(("reverse", "metres"), [(False, 700), (True, 300)])
def test_a_loud_locomotive_leads(tmp_path, reverse, metres):
    (tmp_path / "own.toml").write_text(
        ONE_BOGIE.replace("110", "150") + "[trains.x]\nvehicles = { bogie = 1, coach_disc = 9 }"
    )
    history, _ = passby(
        tmp_path, receivers=points((200, 10)), catalogue=tmp_path / "own.toml", train="x", reverse=reverse
    )
    assert history["time"][history["level"].idxmax()] == pytest.approx((metres + 5) / 25, abs=0.06)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"track_id": "tt"}, r"Track \(track_id\): 'tt' is the id of no track. Did you mean 't'"),
        (
            {"train": "intercty"},
            r"Train \(train\): 'intercty' is not a known train or vehicle. Did you mean 'intercity'",
        ),
        ({"tracks": track(tunnel=[1])}, "is all tunnel"),
        ({"receivers": points((0, 900))}, "No receiver hears the train"),
        ({"speed": 0}, "Give a number from 1 to 600 km/h"),
    ],
)
def test_bad_input(tmp_path, options, message):
    with pytest.raises(api.InputError, match=message):
        passby(tmp_path, **options)


def test_the_plot_is_written_and_a_missing_receiver_is_named(tmp_path, caplog):
    history, summary = passby(
        tmp_path, receivers=points((0, 900), (0, 30), name=["far", "near"]), plot=tmp_path / "p.png"
    )
    assert set(history["receiver"]) == {1}
    assert summary["lafmax"].isna().tolist() == [True, False]
    assert "no level for 1 feature (0) with no source within 800 m" in caplog.text
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer"])
def test_the_loudest_map_holds_the_greatest_lafmax_of_each_period(tmp_path, method):
    """The rare, loud train runs by day alone, over tracks that are far shorter than itself."""
    main = [line((x, 0), (x + 50, 0)) for x in range(-500, 500, 50)]
    ids = [f"m{k}" for k in range(len(main))]
    scene = {
        "tracks": track([*main, line((-500, -4), (500, -4))], track_id=[*ids, "side"]),
        "method": method,
        "favourable": 0.5,
        "accuracy": "fine",
    }
    scene["buildings"] = layer([shapely.box(-60, 20, -8, 30), shapely.box(8, 20, 90, 30)], height=[12, 12])
    trains = [traffic(track_id=name, train="freight_cast_iron", speed=90, day=0.1, evening=0, night=0) for name in ids]
    trains.append(traffic(track_id="side", train="regional_emu", speed=90, day=200, evening=0, night=30))
    output = api.loudest(
        traffic=pd.concat(trains), extent=extent(0, 10, 10, 160), output=tmp_path / "m.tif", **scene
    ).outputs
    with rasterio.open(output["output"]) as raster:
        assert raster.descriptions == ("lafmax", "lafmax_day", "lafmax_evening", "lafmax_night")
        loudest, day, evening, night = raster.read()[:, ::-1, 0]
    cells = points(*((5, y) for y in range(15, 160, 10)))
    freight = passby(tmp_path, receivers=cells, track_id=",".join(ids), train="freight_cast_iron", **scene)[1].lafmax
    regional = passby(tmp_path, receivers=cells, track_id="side", train="regional_emu", **scene)[1].lafmax
    assert day == pytest.approx(freight.to_numpy(), abs=0.2)
    assert night == pytest.approx(regional.to_numpy(), abs=0.2)
    assert np.isnan(evening).all()
    assert np.array_equal(loudest, day)
