"""A growth fit as plain text."""

import math

from windbn.base.units import HOURS
from windbn.fitting.growth.result import WINDSTATS, GrowthFit, Scatter, point_estimates
from windbn.fitting.text import changes, estimates, interval, not_used, note_lines, source, warning_lines
from windbn.present import numbers, text

_TRENDS = {"falling": "the rate is falling", "rising": "the rate is rising", "none": "none is shown"}
_LEAST_P_VALUE = 1e-12


def growth_fit(result: GrowthFit) -> text.Paragraphs:
    """Return the report: the data, the estimates, the tests, the models side by side, and the forecasts."""
    return text.paragraphs(
        _heading(result),
        warning_lines(result.warnings),
        _estimates(result),
        _tests(result),
        _comparison(result),
        _forecasts(result),
        changes(result),
        [f"Method: {result.method}", *note_lines(result.notes, result.warnings)],
    )


def _duration(time: float, unit: str | None) -> str:
    """Return a length of time, in years if it is a whole number of them."""
    if unit is None:
        return numbers.quantity(time)
    years = time * HOURS[unit] / HOURS["year"]
    if years and years % 1 == 0:
        return text.counted(int(years), "year")
    return f"{numbers.quantity(time)} {unit}"


def _fleet(result: GrowthFit) -> str:
    return "1 system" if result.systems == 1 else f"{numbers.quantity(result.systems)} systems"


def _per(label: str, unit: str | None) -> str:
    """Return the label of a rate, with its unit if that is known."""
    return f"{label} (per {unit})" if unit else label


def _heading(result: GrowthFit) -> list[str]:
    subject = f"reliability growth of {result.component}" if result.component else "reliability growth"
    seen = f"{text.counted(result.failures, 'failure')} up to the time {_duration(result.end, result.time_unit)}"
    if result.since:
        seen += f", from {result.since}"
    if result.until:
        seen += f" until {result.until}"
    return [
        f"{result.data}: {subject}, from {result.layout}",
        *source(result, record="column" if result.layout == WINDSTATS else "row"),
        *not_used(result.unused_columns),
        f"Seen: {seen}, with {_fleet(result)} at the end",
    ]


def _estimates(result: GrowthFit) -> list[str]:
    unit = result.time_unit
    labels = {
        "past_age": f"past age ({unit})" if unit else "past age",
        "c": "c = rho * beta",
        "rate": _per("rate at the end", unit),
    }
    rows = {labels.get(name, name): (value, result.intervals[name]) for name, value in point_estimates(result).items()}
    if unit in ("h", "day"):
        year = HOURS["year"] / HOURS[unit]
        low, high = result.intervals["rate"]
        rows[_per("rate at the end", "year")] = (result.rate * year, (low * year, high * year))

    if result.past_age_fitted:
        age = "(t + past age)"
    elif result.past_age:
        age = f"(t + {result.past_age:g})"
    else:
        age = "t"
    formula = f"One system's rate is rho * beta * {age}^(beta - 1), with t in {unit or 'the unit of the data'}."
    return [formula, *estimates(rows, result.level)]


def _p_value(value: float) -> str:
    """Return a p-value for a table's cell."""
    return f"< {_LEAST_P_VALUE:g}" if value < _LEAST_P_VALUE else f"{value:.2g}"


def _p_statement(value: float) -> str:
    """Return a p-value for a sentence."""
    return f"p {_p_value(value)}" if value < _LEAST_P_VALUE else f"p = {_p_value(value)}"


def _tests(result: GrowthFit) -> list[str]:
    trend = result.trend
    lines = [
        f"Trend: {_TRENDS[trend.direction]} (likelihood ratio against a constant rate, {_p_statement(trend.p_value)}; "
        f"Laplace statistic {trend.laplace:.2f})"
    ]
    if result.goodness:
        verdict = "REJECTED" if result.goodness.is_overdispersed else "not rejected"
        lines.append(f"Fit: {verdict} ({_chi_squared(result.goodness)})")
    if result.between_systems:
        verdict = "they DIFFER" if result.between_systems.is_overdispersed else "no difference is shown"
        lines.append(f"Systems: {verdict} ({_chi_squared(result.between_systems)})")
    return lines


def _chi_squared(test: Scatter) -> str:
    freedom = f"{text.counted(test.freedom, 'degree')} of freedom"
    return f"chi-squared {numbers.quantity(test.statistic, 4)} on {freedom}, {_p_statement(test.p_value)}"


def _comparison(result: GrowthFit) -> list[str]:
    if result.preferred is None:
        return []
    rows = [["by maximum likelihood", "beta", "past age", "rate at the end", "AIC", "p against three"]]
    for model in result.comparison:
        values = [numbers.quantity(value, 4) for value in (model.beta, model.past_age, model.rate)]
        p_value = "" if math.isnan(model.p_value) else _p_value(model.p_value)
        rows.append([model.name, *values, f"{model.aic:.2f}", p_value])
    prefers_fitted_age = result.preferred == result.comparison[-1].name
    verdict = "is significantly better" if prefers_fitted_age else "is not significantly better"
    return [*text.table(rows, names=1), f"The model with a fitted past age {verdict}."]


def _forecasts(result: GrowthFit) -> list[str]:
    if not result.forecasts:
        return []
    unit, level = result.time_unit, f"{100 * result.level:g}%"
    rows = [["ahead", _per("rate", unit), f"{level} interval", f"failures of {_fleet(result)}", f"{level} prediction"]]
    for forecast in result.forecasts:
        rate = [numbers.quantity(forecast.rate, 5), interval(forecast.rate_interval)]
        count = [numbers.quantity(forecast.count, 4), interval(forecast.count_interval)]
        rows.append([_duration(forecast.horizon, unit), *rate, *count])
    return text.table(rows, names=1)
