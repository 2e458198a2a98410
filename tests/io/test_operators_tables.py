"""Traffic as operators keep it gives the trains that it plainly means, or is refused with the cause."""

import csv

import numpy as np
import pandas as pd
import pytest
from workbooks import Shown, Struck, write

from railnoise_qgis.api import InputError
from railnoise_qgis.io.formats.layers import open_table
from railnoise_qgis.io.inputs.counts import read_counts

HEADER = ["track_id", "train", "speed", "day", "evening", "night"]
ROWS = [["up", "intercity", 160, 12, 4, 8], ["down", "tram", 80, 24, 8, 16], ["down", "metro", 60, 6, 2, 4]]
BOOKS = [".xlsx", ".xls", ".ods"]
N = None


def counted(change, header=HEADER):
    """The table with each count changed, given the count and the hours of its period."""
    return [header, *([*row[:3], *map(change, row[3:], (12, 4, 8))] for row in ROWS)]


HOURLY, YEARLY = counted(lambda n, hours: n / hours)[1:], counted(lambda n, _: 365 * n)[1:]
MPH = [[*row[:2], row[2] / 1.609344, *row[3:]] for row in ROWS]


def grouped(mark, end=""):
    return counted(lambda n, _: f"{365 * n:,}".replace(",", mark) + end)


def named(form):
    return [*HEADER[:3], *(form.format(name) for name in HEADER[3:])]


