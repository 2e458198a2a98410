"""Measured rail roughness, and corrections of the rolling noise."""

import numpy as np
import pandas as pd
import pytest
from helpers import OCTAVES, emission, energy_sum, line, track, traffic

from railnoise_qgis.core.errors import InputError
from railnoise_qgis.emission.catalogue import WAVELENGTHS
from railnoise_qgis.io.inputs.catalogue import read_catalogue

BANDS = [f"lw_{band}" for band in OCTAVES]
MM = [length for length in WAVELENGTHS if 2 < length < 300]
LEVELS = np.linspace(15, -5, len(MM)).round(1)
TWO = track([line((0, 0), (100, 0)), line((0, 9), (100, 9))], track_id=["t", "u"])


def day(source="a", **options):
    return emission(**options).query("period == 'day' and source == @source")[BANDS].to_numpy()


def written(tmp_path, text):
    (tmp_path / "table.csv").write_text(text, "utf-8")
    return tmp_path / "table.csv"


def rows(heading, scale=1.0, cells="{length:g},{level}"):
    return "\n".join([heading, *(cells.format(length=a * scale, level=b) for a, b in zip(MM, LEVELS, strict=True))])


def columns(heading="{:g}", scale=1.0):
    return f"track_id,{','.join(heading.format(own * scale) for own in MM)}\nt,{','.join(map(str, LEVELS))}"


@pytest.fixture(scope="module")
def by_catalogue(tmp_path_factory):
    """The power with the same spectrum in a catalogue, which has the default's at the other wavelengths."""
    values = read_catalogue(None).levels("rail_roughness", "average_network").copy()
    values[np.isin(WAVELENGTHS, MM)] = LEVELS
    path = tmp_path_factory.mktemp("own") / "own.toml"
    path.write_text(f"[rail_roughness.own]\nvalues = {values.tolist()}\n")
    return day(catalogue=path, tracks=track(rail_roughness=["own"]))


@pytest.mark.parametrize(
    "text",
    [
        columns("{:g} mm"),
        columns("{:g}cm", 0.1),
        columns(scale=0.1),
        "Rail roughness by wavelength in mm\n" + columns(),
        rows("wavelength (mm),level"),
        rows("wavelength_cm,Lr [dB re 1 µm]", 0.1),
        rows("Wavelength [m],Left rail,Right rail", 0.001, "{length:g},{level},{level}"),
        rows("lambda_mm,L,R [dB],L_r limit", 1, "{length:g},{level},{level},20"),
        rows("Wellenlänge [cm];t", 0.1, "{length:g};{level}").replace(".", ","),
        rows("track_id,wavelength,unit,level", 1, "T,{length:g},mm,{level}"),
        rows("wavelength,level\ncm,dB", 0.1),
    ],
    ids=lambda text: text[:24],
)
def test_a_measured_roughness_in_any_layout_is_that_of_a_catalogue(tmp_path, by_catalogue, caplog, text):
    caplog.set_level("INFO")
    assert day(measured_roughness=written(tmp_path, text)) == pytest.approx(by_catalogue, abs=0.002)
    assert "is measured from 2.5 to 250 mm" in caplog.text
    assert "WARNING" not in caplog.text


def test_spectra_of_one_track_are_averaged_by_energy_and_leave_other_tracks_alone():
    def table(*offsets):
        return pd.DataFrame(
            [{"track_id": "t"} | dict(zip(map("{} mm".format, MM), LEVELS + own, strict=True)) for own in offsets]
        )

    scene = {"tracks": TWO, "traffic": pd.concat([traffic(), traffic(track_id="u")])}
    found = day(measured_roughness=table(0, 10), **scene)
    assert found == pytest.approx(day(measured_roughness=table(10 * np.log10(5.5)), **scene), abs=0.002)
    assert found[1] == pytest.approx(day(**scene)[1])


def test_too_short_a_range_for_the_speed_is_named(caplog):
    emission(measured_roughness=pd.DataFrame({"wavelength_mm": [10, 12.5, 16, 20], "level": 0}))
    assert "wavelengths from 9 to 69 mm decide the level" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("track_id,10,12.5,16\nt,1,2,3", "have no unit"),
        ("track_id,10 mm,20 mm,40 mm,80 mm\nt,1,2,3,4", "no spectrum in thirds"),
        ("track_id,10 mm,11 mm,12 mm\nt,1,2,3", "11 mm is not the centre"),
        ("track_id,10 mm,12.5 mm,16 mm\nt,1,-999,3", "line 2, field '12.5 mm': '-999' is out of range"),
        ("track_id,10 mm,12.5 mm,16 mm\nv,1,2,3", "'v' is the id of no track"),
        ("10 mm,12.5 mm,16 mm\n1,2,3", "'track_id' is missing"),
        ("track_id,wavelength_mm,value\nt,10,3", "'level' is missing"),
        ("track_id,a,b\nt,1,2", "there are no wavelengths"),
    ],
)
def test_bad_roughness(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        emission(tracks=TWO, measured_roughness=written(tmp_path, text))


def test_an_instruments_table_is_read_as_it_is(shared, caplog):
    caplog.set_level("INFO")
    table = shared / "official/measured-niederwangen/rail_roughness_by_cm.csv"
    scene = {"tracks": track(track_id=["B5"]), "traffic": traffic(track_id="B5")}
    emission(measured_roughness=table, fields="measured_roughness.track_id=sec", **scene)
    assert "default: cm" in caplog.text
    assert "from 1.25 to 315 mm; spectra in the energy mean: 10" in caplog.text


def test_a_correction_changes_the_rolling_noise_alone():
    table = pd.DataFrame([{"track_id": "t", "correction": -2, "correction_1000": -5}])
    change = np.where(np.array(OCTAVES) == 1000, -5, -2) + 0.5
    coach = {"traffic": traffic(train="coach_disc"), "tracks": track(rolling_correction=[0.5])}
    assert day(corrections=table, **coach)[0] - day(traffic=coach["traffic"])[0] == pytest.approx(change, abs=0.002)

    scene = {"traffic": traffic(train="diesel_locomotive"), "tracks": track(bridge=["steel_10db"])}
    for source in ("b", "bridge"):
        assert day(source, corrections=table, **scene) == pytest.approx(day(source, **scene))
    assert energy_sum(day(corrections=table, **scene)) < energy_sum(day(**scene))


def test_a_measured_power_is_corrected_as_a_whole(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text(f"[vehicles.own]\nlength = 20\nbogies = 2\npower = {{ speed = 80, values = {[90] * 8} }}\n")
    scene = {"catalogue": path, "traffic": traffic(train="own")}
    assert day(tracks=track(rolling_correction=[-3]), **scene) == pytest.approx(day(**scene) - 3, abs=0.002)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("track_id,correction\nt,1\nT,2", "comes twice"),
        ("track_id,correction\nt,", "is empty"),
        ("track_id,correction\nt,75", "out of range"),
        ("track_id,gain\nt,1", "'correction' is missing"),
        ("track_id,correction,format\nt,1,2", "field 'format'"),
    ],
)
def test_bad_corrections(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        emission(corrections=written(tmp_path, text))
