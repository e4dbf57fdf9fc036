"""A reliability curve: the inferred values, and monotone cubics between them.

Su and Fu (2014, section 4.1) take the density as constant in each interval, so their curve is made of straight lines.
We join the inferred values by cubics, which need far fewer intervals for the same error. In a step from t0 to t1::

    F(t) = F(t0) + (F(t1) - F(t0)) y(x)        x = ln(t / t0) / ln(t1 / t0)

Here y is a ``monotone_cubic`` from (0, 0) to (1, 1). In the first interval, which starts at 0, x is linear in time.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arrays import Array, CdfSf, Indices, gauss_rule, monotone_cubic
from windbn.base.errors import ArgumentError
from windbn.base.plain_data import plain

if TYPE_CHECKING:
    import pandas as pd

STEPS = 4
"""Each interval is inferred at its ends and at three points inside, which make this many steps."""

# The slopes at five even points of the quartic through them, from the four steps between them.
_SLOPES = np.array([[25, -23, 13, -3], [3, 13, -5, 1], [-1, 7, 7, -1], [1, -5, 13, 3], [-3, 13, -23, 25]]) / 12
_STEEPEST = 3  # a cubic is monotone if neither end's slope is above this
_GAUSS_POINTS = 8  # in each step, for the area


class _Place(NamedTuple):
    """Where some times lie on a curve.

    Attributes:
        step: The step that holds each time.
        failed: The share of that step's mass that has failed by then, y(x).
        rate: That share's rate of change in time.
    """

    step: Indices
    failed: Array
    rate: Array


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """The distribution of a node's time to failure T, which can be read at any time. It is an analysis's ``curve``.

    The curve passes through the values that the analysis inferred, and is a monotone cubic between them. After the last
    of them it is flat. Each method takes a time or an array of times, as numbers in the model's unit.

    ``reliability`` and ``unreliability`` are within the analysis's ``error``, which is an absolute error. ``density``
    and ``hazard`` are the curve's slope, which is good for plots. For full relative precision at a time, pass that time
    to ``analyze``.

    Examples:
        >>> import windbn as wb
        >>> curve = wb.analyze(wb.load("geared_turbine")).curve
        >>> curve.reliability([0, 1000, 10_000]).round(2).tolist()
        [1.0, 0.95, 0.53]

    References:
        Su and Fu (2014), section 4.1 and figure 12.
    """

    _times: Array
    _probabilities: CdfSf

    def __repr__(self) -> str:
        return f"<Curve through {len(self._times)} points>"

    def reliability(self, times: ArrayLike) -> Array:
        """Return R(t) = P(T > t), the probability that the node still works.

        Args:
            times: A time or an array of times, in the model's unit.

        Returns:
            A value for each time, in the shape of ``times``.

        Raises:
            ArgumentError: A time is negative, or is no number.

        Examples:
            >>> import windbn as wb
            >>> curve = wb.analyze(wb.load("geared_turbine")).curve
            >>> print(f"{curve.reliability(5000):.2f}")
            0.74
        """
        place = self._locate(times)
        return self._probabilities.sf[place.step + 1] + self._masses[place.step] * (1 - place.failed)

    def unreliability(self, times: ArrayLike) -> Array:
        """Return F(t) = P(T <= t), the probability that the node has failed.

        Args:
            times: A time or an array of times, in the model's unit.

        Returns:
            A value for each time, in the shape of ``times``.

        Raises:
            ArgumentError: A time is negative, or is no number.

        Examples:
            >>> import windbn as wb
            >>> curve = wb.analyze(wb.load("geared_turbine")).curve
            >>> print(f"{curve.unreliability(5000):.2f}")
            0.26
        """
        place = self._locate(times)
        return self._probabilities.cdf[place.step] + self._masses[place.step] * place.failed

    def density(self, times: ArrayLike) -> Array:
        """Return f(t) = dF/dt, the rate at which the unreliability rises.

        Args:
            times: A time or an array of times, in the model's unit.

        Returns:
            A probability per unit of time for each time, in the shape of ``times``.

        Raises:
            ArgumentError: A time is negative, or is no number.

        Examples:
            >>> import windbn as wb
            >>> curve = wb.analyze(wb.load("geared_turbine")).curve
            >>> print(f"{curve.density(5000):.1e}")
            4.9e-05
        """
        place = self._locate(times)
        return self._masses[place.step] * place.rate

    def hazard(self, times: ArrayLike) -> Array:
        """Return h(t) = f(t) / R(t), the failure rate of a node that still works.

        Args:
            times: A time or an array of times, in the model's unit.

        Returns:
            A rate for each time, in the shape of ``times``. It is not finite where the reliability is 0.

        Raises:
            ArgumentError: A time is negative, or is no number.

        Examples:
            >>> import windbn as wb
            >>> curve = wb.analyze(wb.load("geared_turbine")).curve
            >>> print(f"{curve.hazard(5000):.1e}")
            6.6e-05
        """
        with np.errstate(all="ignore"):
            return self.density(times) / self.reliability(times)

    def to_dict(self) -> dict[str, Any]:
        """Return the inferred points as lists, which JSON can hold.

        Examples:
            >>> import windbn as wb
            >>> list(wb.analyze(wb.load("geared_turbine")).curve.to_dict())
            ['times', 'reliability', 'unreliability']
        """
        return plain(self._columns())

    def to_frame(self) -> "pd.DataFrame":
        """Return the inferred points as a pandas table, with one to a row.

        Examples:
            >>> import windbn as wb
            >>> list(wb.analyze(wb.load("geared_turbine")).curve.to_frame().columns)
            ['time', 'reliability', 'unreliability']
        """
        import pandas as pd

        return pd.DataFrame(self._columns()).rename(columns={"times": "time"})

    def _columns(self) -> dict[str, Array]:
        return {"times": self._times, "reliability": self._probabilities.sf, "unreliability": self._probabilities.cdf}

    @cached_property
    def _masses(self) -> Array:
        """The probability of failing in each step."""
        return self._probabilities.steps()

    @cached_property
    def _slopes(self) -> tuple[Array, Array]:
        """The slope of y at each step's start, and at its end.

        They come from one interval's points alone, because the curve may have a corner at a breakpoint.
        """
        masses = self._masses.reshape(-1, STEPS)
        at_points = masses @ _SLOPES.T

        def relative_to_mass(slopes: Array) -> Array:
            with np.errstate(all="ignore"):
                return np.nan_to_num(slopes / masses).clip(0, _STEEPEST).ravel()

        return relative_to_mass(at_points[:, :-1]), relative_to_mass(at_points[:, 1:])

    def _locate(self, given: ArrayLike) -> _Place:
        """Check a user's times, and find them on the curve."""
        times = np.asarray(given)
        if times.dtype.kind not in "iuf" or not (times >= 0).all():
            raise ArgumentError("times on a curve must be numbers from 0 up, in the model's unit.")
        step = np.minimum(np.searchsorted(self._times, times, side="right"), len(self._masses)) - 1
        start, end = self._times[step], self._times[step + 1]
        is_linear = step < STEPS  # the steps of the first interval
        with np.errstate(all="ignore"):
            log_width = np.log1p((end - start) / start)
            x = np.where(is_linear, (times - start) / (end - start), np.log1p((times - start) / start) / log_width)
            dx_dt = np.where(is_linear, 1 / (end - start), 1 / (log_width * times))
        is_beyond = times >= end  # after its last point the curve is flat
        start_slopes, end_slopes = self._slopes
        failed, dy_dx = monotone_cubic(np.where(is_beyond, 1.0, x), start_slopes[step], end_slopes[step])
        return _Place(step, failed, dy_dx * np.where(is_beyond, 0.0, dx_dt))


def area(curve: Curve) -> float:
    """Return the integral of the reliability, up to the curve's last point.

    Each step gives a rectangle as high as the reliability at its end, and above that the part of its own mass that has
    not yet failed. A Gauss rule in x integrates that part.
    """
    x, weights = gauss_rule(_GAUSS_POINTS)
    times = curve._times
    start, end = times[:-1, None], times[1:, None]
    is_linear = np.arange(len(start))[:, None] < STEPS
    with np.errstate(all="ignore"):
        log_width = np.log1p((end - start) / start)
        dt_dx = np.where(is_linear, end - start, start * np.exp(log_width * x) * log_width)
    start_slopes, end_slopes = curve._slopes
    failed, _ = monotone_cubic(x, start_slopes[:, None], end_slopes[:, None])
    rectangles = curve._probabilities.sf[1:] @ np.diff(times)
    above_them = curve._masses @ (((1 - failed) * dt_dx) @ weights)
    return float(rectangles + above_them)
