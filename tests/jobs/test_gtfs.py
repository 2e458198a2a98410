"""The job `gtfs`. Expected values are counted from the made-up timetables, or follow from v2 = 2 a s."""

import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from feeds import WEEK, daily, degrees, write_feed
from helpers import CRS, X0, Y0, layer, line

from railnoise_qgis import api

CALTRAIN = Path(__file__).resolve().parents[3] / "shared/official/gtfs/caltrain-2017-07-24.zip"
STOPS = {"W": (-9000, 0), "A": (0, 0), "B": (3000, 0), "C": (6000, 0), "E": (15000, 0), "N": (9000, 9000)}


def tracks(fields=None, **lines):
    return layer([line(*own) for own in lines.values()], track_id=list(lines), **fields or {})


LINE = tracks(ab=[(0, 0), (3000, 0)], bc=[(3000, 0), (6000, 0)])
FORK = tracks(ab=[(0, 0), (3000, 0)], bc=[(3000, 0), (6000, 0)], north=[(3000, 0), (3300, 50), (5000, 2500)])


@pytest.fixture
def run(tmp_path):
    def run(trips, on=LINE, stops=STOPS, options=None, **feed):
        feed = write_feed(tmp_path / "feed", stops, trips, **feed)
        return api.gtfs(input=feed, tracks=on, output=tmp_path / "out", **options or {})

    return run


def problems(result):
    return pd.read_csv(result.outputs["problems"]).set_index("trip_id")["problem"].to_dict()


def rows_at(result, x, y=0):
    """The traffic of the sections that cross a short line from south to north."""
    layer, table = ("sections", "section_traffic") if "sections" in result.outputs else ("tracks", "traffic")
    lines = gpd.read_file(result.outputs[layer].split("|")[0]).to_crs(CRS)
    ids = lines["track_id"][lines.intersects(line((X0 + x, Y0 + y - 20), (X0 + x, Y0 + y + 20)))]
    traffic = pd.read_csv(result.outputs[table])
    return traffic[traffic["track_id"].isin(ids)]


@pytest.mark.parametrize(
    ("date", "trains"), [("2025-03-04", 1), ("20250308", 1), ("2025-03-12", 1), ("2025-03-09", None), (None, 21 / 28)]
)
def test_the_calendar_and_its_exceptions(run, date, trains):
    calendar = WEEK + "a,1,1,1,1,1,0,0,20250303,20250330\n"
    dates = "service_id,date,exception_type\na,20250312,2\nb,20250312,1\nb,20250308,1\na,20250304,1\nb,20250304,2\n"
    trips = {"a": "A 8:00, C 8:06", "b": "A 9:00, C 9:06"}
    if trains is None:
        with pytest.raises(api.InputError, match=r"no train runs on 2025-03-09.* 2025-03-03 to 2025-03-30"):
            run(trips, calendar=calendar, calendar_dates=dates, options={"date": date})
    else:
        assert daily(run(trips, calendar=calendar, calendar_dates=dates, options={"date": date}).table)["ab"] == trains


def test_a_service_that_outlasts_the_rest_does_not_thin_the_mean_day(run):
    calendar = (
        WEEK + "".join(f"{k},1,1,1,1,1,1,1,20250303,20250330\n" for k in "abc") + "d,1,1,1,1,1,1,1,20240101,20301231"
    )
    assert daily(run(dict.fromkeys("abcd", "A 8:00, C 8:06"), calendar=calendar).table)["ab"] == 4


def test_frequencies_run_past_midnight_and_blank_times_are_filled(run):
    frequencies = "trip_id,start_time,end_time,headway_secs\na,18:00:00,26:00:00,1800\n"
    dates = "service_id,date,exception_type\na,20250312,1\n"
    result = run({"a": "A 0:00, B -, C 0:08"}, frequencies=frequencies, calendar=None, calendar_dates=dates)
    assert rows_at(result, 1510)[["day", "evening", "night"]].sum().tolist() == [2, 8, 6]


@pytest.mark.parametrize(
    ("periods", "first", "second"), [("7,19,23", "day", "evening"), ("6,18,19", "evening", "night")]
)
def test_the_period_is_that_in_which_the_train_passes(run, periods, first, second):
    result = run({"a": "A 18:57, C 19:03"}, options={"periods": periods})
    assert (rows_at(result, 2810)[first].sum(), rows_at(result, 3210)[second].sum()) == (1, 1)


