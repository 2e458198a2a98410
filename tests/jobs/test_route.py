"""The job `route`, and the rules of the router that it shares with `gtfs`."""

import geopandas as gpd
import pandas as pd
import pytest
from feeds import daily
from helpers import X0, Y0, layer, line

from railnoise_qgis import api


@pytest.fixture
def run(tmp_path):
    def run(lines, start, end, fields=None, via=None, **options):
        tracks = layer([line(*own) for own in lines.values()], track_id=list(lines), **fields or {})
        places = {"start": start, "end": end} | ({"via": via} if via else {})
        options |= {name: (X0 + x, Y0 + y) for name, (x, y) in places.items()}
        return api.route(tracks=tracks, output=tmp_path / "out", **{"train": "freight_composite", "night": 4} | options)

    return run


SWITCH = {"trunk": [(0, 0), (1000, 0)], "main": [(1000, 0), (2000, 0)], "branch": [(1000, 0), (1100, 10), (2000, 500)]}


def test_trains_reverse_only_at_a_via_point(run):
    with pytest.raises(api.InputError, match="no way leads from start to end"):
        run(SWITCH, (2000, 0), (2000, 500))
    table = run(SWITCH, (2000, 0), (2000, 500), via=(0, 0)).table
    assert daily(table) == {"trunk": 8, "main": 4, "branch": 4}
    assert table.query("track_id == 'trunk'")["speed"].min() < 50


@pytest.mark.parametrize(
    ("rise", "fields", "is_split", "has_way"),
    [
        (150, None, False, False),  # a flyover
        (150, None, True, True),  # a slip at 8.5 degrees
        (150, {"bridge": [None, None, "yes", "yes"]}, True, False),
        (500, None, True, False),  # a flat crossing at 27 degrees
    ],
)
def test_crossings(run, rise, fields, is_split, has_way):
    middle = 0 if is_split else 0.5
    lines = {"w": [(-1000, 0), (600 * middle, 0)], "e": [(600 * middle, 0), (1000, 0)]}
    lines |= {
        "sw": [(-1000, -rise), (1000 * middle, rise * middle)],
        "ne": [(1000 * middle, rise * middle), (1000, rise)],
    }
    assert daily(run(lines, (-1000, 0), (1000, 0), fields, one_way=True).table) == {"w": 4, "e": 4}
    if has_way:
        assert daily(run(lines, (-1000, 0), (1000, rise), fields, one_way=True).table) == {"w": 4, "ne": 4}
    else:
        with pytest.raises(api.InputError, match="no way"):
            run(lines, (-1000, 0), (1000, rise), fields, one_way=True)


def test_gaps_overshoots_and_junctions_without_a_vertex_are_joined(run):
    lines = {
        "a": [(0, 0), (490, 0.5)],
        "b": [(1004, 0), (500, 0)],
        "c": [(1000, 0.4), (3000, 0)],
        "d": [(2000, 1.2), (2100, 10), (3000, 500)],
    }
    assert daily(run(lines, (0, 0), (3000, 500)).table) == {"a": 4, "b": 4, "c": pytest.approx(2, abs=0.01), "d": 4}


def test_a_loop_drawn_as_one_line(run):
    loop = {"t": [(0, 0), (500, 0), (700, 50), (800, 50), (850, 0), (800, -50), (700, -50), (500, 0)]}
    result = run(loop, (0, 0), (0, 0), via=(850, 0), one_way=True)
    assert result.outputs["length"] == pytest.approx(1.754, abs=0.001)  # out, round and back
    assert result.table["speed"].tolist() == [100]


def test_a_double_line_shares_the_trains_unless_a_track_is_picked(run):
    lines = {"north": [(0, 2), (2000, 2)], "south": [(0, -2), (2000, -2)]}
    assert daily(run(lines, (0, 2), (2000, 2)).table) == {"north": 2, "south": 2}
    assert daily(run(lines, (0, 2), (2000, 2), one_way=True).table) == {"north": 4}


def test_a_siding_is_no_short_cut(run):
    lines = {"w": [(0, 0), (500, 0)], "bend": [(500, 0), (1000, 150), (1500, 0)], "yard": [(500, 0), (1500, 0)]}
    lines["e"] = [(1500, 0), (2000, 0)]
    assert daily(run(lines, (0, 0), (2000, 0), {"service": ["", "", "yard", ""]}).table) == {"w": 4, "bend": 4, "e": 4}


def test_trains_are_added_to_traffic_in_any_form(run):
    earlier = pd.DataFrame(
        {"track_id": ["TRUNK", "branch"], "train": "intercity", "day": [1, 2], "idling_day": [0, 3], "per": "hour"}
    )
    result = run(SWITCH, (0, 0), (1550, 255), add_to=earlier, speed=72)
    assert daily(result.table)["trunk"] == 12 + 4
    assert set(result.table["speed"].dropna()) == {72}
    sections = pd.read_csv(result.outputs["section_traffic"])
    assert daily(sections) == {"trunk#1": 16, "branch#1": 28, "branch#2": 24}
    assert sections["idling_day"].sum() == pytest.approx(3)


def test_a_limit_on_one_feature_does_not_slow_the_others_of_its_track(tmp_path):
    tracks = layer([line((0, 0), (5000, 0)), line((5000, 0), (10_000, 0))], track_id=["t", "t"], speed=[40, 160])
    ends = {"start": (X0, Y0), "end": (X0 + 10_000, Y0)}
    table = api.route(tracks=tracks, **ends, train="freight_composite", night=4, output=tmp_path).table
    assert table["night"][table["speed"] >= 90].sum() > 3.6  # all but 550 m of speeding up


def test_sections_keep_their_elevation(run):
    result = run({"t": [(0, 0, 100), (1000, 0, 110)]}, (0, 0), (500, 0))
    lines = gpd.read_file(result.outputs["output"] / "sections.gpkg").geometry
    assert [own.coords[-1][2] for own in lines] == pytest.approx([105, 110])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end": (2000, 5000)}, "end: no track"),
        ({"end": (5, 0)}, "no length"),
        ({"night": 0}, "no trains"),
        ({"train": "diesel_locomotive"}, "the catalogue has none"),
    ],
)
def test_bad_input(run, change, message):
    with pytest.raises(api.InputError, match=message):
        run(SWITCH, **{"start": (0, 0), "end": (2000, 0)} | change)
