"""Which separator a text uses, from its first lines."""

import re
from collections import defaultdict
from dataclasses import dataclass

from windbn.base.errors import DataError
from windbn.tables import kinds
from windbn.tables.grid import BLANKS
from windbn.tables.names import is_unit
from windbn.tables.shapes import unquoted
from windbn.tables.splitting import ALIGNED, GAPS, ONE_COLUMN, STAMPS, rows_of

DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)"?[,;\t]*\n', re.ASCII | re.IGNORECASE)
"""Excel's first line."""

_CANDIDATES = ("\t", ";", "|", ",", GAPS, BLANKS, STAMPS)
_LINES = 300
_AS_GOOD = 0.9
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class _Trial:
    """A sample cut by one separator. ``header`` is the row that could name the usual number of cells."""

    separator: str
    rows: list[list[str]]
    header: list[str] | None
    score: float


def separator_of(name: str, head: str, decimal: str | None) -> str:
    """The one that gives the most rows of equal length, whose digits make whole numbers and dates."""
    if declared := DECLARED.match(head):
        return declared[1]
    lines = [each for each in head.split("\n") if any(map(str.isalnum, each)) or each.count('"') % 2]
    numbered = kinds.are_numbered(lines)
    comments = [kinds.is_comment(each, numbered) for each in lines]
    notes = [kinds.uncommented(each) for each, is_note in zip(lines, comments, strict=True) if is_note][-3:]
    lines = [each for each, is_note in zip(lines, comments, strict=True) if not is_note][:_LINES]
    sample = "\n".join(lines)
    trials = [_trial(sample, notes, each) for each in _CANDIDATES if each in ALIGNED or each in sample]
    most = max(each.score for each in trials)
    best = next(each for each in trials if each.score >= _AS_GOOD * most)
    if not most or _is_one_column(name, [unquoted(each) for each in lines], best, decimal):
        return ONE_COLUMN
    is_plain = best.separator in ALIGNED and best.rows == trials[-2].rows and all(map(all, best.rows))
    return BLANKS if is_plain else best.separator


def _trial(sample: str, notes: list[str], separator: str) -> _Trial:
    rows = [[unquoted(each) for each in cells] for _, cells in rows_of(sample, separator)]
    values = [[each for each in row if kinds.is_value(each)] for row in rows]
    # Prose has spaces too, so they part cells only where there are values.
    counted = [(row, own) for row, own in zip(rows, values, strict=True) if own or separator not in ALIGNED]
    scores: dict[int, float] = defaultdict(float)
    for row, own in counted:
        share = len(_DIGIT.findall("".join(own))) / max(len(_DIGIT.findall("".join(row))), 1)
        scores[len(row)] += (len(row) > 1) * (1 + share if own else 0.5)
    width = max(scores, key=scores.__getitem__, default=0)
    above = [cells for each in notes for _, cells in rows_of(each, separator)]
    named = [row for row, own in zip(rows, values, strict=True) if not own]
    header = next((row for row in [*named, *above] if len(row) == width), None)
    ragged = 0 if separator in ALIGNED else sum(scores.values()) - scores[width]
    return _Trial(separator, rows, header, (scores[width] + ragged / 2) * (1.5 if header else 1))


def _is_one_column(name: str, lines: list[str], best: _Trial, decimal: str | None) -> bool:
    """A decimal comma, a space between thousands or one in a date only looks like a separator."""
    found = [kinds.kind(each) for each in lines]
    values = [each for each, own in zip(lines, found, strict=True) if own in (kinds.NUMBER, kinds.DATE)]
    cut = sum(
        len(row) > 1 and any(map(kinds.is_value, row))
        for row, own in zip(best.rows, found, strict=False)
        if own == kinds.TEXT
    )
    if best.separator in ALIGNED and not best.header and cut <= max(len(values), len(lines) // 4):
        return True
    if len(values) <= cut:
        return False
    if best.separator != ",":
        is_grouped = kinds.DATE not in found and all(" " in each for each in values)
        return (best.separator in ALIGNED and not (is_grouped and best.header)) or not any(
            len(row) > 1 and any(map(kinds.is_value, row)) for row in best.rows
        )
    if not all("," in each for each in values) and 2 * sum("," in each for each in values) <= len(values):
        return True
    if best.header:
        return is_unit(best.header[-1]) and any(f", {best.header[-1]}" in each for each in lines)
    if decimal is None and found[0] == kinds.NUMBER and all("," in each for each in values):
        raise DataError(
            f"{name}: {values[0]!r} could be one number (--decimal ,) or two columns (--decimal .). "
            "Say which, or add a header."
        )
    return decimal != "." or not all("," in each for each in values)
