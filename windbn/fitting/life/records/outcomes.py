"""Whether each part in a table failed or survived.

A table says so in words, or with a yes or no. A yes is a failure in a column whose role is "status", and a survivor in
one whose role is "censored".
"""

import re
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from windbn.base.arrays import Indices, Mask
from windbn.base.errors import shown
from windbn.tables.roles import column_argument, table_error
from windbn.tables.table import Column, Role, Table

STATUS = Role(
    "status",
    ("status", "event", "failed", "failure", "observed", "state", "outcome", "event observed", "is failure", "e"),
)
CENSORED = Role(
    "censored", ("censored", "censor", "censoring", "right censored", "is censored", "suspended", "survived")
)


class Outcome(IntEnum):
    """What became of a part. ``FOUND_FAILED`` is left-censored: it failed at some time before the age in its row."""

    FAILED = 0
    SURVIVED = 1
    FOUND_FAILED = 2


_SPELLINGS = {
    Outcome.FAILED: (
        *("f", "fail", "failed", "failure", "exact", "uncensored", "dead", "broken", "event", "interval"),
        *("interval censored", "ausgefallen"),
    ),
    Outcome.SURVIVED: (
        *("s", "c", "susp", "suspended", "suspension", "censored", "right", "right censored", "survived", "survivor"),
        *("running", "working", "ok", "alive", "operating", "in service", "not failed", "zensiert"),
    ),
    Outcome.FOUND_FAILED: ("left", "left censored"),
}
_OUTCOMES = {word: outcome for outcome, words in _SPELLINGS.items() for word in words}
_YES = frozenset({"1", "true", "yes", "y", "t", "wahr", "ja", "vrai", "oui"})
_NO = frozenset({"0", "false", "no", "n", "falsch", "nein", "faux", "non"})

_BETWEEN_WORDS = re.compile(r"[\s_-]+(?=\w)(?<=\w.)")
_ZERO_DECIMALS = re.compile(r"[.,]0+$")


def outcome_roles(found: Mapping[str, Column]) -> list[str]:
    """Return those of the roles "status" and "censored" that have a column."""
    return [role for role in ("status", "censored") if role in found]


def holds_only_outcomes(table: Table, column: Column) -> bool:
    """Return whether every cell of a column is a word for an outcome, or a yes or no."""
    return set(_words(table, column)) <= _OUTCOMES.keys() | _YES | _NO


def is_about_outcomes(table: Table, column: Column) -> bool:
    """Return whether a column holds only outcomes, or has words for both failures and survivors among others.

    In a log, "status" may as well be that of a work order: open or closed.
    """
    outcomes = {_OUTCOMES.get(word) for word in _words(table, column)}
    return holds_only_outcomes(table, column) or {Outcome.FAILED, Outcome.SURVIVED} <= outcomes


def is_uniform(table: Table, column: Column) -> bool:
    """Return whether every cell of a column has the same word."""
    return len(set(_words(table, column))) == 1


def with_status_column(table: Table, found: Mapping[str, Column], *, is_needed: bool) -> dict[str, Column]:
    """Return the columns by role. If none tells the outcomes, one whose words give it away becomes the status.

    Such a column must not be overlooked for its heading, since the survivors would then count as failures.

    Args:
        table: The table.
        found: The columns that have a role.
        is_needed: Whether nothing else in the table tells survivors apart.

    Raises:
        DataError: A status is needed, and a column of yes and no could be it, either way round.
    """
    if outcome_roles(found):
        return dict(found)
    for column in table.columns:
        if column in found.values():
            continue
        words = set(_words(table, column))
        if words <= _OUTCOMES.keys() and len({_OUTCOMES[word] for word in words}) > 1:
            return {**found, "status": column}
        if is_needed and words <= _YES | _NO and words & _YES and words & _NO:
            raise table_error(
                table.name,
                f"the column {column.name!r} may tell failures from survivors. If a yes or 1 is a failure, give "
                f"{column_argument(column.name, 'status')}; if it is a survivor, "
                f"{column_argument(column.name, 'censored')}. If it is neither, add a column 'status'.",
            )
    return dict(found)


def read_outcomes(table: Table, found: Mapping[str, Column], may_be_empty: Mask | None = None) -> Indices:
    """Return each row's ``Outcome``. If no column tells it, every row is a failure.

    Args:
        table: The table.
        found: Its columns by role. If there is both a status and a column of censoring, they must agree.
        may_be_empty: The rows in which an empty cell means a survivor. Elsewhere it is an error.
    """
    by_role = {role: _read_column(table, found[role], role, may_be_empty) for role in outcome_roles(found)}
    if not by_role:
        return np.full(len(table), Outcome.FAILED)
    if len(by_role) == 2:
        contradicts = by_role["status"] != by_role["censored"]
        table.refuse_rows(contradicts, found["censored"], f"this contradicts {found['status'].name!r}.")
    return next(iter(by_role.values()))


def _words(table: Table, column: Column) -> list[str]:
    """Return a column's cells in one spelling: "Right-censored" is "right censored", and "1.0" is "1"."""
    return [_ZERO_DECIMALS.sub("", _BETWEEN_WORDS.sub(" ", text.lower())) for text in table.texts(column)]


def _read_column(table: Table, column: Column, role: str, may_be_empty: Mask | None) -> Indices:
    if role == "status":
        yes, no = Outcome.FAILED, Outcome.SURVIVED
    else:
        yes, no = Outcome.SURVIVED, Outcome.FAILED
    meanings = _OUTCOMES | dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    words = _words(table, column)
    if "t" in words and set(words) <= {"t", "f"}:
        meanings["f"] = no  # R writes true and false so, and its F is no failure

    for row, word in enumerate(words):
        if word in meanings or (not word and may_be_empty is not None and may_be_empty[row]):
            continue
        raise table.error(
            row,
            column,
            f"{shown(word or None)} does not say whether the part failed. Accepted: 1 ({yes.name.lower()}) and 0, "
            "failed and survived, F and S, or left for a part that was found failed.",
        )
    return np.array([meanings.get(word, Outcome.SURVIVED) for word in words], dtype=np.intp)
