"""A Weibull distribution for a record of wind speeds, with confidence intervals that allow for autocorrelation.

The n speeds v above 0 have the scale c and the shape k. With z = k ln(v / c)::

    P(V > v) = exp(-(v / c)^k)
    ln L     = Σ [ln k + z - exp(z) - ln v]

The maximum of this likelihood solves::

    1 / k = Σ v^k ln v / Σ v^k - mean(ln v)
    c^k   = mean(v^k)

That is the textbook estimate for independent speeds. It stays consistent when successive speeds are alike, as they
are in any real record, but the textbook's intervals are then far too narrow. So here we depart from it. The record is
cut into B blocks that are long against its correlation time, and the blocks are taken as independent. The variance of
θ = (ln c, ln k) is then the sandwich estimate::

    d_b    = H^-1 s_b
    Var(θ) = B / (B - 1) Σ d_b d_b^T

H is the observed information, and s_b is the score of block b. So d_b, the block's influence, is how far that block
moves the estimate. The intervals use Student's t with B - 1 degrees of freedom. The same blocks give the intervals of
the mean and of the observed shares, and the p-value of Kolmogorov's distance.

Calms have no Weibull likelihood. They count in the mean, and a fitted share is ``P(V > v)`` times the share of the
rows that are not calm. ``docs/methods/fit-wind.md`` gives the measured coverage of the intervals.
"""

import math
from dataclasses import dataclass

import numpy as np

from windbn.base.arrays import Array, read_only
from windbn.fitting.wind.result import Goodness, Share

FEWEST_BLOCKS, MOST_BLOCKS = 4, 40
BLOCK_TIMES = 10
"""A block is at least this many correlation times long, if the record allows."""

_LARGEST_EXPONENT = 700  # whose exponential is still a float
_MOST_NEWTON_STEPS = 200
_MOST_LAGS = 2**15
_TEST_POINTS = 200
_SIGN_FLIPS = 1999


@dataclass(frozen=True)
class WeibullEstimate:
    """The numerical part of a wind fit. The fields that ``WindFit`` has too are described there.

    Attributes:
        rows: How many speeds were observed, calms included. It is 0 for a frequency table of shares.
        correlation_time: How many successive rows say as much about the mean as one independent row would. It is NaN
            for a frequency table.
    """

    scale: float
    shape: float
    mean: float
    fitted_mean: float
    intervals: dict[str, tuple[float, float]]
    shares: tuple[Share, ...]
    goodness: Goodness
    rows: int
    calms: int
    calm_share: float
    blocks: int
    correlation_time: float
    values: Array
    counts: Array


@dataclass(frozen=True)
class _Blocks:
    """A record cut into nearly independent stretches.

    Attributes:
        speeds: Each block's speeds with its calms, in rising order.
        correlation_time: That of the record, in rows.
        level: The confidence level of the intervals.
        t_quantile: How many standard errors an interval reaches to each side.
    """

    speeds: list[Array]
    correlation_time: float
    level: float
    t_quantile: float


def estimate_weibull(speeds: Array, edges: tuple[float, ...], level: float) -> WeibullEstimate:
    """Fit a Weibull distribution to a record, and compare it with the record.

    Args:
        speeds: The speeds in the order of time. Those of 0 are calms, and at least two of the others must differ.
        edges: The speeds above which the fitted and the observed share of time are compared.
        level: The confidence level of the intervals.
    """
    values, counts = np.unique(speeds[speeds > 0], return_counts=True)
    scale, shape = maximum_likelihood(values, counts)
    rows, calms = len(speeds), len(speeds) - int(counts.sum())
    mean = float(speeds.mean())

    blocks = _cut_into_blocks(speeds, level)
    windy_blocks = [block[block > 0] for block in blocks.speeds]
    scores = np.array([_score(block, scale, shape) for block in windy_blocks])
    influences = scores @ np.linalg.inv(_information(values, counts, scale, shape))
    # The intervals are symmetric in the logarithms, so they stay above 0.
    log_reaches = blocks.t_quantile * np.sqrt(_variance_of_sum(influences))
    scale_factor, shape_factor = np.exp(np.minimum(log_reaches, _LARGEST_EXPONENT))
    intervals = {
        "scale": (float(scale / scale_factor), float(scale * scale_factor)),
        "shape": (float(shape / shape_factor), float(shape * shape_factor)),
        "mean": _interval_of_mean(blocks, mean, rows),
    }

    with np.errstate(over="ignore"):
        fitted_shares = counts.sum() / rows * np.exp(-((np.array(edges) / scale) ** shape))
    shares = [_share(blocks, edge, fitted) for edge, fitted in zip(edges, fitted_shares.tolist(), strict=True)]
    return WeibullEstimate(
        scale=scale,
        shape=shape,
        mean=mean,
        fitted_mean=(1 - calms / rows) * weibull_mean(scale, shape),
        intervals=intervals,
        shares=tuple(shares),
        goodness=_goodness(values, counts, windy_blocks, influences, scale, shape),
        rows=rows,
        calms=calms,
        calm_share=calms / rows,
        blocks=len(blocks.speeds),
        correlation_time=blocks.correlation_time,
        values=read_only(values),
        counts=read_only(counts),
    )


