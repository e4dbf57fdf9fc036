"""The rows that ``where`` left out, as far as they still show which systems were watched, and until when."""

from collections.abc import Mapping

import numpy as np

from windbn.base.arrays import Mask
from windbn.base.errors import DataError
from windbn.tables.records.log import name_key
from windbn.tables.records.watched import chooses_systems
from windbn.tables.table import Column, Table
from windbn.tables.where import rows_by_condition


def with_rows_left_out(table: Table, found: Mapping[str, Column]) -> tuple[Table, Mask]:
    """Return a table with those rows again that were left out of the chosen systems, and which of its rows are chosen.

    A row whose system or times cannot be read stays out.
    """
    whole = table.unchosen
    if whole is None:
        return table, np.ones(len(table), dtype=bool)
    is_chosen = np.ones(len(whole), dtype=bool)
    is_wanted = np.ones(len(whole), dtype=bool)
    for column, holds in rows_by_condition(table):
        is_chosen &= holds
        if chooses_systems(whole, column, found.get("system")):
            is_wanted &= holds
    if "system" in found:
        is_wanted &= np.array([bool(name_key(name)) for name in whole.texts(found["system"])])
    for role in ("time", "start", "end"):
        if role in found:
            is_wanted &= _holds_time_or_nothing(whole, found[role])

    rows = np.flatnonzero(is_chosen | is_wanted)
    wider = whole.with_rows(rows)
    wider.tested = table.tested
    return wider, is_chosen[rows]


def _holds_time_or_nothing(whole: Table, column: Column) -> Mask:
    try:
        values, is_text = whole.numbers_and_strays(column)
    except DataError:  # a cell could be read in two ways
        return np.zeros(len(whole), dtype=bool)
    return ~is_text & ~(values < 0) & ~np.isinf(values)
