"""The job `sample`: write the generated town."""

import geopandas as gpd
import rasterio
from shapely import affinity

from .. import town
from ..feedback import log
from ..io.atomic import replacing
from ..io.results import write_layer
from .runner import Result, Run

# In the open Atlantic, so that the town cannot be mistaken for a real one.
CRS, EAST, NORTH = "EPSG:32627", 500_000, 5_000_000


def run(run: Run) -> Result:
    """Write scene.gpkg, dem.tif and traffic.csv."""
    folder = run.options["output"]
    files = {"scene": folder / "scene.gpkg", "dem": folder / "dem.tif", "traffic": folder / "traffic.csv"}
    layers = town.layers()
    with replacing(files) as scratch:
        for name, rows in layers.items():
            frame = gpd.GeoDataFrame(rows, crs=CRS)
            frame.geometry = [affinity.translate(geometry, EAST, NORTH) for geometry in frame.geometry]
            write_layer(scratch["scene"], name, frame, run.tags)
        z = town.dem()
        transform = rasterio.Affine(town.DEM_CELL, 0, EAST, 0, -town.DEM_CELL, NORTH + town.HEIGHT)
        with rasterio.open(
            scratch["dem"], "w", "GTiff", *z.shape[::-1], 1, CRS, transform, "float32", compress="deflate"
        ) as dem:
            dem.write(z, 1)
        scratch["traffic"].write_text(town.TRAFFIC, encoding="utf-8")
    log.info(f"Wrote scene.gpkg, dem.tif and traffic.csv in {folder}")
    return Result({"output": folder} | files | {name: f"{files['scene']}|layername={name}" for name in layers})
