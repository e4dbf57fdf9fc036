"""The whole analysis of a failure history: estimates, intervals, tests and forecasts, and the notes on them.

Up to three models are fitted by maximum likelihood: the two-parameter process, whose past age is 0; the process with a
past age that the user gave; and the three-parameter process of Guo and others (2009), whose past age is estimated. One
is reported, and the others are compared with it.

The intervals are the likelihood's for either estimator, since they hold the true value as often whichever point is
printed beside them. They are stretched to that point if it lies outside.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from windbn.base.arguments import argument
from windbn.base.arrays import Indices
from windbn.base.errors import DataError
from windbn.base.notes import Note, note_texts
from windbn.fitting.growth import significance
from windbn.fitting.growth.curves import curves
from windbn.fitting.growth.estimation import LeastSquares, MaximumLikelihood, PointEstimate, estimate
from windbn.fitting.growth.intervals import ConfidenceRegion, Cutoffs
from windbn.fitting.growth.process import LEAST_BETA, History, Process
from windbn.fitting.growth.result import Forecast, GrowthCandidate, GrowthFit, Interval, Scatter

ESTIMATORS = {"ml": "maximum likelihood", "ls": "least squares"}

# The names of the models.
_TWO, _GIVEN, _THREE = "two parameters", "given past age", "three parameters"

_RUNAWAY_BETA = 1e5  # a beta above this has run to the end of its search
_FEW_FAILURES = 10


def fit_history(
    history: History,
    *,
    past_age: float | None = 0.0,
    estimator: str = "ml",
    level: float = 0.95,
    horizons: Sequence[float] = (),
    system_of_window: Indices | None = None,
    time_unit: str | None = None,
    compare: bool = True,
) -> GrowthFit:
    """Fit the power-law process to a history. The result does not yet say where the data came from.

    Args:
        history: The failures.
        past_age: The systems' age at the time 0, or None to estimate it.
        estimator: A key of ``ESTIMATORS``.
        level: The confidence level of the intervals and the tests.
        horizons: The times after the end of the data to forecast for.
        system_of_window: The number of the system that each of the history's windows belongs to, if they are known.
        time_unit: The unit of all these times, if it is known.
        compare: Whether to fit the three-parameter model for comparison, where it is not the one reported.

    Raises:
        DataError: The data are too few for the model, or give it no finite estimate.
    """
    _check_enough_data(history, past_age, level, time_unit)
    fits = _fit_models(history, past_age, compare)
    fixed_age_model = _GIVEN if past_age else _TWO
    model = _THREE if past_age is None else fixed_age_model
    most_likely = fits[model]
    reported = most_likely if estimator == "ml" else estimate(LeastSquares(history), past_age)
    process = reported.process
    _check_finite(most_likely.process, history)
    _check_finite(process, history)

    # Overdispersion widens the region. Systems that are watched together may differ in level without blurring the
    # shape that they share, so their scatter bears on the shape only if their windows differ.
    goodness = significance.scatter_over_time(history, most_likely)
    between_systems = significance.scatter_between_systems(history, most_likely, system_of_window)
    systems_in_shape = between_systems if _windows_differ(history, system_of_window) else None
    cutoffs = Cutoffs(
        shape=significance.deviance_cutoff(level, [goodness, systems_in_shape]),
        total=significance.deviance_cutoff(level, [goodness, between_systems]),
    )
    region = ConfidenceRegion(history, most_likely, cutoffs, horizons)
    intervals, stretched = _intervals(process, region, with_past_age=model == _THREE)

    # The models are compared under the scatter about the richest, so that a simpler one's misfit is not taken as noise.
    richest = fits.get(_THREE, most_likely)
    richest_goodness = goodness if richest is most_likely else significance.scatter_over_time(history, richest)
    comparison = _comparison(history, fits, [richest_goodness, systems_in_shape])
    preferred = _preferred(comparison, level)

    warnings = [*_open_parameter_warnings(reported, region), *_scatter_warnings(goodness, between_systems)]
    if preferred == _THREE and model != _THREE:
        warnings.append(_try_fitted_age())
    if stretched and estimator == "ls":
        warnings.append(_stretched_intervals(stretched))
    is_identified = region.past_age[0] > 0 and region.past_age[1] < math.inf
    fleet = float(history.watched(np.array([history.end]))[0])
    return GrowthFit(
        beta=process.beta,
        rho=process.rho,
        past_age=process.past_age,
        c=process.rho * process.beta,
        rate=math.exp(process.log_rate),
        intervals=intervals,
        level=level,
        beta_at_limit=process.beta <= LEAST_BETA,
        past_age_fitted=model == _THREE,
        past_age_identified=is_identified if model == _THREE else None,
        trend=significance.trend(history, fits[fixed_age_model], level, [goodness, systems_in_shape]),
        goodness=goodness,
        between_systems=between_systems,
        comparison=comparison,
        preferred=preferred,
        forecasts=tuple(_forecast(process, region, horizon, fleet) for horizon in horizons),
        estimator=estimator,
        method=_method(estimator, history, is_widened=cutoffs.total > significance.deviance_cutoff(level)),
        failures=history.failures,
        systems=fleet,
        exposure=history.exposure,
        end=history.end,
        time_unit=time_unit,
        warnings=note_texts(warnings),
        notes=note_texts(_notes(history, goodness, horizons, lacks_comparison=compare and _THREE not in fits)),
        curves=curves(history, process, region, max(horizons, default=0.0)),
    )


def _most_parameters(history: History) -> int:
    """Return how many parameters the data could fix at most."""
    distinct = history.windows.starts if history.times is None else np.unique(history.positive_times)
    return min(len(distinct), history.failures)


def _check_enough_data(history: History, past_age: float | None, level: float, time_unit: str | None) -> None:
    """Refuse data that are too few for the model, and say what they do tell of a constant rate."""
    from scipy.special import gammaincinv

    failures = history.failures
    rate_unit = f"per system and {time_unit or 'unit of time'}"
    if failures < 2:
        bound = gammaincinv(failures + 1, level) / history.exposure  # the exact, one-sided Poisson bound
        raise DataError(
            f"there is {'one failure' if failures else 'no failure'}, and a trend needs two at least. If the rate is "
            f"constant, it is below {bound:.4g} {rate_unit}, at {100 * level:g}% confidence."
        )
    points = "periods" if history.times is None else "different failure times above 0"
    if _most_parameters(history) < 2:
        mean_rate = failures / history.exposure
        raise DataError(f"a trend needs two {points} at least. The mean rate is {mean_rate:.4g} {rate_unit}.")
    if past_age is None and _most_parameters(history) < 3:
        raise DataError(
            f"three parameters need three {points}, and three failures, at least. Give {argument('past_age')} a number."
        )


def _check_finite(process: Process, history: History) -> None:
    """Refuse an estimate that ran to infinity, or that no float can hold."""
    starts, counts = history.windows.starts, history.windows.counts
    all_in_last_period = history.times is None and not counts[starts < starts[-1]].any()
    if all_in_last_period or process.beta > _RUNAWAY_BETA * (1 + process.past_age / process.end):
        raise DataError("the failures all lie at the very end of the data, so beta has no finite estimate.")
    if not process.is_representable:
        raise DataError(
            f"beta comes out as {process.beta:.4g}, and rho is then too extreme for a number. Times count from the "
            "start of operation: if these are calendar years or clock readings, give their origin with "
            f"{argument('since')}. Otherwise give a smaller {argument('past_age')}."
        )


def _fit_models(history: History, past_age: float | None, compare: bool) -> dict[str, PointEstimate]:
    """Return the maximum-likelihood fit of each model that applies, by name, with the simplest first."""
    likelihood = MaximumLikelihood(history)
    fits = {_TWO: estimate(likelihood, 0.0)}
    if past_age:
        fits[_GIVEN] = estimate(likelihood, past_age)
    if past_age is None or (compare and _most_parameters(history) >= 3):
        fits[_THREE] = estimate(likelihood, None)
    return fits


def _windows_differ(history: History, system_of_window: Indices | None) -> bool:
    """Return whether the systems are known, and were not all watched in the same windows."""
    if system_of_window is None:
        return False
    systems = len(np.unique(system_of_window))
    return len(history.windows.starts) * systems != len(system_of_window)


def _intervals(
    process: Process, region: ConfidenceRegion, *, with_past_age: bool
) -> tuple[dict[str, Interval], list[str]]:
    """Return each quantity's interval, and the names of those that had to be stretched to hold the estimate."""
    found = {"beta": (process.beta, region.beta), "rho": (process.rho, region.rho)}
    if with_past_age:
        found["past_age"] = (process.past_age, region.past_age)
    found["c"] = (process.rho * process.beta, region.c)
    found["rate"] = (math.exp(process.log_rate), region.rate(process.end))

    intervals, stretched = {}, []
    for name, (value, interval) in found.items():
        intervals[name] = _holding(value, interval)
        if not np.allclose(interval, intervals[name], rtol=1e-6, atol=0):
            stretched.append(name)
    return intervals, stretched


