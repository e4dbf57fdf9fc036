"""Estimates from weighted turbines, with their confidence intervals."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from windbn.base.arrays import Array, CdfSf, Mask

_FEWEST_FOR_A_MEAN = 100
_TAIL_SAMPLES = 1000
_HEAVY = 2.5  # a tail that falls as t^-2 has no variance, and a sample cannot tell one near it from that


class Proportion(NamedTuple):
    """Estimates of a probability and its complement. Their intervals have the two ends along the last axis."""

    value: CdfSf
    interval: CdfSf

    @property
    def error(self) -> Array:
        """The distance to the farther end of the interval."""
        return np.abs(self.interval.cdf - self.value.cdf[..., None]).max(axis=-1)


def effective_size(weights: Array) -> float:
    """The number of equally weighted turbines that would tell as much."""
    return float(weights.sum() ** 2 / (weights @ weights))


def tally(weights: Array, holds: Mask) -> Array:
    """The sums of the weights and of their squares, where something holds and where it does not."""
    yes, no = weights[holds], weights[~holds]
    return np.array([[yes.sum(), no.sum()], [yes @ yes, no @ no]])


def proportion(tallies: Array, confidence: float, worth: float = math.inf) -> Proportion:
    """Clopper and Pearson's interval, which always has a width. With weights it takes an effective sample size.

    ``tallies`` has the two axes of ``tally``, and then any others. That size is at most ``worth``.
    """
    (yes, no), (yes_squares, no_squares) = tallies
    total = yes + no
    value = CdfSf(yes / total, no / total)
    with np.errstate(all="ignore"):
        by_variance = yes * no / (yes_squares * value.sf**2 + no_squares * value.cdf**2)
        size = np.fmin(
            np.fmin(total**2 / (yes_squares + no_squares), worth), np.where(by_variance > 0, by_variance, math.inf)
        )

        def interval(share: Array, rest: Array) -> Array:
            low = special.betaincinv(share * size, rest * size + 1, (1 - confidence) / 2)
            high = special.betainccinv(share * size + 1, rest * size, (1 - confidence) / 2)
            return np.stack([np.where(share > 0, low, 0.0), np.where(rest > 0, high, 1.0)], axis=-1)

        return Proportion(value, CdfSf(interval(*value), interval(*reversed(value))))


@dataclass(frozen=True)
class Lives:
    """Times to failure in rising order, with their weights, and the number of equal ones that those are ``worth``."""

    times: Array
    weights: Array
    worth: float

    @classmethod
    def of(cls, times: Array, weights: Array, worth: float) -> "Lives":
        order = np.argsort(times)
        return cls(times[order], weights[order], worth)

    @cached_property
    def _sums(self) -> Array:
        powers = (self.weights, self.weights**2)
        return np.array([[np.append(0, each.cumsum()), np.append(each[::-1].cumsum()[::-1], 0)] for each in powers])

    def tallies(self, times: Array) -> Array:
        """Of having failed by each time."""
        return self._sums[..., np.searchsorted(self.times, times, side="right")]

    def quantile(self, probabilities: Array) -> Array:
        """The first time by which this share has failed. It is 0 for no share, and infinite for the whole."""
        failed = self._sums[0, 0, 1:]
        times = self.times[np.searchsorted(failed, probabilities * failed[-1]).clip(max=len(failed) - 1)]
        return np.where(probabilities <= 0, 0.0, np.where(probabilities >= 1, math.inf, times))

    def quantile_interval(self, probabilities: Array, confidence: float) -> Array:
        size = self.worth
        counts = size * np.array([probabilities, 1 - probabilities])
        ends = proportion(np.array([counts, counts]), confidence).interval.cdf
        return self.quantile(np.where(ends * size < 1, 0.0, np.where((1 - ends) * size < 1, 1.0, ends)))

    def mean(self, confidence: float, longest: float) -> tuple[float, float]:
        """The mean and the half-width of its interval, or NaN if too few turbines count.

        The interval allows for a share of turbines too small to be drawn, which lives for the ``longest`` time.
        """
        if (size := self.worth) < _FEWEST_FOR_A_MEAN:
            return math.nan, math.nan
        shares, unit = self.weights / self.weights.sum(), self.times[-1] or 1.0
        mean = float(shares @ self.times)
        spread = unit * np.linalg.norm(shares * (self.times - mean) / unit)
        return mean, float(
            special.stdtrit(size - 1, (1 + confidence) / 2) * spread - math.log((1 - confidence) / 2) / size * longest
        )

    def has_heavy_tail(self) -> bool:
        """By Hill's estimate of the power with which the longest lives thin out."""
        longest = self.times[-min(_TAIL_SAMPLES, len(self.times) // 10 + 2) :]
        return bool(longest[0] > 0 and np.log(longest[1:] / longest[0]).mean() * _HEAVY > 1)
