import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import layer, points, table_of, track, traffic, write_dem, write_levels

from railnoise_qgis import api

LEVELS = [54.5, 55.0, 59.95, 60.0, 81.0, None]


def facades(levels=LEVELS, **fields):
    places = [(5 + 10 * k, -5) for k in range(len(levels))]
    fields = {"lden": levels, "lnight": levels, "people": 10.0 ** np.arange(len(levels)), "dwellings": 1} | fields
    return points(*places, **fields)


def filled(table, column="people", indicator="lden"):
    own = table[(table["indicator"] == indicator) & (table[column] > 0)]
    return dict(zip(own["lower"].fillna(0), own[column], strict=True))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("lower", {50: 1, 55: 110, 60: 1000}),
        ("rounded", {55: 11, 60: 1100}),
        ("upper", {50: 11, 55: 1100}),
    ],
)
def test_the_band_edges_follow_the_rule_and_everyone_counts_once(rule, expected):
    table = table_of(api.exposure, facades=facades(), band_edges=rule)
    assert filled(table) == expected | {75: 10_000, 0: 100_000}
    assert list(table.groupby("indicator")["people"].sum()) == [111_111] * 2
    assert list(table.groupby("indicator")["dwellings"].sum()) == [6] * 2


@pytest.mark.parametrize(
    ("level", "bands"), [(54.5, (50, 55, 50)), (55.0, (55, 55, 50)), (59.95, (55, 60, 55))], ids=["54.5", "55", "59.95"]
)
def test_a_constant_raster_lies_in_one_band(tmp_path, level, bands):
    raster = write_levels(tmp_path / "map.tif", np.full((10, 20), level), ("lden", "lnight"))
    for rule, lower in zip(("lower", "rounded", "upper"), bands, strict=True):
        table = table_of(
            api.exposure, facades=facades(), raster=raster, band_edges=rule, eu_output=tmp_path / "eu.gpkg"
        )
        assert filled(table, "area_km2") == {lower: 0.02}
        contours = gpd.read_file(tmp_path / "eu.gpkg", layer="NoiseContours_majorRailwaysIncludingAgglomeration_Lnight")
        assert list(contours["category"]) == [f"Lnight{lower}{lower + 4}"]


def test_a_cell_in_a_building_takes_its_quietest_neighbour(tmp_path):
    raster = write_levels(tmp_path / "map.tif", [[66, 66, 66], [66, np.nan, 66], [66, 51, 66]])
    table = table_of(api.exposure, facades=facades(), raster=raster, indicators="lden")
    assert filled(table, "area_km2") == pytest.approx({50: 2e-4, 65: 7e-4})


def test_cases_are_counted_at_mid_band_from_the_cut_off(tmp_path):
    options = {"facades": facades([30, 52, 56, 68], people=[1e4, 100, 100, 100]), "band_edges": "rounded"}
    outputs = api.exposure(**options, output=tmp_path / "exposure.csv").outputs
    assert outputs["highly_annoyed"] == pytest.approx(13.60 + 28.39, abs=0.01)
    table = table_of(api.exposure, **options, band_limits="50,55,60", sleep_from=50)
    assert filled(table, "highly_sleep_disturbed", "lnight")[50] == pytest.approx(7.64, abs=0.005)
    assert 50 not in filled(table_of(api.exposure, **options, sleep_from=55), "highly_sleep_disturbed", "lnight")


def test_a_school_counts_once_at_its_loudest_facade():
    own = facades([50, 66, 57, 58], building=[1, 1, 2, 3], use=["school", "school", "school", "hospital"])
    table = table_of(api.exposure, facades=own)
    assert (filled(table, "schools"), filled(table, "hospitals")) == ({55: 1, 65: 1}, {55: 1})


