"""Which rows of a table of exact times are failures, and which mark the end of a system's watch.

Words that are known settle it. Otherwise the table's structure does, in any language: a system's watch ends once, and
nothing happens to the system after that.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, Indices, Mask
from windbn.base.errors import DataError, first_few, shown
from windbn.base.notes import Note
from windbn.fitting.growth.records.roles import ROLES
from windbn.tables.entries import NO, YES, Entry, entry_of
from windbn.tables.names import words
from windbn.tables.records.log import name_key
from windbn.tables.records.log_columns import kinds_of_rows
from windbn.tables.roles import column_argument
from windbn.tables.shapes import is_missing
from windbn.tables.table import Column, Table
from windbn.tables.where import ANY_VALUE, columns_with_listed_values, count_values, value_key, where_argument

_FAILED = frozenset({"f", "failure", "failed", "fail", "fault", "repair"})
_ENDED = frozenset({"s", "e", "c", "end", "censored", "suspended", "suspension", "survived", "running", "retired"})
_OPPOSITE_ROLE = {"event": "censored", "censored": "event"}
_NEUTRAL_HEADINGS = {"status", "state", "type"}
_MOST_SHOWN = 6


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each row happened, and to which system.

    Attributes:
        times: Each row's time, or NaN.
        system: The number of each row's system, from 0.
    """

    times: Array
    system: Indices

    @property
    def systems(self) -> int:
        """The number of systems."""
        return int(self.system.max()) + 1

    def greatest(self, values: Array) -> Array:
        """Return each system's greatest value, or NaN for a system whose rows all have NaN."""
        greatest = np.full(self.systems, np.nan)
        np.fmax.at(greatest, self.system, values)
        return greatest

    def could_end(self, rows: Mask) -> bool:
        """Return whether some rows could be ends of watches: each is the last of its system, and its only such row."""
        is_last = ~(self.times < self.greatest(self.times)[self.system])
        return bool(rows.any() and is_last[rows].all() and np.bincount(self.system[rows]).max() == 1)

    def end_every_watch(self, rows: Mask) -> bool:
        """Return whether some rows could be ends of watches, and every system has one."""
        return self.could_end(rows) and np.count_nonzero(rows) == self.systems


@dataclass(frozen=True, eq=False)
class Marks:
    """The column that tells failures from the ends of watches.

    Attributes:
        column: The column.
        role: ``"event"`` if a yes or a 1 is a failure, and ``"censored"`` if it is an end.
        is_given: Whether the user gave the column its role, and so said what its marks mean.
        keys: Each row's cell, without case and stray spaces.
    """

    column: Column
    role: str
    is_given: bool
    keys: np.ndarray

    @classmethod
    def read(cls, table: Table, found: Mapping[str, Column]) -> "Marks | None":
        """Read the column of events, or else that of censoring, if the table has one."""
        role = next((role for role in _OPPOSITE_ROLE if role in found), None)
        if role is None:
            return None
        texts = table.texts(found[role])
        key_of = {text: _key(text) for text in set(texts)}
        keys = np.array([key_of[text] for text in texts], dtype=object)
        return cls(found[role], role, role in table.chosen_columns(ROLES), keys)

    def rows_of(self, keys: frozenset[str] | set[str]) -> Mask:
        """Return which rows have one of these marks."""
        return np.array([key in keys for key in self.keys], dtype=bool)

    def known_ends(self) -> set[str]:
        """Return those of the column's marks that are known to mean the end of a watch."""
        return {key for key in set(self.keys) if key in self.sure_ends or entry_of(key) is Entry.END}

    @property
    def sure_failures(self) -> frozenset[str]:
        """The marks that plainly mean a failure."""
        return _FAILED | (YES if self.role == "event" else NO)

    @property
    def sure_ends(self) -> frozenset[str]:
        """The marks that plainly mean the end of a watch."""
        return _ENDED | (NO if self.role == "event" else YES)


def end_rows(table: Table, marks: Marks, timeline: Timeline, is_chosen: Mask, notes: list[Note]) -> Mask:
    """Return which rows end a watch. Each other chosen row is a failure. What is assumed is added to ``notes``.

    Args:
        table: The table.
        marks: Its column of marks.
        timeline: Its rows' times and systems.
        is_chosen: Which rows the user chose. The others' marks matter only if they end a watch.
        notes: The notes so far.

    Raises:
        DataError: A mark could mean either.
    """
    present = set(marks.keys)
    if present == {"1", "2"}:
        return _ends_among_one_and_two(table, marks, timeline, notes)
    if present <= YES | NO:
        return _ends_among_yes_and_no(table, marks, timeline, notes)

    ends = marks.known_ends()
    unknown = {key for key in present - ends - marks.sure_failures if entry_of(key) is None}
    if not ends:
        ends = _ends_by_structure(marks, unknown, timeline)
    is_end = marks.rows_of(ends)
    if marks.column not in columns_with_listed_values(table):
        for key in sorted((unknown - ends) & set(marks.keys[is_chosen])):
            is_own = marks.rows_of({key})
            is_word = any(letter.isalpha() for letter in key) and not is_missing(key)
            may_be_end = timeline.could_end(is_own) and not _all_have_ended(timeline, is_own, is_end)
            if may_be_end or not is_word:
                raise _not_known(table, marks.column, int((is_own & is_chosen).argmax()))

    if not present <= marks.sure_failures | marks.sure_ends:
        notes += _notes_on_words(table, marks.column, is_chosen & ~is_end, is_end)
    return is_end


