"""Fit the power-law process to a history of failures: estimates, intervals, tests and forecasts."""

import math
from collections.abc import Sequence

import numpy as np

from windbn.base.arrays import Array
from windbn.base.errors import DataError
from windbn.fitting.growth import checks
from windbn.fitting.growth import notes as words
from windbn.fitting.growth.curves import curves
from windbn.fitting.growth.estimates import Estimate, Likelihood, Squares, estimate
from windbn.fitting.growth.process import LEAST_BETA, History, Process
from windbn.fitting.growth.region import Cutoffs, Interval, Region
from windbn.fitting.growth.result import Forecast, GrowthCandidate, GrowthFit, Scatter, Trend

ESTIMATORS = {"ml": "maximum likelihood", "ls": "least squares"}
TWO, GIVEN, THREE = "two parameters", "given past age", "three parameters"

_STEEP = 1e5  # a beta above this has run to the end of its search


def fit(
    history: History,
    *,
    past_age: float | None = 0.0,
    estimator: str = "ml",
    level: float = 0.95,
    horizons: Sequence[float] = (),
    owners: Array | None = None,
    time_unit: str | None = None,
    compare: bool = True,
) -> GrowthFit:
    """With ``past_age=None`` that is fitted too. ``owners`` numbers the system of each of the history's windows.

    The intervals are the likelihood's for either estimator, since they hold the true value as often whichever point
    is printed beside them. They are stretched to that point if it lies outside.
    """
    _check(history, past_age, level, time_unit)
    likelihood, end = Likelihood(history), history.end
    name = THREE if past_age is None else GIVEN if past_age else TWO
    ages: dict[str, float | None] = {TWO: 0.0, **({GIVEN: past_age} if past_age else {})}
    ages |= {THREE: None} if past_age is None or (compare and _distinct(history) >= 3) else {}
    fits = {key: estimate(likelihood, age) for key, age in ages.items()}
    best = fits[name]
    chosen = best if estimator == "ml" else estimate(Squares(history), past_age)
    for each in (best, chosen):
        _check_finite(each.process, history)
    process = chosen.process

    goodness, systems = checks.over_time(history, best), checks.between_systems(history, best, owners)
    # Systems that are watched together may differ in level without blurring the shape that they share.
    uneven = systems if _differ_in_watch(history, owners) else None
    cutoffs = Cutoffs(checks.cutoff(level, goodness, uneven), checks.cutoff(level, goodness, systems))
    region = Region(history, best, cutoffs, horizons)

    rate, c = math.exp(process.log_rate), process.rho * process.beta
    found = {"beta": (process.beta, region.beta), "rho": (process.rho, region.rho)}
    found |= {"past_age": (process.past_age, region.past_age)} if past_age is None else {}
    found |= {"c": (c, region.c), "rate": (rate, region.rate(end))}
    intervals = {key: _holding(*pair) for key, pair in found.items()}
    stretched = [key for key, (_, ends) in found.items() if not np.allclose(ends, intervals[key], 1e-6, 0)]

    fleet = float(history.watched(np.array([end]))[0])
    richest = fits.get(THREE, best)
    scatters = (goodness if richest is best else checks.over_time(history, richest), uneven)
    comparison = tuple(_candidate(key, each, fits.get(THREE), history, scatters) for key, each in fits.items())
    simpler = comparison[-2] if THREE in fits else None
    preferred = None if simpler is None else THREE if simpler.p_value < 1 - level else simpler.name
    return GrowthFit(
        beta=process.beta,
        rho=process.rho,
        past_age=process.past_age,
        c=c,
        rate=rate,
        intervals=intervals,
        level=level,
        beta_at_limit=process.beta <= LEAST_BETA,
        past_age_fitted=past_age is None,
        past_age_identified=region.past_age[0] > 0 and region.past_age[1] < math.inf if past_age is None else None,
        trend=_trend(history, fits[GIVEN if past_age else TWO], level, (goodness, uneven)),
        goodness=goodness,
        between_systems=systems,
        comparison=comparison,
        preferred=preferred,
        forecasts=tuple(_forecast(process, region, each, fleet) for each in horizons),
        estimator=estimator,
        method=words.method(ESTIMATORS[estimator], history, cutoffs.total > checks.cutoff(level)),
        failures=history.failures,
        systems=fleet,
        exposure=history.exposure,
        end=end,
        time_unit=time_unit,
        warnings=(
            *words.limits(chosen, region, past_age is None),
            *words.scatter(goodness, systems),
            *words.choice(preferred == THREE and name != THREE, stretched if estimator == "ls" else []),
        ),
        notes=tuple(words.notes(history, goodness, horizons, THREE in fits or not compare)),
        curves=curves(history, process, region, max(horizons, default=0.0)),
    )


