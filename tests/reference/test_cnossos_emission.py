"""Annex II of Directive 2002/49/EC, section 2.3, as amended by (EU) 2021/1226.

The vehicle has made-up spectra, flat unless a case says otherwise, so that each equation is a sum of a few decibels.
"""

import numpy as np
import pytest
from helpers import OCTAVES, emission, energy_sum, levels, line, points, track, traffic
from reference.worked import AIR, lg

from railnoise_qgis.acoustics.spectra import THIRDS
from railnoise_qgis.emission.catalogue import WAVELENGTHS

SILENT = -50.0
SPECTRA = {
    "rail_roughness": 4,
    "wheel_roughness": 1,
    "contact_filter": -2,
    "impact_roughness": 7,
    "track_transfer": 80,
    "vehicle_transfer": 77,
    "superstructure_transfer": 74,
    "bridge_transfer": 85,
    "traction": (92, 88),
    "aerodynamic": (110, 104),
}
ROUGHNESS = energy_sum([4, 1]) - 2  # rail and wheel, then the contact filter: 3.76 dB (2.3.7)
AXLES = 10 * lg(4)
ROLLING = ROUGHNESS + energy_sum([80, 77]) + AXLES  # track and wheel: 91.55 dB (2.3.8, 2.3.9)
OCTAVE = 10 * lg(3)  # three equal thirds


def only_at(frequency, level):
    return np.where(np.array(THIRDS) == frequency, level, SILENT)


@pytest.fixture
def scene(tmp_path):
    """Options for one such vehicle an hour. `has` names its optional spectra, and `fields` are those of the track."""

    def options(speed=100, has=(), tram=False, fields=None, metres=100, **spectra):
        text = ""
        for kind, level in (SPECTRA | spectra).items():
            size = len(WAVELENGTHS if kind.endswith(("roughness", "filter")) else THIRDS)
            rows = dict(zip("ab", level, strict=True)) if isinstance(level, tuple) else {"values": level}
            text += f"[{kind}.{'single_joint' if kind == 'impact_roughness' else 'own'}]\n"
            text += "".join(f"{key} = {(np.zeros(size) + row).tolist()}\n" for key, row in rows.items())
        text += f"[vehicles.own]\nlength = 20\naxles = 4\ntram = {str(tram).lower()}\n"
        text += "".join(f'{kind} = "own"\n' for kind in ("wheel_roughness", "contact_filter", "vehicle_transfer", *has))
        (tmp_path / "own.toml").write_text(text)
        columns = {"track_transfer": "own", "rail_roughness": "own", "height": 0, "gs": 0} | (fields or {})
        return {
            "catalogue": tmp_path / "own.toml",
            "tracks": track([line((-metres / 2, 0), (metres / 2, 0))], **{k: [v] for k, v in columns.items()}),
            "traffic": traffic(train="own", speed=speed, day=12),
        }

    return options


@pytest.fixture
def power(scene):
    """One vehicle's power in an octave, by source: that of a metre of track, which holds 1 / (1000 v) vehicles."""

    def by_source(speed=100, octave=1000, **options):
        table = emission(**scene(speed, **options)).query("period == 'day'")
        return table.set_index("source")[f"lw_{octave}"] + 10 * lg(1000 * speed)

    return by_source


def near(level):
    return pytest.approx(level, abs=0.002)


def test_flow_gives_the_power_per_metre(scene):
    """(2.3.2): 120, 80 and 8 vehicles in 12, 4 and 8 h are 10, 20 and 1 an hour, spread over 125,000 m."""
    table = emission(**scene() | {"traffic": traffic(train="own", speed=125, day=120, evening=80, night=8)})
    found = table.query("source == 'a'").set_index("period").loc[["day", "evening", "night"]]
    for band in OCTAVES:
        assert found[f"lw_{band}"].to_numpy() == near(ROLLING + OCTAVE + 10 * lg(np.array([10, 20, 1]) / 125_000))


def test_the_superstructure_is_a_third_radiator(power):
    """(2.3.10)."""
    assert power(has=["superstructure_transfer"]).a == near(ROUGHNESS + energy_sum([80, 77, 74]) + AXLES + OCTAVE)


