"""Buildings in 3D, in each format, against the footprints and heights that they were made from."""

import gzip
import json
import struct
import warnings
import zipfile

import geopandas as gpd
import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet
from helpers import CRS, X0, Y0, layer, lden, line, points, seeded, track, traffic, write_dem
from hypothesis import given
from hypothesis import strategies as st

from railnoise_qgis import api
from railnoise_qgis.io.formats.solids import flatten
from railnoise_qgis.io.formats.surfaces import plain_wkb

BEHIND = points((-40, 45), (25, 45))
NAVE, TOWER = (-60, 20, 20, 30), (20, 20, 30, 30)


def block(bounds, foot, eaves, ridge=None):
    """The faces of a house whose ridge runs along x."""
    west, south, east, north = bounds
    corners, middle = [(west, south), (east, south), (east, north), (west, north)], (south + north) / 2
    faces = [[(*p, foot) for p in corners[::-1]]]
    faces += [
        [(*a, foot), (*b, foot), (*b, eaves), (*a, eaves)]
        for a, b in zip(corners, np.roll(corners, -1, 0), strict=True)
    ]
    if ridge is None:
        return [*faces, [(*p, eaves) for p in corners]]
    faces += [[(x, south, eaves), (x, north, eaves), (x, middle, ridge)] for x in (west, east)]
    return faces + [
        [(west, y, eaves), (east, y, eaves), (east, middle, ridge), (west, middle, ridge)] for y in (south, north)
    ]


PARTS = [block(NAVE, 100, 105, 108), block(TOWER, 100, 130)]
CHURCH = shapely.MultiPolygon([shapely.Polygon(face) for part in PARTS for face in part])


@pytest.fixture
def scene(tmp_path):
    return {"dem": write_dem(tmp_path / "dem.tif", lambda x, y: 100), "receivers": BEHIND}


@pytest.fixture
def right(scene):
    return pytest.approx(
        lden(buildings=layer(shapely.box(*np.transpose([NAVE, TOWER])), height=[8, 30]), **scene), abs=0.02
    )


def citygml(shift=0, srs="urn:ogc:def:crs,crs:EPSG:6.12:2154,crs:EPSG:6.12:5720", function="31001_3041"):
    def surface(face):
        ring = " ".join(f"{x + X0 + shift} {y + Y0} {z}" for x, y, z in [*face, face[0]])
        return (
            "<b:boundedBy><b:WallSurface><b:lod2MultiSurface><g:MultiSurface><g:surfaceMember><g:Polygon><g:exterior>"
            f"<g:LinearRing><g:posList>{ring}</g:posList></g:LinearRing></g:exterior></g:Polygon></g:surfaceMember>"
            "</g:MultiSurface></b:lod2MultiSurface></b:WallSurface></b:boundedBy>"
        )

    aerial = f"<b:BuildingInstallation>{''.join(map(surface, block(NAVE, 108, 150)))}</b:BuildingInstallation>"
    parts = "".join(f"<b:BuildingPart>{''.join(map(surface, part))}</b:BuildingPart>" for part in PARTS)
    return (
        '<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:g="http://www.opengis.net/gml" '
        f'xmlns:b="http://www.opengis.net/citygml/building/2.0">'
        f'<g:boundedBy><g:Envelope srsName="{srs}"/></g:boundedBy>'
        f'<cityObjectMember><b:Building g:id="c"><b:function>{function}</b:function>{aerial}'
        f"<b:consistsOfBuildingPart>{parts}</b:consistsOfBuildingPart></b:Building></cityObjectMember></CityModel>"
    )


def cityjson(as_sequence=False):
    vertices = []

    def solid(faces, lod):
        shell = []
        for face in faces:
            shell.append([list(range(len(vertices), len(vertices) + len(face)))])
            vertices.extend(np.multiply(face, 1000).astype(int).tolist())
        return {"type": "Solid", "lod": lod, "boundaries": [shell]}

    objects = {"c": {"type": "Building", "children": ["0", "1"]}} | {
        str(k): {"type": "BuildingPart", "geometry": [solid(block(NAVE, 100, 103), "1.2"), solid(part, "2.2")]}
        for k, part in enumerate(PARTS)
    }
    head = {
        "type": "CityJSON",
        "transform": {"scale": [0.001] * 3, "translate": [X0, Y0, 0]},
        "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/2154"},
    }
    body = {"CityObjects": objects, "vertices": vertices}
    if as_sequence:
        return "\n".join(
            map(json.dumps, (head | {"CityObjects": {}, "vertices": []}, {"type": "CityJSONFeature"} | body))
        )
    return json.dumps(head | body)