def test_speeds_keep_the_timetable_and_slow_for_stops(run):
    result = run({"a": "A 8:00, C 8:05"}, options={"train": "regional_dmu"})
    cruise = min(np.roots([1 / 0.6, -300, 5950]))  # t = s / v + v / a, between the middles of the end pieces
    assert rows_at(result, 3010)["speed"].item() == pytest.approx(3.6 * cruise, abs=2.5)
    assert rows_at(result, 210)["speed"].item() == pytest.approx(3.6 * np.sqrt(2 * 0.6 * 200), abs=3)
    assert set(result.table["train"]) == {"regional_dmu"}


def test_a_limit_is_made_up_for_elsewhere_or_reported(run):
    result = run({"a": "A 8:00, C 8:06", "b": "A 23:00, C 23:02"}, LINE.assign(speed=[160, 50]))
    assert rows_at(result, 4510)["speed"].tolist() == [50]
    assert 80 < rows_at(result, 1510).query("day > 0")["speed"].item() < 110  # 3 km in 360 - 216 s, less the ramps
    assert problems(result) == {"b": "too_slow"}


def test_trips_leave_the_tracks_by_the_right_end_or_pass_through(run):
    stops = STOPS | {"P": (-9000, 30000), "Q": (15000, 30000), "R": (-9000, 4000), "S": (15000, 4000)}
    trips = {"east": "W 8:00, B 8:10, E 8:20", "north": "N 8:00, A 8:10", "express": "E 9:00, W 9:15"}
    result = run(trips | {"far": "P 8:00, Q 8:20", "near": "R 8:00, S 8:20"}, FORK, stops)
    assert daily(result.table) == {"ab": 3, "bc": 2, "north": 1}
    assert problems(result) == {"express": "passes_through", "near": "passes_near"}


def test_a_shape_tells_the_way(run):
    loop = [(1000, 0), (1300, 50), (2000, 600), (4000, 600), (4700, 50), (5000, 0)]
    on = tracks(west=[(0, 0), (1000, 0)], direct=[(1000, 0), (5000, 0)], loop=loop, east=[(5000, 0), (6000, 0)])
    shapes = {"a": [(-9000, 0), *loop, (15000, 0)], "b": [(-9000, 0), (-2000, 900), (8000, 900), (15000, 0)]}
    result = run({"a": "W 8:00, E 8:20", "b": "W 8:00, E 8:20"}, on, shapes=shapes)
    assert (daily(result.table), problems(result)) == ({"west": 1, "loop": 1, "east": 1}, {})


def test_a_break_in_the_tracks_is_reported(run, caplog):
    on = tracks(ab=[(0, 0), (3000, 0)], short=[(3000, 0), (4000, 0)], rest=[(4100, 0), (6000, 0)])
    result = run({"a": "A 8:00, B 8:04, C 8:08", "b": "A 9:00, B 9:04, E 9:20", "c": "A 8:00, B 7:00"}, on)
    assert daily(result.table) == {"ab": 2}
    assert problems(result) == {"a": "no_way", "b": "no_way", "c": "bad_times"}
    assert result.outputs["lost"] == 2
    assert "a: B \N{EN DASH} C" in caplog.text
    assert "no freight" in caplog.text


@pytest.mark.parametrize(("side", "eastward"), [("right", "south"), ("left", "north")])
def test_each_direction_has_its_track(run, side, eastward):
    on = tracks(north=[(0, 2), (6000, 2)], south=[(0, -2), (6000, -2)])
    result = run({"a": "W 8:00, B 8:10, E 8:20", "b": "C 23:10, A 23:20"}, on, options={"side": side})
    assert daily(result.table) == {"north": 1, "south": 1}
    assert set(result.table.query("day > 0")["track_id"]) == {eastward}


def test_trams_keep_to_their_tracks_and_buses_are_left_out(run):
    on = tracks({"railway": ["rail", "tram"]}, rail=[(0, 0), (6000, 0)], street=[(0, 30), (6000, 30)])
    trips = dict.fromkeys(("train", "tram", "bus"), "A 8:00, C 8:12")
    table = run(trips, on, types={"train": 106, "tram": 900, "bus": 714}, options={"train": "intercity"}).table
    assert set(zip(table["track_id"], table["train"], strict=True)) == {("rail", "intercity"), ("street", "tram")}


