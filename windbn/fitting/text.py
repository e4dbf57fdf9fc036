"""The lines that the reports of all fits share."""

from collections.abc import Mapping, Sequence
from typing import Any

from windbn.present import numbers, text


def source(result: Any) -> list[str]:
    """The columns and rows that were used, and the rows that were not."""
    columns = ", ".join(f"{name!r} ({role})" for role, name in result.columns.items())
    lines = [f"Used: {text.counted(result.rows_used, 'row')}" + f", from {columns}" * bool(columns)]
    for each in result.dropped:
        where = ", ".join(map(str, each.lines)) + ", ..." * (each.rows > len(each.lines))
        place = f" ({'line' if each.rows == 1 else 'lines'} {where})" * bool(each.lines)
        lines.append(f"Dropped: {text.counted(each.rows, 'row')}, {each.reason}{place}")
    return lines


def interval(ends: Sequence[float]) -> str:
    return " to ".join(numbers.quantity(end, digits=4) for end in ends)


def estimates(rows: Mapping[str, tuple[float, Sequence[float]]], level: float) -> list[str]:
    """A table of each label's estimate and interval."""
    cells = [[label, numbers.quantity(value, digits=5), interval(ends)] for label, (value, ends) in rows.items()]
    return text.table([["", "estimate", f"{100 * level:g}% interval"], *cells], names=1)


def changes(result: Any) -> list[str]:
    """What the fit changes in a model."""
    if not result.changes:
        return []
    return [
        f"Wrote {result.output}:" if result.output else "In the model, with --output:",
        *(f"  {each}" for each in result.changes),
    ]