def test_each_roof_of_a_solid_keeps_its_highest_vertex(scene, right, caplog):
    assert lden(buildings=layer([CHURCH]), **scene) == right
    assert not [own for own in caplog.records if own.levelname == "WARNING"]


def test_a_chimney_does_not_raise_a_roof():
    faces = [*block(NAVE, 0, 6), *block((0, 22, 1, 23), 6, 9)]
    roof, foot = flatten(shapely.MultiPolygon([shapely.Polygon(face) for face in faces]))
    assert (roof.area, set(shapely.get_coordinates(roof, include_z=True)[:, 2]), foot) == (800, {6}, 0)


def test_a_solid_needs_no_dem_and_is_stood_on_one_of_another_datum(tmp_path, right, caplog):
    assert lden(buildings=layer([CHURCH]), receivers=BEHIND) == right
    assert (
        lden(buildings=layer([CHURCH]), receivers=BEHIND, dem=write_dem(tmp_path / "b.tif", lambda x, y: 53)) == right
    )
    assert "+47 m from the terrain" in caplog.text


def test_the_residents_of_a_solid_go_by_its_volume(tmp_path):
    options = {"tracks": track(), "traffic": traffic(), "building_levels": tmp_path / "buildings.gpkg"}
    parts = layer(shapely.box(*np.transpose([NAVE, TOWER])), height=[8, 30])
    whole, apart = (api.facades(buildings=own, **options).outputs["people"] for own in (layer([CHURCH]), parts))
    assert whole == pytest.approx(apart)


@pytest.mark.parametrize("kind", ["Unknown", "PolyhedralSurface"])
def test_a_polyhedral_surface(tmp_path, scene, right, kind, monkeypatch):
    monkeypatch.setitem(pyogrio._geometry.GEOMETRY_TYPE_CODES, "PolyhedralSurface", 1015)
    wkb = bytearray(shapely.to_wkb(layer([CHURCH]).geometry[0], flavor="iso", byte_order=1))
    wkb[1:5] = struct.pack("<I", 1015)
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(str(tmp_path / "b.gpkg"), np.array([bytes(wkb)], object), [], [], geometry_type=kind, crs=CRS)
    assert lden(buildings=tmp_path / "b.gpkg", **scene) == right


def test_a_tin_of_triangles_becomes_a_multipolygon():
    triangle = struct.pack(">BIII12d", 0, 1017, 1, 4, 0, 0, 1, 2, 0, 1, 0, 2, 3, 0, 0, 1)
    tin = shapely.from_wkb(plain_wkb(struct.pack("<BII", 1, 1016, 2) + 2 * triangle))
    assert tin.wkt == "MULTIPOLYGON Z (((0 0 1, 2 0 1, 0 2 3, 0 0 1)), ((0 0 1, 2 0 1, 0 2 3, 0 0 1)))"


@pytest.mark.parametrize(
    ("name", "text"), [("a.gml", citygml()), ("a.city.json", cityjson()), ("a.city.jsonl.gz", cityjson(True))], ids=len
)
def test_a_city_model(tmp_path, scene, right, name, text):
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if name.endswith("gz") else text.encode())
    assert lden(buildings=tmp_path / name, **scene) == right


def test_tiles_in_a_folder_and_its_archives_make_one_layer_with_uses(tmp_path, caplog):
    (folder := tmp_path / "tiles").mkdir()
    (folder / "a.gml").write_text(citygml(function="31001_1010"))
    with zipfile.ZipFile(folder / "b.zip", "w") as archive:
        archive.writestr("b.xml", citygml(100, function="31001_3021"))
        archive.writestr("c.xml", citygml(200, function="53001_1800"))
    table = api.facades(tracks=track(), traffic=traffic(), buildings=folder).table
    assert table.groupby("building")["use"].first().tolist() == ["residential", "school"]
    assert "1 bridge" in caplog.text


