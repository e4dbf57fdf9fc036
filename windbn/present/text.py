"""Tables, paragraphs and the lines that all text reports share.

A report is a string, ready to print. It also keeps its lines, and each line of a table keeps its cells, so that
``html.py`` can lay out the same report for a notebook or a web page.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from rich.cells import cell_len

from windbn.base.arguments import argument, on_command_line
from windbn.base.cross_check import Check
from windbn.present import numbers

MOST_ROWS = 10
"""The usual length of a table that could be long."""

_COLUMN_GAP = "   "


class Row(str):
    """One line of a table.

    Attributes:
        cells: The text of each cell, with no padding.
        names: How many of the first cells are names, and so are flush left.
    """

    cells: Sequence[str]
    names: int


class LeftOut(str):
    """The line under a shortened table, which says how many rows are not shown.

    Attributes:
        without_advice: The line for a reader who has no command line, and so cannot ask for the other rows.
    """

    without_advice: str


class Paragraphs(str):
    """The text of a whole report.

    Attributes:
        sections: The lines of each paragraph.
    """

    sections: list[Sequence[str]]


class AboutNode(Protocol):
    """Any result that answers a question about one node of a fault tree."""

    @property
    def model(self) -> str: ...
    @property
    def node(self) -> str: ...
    @property
    def evidence(self) -> Sequence[str]: ...
    @property
    def interventions(self) -> Sequence[str]: ...


def visible(text: str) -> str:
    """Return a user's text with its control characters spelt out, so that a terminal does not act on them."""
    return "".join(repr(character)[1:-1] if _is_control(character) else character for character in text)


def _is_control(character: str) -> bool:
    return character < " " or "\x7f" <= character <= "\x9f"


def paragraphs(*sections: Sequence[str]) -> Paragraphs:
    """Join the sections that have any lines into one report, with a blank line between them."""
    filled = [lines for lines in sections if lines]
    blocks = ["\n".join(map(visible, lines)) for lines in filled]
    report = Paragraphs("\n\n".join(blocks))
    report.sections = filled
    return report


def table(rows: Sequence[Sequence[str]], names: int = 0) -> list[str]:
    """Return the rows as aligned lines. The first ``names`` columns are flush left, and the others flush right.

    >>> table([["event", "rank"], ["gearbox", "1"]], names=1)
    ['event     rank', 'gearbox      1']
    """
    rows = [[visible(cell) for cell in row] for row in rows]
    # cell_len counts a terminal's columns, of which a Chinese character takes two.
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column < names else gap + cell

    def line(cells: Sequence[str]) -> str:
        row = Row(_COLUMN_GAP.join(padded(column, cell) for column, cell in enumerate(cells)).rstrip())
        row.cells, row.names = cells, names
        return row

    return [line(cells) for cells in rows]


def shortened(header: list[str], rows: list[list[str]], most: int, names: int = 2) -> list[str]:
    """Return a table of the first ``most`` rows, with a line that counts the others. No rows give no lines."""
    if not rows:
        return []
    lines = table([header, *rows[:most]], names)
    if len(rows) > most:
        lines.append(left_out(f"... and {len(rows) - most} more"))
    return lines


def left_out(words: str) -> LeftOut:
    """Return the line under a shortened table. On the command line, it also says how to get the other rows."""
    line = LeftOut(f"{words}, which {argument('json')} lists" if on_command_line() else words)
    line.without_advice = words
    return line


def heading(result: AboutNode) -> list[str]:
    """Return the lines that say what was asked: the model and its node, the observations, and the interventions."""
    lines = [f"{result.model}: {result.node}" if result.model else result.node]
    if result.evidence:
        lines.append(f"Observed: {'; '.join(result.evidence)}")
    if result.interventions:
        lines.append(f"Intervention: {'; '.join(result.interventions)}")
    return lines


def checks(made: Sequence[Check], *, precision: bool = True) -> list[str]:
    """Return a line for each cross-check, with what the second method found, and how closely that confirms."""
    lines = []
    for check in made:
        if check.difference is None or check.allowed is None:
            lines.append(f"Check by {check.method}: {check.note}")
        else:
            verdict = "agrees" if check.agree else "DISAGREES"
            figures = f"difference {check.difference:.1e}, allowed {check.allowed:.1e}"
            line = f"Check by {check.method}: {verdict} ({figures}; {check.note})"
            if precision and check.precision is not None:
                line += f", so it is confirmed to {numbers.error(check.precision)}"
            lines.append(line)
    return lines


def notes(texts: Iterable[str]) -> list[str]:
    """Return a line for each of a result's notes."""
    return [f"Note: {each}" for each in texts]


def share(shares: Mapping[str, float], band: str) -> str:
    """Return a band's probability as text. The other bands give its complement, which keeps its digits near 1."""
    complement = math.fsum(probability for other, probability in shares.items() if other != band)
    return numbers.probability(shares[band], complement)


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, in the singular or the plural.

    >>> counted(1, "gate"), counted(2000, "gate")
    ('1 gate', '2,000 gates')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
