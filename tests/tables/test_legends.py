"""Factors in a legend, and legends on a workbook's other sheets. All data are synthetic."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from windbn.tables.options import TableOptions
from windbn.tables.reading import TextFile, read_table
from windbn.tables.records.times import DurationUnits
from windbn.tables.records.wind.units import UnitAdvice, unit_of

AGES = "time,status|410,F|655,F|820,F|990,S"
SPEEDS = "speed,dir|6.7,113|14.6,120|9.5,130"
KNOT = 1852 / 3600


def table_of(lines):
    return read_table(TextFile("t.csv", lines.replace("|", "\n").encode() + b"\n"))


def warnings_of(table):
    return " ".join(note.text for note in table.notes if note.is_warning)


def first_hours(table):
    """Return the first cell in hours, and the warnings."""
    column = table.columns[0]
    return DurationUnits.of(table, [column], "h").read(table, column)[0], warnings_of(table)


def speed_size(table, advice=UnitAdvice.ARGUMENT):
    """Return the size in m/s of the first column's unit, and the warnings."""
    return unit_of(table, table.columns[0], None, advice, [])[1], warnings_of(table)


@pytest.mark.parametrize("unit", ["10^3 hours", "1e3 h", "10³ h", "Tsd. Stunden"])
def test_a_power_of_ten_is_applied(unit):
    assert first_hours(table_of(f"# time in {unit}|{AGES}")) == (410_000, "")


@pytest.mark.parametrize(
    ("lines", "size"),
    [
        (f"# speed,mean wind speed,0.1 m/s|{SPEEDS}", 0.1),
        (f"# speed: wind speed in 10^-1 m/s|{SPEEDS}", 0.1),
        (f"# Vitesse en nœuds|{SPEEDS}", KNOT),
        (f"# Prędkość w węzłach|{SPEEDS}", KNOT),
        (SPEEDS.replace("speed", "speed[unit=knots]"), KNOT),
        (f"# speed: mean wind speed (10 min)|# Map scale 1:1000|# Units: metric|{SPEEDS}", 1),
    ],
)
def test_units_of_speed(lines, size):
    assert speed_size(table_of(lines)) == (pytest.approx(size), "")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (f"# time in tens of hours|{AGES}", "line 1 says 'in tens of hours'"),
        (f"Ages in million hours|{AGES}", "in million hours"),
        (f"# time in units of 500 hours|{AGES}", "500 hours"),
        (f"# All values x 1000|{AGES}", "x 1000"),
        (AGES.replace("time", "time (10 h)"), "its heading says '10 h'"),
        (f"# Data updated in 2 days.|# Power in kW x 1000|# Data on a grid of 50 x 100 m|{AGES}", None),
    ],
)
def test_any_other_factor_of_time_is_warned_of(lines, words):
    hours, warning = first_hours(table_of(lines))
    assert hours == 410
    assert words in warning if words else not warning


@pytest.mark.parametrize("line", ["Scale factor: 0.1", "speed in 0.5 m/s", "Wind speed x 10", "Units: English"])
def test_a_doubt_about_speeds_names_only_an_argument_that_the_user_has(line):
    assert "give it with `unit`" in speed_size(table_of(f"# {line}|{SPEEDS}"))[1]
    assert speed_size(table_of(f"# {line}|{SPEEDS}"), UnitAdvice.HEADING)[1].endswith("the column's heading.")


@pytest.mark.parametrize(
    ("other_sheet", "size", "words"),
    [
        ([("Column", "Meaning", "Unit"), ("speed", "Mean wind speed", "kt")], KNOT, None),
        ([("All wind speeds are in knots",)], 1, "line 1 of the sheet 'Other' names knots"),
        ([("speed (kt)", "dir"), (12, 90), (15, 100)], 1, None),
    ],
)
def test_a_legend_on_another_sheet(other_sheet, size, words, tmp_path):
    book = openpyxl.Workbook()
    for title, rows in {"Data": [("speed", "dir"), (6.7, 113), (9.5, 130)], "Other": other_sheet}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    found, warning = speed_size(read_table(tmp_path / "t.xlsx", TableOptions(sheet="Data")))
    assert found == pytest.approx(size)
    assert words in warning if words else not warning


def test_a_faulty_first_row_is_not_taken_for_names_in_silence():
    rows = "|17000,tooth|21000,bearing|26000,bearing"
    assert "looks like data" in warnings_of(table_of("about 11000,bearing" + rows))
    assert not warnings_of(table_of("hours,bearing" + rows))


def test_a_time_span_of_dot_net():
    assert first_hours(table_of("time,status|410.05:30:00,F|12.00:00:00,S")) == (pytest.approx(410 * 24 + 5.5), "")


def test_rows_are_chosen_by_a_number_of_single_precision():
    frame = pd.DataFrame({"code": np.float32([1.1, 2.2, 1.1])})
    assert len(read_table(frame, TableOptions(where="code=1.1"))) == 2
