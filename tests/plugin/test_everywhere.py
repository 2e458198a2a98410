"""Every algorithm in a model, in a batch and in qgis_process, and the models that ship."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import processing
import pytest
from processing.gui.AlgorithmExecutor import execute, executeIterating
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from railnoise_qgis.declarations import JOBS

ROOT = Path(__file__).resolve().parents[2]
EXTENT = "500800,500900,5000450,5000550 [EPSG:32631]"
QUICK = {"ACCURACY": "draft", "MAX_DISTANCE": 80, "REFLECTIONS": 0}
OSM = """<osm version="0.6"><node id="1" lat="48" lon="9"/><node id="2" lat="48" lon="9.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="railway" v="rail"/></way></osm>"""
FILES = {
    "town.osm": OSM,
    "routes.txt": "route_id,route_type\nr,2\n",
    "trips.txt": "route_id,trip_id,service_id\nr,t,s\n",
    "calendar_dates.txt": "service_id,date,exception_type\ns,20250317,1\n",
    "stops.txt": "stop_id,stop_lon,stop_lat\na,2.9,45.157\nb,3.1,45.159\n",
    "stop_times.txt": "trip_id,stop_id,stop_sequence,arrival_time,departure_time\nt,a,1,,8:00:00\nt,b,2,8:12:00,\n",
    "met.csv": "time,wind_speed,wind_direction\n" + "".join(f"2021-06-10 {hour}:00,5,270\n" for hour in range(24)),
    "gain.csv": "frequency,gain\n" + "".join(f"{125 * 2**k},12\n" for k in range(6)),
    "spectra.csv": "event,distance,height,speed,frequency,leq\n"
    + "".join(f"a,25,3.5,100,{125 * 2**k},75\n" for k in range(6)),
    "measured.csv": "x,y,lden\n500850,5000490,65\n",
    "lae.csv": "event,distance,height,speed,length,lae\n"
    + "".join(f"a,{25 * 2**k},4,100,200,{95 - 5 * k}\n" for k in range(5)),
}


def memory_layer(kind, **shapes):
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32631&field=name:string", "drawn", "memory")
    for name, wkt in shapes.items():
        feature = QgsFeature(layer.fields())
        feature.setAttributes([name])
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        layer.dataProvider().addFeature(feature)
    return layer


def halves():
    box = "POLYGON(({0} 5000450,{1} 5000450,{1} 5000600,{0} 5000600,{0} 5000450))"
    return memory_layer("Polygon", West=box.format(500800, 500850), East=box.format(500850, 500900))


def wall():
    return memory_layer("LineString", wall="LINESTRING(500780 5000502,500920 5000511)")


@pytest.fixture(scope="module")
def inputs(town, tmp_path_factory):
    """Small inputs for each job, all of them files."""
    folder = tmp_path_factory.mktemp("inputs é")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    QgsVectorFileWriter.writeAsVectorFormatV3(
        wall(),
        str(folder / "wall.gpkg"),
        QgsProject.instance().transformContext(),
        QgsVectorFileWriter.SaveVectorOptions(),
    )
    raster, facades, scene = str(folder / "map.tif"), str(folder / "facades.gpkg"), {**town, **QUICK}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAILNOISE_PYTHON", str(ROOT / ".venv/bin/python"))
        processing.run("railnoise:map", {**scene, "EXTENT": EXTENT, "OUTPUT": raster})
        processing.run("railnoise:facades", {**scene, "OUTPUT": facades})
    (folder / "study.toml").write_text(
        f"[inputs]\ntracks = '{town['TRACKS']}'\ntraffic = '{town['TRAFFIC']}'\n"
        f"[settings]\nextent = '{EXTENT}'\nresults = ['map']\n",
        "utf-8",
    )
    given = {
        "study": {"STUDY": str(folder / "study.toml")},
        "template": {"CRS": "EPSG:2154"},
        "osm": {"INPUT": str(folder / "town.osm")},
        "gtfs": {"INPUT": str(folder / "stops.txt")},
        "route": {"START": "500500,5000450", "END": "501200,5000500", "TRAIN": "freight_composite", "NIGHT": 4},
        "occurrence": {"RECORDS": str(folder / "met.csv"), "LATITUDE": 45, "LONGITUDE": 5, "TIME_ZONE": "Europe/Paris"},
        "section": {"LINE": str(folder / "wall.gpkg"), "CELL_SIZE": 10},
        "profile": {"RECEIVER": "500850,5000490 [EPSG:32631]"},
        "passby": {"TRACK_ID": "up", "TRAIN": "tram", "SPEED": 50},
        "isophones": {"INPUT": raster},
        "exposure": {"FACADES": facades, "RASTER": raster},
        "compare": {"FIRST": raster, "SECOND": raster},
        "barrier": {"CANDIDATES": str(folder / "wall.gpkg"), "LIMIT": 60, "HEIGHT_STEP": 3},
        "report": {"RASTER": raster, "FACADES": facades},
        "calibrate": {"MEASUREMENTS": str(folder / "lae.csv")},
        "correction": {"RECEIVERS": str(folder / "measured.csv")},
        "bridge": {"GAIN": str(folder / "gain.csv"), "NAME": "own"},
        "train": {"MEASUREMENTS": str(folder / "spectra.csv"), "NAME": "own", "LENGTH": 100, "METHOD": "cnossos"},
    }
    usual = {**scene, "EXTENT": EXTENT}
    keys = {
        name: {parameter.key for parameter in job.parameters} - ({"EXTENT"} if name == "osm" else set())
        for name, job in JOBS.items()
    }
    return {
        name: {key: value for key, value in usual.items() if key in keys[name]} | given.get(name, {}) for name in JOBS
    }


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"railnoise:{name}")


