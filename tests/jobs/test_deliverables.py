"""A study's report and workbook, against the figures of its scene."""

import json
import math
import re
import shutil
from html import unescape

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import extent, layer, line, points, track, traffic, write_levels
from matplotlib.figure import Figure

from railnoise_qgis import api, cli
from railnoise_qgis.core.messages import msg
from railnoise_qgis.core.voice import Voice
from railnoise_qgis.deliverables.blocks import rounded, without_folders
from railnoise_qgis.io.outputs.stored_texts import packed, unpacked
from railnoise_qgis.reporting.report_map import scale_length, smooth
from railnoise_qgis.reporting.saving import save

FORMULA = "=1+1 <i>{x}</i>"
STUDY = """title = "<b>Mill Lane</b>"
[inputs]
tracks = "tracks.gpkg"
traffic = "traffic.csv"
buildings = "houses.gpkg"
[settings]
extent = {extent}
cell_size = 20
accuracy = "draft"
[limits]
lnight = 30
[limits.school]
lnight = 99
[variants.wall]
add_barriers = "wall.gpkg"
[variants.twice]
traffic = "twice.csv"
buildings = "turned.gpkg"
"""


@pytest.fixture(scope="module")
def small_maps():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("railnoise_qgis.reporting.report_map.PIXELS", 280)
        yield


@pytest.fixture(scope="module")
def computed(tmp_path_factory, small_maps):
    folder = tmp_path_factory.mktemp("my client")
    track().to_file(folder / "tracks.gpkg")
    traffic().to_csv(folder / "traffic.csv", index=False)
    traffic(day=48, evening=16, night=32).to_csv(folder / "twice.csv", index=False)
    houses = layer(
        [shapely.box(x, 30, x + 10, 40) for x in (-40, 0, 40)],
        height=[9.0, 6.0, 6.0],
        floors=[3, 2, 2],
        population=[1200, 34, 0],
        use=["residential", "residential", "school"],
        address=[FORMULA, "Day", None],
    )
    houses.to_file(folder / "houses.gpkg")
    houses[::-1].to_file(folder / "turned.gpkg")
    layer([line((-300, 4), (300, 4))], height=[2.5]).to_file(folder / "wall.gpkg")
    (folder / "study.toml").write_text(STUDY.format(extent=list(extent(-60, 60, 0, 60))))
    api.study(study=folder / "study.toml")
    return folder


@pytest.fixture
def copy(computed, tmp_path):
    return shutil.copytree(computed, tmp_path / "copy")


def text_of(path):
    return unescape(re.sub(r"<[^>]*>", " ", path.read_text("utf-8")))


def rows_of(folder, sheet, skipped=2):
    return list(openpyxl.load_workbook(folder / "results/results.xlsx")[sheet].values)[skipped:]


def edit(folder, old, new):
    path = folder / "study.toml"
    path.write_text(path.read_text().replace(old, new))
    return api.study(study=path).outputs


def test_the_first_page_has_the_finding_and_the_caveats(computed):
    page = (computed / "results/report.html").read_text("utf-8")
    first = page[: page.index("</section>")]
    assert "Lnight is exceeded at 2 buildings and for 1,234 people" in first  # not at the school, with its own limit
    assert "Lden falls by 1 dB or more for 0 people, and rises as much for 1,234 people" in first
    assert "The trains are indicative" in first
    assert page.count("<img") == 2 * 3 + 2 * 2
    assert not re.search("<b>Mill|<i>|my client", page)
    assert "&lt;b&gt;Mill Lane" in first


def test_the_workbook_has_the_scenes_figures(computed):
    assert [(row[0], *row[-3:]) for row in rows_of(computed, "Traffic")] == [
        ("Base case", 24, 8, 16),
        ("wall", 24, 8, 16),
        ("twice", 48, 16, 32),
    ]
    assert rows_of(computed, "Barriers", 1) == [("wall", "1", 600, 2.5, 1500, 0.1, "new")]
    sources = api.emission(study=computed / "study.toml").table.query("period == 'night'")
    night = next(row for row in rows_of(computed, "Emission") if row[2] == "Night")
    assert night[3:5] == (1000, round(10 * math.log10((10 ** (sources["lwa"] / 10)).sum()), 1))


