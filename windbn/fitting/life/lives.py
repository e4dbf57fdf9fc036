"""Censored and truncated life data: their likelihood under a lifetime, and their survival curve under none.

A part was watched from the age ``entry``, and failed at an age between ``low`` and ``high``. With the reliability R
and the density f, its likelihood is::

    failed at a known age    low = high          f(low) / R(entry)
    right-censored           high is infinite    R(low) / R(entry)
    interval-censored        low < high          (R(low) - R(high)) / R(entry)
    left-censored            low = entry         1 - R(high) / R(entry)

The division by R(entry) is left truncation: a part that had failed before the watch began would not be in the data.

R underflows while an optimiser tries poor parameters, so we compute the logarithm from the cumulative hazard
H = -ln R and the hazard rate h = f / R::

    ln L = - sum over all parts      of  H(low) - H(entry)
           + sum over known ages     of  ln h(low)
           + sum over intervals      of  ln(1 - exp(H(low) - H(high)))

Left-censoring needs no term of its own, since it is an interval that starts at the entry. A part that failed at the
age 0 has no likelihood under a lifetime. ``arrival`` sets such parts aside before the fit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from windbn.base.arrays import Array
from windbn.model.derived import hazard
from windbn.model.distributions import Distribution
from windbn.model.lifetimes import time_to_failure

_EM_PASSES = 500
_LEAST_MASS = 1e-9  # EM could never bring back a probability that has reached 0
_MOST_GROUPS = 2000  # of lives that are quick enough to fit as they are
_WIDEST_BIN = 0.01  # in the logarithm of an age's distance from the first failure
_BINS_IN_THE_MIDDLE = 100  # at least, between the failures' quartiles
_TINY = 1e-300  # keeps a divisor above 0


class _Terms(NamedTuple):
    """The ages at which the log-likelihood's three sums need the lifetime, and the weight of each term."""

    hazard_ages: Array
    hazard_weights: Array
    failure_ages: Array
    failure_counts: Array
    interval_lows: Array
    interval_highs: Array
    interval_counts: Array


