"""A Weibull distribution for a frequency table of wind speeds.

A bin from a to b with the weight w says only that so many speeds lay between its edges. So the speeds are
interval-censored, and the scale c and the shape k maximise the likelihood of grouped data::

    H(v) = (v / c)^k
    ln L = Σ w ln[exp(-H(a)) - exp(-H(b))]

Fitting the bins' centres as if they were exact would add the scatter of rounding, and so lower the shape.

If the weights are counts, the variance of (ln c, ln k) is the inverse of the observed information, which is the
textbook result for independent speeds. A table has lost the order of its speeds, so nothing can be done about their
autocorrelation. If the weights are shares, the information is not known, and the intervals are NaN.
"""

import math

import numpy as np

from windbn.base.arrays import Array, read_only
from windbn.fitting.wind.result import Goodness, Share
from windbn.fitting.wind.weibull import WeibullEstimate, clopper_pearson, maximum_likelihood, weibull_mean
from windbn.tables.records.wind.frequencies.bins import Bins

_NO_INTERVAL = (math.nan, math.nan)
_LARGEST_EXPONENT = 200.0  # of a cumulative hazard, which is then as good as infinite
_DIFFERENCE_STEP = 1e-5  # in ln c and ln k
_NEWTON_STEPS = 2
_LEAST_PROBABILITY = 1e-12  # of a bin, below which rounding spoils its mean


def estimate_binned(bins: Bins, edges: tuple[float, ...], level: float) -> WeibullEstimate:
    """Fit a Weibull distribution to a frequency table, and compare it with the table.

    Args:
        bins: The table's bins. At least three have a weight.
        edges: The speeds above which the fitted and the observed share of time are compared.
        level: The confidence level of the intervals.
    """
    bins = occupied(bins)
    scale, shape = binned_maximum(bins)
    windy_share = 1 - bins.calms / bins.total
    speeds = _typical_speeds(bins, scale, shape)
    mean = float(bins.weights @ speeds / bins.total)
    intervals = dict.fromkeys(("scale", "shape", "mean"), _NO_INTERVAL)
    if bins.are_counts:
        intervals = _intervals(bins, scale, shape, speeds, level)
    return WeibullEstimate(
        scale=scale,
        shape=shape,
        mean=mean,
        fitted_mean=windy_share * weibull_mean(scale, shape),
        intervals=intervals,
        shares=tuple(_share(bins, edge, scale, shape, level) for edge in edges),
        goodness=Goodness(distance(bins, scale, shape), p_value=math.nan),
        rows=round(bins.total) if bins.are_counts else 0,
        calms=round(bins.calms) if bins.are_counts else 0,
        calm_share=1 - windy_share,
        blocks=0,
        correlation_time=math.nan,
        values=read_only(speeds),
        counts=read_only(bins.weights),
    )


def binned_maximum(bins: Bins) -> tuple[float, float]:
    """Return the scale and the shape that make the bins' weights most likely."""
    from scipy.optimize import minimize

    bins = occupied(bins)
    start = np.log(maximum_likelihood(bins.middles, bins.weights))
    logs = minimize(_loss_and_gradient, start, args=(bins,), jac=True, method="BFGS").x
    for _ in range(_NEWTON_STEPS):  # which take the search's five digits to all
        logs = logs - np.linalg.lstsq(_information(bins, logs), _loss_and_gradient(logs, bins)[1])[0]
    scale, shape = np.exp(logs).tolist()
    return scale, shape


def distance(bins: Bins, scale: float, shape: float) -> float:
    """Return Kolmogorov's distance: the largest difference of the cumulative shares, at the edges of the bins."""
    reached = np.append(0, bins.weights.cumsum() / bins.weights.sum())
    observed = np.concatenate([reached[:-1], reached[1:]])
    fitted = -np.expm1(-_hazard(np.concatenate([bins.lows, bins.highs]), scale, shape))
    return float(np.abs(observed - fitted).max())


def occupied(bins: Bins) -> Bins:
    """Return the bins that have a weight. The others add nothing to the likelihood."""
    has_weight = bins.weights > 0
    return Bins(bins.lows[has_weight], bins.highs[has_weight], bins.weights[has_weight], bins.calms, bins.are_counts)


def _log_hazard(speeds: Array, scale: float, shape: float) -> Array:
    """Return ln H, kept finite at speeds of 0 and of infinity."""
    with np.errstate(divide="ignore"):
        return (shape * np.log(speeds / scale)).clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)


def _hazard(speeds: Array, scale: float, shape: float) -> Array:
    return np.exp(_log_hazard(speeds, scale, shape))


