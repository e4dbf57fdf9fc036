"""Profile-likelihood intervals for the power-law process, and prediction intervals for its future counts.

The deviance of a process is D = 2 (ln L_max - ln L). The profile-likelihood interval of a quantity, such as beta or a
future rate, runs from its least to its greatest value over the region in which D is at most a cutoff. For Poisson
counts that cutoff is a quantile of chi-squared with one degree of freedom. Guo and others (2009) give no intervals.

The deviance is a sum of two parts. One is of the *shape*, by which we mean beta and the past age. The other is of the
expected total count M, against the n failures that were seen::

    D = D_shape(beta, past age) + D_total        D_total = 2 n (exp(x) - 1 - x),  where x = ln(M / n)

So the region is traced over the shape alone. At each shape, the total may use up the deviance that is left, which
gives a least and a greatest intensity. Overdispersion may give the two parts different cutoffs, and the region is::

    D_shape / cutoff of the shape  +  D_total / cutoff of the total  <=  1
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.fitting.growth.estimation import (
    AGE_GRID,
    INFINITE_AGE,
    INFINITE_BETA,
    AgeProfile,
    PointEstimate,
    best_betas,
    beta_at,
    last_crossing,
    past_age_at,
)
from windbn.fitting.growth.process import LEAST_BETA, History, log_age_ratio, log_relative_count
from windbn.fitting.growth.result import Interval

Quantity = Callable[[Array, Array], Array]
"""Gives, from betas and past ages, the logarithm of a quantity over the intensity at the end of the data."""

_BETAS_AT_A_GIVEN_AGE = 257
_BETAS_AT_EACH_AGE = 41
_FIRST_AGES = 17
_AGE_ROUNDS = 3
_NEWTON_STEPS = 6
_BISECTIONS = 42
# Counts are sought in their logarithms, and these limits keep them within a float's range.
_LARGEST_LOG_RATIO, _LARGEST_LOG_COUNT, _LOG_OF_INFINITE_COUNT = 600, 650, 590


class Cutoffs(NamedTuple):
    """The deviance at an interval's end, for the shape and for the total count."""

    shape: float
    total: float


@dataclass(frozen=True, eq=False)
class _Shapes:
    """A grid of the shapes that the likelihood accepts. Each row has one past age, and its accepted betas in order.

    Attributes:
        past_ages: The past ages, as a column.
        betas: The betas.
        log_totals: The logarithm of each shape's expected total, if the intensity at the end of the data is 1.
        spare_deviance: The deviance that each shape leaves for the total.
    """

    past_ages: Array
    betas: Array
    log_totals: Array
    spare_deviance: Array

    def merged(self, other: Self, order: Indices) -> Self:
        """Return these rows and then the other's, rearranged in this order."""
        return type(self)(
            np.concatenate([self.past_ages, other.past_ages])[order],
            np.concatenate([self.betas, other.betas])[order],
            np.concatenate([self.log_totals, other.log_totals])[order],
            np.concatenate([self.spare_deviance, other.spare_deviance])[order],
        )

    def log_rates(self, failures: int) -> Array:
        """Return two grids: each shape's least and greatest accepted log intensity at the end of the data."""
        # Newton's method finds both roots of exp(x) - 1 - x = target. Each start is near its root.
        target = np.maximum(self.spare_deviance / (2 * failures), 1e-24)
        reach = target + np.sqrt(2 * target)
        roots = np.stack([-reach, np.log1p(reach)])
        for _ in range(_NEWTON_STEPS):
            roots -= (np.expm1(roots) - roots - target) / np.expm1(roots)
        return math.log(failures) + roots - self.log_totals


