"""The map sheet, of a scene of 1000 by 500 m whose Lden rises from 52 to 67 dB and whose Lnight is 10 less."""

import json
import re
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import processing
import pytest
from osgeo import gdal, osr
from processing.gui.AlgorithmExecutor import execute
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsLayoutExporter,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QImage

from railnoise_qgis.core import legend
from railnoise_qgis.plugin import styling
from railnoise_qgis.plugin.sheet import open_sheet

X, Y = 700_000, 6_600_000
TAGS = {
    "RAILNOISE_JOB": "map",
    "RAILNOISE_VERSION": "0.1.0",
    "RAILNOISE_METHOD": "cnossos",
    "RAILNOISE_METHOD_TITLE": "CNOSSOS-EU (2021)",
    "RAILNOISE_SETTINGS": json.dumps({"receiver_height": 1.5, "cell_size": 50}),
    "RAILNOISE_NOTES": json.dumps([[False, "buildings: © Makers & Co"], [False, "tracks: no 'gs'."]]),
}
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler-utils is missing")


@pytest.fixture
def raster(tmp_path):
    path = str(tmp_path / "levels.tif")
    dataset, crs = gdal.GetDriverByName("GTiff").Create(path, 20, 10, 2, gdal.GDT_Float32), osr.SpatialReference()
    crs.ImportFromEPSG(2154)
    dataset.SetSpatialRef(crs)
    dataset.SetGeoTransform((X, 50, 0, Y + 500, 0, -50))
    dataset.SetMetadata(TAGS)
    for band, (name, less) in enumerate((("lden", 0), ("lnight", 10)), 1):
        levels = np.tile(np.repeat([52, 57, 62, 67], 5) - less, 10).astype("float32")
        dataset.GetRasterBand(band).WriteRaster(0, 0, 20, 10, levels.tobytes())
        dataset.GetRasterBand(band).SetDescription(name)
    dataset.FlushCache()
    return path


def polygons(fields, *rows):
    """Each row is a strip's west and east [m], and its values."""
    layer = QgsVectorLayer(f"Polygon?crs=EPSG:2154&{'&'.join(f'field={own}' for own in fields)}", "strips", "memory")
    for west, east, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(X + west, Y, X + east, Y + 500)))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    return layer


@pytest.fixture
def isophones():
    rows = [(0, 500, "lden", 60.0, 65.0), (500, 1000, "lden", 65.0, None), (0, 1000, "lnight", 60.0, 65.0)]
    layer = polygons(["indicator:string", "lower:double", "upper:double"], *rows)
    styling.apply(layer, "isophones", "lden", legend.Palette((60.0, 65.0), ("#102030", "#c0d0e0")))
    return QgsProject.instance().addMapLayer(layer)


def output_of(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def sheet(tmp_path, feedback=None, **parameters):
    """The text of each page."""
    path = tmp_path / "sheet.pdf"
    processing.run("railnoise:sheet", {"LANGUAGE": "en", "OUTPUT": str(path), **parameters}, feedback=feedback)
    return [" ".join(page.split()) for page in output_of("pdftotext", "-raw", path, "-").split("\f")[:-1]]


def square_mm(image, colour, dpi):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits().asstring(4 * image.width() * image.height()), "uint32") & 0xFFFFFF
    return (pixels == int(colour[1:], 16)).sum() * (25.4 / dpi) ** 2


@needs_poppler
def test_a_raster_becomes_vectors_at_the_stated_scale(raster, tmp_path):
    (page,) = sheet(tmp_path, INPUT=raster, INDICATOR="lnight", PAPER="A4", TITLE="A [% 1 + 1 %]")
    for words in (
        "Lnight in dB(A)",
        "55 to <60 dB",
        "1:5,000 on A4",
        "CNOSSOS-EU (2021)",
        "1.5 m",
        "© Makers & Co",
        "1 + 1",
    ):
        assert words in page
    assert "Lden" not in page
    path = tmp_path / "sheet.pdf"
    assert "(A4)" in output_of("pdfinfo", path)
    assert len(output_of("pdfimages", "-list", path).splitlines()) == 2  # its heading alone
    output_of("pdftoppm", "-png", "-singlefile", "-r", "100", path, tmp_path / "page")
    picture = QImage(str(tmp_path / "page.png"))
    assert square_mm(picture, legend.colour(45), 100) == pytest.approx(50 * 100, rel=0.05)  # 250 by 500 m
    assert 10 < square_mm(picture, legend.colour(65), 100) < 40  # in the legend alone


@needs_poppler
@pytest.mark.parametrize(
    ("language", "words"),
    [("fr", ["Échelle 1:5 000", "60 à <65 dB", "Bâle"]), ("de", ["Maßstab 1:5.000", "ab 65 dB", "Blatt 1 von 2"])],
)
def test_a_sheet_has_its_own_language(isophones, tmp_path, language, words):
    towns = polygons(["name:string"], (0, 500, "Bâle"), (500, 900, "Zug"))
    page = sheet(tmp_path, INPUT=isophones, LANGUAGE=language, SCALE=5000, AREA=towns)[0]
    assert [own for own in words if own not in page] == []


@needs_poppler
def test_an_atlas_has_a_sheet_for_each_municipality_on_the_map(isophones, tmp_path):
    towns = polygons(["town:string"], (0, 100, "Zug"), (100, 600, "Aarau"), (600, 5000, "Aarau"), (7000, 8000, "Far"))
    pages = sheet(tmp_path, INPUT=isophones, AREA=towns, AREA_NAME_FIELD="town", ORIENTATION="landscape")
    found = [(re.search(r"(\w+) . sheet (\d) of 2", page).groups(), re.search(r"1:(\S+)", page)[1]) for page in pages]
    assert found == [(("Aarau", "1"), "3,000"), (("Zug", "2"), "2,000")]  # 900 m on 326 mm, and 500 m on 257 mm


