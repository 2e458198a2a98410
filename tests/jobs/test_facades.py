import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import layer, lden, table_of, track, traffic

from railnoise_qgis import api
from railnoise_qgis.assessment.residents import layouts_of

HOUSES = [shapely.box(0, 30, 20, 40), shapely.box(50, 30, 60, 40), shapely.box(0, 3000, 10, 3010)]


def facades(houses=HOUSES, fields=None, **options):
    buildings = layer(houses, **{"height": [9] * len(houses)} | (fields or {}))
    return table_of(api.facades, tracks=track(), traffic=traffic(), buildings=buildings, **options)


def by_building(table, name="people"):
    return list(table.groupby("building")[name].sum())


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer"])
def test_the_own_facade_does_not_reflect_but_the_one_opposite_does(method):
    front = facades(HOUSES[:1], method=method).nlargest(4, "lden")
    options = {"receivers": front[["height", "geometry"]], "method": method}
    assert front["lden"].to_numpy() == pytest.approx(lden(**options), abs=0.2)
    assert (lden(**options, buildings=layer(HOUSES[:1], height=[9])) > front["lden"] + 1.5).all()
    mirrored = facades([HOUSES[0], shapely.box(-300, -25, 300, -15)], method=method).query("building == 0")
    assert mirrored["lden"].max() > front["lden"].max() + 0.2


def test_every_floor_has_receivers_and_the_people_stay_the_same():
    table = facades(HOUSES[:1], {"population": [24]}, every_floor=True)
    assert table.groupby("floor")["height"].agg(["mean", "size"]).to_numpy().tolist() == [
        [1.5, 12],
        [4.5, 12],
        [7.5, 12],
    ]
    assert table["people"].value_counts().to_dict() == pytest.approx({0: 18, 24 / 18: 18})


def test_people_come_from_a_field_and_those_out_of_reach_are_kept():
    table = facades(fields={"population": [12, 3, 5], "dwellings": [4, 1, None]})
    assert by_building(table) == by_building(table, "people_night") == pytest.approx([12, 3, 5])
    assert by_building(table, "dwellings") == pytest.approx([4, 1, 5 / 2.2])
    single = table.query("building == 1")
    assert single.loc[single["lden"].idxmax(), "people"] == 3
    assert table.query("building == 2")["lden"].isna().all()


@pytest.mark.parametrize(
    ("depth", "use", "is_named"), [(60, None, True), (15, None, False), (60, "residential", False)]
)
def test_a_hall_that_is_taken_for_a_home_is_named(caplog, depth, use, is_named):
    facades([shapely.box(0, 30, 200, 30 + depth)], {"use": [use]}, accuracy="draft")
    assert ("720 people are counted in what looks like a hall" in caplog.text) == is_named  # 3 floors, 0.8, 40 m2
    assert ("hall" in caplog.text.replace("a_hall", "")) == is_named


def test_people_come_from_the_floor_space(caplog):
    table = facades(fields={"use": ["apartments", "School", None], "floor_space": [None, None, 120]}, floor_space=30)
    assert by_building(table) == pytest.approx([0.8 * 200 * 3 / 30, 0, 4])
    assert "0.8 of the floor area, at 30 m2 each" in caplog.text


def test_people_come_from_a_census_and_none_is_lost(caplog):
    census = layer([shapely.box(-99, 0, 99, 99), shapely.box(200, 0, 300, 99)], population=[90, 11])
    table = facades(fields={"height": [9, 18, 9]}, census=census)
    assert by_building(table) == pytest.approx([45, 45, 0])
    assert table["people"].sum() == pytest.approx(101)
    assert "11 people in 1 feature (1) have no dwelling" in caplog.text


def test_an_area_takes_its_buildings_with_their_share_of_the_whole_census():
    census = layer([shapely.box(-99, 0, 99, 99)], population=[90])
    assert by_building(facades(census=census, area=layer([shapely.box(40, 0, 99, 99)]))) == pytest.approx([30])


def test_the_residents_of_a_building_without_a_free_wall_are_kept():
    block = [shapely.box(0, 30, 30, 60) - shapely.box(10, 40, 20, 50), shapely.box(10, 40, 20, 50)]
    table = facades(block, {"population": [10, 4]})
    assert by_building(table) == pytest.approx([10, 4])
    assert table["lden"].notna().all()


def test_buildings_get_their_loudest_and_quietest_facade(tmp_path):
    table = facades(fields={"name": ["a", "b", "c"]}, building_levels=tmp_path / "buildings.gpkg")
    buildings = gpd.read_file(tmp_path / "buildings.gpkg")
    assert list(buildings["name"]) == ["a", "b", "c"]
    extremes = table.groupby("building")["lnight"].agg(["max", "min"])
    np.testing.assert_allclose(buildings[["lnight", "lnight_quietest"]], extremes)
    assert buildings["lden"][0] > buildings["lden_quietest"][0] + 10


@pytest.mark.parametrize(
    ("side", "fields", "takers"),
    [
        (9, {"dwellings": [4]}, 1),
        (9, {"dwellings": [5]}, 4),
        (9, {"use": ["residential"]}, 1),
        (9, {"population": [30]}, 4),
        (19, {"population": [8]}, 8),
        (9, {"dwellings": [4], "layout": ["louder_half"]}, 4),
    ],
)
def test_with_one_dwelling_to_a_floor_all_go_to_the_loudest_facade(tmp_path, side, fields, takers):
    house = layer([shapely.box(0, 20, side, 20 + side)], floors=[4], **fields)
    table = api.facades(tracks=track(), traffic=traffic(), buildings=house, output=tmp_path / "facades.gpkg").table
    assert (table["people"] > 0).sum() == takers
    assert table["people"][table["lden"] == table["lden"].max()].sum() > 0


def test_on_every_floor_each_dwelling_goes_to_its_own_loudest_facade(tmp_path):
    house = layer([shapely.box(0, 20, 9, 29)], floors=[4], dwellings=[4])
    scene = {"tracks": track(), "traffic": traffic(), "buildings": house}
    table = api.facades(**scene, every_floor=True, output=tmp_path / "facades.gpkg").table
    taken = table[table["dwellings"] > 0].sort_values("floor")
    assert taken["dwellings"].tolist() == [1] * 4
    assert taken["lden"].tolist() == table.groupby("floor")["lden"].max().tolist()
    columns = (table[name].to_numpy() for name in ("people", "height"))
    assert layouts_of(np.zeros(len(table), int), *columns).tolist() == ["by_floor"]