def context_of_project():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


EACH = [name for name in JOBS if name not in ("demo", "study")]  # which have tests of their own


@pytest.mark.parametrize("name", EACH)
def test_in_a_model_with_memory_layers_and_temporary_outputs(inputs, name):
    model, child = QgsProcessingModelAlgorithm("one step"), QgsProcessingModelChildAlgorithm(f"railnoise:{name}")
    child.setChildId("step")
    for key, value in {**inputs[name], "OUTPUT": "TEMPORARY_OUTPUT"}.items():
        if ".gpkg" in str(value):
            value = QgsProject.instance().addMapLayer(QgsVectorLayer(value).materialize(QgsFeatureRequest())).id()
        child.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    model.addChildAlgorithm(child)
    assert Path(processing.run(model, {}, context=context_of_project())["CHILD_RESULTS"]["step"]["OUTPUT"]).exists()


@pytest.fixture(scope="module")
def qgis_process(tmp_path_factory):
    """Runs the zip's plugin in a profile of its own."""
    home = tmp_path_factory.mktemp("my hôme")
    subprocess.run([sys.executable, ROOT / "scripts/package"], check=True)
    shutil.unpack_archive(ROOT / "dist/railnoise_qgis.zip", home / "plugins")
    program = shutil.which("qgis_process")
    program = shutil.which(f"{program}.bin") or program  # Debian wraps it in a script
    variables = {name: os.environ[name] for name in ("QGIS_PREFIX_PATH", "PROJ_DATA") if name in os.environ}
    variables |= {
        "PATH": f"{Path(program).parent}:/usr/bin:/bin",
        "LANG": "C.UTF-8",
        "HOME": str(home),
        "QT_QPA_PLATFORM": "offscreen",
    }
    variables |= {"QGIS_PLUGINPATH": str(home / "plugins"), "RAILNOISE_PYTHON": str(ROOT / ".venv/bin/python")}
    variables["XDG_CACHE_HOME"] = os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache"))
    subprocess.run([program, "plugins", "enable", "railnoise_qgis"], env=variables, cwd=home, check=False)

    def run(name, parameters):
        words = [
            program,
            "--json",
            "run",
            f"railnoise:{name}",
            "--",
            *(f"{key}={value}" for key, value in parameters.items()),
        ]
        done = subprocess.run(words, env=variables, cwd=home, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["results"]

    return run


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=() if name in ("sample", "check", "report") else pytest.mark.slow) for name in EACH],
)
def test_the_zip_in_qgis_process(inputs, qgis_process, tmp_path, name):
    suffixes = next(parameter.suffixes for parameter in JOBS[name].parameters if parameter.name == "output")
    output = tmp_path / f"the résult{''.join(suffixes[:1])}"
    assert qgis_process(name, {**inputs[name], "OUTPUT": output})["OUTPUT"] == str(output)
    assert output.exists()


