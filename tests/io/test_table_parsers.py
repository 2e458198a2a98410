"""The parsers of cells and layouts give back what was written, and meet anything else with a refusal of our own."""

import datetime
import math
import tempfile
import zoneinfo
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from helpers import seeded
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from workbooks import write

from railnoise_qgis.api import InputError
from railnoise_qgis.io.formats import clock, dates, formulas, numerals, rates, totals, weekdays
from railnoise_qgis.io.formats.layers import open_table
from railnoise_qgis.io.formats.times import read_times
from railnoise_qgis.io.inputs.counts import read_counts

many = settings(seeded, max_examples=150, suppress_health_check=list(HealthCheck))
HEADER = ["track_id", "train", "speed", "day", "evening", "night"]
PIECES = [*"0123456789.,:-+/ '%()*=#\"hkTe²½٣", "mph", "per ", "March", "2024", "pm", "Mo", "A1", "SUM(", "Hz"]
scraps = st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=8)
WORDS = [
    *HEADER,
    "time",
    "date",
    "x",
    "y",
    "event",
    "gain",
    "frequency",
    "wind_speed",
    "wind_direction",
    "days_per_week",
]
WORDS += [
    "",
    "",
    "",
    "Total",
    "per hour",
    "km/h",
    "4.380",
    "12",
    "125",
    "250",
    "500",
    "06:30",
    "04/03/24",
    "Note: a",
    "idem",
]
HEADERS = {
    "traffic": [HEADER, [*HEADER[:2], "time", "date", "days_per_week"]],
    "records": [["time", "wind_speed", "wind_direction"], ["date", "time", "wind_speed", "wind_direction"]],
    "gain": [["frequency", "gain"], ["", "125", "250", "500"]],
    "receivers": [["name", "x", "y", "height"]],
}


@many
@given(
    st.integers(0, 10**9),
    st.sampled_from([".,", ",.", "'.", " ,", "\u2019.", "\u202f,"]),
    st.sampled_from(["", " km/h", "*"]),
)
def test_a_number_comes_back(hundredths, marks, end):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert numerals.parse(text + end) == (hundredths / 100, end.strip(" *"), marks[1], False)


@many
@given(st.datetimes(datetime.datetime(1990, 1, 1), datetime.datetime(2060, 1, 1)), st.data())
def test_a_date_and_a_time_come_back(stamp, data):
    day = data.draw(
        st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%a %d %b %Y", "%B %d, %Y", "%d-%b-%y", "%Y%m%d"])
    )
    time = data.draw(st.sampled_from(["%H:%M", "%Hh%M", "%H.%M Uhr", "%I:%M %p", "%H:%M:%S", "%H%M"]))
    found = clock.parse(f"{stamp:{day} {time}}")
    assert found.hours == pytest.approx(stamp.hour + stamp.minute / 60)
    assert dates.readings([found.date]) == [{found.date: stamp.date()}]


@many
@given(st.lists(scraps, min_size=1, max_size=3))
def test_any_text_is_read_within_bounds_or_not_at_all(texts):
    assert all(own is None or 0 <= own.hours <= clock.LATEST for own in clock.parse_all(texts))
    for text in texts:
        assert (own := numerals.parse(text)) is None or not math.isnan(own.value)
        assert (band := numerals.band_in(text)) is None or band[1] >= 0
        assert (weekdays.days_in(text) or weekdays.WEEK) <= weekdays.WEEK
        assert (total := totals.total_in(text)) is None or total.days > 1
        assert {rates.rate_of(text), rates.rate_among(text)} <= {None, "", "period", "hour", "week", "month", "year"}
        assert (value := formulas.value_of(text, lambda *_: 2.0)) is None or math.isfinite(value)


@many
@given(st.sampled_from(list(HEADERS)), st.sampled_from(",;\t"), st.data())
def test_any_layout_is_read_or_refused(role, separator, data):
    header, cells = data.draw(st.sampled_from(HEADERS[role])), st.sampled_from(WORDS) | scraps
    full = st.lists(cells, min_size=len(header), max_size=len(header))
    rows = data.draw(st.lists(full | full | st.lists(cells, max_size=7), max_size=4))
    rows.insert(data.draw(st.integers(0, 2)), header)
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        Path(folder, "t.csv").write_text("\n".join(map(separator.join, rows)), "utf-8")
        table = open_table(role, Path(folder, "t.csv"), {})
        if role == "traffic" and len(table):
            assert np.isfinite(read_counts(table, (7, 19, 23), None)[0]).all()
        elif role == "records" and len(table):
            assert len(read_times(table, zoneinfo.ZoneInfo("UTC"), "utc", None)[0]) == len(table)


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
@settings(many, max_examples=25)
@given(st.data())
def test_a_damaged_workbook_is_read_or_refused(suffix, data):
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder, f"t{suffix}"), [HEADER, ["up", "tram", 80, 12, 4, 8]])
        content = bytearray(path.read_bytes())
        content[data.draw(st.integers(0, 9999)) % len(content)] ^= data.draw(st.integers(1, 255))
        path.write_bytes(content[: data.draw(st.sampled_from([None, None, 700]))])
        with suppress(InputError):
            assert len(open_table("traffic", path, {})) <= 1
