"""What stands around the numbers: legends, rows of heights, units in cells and serial dates. All data are synthetic."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import windbn as wb
from tests.support.cases import TABLES
from windbn.tables import legend
from windbn.tables.options import TableOptions
from windbn.tables.reading import TextFile, read_table
from windbn.tables.records.times import DurationUnits
from windbn.tables.timestamps import row_times, time_columns

AGES = "time,status|410,F|655,F|820,F|990,S"
SPEEDS = "date,speed,dir|2022-03-01,6.7,113|2022-03-02,14.6,120|2022-03-03,9.5,130"
ROWS = "|2022-03-01 00:00,2.6,3.2|2022-03-01 01:00,3.2,4.0|2022-03-01 02:00,4.7,5.9"


def table_of(lines, **options):
    return read_table(TextFile("t.csv", lines.replace("|", "\n").encode() + b"\n"), TableOptions(**options))


def hours_in(table):
    """Return the first column in hours."""
    return DurationUnits.of(table, table.columns[:1], "h").read(table, table.columns[0]).tolist()


def warnings_of(table):
    return [note.text for note in table.notes if note.is_warning]


@pytest.mark.parametrize(
    ("line", "hours"),
    [
        ("All times in days", 24),
        ("# Alle Zeiten in Tagen", 24),
        ("Unit,days", 24),
        ("Gearbox lives (months)", 730),
        ("Durées en années", 8760),
        ("Время в днях", 24),
        ("Days to failure", 24),
        ("time = days since commissioning; status = F or S", 24),
        ("Times in thousands of hours", 1000),
        ("time: age in 0.1 years|repair: in hours", 876),
    ],
)
@pytest.mark.parametrize("layout", ["{line}|{table}", "{table}||# {line}"])
def test_a_line_gives_the_unit_of_time(line, hours, layout):
    table = table_of(layout.format(line=line, table=AGES))
    assert hours_in(table)[0] == pytest.approx(410 * hours)
    assert [note.code for note in table.notes] == ["unit-from-legend"]


@pytest.mark.parametrize(
    "line",
    [
        "5 years of data from 12 turbines",
        "Twenty years of data",
        "Exported 2020-01-01 10:30 h",
        "Time zone: UTC",
        "Failures per year",
        "Turbine(s) at site A",
        "Table 3 (a)",
        "Observation period in days: 1400",
        "Inspected after 1000 hours",
    ],
)
def test_other_lines_say_nothing(line):
    table = table_of(f"{line}|{AGES}")
    assert DurationUnits.of(table, table.columns[:1], None).unit is None
    assert not table.notes


@pytest.mark.parametrize(
    ("lines", "unit", "words"),
    [
        (f"Repair times in hours|{AGES}", None, "but line 1 names hours. That was not applied"),
        (f"Times in days|Ages in hours|{AGES}", None, "days and line 2 names hours"),
        ("All times in days|" + AGES.replace("time", "time (h)"), "h", "read in h, but line 1 names days"),
        ("time,status|12:30,F|08:00,F|05:00,S", "h", "read as durations"),
    ],
)
def test_a_doubt_about_the_unit_of_time_is_a_warning(lines, unit, words):
    table = table_of(lines)
    assert DurationUnits.of(table, table.columns[:1], None).unit == unit
    (warning,) = warnings_of(table)
    assert words in warning


@pytest.mark.parametrize("fit", [wb.fit_life, wb.fit_growth])
def test_the_fits_take_a_unit_from_a_line(fit, tmp_path):
    (tmp_path / "t.csv").write_text("All times in days\ntime\n410\n655\n820\n990\n")
    result = fit(tmp_path / "t.csv")
    assert result.time_unit == "day"
    assert any("line 1 gives the unit" in note for note in result.notes)


@pytest.mark.parametrize(
    ("line", "unit", "is_warned"),
    [
        ("# speed = Hourly mean wind speed (in 0.1 m/s)", "0.1 m/s", False),
        ("24-28 speed : wind speed in tenths of a knot", "0.1 knot", False),
        ("speed:  -  10 minutes mean (kt)", "kt", False),
        ("speed: mean wind (m/s x 10)", "0.1 m/s", False),
        ("Windgeschwindigkeit in km/h", "km/h", False),
        ("Units,mph|Units,deg", "mph", False),
        ("Wind speed and gust in knots", "knots", False),
        ("Gusts in knots", None, True),
        ("Units,mph|Units,m/s", None, True),
        ("Mean of the month: 12.3 mph", None, True),
        ("speed = mean wind (m/s), scaling factor 10", "m/s", True),
        ("Calms are below 0.5 m/s", None, False),
        ("dir = direction of winds above 3 knots", None, False),
    ],
)
def test_a_line_gives_the_unit_of_speed_or_a_warning(line, unit, is_warned):
    table = table_of(f"{line}||{SPEEDS}")
    column = table.columns[1]
    stated = legend.stated_unit(table, column, legend.SPEED, column.unit, is_given=False)
    assert (column.unit or stated, bool(warnings_of(table))) == (unit, is_warned)


def test_a_legend_describes_its_columns():
    table = read_table(TABLES / "unit_in_legend.csv")
    assert [column.description for column in table.columns] == ["00 to 00 utc", "Mean Wind Speed (kt)"]
    assert [row.line for row in table.above] == [1, 3, 4]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("variable,ws,ws|height,10,60|time,,", ["time", "ws at 10 m", "ws at 60 m"]),
        ("height,10,60|time,ws,ws", ["time", "ws at 10 m", "ws at 60 m"]),
        ("time,ws,|height,10,60", ["time", "ws at 10 m", "ws at 60 m"]),
        ("time,ws,ws|,10,60", ["time", "ws at 10 m", "ws at 60 m"]),
        ("time,ws,wd|,m/s,deg|,80 m,78 m", ["time", "ws at 80 m", "wd at 78 m"]),
        ("time,ws,wd|Höhe,80,78|,m/s,deg", ["time", "ws at 80 m", "wd at 78 m"]),
        ("time,ws,wd|Height (ft),100,100", ["time", "ws at 30.48 m", "wd at 30.48 m"]),
        ("time,ws,ws|sensor,1,2", ["time", "ws 1", "ws 2"]),
        ("time,a,b|Yükseklik,10,60", ["time", "a", "b"]),
        ("time,WS,WS|TS,m/s,m/s|,Max,Avg", ["time", "WS Max", "WS Avg"]),
    ],
)
def test_further_rows_of_the_header_are_no_data(header, names):
    table = table_of(header + ROWS)
    assert [column.name for column in table.columns] == names
    assert table.numbers(table.columns[2]).tolist() == [3.2, 4.0, 5.9]


def test_a_first_row_with_a_faulty_date_stays_data():
    assert len(table_of("time,a,b|unknown,4.6,5.1" + ROWS)) == 4


def test_the_case_of_a_row_of_heights():
    for choice in [{"height": 60}, {"column": "3"}]:
        result = wb.fit_wind(TABLES / "height_row.csv", **choice)
        assert (result.scale, result.shape) == pytest.approx((7.9705, 2.7522), rel=1e-3)


def test_a_level_of_heights_describes_a_frames_columns():
    columns = pd.MultiIndex.from_tuples([("ws", 10), ("ws", 60)], names=["variable", "height"])
    table = read_table(pd.DataFrame([[1.0, 2.0]], columns=columns))
    assert [(each.name, each.description) for each in table.columns] == [
        ("ws 10", "ws at 10 m"),
        ("ws 60", "ws at 60 m"),
    ]


@pytest.mark.parametrize(
    ("lines", "hours"),
    [
        ("410 days|2 years|36 h", [9840, 17520, 36]),
        ("Operating time|120 h|340h|0", [120, 340, 0]),
        ("Dauer;Status|1.410,5 Std.;F|20 Tage;F|1.200 h;S", [1410.5, 480, 1200]),
        ("t,s|3y 2m,F|5h 30m,F|1 day and 2 hours,S", [27740, 5.5, 26]),
        ('t,s|0 days 05:00:00,F|"1 day, 2:00:00",F|0:30:00,F', [5, 26, 0.5]),
        ("t,s|P410D,F|PT5H30M,F|P1Y2M,S", [9840, 5.5, 10220]),
        ("time,s|123:30,F|9840:00:00,F|05:00,S", [123.5, 9840, 5]),
        ("downtime,date|05:30,2020-01-01|00:15,2020-02-01", [5.5, 0.25]),
        ("time (1000 h),s|2,F|5 days,F|7,S", [2000, 120, 7000]),
        ("time (h),s|5 days,F|120,F|7,S|9,S", [120, 120, 7, 9]),
        ('t,s|"1 day, 0:00:00",F|0:30:00,F|1:00:00,F', [24, 0.5, 1]),
        ("Age Status|410 h F|2 days F|300 h S", [410, 48, 300]),
        ("Operating hours Event|7072 0|3300 1|5329 1", [7072, 3300, 5329]),
        ("Hours Event Count|2000 1 1|1900 1 1|2100 0 2|1850 1 1", [2000, 1900, 2100, 1850]),
    ],
)
def test_durations_are_read(lines, hours):
    table = table_of(lines)
    assert hours_in(table) == pytest.approx(hours)
    assert not warnings_of(table)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("t,s|120,F|5 days,F|7 days,S", "line 2.*'120' has no unit"),
        ("t,s|5 days,F|2d 5m,F|7 days,S", "line 3.*not a number"),
        ("t,s|5 days,F|12 kt,F|7 days,S", "line 3.*not a number"),
        ("t,s|unknown,F|5 days,F|7 days,F", "line 2.*not a number"),
        ("t,s|5 kt,F|12 kt,F|7 kt,S", "holds speeds"),
        ("t,s|5 days,F|-1 days +23:00:00,F|7 days,S", "line 3.*negative"),
        ("t (min),s|5:30,F|2:10,F|7:00,S", "line 2.*not a number"),
        ('t,s|"1,200 h",F|"2,500 h",F', "Say which"),
        ("time,date|05:30,2020-01-01|00:15,2020-02-01", "If it is a duration"),
    ],
)
def test_a_doubtful_duration_is_refused(lines, message):
    with pytest.raises(wb.DataError, match=message):
        hours_in(table_of(lines))


def test_speeds_in_several_units_are_converted():
    table = table_of("wind|5.2 m/s|36 km/h|3 m/s|10 kt")
    assert table.columns[0].unit == "m/s"
    assert table.numbers(table.columns[0]) == pytest.approx([5.2, 10, 3, 18520 / 3600])


def test_a_name_that_was_cut_at_its_space_is_a_warning():
    assert "more names" in warnings_of(table_of("Failure Time Event|7072 0|3300 1|5329 1"))[0]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 10**9), min_size=2, max_size=8))
def test_every_spelling_of_pandas_durations_gives_the_same(seconds):
    durations = pd.to_timedelta(seconds, unit="s")
    spellings = [map(str, durations), map(str, durations.to_pytimedelta()), (each.isoformat() for each in durations)]
    texts = [pd.DataFrame({"duration": list(each), "s": "F"}).to_csv(index=False) for each in spellings]
    for table in [read_table(durations), *map(table_of, texts)]:
        assert hours_in(table) == pytest.approx(np.array(seconds) / 3600)


def test_the_case_of_durations(tmp_path):
    frame = pd.read_csv(TABLES / "durations.csv")
    frame["duration"] = pd.to_timedelta(frame["duration"])
    book = openpyxl.Workbook()
    for row in [("duration", "event"), *((time.to_pytimedelta(), event) for time, event in frame.values)]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    for source, unit in [(TABLES / "durations.csv", None), (frame, None), (tmp_path / "t.xlsx", "day")]:
        result = wb.fit_life(source, distribution="weibull", time_unit=unit)
        assert result.time_unit == "day"
        assert result.parameters == pytest.approx({"scale": 1232.95, "shape": 2.2999}, rel=1e-3)


def test_the_case_of_single_spaces():
    table = read_table(TABLES / "spaces.txt")
    assert [table.numbers(column).sum() for column in table.columns] == [25449, 3, 6]


@pytest.mark.parametrize(
    ("lines", "times"),
    [
        ("Datum;ws|43831,00694;4,2|43831,01389;5,1", ["2020-01-01T00:10", "2020-01-01T00:20"]),
        ("fecha,ws|43831,4|2020-01-02,5|43833,6", ["2020-01-01", "2020-01-02", "2020-01-03"]),
        ("time,ws|43831,4|43831.25,5|43831.5,6", ["2020-01-01", "2020-01-01T06", "2020-01-01T12"]),
        ("Data,Ora,ws|43831,10:00,4|43832,11:00,5", ["2020-01-01T10", "2020-01-02T11"]),
    ],
)
def test_serial_dates_are_read_with_a_note(lines, times):
    table = table_of(lines)
    assert row_times(table).tolist() == np.array(times, dtype="M8[s]").tolist()
    assert time_columns(table) == list(table.columns[:-1])
    assert [note.code for note in table.notes] == ["serial-dates"]


@pytest.mark.parametrize("heading", ["time", "age at date", "hours to date", "end", "installed power"])
def test_ages_stay_ages(heading):
    table = table_of(f"{heading},s|43000,F|44000,F|45000,S")
    assert table.numbers(table.columns[0]).tolist() == [43000, 44000, 45000]


def test_serial_numbers_that_are_not_read_get_a_note():
    table = table_of("time,ws|43831,4|43832,5|43833,6")
    assert row_times(table) is None
    assert [note.code for note in table.notes] == ["times-not-read"]


def test_dates_beside_serial_dates_and_chosen_ones_are_read():
    for table in [table_of("installed,removed|42370,42736"), table_of("a,b|1,42736", column="date=b")]:
        assert str(table.dates(table.columns[1])[0]) == "2017-01-01T00:00:00"


def test_a_workbook_says_that_it_counts_from_1904(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in [("date", "ws"), (42369, 4.2), (42370, 5.1)]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    expected = datetime.datetime(1904, 1, 1) + datetime.timedelta(42369)
    assert row_times(read_table(tmp_path / "t.xlsx"))[0] == np.datetime64(expected)


def test_percentages_show_the_separator():
    table = table_of("wind speed,time|0 to 1,1.26%|1 to 2,4.03%|2 to 3,6.5%")
    assert table.texts(table.columns[1]) == ["1.26%", "4.03%", "6.5%"]