def maximum_likelihood(values: Array, counts: np.ndarray) -> tuple[float, float]:
    """Return the scale and the shape that make these speeds most likely. Each value occurs ``counts`` times."""
    logs = np.log(values / values.max())  # relative to the highest, so that v^k cannot overflow
    mean_log = np.average(logs, weights=counts)
    shape = 2.0  # Rayleigh's, which most sites are near
    low, high = 0.0, math.inf
    # Newton's method. The residual rises with the shape, so its sign narrows a bracket, which catches a wild step.
    for _ in range(_MOST_NEWTON_STEPS):
        weights = counts * np.exp(shape * logs)
        weighted_log = np.average(logs, weights=weights)
        residual = weighted_log - mean_log - 1 / shape
        slope = np.average((logs - weighted_log) ** 2, weights=weights) + shape**-2
        step = residual / slope
        if abs(step) < 1e-12 * shape:
            break
        if residual > 0:
            high = shape
        else:
            low = shape
        shape = shape - step if low < shape - step < high else (low + high) / 2
    scale = values.max() * (weights.sum() / counts.sum()) ** (1 / shape)
    return float(scale), float(shape)


def weibull_mean(scale: float, shape: float) -> float:
    """Return the mean of a Weibull distribution, which is c Γ(1 + 1/k)."""
    return scale * math.exp(min(math.lgamma(1 + 1 / shape), _LARGEST_EXPONENT))


def clopper_pearson(share: float, size: float, level: float) -> tuple[float, float]:
    """Return the confidence interval of a share of ``size`` independent speeds. It has a width even at 0."""
    from scipy.special import betaincinv

    hits, misses = share * size, (1 - share) * size
    low = betaincinv(hits, misses + 1, (1 - level) / 2) if share > 0 else 0.0
    high = betaincinv(hits + 1, misses, (1 + level) / 2) if share < 1 else 1.0
    return float(low), float(high)


