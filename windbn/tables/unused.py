"""The columns that a fit did not use, and a warning about those that could have changed it.

``contents`` says what a column may hold. Each fit lists, as values of ``Use``, which contents would matter to it and
how a user would bring them in.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from windbn.base.arguments import argument
from windbn.base.errors import first_few, shown
from windbn.base.notes import Note
from windbn.tables.contents import Content, Profile, profile
from windbn.tables.roles import column_argument
from windbn.tables.table import Column, Table
from windbn.tables.where import ANY_VALUE, where_argument

__all__ = ["Account", "Content", "Profile", "Use", "account_for"]

_MOST_EXPLAINED = 3
_MOST_NAMED = 8
_MOST_VALUES_SHOWN = 4


@dataclass(frozen=True)
class Use:
    """One way in which an unused column could change a fit.

    Attributes:
        content: What the column would have to hold.
        meaning: What it would then be, as the end of "it may hold ...": "counts of parts", say.
        role: The role that would use the column, or None if the user would choose rows by it.
        is_possible: A further test of the column, such as that entry ages lie below the lives.
    """

    content: Content
    meaning: str
    role: str | None = None
    is_possible: Callable[[Profile], bool] | None = None

    def suits(self, seen: Profile) -> bool:
        """Return whether a column could have this use."""
        return self.content in seen.may_hold and (self.is_possible is None or self.is_possible(seen))


@dataclass(frozen=True)
class Account:
    """What a fit reports about the columns of its table.

    Attributes:
        unused_columns: The names of all columns that it did not use, with the ignored ones.
        notes: The table's own notes, and the warnings about unused columns.
    """

    unused_columns: tuple[str, ...]
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class _Doubt:
    """An unused column, and the uses that it could have."""

    seen: Profile
    uses: list[Use]


def account_for(
    table: Table, used: Iterable[Column], uses: Sequence[Use], *, explained: Iterable[Column] = ()
) -> Account:
    """Return the columns that a fit did not use, with one warning about those that could change it.

    Args:
        table: The table, after the fit has read it.
        used: The columns that the fit read. Those by which the user chose rows count as used too.
        uses: The ways in which a column could change this fit, the likeliest first.
        explained: Unused columns that need no warning here, because the fit knows them or has warned of them itself.
    """
    all_used = {*used, *table.tested}
    unused = [column for column in table.all_columns if column not in all_used]
    settled = set(explained)
    doubts = []
    for column in unused:
        if uses and column in table.columns and column not in settled:
            seen = profile(table, column)
            if suitable := [use for use in uses if use.suits(seen)]:
                doubts.append(_Doubt(seen, suitable))
    notes = list(table.notes)
    if doubts:
        notes.append(Note("unused-column", _warning(doubts), is_warning=True))
    return Account(tuple(column.name for column in unused), tuple(notes))


def _warning(doubts: Sequence[_Doubt]) -> str:
    first = doubts[0].seen.column.name
    if len(doubts) == 1:
        return (
            f"The column {first!r} is not used, but it may hold {_possibilities(doubts[0])}. "
            f"If it does not matter, give {argument('ignore', first)}."
        )
    sentences = [f"{len(doubts)} columns are not used, but could change the fit."]
    for doubt in doubts[:_MOST_EXPLAINED]:
        sentences.append(f"{doubt.seen.column.name!r} may hold {_possibilities(doubt)}.")
    if others := [repr(doubt.seen.column.name) for doubt in doubts[_MOST_EXPLAINED:]]:
        sentences.append(f"Check also {first_few(others, _MOST_NAMED)}.")
    sentences.append(f"Name each that does not matter, as in {argument('ignore', first)}.")
    return " ".join(sentences)


def _possibilities(doubt: _Doubt) -> str:
    """Return what a column may hold, each with the argument that would use it so."""
    seen = doubt.seen
    by_role: dict[str | None, str] = {}
    for use in doubt.uses:
        if use.role is None:
            values = first_few([shown(value) for value in seen.values], _MOST_VALUES_SHOWN)
            advice = f"it has {values}; choose among them with {where_argument(seen.column, [ANY_VALUE])}"
        else:
            advice = column_argument(seen.column.name, use.role)
        by_role.setdefault(use.role, f"{use.meaning} ({advice})")
    return " or ".join(by_role.values())
