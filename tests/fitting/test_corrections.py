"""The job `correction`. Made-up measurements come from a scene with known corrections, which the fit must give back."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import layer, levels, line, points, source, table_of, track, traffic

from railnoise_qgis import api
from railnoise_qgis.core.errors import InputError
from railnoise_qgis.fitting.corrections import fit_corrections

TRUE = pd.DataFrame({"track_id": ["t", "u"], "correction": [-3.0, 2.0]})


def scene(apart):
    return {
        "tracks": track([line((-300, y), (300, y)) for y in (0, apart)], track_id=["t", "u"]),
        "traffic": pd.concat([traffic(train="regional_dmu"), traffic(track_id="u", train="regional_dmu")]),
        "accuracy": "standard",
    }


def fit(tmp_path, receivers, **options):
    return api.correction(receivers=receivers, output=tmp_path / "fit.csv", **options)


def test_corrections_come_back_through_a_scene_and_serve_as_input(tmp_path):
    site = scene(150) | {
        "buildings": layer([shapely.box(-10, -30, 10, -20)], height=[8]),
        "sources": source(shapely.Point(30, 190), 85),
    }
    places = points((0, -12), (0, -45), (0, 175), (50, 130))
    measured = levels(receivers=places, corrections=TRUE, **site)[["lden", "lnight", "geometry"]]
    given = pd.DataFrame({"track_id": ["t"], "correction": [1.0]})
    result = fit(tmp_path, measured, corrections=given, residuals=tmp_path / "residuals.csv", **site)
    assert result.table["correction"].tolist() == pytest.approx([-3, 2], abs=0.15)
    assert result.table["fitted"].tolist() == pytest.approx([-4, 2], abs=0.15)
    assert result.outputs["residual"] < 0.1 < 1 < result.outputs["residual_before"]
    again = levels(receivers=places, corrections=tmp_path / "fit.csv", **site)
    assert again["lden"].to_numpy() == pytest.approx(measured["lden"].to_numpy(), abs=0.15)
    assert len(pd.read_csv(tmp_path / "residuals.csv")) == 8


def test_parallel_tracks_are_fitted_together_unless_passbys_part_them(tmp_path, caplog):
    site, places = scene(4), points((0, -25), (0, 29))
    measured = levels(receivers=places, corrections=TRUE, **site)[["lday", "geometry"]]
    table = fit(tmp_path, measured, **site).table
    assert "cannot tell the tracks t, u apart" in caplog.text
    assert table["fitted_with"].tolist() == ["u", "t"]
    assert table["correction"].tolist() == pytest.approx([10 * np.log10((10**-0.3 + 10**0.2) / 2)] * 2, abs=0.2)

    caplog.clear()
    lae = [
        api.passby(
            tracks=site["tracks"],
            corrections=TRUE,
            receivers=places[:1],
            track_id=name,
            train="intercity",
            speed=120,
            output=tmp_path / "history.csv",
        ).outputs["lae"]
        for name in "tu"
    ]
    events = points((0, -25), (0, -25), lae=lae, track_id=["t", "u"], train="intercity", speed=120)
    assert fit(tmp_path, events, **site).table["correction"].tolist() == pytest.approx([-3, 2], abs=0.2)
    assert "cannot tell" not in caplog.text


def test_the_interval_is_that_of_a_mean_and_periods_at_one_place_count_once():
    rolling, rest = np.full((4, 1), 1e6), np.zeros(4)
    apart = fit_corrections(np.array([61.0, 63, 61, 63]), rolling, rest, np.arange(4), 2.0)
    assert (apart.corrections[0], apart.uncertainties[0]) == pytest.approx((2, 1.96 * 2 / np.sqrt(4)), abs=1e-3)
    together = fit_corrections(np.full(4, 62.0), rolling, rest, np.zeros(4, int), 2.0)
    assert together.uncertainties[0] == pytest.approx(1.96 * 2, abs=1e-3)
    scattered = fit_corrections(np.array([55.0, 65, 55, 65]), rolling, rest, np.arange(4), 2.0)
    assert scattered.scatter == pytest.approx(np.std([55, 65, 55, 65], ddof=1), abs=1e-3)


def test_a_faint_track_does_not_get_its_neighbours_correction():
    rolling = np.array([[9e5, 1e5], [9.2e5, 0.8e5]])
    assert fit_corrections(np.full(2, 63.0), rolling, np.zeros(2), np.arange(2), 2.0).groups == [[0]]


@pytest.mark.parametrize(
    ("receivers", "more", "message"),
    [
        (points((0, 25), height=[4]), {}, "'lden' is missing"),
        (points((0, 25), (0, 50), lden=[60, None]), {}, "feature 1: has no measured level"),
        (points((0, 25), lae=[90]), {}, "An 'lae' needs"),
        (points((0, 25), lnight=[50]), {"traffic": traffic(night=0)}, "no sound is computed"),
        (points((0, 25), lden=[60]), {"buildings": layer([shapely.box(-5, 20, 5, 30)], height=[9])}, "inside a build"),
        (points((0, 25), lden=[90]), {"sources": source(shapely.Point(0, 30), 120)}, "too small a part"),
    ],
)
def test_bad_measuring_points(receivers, more, message):
    with pytest.raises(InputError, match=message):
        table_of(api.correction, receivers=receivers, **{"tracks": track(), "traffic": traffic()} | more)
