"""Results in a GeoPackage that holds the user's project."""

import sqlite3
import subprocess
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio.shutil
import shapely
from helpers import COMMAND, CRS, X0, Y0, extent, layer, line, points, track, traffic, write_levels

from railnoise_qgis import api

RAILWAY = {"tracks": track(), "traffic": traffic()}


@pytest.fixture
def project(tmp_path):
    path = tmp_path / "it's a project.gpkg"
    track().to_file(path, layer="tracks")
    points((0, 30), (0, 90), name=["a", "b"]).to_file(path, layer="receivers")
    points((5, 5), owner=["me"]).to_file(path, layer="survey")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE qgis_projects (name TEXT, content BLOB)")
        database.execute("INSERT INTO qgis_projects VALUES ('mine', x'00')")
    return path


def dump(path, *tables):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert not database.execute("PRAGMA foreign_key_check").fetchall()
        return [database.execute(f'SELECT * FROM "{table}"').fetchall() for table in tables]


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ("{path}", "levels"),
        ("{path}|layername=Pegel 2040", "Pegel 2040"),
        ("ogr:dbname='{quoted}' table=\"a\" (geom)", "a"),
    ],
)
def test_a_result_joins_the_layers_that_are_there_and_replaces_only_itself(project, form, name):
    own = ("tracks", "receivers", "survey", "qgis_projects")
    before = dump(project, *own)
    output = form.format(path=project, quoted=str(project).replace("'", "\\'"))
    for trains in (24, 240):
        result = api.levels(scene=project, traffic=traffic(day=trains), output=output)
    assert dump(project, *own) == before
    assert result.outputs["output"] == f"{project}|layername={name}"
    assert gpd.read_file(project, layer=name)["lday"].tolist() == result.table["lday"].tolist()
    assert len(gpd.read_file(project, layer=name, bbox=(X0 - 1, Y0 + 80, X0 + 1, Y0 + 99))) == 1
    assert pyogrio.read_info(project, layer=name)["layer_metadata"]["RAILNOISE_JOB"] == "levels"
    assert len(dump(project, "gpkg_metadata")[0]) == 1


def test_a_layer_that_was_added_can_be_edited_with_its_index_and_its_count(project):
    api.levels(scene=project, traffic=traffic(), output=project)
    points((0, 500), name=["c"]).to_file(project, layer="levels", mode="a")
    assert pyogrio.read_info(project, layer="levels")["features"] == 3
    assert len(dump(project, "rtree_levels_geom")[0]) == 3


