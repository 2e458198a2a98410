"""Shares, spectra, weather records and receivers, as people keep them."""

import zoneinfo

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from helpers import CRS, X0, Y0, lden, points, track, traffic
from workbooks import Shown, write

from railnoise_qgis import api
from railnoise_qgis.api import InputError
from railnoise_qgis.io.formats.layers import open_table
from railnoise_qgis.io.formats.times import read_times
from railnoise_qgis.io.inputs.measurements import number_events, read_spectra

BANDS, LEVELS = [125, 250, 500, 1000, 2000, 4000], [1, 2, 3, 4, 5, 6]


def saved(folder, text):
    (folder / "t.csv").write_text(text, "utf-8")
    return folder / "t.csv"


@pytest.mark.parametrize(
    "text", ["day,evening,night\n32%,5 %,1%", "day (%),evening,night\n32,1,1", "day;evening;night\n%;%;%\n32,0;1;1"]
)
def test_percentages(tmp_path, text):
    assert open_table("occurrence", saved(tmp_path, text), {}).numbers("day") == pytest.approx([0.32])


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_percent_cells_keep_their_meaning(tmp_path, suffix):
    path = write(tmp_path / f"t{suffix}", [["humidity", "share"], [Shown(0.7, "0%"), Shown(0.32, "0.0%")]])
    table = open_table("weather", path, {})
    assert [*table.numbers("humidity"), *table.numbers("share")] == pytest.approx([70, 0.32])


@pytest.mark.parametrize(
    "text",
    [
        "frequency,gain\n125 Hz,1\n250 Hz,2\n500,3 dB\n1 kHz,4\n2k,5\n4.000,6",
        "f (kHz);gain\n0,125;1\n0,25;2\n0,5;3\n1;4\n2;5\n4;6",
        "frequency;gain\n125;1\n250;2\n500;3\n1.000;4\n2.000;5\n4.000;6\nTotal;9",
        "125,250,500,1000,2000,4000\n1,2,3,4,5,6",
        "Bridge 7\nfrequency,125 Hz,250 Hz,500 Hz,1 kHz,2 kHz,4 kHz\ngain,1,2,3,4,5,6",
        "gain_125,gain_250,gain_500,gain_1k,gain_2k,gain_4k\ndB,dB,dB,dB,dB,dB\n1,2,3,4,5,6",
    ],
)
def test_a_spectrum(tmp_path, text):
    table = open_table("gain", saved(tmp_path, text), {})
    bands, levels = read_spectra(table, number_events(table)[0], "gain")
    assert (bands.tolist(), levels.tolist()) == (BANDS, [[LEVELS]])


@pytest.mark.parametrize(
    "rows",
    [
        [["event", "where", *BANDS], ["a", "Bridge", *LEVELS], ["a", "plain", *LEVELS[::-1]]],
        [["event", *(f"{own}_{b}" for own in ("bridge", "plain") for b in BANDS)], ["a", *LEVELS, *LEVELS[::-1]]],
        [["event", "bridge", *[None] * 5, "plain"], [None, *BANDS, *BANDS], ["a", *LEVELS, *LEVELS[::-1]]],
    ],
)
def test_two_spectra_with_bands_as_columns(tmp_path, rows):
    table = open_table("passbys", write(tmp_path / "t.xlsx", rows), {})
    assert read_spectra(table, number_events(table, "event")[0], "bridge", "plain")[1].tolist() == [
        [LEVELS],
        [LEVELS[::-1]],
    ]


def test_bands_must_say_which_level_they_hold(tmp_path):
    rows = [["event", "distance", "height", "speed", *BANDS], ["a", 7.5, 1.2, 80, *LEVELS]]
    with pytest.raises(InputError, match="'125' does not say which of leq, le it holds"):
        open_table("spectra", write(tmp_path / "t.xlsx", rows), {})
    assert (
        open_table("spectra", write(tmp_path / "t.xlsx", [["Leq in dB"], *rows]), {}).numbers("leq").tolist() == LEVELS
    )
    with pytest.raises(InputError, match="is A-weighted"):
        open_table("spectra", write(tmp_path / "t.xlsx", [[*[None] * 4, "Leq in dB(A)"], *rows]), {})


STAMPS = pd.date_range("2021-03-01", periods=72, freq="h")


def times(path):
    return list(read_times(open_table("records", path, {}), zoneinfo.ZoneInfo("UTC"), "utc", None)[0])


@pytest.mark.parametrize("form", ["m/d/yyyy h:mm", "dd.mm.yy", "hh:mm", "General"])
def test_records_with_date_cells(tmp_path, form):
    rows = [[Shown(44256 + k / 24, form), 3, 90] for k in range(72)]
    assert times(write(tmp_path / "t.xlsx", [["time", "wind_speed", "wind_direction"], *rows])) == list(STAMPS)


