"""A reliability curve: inferred values, and the monotone cubics between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arrays import Array, CdfSf, gauss_rule, monotone_cubic
from windbn.base.errors import ArgumentError
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd

STEPS = 4
"""Each interval is inferred at its ends and at three points inside, which make this many steps."""

# The slopes at five even points of the quartic through them, from the four steps between them.
_SLOPES = np.array([[25, -23, 13, -3], [3, 13, -5, 1], [-1, 7, 7, -1], [1, -5, 13, 3], [-3, 13, -23, 25]]) / 12


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """A node's time to failure, at any time or array of times in the model's unit.

    ``reliability`` and ``unreliability`` are within the result's ``error``. ``density`` and ``hazard`` are the curve's
    slope, which is good for plots. For full relative precision at a time, pass that time to ``analyze``.
    """

    _times: Array
    _split: CdfSf

    def __repr__(self) -> str:
        return f"<Curve through {len(self._times)} points>"

    def reliability(self, times: ArrayLike) -> Array:
        """P(T > t)."""
        step, share, _ = self._locate(times)
        return self._split.sf[step + 1] + self._masses[step] * (1 - share)

    def unreliability(self, times: ArrayLike) -> Array:
        """P(T <= t)."""
        step, share, _ = self._locate(times)
        return self._split.cdf[step] + self._masses[step] * share

    def density(self, times: ArrayLike) -> Array:
        """The rate at which the unreliability rises."""
        step, _, rate = self._locate(times)
        return self._masses[step] * rate

    def hazard(self, times: ArrayLike) -> Array:
        """The density divided by the reliability."""
        with np.errstate(all="ignore"):
            return self.density(times) / self.reliability(times)

    def to_dict(self) -> dict[str, Any]:
        """The inferred points."""
        return plain(self._columns())

    def to_frame(self) -> "pd.DataFrame":
        """The inferred points, one to a row."""
        import pandas as pd

        return pd.DataFrame(self._columns()).rename(columns={"times": "time"})

    def _columns(self) -> dict[str, Array]:
        return {"times": self._times, "reliability": self._split.sf, "unreliability": self._split.cdf}

    @cached_property
    def _masses(self) -> Array:
        return self._split.steps()

    @cached_property
    def _slopes(self) -> tuple[Array, Array]:
        """The slope at each step's start and end, relative to its mass.

        They come from one interval's points alone, because the curve may have a corner at a breakpoint.
        """
        masses = self._masses.reshape(-1, STEPS)
        slopes = masses @ _SLOPES.T
        with np.errstate(all="ignore"):
            start, end = (np.nan_to_num(side / masses).clip(0, 3).ravel() for side in (slopes[:, :-1], slopes[:, 1:]))
        return start, end

    def _locate(self, given: ArrayLike) -> tuple[Any, Array, Array]:
        """Each time's step, the share of the step's mass that has failed by then, and that share's rate of change."""
        times = np.asarray(given)
        if times.dtype.kind not in "iuf" or not (times >= 0).all():
            raise ArgumentError("times on a curve must be numbers from 0 up, in the model's unit.")
        step = np.minimum(np.searchsorted(self._times, times, side="right"), len(self._masses)) - 1
        start, end = self._times[step], self._times[step + 1]
        with np.errstate(all="ignore"):
            width = np.log1p((end - start) / start)
            linear = step < STEPS  # the first interval starts at 0, and the others are even in the logarithm of time
            position = np.where(linear, (times - start) / (end - start), np.log1p((times - start) / start) / width)
            speed = np.where(times >= end, 0.0, np.where(linear, 1 / (end - start), 1 / (width * times)))
        position = np.where(times >= end, 1.0, position)
        first, last = (slopes[step] for slopes in self._slopes)
        share, slope = monotone_cubic(position, first, last)
        return step, share, slope * speed


def area(curve: Curve) -> float:
    """The integral of the reliability, up to the curve's last point."""
    nodes, weights = gauss_rule(8)
    times, floor = curve._times, curve._split.sf[1:]
    start, end = times[:-1, None], times[1:, None]
    with np.errstate(all="ignore"):
        width = np.log1p((end - start) / start)
        linear = np.arange(len(start))[:, None] < STEPS
        stretch = np.where(linear, end - start, start * np.exp(width * nodes) * width)
    # A step's points are even in its own coordinate, so the cubic's values at them need no search.
    first, last = (slopes[:, None] for slopes in curve._slopes)
    failed, _ = monotone_cubic(nodes, first, last)
    return float(floor @ np.diff(times) + curve._masses @ (((1 - failed) * stretch) @ weights))
