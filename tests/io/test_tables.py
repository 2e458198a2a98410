import pandas as pd
import pytest
import shapely
from helpers import emission, layer, lden, line, track, traffic

from railnoise_qgis.api import InputError

CLEAN = "track_id,train,speed,day,evening,night\n12,intercity,120.5,24,8,1.5\n"


def power(tmp_path, content, track_id="12", **options):
    path = tmp_path / "traffic.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return emission(tracks=track(track_id=[track_id]), traffic=path, **options).lwa.tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        ("Trafic prévu\n\n" + CLEAN + ",,,,,\n\n").encode("cp1252"),
        CLEAN.upper().replace(",", " , "),
        CLEAN.replace("120.5", "120.5 km/h"),
        CLEAN.replace("120.5", "120.5\xa0kph"),
        CLEAN.replace("track_id", "Track ID").replace("speed", "Speed (km/h)"),
        CLEAN.replace("\n12,", "\n012,"),
        CLEAN.replace("\n12,", "\n12.0,"),
    ],
)
def test_ordinary_csv_files_read_like_a_clean_one(tmp_path, content):
    assert power(tmp_path, content) == power(tmp_path, CLEAN)


def test_numeric_ids_match_text(tmp_path):
    assert power(tmp_path, CLEAN, track_id=12.0) == power(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("120.5", "75 kg"), "line 2, field 'speed': '75 kg' is not a number in km/h"),
        (CLEAN.replace("speed", "speed [furlongs]"), r"'speed \[furlongs\]' must be in km/h"),
        (CLEAN.replace("120.5", "0"), "line 2, field 'speed': '0' is no speed"),
        (CLEAN.replace(",24,", ",-3,"), "line 2, field 'day': '-3' is out of range"),
        (CLEAN.replace(",24,", ',"1,200",').replace(".5", ""), "'1,200' may mean 1200 or a fraction"),
        (CLEAN.replace("1.5", "1,5"), "line 2 of traffic.csv: it has 7 cells, but the header has 6"),
        (CLEAN.replace(",8,1.5", ""), "it has 4 cells"),
        (CLEAN.replace("intercity", ""), "field 'train': the value is empty"),
        (CLEAN.replace("night", "DAY"), "the fields day, DAY all read as 'day'"),
        (CLEAN.replace("day,evening,night", "a,b,c"), "'day', 'evening' and 'night' are missing"),
        (CLEAN.splitlines()[0], "the table has no rows"),
        ("", "the field 'track_id' is missing"),
    ],
)
def test_doubtful_values_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        power(tmp_path, content)


def test_fields_can_be_mapped(tmp_path):
    french = CLEAN.replace("track_id", "voie").replace("day", "jour")
    assert power(tmp_path, french, fields="traffic.day=JOUR", traffic_id_field="voie") == power(tmp_path, CLEAN)
    with pytest.raises(InputError, match=r"Did you mean 'traffic\.day'"):
        power(tmp_path, french, fields="trafic.day=jour")


def test_a_missing_height_field_is_never_passed_over(caplog):
    houses = layer([shapely.box(-50, 20, 50, 30)], HAUTEUR=["15 m"])
    assert lden(buildings=houses, building_height_field="hauteur") < lden(buildings=houses) - 0.2
    assert "The layer's fields are HAUTEUR" in caplog.text
    with pytest.raises(InputError, match=r"the field 'HAUTER' is missing\. Did you mean 'HAUTEUR'"):
        lden(buildings=houses, building_height_field="HAUTER")


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_names_that_a_shapefile_has_cut(tmp_path):
    tracks = track(joints_per_100m=[2], track_transfer=["wooden_sleepers"])
    tracks.to_file(tmp_path / "tracks.shp")
    assert emission(tracks=tmp_path / "tracks.shp").lwa.tolist() == emission(tracks=tracks).lwa.tolist()


def test_untidy_geometry_is_repaired_and_named(caplog):
    bow_tie = shapely.Polygon([(-50, 20), (50, 30), (50, 20), (-50, 30)])
    halves = [shapely.Polygon([(x, 20), (0, 25), (x, 30)]) for x in (-50, 50)]
    untidy = layer([bow_tie, shapely.Polygon()], height=[9, 9])
    assert lden(buildings=untidy) == pytest.approx(lden(buildings=layer(halves, height=[9, 9])), abs=0.002)
    assert "repaired the invalid outline of 1 feature (0)" in caplog.text
    assert "1 feature (1) without geometry left out" in caplog.text


def test_multipart_tracks():
    parts = [line((-500, 0), (0, 0), (0, 0)), line((0, 0), (500, 0))]
    assert lden(tracks=track([shapely.MultiLineString(parts)])) == pytest.approx(lden(), abs=0.002)


def test_ground_by_flow_resistivity():
    field = [shapely.box(-900, -900, 900, 900)]
    assert lden(ground=layer(field, flow_resistivity=[500])) == pytest.approx(lden(ground_factor=0.7), abs=0.002)


def test_ids_that_differ_only_in_zeros_stay_apart():
    tracks = track([line((0, 0), (9, 0)), line((0, 5), (9, 5))], track_id=["7", "007"])
    assert set(emission(tracks=tracks, traffic=traffic(track_id="007")).track_id) == {"007"}
    with pytest.raises(InputError, match="'07' fits the tracks 007, 7 alike"):
        emission(tracks=tracks, traffic=pd.concat([traffic(track_id="07")]))
