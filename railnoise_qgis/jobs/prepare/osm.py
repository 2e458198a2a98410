"""The job `osm`: a scene, and a traffic table to fill in, from an extract of OpenStreetMap."""

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from ...acoustics.indicators import PERIODS
from ...core.errors import InputError, count, listing
from ...core.feedback import log
from ...core.messages import msg
from ...io.crs import crs_name, parse_crs, reproject_bounds
from ...io.formats.layers import CREDIT
from ...io.importers.osm import layers as osm
from ...io.importers.osm.buildings import buildings_of, platforms_of
from ...io.importers.osm.files import read_extract
from ...io.importers.osm.switches import with_joints
from ...io.outputs.own_files import OwnFiles
from ...io.outputs.results import write_layer, write_table
from ...run import Result, Run
from ..options import OsmOptions

FILES = {"scene": "scene.gpkg", "credit": "credit.txt", "traffic": "traffic.csv"}
KINDS = {"tracks": "LineString", "barriers": "LineString"}


def run(run: Run[OsmOptions]) -> Result:
    """Write scene.gpkg and credit.txt, and traffic.csv unless there is one."""
    own = OwnFiles(run.options.output, run.drafts)
    files = {key: own.folder / name for key, name in FILES.items()}
    scene = own.draft(FILES["scene"])
    layers = _read_layers(run)
    tracks = layers["tracks"]
    for name, frame in layers.items():
        log.info(
            msg(
                "{name}: {features}, {sum:,} with assumed values.",
                name=name,
                features=count(len(frame), "feature"),
                sum=(frame["assumed"] != "").sum(),
            )
        )
        if len(frame):
            write_layer(scene, name, frame, run.tags | {CREDIT: osm.CREDIT_TEXT}, KINDS.get(name, "MultiPolygon"))
    own.draft(FILES["credit"]).write_text(f"The data in scene.gpkg are {osm.CREDIT_TEXT}\n", "utf-8")
    names = [FILES["scene"], FILES["credit"]]
    if files["traffic"].exists():
        log.warning(
            msg(
                "{traffic} is kept as it is, since it may have been filled in. Check its ids.", traffic=files["traffic"]
            )
        )
    else:
        write_table(own.draft(FILES["traffic"]), "traffic", _template(tracks), {}, for_spreadsheets=True)
        names.append(FILES["traffic"])
    own.claim(names)
    own.record(names)
    log.info(msg("Fill in the trains in traffic.csv, and keep the credit: {CREDIT_TEXT}", CREDIT_TEXT=osm.CREDIT_TEXT))
    if bridges := tracks["osm_id"][tracks["bridge"].notna()].nunique():
        log.warning(
            msg(
                "tracks: {bridges} are taken for decks that do not radiate. Name those of steel in 'bridge'.",
                bridges=count(bridges, "bridge"),
            )
        )
    written = {name: f"{files['scene']}|layername={name}" for name, frame in layers.items() if len(frame)}
    return Result(
        {"output": own.folder} | files | written,
        tracks,
        also_written=[msg("{files} in {folder}", files=listing(names), folder=own.folder)],
    )


def _read_layers(run: Run[OsmOptions]) -> dict[str, gpd.GeoDataFrame]:
    options, bounds = run.options, None
    if not options.input.is_file():
        raise InputError(msg("input: the file {input} does not exist. Check the path.", input=options.input))
    if extent := options.extent:
        bounds = reproject_bounds(
            extent[:4], parse_crs(extent.crs or "EPSG:4326", "extent"), pyproj.CRS(4326), "extent"
        )
    run.stage(msg("Reading the input"))
    points, lines, polygons = read_extract(options.input, bounds)
    if not lines["railway"].isin(osm.RAILWAYS).any():
        raise InputError(msg("input: it has no railway within the extent. Check the file, and the extent and its CRS."))
    crs = parse_crs(options.crs, "crs") if options.crs else lines.estimate_utm_crs()
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            msg("crs (--crs): {crs_name} is not in metres. Choose another, or leave it empty.", crs_name=crs_name(crs))
        )
    lines, polygons = lines.to_crs(crs), polygons.to_crs(crs)
    polygons = polygons.set_geometry(
        shapely.make_valid(polygons.geometry.to_numpy(), method="structure", keep_collapsed=False), crs=crs
    )
    polygons = polygons[polygons.area > 0]
    tracks = osm.tracks_of(lines, buildings := buildings_of(polygons))
    return {
        "tracks": with_joints(tracks, points.to_crs(crs)),
        "buildings": pd.concat([buildings, platforms_of(polygons, tracks)], ignore_index=True),
        "barriers": osm.barriers_of(lines, options.walls),
        "ground": osm.ground_of(polygons, tracks),
        "forest": osm.forest_of(polygons),
    }


def _template(tracks: gpd.GeoDataFrame) -> pd.DataFrame:
    """A row for each track that is not all tunnel, the main lines first, with what helps to tell them apart."""
    groups = tracks.assign(km=tracks.length / 1000).groupby("track_id")
    about = groups.agg({"name": "max", "ref": "max", "railway": "first", "service": "first", "km": "sum"}).round(2)
    about = about[~groups["tunnel"].all()].sort_values(["service", "railway", "km"], ascending=[True, True, False])
    empty = pd.DataFrame("", about.index, ["train", "speed", *PERIODS])
    return empty.join(about).reset_index()