def _distinct(history: History) -> int:
    """How many parameters the data could fix at most."""
    places = len(history.windows[0]) if history.times is None else len(np.unique(history.positive_times))
    return min(places, history.failures)


def _check(history: History, past_age: float | None, level: float, unit: str | None) -> None:
    from scipy.special import gammaincinv

    count = history.failures
    if count < 2:
        bound = gammaincinv(count + 1, level) / history.exposure
        raise DataError(
            f"there is {'one failure' if count else 'no failure'}, and a trend needs two at least. If the rate is "
            f"constant, it is below {bound:.4g} per system and {unit or 'unit of time'}, at {100 * level:g}% "
            "confidence."
        )
    what = "periods" if history.times is None else "different failure times above 0"
    if _distinct(history) < 2:
        raise DataError(
            f"a trend needs two {what} at least. The mean rate is {count / history.exposure:.4g} per system and "
            f"{unit or 'unit of time'}."
        )
    if past_age is None and _distinct(history) < 3:
        raise DataError(f"three parameters need three {what}, and three failures, at least. Give --past-age a number.")


def _check_finite(process: Process, history: History) -> None:
    starts, _, _, counts = history.windows
    is_last = history.times is None and not counts[starts < starts[-1]].any()
    if is_last or process.beta > _STEEP * (1 + process.past_age / process.end):
        raise DataError("the failures all lie at the very end of the data, so beta has no finite estimate.")
    if not process.is_writable:
        raise DataError(
            f"beta comes out as {process.beta:.4g}, and rho is then too extreme for a number. Times count from the "
            "start of operation: if these are calendar years or clock readings, give their origin with --since. "
            "Otherwise give a smaller --past-age."
        )


def _differ_in_watch(history: History, owners: Array | None) -> bool:
    return owners is not None and len(history.windows[0]) * len(np.unique(owners)) != len(owners)


def _holding(value: float, ends: Interval) -> Interval:
    return min(ends[0], value), max(ends[1], value)


def _candidate(
    name: str, own: Estimate, three: Estimate | None, history: History, scatters: Sequence[Scatter | None]
) -> GrowthCandidate:
    process, log_likelihood = own.process, own.score + history.constant
    is_tested = three is not None and own is not three
    p_value = checks.p_value(max(2 * (three.score - own.score), 0), *scatters) if three and is_tested else math.nan
    aic = 2 * (3 if name == THREE else 2) - 2 * log_likelihood
    rate = math.exp(process.log_rate)
    return GrowthCandidate(name, process.beta, process.rho, process.past_age, rate, log_likelihood, aic, p_value)


def _trend(history: History, fixed: Estimate, level: float, scatters: Sequence[Scatter | None]) -> Trend:
    """At a fixed past age, because a constant rate has none, and a test against a fitted one would not be regular."""
    constant = history.log_likelihood(np.ones((1, 1)), np.zeros(1)).item()
    deviance = max(2 * (fixed.score - constant), 0.0)
    p_value = checks.p_value(deviance, *scatters)
    direction = "none" if p_value >= 1 - level else "falling" if fixed.process.beta < 1 else "rising"
    ends_at_failure = history.times is not None and bool((history.ends == history.times[-1]).all())
    return Trend(direction, deviance, p_value, checks.laplace(history, ends_at_failure))


def _forecast(process: Process, region: Region, horizon: float, fleet: float) -> Forecast:
    rate = float(process.rate(process.end + horizon))
    count = fleet * float(process.expected(process.end, process.end + horizon))
    low, high = region.prediction(horizon, fleet)
    counts = (min(low, float(np.round(count))), max(high, float(np.round(count))))
    return Forecast(horizon, rate, _holding(rate, region.rate(process.end + horizon)), count, counts)
