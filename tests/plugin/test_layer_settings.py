"""What is set for a layer or a project in QGIS reaches the engine."""

import csv

import numpy as np
import processing
import pytest
from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)

X0, Y0 = 500_000, 5_000_000


def memory(kind, wkts, crs="EPSG:32631", **fields):
    layer = QgsVectorLayer(f"{kind}?" + "&".join(f"field={name}:string" for name in fields), kind, "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    for k, wkt in enumerate(wkts):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes([values[k] for values in fields.values()])
        layer.dataProvider().addFeature(feature)
    return layer


def along(y, z=""):
    return f"LINESTRING {'Z' * bool(z)} ({X0 - 300} {Y0 + y} {z}, {X0 + 300} {Y0 + y} {z})"


def receiver(y, crs="EPSG:32631", **fields):
    return memory("Point", [f"POINT ({X0} {Y0 + y})"], crs, **fields)


def run(tmp_path, context=None, **changes):
    (tmp_path / "traffic.csv").write_text("track_id,train,speed,day,evening,night\nt,intercity,120,30,8,4\n")
    scene = {"TRACKS": memory("LineString", [along(0)], track_id="t"), "TRAFFIC": str(tmp_path / "traffic.csv")}
    scene |= {"RECEIVERS": receiver(90), "OUTPUT": str(tmp_path / "levels.csv")}
    processing.run("railnoise:levels", scene | changes, context=context)
    with (tmp_path / "levels.csv").open(encoding="utf-8-sig") as table:
        return next(csv.DictReader(table))


def lden(tmp_path, context=None, **changes):
    return float(run(tmp_path, context, **changes)["lden"])


PROFILE = [(-100, 100), (20, 100), (40, 108), (60, 100), (200, 100)]


def write_bank(path, metres=1.0, unit="", crs="EPSG:32631", void=None):
    z = np.interp(np.arange(200, -101, -1), *np.transpose(PROFILE))[:, None] * np.ones(701) / metres
    if void:
        z[125:130] = void
    file = gdal.GetDriverByName("GTiff").Create(str(path), 701, 301, 1, gdal.GDT_Float32)
    file.SetGeoTransform([X0 - 350.5, 1, 0, Y0 + 200.5, 0, -1])
    file.SetProjection(QgsCoordinateReferenceSystem(crs).toWkt())
    file.GetRasterBand(1).WriteRaster(0, 0, 701, 301, z.astype("float32").tobytes())
    file.GetRasterBand(1).SetUnitType(unit)
    del file
    return str(path)


@pytest.mark.parametrize("how", ["assigned CRS", "own no-data", "input CRS", "contours"])
def test_terrain_as_qgis_has_it(tmp_path, how):
    expected = lden(tmp_path, DEM=write_bank(tmp_path / "metres.tif"))
    assert expected < lden(tmp_path) - 10
    crs = {"assigned CRS": "EPSG:32628", "input CRS": ""}.get(how, "EPSG:32631")
    dem = QgsRasterLayer(write_bank(tmp_path / "dem.tif", 0.1, "dm", crs, 1500 * (how == "own no-data")))
    changes = {"DEM": dem}
    if how == "assigned CRS":
        dem.setCrs(QgsCoordinateReferenceSystem("EPSG:32631"))
    elif how == "own no-data":
        dem.dataProvider().setUserNoDataValue(1, [QgsRasterRange(1400, 1600)])
    elif how == "input CRS":
        changes["INPUT_CRS"] = "EPSG:32631"
    else:
        contours = memory("LineString", [along(y) for y, _ in PROFILE], kote=[str(z) for _, z in PROFILE])
        changes = {"DEM_LAYER": contours, "DEM_FIELD": "kote"}
    assert lden(tmp_path, **changes) == pytest.approx(expected, abs=0.05)


def write_layer(path, driver, crs, kind, wkt, name):
    file, reference = ogr.GetDriverByName(driver).CreateDataSource(str(path)), osr.SpatialReference()
    reference.SetFromUserInput(crs)
    layer = file.CreateLayer(path.stem, reference, kind)
    layer.CreateField(ogr.FieldDefn("name"))
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetField("name", name)
    feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
    layer.CreateFeature(feature)
    del feature, layer, file
    return str(path)


@pytest.mark.parametrize("subset", ["", "name = 'wall'"])
def test_a_z_in_feet_also_through_a_filter(tmp_path, subset):
    path = write_layer(tmp_path / "wall.gpkg", "GPKG", "EPSG:32631+8228", ogr.wkbLineString25D, along(8, 10), "wall")
    in_feet, in_metres = QgsVectorLayer(path), memory("LineStringZ", [along(8, 3.048)])
    in_feet.setSubsetString(subset)
    assert lden(tmp_path, BARRIERS=in_feet) == pytest.approx(lden(tmp_path, BARRIERS=in_metres), abs=0.001)


def test_the_encoding_of_a_shapefile(tmp_path):
    write_layer(tmp_path / "r.shp", "ESRI Shapefile", "EPSG:32631", ogr.wkbPoint, f"POINT ({X0} {Y0 + 50})", "Lodz")
    table = tmp_path / "r.dbf"
    table.write_bytes(table.read_bytes().replace(b"Lodz", "Łódź".encode("cp1250")))
    receivers = QgsVectorLayer(str(tmp_path / "r.shp"))
    receivers.setProviderEncoding("windows-1250")
    assert run(tmp_path, RECEIVERS=receivers)["name"] == "Łódź"


def test_the_encoding_of_a_table(tmp_path):
    (tmp_path / "own.csv").write_text("track_id,train,speed,day,evening,night\nЖ,intercity,120,30,8,4\n", "koi8-r")
    traffic = QgsVectorLayer(str(tmp_path / "own.csv"))
    traffic.setProviderEncoding("KOI8-R")
    assert lden(tmp_path, TRACKS=memory("LineString", [along(0)], track_id="Ж"), TRAFFIC=traffic) == lden(tmp_path)


@pytest.mark.parametrize("way", ["forward", "reverse", "through the project's CRS"])
def test_the_projects_datum_transformation(tmp_path, way):
    """The chosen one moves ED50 60 m to the south, where PROJ's own moves it by about 200 m."""
    old, new = QgsCoordinateReferenceSystem("EPSG:23031"), QgsCoordinateReferenceSystem("EPSG:32631")
    chosen, context = QgsCoordinateTransformContext(), QgsProcessingContext()
    if way == "forward":
        chosen.addCoordinateOperation(old, new, "+proj=affine +yoff=-60")
    elif way == "reverse":
        chosen.addCoordinateOperation(new, old, "+proj=affine +yoff=60")
    else:
        QgsProject.instance().setCrs(shown := QgsCoordinateReferenceSystem("EPSG:25831"))
        chosen.addCoordinateOperation(old, shown, "+proj=affine +yoff=-60")
    context.setProject(QgsProject.instance())
    context.setTransformContext(chosen)
    assert lden(tmp_path, context, RECEIVERS=receiver(150, "EPSG:23031")) == pytest.approx(lden(tmp_path), abs=0.002)