def test_the_file_stays_the_one_that_another_program_has_open(project):
    with closing(sqlite3.connect(project)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("INSERT INTO qgis_projects VALUES ('saved just now', x'00')")
        qgis.commit()
        api.emission(**RAILWAY, output=project)
        assert qgis.execute("SELECT count(*) FROM emission").fetchone()[0] > 0
    assert len(dump(project, "qgis_projects")[0]) == 2


def test_two_systems_without_a_code_do_not_share_an_id(tmp_path):
    systems = [f"+proj=tmerc +lat_0=46 +lon_0={east} +ellps=GRS80 +units=m" for east in (3, 3.1)]
    points((0, 0)).to_crs(systems[0]).to_file(tmp_path / "p.gpkg", layer="survey")
    api.emission(tracks=track().to_crs(systems[1]), traffic=traffic(), output=tmp_path / "p.gpkg")
    for name, original in (("survey", points((0, 0))), ("emission", track())):
        found = gpd.read_file(tmp_path / "p.gpkg", layer=name).to_crs(CRS)
        np.testing.assert_allclose(found.total_bounds, original.total_bounds, atol=0.01)
    (rows, columns) = dump(tmp_path / "p.gpkg", "emission", "gpkg_geometry_columns")
    assert int.from_bytes(rows[0][1][4:8], "little") == columns[1][3] != columns[0][3]


def test_several_outputs_share_one_file(tmp_path):
    house, path = layer([shapely.box(0, 20, 10, 30)], height=[8]), tmp_path / "all.gpkg"
    for _ in range(2):
        outputs = api.facades(**RAILWAY, buildings=house, output=path, building_levels=path).outputs
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["facades", "buildings", "layer_styles"]
    assert api.exposure(facades=outputs["output"], output=path).outputs["people"] == pytest.approx(outputs["people"])
    raster = write_levels(tmp_path / "map.tif", [[50, 60], [60, 70]])
    outputs = api.isophones(input=raster, output=f"{path}|layername=night").outputs
    assert outputs["isophone_lines"] == f"{path}|layername=night_lines"
    assert set(pyogrio.list_layers(path)[:, 0]) - {"layer_styles"} == {
        "facades",
        "buildings",
        "exposure",
        "night",
        "night_lines",
    }
    with pytest.raises(api.InputError, match="is also given as output"):
        api.facades(**RAILWAY, buildings=house, output=path, building_levels=f"{path}|layername=FACADES")


@pytest.mark.parametrize("name", ["survey", "SURVEY"])
def test_a_layer_of_the_users_is_never_replaced(project, name):
    with pytest.raises(api.InputError, match="has a layer 'survey' that is not a result of RailNoise"):
        api.emission(**RAILWAY, output=f"{project}|layername={name}")


def test_a_template_that_was_filled_in_is_the_users(tmp_path):
    path = api.template(crs=CRS, output=tmp_path).outputs["scene"]
    with pytest.raises(api.InputError, match="has a layer 'barriers' that is not a result"):
        api.emission(**RAILWAY, output=f"{path}|layername=barriers")


def test_a_result_that_is_now_an_input_is_not_replaced(project):
    result = api.levels(scene=project, traffic=traffic(), output=project).outputs["output"]
    with pytest.raises(api.InputError, match="is also given as receivers"):
        api.levels(**RAILWAY, receivers=result, output=project)


def test_a_file_behind_a_vrt_is_not_replaced(tmp_path):
    traffic().to_csv(tmp_path / "trains.csv", index=False)
    for name, source in (("inner.vrt", "trains.csv"), ("outer.vrt", "inner.vrt")):
        (tmp_path / name).write_text(
            f'<OGRVRTDataSource><OGRVRTLayer name="trains"><SrcDataSource relativeToVRT="1">{source}</SrcDataSource>'
            "</OGRVRTLayer></OGRVRTDataSource>"
        )
    with pytest.raises(api.InputError, match="is also given as traffic"):
        api.emission(tracks=track(), traffic=tmp_path / "outer.vrt", output=tmp_path / "trains.csv")
    tile = write_levels(tmp_path / "tile.tif", [[50, 60], [60, 70]])
    rasterio.shutil.copy(tile, tmp_path / "all.vrt", driver="VRT")
    for source in (tmp_path / "all.vrt", f"vrt://{tile}?a_nodata=50", f"GTIFF_DIR:1:{tile}"):
        with pytest.raises(api.InputError, match="is also given as first"):
            api.compare(first=source, second=source, output=tile)
        with pytest.raises(api.InputError, match="is also given as dem"):
            api.map(**RAILWAY, dem=source, extent=extent(0, 20, -20, 0), output=tile)


def test_a_file_that_is_being_written_or_is_no_geopackage_is_found_at_once(project, tmp_path):
    (tmp_path / "damaged.gpkg").write_bytes(b"what is left of a project")
    with closing(sqlite3.connect(project, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        for path in (project, tmp_path / "damaged.gpkg"):
            with pytest.raises(api.InputError, match="cannot be changed as a GeoPackage"):
                api.emission(**RAILWAY, output=path, progress=pytest.fail)


@pytest.mark.parametrize("output", ["a.csv|layername=x", "a.gpkg|layername=", "a.gpkg|layername=gpkg_contents"])
def test_a_name_that_cannot_be_used_is_refused(tmp_path, output):
    with pytest.raises(api.InputError, match=r"name of a layer|a layer cannot have"):
        api.emission(**RAILWAY, output=f"{tmp_path}/{output}")


def test_the_log_of_a_program_that_has_lost_its_lock_is_not_deleted(project):
    with closing(sqlite3.connect(project, isolation_level=None)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("UPDATE qgis_projects SET name = 'first'")
        project.read_bytes()  # closing any handle of a file drops the process's POSIX locks on it
        traffic().to_csv(table := project.with_name("traffic.csv"))
        subprocess.run([COMMAND, "emission", "--scene", project, "--traffic", table, "--output", project], check=True)
        assert project.with_name(f"{project.name}-wal").exists()
        qgis.execute("UPDATE qgis_projects SET name = 'second'")
    assert dump(project, "qgis_projects")[0][0][0] == "second"


def test_a_design_does_not_become_a_barrier_of_the_scene(project):
    scene = {"scene": project, "traffic": traffic()}
    before = api.levels(**scene).table["lden"]
    for _ in range(2):
        design = api.barrier(**scene, candidates=layer([line((-99, 5), (99, 5))]), limit=before[0] - 3, output=project)
    assert design.outputs["output"] == f"{project}|layername=barriers_design"
    assert api.levels(**scene).table["lden"].tolist() == before.tolist()


@pytest.mark.parametrize("change", ["field", "copy"])
def test_a_result_that_the_user_has_made_their_own_is_kept(project, change):
    api.levels(**RAILWAY, receivers=points((0, 50)), output=project)
    if change == "field":
        with closing(sqlite3.connect(project)) as database:
            database.execute("ALTER TABLE levels ADD COLUMN remark TEXT")
    else:
        tags = pyogrio.read_info(project, layer="levels")["layer_metadata"]
        pyogrio.write_dataframe(gpd.read_file(project, layer="levels"), project, layer="mine", layer_metadata=tags)
    output = f"{project}|layername={'levels' if change == 'field' else 'mine'}"
    with pytest.raises(api.InputError, match="copied or given other fields"):
        api.levels(**RAILWAY, receivers=points((0, 50)), output=output)


def test_another_jobs_result_gives_way_only_by_name(project, tmp_path):
    api.emission(**RAILWAY, output=f"{project}|layername=night_lines")
    raster = write_levels(tmp_path / "map.tif", np.full((3, 3), 60.0))
    with pytest.raises(api.InputError, match=r"'night_lines' in .* is a result of the job 'emission'"):
        api.isophones(input=raster, output=f"{project}|layername=night")
    for name in ("night_lines", "ÉTÉ", "été"):
        api.levels(**RAILWAY, receivers=points((0, 50)), output=f"{project}|layername={name}")
    assert {"ÉTÉ", "été"} <= set(pyogrio.list_layers(project)[:, 0])


def test_what_a_view_is_made_of_is_an_input(project):
    api.levels(**RAILWAY, receivers=points((0, 50), (0, 300)), output=project)
    with closing(sqlite3.connect(project)) as database, database:
        database.execute("CREATE VIEW loud AS SELECT fid, geom FROM levels WHERE lden > 55")
        database.execute("INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('loud', 'features', 2154)")
        database.execute("INSERT INTO gpkg_geometry_columns VALUES ('loud', 'geom', 'POINT', 2154, 0, 0)")
    with pytest.raises(api.InputError, match="is also given as receivers"):
        api.levels(**RAILWAY, receivers=f"{project}|layername=loud", output=project)


def test_a_vrt_spares_only_the_layer_that_it_reads(project, tmp_path):
    source = f"<SrcDataSource>{project}</SrcDataSource><SrcLayer>tracks</SrcLayer>"
    (vrt := tmp_path / "t.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="t">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    for _ in range(2):
        assert api.emission(tracks=vrt, traffic=traffic(), output=project).outputs["output"].endswith("=emission")
