"""Figures that need no display, and their files."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windbn.base.errors import ArgumentError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DOTS_AN_INCH = 150


def picture_format(path: Path) -> str:
    """From the suffix."""
    if (suffix := path.suffix.lower().removeprefix(".")) not in _UNDATED:
        raise ArgumentError(f"{path}: a picture's name must end in one of .{', .'.join(_UNDATED)}.")
    return suffix


def drawn(draw: Callable[..., Any], size: tuple[float, float], subject: Any, **options: Any) -> "Figure":
    """A figure of this size in inches, with one picture."""
    from matplotlib.figure import Figure

    figure = Figure(size, layout="constrained")
    draw(subject, figure.subplots(), **options)
    return figure


def as_bytes(figure: "Figure", format: str) -> bytes:
    """The same figure always gives the same bytes."""
    from matplotlib import rc_context

    output = io.BytesIO()
    with rc_context({"svg.hashsalt": "windbn"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(output, format=format, dpi=_DOTS_AN_INCH, metadata=_UNDATED[format])
    return output.getvalue()
