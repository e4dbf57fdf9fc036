"""Array types, and small numerical tools that several packages use.

A probability near 1 has lost the digits of its complement: 1 - 1e-20 is 1 in floating point. Reliability work needs
both tails, so a cumulative probability always travels with its complement, as a ``CdfSf``.
"""

import math
from functools import cache
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

TINY = 1e-300
"""What stands in for 0 where a formula needs a positive number."""

HUGE = 1e300
"""What stands in for infinity where a formula needs a finite number."""


class CdfSf(NamedTuple):
    """A cumulative probability and its complement, kept apart because one minus the other loses a small one's digits.

    Attributes:
        cdf: The distribution function, P(X <= x). For a lifetime that is the unreliability.
        sf: The survival function, P(X > x). For a lifetime that is the reliability.
    """

    cdf: Array
    sf: Array

    def at(self, index: object) -> "CdfSf":
        """Return the same elements of both probabilities."""
        return CdfSf(self.cdf[index], self.sf[index])  # type: ignore[call-overload]

    def steps(self) -> Array:
        """Return the probability between each point and the next, along the last axis."""
        return probability_between(self.at(np.s_[..., :-1]), self.at(np.s_[..., 1:]))


def probability_between(start: CdfSf, end: CdfSf) -> Array:
    """Return P(start < X <= end). It subtracts in whichever tail is smaller, which has more digits."""
    return np.maximum(np.where(end.cdf <= start.sf, end.cdf - start.cdf, start.sf - end.sf), 0.0)


def as_float(value: object) -> float:
    """Return a user's number as a float, or NaN for anything else, such as text, a truth value or a time span."""
    if not isinstance(value, Real) or isinstance(value, bool | np.timedelta64):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def read_only(values: ArrayLike) -> Array:
    """Return a read-only copy of the values, as an array of floats."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


@cache
def gauss_rule(points: int) -> tuple[Array, Array]:
    """Return the nodes and the weights of the Gauss-Legendre rule with so many points, on the range from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return read_only((nodes + 1) / 2), read_only(weights / 2)


def monotone_cubic(position: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """Return the value and the slope, at each ``position`` from 0 to 1, of a cubic from (0, 0) to (1, 1).

    This is the cubic Hermite polynomial whose slopes at those ends are ``first`` and ``last``::

        y(x) = first x + (3 - 2 first - last) x² + (first + last - 2) x³

    It is monotone if both slopes are between 0 and 3 (Fritsch and Carlson's condition).
    """
    square, cube = 3 - 2 * first - last, first + last - 2
    value = position * (first + position * (square + position * cube))
    slope = first + position * (2 * square + 3 * position * cube)
    return value.clip(0, 1), slope.clip(0)


def distinct_rows(rows: Indices) -> tuple[Indices, Indices]:
    """Return the distinct rows of a table, and for each of its rows the position among those.

    It does the job of ``np.unique(rows, axis=0, return_inverse=True)`` many times faster, but sorts by the last column
    first.
    """
    order = np.lexsort(rows.T) if rows.shape[1] else np.arange(len(rows))
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    inverse = np.empty(len(rows), dtype=np.intp)
    inverse[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], inverse


def sampled_rows(length: int, most: int) -> Indices:
    """Return all rows of a short table, or a fixed random sample of ``most`` rows, in their order.

    Even steps would not do, since they could fall in step with the turbines or stations whose rows take turns.
    """
    if length <= most:
        return np.arange(length)
    return np.sort(np.random.default_rng(0).choice(length, most, replace=False))
