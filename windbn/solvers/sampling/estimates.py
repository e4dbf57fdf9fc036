"""Estimates from weighted turbines, with their confidence intervals.

With the weights w, a probability is estimated by the weighted share p of the turbines in which something holds. Its
interval is Clopper and Pearson's, which has a width even if p is 0 or 1. At the confidence 1 - a::

    low  = the a/2 quantile of      Beta(p n, (1 - p) n + 1)
    high = the 1 - a/2 quantile of  Beta(p n + 1, (1 - p) n)

With equal weights, n is the number of turbines and the interval is exact. Otherwise it is approximate, and n is an
*effective sample size*: the number of equally weighted turbines that would tell as much. We take the smaller of::

    (sum of w)^2 / (sum of w^2)
    p (1 - p) / (the estimated variance of p)

The second is the smaller where the rarer outcome has the heavy weights.

A sample that has missed its heaviest turbines shows both a wrong estimate and too small a variance. So with unequal
weights, every interval also allows for one more turbine, of the kind that would move the estimate most. Each weight is
multiplied by an independent exponential number, as in the Bayesian bootstrap, and an end of the interval is a quantile
of the estimate that results. With equal weights, that is again Clopper and Pearson's interval. We find the quantile
from gamma distributions with the same moments, which keeps the skew that a normal approximation would lose.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf, Mask

_FEWEST_FOR_A_MEAN = 100
_TAIL_SAMPLES = 1000
_HEAVY_TAIL_INDEX = 2.5  # a tail that falls as t^-2 has no variance, and a sample cannot tell one near it from that
_EQUAL_WEIGHTS = 1 - 1e-9  # weights whose ratio is above this differ by rounding alone
# Beyond any point, a tail that falls as x^-a has a mean of a / (a - 1) times that point. With a variance, a is above 2.
_NEXT_RECORD = 2.0
_LEAST_SKEWNESS = 1e-3  # below this, a gamma distribution is as good as normal


class Proportion(NamedTuple):
    """Estimates of probabilities and their complements.

    Attributes:
        value: The estimates.
        interval: Their confidence intervals, with the two ends along the last axis.
    """

    value: CdfSf
    interval: CdfSf

    @property
    def error(self) -> Array:
        """The distance from each estimate to the farther end of its interval."""
        return np.abs(self.interval.cdf - self.value.cdf[..., None]).max(axis=-1)


def effective_size(weights: Array) -> float:
    """Return the effective sample size: the number of equally weighted draws that would tell as much."""
    return float(weights.sum() ** 2 / (weights @ weights))


def heaviest_if_unequal(weights: Array) -> float:
    """Return the largest weight, or 0 if all are equal. Equal weights need no allowance for a missed one."""
    heaviest = float(weights.max())
    return 0.0 if weights.min() >= _EQUAL_WEIGHTS * heaviest else heaviest


def tally(weights: Array, holds: Mask) -> Array:
    """Return the sums of the weights where something holds and where it does not, and below them of their squares."""
    yes, no = weights[holds], weights[~holds]
    return np.array([[yes.sum(), no.sum()], [yes @ yes, no @ no]])


def proportion(tallies: Array, confidence: float, largest_size: float = math.inf, heaviest: float = 0.0) -> Proportion:
    """Estimate probabilities, each with its confidence interval.

    Args:
        tallies: An array with the two axes of ``tally``, and then any others, which the result keeps.
        confidence: The confidence level.
        largest_size: A limit on the effective sample size.
        heaviest: The weight of one more turbine to allow for, or 0 for none.
    """
    (yes, no), (yes_squares, no_squares) = tallies
    total = yes + no
    share, complement = yes / total, no / total
    with np.errstate(all="ignore"):
        by_weights = total**2 / (yes_squares + no_squares)
        by_variance = yes * no / (yes_squares * complement**2 + no_squares * share**2)
        by_variance = np.where(by_variance > 0, by_variance, math.inf)  # a share of 0 or 1 shows no variance
        size = np.fmin(np.fmin(by_weights, largest_size), by_variance)
        of_share = _clopper_pearson(share, complement, size, confidence)
        of_complement = _clopper_pearson(complement, share, size, confidence)
        if heaviest:
            odds_for = _highest_odds(tallies, heaviest, confidence)
            odds_against = _highest_odds(tallies[:, ::-1], heaviest, confidence)
            of_share = _extended(of_share, 1 / (1 + odds_against), 1 / (1 + 1 / odds_for))
            of_complement = _extended(of_complement, 1 / (1 + odds_for), 1 / (1 + 1 / odds_against))
    return Proportion(CdfSf(share, complement), CdfSf(of_share, of_complement))


def _clopper_pearson(share: Array, complement: Array, size: Array, confidence: float) -> Array:
    tail = (1 - confidence) / 2
    low = special.betaincinv(share * size, complement * size + 1, tail)
    high = special.betainccinv(share * size + 1, complement * size, tail)
    return np.stack([np.where(share > 0, low, 0.0), np.where(complement > 0, high, 1.0)], axis=-1)


def _highest_odds(tallies: Array, heaviest: float, confidence: float) -> Array:
    """Return the upper end of the odds that something holds, if it holds in one more turbine of the heaviest weight.

    The sum of weights on each side is taken as a gamma variable. The ratio of two of those comes from a beta quantile.
    """
    (yes, no), (yes_squares, no_squares) = tallies
    yes, yes_squares = yes + heaviest, yes_squares + heaviest**2
    yes_scale, no_scale = yes_squares / yes, no_squares / no
    lowest_against = special.betaincinv(no / no_scale, yes / yes_scale, (1 - confidence) / 2)
    odds = (yes_scale / no_scale) * (1 - lowest_against) / lowest_against
    return np.where(no_squares > 0, odds, math.inf)


def _extended(intervals: Array, low: Array, high: Array) -> Array:
    """Return the intervals, each extended to reach these ends."""
    return np.stack([np.fmin(intervals[..., 0], low), np.fmax(intervals[..., 1], high)], axis=-1)


def _skewed_reach(influences: Array, confidence: float) -> float:
    """Return how far a mean may lie above its estimate, given what each turbine adds to the estimate's error.

    One more turbine joins them, with the influence that the next record would have. The sum of the influences, each
    times an exponential number, is taken as a shifted gamma variable with the same first three moments.
    """
    unit = _NEXT_RECORD * float(influences.max())  # the influence of that turbine
    if unit <= 0:
        return 0.0
    scaled = influences / unit
    squares = scaled**2
    deviation = math.sqrt(squares.sum() + 1)
    skewness = 2 * (squares @ scaled + 1) / deviation**3
    tail = (1 - confidence) / 2
    score = -special.ndtri(tail)
    if skewness > _LEAST_SKEWNESS:
        shape = 4 / skewness**2
        score = (special.gammainccinv(shape, tail) - shape) / math.sqrt(shape)
    return float(unit * (1 + score * deviation))


@dataclass(frozen=True)
class WeightedSample:
    """The empirical distribution of weighted times to failure.

    Attributes:
        times: The times, in rising order.
        weights: Their weights.
        effective_size: The effective sample size.
    """

    times: Array
    weights: Array
    effective_size: float

    @classmethod
    def of(cls, times: Array, weights: Array, effective_size: float) -> "WeightedSample":
        """Return the distribution of times that are in any order."""
        order = np.argsort(times)
        return cls(times[order], weights[order], effective_size)

    @cached_property
    def _heaviest(self) -> float:
        return heaviest_if_unequal(self.weights)

    @cached_property
    def _running_tallies(self) -> Array:
        """A ``tally`` of the first k lives against the rest, for each k from 0 to all of them, along the last axis."""
        rows = []
        for weights in (self.weights, self.weights**2):
            # The rest is summed from its own end, so that a small one keeps its digits.
            first, rest = weights.cumsum(), weights[::-1].cumsum()[::-1]
            rows.append([np.append(0, first), np.append(rest, 0)])
        return np.array(rows)

    def tallies(self, times: Array) -> Array:
        """Return a ``tally`` of the turbines that have failed by each time."""
        return self._running_tallies[..., np.searchsorted(self.times, times, side="right")]

    def failed_by(self, times: Array, confidence: float) -> Proportion:
        """Return the share of the turbines that have failed by each time, with its interval."""
        return proportion(self.tallies(times), confidence, self.effective_size, self._heaviest)

    def quantile(self, probabilities: Array) -> Array:
        """Return the first time by which each share has failed. It is 0 for no share, and infinite for the whole."""
        failed_weight = self._running_tallies[0, 0, 1:]
        positions = np.searchsorted(failed_weight, probabilities * failed_weight[-1])
        times = self.times[positions.clip(max=len(failed_weight) - 1)]
        return np.select([probabilities <= 0, probabilities >= 1], [0.0, math.inf], times)

    def quantile_interval(self, probabilities: Array, confidence: float) -> Array:
        """Return a confidence interval for each quantile: the quantiles at the ends of its probability's interval."""
        size = self.effective_size
        counts = size * np.array([probabilities, 1 - probabilities])
        ends = proportion(np.array([counts, counts]), confidence).interval.cdf
        if self._heaviest:  # the weights on one side of a quantile may be far heavier than on the other
            at_quantiles = self.failed_by(self.quantile(probabilities), confidence)
            moved = at_quantiles.interval.cdf + (probabilities - at_quantiles.value.cdf)[..., None]
            ends = _extended(ends, moved[..., 0], moved[..., 1])
        # Less than one turbine beyond an end is no evidence of where that end lies.
        is_before_first, is_after_last = ends * size < 1, (1 - ends) * size < 1
        return self.quantile(np.select([is_before_first, is_after_last], [0.0, 1.0], ends))

    def mean(self, confidence: float, longest: float) -> tuple[float, float]:
        """Return the mean and the half-width of its interval, or NaN for both if the effective sample is too small.

        The interval is Student's, widened for the largest share of turbines that a sample of this size can miss at this
        confidence, should they all live for the ``longest`` time. With unequal weights, it reaches at least as far as
        the allowance for one more turbine does, on either side.
        """
        size = self.effective_size
        if size < _FEWEST_FOR_A_MEAN:
            return math.nan, math.nan
        shares = self.weights / self.weights.sum()
        mean = float(shares @ self.times)
        unit = self.times[-1] or 1.0  # in which the squares do not overflow
        standard_error = unit * np.linalg.norm(shares * (self.times - mean) / unit)
        students_t = special.stdtrit(size - 1, (1 + confidence) / 2)
        missed_share = -math.log((1 - confidence) / 2) / size
        reach = float(students_t * standard_error + missed_share * longest)
        if self._heaviest and math.isfinite(mean):
            influences = shares * (self.times - mean)
            reach = max(reach, _skewed_reach(influences, confidence), _skewed_reach(-influences, confidence))
        return mean, reach

    def has_heavy_tail(self) -> bool:
        """Return whether the longest lives thin out too slowly for a sample's mean to be trusted.

        By Hill's estimate, a tail that falls as t^-a has 1 / a as the mean of log(t / t0) over the lives beyond t0.
        """
        count = min(_TAIL_SAMPLES, len(self.times) // 10 + 2)
        if self._heaviest:  # the tail is then the same share of the weight, and not of the turbines
            weight_from_end = self.weights[::-1].cumsum()
            count = int(np.searchsorted(weight_from_end, weight_from_end[-1] * count / len(self.times))) + 2
        tail, weights = self.times[-count:], self.weights[-count:]
        if tail[0] <= 0:
            return False
        inverse_index = np.average(np.log(tail[1:] / tail[0]), weights=weights[1:])
        return bool(inverse_index * _HEAVY_TAIL_INDEX > 1)