def _key(text: str) -> str:
    """Return a mark without case, and a number without its trailing zeros, so that 1.0 is 1."""
    key = value_key(text)
    return name_key(key) if isinstance(key, str) else f"{float(key):g}"


def _ends_among_yes_and_no(table: Table, marks: Marks, timeline: Timeline, notes: list[Note]) -> Mask:
    """Return the ends in a column of 0 and 1, or of yes and no. Its role says which they are, if the times agree."""
    is_end = marks.rows_of(marks.sure_ends)
    if marks.is_given or not is_end.any() or not timeline.could_end(~is_end):
        return is_end
    failure, end = _spelling(table, marks.column, ~is_end), _spelling(table, marks.column, is_end)
    last_ends = timeline.greatest(np.where(is_end, timeline.times, np.nan))
    fails_after_end = (~is_end & (timeline.times > last_ends[timeline.system])).any()
    if set(words(marks.column.name)) & _NEUTRAL_HEADINGS and not fails_after_end:
        notes.append(_guess(marks.column, failure, end, "", _OPPOSITE_ROLE[marks.role], marks.role))
    elif fails_after_end and timeline.end_every_watch(~is_end) and timeline.systems > 1:
        reason = f", since each system's last row has {shown(failure)}"
        notes.append(_guess(marks.column, end, failure, reason, None, _OPPOSITE_ROLE[marks.role]))
        return ~is_end
    return is_end


def _ends_among_one_and_two(table: Table, marks: Marks, timeline: Timeline, notes: list[Note]) -> Mask:
    """Return the ends in a column of 1 and 2. As with 0 and 1, the higher number is a yes to the column's role."""
    is_two = marks.rows_of({"2"})
    if marks.is_given:
        return ~is_two if marks.role == "event" else is_two
    name = marks.column.name
    if timeline.could_end(is_two) == timeline.could_end(~is_two):
        raise table.column_error(
            marks.column,
            f"has 1 and 2, and either could be the failure. Give {column_argument(name, 'event')} if it is 2, or "
            f"{column_argument(name, 'censored')} if it is 1.",
        )
    two_ends = timeline.could_end(is_two)
    failure, end, role = ("1", "2", "censored") if two_ends else ("2", "1", "event")
    reason = f", since only a system's last row has {shown(end)}"
    notes.append(_guess(marks.column, failure, end, reason, _OPPOSITE_ROLE[role], role))
    return is_two if two_ends else ~is_two


def _guess(column: Column, failure: str, end: str, reason: str, other_role: str | None, role: str) -> Note:
    """Return the warning that says which mark was taken as the failure, and how to confirm or reverse that."""
    text = (
        f"In the column {column.name!r}, {shown(failure)} is taken as a failure and {shown(end)} as the end of a "
        f"watch{reason}. To confirm that, give {column_argument(column.name, role)}."
    )
    if other_role:
        text += f" To reverse it, give {column_argument(column.name, other_role)}."
    return Note("marks-assumed", text, subject=column.name, is_warning=True)


def _ends_by_structure(marks: Marks, unknown: set[str], timeline: Timeline) -> set[str]:
    """Return the one word that every system has on its last row and on no other. One system is too little proof."""
    counts = Counter(marks.keys)
    candidates = [key for key in unknown if counts[key] == timeline.systems and len(counts) > 1]
    ends = {key for key in candidates if timeline.end_every_watch(marks.rows_of({key}))}
    return ends if len(ends) == 1 and timeline.systems > 1 else set()


def _all_have_ended(timeline: Timeline, rows: Mask, is_end: Mask) -> bool:
    """Return whether the systems of some rows all have an end in another row."""
    return bool(np.isin(timeline.system[rows], timeline.system[is_end]).all())


def _not_known(table: Table, column: Column, row: int) -> DataError:
    message = (
        f"{shown(name_key(table.text(row, column)))} is not known. Write 'failure' or 'end', or use 1 and 0. Or name "
        f"the marks of failures, as in {where_argument(column, [ANY_VALUE])}."
    )
    return table.error(row, column, message)


def _spelling(table: Table, column: Column, rows: Mask) -> str:
    return table.text(int(rows.argmax()), column)


def _notes_on_words(table: Table, column: Column, is_failure: Mask, is_end: Mask) -> list[Note]:
    """Return what was made of the words in a column. It is a warning if some that count may be no failures."""
    texts = np.array(table.texts(column), dtype=object)
    counted = count_values(texts[is_failure].tolist())
    ends = count_values(texts[is_end].tolist())
    if not counted:
        return []
    text = f"In the column {column.name!r}, a failure is {_listed(counted)}"
    text += f", and the end of a watch is {_listed(ends)}." if ends else "."
    entries = {Entry.FAILURE if _key(value) in _FAILED | YES else entry_of(value) for value in counted}
    is_one_word = entries == {None} and len(counted) == 1
    if entries == {Entry.FAILURE} or is_one_word or column in columns_with_listed_values(table):
        return [Note("marks-read", text, subject=column.name)]
    text = f"Every row that ends no watch counts as a failure, but some may be none. {kinds_of_rows(column, counted)}"
    return [Note("not-all-failures", text, subject=column.name, is_warning=True)]


def _listed(values: Mapping[str, int]) -> str:
    return first_few([shown(value) for value in values], _MOST_SHOWN)
