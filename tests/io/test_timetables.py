"""A timetable gives the trains of an average day, however its times, dates and days are written."""

import pandas as pd
import pytest
from workbooks import Shown, write

from railnoise_qgis.api import InputError
from railnoise_qgis.io.formats.layers import open_table
from railnoise_qgis.io.inputs.counts import read_counts

HOURS = [6 + 59 / 60, 7, 18.75, 19, 24 + 1 / 6]  # two trains by day, one in the evening, two at night


def trains(source=None, **fields):
    source = source or pd.DataFrame({"track_id": "t", "train": "tram"} | fields)
    return pytest.approx(read_counts(open_table("traffic", source, {}), (7, 19, 23), None)[0].sum(axis=0).tolist())


def warnings(caplog):
    return " ".join(own.getMessage() for own in caplog.records if own.levelname == "WARNING")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
@pytest.mark.parametrize(
    ("form", "day"),
    [
        *((form, 0) for form in ("h:mm", "[h]:mm", "hh:mm:ss", "h:mm AM/PM", 'hh"h"mm', "General", "0.00")),
        *((form, 45355) for form in ("h:mm", "dd.mm.yyyy hh:mm", "m/d/yy", "d-mmm-yy h:mm", "General")),
    ],
)
def test_time_cells(tmp_path, caplog, suffix, form, day):
    rows = [["track_id", "train", "time"], *(["t", "tram", Shown(day + hour / 24 - 1e-9, form)] for hour in HOURS)]
    assert trains(write(tmp_path / f"t{suffix}", rows)) == [2, 1, 2]
    assert not warnings(caplog)


@pytest.mark.parametrize(
    "times",
    [
        [659, 700, 1845, 1900, 10],
        [6.59, 7.0, 18.45, 19.0, 0.1],
        [6.98, 7, 18.75, 19, 24.17],
        [6, 7, 18, 19, 0],
        ["6 h 59", "7 h", "18u45", "19.00 Uhr", "00:10 (+1)"],
        ["6.59 a.m.", "7am", "18:45½", "7 pm", "12:10 AM"],
        ["4 March 2024 06:59", "Mo., 04.03.24 07:00", "04-Mar-24 18:45", "4 mars 2024 à 19h00", "5. März 2024 00:10"],
    ],
)
def test_times_as_they_are_typed(caplog, times):
    assert trains(time=times) == [2, 1, 2]
    assert not warnings(caplog)


@pytest.mark.parametrize("times", [[0.25, 0.5], ["07:61"], ["noon"], ["2024-03-04 00:00:00", "2024-03-05 00:00:00"]])
def test_what_is_no_time_of_day(times):
    with pytest.raises(InputError, match="is not a time of day"):
        trains(time=times)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"])
@pytest.mark.parametrize("days", [1, 2, 7])
def test_service_days_run_past_midnight(caplog, days, form):
    times = [pd.Timestamp("2024-03-04") + pd.Timedelta(days=day, hours=hour) for day in range(days) for hour in HOURS]
    assert trains(time=[f"{own:{form}}" for own in times]) == [2, 1, 2]
    assert trains(time=[f"{own:%H:%M}" for own in times], date=[f"{own:{form}}" for own in times]) == [2, 1, 2]
    assert not warnings(caplog)


def test_a_train_that_is_early_once_does_not_shorten_the_timetable():
    assert trains(time=["2024-03-04 02:00", "2024-03-05 02:00", "2024-03-06 01:30"]) == [0, 0, 1]


@pytest.mark.parametrize("dates", [["Sun", "Sun", "Mon"], ["31/03", "31/03", "01/04"]])
def test_a_service_day_by_weekdays_or_without_a_year(dates):
    assert trains(time=["08:00", "20:00", "00:10"], date=dates) == [1, 1, 1]


