"""The data and the fit on one system's scale, as the plots show them.

The observed curve is the mean cumulative count, which allows for a fleet that changes::

    mean cumulative count at t = sum over the failures up to t of 1 / (systems then under watch)
"""

import numpy as np

from windbn.base.arrays import Array, read_only
from windbn.fitting.growth.intervals import ConfidenceRegion
from windbn.fitting.growth.process import History, Process, sum_over_open_windows
from windbn.fitting.growth.result import Curves

_MOST_PERIODS = 150
_MOST_STEPS = 2000
_FAILURES_IN_A_BIN = 5
_FEWEST_BINS, _MOST_BINS = 2, 20


def curves(history: History, process: Process, region: ConfidenceRegion, horizon: float) -> Curves:
    """Return the observed and fitted rates and counts. The fitted rate reaches ``horizon`` beyond the data."""
    times = _times_of_rates(history, horizon)
    low, high = np.array([region.rate(time) for time in times]).T

    grid, failures = _failures_on_a_grid(history)
    fleet = history.watched(grid)
    observed_count = np.cumsum(np.divide(failures, fleet, out=np.zeros(len(grid)), where=fleet > 0))
    starts, ends, observed_rate = _observed_rates(history, grid, failures, fleet)
    fitted_times, fitted_count = _fitted_counts(history, process, times[times < history.end])
    return Curves(
        times=read_only(times),
        rate=read_only(process.rate(times)),
        low=read_only(low),
        high=read_only(high),
        starts=read_only(starts),
        ends=read_only(ends),
        observed_rate=read_only(observed_rate),
        count_times=read_only(_thinned(grid, _MOST_STEPS)),
        observed_count=read_only(_thinned(observed_count, _MOST_STEPS)),
        fitted_times=read_only(_thinned(fitted_times, _MOST_STEPS)),
        fitted_count=read_only(_thinned(fitted_count, _MOST_STEPS)),
        is_exact=history.times is not None,
    )


def _times_of_rates(history: History, horizon: float) -> Array:
    """Return the times at which the fitted rate is drawn: 40 across the data, and 20 beyond."""
    first, end = float(history.starts.min()), history.end
    shares = np.linspace(0, 1, 41)[1:]
    # They crowd near the start, where the rate is steepest, and stay clear of it, where the rate may be infinite.
    within = first + (end - first) * (0.005 + 0.995 * shares**2)
    return np.append(within, end + horizon * shares[1::2])


def _failures_on_a_grid(history: History) -> tuple[Array, Array]:
    """Return the windows' edges and the exact times in order, and the fleet's failures in the step up to each."""
    starts, ends, _, counts = history.windows
    if history.times is not None:
        grid = np.unique(np.concatenate([starts, ends, history.times]))
        return grid, np.diff(np.searchsorted(history.times, grid, side="right"), prepend=0).astype(float)
    # A period's count is spread evenly over it, in case other systems' periods differ.
    grid = np.unique(np.concatenate([starts, ends]))
    fleet_rate = sum_over_open_windows(starts, ends, counts / (ends - starts), grid[1:])
    return grid, np.append(0, fleet_rate.clip(0) * np.diff(grid))


def _observed_rates(history: History, grid: Array, failures: Array, fleet: Array) -> tuple[Array, Array, Array]:
    """Return the starts and ends of bins in which some system was watched, and one system's observed rate in each."""
    if history.times is None:
        edges = _thinned(grid, _MOST_PERIODS)
    else:
        bins = int(np.clip(history.failures // _FAILURES_IN_A_BIN, _FEWEST_BINS, _MOST_BINS))
        edges = np.linspace(float(history.starts.min()), history.end, bins + 1)
    cumulative_exposure = np.append(0, np.cumsum(fleet[1:] * np.diff(grid)))
    exposure = np.diff(np.interp(edges, grid, cumulative_exposure))
    last_steps = np.searchsorted(grid, edges[1:], side="right") - 1
    counts = np.diff(np.append(0, np.cumsum(failures)[last_steps]))
    is_watched = exposure > 0
    return edges[:-1][is_watched], edges[1:][is_watched], counts[is_watched] / exposure[is_watched]


def _fitted_counts(history: History, process: Process, times: Array) -> tuple[Array, Array]:
    """Return these times and the windows' edges, and one system's expected count up to each, while any was watched."""
    times = np.union1d(np.append(history.windows.starts, history.windows.ends), times)
    is_watched = history.watched(times[1:]) > 0
    return times, np.append(0, np.cumsum(process.expected(times[:-1], times[1:]) * is_watched))


def _thinned(values: Array, most: int) -> Array:
    """Return about so many evenly spaced values at most, with the first and the last."""
    step = len(values) // most + 1
    return np.append(values[:-1:step], values[-1])
