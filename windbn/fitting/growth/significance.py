"""Significance tests of a growth fit: its goodness of fit, its trend, and what overdispersion does to both.

Pearson's test compares the counts O in some cells, which are periods or systems, with their expected values E::

    X^2 = sum of (O - E)^2 / E            dispersion = X^2 / degrees of freedom

Poisson counts have a dispersion near 1. If the test fails at 5 %, the counts are overdispersed. A deviance D is then
judged as in quasi-likelihood, with an inflation that is at least the dispersion::

    Poisson counts     D               against chi-squared with 1 degree of freedom
    overdispersed      D / inflation   against F with 1 and Pearson's degrees of freedom

The trend is tested by the likelihood ratio against a constant rate. Laplace's statistic stands beside it. For n exact
times t_j in one window of length T it is::

    (mean of t_j - T / 2) / (T / sqrt(12 n))

Guo and others (2009) make none of these tests.
"""

import math
from collections.abc import Sequence

import numpy as np

from windbn.base.arrays import Array, Indices
from windbn.fitting.growth.estimation import PointEstimate
from windbn.fitting.growth.process import History, Process, log_age_ratio
from windbn.fitting.growth.result import Scatter, Trend

Scatters = Sequence[Scatter | None]
"""Pearson's tests that bear on a question. One that could not be made is None."""

_SIGNIFICANT = 0.05
_LEAST_EXPECTED = 5  # failures in a cell, for Pearson's statistic to follow chi-squared
_MOST_BINS = 50


def scatter_over_time(history: History, fit: PointEstimate) -> Scatter | None:
    """Return Pearson's test on periods, joined until each expects five failures. It is None if too few are left."""
    if history.times is None:
        windows = history.windows
        counts = windows.counts
        expected = windows.systems * fit.process.expected(windows.starts, windows.ends)
        weight = _weight_of_large_periods(history, fit.process, expected)
    else:
        counts, expected = _binned(history, history.times, fit.process)
        weight = 1.0
    cells = _joined_cells(expected)
    return _pearson(_sums(cells, counts), _sums(cells, expected), fit.free_parameters, weight)


def scatter_between_systems(history: History, fit: PointEstimate, system_of_window: Indices | None) -> Scatter | None:
    """Return Pearson's test on each system's total. It is None if the data do not tell the systems apart."""
    if system_of_window is None:
        return None
    counts = _sums(system_of_window, history.counts)
    expected = _sums(system_of_window, history.systems * fit.process.expected(history.starts, history.ends))
    was_watched = expected > 0
    return _pearson(counts[was_watched], expected[was_watched], fitted_parameters=1)


def _sums(cells: Indices, values: Array) -> Array:
    return np.bincount(cells, values).astype(float)


def _joined_cells(expected: Array) -> Indices:
    """Return the cell of each period, when neighbours are joined until they expect enough failures."""
    cells = np.empty(len(expected), dtype=np.intp)
    cell, held = 0, 0.0
    for period, count in enumerate(expected.tolist()):
        cells[period] = cell
        held += count
        if held >= _LEAST_EXPECTED:
            cell, held = cell + 1, 0.0
    last_full_cell = max(cell - 1, 0)
    return np.minimum(cells, last_full_cell)  # which takes the periods that are left over


