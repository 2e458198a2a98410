"""The export by Annex VI of Directive 2002/49/EC. The expected figures are sums of the scene's own."""

import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import layer, points, table_of, write_levels

from railnoise_qgis import api

TEMPLATE = Path(__file__).parents[3] / "shared/official/end-reporting/MajorAirports-StrategicNoiseMaps-AT-LOWW.gpkg"
BANDS = ["Lden5559", "Lden6064", "Lden6569", "Lden7074", "LdenGreaterThan75"]
BANDS += ["Lnight5054", "Lnight5559", "Lnight6064", "Lnight6569", "LnightGreaterThan70"]
EAST = shapely.box(300, -900, 900, 99)  # holds the last three receivers, and half of the map


@pytest.fixture
def scene(tmp_path):
    """Six receivers 100 m apart, and six strips of 100 by 500 m, or 0.05 km², with the same Lden."""
    lden = np.array([50, 57, 62, 57, 67, 77])
    people = np.array([9000, 149, 250, 1040, 2040, 40])
    uses = ["", "school", "", "", "hospital", ""]
    places = [(50 + 100 * k, -50) for k in range(6)]
    facades = points(*places, lden=lden, lnight=lden - 5, people=people, dwellings=people / 2, use=uses, height=4)
    raster = write_levels(tmp_path / "map.tif", np.tile(np.repeat(lden, 10), (50, 1)), ("lden", "lnight"))
    return {"facades": facades, "raster": raster, "eu_output": tmp_path / "eu.gpkg"}


def export(scene, table="ExposureValue", **options):
    table_of(api.exposure, **scene | options)
    return gpd.read_file(scene["eu_output"], layer=table)


def columns(path, table):
    with closing(sqlite3.connect(f"file:{path}?mode=ro&immutable=1", uri=True)) as connection:
        rows = connection.execute(f"PRAGMA table_info({table})").fetchall()
    return {row[1]: row[2].replace("DOUBLE", "REAL") for row in rows}


def test_the_bands_leave_agglomerations_out_and_the_totals_include_them(scene):
    table = export(scene, agglomerations=layer([EAST]).to_crs(4326)).set_index(["exposureType", "noiseLevel"])
    bands, totals = table.loc["mostExposedFacade"], table.loc["mostExposedFacadeIncludingAgglomeration"]
    assert list(bands.index) == BANDS
    assert list(bands["exposedPeople"]) == [100, 300, 0, 0, 0] * 2  # of 149 and 250
    assert (bands["exposedSchools"]["Lden5559"], bands["exposedHospitals"].sum()) == (1, 0)
    assert bands[["exposedArea", "exposedDwellings"]].isna().all(axis=None)
    assert list(totals.index) == ["Lden55", "Lden65", "Lden75"]
    assert list(totals["exposedPeople"]) == [3500, 2100, 0]  # of 3519, 2080 and 40; rounded bands would give 2000
    assert list(totals["exposedDwellings"]) == [1800, 1000, 0]
    assert list(totals["exposedArea"]) == pytest.approx([0.25, 0.1, 0.05], rel=0.005)
    assert list(totals["exposedHospitals"]) == [1, 1, 0]


def test_each_unit_has_its_rows_and_one_that_was_not_mapped_has_none(scene, caplog):
    caplog.set_level("INFO", "railnoise")
    towns = layer([EAST, shapely.box(5000, 0, 5100, 99)], name=["01001", "01002"])
    table = export(scene, area=towns, eu_rounding=1, eu_railway="RL_1", eu_unit_title="LAU 2021")
    over_55 = table[table["noiseLevel"] == "Lden55"].fillna({"ESTATUnitCode": "none"}).set_index("ESTATUnitCode")
    assert over_55["exposedPeople"].to_dict() == {"01001": 3120, "none": 399}
    assert list(over_55["exposedArea"]) == pytest.approx([0.15, 0.1], rel=0.005)
    assert set(table["railIdIdentifier"]) == {"RL_1"}
    for words in ("nothing was computed in 01002", "rows without a code", "default: all people live outside"):
        assert words in caplog.text
    assert len(gpd.read_file(scene["eu_output"], layer="ExposureMajorRailway")) == 2
    assert gpd.read_file(scene["eu_output"], layer="ESTATUnitReference")["ESTATLAUReferenceTitle"][0] == "LAU 2021"


