"""What the reader of a table of lives is asked, and what it answers."""

from dataclasses import dataclass, field

from windbn.base.notes import Note
from windbn.fitting.life.lives import Lives
from windbn.tables.table import Column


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
