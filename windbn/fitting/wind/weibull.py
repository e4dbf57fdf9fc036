"""A Weibull law for a record of wind speeds, with errors that allow for the wind's memory.

The estimate is that of maximum likelihood for independent speeds, which stays consistent when they are not. Its
variance is the sandwich H⁻¹ S H⁻¹, where H is the information and S the variance of the score, summed over blocks
that are long against the record's correlation time.
"""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, frozen
from windbn.fitting.wind.result import Goodness, Share

FEWEST_BLOCKS, MOST_BLOCKS = 4, 40
BLOCK_TIMES = 10
"""A block is at least this many correlation times long, if the record allows."""

_LAGS = 2**15
_THRESHOLDS = 200
_FLIPS = 1999


@dataclass(frozen=True)
class WindLaw:
    """``memory`` is the correlation time in rows: so many hold as much information on the mean as one alone."""

    scale: float
    shape: float
    mean: float
    intervals: dict[str, tuple[float, float]]
    shares: tuple[Share, ...]
    goodness: Goodness
    blocks: int
    memory: float
    values: Array
    counts: Array


def weibull(values: Array, counts: np.ndarray) -> tuple[float, float]:
    """The scale c and shape k, from 1/k = Σ vᵏ ln v / Σ vᵏ - mean(ln v), and cᵏ = mean(vᵏ)."""
    logs = np.log(values / values.max())
    centre = np.average(logs, weights=counts)
    shape, low, high = 2.0, 0.0, math.inf
    for _ in range(200):  # Newton's method, within a bracket: the equation is monotone
        weights = counts * np.exp(shape * logs)
        mean = np.average(logs, weights=weights)
        excess = mean - centre - 1 / shape
        step = excess / (np.average((logs - mean) ** 2, weights=weights) + shape**-2)
        if abs(step) < 1e-12 * shape:
            break
        low, high = (low, shape) if excess > 0 else (shape, high)
        shape = shape - step if low < shape - step < high else (low + high) / 2
    return float(values.max() * (weights.sum() / counts.sum()) ** (1 / shape)), float(shape)


def correlation_time(series: Array) -> float:
    """1 + 2 Σ r(lag), summed while pairs of lags stay positive (Geyer's initial positive sequence)."""
    step = -(-len(series) // _LAGS)
    coarse = series[: len(series) // step * step].reshape(-1, step).mean(axis=1)
    power = np.abs(np.fft.rfft(coarse - coarse.mean(), 2 * len(coarse))) ** 2
    covariances = np.fft.irfft(power)[: len(coarse) // 2 * 2] / len(coarse)
    pairs = covariances.reshape(-1, 2).sum(axis=1)
    kept = pairs[: np.append(pairs <= 0, True).argmax()]
    return max(float(step * (2 * kept.sum() - covariances[0]) / series.var()), 1.0)


def fit(speeds: Array, edges: tuple[float, ...], level: float) -> WindLaw:
    """From speeds in the order of time. Those of 0 are calms, and at least two others must differ."""
    from scipy.special import stdtrit

    values, counts = np.unique(speeds[speeds > 0], return_counts=True)
    scale, shape = weibull(values, counts)
    memory = correlation_time(speeds)
    number = int(min(max(len(speeds) / (BLOCK_TIMES * memory), FEWEST_BLOCKS), MOST_BLOCKS, len(speeds)))
    blocks = [np.sort(each) for each in np.array_split(speeds, number)]
    windy = [each[each > 0] for each in blocks]
    quantile = float(stdtrit(number - 1, (1 + level) / 2))

    inverse = np.linalg.inv(_information(shape * np.log(values / scale), counts, shape))
    moves = np.array([_score(shape * np.log(each / scale), shape) for each in windy]) @ inverse
    factors = np.exp(np.minimum(quantile * np.sqrt(_variance(moves)), 700))
    mean = float(speeds.mean())
    reach = quantile * math.sqrt(_variance(np.array([(each - mean).sum() for each in blocks]))) / len(speeds)
    intervals = {
        "scale": (float(scale / factors[0]), float(scale * factors[0])),
        "shape": (float(shape / factors[1]), float(shape * factors[1])),
        "mean": (max(mean - reach, 0.0), mean + reach),
    }
    with np.errstate(over="ignore"):
        fitted = counts.sum() / len(speeds) * np.exp(-((np.array(edges) / scale) ** shape))
    shares = tuple(_share(blocks, *both, memory, level, quantile) for both in zip(edges, fitted.tolist(), strict=True))
    goodness = _goodness(values, counts, windy, moves, scale, shape)
    return WindLaw(scale, shape, mean, intervals, shares, goodness, number, memory, frozen(values), frozen(counts))


def _variance(parts: Array) -> Array:
    """Of a sum of independent parts, which were made to add up to 0."""
    return (parts**2).sum(axis=0) * len(parts) / (len(parts) - 1)


def _score(logs: Array, shape: float) -> tuple[float, float]:
    """The log-likelihood's gradient in ln c and ln k. ``logs`` is ln (v/c)ᵏ."""
    excess = np.expm1(logs)
    return shape * float(excess.sum()), len(logs) - float(excess @ logs)


def _information(logs: Array, counts: np.ndarray, shape: float) -> Array:
    """Minus its second derivatives, at the maximum."""
    weights = counts * np.exp(logs)
    mixed = -shape * (weights @ logs)
    return np.array([[shape**2 * counts.sum(), mixed], [mixed, counts.sum() + weights @ logs**2]])


def _share(blocks: list[Array], edge: float, fitted: float, memory: float, level: float, quantile: float) -> Share:
    """Clopper and Pearson's interval, for as many independent rows as would vary as much as the blocks do."""
    from scipy.special import betaincinv, ndtri

    sizes = np.array([len(each) for each in blocks])
    above = sizes - [each.searchsorted(edge, side="right") for each in blocks]
    rows, share = sizes.sum(), float(above.sum() / sizes.sum())
    variance = _variance(above - share * sizes) / rows**2
    worth = min(share * (1 - share) / variance, rows) if variance else rows / memory
    worth *= (ndtri((1 + level) / 2) / quantile) ** 2
    low = betaincinv(share * worth, (1 - share) * worth + 1, (1 - level) / 2) if share else 0.0
    high = betaincinv(share * worth + 1, (1 - share) * worth, (1 + level) / 2) if share < 1 else 1.0
    return Share(edge, int(above.sum()), share, float(low), float(high), fitted)


def _goodness(
    values: Array, counts: np.ndarray, windy: list[Array], moves: Array, scale: float, shape: float
) -> Goodness:
    """Kolmogorov's distance, and how often it is passed when the blocks' parts of it get random signs.

    It is taken halfway between recorded values, so that rounding does not count against the law. Each part is net of
    what its block moved the estimate by.
    """
    total = counts.sum()
    ranks = np.unique(counts.cumsum().searchsorted(np.linspace(0, total, _THRESHOLDS)).clip(max=len(values) - 2))
    points = (values[ranks] + values[ranks + 1]) / 2
    logs = shape * np.log(points / scale)
    fitted, slope = -np.expm1(-np.exp(logs)), np.exp(logs - np.exp(logs))
    parts = np.array([each.searchsorted(points) - len(each) * fitted for each in windy]) / total
    distance = float(np.abs(parts.sum(axis=0)).max())
    parts -= moves @ np.array([-shape * slope, logs * slope])
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_FLIPS, len(windy)))
    passed = np.count_nonzero(np.abs(signs @ parts).max(axis=1) >= distance * (1 - 1e-9))
    return Goodness(distance, float((passed + 1) / (_FLIPS + 1)))
