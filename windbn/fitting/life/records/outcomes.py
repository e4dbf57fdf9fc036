"""Whether each part in a table failed or survived."""

import re

import numpy as np

from windbn.base.arrays import Indices, Mask
from windbn.base.errors import DataError, shown
from windbn.tables.table import Column, Role, Table

STATUS = Role(
    "status",
    ("status", "event", "failed", "failure", "observed", "state", "outcome", "event observed", "is failure", "e"),
)
CENSORED = Role(
    "censored", ("censored", "censor", "censoring", "right censored", "is censored", "suspended", "survived")
)

FAILED, SURVIVED, EARLIER = range(3)
"""``EARLIER`` is a part that was found failed, at an age that is not known."""

_WORDS = {
    word.replace("_", " "): kind
    for words, kind in (
        ("f fail failed failure exact uncensored dead broken event interval interval_censored ausgefallen", FAILED),
        ("s c susp suspended suspension censored right right_censored survived survivor running working", SURVIVED),
        ("ok alive operating in_service not_failed zensiert", SURVIVED),
        ("left left_censored", EARLIER),
    )
    for word in words.split()
}
_TRUTHS = {
    **dict.fromkeys(("1", "true", "yes", "y", "t", "wahr", "ja", "vrai", "oui"), True),
    **dict.fromkeys(("0", "false", "no", "n", "falsch", "nein", "faux", "non"), False),
}


def _words(table: Table, column: Column) -> list[str]:
    return [re.sub(r"[.,]0+$", "", re.sub(r"[\s_-]+(?=\w)(?<=\w.)", " ", each.lower())) for each in table.texts(column)]


def tells(table: Table, column: Column) -> bool:
    """Whether the column's words are those for failures and survivors."""
    return set(_words(table, column)) <= _WORDS.keys() | _TRUTHS.keys()


def may_tell(table: Table, column: Column) -> bool:
    """As ``tells``, or with other words beside those for both failures and survivors, which must then be named."""
    return tells(table, column) or {FAILED, SURVIVED} <= {_WORDS.get(word) for word in _words(table, column)}


def is_uniform(table: Table, column: Column) -> bool:
    return len(set(_words(table, column))) == 1


def read_outcomes(
    table: Table, found: dict[str, Column], notes: list[str], *, is_needed: bool, may_lack: Mask | None = None
) -> Indices:
    """From the status column, which is added to ``found`` if only its words give it away."""
    if not found.keys() & {"status", "censored"}:
        _search(table, found, is_needed)
    roles = [role for role in ("status", "censored") if role in found]
    if not roles:
        notes += ["No column tells failures from survivors, so every row counts as a failure."] * is_needed
        return np.full(len(table), FAILED)
    first, *others = (_kinds(table, found[role], role, may_lack) for role in roles)
    for other in others:
        for row in np.flatnonzero(first != other)[:1]:
            raise table.error(row, found["censored"], f"this contradicts {found['status'].name!r}.")
    return first


def _kinds(table: Table, column: Column, role: str, may_lack: Mask | None) -> Indices:
    words = _words(table, column)
    if "t" in words and set(words) <= {"t", "f"}:  # R's spelling, in which F is no failure
        words = ["false" if word == "f" else word for word in words]
    kinds = _WORDS | {word: FAILED if truth == (role == "status") else SURVIVED for word, truth in _TRUTHS.items()}
    for row, word in enumerate(words):
        if word not in kinds and not (may_lack is not None and may_lack[row] and not word):
            one = "failed" if role == "status" else "survived"
            raise table.error(
                row,
                column,
                f"{shown(word or None)} does not say whether the part failed. Accepted: 1 ({one}) and 0, failed and "
                "survived, F and S, or left for a part that was found failed.",
            )
    return np.array([kinds.get(word, SURVIVED) for word in words], dtype=np.intp)


def _search(table: Table, found: dict[str, Column], is_needed: bool) -> None:
    """A column with another name must not be overlooked, since survivors would count as failures."""
    for column in (each for each in table.columns if all(each is not other for other in found.values())):
        words = set(_words(table, column))
        if words <= _WORDS.keys() and len({_WORDS[word] for word in words}) > 1:
            found["status"] = column
            return
        if is_needed and words <= _TRUTHS.keys() and len({_TRUTHS[word] for word in words}) > 1:
            raise DataError(
                f"{table.name}: the column {column.name!r} may tell failures from survivors. If a yes or 1 is a "
                f"failure, give --column 'status={column.name}'; if it is a survivor, --column "
                f"'censored={column.name}'. If it is neither, add a column 'status'."
            )