def _binned(history: History, times: Array, process: Process) -> tuple[Array, Array]:
    """Return the observed and expected counts of exact times, in bins that expect about equally many.

    The bins' edges come from the fit, and not from the failures.
    """
    starts, ends = history.windows.starts, history.windows.ends
    # The geometric points follow a rate that is steep near the start.
    shares = np.append(np.geomspace(1e-9, 1, 500), np.linspace(0, 1, 500))
    points = starts[0] + (history.end - starts[0]) * shares
    grid = np.unique(np.concatenate([points.clip(max=history.end), starts, ends]))
    cumulative = np.append(0, np.cumsum(history.watched(grid[1:]) * process.expected(grid[:-1], grid[1:])))

    bins = min(len(times) // (_LEAST_EXPECTED + 1), round(2 * len(times) ** 0.4), _MOST_BINS)
    inner_shares = np.linspace(0, 1, max(bins, 1) + 1)[1:-1]
    cuts = np.unique(np.searchsorted(cumulative, cumulative[-1] * inner_shares))
    observed_by_edge = np.concatenate([[0], np.searchsorted(times, grid[cuts], side="right"), [len(times)]])
    expected_by_edge = np.concatenate([[0], cumulative[cuts], cumulative[-1:]])
    return np.diff(observed_by_edge).astype(float), np.diff(expected_by_edge)


def _weight_of_large_periods(history: History, process: Process, expected: Array) -> float:
    """Return the expected count of the periods that decide the level or the slope, over that of the mean period.

    Noise that acts on a whole fleet, such as a stormy month, has an excess variance in proportion to the squared count.
    The mean dispersion then understates what the large periods do to the estimates.
    """
    middles = (history.windows.starts + history.windows.ends) / 2
    log_ages = log_age_ratio(middles, history.end, process.past_age)
    influence_on_slope = expected * (log_ages - np.average(log_ages, weights=expected)) ** 2
    influences = [each for each in (expected, influence_on_slope) if each.any()]
    return float(max(np.average(expected, weights=each) for each in influences) / expected.mean())


def _pearson(counts: Array, expected: Array, fitted_parameters: int, weight: float = 1.0) -> Scatter | None:
    """Return Pearson's test, or None if it has no degree of freedom. ``weight`` multiplies the excess dispersion."""
    from scipy.special import chdtrc

    cells = len(counts)
    freedom = cells - fitted_parameters
    if freedom < 1:
        return None
    statistic = float(((counts - expected) ** 2 / expected).sum())
    # Small expected counts add to the statistic's variance, so the chi-squared is scaled to match it.
    extra_variance = max(float((1 / expected).sum()) - cells**2 / counts.sum(), 0)
    scale = 1 + extra_variance / (2 * freedom)
    p_value = float(chdtrc(freedom / scale, statistic / scale))
    dispersion = statistic / freedom
    return Scatter(
        statistic=statistic,
        freedom=freedom,
        p_value=p_value,
        dispersion=dispersion,
        inflation=1 + max(dispersion - 1, 0) * weight,
        is_overdispersed=p_value < _SIGNIFICANT,
    )


def deviance_cutoff(level: float, scatters: Scatters = ()) -> float:
    """Return the deviance at an interval's end: chi-squared's quantile, or more after a failed test of scatter."""
    from scipy.special import chdtri, fdtri

    widened = [each.inflation * fdtri(1, each.freedom, level) for each in _failed(scatters)]
    return float(max([chdtri(1, 1 - level), *widened]))


def likelihood_ratio_p_value(deviance: float, scatters: Scatters) -> float:
    """Return the p-value of a likelihood-ratio test of one parameter. It agrees with ``deviance_cutoff``."""
    from scipy.special import chdtrc, fdtrc

    widened = [fdtrc(1, each.freedom, deviance / each.inflation) for each in _failed(scatters)]
    return float(max([chdtrc(1, deviance), *widened]))


def _failed(scatters: Scatters) -> list[Scatter]:
    return [each for each in scatters if each is not None and each.is_overdispersed]


def trend(history: History, fit: PointEstimate, level: float, scatters: Scatters) -> Trend:
    """Test a maximum-likelihood fit against a constant rate, which is beta = 1.

    The fit must have a fixed past age. A constant rate says nothing of that age, so the deviance against a fitted one
    would not follow chi-squared.
    """
    constant_rate = history.log_likelihood(np.ones((1, 1)), np.zeros(1)).item()
    deviance = max(2 * (fit.score - constant_rate), 0.0)
    p_value = likelihood_ratio_p_value(deviance, scatters)
    if p_value >= 1 - level:
        direction = "none"
    elif fit.process.beta < 1:
        direction = "falling"
    else:
        direction = "rising"
    return Trend(direction, deviance, p_value, _laplace(history))


def _laplace(history: History) -> float:
    """Return how many standard errors later the failures came, on average, than they would at a constant rate."""
    starts, ends, systems, counts = history.windows
    middles, lengths = (starts + ends) / 2 / history.end, (ends - starts) / history.end
    # At a constant rate, a failure falls into each window in proportion to the window's exposure.
    shares = systems * lengths / (systems @ lengths)
    mean = shares @ middles
    between_windows = shares @ (middles - mean) ** 2
    if history.times is None:
        if not between_windows:
            return math.nan
        return float(counts @ (middles - mean) / math.sqrt(history.failures * between_windows))

    times = history.times / history.end
    if (history.ends == history.times[-1]).all():
        times = times[:-1]  # the last failure ended the watch, so its place in the window is not random
    within_windows = shares @ lengths**2 / 12
    return float((times - mean).sum() / math.sqrt(len(times) * (between_windows + within_windows)))
