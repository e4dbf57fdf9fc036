"""What a user says about a data file, where the file does not show it by itself."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from windbn.base.arguments import as_list
from windbn.base.errors import ArgumentError, shown
from windbn.tables.dates import checked_order
from windbn.tables.roles import Chosen

Conditions = str | Sequence[str] | Mapping[str, object] | None
"""A user's choice of rows: ``"COLUMN=VALUE,VALUE"``, ``"COLUMN!=VALUE"``, a list of those, or ``{COLUMN: VALUES}``."""

Ignored = str | Sequence[str] | None
"""The columns that a user wants left unread: one name or number, or a list of them."""


@dataclass(frozen=True)
class TableOptions:
    """The arguments that say how to read a data file. Each is None where the reader is to tell by itself.

    A public function builds this value once and gives it to ``read_table``. The table keeps it as ``options``, so the
    code that interprets the rows needs no further arguments.

    Attributes:
        sheet: The sheet of a workbook.
        encoding: The encoding of a text file.
        decimal: The decimal mark, a point or a comma.
        date_order: The order of day, month and year: ``"dmy"``, ``"mdy"`` or ``"ymd"``.
        column: The columns that the user chose, by name or number, with or without their roles.
        where: The conditions that a row must meet to be read.
        ignore: The columns that get no role and no warning.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    column: Chosen = None
    where: Conditions = None
    ignore: Ignored = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ArgumentError(f"the decimal mark must be '.' or ',', not {shown(self.decimal)}.")
        if not isinstance(self.encoding, str | None):
            raise ArgumentError(f"the encoding must be a name such as 'cp1251', not {shown(self.encoding)}.")
        for name in ("column", "where", "ignore"):
            given = getattr(self, name)
            if isinstance(given, Iterable) and not isinstance(given, str | Mapping):  # it is read more than once
                object.__setattr__(self, name, as_list(given))
        object.__setattr__(self, "date_order", checked_order(self.date_order))