@needs_poppler
def test_a_study_gives_the_titles_and_the_scene_and_tells_of_stale_results(isophones, raster, tmp_path, feedback):
    study, folder = tmp_path / "study.toml", tmp_path / "results/wall"
    inputs = "tracks = 'tracks.gpkg'\ntraffic = 'traffic.csv'\n"
    processing.run("native:polygonstolines", {"INPUT": isophones, "OUTPUT": str(tmp_path / "tracks.gpkg")})
    (tmp_path / "traffic.csv").write_text("track_id,train,speed,day,evening,night\n")
    study.write_text(f"title = 'Line 7'\n[inputs]\n{inputs}[variants.wall]\ntitle = 'A wall'\n", "utf-8")
    folder.mkdir(parents=True)
    shutil.copy(raster, folder)
    processing.run(
        "native:savefeatures", {"INPUT": isophones, "OUTPUT": str(folder / "isophones.gpkg"), "LAYER_NAME": "isophones"}
    )
    (page,) = sheet(tmp_path, feedback, STUDY=str(study), VARIANT="Wall")
    assert [own for own in ("Line 7", "A wall", "Railway track", "Not all results", "CNOSSOS") if own not in page] == []
    assert "Not all results of 'wall'" in feedback.warnings[0]


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"INPUT": None}, "Give either"),
        ({"INDICATOR": "lday"}, "no indicator 'lday', only lden, lnight"),
        ({"VARIANT": "wall"}, "belong to a study"),
        ({"EXTENT": "0,10,0,10 [EPSG:2154]"}, "does not meet"),
        ({"AREA": (7000, 8000)}, "no polygon meets"),
        ({"INPUT": (0, 100)}, "lacks the fields"),
    ],
)
def test_what_cannot_be_drawn_is_refused_and_the_old_file_stays(isophones, tmp_path, parameters, words):
    given = {
        key: polygons(["name:string"], (*own, "A")) if isinstance(own, tuple) else own
        for key, own in parameters.items()
    }
    (tmp_path / "sheet.pdf").write_text("old")
    with pytest.raises(QgsProcessingException, match=words):
        sheet(tmp_path, **{"INPUT": isophones} | given)
    assert (tmp_path / "sheet.pdf").read_text() == "old"


def legend_of(layout):
    model = layout.itemById("legend").model()
    return [own.data(0) for node in model.rootGroup().findLayers() for own in model.layerLegendNodes(node)]


def test_the_designer_gets_a_layout_that_keeps_its_indicator_and_true_colours(isophones, raster):
    opened, project = [], QgsProject.instance()
    iface, hidden = SimpleNamespace(openLayoutDesigner=opened.append), project.addMapLayer(QgsRasterLayer(raster))
    isophones.setOpacity(0.5)
    for _ in range(2):
        open_sheet(iface, [isophones, hidden], "Town", "")
    assert [layout.name() for layout in project.layoutManager().layouts()] == ["Town", "Town (2)"]
    assert isophones.opacity() == 0.5
    isophones.renderer().rootRule().children()[1].setActive(True)  # Lnight, which would cover the east
    assert opened[0].itemById("map").layers() == [isophones]
    assert legend_of(opened[0]) == ["60 to <65 dB", "65 dB and over"]
    picture = QgsLayoutExporter(opened[0]).renderPageToImage(0, dpi=50)
    assert square_mm(picture, "#c0d0e0", 50) == pytest.approx((500 / 4) ** 2, rel=0.03)  # at 1:4000


def test_a_raster_without_a_style_gets_its_bands_in_the_designer(raster):
    layer = QgsProject.instance().addMapLayer(QgsRasterLayer(raster))
    layout = open_sheet(SimpleNamespace(openLayoutDesigner=id), [layer], "", "")
    assert legend_of(layout) == [*(f"{lower} to <{lower + 5} dB" for lower in range(35, 80, 5)), "80 dB and over"]
    assert "CNOSSOS-EU (2021)" in layout.itemById("method").text()


def test_a_saved_project_keeps_the_legend_of_a_difference(raster, tmp_path):
    dataset = gdal.Open(raster, gdal.GA_Update)
    dataset.SetMetadataItem("RAILNOISE_SETTINGS", json.dumps({"operation": "difference"}))
    del dataset
    project, path = QgsProject.instance(), str(tmp_path / "project.qgs")
    open_sheet(SimpleNamespace(openLayoutDesigner=id), [project.addMapLayer(QgsRasterLayer(raster))], "Change", "")
    assert project.write(path)
    assert project.read(path)
    labels = legend_of(project.layoutManager().layoutByName("Change"))
    assert (len(labels), labels[5], labels[-1]) == (9, "+1 to +3 dB", "+10 dB or more")


@needs_poppler
def test_in_a_batch_each_row_has_its_own_values(isophones, tmp_path, feedback):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("railnoise:sheet")
    for more, title, paper in (({"INDICATOR": "lnight", "PAPER": "A4"}, "Lnight", "A4"), ({}, "Lden", "A3")):
        row = {"INPUT": isophones.id(), "LANGUAGE": "en", "OUTPUT": str(tmp_path / f"{title}.pdf"), **more}
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        assert execute(algorithm, row, context, feedback)[0]
        text = " ".join(output_of("pdftotext", row["OUTPUT"], "-").split())
        assert (f"{title} in dB(A)" in text, f"on {paper}" in text) == (True, True)
