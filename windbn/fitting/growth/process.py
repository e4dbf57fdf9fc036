"""The power-law process, and the likelihood of a fleet's failures under it.

This is a non-homogeneous Poisson process. A system that was ``past_age`` old when the records began has, at the time t
after that, the intensity and the expected number of failures::

    lambda(t) = rho beta (t + past_age)^(beta - 1)                           (equation 13)
    N(a, b)   = rho ((b + past_age)^beta - (a + past_age)^beta)              (equations 17 and 18)

The equations are those of Guo and others (2009), whose alpha T is our past age. We write c for rho beta. If m_i systems
were watched from a_i to b_i and had n_i failures, the expected total is M = sum of m_i N(a_i, b_i), and::

    for counts in periods     ln L = sum of (n_i ln(m_i N(a_i, b_i)) - ln n_i!) - M      (the logarithm of equation 5)
    for exact times t_j       ln L = sum of ln lambda(t_j) - M

For any beta and past age, the best rho makes M equal to the number of failures (equation 14). So rho is profiled out,
and the likelihood is a function of the other two alone.

We depart from the paper in three ways:

- It divides each period's count by the fleet. We multiply the expected count by the fleet, so that the counts stay
  Poisson, and a large fleet weighs more than a small one.
- Periods may differ in length and leave gaps, and failure times may be exact.
- We compute everything relative to the intensity at the end of the data, and not to rho. That intensity stays finite
  as beta goes to 0, and as beta and the past age go to infinity together.

References:
    H. Guo, S. Watson, P. Tavner and J. Xiang (2009). Reliability analysis for wind turbines with incomplete failure
    data collected from after the date of initial installation. Reliability Engineering and System Safety.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windbn.base.arrays import Array

LEAST_BETA = 1e-6
"""The lower limit of beta. The intensity there is as good as c / (t + past_age)."""

_MOST_ENTRIES = 1_000_000  # of one array, while the likelihood is computed on a grid


def intensity(time: ArrayLike, rho: float, beta: float, past_age: float = 0.0) -> Array:
    """Return one system's failures in a unit of time: rho beta (time + past_age)^(beta - 1).

    >>> float(intensity(3, rho=2, beta=0.5, past_age=1))
    0.5
    """
    from scipy.special import xlogy

    with np.errstate(over="ignore"):
        return np.exp(np.log(rho) + np.log(beta) + xlogy(beta - 1, np.asarray(time, dtype=float) + past_age))


def log_age_ratio(time: ArrayLike, end: float, past_age: ArrayLike) -> Array:
    """Return ln((time + past_age) / (end + past_age)), accurately both near the end and near the age 0."""
    time, past_age = np.asarray(time, dtype=float), np.asarray(past_age, dtype=float)
    step = (time - end) / (end + past_age)
    with np.errstate(divide="ignore"):
        return np.where(step > -0.5, np.log1p(step), np.log((time + past_age) / (end + past_age)))


def log_relative_count(starts: ArrayLike, ends: ArrayLike, end: float, beta: ArrayLike, past_age: ArrayLike) -> Array:
    """Return the logarithm of N(starts, ends), for the process whose intensity at ``end`` is 1.

    With the ages A, B and E at the start, at the period's end and at ``end``, the count is computed as::

        (B / E)^beta * (1 - (A / B)^beta) * E / beta

    The plain difference of two powers would lose its digits for a small beta or a great past age.
    """
    starts, ends, beta, past_age = (np.asarray(each, dtype=float) for each in (starts, ends, beta, past_age))
    with np.errstate(divide="ignore", over="ignore"):
        log_width = np.log1p((ends - starts) / (starts + past_age))
        log_power = beta * log_age_ratio(ends, end, past_age)
        return log_power + np.log(-np.expm1(-beta * log_width)) + np.log((end + past_age) / beta)


def batches(rows: int, row_size: int) -> list[slice]:
    """Return groups of rows that are small enough to compute at once."""
    step = max(_MOST_ENTRIES // row_size, 1)
    return [slice(first, first + step) for first in range(0, rows, step)]


def sum_over_open_windows(starts: Array, ends: Array, weights: Array, times: Array) -> Array:
    """Return the total weight of the windows that are open just before each time, or just after the time 0."""
    times = np.maximum(times, np.finfo(float).tiny)

    def passed(edges: Array) -> Array:
        order = np.argsort(edges)
        return np.append(0, np.cumsum(weights[order]))[np.searchsorted(edges[order], times)]

    return passed(starts) - passed(ends)


class Windows(NamedTuple):
    """Distinct windows of observation in order of time, with the systems watched and the failures seen in each."""

    starts: Array
    ends: Array
    systems: Array
    counts: Array


@dataclass(frozen=True, eq=False)
class History:
    """A fleet's failures, and the windows in which it was watched. Times count from the start of the records.

    The likelihood is computed on grids. Its methods take some past ages, and ``betas`` with one row for each of them.

    Attributes:
        starts: When each window opens. A window is a period of counts, or the whole watch of a system.
        ends: When each closes.
        systems: The number of systems that were watched in each.
        counts: Their failures in it.
        times: The failures' own times in order, or None if only the counts are known.
    """

    starts: Array
    ends: Array
    systems: Array
    counts: Array
    times: Array | None = None
    _log_age_sums: dict[float, float] = field(default_factory=dict, repr=False, init=False)

    @cached_property
    def end(self) -> float:
        """The end of the data."""
        return float(self.ends.max())

    @cached_property
    def failures(self) -> int:
        """The number of all failures."""
        return int(self.counts.sum())

    @cached_property
    def exposure(self) -> float:
        """The time watched, summed over all systems."""
        return float(self.systems @ (self.ends - self.starts))

    @cached_property
    def windows(self) -> Windows:
        """The windows in order, with equal ones joined."""
        edges, position = np.unique(np.column_stack([self.starts, self.ends]), axis=0, return_inverse=True)
        systems = np.bincount(position.ravel(), self.systems).astype(float)
        counts = np.bincount(position.ravel(), self.counts).astype(float)
        return Windows(edges[:, 0], edges[:, 1], systems, counts)

    @cached_property
    def positive_times(self) -> Array:
        """The exact failure times above 0."""
        return np.empty(0) if self.times is None else self.times[self.times > 0]

    @property
    def failures_at_zero(self) -> int:
        """The number of failures whose exact time is 0."""
        return 0 if self.times is None else len(self.times) - len(self.positive_times)

    def watched(self, times: Array) -> Array:
        """Return the number of systems under watch just before each time, or just after the time 0."""
        return sum_over_open_windows(self.starts, self.ends, self.systems, times)

    def log_relative_total(self, betas: Array, past_ages: Array) -> Array:
        """Return the logarithm of the expected total M, if the intensity at the end of the data is 1."""
        return self._evaluate(betas, past_ages)[1]

    def log_likelihood(self, betas: Array, past_ages: Array) -> Array:
        """Return the log-likelihood with rho at its best, less ``log_likelihood_constant``."""
        return self._evaluate(betas, past_ages)[0]

    @cached_property
    def log_likelihood_constant(self) -> float:
        """The terms of the log-likelihood that depend on no parameter."""
        from scipy.special import gammaln

        constant = self.failures * (np.log(self.failures) - 1)
        if self.times is None:
            windows = self.windows
            constant += windows.counts @ np.log(windows.systems) - gammaln(windows.counts + 1).sum()
        return float(constant)

    def _evaluate(self, betas: Array, past_ages: Array) -> tuple[Array, Array]:
        """Return ``log_likelihood`` and ``log_relative_total``, which share most of their work."""
        starts, ends, systems, counts = self.windows
        failure_terms, log_total = np.zeros(betas.shape), np.empty(betas.shape)
        for rows in batches(len(past_ages), betas.shape[1] * len(starts)):
            # The axes are the past age, beta and the window.
            log_counts = log_relative_count(starts, ends, self.end, betas[rows, :, None], past_ages[rows, None, None])
            largest = log_counts.max(axis=2)  # taken out of the sum, so that it cannot overflow
            log_total[rows] = largest + np.log(np.exp(log_counts - largest[..., None]) @ systems)
            if self.times is None:
                failure_terms[rows] = log_counts @ counts
        if self.times is not None:
            failure_terms = self._exact_failure_terms(betas, past_ages)
        return failure_terms - self.failures * log_total, log_total

    def _exact_failure_terms(self, betas: Array, past_ages: Array) -> Array:
        """Return the sum of ln lambda(t_j), if the intensity at the end of the data is 1."""
        terms = (betas - 1) * np.array([self._log_age_sum(age) for age in past_ages])[:, None]
        if self.failures_at_zero:
            # The intensity at 0 may be infinite, so these count as having come before the first later failure.
            first_later = self.positive_times[0]
            terms += self.failures_at_zero * log_relative_count(0, first_later, self.end, betas, past_ages[:, None])
        return terms

    def _log_age_sum(self, past_age: float) -> float:
        """Return the sum of the failures' ``log_age_ratio``. It is kept, since a search tries many betas at one age."""
        if past_age not in self._log_age_sums:
            self._log_age_sums[past_age] = float(log_age_ratio(self.positive_times, self.end, past_age).sum())
        return self._log_age_sums[past_age]