def _loss_and_gradient(logs: Array, bins: Bins) -> tuple[float, Array]:
    """Return minus the log-likelihood for a total weight of 1, and its gradient in ln c and ln k."""
    scale, shape = np.exp(logs.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))
    log_low, log_high = _log_hazard(bins.lows, scale, shape), _log_hazard(bins.highs, scale, shape)
    low, high = np.exp(log_low), np.exp(log_high)
    # A bin's probability is exp(-low) times the share of the speeds beyond its lower edge that stay within it.
    within = np.maximum(-np.expm1(low - high), math.exp(-_LARGEST_EXPONENT))
    beyond = np.exp(low - high)
    by_scale = shape * (low - beyond * high) / within
    by_shape = (beyond * high * log_high - low * log_low) / within
    shares = bins.weights / bins.weights.sum()
    return float(shares @ (low - np.log(within))), -np.array([shares @ by_scale, shares @ by_shape])


def _information(bins: Bins, logs: Array) -> Array:
    """Return the observed information of one speed about ln c and ln k, by central differences of the gradient."""
    rows = []
    for step in _DIFFERENCE_STEP * np.eye(2):
        _, ahead = _loss_and_gradient(logs + step, bins)
        _, behind = _loss_and_gradient(logs - step, bins)
        rows.append((ahead - behind) / (2 * _DIFFERENCE_STEP))
    return np.array(rows)


def _typical_speeds(bins: Bins, scale: float, shape: float) -> Array:
    """Return each bin's middle. An open bin has none, so it gets the mean that the fit gives it."""
    return np.where(np.isinf(bins.highs), _fitted_speeds(bins, scale, shape), bins.middles)


def _fitted_speeds(bins: Bins, scale: float, shape: float) -> Array:
    """Return the mean speed that the fit has within each bin, or the bin's middle if the fit has next to none there."""
    from scipy.special import gammaincc

    low, high = _hazard(bins.lows, scale, shape), _hazard(bins.highs, scale, shape)
    probabilities = np.exp(-low) - np.exp(-high)
    sums = weibull_mean(scale, shape) * (gammaincc(1 + 1 / shape, low) - gammaincc(1 + 1 / shape, high))
    return np.divide(sums, probabilities, out=bins.middles, where=probabilities > _LEAST_PROBABILITY)


def _intervals(bins: Bins, scale: float, shape: float, speeds: Array, level: float) -> dict[str, tuple[float, float]]:
    """Return the intervals of the scale, the shape and the mean, for independent speeds."""
    from scipy.special import ndtri

    quantile = float(ndtri((1 + level) / 2))
    covariance = np.linalg.pinv(_information(bins, np.log([scale, shape]))) / bins.weights.sum()
    scale_factor, shape_factor = np.exp(quantile * np.sqrt(covariance.diagonal())).tolist()
    mean = float(bins.weights @ speeds / bins.total)
    variance = float(bins.weights @ speeds**2 / bins.total) - mean**2
    # The speeds of a wide bin are not centred on its middle. The fit says by how much that may shift the mean.
    shift = float(bins.weights @ (_fitted_speeds(bins, scale, shape) - speeds) / bins.total)
    reach = quantile * math.sqrt(variance / (bins.total - 1))
    return {
        "scale": (scale / scale_factor, scale * scale_factor),
        "shape": (shape / shape_factor, shape * shape_factor),
        "mean": (max(mean + min(shift, 0) - reach, 0.0), mean + max(shift, 0) + reach),
    }


def _share(bins: Bins, edge: float, scale: float, shape: float, level: float) -> Share:
    """Return the share of time above an edge. A bin that the edge cuts is divided as the fit divides it."""
    low, high = _hazard(bins.lows, scale, shape), _hazard(bins.highs, scale, shape)
    at_edge = float(_hazard(np.array([edge]), scale, shape)[0])
    parts_above = (bins.lows >= edge).astype(float)
    is_cut = (low < at_edge) & (at_edge < high)
    parts_above[is_cut] = 1 - np.expm1(low[is_cut] - at_edge) / np.expm1(low[is_cut] - high[is_cut])
    above = float(bins.weights @ parts_above)
    observed = min(above / bins.total, 1.0)
    fitted = (1 - bins.calms / bins.total) * math.exp(-at_edge)
    if not bins.are_counts:
        return Share(edge, None, observed, *_NO_INTERVAL, fitted)
    return Share(edge, round(above), observed, *clopper_pearson(observed, bins.total, level), fitted)
