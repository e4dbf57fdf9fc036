"""Ages that carry their own mark of censoring, as books and R print them: "300+" is a part that survived 300."""

import re
from dataclasses import replace

import numpy as np

from windbn.base.arrays import Indices
from windbn.fitting.life.records.spellings import Outcome
from windbn.fitting.life.records.values import Source
from windbn.tables.cells import SeriesCells

_MARKS = (
    (re.compile(r"(\d.*?) ?\+"), Outcome.SURVIVED),
    (re.compile(r"(?:>=?|≥) ?(\d.*)"), Outcome.SURVIVED),
    (re.compile(r"(?:<=?|≤) ?(\d.*)"), Outcome.FOUND_FAILED),
)


def split_marks(source: Source) -> tuple[Source, Indices | None]:
    """Return the source with bare numbers as its ages, and each row's ``Outcome`` by its mark.

    An age with no mark is a failure. If no age has one, the source is unchanged and the outcomes are None.
    """
    if not source.has("time"):
        return source, None
    table, column = source.table, source.columns["time"]
    _, is_text = table.numbers_and_strays(column)
    if not is_text.any():
        return source, None
    ages, outcomes = zip(*map(_split, table.texts(column)), strict=True)
    if set(outcomes) == {Outcome.FAILED}:
        return source, None

    import pandas as pd

    bare = table.with_cells({**table.cells, column: SeriesCells(pd.Series(ages, dtype=object))})
    bare.columns, bare.all_columns = table.columns, table.all_columns
    source.note(
        "marked-ages",
        f"In the column {column.name!r}, an age with + or > is taken as a survivor's, and one with < as that of a "
        "part that was found already failed.",
    )
    return replace(source, table=bare), np.array(outcomes, dtype=np.intp)


def unmarked(cell: str) -> str:
    """Return a cell without its mark of censoring, if it has one."""
    return _split(cell)[0]


def _split(cell: str) -> tuple[str, Outcome]:
    for pattern, outcome in _MARKS:
        if match := pattern.fullmatch(cell):
            return match[1], outcome
    return cell, Outcome.FAILED
