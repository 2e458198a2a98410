"""A new method is one module and one line, as docs/development.md says."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import OCTAVES, points, source

import railnoise_qgis

FREE_FIELD = """
from typing import NamedTuple

from ..emission.cnossos import MODEL
from ..jit.bands import load, store
from ..jit.compiler import inline
from ..jit.dispatch import implements
from ..acoustics.spectra import OCTAVES
from .method import Method, propagate


class Tables(NamedTuple):
    sphere: float


@implements(propagate, Tables)
@inline
def add_path(tables, scene, sources, profile, journal, path, energy):
    gain = path.size / (tables.sphere * (path.source.x**2 + path.source.z**2))
    for period in range(3):
        power = load(sources.powers, 3 * sources.emitters[path.emitter].row + period)
        store(energy, period, load(energy, period) + power * gain)


METHOD = Method("Free field", lambda conditions: Tables(4 * 3.141592653589793), MODEL, OCTAVES)
"""


def test_a_fifth_method_is_one_module_and_one_line(tmp_path):
    """It runs uncompiled, which also shows that the rays do. The level is that of a line in free field."""
    package = Path(shutil.copytree(Path(railnoise_qgis.__file__).parent, tmp_path / "railnoise_qgis"))
    (package / "propagation/free_field.py").write_text(FREE_FIELD)
    listed = (package / "methods.py").read_text().replace("TRAITS = {", 'TRAITS = {\n    "free-field": Traits(),')
    (package / "methods.py").write_text(listed)
    source(shapely.LineString([(-100, 0), (100, 0)]), 80.0, height=4.0).to_file(tmp_path / "line.gpkg")
    points((0, 50), height=[4.0]).to_file(tmp_path / "point.gpkg")

    words = "levels --method free-field --sources line.gpkg --receivers point.gpkg --bands --output levels.csv"
    command = [sys.executable, "-c", "from railnoise_qgis.cli import main; raise SystemExit(main())", *words.split()]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "RAILNOISE_CACHE": str(tmp_path)}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)

    found = pd.read_csv(tmp_path / "levels.csv").loc[0, [f"lday_{band}" for band in OCTAVES]].to_numpy(float)
    assert found == pytest.approx(80 + 10 * np.log10(2 * np.arctan(100 / 50) / (4 * np.pi * 50)), abs=0.02)