@pytest.mark.parametrize("kind", ["rail_roughness", "wheel_roughness", "contact_filter"])
@pytest.mark.parametrize(
    ("speed", "frequency", "rise"),
    [
        (90, 1000, 10),  # 25 m/s / 1000 Hz = 25 mm
        (180, 2000, 10),  # 50 m/s / 2000 Hz = 25 mm
        (72, 1000, 0),  # 20 mm, the next column of the table
        (81, 1000, 5),  # 22.5 mm, half way; to interpolate the level in wavelength is the project's reading
    ],
)
def test_roughness_is_read_at_the_wavelength_of_speed_over_frequency(power, kind, speed, frequency, rise):
    """One table has a peak of 10 dB at 25 mm, and the track radiates in one third alone."""
    peaked = {kind: SPECTRA[kind] + 10 * (np.array(WAVELENGTHS) == 25)}
    found = power(speed, frequency, track_transfer=only_at(frequency, 80), vehicle_transfer=SILENT, **peaked)
    read = SPECTRA | {kind: SPECTRA[kind] + rise}
    roughness = energy_sum([read["rail_roughness"], read["wheel_roughness"]]) + read["contact_filter"]
    assert found.a == near(roughness + 80 + AXLES)


@pytest.mark.parametrize(("tram", "speed", "read_at"), [(False, 20, 50), (True, 20, 30), (True, 40, 40)])
def test_roughness_is_read_at_50_kmh_at_least_or_30_for_trams(power, tram, speed, read_at):
    """The rail has 1 dB for each millimetre of wavelength, and at 1 kHz v km/h are v / 3.6 mm."""
    spectra = {"track_transfer": only_at(1000, 80), "vehicle_transfer": SILENT}
    found = power(speed, tram=tram, rail_roughness=np.minimum(WAVELENGTHS, 25), **spectra)
    assert found.a == near(energy_sum([read_at / 3.6, 1]) - 2 + 80 + AXLES)


@pytest.mark.parametrize("joints", [1, 4])
def test_impact_roughness_grows_with_the_joints_and_passes_no_contact_filter(power, joints):
    """(2.3.11, 2.3.12): the table holds for 0.01 joints a metre."""
    roughness = energy_sum([ROUGHNESS, 7 + 10 * lg(joints / 100 / 0.01)])
    assert power(fields={"joints_per_100m": joints}).a == near(roughness + energy_sum([80, 77]) + AXLES + OCTAVE)


@pytest.mark.parametrize(
    ("tram", "radius", "metres", "turnout", "excess"),
    [
        (False, 300, 50, False, 8),
        (False, 301, 50, False, 5),
        (False, 500, 50, False, 5),
        (False, 501, 50, False, 0),
        (False, 300, 49, False, 0),
        (False, 400, 49, False, 0),
        (False, 300, 20, True, 8),
        (True, 200, 20, False, 5),
        (True, 201, 50, False, 0),
    ],
)
def test_curve_squeal(power, tram, radius, metres, turnout, excess):
    """Section 2.3.2: 8 dB up to 300 m and 5 dB up to 500 m, in 50 m of curve; for trams, 5 dB up to 200 m."""
    found = power(tram=tram, metres=metres, fields={"curve_radius": radius, "turnout": turnout})
    impact = energy_sum([ROUGHNESS, SPECTRA["impact_roughness"]]) - ROUGHNESS if turnout else 0  # one joint in 100 m
    assert found.a == near(ROLLING + impact + excess + OCTAVE)


@pytest.mark.parametrize("speed", [30, 160])
def test_traction_is_the_same_at_any_speed_and_does_not_squeal(power, speed):
    found = power(speed, has=["traction"], fields={"curve_radius": 400})
    assert [found.a, found.b] == near([energy_sum([ROLLING + 5, 92]) + OCTAVE, 88 + OCTAVE])


@pytest.mark.parametrize(("speed", "change"), [(201, -8.696), (240, -4.846), (300, 0), (360, 3.959)])
def test_aerodynamic_noise_rises_by_50_lg_of_the_speed(power, speed, change):
    """(2.3.13, 2.3.14): 50 lg(v / 300) is 50 lg 0.67, 50 lg 0.8, 0 and 50 lg 1.2."""
    found = power(speed, has=["aerodynamic"])
    assert [found.a, found.b] == near([energy_sum([ROLLING, 110 + change]) + OCTAVE, 104 + change + OCTAVE])


