import numpy as np
import pytest

from railnoise_qgis.acoustics.air import air_absorption
from railnoise_qgis.acoustics.indicators import indicators, period_hours
from railnoise_qgis.acoustics.spectra import EXACT_OCTAVES, to_decibels


@pytest.mark.parametrize(
    ("temperature", "humidity", "table"),
    [  # ISO 9613-2, table 2, in dB/km
        (10, 70, [0.1, 0.4, 1.0, 1.9, 3.7, 9.7, 32.8, 117]),
        (20, 70, [0.1, 0.3, 1.1, 2.8, 5.0, 9.0, 22.9, 76.6]),
        (15, 20, [0.3, 0.6, 1.2, 2.7, 8.2, 28.2, 88.8, 202]),
    ],
)
def test_air_absorption_matches_iso_9613(temperature, humidity, table):
    assert air_absorption(EXACT_OCTAVES, temperature, humidity) == pytest.approx(table, abs=0.06, rel=0.005)


def test_a_steady_level_has_an_lden_6_4_db_higher():
    energy = np.zeros((3, 8))
    energy[:, 4] = 1e6
    assert indicators(energy, period_hours((7, 19, 23))) == pytest.approx([66.395, 60, 60, 60], abs=0.001)


def test_periods_wrap_around_midnight():
    assert period_hours((6, 20, 22)).tolist() == [14, 2, 8]


def test_no_energy_is_no_level():
    assert np.isnan(to_decibels(0.0))
