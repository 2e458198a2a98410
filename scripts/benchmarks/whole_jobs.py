"""The benchmarks that run whole commands and nothing else."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from shapely.ops import substring

from railnoise_qgis.cli import parse_command

from .corridor import write_corridor
from .timing import measure, print_table


def _map_corridor(options: list[str], folder: Path, kilometres: int, degrees: int) -> tuple[object, ...]:
    own = folder / f"{kilometres}-{degrees}"
    outputs = [own / "map.tif", own / "isophones.gpkg"]
    scene = [*write_corridor(own, 1000 * kilometres, degrees), "--threads=1"]
    cpu, wall, memory = measure("map", *options, *scene, "--output", outputs[0], "--isophones", outputs[1])
    with rasterio.open(outputs[0]) as mapped:
        cells = sum(int(np.isfinite(mapped.read(1, window=window)).sum()) for _, window in mapped.block_windows(1))
    sizes = (f"{path.stat().st_size / 1e6:.0f}" for path in outputs)
    return kilometres, degrees, f"{cells:,}", f"{cpu:.0f}", f"{wall:.0f}", f"{memory:.0f}", *sizes


def network(options: list[str], folder: Path) -> None:
    """Rasters and isophones of corridors. A scene in the options is not used.

    Both headings run at once, on one thread each, so that a machine whose speed drifts treats them alike.
    """
    _map_corridor(options, folder, 1, 0)  # to compile, if need be
    rows = []
    for kilometres in (10, 100):
        with ThreadPoolExecutor() as pool:
            rows += list(pool.map(partial(_map_corridor, options, folder, kilometres), (0, 45)))
    print_table(("km", "Heading", "Cells", "CPU s", "Wall s", "Peak MB", "Raster MB", "Isophones MB"), *rows)


def decisions(options: list[str], folder: Path) -> None:
    """All facades, and a barrier of 500 m beside the longest track that takes 5 dB off the loudest of 50 receivers."""
    cpu, wall, memory = measure("facades", *options, "--output", folder / "facades.gpkg")
    facades = gpd.read_file(folder / "facades.gpkg", layer="facades").dropna(subset="lden")
    rows = [(f"facades: {len(facades):,} in reach", f"{cpu:.0f}", f"{wall:.0f}", f"{memory:.0f}")]
    tracks = gpd.read_file(parse_command(["facades", *options])["scene"], layer="tracks")
    longest = max(shapely.get_parts(shapely.line_merge(tracks.union_all())), key=lambda line: line.length)
    stretch = substring(longest, longest.length / 2 - 250, longest.length / 2 + 250)
    line = max((stretch.offset_curve(side) for side in (-4, 4)), key=lambda own: tracks.distance(own).min())
    middle = substring(line, 100, 400)
    behind = facades[
        facades.within(middle.buffer(100, cap_style="flat")) & (facades.distance(line) < facades.distance(stretch))
    ]
    receivers = behind.loc[behind.groupby("building")["lden"].rank(ascending=False) <= 3].nlargest(50, "lden")
    receivers.to_file(folder / "receivers.gpkg")
    gpd.GeoDataFrame(geometry=[line], crs=tracks.crs).to_file(folder / "candidates.gpkg")
    files = [f"--{name}={folder / name}.gpkg" for name in ("receivers", "candidates", "output")]
    more = "--on-facade", "--limit", receivers["lden"].max() - 5, "--plot", folder / "cost.png"
    cpu, wall, memory = measure("barrier", *options, *files, *more)
    area = gpd.read_file(folder / "output.gpkg", layer="barriers")["area"].sum()
    name = f"barrier: {line.length:.0f} m, {len(receivers)} receivers, {area:.0f} m²"
    print_table(("Job", "CPU s", "Wall s", "Peak MB"), *rows, (name, f"{cpu:.0f}", f"{wall:.0f}", f"{memory:.0f}"))


def reading(options: list[str], folder: Path) -> None:
    """The job `check` on the scene, without its DEM, and on ten copies of it side by side."""
    given, rows = parse_command(["check", *options]), []
    layers = {name: gpd.read_file(given["scene"], layer=name) for name in gpd.list_layers(given["scene"])["name"]}
    west, _, east, _ = layers["tracks"].total_bounds
    for copies in (1, 10):
        for name, own in layers.items():
            moved = [own.set_geometry(own.translate(k * (east - west + 2000))) for k in range(copies)]
            pd.concat(moved).to_file(folder / f"{copies}.gpkg", layer=name)
        words = "check", "--scene", folder / f"{copies}.gpkg", "--traffic", given["traffic"]
        cpu, _, memory = min(measure(*words) for _ in range(2))
        rows.append((copies, f"{copies * sum(map(len, layers.values())):,}", f"{cpu:.1f}", f"{memory:.0f}"))
    print_table(("Copies", "Features", "CPU s", "Peak MB"), *rows)
