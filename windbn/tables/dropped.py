"""Which rows of a table went into a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dropped:
    """So many ``rows`` were left out for one ``reason``. ``lines`` are the first few of them in the file."""

    reason: str
    rows: int
    lines: tuple[int, ...]
