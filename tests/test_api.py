import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import extent, lden, track, traffic, write_dem

from railnoise_qgis import api

ROOT = Path(__file__).resolve().parent.parent


def test_the_manuals_example_runs_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)[1], names)
    assert names["levels"]["lden"].is_monotonic_decreasing
    assert names["raster"]["lnight"].shape == (20, 40)
    assert set(names["bands"]["indicator"]) == {"lden", "lday", "levening", "lnight"}
    assert not list(tmp_path.iterdir())


def test_rasters_go_in_and_come_out_as_arrays(tmp_path):
    path = write_dem(tmp_path / "dem.tif", lambda x, y: 6 * np.exp(-(((y - 25) / 9) ** 2)))
    dem = api.Raster.read(path)
    assert lden(dem=api.Raster(dem.values[0], dem.transform, dem.crs)) == lden(dem=path) != lden()
    mapped = api.map(tracks=track(), traffic=traffic(), extent=extent(0, 20, 10, 30))
    assert "output" not in mapped.outputs
    doubled = api.compare(first=mapped.raster, second=mapped.raster, operation="sum").raster
    assert doubled["lnight"] == pytest.approx(mapped.raster["lnight"] + 3.01, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["wheel", "git"])
def test_an_install_into_a_clean_venv_maps_the_sample(tmp_path, form):
    def run(*words, folder=tmp_path):
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    copy, python = tmp_path / "the project", tmp_path / "venv/bin/python"
    shutil.copytree(ROOT / "railnoise_qgis", copy / "railnoise_qgis", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    wanted = {path.relative_to(copy) for path in (copy / "railnoise_qgis").rglob("*") if path.is_file()}
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    if form == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", copy)
        package = next(tmp_path.glob("*.whl"))
    else:
        for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"]):
            run("git", *words, folder=copy)
        package = f"git+{copy.as_uri()}"
    run(python, "-m", "pip", "install", "--no-compile", package)
    shutil.rmtree(copy)
    installed = next((tmp_path / "venv").glob("lib/*/site-packages"))
    assert not [name for name in wanted if not (installed / name).exists()]
    command = python.with_name("railnoise")
    run(command, "sample", "--output", ".")
    # The method that compiles soonest, since each install compiles anew.
    run(
        command,
        "map",
        "--scene=scene.gpkg",
        "--traffic=traffic.csv",
        "--method=turbulence",
        "--cell-size=100",
        "--output=map.tif",
    )
    assert np.nanmax(api.Raster.read(tmp_path / "map.tif")["lden"]) > 60
    shutil.rmtree(tmp_path / "venv")