def correlation_time(series: Array) -> float:
    """Return the integrated autocorrelation time of a series, in rows. It is at least 1.

    It is 1 + 2 Σ r(lag). At long lags the estimates of r are noise, so the sum stops at the first pair of successive
    lags whose sum is not positive (Geyer's initial positive sequence).
    """
    # A long record is first averaged over short runs, which leaves the variance of its mean as it is.
    run = math.ceil(len(series) / _MOST_LAGS)
    coarse = series[: len(series) // run * run].reshape(-1, run).mean(axis=1)
    power = np.abs(np.fft.rfft(coarse - coarse.mean(), 2 * len(coarse))) ** 2  # padded, so that lags do not wrap
    covariances = np.fft.irfft(power)[: len(coarse) // 2 * 2] / len(coarse)
    pairs = covariances.reshape(-1, 2).sum(axis=1)
    positive_pairs = np.append(pairs <= 0, True).argmax()
    summed_covariance = 2 * pairs[:positive_pairs].sum() - covariances[0]
    return max(float(run * summed_covariance / series.var()), 1.0)


def _cut_into_blocks(speeds: Array, level: float) -> _Blocks:
    from scipy.special import stdtrit

    time = correlation_time(speeds)
    wanted = max(len(speeds) / (BLOCK_TIMES * time), FEWEST_BLOCKS)
    count = int(min(wanted, MOST_BLOCKS, len(speeds)))
    t_quantile = float(stdtrit(count - 1, (1 + level) / 2))
    return _Blocks([np.sort(block) for block in np.array_split(speeds, count)], time, level, t_quantile)


def _variance_of_sum(parts: Array) -> Array:
    """Return the variance of a sum of independent parts, from their residuals, which add up to 0."""
    return (parts**2).sum(axis=0) * len(parts) / (len(parts) - 1)


def _score(speeds: Array, scale: float, shape: float) -> tuple[float, float]:
    """Return the gradient of the log-likelihood in ln c and ln k: k Σ (e^z - 1), and Σ (1 - z (e^z - 1))."""
    z = shape * np.log(speeds / scale)
    excess = np.expm1(z)
    return shape * float(excess.sum()), len(z) - float(excess @ z)


def _information(values: Array, counts: np.ndarray, scale: float, shape: float) -> Array:
    """Return minus the second derivatives of the log-likelihood in ln c and ln k, simplified for its maximum."""
    z = shape * np.log(values / scale)
    weights = counts * np.exp(z)
    mixed = -shape * (weights @ z)
    return np.array([[shape**2 * counts.sum(), mixed], [mixed, counts.sum() + weights @ z**2]])


def _interval_of_mean(blocks: _Blocks, mean: float, rows: int) -> tuple[float, float]:
    residuals = np.array([(block - mean).sum() for block in blocks.speeds])
    reach = blocks.t_quantile * math.sqrt(_variance_of_sum(residuals)) / rows
    return max(mean - reach, 0.0), mean + reach


def _share(blocks: _Blocks, edge: float, fitted: float) -> Share:
    """Return the observed share of the rows above an edge, with its interval.

    The interval is Clopper and Pearson's for the effective sample size: as many independent rows as would give the
    share the variance that it has between the blocks.
    """
    from scipy.special import ndtri

    sizes = np.array([len(block) for block in blocks.speeds])
    above = sizes - [block.searchsorted(edge, side="right") for block in blocks.speeds]
    rows = sizes.sum()
    share = float(above.sum() / rows)
    variance = _variance_of_sum(above - share * sizes) / rows**2
    # If the blocks do not differ, as when none reaches the edge, the record's correlation time has to serve.
    effective = min(share * (1 - share) / variance, rows) if variance else rows / blocks.correlation_time
    # The variance is itself an estimate, so the interval is widened as Student's t widens a normal one.
    effective *= (ndtri((1 + blocks.level) / 2) / blocks.t_quantile) ** 2
    return Share(edge, int(above.sum()), share, *clopper_pearson(share, effective, blocks.level), fitted)


def _goodness(
    values: Array, counts: np.ndarray, windy_blocks: list[Array], influences: Array, scale: float, shape: float
) -> Goodness:
    """Return Kolmogorov's distance between the record and the fit, and its p-value.

    The tables of that test hold neither for correlated rows nor for fitted parameters. But the difference between the
    two cumulative distributions is a sum over the blocks, and if the fit is right, each block's part could as well
    have had the opposite sign. The p-value is how often random signs give at least the observed distance.
    """
    # Compare at evenly spaced quantiles, and halfway between recorded values, so that rounding does not count.
    total = counts.sum()
    ranks = counts.cumsum().searchsorted(np.linspace(0, total, _TEST_POINTS))
    ranks = np.unique(ranks.clip(max=len(values) - 2))
    points = (values[ranks] + values[ranks + 1]) / 2
    z = shape * np.log(points / scale)
    cdf = -np.expm1(-np.exp(z))
    parts = np.array([block.searchsorted(points) - len(block) * cdf for block in windy_blocks]) / total
    distance = float(np.abs(parts.sum(axis=0)).max())

    # Each block also drew the fit towards itself. Taking that off its part stands in for fitting again after a flip.
    cdf_slope = np.exp(z - np.exp(z))
    cdf_gradient = np.array([-shape * cdf_slope, z * cdf_slope])  # in ln c and ln k
    parts -= influences @ cdf_gradient
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_SIGN_FLIPS, len(windy_blocks)))
    flipped_distances = np.abs(signs @ parts).max(axis=1)
    as_far = np.count_nonzero(flipped_distances >= distance * (1 - 1e-9))  # equal signs must count, despite rounding
    return Goodness(distance, float((as_far + 1) / (_SIGN_FLIPS + 1)))
