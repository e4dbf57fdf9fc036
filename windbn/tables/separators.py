"""Which separator a text uses, judged from its first lines.

Counting characters is not enough, since a German export has as many decimal commas as semicolons. So each candidate
is tried on a sample. The right one gives many rows of one length, leaves the digits in whole numbers and dates, and
cuts a line of names into as many cells as the data have.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

from windbn.base.arguments import argument
from windbn.base.errors import DataError
from windbn.tables import kinds
from windbn.tables.dates import read_dates
from windbn.tables.names import is_unit, names_units
from windbn.tables.quantities import is_quantity
from windbn.tables.shapes import pack, unquoted
from windbn.tables.splitting import ALIGNED, BLANKS, GAPS, ONE_COLUMN, QUANTITIES, STAMPS, rows_of

DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)"?[,;\t]*\n', re.ASCII | re.IGNORECASE)
"""A first line such as ``sep=;``, with which a file tells Excel its separator."""

_CANDIDATES = ("\t", ";", "|", ",", GAPS, BLANKS, STAMPS)
"""In the order of preference. The earlier ones are less likely to stand in a text for another reason."""

_SAMPLE_LINES = 300
_LAST_COMMENTS = 3  # a header may be written as a comment, with a row of units below it
_AS_GOOD = 0.9  # the share of the best score with which an earlier candidate still wins
_TEXT_ROW_SCORE = 0.5
_HEADER_BONUS = 1.5
_FEW_FAULTS = 0.25  # the share of a column of dates that may be mistyped
_NUMBER_AND_WORD = re.compile(r"\d [a-z]")
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class _Trial:
    """A sample cut by one separator.

    Attributes:
        separator: The candidate.
        rows: The sample's cells.
        header: A row without values that has the usual number of cells, if there is one.
        score: How much the result looks like a table. It is 0 if no line was cut.
    """

    separator: str
    rows: list[list[str]]
    header: list[str] | None
    score: float


def separator_of(name: str, head: str, decimal: str | None) -> str:
    """Return the separator of a text: a character, or one of the special ones in ``splitting``.

    Args:
        name: What messages call the file.
        head: The start of the text, in whole lines.
        decimal: The decimal mark, if the user gave one.

    Raises:
        DataError: Lines such as "4,2" could be one column or two.
    """
    if declared := DECLARED.match(head):
        return declared[1]
    lines, comments = _sample(head)
    sample = "\n".join(lines)
    trials = {each: _trial(sample, comments, each) for each in _CANDIDATES if each in ALIGNED or each in sample}
    if _NUMBER_AND_WORD.search(sample) and (with_units := _trial(sample, comments, QUANTITIES)).header:
        trials[QUANTITIES] = with_units
    top_score = max(trial.score for trial in trials.values())
    best = next(trial for trial in trials.values() if trial.score >= _AS_GOOD * top_score)
    if top_score == 0 or _is_one_column(name, [unquoted(line) for line in lines], best, decimal):
        return ONE_COLUMN
    # Of the aligned kinds only BLANKS can be split the quick way, so it is taken wherever it gives the same cells.
    has_empty_cells = any("" in row for row in best.rows)
    if best.separator in ALIGNED and best.rows == trials[BLANKS].rows and not has_empty_cells:
        return BLANKS
    return best.separator


def _sample(head: str) -> tuple[list[str], list[str]]:
    """Return the first lines that are neither empty nor comments, and the last few comments without their marks."""
    # A line with a lone quote stays, since it closes a cell that runs over several lines.
    filled = [line for line in head.split("\n") if any(map(str.isalnum, line)) or line.count('"') % 2]
    numbered = kinds.are_numbered(filled)
    lines: list[str] = []
    comments = []
    for line in filled:
        if kinds.is_comment(line, numbered):
            comments.append(line)
        else:
            lines.append(line)
    return lines[:_SAMPLE_LINES], [kinds.uncommented(line) for line in comments[-_LAST_COMMENTS:]]


def _trial(sample: str, comments: list[str], separator: str) -> _Trial:
    """Cut a sample by one separator, and score the result."""
    rows = [[unquoted(cell) for cell in cells] for _, cells in rows_of(sample, separator)]
    is_aligned = separator in ALIGNED
    scores_by_width: dict[int, float] = defaultdict(float)
    possible_headers = []
    for row in rows:
        values = [cell for cell in row if kinds.is_datum(cell.removesuffix("%").rstrip())]
        if not values:
            possible_headers.append(row)
        if len(row) < 2:
            continue
        if values:  # a wrong separator leaves digits in scraps such as "5;17"
            scores_by_width[len(row)] += 1 + _count_digits(values) / max(_count_digits(row), 1)
        elif not is_aligned:  # prose has spaces too, so they part cells only where there are values
            scores_by_width[len(row)] += _TEXT_ROW_SCORE

    width = max(scores_by_width, key=scores_by_width.__getitem__, default=0)
    score = scores_by_width[width]
    if not is_aligned:  # many programs leave out empty cells at a row's end, so other widths count by half
        score += (sum(scores_by_width.values()) - score) / 2
    for comment in comments:
        possible_headers += [cells for _, cells in rows_of(comment, separator)]
    header = next((row for row in possible_headers if len(row) == width), None)
    if header:
        score *= _HEADER_BONUS
    return _Trial(separator, rows, header, score)


def _count_digits(cells: list[str]) -> int:
    return len(_DIGIT.findall("".join(cells)))


def _is_row_of_data(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(kinds.is_datum, cells))


def _is_one_column(name: str, lines: list[str], best: _Trial, decimal: str | None) -> bool:
    """Return whether the best separator only looks like one, as it does in "4,2", "1 250" or "2016-03-14 19:30"."""
    has_unit_column = bool(best.header and names_units(best.header[-1]))  # "120 h" under "time unit" is two cells
    line_kinds = [_kind_of_line(line, has_unit_column) for line in lines]
    if best.separator in ALIGNED and _only_look_like_dates(lines, line_kinds, has_header=bool(best.header)):
        return False
    # Lines that are one value speak for one column. Lines that give values only when they are cut speak for several.
    values = [line for line, kind in zip(lines, line_kinds, strict=True) if kind in (kinds.NUMBER, kinds.DATE)]
    cut_rows = [row for row, kind in zip(best.rows, line_kinds, strict=False) if kind == kinds.TEXT]
    needing_cuts = sum(map(_is_row_of_data, cut_rows))
    is_aligned = best.separator in ALIGNED
    if is_aligned and not best.header and needing_cuts <= max(len(values), len(lines) // 4):
        return True  # a few titles or stray cells, such as "Site 4" or "about 5"
    if len(values) <= needing_cuts:
        return False
    if best.separator == ",":
        return _are_decimal_commas(name, lines, values, best.header, decimal)
    if is_aligned:
        # "1 250" is two cells only if every line is like that, under a header of two names.
        all_have_spaces = kinds.DATE not in line_kinds and all(" " in value for value in values)
        if any(map(is_quantity, values)):
            return True
        if not (all_have_spaces and best.header):
            return True
    return not any(map(_is_row_of_data, best.rows))


def _kind_of_line(line: str, has_unit_column: bool) -> kinds.Kind:
    """Return what a line holds if it is one cell. "120 h" and "> 40" are numbers."""
    is_one_number = (is_quantity(line) and not has_unit_column) or (" " in line and kinds.is_bound(line))
    return kinds.NUMBER if is_one_number else kinds.kind(line)


def _only_look_like_dates(lines: list[str], line_kinds: list[kinds.Kind], has_header: bool) -> bool:
    """Return whether lines of numbers such as "7072 0 1" have the shape of a date, but some are in no calendar."""
    shaped = [line for line, kind in zip(lines, line_kinds, strict=True) if kind == kinds.DATE]
    if not shaped or not all(" " in line and line.replace(" ", "").isdecimal() for line in shaped):
        return False
    is_bad = read_dates(pack(shaped), None).is_bad
    return bool(is_bad.any() if has_header else is_bad.mean() > _FEW_FAULTS)


def _are_decimal_commas(
    name: str, lines: list[str], values: list[str], header: list[str] | None, decimal: str | None
) -> bool:
    """Return whether lines such as "4,2" are one number each. ``values`` are the lines that could be."""
    with_comma = sum("," in value for value in values)
    if 2 * with_comma <= len(values):  # most are whole numbers, which no table of two columns would have
        return True
    if header:  # "Time, h" is one name with its unit, and "n,time" is two names
        return is_unit(header[-1]) and any(f", {header[-1]}" in line for line in lines)
    if with_comma < len(values):
        return True
    if decimal is None and kinds.kind(lines[0]) == kinds.NUMBER:  # there is not even a name to go by
        raise DataError(
            f"{name}: {values[0]!r} could be one number ({argument('decimal', ',')}) or two columns "
            f"({argument('decimal', '.')}). Say which, or add a header."
        )
    return decimal != "."
