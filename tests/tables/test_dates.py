import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from windbn.base.arguments import named_as_flags
from windbn.tables.dates import parse_date
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table
from windbn.tables.timestamps import row_times


@pytest.mark.parametrize(
    "text",
    [
        "2016-03-14T00:00:00.000Z",
        "2016-03-14 05:30+05:30",
        "2016-03-13 19:00 EST",
        "2016-03-14 01:00 Europe/Berlin",
        "2016-03-13 24:00",
        "3/14/2016 12:00 AM",
        "3/13/16 12:00:00 PM -1200",
        "14. März 2016",
        "14-Mar-16",
        "Monday, March 14th, 2016",
        "Mon Mar 14 00:00:00 2016",
        "2016031400",
    ],
)
def test_spellings(text):
    assert str(parse_date(text)) == "2016-03-14T00:00:00"


@pytest.mark.parametrize("text", ["2015-02-29", "2016-13-01", "2016-03-14 25:00", "12.5", "", "3/4/2016", "00160314"])
def test_what_is_no_date_or_two_is_refused(text):
    with pytest.raises(wb.ArgumentError):
        parse_date(text)


@settings(max_examples=60)
@given(
    st.lists(st.datetimes(datetime.datetime(1900, 1, 1), datetime.datetime(2100, 1, 1)), min_size=1, max_size=20),
    st.sampled_from(["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%d %b %Y %I:%M:%S %p", "%Y%m%d%H%M%S"]),
)
def test_what_strftime_writes_comes_back(times, pattern):
    table = read_table([each.strftime(pattern) for each in times], TableOptions(date_order="dmy"))
    assert table.dates(table.columns[0]).tolist() == [each.replace(microsecond=0) for each in times]


def test_the_whole_column_settles_day_and_month():
    assert str(row_times(read_table(["3/4/2016", "13/4/2016"]))[0]) == "2016-04-03T00:00:00"
    assert str(row_times(read_table(["3/4/2016", "4/13/2016"]))[0]) == "2016-03-04T00:00:00"
    question = r"row 2.*2016-04-03 \(--date-order dmy\) or 2016-03-04 \(--date-order mdy\)"
    with named_as_flags(), pytest.raises(wb.DataError, match=question):
        row_times(read_table(["3/3/2016", "3/4/2016"]))


@pytest.mark.parametrize(
    "content",
    [
        "Date,Time,v\n2016-03-14,7:30 PM,1\n",
        "date,time,v\n20160314,1930,1\n",
        "#YY MM DD hh mm v\n2016 03 14 19 30 1\n",
        "stamp v\n2016-03-14 19:30 1\n",
    ],
)
def test_times_over_several_columns(folder, content):
    (folder / "t.txt").write_text(content)
    assert row_times(read_table("t.txt")).tolist() == [datetime.datetime(2016, 3, 14, 19, 30)]