@pytest.mark.parametrize(
    ("source", "code", "contours"),
    [
        ("agglomeration", "agglomerationRailway", "railways"),
        ("agglomeration_major", "agglomerationMajorRailway", "majorRailways"),
    ],
)
def test_an_agglomeration_has_only_its_own_people_and_contours(scene, source, code, contours):
    options = {"agglomerations": layer([EAST], ident=["AG_1"]), "agglomeration_code_field": "ident"}
    table = export(scene, "ExposureValueInAgglomeration", eu_source=source, eu_year=2026, **options)
    assert list(table["noiseLevel"]) == BANDS
    assert list(table["exposedPeople"]) == [1000, 0, 2000, 0, 0] * 2
    assert set(zip(table["agglomerationIdIdentifier"], table["noiseSource"], strict=True)) == {("AG_1", code)}
    drawn = gpd.read_file(scene["eu_output"], layer=f"NoiseContours_{contours}InAgglomeration_Lden")
    assert (drawn.crs.to_epsg(), set(drawn["category"])) == (3035, set(BANDS[:5]))
    assert drawn.area.sum() == pytest.approx(300 * 500, rel=0.005)
    assert set(drawn["measureTime_endPosition"]) == {pd.Timestamp("2026-12-31T23:00:00Z")}


def test_without_agglomerations_the_areas_stand_for_them(scene):
    table = export(scene, "ExposureValueInAgglomeration", eu_source="agglomeration", area=layer([EAST], name=["AG_2"]))
    assert table.groupby("agglomerationIdIdentifier")["exposedPeople"].sum().to_dict() == {"AG_2": 6000}


@pytest.mark.parametrize(
    ("polygons", "words"),
    [(layer([EAST]), "agglomerations.*'code'"), (layer([shapely.box(0, 0, 9, 9)], code=["A"]), "no facade receiver")],
)
def test_agglomerations_need_a_code_and_receivers(scene, polygons, words):
    with pytest.raises(api.InputError, match=words):
        export(scene, eu_source="agglomeration", agglomerations=polygons)


def test_what_departs_from_the_annex_is_warned_of(scene, caplog):
    caplog.set_level("INFO", "railnoise")
    table = export(scene, raster=None, facades=scene["facades"].assign(height=7.5), eu_voluntary=True, eu_rounding=1)
    assert table["exposedArea"].isna().all()
    assert table.query("exposureType == 'mostExposedFacade'")["exposedPeople"].sum() == 2 * 12_519
    for words in ("height of 7.5 m", "no contours and no areas", "Not confirmed", "left empty: measureTime"):
        assert words in caplog.text


def test_a_quiet_map_has_empty_contours(scene, tmp_path):
    quiet = write_levels(tmp_path / "quiet.tif", np.full((4, 4), 30), ("lden", "lnight"))
    assert export(scene, "NoiseContours_majorRailwaysIncludingAgglomeration_Lden", raster=quiet).empty


def test_a_rerun_replaces_an_export_in_the_first_layout_and_keeps_other_layers(scene):
    path, tags = scene["eu_output"], {"RAILNOISE_JOB": "exposure"}
    old = "NoiseContours_railwaysInAgglomeration_Lden"
    pyogrio.write_dataframe(layer([EAST], id=[1]), path, layer=old, layer_metadata=tags)
    pyogrio.write_dataframe(pd.DataFrame({"exposedPeople": [7]}), path, layer="ExposureValue", layer_metadata=tags)
    pyogrio.write_dataframe(layer([EAST]), path, layer="mine")
    assert [len(export(scene)), len(export(scene))] == [13, 13]
    assert {old, "mine"} & set(pyogrio.list_layers(path)[:, 0]) == {"mine"}


@pytest.mark.skipif(not TEMPLATE.exists(), reason="the EEA's template is not part of the project")
def test_the_tables_are_those_of_the_template(scene):
    def for_railways(text):
        return text.replace("Airport", "Railway").replace("ICAOCode", "railIdIdentifier")

    export(scene, eu_year=2021)
    names = list(pyogrio.list_layers(scene["eu_output"])[:, 0])
    with closing(sqlite3.connect(f"file:{TEMPLATE}?mode=ro&immutable=1", uri=True)) as template:
        theirs = [row[0] for row in template.execute("SELECT table_name FROM gpkg_contents")]
        assert sorted(names) == sorted(map(for_railways, theirs))
        for name in theirs:
            expected = {for_railways(column): kind for column, kind in columns(TEMPLATE, name).items()}
            assert columns(scene["eu_output"], for_railways(name)) == expected
        for name in ("DatasetDefaultProperties", "CodelistProperties"):
            with closing(sqlite3.connect(scene["eu_output"])) as ours:
                rows = [repr(own.execute(f"SELECT * FROM {name}").fetchall()) for own in (ours, template)]
            assert rows[0] == for_railways(rows[1])
