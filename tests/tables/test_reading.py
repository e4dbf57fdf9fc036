import csv
import datetime
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from windbn.base import limits
from windbn.base.arguments import named_as_flags
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_cells, read_table
from windbn.tables.table import Role
from windbn.tables.timestamps import row_times

TIME, COUNT = Role("time", ("time", "age")), Role("failures", ("failures", "n"))
PLAIN = "part,time\nhub,1.5\ngear box,1200\nyaw,30\n"


@pytest.fixture
def read(folder):
    def read(content, **reading):
        (folder / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table("t.csv", TableOptions(**reading))

    return read


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (PLAIN, [2, 3, 4]),
        (PLAIN.replace("\n", "\r").encode("utf-16"), [2, 3, 4]),
        (gzip.compress(PLAIN.encode(), mtime=0), [2, 3, 4]),
        ("sep=;\r\nPart;Time [h]\r\nhub;1,5\r\n;\r\ngear box;1.200\r\nyaw;30", [3, 5, 6]),
        ("Log,,,\nTurbines,5,,\n,,,\n,part,time,\n,,h,\n,hub,1.5,\n,gear box,1200,\n,yaw,30,\n", [6, 7, 8]),
        ("Turbines,5\npart,time\nhub,1.5\ngear box,1200\nyaw,30\n", [3, 4, 5]),
        ('# part,time\nhub,1.5\n# it is 5" wide\ngear box,"1,200"\nyaw,3e1\n', [2, 4, 5]),
        ('part,time,note\nhub,1.5,"two\nlines"\ngear box,1200,a 5" pipe\nyaw,30,hot, then cold\n', [2, 4, 5]),
        ('part,time,note\nhub,1.5,"two\nlines"\n"gear box",1200,"a ""b"""\nyaw,30\n', [2, 4, 5]),
        (
            "part       cost   time\n----       ----   ----\n"
            "hub           7    1.5\ngear box          1200\nyaw           9     30\n",
            [3, 4, 5],
        ),
        ("| part | time |\n|---|---|\n| hub | 1.5 |\n| gear box | 1200 |\n| yaw | 30 |\n", [3, 4, 5]),
        ('"part" "time"\n"1" "hub" 1.5\n"2" "gear box" 1200\n"3" "yaw" 30\n', [2, 3, 4]),
        (workbook(log=[["Log"], [], ["part", "time"], ["hub", 1.5], ["gear box", 1200], ["yaw", "30"]]), [4, 5, 6]),
    ],
    ids=range(13),
)
def test_one_table_however_it_is_saved(read, content, lines):
    table = read(content)
    found = table.assign([TIME, Role("part", ("part",))], None)
    assert table.numbers(found["time"]).tolist() == [1.5, 1200, 30]
    assert table.texts(found["part"]) == ["hub", "gear box", "yaw"]
    assert table.lines.tolist() == lines


@pytest.mark.parametrize("header", ["", "time\n", "Failure time\n", "Time, h\n", "My log\ntime\n"])
@pytest.mark.parametrize("cells", ["4,2\n17\n1.250,5\n", "4.2\n17\n1 250.5\n", '"4,2"\n"17"\n"1250,5"\n'])
def test_one_column_is_not_split_at_its_commas_or_spaces(read, header, cells):
    table = read(header + cells)
    assert [table.numbers(each).tolist() for each in table.columns] == [[4.2, 17, 1250.5]]


def test_rows_that_are_no_data_are_reported(read):
    table = read("n,time\n1,5\n#2,6\nn,time\n3,7\n4,8\nTotal,20\n\nExported by the logger\n")
    assert table.numbers(table.columns[1]).tolist() == [5, 7, 8]
    assert {each.reason: each.lines for each in table.dropped} == {
        "commented out": (3,),
        "a repeated header": (4,),
        "a footer or a total": (7, 9),
    }
    assert read("a,b,c\n1,22,3\n4,55,6\n7,8").dropped[0].lines == (4,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "t.csv: is empty"),
        ("n,time\n", "line 1: has a header, but no rows"),
        ("n,time\n1,abc\n2,5\n3,6\n", "line 2, column 'time': 'abc' is not a number"),
        ("n,time\n1,4\n2,5\n3,abc\n", "line 4, column 'time': 'abc' is not a number"),
        ("time\n4\n5\nabc\n", "line 4, column 'time': 'abc' is not a number"),
        ("time\nabout 4\n5\n6\n", "line 2, column 'time': 'about 4' is not a number"),
        ("n,time\n1,4,5\n2,5,1\n", "line 2: has 3 cells, but the table has 2"),
        ("n time\n1 4\n222\n3 5\n4 6\n", "line 3: has 1 cell"),
        ("n;time\n1;1,234\n2;850\n", r"line 2.*1.234 \(--decimal ,\) or 1234 \(--decimal .\)"),
        ("n\ttime\n1\t850\n2\t1.234\n", r"line 3.*1.234 \(--decimal .\) or 1234 \(--decimal ,\)"),
        ("4,2\n5,1\n", "one number .* or two columns"),
        (workbook(a=[["x"], [1], [2]], b=[["y"], [1], [2]]), "several sheets hold tables: 'a', 'b'"),
    ],
    ids=range(12),
)
def test_an_error_names_the_place(read, content, message):
    with named_as_flags(), pytest.raises(wb.DataError, match=message):  # noqa: PT012
        table = read(content)
        table.numbers(table.columns[-1])


