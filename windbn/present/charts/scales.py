"""The scales of a chart's axes."""

import math
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis


def number(axis: "Axis") -> None:
    """Ticks that can be read alone, with no offset or factor in a corner."""
    from matplotlib import ticker

    axis.set_minor_formatter(ticker.NullFormatter())
    if axis.get_scale() == "linear":
        low, high = sorted(axis.get_view_interval())
        is_narrow = high - low < 1e-3 * abs(high)
        if isinstance(axis.get_major_locator(), ticker.AutoLocator):
            axis.set_major_locator(ticker.MaxNLocator(3 if is_narrow else 6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(ticker.FuncFormatter(partial(_tick, axis)))


def thin(axis: "Axis") -> None:
    """Fewer ticks on a horizontal axis of its final width, until their labels stand apart."""
    from matplotlib import ticker

    for most in (5, 4, 3, 2, 1) if isinstance(locator := axis.get_major_locator(), ticker.MaxNLocator) else ():
        boxes = [each.get_window_extent().padded(3) for each in axis.get_ticklabels()]
        if not any(first.overlaps(second) for first, second in pairwise(boxes)):
            return
        locator.set_params(nbins=most)  # type: ignore[call-arg]


def _tick(axis: "Axis", value: float, _: object) -> str:
    low, high = sorted(axis.get_view_interval())
    if abs(value) < 1e-9 * (high - low):
        return "0"
    if 2e-3 <= max(-low, high) < 1e6:
        return f"{value:.14g}"
    digits, power = f"{value:.12e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"


def decades(low: float, high: float) -> tuple[float, float]:
    """The powers of ten on either side of a range."""
    return 10.0 ** math.floor(math.log10(max(low, 1e-300)) - 0.05), 10.0 ** math.ceil(math.log10(high) + 0.05)


def log_heights(ax: "Axes", low: float, high: float) -> None:
    """A logarithmic vertical axis."""
    ax.set_ylim(0.1, 1)  # or matplotlib would fit the new scale to the data, and warn if none is positive
    ax.set_yscale("log")
    ax.set_ylim(low, high)
