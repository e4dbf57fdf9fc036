"""Text reports and figures as HTML. All text is escaped, and a figure is an image that can run nothing."""

import base64
import re
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING

from windbn.present.charts.files import as_bytes
from windbn.present.text import IN_JSON, Paragraphs, Row, visible

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def paragraphs(text: Paragraphs, *, skip: int = 0) -> str:
    """Each table as a table, and each other line as a paragraph. ``skip`` leaves out the first sections."""
    parts = []
    for section in text.sections[skip:]:
        for is_table, lines in groupby(section, key=lambda line: isinstance(line, Row)):
            if is_table:
                parts.append(table([line for line in lines if isinstance(line, Row)]))
            else:
                texts = (escape(visible(line.removesuffix(IN_JSON))) for line in lines)
                parts.append(f"<p>{'<br>'.join(texts)}</p>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def table(rows: list[Row]) -> str:
    """The first row is the header."""

    def cells(row: Row, tag: str) -> str:
        sides = ("left" if column < row.names else "right" for column in range(len(row.cells)))
        made = (
            f'<{tag} style="text-align:{side}{_wrapping(cell)}">{escape(cell)}</{tag}>'
            for side, cell in zip(sides, row.cells, strict=True)
        )
        return f"<tr>{''.join(made)}</tr>"

    body = "".join(cells(row, "td") for row in rows[1:])
    return f'<div class="wide"><table><thead>{cells(rows[0], "th")}</thead><tbody>{body}</tbody></table></div>'


def _wrapping(cell: str) -> str:
    """A number stays on one line, and only a very long word may be broken."""
    if re.fullmatch(r"[-+~<> .\de]+", cell):
        return ";white-space:nowrap"
    return ";overflow-wrap:anywhere;min-width:9em" if re.search(r"\S{25}", cell) else ""


def image(figure: "Figure", words: str) -> str:
    """``words`` are for those who cannot see it."""
    data = base64.b64encode(as_bytes(figure, "svg")).decode()
    width = round(96 * figure.get_figwidth())
    return f'<img src="data:image/svg+xml;base64,{data}" alt="{escape(visible(words))}" width="{width}">'
