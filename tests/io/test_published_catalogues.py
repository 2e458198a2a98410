"""NoiseModelling's JSON and the Commission's XML. The small files here are made up, in those formats."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import emission, energy_sum, layer, line, track, traffic

from railnoise_qgis import api
from railnoise_qgis.cli import parse_command
from railnoise_qgis.declarations import JOBS
from railnoise_qgis.io.inputs.catalogue import read_catalogue
from railnoise_qgis.jobs.from_study import options_for
from railnoise_qgis.jobs.provenance import marks_of
from railnoise_qgis.jobs.study.asking import answer

SPECTRA, VEHICLES, TRAINSETS = "RailwayEmissionCnossos.json", "RailwayVehiclesCnossos.json", "RailwayTrainsets.json"
FRENCH = {"track_transfer": "SNCF1", "rail_roughness": "SNCF1"}
RAILS = line((-500, 0), (500, 0))
BUILT_IN = read_catalogue()


def write_json(folder, wheel=3.0, sets=None, **changes):
    """Every kind has a flat spectrum SNCF1, each with another level."""

    def table(key, values, **more):
        return {"SNCF1": {key: values, **more}, "EU2": {"Description": "max", key: [140] * 24}}

    joint = (BUILT_IN.levels("impact_roughness", "single_joint") - 4).tolist()
    spectra = {
        "Vehicle": {
            "WheelRoughness": table("Values", [wheel] * 35),
            "ContactFilter": table("Values", [-2] * 35),
            "Transfer": table("Spectre", [80] * 24),
            "ConstantSpeed": table("Values", {"A": [0] * 24, "B": [70] * 24}),
            "AerodynamicNoise": table("Values", {"A": [0] * 24, "B": [90] * 24}, V0="250", Alpha=50),
        },
        "Track": {
            "TrackTransfer": table("Spectre", [85] * 24) | {"SNCF4": {"Spectre": [85] * 24}},
            "RailRoughness": table("Values", [1] * 35),
            "ImpactNoise": table("Values", joint),
            "BridgeConstant": {"SNCF1": {"Values": 0}, "SNCF2": {"Values": 4}},
        },
    }
    unit = dict.fromkeys(("RefRoughness", "RefContact", "RefTransfer", "RefTraction", "RefAerodynamic"), "SNCF1")
    unit |= {"Description": "Unit", "Vmax": 250, "Length": 60, "NbCoach": 3, "NbAxlePerVeh": 2.5}
    vehicles = {"SNCF1": unit | changes, "EU1": unit | {"RefTransfer": "EU2"}}
    folder.mkdir(exist_ok=True)
    for name, content in ((SPECTRA, spectra), (VEHICLES, vehicles), (TRAINSETS, sets or {"Z1-3U2": {"SNCF1": 2}})):
        (folder / name).write_text(json.dumps(content, indent=1))
    return folder


def write_xml(folder, head="<h1>0.5</h1>"):
    """The wheel is rough at a wavelength of 100 mm alone, the eleventh of 32."""

    def row(tag, values):
        return f'<{tag}><Row ID="3" Values="{" ".join(map(str, values))}"/></{tag}>'

    refs = 'RefTransfer="3" RefContact="3" RefRoughness="3" RefTraction="3" RefAerodynamic="0"'
    sources = "".join(f'<Source Type="{own}" Constant="{"60 " * 24}" Idling="{"50 " * 24}"/>' for own in "AB")
    folder.mkdir(exist_ok=True)
    (folder / "CNOSSOS_Rail_Vehicles.xml").write_text(
        f'<RailParameters>{head}<VehicleDefinition><Vehicle ID= "3" Code="Cat 1" Length="26" Axles="4" {refs}/>'
        f'<Vehicle ID="4" Code="Cat 4" Length="n" Axles="n" {refs}/></VehicleDefinition>'
        f"{row('VehicleTransfer', [80] * 24)}{row('ContactFilter', [0] * 32)}"
        f"{row('WheelRoughness', [-90] * 10 + [10] + [-90] * 21)}"
        f'<TractionNoise><Traction ID="3">{sources}</Traction></TractionNoise></RailParameters>'
    )
    (folder / "CNOSSOS_Rail_Track.xml").write_text(
        f"<TrackParameters>{row('TrackTransfer', [80] * 24)}{row('RailRoughness', [-90] * 32)}</TrackParameters>"
    )
    return folder


@pytest.fixture
def french(tmp_path):
    return write_json(tmp_path / "french")


def power(catalogue, tracks=None, train="Z1-3U2", speed=100, **options):
    """The rows of one train an hour by day, by source."""
    rows = traffic(train=train, speed=speed, day=12, evening=0, night=0)
    tracks = track(**FRENCH) if tracks is None else tracks
    return emission(tracks=tracks, traffic=rows, catalogue=catalogue, **options).reset_index().set_index("source")


def sections(**codes):
    return layer([RAILS], IDSECTION=["t"], **codes)


def warnings(caplog):
    return "\n".join(record.getMessage() for record in caplog.records if record.levelname == "WARNING")


def test_a_train_set_has_the_power_of_all_its_coaches(french, caplog):
    found = power(french, speed=250)["lw_1000"]
    per_metre = 10 * np.log10(2 * 3 * 3 / (1000 * 250))  # two units of three coaches, and three thirds in an octave
    rolling = energy_sum([3, 1]) - 2 + energy_sum([80, 85]) + 10 * np.log10(2.5)
    assert found["a"] == pytest.approx(rolling + per_metre, abs=0.06)
    assert found["b"] == pytest.approx(energy_sum([70, 90]) + per_metre, abs=0.06)
    assert not warnings(caplog)
    catalogue = read_catalogue(french)
    assert (catalogue.trains["Z1-3U2"].length, catalogue.trains["Z1-3U2"].speed) == (120, 250)
    assert "EU1" not in catalogue.vehicles
    assert "EU2" not in catalogue.spectra["vehicle_transfer"]


def test_a_folder_one_file_all_files_and_a_zip_are_alike(french, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in french.iterdir():
            archive.write(file, f"deep/down/{file.name}")
    expected, files = power(french), sorted(french.iterdir())
    odd = write_json(tmp_path / "a;b")
    for given in (french / TRAINSETS, files, "; ".join(map(str, files)), tmp_path / "all.zip", str(odd), [french, odd]):
        pd.testing.assert_frame_equal(power(given), expected)


def test_the_xml_has_its_own_wavelengths_and_names(tmp_path, caplog):
    folder, own = write_xml(tmp_path / "xml"), {"track_transfer": "ec2014_3", "rail_roughness": "ec2014_3"}
    found = power(folder, track(**own), "cat 1", 180).loc["a"]  # 50 m/s over 100 mm is 500 Hz
    rolling, per_metre = 10 + energy_sum([80, 80]) + 10 * np.log10(4), -10 * np.log10(180_000)
    assert found["lw_500"] == pytest.approx(rolling + per_metre, abs=0.06)
    assert found["lw_2000"] == pytest.approx(energy_sum([60] * 3) + per_metre, abs=0.06)
    assert "Cat 4" not in read_catalogue(folder).vehicles
    assert not warnings(caplog)
    for tracks in (track(), track(**own, joints_per_100m=1)):
        caplog.clear()
        power(folder, tracks, "Cat 1")
        assert "mixed (Appendix G, Commission 2014)" in warnings(caplog)


def test_published_catalogues_leave_the_built_in_trains_alone(french, tmp_path):
    both = [french, write_xml(tmp_path / "xml")]
    pd.testing.assert_frame_equal(power(both, track(), "intercity"), power(None, track(), "intercity"))


def test_toml_builds_on_a_published_catalogue_in_any_order_and_clashes_are_named(french, tmp_path, caplog):
    own = tmp_path / "own.toml"
    own.write_text("[trains.four]\nvehicles = { SNCF1 = 4 }")
    assert power([own, french], train="four")["lwa"]["a"] == pytest.approx(power(french)["lwa"]["a"] + 3, abs=0.11)
    assert not warnings(caplog)
    own.write_text(
        f"[trains.Z1-3U2]\nvehicles = {{ SNCF1 = 1 }}\n[trains.sncf1]\nvehicles = {{ SNCF1 = 1 }}\n"
        f"[rail_roughness.SNCF1]\nvalues = {[0] * 35}"
    )
    read_catalogue([french, own])
    for text in ("'Z1-3U2' gets that of own.toml", "rail_roughness 'SNCF1' of own.toml replaces", "in spelling alone"):
        assert text in warnings(caplog)
    with pytest.raises(api.InputError, match=r"french/.*WheelRoughness, SNCF1 and other/.*have one id, but differ"):
        read_catalogue([french, write_json(tmp_path / "other", wheel=5)])


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"RefTraction": "SNCF7"}, "SNCF1, RefTraction = 'SNCF7': there is no such spectrum"),
        ({"Length": 0}, "Length = 0: it is out of range"),
        ({"NbCoach": "three"}, "NbCoach = 'three': it is of the wrong kind"),
        ({"wheel": float("nan")}, "not all of them levels"),
        ({"sets": {"Z": {"SNCF9": 1}}}, "Z, SNCF9 = 1: there is no such vehicle"),
    ],
)
def test_a_faulty_entry_is_named(tmp_path, changes, text):
    with pytest.raises(api.InputError, match=text):
        read_catalogue(write_json(tmp_path, **changes))


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        (TRAINSETS, '{"Z": {"SNCF1": 1}, "Z": {"SNCF1": 2}}', "'Z' is given twice"),
        (TRAINSETS, "<!DOCTYPE html><html>", "is a web page"),
        (TRAINSETS, "[" * 100_000, "cannot be read"),
        (SPECTRA, None, f"needs {SPECTRA}"),
        ("CNOSSOS_Rail_Track.xml", '<!DOCTYPE a [<!ENTITY b "c">]><TrackParameters/>', "cannot be read"),
        ("CNOSSOS_Rail_Vehicles.xml", "<RailParameters><h2>5</h2></RailParameters>", "<h2> is '5'"),
    ],
    ids=["repeat", "page", "deep", "missing", "entity", "height"],
)
def test_a_faulty_file_is_named(french, name, content, text):
    (french / name).write_text(content) if content else (french / name).unlink()
    with pytest.raises(api.InputError, match=text):
        read_catalogue(french)


@pytest.mark.parametrize(
    ("codes", "ours"),
    [
        (
            {"TRANSFER": "EU10", "ROUGHNESS": "EU3"},
            {"track_transfer": "direct_fastening", "rail_roughness": "iso_3095_very_smooth"},
        ),
        ({"IMPACT": "EU3", "CURVATURE": 3}, {"joints_per_100m": 1, "curve_radius": 250}),
        ({"IMPACT": "EU0", "BRIDGE": "SNCF1"}, {}),
        ({"BRIDGE": "SNCF2"}, {"bridge_constant": 5}),
        ({"TRANSFER": "EU10", "BRIDGE": "EU4"}, {"track_transfer": "direct_fastening", "bridge": "steel_15db"}),
    ],
)
def test_codes_without_a_catalogue(codes, ours, caplog):
    found = power(None, sections(**codes), "intercity")
    assert not warnings(caplog)
    assert found["lwa"].to_dict() == power(None, track(**ours), "intercity")["lwa"].to_dict()


def test_codes_are_the_ids_of_the_catalogue(french, caplog):
    ours = power(french, track(**FRENCH, joints_per_100m=10**-0.4, bridge_constant=4))["lwa"].to_dict()
    for codes in ({"TRANSFER": "SNCF1", "ROUGHNESS": "SNCF1", "IMPACT": "SNCF1"}, {"TRANSFER": 1, "IMPACT": 1}):
        assert power(french, sections(**codes, BRIDGE="SNCF2"))["lwa"].to_dict() == pytest.approx(ours, abs=0.011)
    assert not warnings(caplog)
    power(None, sections(TRANSFER="SNCF5"), "intercity")
    assert "4 to 5.5 dB too quiet" in warnings(caplog)
    assert "github.com/Universite-Gustave-Eiffel" in warnings(caplog)


def test_guesses_of_an_earlier_run_give_way_to_the_catalogue(french, tmp_path, caplog):
    types, expected = tmp_path / "types.csv", power(french)
    types.write_text("type,train,units,note\nZ1-3U2,regional_emu,2,guessed\nSNCF1,,1,fill in\n")
    pd.testing.assert_frame_equal(power(french, train_types=types), expected)
    assert not warnings(caplog)
    types.write_text("type,train,units,note\nZ1-3U2,regional_emu,2,\n")
    power(french, train_types=types)
    assert "wins over the catalogue's trains of the same name: Z1-3U2" in warnings(caplog)


def test_the_command_and_a_study_take_several_and_the_mark_follows_their_files(french, tmp_path):
    words = ["catalogue", "--catalogue", "a", "--catalogue", "b;c"]
    given = {"catalogue": parse_command(words)["catalogue"]}
    assert [path.name for path in options_for(JOBS["catalogue"], given).catalogue] == ["a", "b", "c"]
    study, xml = tmp_path / "study.toml", write_xml(tmp_path / "xml")
    answer({"path": study, "document": {"inputs": {"catalogue": f"{french / TRAINSETS}; {xml}"}}})
    assert f'catalogue = ["french/{TRAINSETS}", "xml"]' in study.read_text()

    def mark():
        options = options_for(JOBS["map"], {"study": study, "output": tmp_path / "map.tif"})
        return marks_of(JOBS["map"], options)["catalogue"]

    marks = [mark()]
    (xml / "notes.txt").write_text("no part of it")
    assert mark() == marks[0]
    for change in (lambda: write_json(french, wheel=4), lambda: write_xml(xml, head="")):
        change()
        marks.append(mark())
    assert len(set(marks)) == 3


def test_a_composed_train_keeps_the_other_catalogues(french, tmp_path):
    source, target = str(french), tmp_path / "own.toml"
    for name in ("first", "second"):
        train = {"target": str(target), "source": source, "name": name, "entry": {"vehicles": {"SNCF1": 1}}}
        source = answer({"path": tmp_path / "study.toml", "train": train})["catalogue"]
    listed = api.catalogue(catalogue=source, kind="trains").table.set_index("name")
    assert listed["origin"][["Z1-3U2", "first", "second"]].tolist() == ["SNCF", "yours", "yours"]
    assert listed["title"]["Z1-3U2"] == "Z1-3U2 (SNCF: 2 x Unit)"


def test_sncf_trains_have_the_power_that_noisemodelling_gives_them(shared):
    """LW'A of one an hour by its class RailwayCnossos, commit 35d2da1, which interpolates energies and we levels."""
    for train, speed, theirs in (("FRET", 120, 86.38), ("TGV-D-10U2", 320, 87.12), ("Z24500-3U1", 160, 74.12)):
        tracks = track(track_transfer="SNCF5", rail_roughness="SNCF1")
        found = power(shared / "official/catalogue-sncf", tracks, train, speed)
        assert energy_sum(found["lwa"]) == pytest.approx(theirs, abs=0.5)


def test_the_isere_network_runs_with_no_guess(shared, tmp_path, caplog):
    files = {"tracks": shared / "scenes/isere/RAIL_SECTIONS.shp", "traffic": shared / "scenes/isere/RAIL_TRAFFIC.dbf"}
    both = [shared / "official/catalogue-sncf", shared / "official/catalogue-commission"]
    result = api.emission(**files, catalogue=both, traffic_per="period", output=tmp_path / "emission.csv")
    assert result.table["track_id"].nunique() == 592 - 6  # less the tunnels
    assert not warnings(caplog)
    assert not (tmp_path / "train_types.csv").exists()
