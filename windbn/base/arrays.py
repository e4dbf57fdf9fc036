"""Array types, and the arithmetic that keeps both 1e-12 and 1 - 1e-12."""

import math
from functools import cache
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class CdfSf(NamedTuple):
    """P(X <= x) and P(X > x), carried separately because one minus the other loses a small one's digits."""

    cdf: Array
    sf: Array

    def at(self, index: object) -> "CdfSf":
        """The same elements of both probabilities."""
        return CdfSf(self.cdf[index], self.sf[index])  # type: ignore[call-overload]

    def steps(self) -> Array:
        """The probability between each point and the next, along the last axis."""
        return between(self.at(np.s_[..., :-1]), self.at(np.s_[..., 1:]))


def between(start: CdfSf, end: CdfSf) -> Array:
    """P(start < X <= end), subtracting in whichever tail is smaller."""
    return np.maximum(np.where(end.cdf <= start.sf, end.cdf - start.cdf, start.sf - end.sf), 0.0)


def as_float(value: object) -> float:
    """A user's number as a float. NaN for anything else, such as text, a truth value or a time span."""
    if not isinstance(value, Real) or isinstance(value, bool | np.timedelta64):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def frozen(values: ArrayLike) -> Array:
    """A read-only copy."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


@cache
def gauss_rule(points: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return frozen((nodes + 1) / 2), frozen(weights / 2)


def monotone_cubic(position: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """The value and slope of the cubic from (0, 0) to (1, 1) whose slopes at those ends are ``first`` and ``last``.

    It is monotone if both are between 0 and 3 (Fritsch and Carlson's condition).
    """
    square, cube = 3 - 2 * first - last, first + last - 2
    value = position * (first + position * (square + position * cube))
    slope = first + position * (2 * square + 3 * position * cube)
    return value.clip(0, 1), slope.clip(0)


def distinct_rows(rows: Indices) -> tuple[Indices, Indices]:
    """What ``np.unique(rows, axis=0, return_inverse=True)`` gives, many times faster."""
    order = np.lexsort(rows.T) if rows.shape[1] else np.arange(len(rows))
    is_new = np.append(True, (rows[order[1:]] != rows[order[:-1]]).any(axis=1))[: len(rows)]
    inverse = np.empty(len(rows), dtype=np.intp)
    inverse[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], inverse