def test_the_decimal_mark_comes_from_the_flag_or_from_other_cells(read):
    for content, decimal, value in [
        ("a;b\n1;1,234\n", ".", 1234),
        ("a;b\n0,5;1.234\n", None, 1234),
        ("a;b\n0,5;1,234\n", None, 1.234),
    ]:
        table = read(content, decimal=decimal)
        assert table.numbers(table.columns[1]).tolist() == [value]


def test_missing_words_and_signs(read):
    table = read("n,x\n" + "".join(f"1,{each}\n" for each in ["−2", "inf", "", "NA", "MM", "#N/A", "-", "null", "NAN"]))
    np.testing.assert_array_equal(table.numbers(table.columns[1]), [-2, np.inf, *[np.nan] * 7])


def test_the_limit_counts_unpacked_bytes(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 10_000)
    for content in (gzip.compress(b"1\n" * 6000), workbook(a=[[1]] * 200)):
        assert len(content) < 10_000
        with pytest.raises(wb.LimitError, match="in a table"):
            read(content)


def test_roles(read):
    table = read("Start time,Âge [h],No. of Failure,x\n1,2,3,4\n")
    names = {role: each.name for role, each in table.assign([TIME, COUNT], None).items()}
    assert names == {"time": "Âge [h]", "failures": "No. of Failure"}
    assert table.assign([TIME, COUNT], ["4", "failures=start_time"]) == {
        "time": table.columns[3],
        "failures": table.columns[0],
    }
    assert table.columns[1].unit == "h"
    with pytest.raises(wb.DataError, match=r"'time_hours', 'Age'\. Choose one, as in `column='time=time_hours'`"):
        read("time_hours,Age\n1,2\n").assign([TIME], None)


def test_frames_and_lists():
    times = pd.date_range("2020-01-01", periods=2, freq="h", tz="Europe/Berlin")
    table = read_table(pd.DataFrame({"x": [1.234, None], "y": ["4,5", 1.234]}, index=times))
    assert row_times(table).tolist() == [datetime.datetime(2019, 12, 31, 23), datetime.datetime(2020, 1, 1)]
    assert table.numbers(table.columns[2]).tolist() == [4.5, 1.234]
    table = read_table([1, "x"])
    with pytest.raises(wb.DataError, match="row 2"):
        table.numbers(table.columns[0])


def test_cells_of_aligned_text_keep_their_places(folder):
    (folder / "t.txt").write_text(
        "# note\nTurbine data   1994\n            October   November\n"
        "Main shaft        2          0\nYaw system        7         11\n"
    )
    assert read_cells("t.txt")[1:3] == [(3, ["", "October", "November"]), (4, ["Main shaft", "2", "0"])]


def test_a_quote_that_closes_on_a_line_of_its_own(read):
    table = read('n\tvalue\ttext\n0\t1,5\t\n1\t4,4\t"\n"\n2\t4,4\t"\n"\n', decimal=",")
    assert table.texts(table.columns[2]) == ["", "", ""]


@settings(max_examples=80)
@given(
    rows=st.lists(st.tuples(st.floats(allow_nan=False), st.text('ab ,;"\né', max_size=6)), min_size=2, max_size=8),
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    mark=st.sampled_from(".,"),
)
def test_what_the_csv_module_writes_comes_back(tmp_path_factory, rows, separator, quoting, mark):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        cells = [(n, repr(value).replace(".", mark), text) for n, (value, text) in enumerate(rows)]
        csv.writer(file, delimiter=separator, quoting=quoting).writerows([("n", "value", "text"), *cells])
    table = read_table(path, TableOptions(decimal=mark))
    assert table.numbers(table.columns[1]).tolist() == [value for value, _ in rows]
    assert table.texts(table.columns[2]) == [text.strip() for _, text in rows]


@settings(max_examples=200)
@given(st.text('12.,; \t\n\n"#a-:', max_size=40))
def test_any_text_is_a_table_or_an_error(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "any.csv").write_text(text)
    try:
        table = read_table(path)
        row_times(table)
        assert all(len(table.numbers(each)) == len(table) > 0 for each in table.columns)
    except wb.DataError as error:
        assert "any.csv" in str(error)  # noqa: PT017


def test_a_row_of_heights_is_no_data(read):
    table = read("Speed,Speed,note\nm/s,m/s,\n50,80,\n4.2,5.1,ok\n4,5,ok\n6.5,7.5,ok\n")
    assert [(each.name, each.unit) for each in table.columns[:2]] == [
        ("Speed at 50 m", "m/s"),
        ("Speed at 80 m", "m/s"),
    ]
    assert table.numbers(table.columns[1]).tolist() == [5.1, 5, 7.5]
