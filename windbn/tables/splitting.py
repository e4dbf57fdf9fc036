"""Text cut into cells line by line: for a sample, for stray quotes, and for aligned text."""

import re
from collections import Counter
from collections.abc import Iterator

from windbn.tables.grid import BLANKS, Row
from windbn.tables.kinds import is_value
from windbn.tables.shapes import unquoted

ONE_COLUMN, GAPS, STAMPS = "\0", "two spaces", "spaces, but not within a date and time"
ALIGNED = {
    GAPS: re.compile(r"\S+(?:[ \xa0\u202f]\S+)*"),
    BLANKS: re.compile(r'"[^"]*"|[^ \t]+'),
    STAMPS: re.compile(r'"[^"]*"|[^ \t]+(?:(?<=\d) \d\d?:\d\d\S*(?: [AP]M\b)?| [(\[][^()\[\]]*[)\]])?'),
}
"""What a cell is, in each kind of text whose columns are parted by spaces."""

_SAMPLE = 2000


def rows_of(text: str, separator: str) -> Iterator[Row]:
    """The cells keep their quotes."""
    return _aligned(text, ALIGNED[separator]) if separator in ALIGNED else _delimited(text, separator)


def _delimited(text: str, separator: str) -> Iterator[Row]:
    """A quote that does not close at the end of a cell is an ordinary character, so it swallows no rows."""
    mark = re.escape(separator)
    cell = re.compile(rf'( *"(?:[^"]++|"")*+" *|[^{mark}\n]*)({mark}|\n|\Z)')
    place, line = 0, 1
    while place < len(text):
        end = text.find("\n", place) + 1 or len(text)
        cells = text[place:end].removesuffix("\n").split(separator)
        if text.find('"', place, end) >= 0:
            cells = []
            for match in cell.finditer(text, place):
                cells.append(match[1])
                if match[2] != separator:
                    end = match.end()
                    break
        yield line, cells
        line += text.count("\n", place, end)
        place = end


def _aligned(text: str, cell: re.Pattern[str]) -> Iterator[Row]:
    """Only its place shows which cells a short row lacks."""
    lines = text.split("\n")
    columns = _columns([list(cell.finditer(each.expandtabs())) for each in lines[:_SAMPLE]])
    for number, line in enumerate(lines, start=1):
        cells = cell.findall(line)
        if 0 < len(cells) < len(columns):
            cells = _placed(list(cell.finditer(line.expandtabs())), columns) or cells
        yield number, cells


def _columns(rows: list[list[re.Match[str]]]) -> list[tuple[int, int]]:
    """From where to where each column reaches in the fullest rows that line up."""
    valued = [row for row in rows if any(is_value(unquoted(each[0])) for each in row)]
    widths = Counter(map(len, valued))
    usual = max(widths, key=lambda each: (widths[each], each), default=0)
    for width in sorted((each for each in widths if each >= usual), reverse=True):
        full = zip(*(row for row in valued if len(row) == width), strict=True)
        spans = [(min(each.start() for each in column), max(each.end() for each in column)) for column in full]
        is_apart = all(spans[index][1] < spans[index + 1][0] for index in range(width - 1))
        if is_apart and (width == usual or all(_placed(row, spans) for row in valued if len(row) == usual)):
            return spans
    return []


def _placed(found: list[re.Match[str]], columns: list[tuple[int, int]]) -> list[str] | None:
    cells = [""] * len(columns)
    for each in found:
        under = [index for index, (start, end) in enumerate(columns) if each.start() < end and start < each.end()]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = each[0]
    return cells