def save(folder, rows, form=",", **options):
    if form in BOOKS:
        return write(folder / f"t{form}", rows, **options)
    with (folder / "t.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=form).writerows(rows)
    return folder / "t.csv"


def read(source, per=None, **mapped):
    table = open_table("traffic", source, {"traffic": mapped})
    numbers = np.column_stack([table.numbers("speed"), read_counts(table, (7, 19, 23), per)[0]]).round(6).tolist()
    return [[a, b, *own] for a, b, own in zip(table.texts("track_id"), table.texts("train"), numbers, strict=True)]


def warnings(caplog):
    return " ".join(own.getMessage() for own in caplog.records if own.levelname == "WARNING")


LAYOUTS = {
    "clean": [HEADER, *ROWS],
    "unit row": [HEADER, [N, N, "km/h", "trains", "trains", "trains"], *ROWS],
    "unit row in brackets": [
        HEADER,
        ["[-]", "[-]", "[mph]", "[1/h]", "[1/h]", "[1/h]"],
        *([*a[:3], *b[3:]] for a, b in zip(MPH, HOURLY, strict=True)),
    ],
    "unit row with a label": [HEADER, ["Einheit", N, "km/h", "Züge/Jahr", "Züge/Jahr", "Züge/Jahr"], *YEARLY],
    "one unit for all counts": [HEADER, [N, N, N, "per hour", N, N], *HOURLY],
    "hours and units": [HEADER, [N, N, N, "07:00-19:00", "19-23 h", "23h-7h"], [N, N, "mph", N, N, N], *MPH],
    "units above": [[N, N, "mph", N, N, N], HEADER, *MPH],
    "heading above": [[N, N, N, "Trains per hour", N, N], HEADER, *HOURLY],
    "centred heading": [[N, N, N, N, "Aantal treinen per uur", N], HEADER, *HOURLY],
    "heading apart": [[N, N, N, "Trains per hour", N, N], [], HEADER, *HOURLY],
    "two rows": [[*HEADER[:3], "Trains par an", N, N], [N, N, N, *HEADER[3:]], *YEARLY],
    "two rows, few below": [["Line", N, N, *HEADER[3:]], [*HEADER[:3], N, N, N], *ROWS],
    "two rows and units": [[*HEADER[:3], "Trains", N, N], [N, N, "mph", *HEADER[3:]], *MPH],
    "names over two rows": [
        ["Track", "Train", "Speed", "Day", "Evening", "Night"],
        ["id", "type", "km/h", "trains", "trains", "trains"],
        *ROWS,
    ],
    "title": [["Zugzahlen pro Jahr, Strecke 4000"], [], HEADER, *YEARLY],
    "title with an adjective": [["Hourly train counts"], HEADER, *HOURLY],
    "title of a mean": [["Annual average daily traffic 2024"], ["Horaire annuel"], HEADER, *ROWS],
    "title of a mean per day": [["Trains per day, annual average"], HEADER, *ROWS],
    "facts above": [["Line:", "4000"], ["Unit:", "trains per hour"], HEADER, *HOURLY],
    "note of units": [HEADER, *HOURLY, [], ["All figures are trains per hour"]],
    "note of speeds": [HEADER, *MPH, ["Speeds in miles per hour"]],
    "notes": [HEADER, *ROWS, ["Source: the operator", "2024"], ["* provisional"], [], ["Stand", "01.03.2024"], ["SBB"]],
    "totals": [
        HEADER,
        ROWS[0],
        ["up", "Total", N, 12, 4, 8],
        *ROWS[1:],
        ["Summe down", N, N, 30, 10, 20],
        ["Total général", N, N, 42, 14, 28],
    ],
    "total first": [HEADER, ["Totaal", N, N, 42, 14, 28], *ROWS],
    "total without a name": [HEADER, *ROWS, [N, N, N, 42, 14, 28]],
    "subtotals without names": [HEADER, ROWS[0], [N, N, N, 12, 4, 8], *ROWS[1:], [N, N, N, 30, 10, 20]],
    "total of all trains": [HEADER, *ROWS, ["Total", "all", N, 42, 14, 28]],
    "total column": [[*HEADER, "Trains per day"], *([*row, sum(row[3:])] for row in ROWS)],
    "sections": [HEADER, ["Long distance"], ROWS[0], [], ["Local"], HEADER, *ROWS[1:]],
    "row of dashes": [HEADER, [N, N, "-", "-", "-", "-"], *ROWS, ["-----"]],
    "two languages": [HEADER, ["Gleis", "Zug", "Geschwindigkeit", "Tag", "Abend", "Nacht"], *ROWS],
    "title beside a heading": [["Line 4000", N, N, "Züge pro Stunde"], HEADER, *HOURLY],
    "title of a service": [["Hourly service"], [N, N, N, "Week 12", N, N], HEADER, *ROWS],
    "field of intervals": [[*HEADER, "Takt"], *([*row, "hourly"] for row in ROWS)],
    "French title": [["Ligne 12 - trafic horaire moyen"], HEADER, *HOURLY],
    "title borne out by the counts": [["Annual traffic 2023"], HEADER, *YEARLY],
    "British hours": [HEADER, [N, N, N, "7am-7pm", "7pm-11pm", "11pm-7am"], *ROWS],
    "legend": [HEADER, *ROWS, ["All tracks", N, N, 42, 14, 28], [], ["Legend"], ["IC", "Intercity"], ["12.03.2024"]],
    "ditto": [HEADER, *ROWS[:2], ["idem", *ROWS[2][1:]]],
    "per hour in names": [named("{}_per_hour"), *HOURLY],
    "tph in names": [named("tph {}"), *HOURLY],
    "slash in names": [named("{} trains/h"), *HOURLY],
    "yearly in names": [named("{} (annual)"), *YEARLY],
    "per week": counted(lambda n, _: 7 * n, named("{} (per week)")),
    "lengths of periods": [[*HEADER[:3], "day 12h", "evening (4 h)", "night_8h"], *ROWS],
    "unit in cells": counted(lambda n, hours: f"{n / hours}/h"),
    "field of units": [[*HEADER, "Einheit"], *([*row, "Züge/h"] for row in HOURLY)],
    "field of speed units": [[*HEADER, "unit"], [*MPH[0], "mph"], *([*row, "km/h"] for row in ROWS[1:])],
    "mph in the name": [[*HEADER[:2], "Speed mph", *HEADER[3:]], *MPH],
    "footnotes": counted(lambda n, hours: f"{n}{'¹' if hours == 4 else '*'}"),
    "French": [["Voie", "Type de train", "Vitesse (km/h)", "Jour", "Soirée", "Nuit"], *ROWS],
    "German": [["Gleis", "Zuggattung", "v max", "Züge Tag", "Züge Abend", "Züge Nacht"], *ROWS],
    "Dutch": [["Spoor", "Treintype", "Snelheid (km/u)", "Dag per uur", "Avond per uur", "Nacht per uur"], *HOURLY],
}


@pytest.mark.parametrize("form", [",", ";", *BOOKS, "frame"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_read_without_a_warning(tmp_path, caplog, layout, form):
    rows = LAYOUTS[layout]
    assert (
        read(
            pd.DataFrame(dict(enumerate(row)) for row in rows).sort_index(axis=1)
            if form == "frame"
            else save(tmp_path, rows, form)
        )
        == ROWS
    )
    assert not warnings(caplog)


@pytest.mark.parametrize("names", ["Q_{}_h", "N{}PerHour", "hourly_{}", "{}perhour", "{}_per_ho", "{} Züge pro Std."])
def test_a_mapped_name_states_its_unit(tmp_path, names):
    mapped = dict(zip(HEADER[3:], (names.format(own) for own in ("one", "two", "three")), strict=True))
    assert read(save(tmp_path, [[*HEADER[:3], *mapped.values()], *HOURLY]), **mapped) == ROWS


@pytest.mark.parametrize("form", [",", ";", "\t", ".xlsx"])
@pytest.mark.parametrize(("mark", "end"), [(".", ""), (",", ""), ("'", ""), ("\u202f", ""), (".", ",0"), (",", ".00")])
def test_yearly_thousands(tmp_path, caplog, form, mark, end):
    assert read(save(tmp_path, grouped(mark, end), form), "year") == ROWS
    assert not warnings(caplog)


def test_three_decimals_are_a_fraction_where_the_table_shows_it(tmp_path, caplog):
    assert read(save(tmp_path, [HEADER, ["a", "b", 80, "1,125", "0,5", 2]], "\t"))[0][3] == 1.125
    assert read(save(tmp_path, [HEADER, ["a", "b", 80, "1,125", 1, 2]], "\t"), "hour")[0][3] == 13.5
    assert read(save(tmp_path, [HEADER, ["a", "b", 80, 1.125, 1, 2]], ".xlsx"))[0][3] == 1.125
    assert read(save(tmp_path, counted(lambda n, _: f"{n:.3f}"))) == ROWS
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("rows", "per", "message"),
    [
        (grouped("."), None, "numbers such as 4.380 are read as fractions"),
        ([HEADER, ["a", "b", 80, 4.38, 730, 2.92]], "year", "small and not whole"),
        ([HEADER, *ROWS, ["Total", N, N, 50, 14, 28]], None, "is not the sum"),
        ([HEADER, *ROWS[:2], [N, *ROWS[2][1:]]], None, "that of the row above"),
        ([[*HEADER[:3], "day (6-22 h)", *HEADER[4:]], *ROWS], None, "counts from 6 to 22 h"),
        ([["Trains per hour"], HEADER, *ROWS], "period", "the table says 'Trains per hour'"),
        ([HEADER, *ROWS, ["Note: up to 4 trains per hour at the peak"]], None, "read as trains per period"),
        ([HEADER, *ROWS, ["Intercity trains run twice per hour"]], None, "read as trains per period"),
        ([HEADER, *ROWS, ["Speeds were converted from mph"]], None, "is read in km/h, but"),
        ([HEADER, *ROWS], "year", "84 trains a year in all"),
        ([[*HEADER, "night freight"], [*ROWS[0], 6]], None, "not used: night freight"),
        ([["Line speed 100 mph"], HEADER, *ROWS], None, "is read in km/h, but"),
        ([[*HEADER[:3], "day/h", *HEADER[4:]], *ROWS], None, "'evening' names no unit"),
    ],
)
def test_the_doubtful_is_named(tmp_path, caplog, rows, per, message):
    read(save(tmp_path, rows), per)
    assert message in warnings(caplog)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, [N, N, "km/h", "axles", "axles", "axles"], *ROWS], "'day axles' is not understood"),
        ([[N, N, N, "Trains in thousands"], HEADER, *ROWS], "is not understood"),
        ([named("{} (per hour)"), [N, N, N, "per year", N, N], *ROWS], "is not understood"),
        ([[*HEADER[:2], "speed (km/h)", *HEADER[3:]], [N, N, "mph"], *ROWS], "in km/h and in mph"),
        ([HEADER, ROWS[0], ["Freight trains per year"], *YEARLY[1:]], "which rows count trains per what"),
        ([HEADER, ROWS[0], ["a", "b", 80, "730*", 0, 0], ["* per year"]], "which rows count trains per what"),
        ([HEADER, *ROWS, ["down;tram;80;24;8;16"]], "row 5, field 'train'"),
        ([HEADER, ROWS[0], ["up", N, N, 12, 4, 8]], "row 3, field 'train'"),
        ([HEADER, ROWS[0], [], [*HEADER, "per"], [*HOURLY[1], "hour"]], "row 4, field 'speed'"),
        ([HEADER, ["a", "b", "80-100", 1, 1, 1]], "'80-100' is not a number"),
        ([HEADER, ["a", "b", 80, "12 wagons", 1, 1]], "'12 wagons' is not a number"),
        ([[N, N, N, "Now", N, N, "Later"], [*HEADER, *HEADER[3:]], [*ROWS[0], 1, 1, 1]], r"day \[Now\], day \[Later\]"),
    ],
)
def test_what_reads_in_two_ways_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path, rows, ".xlsx"))


