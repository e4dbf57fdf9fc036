"""What unused columns may hold, and the warnings about them, on synthetic tables."""

from itertools import cycle, islice

import numpy as np
import pandas as pd
import pytest

from windbn.base.arguments import named_as_flags
from windbn.fitting.text import not_used
from windbn.tables.contents import profile
from windbn.tables.options import TableOptions
from windbn.tables.reading import read_table
from windbn.tables.unused import Content, Use, account_for

USES = [Use(Content.COUNTS, "counts", "count"), Use(Content.WORDS, "a status")]


def may_hold(heading, cells):
    table = read_table(pd.DataFrame({heading: list(islice(cycle(cells.split(";")), 12))}))
    return {content.name for content in profile(table, table.columns[0]).may_hold}


@pytest.mark.parametrize(
    ("heading", "cells", "content"),
    [
        ("kpl", "1;1;4;20", "COUNTS"),
        ("Number in state", "1;2;3;4;5;6;7;8;9;10;11;12", "COUNTS"),
        ("weight", "1;3;1", "COUNTS"),
        ("δ", "0;1;1", "FLAGS"),
        ("rikki", "x;;", "FLAGS"),
        ("tl", "40000;35000;0;60000", "TIMES"),
        ("alku", "1,5;20,25;3", "TIMES"),
        ("alku", "12 h;40 h;7 h", "TIMES"),
        ("alku", "P410D;P12D;P7D", "TIMES"),
        ("alku", "410 days 05:00:00;12 days 00:00:00", "TIMES"),
        ("keskeytys", ";;5000", "TIMES"),
        ("päivä", "2019-03-14;2020-01-02", "DATES"),
        ("類型", "故障;点検", "WORDS"),
        ("Status text", "seis;varoitus", "WORDS"),
        ("Notes", ";still running;", "WORDS"),
        ("Root cause", "wear;lightning", "MODES"),
        ("voimala", "T01;T02;T03", "NAMES"),
    ],
)
def test_cells_show_what_a_column_may_hold(heading, cells, content):
    assert content in may_hold(heading, cells)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("rivi", "1;2;3;4;5;6;7;8;9;10;11;12"),
        ("tilaus", ";".join(str(400100 + step**2) for step in range(12))),
        ("sarja", ";".join(f"SN-{7919 * step}" for step in range(12))),
        ("vakio", "3"),
        ("tyhjä", ""),
        ("huomautus", "the oil was changed after a long wait;nobody could find the key to the tower"),
        ("Remarks", "see report;noisy"),
        ("Repair cost", "120;3400"),
        ("hinta (€)", "120;3400"),
        ("Latitude", "52.4;52.5"),
        ("teho [kW]", "2000;1500"),
        ("Temperatur", "12;14"),
        ("poikkeama", "-3.5;2"),
        ("rakennusvuosi", "2004;2011"),
        ("Manufacturer", "Alpha;Beta"),
        ("Downtime (h)", "12;48"),
        ("维修费用", "120;3400"),
        ("Leverandør", "Alpha;Beta"),
    ],
)
def test_some_columns_plainly_cannot_matter(heading, cells):
    assert may_hold(heading, cells) == set()


def test_a_sample_does_not_fall_in_step_with_a_fleet():
    table = read_table(pd.DataFrame({"laji": ["vika", "huolto"] * 20_000, "rivi": np.arange(40_000)}))
    assert [profile(table, column).may_hold for column in table.columns] == [{Content.WORDS}, set()]


def test_every_column_is_accounted_for():
    frame = pd.DataFrame({"age": [5, 9, 7, 3], "kpl": [1, 4, 1, 9], "a": [2, 8, 2, 8], "b": list("xxxy"), "cost": 5})
    with named_as_flags():
        table = read_table(frame, TableOptions(ignore="a", where="b=x"))
        account = account_for(table, table.columns[:1], USES)
    assert account.unused_columns == ("kpl", "a", "cost")
    (note,) = account.notes
    assert note.is_warning
    assert "--column count=kpl" in note.text
    assert "--ignore kpl" in note.text


def test_a_wide_table_gets_one_short_warning_and_one_short_line():
    table = read_table(pd.DataFrame({f"s{number}": [4, 1, 9, 4] for number in range(300)}))
    account = account_for(table, table.columns[:1], USES)
    (note,) = account.notes
    (line,) = not_used(account.unused_columns)
    assert len(account.unused_columns) == 299
    assert len(note.text) < 400
    assert line == "Not used: 's1', 's2', 's3', 's4', 's5', 's6' and 293 more"