@seeded
@given(st.sampled_from([("a.gml", citygml()), ("a.json", cityjson())]), st.integers(400, 1500), st.integers(1, 40))
def test_a_damaged_city_model_is_read_or_refused(tmp_path_factory, model, start, length):
    path = tmp_path_factory.mktemp("city") / model[0]
    path.write_text(model[1][:start] + model[1][start + length :])
    assert api.check(tracks=track(), traffic=traffic(), buildings=path).outputs["errors"] <= 1


def test_a_barrier_of_upright_faces_is_a_thin_one(scene):
    faces = [shapely.Polygon([(a, 5, 100), (b, 5, 100), (b, 5, 103), (a, 5, 103)]) for a, b in ((-200, 0), (0, 200))]
    drawn = lden(barriers=layer([line((-200, 5), (200, 5))], height=[3]), **scene)
    assert lden(barriers=layer([shapely.MultiPolygon(faces)]), **scene) == pytest.approx(drawn, abs=0.02)


@pytest.mark.parametrize("crs", [CRS, None], ids=["stated", "degrees by default"])
def test_geoparquet(tmp_path, scene, right, crs):
    houses = gpd.GeoSeries(layer(shapely.box(*np.transpose([NAVE, TOWER]))).geometry).to_crs(crs or 4326)
    column = {"encoding": "WKB"} | ({"crs": pyproj.CRS(crs).to_json_dict()} if crs else {})
    table = Table.from_pydict(
        {"geom": Array(list(houses.to_wkb()), DataType.binary()), "height": Array([8, 30], DataType.int32())}
    )
    geo = json.dumps({"version": "1.1.0", "primary_column": "geom", "columns": {"geom": column}})
    write_parquet(table, tmp_path / "b.parquet", key_value_metadata={"geo": geo}, skip_arrow_metadata=True)
    assert lden(buildings=tmp_path / "b.parquet", **scene) == right
    (tmp_path / "b.parquet").write_text("no")
    with pytest.raises(api.InputError, match="is not GeoParquet"):
        lden(buildings=tmp_path / "b.parquet")


def test_a_barrier_that_is_a_solid_keeps_the_slope_of_its_top(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 100 + 0.02 * x)
    faces = [
        shapely.Polygon([(x, y, z + 0.02 * x) for x, y, z in face]) for face in block((-200, 4.9, 200, 5.1), 100, 103)
    ]
    drawn = lden(dem=dem, barriers=layer([shapely.box(-200, 4.9, 200, 5.1)], height=[3]))
    assert lden(dem=dem, barriers=layer([shapely.MultiPolygon(faces)])) == pytest.approx(drawn, abs=0.3)


def test_a_spire_that_rises_from_a_roof_does_not_raise_it():
    base = [(0, 20, 4), (6, 20, 4), (6, 26, 4), (0, 26, 4)]
    spire = [[a, b, (3, 23, 30)] for a, b in zip(base, base[1:] + base[:1], strict=True)]
    hall = [
        *block(NAVE, 0, 4)[:-1],
        [(-60, 20, 4), base[0], base[3], base[2], base[1], (20, 20, 4), (20, 30, 4), (-60, 30, 4)],
    ]
    roofs = flatten(shapely.MultiPolygon([shapely.Polygon(face) for face in hall + spire]))[0]
    assert {part.exterior.coords[0][2]: part.area for part in roofs.geoms} == {30: 36, 4: 764}


def test_a_height_that_sums_a_solid_up_leaves_it_its_roofs(scene, right, caplog):
    assert lden(buildings=layer([CHURCH], Height=[29.5]), **scene) == right
    lden(buildings=layer([CHURCH], Height=[9]), **scene)
    assert caplog.text.count("far from that of their solids") == 1


def test_no_tile_is_dropped(tmp_path, scene, right):
    (folder := tmp_path / "tiles/north").mkdir(parents=True)
    (folder.parent / "far.gml").write_text(citygml(300))
    (folder.parent / "about.xml").write_text("<metadata/>")
    (folder / "near.gml").write_text(citygml(), "utf-16")
    assert lden(buildings=folder.parent, reflections=1, **scene) == pytest.approx(right.expected, abs=0.3)
    (folder / "lost.gml").touch()
    with pytest.raises(api.InputError, match=r"lost\.gml is damaged"):
        lden(buildings=folder.parent)
