import csv
import sys
from pathlib import Path
from types import SimpleNamespace

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QMenu

from railnoise_qgis.core import legend
from railnoise_qgis.declarations import JOBS
from railnoise_qgis.plugin import files
from railnoise_qgis.plugin.menu import Menu

EXTENT = "500700,501000,5000400,5000600 [EPSG:32631]"


def lden(town, tmp_path, **changes):
    processing.run("railnoise:levels", {**town, "OUTPUT": str(tmp_path / "levels.csv"), **changes})
    with (tmp_path / "levels.csv").open() as table:
        return [float(row["lden"]) for row in csv.DictReader(table)]


def loaded(path):
    return next(layer for layer in QgsProject.instance().mapLayers().values() if layer.source().startswith(path))


@pytest.mark.parametrize("name", [*JOBS, "setup", "sheet", "exposurereport", "beforeandafter", "municipalities"])
def test_every_algorithm_has_its_dialog(name, qgis_iface, monkeypatch):
    for missing in ("browserModel", "activeMapTool"):  # from pytest-qgis's stand-in for the QGIS window
        monkeypatch.setattr(qgis_iface, missing, lambda: None, raising=False)
    dialog = processing.createAlgorithmDialog(f"railnoise:{name}")
    keys = [parameter.name() for parameter in dialog.algorithm().parameterDefinitions()]
    assert set(dialog.mainWidget().wrappers) == set(keys)
    assert {parameter.key for parameter in (JOBS[name].parameters if name in JOBS else ())} <= set(keys)
    assert dialog.algorithm().icon().pixmap(16).width()
    dialog.close()


def test_the_engines_packages_stay_out_of_qgis(town, tmp_path):
    lden(town, tmp_path)
    assert not {"numba", "rasterio", "geopandas", "railnoise_qgis.io"} & set(sys.modules)


def test_a_map_loads_styled_in_5_db_bands(town):
    parameters = {**town, "EXTENT": EXTENT, "OUTPUT": "TEMPORARY_OUTPUT", "ISOPHONES": "TEMPORARY_OUTPUT"}
    outputs = processing.runAndLoadResults("railnoise:map", parameters)
    raster, bands = loaded(outputs["OUTPUT"]), loaded(outputs["ISOPHONES"])
    assert (raster.width(), raster.height()) == (30, 20)
    assert [label for label, _ in raster.renderer().legendSymbologyItems()][5:7] == [
        "Lden 55 to <60 dB",
        "Lden 60 to <65 dB",
    ]
    ramp = raster.renderer().shader().rasterShaderFunction()
    for level, lower in ((54.999996, 50), (55, 55), (59.95, 55), (120, 80)):
        assert QColor(*ramp.shade(level)[1:]).name() == legend.colour(lower)
    groups = bands.renderer().rootRule().children()
    assert [(group.label(), group.active()) for group in groups] == [
        ("Lden", True),
        ("Lday", False),
        ("Levening", False),
        ("Lnight", False),
    ]
    assert {rule.label(): rule.symbol().color().name() for rule in groups[0].children()}[
        "55 to <60 dB"
    ] == legend.colour(55)
    assert QgsVectorLayer(outputs["ISOPHONE_LINES"]).featureCount() > 0
    assert 60 < outputs["HIGHEST_LDEN"] < 90


