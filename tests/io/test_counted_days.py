"""Counts give the trains of an average day, whatever days their rows and titles stand for."""

import pytest

from railnoise_qgis.api import InputError
from railnoise_qgis.io.formats.layers import open_table
from railnoise_qgis.io.inputs.counts import read_counts

HEADER = "track_id;train;day;evening;night"


@pytest.fixture
def day(tmp_path):
    """The trains by day in a table of these lines."""

    def read(*lines, per=None):
        (path := tmp_path / "t.csv").write_text("\n".join(lines), "utf-8")
        return pytest.approx(read_counts(open_table("traffic", path, {}), (7, 19, 23), per)[0][:, 0].sum())

    return read


def labelled(heading, counts):
    return [f"{HEADER};{heading}", *(f"a;tram;{number};0;0;{label}" for label, number in counts.items())]


def titled(counts):
    return [line for title, number in counts.items() for line in (title, HEADER, f"a;tram;{number};0;0", "")]


def warnings(caplog):
    return " ".join(own.getMessage() for own in caplog.records if own.levelname == "WARNING")


@pytest.mark.parametrize(
    ("lines", "trains"),
    [
        (labelled("date", {f"2024-03-0{k}": 10 * k for k in range(1, 8)}), 40),
        (labelled("Betriebstag", {"01.03.2024": 10, "02.03.2024": 30}), 20),
        ([*labelled("date", {"1.3.24": 10, "2.3.24": 30}), "b;tram;5;0;0;9.4.24"], 25),
        (["Trains in March 2024", *labelled("date", {"1.3.24": 10, "2.3.24": 30})], 20),
        (labelled("day_type", {"Mon-Fri": 70, "Sat": 14, "Sun": 7}), 53),
        (labelled("days_per_week", {"Mon-Fri": 70, "Sat, Sun": 7}), 52),
        (labelled("Art", {"Werktag": 70, "Samstag": 14, "Sonn- und Feiertag": 7}), 53),
        (labelled("Art", {"Werktag": 70, "Sonntag": 7}), 61),
        (["Trains per year", *labelled("day_type", {"Mon-Fri": 3650, "Weekend": 730})], 12),
        (titled({"Daily trains on weekdays": 70, "Saturdays": 14, "Sundays and holidays": 7}), 53),
        (titled({"Northbound 2024": 10, "Southbound 2024": 20})[:-1], 30),
        *((labelled(own, {"2024": 10, "2026": 20}), 30) for own in ("train number", "id", "Baujahr")),
        *((labelled(own, {"A": 10, "B": 20}), 30) for own in ("direction", "operator", "Richtung")),
        (labelled("way", {"up": 10, "down": 20}), 30),
    ],
)
def test_rows_count_for_their_days(day, caplog, lines, trains):
    assert day(*lines) == trains
    assert not warnings(caplog)


@pytest.mark.parametrize(
    "lines",
    [
        labelled("year", {2023: 10, 2030: 20}),
        labelled("scenario", {"base": 10, "high": 20}),
        labelled("state", {"current": 10, "forecast": 20}),
        labelled("date", {"2023-01-01": 10, "2030-01-01": 20}),
        titled({"Fahrplan 2024": 10, "Prognose 2030": 20}),
    ],
)
def test_years_and_scenarios_are_refused(day, lines):
    with pytest.raises(InputError, match=r"several years or scenarios.*Keep the rows of one"):
        day(*lines)


@pytest.mark.parametrize(
    ("lines", "trains", "message"),
    [
        (labelled("service_date", {"2024-13-45": 10, "2024-01-01": 20}), 30, "differ in the field 'service_date'"),
        (labelled("survey", {"A": 10, "B": 20}), 30, "differ in the field 'survey': 'A', 'B'"),
        (titled({"Freight, low": 10, "Freight, high": 20}), 30, "differ in their titles"),
        ([*labelled("year", {2023: 10}), "a;metro;5;0;0;2030"], 15, "differ in the field 'year'"),
        (labelled("day_type", {"Mon-Fri": 60, "Sat": 6}), 51, "cover only 6 days"),
        (labelled("day_type", {"Mon-Fri": 7, "Mon-Sun": 7}), 12, "differ in the field 'day_type'"),
        ([*labelled("date", {"1.3.24": 10, "2.3.24": 30}), "b;tram;4;0;0;1.3.24"], 22, "lack some of the dates"),
        (labelled("remark", {"per hour": 1, "": 2}), 14, "holds for no other row"),
    ],
)
def test_doubtful_rows_are_named(day, caplog, lines, trains, message):
    assert day(*lines) == trains
    assert message in warnings(caplog)


@pytest.mark.parametrize(
    ("title", "number", "trains", "message"),
    [
        ("Total number of trains in 2023", 730, 2, ""),
        ("Total no. of trains run in 2023", 730, 2, ""),
        ("Total trains 2023", 730, 730, "not read as the sum of 365 days"),
        ("Trains in 2023", 3650, 10, ""),
        ("Total trains counted over 28 days", 56, 2, ""),
        ("Total trains from 01.03.2024 to 14.03.2024", 28, 2, ""),
        ("Unit: tph", 2, 24, ""),
        ("Trains per year, in thousands", 7.3, 20, ""),
        ("Counted over 4 weeks", 56, 2, "sum of 28 days"),
        ("Circulations du mois de mars 2024", 62, 2, "sum of 31 days"),
        ("Q1 2024 (91 days)", 182, 2, "sum of 91 days"),
        ("Train pairs per day", 20, 40, "two trains"),
        ("Zugpaare pro Tag", 20, 40, "two trains"),
        ("Trains in 2030", 40, 40, "not read as the sum of 365 days"),
        ("Counted over 28 days", 40.5, 40.5, "not read as the sum of 28 days"),
        *(
            (title, 40, 40, "")
            for title in (
                "Timetable 2024",
                "Counted in March 2024",
                "Average trains over 28 days",
                "Trains per day in March 2024",
                "Trains valid from 10.12.2023 to 14.12.2024",
                "Source: train counts of 2023",
                "Note: 2 train pairs are diesel",
                "Tonnage in thousands",
            )
        ),
    ],
)
def test_a_title_says_what_is_counted(day, caplog, title, number, trains, message):
    assert day(*titled({title: number})) == trains
    assert message in warnings(caplog) if message else not warnings(caplog)


def test_the_option_wins_over_a_sum(day, caplog):
    assert day(*titled({"Total trains over 28 days": 56}), per="period") == 56
    assert "not read as the sum of 28 days" in warnings(caplog)


@pytest.mark.parametrize("title", ["Train pairs", "Total trains over 28 days"])
def test_a_title_for_some_rows_is_refused(day, title):
    with pytest.raises(InputError, match=f"the table says '{title}'"):
        day(HEADER, "a;metro;1;0;0", "", *titled({title: 56}))


@pytest.mark.parametrize(("remark", "trains"), [("per hour", 24), ("2 per hour", 2), ("hourly", 2)])
def test_a_remark_names_the_unit(day, remark, trains):
    assert day(*labelled("remark", {remark: 2})) == trains