def test_one_date_in_several_spellings():
    assert trains(time=["08:00"] * 3, date=["04.03.2024", "4.3.24", "2024-03-04"]) == [3, 0, 0]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mo-Fr", 5),
        ("Sat, Sun", 2),
        ("täglich", 7),
        ("lu-ve", 5),
        ("ma t/m vr", 5),
        ("Fr-Mo", 4),
        ("1111100", 5),
        ("135", 3),
        *((text, 5) for text in ("1-5", "1,2,3,4,5", "12345..", "M-F", "SX", "LMMJV--", "sauf sam, dim", "weekdays")),
        *((text, 2) for text in ("6-7", "6,7", "6+7", "MFO", "weekend")),
        *((text, 6) for text in ("täglich außer Sa", "daily except Sundays", "1-5,7")),
        ("Mo-Fr außer Mi", 4),
        ("MSX", 4),
        ("......7", 1),
    ],
)
def test_days_by_name(text, days):
    assert trains(time=["08:00"], Verkehrstage=[text]) == [days / 7, 0, 0]


@pytest.mark.parametrize(
    ("fields", "day", "message"),
    [
        ({"date": ["2024-03-04", "2024-03-08"]}, 1, "leaves out 3 days"),
        ({"runs": ["Mo-Fr", "Sa"]}, 2, "'runs' is not used"),
        ({"when": ["04/03/2024", "05/03/2024"]}, 2, "'when' is not used"),
        ({"days": [5, 2]}, 2, "'days' is not used"),
        ({"Anzahl": [2, 1]}, 2, "'Anzahl' is not used"),
        ({"time": ["2024-03-04 14:00", "2024-03-05 10:00"]}, 2, "fit into 1 day"),
        ({"time": ["2024-03-04T08:00Z", "2024-03-04T09:00Z"]}, 2, "are in UTC"),
    ],
)
def test_the_doubtful_is_named(caplog, fields, day, message):
    assert trains(**{"time": ["08:00", "09:00"]} | fields) == [day, 0, 0]
    assert message in warnings(caplog)


def test_a_train_without_a_date_among_several_days():
    with pytest.raises(InputError, match="has no date, though other rows do"):
        trains(time=["08:00"] * 3, date=["2024-03-04", "", "2024-03-05"])


def test_figures_among_codes_of_days():
    assert trains(time=["08:00", "23:30"], days_per_week=["12345", "6,7"]) == [5 / 7, 0, 2 / 7]
    assert trains(time=["08:00", "23:30"], days_per_week=["5", "3,5"]) == [5 / 7, 0, 0.5]
    with pytest.raises(InputError, match="'7' may be a number of days or a weekday"):
        trains(time=["08:00"] * 3, days_per_week=[1234567, 12345, 7])


@pytest.mark.parametrize("text", ["W", "werktags", "5-1", "Mo-"])
def test_days_that_are_not_clear(text):
    with pytest.raises(InputError, match="is neither a number nor days"):
        trains(time=["08:00"], days_per_week=[text])


def test_a_field_for_each_weekday(caplog):
    names = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
    ticks = {name: [int(name != "sunday"), int(name == "saturday")] for name in names}
    assert trains(time=["08:00", "23:30"], **ticks) == [6 / 7, 0, 1 / 7]
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("title", "rows", "day", "message"),
    [
        ("Trains per week", 7, 1, ""),
        ("Timetable for the week of 4 March", 7, 1, ""),
        ("All trains of one week", 1, 1 / 7, "read as the sum of 7 days"),
        ("Weekly timetable", 1, 1, "each row counts as a train on every day"),
        ("Horaires en semaine", 1, 1, ""),
    ],
)
def test_a_week_by_the_title(tmp_path, caplog, title, rows, day, message):
    path = write(tmp_path / "t.xlsx", [[title], ["track_id", "train", "time"], *[["t", "tram", "08:00"]] * rows])
    assert trains(path) == [day, 0, 0]
    assert message in warnings(caplog) if message else not warnings(caplog)


def test_timetables_under_titles(tmp_path):
    def blocks(first, second):
        rows = [[first], ["track_id", "train", "time"], ["t", "tram", "08:00"], [], [second], ["t", "tram", "23:30"]]
        return write(tmp_path / "t.xlsx", rows)

    assert trains(blocks("Monday to Friday", "Weekend")) == [5 / 7, 0, 2 / 7]
    with pytest.raises(InputError, match="several years or scenarios"):
        trains(blocks("Timetable 2024", "Timetable 2030"))
