"""Tables, paragraphs and the lines that all text reports share."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from rich.cells import cell_len

from windbn.base.cross_check import Check
from windbn.present import numbers

IN_JSON = ", which --json lists"
EXACT = "exact, by decision diagrams"

MOST_ROWS = 10


def visible(text: str) -> str:
    """A user's text with its control characters spelt out, so that a terminal does not act on them."""
    return "".join(repr(each)[1:-1] if each < " " or "\x7f" <= each <= "\x9f" else each for each in text)


class Row(str):
    """A table's line, which keeps its ``cells`` for HTML. The first ``names`` of them are flush left."""

    cells: Sequence[str]
    names: int


class Paragraphs(str):
    """A report's text, which keeps the lines of its ``sections`` for HTML."""

    sections: list[Sequence[str]]


def table(rows: Sequence[Sequence[str]], names: int = 0) -> list[str]:
    """Aligned lines. The first ``names`` columns are flush left, and the others flush right."""
    rows = [[visible(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column < names else gap + cell

    def line(cells: Sequence[str]) -> str:
        row = Row("   ".join(padded(column, cell) for column, cell in enumerate(cells)).rstrip())
        row.cells, row.names = cells, names
        return row

    return list(map(line, rows))


def paragraphs(*sections: Sequence[str]) -> Paragraphs:
    """The sections that have any lines, with a blank line between them."""
    text = Paragraphs("\n\n".join("\n".join(map(visible, lines)) for lines in sections if lines))
    text.sections = [lines for lines in sections if lines]
    return text


def checks(made: Sequence[Check]) -> list[str]:
    """What each second method found."""
    lines = []
    for check in made:
        if check.difference is None or check.allowed is None:
            lines.append(f"Check by {check.method}: {check.note}")
        else:
            figures = f"difference {check.difference:.1e}, allowed {check.allowed:.1e}"
            lines.append(
                f"Check by {check.method}: {'agrees' if check.agree else 'DISAGREES'} ({figures}; {check.note})"
            )
    return lines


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


def heading(result: AboutNode) -> list[str]:
    """What was asked."""
    lines = [f"{result.model}: {result.node}" if result.model else result.node]
    lines += [f"Observed: {'; '.join(result.evidence)}"] if result.evidence else []
    return lines + ([f"Intervention: {'; '.join(result.interventions)}"] if result.interventions else [])


def notes(texts: Iterable[str]) -> list[str]:
    return [f"Note: {each}" for each in texts]


def share(shares: Mapping[str, float], band: str) -> str:
    """A band's probability."""
    return numbers.probability(shares[band], math.fsum(each for other, each in shares.items() if other != band))


def shortened(header: list[str], rows: list[list[str]], most: int, names: int = 2) -> list[str]:
    """A table of at most so many rows, or nothing if there are none."""
    more = [f"... and {len(rows) - most} more{IN_JSON}"] if len(rows) > most else []
    return table([header, *rows[:most]], names) + more if rows else []


def models(descriptions: Mapping[str, str]) -> str:
    """The bundled models."""
    width = max(map(len, descriptions)) + 3
    return "\n".join(
        textwrap.fill(text, 100, initial_indent=name.ljust(width), subsequent_indent=" " * width)
        for name, text in descriptions.items()
    )


def counted(count: int, noun: str) -> str:
    """As in 1 gate and 2 gates."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