class ConfidenceRegion:
    """The processes that the likelihood accepts, and each quantity's interval over them.

    Where the region reaches the limit of a search, the data set no bound, and an interval ends at 0 or infinity.

    Args:
        history: The data.
        best: Their maximum-likelihood estimate. Its past age is held fixed, unless it was estimated.
        cutoffs: The deviances that bound the region.
        horizons: Times after the end of the data. The region is traced most finely where it decides their rates.

    Attributes:
        past_age: The interval of the past age.
    """

    def __init__(self, history: History, best: PointEstimate, cutoffs: Cutoffs, horizons: Sequence[float] = ()) -> None:
        self._history = history
        self._end = history.end
        self._best_score = best.score
        self._cutoffs = cutoffs
        if best.age_profile is None:
            self.past_age = (best.process.past_age, best.process.past_age)
            self._shapes = self._trace_betas(np.array([best.process.past_age]), _BETAS_AT_A_GIVEN_AGE)
        else:
            self.past_age, self._shapes = self._trace_past_ages(best.age_profile, horizons)
        self._log_rates = self._shapes.log_rates(history.failures)

        least_betas, past_ages = self._shapes.betas[:, 0], self._shapes.past_ages[:, 0]
        at_least_beta = least_betas <= LEAST_BETA * (1 + 1e-9)
        is_new = past_ages + history.starts.min() == 0
        # As beta goes to 0, systems that were watched from new have all their failures at once. Then rho stays finite,
        # and c and the later rates vanish. For older systems c stays finite, so rho = c / beta has no bound.
        self._rate_vanishes = bool((at_least_beta & is_new).any())
        self._rho_is_unbounded = bool((at_least_beta & ~is_new).any())
        # c is the intensity at the age 1. If the rate falls, that grows without bound with the past age.
        self._c_is_unbounded = self.past_age[1] == math.inf and bool(least_betas[-1] < 1)

    @property
    def beta(self) -> Interval:
        """The interval of beta."""
        reaches_zero = self._rate_vanishes or self._rho_is_unbounded
        is_unbounded = self._reaches_infinite_beta or self.past_age[1] == math.inf
        betas = self._shapes.betas
        return _opened((float(betas.min()), float(betas.max())), below=reaches_zero, above=is_unbounded)

    @property
    def c(self) -> Interval:
        """The interval of rho beta."""
        return _opened(self._extremes(self._log_c), below=self._rate_vanishes, above=self._c_is_unbounded)

    @property
    def rho(self) -> Interval:
        """The interval of rho."""
        return _opened(self._extremes(self._log_rho), below=False, above=self._c_is_unbounded or self._rho_is_unbounded)

    def rate(self, time: float) -> Interval:
        """Return the interval of the intensity at a time above 0."""
        extremes = self._extremes(partial(self._log_rate, time))
        return _opened(extremes, below=self._rate_vanishes, above=self._reaches_infinite_beta)

    def prediction(self, horizon: float, systems: float) -> Interval:
        """Return the prediction interval of some systems' failures, from the end of the data to a horizon after it.

        It holds the counts that a likelihood-ratio test accepts as coming from the same process as the data.
        """
        shapes, end = self._shapes, self._end
        log_future = log_relative_count(end, end + horizon, end, shapes.betas, shapes.past_ages) + math.log(systems)
        log_ratios = (log_future - shapes.log_totals).clip(-_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO).ravel()
        failures, spare_deviance = self._history.failures, shapes.spare_deviance.ravel()
        log_low = _farthest_log_count(failures, log_ratios, spare_deviance, direction=-1)
        log_high = _farthest_log_count(failures, log_ratios, spare_deviance, direction=1)
        high = math.inf if log_high > _LOG_OF_INFINITE_COUNT else float(round(math.exp(log_high)))
        return float(round(math.exp(log_low))), high

    @cached_property
    def _reaches_infinite_beta(self) -> bool:
        limits = beta_at(np.array(INFINITE_BETA), self._shapes.past_ages[:, 0], self._end)[:, 0]
        return bool((self._shapes.betas[:, -1] >= 0.999 * limits).any())

    def _log_c(self, betas: Array, past_ages: Array) -> Array:
        return (1 - betas) * np.log(self._end + past_ages)

    def _log_rho(self, betas: Array, past_ages: Array) -> Array:
        return self._log_c(betas, past_ages) - np.log(betas)

    def _log_rate(self, time: float, betas: Array, past_ages: Array) -> Array:
        return (betas - 1) * log_age_ratio(time, self._end, past_ages)

    def _extremes(self, quantity: Quantity) -> Interval:
        """Return a quantity's least and greatest value over the region."""
        least, greatest = self._log_rates + quantity(self._shapes.betas, self._shapes.past_ages)
        with np.errstate(over="ignore"):
            return float(np.exp(least.min())), float(np.exp(greatest.max()))

    def _excess(self, scores: Array) -> Array:
        """Return how far shapes with these log-likelihoods lie outside the region. It is negative inside.

        It is measured in the deviance's square root, which is nearly straight and so interpolates well.
        """
        return np.sqrt(2 * np.maximum(self._best_score - scores, 0)) - math.sqrt(self._cutoffs.shape)

    def _age_excess(self, coordinates: Array) -> Array:
        """Return the excess of the past ages at these coordinates, each with its best beta."""
        _, scores = best_betas(self._history.log_likelihood, past_age_at(coordinates.ravel(), self._end), self._end)
        return self._excess(scores).reshape(coordinates.shape)

    def _trace_betas(self, past_ages: Array, points: int) -> _Shapes:
        """Return, for each past age, so many betas from the least to the greatest that is accepted."""
        score, end = self._history.log_likelihood, self._end
        best, _ = best_betas(score, past_ages, end)
        # One search finds both ends: its first half of rows goes down from the best beta, and its second half up.
        twice = np.tile(past_ages, 2)
        limits = np.repeat([0.0, INFINITE_BETA], len(past_ages))

        def excess(coordinates: Array) -> Array:
            return self._excess(score(beta_at(coordinates, twice, end), twice))

        ends = last_crossing(excess, np.tile(best, 2), limits, rounds=5)
        low, high = np.split(beta_at(ends[:, None], twice, end), 2)
        betas = low + (high - low) * _dense_at_ends(points)
        spare_share = 1 - 2 * (self._best_score - score(betas, past_ages)) / self._cutoffs.shape
        log_totals = self._history.log_relative_total(betas, past_ages)
        return _Shapes(past_ages[:, None], betas, log_totals, spare_share.clip(0, 1) * self._cutoffs.total)

    def _trace_past_ages(self, profile: AgeProfile, horizons: Sequence[float]) -> tuple[Interval, _Shapes]:
        """Return the interval of the past age, and the accepted shapes across it.

        The first rows are spread over the interval. Each later round adds rows around those that hold an extreme.
        """
        accepted = np.append(AGE_GRID[self._excess(profile.scores) <= 0], profile.best)
        low, high = self._age_ends(accepted)
        youngest, oldest = past_age_at(np.array([low, high]), self._end).tolist()
        interval = (youngest, math.inf if high >= INFINITE_AGE else oldest)

        coordinates = np.empty(0)
        no_rows = np.empty((0, _BETAS_AT_EACH_AGE))
        shapes = _Shapes(np.empty((0, 1)), no_rows, no_rows, no_rows)
        new = np.concatenate([low + (high - low) * _dense_at_ends(_FIRST_AGES)[1:-1], accepted, [low, high]])
        for _ in range(_AGE_ROUNDS):
            new = np.setdiff1d(new, coordinates)
            # The accepted ages may have a hole. Their ends stay, even if rounding puts them just outside.
            new = new[(self._age_excess(new) <= 0) | np.isin(new, [low, high, profile.best])]
            coordinates = np.append(coordinates, new)
            order = np.argsort(coordinates)
            coordinates = coordinates[order]
            shapes = shapes.merged(self._trace_betas(past_age_at(new, self._end), _BETAS_AT_EACH_AGE), order)
            new = _around(coordinates, self._rows_with_extremes(shapes, horizons))
        return interval, shapes

    def _age_ends(self, accepted: Array) -> Array:
        """Return the coordinates of the least and the greatest accepted past age, from some that are accepted."""
        inside = np.array([accepted.min(), accepted.max()])
        next_below = AGE_GRID[inside[0] > AGE_GRID].max(initial=AGE_GRID[0])
        next_above = AGE_GRID[inside[1] < AGE_GRID].min(initial=AGE_GRID[-1])
        outside = np.array([next_below, next_above])
        return np.where(inside == outside, inside, last_crossing(self._age_excess, inside, outside, rounds=3))

    def _rows_with_extremes(self, shapes: _Shapes, horizons: Sequence[float]) -> Indices:
        """Return the rows in which beta, c, rho or a reported rate is least or greatest."""
        quantities: list[Quantity] = [self._log_c, self._log_rho]
        quantities += [partial(self._log_rate, self._end + horizon) for horizon in (0, *horizons)]
        log_rates = shapes.log_rates(self._history.failures)
        rows = [shapes.betas.min(axis=1).argmin(), shapes.betas.max(axis=1).argmax()]
        for quantity in quantities:
            least, greatest = log_rates + quantity(shapes.betas, shapes.past_ages)
            rows += [least.min(axis=1).argmin(), greatest.max(axis=1).argmax()]
        return np.unique(rows)


