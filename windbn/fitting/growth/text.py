"""A growth fit as plain text."""

import math

from windbn.base.units import HOURS
from windbn.fitting import text as fit_text
from windbn.fitting.growth.result import GrowthFit, Scatter
from windbn.present import numbers, text

_TRENDS = {"falling": "the rate is falling", "rising": "the rate is rising", "none": "none is shown"}


def growth_fit(result: GrowthFit) -> text.Paragraphs:
    """The estimates, the tests, the models side by side, and the forecasts."""
    return text.paragraphs(
        _heading(result),
        _estimates(result),
        _tests(result),
        _comparison(result),
        _forecasts(result),
        fit_text.changes(result),
        [f"Method: {result.method}", *(f"Warning: {each}" for each in result.warnings), *text.notes(result.notes)],
    )


def span(time: float, unit: str | None) -> str:
    """A length of time, in years if it is a whole number of them."""
    if unit is None:
        return numbers.quantity(time)
    years = time * HOURS[unit] / HOURS["year"]
    return text.counted(int(years), "year") if years and years % 1 == 0 else f"{numbers.quantity(time)} {unit}"


def fleet(result: GrowthFit) -> str:
    return "1 system" if result.systems == 1 else f"{numbers.quantity(result.systems)} systems"


def _heading(result: GrowthFit) -> list[str]:
    what = f" of {result.component}" if result.component else ""
    dates = f", from {result.since}" * bool(result.since) + f" until {result.until}" * bool(result.until)
    source = fit_text.source(result)
    if result.layout == "Windstats":
        source = [line.replace(" row", " column", 1) for line in source]
    return [
        f"{result.data}: reliability growth{what}, from {result.layout}",
        *source,
        f"Seen: {text.counted(result.failures, 'failure')} up to the time {span(result.end, result.time_unit)}{dates}, "
        f"with {fleet(result)} at the end",
    ]


def _estimates(result: GrowthFit) -> list[str]:
    unit = result.time_unit
    labels = {"past_age": "past age" + f" ({unit})" * bool(unit), "c": "c = rho * beta"}
    labels["rate"] = "rate at the end" + f" (per {unit})" * bool(unit)
    rows = {labels.get(name, name): (getattr(result, name), ends) for name, ends in result.intervals.items()}
    if unit in ("h", "day"):
        year = HOURS["year"] / HOURS[unit]
        rows["rate at the end (per year)"] = (result.rate * year, tuple(end * year for end in result.intervals["rate"]))  # type: ignore[assignment]
    age = "(t + past age)" if result.past_age_fitted else f"(t + {result.past_age:g})" if result.past_age else "t"
    formula = f"One system's rate is rho * beta * {age}^(beta - 1), with t in {unit or 'the unit of the data'}."
    return [formula, *fit_text.estimates(rows, result.level)]


def _p(value: float) -> str:
    return "< 1e-12" if value < 1e-12 else f"{value:.2g}"


def _test(value: float) -> str:
    return f"p {_p(value)}" if value < 1e-12 else f"p = {_p(value)}"


def _scatter(label: str, test: Scatter | None, passed: str, failed: str) -> list[str]:
    if test is None:
        return []
    figures = f"chi-squared {numbers.quantity(test.statistic, 4)} on {text.counted(test.freedom, 'degree')} of freedom"
    return [f"{label}: {failed if test.is_overdispersed else passed} ({figures}, {_test(test.p_value)})"]


def _tests(result: GrowthFit) -> list[str]:
    trend = result.trend
    return [
        f"Trend: {_TRENDS[trend.direction]} (likelihood ratio against a constant rate, {_test(trend.p_value)}; "
        f"Laplace statistic {trend.laplace:.2f})",
        *_scatter("Fit", result.goodness, "not rejected", "REJECTED"),
        *_scatter("Systems", result.between_systems, "no difference is shown", "they DIFFER"),
    ]


def _comparison(result: GrowthFit) -> list[str]:
    if result.preferred is None:
        return []
    header = ["by maximum likelihood", "beta", "past age", "rate at the end", "AIC", "p against three"]
    rows = [
        [
            each.name,
            *(numbers.quantity(value, 4) for value in (each.beta, each.past_age, each.rate)),
            f"{each.aic:.2f}",
            "" if math.isnan(each.p_value) else _p(each.p_value),
        ]
        for each in result.comparison
    ]
    is_three = result.preferred == result.comparison[-1].name
    verdict = "is significantly better" if is_three else "is not significantly better"
    return [*text.table([header, *rows], names=1), f"The model with a fitted past age {verdict}."]


def _forecasts(result: GrowthFit) -> list[str]:
    if not result.forecasts:
        return []
    unit, share = result.time_unit, f"{100 * result.level:g}%"
    header = ["ahead", "rate" + f" (per {unit})" * bool(unit), f"{share} interval"]
    header += [f"failures of {fleet(result)}", f"{share} prediction"]
    rows = [
        [
            span(each.horizon, unit),
            numbers.quantity(each.rate, 5),
            fit_text.interval(each.rate_interval),
            numbers.quantity(each.count, 4),
            fit_text.interval(each.count_interval),
        ]
        for each in result.forecasts
    ]
    return text.table([header, *rows], names=1)
