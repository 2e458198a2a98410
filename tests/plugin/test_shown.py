"""What QGIS shows of a result must be true."""

from pathlib import Path

import processing
from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QSize
from qgis.PyQt.QtGui import QColor

from railnoise_qgis.core import legend

BOX = QgsRectangle(500800, 5000400, 500900, 5000500)
QUICK = {"EXTENT": "500800,500900,5000400,5000500 [EPSG:32631]", "ACCURACY": "draft", "MAX_DISTANCE": 150}
MIDDLE = QgsPointXY(500855, 5000475)


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"railnoise:{name}")


def colour_shown(layers):
    """That of the cell at MIDDLE."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setExtent(BOX)
    settings.setOutputSize(QSize(100, 100))
    settings.setBackgroundColor(QColor("grey"))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage().pixelColor(55, 25).name()


def shown():
    QCoreApplication.processEvents()
    return QgsProject.instance().layerTreeRoot().checkedLayers()


def level_in(layer):
    return layer.dataProvider().sample(MIDDLE, 1)[0]


def test_results_that_are_opened_by_hand_have_the_legends_colours(town, tmp_path):
    files = {"OUTPUT": str(tmp_path / "a.tif"), "ISOPHONES": str(tmp_path / "a.gpkg")}
    processing.run("railnoise:map", {**town, **QUICK, **files})
    raster, bands = QgsRasterLayer(files["OUTPUT"]), QgsVectorLayer(f"{files['ISOPHONES']}|layername=isophones")
    for layers in ([raster], [bands], [bands, raster]):
        assert colour_shown(layers) == legend.colour(level_in(raster))
    processing.run("railnoise:levels", {**town, "OUTPUT": str(tmp_path / "b.gpkg")})
    receivers = QgsVectorLayer(str(tmp_path / "b.gpkg"))
    assert "Lden 55 to <60 dB" in [own.label() for own in receivers.renderer().legendSymbolItems()]


def test_a_style_that_the_user_has_saved_outlasts_a_rerun(town, tmp_path):
    parameters = {**town, **QUICK, "OUTPUT": str(tmp_path / "a.tif")}
    processing.run("railnoise:map", parameters)
    raster = QgsRasterLayer(parameters["OUTPUT"])
    raster.renderer().setOpacity(0.5)
    raster.saveDefaultStyle()
    del raster
    processing.run("railnoise:map", parameters)
    assert QgsRasterLayer(parameters["OUTPUT"]).renderer().opacity() == 0.5


def test_a_rerun_to_the_same_file_shows_the_new_map(town, tmp_path):
    parameters = {**town, **QUICK, "OUTPUT": str(tmp_path / "street.tif")}
    processing.runAndLoadResults("railnoise:map", dict(parameters))
    (layer,) = shown()
    before = level_in(layer), colour_shown([layer])
    assert layer.name() == "Noise levels Lden \N{EN DASH} street"
    processing.run("railnoise:map", {**parameters, "RECEIVER_HEIGHT": 200})
    now = level_in(QgsRasterLayer(parameters["OUTPUT"]))
    assert now < before[0] - 5
    assert (level_in(shown()[0]), colour_shown(shown())) == (now, legend.colour(now))
    processing.runAndLoadResults("railnoise:map", dict(parameters))
    assert [level_in(own) for own in shown()] == [before[0]]
    assert QgsProject.instance().count() == 1


def test_a_second_map_takes_the_place_of_the_first_under_the_tracks(town):
    study = str(Path(town["TRAFFIC"]).with_name("study.toml"))
    tracks = QgsProject.instance().addMapLayer(QgsVectorLayer(town["TRACKS"], "tracks"))
    for variant in ("", "south_wall"):
        processing.runAndLoadResults(
            "railnoise:map", {"STUDY": study, "VARIANT": variant, **QUICK, "OUTPUT": "TEMPORARY_OUTPUT"}
        )
        assert [own.name() for own in shown()] == [tracks.name(), f"Noise levels Lden \N{EN DASH} {variant or 'base'}"]


def test_a_study_wins_over_what_a_form_has_left_at_its_default(town, tmp_path):
    study = tmp_path / "study.toml"
    inputs = f"tracks = '{town['TRACKS']}'\ntraffic = '{town['TRAFFIC']}'"
    study.write_text(f"[inputs]\n{inputs}\n[settings]\ncell_size = 50", "utf-8")
    mapper = algorithm("map")
    form = {own.name(): own.defaultValue() for own in mapper.parameterDefinitions()}
    given = {**QUICK, "STUDY": str(study), "OUTPUT": "TEMPORARY_OUTPUT"}
    for parameters, width in (
        ({**form, **given}, 2),
        ({**form, **given, "CELL_SIZE": 20}, 5),
        ({**given, "CELL_SIZE": 10}, 10),
    ):
        assert QgsRasterLayer(processing.run("railnoise:map", parameters)["OUTPUT"]).width() == width


def test_an_output_that_is_blank_in_batch_mode_is_not_loaded(town, tmp_path):
    context = QgsProcessingContext()
    outputs = {"OUTPUT": str(tmp_path / "a.tif"), "ISOPHONES": ""}
    row = {key: QgsProcessingOutputLayerDefinition(path, QgsProject.instance()) for key, path in outputs.items()}
    processing.run("railnoise:map", {**town, **QUICK, **row}, lambda *_: None, context=context)
    assert list(context.layersToLoadOnCompletion()) == [outputs["OUTPUT"]]


def test_check_reports_its_errors_as_errors_and_ends_with_their_number(town, feedback):
    errors = []
    feedback.reportError = lambda text, fatal=False: errors.append(text)
    processing.run("railnoise:check", {**town, "FIELDS": "tracks.speed=track_id"}, feedback=feedback)
    assert "is not a number" in errors[0]
    assert errors[-1].startswith(f"Found {len(errors) - 1} errors")


def test_a_form_shows_the_usual_choices_first_and_the_options_of_its_method_alone(monkeypatch):
    monkeypatch.setattr("processing.gui.ParametersPanel.iface", None)
    mapper = algorithm("map")
    keys = [own.name() for own in mapper.parameterDefinitions() if not own.flags() & own.Flag.FlagAdvanced]
    assert keys[:5] == ["STUDY", "VARIANT", "METHOD", "TRACKS", "TRACK_ID_FIELD"]
    assert "CATALOGUE" in keys
    dialog = mapper.createCustomParametersWidget(None)
    wrappers = dialog.mainWidget().wrappers
    for method, hidden in (("cnossos", [True, True]), ("sonrail", [False, True])):
        wrappers["METHOD"].setParameterValue(method, QgsProcessingContext())
        assert [wrappers[key].wrappedWidget().isHidden() for key in ("MODULES", "GAMMA")] == hidden


def test_the_released_models_still_run(shared, town, tmp_path):
    for path in sorted((shared / "released").glob("*/*.model3")):
        model = QgsProcessingModelAlgorithm()
        assert model.fromFile(str(path))
        assert [model.validateChildAlgorithm(name) for name in model.childAlgorithms()] == [(True, [])] * len(
            model.childAlgorithms()
        )
    model.fromFile(str(path.with_name("exposurereport.model3")))
    buildings = QgsVectorLayer(town["BUILDINGS"])
    buildings.setSubsetString("fid < 6")
    outputs = {own.name(): "TEMPORARY_OUTPUT" for own in model.destinationParameterDefinitions()}
    results = processing.run(model, {**town, **QUICK, "BUILDINGS": buildings, **outputs})
    assert Path(results["report:Report"]).exists()


def test_a_model_compares_a_variant_with_its_base(town, tmp_path):
    folder = Path(town["TRAFFIC"]).parent
    study = folder / "street.toml"
    study.write_text(
        (folder / "study.toml").read_text("utf-8") + "[settings]\nextent = [500750, 500900, 5000380, 5000500]"
    )
    model = algorithm("beforeandafter")
    outputs = {own.name(): "TEMPORARY_OUTPUT" for own in model.destinationParameterDefinitions()}
    assert (
        "All barriers afterwards"
        in model.checkParameterValues({"STUDY": str(study), **outputs}, QgsProcessingContext())[1]
    )
    results = processing.run(model, {"STUDY": str(study), "VARIANT": "south_wall", **outputs})
    (change,) = (value for value in results.values() if str(value).endswith(".tif"))
    assert level_in(QgsRasterLayer(change)) < -5