def test_a_tram_beside_the_railway_is_not_put_on_it(run):
    stops = STOPS | {"s": (1000, 900), "t": (1000, 30), "u": (1400, 30), "v": (1400, 900)}
    result = run({"a": "A 8:00, C 8:06", "b": "s 8:00, t 8:03, u 8:05, v 8:08"}, stops=stops, types={"b": 0})
    assert (daily(result.table), problems(result)) == ({"ab": 1, "bc": 1}, {"b": "no_way"})


def test_a_track_that_is_partly_run_over_is_named_and_cut(run, caplog):
    result = run({"a": "A 8:00, B 8:04"}, LINE.assign(track_id="t", bridge=["yes", None]))
    assert daily(result.table) == {"t": 0.5}
    assert "the number of trains changes along 1 track (t)" in caplog.text
    assert (rows_at(result, 1510)["day"].sum(), rows_at(result, 4510)["day"].sum()) == (1, 0)
    sections = gpd.read_file(result.outputs["output"] / "sections.gpkg")
    assert sections.length.groupby(sections["bridge"] == "yes").sum().tolist() == pytest.approx([3000, 3000])

    def power(lines, traffic):
        table = api.emission(tracks=lines, traffic=traffic).table.query("period == 'day' and source == 'a'")
        return (10 ** (table["lwa"] / 10) * table.length).sum()

    whole = power(LINE.assign(track_id="t"), result.outputs["traffic"])
    assert whole == pytest.approx(power(sections, result.outputs["section_traffic"]), rel=0.005)


def test_overlapping_shapes_neither_double_nor_lose_trains(run):
    straight = [(0, 0), (3000, 0), (6000, 0)]
    shapes = {"a": straight, "b": straight, "c": [(6000, 3), (100, -2)], "d": [(0, 0), (3000, 0), (9000, 9000)]}
    trips = {"a": "A 8:00, C 8:06", "b": "B 8:00, A 8:04", "c": "C 8:00, A 8:06", "d": "A 8:00, N 8:15"}
    result = run(trips | {"e": "A 8:00, C 8:06"}, None, shapes=shapes)
    assert [rows_at(result, x)["day"].sum() for x in (1510, 4510)] == [4, 2]
    assert rows_at(result, 1510)["track_id"].nunique() == 2
    assert problems(result) == {"e": "no_shape"}
    assert result.outputs["lost"] == 1


def test_a_trip_without_a_shape_takes_one_of_its_route(tmp_path):
    trips = "route_id,trip_id,service_id,shape_id\na,a,a,a\na,b,b,\na,c,c,\n"
    calls = {"a": "A 8:00, C 8:06", "b": "C 9:00, B 9:04", "c": "A 9:00, N 9:15"}
    feed = write_feed(tmp_path / "feed", STOPS, calls, {"a": [(0, 0), (6000, 0)]})
    (feed / "trips.txt").write_text(trips)
    result = api.gtfs(input=feed, output=tmp_path / "out")
    assert [rows_at(result, x)["day"].sum() for x in (1510, 4510)] == [1, 2]
    assert problems(result) == {"c": "no_shape"}


def test_tracks_that_do_not_join_in_a_station_lose_no_leg(run):
    on = tracks(ab=[(0, 0), (2950, 0)], bc=[(3050, 10), (6000, 0)])
    result = run({"a": "A 8:00, B 8:04, C 8:08", "b": "E 9:00, C 9:08, B 9:12, A 9:16, W 9:25"}, on)
    assert (daily(result.table), problems(result)) == ({"ab": 2, "bc": 2}, {})


def test_a_train_that_may_take_a_missing_branch_is_named(run):
    result = run({"east": "A 8:00, B 8:04, E 8:20", "north": "A 8:00, B 8:04, N 8:20"})
    assert (daily(result.table), problems(result)) == ({"ab": 2, "bc": 2}, {"north": "may_branch"})


def test_a_routes_id_does_not_name_other_routes_and_a_metro_is_for_the_metro(run):
    routes = "route_id,route_short_name,route_type\n1,A,2\n2,1,2\n3,M,1\n"
    options = {"train_types": pd.DataFrame({"type": ["1"], "train": ["intercity"]}), "train": "metro"}
    table = run(dict.fromkeys("123", "A 8:00, C 8:06"), routes=routes, options=options).table
    trains = table.query("track_id == 'ab'").groupby("train")["day"].sum().round(3).to_dict()
    assert trains == {"intercity": 1, "regional_emu": 1, "metro": 1}