def test_each_floor_is_compared_with_its_own_in_the_base_though_the_ids_differ(computed):
    floors = [row for row in rows_of(computed, "Levels by floor") if row[0] == "twice"]
    assert sorted(row[5] for row in floors if row[2] == FORMULA) == [1.5, 4.5, 7.5]
    assert [row[-1] for row in floors] == pytest.approx([3.05] * 7, abs=0.051)
    top = gpd.read_file(computed / "results/twice/floors.gpkg", layer="facades").query("floor == 2")["lnight"].max()
    level, limit, excess = next(row for row in floors if row[4] == 2)[-4:-1]
    assert (level, limit, excess) == pytest.approx((top, 30, top - 30), abs=0.051)
    assert set(gpd.read_file(computed / "results/twice/facades.gpkg", layer="facades")["height"]) == {4}


def test_french_has_its_numbers_and_the_stored_notes_and_leaves_the_users_words(copy):
    assert edit(copy, "cell_size", 'language = "fr"\ncell_size')["computed"] == 1
    text = text_of(copy / "results/report.html")
    for words in ("1\u202f234 habitants", "55 à <60 dB", " 2,5 ", "modèle de langage"):
        assert words in text
    assert "built-in trains" not in text
    names = [row[2] for row in openpyxl.load_workbook(copy / "results/results.xlsx")["Bâtiments"].iter_rows(min_row=3)]
    assert [(cell.value, cell.data_type) for cell in names[:2]] == [(FORMULA, "s"), ("Day", "s")]
    assert "55 to <60 dB" in set(pd.read_csv(copy / "results/base/exposure.csv")["label"])


def test_only_a_change_writes_them_anew(copy):
    assert edit(copy, "[limits]", "[limits]  # dB")["computed"] == 0
    outputs = edit(copy, "lnight = 30", "lnight = 98\nlaeq_6_22 = 60")
    assert (outputs["computed"], outputs["workbook"].name) == (1, "results.xlsx")
    text = text_of(outputs["report"])
    assert "No calculated level exceeds the limit for Lnight" in text
    assert "The limit for LAeq(6-22 h) is not checked" in text


@pytest.mark.parametrize(
    ("left_out", "results", "pictures", "words"),
    [
        ('buildings = "houses.gpkg"', '["map", "facades"]', 2, "counts no people"),
        ("", '["facades"]', 0, "No limits were given"),
        ("", '["report"]', 0, "freight_composite"),
    ],
)
def test_a_study_with_little_in_it(copy, left_out, results, pictures, words):
    path = copy / "study.toml"
    path.write_text(path.read_text().partition("[limits]")[0].replace(left_out, "") + f"results = {results}")
    page = api.study(study=path).outputs["report"].read_text("utf-8")
    assert (page.count("<img"), words in page, "twice" in page) == (pictures, True, False)


def test_a_report_refuses_stale_results_and_takes_one_variant(copy):
    traffic(day=1).to_csv(copy / "twice.csv", index=False)
    with pytest.raises(api.InputError, match="results of twice are missing or stale"):
        api.report(study=copy / "study.toml", output=copy / "all.html")
    api.report(study=copy / "study.toml", variant="wall", title="One", indicators="lnight", output=copy / "one.html")
    text = text_of(copy / "one.html")
    assert ("'wall' minus 'Base case'" in text, "twice" in text, "Mill Lane" in text) == (True, False, False)


def test_results_and_layers_that_do_not_belong_together_are_caveats(computed, tmp_path):
    api.report(
        raster=computed / "results/wall/levels.tif",
        facades=computed / "results/base/facades.gpkg",
        tracks=computed / "tracks.gpkg",
        traffic=computed / "twice.csv",
        output=tmp_path / "report.html",
    )
    first = (tmp_path / "report.html").read_text("utf-8").partition("</section>")[0]
    assert "do not belong together. They differ in: Barriers." in first
    assert "another copy of them: Traffic." in first


def test_layers_without_our_fields_are_still_drawn(computed, tmp_path):
    files = {"raster": computed / "results/base/levels.tif", "output": tmp_path / "report.html"}
    api.report(**files, tracks=layer([line((-99, 9), (99, 9))]), traffic=traffic())
    text = text_of(files["output"])
    assert "could not be listed" in text
    assert re.search(r"80 dB and over\s+Track", text)


def test_of_many_tracks_the_report_shows_the_nearest_and_the_workbook_all(tmp_path):
    names = [f"t{k}" for k in range(30)]
    tracks = track([line((0, 50 * k), (100, 50 * k)) for k in range(30)], track_id=names)
    trains = pd.concat([traffic(track_id=name, day=max(k, 4)) for k, name in enumerate(names)])
    files = {"output": tmp_path / "report.html", "workbook": tmp_path / "all.xlsx"}
    api.report(raster=write_levels(tmp_path / "map.tif", [[52, 67]]), tracks=tracks, traffic=trains, **files)
    text = text_of(files["output"])
    assert re.search(r"t0, t1, t2 and 2 more\s+500 ", text)
    assert ("shows 24 of 30" in text, " t23 " in text, " t24 " in text) == (True, True, False)
    assert openpyxl.load_workbook(files["workbook"])["Traffic"].max_row == 2 + 30