def test_a_study_in_qgis_process(inputs, qgis_process):
    assert [qgis_process("study", inputs["study"])["COMPUTED"] for _ in range(2)] == [1, 0]


def test_in_a_batch_each_row_has_its_own_values(inputs, tmp_path, feedback):
    """The batch dialog runs one algorithm again and again, each time in a new context."""
    mapper = algorithm("map")
    for size, more in ((10, {"RECEIVER_HEIGHT": 30}), (20, {})):
        row = {**inputs["map"], **more, "CELL_SIZE": size, "OUTPUT": str(tmp_path / f"{size}.tif")}
        outputs, is_done = execute(mapper, row, context_of_project(), feedback)[::-1]
        assert is_done
        raster = QgsRasterLayer(outputs["OUTPUT"])
        assert raster.width() == 100 / size
        assert ("receiver_height&quot;: 30" in raster.htmlMetadata().replace('"', "&quot;")) == bool(more)


def test_iterating_over_municipalities(inputs, tmp_path, feedback):
    towns = QgsProject.instance().addMapLayer(halves())
    parameters = {**inputs["map"], "AREA": towns.id(), "EXTENT": None}
    parameters["OUTPUT"] = QgsProcessingOutputLayerDefinition(str(tmp_path / "town.tif"))
    assert executeIterating(algorithm("map"), parameters, "AREA", context_of_project(), feedback)
    assert [QgsRasterLayer(str(path)).extent().xMinimum() for path in sorted(tmp_path.glob("*.tif"))] == [
        500800,
        500850,
    ]


def run_model(name, inputs, **more):
    """With the two tracks through the town and the buildings beside them, chosen by a filter and by a selection."""
    tracks = QgsVectorLayer(inputs["map"]["TRACKS"])
    tracks.setSubsetString("fid IN (4, 9, 11, 15)")
    buildings = QgsProject.instance().addMapLayer(QgsVectorLayer(inputs["map"]["BUILDINGS"]))
    buildings.selectByRect(halves().extent())
    parameters = {
        **inputs["map"],
        "TRACKS": tracks,
        "BUILDINGS": QgsProcessingFeatureSourceDefinition(buildings.id(), True),
    }
    model = algorithm(name)
    assert model.validate() == (True, [])
    outputs = {own.name(): "TEMPORARY_OUTPUT" for own in model.destinationParameterDefinitions()}
    feedback = QgsProcessingFeedback()
    try:
        results = processing.run(model, {**parameters, **outputs, **more}, None, feedback, context_of_project())
    except QgsProcessingException:
        pytest.fail(feedback.textLog()[-2000:])
    return {key.split(":")[-1].replace("_", " ").lower(): value for key, value in results.items()}


def column(path, name, which="TRUE"):
    layer = QgsVectorLayer(path)
    return [feature[name] for feature in layer.getFeatures(which)]


def test_the_model_from_tracks_to_the_report(inputs):
    results = run_model("exposurereport", inputs)
    people = sum(column(results["facades"], "people"))
    assert sum(column(results["exposure"], "people", "indicator = 'lden'")) == pytest.approx(people)
    assert f"house {people:,.0f} people" in Path(results["report"]).read_text("utf-8")


def test_the_model_before_and_after_a_barrier(inputs):
    results = run_model("beforeandafter", inputs, BARRIERS=None, PLANNED=inputs["map"]["BARRIERS"])
    assert sum(column(results["people by change"], "people", "indicator = 'lden' AND upper <= -3")) > 5


def test_the_model_for_municipalities(inputs, tmp_path):
    results = run_model("municipalities", inputs, AREA=halves(), AREA_NAME_FIELD="name", AREA_FOLDER=str(tmp_path))
    assert {"West.tif", "East.gpkg"} <= {path.name for path in tmp_path.iterdir()}
    with (tmp_path / "summary.csv").open() as summary:
        assert {row["status"] for row in csv.DictReader(summary)} == {"mapped"}
    assert set(column(results["exposure by municipality"], "area", "people > 0")) - {"(outside)"} == {"West", "East"}
