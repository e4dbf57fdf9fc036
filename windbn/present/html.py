"""Text reports and figures as HTML. All text is escaped, and a figure is an image that can run nothing."""

import base64
import re
from collections.abc import Sequence
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING

from windbn.present.charts.files import as_bytes
from windbn.present.text import LeftOut, Paragraphs, Row, visible

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CSS_PIXELS_AN_INCH = 96
_NUMBER = re.compile(r"[-+~<> .\de]+")
_LONG_WORD = re.compile(r"\S{25}")


def paragraphs(text: Paragraphs, *, skip: int = 0) -> str:
    """Return a text report as HTML, with each table as a table and the other lines as paragraphs.

    Args:
        text: The report.
        skip: How many of its first sections to leave out.
    """
    parts = []
    for section in text.sections[skip:]:
        for is_table, lines in groupby(section, key=lambda line: isinstance(line, Row)):
            if is_table:
                parts.append(_table([line for line in lines if isinstance(line, Row)]))
            else:
                parts.append(_paragraph(list(lines)))
    # The two classes stop Jupyter from reading a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def image(figure: "Figure", words: str) -> str:
    """Return a figure as an image that holds its own data. ``words`` describe it for those who cannot see it."""
    data = base64.b64encode(as_bytes(figure, "svg")).decode()
    width = round(_CSS_PIXELS_AN_INCH * figure.get_figwidth())
    return f'<img src="data:image/svg+xml;base64,{data}" alt="{escape(visible(words))}" width="{width}">'


def _paragraph(lines: Sequence[str]) -> str:
    texts = [line.without_advice if isinstance(line, LeftOut) else line for line in lines]
    return f"<p>{'<br>'.join(escape(visible(text)) for text in texts)}</p>"


def _table(rows: Sequence[Row]) -> str:
    header = _row(rows[0], "th")
    body = "".join(_row(row, "td") for row in rows[1:])
    return f'<div class="wide"><table><thead>{header}</thead><tbody>{body}</tbody></table></div>'


def _row(row: Row, tag: str) -> str:
    cells = []
    for column, cell in enumerate(row.cells):
        side = "left" if column < row.names else "right"
        cells.append(f'<{tag} style="text-align:{side}{_wrapping(cell)}">{escape(cell)}</{tag}>')
    return f"<tr>{''.join(cells)}</tr>"


def _wrapping(cell: str) -> str:
    """Return the style that keeps a number on one line, or lets a very long word be broken."""
    if _NUMBER.fullmatch(cell):
        return ";white-space:nowrap"
    if _LONG_WORD.search(cell):
        return ";overflow-wrap:anywhere;min-width:9em"
    return ""
