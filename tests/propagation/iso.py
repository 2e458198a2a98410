"""The ISO/TR 17534-4 cases as options of the job `levels`."""

import json

import numpy as np
import rasterio
import shapely
from helpers import OCTAVES, layer, points, write_dem


def read_cases(shared):
    return [json.loads(path.read_text()) for path in sorted((shared / "reference/iso").glob("TC*.json"))]


def case_options(case, shared, folder):
    options = {
        "sources": points(
            case["source"]["xyz"], **{f"lw_{b}": [lw] for b, lw in zip(OCTAVES, case["source"]["lw"], strict=True)}
        ),
        "receivers": points(case["receiver"]["xyz"]),
        "temperature": case["temperature_c"],
        "humidity": case["humidity_percent"],
        "favourable": case["p_favourable"],
        "ground_factor": case["ground"]["default_g"],
        "max_distance": 2000,
    }
    if areas := case["ground"]["areas"]:
        options["ground"] = layer([shapely.Polygon(area["ring"]) for area in areas], g=[area["g"] for area in areas])
    shapes = {
        "barriers": lambda wall: shapely.LineString(wall["top"]),
        "buildings": lambda house: shapely.force_3d(
            shapely.Polygon(house.get("ring_unrounded", house["ring"])), house["roof_z"]
        ),
    }
    for role, shape in shapes.items():
        if case[role]:
            absorption = np.array([item["absorption"] or [0] * 8 for item in case[role]], float)
            fields = {f"absorption_{band}": absorption[:, k] for k, band in enumerate(OCTAVES)}
            options[role] = layer([shape(item) for item in case[role]], **fields)
    if case["terrain"]:
        with rasterio.open(shared / "reference/iso" / case["terrain"]["dem"]) as raster:
            options["dem"] = write_dem(folder / "dem.tif", lambda x, y: raster.read(1), raster.bounds, raster.res[0])
    return options
