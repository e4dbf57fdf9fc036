"""Fitted lifetimes as plain text."""

import math

from windbn.fitting import text as fit_text
from windbn.fitting.life.result import ComponentLife, LifeFit, Update
from windbn.present import numbers, text

_POWERS = {"scale": 1, "mean": 1, "sd": 1, "mean life": 1, "rate": -1}


def life_fit(result: LifeFit) -> text.Paragraphs:
    """Each component's estimates and its families, and then what all share."""
    sections = [[f"Lifetimes: {result.data}", *fit_text.source(result)]]
    for each in result.components.values():
        sections += [_estimates(each, result.time_unit, result.level), _families(each)]
        sections += [_posterior(each.posterior, result.level)] if each.posterior else []
        sections.append(text.notes(each.notes))
    methods = dict.fromkeys(each.method for each in result.components.values())
    ending = [f"Method: {'; '.join(methods)}", *text.notes(result.notes)]
    return text.paragraphs(*sections, fit_text.changes(result), ending)


def _label(name: str, unit: str | None) -> str:
    return f"{name} ({'1/' * (_POWERS[name] < 0)}{unit})" if unit and name in _POWERS else name


def _estimates(fit: ComponentLife, unit: str | None, level: float) -> list[str]:
    seen = f"{text.counted(fit.failures, 'failure')} and {text.counted(fit.survivors, 'survivor')}"
    seen += f" in {numbers.quantity(fit.exposure)}{f' {unit}' * bool(unit)}"
    rows = {_label(name, unit): (value, fit.intervals[name]) for name, value in fit.parameters.items()}
    rows[_label("mean life", unit)] = (fit.mean_life, fit.mean_life_interval)
    title = f"{fit.name}: {seen}" if fit.name else seen
    if not math.isnan(fit.mean_life):
        return [f"{title}; {fit.distribution}", *fit_text.estimates(rows, level)]
    bounds = [[label, fit_text.interval(ends)] for label, (_, ends) in rows.items()]
    return [title, *text.table([["", f"{100 * level:g}% bounds"], *bounds], names=1)]


def _families(fit: ComponentLife) -> list[str]:
    rows = [
        [
            each.distribution,
            ", ".join(f"{name} {numbers.quantity(value, digits=4)}" for name, value in each.parameters.items()),
            f"{each.log_likelihood:.2f}",
            f"{each.aic - fit.comparison[0].aic:.1f}",
        ]
        for each in fit.comparison
    ]
    return text.table([["family", "parameters", "log-likelihood", "AIC above the best"], *rows], 2) if rows else []


def _posterior(update: Update, level: float) -> list[str]:
    interval = f"{100 * level:g}% interval"
    rows = [
        [
            name,
            numbers.quantity(update.prior[name], digits=5),
            fit_text.interval(update.prior_intervals[name]),
            numbers.quantity(mean, digits=5),
            fit_text.interval(update.intervals[name]),
        ]
        for name, mean in update.parameters.items()
    ]
    return [
        f"The model's {update.event} ({update.distribution}), updated; its reliability is good to "
        f"{numbers.error(max(update.error, 1e-6))}",
        *text.table([["", "prior mean", interval, "posterior mean", interval], *rows], names=1),
    ]
