"""The cache of compiled kernels, and the checks that keep kernels within their arrays."""

import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from packaging.requirements import Requirement

import railnoise_qgis
from railnoise_qgis.arrays import records
from railnoise_qgis.core.feedback import reporting_to
from railnoise_qgis.jit import cache
from railnoise_qgis.jit.bands import load, total
from railnoise_qgis.jit.compiler import announcing_compilation, entry, inline, kernel
from railnoise_qgis.paths.profile import add_point, allocate_profile, start_profile
from railnoise_qgis.scene.grid import ENTRY, HIT, Ray, build_grid, find_hits, most_hits
from railnoise_qgis.scene.terrain import Terrain, elevation

PACKAGE = Path(railnoise_qgis.__file__).parent


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILNOISE_CACHE", str(tmp_path / "cache"))
    cache.cache_folder.cache_clear()
    yield tmp_path / "cache"
    cache.cache_folder.cache_clear()


def twice(value):
    return 2 * value


def is_loaded():
    compiled = entry(twice)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-99], lambda data: data.replace(b"ELF", b"elf")]
)
def test_a_damaged_file_is_made_anew(root, damage, caplog):
    caplog.set_level(logging.INFO, "railnoise")
    assert [is_loaded(), is_loaded()] == [False, True]
    (path,) = root.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()) + b".")
    assert [is_loaded(), is_loaded()] == [False, True]
    assert "is damaged" in caplog.text


def test_kernels_run_where_nothing_can_be_kept(root, caplog):
    root.write_text("a file in the way")
    assert not is_loaded()
    assert "RAILNOISE_CACHE" in caplog.text


def test_old_folders_go_and_other_files_stay(root):
    for number, name in enumerate(["a/k.nbc", "a/k.nbi", "k.nbc", "k.nbc", "k.nbc", "k.nbc", "thesis.docx"]):
        path = root / f"{number:016x}" / name
        path.parent.mkdir(parents=True)
        path.touch()
        if number in (0, 6):
            os.utime(root / f"{number:016x}", (0, 0))
    current = cache.cache_folder()
    left = {path.name[-1] for path in root.iterdir() if path != current}
    assert len(left) == cache.KEPT_FOLDERS + 1
    assert "6" in left
    assert "0" not in left


def test_any_edit_of_the_engine_changes_the_key_of_every_tile(tmp_path):
    package = Path(shutil.copytree(PACKAGE, tmp_path / "railnoise_qgis"))
    code = "from railnoise_qgis.tiling.digest import digest; print(digest(1))"
    keys = []
    for edited in ("cli.py", "methods/cnossos/ground.py", "tiling/transfer.py"):
        with (package / edited).open("a") as file:
            file.write("EDITED = 1\n")
        keys.append(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path))
    assert keys[0] == subprocess.check_output([sys.executable, "-c", code], cwd=PACKAGE.parent)
    assert len(set(keys)) == 3


def test_the_tested_versions_meet_the_requirements():
    pins = dict(row.split("==") for row in (PACKAGE / "constraints.txt").read_text().splitlines() if "==" in row)
    wanted = {own.name: own.specifier for own in map(Requirement, (PACKAGE / "requirements.txt").read_text().split())}
    assert all(pins[name] in wanted[name] for name in wanted.keys() - {"tzdata"})
    assert "99" not in wanted["numba"]


def item(array, index):
    return array[index]


_item = inline(item)


def inner_item(array, index):
    return _item(array, index)


@kernel
def _store(array, index):
    array[index] = 1.0
    return array[index]


def inner_store(array, index):
    return _store(array, index)


def row(array, index):
    return total(load(array, index))


def fill_profile(profile, points):
    count = start_profile(profile, -4.0, 0.0, -1)
    for k in range(points):
        count = add_point(profile, count, k + 1.0, k % 2, 0.0, -1, 0.0)
    return count


def cross(grid, hits):
    return find_hits(grid, Ray(-1.0, 0.5, 1.0, 0.0), 0.0, 99.0, hits, 0)


