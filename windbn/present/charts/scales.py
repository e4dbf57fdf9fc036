"""The scales and ticks of a chart's axes."""

import math
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from windbn.base.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_WITHOUT_EXPONENT = (2e-3, 1e6)  # an axis whose largest value lies between these has plain decimals
_LEAST_ERRORS = 10  # in the range of a scale
_MOST_NOISE = 1e-3  # of a value, or of a probability's smaller tail


def plain_ticks(axis: "Axis") -> None:
    """Give an axis ticks that can be read alone, with no offset or factor in a corner."""
    from matplotlib import ticker

    axis.set_minor_formatter(ticker.NullFormatter())
    if axis.get_scale() != "linear":
        return
    low, high = sorted(axis.get_view_interval())
    is_narrow = high - low < 1e-3 * abs(high)  # then each label has many digits
    if isinstance(axis.get_major_locator(), ticker.AutoLocator):  # a chart that chose its own ticks keeps them
        axis.set_major_locator(ticker.MaxNLocator(3 if is_narrow else 6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.FuncFormatter(partial(_tick_label, axis)))


def _tick_label(axis: "Axis", value: float, _position: object) -> str:
    low, high = sorted(axis.get_view_interval())
    if abs(value) < 1e-9 * (high - low):  # a rounding error
        return "0"
    least, most = _WITHOUT_EXPONENT
    if least <= max(-low, high) < most:
        return f"{value:.14g}"
    digits, power = f"{value:.12e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"


def thin_ticks(axis: "Axis") -> None:
    """Take ticks from a horizontal axis until their labels stand apart. The axis must have its final width."""
    from matplotlib import ticker

    locator = axis.get_major_locator()
    if not isinstance(locator, ticker.MaxNLocator):
        return
    for most in (5, 4, 3, 2, 1):
        boxes = [each.get_window_extent().padded(3) for each in axis.get_ticklabels()]
        if not any(first.overlaps(second) for first, second in pairwise(boxes)):
            return
        locator.set_params(nbins=most)


def range_above_noise(values: Array, error: float, *, is_probability: bool) -> Array:
    """Return the values that a linear scale must reach, so that it does not magnify the values' error into a shape.

    A stated error bounds a whole curve. A tiny probability is known far better, so only a part of it counts as noise.

    >>> range_above_noise(np.array([499.9, 500.1]), 0.2, is_probability=False).tolist()
    [499.0, 501.0]
    """
    finite = values[np.isfinite(values)]
    if not len(finite) or not np.ptp(finite):  # equal values have no noise
        return np.empty(0)
    middle = (finite.min() + finite.max()) / 2
    size = min(middle, 1 - middle) if is_probability else middle
    noise = np.fmin(error, _MOST_NOISE * size)
    return np.array([middle - _LEAST_ERRORS / 2 * noise, middle + _LEAST_ERRORS / 2 * noise])


def decades(low: float, high: float) -> tuple[float, float]:
    """Return the powers of ten on either side of a range, with a little room to spare.

    >>> decades(0.02, 100)
    (0.01, 1000.0)
    """
    lowest = math.floor(math.log10(max(low, 1e-300)) - 0.05)
    highest = math.ceil(math.log10(high) + 0.05)
    return 10.0**lowest, 10.0**highest


def log_heights(ax: "Axes", low: float, high: float) -> None:
    """Make the vertical axis logarithmic, between these limits."""
    ax.set_ylim(0.1, 1)  # or matplotlib would fit the new scale to the data, and warn if none is positive
    ax.set_yscale("log")
    ax.set_ylim(low, high)