@pytest.mark.parametrize("form", ["h:mm", "General"])
def test_records_with_a_date_cell_and_a_time_cell(tmp_path, form):
    rows = [[Shown(44256 + k // 24, "d/m/yy"), Shown(k % 24 / 24, form), 3, 90] for k in range(72)]
    assert times(write(tmp_path / "t.xlsx", [["date", "time", "wind_speed", "wind_direction"], *rows])) == list(STAMPS)


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%a %d %b %Y %H:%M", "%d.%m.%y %H.%M Uhr"])
def test_records_with_typed_dates(tmp_path, form):
    text = "time,wind_speed,wind_direction\n" + "".join(f"{own:{form}},3,90\n" for own in STAMPS) + "Mean,3,90"
    assert times(saved(tmp_path, text)) == list(STAMPS)


def test_dates_that_a_spreadsheet_has_half_swapped(tmp_path):
    with pytest.raises(InputError, match="may begin with the day or with the month"):
        times(saved(tmp_path, "time,wind_speed,wind_direction\n2021-12-03 10:00,3,9\n13/03/2021 10:00,3,9"))


def test_units_of_records_under_the_header_or_in_names(tmp_path):
    def shares(header, scale):
        rows = "".join(f"{own},{scale * (1 + k % 5)},{70 * k % 360}\n" for k, own in enumerate(STAMPS))
        place = {"latitude": 48, "longitude": 2, "time_zone": "UTC", "record_clock": "utc"}
        api.occurrence(records=saved(tmp_path, header + rows), output=tmp_path / "out.csv", **place)
        return (tmp_path / "out.csv").read_text()

    plain = "time,wind_speed,wind_direction\n"
    assert shares(plain + "UTC,km/h,°\n", 3.6) == shares(plain, 1) != shares(plain, 3.6)
    assert shares("time,wind_speed_kmh,wind_direction\n", 3.6) == shares(plain, 1)


@pytest.mark.parametrize("form", ["csv", "xlsx", "frame", "degrees", "code"])
def test_receivers_as_a_table(tmp_path, caplog, form):
    given = points((0, 50), (30, 120), height=[1.5, 10.0])
    x, y = (getattr(given.to_crs({"degrees": 4326, "code": 32631}.get(form, CRS)).geometry, own) for own in "xy")
    names = {"degrees": ["Lon", "Lat"], "code": ["x (EPSG:32631)", "y"]}.get(form, ["Easting", "Northing"])
    frame = pd.DataFrame({"id": ["007", "b"], names[0]: x, names[1]: y, "Height (ft)": given["height"] / 0.3048})
    source = {"frame": frame, "xlsx": tmp_path / "r.xlsx"}.get(form, tmp_path / "r.csv")
    frame.to_excel(tmp_path / "r.xlsx", index=False, startrow=2)
    frame.to_csv(tmp_path / "r.csv", index=False, sep=";", decimal=",")
    with caplog.at_level("INFO"):
        api.levels(tracks=track(), traffic=traffic(), receivers=source, output=tmp_path / "out.gpkg")
    found = gpd.read_file(tmp_path / "out.gpkg")
    assert found["lden"].to_numpy() == pytest.approx(lden(receivers=given), abs=0.01)
    assert found["id"].tolist() == ["007", "b"]
    assert ("default: that of the tracks" in caplog.text) == (form not in ("degrees", "code"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"x,y\n{Y0},{X0}", "lies far from the tracks"),
        ("x,y\n3.0,46.5", "lies far from the tracks"),
        (f"name,x,y\na,{X0},{Y0 + 50}\nb,,", "line 3: it has no geometry"),
        ("name,height\na,4", "the table has no coordinates"),
    ],
)
def test_receivers_that_cannot_be_placed(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        lden(receivers=saved(tmp_path, text))


def test_coordinates_by_mapping_with_a_crs_beside_them_and_a_total(tmp_path):
    given = points((0, 50), (0, 90))
    moved = given.to_crs(32631).geometry
    rows = "".join(f"r,{own.x},{own.y}\n" for own in moved) + f"Total,{moved.x.sum()},{moved.y.sum()}"
    (tmp_path / "t.prj").write_text(moved.crs.to_wkt())
    found = lden(receivers=saved(tmp_path, "name,a,b\n" + rows), fields="receivers.x=a, receivers.y=b")
    assert found == pytest.approx(lden(receivers=given), abs=0.01)


def test_a_minus_behind_the_number(tmp_path):
    assert open_table("gain", saved(tmp_path, "frequency,gain\n125,1.5-\n250,2.-"), {}).numbers("gain").tolist() == [
        -1.5,
        2,
    ]


def test_the_z_of_a_table_is_an_elevation(tmp_path):
    found = lden(receivers=saved(tmp_path, f"x,y,z\n{X0},{Y0 + 50},12\n{X0},{Y0 + 50},2"))
    assert np.allclose(found, lden(receivers=points((0, 50), (0, 50), height=[12, 2])))
