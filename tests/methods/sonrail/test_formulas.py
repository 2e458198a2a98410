"""The terms on their own, against other programs, closed forms and separate evaluations of the formulas."""

import json

import numpy as np
import pytest
from scipy.special import wofz

from railnoise_qgis.acoustics.spectra import THIRDS
from railnoise_qgis.emission.directivity import LAUNCH_ANGLES
from railnoise_qgis.jit.bands import cos_sin, exp, load, log, store
from railnoise_qgis.jit.compiler import entry
from railnoise_qgis.methods.sonrail.faddeeva import faddeeva
from railnoise_qgis.methods.sonrail.forest import scattering_width
from railnoise_qgis.methods.sonrail.impedance import (
    ballast_admittance,
    ballast_at,
    ground_at,
    reflection_factor,
    tabulate_ballast,
)
from railnoise_qgis.methods.sonrail.surroundings.cuttings import UPWARDS, trapped_share
from railnoise_qgis.scene.portals import diffuse_length
from railnoise_qgis.scene.railway import Tunnel


@entry
def functions(x, y, out):
    for row in range(len(x)):
        w, wave = faddeeva((load(x, row), load(y, row))), cos_sin(load(x, row))
        for k, value in enumerate(
            (w[0], w[1], wave[0], wave[1], log(load(x, row) * load(x, row)), exp(load(x, row) * 0.1))
        ):
            store(out[k], row, value)


def test_the_faddeeva_function_and_the_elementary_ones():
    dice = np.random.default_rng(0)
    w = (10 ** dice.uniform(-2, 2, (500, 8)) * np.exp(1j * dice.uniform(-0.7, 2.3, (500, 8)))).astype(np.complex64)
    out = np.zeros((6, 500, 8), np.float32)
    functions(w.real.copy(), w.imag.copy(), out)
    x = w.real.astype(float)
    assert np.abs(out[0] + 1j * out[1] - wofz(w.astype(complex))).max() < 2e-5
    assert np.abs(out[2] + 1j * out[3] - np.exp(2j * np.pi * x)).max() < 2e-5
    assert out[4] == pytest.approx(np.log(x * x), abs=1e-5)
    assert out[5] == pytest.approx(np.exp(0.1 * x), rel=2e-5)


@entry
def centre_tones(resistivity, ballast, length, sine, out):
    for group in range(3):
        row = 9 * group + 4
        b = ground_at(row, resistivity**0.75, resistivity**0.73) if resistivity > 0 else ballast_at(ballast, row, sine)
        q = reflection_factor(b, row, length, sine)
        for k, value in enumerate((b[0], b[1], q[0], q[1])):
            store(out[k], group, value)


def reflect(resistivity, hs, hr, distance):
    """The admittance and Q at the centre of each third, and the reflected ray's length."""
    out, length = np.zeros((4, 24), np.float32), np.hypot(distance, hs + hr)
    centre_tones(float(resistivity), tabulate_ballast(), length, (hs + hr) / length, out)
    return out[0] + 1j * out[1], out[2] + 1j * out[3], length


def test_grass_at_500_hz():
    b, q, _ = reflect(200, 0.5, 4, 100)
    assert 1 / b[THIRDS.index(500)] == pytest.approx(5.567 + 6.096j, abs=0.001)
    assert q[THIRDS.index(500)] == pytest.approx(-0.592 + 0.382j, abs=0.001)


def test_pure_tones_are_those_of_harmonoise(shared):
    cases = json.loads((shared / "reference/crosschecks/harmonoise_p2p.json").read_text())["cases"]
    flat = [case for case in cases if "pure_tone" in case["results"]]
    assert len(flat) == 8
    for case in flat:
        hs, hr, distance = case["source_height_m"], case["receiver_height_m"], case["profile_xz_m"][-1][0]
        _, q, length = reflect(case["segment_flow_resistivity_kpa_s_m2"][0], hs, hr, distance)
        direct = np.hypot(distance, hr - hs)
        pressure = 1 + q * direct / length * np.exp(2j * np.pi * np.array(THIRDS) / 340 * (length - direct))
        assert -20 * np.log10(np.abs(pressure[3:-1])) == pytest.approx(
            case["results"]["pure_tone"]["excess_attenuation_db"], abs=0.02
        )


def test_ballast():
    assert ballast_admittance(1000, 0.1) == pytest.approx(0.484 - 0.034j, abs=0.001)
    assert ballast_admittance(1000, 0.1, depth=0) == 0
    b = ballast_admittance(125 * 2 ** np.arange(6), 1.0)
    assert 1 - np.abs((1 - b) / (1 + b)) ** 2 == pytest.approx([0.37, 0.41, 0.70, 0.51, 0.99, 0.59], abs=0.006)
    assert (tabulate_ballast()[:, :, 0] > 0).all()


@pytest.mark.parametrize(("hs", "hr", "distance"), [(0.2, 0.1, 3), (0.2, 4, 25), (0.7, 4, 400)])
def test_ballast_reflects_as_the_untabulated_formulas_say(hs, hr, distance):
    _, q, length = reflect(-1, hs, hr, distance)
    sine, frequency = (hs + hr) / length, np.array(THIRDS)
    b = ballast_admittance(frequency, sine)
    w, plane = (1 + 1j) / 2 * np.sqrt(2 * np.pi * frequency / 340 * length) * (sine + b), (sine - b) / (sine + b)
    assert q == pytest.approx(plane + (1 - plane) * (1 + 1j * np.sqrt(np.pi) * w * wofz(w)), abs=0.005)


def test_the_diffuse_field_of_a_portal():
    assert diffuse_length(Tunnel(), 5000, ballast=True) == pytest.approx(9.5, abs=0.05)
    assert diffuse_length(Tunnel(), 5000, ballast=False) == pytest.approx(38, abs=0.2)
    assert (
        diffuse_length(Tunnel(), 0, ballast=False) == diffuse_length(Tunnel(lined_length=50), 5000, ballast=False) == 0
    )
    assert diffuse_length(Tunnel(lined_length=25, lined_share=0.5), 5000, ballast=True) == pytest.approx(
        0.75 * 9.5, abs=0.05
    )
    assert all(diffuse_length(Tunnel(), length, ballast=False) < length / 2 for length in (0.1, 5, 80))


def test_the_limits_of_a_cuttings_secondary_source():
    hard, soft = np.ones(1), np.zeros(1)
    assert trapped_share(2.0, 0.0, hard) == trapped_share(2.0, 3.0, soft) == 0
    assert trapped_share(1e6, 3.0, hard) < 1e-6
    assert 0.24 < trapped_share(0.01, 9.0, hard) < 0.25
    assert trapped_share(2.0, 6.0, 0.9 * hard) == pytest.approx(0.7188 / (2 * np.pi) * 0.9**2.329, rel=0.001)
    above = LAUNCH_ANGLES >= 0
    assert 0.5 * np.trapezoid((UPWARDS[:, 0, 0] * np.cos(LAUNCH_ANGLES))[above], LAUNCH_ANGLES[above]) == pytest.approx(
        1, abs=0.001
    )


def test_a_trunk_sends_back_half_its_radius():
    assert scattering_width([8000], [np.pi])[0, 0] == pytest.approx(0.15 / 2, rel=0.02)
