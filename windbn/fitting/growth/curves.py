"""The data and the fit on one system's scale, for pictures."""

import numpy as np

from windbn.base.arrays import Array, frozen
from windbn.fitting.growth.process import History, Process
from windbn.fitting.growth.region import Region
from windbn.fitting.growth.result import Curves

_MOST_PERIODS, _MOST_STEPS = 150, 2000


def curves(history: History, process: Process, region: Region, horizon: float) -> Curves:
    """The rate reaches ``horizon`` beyond the data."""
    first, end = float(history.starts.min()), history.end
    shares = np.linspace(0, 1, 41)[1:]
    times = np.append(first + (end - first) * (0.005 + 0.995 * shares**2), end + horizon * shares[1::2])
    low, high = np.array([region.rate(time) for time in times]).T

    starts, ends, _, counts = history.windows
    grid = np.unique(np.concatenate([starts, ends, [] if history.times is None else history.times]))
    if history.times is None:  # a period's count is spread evenly over it, in case other systems' periods differ
        pace = History(starts, ends, counts / (ends - starts), counts).watched(grid[1:])
        seen = np.append(0, pace.clip(0) * np.diff(grid))
    else:
        seen = np.diff(np.searchsorted(history.times, grid, side="right"), prepend=0).astype(float)
    fleet = history.watched(grid)
    observed = np.cumsum(np.divide(seen, fleet, out=np.zeros(len(grid)), where=fleet > 0))
    fine = np.union1d(np.append(starts, ends), times[times < end])
    fitted = np.append(0, np.cumsum(process.expected(fine[:-1], fine[1:]) * (history.watched(fine[1:]) > 0)))

    if history.times is None:
        edges = _thinned(grid, _MOST_PERIODS)
    else:
        edges = np.linspace(first, end, 1 + int(np.clip(history.failures // 5, 2, 20)))
    exposure = np.diff(np.interp(edges, grid, np.append(0, np.cumsum(fleet[1:] * np.diff(grid)))))
    failures = np.diff(np.append(0, np.cumsum(seen)[np.searchsorted(grid, edges[1:], side="right") - 1]))
    is_watched = exposure > 0
    bins = (edges[:-1][is_watched], edges[1:][is_watched], failures[is_watched] / exposure[is_watched])
    steps = (_thinned(each, _MOST_STEPS) for each in (grid, observed, fine, fitted))
    arrays = [frozen(each) for each in (times, process.rate(times), low, high, *bins, *steps)]
    return Curves(*arrays, is_exact=history.times is not None)  # type: ignore[misc, arg-type]


def _thinned(values: Array, most: int) -> Array:
    return np.append(values[: -1 : len(values) // most + 1], values[-1])