def test_a_background_run_lists_its_outputs_for_loading_with_their_styles(town, feedback):
    """The toolbox runs an algorithm as a task, which has a context of its own."""
    context, loop = QgsProcessingContext(), QEventLoop()
    outputs = {
        key: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
        for key in ("OUTPUT", "ISOPHONES")
    }
    algorithm = QgsApplication.processingRegistry().algorithmById("railnoise:map")
    task = QgsProcessingAlgRunnerTask(algorithm, {**town, "EXTENT": EXTENT, **outputs}, context, feedback)
    task.executed.connect(loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert [details.postProcessor() is not None for details in context.layersToLoadOnCompletion().values()] == [
        True
    ] * 2


def test_the_other_jobs(town, tmp_path):
    points = processing.runAndLoadResults("railnoise:levels", {**town, "OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
    assert loaded(points).renderer().type() == "RuleRenderer"
    powers = processing.run("railnoise:emission", {**town, "OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
    assert "lw_8000" in QgsVectorLayer(powers).fields().names()
    assert "regional_emu" in processing.run("railnoise:catalogue", {"KIND": "trains"})["LISTING"]


def test_sonrail_takes_a_word_for_its_weather(town, feedback):
    options = {"METHOD": "sonrail", "WEATHER": "neutral", "MODULES": "portals", "OUTPUT": "TEMPORARY_OUTPUT"}
    result = QgsVectorLayer(processing.run("railnoise:levels", {**town, **options}, feedback=feedback)["OUTPUT"])
    assert {feature["lden_meteo"] for feature in result.getFeatures()} == {0}
    assert not any("has no effect with" in warning for warning in feedback.warnings)


def test_a_gain_becomes_a_catalogue(tmp_path):
    (tmp_path / "gain.csv").write_text("frequency;gain\n" + "".join(f"{125 * 2**k};12,5\n" for k in range(6)))
    result = processing.run(
        "railnoise:bridge", {"GAIN": str(tmp_path / "gain.csv"), "NAME": "river", "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    assert result["FITTED_GAIN"] == 12.5
    assert "river" in processing.run("railnoise:catalogue", {"CATALOGUE": result["OUTPUT"]})["LISTING"]
    (tmp_path / "xml").mkdir()
    (tmp_path / "xml/track.xml").write_text(
        f'<TrackParameters><TrackTransfer><Track ID="3" Values="{"80 " * 24}"/></TrackTransfer></TrackParameters>'
    )
    listing = processing.run("railnoise:catalogue", {"CATALOGUE": f"{result['OUTPUT']}; {tmp_path / 'xml'}"})["LISTING"]
    assert "river" in listing
    assert "ec2014_3" in listing


def test_weather_and_single_trains(town, tmp_path):
    rows = [f"2021-06-{day} {hour}:00,5,270" for day in (10, 11) for hour in range(24)]
    (tmp_path / "met.csv").write_text("\n".join(["when,ff,dd", *rows]))
    weather = {"RECORDS": str(tmp_path / "met.csv"), "LATITUDE": 45, "LONGITUDE": -21, "TIME_ZONE": "Atlantic/Azores"}
    weather |= {"TIME_FIELD": "when", "WIND_SPEED_FIELD": "ff", "WIND_DIRECTION_FIELD": "dd", "METHOD": "nmpb-fer"}
    shares = processing.run(
        "railnoise:occurrence", {**weather, "OUTPUT": "TEMPORARY_OUTPUT", "PLOT": "TEMPORARY_OUTPUT"}
    )
    assert shares["HOURS"] == 48
    assert {feature["day_start"] for feature in QgsVectorLayer(shares["OUTPUT"]).getFeatures()} == {6}
    train = {"TRACK_ID": "up", "TRAIN": "intercity", "OCCURRENCE": shares["OUTPUT"], "OUTPUT": "TEMPORARY_OUTPUT"}
    with pytest.raises(QgsProcessingException, match=r"must be given|Incorrect parameter value for SPEED"):
        processing.run("railnoise:passby", {**town, **train})
    passing = processing.run("railnoise:passby", {**town, **train, "SPEED": 120, "SUMMARY": "TEMPORARY_OUTPUT"})
    assert (
        QgsVectorLayer(passing["SUMMARY"]).maximumValue(QgsVectorLayer(passing["SUMMARY"]).fields().indexOf("lafmax"))
        == passing["LAFMAX"]
    )
    loudest = processing.runAndLoadResults(
        "railnoise:loudest", {**town, "EXTENT": EXTENT, "CELL_SIZE": 50, "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    assert loaded(loudest["OUTPUT"]).renderer().type() == "singlebandpseudocolor"


def test_a_point_in_the_canvas_crs_is_explained(town, tmp_path):
    school = list(QgsVectorLayer(town["RECEIVERS"]).getFeatures())[3].geometry().asPoint()
    crs = [QgsCoordinateReferenceSystem(code) for code in ("EPSG:32631", "EPSG:3857")]
    picked = QgsCoordinateTransform(*crs, QgsProject.instance()).transform(school)
    outputs = dict.fromkeys(("OUTPUT", "CONTRIBUTIONS", "PLOT"), "TEMPORARY_OUTPUT")
    receiver = f"{picked.x()},{picked.y()} [EPSG:3857]"
    results = processing.runAndLoadResults("railnoise:profile", {**town, "RECEIVER": receiver, **outputs})
    assert results["LDEN"] == pytest.approx(lden(town, tmp_path)[3], abs=0.01)
    assert loaded(results["OUTPUT"]).renderer().type() == "RuleRenderer"
    assert Path(results["PLOT"]).as_uri() in Path(results["PLOT_PAGE"]).read_text()


def test_the_sample_adds_its_layers(tmp_path):
    processing.runAndLoadResults("railnoise:sample", {"OUTPUT": str(tmp_path)})
    names = {layer.name() for layer in QgsProject.instance().mapLayers().values()}
    assert names == {"dem", "ground", "forest", "buildings", "tracks", "barriers", "sources", "receivers", "traffic"}


def test_memory_layers_give_the_same_levels(town, tmp_path):
    copies = {key: QgsVectorLayer(path).materialize(QgsFeatureRequest()) for key, path in town.items() if key != "DEM"}
    assert lden(town, tmp_path, **copies) == lden(town, tmp_path)


@pytest.mark.parametrize("how", ["filter", "selection", "edit"])
def test_the_engine_sees_a_layer_as_qgis_shows_it(town, tmp_path, how):
    barriers = value = QgsVectorLayer(town["BARRIERS"])
    QgsProject.instance().addMapLayer(barriers)
    expected = lden(town, tmp_path, BARRIERS=barriers.materialize(QgsFeatureRequest().setFilterFid(2)))
    assert expected[0] > lden(town, tmp_path)[0] + 3
    if how == "filter":
        barriers.setSubsetString("height < 2")
    elif how == "selection":
        barriers.selectByIds([2])
        value = QgsProcessingFeatureSourceDefinition(barriers.id(), True)
    else:
        barriers.startEditing()
        barriers.deleteFeature(1)
    assert lden(town, tmp_path, BARRIERS=value) == expected
    barriers.rollBack()


def test_a_crs_assigned_in_the_project_counts(town, tmp_path):
    dem = QgsRasterLayer(town["DEM"])
    QgsProject.instance().addMapLayer(dem)
    dem.setCrs(QgsCoordinateReferenceSystem("EPSG:32628"))
    with pytest.raises(QgsProcessingException, match="dem: it has no elevations under the tracks"):
        lden(town, tmp_path, DEM=dem)


def test_errors_name_the_feature_as_qgis_does_and_warnings_show(town, tmp_path, feedback):
    tracks = QgsVectorLayer(town["TRACKS"])
    tracks.setSubsetString("fid > 4")
    tracks.startEditing()
    tracks.changeAttributeValue(9, tracks.fields().indexOf("bridge"), "steel10")
    with pytest.raises(QgsProcessingException, match=r"tracks, feature 9, field 'bridge'.*Did you mean 'steel_10db'"):
        lden(town, tmp_path, TRACKS=tracks)
    tracks.rollBack()
    processing.run("railnoise:levels", {**town, "MAX_DISTANCE": 50, "OUTPUT": "TEMPORARY_OUTPUT"}, feedback=feedback)
    assert any("with no source within 50 m" in warning for warning in feedback.warnings)


def test_cancel_after_the_time_left_shows_keeps_the_old_map(town, tmp_path, feedback):
    (tmp_path / "map.tif").write_text("old")
    feedback.progressChanged.connect(lambda _: "levels, about" in " ".join(feedback.texts) and feedback.cancel())
    parameters = {**town, "CELL_SIZE": 5, "ACCURACY": "fine", "OUTPUT": str(tmp_path / "map.tif")}
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        processing.run("railnoise:map", parameters, feedback=feedback)
    assert feedback.texts[-1].startswith("Computing levels, about")
    assert (tmp_path / "map.tif").read_text() == "old"
    assert {path.name for path in tmp_path.iterdir()} == {"map.tif", "map.tif.tiles"}  # from which the run goes on


def test_the_provider_can_be_reloaded(plugin):
    plugin.unload()
    assert QgsApplication.processingRegistry().algorithmById("railnoise:map") is None
    plugin.initProcessing()
    assert QgsApplication.processingRegistry().algorithmById("railnoise:map") is not None


@pytest.mark.slow
def test_the_demo_loads_a_styled_map_over_its_town(tmp_path):
    outputs = processing.runAndLoadResults("railnoise:demo", {"OUTPUT": str(tmp_path)})
    assert loaded(outputs["ISOPHONES"]).renderer().rootRule().children()[0].label() == "Lden"
    assert "Highly annoyed" in Path(outputs["REPORT"]).read_text("utf-8")


def test_empty_layers_offer_lists_keep_limits_and_make_a_run(tmp_path):
    outputs = processing.runAndLoadResults("railnoise:template", {"CRS": "EPSG:2154", "OUTPUT": str(tmp_path)})
    layers = {key: loaded(outputs[key]) for key in ("TRACKS", "TIMETABLE", "BARRIERS", "RECEIVERS")}
    trains = layers["TIMETABLE"].fields().field("train").editorWidgetSetup()
    assert trains.config()["map"][0] == {"High-speed train with power cars, 200 m": "high_speed"}
    assert trains.config()["map"][-1] == {"Single vehicle: Unpowered metro car, 18 m": "metro_trailer"}

    def enter(key, wkt=None, **values):
        feature = QgsFeature(layers[key].fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt) if wkt else QgsGeometry())
        for name, value in values.items():
            feature[name] = value
        is_valid = all(
            QgsVectorLayerUtils.validateAttribute(layers[key], feature, k)[0] for k in range(1, len(feature.fields()))
        )
        return is_valid and layers[key].dataProvider().addFeature(feature)

    wall = "LINESTRING(700000 6600005,700900 6600005)"
    assert not any(
        [enter("BARRIERS", wall), enter("BARRIERS", wall, height=300), enter("BARRIERS", wall, height=3, absorption=70)]
    )
    assert not enter("TIMETABLE", track_id="a", train="tram", time="half past six")
    assert enter("BARRIERS", wall, height=3)
    assert enter("TIMETABLE", track_id="a", train="intercity", time="06:30")
    assert enter("TRACKS", wall.replace("6600005", "6600000"), track_id="a")
    assert enter("RECEIVERS", "POINT(700450 6600040)")
    layers["TRAFFIC"] = layers.pop("TIMETABLE")
    assert lden(layers, tmp_path)[0] < lden(layers, tmp_path, BARRIERS=None)[0] - 5


def test_findings_load_even_where_there_are_errors(town):
    tracks = QgsVectorLayer(town["TRACKS"]).materialize(QgsFeatureRequest())
    tracks.dataProvider().changeAttributeValues({3: {tracks.fields().indexOf("speed"): -5}})
    outputs = processing.runAndLoadResults("railnoise:check", {**town, "TRACKS": tracks, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert outputs["ERRORS"] == 1
    assert [feature["feature"] for feature in loaded(outputs["OUTPUT"]).getFeatures("severity = 'error'")] == ["3"]


def test_own_colours_and_differences(town, tmp_path):
    (tmp_path / "own.csv").write_text("lower,colour\n50,#ff0000\n60,#0000ff\n")
    options = {
        **town,
        "EXTENT": EXTENT,
        "CELL_SIZE": 50,
        "COLOURS": str(tmp_path / "own.csv"),
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    raster = processing.runAndLoadResults("railnoise:map", options)["OUTPUT"]
    assert [colour.name() for _, colour in loaded(raster).renderer().legendSymbologyItems()][1:] == [
        "#ff0000",
        "#0000ff",
    ]
    outputs = dict.fromkeys(("OUTPUT", "FACADE_OUTPUT", "SUMMARY"), "TEMPORARY_OUTPUT")
    change = processing.runAndLoadResults("railnoise:compare", {"FIRST": raster, "SECOND": raster, **outputs})["OUTPUT"]
    ramp = loaded(change).renderer().shader().rasterShaderFunction()
    assert [QColor(*ramp.shade(value)[1:]).name() for value in (-1, 0.99, 1)] == list(legend.CHANGE_COLOURS[3:6])
    assert len(QgsProject.instance().mapLayers()) == 2


def test_forms_and_messages_follow_the_language_of_qgis(town, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "language", lambda: "fr_CH")
    mapper = QgsApplication.processingRegistry().createAlgorithmById("railnoise:map")
    assert (mapper.displayName(), mapper.parameterDefinition("TRACKS").description()) == ("Carte de bruit", "Voies")
    assert "par un modèle" in mapper.shortHelpString()
    with pytest.raises(QgsProcessingException, match="Aucun récepteur"):
        lden(town, tmp_path, RECEIVERS=None)


def test_the_menu_leads_to_the_forms_and_offers_the_setup_until_it_is_opened(monkeypatch, tmp_path):
    window, opened = SimpleNamespace(menu=QMenu(), bar=QgsMessageBar()), []
    window.pluginMenu, window.messageBar = lambda: window.menu, lambda: window.bar
    monkeypatch.setenv("RAILNOISE_PYTHON", str(tmp_path / "none"))
    monkeypatch.setattr(processing, "execAlgorithmDialog", opened.append)
    menu = Menu(window)
    assert len(window.bar.items()) == 1
    for action in window.menu.actions()[0].menu().actions()[:2]:
        action.trigger()
    assert (opened, window.bar.items()) == (["railnoise:setup", "railnoise:demo"], [])
    menu.remove()
    assert not window.menu.actions()
