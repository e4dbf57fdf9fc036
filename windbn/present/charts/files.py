"""Figures that need no display, and their files."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from windbn.base.errors import ArgumentError
from windbn.present.charts.panels import Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""Each format, with the metadata that keeps the date out of its files."""
_DOTS_AN_INCH = 150


def picture_format(path: Path) -> str:
    """Return the format that a file's suffix names, or raise ``ArgumentError`` if it is no picture's."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in _UNDATED:
        raise ArgumentError(f"{path}: a picture's name must end in one of .{', .'.join(_UNDATED)}.")
    return suffix


def drawn(panel: Panel, size: tuple[float, float]) -> "Figure":
    """Return a figure of this size in inches, with one picture. pyplot does not know of it."""
    from matplotlib.figure import Figure

    figure = Figure(size, layout="constrained")
    panel(figure.subplots())
    return figure


def as_bytes(figure: "Figure", format: str) -> bytes:
    """Return a figure as the content of a file. The same figure always gives the same bytes."""
    from matplotlib import rc_context

    output = io.BytesIO()
    # Without a fixed salt, the ids in an SVG file are random.
    with rc_context({"svg.hashsalt": "windbn"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(output, format=format, dpi=_DOTS_AN_INCH, metadata=_UNDATED[format])
    return output.getvalue()
