"""The power-law process, with the intensity c (t + past_age)^(beta - 1), where c = rho beta, and its likelihood.

Guo, Watson, Tavner and Xiang (2009), equations 5, 13 and 17. Everything is computed relative to the intensity at the
end of the data, which stays finite as beta goes to 0, and as beta and the past age go to infinity together.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arrays import Array

LEAST_BETA = 1e-6
_CHUNK = 1_000_000


def intensity(time: ArrayLike, rho: float, beta: float, past_age: float = 0.0) -> Array:
    """Failures of one system in a unit of time: rho beta (time + past_age)^(beta - 1).

    >>> float(intensity(3, rho=2, beta=0.5, past_age=1))
    0.5
    """
    from scipy.special import xlogy

    with np.errstate(over="ignore"):
        return np.exp(np.log(rho) + np.log(beta) + xlogy(beta - 1, np.asarray(time, dtype=float) + past_age))


def log_age(time: ArrayLike, end: float, age: ArrayLike) -> Array:
    """log((time + age) / (end + age)), accurate both near the end and near the age 0."""
    time, age = np.asarray(time, dtype=float), np.asarray(age, dtype=float)
    step = (time - end) / (end + age)
    with np.errstate(divide="ignore"):
        return np.where(step > -0.5, np.log1p(step), np.log((time + age) / (end + age)))


def log_mass(starts: ArrayLike, ends: ArrayLike, end: float, beta: ArrayLike, age: ArrayLike) -> Array:
    """The logarithm of the expected count from ``starts`` to ``ends``, if the intensity at ``end`` is 1."""
    starts, ends, beta, age = (np.asarray(each, dtype=float) for each in (starts, ends, beta, age))
    with np.errstate(divide="ignore", over="ignore"):
        width = np.log1p((ends - starts) / (starts + age))
        return beta * log_age(ends, end, age) + np.log(-np.expm1(-beta * width)) + np.log((end + age) / beta)


@dataclass(frozen=True, eq=False)
class History:
    """So many ``systems`` were watched from each of ``starts`` to its one of ``ends``, and had ``counts`` failures.

    ``times`` are the failures' own times in order, or None if only the counts are known.
    """

    starts: Array
    ends: Array
    systems: Array
    counts: Array
    times: Array | None = None
    _sums: dict[float, float] = field(default_factory=dict, repr=False, init=False)

    @cached_property
    def end(self) -> float:
        return float(self.ends.max())

    @cached_property
    def failures(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def exposure(self) -> float:
        """The time watched, over all systems."""
        return float(self.systems @ (self.ends - self.starts))

    @cached_property
    def windows(self) -> tuple[Array, Array, Array, Array]:
        """The starts, ends, systems and counts in order, with equal windows joined."""
        pairs, which = np.unique(np.column_stack([self.starts, self.ends]), axis=0, return_inverse=True)
        systems, counts = (np.bincount(which.ravel(), each).astype(float) for each in (self.systems, self.counts))
        return pairs[:, 0], pairs[:, 1], systems, counts

    @cached_property
    def positive_times(self) -> Array:
        return np.empty(0) if self.times is None else self.times[self.times > 0]

    def watched(self, times: Array) -> Array:
        """The number of systems under watch just before each time, or just after the time 0."""
        total = np.zeros(len(times))
        for edges, sign in ((self.starts, 1), (self.ends, -1)):
            order = np.argsort(edges)
            passed = np.searchsorted(edges[order], np.maximum(times, np.finfo(float).tiny))
            total += sign * np.append(0, np.cumsum(self.systems[order]))[passed]
        return total

    def log_exposure(self, beta: Array, ages: Array) -> Array:
        """The logarithm of the expected number of all failures, if the intensity at the end is 1."""
        return self._evaluate(beta, ages)[1]

    def log_likelihood(self, beta: Array, ages: Array) -> Array:
        """With c at its best, and without ``constant``. ``beta`` has a row for each of ``ages``."""
        return self._evaluate(beta, ages)[0]

    @cached_property
    def constant(self) -> float:
        from scipy.special import gammaln

        _, _, systems, counts = self.windows
        grouped = counts @ np.log(systems) - gammaln(counts + 1).sum() if self.times is None else 0.0
        return float(self.failures * (np.log(self.failures) - 1) + grouped)

    def _evaluate(self, beta: Array, ages: Array) -> tuple[Array, Array]:
        starts, ends, systems, counts = self.windows
        seen, exposure = np.zeros(beta.shape), np.empty(beta.shape)
        for rows in chunks(len(ages), beta.shape[1] * len(starts)):
            masses = log_mass(starts, ends, self.end, beta[rows, :, None], ages[rows, None, None])
            largest = masses.max(axis=2)
            exposure[rows] = largest + np.log(np.exp(masses - largest[..., None]) @ systems)
            if self.times is None:
                seen[rows] = masses @ counts
        if self.times is not None:
            seen = (beta - 1) * np.array([self._sum_of_logs(age) for age in ages])[:, None]
            if at_zero := len(self.times) - len(self.positive_times):
                # The intensity at 0 may be infinite, so these count as having come before the first later failure.
                seen += at_zero * log_mass(0, self.positive_times[0], self.end, beta, ages[:, None])
        return seen - self.failures * exposure, exposure

    def _sum_of_logs(self, age: float) -> float:
        if age not in self._sums:
            self._sums[age] = float(log_age(self.positive_times, self.end, age).sum())
        return self._sums[age]


def chunks(rows: int, size: int) -> list[slice]:
    """Groups of rows of this size that are small enough to compute at once."""
    step = max(_CHUNK // size, 1)
    return [slice(first, first + step) for first in range(0, rows, step)]


@dataclass(frozen=True)
class Process:
    """A fitted process, whose intensity at ``end`` has the logarithm ``log_rate``."""

    beta: float
    past_age: float
    log_rate: float
    end: float

    @property
    def log_c(self) -> float:
        return float(self.log_rate - (self.beta - 1) * np.log(self.end + self.past_age))

    @property
    def rho(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_c - np.log(self.beta)))

    @property
    def is_writable(self) -> bool:
        """Whether rho and the power of the age both fit in a float, with room left for forecasts."""
        return bool(self.beta * abs(np.log(self.end + self.past_age)) < 500 and abs(self.log_c) < 600)

    def rate(self, times: ArrayLike) -> Array:
        return intensity(times, self.rho, self.beta, self.past_age)

    def expected(self, starts: ArrayLike, ends: ArrayLike) -> Array:
        """The expected count of one system."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_rate + log_mass(starts, ends, self.end, self.beta, self.past_age))
