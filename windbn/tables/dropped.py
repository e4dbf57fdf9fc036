"""The rows of a table that a result leaves out. Results import this module without loading the reader."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dropped:
    """The rows of a table that a fit left out for one reason. Every fit lists these as its ``dropped``.

    Attributes:
        reason: Why the rows were left out, in words.
        rows: How many rows were left out.
        lines: Where the first five of them are, counted from 1: lines of a file, or rows of a data frame or list.

    Examples:
        >>> import windbn as wb
        >>> wb.fit_wind([3.1, 7.4, -999, 5.2, 9.9]).dropped
        (Dropped(reason='a code for a missing value: -999', rows=1, lines=(3,)),)
    """

    reason: str
    rows: int
    lines: tuple[int, ...]
