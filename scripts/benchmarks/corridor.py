"""A made-up double track of any length and heading, with relief and a town every 5 km, for scripts/benchmark."""

import itertools
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely

CRS, ORIGIN = "EPSG:32627", np.array([450_000.0, 5_000_000.0])
PERIOD, SECTION = 5000.0, 500.0  # m between towns, and of track in one feature
DEM_CELL, DEM_TILE = 10.0, 2000.0  # m
TRAINS = ("intercity,160,12,4,1", "regional_emu,140,36,10,4", "freight_composite,100,6,2,4")


def _bend(along: np.ndarray) -> np.ndarray:
    return 60 * np.sin(2 * np.pi * along / PERIOD)


def _elevation(along: np.ndarray, across: np.ndarray) -> np.ndarray:
    across, phase = across - _bend(along), 2 * np.pi * along / PERIOD
    hills = (
        25 * (across / 800) ** 2 + 6 * np.sin(5 * phase) * np.cos(across / 170) + 2 * np.sin(17 * phase + across / 60)
    )
    slope = np.maximum(np.abs(across) - 9, 0) / 1.5
    return 200 + np.clip(hills, -slope, slope)  # cuttings and embankments


def _town() -> tuple[np.ndarray, np.ndarray]:
    """The corners (building, corner, along or across) and the heights of about 1,200 buildings."""
    dice = np.random.default_rng(3)
    places = np.array(list(itertools.product(range(1200, 3800, 32), range(-780, 790, 34))), float)
    nearness = np.exp(-(((places - (2500, 0)) / (900, 520)) ** 2).sum(axis=1))
    places = places[(dice.random(len(places)) < nearness) & (np.abs(places[:, 1]) > 25)]
    places[:, 1] += _bend(places[:, 0])
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * dice.uniform(4, 12, (len(places), 1, 2))
    return places[:, None] + corners + dice.uniform(-3, 3, (len(places), 1, 2)), dice.uniform(5, 16, len(places))


def write_corridor(folder: Path, length: float, degrees: float) -> list[str]:
    """Write the scene, its traffic and a folder of DEM tiles, and return them as options of `map`."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn, scene = np.array([[cosine, sine], [-sine, cosine]]), folder / "scene.gpkg"
    (folder / "dem").mkdir(parents=True)
    along = np.arange(0, length, SECTION)[:, None] + np.linspace(0, SECTION, 11)
    lines = np.concatenate([np.stack([along, _bend(along) + offset], axis=-1) for offset in (2.2, -2.2)])
    ids = {"track_id": np.repeat(["up", "down"], len(along))}
    tracks = gpd.GeoDataFrame(ids, geometry=shapely.linestrings(ORIGIN + lines @ turn), crs=CRS)
    tracks.to_file(scene, layer="tracks")
    (corners, heights), starts = _town(), np.arange(0, length, PERIOD)
    footprints = shapely.polygons(ORIGIN + np.concatenate([corners + np.array([start, 0]) for start in starts]) @ turn)
    gpd.GeoDataFrame({"height": np.tile(heights, len(starts))}, geometry=footprints, crs=CRS).to_file(
        scene, layer="buildings"
    )
    rows = [f"{track},{train}" for track in ("up", "down") for train in TRAINS]
    (folder / "traffic.csv").write_text("\n".join(["track_id,train,speed,day,evening,night", *rows]), "utf-8")

    shifts = np.array(list(itertools.product((-1000, 0, 1000), repeat=2)))
    offsets = (np.arange(DEM_TILE / DEM_CELL) + 0.5) * DEM_CELL
    for column, row in np.unique(
        (shapely.get_coordinates(tracks.geometry)[:, None] + shifts).reshape(-1, 2) // DEM_TILE, axis=0
    ):
        west, north = column * DEM_TILE, (row + 1) * DEM_TILE
        local = (np.stack(np.meshgrid(west + offsets, north - offsets), axis=-1) - ORIGIN) @ turn.T
        transform, size = rasterio.Affine(DEM_CELL, 0, west, 0, -DEM_CELL, north), len(offsets)
        path = folder / "dem" / f"{column:.0f}_{row:.0f}.tif"
        with rasterio.open(path, "w", "GTiff", size, size, 1, CRS, transform, "float32") as tile:
            tile.write(_elevation(local[..., 0], local[..., 1]).astype("float32"), 1)
    return [f"--scene={scene}", f"--traffic={folder / 'traffic.csv'}", f"--dem={folder / 'dem'}"]
