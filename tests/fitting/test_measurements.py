"""Each fit on noisy measurements that the tests make from closed forms."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from helpers import OCTAVES, emission, energy_sum, levels, line, points, track, traffic

from railnoise_qgis import api
from railnoise_qgis.acoustics.spectra import THIRDS

ALPHA, GAMMA, BETA = 13.7e-4, 5e-4, 1e-5


def closed_form(power, length, speed, distance):
    """LAE of a monopole, with k = 2 and heights that add to 2 m."""
    a, b = ALPHA * distance, BETA * distance**2
    m = GAMMA * distance**2 / 4 + b
    s, p = np.sqrt(1 + m), 2 * a / np.pi * np.arccosh(1 / a) / np.sqrt(1 - a * a)
    j = 2 * (1 - p - (m - b) * (2 * a / (np.pi * s) * np.arctanh(1 / s) + np.sqrt(m) / s - p) / (a * a + m))
    return power + 10 * np.log10(j * length * 3.6 / (4 * speed * distance))


def passbys(seed=0, distances=(25, 75, 150, 300), events=12, noise=0.5):
    dice, rows = np.random.default_rng(seed), []
    for event in range(events):
        name, power, length, speed = (("goods", 100, 400, 80), ("local", 92, 100, 120))[event % 2]
        for d in distances:
            rows.append(
                (event, name, d, 1.5, closed_form(power, length, speed, d) + dice.normal(0, noise), length, speed)
            )
    return pd.DataFrame(rows, columns=["event", "train", "distance", "height", "lae", "length", "speed"])


def calibrate(tmp_path, table, **options):
    api.calibrate(measurements=table, output=tmp_path / "site.json", **{"k": 2, "predict": 450} | options)
    return json.loads((tmp_path / "site.json").read_text())


def test_exact_measurements_give_the_parameters_back(tmp_path):
    found = calibrate(tmp_path, passbys(noise=0), plot=tmp_path / "fit.png")
    assert [found[name] for name in ("alpha", "gamma", "beta")] == pytest.approx([ALPHA, GAMMA, BETA], rel=0.02)
    assert [found["trains"][name]["power"] for name in ("goods", "local")] == pytest.approx([100, 92], abs=0.03)
    assert found["warnings"] == []


def test_noisy_measurements_predict_450_m_and_their_intervals_hold(tmp_path):
    truth, held = energy_sum([closed_form(100, 400, 80, 450), closed_form(92, 100, 120, 450)]) - 10 * np.log10(2), 0
    for seed in range(10):
        found = calibrate(tmp_path, passbys(seed))
        assert found["predicted_lae"] == pytest.approx(truth, abs=1.3)
        held += sum(
            found[f"{name}_interval"][0] <= value <= found[f"{name}_interval"][1]
            for name, value in (("gamma", GAMMA), ("beta", BETA))
        )
    assert held >= 16


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"distances": (25, 75)}, "two distances cannot fix beta"),
        ({"distances": (7.5, 15, 25)}, "cannot fix beta"),
        ({"events": 1}, "cannot be resampled"),
    ],
)
def test_what_the_measurements_cannot_fix_is_said(tmp_path, caplog, options, warning):
    assert warning in " ".join(calibrate(tmp_path, passbys(**options))["warnings"])
    assert warning in caplog.text


def test_a_map_takes_the_calibration_with_its_trains_and_their_directivity(tmp_path):
    calibrate(tmp_path, passbys(noise=0), k=1.35)
    scene = {
        "tracks": track([line((-9000, 0), (9000, 0))], height=[0]),
        "traffic": traffic(train="goods", speed=80, day=12),
    }
    found = levels(
        method="turbulence",
        calibration=tmp_path / "site.json",
        receivers=points((0, 200), height=[1.5]),
        max_distance=9000,
        **scene,
    )
    assert found.lday[0] + 10 * np.log10(3600) == pytest.approx(closed_form(100, 400, 80, 200), abs=0.15)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (passbys(distances=(25, 26)), "row 0, field 'distance': '25' is the only distance of its event"),
        (passbys().assign(lae=lambda t: t.lae.mask(t.index == 3, 912)), "row 3, field 'lae': '912' is out of range"),
        (
            passbys().assign(speed=lambda t: t.speed.mask(t.index == 2, 81)),
            "row 2, field 'speed': '81' differs from the 80",
        ),
        (passbys()[:0], "has no rows"),
    ],
)
def test_bad_measurements(tmp_path, table, message):
    with pytest.raises(api.InputError, match=message):
        calibrate(tmp_path, table)


@pytest.mark.parametrize(
    ("text", "message"), [("{", "not valid JSON"), ('{"format": 2}', "format = 2"), ('{"format": 1}', "alpha = None")]
)
def test_a_bad_calibration(tmp_path, text, message):
    (tmp_path / "site.json").write_text(text)
    with pytest.raises(api.InputError, match=message):
        levels(method="turbulence", calibration=tmp_path / "site.json")


def day_power(**options):
    """The A-weighted power of a train of coaches, and its octaves."""
    rows = emission(traffic=traffic(train="coach_disc", speed=120), **options).query("period == 'day'")
    return energy_sum(rows["lwa"]), energy_sum(rows[[f"lw_{band}" for band in OCTAVES]], axis=0)


def through_bridge(tmp_path, **options):
    api.bridge(name="Pont d'Arc", output=tmp_path / "bridge.toml", **options)
    return day_power(
        tracks=track(bridge=["Pont d'Arc"], track_transfer=["direct_fastening"]), catalogue=tmp_path / "bridge.toml"
    )


@pytest.mark.parametrize("bands", [OCTAVES, THIRDS])
def test_a_gain_comes_back_from_emission(tmp_path, bands, caplog):
    gain = np.array([12, 11, 10, 9, 11, 6, 1, -2])
    table = pd.DataFrame({"frequency": bands, "gain": np.repeat(gain, len(bands) // 8)})
    (found, octaves), plain = through_bridge(tmp_path, gain=table, plot=tmp_path / "fit.png"), day_power()[1]
    assert found == pytest.approx(energy_sum(plain + gain + [-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1, -1.1]), abs=1)
    assert (octaves - plain)[:5] == pytest.approx(gain[:5], abs=0.1)
    assert "Equation 4 has no solution at" in caplog.text
    assert "own roll-off, not equation 4, at" in (tmp_path / "bridge.toml").read_text()


@pytest.mark.parametrize("events", [4, 12])
def test_paired_pass_bys_give_their_mean_difference(tmp_path, caplog, events):
    dice = np.random.default_rng(0)
    rows = [
        (event, band, 80 + event + 12 + dice.normal(0, 1), 80 + event + dice.normal(0, 1))
        for event in range(events)
        for band in OCTAVES
    ]
    found, _ = through_bridge(tmp_path, passbys=pd.DataFrame(rows, columns=["event", "frequency", "bridge", "plain"]))
    assert found - day_power()[0] == pytest.approx(12, abs=1)
    assert ("the paper asks for at least 5" in caplog.text) == (events < 5)


def test_the_rule_of_2015_is_a_flat_constant_on_source_a():
    assert day_power(tracks=track(bridge=["yes"], bridge_constant=[6]))[1] - day_power()[1] == pytest.approx(
        6, abs=0.002
    )


@pytest.mark.parametrize(
    ("bands", "message"),
    [
        ([63, 125, 500, 1000, 2000, 4000], "row 0: the spectrum that starts here lacks 250 Hz"),
        ([125, 125], "row 1, field 'frequency': '125' comes twice"),
        ([140], "'140' is not the centre"),
    ],
)
def test_bad_bands(tmp_path, bands, message):
    with pytest.raises(api.InputError, match=message):
        through_bridge(tmp_path, gain=pd.DataFrame({"frequency": bands, "gain": 5}))


@pytest.mark.parametrize("thirds", [False, True])
def test_a_train_comes_back_from_spectra_over_hard_ground(tmp_path, thirds):
    """NMPB-FER for 10 bogies at the height of the microphone or nearly: LE = Lw - 11 + 3 + 10 lg(8 n / (pi D V)), less
    the air.
    """
    dice, powers, air = (
        np.random.default_rng(1),
        np.array([98, 100, 106, 110, 107, 101]),
        np.array([0.38, 1.13, 2.36, 4.08, 8.75, 26.4]),
    )
    bands, rows = THIRDS[3:-3] if thirds else OCTAVES[1:-1], []
    for event, speed in enumerate([60, 80, 100, 120, 160] * 4):
        exposure = (
            powers + 25 * np.log10(speed / 100) - 8 + 10 * np.log10(80 * 3.6 / (np.pi * 7.5 * speed)) - air * 0.0115
        )
        spectrum = np.repeat(exposure, 3) - 10 * np.log10(3) if thirds else exposure
        rows += [
            (event, speed, 7.5, 0.1, band, level - 10 * np.log10(360 / speed) + dice.normal(0, 0.7))
            for band, level in zip(bands, spectrum, strict=True)
        ]
    table = pd.DataFrame(rows, columns=["event", "speed", "distance", "height", "frequency", "leq"])
    api.train(
        measurements=table,
        name="x",
        length=100,
        ground_factor=0,
        rail_height=0,
        output=tmp_path / "x.toml",
        plot=tmp_path / "x.png",
    )
    power = tomllib.loads((tmp_path / "x.toml").read_text())["vehicles"]["x"]["power"]
    assert power["speed_law"] == pytest.approx(25, abs=2)
    assert energy_sum(np.reshape(power["values"], (6, -1)), axis=1) == pytest.approx(
        powers + 25 * np.log10(power["speed"] / 100), abs=0.5
    )
    found = [
        levels(method=method, catalogue=tmp_path / "x.toml", traffic=traffic(train="x")).lday[0]
        for method in ("nmpb-fer", "turbulence")
    ]
    assert found[0] == pytest.approx(found[1], abs=4)
