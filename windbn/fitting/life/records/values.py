"""What the reader of a table of lives is asked, what its steps hand to each other, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from windbn.base.arguments import argument, on_command_line
from windbn.base.arrays import Array, Indices
from windbn.base.notes import Note
from windbn.fitting.life.lives import Lives
from windbn.tables.roles import column_argument
from windbn.tables.table import Column, Table


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The arguments of ``fit_life`` that say what the rows mean, and which are wanted. Each is None if not given."""

    component: str | None = None
    time_unit: str | None = None
    since: object = None
    until: object = None
    turbines: int | None = None
    past_age: float | str | None = None
    failed: object = None


@dataclass(frozen=True, eq=False)
class Source:
    """A table whose columns have been given their roles.

    Attributes:
        table: The table. Notes about its reading are added to it.
        columns: The column of each role that has one.
        chosen: The columns whose roles the user gave. No doubt is raised about what those mean.
        selection: What else the user said.
    """

    table: Table
    columns: Mapping[str, Column]
    chosen: frozenset[Column]
    selection: Selection

    def has(self, *roles: str) -> bool:
        """Return whether any of these roles has a column."""
        return any(role in self.columns for role in roles)

    def is_chosen(self, role: str) -> bool:
        """Return whether the user gave a role its column."""
        return self.columns.get(role) in self.chosen

    def free_columns(self) -> list[Column]:
        """Return the columns that have no role."""
        return [column for column in self.table.columns if column not in self.columns.values()]

    def given(self, role: str, column: Column) -> Self:
        """Return the source with a column in this role, and in no other."""
        others = {other: taken for other, taken in self.columns.items() if taken != column}
        return replace(self, columns={**others, role: column})

    def without(self, *roles: str) -> Self:
        """Return the source with no column in these roles."""
        return replace(self, columns={role: column for role, column in self.columns.items() if role not in roles})

    def note(self, code: str, text: str) -> None:
        """Say how the table was read."""
        self.table.notes.append(Note(code, text))

    def warn(self, code: str, text: str) -> None:
        """Say that the table may have been misread."""
        self.table.notes.append(Note(code, text, is_warning=True))


@dataclass(frozen=True, eq=False, kw_only=True)
class Groups:
    """What a layout makes of its rows. Each array has one element for each group of parts with the same record.

    Attributes:
        source: The table, with the columns that were used.
        time_unit: The unit of the ages, if it is known.
        row: The row of the table that the group comes from. A row may give several groups, or none.
        entry: The age from which the parts were watched.
        low: The last age at which they were known to work, or NaN if the row gives no age.
        high: The first age at which they were known to have failed. It is infinite for survivors.
        count: The number of parts.
        tells_survivors: Whether the table has any way to mark a survivor.
    """

    source: Source
    time_unit: str | None
    row: Indices
    entry: Array
    low: Array
    high: Array
    count: Array
    tells_survivors: bool = True


@dataclass(frozen=True, kw_only=True)
class Records:
    """The lives in a table, and how they were read.

    Attributes:
        lives: Each component's lives. If the table names no components there is one, whose name is empty.
        time_unit: The unit of their ages, if it is known.
        columns: The column that served in each role.
        rows_used: The number of rows that went into the lives.
        notes: What was assumed, with the warnings about what may have been misread.
        unused_columns: The names of the columns that served in no role.
        modes: For each part whose failure modes compete, the keys of all its modes in ``lives``. A part's name is
            empty if the table has only one. The lives of a mode have the other modes' failures as survivors.
    """

    lives: dict[str, Lives]
    time_unit: str | None
    columns: dict[str, Column]
    rows_used: int
    notes: tuple[Note, ...]
    unused_columns: tuple[str, ...] = ()
    modes: dict[str, tuple[str, ...]] = field(default_factory=dict)


def growth_fit() -> str:
    """Return how the user would call the fit for repaired systems, to which some messages point."""
    return "windbn fit growth" if on_command_line() else "`fit_growth`"


def column_arguments(names: dict[str, str]) -> str:
    """Return what a user would type to give several roles their columns."""
    if on_command_line():
        return " ".join(column_argument(name, role) for role, name in names.items())
    return argument("column", names)
