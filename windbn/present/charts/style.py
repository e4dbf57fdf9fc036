"""What all pictures share: colours, axes, and a user's text kept as text."""

from typing import TYPE_CHECKING

from windbn.present.charts.lettering import legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's, which readers with any common colour blindness can tell apart."""
DASHES = ("-", "--", "-.", ":")
GREY = "#666666"


def axes(ax: "Axes | None", size: tuple[float, float] = (6.4, 4.0)) -> "Axes":
    """The user's axes, or those of a new figure of this size in inches."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def literal(text: str, most: int = 60) -> str:
    """A user's text, cut in the middle to ``most`` characters, so that matplotlib shows it and does not read it."""
    text = legible(text, is_any_font=False)
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"
    return text.replace("$", r"\$")