def test_municipalities_add_up_and_their_names_stay_text(tmp_path):
    towns = layer(
        [shapely.box(0, -99, 15, 0), shapely.box(15, -99, 40, 0), shapely.box(0, -99, 40, 0)], name=["=1+1", "B", "C"]
    )
    raster = write_levels(tmp_path / "map.tif", np.full((1, 6), 61), ("lden", "lnight"))
    outputs = api.exposure(
        facades=facades(), area=towns.to_crs(3035), raster=raster, output=tmp_path / "all.csv"
    ).outputs
    by_area = pd.read_csv(outputs["area_output"]).query("indicator == 'lden'").groupby("area")
    sums = by_area["people"].sum()
    assert (sums["'=1+1"] + sums["B"] + sums["C"], sums["(outside)"]) == (1111, 110_000)
    assert by_area["area_km2"].sum().sum() == pytest.approx(6e-4)
    assert pd.read_csv(outputs["output"])["people"].sum() == 2 * 111_111


@pytest.mark.parametrize("rule", ["lower", "upper"])
@pytest.mark.parametrize(("limits", "per_cent"), [("50,55,60", 7.637), ("50,51,52", 6.403)], ids=["52", "50.5"])
def test_a_band_counts_at_the_level_that_annex_iii_names(rule, limits, per_cent):
    """67.5406 - 3.1852 L + 0.0391 L^2, at 52 dB for the band 50-54 and at 50.5 dB for 50-51 (3.3)."""
    table = table_of(api.exposure, facades=facades([50.2], people=[100]), band_limits=limits, band_edges=rule)
    assert filled(table, "highly_sleep_disturbed", "lnight") == pytest.approx({50: per_cent}, abs=0.001)


def test_people_without_a_level_are_told_apart_from_those_out_of_reach(tmp_path, caplog):
    houses = [shapely.box(0, y, 10, y + 10) for y in (30, 130, 900)]

    def ground(x, y):  # with a void under the first house, and none at the second
        return np.where((np.abs(x - 5) < 6) & (np.abs(y - 35) < 6), np.nan, 2)

    scene = {"tracks": track(), "traffic": traffic(night=0), "max_distance": 300, "accuracy": "draft"}
    scene["buildings"] = layer(houses, height=[8] * 3, population=[3, 5, 9])
    for north, unknown in ((200, 0), (80, 5)):
        dem = write_dem(tmp_path / "dem.tif", ground, (-520, -20, 520, north), 1)
        api.facades(**scene, dem=dem, output=tmp_path / "facades.gpkg")
        caplog.clear()
        result = api.exposure(facades=tmp_path / "facades.gpkg", output=tmp_path / "exposure.csv")
        assert result.outputs["people_without_level"] == pytest.approx(unknown)
        assert ("5 of 17 people have no level" in caplog.text) == ("WARNING" in caplog.text) == bool(unknown)
    raster = write_levels(tmp_path / "map.tif", np.full((4, 4), 50), ("lden", "lnight"))
    api.report(raster=raster, facades=tmp_path / "facades.gpkg", output=tmp_path / "report.html")
    assert "5 of these people have no level" in (tmp_path / "report.html").read_text("utf-8")


def test_a_missing_level_without_a_reason_is_warned_of(caplog):
    table_of(api.exposure, facades=facades())
    assert "100,000 of 111,111 people have no level" in caplog.text


@pytest.mark.parametrize("people", [[9, 0, 0], [0, 0, 9]])
def test_a_building_on_a_border_belongs_where_its_middle_is_whichever_side_is_loud(tmp_path, people):
    towns = layer([shapely.box(0, -50, 10, 50), shapely.box(10, -50, 90, 50)], name=["West", "East"])
    house = facades([60.0] * 3, people=people, building="house")
    api.exposure(facades=house, area=towns, output=tmp_path / "all.csv", area_output=tmp_path / "towns.gpkg")
    table = gpd.read_file(tmp_path / "towns.gpkg").query("indicator == 'lden'")
    assert table.groupby("area")["people"].sum().to_dict() == {"West": 0, "East": 9}
