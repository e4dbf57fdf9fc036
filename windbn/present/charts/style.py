"""The look that all pictures share: colours, dashes and marks, and a user's text kept as text."""

from typing import TYPE_CHECKING

from windbn.present.charts.lettering import legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY_BLUE = "#56B4E9"
BLACK = "#000000"
GREY = "#666666"
WHITE = "#ffffff"

COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY_BLUE, BLACK)
"""The colours of Okabe and Ito, which readers with any common colour blindness can tell apart."""
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "P")


def new_axes(size: tuple[float, float]) -> "Axes":
    """Return the axes of a new pyplot figure of this size in inches."""
    import matplotlib.pyplot as plt

    _, ax = plt.subplots(figsize=size, layout="constrained")
    return ax


def literal(text: str, most: int = 60) -> str:
    """Return a user's text so that matplotlib shows it, and does not read it as mathematics.

    A text of more than ``most`` characters loses its middle.
    """
    text = legible(text, is_any_font=False)
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"
    return text.replace("$", r"\$")
