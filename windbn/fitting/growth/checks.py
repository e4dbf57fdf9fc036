"""Whether counts scatter as a Poisson process's do, and what follows for tests and intervals if they do not."""

import math

import numpy as np

from windbn.base.arrays import Array
from windbn.fitting.growth.estimates import Estimate
from windbn.fitting.growth.process import History, log_age
from windbn.fitting.growth.result import Scatter

SIGNIFICANT = 0.05
_LEAST_EXPECTED = 5
_MOST_BINS = 50


def over_time(history: History, fit: Estimate) -> Scatter | None:
    """Pearson's test on the periods, joined until each expects five failures. None if too few are left."""
    starts, ends, systems, counts = history.windows
    if history.times is None:
        expected = systems * fit.process.expected(starts, ends)
    else:
        counts, expected = _binned(history, history.times, fit)
    groups, group, held = np.empty(len(counts), dtype=int), 0, 0.0
    for index, each in enumerate(expected.tolist()):
        groups[index], held = group, held + each
        if held >= _LEAST_EXPECTED:
            group, held = group + 1, 0.0
    groups = np.minimum(groups, max(group - 1, 0))
    weight = _heavy_periods(history, fit, expected) if history.times is None else 1.0
    return _pearson(_sums(groups, counts), _sums(groups, expected), fit.free, weight)


def _heavy_periods(history: History, fit: Estimate, expected: Array) -> float:
    """The expected count of the periods that decide the level or the slope, over that of the mean period.

    Noise that acts on a whole fleet, such as a stormy month, has an excess variance in proportion to the squared count.
    The mean dispersion then understates what the large periods do to the estimates.
    """
    starts, ends, _, _ = history.windows
    ages = log_age((starts + ends) / 2, history.end, fit.process.past_age)
    pull = expected * (ages - np.average(ages, weights=expected)) ** 2
    return float(max(np.average(expected, weights=each) for each in (expected, pull) if each.any()) / expected.mean())


def between_systems(history: History, fit: Estimate, owners: Array | None) -> Scatter | None:
    """Pearson's test on each system's total. ``owners`` numbers the system of each window."""
    if owners is None:
        return None
    expected = history.systems * fit.process.expected(history.starts, history.ends)
    counts, expected = _sums(owners, history.counts), _sums(owners, expected)
    return _pearson(counts[expected > 0], expected[expected > 0], 1)


def _sums(groups: np.ndarray, values: Array) -> Array:
    return np.bincount(groups.astype(int), values).astype(float)


def _binned(history: History, times: Array, fit: Estimate) -> tuple[Array, Array]:
    """Counts in bins that expect about equally many. Their edges come from the fit, and not from the failures."""
    starts, ends, _, _ = history.windows
    span = starts[0] + (history.end - starts[0]) * np.append(np.geomspace(1e-9, 1, 500), np.linspace(0, 1, 500))
    grid = np.unique(np.concatenate([span.clip(max=history.end), starts, ends]))
    total = np.append(0, np.cumsum(history.watched(grid[1:]) * fit.process.expected(grid[:-1], grid[1:])))
    bins = min(len(times) // (_LEAST_EXPECTED + 1), round(2 * len(times) ** 0.4), _MOST_BINS)
    cuts = np.unique(np.searchsorted(total, total[-1] * np.linspace(0, 1, max(bins, 1) + 1)[1:-1]))
    seen = np.concatenate([[0], np.searchsorted(times, grid[cuts], side="right"), [len(times)]])
    return np.diff(seen).astype(float), np.diff(np.concatenate([[0], total[cuts], total[-1:]]))


def _pearson(counts: Array, expected: Array, fitted: int, weight: float = 1.0) -> Scatter | None:
    from scipy.special import chdtrc

    cells, freedom = len(counts), len(counts) - fitted
    if freedom < 1:
        return None
    statistic = float(((counts - expected) ** 2 / expected).sum())
    # Small expected counts add to the statistic's variance, so the chi-squared is scaled to match it.
    stretch = 1 + max(float((1 / expected).sum()) - cells**2 / counts.sum(), 0) / (2 * freedom)
    p_value = float(chdtrc(freedom / stretch, statistic / stretch))
    dispersion = statistic / freedom
    return Scatter(statistic, freedom, p_value, dispersion, 1 + max(dispersion - 1, 0) * weight, p_value < SIGNIFICANT)


def cutoff(level: float, *scatters: Scatter | None) -> float:
    """The deviance at an interval's end: chi-squared, or after a failed test the inflation times F."""
    from scipy.special import chdtri, fdtri

    wider = [each.inflation * fdtri(1, each.freedom, level) for each in scatters if each and each.is_overdispersed]
    return float(max([chdtri(1, 1 - level), *wider]))


def p_value(deviance: float, *scatters: Scatter | None) -> float:
    """The test of one parameter that agrees with ``cutoff``."""
    from scipy.special import chdtrc, fdtrc

    wider = [fdtrc(1, each.freedom, deviance / each.inflation) for each in scatters if each and each.is_overdispersed]
    return float(max([chdtrc(1, deviance), *wider]))


def laplace(history: History, ends_at_failure: bool) -> float:
    """The failures' mean time, in standard errors after that of a constant Poisson rate."""
    starts, ends, systems, counts = history.windows
    middles, lengths = (starts + ends) / 2 / history.end, (ends - starts) / history.end
    shares = systems * lengths / (systems @ lengths)
    mean = shares @ middles
    variance = shares @ (middles - mean) ** 2
    if history.times is None:
        return float(counts @ (middles - mean) / math.sqrt(history.failures * variance)) if variance else math.nan
    times = history.times[: len(history.times) - ends_at_failure] / history.end
    return float((times - mean).sum() / math.sqrt(len(times) * (variance + shares @ lengths**2 / 12)))