def test_the_table_of_routes_is_written_and_then_read(run, tmp_path):
    trips = {"a": "A 8:00, B 8:04", "b": "B 8:00, C 8:04", "c": "A 8:00, C 8:06"}
    routes = pd.read_csv(run(trips).outputs["routes"])
    routes.assign(train=["Double deck EMU", "", "none"], units=[2, 1, 1]).to_csv(tmp_path / "out/routes.csv", sep=";")
    table = run(trips, options={"train": "regional_dmu"}).table
    assert daily(table) == {"ab": 2, "bc": 1}
    assert table.groupby("track_id")["train"].first().tolist() == ["double_deck_emu", "regional_dmu"]


def test_an_untidy_zip_with_parent_stations(tmp_path):
    stops = f"stop_id,stop_lon,stop_lat,parent_station\nA,,,P\nP,{degrees(0, 0)},\nB,0,0\nC,{degrees(6000, 0)}\n"
    feed = write_feed(tmp_path / "feed", STOPS, {"NA": "A 23:57, B 0:00, C 0:03"})
    (feed / "stops.txt").write_text(stops)
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for path in feed.iterdir():
            header, *rows = path.read_text().replace(",", " , ").splitlines()
            archive.writestr(f"gtfs/2025/{path.name}", "\ufeff" + "\r\n".join([header, "", *rows[::-1]]))
    table = api.gtfs(input=tmp_path / "feed.zip", tracks=LINE, output=tmp_path / "out").table
    assert (daily(table), table["day"].sum()) == ({"ab": 1, "bc": 1}, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"trips": {"a": "A 8:00, C 8h06"}},
            r"line 3 of stop_times.txt, field 'arrival_time': '8h06:00' is not a time",
        ),
        ({"trips": {"a": "A 8:00, Z 8:06"}}, r"line 3 of stop_times.txt, field 'stop_id': 'Z' is not in stops.txt"),
        ({"types": {"a": 3}}, "no route of a train"),
        ({"calendar": None}, "neither calendar.txt"),
        ({"routes": "route_id\na\n"}, "routes.txt lacks the field 'route_type'"),
        ({"on": None}, "no shapes"),
        ({"on": tracks(t=[(0, 90_000), (100, 90_000)])}, "no train of the feed comes near"),
        ({"on": tracks(t=[(0, 900), (100, 1900)])}, "no train of the feed found a way"),
        ({"options": {"date": "03/04/2025"}}, "is not a date"),
        ({"options": {"train": "regional"}}, "Did you mean"),
    ],
)
def test_bad_input(run, change, message):
    with pytest.raises(api.InputError, match=message):
        run(**{"trips": {"a": "A 8:00, C 8:06"}} | change)


def test_traffic_that_the_user_has_changed_is_kept(run):
    path = run({"a": "A 8:00, C 8:06"}).outputs["traffic"]
    path.write_text("mine")
    with pytest.raises(api.InputError, match="may hold your work"):
        run({"a": "A 8:00, C 8:06"})


@pytest.mark.skipif(not CALTRAIN.exists(), reason="needs Caltrain's feed")
def test_caltrain_over_a_short_piece_of_its_line_with_and_without_shapes(tmp_path):
    """92 trips of that Tuesday have stops on both sides, though many do not stop on the piece."""
    shutil.unpack_archive(CALTRAIN, tmp_path / "feed")
    points = pd.read_csv(tmp_path / "feed/shapes.txt").query("shape_id == 'cal_sf_gil'")
    whole = shapely.LineString(points[["shape_pt_lon", "shape_pt_lat"]])
    on = gpd.GeoDataFrame(
        {"track_id": ["t"]}, geometry=[whole.intersection(shapely.box(-123, 37.61, -121, 37.64))], crs=4326
    )
    for _ in range(2):
        result = api.gtfs(input=tmp_path / "feed", tracks=on, date="2017-07-25", output=tmp_path / "out")
        assert (daily(result.table), result.outputs["lost"]) == ({"t": 92}, 0)
        (tmp_path / "feed/shapes.txt").unlink(missing_ok=True)
