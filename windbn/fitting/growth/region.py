"""Profile-likelihood intervals, as the extremes of each quantity over the region that the likelihood accepts.

The deviance is a sum of two parts: one of the shape (beta and the past age), and one of the expected total count. So
the region is traced over the shape alone, and at each shape the total may use up the deviance that is left.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from windbn.base.arrays import Array
from windbn.fitting.growth import search
from windbn.fitting.growth.estimates import Estimate
from windbn.fitting.growth.process import LEAST_BETA, History, log_age, log_mass

Interval = tuple[float, float]
Quantity = Callable[[Array, Array], Array]
"""From beta and the past age, the logarithm of a quantity over the intensity at the end of the data."""


class Cutoffs(NamedTuple):
    """The deviance at an interval's end, for the ``shape`` and for the ``total``."""

    shape: float
    total: float


class Region:
    """Rows of accepted betas, one for each past age. More rows are added where the ``horizons`` have their extremes."""

    def __init__(self, history: History, best: Estimate, cutoffs: Cutoffs, horizons: Sequence[float] = ()) -> None:
        self._history, self._top, self._cutoffs, self._end = history, best.score, cutoffs, history.end
        if best.place is None or best.profile is None:
            self.past_age = (best.process.past_age, best.process.past_age)
            self._rows = self._trace(np.array([best.process.past_age]), 257)
        else:
            self._trace_ages(best.place, best.profile, horizons)
        self._ages, self._betas, self._log_exposure, self._slack = self._rows
        self._log_rates = self._rates(self._rows)
        at_floor = self._betas[:, 0] <= LEAST_BETA * (1 + 1e-9)
        # From the age 0, beta -> 0 puts every failure at the very start, and rho stays finite.
        is_new = self._ages[:, 0] + history.starts.min() == 0
        self._vanishes, self._rho_is_open = bool((at_floor & is_new).any()), bool((at_floor & ~is_new).any())
        steepest = search.beta_at(np.array(search.STEEPEST), self._ages[:, 0], self._end)[:, 0]
        self._is_steep = bool((self._betas[:, -1] >= 0.999 * steepest).any())
        is_endless = self.past_age[1] == math.inf
        self._c_is_open = is_endless and bool(self._betas[-1, 0] < 1)
        self.beta = (
            0.0 if at_floor.any() else float(self._betas.min()),
            math.inf if self._is_steep or is_endless else float(self._betas.max()),
        )

    @property
    def c(self) -> Interval:
        low, high = self._extremes(self._log_c)
        return 0.0 if self._vanishes else low, math.inf if self._c_is_open else high

    @property
    def rho(self) -> Interval:
        low, high = self._extremes(self._log_rho)
        return low, math.inf if self._c_is_open or self._rho_is_open else high

    def rate(self, time: float) -> Interval:
        """Of the intensity at a time above 0."""
        low, high = self._extremes(partial(self._log_rate, time))
        return 0.0 if self._vanishes else low, math.inf if self._is_steep else high

    def prediction(self, horizon: float, systems: float) -> Interval:
        """The counts, from the end of the data on, that the likelihood-ratio test accepts as the same process's."""
        failures = self._history.failures
        log_ratio = self._log_count(horizon, self._betas, self._ages) + math.log(systems) - self._log_exposure
        low, high = (
            _last_count(failures, log_ratio.clip(-600, 600).ravel(), self._slack.ravel(), way) for way in (-1, 1)
        )
        return float(round(math.exp(low))), math.inf if high > 590 else float(round(math.exp(high)))

    def _log_c(self, beta: Array, age: Array) -> Array:
        return (1 - beta) * np.log(self._end + age)

    def _log_rho(self, beta: Array, age: Array) -> Array:
        return self._log_c(beta, age) - np.log(beta)

    def _log_rate(self, time: float, beta: Array, age: Array) -> Array:
        return (beta - 1) * log_age(time, self._end, age)

    def _log_count(self, horizon: float, beta: Array, age: Array) -> Array:
        return log_mass(self._end, self._end + horizon, self._end, beta, age)

    def _extremes(self, quantity: Quantity) -> Interval:
        values = self._log_rates + quantity(self._betas, self._ages)
        with np.errstate(over="ignore"):
            return float(np.exp(values[0].min())), float(np.exp(values[1].max()))

    def _excess(self, score: Array) -> Array:
        """On the scale of the deviance's root, which is nearly straight and so interpolates well."""
        return np.sqrt(2 * np.maximum(self._top - score, 0)) - math.sqrt(self._cutoffs.shape)

    def _trace(self, ages: Array, points: int) -> tuple[Array, ...]:
        """The ages as a column, and for each its betas, their log exposures, and the deviance left for the total."""
        score, end = self._history.log_likelihood, self._end
        middle, _ = search.ridge(score, ages, end)
        twice, limits = np.tile(ages, 2), np.repeat([0.0, search.STEEPEST], len(ages))
        places = search.edge(
            lambda at: self._excess(score(search.beta_at(at, twice, end), twice)), np.tile(middle, 2), limits, 5
        )
        low, high = np.split(search.beta_at(places[:, None], twice, end), 2)
        betas = low + (high - low) * _dense_at_ends(points)
        left = 1 - 2 * (self._top - score(betas, ages)) / self._cutoffs.shape
        return ages[:, None], betas, self._history.log_exposure(betas, ages), left.clip(0, 1) * self._cutoffs.total

    def _trace_ages(self, best: float, profile: Array, horizons: Sequence[float]) -> None:
        def excess(places: Array) -> Array:
            ages = search.age_at(places.ravel(), self._end)
            return self._excess(search.ridge(self._history.log_likelihood, ages, self._end)[1]).reshape(places.shape)

        grid = search.PLACES
        known = np.append(grid[self._excess(profile) <= 0], best)
        inside = np.array([known.min(), known.max()])
        outside = [grid[grid < inside[0]].max(initial=grid[0]), grid[grid > inside[1]].min(initial=grid[-1])]
        low, high = np.where(inside == outside, inside, search.edge(excess, inside, np.array(outside), 3))
        youngest, oldest = search.age_at(np.array([low, high]), self._end).tolist()
        self.past_age = (youngest, math.inf if high >= search.OLDEST else oldest)

        quantities: list[Quantity] = [self._log_c, self._log_rho, partial(self._log_rate, self._end)]
        quantities += [partial(self._log_rate, self._end + each) for each in horizons]
        places, rows = np.empty(0), (np.empty((0, 1)), *[np.empty((0, 41))] * 3)
        new = np.concatenate([low + (high - low) * _dense_at_ends(17)[1:-1], known, [low, high]])
        for _ in range(3):
            new = np.setdiff1d(new, places)
            new = new[(excess(new) <= 0) | np.isin(new, [low, high, best])]  # the accepted ages may have a hole
            more = self._trace(search.age_at(new, self._end), 41)
            order = np.argsort(places := np.append(places, new))
            places, rows = places[order], tuple(np.concatenate(each)[order] for each in zip(rows, more, strict=True))
            rates = self._rates(rows)
            values = [np.stack([rows[1], rows[1]]), *(rates + each(rows[1], rows[0]) for each in quantities)]
            at = np.unique([(each[0].min(axis=1).argmin(), each[1].max(axis=1).argmax()) for each in values])
            steps = np.concatenate([places[(at + side).clip(0, len(places) - 1)] - places[at] for side in (-1, 1)])
            new = np.concatenate([np.tile(places[at], 2) + share * steps for share in (1 / 3, 2 / 3)])
        self._rows = rows

    def _rates(self, rows: tuple[Array, ...]) -> Array:
        """The least and the greatest log intensity at the end, from the roots of exp(x) - 1 - x = slack / 2N."""
        _, _, log_exposure, slack = rows
        target = np.maximum(slack / (2 * self._history.failures), 1e-24)
        reach = target + np.sqrt(2 * target)
        roots = np.stack([-reach, np.log1p(reach)])
        for _ in range(6):
            roots -= (np.expm1(roots) - roots - target) / np.expm1(roots)
        return math.log(self._history.failures) + roots - log_exposure


def _last_count(failures: int, log_ratio: Array, slack: Array, way: int) -> float:
    """The logarithm of the least or greatest future count that any shape accepts, by bisection.

    Given their sum, the past and future counts are binomial, with the ratio of their expected values as the odds.
    """
    inside, step = log_ratio + math.log(failures), 1300.0
    for _ in range(42):
        middle = (inside + way * (step := step / 2)).clip(-650, 650)
        past = np.logaddexp(0, log_ratio) - np.logaddexp(0, middle - math.log(failures))
        future = np.logaddexp(0, -log_ratio) - np.logaddexp(0, math.log(failures) - middle)
        inside = np.where(2 * (failures * past + np.exp(middle) * future) <= slack, middle, inside)
        may_win = way * inside + step >= (way * inside).max()
        inside, log_ratio, slack = inside[may_win], log_ratio[may_win], slack[may_win]
    return float(way * (way * inside).max())


def _dense_at_ends(points: int) -> Array:
    """From 0 to 1. The region's outline is steepest at its ends."""
    return (1 - np.cos(np.linspace(0, np.pi, points))) / 2