def _holding(value: float, interval: Interval) -> Interval:
    """Return the interval, stretched if need be to hold the value."""
    return min(interval[0], value), max(interval[1], value)


def _comparison(
    history: History, fits: Mapping[str, PointEstimate], scatters: significance.Scatters
) -> tuple[GrowthCandidate, ...]:
    """Return the models side by side, each tested against the three-parameter one if that was fitted."""
    candidates = []
    for name, fit in fits.items():
        p_value = math.nan
        if _THREE in fits and name != _THREE:
            deviance = max(2 * (fits[_THREE].score - fit.score), 0)
            p_value = significance.likelihood_ratio_p_value(deviance, scatters)
        log_likelihood = fit.score + history.log_likelihood_constant
        parameters = 3 if name == _THREE else 2
        candidate = GrowthCandidate(
            name=name,
            beta=fit.process.beta,
            rho=fit.process.rho,
            past_age=fit.process.past_age,
            rate=math.exp(fit.process.log_rate),
            log_likelihood=log_likelihood,
            aic=2 * parameters - 2 * log_likelihood,
            p_value=p_value,
        )
        candidates.append(candidate)
    return tuple(candidates)


def _preferred(comparison: Sequence[GrowthCandidate], level: float) -> str | None:
    """Return the three-parameter model if it is significantly better than the one before it, and else that one."""
    if comparison[-1].name != _THREE:
        return None
    simpler = comparison[-2]
    return _THREE if simpler.p_value < 1 - level else simpler.name