def test_facades_of_another_program_need_no_use_and_no_map(tmp_path):
    api.report(facades=points((0, 0), people=[3], lden=[61.26], lnight=[50]), output=tmp_path / "report.html")
    assert "house 3 people. The loudest facade has an Lden of 61.3 dB." in text_of(tmp_path / "report.html")


def test_a_result_with_only_english_notes_opens_and_shows_no_folder(tmp_path):
    path = write_levels(tmp_path / "old.tif", [[52, 67]])
    notes = json.dumps([[True, "dem: /home/me/my client/dem.tif has voids."]])
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(RAILNOISE_JOB="map", RAILNOISE_VERSION="0.1", RAILNOISE_SETTINGS="{}", RAILNOISE_NOTES=notes)
    api.report(raster=path, language="de", output=tmp_path / "report.html")
    assert "dem: dem.tif has voids." in text_of(tmp_path / "report.html")


def test_a_stored_text_is_used_only_if_it_reads_as_its_english():
    text = msg("{lower:g} dB and over", lower=np.float32(52.5))
    stored = json.loads(json.dumps(packed(text)))
    assert Voice("de").say(unpacked(stored, "52.5 dB and over")) == "ab 52,5 dB"
    assert Voice("de").say(unpacked(stored, "Other words")) == "Other words"
    assert not hasattr(unpacked(["{a.real}", {"a": 1}], "1"), "template")


def test_rounding_and_folders():
    assert [rounded(2.5, 0), rounded(55.05, 1), str(rounded(-0.04, 1)), rounded(math.nan, 0)] == [3, 55.1, "0.0", None]
    assert without_folders(r"'C:\Users\A B\t.csv' has km/h and dB/m") == "'t.csv' has km/h and dB/m"


def test_smoothing_keeps_an_isophone_in_its_place_and_closes_only_small_gaps():
    ramp = np.tile(np.arange(40.0, 60.0) + 0.5, (20, 1))
    ramp[3, 3] = ramp[12:] = np.nan
    fine = smooth(ramp, 1)
    cell = len(fine) // 20
    assert np.argmax(fine[8 * cell] >= 50) == pytest.approx(10 * cell, abs=1)
    assert np.isnan(fine).any(axis=1).argmax() == pytest.approx(12 * cell, abs=1)
    assert [scale_length(most) for most in (99, 100, 450)] == [50, 100, 200]


def test_a_picture_speaks_the_language(tmp_path):
    axes = Figure().subplots()
    axes.set(xlabel=msg("Height (m)"), ylabel="Height (m)", xticks=[0.5])
    save(axes.figure, tmp_path / "plot.png", Voice("de"))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Höhe (m)", "Height (m)")
    assert axes.get_xticklabels()[0].get_text() == "0,5"


def test_the_help_speaks_the_language(monkeypatch, capsys):
    monkeypatch.setenv("RAILNOISE_LANGUAGE", "de")
    with pytest.raises(SystemExit):
        cli.main(["report", "--help"])
    text = " ".join(capsys.readouterr().out.split())
    assert text.startswith("Aufruf: railnoise report")
    assert "Sprache des Berichts" in text
    assert not re.search("default:|required|options:|show ", text)


def first_page_of(path):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", path.read_text("utf-8").partition("</section>")[0])).split())


def test_a_centre_line_is_listed_with_all_its_trains_and_a_tunnel_as_one(tmp_path):
    lines = [line((0, 900), (100, 900)), line((0, 500), (100, 500)), line((0, 0), (100, 0))]
    tracks = track(lines, track_id=["under", "single", "double"], tunnel=[1, 0, 0], track_count=[1, 1, 2])
    trains = pd.concat([traffic(track_id=name) for name in tracks["track_id"]])
    files = {"output": tmp_path / "report.html", "workbook": tmp_path / "all.xlsx"}
    api.report(raster=write_levels(tmp_path / "map.tif", [[52, 67]]), tracks=tracks, traffic=trains, **files)
    book = openpyxl.load_workbook(files["workbook"])
    assert [row[-3:] for row in list(book["Traffic"].values)[2:]] == [(24, 8, 16)] * 3
    single, double = (row[2:] for row in book["Emission"].values if row[1] == "Night")
    assert (double, double[0]) == (single, 100)
    assert re.search(r"double, single\s+freight.*under \(tunnel\)\s+freight", text_of(files["output"]), re.DOTALL)


