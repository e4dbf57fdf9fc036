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


def tally(weights: Array, holds: Mask) -> Array:
    """Return the sums of the weights where something holds and where it does not, and below them of their squares."""
    yes, no = weights[holds], weights[~holds]
    return np.array([[yes.sum(), no.sum()], [yes @ yes, no @ no]])


def proportion(tallies: Array, confidence: float, largest_size: float = math.inf) -> Proportion:
    """Estimate probabilities, each with its confidence interval.

    Args:
        tallies: An array with the two axes of ``tally``, and then any others, which the result keeps.
        confidence: The confidence level.
        largest_size: A limit on the effective sample size.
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
    return Proportion(CdfSf(share, complement), CdfSf(of_share, of_complement))


def _clopper_pearson(share: Array, complement: Array, size: Array, confidence: float) -> Array:
    tail = (1 - confidence) / 2
    low = special.betaincinv(share * size, complement * size + 1, tail)
    high = special.betainccinv(share * size + 1, complement * size, tail)
    return np.stack([np.where(share > 0, low, 0.0), np.where(complement > 0, high, 1.0)], axis=-1)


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
        # Less than one turbine beyond an end is no evidence of where that end lies.
        is_before_first, is_after_last = ends * size < 1, (1 - ends) * size < 1
        return self.quantile(np.select([is_before_first, is_after_last], [0.0, 1.0], ends))

    def mean(self, confidence: float, longest: float) -> tuple[float, float]:
        """Return the mean and the half-width of its interval, or NaN for both if the effective sample is too small.

        The interval is Student's, widened for the largest share of turbines that a sample of this size can miss at this
        confidence, should they all live for the ``longest`` time.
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
        return mean, float(students_t * standard_error + missed_share * longest)

    def has_heavy_tail(self) -> bool:
        """Return whether the longest lives thin out too slowly for a sample's mean to be trusted.

        By Hill's estimate, a tail that falls as t^-a has 1 / a as the mean of log(t / t0) over the lives beyond t0.
        """
        tail = self.times[-min(_TAIL_SAMPLES, len(self.times) // 10 + 2) :]
        if tail[0] <= 0:
            return False
        inverse_index = np.log(tail[1:] / tail[0]).mean()
        return bool(inverse_index * _HEAVY_TAIL_INDEX > 1)