def look_up(terrain, x):
    return elevation(terrain, x, x)


def test_a_kernel_raises_where_it_would_overrun_an_array():
    values, profile = np.ones((2, 8), np.float32), allocate_profile(10, 1, 1, 1, 0)
    grid = build_grid(records(ENTRY, 5, x0=range(5), x1=range(5), y1=1), 16.0)
    for function, array, fits, overruns in (
        (item, values[0], 7, 8),
        (item, values[0], -8, -9),
        (inner_item, values[0], 7, 8),
        (inner_item, values[0], -8, -9),
        (inner_store, values, (1, -8), (1, 8)),
        (inner_store, values, (-2, 7), (-3, 7)),
        (row, values, 1, 2),
        (row, values, 0, -1),
        (fill_profile, profile, 8, 9),
        (cross, grid, records(HIT, most_hits(grid)), records(HIT, 4)),
    ):
        compiled = entry(function)
        assert compiled(array, fits) > 0
        with pytest.raises(IndexError):
            compiled(array, overruns)
    terrain = Terrain(np.full((2, 2), 7, np.float32), 0.0, 0.0, 1.0, 1.0)
    compiled = entry(look_up)
    assert [compiled(terrain, x) for x in (-1e300, np.inf)] == [7, 7]
    assert np.isnan(compiled(terrain, np.nan))


def test_other_compiled_code_can_call_what_a_kernel_has_called():
    """A function that is too large to be inlined has its constant arguments dropped, within that one kernel."""
    grid = build_grid(records(ENTRY, 5, x0=range(5), x1=range(5), y1=1), 16.0)
    hits = records(HIT, most_hits(grid))

    def twice_over(grid, hits):
        ray = Ray(-1.0, 0.5, 1.0, 0.0)
        return find_hits(grid, ray, 0.0, 2.5, hits, 0) + find_hits(grid, ray, 0.0, 99.0, hits, 0)

    assert entry(twice_over)(grid, hits) == 7
    assert numba.njit(twice_over)(grid, hits) == 7


def test_compiling_shows_its_progress_and_can_be_cancelled():
    stages = []

    def cancel(stage, share, seconds_left):
        stages.append(stage)
        raise TimeoutError

    part = inline(twice)
    with pytest.raises(TimeoutError), reporting_to(cancel), announcing_compilation():
        entry(lambda value: part(value))(21)
    assert stages == ["Compiling the engine"]


def test_only_an_edit_of_code_that_a_kernel_uses_compiles_it_again(tmp_path):
    package = Path(shutil.copytree(PACKAGE, tmp_path / "railnoise_qgis"))
    code = (
        "from railnoise_qgis.jit.cache import _CheckedFiles; from railnoise_qgis.engine.receivers import add_sources; "
        "from railnoise_qgis.methods.base import run_class; from types import SimpleNamespace as Type; "
        "from railnoise_qgis.methods.cnossos.tables import CnossosTables as A; "
        "from railnoise_qgis.methods.nmpb_fer.tables import NmpbTables as B; "
        "run_class('cnossos'); run_class('nmpb-fer'); "
        "print(*(_CheckedFiles(add_sources.py_func)._file_name(([Type(instance_class=c)],)) for c in (A, B)))"
    )

    def names():
        return np.array(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split())

    def recompiled(file, old, new):
        before = names()
        (package / file).write_text((package / file).read_text().replace(old, new, 1))
        return (names() != before).tolist()

    assert recompiled("paths/edges.py", '"""', '# A comment.\n"""Another docstring. ') == [False, False]
    assert recompiled("methods/sonrail/basic.py", "\n\n@inline", "\nEDITED = 1\n@inline") == [False, False]
    assert recompiled("methods/nmpb_fer/ground.py", "\n\n@", "\nEDITED = 1\n@") == [False, True]
    assert recompiled("jit/bands.py", "\n\ndef ", "\nEDITED = 1\ndef ") == [True, True]
