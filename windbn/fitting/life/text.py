"""Fitted lifetimes as plain text."""

import math

from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES, Dimension
from windbn.fitting.life.result import ComponentLife, LifeFit, Update
from windbn.fitting.text import changes, estimates, interval, not_used, note_lines, source, warning_lines
from windbn.present import numbers, text

_LEAST_STATED_ERROR = 1e-6  # a model file holds the draws to seven digits


def life_fit(result: LifeFit) -> text.Paragraphs:
    """Return the report: the data, each component's estimates and families, and the changes to a model."""
    sections = [
        [f"Lifetimes: {result.data}", *source(result), *not_used(result.unused_columns)],
        warning_lines(result.warnings),
    ]
    for component in result.components.values():
        sections.append(_estimates(component, result.time_unit, result.level))
        sections.append(_families(component))
        if component.posterior:
            sections.append(_posterior(component.posterior, result.level))
        sections.append(text.notes(component.notes))
    methods = dict.fromkeys(component.method for component in result.components.values())
    ending = [f"Method: {'; '.join(methods)}", *note_lines(result.notes, result.warnings)]
    return text.paragraphs(*sections, changes(result), ending)


def _label(name: str, dimension: Dimension, unit: str | None) -> str:
    """Return a quantity's name, with its unit if it has one."""
    if unit and dimension is Dimension.TIME:
        return f"{name} ({unit})"
    if unit and dimension is Dimension.RATE:
        return f"{name} (1/{unit})"
    return name


def _estimates(fit: ComponentLife, unit: str | None, level: float) -> list[str]:
    """Return what was seen of a component, and its estimates. If it has no fit, there are only bounds."""
    title = f"{text.counted(fit.failures, 'failure')} and {text.counted(fit.survivors, 'survivor')}"
    title += f" in {numbers.quantity(fit.exposure)}"
    if unit:
        title += f" {unit}"
    if fit.name:
        title = f"{fit.name}: {title}"
    family = FITTED_FAMILIES[fit.distribution]
    rows = {}
    for name, value in fit.parameters.items():
        rows[_label(name, family.dimension(name), unit)] = (value, fit.intervals[name])
    rows[_label("mean life", Dimension.TIME, unit)] = (fit.mean_life, fit.mean_life_interval)
    if not math.isnan(fit.mean_life):
        return [f"{title}; {fit.distribution}", *estimates(rows, level)]
    bounds = [[label, interval(ends)] for label, (_, ends) in rows.items()]
    return [title, *text.table([["", f"{100 * level:g}% bounds"], *bounds], names=1)]


def _families(fit: ComponentLife) -> list[str]:
    """Return the table that compares the families."""
    if not fit.comparison:
        return []
    lowest_aic = fit.comparison[0].aic
    rows = [["family", "parameters", "log-likelihood", "AIC above the best"]]
    for each in fit.comparison:
        parameters = ", ".join(f"{name} {numbers.quantity(value, digits=4)}" for name, value in each.parameters.items())
        rows.append([each.distribution, parameters, f"{each.log_likelihood:.2f}", f"{each.aic - lowest_aic:.1f}"])
    return text.table(rows, names=2)


def _posterior(update: Update, level: float) -> list[str]:
    """Return the table of an event's parameters before and after the data."""
    heading = f"{100 * level:g}% interval"
    rows = [["", "prior mean", heading, "posterior mean", heading]]
    for name, mean in update.parameters.items():
        before = [numbers.quantity(update.prior[name], digits=5), interval(update.prior_intervals[name])]
        after = [numbers.quantity(mean, digits=5), interval(update.intervals[name])]
        rows.append([name, *before, *after])
    error = numbers.error(max(update.error, _LEAST_STATED_ERROR))
    title = f"The model's {update.event} ({update.distribution}), updated; its reliability is good to {error}"
    return [title, *text.table(rows, names=1)]
