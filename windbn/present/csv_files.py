"""A table as CSV, in which a user's text stays text when a spreadsheet opens it."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING

from windbn.base.files import write_text

if TYPE_CHECKING:
    import pandas as pd

_STARTS_OF_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_BYTE_ORDER_MARK = "\ufeff"


def to_csv(frame: "pd.DataFrame") -> str:
    """Return the header and the rows of a data frame as CSV. An undefined number is an empty cell."""
    filled = frame.astype(object).where(frame.notna(), "")
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for row in [frame.columns, *filled.itertuples(index=False)]:
        writer.writerow([_cell(value) for value in row])
    return output.getvalue()


def write_csv(path: Path, frame: "pd.DataFrame") -> None:
    """Write a data frame as a CSV file."""
    text = to_csv(frame)
    if not text.isascii():
        text = _BYTE_ORDER_MARK + text  # Excel needs the mark to see UTF-8
    write_text(path, [text])


def _cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip(" \n").startswith(_STARTS_OF_A_FORMULA):
        return f"'{value}"
    return value