@dataclass(frozen=True, eq=False)
class Lives:
    """What was seen of some parts' lives. Each array has one element for each group of parts with the same record.

    Attributes:
        entry: The age from which the parts were watched.
        low: The last age at which they were known to work.
        high: The first age at which they were known to have failed. It equals ``low`` for a failure at a known age,
            and is infinite for survivors.
        count: The number of parts.
    """

    entry: Array
    low: Array
    high: Array
    count: Array

    @classmethod
    def of(cls, entry: ArrayLike, low: ArrayLike, high: ArrayLike, count: ArrayLike = 1.0) -> Self:
        """Return the lives with these records, which are broadcast together. Equal records become one group."""
        *ages, counts = np.broadcast_arrays(entry, low, high, count)
        has_parts = counts > 0
        records = np.array(ages, dtype=float).T[has_parts]
        order = np.lexsort(records.T[::-1])  # several times as quick as np.unique, which sorts rows as records
        records = records[order]
        starts_group = np.ones(len(records), dtype=bool)
        starts_group[1:] = (records[1:] != records[:-1]).any(axis=1)
        entries, lows, highs = records[starts_group].T.copy()
        totals = np.bincount(starts_group.cumsum() - 1, counts[has_parts][order], len(entries))
        return cls(entries, lows, highs, totals.astype(float))

    def scaled(self, factor: float) -> Self:
        """Return the lives with every age multiplied by a factor, as for another time unit."""
        return type(self)(self.entry * factor, self.low * factor, self.high * factor, self.count)

    def with_ages(self, new_age: Callable[[Array], Array]) -> Self:
        """Return the lives with a rising function of each age in its place. Records that become equal are merged."""
        return self.of(new_age(self.entry), new_age(self.low), new_age(self.high), self.count)

    def coarsened(self) -> Self:
        """Return the lives in fewer groups, if there are thousands, for a search that needs many likelihoods.

        The ages are put in bins, each at most 1 % as wide as its distance from the first failure. Each age then becomes
        the mean of its bin. That keeps their order, and hardly moves an age that many parts share.
        """
        if len(self.count) <= _MOST_GROUPS:
            return self
        first = self.high.min()
        ages = np.array([self.entry, self.low, self.high])
        may_move = (ages > 0) & (ages != first) & np.isfinite(ages)
        moving, counts = ages[may_move], np.broadcast_to(self.count, ages.shape)[may_move]

        early, late = (self.failure_quantile(share) - first for share in (0.25, 0.75))
        width = _WIDEST_BIN
        if 0 < early < late:
            width = min(width, math.log(late / early) / _BINS_IN_THE_MIDDLE)
        steps = np.round(np.log(np.abs(moving - first)) / width)
        _, bins = np.unique(2 * steps + (moving > first), return_inverse=True)  # odd above the first failure
        ages[may_move] = (np.bincount(bins, counts * moving) / np.bincount(bins, counts))[bins]
        entry, low, high = ages
        return self.of(entry, low, high, self.count)

    @cached_property
    def failures(self) -> int:
        """The number of parts that failed, at a known age or not."""
        return round(self.count[np.isfinite(self.high)].sum())

    @property
    def survivors(self) -> int:
        """The number of right-censored parts."""
        return round(self.count[np.isinf(self.high)].sum())

    @property
    def oldest(self) -> float:
        """The greatest age at which a part was seen, working or failed."""
        return float(self.high[np.isfinite(self.high)].max(initial=self.low.max()))

    def failure_quantile(self, share: float) -> float:
        """Return the age by which a share of the failures had been seen."""
        order = np.argsort(self.high)
        return float(self.high[order][np.searchsorted(self.count[order].cumsum(), share * self.failures)])

    def exposure(self, share: float = 0.5) -> float:
        """Return the total time for which parts worked while they were watched.

        Args:
            share: How far into its interval each interval-censored part is taken to have failed, from 0 to 1.
        """
        widths = np.where(np.isinf(self.high), 0, self.high - self.low)
        return float(self.count @ (self.low + share * widths - self.entry))

    def log_likelihood(self, lifetime: Distribution) -> Array:
        """Return the log-likelihood of a lifetime, which is minus infinity wherever it cannot be computed.

        If the lifetime's parameters are columns, there is one value for each of their rows. The caller silences
        numpy's warnings.
        """
        time = time_to_failure(lifetime)
        terms = self._terms
        total = np.zeros(())
        if len(terms.hazard_ages):
            total = -time.cumulative_hazard(terms.hazard_ages) @ terms.hazard_weights
        if len(terms.failure_ages):
            total = total + np.log(hazard(time, terms.failure_ages)) @ terms.failure_counts
        if len(terms.interval_counts):
            rise = time.cumulative_hazard(terms.interval_highs) - time.cumulative_hazard(terms.interval_lows)
            total = total + np.log(-np.expm1(-rise)) @ terms.interval_counts
        return np.where(total < math.inf, total, -math.inf)  # NaN fails the comparison too

    def best_hazard_factor(self, lifetime: Distribution) -> float:
        """Return the logarithm of the factor on a lifetime's hazard that gives the highest likelihood, or else NaN.

        With the factor c, the hazard S that all the parts survived, and the rise w of H over each interval, it solves::

            c S  =  failures at known ages  +  sum over intervals of  c w / (exp(c w) - 1)
        """
        from scipy.optimize import brentq

        terms, cumulative = self._terms, time_to_failure(lifetime).cumulative_hazard
        survived = max(float(cumulative(terms.hazard_ages) @ terms.hazard_weights), _TINY)
        rises = cumulative(terms.interval_highs) - cumulative(terms.interval_lows)
        at_known_ages = terms.failure_counts.sum()

        def slope(log_factor: float) -> float:
            factor = np.exp(log_factor)
            return float(
                at_known_ages + terms.interval_counts @ (1 / special.exprel(factor * rises)) - factor * survived
            )

        low = float(np.log(self.failures / (survived + terms.interval_counts @ rises))) - 1e-6
        high = np.log(self.failures / survived) + 1e-6
        return float(brentq(slope, low, high)) if slope(low) > 0 > slope(high) else math.nan

    @cached_property
    def _terms(self) -> _Terms:
        # H(low) counts positively and H(entry) negatively. Equal ages share one evaluation, and H(0) is 0.
        ages, position = np.unique(np.r_[self.low, self.entry], return_inverse=True)
        weights = np.bincount(position, np.r_[self.count, -self.count]).astype(float)
        is_exact = self.low == self.high
        is_interval = (self.low < self.high) & np.isfinite(self.high)
        return _Terms(
            hazard_ages=ages[ages > 0],
            hazard_weights=weights[ages > 0],
            failure_ages=self.low[is_exact],
            failure_counts=self.count[is_exact],
            interval_lows=self.low[is_interval],
            interval_highs=self.high[is_interval],
            interval_counts=self.count[is_interval],
        )

    def survival(self) -> tuple[Array, Array]:
        """Return the ages at which failures were seen, and the share of parts that lives beyond each.

        This is the Kaplan-Meier estimate, which assumes no family::

            R(t) = product over the ages up to t of (1 - failed / at risk)

        An interval-censored failure may belong to any of the ages in its interval. Expectation-maximisation (EM)
        shares it among them in proportion to their probabilities, estimates those again, and repeats.
        """
        is_failure = np.isfinite(self.high)
        ages, counts = np.unique(self.high[is_failure]), self.count[is_failure]
        # Each group of failures may belong to any of ages[first:stop].
        stop = np.searchsorted(ages, self.high[is_failure]) + 1
        first = np.minimum(np.searchsorted(ages, self.low[is_failure], "right"), stop - 1)
        entered = _count_before(ages, self.entry, self.count)
        censored = _count_before(ages, self.low[~is_failure], self.count[~is_failure])
        watched = entered - censored

        passes = _EM_PASSES if (stop - first > 1).any() else 1
        masses = survival = np.ones(len(ages))
        for _ in range(passes):
            # Expectation: the failures at each age, if each group is shared in proportion to the masses.
            tail_masses = np.r_[np.cumsum(masses[::-1])[::-1], 0]
            per_mass = counts / np.maximum(tail_masses[first] - tail_masses[stop], _TINY)
            changes = np.bincount(first, per_mass, len(ages) + 1) - np.bincount(stop, per_mass, len(ages) + 1)
            failed = masses * changes.cumsum()[:-1]
            # Maximisation: the Kaplan-Meier estimate from those failures.
            at_risk = watched - (failed.cumsum() - failed)
            hazards = (failed / np.maximum(at_risk, _TINY)).clip(0, 1)
            survival = np.cumprod(1 - hazards)
            masses = np.maximum(hazards * np.r_[1, survival[:-1]], _LEAST_MASS)
        return ages, survival


def _count_before(ages: Array, values: Array, counts: Array) -> Array:
    """Return, for each of the sorted ages, the total count of the values that are below it."""
    first_age_above = np.searchsorted(ages, values, "right")
    return np.bincount(first_age_above, counts, len(ages) + 1).cumsum()[:-1]