def test_a_track_may_be_called_total(tmp_path):
    rows = [*ROWS, ["Total", "tram", 30, 1, 0, 0], ["Total: north siding to depot", "tram", 30, 2, 0, 0]]
    rows += [["siding", "all", 30, 5, 0, 0]]
    assert read(save(tmp_path, [HEADER, *rows])) == rows


def test_a_heading_per_day_is_not_overruled(tmp_path):
    with pytest.raises(InputError, match="names another unit"):
        read(save(tmp_path, [named("{} (per day)"), *ROWS]), "year")


def test_idling_under_its_own_heading(tmp_path):
    rows = [[*HEADER[:3], "Trains", N, N, "Idling", N, N], [N, N, N, *HEADER[3:] * 2], [*ROWS[0], "1:30", "30 min", 2]]
    trains, idling = read_counts(open_table("traffic", save(tmp_path, rows), {}), (7, 19, 23), None)
    assert (trains.tolist(), idling.tolist()) == ([[12, 4, 8]], [[1.5, 0.5, 2]])


@pytest.mark.parametrize("form", BOOKS)
class TestWorkbooks:
    def test_merged_headings_and_ids(self, tmp_path, caplog, form):
        rows = [[*HEADER[:3], "Trains per hour", N, N], [N, N, N, *HEADER[3:]], *HOURLY[:2], [N, *HOURLY[2][1:]]]
        assert read(save(tmp_path, rows, form, merged=["A1:A2", "B1:B2", "C1:C2", "D1:F1", "A4:A5"])) == ROWS
        assert not warnings(caplog)

    def test_a_count_merged_down(self, tmp_path, caplog, form):
        found = read(save(tmp_path, [HEADER, ROWS[0], [*ROWS[1][:5], N]], form, merged=["F2:F3"]))
        assert [row[5] for row in found] == [8, 8]
        assert "a merged cell counts in full" in warnings(caplog)

    def test_a_count_merged_across(self, tmp_path, form):
        with pytest.raises(InputError, match="row 2, field 'day': '16' is merged over several fields"):
            read(save(tmp_path, [HEADER, ["up", "tram", 80, 16, N, 2]], form, merged=["D2:E2"]))

    def test_an_error_is_no_empty_cell(self, tmp_path, form):
        with pytest.raises(InputError, match="row 2, field 'night': '#REF!' is not a number"):
            read(save(tmp_path, [HEADER, [*ROWS[0][:5], "#REF!"]], form))

    def test_a_formula_without_a_value(self, tmp_path, caplog, form):
        path = save(tmp_path, [HEADER, [*ROWS[0][:5], "=MAX(D2;E2)"]], form)
        if form == ".xls":
            read(path)
            assert "formulas without a value count as empty, in the rows 2" in warnings(caplog)
            return
        with pytest.raises(InputError, match=r"row 2, field 'night': '=.*' is a formula without a stored value"):
            read(path)

    def test_a_unit_in_the_number_format(self, tmp_path, form):
        rows = [[*row[:2], Shown(row[2], '0 "mph"'), *row[3:]] for row in MPH]
        assert read(save(tmp_path, [HEADER, *rows], form)) == ROWS

    def test_struck_rows(self, tmp_path, caplog, form):
        rows = [HEADER, ROWS[0], list(map(Struck, ROWS[1])), [*ROWS[2][:5], Struck(4)]]
        assert read(save(tmp_path, rows, form)) == [ROWS[0], ROWS[2]]
        assert "the rows 3 are struck through, and are left out" in warnings(caplog)
        assert "count like the others, in the rows 4" in warnings(caplog)

    def test_hidden_rows(self, tmp_path, caplog, form):
        assert read(save(tmp_path, [HEADER, *ROWS], form, hidden_rows=[3])) == ROWS
        assert "hidden rows count like the others: 1 row (3)" in warnings(caplog)

    def test_sheets_of_different_trains_add_up(self, tmp_path, caplog, form):
        sheets = {
            "Read me": [["Counted in March"]],
            "Main": [HEADER, ROWS[0]],
            "Local": [row[::-1] for row in (HEADER, *ROWS[1:])],
        }
        assert read(save(tmp_path, sheets, form)) == ROWS
        assert "the sheets Main, Local list different trains" in warnings(caplog)


