import logging

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import emission, energy_sum, layer, levels, line, points, source, track, traffic, write_dem
from stored import compare_with_fresh

from railnoise_qgis import api
from railnoise_qgis.methods.turbulence.terms import SPECTRA, Site, exposure_gain, fit_alpha

# For 100 dB per metre, a monopole, 200 m at 25 m/s and heights that add to 2 m: LAE at 25, 100 and 450 m by the closed
# form.
TABLE = {
    (0, 0, 0, 1): (89.03, 83.01, 76.48),
    (2e-3, 0, 0, 1): (88.49, 81.47, 72.34),
    (2e-3, 5e-4, 0, 2): (90.34, 79.08, 59.12),
    (2e-3, 5e-4, 1e-5, 2): (90.39, 79.64, 65.11),
}
FLAT_A = energy_sum([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1, -1.1])
FREE = {"method": "turbulence", "alpha": 0, "gamma": 0, "k": 1, "accuracy": "fine"}


@pytest.mark.parametrize(("site", "expected"), TABLE.items())
def test_the_sum_over_pieces_meets_the_closed_form(site, expected):
    """The track ends 10 km out; what lies beyond has the factors of that distance or less, and is added here."""
    (alpha, gamma, beta, k), distances = site, np.array([25, 100, 450])
    options = FREE | dict(zip(Site._fields, site, strict=True)) | {"max_distance": 10_000}
    rails = source(line((-10_000, 0), (10_000, 0)), 100 - FLAT_A, height=0.5)
    found = levels(sources=rails, receivers=points(*((0, d) for d in distances), height=[1.5] * 3), **options).lday
    far = 10_000 / np.linspace(1e-4, 1, 5000)
    beyond = (
        2e10
        / (4 * np.pi * 10_000)
        * np.mean(k * (1 + beta * far**2) / (1 + (gamma / 4 + beta) * far**2) / (1 + alpha * far))
    )
    assert (10 * np.log10(8 * (10 ** (found / 10) + beyond))).tolist() == pytest.approx(expected, abs=0.02)
    assert [100 + 10 * np.log10(8) + exposure_gain(Site(*site), 0, d, 1.5) for d in distances] == pytest.approx(
        expected, abs=0.02
    )


@pytest.mark.parametrize(
    ("air", "road", "rail"), [((15, 70), 13.7, 21.7), ((0, 20), 55.5, 97.6), ((30, 100), 20.9, 33.4)]
)
def test_alpha_fits_the_air(air, road, rail):
    assert [1e4 * fit_alpha(*air, SPECTRA[name]) for name in ("road", "rail")] == pytest.approx([road, rail], abs=0.11)


@pytest.mark.parametrize(("share", "q"), [(None, 0.505 / 4), (0, 1 / 4), (1, 1 / 8), (0.5, 3 / 16)])
def test_tracks_have_their_cnossos_power_with_the_chosen_directivity(share, q, caplog):
    caplog.set_level(logging.INFO, "railnoise")
    rails, power = track([line((-9000, 0), (9000, 0))], height=[0]), energy_sum(emission().query("period == 'day'").lwa)
    found = levels(
        tracks=rails, receivers=points((0, 25), height=[0.5]), dipole_share=share, max_distance=9000, **FREE
    ).lday[0]
    assert found == pytest.approx(power + 10 * np.log10(q / 25), abs=0.02)
    assert f"{0.99 if share is None else share:g} of the power is a dipole" in caplog.text


def test_a_curved_track_is_summed_as_it_lies():
    ring = shapely.Point(0, 0).buffer(100, 90).exterior
    found = levels(
        sources=source(shapely.LineString(ring), 80 - FLAT_A, height=1), receivers=points((0, 0), height=[1]), **FREE
    )
    assert found.lday[0] == pytest.approx(80 + 10 * np.log10(1 / 200), abs=0.01)


def test_obstacles_and_relief_are_warned_of_and_screen_nothing(tmp_path, caplog):
    open_ground = levels(method="turbulence").lden[0]
    assert "flat, open ground" not in caplog.text
    assert levels(method="turbulence", barriers=layer([line((-99, 9), (99, 9))], height=[9])).lden[0] == pytest.approx(
        open_ground, abs=0.1
    )
    levels(method="turbulence", dem=write_dem(tmp_path / "dem.tif", lambda x, y: y / 20))
    assert "in reach are 1 obstacle" in caplog.text
    assert "in reach are terrain that rises by 30 m" in caplog.text


def test_ground_is_warned_of_and_changes_nothing(caplog):
    usual = levels(method="turbulence").lden[0]
    assert "has no effect" not in caplog.text
    water = layer([line((-500, 0), (500, 0)).buffer(99)], g=[0])
    assert levels(method="turbulence", ground=water, ground_factor=0).lden[0] == pytest.approx(usual, abs=0.01)
    assert "ground: this layer has no effect with the method turbulence" in caplog.text
    assert "has no effect with the method turbulence." in caplog.text


def test_a_pass_by_integrates_to_the_level(tmp_path):
    options = {"tracks": track(), "receivers": points((0, 80)), "method": "turbulence"}
    api.passby(track_id="t", train="intercity", speed=100, output=tmp_path / "h.csv", **options)
    hourly = levels(traffic=traffic(train="intercity", day=12), **options).lday[0]
    assert energy_sum(pd.read_csv(tmp_path / "h.csv").level.dropna()) + 10 * np.log10(0.05 / 3600) == pytest.approx(
        hourly, abs=0.2
    )


def test_stored_attenuation_serves_other_traffic(tmp_path):
    scene = {"tracks": track(), "traffic": traffic(), "method": "turbulence", "max_distance": 100, "cell_size": 20}
    compare_with_fresh(tmp_path, scene, traffic(train="tram", speed=50, night=1), within=0.1)