@dataclass(frozen=True)
class Process:
    """One power-law process, given by its intensity at the end of the data in place of rho.

    Attributes:
        beta: The shape. The intensity falls if it is below 1.
        past_age: The systems' age at the time 0.
        log_rate: The logarithm of the intensity at ``end``.
        end: The end of the data.
    """

    beta: float
    past_age: float
    log_rate: float
    end: float

    @property
    def log_c(self) -> float:
        """The logarithm of rho beta."""
        return float(self.log_rate - (self.beta - 1) * np.log(self.end + self.past_age))

    @property
    def rho(self) -> float:
        """The scale, which is infinite if it is too great for a float."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_c - np.log(self.beta)))

    @property
    def is_representable(self) -> bool:
        """Whether rho and the age's power both fit in a float, with room for forecasts. A float ends near exp(709)."""
        return bool(self.beta * abs(np.log(self.end + self.past_age)) < 500 and abs(self.log_c) < 600)

    def rate(self, times: ArrayLike) -> Array:
        """Return one system's intensity at these times."""
        return intensity(times, self.rho, self.beta, self.past_age)

    def expected(self, starts: ArrayLike, ends: ArrayLike) -> Array:
        """Return one system's expected number of failures from each start to its end."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_rate + log_relative_count(starts, ends, self.end, self.beta, self.past_age))