@pytest.fixture(scope="module")
def rebuilt(computed, tmp_path_factory):
    """A school over its limit, 35 garden walls of which the nearest is the shortest, a new wall and a new house."""
    folder = tmp_path_factory.mktemp("rebuilt")
    for name in ("tracks.gpkg", "traffic.csv", "houses.gpkg", "wall.gpkg"):
        shutil.copy(computed / name, folder)
    walls = layer(
        [line((0, 3400 - 10 * k), (10 if k == 34 else 20, 3400 - 10 * k)) for k in range(35)], height=[2] * 35
    )
    walls.to_file(folder / "gardens.gpkg")
    walls[2:].to_file(folder / "fewer.gpkg")
    layer([shapely.box(20, 45, 30, 55)], height=[9.0], population=[66], use=["residential"]).to_file(
        folder / "new.gpkg"
    )
    head = STUDY.partition("[limits]")[0].replace("[settings]", 'barriers = "gardens.gpkg"\n[settings]')
    (folder / "study.toml").write_text(
        head.format(extent=list(extent(-60, 60, 0, 60)))
        + """[limits.school]
        lnight = 30
        [variants.new]
        barriers = "fewer.gpkg"
        add_barriers = "wall.gpkg"
        add_buildings = "new.gpkg"
        """
    )
    return api.study(study=folder / "study.toml").outputs["report"]


def test_the_finding_tells_of_schools_new_residents_and_draft_accuracy(rebuilt):
    first = first_page_of(rebuilt)
    assert "stays at 0. That limit is nevertheless exceeded at 1 building." in first
    assert first.count("Schools and hospitals over a limit on any floor: 1.") == 2
    assert "residents changes from 1,234 to 1,300." in first
    assert "draft accuracy" in first


def test_a_variants_barriers_are_those_that_it_adds_and_the_columns_add_up(rebuilt):
    text = " ".join(text_of(rebuilt).split())
    assert "35 10 2.0 20 0.10 5 further away 100 \u2013 200 \u2013 Total 690 \u2013 1,380" in text
    assert "keeps 33 of the base's 35 barriers" in text
    assert "with a length of 40 m: 1, 2." in text
    assert "600 2.5 1,500 0.10 new Total 600 \u2013 1,500" in text


def test_a_map_numbers_only_the_buildings_that_its_variant_has(rebuilt, monkeypatch, tmp_path):
    drawn = []
    monkeypatch.setattr("railnoise_qgis.deliverables.maps.draw_bands", lambda *own: drawn.append(len(own[5])) or b"")
    files = {"output": tmp_path / "report.html", "workbook": tmp_path / "all.xlsx"}
    api.report(study=rebuilt.parents[1] / "study.toml", indicators="lnight", language="de", **files)
    assert drawn == [3, 4, 4]
    assert "Entlastung und Mehrbelastung" in openpyxl.load_workbook(files["workbook"]).sheetnames


def test_houses_on_a_green_field_are_compared_with_the_first_variant_that_has_them(copy):
    head = STUDY.partition("[limits]")[0].replace('buildings = "houses.gpkg"', "")
    (copy / "study.toml").write_text(
        head.format(extent=list(extent(-60, 60, 0, 60)))
        + """results = ["facades"]
        [variants.houses]
        buildings = "houses.gpkg"
        [variants.wall]
        title = "Option A /B/ C"
        based_on = "houses"
        add_barriers = "wall.gpkg"
        """
    )
    report = api.study(study=copy / "study.toml").outputs["report"]
    assert "Option A /B/ C (Buildings" in first_page_of(report)
    assert any("Option A /B/ C (Buildings" in str(row[0]) for row in rows_of(copy, "Overview"))
    assert rows_of(copy, "Buildings", 1)[0][-1] == "Level minus that of 'houses'"


def test_a_variant_at_another_height_has_no_gains_and_stops_nothing(copy):
    path = copy / "study.toml"
    path.write_text(path.read_text().partition("[variants")[0] + "[variants.low]\nreceiver_height = 2")
    first = first_page_of(api.study(study=path).outputs["report"])
    assert ("low \u2013 Its levels are at 2 m above the ground" in first, "falls by 1 dB" in first) == (True, False)
