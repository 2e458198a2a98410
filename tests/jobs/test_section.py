import numpy as np
import pytest
import shapely
from helpers import X0, Y0, layer, lden, line, points, table_of, track, traffic, write_dem

from railnoise_qgis import api


def test_a_section_has_the_levels_of_receivers_in_its_cells(tmp_path):
    scene = {
        "buildings": layer([shapely.box(-20, 30, 20, 40)], height=[8.5]),
        "barriers": layer([line((-200, 6), (200, 6))], height=[3]),
        "dem": write_dem(tmp_path / "dem.tif", lambda x, y: 100 + 0.1 * y),
    }
    ends = {"start": (X0, Y0 - 10), "end": (X0, Y0 + 60)}
    table = table_of(
        api.section, tracks=track(), traffic=traffic(), **scene, **ends, cell_size=2, plot=tmp_path / "s.png"
    )
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")
    beyond, formation = (table[rows] for rows in (abs(table["distance"] - 10) > 8, abs(table["distance"] - 10) < 2))
    np.testing.assert_allclose(beyond["terrain"], 99 + 0.1 * beyond["distance"], atol=0.01)
    np.testing.assert_allclose(formation["terrain"], 100, atol=0.01)
    assert table["indoors"].equals(table["distance"].between(40, 50) & (table["elevation"] < 111.5))
    assert table["lden"].isna().equals(table["indoors"])
    some = table.dropna().iloc[::37]
    receivers = points(*zip(some["x"] - X0, some["y"] - Y0, some["elevation"], strict=True))
    np.testing.assert_allclose(some["lden"], lden(receivers=receivers, **scene), atol=0.01)


def test_a_section_needs_one_line():
    with pytest.raises(api.InputError, match="needs one line"):
        table_of(api.section, tracks=track(), traffic=traffic(), line=layer([line((0, 0), (0, 9))] * 2))
