"""The job `sample`: write the generated town."""

from typing import Any

import geopandas as gpd
import rasterio
from shapely import affinity

from ...core.errors import listing
from ...core.messages import msg
from ...io.formats.geotiff import writing_geotiff
from ...io.outputs.own_files import OwnFiles
from ...io.outputs.results import provenance, write_layer
from ...run import Result, Run
from ...sample import town
from ..options import SampleOptions

# In the hills of central France, so that a base map shows land. The town and its terrain are made up.
CRS, EAST, NORTH = "EPSG:32631", 500_000, 5_000_000
FILES = {"scene": "scene.gpkg", "dem": "dem.tif", "traffic": "traffic.csv"}
STUDY_FILES = {"study": "study.toml", "south_wall": "south_wall.gpkg"}
NAMES = [*FILES.values(), *STUDY_FILES.values()]


def run(run: Run[SampleOptions]) -> Result:
    """Write the scene, the DEM and the traffic, and a study of them."""
    files = OwnFiles(run.options.output, run.drafts)
    outcomes = draft_town(files)
    files.claim(NAMES)
    files.record(NAMES)
    return Result(outcomes, also_written=[msg("{files} in {folder}", files=listing(NAMES), folder=files.folder)])


def draft_town(files: OwnFiles) -> dict[str, Any]:
    """Write the drafts, and return where the files and the layers will be."""
    layers = town.layers()
    placed = [(FILES["scene"], name, rows) for name, rows in layers.items()]
    for file, name, rows in (*placed, (STUDY_FILES["south_wall"], "barriers", town.south_wall())):
        frame = gpd.GeoDataFrame(rows, crs=CRS)
        frame.geometry = [affinity.translate(geometry, EAST, NORTH) for geometry in frame.geometry]
        write_layer(files.draft(file), name, frame, provenance("sample", {}))
    z = town.dem()
    transform = rasterio.Affine(town.DEM_CELL, 0, EAST, 0, -town.DEM_CELL, NORTH + town.HEIGHT)
    grid = {"width": z.shape[1], "height": z.shape[0], "crs": CRS, "transform": transform}
    with writing_geotiff(files.draft(FILES["dem"]), count=1, compress="deflate", **grid) as dem:
        dem.write(z[None])
    files.draft(FILES["traffic"]).write_text(town.TRAFFIC, encoding="utf-8")
    files.draft(STUDY_FILES["study"]).write_text(town.STUDY, encoding="utf-8")
    paths = {key: files.folder / name for key, name in (FILES | STUDY_FILES).items()}
    return {"output": files.folder} | paths | {name: f"{paths['scene']}|layername={name}" for name in layers}