def _opened(interval: Interval, *, below: bool, above: bool) -> Interval:
    """Return an interval that reaches down to 0, or up to infinity, where it is open."""
    low, high = interval
    return (0.0 if below else low), (math.inf if above else high)


def _dense_at_ends(points: int) -> Array:
    """Return points from 0 to 1 that crowd at both ends, where the region's outline is steepest."""
    return (1 - np.cos(np.linspace(0, np.pi, points))) / 2


def _around(points: Array, chosen: Indices) -> Array:
    """Return new points, at one and two thirds of the way from each chosen one to each of its neighbours."""
    new = []
    for side in (-1, 1):
        steps = points[(chosen + side).clip(0, len(points) - 1)] - points[chosen]
        new += [points[chosen] + share * steps for share in (1 / 3, 2 / 3)]
    return np.concatenate(new)


def _farthest_log_count(failures: int, log_ratios: Array, spare_deviance: Array, direction: int) -> float:
    """Return the logarithm of the least (``direction`` -1) or greatest (1) future count that any shape accepts.

    A shape fixes the ratio r of the expected future count to the expected past one. Given their sum, the past count n
    and the future count k are binomial with the odds r, so their deviance is::

        2 n ln((1 + r) / (1 + k / n))  +  2 k ln((1 + 1 / r) / (1 + n / k))

    It is 0 at k = r n. Bisection from there finds where it reaches each shape's spare deviance.
    """
    log_failures = math.log(failures)
    accepted = log_ratios + log_failures
    step = 2.0 * _LARGEST_LOG_COUNT
    for _ in range(_BISECTIONS):
        step /= 2
        tried = (accepted + direction * step).clip(-_LARGEST_LOG_COUNT, _LARGEST_LOG_COUNT)
        past = np.logaddexp(0, log_ratios) - np.logaddexp(0, tried - log_failures)
        future = np.logaddexp(0, -log_ratios) - np.logaddexp(0, log_failures - tried)
        deviance = 2 * (failures * past + np.exp(tried) * future)
        accepted = np.where(deviance <= spare_deviance, tried, accepted)
        # All later steps add up to less than this one, so a shape that is farther behind cannot win.
        may_win = direction * accepted + step >= (direction * accepted).max()
        accepted, log_ratios, spare_deviance = accepted[may_win], log_ratios[may_win], spare_deviance[may_win]
    return float(direction * (direction * accepted).max())
