"""What the readers of records tell their callers. All tables here are synthetic."""

import pandas as pd
import pytest

import windbn as wb
from windbn.base.arguments import named_as_flags
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table
from windbn.tables.records.log import COMPONENT, DATE, SYSTEM, read_dated_log
from windbn.tables.records.wind.record import ROLES, column_speeds, read_wind
from windbn.tables.records.wind.units import UnitAdvice


def table_of(columns, **options):
    return read_table(pd.DataFrame(columns), TableOptions(**options))


def test_a_table_keeps_the_users_choice_of_columns():
    table = table_of({"a": [4, 5, 7], "b": [1, 2, 6]}, column="b")
    assert read_wind(table, table.chosen_columns(ROLES), None, None).speeds.tolist() == [1, 2, 6]


@pytest.mark.parametrize(
    ("advice", "words"), [(UnitAdvice.ARGUMENT, "`unit`"), (UnitAdvice.HEADING, "in the header, as in")]
)
def test_the_caller_says_where_a_user_can_state_the_unit(advice, words):
    table = table_of({"speed": [4] * 8, "speed (Bft)": [4] * 8, "speed (m/s)": range(100, 108)})
    unlabelled, beaufort, too_fast = table.columns
    (note,) = column_speeds(table, unlabelled, advice=advice).notes
    assert note.code == "unit-assumed"
    assert words in note.text
    for column in (beaufort, too_fast):
        with pytest.raises(wb.DataError, match=words):
            column_speeds(table, column, advice=advice)


def test_a_note_quotes_an_error_about_the_times_without_the_tables_name():
    table = table_of({"date": ["2020-01-01", "2020-01-02", "soon"], "speed (m/s)": [4, 5, 7]})
    (note,) = read_wind(table, {}, None, None).notes
    assert note.code == "times-not-read"
    assert "or gaps: row 3, column 'date': 'soon' is not a date." in note.text


def test_a_log_notes_what_it_assumed_in_the_users_own_terms():
    table = table_of({"date": ["3/4/2020", "5/4/2020"], "turbine": ["A", "B"]}, date_order="dmy")
    found = table.assign([DATE, SYSTEM, COMPONENT], None)
    log = read_dated_log(table, found, since="1/4/2020")
    assert (log.since, log.until, log.turbines) == ("2020-04-01", "2020-05-01", 2)
    assert [note.code for note in log.notes] == ["window-assumed", "fleet-assumed"]
    assert log.notes[0].text.endswith("give `until`.")
    with named_as_flags(), pytest.raises(wb.ArgumentError, match=r"^--until: 'soon' is not a date"):
        read_dated_log(table, found, until="soon")


def test_the_first_wrong_row_is_refused():
    table = table_of({"age": [5, -1, -2]})
    (column,) = table.columns
    table.refuse_rows(table.numbers(column) > 9, column, "is too old.")
    with pytest.raises(wb.DataError, match=r"^the data, row 2, column 'age': is negative\.$"):
        table.refuse_rows(table.numbers(column) < 0, column, "is negative.")