@pytest.mark.parametrize(
    ("form", "formulas"),
    [
        (".xlsx", ["=E2*3", "=ROUND(F2/2.1,0)", "=SUM(D3:E3)/$F$4"]),
        (".ods", ["=[.E2]*3", "=[.F2]-4", "=SUM([.D3:.E3])/4"]),
    ],
)
def test_plain_formulas_are_worked_out(tmp_path, form, formulas):
    assert read(save(tmp_path, [HEADER, [*ROWS[0][:3], *formulas], *ROWS[1:]], form)) == ROWS


@pytest.mark.parametrize(
    "sheets",
    [
        {"A": [HEADER, *ROWS], "B": [HEADER, ROWS[0]]},
        {"Werktag": [HEADER, ROWS[0]], "Sonntag": [HEADER, ROWS[1]]},
        {"2024": [HEADER, ROWS[0]], "2040": [HEADER, ROWS[1]]},
        {"A": [HEADER, ROWS[0]], "B": [named("{} per hour"), HOURLY[1]]},
        {"A": [HEADER, ROWS[0]], "B": [["Trains per year"], HEADER, YEARLY[1]]},
    ],
)
def test_sheets_that_may_not_add_up_are_refused(tmp_path, sheets):
    with pytest.raises(InputError, match="Choose one"):
        read(save(tmp_path, sheets, ".xlsx"))


def test_no_sheet_is_left_out_without_a_word(tmp_path, caplog):
    sheets = {"A": [HEADER, *ROWS], "B": [HEADER, *ROWS], "C": [HEADER[1:], ROWS[0][1:]]}
    assert read(save(tmp_path, sheets, ".xlsx", hidden_sheets=["B"])) == ROWS
    assert "are left out: B, C" in warnings(caplog)


def test_a_file_is_read_by_its_content(tmp_path):
    assert read(save(tmp_path, [HEADER, *ROWS], "\t").rename(tmp_path / "export.xls")) == ROWS
    assert read(save(tmp_path, [HEADER, *ROWS], ".xlsx").rename(tmp_path / "export.csv")) == ROWS
    (tmp_path / "page.xls").write_text("<html><table></table></html>")
    with pytest.raises(InputError, match="Save it as XLSX or CSV"):
        read(tmp_path / "page.xls")


def test_a_stray_cell_far_off_is_refused_before_the_sheet_is_laid_out(tmp_path):
    with pytest.raises(InputError, match="cells, and the limit is"):
        read(save(tmp_path, [HEADER, *ROWS, *[[]] * 4000, [*[N] * 16000, "x"]], ".xlsx"))
