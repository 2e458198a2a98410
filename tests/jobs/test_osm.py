import bz2
import gzip

import geopandas as gpd
import pandas as pd
import pytest

from railnoise_qgis import api

SQUARE = [(0, 0), (3, 0), (3, 2), (0, 2), (0, 0)]
WAYS = [
    ([(0, 0), (20, 0)], {"railway": "rail", "maxspeed": "50 mph", "name": "=Main"}),
    ([(20, 0), (25, 0)], {"railway": "rail", "maxspeed": "80;100", "bridge": "viaduct"}),
    ([(25, 0), (40, 0)], {"railway": "rail", "maxspeed": "signals", "tunnel": "yes"}),
    ([(20, 0), (30, 2)], {"railway": "rail", "service": "siding"}),
    ([(0, -3), (40, -3)], {"railway": "abandoned"}),
    ([(0, 1), (15, 1)], {"barrier": "wall", "wall": "noise_barrier", "height": "3,5 m"}),
    ([(0, -1), (15, -1)], {"barrier": "wall"}),
    *(
        ([(x + 5 * k, y + 5) for x, y in SQUARE], tags)
        for k, tags in enumerate(
            [
                {"building": "house", "height": "30 ft"},
                {"building": "yes", "building:levels": "4", "amenity": "school"},
                {"building": "garage"},
                {"building": "roof"},
                {"landuse": "forest"},
                {"natural": "water"},
            ]
        )
    ),
]


def rows_of(ways, sign=1):
    places = dict.fromkeys(place for own, _ in ways for place in own)
    nodes = {place: sign * (k + 1) for k, place in enumerate(places)}
    rows = [f'<node id="{k}" lon="{9 + x / 1e4}" lat="{48 + y / 1e4}"/>' for (x, y), k in nodes.items()]
    for k, (places, tags) in enumerate(ways):
        parts = [f'<nd ref="{nodes[place]}"/>' for place in places] + [
            f'<tag k="{key}" v="{v}"/>' for key, v in tags.items()
        ]
        rows.append(f'<way id="{sign * (k + 1)}">{"".join(parts)}</way>')
    return rows


