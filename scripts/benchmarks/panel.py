"""What the panel asks of its warm engine, timed from the request to the last line of the answer."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
import tomli_w
from shapely.ops import substring

from railnoise_qgis.cli import parse_command
from railnoise_qgis.core.fingerprint import PACKAGE
from railnoise_qgis.core.parameters import INPUT_FILES
from railnoise_qgis.declarations.study import KEYS

from .timing import measure, print_table

LENGTH, BESIDE, NEAR = 100, 4, 200  # m: the barrier, its distance from the track, and that of the buildings from it
PLACES = (0.5, 0.25, 0.75)  # shares of the longest track


class _Engine:
    """A process as the panel keeps it, with a row of figures for each request."""

    def __init__(self) -> None:
        words = [sys.executable, "-I", str(PACKAGE / "child.py"), "--stay"]
        self.child = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.rows: list[tuple[object, ...]] = []

    def _cpu(self) -> float:
        fields = Path(f"/proc/{self.child.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def ask(self, title: str, request: dict[str, Any]) -> dict[str, Any]:
        cpu, started, first, outputs = self._cpu(), time.perf_counter(), "", {}
        print(json.dumps(request, default=str), file=self.child.stdin, flush=True)
        for event in (json.loads(line) for line in self.child.stdout or () if line.strip()):
            if event["event"] == "part":
                first = f"{self._cpu() - cpu:.1f}; {time.perf_counter() - started:.1f}"
            elif event["event"] == "result":
                outputs = event["outputs"]
            elif event["event"] == "error":
                sys.exit(event["message"])
            elif event["event"] == "end":
                break
        times = f"{self._cpu() - cpu:.1f}", f"{time.perf_counter() - started:.1f}"
        self.rows.append((title, *times, first, f"{os.getloadavg()[0]:.1f}"))
        return outputs


def _write_study(given: dict[str, Any], folder: Path) -> Path:
    own = {name: value for name, value in given.items() if name in KEYS and value is not None}
    files = {name: str(Path(own.pop(name)).absolute()) for name in list(own) if KEYS[name].kind in INPUT_FILES}
    tables = {"format": 1, "inputs": files, "settings": own, "variants": {"wall": {"add_barriers": "wall.gpkg"}}}
    (folder / "study.toml").write_text(tomli_w.dumps(tables))
    return folder / "study.toml"


def panel(options: list[str], folder: Path) -> None:
    """A barrier at three places beside the longest track, against the job `facades`; and the preview of 1 km²."""
    given = parse_command(["facades", *options])
    study, tracks = _write_study(given, folder), gpd.read_file(given["scene"], layer="tracks")
    longest = max(shapely.get_parts(shapely.line_merge(tracks.union_all())), key=lambda line: line.length)
    engine, common, errors = _Engine(), {"path": study, "variant": "wall", "crs": tracks.crs.to_wkt()}, []
    for share in PLACES:
        stretch = substring(longest, share * longest.length - LENGTH / 2, share * longest.length + LENGTH / 2)
        line = max((stretch.offset_curve(k) for k in (-BESIDE, BESIDE)), key=lambda own: tracks.distance(own).min())
        request = {**common, "geometry": line.wkt, "distance": NEAR}
        before = {**request, "variant": "base", "prepare": True}
        if not engine.rows:
            engine.ask("Picking the tool", {"nearby": {**before, "distance": 0}})
        if share != PLACES[-1]:
            engine.ask("While drawing", {"nearby": before})
        for title, height in (("Barrier" + ", drawn in no time" * (share == PLACES[-1]), 3.0), ("Higher", 4.0)):
            wall = gpd.GeoDataFrame({"height": [height], "absorption": [0.8]}, geometry=[line], crs=tracks.crs)
            wall.to_file(folder / "wall.gpkg")
            levels = np.array(engine.ask(title, {"nearby": request})["receivers"]["wall"]["lden"], float)
        gpd.GeoDataFrame(geometry=[line.buffer(NEAR, 256)], crs=tracks.crs).to_file(folder / "area.gpkg")
        files = "--area", folder / "area.gpkg", "--output", folder / "facades.gpkg"
        cpu, seconds, _ = measure("facades", "--study", study, "--variant=wall", *files)
        engine.rows.append((f"`facades`, {len(levels):,} receivers", f"{cpu:.1f}", f"{seconds:.1f}", "", ""))
        errors += list(np.abs(levels - gpd.read_file(folder / "facades.gpkg", layer="facades")["lden"].to_numpy()))
    view = longest.interpolate(0.5, normalized=True).buffer(500).bounds
    engine.ask("Preview of 1 km²", {"sketch": {**common, "view": view, "output": folder / "a.tif", "project": {}}})
    memory = Path(f"/proc/{engine.child.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
    engine.child.communicate()
    print_table(("Request", "CPU s", "Wall s", "Nearest facades: CPU s; wall s", "Load"), *engine.rows)
    spread = (f"{own:.2f}" for own in np.nanpercentile(errors, (95, 100)))
    print_table(("Peak MB", "Lden off `facades`: 95 %", "Worst"), (int(memory) // 1024, *spread))
