"""Small scenes for tests, drawn in local metres and placed in Lambert-93."""

import html
import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from hypothesis import settings

from railnoise_qgis import api

CRS, X0, Y0 = "EPSG:2154", 700_000, 6_600_000
OCTAVES = [63, 125, 250, 500, 1000, 2000, 4000, 8000]
INDICATORS = ["lden", "lday", "levening", "lnight"]
COMMAND = str(Path(sys.executable).with_name("railnoise"))

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=15)


def layer(geometries, **fields):
    moved = [shapely.transform(g, lambda xyz: xyz + (X0, Y0, 0)[: xyz.shape[1]], include_z=None) for g in geometries]
    return gpd.GeoDataFrame(pd.DataFrame(fields, index=range(len(moved))), geometry=moved, crs=CRS)


def line(*points):
    return shapely.LineString(points)


def points(*places, **fields):
    return layer([shapely.Point(place) for place in places], **fields)


def track(geometries=None, **fields):
    geometries = geometries or [line((-500, 0), (500, 0))]
    return layer(geometries, **{"track_id": ["t"] * len(geometries)} | fields)


def traffic(**fields):
    row = {"track_id": "t", "train": "freight_composite", "speed": 100, "day": 24, "evening": 8, "night": 16}
    return pd.DataFrame([row | fields])


def source(geometry, power=100.0, **fields):
    return layer([geometry], **{f"lw_{band}": [power] for band in OCTAVES}, **{k: [v] for k, v in fields.items()})


def write_dem(path, function, bounds=(-600, -300, 600, 300), cell=5.0, **profile):
    """A DEM of function(x, y), sampled at its cell centres."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.arange(west + cell / 2, east, cell), np.arange(north - cell / 2, south, -cell))
    transform = rasterio.Affine(cell, 0, X0 + west, 0, -cell, Y0 + north)
    with rasterio.open(path, "w", "GTiff", x.shape[1], x.shape[0], 1, CRS, transform, "float32", **profile) as raster:
        raster.write(np.broadcast_to(function(x, y), x.shape).astype("float32"), 1)
    return path


def write_vrt(path, tiles):
    """A VRT that puts rasters side by side, and repeats nothing that they state but the first one's CRS."""
    with ExitStack() as stack:
        files = [stack.enter_context(rasterio.open(tile)) for tile in tiles]
        boxes, cell, sources = np.array([file.bounds for file in files]), files[0].res[0], ""
        west, north = boxes[:, 0].min(), boxes[:, 3].max()
        for file, (left, _, _, top) in zip(files, boxes, strict=True):
            size = f'xSize="{file.width}" ySize="{file.height}"'
            name = html.escape(os.path.relpath(file.name, path.parent))
            column, row = round((left - west) / cell), round((north - top) / cell)
            sources += (
                f'<SimpleSource><SourceFilename relativeToVRT="1">{name}</SourceFilename><SourceBand>1</SourceBand>'
                f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{column}" yOff="{row}" {size}/></SimpleSource>'
            )
        width, height = round((boxes[:, 2].max() - west) / cell), round((north - boxes[:, 1].min()) / cell)
        path.write_text(
            f'<VRTDataset rasterXSize="{width}" rasterYSize="{height}"><SRS>{html.escape(files[0].crs.to_wkt())}</SRS>'
            f"<GeoTransform>{west},{cell},0,{north},0,{-cell}</GeoTransform>"
            f'<VRTRasterBand dataType="Float32" band="1">{sources}</VRTRasterBand></VRTDataset>',
            "utf-8",
        )
    return path


def table_of(job, **options):
    with tempfile.TemporaryDirectory() as folder:
        return job(output=Path(folder, "result.csv"), **options).table


def levels(**options):
    """Levels at `receivers`, by default from one straight track with freight trains."""
    if "sources" not in options:
        options = {"tracks": track(), "traffic": traffic()} | options
    return table_of(api.levels, **{"receivers": points((0, 50))} | options)


def lden(**options):
    return levels(**options)["lden"].to_numpy()


def day_bands(**options):
    return levels(bands=True, **options)[[f"lday_{band}" for band in OCTAVES]].to_numpy()


def emission(**options):
    return table_of(api.emission, **{"tracks": track(), "traffic": traffic()} | options)


def energy_sum(decibels, axis=None):
    return 10 * np.log10(np.sum(10 ** (np.asarray(decibels, float) / 10), axis=axis))


def extent(west, east, south, north):
    return (X0 + west, X0 + east, Y0 + south, Y0 + north)


def village(length=2400, seed=1):
    """A bent double track between houses, with a barrier, as the options of a small and quick map."""
    dice = np.random.default_rng(seed)
    x = np.linspace(0, length, 13)
    rails = [line(*np.column_stack([x, 0.3 * x + 20 * np.sin(x / 200) + side])) for side in (-2, 2)]
    along = dice.uniform(0, length, length // 25)
    across = 0.3 * along + dice.choice([-1, 1], len(along)) * dice.uniform(45, 130, len(along))
    return {
        "tracks": track(rails, track_id=["t", "u"]),
        "traffic": pd.concat([traffic(), traffic(track_id="u", train="regional_emu")]),
        "buildings": layer(shapely.box(along, across, along + 16, across + 11), height=dice.uniform(5, 14, len(along))),
        "barriers": layer([line((100, 50), (300, 120))], height=[3]),
        "max_distance": 150,
    }


def write_levels(path, values, names=("lden",), cell=10.0, west=0.0):
    """A raster with the same values in each band, whose north-west corner is at (west, 0)."""
    transform, (rows, columns) = rasterio.Affine(cell, 0, X0 + west, 0, -cell, Y0), np.shape(values)
    with rasterio.open(path, "w", "GTiff", columns, rows, len(names), CRS, transform, "float32", np.nan) as raster:
        raster.write(np.array([values] * len(names), "float32"))
        raster.descriptions = names
    return path


def read_raster(path):
    with rasterio.open(path) as raster:
        return raster.read()