def xml(rows):
    return ('<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(rows) + "\n</osm>").encode()


def imported(folder, data, name="town.osm"):
    (folder / name).write_bytes(data)
    scene = api.osm(input=folder / name, output=folder / "out").outputs["scene"]
    return {own: gpd.read_file(scene, layer=own) for own in gpd.list_layers(scene)["name"]}


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


@pytest.fixture
def extract(tmp_path):
    (tmp_path / "town.osm").write_bytes(xml(rows_of(WAYS)))
    return tmp_path / "town.osm"


def test_tags_become_fields_and_what_is_assumed_is_marked(tmp_path, extract):
    scene = api.osm(input=extract, output=tmp_path / "scene").outputs["scene"]
    tracks, buildings, barriers, ground = (
        gpd.read_file(scene, layer=name) for name in ("tracks", "buildings", "barriers", "ground")
    )
    assert tracks.crs.to_epsg() == 32632
    assert list(tracks["track_id"]) == ["rail_1"] * 3 + ["siding_4"]
    assert list(tracks["speed"].fillna(0)) == pytest.approx([80.467, 100, 0, 0], abs=1e-3)
    assert (list(tracks["bridge"].notna()), list(tracks["tunnel"])) == ([0, 1, 0, 0], [0, 0, 1, 0])
    assert list(buildings["height"]) == pytest.approx([9.144, 13, 3])
    assert list(buildings["assumed"]) == ["", "height by floors", "height"]
    assert list(buildings["use"]) == ["house", "school", "garage"]
    assert list(barriers["height"]) == [3.5]
    assert dict(zip(ground["surface"], ground["g"], strict=True)) == {"forest": 1, "water": 0, "ballast": 1}


def test_the_scene_maps_once_the_traffic_is_filled_in_and_the_credit_goes_with_it(tmp_path, extract):
    outputs = api.osm(input=extract, output=tmp_path / "scene").outputs
    scene = {
        "scene": outputs["scene"],
        "traffic": outputs["traffic"],
        "output": tmp_path / "map.tif",
        "max_distance": 50,
    }
    with pytest.raises(api.InputError, match=r"no rows with trains\. Fill it in"):
        api.map(**scene)
    table = pd.read_csv(outputs["traffic"], dtype=object)
    assert table["name"][0] == "'=Main"
    table.loc[0, ["train", "day"]] = "intercity", "20"
    table.to_csv(outputs["traffic"], index=False)
    api.osm(input=extract, output=tmp_path / "scene")
    api.report(raster=api.map(**scene).outputs["output"], output=tmp_path / "report.html")
    assert "© OpenStreetMap contributors" in (tmp_path / "report.html").read_text("utf-8")


def test_another_file_is_refused(tmp_path):
    (tmp_path / "town.osm").write_text("no")
    with pytest.raises(api.InputError, match="cannot be read as OpenStreetMap"):
        api.osm(input=tmp_path / "town.osm", output=tmp_path)


def test_geneva_has_the_tracks_that_its_description_counts(shared, tmp_path):
    tracks = api.osm(input=shared / "scenes/geneva/geneva_rail_buildings.osm.pbf", output=tmp_path).table.query(
        "railway == 'rail'"
    )
    tracks = tracks.drop_duplicates("osm_id")
    assert (len(tracks), tracks["bridge"].count(), tracks["tunnel"].sum(), tracks["speed"].count()) == (
        433,
        16,
        43,
        168,
    )


def test_a_scene_is_made_anew_until_it_has_been_edited(extract, tmp_path):
    api.osm(input=extract, output=tmp_path / "out")
    scene = api.osm(input=extract, walls=True, output=tmp_path / "out").outputs["scene"]
    barriers = gpd.read_file(scene, layer="barriers")
    assert len(barriers) == 2
    barriers.head(1).to_file(scene, layer="barriers", mode="a")
    with pytest.raises(api.InputError, match=r"would replace: scene\.gpkg"):
        api.osm(input=extract, output=tmp_path / "out")
    assert len(gpd.read_file(scene, layer="barriers")) == 3


@pytest.mark.parametrize(("name", "pack"), [("a.osm.gz", gzip.compress), ("a.osm.bz2", bz2.compress), ("a.osm", bytes)])
def test_a_file_is_read_packed_unsorted_and_edited(tmp_path, name, pack):
    added = rows_of([([(0, -2), (9, -2)], {"wall": "noise_barrier", "height": "5"})], sign=-1)
    rows = [row.replace('<way id="4"', '<way action="delete" id="4"') for row in rows_of(WAYS)]
    layers = imported(tmp_path, pack(xml([*rows[::-1], *added, rows[0]])), name)
    assert dict(zip(layers["barriers"]["osm_id"], layers["barriers"]["height"], strict=True)) == {"6": 3.5, "-1": 5}
    assert (sorted(layers["tracks"]["osm_id"]), len(layers["buildings"])) == (["1", "2", "3"], 3)


def test_parts_take_the_place_of_their_building(tmp_path):
    part = {"building:part": "yes"}
    ways = [
        (ring(0, 5, 12, 7), {"building": "apartments", "height": "12"}),
        (ring(0, 5, 4, 7), part | {"height": "6"}),
        (ring(0, 5, 2, 7), part | {"min_height": "6", "height": "30"}),
        (ring(4, 5, 6, 7), part | {"building:min_level": "2", "building:levels": "3"}),  # a way through
        (ring(6, 5, 8, 7), part),
    ]
    buildings = imported(tmp_path, xml(rows_of([WAYS[0], *ways])))["buildings"]
    areas = buildings.area.groupby(buildings["height"]).sum()
    assert (6 * areas / areas[12]).round(2).to_dict() == {6: 2, 12: 6, 30: 2}
    assert set(buildings["use"]) == {"apartments"}


def test_what_has_no_walls_above_the_ground_is_no_building(tmp_path):
    kinds = [{"wall": "no"}, {"building:levels": "0"}, {"parking": "underground"}, {"layer": "-1"}]
    kinds += [{"min_height": "6", "height": "9"}, {"min_height": "3", "height": "30"}]
    ways = [(ring(3 * k, 5, 3 * k + 2, 7), {"building": "yes"} | tags) for k, tags in enumerate(kinds)]
    layers = imported(tmp_path, xml(rows_of([WAYS[0], *ways])))
    assert list(layers["buildings"]["height"]) == [30]
    assert list(layers["ground"]["surface"]) == ["ballast"]


def test_covered_track_is_silent_only_within_walls(tmp_path, caplog):
    ways = [([(0, y), (10, y)], {"railway": "rail", "covered": "yes"}) for y in (0, 5, 10)]
    ways += [(ring(0, -1, 10, 1), {"building": "roof"}), (ring(0, 4, 10, 6), {"building": "yes"})]
    assert list(imported(tmp_path, xml(rows_of(ways)))["tracks"]["tunnel"]) == [False, True, False]
    assert caplog.text.count("tagged as covered") == 2


def test_speeds_by_direction_slab_track_and_platforms(tmp_path):
    speeds = {"railway": "rail", "maxspeed:forward": "80", "maxspeed:backward": "120"}
    ways = [
        ([(0, 0), (10, 0)], speeds | {"railway:ballastless": "yes"}),
        ([(0, 5), (10, 5)], speeds | {"railway:preferred_direction": "forward"}),
        (ring(0, 0.16, 10, 0.6), {"railway": "platform", "height": "0.55"}),
    ]
    layers = imported(tmp_path, xml(rows_of(ways)))
    assert (list(layers["tracks"]["speed"]), list(layers["tracks"]["gs"].fillna(1))) == ([120, 80], [0, 1])
    assert list(layers["ground"]["g"]) == [0, 1]
    assert layers["buildings"][["use", "height"]].to_numpy().tolist() == [["platform", pytest.approx(0.75)]]


def test_a_switch_gives_impact_noise_for_50_m_along_each_way(tmp_path):
    ways = [([(0, 0), (20, 0), (40, 0)], {"railway": "rail"}), ([(20, 0), (40, 2)], {"railway": "rail"})]
    rows = rows_of(ways)
    rows[1] = rows[1].replace("/>", '><tag k="railway" v="switch"/></node>')
    tracks = imported(tmp_path, xml(rows))["tracks"]
    assert tracks.length[tracks["single_joint"]].tolist() == pytest.approx([1])
    assert (tracks["track_id"].nunique(), len(tracks)) == (2, 4)
    traffic = pd.read_csv(tmp_path / "out/traffic.csv").assign(train="intercity", speed=80, day=10, evening=0, night=0)
    table = api.emission(tracks=tracks, traffic=traffic).table.query("period == 'day' and source == 'a'")
    assert table.length[table["lwa"] > table["lwa"].min() + 1].sum() == pytest.approx(3 * 50 + 1, abs=1.1)