def test_there_is_no_aerodynamic_noise_up_to_200_kmh(power):
    assert power(200, has=["aerodynamic"]).to_dict() == near({"a": ROLLING + OCTAVE})


def test_a_bridge_radiates_the_roughness_with_its_joints_but_no_squeal(power):
    """(2.3.18). The rolling noise stays as it is off the bridge."""
    roughness = energy_sum([ROUGHNESS, 7])
    found = power(fields={"bridge": "own", "joints_per_100m": 1, "curve_radius": 250})
    assert found.bridge == near(roughness + 85 + AXLES + OCTAVE)
    assert found.a == near(roughness + energy_sum([80, 77]) + AXLES + 8 + OCTAVE)


def test_the_bridge_constant_raises_the_rolling_noise_alone(power):
    """The rule of Directive (EU) 2015/996, before bridges had a transfer function."""
    found = power(has=["traction"], fields={"bridge_constant": 4})
    assert found.a == near(energy_sum([ROLLING + 4, 92]) + OCTAVE)


def radiated(options, height, distance, phi, psi, octave=1000):
    """The power that 0.1 m of track seems to have in a direction [degrees], seen from a source at this height.

    Hard ground adds 3 dB in homogeneous conditions.
    """
    phi, psi = np.radians([phi, psi])
    place = distance * np.cos(psi) * np.array([np.cos(phi), np.sin(phi)])
    receivers = points(place, height=[height + distance * np.sin(psi)])
    found = levels(receivers=receivers, ground_factor=0, favourable=0, bands=True, accuracy="fine", **options)
    return found[f"lday_{octave}"][0] + 20 * lg(distance) + 11 + AIR[OCTAVES.index(octave)] * distance - 3


@pytest.mark.parametrize(
    ("phi", "psi", "frequency", "directivity"),
    [
        (90, 0, 1000, 0),
        (30, 0, 1000, -5.892),  # 10 lg(0.01 + 0.99 / 4)
        (0, 0, 1000, -20),  # 10 lg 0.01
        (90, 30, 1000, 0.931),  # 40/3 (0.57735 - 0.5) lg 8
        (90, 60, 1000, -3.476),  # 40/3 (0.57735 - 0.86603) lg 8
        (90, 60, 250, -2.419),  # 40/3 (0.57735 - 0.86603) lg 4.25
    ],
)
def test_the_directivity_of_source_a(scene, phi, psi, frequency, directivity):
    """(2.3.15, 2.3.16). The piece holds 0.1 / 100,000 of a vehicle: -60 dB."""
    options = scene(metres=0.1, track_transfer=only_at(frequency, 100), vehicle_transfer=SILENT)
    expected = ROUGHNESS + 100 + AXLES - 60 + directivity
    assert radiated(options, 0.5, 20, phi, psi, frequency) == pytest.approx(expected, abs=0.01)


def test_source_a_has_no_vertical_directivity_downwards(scene):
    """(2.3.16) as of 2021, from a track 20 m above the ground."""
    options = scene(metres=0.1, fields={"height": 20, "formation_width": 0})
    assert radiated(options, 20.5, 20, 90, -60) == pytest.approx(ROLLING + OCTAVE - 60, abs=0.01)


@pytest.mark.parametrize(
    ("kind", "psi", "level"),
    [("aerodynamic", -45, 104 - 3.010), ("aerodynamic", 45, 104), ("traction", -45, 88)],
)
def test_at_source_b_only_aerodynamic_noise_falls_downwards(scene, kind, psi, level):
    """(2.3.17): 10 lg cos^2 45° = -3.01 dB. Source B is 4 m high, and the piece holds 0.1 / 300,000 of a vehicle."""
    silent = {"track_transfer": SILENT, "vehicle_transfer": SILENT, kind: (0, SPECTRA[kind][1])}
    options = scene(300, [kind], metres=0.1, **silent)
    assert radiated(options, 4, 5, 90, psi) == pytest.approx(level + OCTAVE - 10 * lg(3e6), abs=0.01)


def test_a_bridge_has_no_directivity(scene):
    options = scene(metres=0.1, fields={"bridge": "own"}, track_transfer=SILENT, vehicle_transfer=SILENT)
    assert radiated(options, 0.5, 20, 30, 60) == pytest.approx(ROUGHNESS + 85 + AXLES + OCTAVE - 60, abs=0.01)
