"""The default reach, held to runs with the greatest reach that there is."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import lden, levels, line, points, track, traffic

LONG = track([line((-9000, 0), (9000, 0))])
HEAVY = pd.concat(
    [traffic(day=48, evening=20, night=52), traffic(train="freight_cast_iron", day=12, evening=5, night=13)]
)
DISTANCES = np.geomspace(50, 4000, 30)
AWAY = points(*[(0, y) for y in DISTANCES])


def logged_reach(caplog):
    return float(re.findall(r"Greatest distance: (\d+) m", caplog.text)[-1])


@pytest.mark.parametrize("method", ["cnossos", "nmpb-fer"])
@pytest.mark.parametrize("ground_factor", [0, 0.5, 1])
def test_no_level_that_matters_loses_half_a_decibel(method, ground_factor, caplog):
    caplog.set_level("INFO")
    scene = {"tracks": LONG, "traffic": HEAVY, "receivers": AWAY, "method": method, "ground_factor": ground_factor}
    found, whole = levels(**scene), levels(max_distance=10_000, **scene)
    matters = (whole["lden"] >= 50) | (whole["lnight"] >= 45)
    assert (whole["lden"] - found["lden"].fillna(0))[matters].max() < 0.5
    contour = max(np.interp(-level, -whole[name], DISTANCES) for name, level in (("lden", 50), ("lnight", 45)))
    assert 1 < logged_reach(caplog) / contour < 4


def test_a_quiet_line_keeps_the_least_reach(caplog):
    caplog.set_level("INFO")
    lden(traffic=traffic(train="tram", speed=50))
    assert logged_reach(caplog) == 800


def test_a_given_reach_is_kept_with_a_warning_where_it_cuts(caplog):
    scene = {"tracks": LONG, "traffic": HEAVY, "max_distance": 800}
    lden(receivers=points((0, 50)), **scene)
    assert "--max-distance" not in caplog.text
    assert np.isnan(lden(receivers=points((0, 900)), **scene))
    assert "800 m leave out sources" in caplog.text


def test_stored_attenuation_keeps_its_reach_for_other_traffic(tmp_path, caplog):
    caplog.set_level("INFO")
    scene = {"tracks": LONG, "receivers": points((0, 700)), "attenuation": tmp_path / "stored"}
    lden(traffic=traffic(train="tram", speed=50), **scene)
    lden(traffic=HEAVY, **scene)
    assert "reused for 1 of 1 tile" in caplog.text
    assert "stores the attenuation anew" in caplog.text
