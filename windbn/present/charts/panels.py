"""A whole figure, made of several charts in a grid."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Panel = Callable[["Axes"], "Axes"]
"""A function that draws one chart on the axes that it is given."""

# The sizes of one panel, in inches.
NARROW, MEDIUM, WIDE = 4.8, 6.4, 7.2
_HEIGHT = 4.6


def lay_out(panels: Sequence[Panel], *, columns: int = 2, panel_width: float = WIDE) -> "Figure":
    """Draw the panels row by row, in a figure that pyplot does not know of.

    Args:
        panels: The charts. One that is alone in the last row is centred.
        columns: The most panels in a row.
        panel_width: The width of each panel, in inches.
    """
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    columns = min(len(panels), columns)
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(panel_width * columns, _HEIGHT * rows), layout="constrained")
    FigureCanvasAgg(figure)

    # A panel spans two columns of the grid, so that it can be shifted by half its width.
    grid = figure.add_gridspec(rows, 2 * columns)
    cells = [divmod(index, columns) for index in range(len(panels))]
    places = [grid[row, 2 * column : 2 * column + 2] for row, column in cells]
    if len(panels) % columns == 1:
        places[-1] = grid[-1, columns - 1 : columns + 1]

    # Each panel has a subfigure, so that one's long labels do not narrow another whose title is already fitted.
    all_axes = [figure.add_subfigure(place).add_subplot() for place in places]
    for panel, ax in zip(panels, all_axes, strict=True):
        panel(ax)
    return figure
