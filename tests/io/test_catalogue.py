import pytest
from helpers import emission, traffic

from railnoise_qgis import api
from railnoise_qgis.api import InputError

OWN = """
[vehicles.hopper]
length = 15.0
axles = 4
wheel_roughness = "composite_tread"
contact_filter = "load_100kn_wheel_920mm"
vehicle_transfer = "wheel_920mm"
superstructure_transfer = "freight_superstructure"

[trains.gravel]
vehicles = { hopper = 10 }
"""


def day_power(tmp_path, text, train, encoding="utf-8"):
    (tmp_path / "own.toml").write_text(text, encoding)
    return emission(catalogue=tmp_path / "own.toml", traffic=traffic(train=train)).lwa[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_train_is_the_sum_of_its_vehicles(tmp_path, encoding):
    assert day_power(tmp_path, OWN, "gravel", encoding) - day_power(tmp_path, "", "wagon_composite") == pytest.approx(
        10, abs=0.002
    )


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("bogies = 2\npower = { speed = 90, values = [90, 91] }", "it has 2 items. Give a list of unweighted levels"),
        ("power = { speed = 90, values = [90, 90, 90, 90, 90, 90] }", "bogies: it is missing"),
        ("bogies = 3\nbogie_spacing = 9\npower = { speed = 90, values = [9, 9, 9, 9, 9, 9] }", "that fit in 15 m"),
        ("bogies = 2\npower = { values = [90, 90, 90, 90, 90, 90] }", "power, speed: it is missing"),
    ],
)
def test_a_wrong_measured_power(tmp_path, lines, message):
    (tmp_path / "own.toml").write_text(f"[vehicles.x]\nlength = 15\n{lines}")
    with pytest.raises(api.InputError, match=message):
        api.catalogue(catalogue=tmp_path / "own.toml")


def test_own_spectra(tmp_path):
    def with_filter(level):
        spectrum = f"[contact_filter.flat]\nvalues = {[level] * 35}\n"
        return day_power(tmp_path, spectrum + OWN.replace("load_100kn_wheel_920mm", "flat"), "gravel")

    assert with_filter(0) - with_filter(-4) == pytest.approx(4, abs=0.002)


def test_an_own_name_wins_over_a_built_in_one(tmp_path):
    assert day_power(tmp_path, OWN.replace("hopper", "tram"), "tram") == day_power(tmp_path, OWN, "hopper")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("axles", "axels", r"\[vehicles.hopper\]: 'axels' is not a known key. Did you mean 'axles'"),
        ("axles = 4", "", "axles: it is missing"),
        ("axles = 4", 'axles = "four"', "axles = 'four': it is of the wrong kind"),
        ("axles = 4", "axles = -4", "axles = -4: it is out of range"),
        ("composite_tread", "composite", "Did you mean 'composite_tread'"),
        ("{ hopper", "{ hoper", "no such vehicle. Did you mean 'hopper'"),
        ("[trains.", "[train.", "'train' is not a known key. Did you mean 'trains'"),
        ("15.0", "15,0", "is not valid TOML.*line 3"),
        ("\n[vehicles", "format = 2\n[vehicles", "Update RailNoise"),
        ("\n[vehicles", "[track_transfer.x]\nvalues = [1, 2]\n[vehicles", "it has 2 items. Give a list of 24 levels"),
    ],
)
def test_mistakes_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        day_power(tmp_path, OWN.replace(old, new), "gravel")