def _forecast(process: Process, region: ConfidenceRegion, horizon: float, fleet: float) -> Forecast:
    time = process.end + horizon
    rate = float(process.rate(time))
    count = fleet * float(process.expected(process.end, time))
    return Forecast(
        horizon=horizon,
        rate=rate,
        rate_interval=_holding(rate, region.rate(time)),
        count=count,
        count_interval=_holding(float(np.round(count)), region.prediction(horizon, fleet)),
    )


# What the fit says about itself. A warning bears on whether to trust the estimates, and a note on how to read them.


def _method(estimator: str, history: History, *, is_widened: bool) -> str:
    if estimator == "ml":
        data = "grouped counts" if history.times is None else "exact times"
    else:
        data = "each period's failures per system" if history.times is None else "the mean cumulative count"
    method = f"{ESTIMATORS[estimator]} on {data}; intervals by profile likelihood"
    return f"{method}, widened for overdispersion" if is_widened else method


def _open_parameter_warnings(fit: PointEstimate, region: ConfidenceRegion) -> Iterator[Note]:
    """Yield a warning for each parameter that the data leave open."""
    if fit.process.beta <= LEAST_BETA:
        yield Note(
            "beta-at-limit",
            f"beta is at its lower limit of {LEAST_BETA:g}: the rate falls as fast as a power-law process allows, "
            "which is c / (t + past age). rho alone then means nothing, so use c and the rates.",
        )
    allowed = _open_past_ages(region.past_age)
    if fit.age_profile is not None and allowed:
        yield Note(
            "past-age-not-identified",
            f"The data cannot fix the past age: they allow {allowed}. beta and rho move with it, and the rates much "
            f"less. If you know the age, give it with {argument('past_age')}.",
        )
    if fit.is_capped:
        yield Note(
            "past-age-capped",
            "The fit still improves as the past age grows, towards a rate that rises exponentially. The past age, beta "
            "and rho shown are one point on that way, and are not estimates of their own.",
        )


def _open_past_ages(interval: Interval) -> str | None:
    """Return in words the extremes that the past age's interval reaches, or None if it reaches neither."""
    low, high = interval
    if low == 0 and high == math.inf:
        return "any past age"
    if low == 0:
        return "a past age of 0"
    if high == math.inf:
        return "an infinite one"
    return None


def _scatter_warnings(goodness: Scatter | None, between_systems: Scatter | None) -> Iterator[Note]:
    if goodness and goodness.is_overdispersed:
        yield Note(
            "overdispersed",
            f"The counts scatter about the fit with {goodness.dispersion:.3g} times a Poisson process's variance. "
            "The intervals are widened for that, as if it were noise. If the plot shows a pattern instead, the model "
            "does not suit these data, and its forecasts may be wrong.",
        )
    if between_systems and between_systems.is_overdispersed:
        yield Note(
            "systems-differ",
            f"The systems differ, with {between_systems.dispersion:.3g} times the variance that chance would give. "
            "The fit is of their mean, and the intervals are widened for that.",
        )


def _try_fitted_age() -> Note:
    return Note(
        "fitted-age-better",
        f"A fitted past age suits the data significantly better than this one. Try {argument('past_age', 'fit')}.",
    )


def _stretched_intervals(names: Sequence[str]) -> Note:
    return Note(
        "intervals-stretched",
        f"Least squares puts {', '.join(names)} outside what the likelihood accepts, so the intervals are "
        "stretched to reach it. Maximum likelihood makes better use of these data.",
    )


def _notes(
    history: History, goodness: Scatter | None, horizons: Sequence[float], *, lacks_comparison: bool
) -> Iterator[Note]:
    if history.failures < _FEW_FAILURES:
        yield Note(
            "few-failures",
            f"With {history.failures} failures, beta tends to come out too high, and the intervals are rough.",
        )
    if history.failures_at_zero:
        yield Note(
            "failures-at-zero",
            f"The rate at the time 0 is 0 or infinite, so the failures at that time ({history.failures_at_zero}) count "
            f"as having come at some time up to {history.positive_times[0]:g}, when the next one did.",
        )
    if goodness is None:
        yield Note(
            "fit-not-tested",
            "There are too few failures or periods to test the fit, so the intervals assume Poisson counts.",
        )
    if lacks_comparison:
        yield Note(
            "models-not-compared", "There are too few failures or periods to compare with the three-parameter model."
        )
    if max(horizons, default=0) > history.end - history.starts.min():
        yield Note(
            "far-forecast",
            "A forecast reaches further ahead than the data reach back. Its interval assumes that the model holds.",
        )
