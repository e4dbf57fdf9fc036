"""A result's table as CSV, in which a user's text stays text when a spreadsheet opens it."""

import csv
import io
from typing import Any

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def to_csv(result: Any) -> str:
    """The rows of a data frame, or of ``result.to_frame()``. An undefined number is an empty cell."""
    frame, output = result.to_frame() if hasattr(result, "to_frame") else result, io.StringIO()
    rows = [frame.columns, *frame.astype(object).where(frame.notna(), "").itertuples(index=False)]
    csv.writer(output, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return output.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" \n").startswith(_FORMULA) else value
    return value
