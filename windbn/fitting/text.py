"""The lines that the reports of all fits share."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from windbn.base.arguments import argument
from windbn.base.errors import shown
from windbn.present import numbers, text
from windbn.tables.dropped import Dropped

_MOST_UNUSED_NAMED = 6


class Fit(Protocol):
    """What the result of every fit says about its data, and about the model that it went into."""

    @property
    def columns(self) -> Mapping[str, str]:
        """The name of the column that was read for each role."""

    @property
    def rows_used(self) -> int:
        """How many rows went into the fit."""

    @property
    def dropped(self) -> Sequence[Dropped]:
        """The rows that were left out, by reason."""

    @property
    def changes(self) -> Sequence[str]:
        """What the fit changes in a model, one line for each value."""

    @property
    def output(self) -> str | None:
        """The file that the changed model was written to, if there is one."""


def source(result: Fit, record: str = "row") -> list[str]:
    """Return the lines that say which columns and rows were used, and which rows were not.

    ``record`` is the noun that is counted. It is "column" for a table that has a column for each period.
    """
    used = f"Used: {text.counted(result.rows_used, record)}"
    if result.columns:
        used += ", from " + ", ".join(f"{name!r} ({role})" for role, name in result.columns.items())
    return [used, *(_dropped_line(dropped, record) for dropped in result.dropped)]


def not_used(unused_columns: Sequence[str]) -> list[str]:
    """Return the line that names the columns that a fit did not use, or the first few of many."""
    if not unused_columns:
        return []
    line = "Not used: " + ", ".join(map(shown, unused_columns[:_MOST_UNUSED_NAMED]))
    if len(unused_columns) > _MOST_UNUSED_NAMED:
        return [text.left_out(f"{line} and {len(unused_columns) - _MOST_UNUSED_NAMED} more")]
    return [line]


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """Return a line for each warning. They are a paragraph of their own, above the estimates."""
    return [f"Warning: {warning}" for warning in warnings]


def note_lines(notes: Sequence[str], warnings: Sequence[str]) -> list[str]:
    """Return a line for each note that has not been printed as a warning."""
    return text.notes(note for note in notes if note not in warnings)


def interval(ends: Sequence[float]) -> str:
    """Return an interval as "7.025 to 18.27"."""
    return " to ".join(numbers.quantity(end, digits=4) for end in ends)


def estimates(rows: Mapping[str, tuple[float, Sequence[float]]], level: float) -> list[str]:
    """Return a table of each label's estimate and its interval, which is at the confidence ``level``."""
    header = ["", "estimate", f"{100 * level:g}% interval"]
    cells = [[label, numbers.quantity(value, digits=5), interval(ends)] for label, (value, ends) in rows.items()]
    return text.table([header, *cells], names=1)


def changes(result: Fit) -> list[str]:
    """Return the lines that say what the fit changed in a model, or would change if it had an output."""
    if not result.changes:
        return []
    heading = f"Wrote {result.output}:" if result.output else f"In the model, with {argument('output')}:"
    return [heading, *(f"  {change}" for change in result.changes)]


def _dropped_line(dropped: Dropped, record: str) -> str:
    line = f"Dropped: {text.counted(dropped.rows, record)}, {dropped.reason}"
    if not dropped.lines:
        return line
    places = ", ".join(map(str, dropped.lines))
    if dropped.rows > len(dropped.lines):
        places += ", ..."
    return f"{line} ({'line' if dropped.rows == 1 else 'lines'} {places})"
