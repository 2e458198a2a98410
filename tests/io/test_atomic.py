from pathlib import Path

import pytest

from railnoise_qgis.errors import RailNoiseError
from railnoise_qgis.io.atomic import replacing


def write(path, text):
    with replacing({"output": path}) as scratch:
        scratch["output"].write_text(text)


def test_statistics_of_the_old_file_go_with_it(tmp_path):
    (tmp_path / "map.tif.aux.xml").write_text("old")
    write(tmp_path / "map.tif", "new")
    assert [path.name for path in tmp_path.iterdir()] == ["map.tif"]


def test_a_result_is_kept_when_the_old_file_is_locked(tmp_path, monkeypatch):
    locked, replace = tmp_path / "map.tif", Path.replace
    locked.write_text("old")

    def as_on_windows(self, target):
        if target == locked:
            raise PermissionError(13, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(RailNoiseError, match=r"is it open in a program\? The result is in"):
        write(locked, "new")
    assert sorted(path.read_text() for path in tmp_path.iterdir()) == ["new", "old"]
