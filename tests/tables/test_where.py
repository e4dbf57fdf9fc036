"""Choosing rows and ignoring columns, on synthetic tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windbn as wb
from windbn.base.arguments import named_as_flags
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table
from windbn.tables.table import Role
from windbn.tables.where import where_argument

ORDERS = """age,Job type,Code,Message
10,Corrective,4510,"Stop, manual"
20, corrective ,4510.0,Stop
30,Preventive,20,manual
40,,21,"Low, oil"
50,n/a,007,Stop
"""


@pytest.fixture
def orders(tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text(ORDERS)
    return path


def ages(source, **options):
    table = read_table(source, TableOptions(**options))
    return table.numbers(table.columns[0]).tolist()


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("Job type=CORRECTIVE", [10, 20]),
        ("job_types = Corrective, Preventive", [10, 20, 30]),
        ("2==Preventive", [30]),
        ("Job type!=Corrective", [30, 40, 50]),
        ("Job type=", [40, 50]),
        ("Job type!=", [10, 20, 30]),
        ("Code=4510", [10, 20]),
        ("Code=7,20.00", [30, 50]),
        (r"Message=Stop\, manual", [10]),
        ("Message=Stop,manual", [20, 30, 50]),
        ("Message=Low, oil", [40]),
        (["Code=4510", "Message=Stop"], [20]),
        ({"Message": "Stop, manual"}, [10]),
        ({"Code": [20, 4510.0], "Job type": "preventive"}, [30]),
        ({"Code": np.array([20, 21])}, [30, 40]),
        ({"Job type": None}, [40, 50]),
        ({"Job type": np.nan}, [40, 50]),
        ([], [10, 20, 30, 40, 50]),
    ],
)
def test_a_file_and_its_frame_give_the_chosen_rows(orders, where, expected):
    assert ages(orders, where=where) == expected
    assert ages(pd.read_csv(orders), where=where) == expected


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"where": "Job type=Corective"}, wb.DataError, "no row meets.*Did you mean 'Corrective'"),
        ({"where": "Jb type=Corrective"}, wb.DataError, "has no column.*Did you mean 'Job type'"),
        ({"where": ["Code=20", "Code=21"]}, wb.DataError, "no row meets all of"),
        ({"where": "Corrective"}, wb.ArgumentError, "must be COLUMN=VALUE"),
        ({"where": 3}, wb.ArgumentError, "must be COLUMN=VALUE"),
        ({"where": "age>=20"}, wb.ArgumentError, "compares only with = and !="),
        ({"where": {"Code": []}}, wb.ArgumentError, "gives no value"),
        ({"ignore": "Cod"}, wb.DataError, "Did you mean 'Code'"),
        ({"ignore": [1, 2, 3, 4]}, wb.ArgumentError, "names every column"),
    ],
)
def test_a_faulty_choice_is_refused(orders, options, error, message):
    with pytest.raises(error, match=message):
        ages(orders, **options)


@pytest.mark.parametrize("where", ["Job type!=Preventiv", "Job type=Corrective,Preventiv"])
def test_a_value_that_no_row_has_is_warned_of(orders, where):
    (note,) = read_table(orders, TableOptions(where=where)).notes
    assert note.is_warning
    assert "Did you mean 'Preventive'?" in note.text


def test_rows_left_out_are_reported_once_and_may_hold_anything(tmp_path):
    path = tmp_path / "junk.csv"
    path.write_text("age,kind,site\n10,a,x\nsoon,b,y\n30,a,y\n40,a,x\n")
    table = read_table(path, TableOptions(where=["kind=a", "site=x"]))
    assert table.numbers(table.columns[0]).tolist() == [10, 40]
    assert table.lines.tolist() == [2, 5]
    assert [(each.rows, each.lines) for each in table.dropped] == [(1, (3,)), (1, (4,))]


def test_an_ignored_column_keeps_its_number_and_can_choose_rows(orders):
    role = Role("time", ("age",))
    table = read_table(orders, TableOptions(ignore=iter(["age", "Code"]), column="4", where="Code=20"))
    assert [column.name for column in table.columns] == ["Job type", "Message"]
    assert table.chosen_columns([role])["time"].name == "Message"
    assert table.assign([role], None) == {}
    assert len(table) == 1
    with pytest.raises(wb.ArgumentError, match="both `column` and `ignore`"):
        table.assign([role], "age")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.text("ab,=! ", min_size=1, max_size=3).map(lambda text: f"x{text}x"), min_size=2, max_size=6))
def test_the_condition_in_a_message_chooses_exactly_its_value(values):
    values = [" ".join(value.split()) for value in values] + ["other"]
    frame = pd.DataFrame({"age": range(len(values)), "a=b": values})
    column = read_table(frame).columns[1]
    for is_negated in (False, True):
        with named_as_flags():
            typed = where_argument(column, values[:1], is_negated=is_negated)
        expected = [row for row, value in enumerate(values) if (value == values[0]) != is_negated]
        assert ages(frame, where=typed.removeprefix("--where ").strip('"')) == expected
